//! Looks for a plain trace that only one side has, which is easier to read than a formula.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{TermId, TermRules};
use rustc_hash::FxHashSet;

use super::formula::{Formula, Subformula};
use crate::equivalence::game::{CallDepths, OnTerms};
use crate::equivalence::side::Side;
use crate::tuning::equiv::{TRACE_WORK, TRACE_WORK_FOR_AN_ACTION};

/// Where the two sides can be after one trace.
type Reached = [BTreeSet<TermId>; 2];

pub(super) fn find(rules: &TermRules<'_>, formula: &Formula, budget: &Budget) -> Option<(Side, Vec<String>)> {
    let automaton = rules.system().automaton();
    // The actions of a formula with no `&&` or `||` spell a word. That word is often a trace that only one
    // side has. Following it is cheap however long it is, so it is tried first.
    let spine = formula.subformulas().iter().rev().filter_map(|part| match part {
        Subformula::Diamond(name, _) | Subformula::Box(name, _) => automaton.action(name),
        _ => None,
    });
    let spine: Vec<ActionId> = spine.collect();
    let attempt = |work: u64, allowed: &dyn Fn(usize, ActionId) -> bool| {
        budget.attempt(work, || search(rules, allowed, budget)).ok().flatten().flatten()
    };
    let along_spine = || {
        let is_word = spine.len() == formula.depth();
        is_word.then(|| {
            attempt(TRACE_WORK + TRACE_WORK_FOR_AN_ACTION * spine.len() as u64, &|position, action| {
                spine.get(position) == Some(&action)
            })
        })?
    };
    let (side, word) = along_spine().or_else(|| attempt(TRACE_WORK, &|_, _| true))?;
    Some((side, word.into_iter().map(|action| automaton.action_name(action).to_owned()).collect()))
}

/// Searches breadth first through the sets of terms in which each side can be. At each position of the word,
/// it takes only the actions that `allowed` accepts there.
fn search(
    rules: &TermRules<'_>,
    allowed: &dyn Fn(usize, ActionId) -> bool,
    budget: &Budget,
) -> Result<Option<(Side, Vec<ActionId>)>, Exhausted> {
    let mut terms = OnTerms::new(rules, CallDepths::new(rules));
    let roots = terms.roots();
    let mut layer: Vec<(Reached, Option<usize>)> = vec![([[roots[0]].into(), [roots[1]].into()], None)];
    let mut links = Vec::new();
    let mut seen = FxHashSet::default();
    for position in 0.. {
        if layer.is_empty() {
            break;
        }
        for (reached, link) in std::mem::take(&mut layer) {
            let mut next: BTreeMap<ActionId, Reached> = BTreeMap::new();
            for (side, &term) in (0..2).flat_map(|side| reached[side].iter().map(move |term| (side, term))) {
                let (moves, work) = terms.successors(term);
                budget.spend(32 + work)?;
                for (action, target) in moves.into_iter().filter(|step| allowed(position, step.0)) {
                    next.entry(action).or_default()[side].insert(target);
                }
            }
            for (action, reached) in next {
                links.push((action, link));
                if let Some(stuck) = reached.iter().position(BTreeSet::is_empty) {
                    let back = std::iter::successors(links.last(), |link| links.get(link.1?));
                    let mut word: Vec<ActionId> = back.map(|link| link.0).collect();
                    word.reverse();
                    return Ok(Some((if stuck == 0 { Side::Right } else { Side::Left }, word)));
                } else if reached[0] != reached[1] && seen.insert(reached.clone()) {
                    layer.push((reached, Some(links.len() - 1)));
                }
            }
        }
    }
    Ok(None)
}
