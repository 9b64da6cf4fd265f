//! Aldebaran `.aut`: `des (initial, transitions, states)`, then `(from, label, to)` on each line.

mod lines;
mod reader;
mod writer;

pub(crate) use reader::{FirstLines, read};
pub use writer::write_aut;
