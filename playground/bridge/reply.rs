//! What the page gets back.

use pds::{Answer, Diagnostic, Error, Lts, Model, Picture, Remedy, Report};
use serde::Serialize;
use serde_json::value::{RawValue, to_raw_value};

use crate::request::Request;

#[derive(Default, Serialize)]
pub struct Reply {
    /// `yes`, `no`, `unknown` or `error`.
    answer: &'static str,
    /// The report as the command prints it, and as its `--json` does.
    text: String,
    fields: Option<Box<RawValue>>,
    pub notes: Vec<Note>,
    /// Each with whether it is silent.
    actions: Vec<(String, bool)>,
    rules: Vec<String>,
    /// SVG.
    picture: Option<String>,
    pub exported: Option<String>,
}

/// An error or a warning.
#[derive(Serialize)]
pub struct Note {
    is_error: bool,
    side: Option<usize>,
    line: Option<usize>,
    message: String,
    help: Option<String>,
}

impl Note {
    pub fn plain(message: String) -> Self {
        Self { is_error: false, side: None, line: None, message, help: None }
    }

    fn of(side: Option<usize>, diagnostic: &Diagnostic, is_error: bool) -> Self {
        Self {
            is_error,
            side,
            line: diagnostic.excerpts().first().map(pds::Excerpt::line),
            message: diagnostic.message().to_owned(),
            help: diagnostic.remedy().and_then(control_for).or(diagnostic.help()).map(str::to_owned),
        }
    }
}

/// The help of such a diagnostic names a flag of the command, which the page does not have.
fn control_for(remedy: &Remedy) -> Option<&'static str> {
    Some(match remedy {
        Remedy::ChooseRule => "choose one under “Rule”",
        Remedy::ChooseFormat => "choose the format above the text",
        Remedy::AskAboutLanguage => "ask whether it is regular, or compare by “language”",
        Remedy::Hide(_) => "click on the action to hide it",
        _ => return None,
    })
}

impl Reply {
    pub fn describe(&mut self, model: &Model) {
        self.actions.extend(model.actions());
        if let (true, Ok(rules)) = (self.rules.len() <= 1, model.rules())
            && rules.all().len() > self.rules.len()
        {
            self.rules = rules.all().iter().map(|&rule| rules.name(rule).to_owned()).collect();
        }
    }

    pub fn has_rules(&self) -> bool {
        !self.rules.is_empty()
    }

    pub fn warn(&mut self, side: usize, warnings: &[Diagnostic]) {
        self.notes.extend(warnings.iter().map(|warning| Note::of(Some(side), warning, false)));
    }

    pub fn error(&mut self, request: &Request, error: &Error) {
        self.answer = "error";
        match error {
            Error::Input { name, error, .. } if !error.diagnostics().is_empty() => {
                let side = request.inputs.iter().position(|input| input.name == *name);
                self.notes
                    .extend(error.diagnostics().iter().map(|diagnostic| Note::of(side, diagnostic, true)));
            }
            other => self.notes.push(Note { is_error: true, ..Note::plain(other.to_string()) }),
        }
    }

    pub fn report(&mut self, report: &impl Report) {
        self.answer = match report.answer() {
            Answer::Yes => "yes",
            Answer::No => "no",
            Answer::Unknown => "unknown",
        };
        self.text = report.to_string();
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
