//! The `.pds` text, and the text of a generalized stack.

mod parser;
mod slips;
mod stack;
mod tokens;
mod unread;
mod writer;

pub use parser::parse;
pub use writer::{RuleText, escape_controls, quote};
