//! The tests of `pds-core` through its public interface.
//!
//! They are modules of one program, since each further test program takes seconds to link.

mod steps;
mod text;
