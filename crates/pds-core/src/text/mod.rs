//! The `.pds` text, and the text of a generalized stack.

pub(crate) mod cursor;
pub(crate) mod diagnostic;
pub(crate) mod mcrl2;
mod parser;
#[doc(hidden)]
pub mod pasted;
mod slips;
mod stack;
pub(crate) mod suggest;
mod tokens;
mod unread;
mod writer;

pub use parser::parse;
pub use writer::{RuleText, escape_controls, quote};
