//! Decides whether the endless pile has a coloured trace in `loop* · tail`.
//!
//! There are infinitely many runs to consider. But what a run does before it pops a cell depends only on that
//! cell and on its position in the trace. So each such pair is worked out once, as a *summary*.

use std::collections::hash_map::Entry;

use pds_core::{ActionId, Budget, Exhausted};
use pds_quotient::internal::ClassId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::coloured::{Arena, Coloured, Shape};

/// Actions, each with the colour that it must lead to, if that matters.
pub(super) type Trace = Vec<(ActionId, Option<ClassId>)>;

/// What is known about the runs that enter one cell at one position of the trace.
#[derive(Default)]
struct Summary {
    /// The summaries that wait for this one, each with the children of its node.
    callers: Vec<(usize, Vec<Coloured>)>,
    /// The exits that it reaches, each with the position there.
    returns: Vec<(u32, usize)>,
}

/// The endless pile is given by `exposed`: a run that comes to hole `s` goes on in `exposed[s]`, which has
/// the same holes again. The run starts in hole `start`.
pub(super) fn has_trace(
    arena: &mut Arena<'_>,
    (exposed, start): (&[Coloured], usize),
    (loop_trace, tail_trace): (&Trace, &Trace),
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let steps = [&loop_trace[..], &tail_trace[..]].concat();
    let tail_start = loop_trace.len();
    let mut summaries = vec![Summary { callers: vec![(0, exposed.to_vec())], returns: Vec::new() }];
    let mut numbers = FxHashMap::default();
    let mut successors = FxHashMap::default();
    let mut seen = FxHashSet::default();
    let mut pending = vec![(0, exposed[start], 0)];
    while let Some(item @ (summary, term, position)) = pending.pop() {
        budget.spend(1)?;
        if !seen.insert(item) {
            continue;
        }
        budget.spend(12)?;
        if let Shape::Hole(exit) = term.shape {
            let Summary { callers, returns } = &mut summaries[summary];
            returns.push((exit, position));
            pending.extend(
                callers.iter().map(|(caller, children)| (*caller, children[exit as usize], position)),
            );
            continue;
        }
        let (cell, children) = arena.open(term);
        budget.spend(children.len())?;
        let callee = *numbers.entry((cell, position)).or_insert(summaries.len());
        if callee == summaries.len() {
            summaries.push(Summary::default());
            let moves = match successors.entry(cell) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => {
                    place.insert(arena.successors(cell, &Arena::holes(&children), budget)?)
                }
            };
            for step in [Some(position), (position == 0).then_some(tail_start)].into_iter().flatten() {
                let (action, colour) = steps[step];
                for &(_, next) in moves
                    .iter()
                    .filter(|found| found.0 == action && colour.is_none_or(|c| c == found.1.colour))
                {
                    if step + 1 == steps.len() {
                        return Ok(true);
                    }
                    pending.push((callee, next, if step + 1 == tail_start { 0 } else { step + 1 }));
                }
            }
        }
        let Summary { callers, returns } = &mut summaries[callee];
        pending.extend(returns.iter().map(|&(exit, position)| (summary, children[exit as usize], position)));
        callers.push((summary, children));
    }
    Ok(false)
}
