//! One question, asked about each rule of a grammar or of two.

use pds_core::Budget;

use super::{Kind, Reply, compare};
use crate::{Error, Rules, WordComparison};

/// A table should come quickly, so it gives up on a DFA sooner than a question about one rule does.
const MOST_STATES: usize = 250_000;

enum Source {
    Regular(Box<Rules>),
    Compared(Box<WordComparison>, Kind),
}

/// The rules that a question is asked about. What is learnt in one row serves the next.
pub struct RuleTable {
    /// The name of the rule in each row.
    pub names: Vec<String>,
    /// Where two grammars are compared, the rules that only the left has, and those that only the right has.
    pub unshared: [Vec<String>; 2],
    source: Source,
}

impl RuleTable {
    pub(super) fn of_one(rules: Rules) -> Self {
        let names = rules.all().iter().map(|&rule| rules.name(rule).to_owned()).collect();
        Self { names, unshared: Default::default(), source: Source::Regular(rules.into()) }
    }

    pub(super) fn of_two(comparison: WordComparison, kind: Kind) -> Result<Self, Error> {
        let [names, only_left, only_right] = comparison.rule_names()?;
        Ok(Self {
            names,
            unshared: [only_left, only_right],
            source: Source::Compared(comparison.into(), kind),
        })
    }

    /// Leaves out what a row does not show: the listing of a DFA, and unless `shows_patterns`, the pattern.
    #[must_use]
    pub fn in_brief(self, shows_patterns: bool) -> Self {
        let Source::Regular(rules) = self.source else { return self };
        Self {
            source: Source::Regular(rules.with_most_states(MOST_STATES).for_table(shows_patterns).into()),
            ..self
        }
    }

    /// The words for the answers yes and no.
    pub fn verdicts(&self) -> [&'static str; 2] {
        match self.source {
            Source::Regular(_) => ["regular", "not regular"],
            Source::Compared(_, Kind::Within) => ["refine", "violate"],
            Source::Compared(..) => ["equivalent", "different"],
        }
    }

    /// Answers the question for the rule in this row.
    pub fn row(&mut self, index: usize, budget: &Budget) -> Result<Reply, Error> {
        match &mut self.source {
            Source::Regular(rules) => Ok(Reply::Regular(rules.regular(rules.all()[index], budget).into())),
            Source::Compared(comparison, kind) => {
                comparison.select_rule(&self.names[index])?;
                compare(comparison, *kind, budget)
            }
        }
    }
}
