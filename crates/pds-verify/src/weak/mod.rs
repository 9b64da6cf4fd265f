//! Checks the proofs about systems with any silent steps.
//!
//! All three work on a graph of choices, calls and returns. The programs that find the proofs have such a graph
//! too, but share no code with this one.

mod cells;
pub(crate) mod count;
pub(crate) mod formula;
mod graph;
mod names;
pub(crate) mod table;
mod tally;
mod unfold;
