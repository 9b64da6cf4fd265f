//! Decides whether two systems behave alike.

pub(crate) mod equiv;
pub(crate) mod game;
pub(crate) mod side;
