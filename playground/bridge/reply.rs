//! What the page gets back.

use pds::internal::Worded;
use pds::{Answer, Diagnostic, Error, Lts, Picture, Report};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::request::{Question, Request};
use crate::wording::{self, Offer};

#[derive(Default, Serialize)]
pub struct Reply {
    /// `yes`, `no`, `unknown` or `error`.
    answer: &'static str,
    /// The report in the words of the page, and as the command's JSON.
    text: String,
    fields: Option<Box<RawValue>>,
    pub notes: Vec<Note>,
    /// SVG.
    picture: Option<String>,
    pub exported: Option<String>,
    /// For each input, whether it has the word that was tried, and why.
    pub trials: Vec<(bool, String)>,
}

/// Why there is no report.
pub enum Refusal {
    /// With the number of the editor at fault, if that is known.
    Input(Option<usize>, Error),
    /// A control has a value that cannot be used.
    Control(String),
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::Input(None, error)
    }
}

/// An error or a warning.
#[derive(Serialize)]
pub struct Note {
    is_error: bool,
    side: Option<usize>,
    line: Option<usize>,
    message: String,
    help: Option<String>,
    offer: Option<Offer>,
}

impl Note {
    pub fn plain(message: String) -> Self {
        Self { is_error: false, side: None, line: None, message, help: None, offer: None }
    }

    fn of(side: Option<usize>, diagnostic: &Diagnostic, question: Question) -> Self {
        let own_words = diagnostic.remedy().and_then(|remedy| wording::for_remedy(remedy, question));
        let (help, offer) = own_words.unwrap_or((diagnostic.help().map(str::to_owned), None));
        let line = diagnostic.excerpts().first().map(pds::Excerpt::line);
        Self { side, line, help, offer, ..Self::plain(diagnostic.message().to_owned()) }
    }
}

impl Reply {
    pub fn warn(&mut self, side: usize, warnings: &[Diagnostic], question: Question) {
        self.notes.extend(warnings.iter().map(|warning| Note::of(Some(side), warning, question)));
    }

    pub fn refuse(&mut self, request: &Request, refusal: Refusal) {
        let notes = match refusal {
            Refusal::Input(_, Error::Exhausted(limit)) => {
                return self.report(&pds::LimitReport::new(None, limit));
            }
            Refusal::Input(side, Error::Input { name, error, .. }) if !error.diagnostics().is_empty() => {
                let side = side.or_else(|| request.inputs.iter().position(|input| input.name == name));
                error
                    .diagnostics()
                    .iter()
                    .map(|diagnostic| Note::of(side, diagnostic, request.question))
                    .collect()
            }
            Refusal::Input(_, other) => vec![Note::plain(other.to_string())],
            Refusal::Control(message) => vec![Note::plain(message)],
        };
        self.answer = "error";
        self.notes.extend(notes.into_iter().map(|note| Note { is_error: true, ..note }));
    }

    pub fn report(&mut self, report: &(impl Report + Worded)) {
        self.answer = match report.answer() {
            Answer::Yes => "yes",
            Answer::No => "no",
            Answer::Unknown => "unknown",
        };
        self.text = report.worded(wording::voice);
        self.fields = to_raw_value(report).ok();
    }

    /// The picture is not made at all if its `system` is too large to be drawn.
    pub fn draw(&mut self, system: Option<&Lts>, picture: impl FnOnce() -> Option<Picture>) {
        let mut svg = Vec::new();
        let drawn = system
            .map_or(Ok(()), Picture::check_size)
            .and_then(|()| picture().map(|one| one.write_svg(&mut svg)).transpose());
        match drawn {
            Ok(drawn) => self.picture = drawn.and_then(|()| String::from_utf8(svg).ok()),
            Err(error) => self.notes.push(Note::plain(error.to_string())),
        }
    }
}
