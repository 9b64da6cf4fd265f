//! Verdicts: whether a pushdown system behaves like a finite one, and whether two behave alike.
//!
//! ```
//! use pds_core::{Budget, System};
//! use pds_decide::{Options, Verdict};
//!
//! let counter: System = "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p".parse()?;
//! let budget = Budget::default();
//! let verdict = Options::default().with_certificate().check(&counter, &budget);
//! assert!(matches!(verdict, Verdict::Infinite(_)));
//!
//! // The text that `pds verify` and the crate `pds-verify` check.
//! let proof = verdict.certificate().unwrap().to_string();
//! assert!(proof.contains("proof: Pile"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod choices;
mod equivalence;
mod evidence;
mod finiteness;
mod interner;
mod numbers;
mod tuning;
mod turns;

pub use choices::{ChoicesComparison, ChoicesVerdict, check_with_choices, compare_with_choices};
pub use equivalence::equiv::{
    Comparison, Difference, EqLevel, Equations, Equivalence, Formula, Subformula, eq_level, equiv,
};
pub use equivalence::side::Side;
pub use evidence::count::{Count, Permit};
pub use evidence::verdict::{Finite, Infinite, Method, Verdict};
pub use evidence::witness::{Approach, Evidence, Pump, Target};
pub use finiteness::strategy::{Options, check};
pub use pds_quotient::{Cause, Quotient, Stopped};
pub use pds_verify::Certificate;

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::turns::allowances;
}
