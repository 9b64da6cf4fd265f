//! What the deciders need to know about a system without silent choices: exits, terms and shortest runs.

pub(crate) mod bounded_stack;
pub(crate) mod code;
pub(crate) mod exits;
pub(crate) mod flow;
pub(crate) mod nesting;
pub(crate) mod pop_runs;
pub(crate) mod stacks;
pub(crate) mod term_rules;
pub(crate) mod terms;
