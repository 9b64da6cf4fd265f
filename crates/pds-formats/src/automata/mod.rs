//! The readers and writers of automata and finite systems.

pub(crate) mod ats;
pub(crate) mod aut;
pub(crate) mod caveats;
pub(crate) mod jflap;
pub(crate) mod moped;
pub(crate) mod stored;
