//! The tests of `pds-decide` through its public interface.
//!
//! They are modules of one program, since each further test program takes seconds to link.

mod all_small_proofs;
mod bases;
mod choices;
mod equivalence;
mod local_proofs;
mod minimality;
mod silent;
mod verdicts;
