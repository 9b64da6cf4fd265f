//! What a command gives back.

use pds::{Exhausted, InputError, Report};
use serde::Serialize;

use crate::diagnostics;

/// In the order in which they win when there are several files.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Status {
    Yes,
    No,
    Unknown,
    Error,
}

impl Status {
    pub fn code(self) -> u8 {
        match self {
            Self::Yes => 0,
            Self::No => 1,
            Self::Error => 2,
            Self::Unknown => 3,
        }
    }
}

impl From<pds::Answer> for Status {
    fn from(answer: pds::Answer) -> Self {
        match answer {
            pds::Answer::Yes => Self::Yes,
            pds::Answer::No => Self::No,
            pds::Answer::Unknown => Self::Unknown,
        }
    }
}

/// Why a command has no answer.
pub enum Failure {
    /// Rendered for standard error, and in one line for JSON.
    Error {
        rendered: String,
        brief: String,
    },
    Exhausted(Exhausted),
    /// Whoever read standard output has gone, which is no fault.
    ClosedPipe,
}

impl Failure {
    pub fn new(message: impl Into<String>) -> Self {
        let brief = message.into();
        Self::Error { rendered: diagnostics::error(&brief), brief }
    }
}

impl From<Exhausted> for Failure {
    fn from(limit: Exhausted) -> Self {
        Self::Exhausted(limit)
    }
}

impl From<pds::Error> for Failure {
    fn from(error: pds::Error) -> Self {
        match error {
            pds::Error::Exhausted(limit) => Self::Exhausted(limit),
            pds::Error::Input { name, error: error @ InputError::Invalid(_), .. } => Self::Error {
                rendered: diagnostics::errors(&name, error.diagnostics()),
                brief: error.to_string(),
            },
            other => Self::new(format!("cannot read {other}")),
        }
    }
}

/// Which form of a report is printed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    Text,
    Json,
}

impl Form {
    pub fn of(is_json: bool) -> Self {
        if is_json { Self::Json } else { Self::Text }
    }
}

/// A report in the form that was asked for.
pub struct Answer {
    pub status: Status,
    /// For standard output, without the last line end.
    pub text: String,
    /// Whether the memory limit cut anything short.
    pub lacked_memory: bool,
}

impl Answer {
    /// For a command that has no report to give.
    pub fn done(text: String) -> Self {
        Self { status: Status::Yes, text, lacked_memory: false }
    }

    pub fn new(report: &impl Report, form: Form) -> Self {
        Self::extended(report, form, "", ())
    }

    /// With what only the command knows: the end of the text, or more fields.
    pub fn extended(report: &impl Report, form: Form, more_text: &str, more_fields: impl Serialize) -> Self {
        #[derive(Serialize)]
        struct Both<First, Second> {
            #[serde(flatten)]
            first: First,
            #[serde(flatten)]
            second: Second,
        }
        let text = match form {
            Form::Text => format!("{report}{more_text}"),
            Form::Json => json(&Both { first: report, second: more_fields }),
        };
        Self { status: report.answer().into(), ..Self::done(text) }
    }
}

pub fn json(fields: &impl Serialize) -> String {
    serde_json::to_string(fields).expect("every key of a report is a string")
}
