//! Shortcuts give a bisimilar system in which fewer symbols are looked at.
//!
//! Suppose that the state s silently pops everything down to the next `#`, and that `s #` reads one last action. If there
//! always is a `#` under s, then the symbols on the way make no difference. So each silent pop into s may go to `s #` at
//! once. That leaves the rest of the stack in place, but no run from `s #` can see it.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{Fate, HeadId, StateId, SymbolId, System};

use crate::checker::Checker;
use crate::plan::layers;
use crate::rejection::{Checked, Condition, require};
use crate::saturation::Saturation;
use crate::version4::Shortcuts;
use crate::{Proved, sealed};

/// The end of each sink: a head that reads, or the dead end.
type Ends = BTreeMap<StateId, Option<HeadId>>;

pub(crate) fn check(checker: Checker<'_>, proof: &Shortcuts) -> Checked<Proved> {
    let mut ends = Ends::new();
    for sink in &proof.sinks {
        let end = sink.end.as_ref().map(|(state, symbol)| checker.head(state, symbol)).transpose()?;
        ends.insert(checker.state(&sink.state)?, end);
    }
    check_ends(checker, &ends)?;
    sealed::check(Checker { system: &with_shortcuts(checker, &ends)?, ..checker }, &proof.sealed)
}

/// Goes through every symbol that a sink can come to stand on.
fn check_ends(checker: Checker<'_>, ends: &Ends) -> Checked {
    let (system, initial) = (checker.system, checker.system.initial());
    let mut saturation = Saturation::new(checker, &|_| true);
    let on_empty_stack = saturation.after(&[initial.state()], initial.stack())?;
    let exits = saturation.into_exits()?;
    let states_with_rules: BTreeSet<StateId> = system.heads().map(|head| system.head(head).0).collect();
    let require_end = |state: StateId, found: Option<&Option<HeadId>>| {
        let fits = ends.get(&state).is_none_or(|end| Some(end) == found);
        require(fits, Condition::SinkEnds, || checker.show_state(state))
    };

    let mut met = BTreeSet::new();
    let mut pending: Vec<(StateId, Vec<SymbolId>)> = vec![(initial.state(), initial.stack().to_vec())];
    while let Some((start, word)) = pending.pop() {
        for (layer, &top) in layers(checker, &exits, &[start], &word)?.iter().zip(&word) {
            for &state in layer {
                match system.fate(state, top) {
                    Fate::Stuck => require_end(state, Some(&None))?,
                    Fate::Pops(next) => require_end(state, ends.get(&next))?,
                    Fate::Reads(head) => {
                        let hides_the_stack =
                            || exits[&head].iter().all(|exit| !states_with_rules.contains(exit));
                        let is_end = ends.contains_key(&state) && hides_the_stack();
                        require_end(state, is_end.then_some(&Some(head)))?;
                        if met.insert(head) {
                            pending.extend(system.moves(head).map(|step| (step.to, step.push.into_owned())));
                        }
                    }
                }
            }
        }
    }
    on_empty_stack.into_iter().try_for_each(|state| require_end(state, Some(&None)))
}

/// Each head gets its settled behaviour as its rules, so that no shortcut changes the silent run of another head.
fn with_shortcuts(checker: Checker<'_>, ends: &Ends) -> Checked<System> {
    let system = checker.system;
    checker.budget.reserve(100 * system.automaton().size())?;
    let mut builder = system.automaton().with_same_names();
    for head in system.heads() {
        let from @ (state, top) = system.head(head);
        match system.fate(state, top) {
            Fate::Pops(next) => match ends.get(&next) {
                None => builder.rule(from, None, next, &[]),
                Some(&Some(end)) => builder.rule(from, None, system.head(end).0, &[system.head(end).1]),
                Some(None) => {}
            },
            Fate::Reads(_) => {
                for step in system.moves(head) {
                    checker.budget.spend(8 + step.push.len())?;
                    builder.rule(from, Some(step.action), step.to, &step.push);
                }
            }
            Fate::Stuck => {}
        }
    }
    Ok(System::new(builder.build(system.initial().clone())).expect("each head is silent or reads"))
}
