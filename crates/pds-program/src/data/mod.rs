//! What a run knows about the data of a program.
//!
//! After `if (q->flags & 4)` is taken, the [`store::Store`] says: the variable q is some unknown value, the cell 128 bytes
//! after it holds another unknown value, and bit 2 of that one is set.

mod arithmetic;
pub(crate) mod compact;
pub(crate) mod fact;
pub(crate) mod memory;
pub(crate) mod reasons;
pub(crate) mod store;
pub(crate) mod values;
