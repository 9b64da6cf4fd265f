//! The exits that each point can reach silently, or with exactly one action. They are the same at every level.

use std::collections::BTreeSet;

use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Kind, Point};

use super::Level;
use super::step_sets::{Collector, SetId, StepSets, WeakStep};

pub(super) struct QuickExits {
    /// The set of each point of the shrunk graph.
    of_point: Vec<SetId>,
    sets: StepSets,
}

impl QuickExits {
    /// Works them out on level 0, where each point has exactly one cell.
    pub fn new(first: &Level, budget: &Budget) -> Result<Self, Exhausted> {
        let graph = &first.cells;
        let arrivals = graph.arrivals(budget)?;
        let components = graph.components(budget)?;
        let mut sets = StepSets::default();
        let mut found = vec![SetId::default(); graph.count()];
        let mut collector = Collector::default();
        let mut parts = Vec::new();
        for component in 0..components.count() {
            // Exits flow from later cells to earlier ones. So the pending cells are swept from the last to
            // the first, again and again, until no set changes.
            let mut pending: BTreeSet<usize> = components.members(component).collect();
            let mut sweep = usize::MAX;
            while let Some(&cell) = pending.range(..sweep).next_back().or(pending.last()) {
                pending.remove(&cell);
                sweep = cell;
                let point = cell as Point;
                parts.clear();
                match graph.kind(point) {
                    Kind::Return => collector.add_step(WeakStep { action: None, to: graph.exits(point)[0] }),
                    Kind::Choice => {
                        parts.extend(
                            graph.edges(point).iter().map(|edge| (edge.action, found[edge.to as usize])),
                        );
                    }
                    Kind::Call => {
                        let of_callee = sets.steps(found[graph.callee(point) as usize]);
                        let onward = |step: WeakStep| found[graph.continuation(point, step.to) as usize];
                        parts.extend(of_callee.map(|step| (step.action, onward(step))));
                    }
                }
                let set = collector.finish_with(&mut parts, &mut sets, budget)?;
                if std::mem::replace(&mut found[cell], set) != set {
                    budget.spend(8 * arrivals[cell].len())?;
                    let users = arrivals[cell].iter().map(|hop| hop.from as usize);
                    pending.extend(users.filter(|&user| components.of(user) == component));
                }
            }
        }
        let points = &first.origins.points;
        let mut of_point = vec![SetId::default(); points.iter().max().map_or(0, |&last| last as usize + 1)];
        points.iter().zip(found).for_each(|(&point, set)| of_point[point as usize] = set);
        Ok(Self { of_point, sets })
    }

    pub fn of(&self, point: Point) -> SetId {
        self.of_point[point as usize]
    }

    /// The steps of a set. The target of each is an exit, and not a class.
    pub fn steps(&self, set: SetId) -> impl Iterator<Item = WeakStep> {
        self.sets.steps(set)
    }
}
