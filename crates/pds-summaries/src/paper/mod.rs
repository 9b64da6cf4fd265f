//! The summaries of the paper's section 4, as it defines them.

pub(crate) mod distances;
pub(crate) mod relation;
pub(crate) mod summaries;
pub(crate) mod up;
