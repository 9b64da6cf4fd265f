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

mod certificates;
mod choices;
mod count;
mod endings;
mod equiv;
mod game;
mod interner;
mod local;
mod numbers;
mod pump;
mod sealing;
mod side;
mod strategy;
mod tuning;
mod turns;
mod verdict;
mod witness;

pub use choices::{ChoicesComparison, ChoicesVerdict, check_with_choices, compare_with_choices};
pub use count::{Count, Permit};
pub use equiv::{
    Comparison, Difference, EqLevel, Equations, Equivalence, Formula, Subformula, eq_level, equiv,
};
pub use pds_quotient::{Cause, Quotient, Stopped};
pub use pds_verify::Certificate;
pub use side::Side;
pub use strategy::{Options, check};
pub use verdict::{Finite, Infinite, Method, Verdict};
pub use witness::{Approach, Evidence, Pump, Target};

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::turns::allowances;
}
