//! One compiled file, from which models are made on request.

use pds_core::{Automaton, Budget, InputError};

use crate::abstraction::source_map::SourceMap;
use crate::abstraction::translate::translate;
use crate::llvm::module::Module;
use crate::llvm::{names, reader};

/// A file of LLVM's text that has been read. It borrows that text.
pub struct Unit<'a> {
    module: Module<'a>,
}

impl<'a> Unit<'a> {
    /// Reads the text, or says on which line it is wrong.
    pub fn read(text: &'a str, budget: &Budget) -> Result<Self, InputError> {
        let module = reader::read(text, budget).map_err(|mistake| mistake.into_error(text))?;
        Ok(Self { module })
    }

    /// The part of the program that `entry` can reach, or else `main`, without any data.
    pub fn model(&self, entry: Option<&str>, budget: &Budget) -> Result<(Automaton, SourceMap), InputError> {
        Ok(translate(&self.module, names::entry(&self.module, entry)?, budget)?)
    }
}
