//! The weak bisimulation quotient of a pushdown system, by the paper's section 8.
//!
//! The relations ≈₀, ≈₁, … are refined over the reachable configurations until nothing splits. That
//! ends only if the system is finite, so give these functions a [`Budget`] or a class limit, or use
//! `pds-decide`, which also proves systems infinite.
//!
//! ```
//! use pds_core::{Budget, System};
//!
//! let system: System = "init p Z\np Z -a-> p A Z\np A -a-> p A A".parse()?;
//! let quotient = pds_quotient::quotient(&system, &Budget::default())?;
//! assert_eq!(quotient.classes(), 1);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod canonical;
mod finite;
mod listing;
mod lists;
mod members;
mod paper;
mod partition;
mod quotient;
mod refinement;
mod signer;
mod silent;
mod threads;
mod tuning;
mod weak;

use pds_core::{Budget, Exhausted, Lts, System};
use pds_summaries::internal::TermRules;

/// The systems and budgets that this crate takes, so that it can be your only dependency.
pub use pds_core;

pub use quotient::Quotient;

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::finite::{Classes, classify};
    pub use crate::listing::list_configurations;
    pub use crate::paper::PaperEngine;
    pub use crate::partition::ClassId;
    pub use crate::refinement::{Origin, Refinement};
    pub use crate::silent::{Level, Lifted, Shrunk, WeakRefinement, WeakStep};
    pub use crate::weak::{minimize_weakly, saturate};
}

/// The quotient of a system, by the incremental engine.
///
/// # Errors
/// If a limit is reached. The error says how far refinement came.
pub fn quotient(system: &System, budget: &Budget) -> Result<Quotient, Stopped> {
    Options::default().quotient(system, budget)
}

/// The quotient of the reachable part of a finite system. Final states play no part.
///
/// # Errors
/// If a limit is reached. The error says how far refinement came.
pub fn minimize(lts: &Lts, budget: &Budget) -> Result<Quotient, Stopped> {
    Options::default().minimize(lts, budget)
}

/// How the levels are computed. The quotient is the same, down to the numbers of its classes.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Engine {
    /// A round touches only what the round before changed.
    #[default]
    Incremental,
    /// Section 8 as written: each level is explored anew.
    Paper,
}

/// The choice of engine, and the paper's bound Z.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    engine: Engine,
    max_classes: Option<usize>,
}

impl Options {
    /// Uses this engine.
    #[must_use]
    pub fn with_engine(self, engine: Engine) -> Self {
        Self { engine, ..self }
    }

    /// Stops with [`Cause::TooManyClasses`] if there are more classes than this.
    #[must_use]
    pub fn with_max_classes(self, most: usize) -> Self {
        Self { max_classes: Some(most), ..self }
    }

    /// The chosen engine.
    pub fn engine(&self) -> Engine {
        self.engine
    }

    /// The chosen limit on classes.
    pub fn max_classes(&self) -> Option<usize> {
        self.max_classes
    }

    /// The quotient of a system.
    ///
    /// # Errors
    /// If a limit is reached. The error says how far refinement came.
    pub fn quotient(&self, system: &System, budget: &Budget) -> Result<Quotient, Stopped> {
        let rules = TermRules::new(system, budget)?;
        if self.engine == Engine::Paper {
            let mut engine = paper::PaperEngine::new(&rules);
            return engine.refine(self.class_limit(), budget).map(|()| engine.into_quotient());
        }
        let mut refinement = refinement::Refinement::new(&rules);
        while !refinement.round(budget).map_err(|limit| refinement.stopped(limit))? {
            if refinement.classes() > self.class_limit() {
                return Err(refinement.stopped(Cause::TooManyClasses));
            }
        }
        refinement.stopped(Cause::TooManyClasses).unless_within(self.class_limit())?;
        Ok(refinement.into_quotient())
    }

    /// The quotient of the reachable part of a finite system.
    ///
    /// # Errors
    /// If a limit is reached. The error says how far refinement came.
    pub fn minimize(&self, lts: &Lts, budget: &Budget) -> Result<Quotient, Stopped> {
        match self.engine {
            Engine::Incremental => finite::minimize(lts, self.class_limit(), budget),
            Engine::Paper => self.quotient(&lts.to_system(), budget),
        }
    }

    fn class_limit(&self) -> usize {
        self.max_classes.unwrap_or(usize::MAX)
    }
}

/// Why the refinement was given up.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Cause {
    /// The budget ran out.
    #[error(transparent)]
    Exhausted(Exhausted),
    /// There are more classes than were allowed.
    #[error("there are more classes than allowed")]
    TooManyClasses,
    /// A result failed its own check, and was withheld. Please report it.
    #[error("a result failed its own check, which is a bug")]
    Bug,
    /// No search gives this cause: on a system with silent choices, the searches go on until a limit is reached.
    /// It stays so that programs which name it still compile.
    #[error("no test applies to a system with these silent choices")]
    Undecidable,
}

impl From<Exhausted> for Cause {
    fn from(limit: Exhausted) -> Self {
        if limit == Exhausted::FailedCheck { Self::Bug } else { Self::Exhausted(limit) }
    }
}

/// An unfinished refinement, with what is certain so far.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{cause}; at level {level} there are at least {classes} classes")]
pub struct Stopped {
    cause: Cause,
    level: usize,
    classes: usize,
}

impl Stopped {
    /// For an engine that has counted `classes` classes at `level`.
    #[doc(hidden)]
    pub fn new(cause: Cause, level: usize, classes: usize) -> Self {
        Self { cause, level, classes }
    }

    /// Why it stopped.
    pub fn cause(&self) -> Cause {
        self.cause
    }

    /// Gives the cause as an [`Exhausted`], for a search that was only one step of a larger one.
    #[doc(hidden)]
    pub fn exhausted(self) -> Exhausted {
        match self.cause {
            Cause::Exhausted(limit) => limit,
            Cause::TooManyClasses => Exhausted::TooLarge,
            Cause::Bug | Cause::Undecidable => Exhausted::FailedCheck,
        }
    }

    /// The last k for which the classes of ≈ₖ were counted.
    pub fn level(&self) -> usize {
        self.level
    }

    /// The system has at least this many classes.
    pub fn classes(&self) -> usize {
        self.classes
    }

    fn unless_within(self, most: usize) -> Result<(), Self> {
        if self.classes > most { Err(self) } else { Ok(()) }
    }
}

/// Stopped before the first round.
impl From<Exhausted> for Stopped {
    fn from(limit: Exhausted) -> Self {
        Cause::from(limit).into()
    }
}

/// Stopped before the first round.
impl From<Cause> for Stopped {
    fn from(cause: Cause) -> Self {
        Self { cause, level: 0, classes: 1 }
    }
}

/// Reports progress now and then, by counted work. A short refinement reports nothing.
#[derive(Debug, Default)]
struct Progress {
    next: u64,
}

impl Progress {
    #[inline]
    fn report(&mut self, level: usize, classes: usize, budget: &Budget) {
        if budget.spent() >= self.next
            && std::mem::replace(&mut self.next, budget.spent() + tuning::REPORT_INTERVAL) > 0
        {
            tracing::info!(level, classes, "refining");
        }
    }
}
