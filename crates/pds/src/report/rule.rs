//! What a report says about a rule of a grammar, beyond its verdict.

use std::num::NonZeroUsize;

use pds_core::internal::{Alphabet, Source};
use pds_core::{Exhausted, Grammar, RuleId};
use pds_language::internal::RuleAnswer;
use pds_language::{Dialect, Pattern};
use serde::Serialize;

use super::advice::{Advice, Voice};
use super::layout::listing;

/// A longer pattern is left to `--pattern`.
const LONGEST_SHOWN: usize = 2000;

/// More undefined rules are left to `--json`.
const MOST_ASSUMED: usize = 12;

/// What the letters of a grammar are.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum LetterKind {
    /// Classes of characters.
    Classes,
    Characters,
    Tokens,
}

#[derive(Clone, Debug)]
pub struct RuleFacts {
    pub name: String,
    pub letters: LetterKind,
    pub depth: Option<NonZeroUsize>,
    pub nesting: Option<RuleLocation>,
    pub assumes: Vec<String>,
    pub pattern: Option<Pattern>,

    pattern_limit: Option<Exhausted>,
    has_precedence: bool,
    reading: Option<String>,
}

#[derive(Clone, Debug, Serialize)]
pub struct RuleLocation {
    pub rule: String,
    /// Only if it is another file's.
    #[serde(skip_serializing_if = "Option::is_none")]
    file: Option<String>,
    line: Option<usize>,
}

impl RuleLocation {
    pub fn of(grammar: &Grammar, rule: RuleId) -> Self {
        let (file, line) = match &grammar.definitions()[rule.index()].source {
            Source::Nowhere => (None, None),
            Source::Line(line) => (None, Some(*line)),
            Source::OtherFile { name, line } => (Some(name.clone()), Some(*line)),
        };
        Self { rule: grammar.name(rule).to_owned(), file, line }
    }

    /// The same with the line of one of its productions, if that is known.
    pub fn on_line(self, line: Option<usize>) -> Self {
        Self { line: line.or(self.line), ..self }
    }

    /// Such as `comment (line 12)`.
    pub fn in_words(&self) -> String {
        match (&self.file, self.line) {
            (Some(file), Some(line)) => format!("{} ({file}, line {line})", self.rule),
            (_, Some(line)) => format!("{} (line {line})", self.rule),
            _ => self.rule.clone(),
        }
    }
}

impl RuleFacts {
    pub fn new(grammar: &Grammar, rule: RuleId, depth: Option<NonZeroUsize>, answer: &RuleAnswer) -> Self {
        Self {
            name: grammar.name(rule).to_owned(),
            letters: match grammar.alphabet() {
                Alphabet::Characters => LetterKind::Classes,
                Alphabet::Listed(_) => LetterKind::Characters,
                Alphabet::Tokens(_) => LetterKind::Tokens,
            },
            depth,
            nesting: answer.nesting.map(|nesting| RuleLocation::of(grammar, nesting)),
            assumes: answer.assumes.clone(),
            pattern: answer.pattern.clone(),

            pattern_limit: answer.pattern_limit,
            has_precedence: grammar.has_precedence(),
            reading: grammar.reading().map(str::to_owned),
        }
    }

    /// Whose words were asked about.
    pub fn subject(&self) -> String {
        let depth = self.depth.map(|depth| format!(", nested at most {depth} deep")).unwrap_or_default();
        format!("rule {}{depth}", self.name)
    }

    /// For a rule that is regular.
    pub fn pattern_line(&self, voice: Voice) -> Option<String> {
        match self.pattern.as_ref().map(|pattern| pattern.spelt(Dialect::Portable)) {
            Some(text) if text.len() <= LONGEST_SHOWN => Some(format!("Pattern: {text}")),
            Some(text) => {
                Some(format!("Its pattern has {} characters{}.", text.len(), voice(Advice::ShowPattern)))
            }
            None if self.letters == LetterKind::Tokens || !self.assumes.is_empty() => None,
            None => Some(format!("It has no pattern: {}.", self.why_no_pattern())),
        }
    }

    pub fn why_no_pattern(&self) -> String {
        match (self.assumed(), self.pattern_limit) {
            _ if self.letters == LetterKind::Tokens => "its letters are tokens, not characters".to_owned(),
            (Some(names), _) => format!("it uses rules that are undefined: {names}"),
            (_, Some(limit)) => limit.to_string(),
            _ => "it would be too large".to_owned(),
        }
    }

    pub fn assumed(&self) -> Option<String> {
        (!self.assumes.is_empty()).then(|| listing(self.assumes.iter().cloned(), MOST_ASSUMED))
    }

    /// What the answer takes for granted.
    pub fn caveats(&self, voice: Voice) -> impl Iterator<Item = String> {
        caveats(&self.assumes, self.has_precedence, voice).chain(self.reading.clone())
    }

    pub fn fields(&self) -> RuleFields<'_> {
        RuleFields {
            rule: &self.name,
            depth: self.depth,
            assumes: &self.assumes,
            nests: self.nesting.as_ref(),
            reading: self.reading.as_deref(),
        }
    }
}

/// What an answer about a grammar takes for granted.
pub fn caveats(
    undefined: &[String],
    has_precedence: bool,
    voice: Voice,
) -> impl Iterator<Item = String> + use<> {
    let assumed = (!undefined.is_empty()).then(|| {
        let names = listing(undefined.iter().cloned(), MOST_ASSUMED);
        format!(
            "This takes each undefined rule as one letter of its own: {names}.{}",
            voice(Advice::SupplyRules)
        )
    });
    let precedence = "Precedence is ignored, so the parser itself may accept fewer words.";
    assumed.into_iter().chain(has_precedence.then(|| precedence.to_owned()))
}

#[derive(Serialize)]
pub struct RuleFields<'a> {
    rule: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    depth: Option<NonZeroUsize>,
    assumes: &'a [String],
    #[serde(skip_serializing_if = "Option::is_none")]
    nests: Option<&'a RuleLocation>,
    #[serde(skip_serializing_if = "Option::is_none")]
    reading: Option<&'a str>,
}
