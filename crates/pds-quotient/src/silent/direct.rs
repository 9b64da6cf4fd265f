//! The single steps between the classes of a level.
//!
//! Weak steps can be quadratically many: in a loop around a silent choice among n actions, each action leads to all n
//! cases. The single steps stay few. They often show that refinement is over, and the quotient is made from them.

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, StateId, Transition};
use pds_summaries::internal::{Kind, Point};
use rustc_hash::FxHashSet;

use super::{Level, WeakStep};

impl Level {
    fn choices(&self) -> impl Iterator<Item = Point> {
        self.cells.points().filter(|&cell| self.cells.kind(cell) == Kind::Choice)
    }

    fn single_steps(&self, cell: Point) -> impl Iterator<Item = WeakStep> {
        let edges = self.cells.edges(cell).iter();
        edges.map(|edge| WeakStep { action: edge.action, to: self.origins.colours[edge.to as usize] })
    }

    /// Whether all cells of a class have the same single steps. The classes are then a bisimulation, so no later round
    /// could split one.
    pub(super) fn has_uniform_classes(&self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut firsts = vec![None; self.classes];
        for cell in self.choices() {
            let first = *firsts[self.origins.colours[cell as usize] as usize].get_or_insert(cell);
            if first != cell {
                budget.spend(8 * (self.cells.edges(first).len() + self.cells.edges(cell).len()))?;
                if FxHashSet::from_iter(self.single_steps(first))
                    != FxHashSet::from_iter(self.single_steps(cell))
                {
                    return Ok(false);
                }
            }
        }
        Ok(true)
    }

    /// The transitions of the quotient, if the classes are those of weak bisimilarity. `numbers` gives each class its
    /// state. A transition that a longer run implies is left out.
    pub(super) fn transitions(
        &self,
        numbers: &[u32],
        silent: ActionId,
        budget: &Budget,
    ) -> Result<Rows<Transition>, Exhausted> {
        let state = |class: u32| StateId::new(numbers[class as usize] as usize);
        let mut all = vec![Vec::new(); self.classes];
        for cell in self.choices() {
            budget.spend(8 + 4 * self.cells.edges(cell).len())?;
            let from = state(self.origins.colours[cell as usize]);
            let steps = self
                .single_steps(cell)
                .map(|step| Transition::new(step.action.unwrap_or(silent), state(step.to)));
            all[from.index()].extend(steps.filter(|&step| step != Transition::new(silent, from)));
        }
        for row in &mut all {
            row.sort_unstable();
            row.dedup();
        }
        let mut search = Search { all: &all, silent, marks: vec![0; all.len()], mark: 0, budget };
        let mut kept = Rows::default();
        for row in &all {
            kept.push(search.essential(row)?);
        }
        Ok(kept)
    }
}

/// Follows silent steps in a minimal system. That has no silent cycles, and `silent` sorts after all other actions.
struct Search<'a> {
    all: &'a [Vec<Transition>],
    silent: ActionId,
    /// A state was met by the latest search if it has the latest mark.
    marks: Vec<usize>,
    mark: usize,
    budget: &'a Budget,
}

impl<'a> Search<'a> {
    fn targets(row: &'a [Transition], action: ActionId) -> impl Iterator<Item = StateId> + use<'a> {
        let from_action = row[row.partition_point(|step| step.action() < action)..].iter();
        from_action.take_while(move |step| step.action() == action).map(|step| step.target())
    }

    /// Marks and lists the states that any number of silent steps lead to.
    fn closure(&mut self, mut pending: Vec<StateId>) -> Result<Vec<StateId>, Exhausted> {
        self.mark += 1;
        let mut met = Vec::new();
        while let Some(state) = pending.pop() {
            self.budget.spend(4)?;
            if std::mem::replace(&mut self.marks[state.index()], self.mark) != self.mark {
                met.push(state);
                pending.extend(Self::targets(&self.all[state.index()], self.silent));
            }
        }
        Ok(met)
    }

    /// The transitions of one state that no longer run implies. Such a run starts with a silent step, or with the same
    /// action and then a silent step.
    fn essential(&mut self, row: &'a [Transition]) -> Result<Vec<Transition>, Exhausted> {
        if row.len() == 1 {
            return Ok(row.to_vec());
        }
        let (all, silent) = (self.all, self.silent);
        let later = self.closure(Self::targets(row, silent).collect())?;
        let mut kept = Vec::new();
        for alike in row.chunk_by(|left, right| left.action() == right.action()) {
            let action = alike[0].action();
            self.budget.spend(8 + 4 * later.len())?;
            let mut implied =
                Vec::from_iter(later.iter().flat_map(|state| Self::targets(&all[state.index()], action)));
            if alike.len() > 1 {
                implied
                    .extend(alike.iter().flat_map(|step| Self::targets(&all[step.target().index()], silent)));
            }
            self.closure(implied)?;
            kept.extend(alike.iter().filter(|step| self.marks[step.target().index()] != self.mark));
        }
        Ok(kept)
    }
}
