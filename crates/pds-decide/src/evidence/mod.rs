//! Verdicts and their proofs, as users and the checker get them.

pub(crate) mod certificates;
pub(crate) mod count;
pub(crate) mod verdict;
pub(crate) mod witness;
