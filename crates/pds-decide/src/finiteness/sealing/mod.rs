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
mod shortcuts;
mod sorting;

use std::cell::OnceCell;

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Configuration, Exhausted, HeadId, System};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{Nesting, TermRules};
use pds_verify::version4::Shortcuts;
use pds_verify::{Certificate, Proof, version2};

use self::seals::seals;
use self::shortcuts::{Shortened, shorten};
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

/// Holds the system with shortcuts and its compiled rules, which the games borrow from turn to turn.
#[derive(Default)]
pub(crate) struct ShortcutStore<'a> {
    shortened: OnceCell<Option<Shortened>>,
    compiled: OnceCell<(TermRules<'a>, Nesting)>,
}

/// The stage that tries sealing. If the budget cuts it short, its next turn goes on from there.
pub(crate) struct Sealing<'a> {
    rules: &'a TermRules<'a>,
    nesting: &'a Nesting,
    store: &'a ShortcutStore<'a>,
    needs_proof: bool,
    /// The heads of the growing part, once they are known.
    open: Option<FixedBitSet>,
    sorting: Option<Sorting<'a>>,
}

impl<'a> Sealing<'a> {
    pub fn new(
        rules: &'a TermRules<'a>,
        nesting: &'a Nesting,
        store: &'a ShortcutStore<'a>,
        needs_proof: bool,
    ) -> Self {
        Self { rules, nesting, store, needs_proof, open: None, sorting: None }
    }

    /// Does its work only while most terms of `refinement` lie behind the seals. Otherwise the growing part
    /// is what makes the system hard, and the small system would be no easier.
    pub fn take_turn(
        &mut self,
        refinement: &Refinement<'_>,
        decide_small: DecideSmall,
        budget: &Budget,
    ) -> Result<Turn<Sealed>, Exhausted> {
        let open = match &mut self.open {
            Some(open) => open,
            unknown => {
                let seals = seals(self.rules, self.nesting, budget)?;
                if is_small(self.rules.system(), &seals.sealed, budget)? {
                    return Ok(Turn::Over);
                }
                unknown.insert(seals.open)
            }
        };
        let terms = refinement.terms();
        budget.spend(terms.count())?;
        if 2 * terms.all().filter(|&term| open.contains(terms.head(term).index())).count() > terms.count() {
            return Ok(Turn::CutShort);
        }
        self.decide(decide_small, budget).map(Turn::Found)
    }

    fn decide(&mut self, decide_small: DecideSmall, budget: &Budget) -> Result<Sealed, Exhausted> {
        let (rules, nesting) = self.with_shortcuts(budget)?;
        let sorting = match &mut self.sorting {
            Some(sorting) => sorting,
            empty => empty.insert(Sorting::new(rules, seals(rules, nesting, budget)?, self.needs_proof)),
        };
        let (verdict, proof) = sorting.decide(nesting, decide_small, budget)?;
        let certificate = |sealed: version2::Sealed| {
            let proof = match self.store.shortened.get().and_then(Option::as_ref) {
                Some(Shortened { sinks, .. }) => {
                    Proof::Shortcuts(Shortcuts { sinks: sinks.clone(), sealed }.into())
                }
                None => Proof::Sealed(sealed.into()),
            };
            Certificate::new(self.rules.system(), proof)
        };
        Ok(Sealed { verdict, certificate: proof.map(certificate) })
    }

    /// The rules of the system with shortcuts, or of the system itself if it has none.
    fn with_shortcuts(&self, budget: &Budget) -> Result<(&'a TermRules<'a>, &'a Nesting), Exhausted> {
        let store = self.store;
        if store.shortened.get().is_none() {
            _ = store.shortened.set(shorten(self.rules, budget)?);
        }
        let Some(Some(shortened)) = store.shortened.get() else { return Ok((self.rules, self.nesting)) };
        if store.compiled.get().is_none() {
            let rules = TermRules::new(&shortened.system, budget)?;
            let nesting = Nesting::new(&rules, budget)?;
            _ = store.compiled.set((rules, nesting));
        }
        let (rules, nesting) = store.compiled.get().expect("it has just been set");
        Ok((rules, nesting))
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
        let mut with_shortcuts = 0;
        for_seeds(3000, |rng| {
            let system = if rng.bool() { with_handovers(rng) } else { Shape::STANDARD.system(rng) };
            let budget = Budget::default().with_work(20_000_000);
            let rules = TermRules::new(&system, &budget).unwrap();
            let nesting = Nesting::new(&rules, &budget).unwrap();
            let store = ShortcutStore::default();
            let has_seals = !seals(&rules, &nesting, &budget).unwrap().sealed.is_empty();
            let Some(Ok(Sealed { verdict: sealed, certificate })) = has_seals.then(|| {
                Sealing::new(&rules, &nesting, &store, true)
                    .decide(crate::finiteness::strategy::decide_small, &budget)
            }) else {
                return;
            };
            let direct = Options::default().without_sealing().check(&system, &Budget::default());
            assert_eq!(
                std::mem::discriminant(&sealed),
                std::mem::discriminant(&direct),
                "{}",
                system.automaton()
            );
            let certificate = certificate.unwrap();
            with_shortcuts += usize::from(matches!(certificate.proof(), Proof::Shortcuts(_)));
            let proved = pds_verify::verify(&system, &certificate, &Budget::default()).unwrap();
            assert_eq!(proved == pds_verify::Proved::Finite, matches!(direct, Verdict::Finite(_)));
            applied[usize::from(matches!(direct, Verdict::Infinite(_)))] +=
                usize::from(!nesting.is_bounded());
        });
        pds_testkit::assert_covered!(
            applied.iter().all(|&count| count > 50) && with_shortcuts > 10,
            "sealing applied too seldom: {applied:?}, {with_shortcuts}"
        );
    }
}
