//! Sets of words of one length, as an acyclic DFA whose equal parts are shared.
//!
//! So `[a-z]{40}` takes forty nodes, and two sets are equal exactly if their numbers are. The operations recurse once for
//! each letter of a word, which [`LONGEST`] limits.

use pds_core::internal::ListTable;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

/// No set may have longer words.
pub(super) const LONGEST: usize = 300;

/// A set of words of one length.
pub(super) type Set = u32;

pub(super) const NO_WORD: Set = 0;
pub(super) const EMPTY_WORD: Set = 1;

/// A node is a list of letters in increasing order, each followed by the set of what may come after it.
pub(super) struct Sets {
    nodes: ListTable,
    unions: FxHashMap<(Set, Set), Set>,
    products: FxHashMap<(Set, Set), Set>,
    differences: FxHashMap<(Set, Set), Set>,
}

impl Sets {
    pub fn new() -> Self {
        let mut nodes = ListTable::default();
        assert_eq!([nodes.intern(&[]), nodes.intern(&[u32::MAX])], [NO_WORD, EMPTY_WORD]);
        Self {
            nodes,
            unions: FxHashMap::default(),
            products: FxHashMap::default(),
            differences: FxHashMap::default(),
        }
    }

    fn branches(&self, set: Set) -> Vec<(u32, Set)> {
        self.nodes[set].chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    }

    pub fn node(&mut self, list: &[u32], budget: &Budget) -> Result<Set, Exhausted> {
        budget.spend(32 + 2 * list.len())?;
        if self.nodes.is_nearly_full() { Err(Exhausted::Memory) } else { Ok(self.nodes.intern(list)) }
    }

    pub fn union(&mut self, one: Set, other: Set, budget: &Budget) -> Result<Set, Exhausted> {
        let key = (one.min(other), one.max(other));
        if key.0 == NO_WORD || one == other {
            return Ok(key.1);
        } else if let Some(&known) = self.unions.get(&key) {
            return Ok(known);
        }
        let mut branches = [self.branches(one), self.branches(other)].concat();
        branches.sort_by_key(|&(letter, _)| letter);
        let mut list = Vec::new();
        for same in branches.chunk_by(|one, other| one.0 == other.0) {
            list.extend([same[0].0, self.union(same[0].1, same[same.len() - 1].1, budget)?]);
        }
        let set = self.node(&list, budget)?;
        self.unions.insert(key, set);
        Ok(set)
    }

    pub fn product(&mut self, first: Set, second: Set, budget: &Budget) -> Result<Set, Exhausted> {
        if first == NO_WORD || second == NO_WORD {
            return Ok(NO_WORD);
        } else if first == EMPTY_WORD || second == EMPTY_WORD {
            return Ok(first.max(second));
        } else if let Some(&known) = self.products.get(&(first, second)) {
            return Ok(known);
        }
        let mut list = Vec::new();
        for (letter, rest) in self.branches(first) {
            list.extend([letter, self.product(rest, second, budget)?]);
        }
        let set = self.node(&list, budget)?;
        self.products.insert((first, second), set);
        Ok(set)
    }

    /// The words of `left` that `right` lacks.
    pub fn difference(&mut self, left: Set, right: Set, budget: &Budget) -> Result<Set, Exhausted> {
        if left == NO_WORD || left == right {
            return Ok(NO_WORD);
        } else if right == NO_WORD {
            return Ok(left);
        } else if let Some(&known) = self.differences.get(&(left, right)) {
            return Ok(known);
        }
        let theirs = self.branches(right);
        let mut list = Vec::new();
        for (letter, rest) in self.branches(left) {
            let other =
                theirs.binary_search_by_key(&letter, |branch| branch.0).map_or(NO_WORD, |at| theirs[at].1);
            let rest = self.difference(rest, other, budget)?;
            list.extend([letter, rest].into_iter().filter(|_| rest != NO_WORD));
        }
        let set = self.node(&list, budget)?;
        self.differences.insert((left, right), set);
        Ok(set)
    }

    /// The first `count` words of a set. `spellings` gives what may stand for a letter, and their order is that of the
    /// words.
    pub fn first_words<Spelling: Clone + Ord>(
        &self,
        set: Set,
        count: usize,
        spellings: impl Fn(usize) -> Vec<Spelling>,
        budget: &Budget,
    ) -> Result<Vec<Vec<Spelling>>, Exhausted> {
        let mut words = Vec::new();
        let mut pending = vec![(Vec::new(), set)];
        while let Some((word, rest)) = pending.pop().filter(|_| words.len() < count) {
            if rest == EMPTY_WORD {
                words.push(word);
                continue;
            }
            let branches = self.branches(rest).into_iter();
            let with_rest =
                |(letter, rest)| spellings(letter as usize).into_iter().map(move |spelling| (spelling, rest));
            let mut next = Vec::from_iter(branches.flat_map(with_rest));
            budget.spend(next.len() * (8 + word.len()))?;
            next.sort_unstable();
            next.truncate(count - words.len());
            pending.extend(
                next.into_iter().rev().map(|(spelling, rest)| ([&word[..], &[spelling]].concat(), rest)),
            );
        }
        Ok(words)
    }
}
