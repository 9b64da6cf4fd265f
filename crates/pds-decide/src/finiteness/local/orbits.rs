//! Where popping copies of a pile leads.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{Budget, Exhausted, StateId, SymbolId};
use pds_summaries::internal::Flow;

pub(super) struct Orbits<'a> {
    flow: &'a Flow<'a>,
    pile: &'a [SymbolId],
    after_one_copy: BTreeMap<StateId, Vec<StateId>>,
}

/// What popping copies of the pile can lead to. `states` are all that any number of copies lead to. `period`
/// is the fewest copies that lead back to the start, if some do.
pub(super) struct Orbit {
    pub states: Vec<StateId>,
    pub period: Option<usize>,
}

impl<'a> Orbits<'a> {
    pub fn new(flow: &'a Flow<'a>, pile: &'a [SymbolId]) -> Self {
        Self { flow, pile, after_one_copy: BTreeMap::new() }
    }

    pub fn of(&mut self, from: &[StateId], budget: &Budget) -> Result<Orbit, Exhausted> {
        let mut all = BTreeSet::from_iter(from.iter().copied());
        let mut new = from.to_vec();
        let mut period = None;
        let mut copies = 0;
        while !new.is_empty() {
            new = self.flow.after(&new, self.pile, budget)?;
            copies += 1;
            period = period.or(new.iter().any(|state| from.contains(state)).then_some(copies));
            new.retain(|&state| all.insert(state));
        }
        Ok(Orbit { states: all.into_iter().collect(), period })
    }

    /// Gives the fewest copies of the pile that lead from a state back to it. It gives `None` if there is no
    /// such run, or if the run is silent.
    pub fn reading_period(&mut self, state: StateId, budget: &Budget) -> Result<Option<usize>, Exhausted> {
        let mut seen = BTreeSet::new();
        let mut new = vec![state];
        let mut is_silent = true;
        for copies in 1.. {
            let mut next = Vec::new();
            for from in new {
                is_silent = is_silent && self.silent_exit(from, budget)?.is_some();
                if !self.after_one_copy.contains_key(&from) {
                    self.after_one_copy.insert(from, self.flow.after(&[from], self.pile, budget)?);
                }
                budget.spend(4 + 2 * self.after_one_copy[&from].len())?;
                next.extend(self.after_one_copy[&from].iter().filter(|&&to| seen.insert(to)));
            }
            if seen.contains(&state) {
                return Ok((!is_silent).then_some(copies));
            } else if next.is_empty() {
                break;
            }
            new = next;
        }
        Ok(None)
    }

    /// The state in which a silent run pops one copy, if one does.
    pub fn silent_exit(&self, state: StateId, budget: &Budget) -> Result<Option<StateId>, Exhausted> {
        let (exit, rest) = self.flow.system().pop_silently(state, self.pile);
        budget.spend(2 + 2 * (self.pile.len() - rest.len()))?;
        Ok(rest.is_empty().then_some(exit))
    }

    /// Gives those of `states` that can be reached through a cycle of silent pops. Popping a copy must never
    /// lead out of `states`. With silent choices, `quiet` has the runs that read nothing but their mark.
    pub fn on_silent_cycles(
        &self,
        states: &[StateId],
        quiet: Option<&Flow<'_>>,
        budget: &Budget,
    ) -> Result<Vec<StateId>, Exhausted> {
        let mut exits = BTreeMap::new();
        for &state in states {
            exits.insert(
                state,
                match quiet {
                    Some(quiet) => quiet.after(&[state], self.pile, budget)?,
                    None => Vec::from_iter(self.silent_exit(state, budget)?),
                },
            );
        }
        // Each round keeps the states that one more silent pop leads to. When the set stops shrinking, its
        // states can be reached by any number of pops, and so through a cycle.
        let mut left: BTreeSet<StateId> = states.iter().copied().collect();
        loop {
            budget.spend(left.iter().map(|state| 4 + exits[state].len()).sum())?;
            let next: BTreeSet<StateId> = left.iter().flat_map(|state| &exits[state]).copied().collect();
            if next.len() == left.len() {
                return Ok(next.into_iter().collect());
            }
            left = next;
        }
    }
}
