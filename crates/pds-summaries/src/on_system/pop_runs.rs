//! A shortest run for each exit of each head. The exits alone come much cheaper, from the flow.
//!
//! An *item* says that the push of some move can be popped up to a position, arriving in a state.
//! Items are settled shortest first (Knuth's form of Dijkstra's algorithm), and a head is looked at
//! only once an item stands on it, so the work is confined to what can be reached.

use std::cmp::Reverse;
use std::collections::hash_map::Entry;
use std::collections::{BTreeMap, BinaryHeap};

use fixedbitset::FixedBitSet;
use num_bigint::BigUint;
use pds_core::internal::Rows;
use pds_core::{Budget, Configuration, Exhausted, Fate, HeadId, StateId, SymbolId, System};
use rustc_hash::{FxHashMap, FxHashSet};

/// A count of actions. Shortest runs can be exponentially long.
#[doc(hidden)]
pub trait Length: Clone + Ord {
    fn of(actions: u8) -> Self;
    fn plus(&self, other: &Self) -> Self;
}

/// A count that stops at `u64::MAX`, for callers that only use short runs.
impl Length for u64 {
    fn of(actions: u8) -> Self {
        actions.into()
    }

    fn plus(&self, other: &Self) -> Self {
        self.saturating_add(*other)
    }
}

impl Length for BigUint {
    fn of(actions: u8) -> Self {
        actions.into()
    }

    fn plus(&self, other: &Self) -> Self {
        self + other
    }
}

/// A move of a head, by its index.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Step {
    pub head: HeadId,
    pub index: u32,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Item<L> {
    length: L,
    word: u32,
    position: u32,
    state: StateId,
    /// The item one position earlier, and the complete item that pops the symbol between them.
    before: Option<u32>,
    inner: Option<u32>,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct PopRuns<L> {
    exits: Rows<StateId>,
    /// For each entry of `exits`, the complete item that has its shortest run.
    witnesses: Vec<u32>,
    items: Vec<Item<L>>,
    /// The move that pushes each word, or `None` for the stack of a root.
    steps: Vec<Option<Step>>,
}

impl<L: Length> PopRuns<L> {
    /// For the heads that can be reached from `roots`.
    pub fn from_roots(system: &System, roots: &[Configuration], budget: &Budget) -> Result<Self, Exhausted> {
        let mut search = Saturation::new(system);
        roots.iter().for_each(|root| search.add_word(None, root.state(), root.stack()));
        search.run(budget)
    }

    pub fn of_all_heads(system: &System, budget: &Budget) -> Result<Self, Exhausted> {
        let mut search = Saturation::new(system);
        system.heads().try_for_each(|head| search.reach(head, budget))?;
        search.run(budget)
    }

    /// The exits of a reading head, in increasing order.
    #[inline]
    fn exits(&self, head: HeadId) -> &[StateId] {
        &self.exits[head.index()]
    }

    /// Where the exits of a head lie among those of all heads.
    fn slots(&self, head: HeadId) -> std::ops::Range<usize> {
        self.exits.range(head.index())
    }

    /// The exits of any head, each with the length of its shortest run.
    pub fn pops(&self, fate: Fate) -> impl Iterator<Item = (StateId, L)> {
        let (silent, slots) = match fate {
            Fate::Pops(exit) => (Some((exit, L::of(0))), 0..0),
            Fate::Reads(head) => (None, self.slots(head)),
            Fate::Stuck => (None, 0..0),
        };
        let length = |slot: usize| self.items[self.witnesses[slot] as usize].length.clone();
        silent.into_iter().chain(slots.map(move |slot| (self.exits.items()[slot], length(slot))))
    }

    /// The shortest ways down through `word` from `state`.
    pub fn descend<'w>(
        &self,
        system: &System,
        state: StateId,
        word: &'w [SymbolId],
        budget: &Budget,
    ) -> Result<Descent<'w, L>, Exhausted> {
        let mut layers = Rows::default();
        layers.push([(state, L::of(0), state)]);
        for (position, &top) in word.iter().enumerate() {
            let mut next: BTreeMap<StateId, (L, StateId)> = BTreeMap::new();
            for (from, so_far, _) in &layers[position] {
                for (exit, length) in self.pops(system.fate(*from, top)) {
                    budget.spend(8)?;
                    let offer = (so_far.plus(&length), *from);
                    if next.get(&exit).is_none_or(|best| offer < *best) {
                        next.insert(exit, offer);
                    }
                }
            }
            layers.push(next.into_iter().map(|(exit, (length, from))| (exit, length, from)));
        }
        Ok(Descent { word, layers })
    }
}

/// For each position of a word, from 0 to its length, the states in which it can come to the top.
#[doc(hidden)]
pub struct Descent<'a, L> {
    word: &'a [SymbolId],
    /// Each state with its shortest length, and the state one position earlier.
    layers: Rows<(StateId, L, StateId)>,
}

impl<L> Descent<'_, L> {
    pub fn at(&self, position: usize) -> impl Iterator<Item = (StateId, &L)> {
        self.layers[position].iter().map(|(state, length, _)| (*state, length))
    }

    /// The states in which the whole word can be popped.
    pub fn ends(&self) -> impl Iterator<Item = (StateId, &L)> {
        self.at(self.word.len())
    }

    pub fn length_to(&self, end: StateId) -> Option<&L> {
        self.ends().find(|found| found.0 == end).map(|found| found.1)
    }
}

impl PopRuns<u64> {
    /// A shortest run that pops `word` from `state` and arrives in `end`, if it has at most `most` steps.
    pub fn shortest_run(
        &self,
        system: &System,
        (state, word): (StateId, &[SymbolId]),
        end: StateId,
        most: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<Step>>, Exhausted> {
        let descent = self.descend(system, state, word, budget)?;
        descent
            .length_to(end)
            .filter(|&&length| length <= most)
            .map(|_| self.spell(system, &descent, end, budget))
            .transpose()
    }

    /// The steps of the shortest way to one of the ends of a descent.
    pub fn spell(
        &self,
        system: &System,
        descent: &Descent<'_, u64>,
        end: StateId,
        budget: &Budget,
    ) -> Result<Vec<Step>, Exhausted> {
        let Descent { word, layers } = descent;
        let length = *descent.length_to(end).expect("it is one of the ends");
        budget.reserve(usize::try_from(length).unwrap_or(usize::MAX).saturating_mul(size_of::<Step>()))?;

        // The items are pushed from the last to the first, so they are popped in the order of the run.
        let mut pending = Vec::new();
        let mut exit = end;
        for position in (0..word.len()).rev() {
            let layer = &layers[position + 1];
            let from = layer[layer.partition_point(|entry| entry.0 < exit)].2;
            if let Fate::Reads(head) = system.fate(from, word[position]) {
                pending.push(
                    self.witnesses[self.slots(head).start + self.exits(head).partition_point(|&e| e < exit)],
                );
            }
            exit = from;
        }
        let mut run = Vec::new();
        while let Some(item) = pending.pop().map(|id| &self.items[id as usize]) {
            budget.spend(1)?;
            match item.before {
                Some(before) => pending.extend(item.inner.into_iter().chain([before])),
                None => run.extend(self.steps[item.word as usize]),
            }
        }
        Ok(run)
    }
}

struct Saturation<'a, L> {
    system: &'a System,
    words: Rows<SymbolId>,
    steps: Vec<Option<Step>>,
    reached: FixedBitSet,
    queue: BinaryHeap<Reverse<Item<L>>>,
    best: FxHashMap<(u32, u32, StateId), L>,
    items: Vec<Item<L>>,
    /// For each head, the items that stand on it, and the complete items of its exits.
    waiting: Vec<Vec<u32>>,
    complete: Vec<Vec<u32>>,
    known_exits: FxHashSet<(HeadId, StateId)>,
}

impl<'a, L: Length> Saturation<'a, L> {
    fn new(system: &'a System) -> Self {
        let heads = system.heads().len();
        Self {
            system,
            words: Rows::default(),
            steps: Vec::new(),
            reached: FixedBitSet::with_capacity(heads),
            queue: BinaryHeap::new(),
            best: FxHashMap::default(),
            items: Vec::new(),
            waiting: vec![Vec::new(); heads],
            complete: vec![Vec::new(); heads],
            known_exits: FxHashSet::default(),
        }
    }

    fn add_word(&mut self, step: Option<Step>, state: StateId, word: &[SymbolId]) {
        let length = L::of(1);
        let id = self.words.len() as u32;
        self.queue.push(Reverse(Item { length, word: id, position: 0, state, before: None, inner: None }));
        self.words.push(word.iter().copied());
        self.steps.push(step);
    }

    fn reach(&mut self, head: HeadId, budget: &Budget) -> Result<(), Exhausted> {
        if !self.reached.put(head.index()) {
            for (step, index) in self.system.moves(head).zip(0..) {
                budget.spend(8 + step.push.len())?;
                self.add_word(Some(Step { head, index }), step.to, &step.push);
            }
        }
        Ok(())
    }

    fn run(mut self, budget: &Budget) -> Result<PopRuns<L>, Exhausted> {
        while let Some(Reverse(item)) = self.queue.pop() {
            let Item { word, position, state, .. } = item;
            if position > 0 && self.best[&(word, position, state)] < item.length {
                continue;
            }
            if self.words.is_nearly_full() || self.items.len() >= 1 << 31 {
                return Err(Exhausted::Memory);
            }
            let id = self.items.len() as u32;
            self.items.push(item);
            let top = self.words[word as usize].get(position as usize);
            let mut work = 16;
            match (top.map(|&top| self.system.fate(state, top)), self.steps[word as usize]) {
                (Some(Fate::Pops(exit)), _) => self.advance(id, None, exit),
                (Some(Fate::Reads(head)), _) => {
                    self.reach(head, budget)?;
                    self.waiting[head.index()].push(id);
                    for index in 0..self.complete[head.index()].len() {
                        let inner = self.complete[head.index()][index];
                        self.advance(id, Some(inner), self.items[inner as usize].state);
                        work += 4;
                    }
                }
                (None, Some(Step { head, .. })) if self.known_exits.insert((head, state)) => {
                    self.complete[head.index()].push(id);
                    for index in 0..self.waiting[head.index()].len() {
                        self.advance(self.waiting[head.index()][index], Some(id), state);
                        work += 4;
                    }
                }
                _ => {}
            }
            budget.spend(work)?;
        }
        let mut exits = Rows::default();
        let mut witnesses = Vec::new();
        for mut complete in self.complete {
            complete.sort_unstable_by_key(|&id| self.items[id as usize].state);
            exits.push(complete.iter().map(|&id| self.items[id as usize].state));
            witnesses.extend(complete);
        }
        Ok(PopRuns { exits, witnesses, items: self.items, steps: self.steps })
    }

    fn advance(&mut self, before: u32, inner: Option<u32>, state: StateId) {
        let Item { word, position, ref length, .. } = self.items[before as usize];
        let length =
            inner.map_or_else(|| length.clone(), |inner| length.plus(&self.items[inner as usize].length));
        match self.best.entry((word, position + 1, state)) {
            Entry::Occupied(best) if *best.get() <= length => return,
            entry => entry.insert_entry(length.clone()),
        };
        self.queue.push(Reverse(Item {
            length,
            word,
            position: position + 1,
            state,
            before: Some(before),
            inner,
        }));
    }
}
