//! The classes of ≈ₖ, by their definition, computed only where they are asked for.
//!
//! A colour of level k is the set of (action, colour of level k − 1) over the moves. A head reads
//! before it exposes a child, so its colour needs those of its children only one level down.

use std::collections::BTreeSet;
use std::rc::Rc;

use pds_core::{ActionId, HeadId};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::Checked;

/// Colour 0 is the one colour of level 0.
pub(super) type Colour = usize;
type Moves = BTreeSet<(ActionId, Colour)>;
/// A level, a head, and the colours of its children one level down.
type Cell = (usize, HeadId, Vec<Colour>);

pub(super) struct Colours<'a> {
    checker: Checker<'a>,
    exits: &'a Exits,
    plans: FxHashMap<HeadId, Rc<Plan>>,
    named: FxHashMap<(usize, Moves), Colour>,
    /// For each colour, the one that contains it one level down.
    up: Vec<Colour>,
    cells: FxHashMap<Cell, Colour>,
}

impl<'a> Colours<'a> {
    pub fn new(checker: Checker<'a>, exits: &'a Exits) -> Self {
        Self {
            checker,
            exits,
            plans: <_>::default(),
            named: <_>::default(),
            up: vec![0],
            cells: <_>::default(),
        }
    }

    pub fn plan(&mut self, head: HeadId) -> Checked<Rc<Plan>> {
        if !self.plans.contains_key(&head) {
            self.plans.insert(head, Plan::of_moves(self.checker, self.exits, head)?.into());
        }
        Ok(self.plans[&head].clone())
    }

    pub fn dead_end(&mut self, level: usize) -> Checked<Colour> {
        self.name(level, Moves::new())
    }

    /// The colour of a head whose children have these colours of the same level.
    pub fn of(&mut self, level: usize, head: HeadId, children: &[Colour]) -> Checked<Colour> {
        let mut wanted = Vec::new();
        loop {
            let Some((level, head, below)) = wanted.last().cloned() else {
                match self.known(level, head, children) {
                    Ok(colour) => return Ok(colour),
                    Err(cell) => wanted.push(cell),
                }
                continue;
            };
            let plan = self.plan(head)?;
            self.checker.budget.spend(4 * plan.cost)?;
            let mut values = [&[self.dead_end(level - 1)?], &below[..]].concat();
            match plan.evaluate(&mut values, |head, children| self.known(level - 1, head, children)) {
                Err(cell) => wanted.push(cell),
                Ok(()) => {
                    let moves = plan
                        .actions
                        .iter()
                        .zip(&plan.results)
                        .map(|(&action, &value)| (action, values[value]));
                    let colour = self.name(level, moves.collect())?;
                    self.cells.insert((level, head, below), colour);
                    wanted.pop();
                }
            }
        }
    }

    /// The colour if it has been computed, or else the cell to compute.
    fn known(&self, level: usize, head: HeadId, children: &[Colour]) -> Result<Colour, Cell> {
        let cell = (level, head, children.iter().map(|&child| self.up[child]).collect());
        if level == 0 { Ok(0) } else { self.cells.get(&cell).copied().ok_or(cell) }
    }

    /// The colour with these moves. The colours that contain it are named first.
    fn name(&mut self, level: usize, moves: Moves) -> Checked<Colour> {
        let mut key = (level, moves);
        let mut unnamed = Vec::new();
        while key.0 > 0 && !self.named.contains_key(&key) {
            self.checker.budget.spend(32 + 4 * key.1.len())?;
            let below =
                (key.0 - 1, key.1.iter().map(|&(action, colour)| (action, self.up[colour])).collect());
            unnamed.push(std::mem::replace(&mut key, below));
        }
        let mut colour = self.named.get(&key).copied().unwrap_or(0);
        for key in unnamed.into_iter().rev() {
            self.checker.budget.spend(32)?;
            self.up.push(colour);
            colour = self.up.len() - 1;
            self.named.insert(key, colour);
        }
        Ok(colour)
    }
}
