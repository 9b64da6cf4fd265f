//! The tests of `pds-quotient` through its public interface.
//!
//! They are modules of one program, since each further test program takes seconds to link.

mod engines;
mod weak;
