//! Weak refinement, together with the search for a count on the levels that it has passed.

use std::cell::RefCell;

use pds_core::{Automaton, Budget, Exhausted};

use super::counting::Counting;
use super::levels::Levels;
use super::new_action;
use crate::Pump;
use crate::tuning::choices::LAST_OF_EVERY_LEVEL;
use crate::turns::{Turn, in_order_of_promise};

pub(crate) struct CountedLevels<'a> {
    pub(super) levels: Levels<'a>,
    /// The levels whose counts have not all been tried, the lowest first.
    countings: Vec<RefCell<Option<Counting>>>,
    /// Whether the last round at least doubled the cells.
    pub(super) is_exploding: bool,
    is_known_finite: bool,
}

impl<'a> CountedLevels<'a> {
    /// A formula calls a silent step `label`, which is primed if that is an action already.
    pub fn new(automaton: &'a Automaton, label: &str, budget: &Budget) -> Result<Self, Exhausted> {
        let levels = Levels::new(&[automaton], &new_action(label, &[automaton]), budget)?;
        let mut counted = Self { levels, countings: Vec::new(), is_exploding: false, is_known_finite: false };
        counted.keep_level();
        Ok(counted)
    }

    /// Whether no round can split a class any more, so that the automaton is finite.
    pub fn is_stable(&self) -> bool {
        self.levels.refinement.is_stable()
    }

    pub fn classes(&self) -> usize {
        self.levels.refinement.level().classes
    }

    /// Refines until nothing splits, there are more than `most_classes`, or the budget runs out.
    pub fn refine(&mut self, most_classes: usize, budget: &Budget) -> Result<(), Exhausted> {
        while !self.is_stable() && self.classes() <= most_classes {
            let cells_before = self.levels.refinement.level().cells.count();
            self.levels.refinement.round(budget)?;
            let level = self.levels.refinement.level();
            self.is_exploding = level.cells.count() >= 2 * cells_before;
            tracing::debug!(
                level = level.number,
                classes = level.classes,
                cells = level.cells.count(),
                work = budget.spent(),
                "refined"
            );
            self.keep_level();
        }
        Ok(())
    }

    fn keep_level(&mut self) {
        let level = self.levels.refinement.level();
        if !self.is_known_finite && (level.number <= LAST_OF_EVERY_LEVEL || level.number.is_power_of_two()) {
            self.countings.push(RefCell::new(Some(Counting::new(level.clone()))));
        }
    }

    /// Goes on with the search for a count. The lowest levels get the most work.
    pub fn count(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Pump>, Exhausted> {
        let turn = in_order_of_promise(&self.countings, allowance, budget, |slot, _| {
            let mut slot = slot.borrow_mut();
            let turn =
                slot.as_mut().map_or(Ok(Turn::Over), |counting| counting.take_turn(&self.levels, budget))?;
            slot.take_if(|_| matches!(turn, Turn::Over));
            Ok(turn)
        })?;
        self.countings.retain(|slot| slot.borrow().is_some());
        Ok(if let Turn::Found(pump) = turn { Some(pump) } else { None })
    }

    /// Frees the levels that were kept for counts, and keeps no more. This is for when the automaton is known to be finite.
    pub(super) fn stop_counting(&mut self) {
        self.countings.clear();
        self.is_known_finite = true;
    }
}
