//! Budgets, containers and graph algorithms, which know nothing of pushdown systems.

pub(crate) mod budget;
pub(crate) mod components;
pub(crate) mod flat;
pub(crate) mod names;
