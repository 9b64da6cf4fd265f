//! Compares two automata with silent choices.
//!
//! Refining the two together ends if they differ or if one is finite. Two equivalent infinite systems, or two with
//! too many cells, may still be settled as marked systems, or by their verdicts.

use pds_core::internal::Marking;
use pds_core::{Automaton, Budget, Exhausted};
use pds_quotient::internal::{WeakRefinement, saturate};
use pds_quotient::{Cause, Quotient};
use pds_verify::version2::Both;
use pds_verify::{Certificate, Proof};

use super::difference::{initial_classes, of_initial_classes, of_stray_class};
use super::levels::Levels;
use super::marking::MarkingTests;
use super::{new_action, turns};
use crate::evidence::certificates::weak_formula;
use crate::tuning::choices::LAST_ALLOWANCE_FOR_DEPTH;
use crate::turns::Turn;
use crate::{Comparison, Difference, Equivalence, Options, Side, Verdict};

/// Whether two automata with silent choices are weakly bisimilar.
#[derive(Clone, Debug)]
pub enum ChoicesComparison {
    /// As for any two systems. A formula has weak modalities.
    Compared(Box<Comparison>),
    /// They differ, since this side is infinite and the other is finite. With the proof, if one was asked for.
    OneIsInfinite(Side, Option<Box<Certificate>>),
}

/// Compares two automata that may have silent choices. Where a formula or a basis names a silent step, it is
/// `label`, primed if that is an action already.
///
/// This ends if they differ or one of them is finite. Otherwise it may not, so the budget should have a limit.
pub fn compare_with_choices(
    [left, right]: [&Automaton; 2],
    label: &str,
    options: &Options,
    budget: &Budget,
) -> ChoicesComparison {
    let automata = [left, right];
    let label = new_action(label, &automata);
    let comparison = match Levels::new(&automata, &label, budget) {
        Ok(mut levels) => match decide(&mut levels, options, budget) {
            Ok(found) => return found,
            // They do not agree up to the level that was reached, so that level must not be reported.
            Err(cause @ Cause::Exhausted(_)) if have_parted(&levels.refinement) => {
                Comparison::without_formula(cause.into(), options.wants_certificate())
            }
            Err(cause) => Equivalence::Unknown(levels.refinement.stopped(cause)).into(),
        },
        Err(limit) => Equivalence::Unknown(limit.into()).into(),
    };
    ChoicesComparison::Compared(comparison.into())
}

fn have_parted(refinement: &WeakRefinement) -> bool {
    let [left, right] = initial_classes(refinement.level());
    left != right
}

fn decide(levels: &mut Levels<'_>, options: &Options, budget: &Budget) -> Result<ChoicesComparison, Cause> {
    let mut by_marking = None;
    for (allowance, for_marking) in turns(&levels.automata) {
        let refinement = &mut levels.refinement;
        let refined = budget.attempt(allowance, || {
            while !refinement.is_stable() && !have_parted(refinement) {
                refinement.round(budget)?;
            }
            Ok(())
        })?;
        if have_parted(refinement) {
            let difference = of_initial_classes(levels, budget)?;
            return Ok(different(levels, difference, options));
        } else if refined.is_some() {
            return equivalent(levels, options, budget);
        } else if allowance >= LAST_ALLOWANCE_FOR_DEPTH
            && let Some(difference) = budget.attempt(allowance, || of_stray_class(levels, budget))?.flatten()
        {
            return Ok(different(levels, difference, options));
        } else if let Some(allowance) = for_marking {
            let by_marking = match &mut by_marking {
                Some(known) => known,
                none => none.insert(ByMarking::new(levels, budget)?),
            };
            if let Some(found) = by_marking.take_turn(options, allowance, budget)? {
                return Ok(found);
            }
        }
    }
    unreachable!("there is always a next allowance")
}

fn different(levels: &Levels<'_>, difference: Difference, options: &Options) -> ChoicesComparison {
    let certificate = options.wants_certificate().then(|| {
        let mut parts = Vec::new();
        weak_formula(difference.formula(), &mut parts);
        Certificate::for_automata(&levels.automata, Proof::WeakFormula(parts))
    });
    ChoicesComparison::Compared(
        Comparison { certificate, ..Equivalence::Different(difference).into() }.into(),
    )
}

fn equivalent(levels: &Levels<'_>, options: &Options, budget: &Budget) -> Result<ChoicesComparison, Cause> {
    let table = if options.wants_certificate() { levels.finish(true, budget)?.1 } else { None };
    let certificate =
        table.map(|table| Certificate::for_automata(&levels.automata, Proof::WeakTable(table.into())));
    Ok(ChoicesComparison::Compared(Comparison { certificate, ..Equivalence::Equivalent.into() }.into()))
}

/// The searches on the two marked systems, in which every silent choice reads a new action. It keeps what
/// they have found from one turn to the next.
struct ByMarking<'a> {
    tests: [MarkingTests<'a>; 2],
    mark: String,
    verdicts: [Option<Verdict>; 2],
    /// Whether the marked systems may still turn out to be equivalent.
    compares_marked: bool,
}

impl<'a> ByMarking<'a> {
    fn new(levels: &Levels<'a>, budget: &Budget) -> Result<Self, Exhausted> {
        let [left, right] =
            [0, 1].map(|side| MarkingTests::new(levels.automata[side], &levels.label, budget));
        Ok(Self {
            tests: [left?, right?],
            mark: levels.label.clone(),
            verdicts: [None, None],
            compares_marked: true,
        })
    }

    fn take_turn(
        &mut self,
        options: &Options,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<ChoicesComparison>, Exhausted> {
        if self.compares_marked {
            match as_marked(&self.tests, options, allowance, budget)? {
                Turn::Found(comparison) => return Ok(Some(ChoicesComparison::Compared(comparison.into()))),
                turn => self.compares_marked = matches!(turn, Turn::CutShort),
            }
        }
        let with_quotient = options.with_quotient(Default::default());
        for (tests, verdict) in self.tests.iter_mut().zip(&mut self.verdicts) {
            let lacks_quotient =
                |verdict: &Verdict| matches!(verdict, Verdict::Finite(finite) if finite.quotient().is_err());
            if verdict.as_ref().is_none_or(lacks_quotient) {
                *verdict = tests.take_turn(&with_quotient, allowance, budget)?.map(|(verdict, _)| verdict);
            }
        }
        let [Some(left), Some(right)] = &self.verdicts else { return Ok(None) };
        let automata = self.tests.each_ref().map(|tests| tests.automaton);
        Ok(budget.attempt(allowance, || by_verdicts(automata, [left, right], &self.mark, budget))?.flatten())
    }
}

fn as_marked(
    tests: &[MarkingTests<'_>; 2],
    options: &Options,
    allowance: u64,
    budget: &Budget,
) -> Result<Turn<Comparison>, Exhausted> {
    let [left, right] = tests.each_ref().map(|tests| tests.marked(Marking::Competing));
    let compared = budget.attempt(allowance, || {
        let comparison = options.compare(&left.system, &right.system, budget);
        match comparison.equivalence {
            Equivalence::Unknown(stopped) => Err(stopped.exhausted()),
            _ => Ok(comparison),
        }
    })?;
    let Some(mut comparison) = compared else { return Ok(Turn::CutShort) };
    if matches!(comparison.equivalence, Equivalence::Different(_))
        && (left.can_read_mark(budget)? || right.can_read_mark(budget)?)
    {
        return Ok(Turn::Over);
    }
    let automata = tests.each_ref().map(|tests| tests.automaton);
    comparison.certificate =
        comparison.certificate.map(|inner| Certificate::for_automata(&automata, left.wrap(inner)));
    Ok(Turn::Found(comparison))
}

fn by_verdicts(
    automata: [&Automaton; 2],
    verdicts: [&Verdict; 2],
    mark: &str,
    budget: &Budget,
) -> Result<Option<ChoicesComparison>, Exhausted> {
    let certificate = || match verdicts.map(|verdict| verdict.certificate().map(Certificate::proof)) {
        [Some(Proof::Marked(left)), Some(Proof::Marked(right))] => {
            let both = Both { left: *left.clone(), right: *right.clone() };
            Some(Certificate::for_automata(&automata, Proof::Both(both.into())))
        }
        _ => None,
    };
    Ok(Some(match verdicts {
        [Verdict::Finite(left), Verdict::Finite(right)] => {
            let (Ok(left), Ok(right)) = (left.quotient(), right.quotient()) else { return Ok(None) };
            let Some(equivalence) = of_quotients([left, right], mark, budget)? else { return Ok(None) };
            ChoicesComparison::Compared(
                Comparison { certificate: certificate(), ..equivalence.into() }.into(),
            )
        }
        [Verdict::Finite(_), _] => ChoicesComparison::OneIsInfinite(Side::Right, certificate().map(Box::new)),
        [_, Verdict::Finite(_)] => ChoicesComparison::OneIsInfinite(Side::Left, certificate().map(Box::new)),
        _ => return Ok(None),
    }))
}

fn of_quotients(
    quotients: [&Quotient; 2],
    mark: &str,
    budget: &Budget,
) -> Result<Option<Equivalence>, Exhausted> {
    let [left, right] = quotients.map(|quotient| {
        let saturated =
            saturate(quotient.lts(), quotient.silent_action().expect("the mark was hidden"), budget)?;
        budget.reserve(60 * saturated.transition_count())?;
        Ok::<_, Exhausted>(saturated.to_system())
    });
    Ok(match crate::equiv(&left?, &right?, budget) {
        Equivalence::Different(difference) => Some(Equivalence::Different(difference.with_silent(mark))),
        Equivalence::Equivalent => Some(Equivalence::Equivalent),
        Equivalence::Unknown(_) => None,
    })
}
