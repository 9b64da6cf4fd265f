//! Regular expressions to paste into a program.

mod ambiguity;
mod engines;
mod expression;
mod from_dfa;
mod from_rules;
pub(super) mod spelling;
mod ways;

use pds_core::internal::Letters;
use pds_core::{Budget, Exhausted};

use self::expression::{Expression, Expressions};
pub(crate) use self::from_dfa::MOST_STATES;
pub(super) use self::from_rules::Patterns;
pub use self::spelling::Dialect;
use crate::regularity::general::table::MinimalDfa;

/// A regular expression that matches exactly the words of a rule, from their first character to their last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    portable: String,
    javascript: String,
    pcre: String,
    backtracking: Backtracking,
    slow_word: Option<SlowWord>,
    strains_pcre: bool,
    strains_rust: bool,
}

/// How the time of an engine that backtracks, as those of Python, JavaScript and PCRE do, can grow with the word.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backtracking {
    /// In proportion, so the pattern is safe on any input.
    Linear,
    /// As a power of its length. Counts may put an end to that, as in `(?:a{1,63}b?){1,8}`, but too late to help.
    Polynomial,
    /// Exponentially. A pattern that is too large to be tested counts as this too.
    Exponential,
}

impl Backtracking {
    /// What JSON calls it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Linear => "linear",
            Self::Polynomial => "polynomial",
            Self::Exponential => "exponential",
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq)]
struct SlowWord {
    before: String,
    repeated: String,
    after: String,
}

impl Pattern {
    fn new(
        expressions: &Expressions,
        whole: Expression,
        backtracking: Backtracking,
        slow_word: Option<SlowWord>,
    ) -> Self {
        let spelt = |dialect| spelling::whole(expressions, whole, dialect);
        let [strains_pcre, strains_rust] = engines::are_overstrained(expressions, whole);
        Self {
            portable: spelt(Dialect::Portable),
            javascript: spelt(Dialect::JavaScript),
            pcre: spelt(Dialect::Pcre),
            backtracking,
            slow_word,
            strains_pcre,
            strains_rust,
        }
    }

    /// `None` if it would be too large.
    pub(crate) fn of_table(
        table: &MinimalDfa,
        characters: impl Fn(usize) -> Letters,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let mut expressions = Expressions::default();
        let whole = from_dfa::expression(table, &characters, &mut expressions, budget)?;
        Ok((whole != Expression::TOO_LARGE)
            .then(|| Self::new(&expressions, whole, Backtracking::Linear, None)))
    }

    /// Its text for one engine. It is ASCII, on one line.
    pub fn spelt(&self, dialect: Dialect) -> &str {
        match dialect {
            Dialect::Portable => &self.portable,
            Dialect::JavaScript => &self.javascript,
            Dialect::Pcre => &self.pcre,
        }
    }

    /// It is linear wherever a pattern that is so was found within the limit on size.
    pub fn backtracking(&self) -> Backtracking {
        self.backtracking
    }

    /// For a pattern that is not linear: a beginning, a text to repeat many times, and an ending that make it slow. The
    /// text to repeat is empty if the beginning is slow by itself.
    pub fn slow_word(&self) -> Option<[&str; 3]> {
        self.slow_word.as_ref().map(|word| [&*word.before, &word.repeated, &word.after])
    }

    /// Whether PCRE2, or for the portable dialect Rust's `regex`, is likely to refuse it for its size. This is an
    /// estimate, for their default settings.
    pub fn is_too_large_for(&self, dialect: Dialect) -> bool {
        match dialect {
            Dialect::Portable => self.strains_rust,
            Dialect::JavaScript => false,
            Dialect::Pcre => self.strains_pcre,
        }
    }
}
