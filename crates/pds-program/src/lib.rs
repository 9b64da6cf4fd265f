//! Programs in LLVM's text, and the pushdown systems that model them.
//!
//! Most users reach this crate through `pds`, which opens a program like any other file.

mod abstraction;
mod analysis;
mod conforms;
mod data;
mod ir;
mod llvm;
mod protocol;
mod unit;

pub use abstraction::source_map::Frame;
pub use conforms::findings::{Finding, PathStep};
pub use protocol::Protocol;

/// Shared by the `pds-*` crates. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::abstraction::source_map::SourceMap;
    pub use crate::conforms::{Asked, Conformance, Entry, EntryVerdict, conforms};
    pub use crate::ir::Program;
    pub use crate::llvm::link::Linker;
    pub use crate::llvm::{advice_on_source, is_recognised, refuse_bitcode};
    pub use crate::unit::Unit;
}
