//! The systems, automata and grammars that every other crate works on.

pub(crate) mod automaton;
pub(crate) mod choices;
pub(crate) mod grammar;
pub(crate) mod ids;
pub(crate) mod lts;
pub(crate) mod settle;
pub(crate) mod system;
