//! Which runs can read the counted action at all, and which can read it any number of times.
//!
//! A *slot* stands for the runs from a point to one of its exits, or for all runs from it, finished or not. Slots are
//! the nonterminals of a grammar. The count has no bound exactly if a slot derives itself beside something that
//! can hold the action.

use std::collections::VecDeque;

use pds_core::internal::{Components, MOST_IDS, Rows};
use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{Graph, Hop, Kind, Point, Runs};

/// One dependency between two slots: the runs of `user` can take the edge `hop`, and go on as runs of `used`.
#[derive(Clone, Copy, Default)]
struct Use {
    user: u32,
    used: u32,
    /// For a call, this is the edge to the continuation, whichever of the two parts is used.
    hop: Hop,
    /// A call has two parts, the callee and the continuation. This is the slot of the part that is not
    /// `used`.
    beside: Option<u32>,
}

pub(super) struct Tally<'a> {
    graph: &'a Graph,
    counted: ActionId,
    /// For each point, the number of the slot for all its runs. The slots for its exits come right after that
    /// one.
    firsts: Vec<u32>,
    /// For each slot whose runs can read the counted action, the first use on a short way to that action.
    counts_by: Vec<Option<Use>>,
    is_endless: Vec<bool>,
}

impl<'a> Tally<'a> {
    pub fn new(graph: &'a Graph, counted: ActionId, budget: &Budget) -> Result<Self, Exhausted> {
        let mut firsts = Vec::with_capacity(graph.count());
        let mut slots = 0;
        for point in graph.points() {
            firsts.push(slots as u32);
            slots += 1 + graph.exits(point).len();
        }
        if slots > MOST_IDS {
            return Err(Exhausted::Memory);
        }
        budget.reserve(size_of::<Option<Use>>() * slots)?;
        let mut tally =
            Self { graph, counted, firsts, counts_by: vec![None; slots], is_endless: vec![false; slots] };
        let uses = tally.uses(budget)?;
        budget.reserve(size_of_val(&uses[..]))?;
        let users = Rows::grouped(slots, uses.iter().map(|&one| (one.used as usize, one)));

        let mut pending: VecDeque<Use> = uses.iter().copied().filter(|one| tally.reads(one.hop)).collect();
        while let Some(one) = pending.pop_front() {
            if tally.counts_by[one.user as usize].is_none() {
                tally.counts_by[one.user as usize] = Some(one);
                pending.extend(&users[one.user as usize]);
            }
        }

        let components =
            Components::new(slots, |slot| users[slot].iter().map(|one| one.user as usize), budget)?;
        let repeats = |one: &&Use| {
            let counts = tally.reads(one.hop)
                || one.beside.is_some_and(|slot| tally.counts_by[slot as usize].is_some());
            counts && components.of(one.user as usize) == components.of(one.used as usize)
        };
        let mut pending: Vec<u32> = uses.iter().filter(repeats).map(|one| one.user).collect();
        while let Some(slot) = pending.pop() {
            if !std::mem::replace(&mut tally.is_endless[slot as usize], true) {
                pending.extend(users[slot as usize].iter().map(|one| one.user));
            }
        }
        Ok(tally)
    }

    fn reads(&self, hop: Hop) -> bool {
        self.graph.edge(hop).action == Some(self.counted)
    }

    fn slot(&self, point: Point, exit: Option<u32>) -> u32 {
        let index = exit.map(|exit| self.graph.exit_index(point, exit).expect("it is an exit"));
        self.firsts[point as usize] + index.map_or(0, |index| index as u32 + 1)
    }

    /// Lists all uses between slots.
    ///
    /// One might expect the slot for all runs of a point to use the slots for its exits. That is not needed.
    /// A run that ends in an exit is one of all runs, and each call that it finishes is already used as a
    /// part of those.
    fn uses(&self, budget: &Budget) -> Result<Vec<Use>, Exhausted> {
        let graph = self.graph;
        let mut uses = Vec::new();
        for (hop, edge) in graph.points().flat_map(|point| graph.hops(point)) {
            if graph.pushes(hop) {
                uses.push(Use {
                    user: self.slot(hop.from, None),
                    used: self.slot(edge.to, None),
                    hop,
                    beside: None,
                });
                continue;
            }
            budget.spend(16 + 16 * graph.exits(edge.to).len())?;
            let first = (graph.kind(hop.from) == Kind::Call).then(|| {
                let callee = graph.callee(hop.from);
                self.slot(callee, Some(graph.exits(callee)[hop.index as usize - 1]))
            });
            for end in graph.exits(edge.to).iter().copied().map(Some).chain([None]) {
                let user = self.slot(hop.from, end);
                let rest = self.slot(edge.to, end);
                uses.push(Use { user, used: rest, hop, beside: first });
                uses.extend(first.map(|first| Use { user, used: first, hop, beside: Some(rest) }));
            }
            if uses.len() > MOST_IDS {
                return Err(Exhausted::Memory);
            }
        }
        Ok(uses)
    }

    pub fn can_count(&self, point: Point, exit: u32) -> bool {
        self.counts_by[self.slot(point, Some(exit)) as usize].is_some()
    }

    pub fn is_endless(&self, point: Point) -> bool {
        self.is_endless[self.slot(point, None) as usize]
    }

    /// The edges of a run to an exit that reads the action. It enters the calls on its way to that action, and
    /// passes over all others.
    pub fn counting_path(&self, runs: &Runs<'_>, mut point: Point, mut exit: u32) -> Vec<Hop> {
        let mut path = Vec::new();
        let mut afterwards = Vec::new();
        loop {
            let Use { used, hop, .. } =
                self.counts_by[self.slot(point, Some(exit)) as usize].expect("it can count");
            let next = self.graph.edge(hop).to;
            if self.reads(hop) {
                path.push(hop);
                afterwards.push((next, exit));
                break;
            } else if used == self.slot(next, Some(exit)) {
                path.push(hop);
                point = next;
            } else {
                afterwards.push((next, exit));
                (point, exit) = runs.passed_call(hop).expect("only a call has a second part");
            }
        }
        path.extend(afterwards.into_iter().rev().flat_map(|(point, exit)| runs.path_out(point, exit)));
        path
    }
}
