//! A grammar, whose rules can be asked about one by one.

use std::num::NonZeroUsize;

use pds_core::internal::nearest;
use pds_core::{Budget, Diagnostic, Grammar, Problem, Remedy, RuleId};
use pds_language::internal::{Detail, Languages};

use crate::{Error, Model, RegularReport};

/// The default for [`Rules::with_most_states`].
const MOST_STATES: usize = 4_000_000;

/// The rules of a grammar, from [`Model::rules`]. It keeps what it learns about one rule for those that use it.
///
/// ```
/// use pds::{Budget, Dialect, Format, Model, ReadOptions};
///
/// let (abnf, budget) = (ReadOptions::default().with_format(Format::Abnf), Budget::default());
/// let mut rules = Model::read("version", &b"version = 1*DIGIT *(\".\" 1*DIGIT)"[..], &abnf, &budget)?.rules()?;
/// let report = rules.regular(rules.find("version")?, &budget);
/// assert_eq!(report.pattern().unwrap().spelt(Dialect::Portable), r"^[0-9]+(?:\.[0-9]+)*$");
/// # Ok::<(), pds::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct Rules {
    name: String,
    grammar: Grammar,
    depth: Option<NonZeroUsize>,
    most_states: usize,
    detail: Detail,
    /// Made for the first question.
    languages: Option<Languages>,
}

impl Rules {
    pub(crate) fn new(name: &str, grammar: Grammar) -> Self {
        Self {
            name: name.to_owned(),
            grammar,
            depth: None,
            most_states: MOST_STATES,
            detail: Detail::All,
            languages: None,
        }
    }

    pub(crate) fn grammar(&self) -> &Grammar {
        &self.grammar
    }

    /// Takes the rules that it lacks from another grammar.
    ///
    /// # Errors
    /// Unless both are ABNF or GBNF.
    pub fn with_rules_from(self, other: &Model) -> Result<Self, Error> {
        let Some(grammar) = self.grammar.with_rules_of(&other.rules()?.grammar, other.name()) else {
            let error = Diagnostic::new(Problem::Unsupported, "only ABNF and GBNF files can share rules");
            return Err(Error::of_input(other.name(), error));
        };
        Ok(Self { grammar, languages: None, ..self })
    }

    /// Counts only the words in which no self-embedding rule is nested more than `depth` deep. With 1, none
    /// occurs inside itself.
    #[must_use]
    pub fn with_depth(self, depth: NonZeroUsize) -> Self {
        Self { depth: Some(depth), languages: None, ..self }
    }

    /// Gives up on a DFA that has more states before it is minimised. The verdict and the pattern do not need it.
    /// The default is four million.
    #[must_use]
    pub fn with_most_states(self, most_states: usize) -> Self {
        Self { most_states, languages: None, ..self }
    }

    /// Leaves out what a table of all rules does not show.
    #[doc(hidden)]
    #[must_use]
    pub fn for_table(self, shows_patterns: bool) -> Self {
        Self { detail: if shows_patterns { Detail::Pattern } else { Detail::Verdict }, ..self }
    }

    /// Those that its own file defines, in the order of the file.
    pub fn all(&self) -> &[RuleId] {
        self.grammar.rules()
    }

    /// The rule that its format starts from. ABNF has none.
    pub fn start(&self) -> Option<RuleId> {
        self.grammar.start()
    }

    /// The name of one of its rules, as the file spells it.
    pub fn name(&self, rule: RuleId) -> &str {
        self.grammar.name(rule)
    }

    /// The rule with this name. ABNF ignores case.
    ///
    /// # Errors
    /// If there is none. The error suggests the nearest name.
    pub fn find(&self, name: &str) -> Result<RuleId, Error> {
        self.grammar.find(name).ok_or_else(|| {
            let error = Diagnostic::new(Problem::Unsupported, format!("no rule is called `{name}`"));
            let names = self.all().iter().map(|&rule| self.name(rule));
            let help = nearest(name, names).map(|nearest| format!("did you mean `{nearest}`?"));
            Error::of_input(
                &self.name,
                error
                    .with_help(help.unwrap_or("`--all-rules` lists them".to_owned()))
                    .with_remedy(Remedy::ChooseRule),
            )
        })
    }

    /// Is the language of one of its rules regular?
    pub fn regular(&mut self, rule: RuleId, budget: &Budget) -> RegularReport {
        let languages = match &mut self.languages {
            Some(languages) => Ok(languages),
            none => Languages::new(&self.grammar, self.depth, budget).map(|new| none.insert(new)),
        };
        let answer = languages.map_or_else(Into::into, |languages| {
            languages.limit_states(self.most_states);
            languages.detail = self.detail;
            languages.regular(rule, budget)
        });
        RegularReport::of_rule(&self.name, &self.grammar, rule, self.depth, answer)
    }
}
