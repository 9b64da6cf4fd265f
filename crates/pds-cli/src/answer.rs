//! What a command gives back, and how that reaches the terminal and the exit code.

use std::io::{self, Write};
use std::path::Path;

use pds_core::{Exhausted, InputError};
use serde_json::{Value, json};

use crate::{diagnostics, input, progress};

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
        Self::Error { rendered: diagnostics::message("error", &brief), brief }
    }

    /// `source` names what was being read.
    pub fn of_input(source: &str, error: InputError) -> Self {
        match error {
            InputError::Exhausted(limit) => Self::Exhausted(limit),
            InputError::Invalid(ref all) => {
                Self::Error { rendered: diagnostics::render(source, all, false), brief: error.to_string() }
            }
            other => Self::new(format!("cannot read {source}: {other}")),
        }
    }
}

impl From<Exhausted> for Failure {
    fn from(limit: Exhausted) -> Self {
        Self::Exhausted(limit)
    }
}

/// A result in both forms.
pub struct Answer {
    pub status: Status,
    /// Lines for people.
    pub text: Vec<String>,
    /// The members of a JSON object, without its braces, so that large ones need not be a tree.
    members: String,
    /// Whether the memory limit cut anything short.
    pub lacked_memory: bool,
}

impl Answer {
    pub fn new(status: Status, text: Vec<String>, fields: Value) -> Self {
        Self { status, text, members: String::new(), lacked_memory: false }.with(fields)
    }

    pub fn with_text(self, text: Vec<String>) -> Self {
        Self { text, ..self }
    }

    /// Adds the fields of a JSON object.
    pub fn with(self, fields: Value) -> Self {
        fields
            .as_object()
            .into_iter()
            .flatten()
            .fold(self, |answer, (key, value)| answer.with_raw(key, &value.to_string()))
    }

    /// Adds a field whose value is JSON text on one line.
    pub fn with_raw(mut self, key: &str, json: &str) -> Self {
        self.members.extend([",\"", key, "\":", json]);
        self
    }
}

/// All that one input has to say, kept until it is its turn.
pub struct Outcome {
    /// The input, if the command has just one.
    pub file: Option<String>,
    /// Warnings, rendered for standard error.
    pub notes: String,
    pub result: Result<Answer, Failure>,
}

impl Outcome {
    pub fn of(file: Option<&Path>, task: impl FnOnce(&mut String) -> Result<Answer, Failure>) -> Self {
        let mut notes = String::new();
        let result = task(&mut notes);
        Self { file: file.map(input::name), notes, result }
    }

    pub fn lacked_memory(&self) -> bool {
        matches!(
            self.result,
            Err(Failure::Exhausted(Exhausted::Memory)) | Ok(Answer { lacked_memory: true, .. })
        )
    }

    /// Prints it. `nulls` are the JSON fields that must be there even with no answer. Gives the status,
    /// and whether anyone still listens.
    pub fn print(self, as_json: bool, nulls: &[&str]) -> (Status, bool) {
        print_notes(&self.notes);
        let lacking = |status, text, fields| {
            nulls.iter().fold(Answer::new(status, text, fields), |answer, key| answer.with_raw(key, "null"))
        };
        let answer = match self.result {
            Ok(answer) => answer,
            Err(Failure::ClosedPipe) => return (Status::Yes, false),
            Err(Failure::Exhausted(limit)) => {
                let prefix = self.file.as_ref().map(|file| format!("{file}: ")).unwrap_or_default();
                let text = vec![format!("{prefix}unknown"), format!("  {}", crate::report::limit(limit))];
                lacking(
                    Status::Unknown,
                    text,
                    json!({"verdict": "unknown", "reason": crate::report::limit_name(limit)}),
                )
            }
            Err(Failure::Error { rendered, brief }) => {
                print_notes(&rendered);
                lacking(Status::Error, Vec::new(), json!({"verdict": "error", "error": brief}))
            }
        };
        let text = match as_json {
            true => {
                let file =
                    self.file.map(|file| format!("\"file\":{}", Value::from(file))).unwrap_or_default();
                format!("{{{}}}\n", (file + &answer.members).trim_start_matches(','))
            }
            false => answer.text.iter().flat_map(|line| [line, "\n"]).collect(),
        };
        match progress::suspend(|| {
            io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush())
        }) {
            Ok(()) => (answer.status, true),
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => (answer.status, false),
            Err(error) => {
                print_notes(&diagnostics::message(
                    "error",
                    &format!("cannot write to standard output: {error}"),
                ));
                (Status::Error, false)
            }
        }
    }
}

/// There is nowhere left to report a failure of standard error.
pub fn print_notes(text: &str) {
    if !text.is_empty() {
        _ = progress::suspend(|| io::stderr().write_all(text.as_bytes()));
    }
}
