//! Lists the configurations of a system one by one.
//!
//! That ends only where the stack is bounded. It beats terms where heads have thousands of exits,
//! since a term has a child for each.

use pds_core::internal::{MOST_IDS, Rows};
use pds_core::{Budget, Exhausted, Lts, StateId, System, Transition};
use pds_summaries::internal::{Reading, StackId, Stacks};
use rustc_hash::FxHashMap;

/// The reachable configurations, with the moves of each in the order of their rules.
pub fn list_configurations(system: &System, budget: &Budget) -> Result<Lts, Exhausted> {
    let mut stacks = Stacks::default();
    let initial = system.initial();
    // Each configuration is a reading head on a stack, or `None` for the dead end.
    let mut found = vec![stacks.settle(system, initial.state(), initial.stack(), StackId::EMPTY).reading()];
    let mut numbers = FxHashMap::from_iter([(found[0], StateId::new(0))]);
    let mut rows = Rows::default();
    let mut row = Vec::new();
    while let Some(&from) = found.get(rows.len()) {
        if let Some(Reading { head, below }) = from {
            for step in system.moves(head) {
                let next = stacks.settle(system, step.to, &step.push, below).reading();
                let target = *numbers.entry(next).or_insert_with(|| {
                    found.push(next);
                    StateId::new(found.len() - 1)
                });
                row.push(Transition::new(step.action, target));
                budget.spend(16 + stacks.take_work())?;
            }
        }
        if stacks.is_nearly_full() || rows.items().len() > MOST_IDS {
            return Err(Exhausted::Memory);
        }
        rows.push(row.drain(..));
    }
    let automaton = system.automaton();
    Ok(Lts::from_rows(automaton.actions().map(|action| automaton.action_name(action)), rows))
}
