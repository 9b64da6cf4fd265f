//! For each condition, a certificate that differs from a valid one only in what that condition tests.

mod choices;
mod comparisons;
mod piles;
mod sealed;
mod version1;
mod version4;
mod weak;

use pds_core::{Budget, System};
use pds_verify::{Certificate, Condition, Proved, VerifyError, verify};

fn checked(system: &str, proof: &str) -> Result<Proved, VerifyError> {
    let system: System = system.parse().unwrap();
    verify(
        &system,
        &Certificate::new(&system, ron::from_str(proof).unwrap()),
        &Budget::default().with_work(10_000_000),
    )
}

#[track_caller]
fn assert_rejected(system: &str, proof: &str, condition: Condition) {
    let Err(VerifyError::Invalid(rejection)) = checked(system, proof) else { panic!("it was not rejected") };
    assert_eq!(rejection.condition(), condition, "{rejection}");
    assert!(!rejection.place().is_empty());
}
