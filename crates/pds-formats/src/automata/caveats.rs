//! Labels that we write as they are, and that the format's own tool reads otherwise or not at all.

use pds_core::Lts;
use pds_core::internal::multi_action;
use rustc_hash::FxHashMap;

use crate::automata::jflap::labels;

/// Warnings about writing `lts` as `.aut`: at most one of each kind.
pub fn of_aut(lts: &Lts) -> Vec<String> {
    let mut rejected = None;
    let mut confused = None;
    let mut spellings = FxHashMap::default();
    for name in names(lts) {
        match multi_action(name) {
            None => rejected = rejected.or(Some(name)),
            Some(actions) => {
                confused = confused.or(spellings.insert(actions, name).map(|other| (other, name)))
            }
        }
    }
    let rejected =
        rejected.map(|name| format!("mCRL2 will reject the label {name:?}, which is no multi-action"));
    let confused =
        confused.map(|(one, other)| format!("mCRL2 will take the labels {one:?} and {other:?} for one"));
    rejected.into_iter().chain(confused).collect()
}

/// Warnings about writing `lts` for JFLAP. With `has_ranges`, a label such as `[0-9]` is meant as a range.
pub fn of_jflap(lts: &Lts, has_ranges: bool) -> Vec<String> {
    let (ranges, others): (Vec<&str>, Vec<&str>) = names(lts).partition(|name| labels::range(name).is_some());
    let (failing, plain): (Vec<&str>, Vec<&str>) = others.into_iter().partition(|name| name.contains('['));
    [
        ranges
            .first()
            .filter(|_| !has_ranges)
            .map(|name| format!("JFLAP will read the action {name:?} as a range")),
        failing
            .first()
            .map(|name| format!("JFLAP will fail on the action {name:?}, since `[` starts a range")),
        plain.iter().any(|name| name.chars().count() != 1).then(|| {
            "some actions are not single characters, and JFLAP will read them letter by letter".to_owned()
        }),
    ]
    .into_iter()
    .flatten()
    .collect()
}

/// Those of the actions that some transition has.
fn names(lts: &Lts) -> impl Iterator<Item = &str> {
    let mut is_used = vec![false; lts.actions().len()];
    let mut unseen = is_used.len();
    for step in lts.states().flat_map(|state| lts.transitions(state)) {
        unseen -= usize::from(!std::mem::replace(&mut is_used[step.action().index()], true));
        if unseen == 0 {
            break;
        }
    }
    lts.actions().filter(move |action| is_used[action.index()]).map(|action| lts.action_name(action))
}
