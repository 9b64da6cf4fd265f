//! Turns finite automata into regular expressions.

pub(crate) mod elimination;
pub(crate) mod regex;
