//! Sealing, which decides systems in which a small growing part hands over to a huge finite one.
//!
//! A head that the growing part enters is *sealed* if it meets three conditions:
//!
//! - Its own nesting is bounded, so it has finitely many classes.
//! - Its exits expose only dead ends there, so it behaves the same wherever it is entered.
//! - No unsealed head has its set of actions, so it is bisimilar to nothing unsealed.
//!
//! Such a head can be replaced by one marker for its class. That leaves a small system, which is finite
//! exactly if the original is.

mod seals;
mod sorting;

use pds_core::{Budget, Configuration, Exhausted, HeadId, System};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{Nesting, TermRules};
use pds_verify::Certificate;

use self::seals::seals;
use self::sorting::Sorting;
use crate::Verdict;
use crate::tuning::sealing::SMALL_WORK;
use crate::turns::Turn;

/// Decides the small system, with a certificate if the flag is set. The strategy passes this in, so that sealing need
/// not know of the strategy.
pub(crate) type DecideSmall = fn(&pds_core::System, bool, &Budget) -> Verdict;

pub(crate) struct Sealed {
    /// The verdict on the small system, which holds for the whole one too.
    pub verdict: Verdict,
    /// The certificate for the whole system, if one was asked for.
    pub certificate: Option<Certificate>,
}

/// The stage that tries sealing. If the budget cuts it short, its next turn goes on from there.
pub(crate) struct Sealing<'a> {
    rules: &'a TermRules<'a>,
    nesting: &'a Nesting,
    needs_proof: bool,
    sorting: Option<Sorting<'a>>,
}

impl<'a> Sealing<'a> {
    pub fn new(rules: &'a TermRules<'a>, nesting: &'a Nesting, needs_proof: bool) -> Self {
        Self { rules, nesting, needs_proof, sorting: None }
    }

    /// Does its work only while most terms of `refinement` lie behind the seals. Otherwise the growing part
    /// is what makes the system hard, and the small system would be no easier.
    pub fn take_turn(
        &mut self,
        refinement: &Refinement<'_>,
        decide_small: DecideSmall,
        budget: &Budget,
    ) -> Result<Turn<Sealed>, Exhausted> {
        let sorting = match &mut self.sorting {
            Some(sorting) => sorting,
            empty => {
                let seals = seals(self.rules, self.nesting, budget)?;
                if is_small(self.rules.system(), &seals.sealed, budget)? {
                    return Ok(Turn::Over);
                }
                empty.insert(Sorting::new(self.rules, seals, self.needs_proof))
            }
        };
        let terms = refinement.terms();
        budget.spend(terms.count())?;
        let open = terms.all().filter(|&term| sorting.open.contains(terms.head(term).index()));
        if 2 * open.count() > terms.count() {
            return Ok(Turn::CutShort);
        }
        sorting.decide(self.nesting, decide_small, budget).map(Turn::Found)
    }
}

/// Whether all that lies behind these heads is quickly refined, so that it is not what is hard.
fn is_small(system: &System, heads: &[HeadId], budget: &Budget) -> Result<bool, Exhausted> {
    let roots =
        heads.iter().map(|&head| system.head(head)).map(|(state, top)| Configuration::new(state, [top]));
    let refined = budget.attempt(SMALL_WORK, || {
        let rules = TermRules::from_roots(system, roots.collect(), budget)?;
        let mut refinement = Refinement::new(&rules);
        while !heads.is_empty() && !refinement.round(budget)? {}
        Ok(())
    });
    Ok(refined?.is_some())
}

#[cfg(test)]
mod tests {
    use pds_testkit::{Shape, for_seeds};

    use super::*;
    use crate::Options;

    /// A growing part that hands over to random parts with other actions. Half of the time it is a
    /// counter that shows only if the parts entered at zero and above zero differ.
    fn with_handovers(rng: &mut pds_testkit::Rng) -> System {
        let outer = match rng.bool() {
            true => Shape { silent: 0, ..Shape::TINY }.system(rng).automaton().to_string(),
            false => "init q0 Z\nq0 Z -a-> q0 A Z\nq0 A -a-> q0 A A\nq0 A -a-> q0\n".to_owned(),
        };
        let inner = Shape::TINY.system(rng).automaton().to_string();
        let inner: String = inner
            .lines()
            .skip(1)
            .map(|rule| rule.replace('q', "i").replace("-a", "-x").replace("-b", "-y") + "\n")
            .collect();
        let handover =
            |top: &str| format!("q0 {top} -go-> i{} {} Floor\n", rng.usize(..2), ["Z", "A"][rng.usize(..2)]);
        (outer + &inner + &["Z", "A"].map(handover).concat()).parse().unwrap()
    }

    #[test]
    fn sealing_never_changes_a_verdict_and_its_certificate_is_valid() {
        let mut applied = [0, 0];
        for_seeds(3000, |rng| {
            let system = if rng.bool() { with_handovers(rng) } else { Shape::STANDARD.system(rng) };
            let budget = Budget::default().with_work(20_000_000);
            let rules = TermRules::new(&system, &budget).unwrap();
            let nesting = Nesting::new(&rules, &budget).unwrap();
            let mut sorting = Sorting::new(&rules, seals(&rules, &nesting, &budget).unwrap(), true);
            let Some(Ok(Sealed { verdict: sealed, certificate })) = (!sorting.heads.is_empty())
                .then(|| sorting.decide(&nesting, crate::strategy::decide_small, &budget))
            else {
                return;
            };
            let direct = Options::default().without_sealing().check(&system, &Budget::default());
            assert_eq!(
                std::mem::discriminant(&sealed),
                std::mem::discriminant(&direct),
                "{}",
                system.automaton()
            );
            let proved = pds_verify::verify(&system, &certificate.unwrap(), &Budget::default()).unwrap();
            assert_eq!(proved == pds_verify::Proved::Finite, matches!(direct, Verdict::Finite(_)));
            applied[usize::from(matches!(direct, Verdict::Infinite(_)))] +=
                usize::from(!nesting.is_bounded());
        });
        pds_testkit::assert_covered!(
            applied.iter().all(|&count| count > 50),
            "sealing applied too seldom: {applied:?}"
        );
    }
}
