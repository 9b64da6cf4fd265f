//! The tests of `pds-formats` through its public interface.
//!
//! They are modules of one program, since each further test program takes seconds to link.

mod formats;
mod grammars;
mod jflap;
mod models;
