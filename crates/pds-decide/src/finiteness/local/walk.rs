//! Walks down through what can lie under a head. The ways that leave the fewest symbols on the stack come
//! first.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::hash::Hash;

use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Flow, NodeId, Use};
use rustc_hash::FxHashSet;

/// A node of the flow, with whatever the search keeps track of on the way down.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Spot<T> {
    pub node: NodeId,
    pub kept: T,
}

/// A path that the search has found. It holds only its last edge, and `before` is the index of the path up to that edge.
struct Trail<T> {
    kept: T,
    last: Use,
    before: Option<usize>,
}

/// Dijkstra's algorithm on the uses of a flow. A way has at least one use, so it can be a cycle.
pub(super) struct Walk<'a, T> {
    flow: &'a Flow<'a>,
    trails: Vec<Trail<T>>,
    /// Each entry is the number of symbols that a way leaves on the stack, and the index of its trail.
    queue: BinaryHeap<Reverse<(usize, usize)>>,
    seen: FxHashSet<Spot<T>>,
}

/// A spot that the walk has come to.
#[derive(Clone, Copy)]
pub(super) struct Arrival<T> {
    pub spot: Spot<T>,
    pub symbols: usize,
    trail: Option<usize>,
}

impl<T> Arrival<T> {
    pub fn start(spot: Spot<T>) -> Self {
        Self { spot, symbols: 0, trail: None }
    }
}

impl<'a, T: Copy + Eq + Hash> Walk<'a, T> {
    pub fn new(flow: &'a Flow<'a>) -> Self {
        Self { flow, trails: Vec::new(), queue: BinaryHeap::new(), seen: FxHashSet::default() }
    }

    /// Extends a way by each use of its node. `step` is told the use and the number of symbols left by then.
    /// It gives what to keep track of from there, or `None` to leave that use out.
    pub fn spread(
        &mut self,
        from: Arrival<T>,
        mut step: impl FnMut(Use, usize) -> Result<Option<T>, Exhausted>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        for &last in self.flow.uses(from.spot.node) {
            let symbols = from.symbols + self.flow.left_by(last).count();
            budget.spend(4 + symbols - from.symbols)?;
            // Each spot is queued only once, by the first way that is found. That way is almost the shortest:
            // except for a use by the top, the symbols that a use leaves depend only on its user. So it is
            // longer by at most one pushed word.
            if let Some(kept) =
                step(last, symbols)?.filter(|&kept| self.seen.insert(Spot { node: last.user, kept }))
            {
                budget.spend(12)?;
                self.queue.push(Reverse((symbols, self.trails.len())));
                self.trails.push(Trail { kept, last, before: from.trail });
            }
        }
        Ok(())
    }

    /// Lets the walk come to a spot once more, by another way.
    pub fn forget(&mut self, spot: Spot<T>) {
        self.seen.remove(&spot);
    }

    pub fn next_arrival(&mut self) -> Option<Arrival<T>> {
        let Reverse((symbols, index)) = self.queue.pop()?;
        let trail = &self.trails[index];
        Some(Arrival { spot: Spot { node: trail.last.user, kept: trail.kept }, symbols, trail: Some(index) })
    }

    /// The uses that lead to an arrival, in the order in which they were taken.
    pub fn uses_to(&self, arrival: Arrival<T>) -> Vec<Use> {
        let back = std::iter::successors(arrival.trail, |&index| self.trails[index].before);
        let mut uses: Vec<Use> = back.map(|index| self.trails[index].last).collect();
        uses.reverse();
        uses
    }
}
