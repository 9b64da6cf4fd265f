//! Lists the shortest piles that a head can grow.
//!
//! Even a pile of one symbol may take dozens of moves to grow. Neither the first way to a term nor a random
//! walk is likely to take just those moves, so a systematic search is needed too.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pds_core::{Budget, Exhausted, HeadId, SymbolId};
use pds_summaries::internal::TermRules;
use rustc_hash::FxHashSet;

use crate::tuning::pump::most_cycles;

/// A head, and the node that builds it in the program of the head before.
#[derive(Clone, Copy)]
pub(super) struct Hop {
    pub head: HeadId,
    pub node: u32,
}

/// A sequence of hops from the start. It is stored as its last hop and the index of the way before that,
/// which the empty way lacks.
struct Way {
    last: Hop,
    before: Option<usize>,
    /// All that it has pushed, bottom first.
    pushed: Vec<SymbolId>,
}

/// Ways from `start` back to it that push different words, the shortest words first. The search
/// stops after about `work`.
pub(super) fn shortest(
    start: HeadId,
    rules: &TermRules<'_>,
    work: u64,
    budget: &Budget,
) -> Result<Vec<Vec<Hop>>, Exhausted> {
    let mut ways = vec![Way { last: Hop { head: start, node: 0 }, before: None, pushed: Vec::new() }];
    let mut queue = BinaryHeap::from([Reverse((0, 0))]);
    let mut seen = FxHashSet::default();
    let end = budget.spent() + work;
    let mut cycles = Vec::new();
    let most = most_cycles(work);
    while let Some(Reverse((length, way))) =
        queue.pop().filter(|_| cycles.len() < most && budget.spent() < end)
    {
        let from = ways[way].last.head;
        if from == start && length > 0 {
            let back = std::iter::successors(Some(&ways[way]), |way| ways.get(way.before?));
            let mut hops: Vec<Hop> = back.filter(|way| way.before.is_some()).map(|way| way.last).collect();
            hops.reverse();
            cycles.push(hops);
        }
        for hop @ Hop { head, node } in hops_from(from, rules) {
            let place = rules.place(Some(from), node as usize);
            budget.spend(16 + length + place.push.len())?;
            let pushed: Vec<SymbolId> = ways[way]
                .pushed
                .iter()
                .chain(place.push[place.position + 1..].iter().rev())
                .copied()
                .collect();
            if seen.insert((head, pushed.clone())) {
                queue.push(Reverse((pushed.len(), ways.len())));
                ways.push(Way { last: hop, before: Some(way), pushed });
            }
        }
    }
    Ok(cycles)
}

/// Lists the heads that the moves of this head push. A head that is never popped would hide any pile under
/// it, so it is left out.
pub(super) fn hops_from(head: HeadId, rules: &TermRules<'_>) -> impl Iterator<Item = Hop> {
    rules
        .program(head)
        .nodes()
        .zip(0..)
        .map(|((head, _), node)| Hop { head, node })
        .filter(|hop| !rules.exits(hop.head).is_empty())
}
