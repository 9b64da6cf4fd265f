//! Decides whether a language is regular, with one module for each kind of input.

pub(crate) mod deterministic;
pub(crate) mod general;
pub(crate) mod rules;
pub(crate) mod traces;
pub(crate) mod witness;
