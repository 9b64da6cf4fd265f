//! The tests of `pds` through its public interface.
//!
//! They are modules of one program, since each further test program takes seconds to link.

mod canonical;
mod conforms;
mod front_door;
mod grammars;
mod notations;
mod patterns;
mod programs;
mod slips;
mod words;
