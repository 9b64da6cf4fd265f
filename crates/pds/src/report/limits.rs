//! Why a search stopped, and what was certain by then.

use pds_core::Exhausted;
use pds_quotient::{Cause, Stopped};
use serde::Serialize;

use super::advice::{Advice, Voice, Worded};
use super::layout::count;
use super::{Answer, Report};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub enum Reason {
    Time,
    Memory,
    Interrupted,
    Work,
    MaxClasses,
    TooLarge,
    Undecidable,
    Bug,
}

impl Reason {
    pub fn sentence(self, voice: Voice) -> String {
        let (statement, advice) = match self {
            Self::Time => ("The time limit was reached", voice(Advice::RaiseTime)),
            Self::Memory => ("The memory limit was reached", voice(Advice::RaiseMemory)),
            Self::Interrupted => ("The work was interrupted", ""),
            Self::Work => ("The work set aside for this was used up", ""),
            Self::MaxClasses => ("There are more classes than --max-classes allows", ""),
            Self::TooLarge => ("It grew too large on the way", ""),
            Self::Undecidable => ("No test applies, and for such languages the question is undecidable", ""),
            Self::Bug => {
                ("A result failed its own check. That is a bug in pds: please report it, with this input", "")
            }
        };
        format!("{statement}{advice}.")
    }

    /// For a cell of a table.
    pub fn in_brief(self) -> &'static str {
        match self {
            Self::Time => "time limit",
            Self::Memory => "memory limit",
            Self::Interrupted => "interrupted",
            Self::Work => "work limit",
            Self::MaxClasses | Self::TooLarge => "too large",
            Self::Undecidable => "no test applies",
            Self::Bug => "a bug in pds",
        }
    }
}

impl From<Exhausted> for Reason {
    fn from(limit: Exhausted) -> Self {
        match limit {
            Exhausted::Time => Self::Time,
            Exhausted::Memory => Self::Memory,
            Exhausted::Cancelled => Self::Interrupted,
            Exhausted::Work => Self::Work,
            Exhausted::TooLarge => Self::TooLarge,
            _ => Self::Bug,
        }
    }
}

impl From<Cause> for Reason {
    fn from(cause: Cause) -> Self {
        match cause {
            Cause::Exhausted(limit) => limit.into(),
            Cause::TooManyClasses => Self::MaxClasses,

            _ => Self::Bug,
        }
    }
}

/// What is certain where a refinement stopped.
#[derive(Serialize)]
pub struct Progress {
    reason: Reason,
    level: usize,
    classes_at_least: usize,
}

impl From<Stopped> for Progress {
    fn from(stopped: Stopped) -> Self {
        Self { reason: stopped.cause().into(), level: stopped.level(), classes_at_least: stopped.classes() }
    }
}

impl Progress {
    pub fn sentence(&self) -> String {
        let verb = if self.classes_at_least == 1 { "is" } else { "are" };
        let classes = count(self.classes_at_least, "class");
        format!("Refinement reached level {}, and there {verb} at least {classes}.", self.level)
    }
}

/// An [`Error::Exhausted`](crate::Error::Exhausted) as the answer "unknown".
#[derive(Clone, Debug, Serialize)]
pub struct LimitReport {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    verdict: &'static str,
    reason: Reason,
}

impl LimitReport {
    /// `name` is that of the input, if the question had just one.
    pub fn new(name: Option<String>, limit: Exhausted) -> Self {
        Self { file: name, verdict: "unknown", reason: limit.into() }
    }

    /// The reason, for a cell of a table.
    #[doc(hidden)]
    pub fn in_brief(&self) -> &'static str {
        self.reason.in_brief()
    }
}

impl Report for LimitReport {
    fn answer(&self) -> Answer {
        Answer::Unknown
    }
}

impl Worded for LimitReport {
    fn worded(&self, voice: Voice) -> String {
        let name = self.file.as_ref().map(|name| format!("{name}: ")).unwrap_or_default();
        format!("{name}unknown\n  {}", self.reason.sentence(voice))
    }
}
