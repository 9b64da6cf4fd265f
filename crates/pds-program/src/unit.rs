//! One compiled file, from which models are made on request.

use pds_core::{Automaton, Budget, InputError};

use crate::abstraction::source_map::SourceMap;
use crate::abstraction::translate::{Naming, translate};
use crate::conforms::with_data;
use crate::llvm::lexer::unescaped;
use crate::llvm::link::Linker;
use crate::llvm::module::Module;
use crate::llvm::{names, reader};

/// A file of LLVM's text that has been read. It borrows that text.
pub struct Unit<'a> {
    text: &'a str,
    module: Module<'a>,
}

impl SourceMap {
    /// Whether [`Self::older_model`] gives a model. This is much cheaper than making it.
    pub fn has_older_model(&self) -> bool {
        self.origin.is_some()
    }

    /// The model with the linker's names, which the certificates of the release 064da9d are about. It is `None` if that is
    /// the same model.
    pub fn older_model(&self, budget: &Budget) -> Result<Option<(Automaton, Self)>, InputError> {
        let Some((text, entry)) = &self.origin else { return Ok(None) };
        Ok(Some(translate(&Unit::read(text, budget)?.module, *entry, Naming::Linker, budget)?))
    }
}

impl<'a> Unit<'a> {
    /// Reads the text, or says on which line it is wrong.
    pub fn read(text: &'a str, budget: &Budget) -> Result<Self, InputError> {
        let module = reader::read(text, budget).map_err(|mistake| mistake.into_error(text))?;
        Ok(Self { text, module })
    }

    /// A name for each function in which the program can start.
    pub fn entries(&self) -> Vec<String> {
        names::entries(&self.module)
    }

    /// The part of the program that `entry` can reach, or else `main`. It has no data.
    pub fn model(&self, entry: Option<&str>, budget: &Budget) -> Result<(Automaton, SourceMap), InputError> {
        let entry = names::entry(&self.module, entry)?;
        let (plain, mut map) = translate(&self.module, entry, Naming::Source, budget)?;
        map.origin = map.depends_on_naming.then(|| (self.text.to_owned(), entry));
        Ok((plain, map))
    }

    /// The same with the data that `followed` names.
    pub fn model_with_data(
        &self,
        entry: Option<&str>,
        followed: &[String],
        budget: &Budget,
    ) -> Result<(Automaton, SourceMap), InputError> {
        let entry = names::entry(&self.module, entry)?;
        let (_, map) = translate(&self.module, entry, Naming::Source, budget)?;
        let mut linker = Linker::default();
        linker.add_read("this file", self.text, &self.module, budget)?;
        let (program, symbol) = (linker.program(), unescaped(self.module.globals[entry].symbol));
        let entry = program.function_ids().find(|&id| program.function(id).symbol == symbol);
        let entry = entry.expect("the linker has every function of its files");
        let (automaton, sites) = with_data::model(program, entry, followed, budget)?;
        Ok((automaton, map.with_data(sites, followed)))
    }
}
