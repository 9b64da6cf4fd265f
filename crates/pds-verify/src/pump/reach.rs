//! Reachability of a head on a given stack. Here the exits must be exact, not just closed.

use pds_core::{Fate, HeadId, StateId, SymbolId};
use rustc_hash::FxHashSet;

use crate::checker::Checker;
use crate::plan::{Exits, layers};
use crate::rejection::Checked;

/// Whether a run leads from a state and a stack to `goal` on top of exactly `below`.
pub(super) fn reaches(
    checker: Checker<'_>,
    exits: &Exits,
    from: (StateId, &[SymbolId]),
    goal: HeadId,
    below: &[SymbolId],
) -> Checked<bool> {
    // The goal stack is built from its bottom. Each entry is a head that some run has brought onto
    // `below[missing..]`, so the goal is reached when nothing is missing.
    let mut pending: Vec<(HeadId, usize)> = Vec::new();
    let enter =
        |pending: &mut Vec<_>, (state, word): (StateId, &[SymbolId]), mut missing: usize| -> Checked {
            for (&top, layer) in word.iter().zip(&layers(checker, exits, &[state], word)?).rev() {
                pending.extend(reading(checker, layer, top).map(|head| (head, missing)));
                if below[..missing].last() != Some(&top) {
                    break;
                }
                missing -= 1;
            }
            Ok(checker.budget.spend(8)?)
        };
    enter(&mut pending, from, below.len())?;
    let mut seen = FxHashSet::default();
    while let Some((head, missing)) = pending.pop() {
        if seen.insert((head, missing)) {
            checker
                .system
                .moves(head)
                .try_for_each(|step| enter(&mut pending, (step.to, &step.push), missing))?;
        }
    }
    Ok(seen.contains(&(goal, 0)))
}

fn reading(checker: Checker<'_>, states: &[StateId], top: SymbolId) -> impl Iterator<Item = HeadId> {
    states.iter().filter_map(move |&state| {
        if let Fate::Reads(head) = checker.system.fate(state, top) { Some(head) } else { None }
    })
}
