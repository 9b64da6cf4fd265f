//! Is the language of a pushdown automaton regular?
//!
//! For a deterministic automaton this is decided. For others it is undecidable, so two sound tests
//! are tried, and the answer may be [`Regularity::Unknown`].
//!
//! ```
//! use pds_core::{Acceptance, Automaton, Budget};
//! use pds_language::{Regularity, regular};
//!
//! // It counts the letters a, but never looks at the count.
//! let automaton: Automaton = "init p A\np A -a-> p A A\np A -b-> f\naccept f".parse()?;
//! let Regularity::Regular(found) = regular(&automaton, Acceptance::FinalState, &Budget::default()) else {
//!     panic!("a*b is regular")
//! };
//! assert_eq!(found.dfa()?.regex(80).unwrap(), "a*b");
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod accepting;
mod compare;
mod dfa;
mod patterns;
mod regularity;

use pds_core::{Acceptance, Automaton, Budget, Exhausted};

use crate::regularity::general::cfg::Cfg;

pub use dfa::Dfa;
pub use regularity::rules::{Backtracking, Dialect, Pattern};
pub use regularity::witness::{Claim, Witness};

/// Shared with the other crates of the workspace. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::compare::{
        Counterexample, Input, Listing, Outcome, Pair, Piece, Place, Production, Reading, Reasoning,
        Relation, Run, Single, Wanted,
    };
    pub use crate::regularity::rules::{Detail, Languages, RuleAnswer};
}

/// Whether a language is regular.
#[derive(Clone, Debug)]
pub enum Regularity {
    /// It is.
    Regular(Regular),
    /// It is not. The witness is missing only if its words are too long to spell.
    NotRegular(Option<Witness>),
    /// No answer was found.
    Unknown(Unknown),
}

/// A regular language.
#[derive(Clone, Debug)]
pub struct Regular {
    dfa: Result<Box<Dfa>, Exhausted>,
}

impl Regular {
    /// The minimal DFA, unless it is too large for the budget.
    ///
    /// # Errors
    /// If the budget ran out before it was built, or with [`Exhausted::TooLarge`] if it has too many states.
    pub fn dfa(&self) -> Result<&Dfa, Exhausted> {
        self.dfa.as_deref().map_err(|limit| *limit)
    }
}

/// Why there is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Unknown {
    /// The automaton is not deterministic, and neither test applies.
    Undecidable,
    /// The budget ran out.
    #[non_exhaustive]
    Exhausted {
        /// Which limit was reached.
        limit: Exhausted,
        /// If the language is regular, its minimal DFA has at least this many states.
        states: usize,
    },
}

/// Decides whether the language of an automaton is regular, as far as that can be done.
pub fn regular(automaton: &Automaton, acceptance: Acceptance, budget: &Budget) -> Regularity {
    let decided = match is_deterministic(automaton) {
        true => regularity::deterministic::decide(automaton, acceptance, budget),
        false if acceptance == Acceptance::Always => regularity::traces::decide(automaton, budget),
        false => regularity::general::decide(automaton, acceptance, budget),
    };
    decided.unwrap_or_else(|limit| Regularity::Unknown(Unknown::Exhausted { limit, states: 1 }))
}

/// Whether each silent rule is alone on its head, and no head has two rules with one action.
pub fn is_deterministic(automaton: &Automaton) -> bool {
    let mut choices: Vec<_> = automaton.rules().map(|rule| ((rule.state, rule.top), rule.action)).collect();
    choices.sort_unstable();
    choices.windows(2).all(|pair| pair[0].0 != pair[1].0 || (pair[0].1.is_some() && pair[0].1 != pair[1].1))
}

/// Whether an automaton accepts no word at all.
///
/// # Errors
/// If the budget runs out.
pub fn is_empty(automaton: &Automaton, acceptance: Acceptance, budget: &Budget) -> Result<bool, Exhausted> {
    Ok(accepting::grammar(automaton, acceptance, budget)?.productions(Cfg::START).is_empty())
}
