//! Reachability, by the checker's own saturation. Here the exits must be exact, not just closed.

use std::collections::BTreeSet;

use pds_core::{Fate, HeadId, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::Checker;
use crate::plan::{Exits, layers};
use crate::rejection::Checked;

/// The least sets of exits that are closed under the moves.
pub(super) fn exits(checker: Checker<'_>) -> Checked<Exits> {
    let mut exits: Exits = checker.system.heads().map(|head| (head, Vec::new())).collect();
    let mut callers: FxHashMap<HeadId, BTreeSet<HeadId>> = FxHashMap::default();
    let mut pending: BTreeSet<HeadId> = checker.system.heads().collect();
    while let Some(head) = pending.pop_first() {
        let mut found = BTreeSet::new();
        for step in checker.system.moves(head) {
            let layers = layers(checker, &exits, &[step.to], &step.push)?;
            for (layer, &top) in layers.iter().zip(step.push.iter()) {
                reading(checker, layer, top)
                    .for_each(|callee| _ = callers.entry(callee).or_default().insert(head));
            }
            found.extend(&layers[step.push.len()]);
        }
        if found.len() > exits[&head].len() {
            exits.insert(head, found.into_iter().collect());
            pending.extend(callers.get(&head).into_iter().flatten());
        }
    }
    Ok(exits)
}

/// Whether a run leads from a state and a stack to `goal` on top of exactly `below`.
pub(super) fn reaches(
    checker: Checker<'_>,
    exits: &Exits,
    from: (StateId, &[SymbolId]),
    goal: HeadId,
    below: &[SymbolId],
) -> Checked<bool> {
    // A place is a head that stands on `below[missing..]`.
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

/// The states that popping any number of copies of `word` leads to, in increasing order.
pub(super) fn closure(
    checker: Checker<'_>,
    exits: &Exits,
    from: &[StateId],
    word: &[SymbolId],
) -> Checked<Vec<StateId>> {
    let (mut all, mut new) = (BTreeSet::from_iter(from.iter().copied()), from.to_vec());
    while !new.is_empty() {
        new = layers(checker, exits, &new, word)?.swap_remove(word.len());
        new.retain(|&state| all.insert(state));
    }
    Ok(all.into_iter().collect())
}

fn reading(checker: Checker<'_>, states: &[StateId], top: SymbolId) -> impl Iterator<Item = HeadId> {
    states.iter().filter_map(move |&state| {
        if let Fate::Reads(head) = checker.system.fate(state, top) { Some(head) } else { None }
    })
}
