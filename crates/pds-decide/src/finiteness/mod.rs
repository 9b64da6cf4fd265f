//! Decides whether a system without silent choices is finite. The strategy lets the other stages take turns.

pub(crate) mod endings;
pub(crate) mod local;
pub(crate) mod pump;
pub(crate) mod sealing;
pub(crate) mod strategy;
