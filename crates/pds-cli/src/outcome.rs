//! How an answer reaches the terminal and the exit code.

use std::collections::BTreeMap;
use std::io::{self, Write};

use pds::{Exhausted, LimitReport};
use serde::Serialize;

use crate::answer::{self, Answer, Failure, Form, Status};
use crate::args::Common;
use crate::limits::watch;
use crate::notes::Notes;
use crate::{diagnostics, progress};

/// How the outcomes of one command are printed.
#[derive(Clone, Copy)]
pub struct Style {
    pub form: Form,
    /// The JSON fields that are there, as null, even with no answer.
    pub nulls: &'static [&'static str],
    pub has_stats: bool,
}

impl Style {
    pub fn new(common: &Common, nulls: &'static [&'static str]) -> Self {
        Self { form: Form::of(common.json), nulls, has_stats: common.limits.stats }
    }
}

/// All that one input has to say, kept until it is its turn.
pub struct Outcome {
    /// The input, if the command has just one.
    pub file: Option<String>,
    pub notes: Notes,
    pub result: Result<Answer, Failure>,
}

pub struct Printed {
    pub status: Status,
    /// Whether anyone still reads standard output.
    pub has_reader: bool,
}

#[derive(Serialize)]
struct ErrorFields {
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    verdict: &'static str,
    error: String,
    #[serde(flatten)]
    nulls: BTreeMap<&'static str, ()>,
}

impl Outcome {
    pub fn of(file: Option<String>, task: impl FnOnce(&mut Notes) -> Result<Answer, Failure>) -> Self {
        let mut notes = Notes::default();
        let result = task(&mut notes);
        watch::end();
        notes.stats.end_work();
        Self { file, notes, result }
    }

    pub fn unknown(file: Option<String>, limit: Exhausted) -> Self {
        Self { file, notes: Notes::default(), result: Err(limit.into()) }
    }

    /// Moves its report to standard error, where standard output is kept for data.
    pub fn beside_data(mut self, style: Style) -> Self {
        if let Err(Failure::Exhausted(limit)) = self.result {
            let answer = Answer::new(&LimitReport::new(self.file.clone(), limit), style.form);
            self.notes.say(&answer.text);
            self.result = Ok(Answer { text: String::new(), ..answer });
        }
        self
    }

    pub fn lacked_memory(&self) -> bool {
        matches!(
            self.result,
            Err(Failure::Exhausted(Exhausted::Memory)) | Ok(Answer { lacked_memory: true, .. })
        )
    }

    pub fn print(self, style: Style) -> Printed {
        print_notes(&self.notes.rendered);
        let nulls: BTreeMap<&str, ()> = style.nulls.iter().map(|&key| (key, ())).collect();
        let Answer { status, mut text, .. } = match self.result {
            Ok(answer) => answer,
            Err(Failure::ClosedPipe) => return Printed { status: Status::Yes, has_reader: false },
            Err(Failure::Exhausted(limit)) => {
                Answer::extended(&LimitReport::new(self.file, limit), style.form, "", nulls)
            }
            Err(Failure::Error { rendered, brief }) => {
                print_notes(&rendered);
                let fields = ErrorFields { file: self.file, verdict: "error", error: brief, nulls };
                let text = if style.form == Form::Json { answer::json(&fields) } else { String::new() };
                Answer { status: Status::Error, ..Answer::done(text) }
            }
        };
        if style.form == Form::Json && !self.notes.warnings.is_empty() {
            add_field(&mut text, "warnings", &self.notes.warnings);
        }
        let stats = style.has_stats.then(|| self.notes.stats.with_peak());
        match style.form {
            Form::Json => stats.iter().for_each(|stats| add_field(&mut text, "stats", stats)),
            Form::Text => stats.iter().for_each(|stats| print_notes(&format!("{stats}\n"))),
        }
        match print_line(text) {
            Ok(()) => Printed { status, has_reader: true },
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => Printed { status, has_reader: false },
            Err(error) => {
                print_notes(&diagnostics::error(&format!("cannot write to standard output: {error}")));
                Printed { status: Status::Error, has_reader: false }
            }
        }
    }
}

/// Adds a field to the text of a JSON object, if there is one. A report can be too large to be parsed again.
fn add_field(object: &mut String, name: &str, value: &impl Serialize) {
    if object.pop().is_some() {
        *object += &format!(",\"{name}\":{}}}", answer::json(value));
    }
}

fn print_line(mut text: String) -> io::Result<()> {
    if text.is_empty() {
        return Ok(());
    }
    text.push('\n');
    progress::suspend(|| io::stdout().write_all(text.as_bytes()).and_then(|()| io::stdout().flush()))
}

/// There is nowhere left to report a failure of standard error.
fn print_notes(text: &str) {
    if !text.is_empty() {
        _ = progress::suspend(|| io::stderr().write_all(text.as_bytes()));
    }
}
