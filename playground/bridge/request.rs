//! What the page asks.

use std::num::NonZeroUsize;
use std::path::Path;

use pds::internal::{self as asking, Kind};
use pds::{Budget, Error, Format, Model, Options, QuotientOptions, ReadOptions};
use serde::Deserialize;

#[derive(Deserialize)]
pub struct Request {
    pub question: Question,
    pub inputs: [Input; 2],
    by: By,
    rule: Option<String>,
    depth: Option<NonZeroUsize>,
    entry: Option<String>,
    /// The actions to show. With no list, the format decides.
    visible: Option<Vec<String>>,
    pub seconds: u64,
    pub export: Option<Export>,
}

#[derive(Deserialize)]
pub struct Input {
    pub name: String,
    /// If it is empty, the name and the text decide.
    format: String,
    text: String,
}

#[derive(Clone, Copy, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Question {
    Finite,
    Same,
    Regular,
}

#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum By {
    Behaviour,
    Language,
    Traces,
    Inclusion,
}

/// What is only made when the user asks to see it.
#[derive(Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Export {
    Certificate,
    Quotient,
}

impl Request {
    pub fn open(&self, side: usize, budget: &Budget) -> Result<Model, Error> {
        let Input { name, format, text } = &self.inputs[side];
        let mut options =
            Format::from_name(format).into_iter().fold(ReadOptions::default(), ReadOptions::with_format);
        options = self.entry.iter().fold(options.for_path(Path::new(name)), ReadOptions::with_entry);
        let model = Model::read(name, text.as_bytes(), &options, budget)?;
        let Some(visible) = &self.visible else { return Ok(model) };
        // Only the file's own names are passed on, so that none is taken for a pattern or gets a warning.
        let mut is_changed = false;
        for (action, is_silent) in model.actions() {
            let is_visible = visible.contains(&action);
            is_changed |= is_visible == is_silent;
            options = if is_visible { options.with_visible(action) } else { options.with_silent(action) };
        }
        if is_changed { Model::read(name, text.as_bytes(), &options, budget) } else { Ok(model) }
    }

    /// The controls as a question for the library. Those for grammars are only shown, and only count, if an input
    /// `has_rules`.
    pub fn asked(&self, has_rules: bool) -> asking::Question {
        let (kind, by) = match (self.question, self.by) {
            (Question::Finite, _) => (Kind::Finite, None),
            (Question::Regular, _) => (Kind::Regular, None),
            (Question::Same, By::Inclusion) => (Kind::Within, None),
            // Two grammars have no behaviour, so the library is left to choose.
            (Question::Same, By::Behaviour) => (Kind::Same, None),
            (Question::Same, By::Language) => (Kind::Same, Some(asking::By::Language)),
            (Question::Same, By::Traces) => (Kind::Same, Some(asking::By::Traces)),
        };
        let options = match self.export {
            Some(Export::Certificate) => Options::default().with_certificate(),
            Some(Export::Quotient) => Options::default().with_quotient(QuotientOptions::default()),
            None => Options::default(),
        };
        asking::Question {
            kind,
            by,
            rule: self.rule.clone().filter(|_| has_rules),
            depth: self.depth.filter(|_| has_rules),
            options,
            ..Default::default()
        }
    }
}
