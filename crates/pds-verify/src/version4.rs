//! The proofs that version 4 of the format adds.
//!
//! Like the earlier ones they are the file format, and so they never change.

use serde::{Deserialize, Serialize};

use crate::version2::Sealed;
use crate::{Ranking, Table};

/// A system is finite, since its stack grows only behind heads that are never popped, and each of those is finite alone.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Endings {
    /// Each head that has a row and no exits in one of these tables is an ending.
    pub tables: Vec<Table>,
    /// The ranks of the heads that a run can come to before it enters an ending, and the endings that it can enter.
    pub ranking: Ranking,
}

/// A sealed proof about the system in which a silent run goes to its end at once, if that end is always the same.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Shortcuts {
    /// The states whose silent runs always have the same end.
    pub sinks: Vec<Sink>,
    /// The proof about the system with the shortcuts.
    pub sealed: Sealed,
}

/// A state from which silent pops always come to the same end, on every stack on which that state can be reached.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sink {
    /// The state.
    pub state: String,
    /// The state and the symbol of the head that reads next, or `None` if nothing is ever read.
    pub end: Option<(String, String)>,
}
