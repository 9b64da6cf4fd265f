//! Finds out the encoding and the format of a file, and hands it to its reader.

pub(crate) mod encoding;
pub(crate) mod foreign;
pub(crate) mod format;
pub(crate) mod pasted;
pub(crate) mod reading;
pub(crate) mod recognise;
