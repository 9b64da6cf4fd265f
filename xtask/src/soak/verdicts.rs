//! Decides a system, and verifies the verdict.

use pds_core::{Automaton, Budget, System};
use pds_decide::{Options, Verdict, check_with_choices};
use pds_testkit::models::Model;
use pds_testkit::{Rng, Shape, masked, with_silent_choices};
use pds_verify::version3::Measure;
use pds_verify::{Certificate, Proof, Proved, VerifyError};

use super::{Outcome, REJECTED};

pub fn of_shape(number: usize, rng: &mut Rng, work: u64) -> Outcome {
    let shape = &Shape::ALL[number % Shape::ALL.len()];
    decide(shape.name, &shape.system(rng), work)
}

pub fn of_model(number: usize, rng: &mut Rng, work: u64) -> Outcome {
    let model = Model::ALL[number % Model::ALL.len()];
    decide(model.name(), &model.system(rng), work)
}

pub fn of_masked(rng: &mut Rng, work: u64) -> Outcome {
    decide("masked", &masked(rng), work)
}

pub fn of_silent_choices(rng: &mut Rng, work: u64) -> Outcome {
    let automaton = with_silent_choices(rng, false);
    let row = ["1 state", "2 states", "3 states"][automaton.states().len() - 1];
    let budget = Budget::default().with_work(work);
    let decided = check_with_choices(&automaton, "tau", &Options::default().with_certificate(), &budget);
    outcome(
        row,
        &automaton,
        decided.map_err(|_| "unknown").and_then(|found| verified_kind(&automaton, found.verdict(), work)),
    )
}

fn decide(row: &'static str, system: &System, work: u64) -> Outcome {
    let verdict = Options::default().with_certificate().check(system, &Budget::default().with_work(work));
    outcome(row, system.automaton(), verified_kind(system.automaton(), &verdict, work))
}

fn outcome(row: &'static str, automaton: &Automaton, kind: Result<&'static str, &'static str>) -> Outcome {
    match kind {
        Ok(column) => Outcome { row, column, files: Vec::new() },
        Err(column) => Outcome { row, column, files: vec![(".pds", automaton.to_string())] },
    }
}

/// The certificate goes through its text, as a user's would.
fn verified_kind(automaton: &Automaton, verdict: &Verdict, work: u64) -> Result<&'static str, &'static str> {
    let certificate: Certificate =
        verdict.certificate().ok_or("unknown")?.to_string().parse().map_err(|_| REJECTED)?;
    let (claimed, kind) = match (verdict, certificate.proof()) {
        (Verdict::Infinite(_), Proof::Count(count)) if matches!(count.measure, Measure::Most { .. }) => {
            (Proved::Infinite, "most actions")
        }
        (Verdict::Infinite(_), Proof::Count(_)) => (Proved::Infinite, "fewest actions"),
        (Verdict::Infinite(_), Proof::Pump(_)) => (Proved::Infinite, "coloured pump"),
        (Verdict::Infinite(found), _) if found.pump().target().is_some() => (Proved::Infinite, "distance"),
        (Verdict::Infinite(_), _) => (Proved::Infinite, "local pump"),
        (_, Proof::Heights(_)) => (Proved::Finite, "heights"),
        (_, Proof::Ranking(_)) => (Proved::Finite, "ranking"),
        _ => (Proved::Finite, "table"),
    };
    match pds_verify::verify_automaton(automaton, &certificate, &Budget::default().with_work(4 * work)) {
        Ok(proved) if proved == claimed => Ok(kind),
        Err(VerifyError::Exhausted(_)) => Err("unchecked"),
        _ => Err(REJECTED),
    }
}
