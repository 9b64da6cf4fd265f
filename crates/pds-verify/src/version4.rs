//! The proofs that version 4 of the format adds.
//!
//! Like the earlier ones they are the file format, and so they never change.

use serde::{Deserialize, Serialize};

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
