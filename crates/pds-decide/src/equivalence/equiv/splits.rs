//! Refinement that remembers its splits. If the roots part at level k, that history gives a formula
//! of depth k, the least possible.

use std::collections::BTreeMap;

use pds_core::{Budget, Exhausted};
use pds_quotient::Stopped;
use pds_quotient::internal::{ClassId, Refinement};
use pds_summaries::internal::{TermId, TermRules};
use pds_verify::version2::{Basis, Evidence};

use super::formula::{Attack, Attacker, Formula};
use crate::equivalence::side::Side;
use crate::evidence::certificates;

#[derive(Clone, Copy, Default)]
struct Birth {
    level: u32,
    /// The class that it split off from.
    parent: ClassId,
}

pub(super) struct Splits<'a> {
    refinement: Refinement<'a>,
    /// For each class, the level at which it split off and the class that it came from.
    births: Vec<Birth>,
}

impl<'a> Splits<'a> {
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self { refinement: Refinement::new(rules), births: vec![Birth::default()] }
    }

    /// Refines until the roots part or nothing splits, and says whether they parted.
    pub fn refine(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        let (left, right) = self.roots();
        while left != right && self.refinement.class(left) == self.refinement.class(right) {
            let round = self.refinement.round(budget);
            // This must come before the error is passed on. A round that runs out of budget at its very end
            // has still split classes, and their births would be missing.
            if self.births.len() < self.refinement.classes() {
                let level = self.refinement.level() as u32;
                self.births.extend(self.refinement.left().iter().map(|&parent| Birth { level, parent }));
            }
            if round? {
                return Ok(false);
            }
        }
        Ok(left != right)
    }

    pub fn formula(&mut self, budget: &Budget) -> Result<Formula, Exhausted> {
        let roots = self.roots();
        let automaton = self.refinement.rules().system().automaton();
        Formula::build(self, roots, automaton, budget)
    }

    /// Gives the evidence that the roots are equivalent. The refinement must have ended with both in one
    /// class.
    pub fn into_evidence(self) -> Evidence {
        let (left, right) = self.roots();
        if left == right {
            return Evidence::Basis(Basis { terms: Vec::new(), pairs: Vec::new() });
        }
        Evidence::Table(
            certificates::table_rows(self.refinement.rules(), |row| self.refinement.into_table(row)).1,
        )
    }

    /// Says how far the two roots are known to agree. If they have parted, the current level would be a false
    /// claim, so no level is given.
    pub fn stopped(&self, limit: Exhausted) -> Stopped {
        if self.have_parted() { limit.into() } else { self.refinement.stopped(limit) }
    }

    pub fn have_parted(&self) -> bool {
        let (left, right) = self.roots();
        self.refinement.class(left) != self.refinement.class(right)
    }

    fn roots(&self) -> (TermId, TermId) {
        (self.refinement.roots()[0], self.refinement.roots()[1])
    }

    fn class_at(&self, term: TermId, level: u32) -> ClassId {
        let mut class = self.refinement.class(term);
        while self.births[class.index()].level > level {
            class = self.births[class.index()].parent;
        }
        class
    }

    /// The first level at which two terms are in different classes.
    fn parting(&self, (left, right): (TermId, TermId)) -> u32 {
        let mut a = self.refinement.class(left);
        let mut b = self.refinement.class(right);
        let mut level = 0;
        while a != b {
            let younger = if a > b { &mut a } else { &mut b };
            Birth { level, parent: *younger } = self.births[younger.index()];
        }
        level
    }
}

impl Attacker for Splits<'_> {
    type Position = TermId;
    type Key = (ClassId, ClassId);

    fn key(&self, pair: (TermId, TermId)) -> Self::Key {
        let level = self.parting(pair);
        (self.class_at(pair.0, level), self.class_at(pair.1, level))
    }

    /// Finds a move to a class, one level below the parting, that the other side cannot match. It takes one
    /// with the fewest answers, since that gives the smallest formula.
    fn attack(&mut self, pair: (TermId, TermId)) -> Attack<TermId> {
        let below = self.parting(pair) - 1;
        let moves = |term| -> BTreeMap<_, _> {
            self.refinement
                .moves(term)
                .map(|(action, next)| ((action, self.class_at(next, below)), next))
                .collect()
        };
        let left = moves(pair.0);
        let right = moves(pair.1);
        let attacks = [(Side::Left, &left, &right), (Side::Right, &right, &left)].into_iter().flat_map(
            |(side, own, other)| {
                own.iter().filter(|(step, _)| !other.contains_key(step)).map(
                    move |(&(action, _), &target)| {
                        let answers = other
                            .range((action, ClassId(0))..=(action, ClassId(u32::MAX)))
                            .map(|answer| *answer.1);
                        Attack { side, action, target, answers: answers.collect() }
                    },
                )
            },
        );
        attacks
            .min_by_key(|attack| attack.answers.len())
            .expect("terms that part at a level differ in a move")
    }
}
