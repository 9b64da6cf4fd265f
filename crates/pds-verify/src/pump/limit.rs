//! Whether the endless pile has a coloured trace in `loop* · tail`: pushdown reachability in the
//! product with the positions of that trace.
//!
//! What a head can do until it is popped depends only on its children's colours and the position.
//! So each such *call* is explored once, on holes, and its returns are passed to all its callers.

use rustc_hash::{FxHashMap, FxHashSet};

use super::Trace;
use super::terms::{Shape, Term, Terms};
use crate::checker::Checker;
use crate::rejection::Checked;

#[derive(Default)]
struct Call {
    /// The calls that wait for this one, each with the children of its node.
    callers: Vec<(usize, Vec<Term>)>,
    /// The exits that it reaches, each with the position there.
    returns: Vec<(usize, usize)>,
}

/// The outermost call is the pile itself. Its hole `s` leads to `exposed[s]`, and it starts in hole
/// `start`.
pub(super) fn has_trace(
    checker: Checker<'_>,
    terms: &mut Terms<'_>,
    exposed: &[Term],
    start: usize,
    loop_trace: &Trace,
    tail_trace: &Trace,
) -> Checked<bool> {
    if tail_trace.is_empty() {
        return Ok(true);
    }
    let (steps, tail_start) = ([&loop_trace[..], &tail_trace[..]].concat(), loop_trace.len());
    let mut calls = vec![Call { callers: vec![(0, exposed.to_vec())], returns: Vec::new() }];
    let (mut numbers, mut seen) = (FxHashMap::default(), FxHashSet::default());
    let mut pending = vec![(0, exposed[start], 0)];
    while let Some(item @ (call, term, position)) = pending.pop() {
        checker.budget.spend(16)?;
        match terms.shape(term).clone() {
            _ if !seen.insert(item) => {}
            Shape::Dead => {}
            Shape::Hole(exit) => {
                calls[call].returns.push((exit, position));
                pending.extend(
                    calls[call].callers.iter().map(|(caller, children)| (*caller, children[exit], position)),
                );
            }
            Shape::Node(head, children) => {
                let colours = terms.colours(&children);
                let callee = *numbers.entry((head, colours.clone(), position)).or_insert(calls.len());
                if callee == calls.len() {
                    calls.push(Call::default());
                    let holes = terms.holes(&colours);
                    for (action, next) in terms.successors(head, &holes)? {
                        // At position 0 the trace may begin another loop, or the tail.
                        for step in [position, if position == 0 { tail_start } else { position }] {
                            match steps[step] == (action, terms.colour(next)) {
                                true if step + 1 == steps.len() => return Ok(true),
                                true => pending.push((
                                    callee,
                                    next,
                                    if step + 1 == tail_start { 0 } else { step + 1 },
                                )),
                                false => {}
                            }
                        }
                    }
                }
                pending.extend(
                    calls[callee].returns.iter().map(|&(exit, position)| (call, children[exit], position)),
                );
                calls[callee].callers.push((call, children));
            }
        }
    }
    Ok(false)
}
