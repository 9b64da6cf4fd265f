//! Two tasks on two threads, under one budget.

use std::panic::resume_unwind;
use std::thread;

use pds_core::{Budget, Exhausted};

/// Runs both tasks, and charges the work of both to `budget`. Where no thread can be started, it runs one
/// after the other.
pub(crate) fn side_by_side(
    budget: &Budget,
    first: impl FnOnce(&Budget) -> Result<(), Exhausted>,
    mut second: impl FnMut(&Budget) -> Result<(), Exhausted> + Send,
) -> Result<(), Exhausted> {
    let mut on_a_copy = |copy: Budget| {
        let before = copy.spent();
        (second(&copy), copy.spent() - before)
    };
    let copy = budget.clone();
    let spare = budget.clone();
    let task = &mut on_a_copy;
    let (own, other) = thread::scope(|scope| {
        let helper = thread::Builder::new().spawn_scoped(scope, move || task(copy)).ok();
        (first(budget), helper.map(|helper| helper.join().unwrap_or_else(|panic| resume_unwind(panic))))
    });
    let (other, work) = other.unwrap_or_else(|| on_a_copy(spare));
    own.and(other).and(budget.spend(usize::try_from(work).unwrap_or(usize::MAX)))
}
