//! Answers in words and as JSON, with the system's own names.

pub(crate) mod advice;
mod check;
mod classes;
mod comparison;
mod conforms;
mod count;
mod equiv;
pub(crate) mod layout;
pub(crate) mod limits;
mod pattern;
mod program;
mod pump;
mod regular;
mod rule;
mod sarif;
mod verify;
mod vocabulary;
mod witness;
pub(crate) mod words;

use std::fmt::Display;

use serde::Serialize;

pub use self::check::CheckReport;
pub(crate) use self::comparison::Subject;
pub use self::comparison::WordsReport;
pub use self::conforms::ConformsReport;
pub use self::equiv::EquivReport;
pub use self::limits::LimitReport;
pub use self::regular::RegularReport;
pub use self::verify::VerifyReport;
pub(crate) use self::vocabulary::Source;
pub use self::vocabulary::{AcceptsReport, ListingReport};

/// What a report says to its question.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Answer {
    /// Finite, equivalent, valid or regular.
    Yes,
    /// Infinite, different, invalid or not regular.
    No,
    /// Neither was proved.
    Unknown,
}

/// An answer in two forms. `Display` gives lines for people, whose wording may change. `Serialize` gives the
/// fields of `pds … --json`, which stay.
pub trait Report: Display + Serialize {
    /// Its answer in one word.
    fn answer(&self) -> Answer;
}
