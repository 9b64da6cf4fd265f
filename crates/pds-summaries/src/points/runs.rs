//! The runs of a graph that read the fewest actions.
//!
//! A run that pops a call is made of two shorter runs, so this is Knuth's generalisation of Dijkstra's algorithm.
//! Such a run can be exponentially long. Only its first edge is stored, and it is spelled out on demand.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pds_core::internal::MOST_IDS;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::{Graph, Hop, Kind, Point};

#[derive(Clone, Copy)]
struct Best {
    actions: u64,
    /// The index of the run's first edge. For a call, that is the edge to the continuation.
    index: u32,
    is_final: bool,
}

/// For each point and each of its exits, a run to that exit with the fewest actions. Counts saturate.
#[doc(hidden)]
pub struct Runs<'a> {
    graph: &'a Graph,
    /// Where the exits of each point start in `best`.
    starts: Vec<u32>,
    best: Vec<Option<Best>>,
}

/// The runs that have been offered and are not final yet.
#[derive(Default)]
struct Queue {
    /// The runs with as many actions as the one that was taken last. Most steps are silent, so most runs pass
    /// through this list and never need the heap.
    next: Vec<(Point, u32)>,
    actions: u64,
    later: BinaryHeap<Reverse<(u64, Point, u32)>>,
}

impl Queue {
    fn push(&mut self, actions: u64, point: Point, exit: u32) {
        if actions == self.actions {
            self.next.push((point, exit));
        } else {
            self.later.push(Reverse((actions, point, exit)));
        }
    }

    fn pop(&mut self) -> Option<(Point, u32)> {
        self.next.pop().or_else(|| {
            let Reverse((actions, point, exit)) = self.later.pop()?;
            self.actions = actions;
            Some((point, exit))
        })
    }
}

impl<'a> Runs<'a> {
    pub fn new(graph: &'a Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let mut starts = Vec::with_capacity(graph.count());
        let mut slots = 0;
        for point in graph.points() {
            starts.push(slots as u32);
            slots += graph.exits(point).len();
        }
        if slots > MOST_IDS {
            return Err(Exhausted::Memory);
        }
        budget.reserve(size_of::<Option<Best>>() * slots)?;
        let mut runs = Self { graph, starts, best: vec![None; slots] };
        let mut queue = Queue::default();
        for point in graph.points().filter(|&point| graph.kind(point) == Kind::Return) {
            runs.offer(Hop { from: point, index: 0 }, graph.exits(point)[0], 0, &mut queue);
        }
        let arrivals = graph.arrivals(budget)?;
        while let Some((point, exit)) = queue.pop() {
            let slot = runs.slot(point, exit);
            let best = runs.best[slot].as_mut().expect("only a run that was offered is queued");
            if !std::mem::replace(&mut best.is_final, true) {
                let actions = best.actions;
                for &hop in &arrivals[point as usize] {
                    runs.extend(hop, exit, actions, &mut queue, budget)?;
                }
            }
        }
        Ok(runs)
    }

    /// Offers the runs that take `hop`, now that the best run from its target to `exit` is known.
    fn extend(
        &mut self,
        hop: Hop,
        exit: u32,
        actions: u64,
        queue: &mut Queue,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let graph = self.graph;
        if !graph.pushes(hop) {
            if let Some(before) = self.known_length_of(hop) {
                self.offer(hop, exit, before.saturating_add(actions), queue);
            }
            return budget.spend(6);
        }
        let index = graph.exit_index(graph.callee(hop.from), exit).expect("it is an exit of the callee");
        let onward = Hop { index: 1 + index as u32, ..hop };
        let continuation = graph.edge(onward).to;
        for &last in graph.exits(continuation) {
            if let Some(after) = self.known_length(continuation, last) {
                self.offer(onward, last, actions.saturating_add(after), queue);
            }
        }
        budget.spend(6 + 6 * graph.exits(continuation).len())
    }

    fn offer(&mut self, hop: Hop, exit: u32, actions: u64, queue: &mut Queue) {
        let slot = self.slot(hop.from, exit);
        if self.best[slot].is_none_or(|best| actions < best.actions) {
            self.best[slot] = Some(Best { actions, index: hop.index, is_final: false });
            queue.push(actions, hop.from, exit);
        }
    }

    #[inline]
    fn slot(&self, point: Point, exit: u32) -> usize {
        self.starts[point as usize] as usize + self.graph.exit_index(point, exit).expect("it is an exit")
    }

    fn known_length(&self, point: Point, exit: u32) -> Option<u64> {
        self.best[self.slot(point, exit)].filter(|best| best.is_final).map(|best| best.actions)
    }

    fn known_length_of(&self, hop: Hop) -> Option<u64> {
        match self.passed_call(hop) {
            Some((callee, exit)) => self.known_length(callee, exit),
            None => Some(self.graph.edge(hop).action.is_some().into()),
        }
    }

    /// If this edge leads to a continuation, gives the callee that it passes over and the exit by which that
    /// is left.
    pub fn passed_call(&self, hop: Hop) -> Option<(Point, u32)> {
        (self.graph.kind(hop.from) == Kind::Call && hop.index > 0).then(|| {
            let callee = self.graph.callee(hop.from);
            (callee, self.graph.exits(callee)[hop.index as usize - 1])
        })
    }

    /// The fewest actions from a point to one of its exits.
    pub fn length(&self, point: Point, exit: u32) -> u64 {
        self.known_length(point, exit).expect("exits are exact")
    }

    /// The fewest actions that a path stands for.
    pub fn length_of(&self, path: &[Hop]) -> u64 {
        let lengths = path.iter().map(|&hop| self.known_length_of(hop).expect("exits are exact"));
        lengths.fold(0, u64::saturating_add)
    }

    /// The first edge of the best run to an exit, unless the point is that return itself. It never pushes.
    pub fn first_hop(&self, from: Point, exit: u32) -> Option<Hop> {
        let best = self.best[self.slot(from, exit)].filter(|_| self.graph.kind(from) != Kind::Return);
        best.map(|best| Hop { from, index: best.index })
    }

    /// The path of the best run to an exit. It passes over calls, and does not enter them.
    pub fn path_out(&self, from: Point, exit: u32) -> Vec<Hop> {
        let next = |&hop: &Hop| self.first_hop(self.graph.edge(hop).to, exit);
        std::iter::successors(self.first_hop(from, exit), next).collect()
    }

    /// A path with the fewest actions to a point that `is_goal`, and that point.
    pub fn path_to(
        &self,
        from: Point,
        is_goal: impl Fn(Point) -> bool,
        budget: &Budget,
    ) -> Result<Option<(Vec<Hop>, Point)>, Exhausted> {
        let mut reached_by: FxHashMap<Point, Option<Hop>> = FxHashMap::default();
        // The number of edges breaks ties, so that of two equally long runs the plainer one is shown.
        let mut queue = BinaryHeap::from([Reverse((0u64, 0u32, from, None))]);
        while let Some(Reverse((actions, edges, point, by))) = queue.pop() {
            budget.spend(16)?;
            if reached_by.contains_key(&point) {
                continue;
            }
            reached_by.insert(point, by.map(|(from, index)| Hop { from, index }));
            if is_goal(point) {
                let mut path: Vec<Hop> =
                    std::iter::successors(reached_by[&point], |hop| reached_by[&hop.from]).collect();
                path.reverse();
                return Ok(Some((path, point)));
            }
            for (hop, edge) in self.graph.hops(point) {
                let further = actions.saturating_add(self.length_of(&[hop]));
                queue.push(Reverse((further, edges + 1, edge.to, Some((hop.from, hop.index)))));
            }
        }
        Ok(None)
    }

    /// The edges with an action that a path stands for, in order. `None` if there are more than `most`.
    pub fn spell(&self, path: &[Hop], most: u64, budget: &Budget) -> Result<Option<Vec<Hop>>, Exhausted> {
        if self.length_of(path) > most {
            return Ok(None);
        }
        let mut spelled = Vec::new();
        let mut pending: Vec<Hop> = path.iter().rev().copied().collect();
        while let Some(hop) = pending.pop() {
            budget.spend(8)?;
            match self.passed_call(hop) {
                // A callee that reads nothing is not entered. Its run may be exponentially long too, and has
                // no action to spell.
                Some((callee, exit)) if self.length(callee, exit) > 0 => {
                    pending.extend(self.path_out(callee, exit).into_iter().rev());
                }
                Some(_) => {}
                None => spelled.extend(self.graph.edge(hop).action.map(|_| hop)),
            }
        }
        Ok(Some(spelled))
    }
}
