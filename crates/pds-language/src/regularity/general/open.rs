//! The part of a grammar that one variable needs, for the tests that solve it again and again.

use std::sync::Arc;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::{Body, Cfg, Edge};
use super::linear::Equations;
use super::table::MinimalDfa;

impl Equations {
    /// What `root` reaches, with `root` as the start. A variable that is known loses its productions.
    pub(super) fn part_of(&self, root: usize, budget: &Budget) -> Result<Self, Exhausted> {
        let members = self.cfg.reached(root, |variable| self.known[variable].is_none());
        budget.spend(64 * members.len())?;
        let numbers: FxHashMap<usize, usize> = members.iter().copied().zip(0..).collect();
        let productions = members.iter().map(|&member| match self.known[member] {
            Some(_) => Vec::new(),
            None => self
                .cfg
                .productions(member)
                .iter()
                .map(|body| body.renamed(|_, used| numbers[&used]))
                .collect(),
        });
        let known = members.iter().map(|&member| self.known[member].clone()).collect();
        Ok(Self { known, ..Self::new(Cfg::new(productions.collect()), budget)? })
    }
}

/// Equations in which some uses of variables were replaced by *stand-ins*, whose languages can be set.
pub(super) struct Cut {
    pub equations: Equations,
    /// The variables that have a stand-in.
    pub replaced: Vec<usize>,
    first_stand_in: usize,
}

impl Cut {
    /// Each stand-in starts with the empty language.
    pub fn new(
        whole: &Equations,
        is_replaced: impl Fn(Edge) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let count = whole.cfg.variables();
        let mut replaced = Vec::new();
        let mut productions: Vec<Vec<Body>> = vec![Vec::new(); 2 * count];
        for (from, body) in whole.cfg.bodies() {
            productions[from].push(body.renamed(|position, to| {
                let left = body[..position].first().copied();
                let right = body.get(position + 1).copied();
                if !is_replaced(Edge { from, to, left, right }) {
                    return to;
                }
                replaced.push(to);
                count + to
            }));
        }
        replaced.sort_unstable();
        replaced.dedup();
        let mut known = whole.known.clone();
        known.resize(2 * count, Some(Arc::new(MinimalDfa::empty())));
        let equations = Equations { known, ..Equations::new(Cfg::new(productions), budget)? };
        Ok(Self { equations, replaced, first_stand_in: count })
    }

    /// One language for each of `replaced`.
    pub fn assume(&mut self, languages: &[Arc<MinimalDfa>]) {
        for (variable, language) in self.replaced.iter().zip(languages) {
            self.equations.known[self.first_stand_in + variable] = Some(language.clone());
        }
    }
}
