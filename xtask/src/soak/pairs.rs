//! Compares a system with a rewritten copy, and with that copy after one rule has changed.

use pds_core::{Budget, System};
use pds_decide::{Equivalence, Options};
use pds_testkit::rewrites::{Rewrite, change_one_rule};
use pds_testkit::{Rng, Shape};
use pds_verify::{Certificate, Compared, VerifyError};

use super::{Outcome, REJECTED};

pub fn of_rewrites(number: usize, rng: &mut Rng, work: u64) -> Outcome {
    let is_deterministic = number.is_multiple_of(2);
    let is_changed = number % 10 >= 8;
    let shape = if is_deterministic { Shape::DETERMINISTIC } else { Shape::ALL[number / 10 % 7].clone() };
    let left = Shape { deterministic: is_deterministic, ..shape }.system(rng);
    let mut right = left.clone();
    for _ in 0..rng.usize(1..=2) {
        right = Rewrite::ALL[rng.usize(..Rewrite::ALL.len())].apply(&right, rng);
    }
    if is_changed {
        right = change_one_rule(&right, rng);
    }
    let row = match (is_deterministic, is_changed) {
        (true, false) => "deterministic",
        (true, true) => "deterministic, changed",
        (false, false) => "other",
        (false, true) => "other, changed",
    };
    let column = match verified_answer(&left, &right, work) {
        "different" if !is_changed => REJECTED,
        column => column,
    };
    let texts = [(".left.pds", &left), (".right.pds", &right)]
        .map(|(end, system)| (end, system.automaton().to_string()));
    Outcome {
        row,
        column,
        files: if ["equivalent", "different"].contains(&column) { Vec::new() } else { texts.into() },
    }
}

fn verified_answer(left: &System, right: &System, work: u64) -> &'static str {
    let budget = || Budget::default().with_work(work);
    let comparison = Options::default().with_certificate().compare(left, right, &budget());
    let Some(certificate) = comparison.certificate() else { return "unknown" };
    let Ok(certificate) = certificate.to_string().parse::<Certificate>() else { return REJECTED };
    match (comparison.equivalence(), pds_verify::verify_pair(left, right, &certificate, &budget())) {
        (Equivalence::Equivalent, Ok(Compared::Equivalent)) => "equivalent",
        (Equivalence::Different(_), Ok(Compared::Different)) => "different",
        (_, Err(VerifyError::Exhausted(_))) => "unchecked",
        _ => REJECTED,
    }
}
