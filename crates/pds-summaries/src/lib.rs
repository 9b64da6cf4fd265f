//! What the runs of a pushdown system do to its stack (the paper's section 4).
//!
//! A *head* is a state and a top symbol. Its *exits* are the states in which some run pops it.
//! Everything here takes polynomial time.
//!
//! ```
//! use pds_core::{Budget, System};
//! use pds_summaries::{Summaries, has_bounded_nesting};
//!
//! let system: System = "init p A\np A -a-> p A A\np A -b-> q\nq A -b-> q".parse()?;
//! let (names, budget) = (system.automaton(), Budget::default());
//! let (p, a) = (names.state("p").unwrap(), names.symbol("A").unwrap());
//!
//! let exits: Vec<_> = Summaries::new(&system, &budget)?.exits(p, a).collect();
//! assert_eq!(exits, [names.state("q").unwrap()]);
//! assert!(!has_bounded_nesting(&system, &budget)?);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod bits;
mod on_system;
mod paper;
mod points;

/// The systems and budgets that this crate takes, so that it can be your only dependency.
pub use pds_core;

pub use on_system::nesting::has_bounded_nesting;
pub use paper::distances::Distances;
pub use paper::relation::Relation;
pub use paper::summaries::{Pops, Summaries};
pub use paper::up::Up;

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::bits::{BLOCK_BITS, ones};
    pub use crate::on_system::bounded_stack::stack_heights;
    pub use crate::on_system::code::{Program, Source, Value, WordCode};
    pub use crate::on_system::exits::Exits;
    pub use crate::on_system::flow::{Flow, NodeId, Pop, Use, Via};
    pub use crate::on_system::nesting::Nesting;
    pub use crate::on_system::pop_runs::{Descent, Length, PopRuns, Step};
    pub use crate::on_system::stacks::{Reading, Rest, StackId, Stacks};
    pub use crate::on_system::term_rules::{PushPosition, TermRules};
    pub use crate::on_system::terms::{TermId, Terms};
    pub use crate::points::{
        Annotation, Arrival, Edge, Explored, Graph, Hop, Kind, Observer, Origins, Point, Product, Runs,
        Shape, Source as PointSource, Unfolded, explore,
    };
}
