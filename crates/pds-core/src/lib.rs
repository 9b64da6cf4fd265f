//! Pushdown systems with deterministic silent steps: the models, their text form and their steps.
//!
//! An [`Automaton`] is what a file holds. A [`System`] is an automaton in which each silent rule is
//! alone on its head, and is what the deciders take. An [`Lts`] is a finite system.
//! A [`Grammar`] is a context-free grammar with named rules.
//!
//! ```
//! use pds_core::System;
//!
//! let system: System = "init p Z\np Z -a-> p A Z\np A -> q".parse()?;
//! let (action, next) = system.successors(system.initial()).remove(0);
//! assert_eq!(system.automaton().action_name(action), "a");
//! // The silent pop of A has already happened.
//! assert_eq!(system.automaton().show(&next), "q Z");
//! # Ok::<(), pds_core::InputError>(())
//! ```

mod model;
mod paper;
mod support;
mod text;

#[doc(hidden)]
pub use crate::text::pasted;
pub use model::automaton::{Acceptance, Automaton, AutomatonBuilder, Configuration, Rule};
pub use model::grammar::Grammar;
pub use model::ids::{ActionId, HeadId, RuleId, StateId, SymbolId};
pub use model::lts::{Lts, LtsBuilder, Transition};
pub use model::system::{Fate, Move, System};
pub use paper::normal_form::NormalForm;
pub use paper::omega::{OmegaConfiguration, OmegaStack, OmegaStep, StackGrowth};
pub use support::budget::{Budget, Exhausted};
pub use text::diagnostic::{Diagnostic, Excerpt, InputError, Problem, Remedy};
pub use text::{parse, quote};

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::model::choices::Marking;
    pub use crate::model::grammar::{
        Alphabet, Definition, GrammarBuilder, LAST_CHARACTER, Letters, Node, Source,
    };
    pub use crate::model::ids::NodeId;
    pub use crate::support::components::Components;
    pub use crate::support::flat::{IdTable, ListTable, MOST_IDS, Rows, hash_nearby, hash_words};
    pub use crate::support::names::Names;
    pub use crate::text::cursor::{Cursor, Mistake, Parsed, is_line_end};
    pub use crate::text::diagnostic::{Diagnostics, lines};
    pub use crate::text::mcrl2::{actions as multi_action, fits_a_formula};
    pub use crate::text::suggest::{matches_pattern, nearest};
    pub use crate::text::{RuleText, escape_controls};
}
