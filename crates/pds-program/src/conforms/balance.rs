//! Finds the functions that a search need not enter.
//!
//! A function is *balanced* if it keeps to the protocol when it is called with the objects of a group in their start state,
//! and leaves them in that state. Most functions that take a lock are. A call of one while the lock is free is then skipped.
//! Without that, every entry of a library would search most of that library again.
//!
//! At first every function is assumed to be balanced. Each is then searched with the calls of those functions skipped, and is
//! removed from the set if that search finds a violation.
//! Those that remain in the end are balanced, also where they call each other, by induction on the depth of the calls.

use std::collections::BTreeSet;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashSet;

use super::decide::decide;
use super::machine::Followed;
use super::question::{Question, Subject};
use crate::analysis::objects::{Group, Origin};
use crate::ir::FunctionId;

/// The limit on work for the first, quick search of a function. It amounts to some hundredths of a second.
pub(super) const WORK_OF_A_FUNCTION: u64 = 1 << 23;

#[derive(Default)]
pub(super) struct Balance {
    /// The functions that are proved to be balanced.
    pub balanced: FxHashSet<FunctionId>,
    /// The balanced functions, and those for which the quick search found no violation but gave no proof. A search that skips
    /// all of these can still find the faults of their callers, but cannot prove that there are none.
    pub perhaps_balanced: FxHashSet<FunctionId>,
    /// The functions whose quick search reached its limit, and all that call them, directly or through others.
    pub unproved: FxHashSet<FunctionId>,
    /// The variables and fields that the successful searches followed. The report lists them.
    pub followed: Followed,
}

/// `reached` are the functions that the entries can call.
pub(super) fn find(
    subject: &Subject<'_>,
    group: Group,
    reached: &BTreeSet<FunctionId>,
    budget: &Budget,
) -> Result<Balance, Exhausted> {
    let objects = &subject.objects;
    let callers =
        |function: FunctionId| subject.analysis.callers[function.0 as usize].iter().map(|&id| FunctionId(id));
    let touching =
        reached.iter().copied().filter(|&function| objects.has_origin(function, Origin::Group(group)));
    // A search that starts in a function counts the objects in its parameters as part of the group `Elsewhere`. A real caller
    // may pass objects of another group, so for `Elsewhere` that search would prove nothing about such a call.
    let is_in_doubt =
        |&function: &FunctionId| group == Group::Elsewhere && objects.parameters(function).next().is_some();
    let (doubtful, others): (Vec<_>, Vec<_>) = touching.partition(is_in_doubt);
    let mut balance = Balance { perhaps_balanced: others.iter().copied().collect(), ..Balance::default() };

    // A function that only calls balanced ones needs no search.
    let mut suspects =
        BTreeSet::from_iter(others.into_iter().filter(|&function| objects.names_group(function, group)));
    suspects.extend(doubtful.into_iter().flat_map(callers));
    // Each proof rests on the set as it was then, so all are repeated until a whole round has struck nothing out.
    loop {
        let before = balance.perhaps_balanced.len();
        let mut pending = suspects.clone();
        while let Some(function) = pending.pop_first() {
            if !balance.perhaps_balanced.contains(&function) || balance.unproved.contains(&function) {
                continue;
            }
            let question = Question {
                ends: vec![subject.protocol.start],
                balanced: Some(&balance.perhaps_balanced),
                ..Question::new(subject, function, group)
            };
            let decided = budget.attempt(WORK_OF_A_FUNCTION, || Ok(decide(&question, false, budget)))?;
            budget.check_limits()?;
            match decided {
                Some(decided) if !decided.found.is_empty() => {
                    balance.perhaps_balanced.remove(&function);
                    pending.extend(callers(function));
                    suspects.extend(callers(function));
                }
                Some(decided) if decided.limit.is_none() => {
                    balance.followed.data.extend(decided.followed.data)
                }
                _ => _ = balance.unproved.insert(function),
            }
        }
        if balance.perhaps_balanced.len() == before {
            break;
        }
    }
    let mut pending = Vec::from_iter(balance.unproved.iter().copied());
    while let Some(function) = pending.pop() {
        pending.extend(callers(function).filter(|&caller| balance.unproved.insert(caller)));
    }
    balance.balanced = &balance.perhaps_balanced - &balance.unproved;
    Ok(balance)
}
