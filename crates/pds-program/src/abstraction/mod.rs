//! The model of a program without its data, in which every branch can go either way.

mod assumptions;
pub(crate) mod source_map;
pub(crate) mod translate;
