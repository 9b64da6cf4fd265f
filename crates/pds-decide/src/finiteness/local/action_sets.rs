//! The sets of actions that heads can read, with equal ids for equal sets.

use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::Flow;
use rustc_hash::FxHashMap;

use crate::interner::{Id, Interner};

pub(super) type ActionSet = Id<Vec<ActionId>>;

/// Gives each set of actions an id. Actions that the flow does not allow are left out of the sets.
pub(super) struct ActionSets<'a> {
    flow: &'a Flow<'a>,
    sets: Interner<Vec<ActionId>>,
    of_reader: FxHashMap<HeadId, ActionSet>,
}

impl<'a> ActionSets<'a> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        Self { flow, sets: Interner::default(), of_reader: FxHashMap::default() }
    }

    /// The empty set, which is what the dead end can read.
    pub fn empty(&mut self) -> ActionSet {
        self.sets.intern(Vec::new())
    }

    /// The actions that a head can read next. `None` stands for the dead end.
    pub fn of(&mut self, head: Option<HeadId>, budget: &Budget) -> Result<ActionSet, Exhausted> {
        let system = self.flow.system();
        let Some(reader) = head.and_then(|head| system.reader(head)) else { return Ok(self.empty()) };
        if let Some(&known) = self.of_reader.get(&reader) {
            return Ok(known);
        }
        budget.spend(8 + 2 * system.rules_of(reader).len())?;
        let actions = system.rules_of(reader).filter_map(|rule| rule.action);
        let mut actions: Vec<_> = actions.filter(|&action| self.flow.allows(reader, action)).collect();
        actions.sort_unstable();
        actions.dedup();
        Ok(*self.of_reader.entry(reader).or_insert(self.sets.intern(actions)))
    }

    /// The actions of a set, in increasing order.
    pub fn actions(&self, set: ActionSet) -> &[ActionId] {
        &self.sets[set]
    }
}
