//! Looks for five words that show a variable not to be regular.

use std::collections::hash_map::Entry;

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::candidates;
use super::cfg::{Cfg, Shortest};
use super::cycles::{self, Paths, Sides};
use super::five_words::Tester;
use super::linear::Equations;
use crate::Witness;

/// How many cycles the quick search tests.
const QUICK_TESTS: usize = 12;
/// How many cycles of one variable are tried. The first is mostly enough, so it is sought by itself, which is
/// much quicker.
const CYCLES: usize = 4;

#[derive(Clone, Debug)]
pub(crate) struct Refutation {
    pub witness: Witness,
    /// The variable whose cycle gave u and v.
    pub nesting: usize,
}

#[derive(Clone, Debug)]
pub(super) struct Refuter {
    tester: Tester,
    shortest: Shortest,
    /// The variables that lead to one that embeds itself.
    useful: FixedBitSet,
    /// The cycles that have been found, by their variable and by how many were asked for.
    cycles: FxHashMap<(usize, usize), Vec<Sides>>,
}

impl Refuter {
    pub fn new(Equations { cfg, recursion, .. }: &Equations, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self {
            tester: Tester::new(cfg, budget)?,
            shortest: cfg.shortest(|_| true, budget)?,
            useful: cfg.reaching((0..cfg.variables()).filter(|&one| recursion.embeds(one)), |_| true),
            cycles: FxHashMap::default(),
        })
    }

    /// Tries the short cycles of the nearest variables that are `named`. The variables of an automaton have
    /// no names. There it tries the shortest random derivations, which make witnesses that are easier to
    /// read.
    pub fn quickly(
        &mut self,
        Equations { cfg, recursion, known }: &Equations,
        root: usize,
        named: &FixedBitSet,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Exhausted> {
        if named.is_clear() {
            return self.by_drawing(cfg, root, QUICK_TESTS, budget);
        }
        let mut contexts = Paths::new(cfg, &self.shortest, root);
        let mut tests = 0;
        let mut seen = FixedBitSet::with_capacity(cfg.variables());
        while let Some((context, length, nesting)) = contexts.pop().filter(|_| tests < QUICK_TESTS) {
            budget.spend(16)?;
            if seen.put(nesting) || known[nesting].is_some() {
                continue;
            }
            contexts.extend(context, length, |to| self.useful[to] && !seen[to]);
            if !named[nesting] || !recursion.embeds(nesting) {
                continue;
            }
            let Some(y) = cycles::short_word(nesting, &self.shortest) else { continue };
            let [x, z] = contexts.sides(context);
            for (tried, count) in [(0, 1), (1, CYCLES)] {
                let own = match self.cycles.entry((nesting, count)) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(new) => {
                        new.insert(cycles::of(cfg, recursion, &self.shortest, nesting, count, budget)?)
                    }
                };
                for [u, v] in own.iter().skip(tried) {
                    tests += 1;
                    let words = [&x, u, &y, v, &z].map(Vec::clone);
                    if let Some(witness) = self.tester.by_bounds(cfg, root, words, budget)? {
                        return Ok(Some(Refutation { witness, nesting }));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Tries many random derivations, with both tests.
    pub fn thoroughly(
        &self,
        Equations { cfg, .. }: &Equations,
        root: usize,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Exhausted> {
        self.by_drawing(cfg, root, usize::MAX, budget)
    }

    fn by_drawing(
        &self,
        cfg: &Cfg,
        root: usize,
        most: usize,
        budget: &Budget,
    ) -> Result<Option<Refutation>, Exhausted> {
        let mut candidates = candidates::draw(cfg, root, &self.shortest, &self.useful, budget)?;
        candidates.truncate(most);
        for test in [Tester::by_bounds, Tester::by_weights] {
            for candidate in &candidates {
                if let Some(witness) = test(&self.tester, cfg, root, candidate.words.clone(), budget)? {
                    return Ok(Some(Refutation { witness, nesting: candidate.nesting }));
                }
            }
        }
        Ok(None)
    }
}
