//! Automata with any silent steps.
//!
//! Whether such a system is finite is an open problem. Refinement ends exactly if it is, two counts prove most
//! infinite systems infinite, and marking the choices can prove a system finite whose quotient is too large. The
//! three take turns.

mod compare;
mod counted;
mod counting;
mod difference;
mod formulas;
mod levels;
mod marking;

use std::sync::OnceLock;

use pds_core::internal::Marking;
use pds_core::{ActionId, Automaton, Budget, Exhausted, System};
use pds_quotient::Cause;
use pds_verify::{Certificate, Proof};

pub use self::compare::{ChoicesComparison, compare_with_choices};
pub(crate) use self::counted::CountedLevels;
use self::marking::{MarkedSystem, MarkingTests};
use crate::evidence::certificates;
use crate::evidence::witness::Grounds;
use crate::tuning::choices::{
    ALLOWANCE_FOR_A_RULE, COUNTING_SHARE_IN_AN_EXPLOSION, FIRST_ALLOWANCE, FIRST_TURN_FOR_MARKING,
    MARKING_SHARE, TURNS_FOR_MARKING,
};
use crate::tuning::counting::PATIENCE;
use crate::turns::allowances;
use crate::{Finite, Infinite, Method, Options, Pump, Verdict};

/// The verdict on an automaton with silent choices.
#[derive(Clone, Debug)]
pub struct ChoicesVerdict {
    automaton: Automaton,
    label: String,
    verdict: Verdict,
    marking: Marking,
    /// This is only made when it is asked for, since making it takes as long as reading the file did.
    marked: OnceLock<MarkedSystem>,
}

impl ChoicesVerdict {
    /// The verdict on the automaton itself. A quotient may have silent steps.
    pub fn verdict(&self) -> &Verdict {
        &self.verdict
    }

    /// The automaton, whose ids a pump and the examples of a quotient use.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// A system with the same ids, in which the silent choices read a new action, and that action.
    pub fn marked(&self) -> (&System, ActionId) {
        let marked =
            self.marked.get_or_init(|| MarkedSystem::new(&self.automaton, self.marking, &self.label));
        (&marked.system, marked.mark)
    }
}

/// Decides an automaton that may have silent choices. The silent steps of its quotient get `label`, primed if that is
/// an action already.
///
/// This ends on every finite system and on most infinite ones, so the budget should have a limit.
///
/// # Errors
/// If the budget runs out before any test begins.
pub fn check_with_choices(
    automaton: &Automaton,
    label: &str,
    options: &Options,
    budget: &Budget,
) -> Result<ChoicesVerdict, Exhausted> {
    let counted = CountedLevels::new(automaton, label, budget)?;
    let label = counted.levels.label.clone();
    let mut search = Search { options, counted, marking_tests: None, known_finite: None };
    let (verdict, marking) = search.run(budget).unwrap_or_else(|cause| {
        let stopped = search.counted.levels.refinement.stopped(cause);
        match search.known_finite.take() {
            Some((finite, marking)) => {
                (Verdict::Finite(Finite { quotient: Err(stopped), ..finite }), marking)
            }
            None => (Verdict::Unknown(stopped), Marking::Competing),
        }
    });
    drop(search);
    Ok(ChoicesVerdict { automaton: automaton.clone(), label, verdict, marking, marked: OnceLock::new() })
}

fn new_action(label: &str, automata: &[&Automaton]) -> String {
    let mut name = label.to_owned();
    while automata.iter().any(|automaton| automaton.action(&name).is_some()) {
        name.push('\'');
    }
    name
}

/// Lists the turns. Each has an allowance for refinement and counting, and one for the marking tests if they
/// take part in that turn.
fn turns(automata: &[&Automaton]) -> impl Iterator<Item = (u64, Option<u64>)> + use<> {
    let rules: usize = automata.iter().map(|automaton| automaton.rules().len()).sum();
    let allowances = allowances(FIRST_ALLOWANCE + ALLOWANCE_FOR_A_RULE * rules as u64);
    allowances.enumerate().map(|(turn, allowance)| {
        let marks = turn >= FIRST_TURN_FOR_MARKING && turn.is_multiple_of(TURNS_FOR_MARKING);
        (allowance, marks.then_some(allowance / MARKING_SHARE))
    })
}

struct Search<'a> {
    options: &'a Options,
    counted: CountedLevels<'a>,
    marking_tests: Option<MarkingTests<'a>>,
    /// A verdict that still lacks its quotient. It is the answer if a limit is reached.
    known_finite: Option<(Finite, Marking)>,
}

impl Search<'_> {
    fn run(&mut self, budget: &Budget) -> Result<(Verdict, Marking), Cause> {
        for (allowance, for_marking) in turns(&self.counted.levels.automata) {
            budget.attempt(allowance, || self.counted.refine(self.options.most_classes(), budget))?;
            if self.counted.is_stable() && !self.has_too_many_classes() {
                return Ok((self.finite(budget)?, Marking::Competing));
            }
            if self.known_finite.is_none()
                && let Some(pump) = self.count(allowance, budget)?
            {
                return Ok((self.infinite(pump), Marking::Competing));
            }
            if let Some(allowance) = for_marking.or(self.has_too_many_classes().then_some(allowance))
                && let Some(found) = self.mark(allowance, budget)?
            {
                return Ok(found);
            }
            if self.has_too_many_classes() {
                return Err(Cause::TooManyClasses);
            }
            if self.known_finite.is_some() && self.options.wanted_quotient().is_none() && allowance > PATIENCE
            {
                return Err(Exhausted::Work.into());
            }
        }
        unreachable!("there is always a next allowance")
    }

    fn has_too_many_classes(&self) -> bool {
        self.counted.classes() > self.options.most_classes()
    }

    fn count(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Pump>, Exhausted> {
        let share = if self.counted.is_exploding { COUNTING_SHARE_IN_AN_EXPLOSION } else { 1 };
        self.counted.count(allowance.saturating_mul(share), budget)
    }

    fn mark(&mut self, allowance: u64, budget: &Budget) -> Result<Option<(Verdict, Marking)>, Exhausted> {
        let tests = match &mut self.marking_tests {
            Some(tests) => tests,
            none => none.insert(MarkingTests::new(
                self.counted.levels.automata[0],
                &self.counted.levels.label,
                budget,
            )?),
        };
        Ok(match tests.take_turn(self.options, allowance, budget)? {
            Some((Verdict::Finite(finite), marking)) if finite.quotient.is_err() => {
                self.counted.stop_counting();
                self.known_finite = Some((finite, marking));
                None
            }
            other => other,
        })
    }

    fn finite(&mut self, budget: &Budget) -> Result<Verdict, Exhausted> {
        self.counted.stop_counting();
        let method = Method::Refinement;
        match self.counted.levels.finish(self.options.wants_certificate(), budget) {
            Ok((quotient, table)) => {
                let certificate = table.map(|table| {
                    Certificate::for_automata(&self.counted.levels.automata, Proof::WeakTable(table.into()))
                });
                Ok(Verdict::Finite(Finite { method, quotient: Ok(quotient.into()), certificate }))
            }
            Err(limit) if self.options.wants_certificate() => Err(limit),
            Err(limit) => Ok(Verdict::Finite(Finite {
                method,
                quotient: Err(self.counted.levels.refinement.stopped(limit)),
                certificate: None,
            })),
        }
    }

    fn infinite(&self, pump: Pump) -> Verdict {
        let certificate = match &pump.grounds {
            Grounds::Count(count) if self.options.wants_certificate() => {
                Some(certificates::count(self.counted.levels.automata[0], &pump, count))
            }
            _ => None,
        };
        Verdict::Infinite(Infinite { method: Method::Pump, pump: pump.into(), certificate })
    }
}
