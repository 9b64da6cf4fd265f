//! The shortest piles that a head can grow. A pile of one symbol may take dozens of moves that no
//! first way to a term and no random walk is likely to take, so these are listed systematically.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pds_core::{Budget, Exhausted, HeadId, SymbolId};
use pds_summaries::internal::TermRules;
use rustc_hash::FxHashSet;

/// A head, and the node that builds it in the program of the head before.
pub(super) type Hop = (HeadId, u32);

/// The cycles listed for little work. More work lists more, or a rare pile would never get its turn.
const FEW_CYCLES: usize = 12;

/// Ways from `start` back to it that push different words, the shortest words first. The search
/// stops after about `work`.
pub(super) fn shortest(
    start: HeadId,
    rules: &TermRules<'_>,
    work: u64,
    budget: &Budget,
) -> Result<Vec<Vec<Hop>>, Exhausted> {
    // Each way is its last hop, the way before that, and all that it has pushed, bottom first.
    let mut ways: Vec<(Hop, usize, Vec<SymbolId>)> = vec![((start, 0), 0, Vec::new())];
    let (mut queue, mut seen) = (BinaryHeap::from([Reverse((0, 0))]), FxHashSet::default());
    let (end, mut cycles) = (budget.spent() + work, Vec::new());
    let most = FEW_CYCLES.max(work.isqrt() as usize / 4);
    while let Some(Reverse((length, way))) =
        queue.pop().filter(|_| cycles.len() < most && budget.spent() < end)
    {
        let from = ways[way].0.0;
        if from == start && length > 0 {
            let back = std::iter::successors(Some(way), |&way| Some(ways[way].1)).take_while(|&way| way > 0);
            let mut hops: Vec<Hop> = back.map(|way| ways[way].0).collect();
            hops.reverse();
            cycles.push(hops);
        }
        for hop @ (head, node) in hops_from(from, rules) {
            let place = rules.place(Some(from), node as usize);
            budget.spend(16 + length + place.push.len())?;
            let pushed: Vec<SymbolId> =
                ways[way].2.iter().chain(place.push[place.position + 1..].iter().rev()).copied().collect();
            if seen.insert((head, pushed.clone())) {
                queue.push(Reverse((pushed.len(), ways.len())));
                ways.push((hop, way, pushed));
            }
        }
    }
    Ok(cycles)
}

/// A head that is never popped hides whatever pile is under it, and is left out.
pub(super) fn hops_from(head: HeadId, rules: &TermRules<'_>) -> impl Iterator<Item = Hop> {
    rules
        .program(head)
        .nodes()
        .zip(0..)
        .map(|((head, _), node)| (head, node))
        .filter(|&(head, _)| !rules.exits(head).is_empty())
}
