//! The one place where it is settled what a user asks.
//!
//! The command fills in a [`Question`] from its flags, and the web page from its controls. What they leave open, such as
//! which rule is meant or whether two files are compared by their words, is decided here, so that both agree.

mod table;
mod vocabulary;

use std::num::NonZeroUsize;

use pds_core::{Acceptance, Budget, Diagnostic, Problem, Remedy};
use pds_decide::Options;
use serde::{Deserialize, Serialize};

pub use self::table::RuleTable;
pub use self::vocabulary::Vocabulary;
use crate::report::advice::{Voice, Worded};
use crate::{
    Answer, CheckReport, EquivReport, Error, Model, RegularReport, Report, WordComparison, WordOptions,
    Words, WordsReport,
};

/// What is asked about the inputs.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    /// Does it behave like a finite system?
    #[default]
    Finite,
    /// Is its language regular?
    Regular,
    /// Are the two the same?
    Same,
    /// Is every word of the first a word of the second?
    Within,
}

/// What two inputs are compared by.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum By {
    /// Weak bisimilarity.
    Behaviour,
    /// The words that they accept.
    Language,
    /// The actions of all runs.
    Traces,
}

/// A question as plain data. Where a field is empty, the inputs decide.
#[derive(Clone, Debug, Default, Deserialize)]
#[serde(default)]
pub struct Question {
    /// What is asked.
    pub kind: Kind,
    /// What two inputs are compared by.
    pub by: Option<By>,
    /// The rule of each grammar.
    pub rule: Option<String>,
    /// Another rule for the second grammar.
    pub right_rule: Option<String>,
    /// Whether to ask about each rule in turn.
    pub all_rules: bool,
    /// How deep self-embedding rules may be nested.
    pub depth: Option<NonZeroUsize>,
    /// Where two inputs are compared, longer words do not count.
    pub max_length: Option<usize>,
    /// How many words of each side to list where two inputs differ.
    pub examples: usize,
    /// Whether only the pattern of a regular language is wanted, which needs no DFA.
    pub only_pattern: bool,
    /// How pushdown automata accept.
    #[serde(skip)]
    pub acceptance: Option<Acceptance>,
    /// Whether a certificate or the whole quotient is wanted.
    #[serde(skip)]
    pub options: Options,
    /// The grammars from which the inputs take the rules that they lack.
    #[serde(skip)]
    pub lenders: Vec<Model>,
}

/// The report on a [`Question`].
#[derive(Debug, Serialize)]
#[serde(untagged)]
pub enum Reply {
    /// Whether a system is finite.
    Check(Box<CheckReport>),
    /// Whether a language is regular.
    Regular(Box<RegularReport>),
    /// Whether two systems behave alike.
    Equiv(Box<EquivReport>),
    /// How two languages compare.
    Words(Box<WordsReport>),
}

/// One reply, or one for each rule of a grammar.
pub enum Replies {
    /// The question has been answered.
    One(Reply),
    /// The rows are answered on request, so that each can have a budget of its own.
    Table(Box<RuleTable>),
}

impl Question {
    /// Answers a question about one input. A grammar with no start rule gets a table, unless a rule is named.
    pub fn about_one(&self, model: Model, budget: &Budget) -> Result<Replies, Error> {
        if self.kind == Kind::Finite {
            return Ok(Replies::One(Reply::Check(model.check_with(&self.options, budget)?.into())));
        }
        let regular = |report: RegularReport| Ok(Replies::One(Reply::Regular(report.into())));
        let changes_grammar = self.depth.is_some() || !self.lenders.is_empty();
        let mut rules = match model.rules() {
            Err(_) if !changes_grammar && self.rule.is_none() && !self.all_rules => {
                return regular(model.regular(self.acceptance, budget)?);
            }
            rules => self.lenders.iter().try_fold(rules?, crate::Rules::with_rules_from)?,
        };
        rules = self.depth.into_iter().fold(rules, crate::Rules::with_depth);
        let named = self.rule.as_ref().map(|name| rules.find(name)).transpose()?;
        match named.or(rules.start()).filter(|_| !self.all_rules) {
            None => Ok(Replies::Table(RuleTable::of_one(rules).into())),
            Some(rule) if self.only_pattern => regular(rules.with_most_states(0).regular(rule, budget)),
            Some(rule) if changes_grammar || Some(rule) != rules.start() => {
                regular(rules.regular(rule, budget))
            }
            Some(_) => regular(model.regular(self.acceptance, budget)?),
        }
    }

    /// The rules of an input among which the user can choose. An automaton and a pattern have none.
    pub fn named_rules(model: &Model) -> Option<crate::Rules> {
        model.rules().ok().filter(|_| model.document.has_named_rules())
    }

    /// Whether something is set that only has a meaning for words.
    pub fn has_word_options(&self) -> bool {
        let names_rules = self.rule.is_some() || self.right_rule.is_some() || self.all_rules;
        let limits_words = self.depth.is_some() || self.max_length.is_some() || self.examples > 0;
        names_rules || limits_words || self.acceptance.is_some() || !self.lenders.is_empty()
    }

    /// Whether these two are compared by their behaviour, and not by their words.
    pub fn is_about_behaviour(&self, [left, right]: [&Model; 2]) -> bool {
        let by_default = || !self.has_word_options() && left.has_behaviour() && right.has_behaviour();
        self.kind == Kind::Same && self.by.map_or_else(by_default, |by| by == By::Behaviour)
    }

    /// Answers a question about two inputs. `warn` hears of likely slips in the question itself.
    pub fn about_two(
        &self,
        [left, right]: [Model; 2],
        mut warn: impl FnMut(Diagnostic),
        budget: &Budget,
    ) -> Result<Replies, Error> {
        if self.is_about_behaviour([&left, &right]) {
            let with_language = [&left, &right].into_iter().find(|model| model.declares_language());
            if let Some(model) = with_language.filter(|_| self.by.is_none()) {
                let message =
                    format!("this compares behaviour, and ignores which words {} accepts", model.name());
                warn(Diagnostic::new(Problem::Slip, message).with_remedy(Remedy::AskAboutLanguage));
            }
            return Ok(Replies::One(Reply::Equiv(left.equiv_with(right, &self.options, budget)?.into())));
        }
        let mut comparison = WordComparison::new(left, right, &self.word_options(), budget)?;
        comparison.warnings().iter().cloned().for_each(warn);
        match self.all_rules {
            true => Ok(Replies::Table(RuleTable::of_two(comparison, self.kind)?.into())),
            false => compare(&mut comparison, self.kind, budget).map(Replies::One),
        }
    }

    fn word_options(&self) -> WordOptions {
        let mut options = match self.by {
            Some(By::Language) => WordOptions::default().with_words(Words::Language),
            Some(By::Traces) => WordOptions::default().with_words(Words::Traces),
            Some(By::Behaviour) | None => WordOptions::default(),
        };
        options = self.acceptance.into_iter().fold(options, WordOptions::with_acceptance);
        options = self.rule.iter().fold(options, WordOptions::with_rule);
        options = self.right_rule.iter().fold(options, WordOptions::with_right_rule);
        options = self.depth.into_iter().fold(options, WordOptions::with_depth);
        options = self
            .max_length
            .into_iter()
            .fold(options.with_examples(self.examples), WordOptions::with_max_length);
        self.lenders.iter().cloned().fold(options, WordOptions::with_rules_from)
    }
}

fn compare(comparison: &mut WordComparison, kind: Kind, budget: &Budget) -> Result<Reply, Error> {
    let report = if kind == Kind::Within { comparison.refines(budget) } else { comparison.equiv(budget) };
    Ok(Reply::Words(report?.into()))
}

impl Reply {
    /// Its verdict and the gist of its reason, for one row of a table.
    pub fn cells(&self) -> [String; 2] {
        match self {
            Self::Check(report) => [report.to_string(), String::new()],
            Self::Regular(report) => report.cells(),
            Self::Equiv(report) => report.cells(),
            Self::Words(report) => report.cells(),
        }
    }

    /// The certificate, if one was asked for and the verdict has one.
    pub fn certificate(&self) -> Option<&crate::Certificate> {
        match self {
            Self::Check(report) => report.certificate(),
            Self::Equiv(report) => report.certificate(),
            Self::Regular(_) | Self::Words(_) => None,
        }
    }
}

impl Worded for Reply {
    fn worded(&self, voice: Voice) -> String {
        match self {
            Self::Check(report) => report.worded(voice),
            Self::Regular(report) => report.worded(voice),
            Self::Equiv(report) => report.worded(voice),
            Self::Words(report) => report.worded(voice),
        }
    }
}

impl Report for Reply {
    fn answer(&self) -> Answer {
        match self {
            Self::Check(report) => report.answer(),
            Self::Regular(report) => report.answer(),
            Self::Equiv(report) => report.answer(),
            Self::Words(report) => report.answer(),
        }
    }
}
