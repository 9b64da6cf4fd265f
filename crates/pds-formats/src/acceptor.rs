//! What a file becomes when its language is asked about.

use pds_core::{Acceptance, Automaton};

/// An automaton that accepts the language of a file.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Acceptor {
    /// The automaton. It may have helper states that the file does not have.
    pub automaton: Automaton,
    /// How `automaton` accepts.
    pub acceptance: Acceptance,
    /// How the file's pushdown automaton was taken to accept. `None` if the file holds a grammar or a
    /// finite automaton, for which there is no choice.
    pub chosen: Option<Acceptance>,
}
