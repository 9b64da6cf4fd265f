//! The paper's upper bound (sections 5 to 7): decompositions of stacks, their types, and the
//! constants up to Z. All of it is stated for a system in normal form.
//!
//! ```
//! use pds_core::{Budget, NormalForm, System};
//! use pds_decomp::Decomposer;
//!
//! let system: System = "init p A\np A -a-> p A A\np A -b-> p".parse()?;
//! let budget = Budget::default();
//! let normal = NormalForm::new(&system, &budget)?;
//! let decomposer = Decomposer::new(&normal, &budget)?;
//!
//! let stack = system.initial().stack().repeat(1000);
//! let decomposition = decomposer.decompose(&stack, &budget)?.unwrap();
//! assert_eq!((decomposition.height(), decomposition.degree()), (1, 2));
//! assert_eq!(decomposition.realize(1, &budget)?, stack);
//! assert_eq!(decomposer.flaw(&decomposition, &budget)?, None);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod constants;
mod construction;
mod decomposer;
mod decomposition;
mod types;

/// The systems and budgets that this crate takes, so that it can be your only dependency.
pub use pds_core;

pub use constants::{Constants, Exponential};
pub use decomposer::{Condition, Decomposer, Flaw};
pub use decomposition::{Decomposition, Part};
pub use types::{Census, Type, TypeCount};
