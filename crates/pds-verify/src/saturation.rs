//! The least sets of exits that are closed under the rules, for the heads that are asked about.
//!
//! The programs that find proofs do this in a faster way that is harder to trust. Here all rules of a head are simply
//! evaluated again whenever a head that they push has gained an exit.

use std::collections::{BTreeSet, VecDeque};

use fixedbitset::FixedBitSet;
use pds_core::{ActionId, Fate, HeadId, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::Checker;
use crate::plan::Exits;
use crate::rejection::Checked;

#[derive(Default)]
struct Entry {
    exits: FixedBitSet,
    callers: FxHashSet<HeadId>,
    is_pending: bool,
}

pub(crate) struct Saturation<'a> {
    checker: Checker<'a>,
    /// No run takes a rule with an action for which this is false.
    allows: &'a dyn Fn(ActionId) -> bool,
    entries: FxHashMap<HeadId, Entry>,
    pending: VecDeque<HeadId>,
    meets_dead_end: bool,
}

impl<'a> Saturation<'a> {
    pub fn new(checker: Checker<'a>, allows: &'a dyn Fn(ActionId) -> bool) -> Self {
        Self { checker, allows, entries: <_>::default(), pending: <_>::default(), meets_dead_end: false }
    }

    /// The states in which `word` can be popped from one of `states`, in increasing order.
    pub fn after(&mut self, states: &[StateId], word: &[SymbolId]) -> Checked<Vec<StateId>> {
        let mut current: FixedBitSet = states.iter().map(|state| state.index()).collect();
        for &top in word {
            // The first pop only tells the saturation which heads are needed. Once their exits are complete, the second
            // pop gives the right states.
            self.pop(None, &current, top)?;
            self.settle()?;
            current = self.pop(None, &current, top)?;
        }
        Ok(current.ones().map(StateId::new).collect())
    }

    /// The states that popping any number of copies of `word` leads to, in increasing order.
    pub fn closure(&mut self, from: &[StateId], word: &[SymbolId]) -> Checked<Vec<StateId>> {
        let mut all = BTreeSet::from_iter(from.iter().copied());
        let mut new = from.to_vec();
        while !new.is_empty() {
            new = self.after(&new, word)?;
            new.retain(|&state| all.insert(state));
        }
        Ok(all.into_iter().collect())
    }

    /// The heads that the runs asked about so far come to, before they have popped their words.
    pub fn heads_met(&self) -> impl Iterator<Item = HeadId> {
        self.checker.system.heads().filter(|head| self.entries.contains_key(head))
    }

    /// Whether one of those runs comes to a head that never reads or pops.
    pub fn meets_dead_end(&self) -> bool {
        self.meets_dead_end
    }

    /// Heads that were not met have no exits here.
    pub fn into_exits(self) -> Checked<Exits> {
        let of_head = |head: HeadId| {
            let exits = self.entries.get(&head).into_iter().flat_map(|entry| entry.exits.ones());
            let exits: Vec<StateId> = exits.map(StateId::new).collect();
            self.checker.budget.spend(8 + exits.len())?;
            Ok((head, exits))
        };
        self.checker.system.heads().map(of_head).collect()
    }

    fn settle(&mut self) -> Checked {
        while let Some(head) = self.pending.pop_front() {
            self.entries.entry(head).or_default().is_pending = false;
            let found = self.evaluate(head)?;
            let entry = self.entries.entry(head).or_default();
            if found.count_ones(..) > entry.exits.count_ones(..) {
                entry.exits = found;
                for caller in Vec::from_iter(entry.callers.iter().copied()) {
                    self.schedule(caller);
                }
            }
        }
        Ok(())
    }

    fn schedule(&mut self, head: HeadId) {
        if !std::mem::replace(&mut self.entries.entry(head).or_default().is_pending, true) {
            self.pending.push_back(head);
        }
    }

    /// The exits of a head, by what is known of those that it calls.
    fn evaluate(&mut self, head: HeadId) -> Checked<FixedBitSet> {
        let mut found = FixedBitSet::new();
        let allows = self.allows;
        for rule in self.checker.system.rules_of(head).filter(|rule| rule.action.is_none_or(allows)) {
            let mut states = FixedBitSet::from_iter([rule.to.index()]);
            for &top in rule.push {
                states = self.pop(Some(head), &states, top)?;
            }
            self.checker.budget.spend(8 + states.as_slice().len())?;
            found.union_with(&states);
        }
        Ok(found)
    }

    /// Pops one symbol by what is known, and notes that `caller` depends on it.
    fn pop(&mut self, caller: Option<HeadId>, states: &FixedBitSet, top: SymbolId) -> Checked<FixedBitSet> {
        let mut next = FixedBitSet::new();
        self.checker.budget.spend(4 + states.as_slice().len())?;
        for state in states.ones().map(StateId::new) {
            match self.checker.system.fate(state, top) {
                Fate::Stuck => self.meets_dead_end = true,
                Fate::Pops(exit) => next.grow_and_insert(exit.index()),
                Fate::Reads(head) => {
                    if !self.entries.contains_key(&head) {
                        self.schedule(head);
                    }
                    let entry = self.entries.entry(head).or_default();
                    entry.callers.extend(caller);
                    next.union_with(&entry.exits);
                    self.checker.budget.spend(entry.exits.as_slice().len())?;
                }
            }
            self.checker.budget.spend(4)?;
        }
        Ok(next)
    }
}
