//! A program of one file or of several, and the question whether it keeps to its protocols.

use std::io::Read;
use std::path::Path;

use pds_core::{Budget, Diagnostic, InputError, Problem};
use pds_program::Protocol;
use pds_program::internal::{Asked, Linker, advice_on_source, conforms, is_recognised, refuse_bitcode};

use crate::{ConformsReport, Error, files};

/// The most bytes of one file, as for every other question about a program.
const MOST_BYTES: usize = 1 << 30;

/// Files of LLVM's text, joined by their names as a linker would.
///
/// ```
/// use pds::{Answer, Budget, ConformsOptions, Program, Report};
///
/// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"))?;
/// let budget = Budget::default();
/// let report = Program::open("programs/table.ll", &budget)?.conforms(&ConformsOptions::default(), &budget)?;
/// assert_eq!(report.answer(), Answer::No);
/// assert_eq!(report.findings()[0].message(), "`table.lock` is still held when `insert` returns");
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Default)]
pub struct Program {
    files: Vec<String>,
    /// The files that belong to it, but could not be read.
    missing: Vec<String>,
    linker: Linker,
}

/// What [`Program::conforms`] asks.
#[derive(Clone, Debug, Default)]
pub struct ConformsOptions(Asked);

impl ConformsOptions {
    /// Asks about this protocol. May be given several times. The default is each built-in one whose functions the program
    /// calls.
    #[must_use]
    pub fn with_protocol(mut self, protocol: Protocol) -> Self {
        self.0.protocols.push(protocol);
        self
    }

    /// Asks about the functions with this name, in which `*` stands for any text. May be given several times. The default is
    /// `main`, or else each function that other files can call, and in both cases each whose address is taken.
    #[must_use]
    pub fn with_entry(mut self, name: impl Into<String>) -> Self {
        self.0.entries.push(name.into());
        self
    }

    /// Does not start in the functions with this name, in which `*` stands for any text. May be given several times.
    #[must_use]
    pub fn without_entry(mut self, name: impl Into<String>) -> Self {
        self.0.exceptions.push(name.into());
        self
    }
}

impl Program {
    /// A program of one file. [`Self::add_file`] adds more.
    ///
    /// # Errors
    /// As [`Self::add_file`].
    pub fn open(path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        let mut program = Self::default();
        program.add_file(path, budget).map(|()| program)
    }

    /// Adds a file.
    ///
    /// # Errors
    /// As [`Self::add`], or if the file cannot be opened.
    pub fn add_file(&mut self, path: impl AsRef<Path>, budget: &Budget) -> Result<(), Error> {
        let (path, name) = (path.as_ref(), files::name_of(path.as_ref()));
        match path.extension().and_then(|extension| advice_on_source(extension.to_str()?)) {
            Some(advice) => Err(Error::of_input(&name, advice)),
            None => self.add(name, files::open(path)?.0, budget),
        }
    }

    /// Adds a stream of LLVM's text, with the name by which reports call it.
    ///
    /// # Errors
    /// With the line of the mistake if it is not LLVM's text, if it defines a function that an earlier file defines, or if
    /// the budget runs out.
    pub fn add(
        &mut self,
        name: impl Into<String>,
        mut input: impl Read,
        budget: &Budget,
    ) -> Result<(), Error> {
        let name = name.into();
        self.link(&name, &mut input, budget).map_err(|error| Error::of_input(&name, error))?;
        self.files.push(name);
        Ok(())
    }

    fn link(&mut self, name: &str, input: &mut dyn Read, budget: &Budget) -> Result<(), InputError> {
        let mut bytes = Vec::new();
        while input.take(1 << 20).read_to_end(&mut bytes)? > 0 {
            budget.reserve(1 << 20)?;
            if bytes.len() > MOST_BYTES {
                return Err(Diagnostic::new(
                    Problem::Limit,
                    "a file of this format may have at most 1024 MiB",
                )
                .into());
            }
        }
        refuse_bitcode(&bytes)?;
        let (text, _) = pds_formats::decode(&bytes)?;
        if !is_recognised(&text) {
            let error = Diagnostic::new(Problem::Unsupported, "this is not a program in LLVM's text");
            return Err(error.with_help("`clang -g -S -emit-llvm FILE.c` writes one").into());
        }
        self.linker.add(name, &text, budget)
    }

    /// Notes a file that belongs to the program, but could not be compiled. An answer without findings is then unknown.
    pub fn note_missing(&mut self, name: impl Into<String>) {
        self.missing.push(name.into());
    }

    /// Does each entry keep to each protocol, on every path that its data allows? It works on all cores.
    ///
    /// # Errors
    /// If the program calls no function of a protocol, has no function that is named as an entry, or the budget runs out
    /// before the first search.
    pub fn conforms(&self, options: &ConformsOptions, budget: &Budget) -> Result<ConformsReport, Error> {
        let name = match &self.files[..] {
            [only] => only.clone(),
            files => format!("{} files", files.len()),
        };
        let program = self.linker.program();
        let found = conforms(program, &options.0, budget).map_err(|error| Error::of_input(&name, error))?;
        Ok(ConformsReport::new(name, self.files.clone(), self.missing.clone(), program, found))
    }
}

/// Reads a protocol from a file. Reports call it by the name of that file, without its extension.
///
/// # Errors
/// With the line of each mistake, or if the file cannot be read.
pub fn open_protocol(path: impl AsRef<Path>) -> Result<Protocol, Error> {
    /// No protocol that people write comes near this.
    const MOST_BYTES: u64 = 1 << 20;
    let path = path.as_ref();
    let read = |file: std::fs::File| -> Result<Protocol, InputError> {
        let mut bytes = Vec::new();
        if file.take(MOST_BYTES + 1).read_to_end(&mut bytes)? as u64 > MOST_BYTES {
            return Err(Diagnostic::new(Problem::Limit, "a protocol may have at most 1 MiB").into());
        }
        pds_formats::decode(&bytes)?.0.parse()
    };
    let protocol =
        read(files::open(path)?.0).map_err(|error| Error::of_input(&files::name_of(path), error))?;
    Ok(protocol.named(files::name_of(path.file_stem().map_or(path, Path::new))))
}
