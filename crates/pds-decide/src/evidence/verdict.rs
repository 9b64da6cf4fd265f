//! What `check` answers.

use pds_quotient::{Quotient, Stopped};
use pds_verify::Certificate;

use crate::Pump;

/// Whether a system is weakly bisimilar to a finite one.
#[derive(Clone, Debug)]
pub enum Verdict {
    /// It is weakly bisimilar to a finite system.
    Finite(Finite),
    /// It has infinitely many classes.
    Infinite(Infinite),
    /// A limit was reached first.
    Unknown(Stopped),
}

impl Verdict {
    /// The proof, if one was asked for and the verdict is known.
    pub fn certificate(&self) -> Option<&Certificate> {
        match self {
            Self::Finite(finite) => finite.certificate.as_ref(),
            Self::Infinite(infinite) => infinite.certificate.as_ref(),
            Self::Unknown(_) => None,
        }
    }
}

/// The step of the strategy that gave a verdict.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Method {
    /// The part of the stack that runs can see has a bounded depth.
    Nesting,
    /// A round of refinement split nothing.
    Refinement,
    /// A pump was found.
    Pump,
    /// Finite parts were replaced by markers of their classes, and the rest was decided.
    Sealing,
}

impl Method {
    /// Its name in JSON, which never changes.
    pub fn name(self) -> &'static str {
        match self {
            Self::Nesting => "nesting",
            Self::Refinement => "refinement",
            Self::Pump => "pump",
            Self::Sealing => "sealing",
        }
    }

    /// Why a system is finite, if this method says so.
    #[doc(hidden)]
    pub fn why_finite(self) -> &'static str {
        match self {
            Self::Nesting => "However high the stack gets, runs can see only a bounded part of it.",
            Self::Sealing => {
                "Its growing part has finitely many classes, and hands over only to finite parts."
            }
            Self::Refinement | Self::Pump => {
                "It has finitely many configurations, or refinement came to an end."
            }
        }
    }
}

/// A finite verdict.
#[derive(Clone, Debug)]
pub struct Finite {
    pub(crate) method: Method,
    pub(crate) quotient: Result<Box<Quotient>, Stopped>,
    pub(crate) certificate: Option<Certificate>,
}

impl Finite {
    /// How the verdict was reached.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The quotient, or how far building it came.
    ///
    /// # Errors
    /// If the quotient was too large for the limits, or too large to build unasked.
    pub fn quotient(&self) -> Result<&Quotient, Stopped> {
        self.quotient.as_deref().map_err(|stopped| *stopped)
    }
}

/// An infinite verdict.
#[derive(Clone, Debug)]
pub struct Infinite {
    pub(crate) method: Method,
    pub(crate) pump: Box<Pump>,
    pub(crate) certificate: Option<Certificate>,
}

impl Infinite {
    /// How the verdict was reached.
    pub fn method(&self) -> Method {
        self.method
    }

    /// The witness. After [`Method::Sealing`] its runs are runs of the system, but its level is that
    /// of the sealed system, in which one step shows the whole class of a sealed part.
    pub fn pump(&self) -> &Pump {
        &self.pump
    }
}
