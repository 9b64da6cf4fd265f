//! Plain stacks, hash-consed so that a push is cheap and equal stacks have equal ids.

use pds_core::internal::{IdTable, MOST_IDS, hash_words};
use pds_core::{Fate, HeadId, StateId, SymbolId, System};

#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct StackId(u32);

impl StackId {
    pub const EMPTY: Self = Self(u32::MAX);
}

/// A reading head, and the stack under it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Reading {
    pub head: HeadId,
    pub below: StackId,
}

/// Where a configuration is once its silent pops are over.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Rest {
    Reads(Reading),
    /// The whole stack was popped, ending in this state.
    Emptied(StateId),
    Stuck,
}

impl Rest {
    /// `None` where nothing more can be read.
    #[inline]
    pub fn reading(self) -> Option<Reading> {
        if let Self::Reads(reading) = self { Some(reading) } else { None }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Link {
    top: SymbolId,
    below: StackId,
}

impl Link {
    fn hash(self) -> u64 {
        hash_words(self.top.index() as u32, [self.below.0])
    }
}

#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Stacks {
    links: Vec<Link>,
    heights: Vec<u32>,
    table: IdTable,
    work: usize,
}

impl Stacks {
    /// `word` on top of `below`.
    #[inline]
    pub fn push(&mut self, word: &[SymbolId], below: StackId) -> StackId {
        self.work += 4 * word.len();
        word.iter().rev().fold(below, |below, &top| {
            let link = Link { top, below };
            let known = self.table.find(link.hash(), |id| self.links[id as usize] == link);
            StackId(known.unwrap_or_else(|| {
                let id = self.links.len() as u32;
                self.heights.push(self.height(below) + 1);
                self.links.push(link);
                self.table.insert(link.hash(), id, |id| self.links[id as usize].hash());
                id
            }))
        })
    }

    /// Puts `word` on `below`, and lets `state` pop silently for as long as it can. Only the stack that is
    /// left is stored.
    #[inline]
    pub fn settle(&mut self, system: &System, state: StateId, word: &[SymbolId], below: StackId) -> Rest {
        self.settle_above(system, state, word, below).0
    }

    /// Does what [`Self::settle`] does, and also gives the part of `below` that the pops did not look at.
    #[inline]
    pub fn settle_above(
        &mut self,
        system: &System,
        mut state: StateId,
        mut word: &[SymbolId],
        mut below: StackId,
    ) -> (Rest, StackId) {
        loop {
            self.work += 2;
            let top;
            match (word.split_first(), self.links.get(below.0 as usize)) {
                (Some((&first, rest)), _) => (top, word) = (first, rest),
                (None, Some(link)) => (top, below) = (link.top, link.below),
                (None, None) => return (Rest::Emptied(state), below),
            }
            match system.fate(state, top) {
                Fate::Pops(exit) => state = exit,
                Fate::Reads(head) => {
                    return (Rest::Reads(Reading { head, below: self.push(word, below) }), below);
                }
                Fate::Stuck => return (Rest::Stuck, below),
            }
        }
    }

    #[inline]
    pub fn height(&self, stack: StackId) -> u32 {
        self.heights.get(stack.0 as usize).copied().unwrap_or(0)
    }

    /// The top symbol, and the stack under it.
    pub fn pop(&self, stack: StackId) -> Option<(SymbolId, StackId)> {
        self.links.get(stack.0 as usize).map(|link| (link.top, link.below))
    }

    /// The symbols of a stack, top first.
    pub fn symbols(&self, stack: StackId) -> impl Iterator<Item = SymbolId> {
        let link = |stack: StackId| self.links.get(stack.0 as usize);
        std::iter::successors(link(stack), move |above| link(above.below)).map(|link| link.top)
    }

    /// The work done since this was last asked, for the caller to pay.
    #[inline]
    pub fn take_work(&mut self) -> usize {
        std::mem::take(&mut self.work)
    }

    pub fn is_nearly_full(&self) -> bool {
        self.links.len() > MOST_IDS
    }
}
