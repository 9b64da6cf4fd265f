//! Decides for each rule of a grammar whether its language is regular.
//!
//! The answers are kept between questions. So once `label` has its DFA, `domain = label *("." label)` reuses it.

pub(crate) mod alphabet;
mod depth;
pub(crate) mod labels;
pub(crate) mod lower;
mod pattern;

use std::num::NonZeroUsize;
use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pds_core::internal::Alphabet;
use pds_core::{Budget, Exhausted, Grammar, RuleId};

use self::alphabet::{Classes, Letter};
use self::lower::{Lines, Lowered, Origin, Role};
pub(crate) use self::pattern::MOST_STATES as MOST_STATES_FOR_A_PATTERN;
use self::pattern::Patterns;
pub(crate) use self::pattern::spelling::label;
pub use self::pattern::{Backtracking, Dialect, Pattern};
use crate::regularity::general::cfg::{Cfg, Symbol};
use crate::regularity::general::solver::{Finding, Solver};
use crate::{Dfa, Regular, Regularity, Unknown};

/// A grammar in the form that the solver takes.
pub(crate) struct Prepared {
    pub cfg: Cfg,
    pub origins: Vec<Origin>,
    /// The variables for which the limit on nesting would have needed too many copies.
    pub oversize: Vec<usize>,
    pub lines: Lines,
}

pub(crate) fn prepare(
    grammar: &Grammar,
    classes: &Classes<'_>,
    depth: Option<NonZeroUsize>,
    budget: &Budget,
) -> Result<Prepared, Exhausted> {
    let Lowered { productions, mut origins, lines } = lower::lower(grammar, classes, budget)?;
    let mut cfg = Cfg::new(productions).productive(budget)?.solid();
    let mut oversize = Vec::new();
    if let Some(depth) = depth {
        (cfg, oversize) = depth::limit(&cfg, &mut origins, depth.get(), budget)?;
        cfg = cfg.productive(budget)?.solid();
    }
    Ok(Prepared { cfg, origins, oversize, lines })
}

/// What was found about one rule.
#[derive(Clone, Debug)]
pub struct RuleAnswer {
    /// The verdict.
    pub regularity: Regularity,
    /// The names of the letters of the DFA or of the witness.
    pub letter_names: Arc<[String]>,
    /// The rule whose recursion the witness repeats.
    pub nesting: Option<RuleId>,
    /// The undefined rules that were taken as letters.
    pub assumes: Vec<String>,
    /// The rule as a pattern. It is missing if the rule uses tokens or undefined rules, or if it would be too large.
    pub pattern: Option<Pattern>,
    /// The limit of the budget that kept the pattern from being built.
    pub pattern_limit: Option<Exhausted>,
}

impl RuleAnswer {
    fn unknown(why: Unknown) -> Self {
        Self {
            regularity: Regularity::Unknown(why),
            letter_names: Arc::default(),
            nesting: None,
            assumes: Vec::new(),
            pattern: None,
            pattern_limit: None,
        }
    }
}

impl From<Exhausted> for RuleAnswer {
    fn from(limit: Exhausted) -> Self {
        Self::unknown(Unknown::Exhausted { limit, states: 1 })
    }
}

/// Answers questions about the rules of one grammar, and remembers what it has found.
#[derive(Clone, Debug)]
pub struct Languages {
    solver: Solver,
    origins: Vec<Origin>,
    letters: Vec<Letter>,
    /// How a witness spells each letter.
    names_in_witness: Arc<[String]>,
    is_text: bool,
    /// The variables for which the limit on nesting would have needed too many copies. They get no DFA.
    oversize: FixedBitSet,
    patterns: Patterns,
    /// How much the next answers work out.
    pub detail: Detail,
}

/// How much is worked out beside the verdict and the DFA. A table of all rules shows less than a report on one.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Detail {
    /// Nothing more.
    Verdict,
    /// The pattern of a regular rule.
    Pattern,
    /// That, and an example word for a rule that is not regular.
    All,
}

impl Languages {
    /// With a `depth`, only the words in which no self-embedding rule is nested more often count.
    pub fn new(grammar: &Grammar, depth: Option<NonZeroUsize>, budget: &Budget) -> Result<Self, Exhausted> {
        let classes = Classes::new(grammar, budget)?;
        let Prepared { cfg, origins, oversize, .. } = prepare(grammar, &classes, depth, budget)?;
        let named = lower::named_variables(&origins);
        Ok(Self {
            solver: Solver::new(cfg, named.into_iter(), budget)?,
            origins,
            names_in_witness: classes.letters.iter().map(labels::in_witness).collect(),
            letters: classes.letters,
            is_text: !matches!(grammar.alphabet(), Alphabet::Tokens(_)),
            oversize: oversize.into_iter().collect(),
            patterns: Patterns::default(),
            detail: Detail::All,
        })
    }

    /// Gives up on a DFA that has more states than this before it is minimised.
    pub fn limit_states(&mut self, most: usize) {
        self.solver.most_states = most;
    }

    /// Whether the language of this rule is regular.
    pub fn regular(&mut self, rule: RuleId, budget: &Budget) -> RuleAnswer {
        let root = rule.index();
        let finding = self.solver.decide(root, budget);
        // In a large grammar nearly every rule uses nearly all others. Listing them for each rule would take quadratic
        // time, so it is done only where the answer needs the list.
        let needs_used = matches!(finding, Ok(Finding::Regular)) || self.has_undefined_rules();
        let used = if needs_used { self.solver.equations().cfg.reached(root, |_| true) } else { Vec::new() };
        let mut answer =
            RuleAnswer { assumes: self.assumes(&used), ..RuleAnswer::unknown(Unknown::Undecidable) };
        match finding {
            Ok(Finding::Regular) => {
                let is_whole = !used.iter().any(|&variable| self.oversize.contains(variable));
                let fits = is_whole && self.largest_count(&used) <= self.solver.most_states as u64;
                if is_whole && self.is_text && answer.assumes.is_empty() && self.detail != Detail::Verdict {
                    match self.patterns.of(root, &mut self.solver, &self.origins, &self.letters, budget) {
                        Ok(pattern) => answer.pattern = pattern,
                        Err(limit) => answer.pattern_limit = Some(limit),
                    }
                }
                let dfa = if fits { self.dfa(root, budget) } else { Err(Exhausted::TooLarge) };
                if let Ok(lts) = dfa.as_ref().map(Dfa::lts) {
                    answer.letter_names =
                        lts.actions().map(|action| lts.action_name(action).to_owned()).collect();
                }

                answer.regularity = Regularity::Regular(Regular { dfa: dfa.map(Box::new) });
            }
            Ok(Finding::NotRegular(refutation)) => {
                answer.nesting = Some(self.origins[refutation.nesting].owner);
                answer.letter_names = self.names_in_witness.clone();
                let mut witness = refutation.witness;
                if self.detail == Detail::All {
                    witness =
                        witness.with_example(&self.solver.equations().cfg, root, self.letters.len(), budget);
                }
                answer.regularity = Regularity::NotRegular(Some(witness));
            }
            Ok(Finding::Unknown) => {}
            Err(limit) => answer.regularity = Regularity::Unknown(Unknown::Exhausted { limit, states: 1 }),
        }
        answer
    }

    fn dfa(&mut self, root: usize, budget: &Budget) -> Result<Dfa, Exhausted> {
        labels::dfa(&*self.solver.table(root, budget)?, &self.letters, budget)
    }

    fn has_undefined_rules(&self) -> bool {
        self.letters.iter().any(|letter| matches!(letter, Letter::Undefined(_)))
    }

    /// The names of the undefined rules among the variables `used`, in alphabetical order.
    fn assumes(&self, used: &[usize]) -> Vec<String> {
        let name =
            |&variable: &usize| match *self.solver.equations().cfg.productions(variable).first()?.first()? {
                Symbol::Letter(letter) => match &self.letters[letter] {
                    Letter::Undefined(name) => Some(name.clone()),
                    _ => None,
                },
                Symbol::Variable(_) => None,
            };
        let mut names: Vec<String> = used.iter().filter_map(name).collect();
        names.sort_unstable();
        names
    }

    /// The largest count that a repeat among these variables has, as the 60000 of `"c"{60000}`. If it is above the limit on
    /// states, the DFA is not built.
    fn largest_count(&self, used: &[usize]) -> u64 {
        let count = |&variable: &usize| match self.origins[variable].role {
            Role::Repeat(counted) => counted.most.unwrap_or(counted.least),
            _ => 0,
        };
        used.iter().map(count).max().unwrap_or(0)
    }
}
