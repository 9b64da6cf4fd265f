//! The exits of heads as a flat table, which is what terms are laid out by.

use std::ops::Range;

use pds_core::internal::{MOST_IDS, Rows};
use pds_core::{Budget, Configuration, Exhausted, Fate, HeadId, StateId, SymbolId, System};

use crate::on_system::flow::{Flow, after};

/// The exits of all heads, in one list. A head with one of its exits is called a *slot*, and its number is
/// its place in that list.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Exits(Rows<StateId>);

impl Exits {
    /// Finds the exits of the heads that can be reached from `roots`. All other heads get none.
    pub fn from_roots(system: &System, roots: &[Configuration], budget: &Budget) -> Result<Self, Exhausted> {
        let mut flow = Flow::new(system);
        roots.iter().for_each(|root| _ = flow.add_root(root));
        Self::of_flow(&mut flow, budget)
    }

    pub fn of_all_heads(system: &System, budget: &Budget) -> Result<Self, Exhausted> {
        let mut flow = Flow::new(system);
        flow.add_all_heads();
        Self::of_flow(&mut flow, budget)
    }

    /// Completes a flow, and copies its exits into a table.
    pub fn of_flow(flow: &mut Flow<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        flow.complete(budget)?;
        let mut rows = Rows::default();
        for head in flow.system().heads() {
            rows.push(flow.node_of(head).into_iter().flat_map(|node| flow.exits(node)));
            budget.spend(1 + rows[head.index()].len())?;
            if rows.items().len() > MOST_IDS {
                return Err(Exhausted::Memory);
            }
        }
        Ok(Self(rows))
    }

    /// The exits of a reading head, in increasing order.
    #[inline]
    pub fn of(&self, head: HeadId) -> &[StateId] {
        &self.0[head.index()]
    }

    pub fn slots(&self, head: HeadId) -> Range<usize> {
        self.0.range(head.index())
    }

    pub fn slot_count(&self) -> usize {
        self.0.items().len()
    }

    /// The exits of any head, whatever its fate.
    pub fn pops(&self, fate: Fate) -> impl Iterator<Item = StateId> {
        let (silent, reading) = match fate {
            Fate::Pops(exit) => (Some(exit), &[][..]),
            Fate::Reads(head) => (None, self.of(head)),
            Fate::Stuck => (None, &[][..]),
        };
        silent.into_iter().chain(reading.iter().copied())
    }

    /// The states in which `word` can be popped from one of `states`, in increasing order.
    pub fn after(
        &self,
        system: &System,
        states: Vec<StateId>,
        word: &[SymbolId],
        budget: &Budget,
    ) -> Result<Vec<StateId>, Exhausted> {
        after(states, word, |state, top| self.pops(system.fate(state, top)), budget)
    }
}
