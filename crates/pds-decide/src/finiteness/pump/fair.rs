//! The search that leaves out no pump, and so ends on every infinite system.
//!
//! Round N takes each head and base that N hops from the start lead to, each pile that N more hops grow under that head,
//! and each exit of the head. It tests them all at the levels 1, 2, 4 and so on, up to N. An infinite system has a
//! candidate that passes at every level which is high enough, so some round finds it. The manual has the proof.

use pds_core::{Budget, Exhausted, HeadId, SymbolId};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::TermRules;
use rustc_hash::FxHashSet;

use super::candidate::Candidate;
use super::cycles::Hop;
use super::path::Path;
use super::words;
use crate::Pump;
use crate::turns::Turn;

/// A round that is cut short starts again in the next turn. Allowances double, so each round is finished in the end.
#[derive(Default)]
pub(crate) struct FairSearch {
    rounds_done: usize,
}

impl FairSearch {
    /// Works until the budget runs out. The search is over if the system turns out to be finite.
    pub fn take_turn(&mut self, rules: &TermRules<'_>, budget: &Budget) -> Result<Turn<Pump>, Exhausted> {
        loop {
            let round = self.rounds_done + 1;
            let mut refinement = Refinement::with_origins(rules);
            while refinement.level() < 1 << round.ilog2() {
                if refinement.round(budget)? {
                    return Ok(Turn::Over);
                }
                if refinement.level().is_power_of_two() {
                    refinement.explore(budget)?;
                    if let Some(pump) = test_all(&refinement, round, budget)? {
                        return Ok(Turn::Found(pump));
                    }
                }
            }
            self.rounds_done = round;
        }
    }
}

fn test_all(
    refinement: &Refinement<'_>,
    most_hops: usize,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    let rules = refinement.rules();
    for (head, stem) in ways(None, most_hops, rules, budget)? {
        if rules.exits(head).is_empty() {
            continue;
        }
        for (_, cycle) in ways(Some(head), most_hops, rules, budget)?.iter().filter(|&&(end, _)| end == head)
        {
            for &exit in rules.exits(head) {
                let (path, repeat) = Path::with_cycle(&stem, cycle);
                if let Some(candidate) = Candidate::new(path, repeat, exit, refinement, budget)?
                    && let Some(found) = candidate.test(refinement, u64::MAX, budget)?
                {
                    return budget
                        .beyond_allowance(|| words::pump(candidate, found, refinement, budget))
                        .map(Some);
                }
            }
        }
    }
    Ok(None)
}

/// The ways of up to `most_hops` from a head, or from the initial configuration, each with the head at its end. Of the
/// ways that end in the same head on the same stack, only a shortest one is listed.
fn ways(
    start: Option<HeadId>,
    most_hops: usize,
    rules: &TermRules<'_>,
    budget: &Budget,
) -> Result<Vec<(HeadId, Vec<Hop>)>, Exhausted> {
    let mut all = Vec::new();
    let mut seen = FxHashSet::default();
    let mut newest: Vec<(Vec<Hop>, Vec<SymbolId>)> = vec![Default::default()];
    for _ in 0..most_hops {
        for (hops, stack) in std::mem::take(&mut newest) {
            let from = hops.last().map(|hop| hop.head).or(start);
            let program = from.map_or_else(|| rules.root_program(), |head| rules.program(head));
            for ((head, _), node) in program.nodes().zip(0..) {
                let place = rules.place(from, node as usize);
                budget.spend(32 + 2 * (hops.len() + stack.len() + place.push.len()))?;
                let stack = [&place.push[place.position + 1..], &stack].concat();
                if seen.insert((head, stack.clone())) {
                    let hops = [&hops[..], &[Hop { head, node }]].concat();
                    all.push((head, hops.clone()));
                    newest.push((hops, stack));
                }
            }
        }
    }
    Ok(all)
}

#[cfg(test)]
mod tests {
    use pds_testkit::{Shape, assert_covered, for_seeds};
    use pds_verify::{Proved, verify};

    use super::*;
    use crate::evidence::certificates;
    use crate::{Verdict, check};

    #[test]
    fn alone_it_gives_the_verdicts_of_all_other_searches() {
        let (mut infinite, mut unfinished) = (0, 0);
        for_seeds(1500, |rng| {
            let system = if rng.bool() { Shape::TINY } else { Shape::NORMAL }.system(rng);
            let unlimited = Budget::default();
            let rules = TermRules::new(&system, &unlimited).unwrap();
            let expected = check(&system, &unlimited);
            match FairSearch::default().take_turn(&rules, &Budget::default().with_work(1 << 24)) {
                Ok(Turn::Found(pump)) => {
                    assert!(matches!(expected, Verdict::Infinite(_)));
                    assert_eq!(
                        verify(&system, &certificates::pump(&system, &pump), &unlimited),
                        Ok(Proved::Infinite)
                    );
                    infinite += 1;
                }
                Ok(_) => assert!(matches!(expected, Verdict::Finite(_))),
                Err(_) => unfinished += usize::from(matches!(expected, Verdict::Infinite(_))),
            }
        });
        assert_covered!(
            infinite > 100 && 50 * unfinished < infinite,
            "{infinite} pumps, {unfinished} unfinished"
        );
    }
}
