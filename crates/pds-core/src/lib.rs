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

mod automaton;
mod budget;
mod choices;
mod components;
mod cursor;
mod diagnostic;
mod flat;
mod grammar;
mod ids;
mod lts;
mod mcrl2;
mod names;
mod normal_form;
mod omega;
#[doc(hidden)]
pub mod pasted;
mod settle;
mod suggest;
mod system;
mod text;

pub use automaton::{Acceptance, Automaton, AutomatonBuilder, Configuration, Rule};
pub use budget::{Budget, Exhausted};
pub use diagnostic::{Diagnostic, Excerpt, InputError, Problem, Remedy};
pub use grammar::Grammar;
pub use ids::{ActionId, HeadId, RuleId, StateId, SymbolId};
pub use lts::{Lts, LtsBuilder, Transition};
pub use normal_form::NormalForm;
pub use omega::{OmegaConfiguration, OmegaStack, OmegaStep, StackGrowth};
pub use system::{Fate, Move, System};
pub use text::{parse, quote};

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::choices::Marking;
    pub use crate::components::Components;
    pub use crate::cursor::{Cursor, Mistake, Parsed, is_line_end};
    pub use crate::diagnostic::{Diagnostics, lines};
    pub use crate::flat::{IdTable, ListTable, MOST_IDS, Rows, hash_nearby, hash_words};
    pub use crate::grammar::{Alphabet, Definition, GrammarBuilder, LAST_CHARACTER, Letters, Node, Source};
    pub use crate::ids::NodeId;
    pub use crate::mcrl2::{actions as multi_action, fits_a_formula};
    pub use crate::names::Names;
    pub use crate::suggest::{matches_pattern, nearest};
    pub use crate::text::{RuleText, escape_controls};
}
