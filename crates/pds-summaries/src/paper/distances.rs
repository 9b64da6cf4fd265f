//! The paper's Dist, reachability, and the constant B of the lemma `can pop fast`.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::collections::hash_map::Entry;

use num_bigint::BigUint;
use pds_core::{Budget, Configuration, Exhausted, StateId, SymbolId, System};
use rustc_hash::FxHashMap;

use crate::on_system::pop_runs::PopRuns;

/// A head on the way to the goal, with the number of symbols that must still be left under it.
type HeadAtDepth = (StateId, SymbolId, usize);

/// Shortest runs between standard configurations, counted in actions.
///
/// ```
/// use pds_core::{Budget, Configuration, System};
/// use pds_summaries::Distances;
///
/// let system: System = "init p B\np B -a-> p A A\np A -a-> p".parse()?;
/// let (start, budget) = (system.initial(), Budget::default());
/// let empty = Configuration::new(start.state(), []);
/// assert_eq!(Distances::new(&system, &budget)?.dist(start, &empty, &budget)?, Some(3u8.into()));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug)]
pub struct Distances<'a> {
    system: &'a System,
    runs: PopRuns<BigUint>,
}

impl<'a> Distances<'a> {
    /// Finds the shortest run for each exit of each head.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(system: &'a System, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self { system, runs: PopRuns::of_all_heads(system, budget)? })
    }

    /// The fewest actions on a run from one configuration to the other, or `None` if there is no run.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn dist(
        &self,
        from: &Configuration,
        to: &Configuration,
        budget: &Budget,
    ) -> Result<Option<BigUint>, Exhausted> {
        let Some((&top, below)) = to.stack().split_first() else {
            let descent = self.runs.descend(self.system, from.state(), from.stack(), budget)?;
            return Ok(descent.length_to(to.state()).cloned());
        };
        let fits = |symbol: SymbolId, place: usize| below[place] == symbol;
        Ok(self.climb(from, below.len(), fits, budget)?.remove(&(to.state(), top, 0)))
    }

    /// Whether a run leads from the initial configuration to this one.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn is_reachable(&self, configuration: &Configuration, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.dist(self.system.initial(), configuration, budget)?.is_some())
    }

    /// The longest of the shortest runs that pop a symbol, stay on a level or push one symbol, and at
    /// least 1. For a system in normal form this is the paper's B: if `pα →* qβ`, then some such run
    /// has at most `(|α| + |β|) · B` actions.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn constant_b(&self, budget: &Budget) -> Result<BigUint, Exhausted> {
        let mut longest = BigUint::from(1u8);
        let automaton = self.system.automaton();
        let mut buried: Vec<_> =
            automaton.rules().filter_map(|rule| rule.push.get(1).copied()).map(Some).collect();
        buried.push(None);
        buried.sort_unstable();
        buried.dedup();
        for (state, top) in self.system.heads().map(|head| self.system.head(head)) {
            longest = self.runs.pops(self.system.fate(state, top)).map(|pop| pop.1).fold(longest, Ord::max);
            for &pushed in &buried {
                let reached = self.climb(
                    &Configuration::new(state, [top]),
                    1,
                    |symbol, _| Some(symbol) == pushed,
                    budget,
                )?;
                longest = reached.into_values().fold(longest, Ord::max);
            }
        }
        Ok(longest)
    }

    /// Dijkstra's algorithm on runs from `from` that leave up to `room` symbols under the head for
    /// good. `fits` says whether a symbol may be left at a place, counted from the top.
    fn climb(
        &self,
        from: &Configuration,
        room: usize,
        fits: impl Fn(SymbolId, usize) -> bool,
        budget: &Budget,
    ) -> Result<FxHashMap<HeadAtDepth, BigUint>, Exhausted> {
        let mut queue = BinaryHeap::new();
        let enter = |queue: &mut BinaryHeap<_>, so_far: &BigUint, state, word: &[SymbolId], room: usize| {
            let descent = self.runs.descend(self.system, state, word, budget)?;
            let mut room = Some(room);
            for (position, &top) in word.iter().enumerate().rev() {
                let Some(left) = room else { break };
                queue.extend(
                    descent
                        .at(position)
                        .map(|(state, length)| Reverse((so_far + length, (state, top, left)))),
                );
                room = left.checked_sub(1).filter(|&place| fits(top, place));
            }
            budget.spend(16 + word.len())
        };
        enter(&mut queue, &BigUint::ZERO, from.state(), from.stack(), room)?;
        let mut settled = FxHashMap::default();
        while let Some(Reverse((length, place @ (state, top, room)))) = queue.pop() {
            let Entry::Vacant(unsettled) = settled.entry(place) else { continue };
            for rule in self.system.rules(state, top) {
                let so_far = &length + u8::from(rule.action.is_some());
                enter(&mut queue, &so_far, rule.to, rule.push, room)?;
            }
            unsettled.insert(length);
        }
        Ok(settled)
    }
}
