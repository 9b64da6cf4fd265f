//! Other people's formats: text encodings, Aldebaran `.aut`, JFLAP `.jff`, Ultimate, Moped, ABNF,
//! GBNF, yacc, LLVM's text, JSON, RON, DOT and SVG.
//!
//! ```
//! use pds_core::Budget;
//! use pds_formats::{ReadOptions, write_json};
//!
//! // With no format given, it is recognised by the content.
//! let text = "des (0,1,2)\n(0,\"send(1)\",1)\n";
//! let document = ReadOptions::default().read(text.as_bytes(), &Budget::default())?;
//!
//! let mut json = Vec::new();
//! write_json(document.as_lts().unwrap(), &mut json)?;
//! assert!(String::from_utf8(json)?.contains(r#"[0, "send(1)", 1]"#));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod acceptor;
mod automata;
mod detect;
mod document;
mod grammars;
mod hiding;
mod meaning;
mod picture;

pub use acceptor::Acceptor;
pub use automata::aut::write_aut;
pub use automata::jflap::write_jff;
pub use automata::stored::{write_json, write_pds, write_ron};
pub use detect::encoding::decode;
pub use detect::format::Format;
pub use detect::reading::ReadOptions;
pub use document::{Behaviour, Document};
pub use pds_program::Frame;
pub use picture::Picture;

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::automata::caveats::{of_aut as aut_caveats, of_jflap as jflap_caveats};
    pub use crate::document::{Listed, ProgramView};
}

/// Why something could not be written.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum WriteError {
    /// The writer failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
    /// The format has no way to spell this action.
    #[error("the action {} holds a control character, which this format cannot spell", pds_core::quote(.0))]
    Unspellable(String),
    /// The picture would be too large to read.
    #[error(
        "a picture of {nodes} nodes and {edges} arrows is too large to read (the limits are {} and {})",
        picture::MOST_NODES,
        picture::MOST_EDGES
    )]
    #[non_exhaustive]
    TooLarge {
        /// How many nodes it has.
        nodes: usize,
        /// How many arrows it has.
        edges: usize,
    },
}

/// The most warnings of one kind that are made for a file. Nobody would read more, and making one can take a pass over
/// the whole file, to find its line or the name that was meant.
const MOST_WARNINGS: usize = 20;
