//! Opens files, and reads the RON of certificates and machines.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;

use pds_core::internal::escape_controls;
use pds_core::{Budget, Diagnostic, InputError, Problem};

use crate::Error;

/// The most bytes of a certificate or a machine.
const MOST_RON_BYTES: u64 = 1 << 31;

/// A path as reports show it.
pub fn name_of(path: &Path) -> String {
    escape_controls(&path.to_string_lossy()).into_owned()
}

/// With its length, which is 0 for a pipe.
pub(crate) fn open(path: &Path) -> Result<(File, u64), Error> {
    let opened =
        if path.is_dir() { Err(io::Error::other("it is a folder, not a file")) } else { File::open(path) };
    let measured = opened.and_then(|file| file.metadata().map(|found| (file, found.len())));
    measured.map_err(|error| Error::of_input(&name_of(path), error))
}

/// A certificate or a machine, read from RON in any encoding and with any line ends.
#[derive(Clone, Debug)]
pub struct Stored<T> {
    name: String,
    value: T,
    warnings: Vec<Diagnostic>,
}

impl<T: FromStr<Err = InputError>> Stored<T> {
    /// Reads a file.
    ///
    /// # Errors
    /// As [`Self::read`], or if the file cannot be opened.
    pub fn open(path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        let (name, (file, length)) = (name_of(path.as_ref()), open(path.as_ref())?);
        refuse_oversized(length).map_err(|error| Error::of_input(&name, error))?;
        Self::read(name, file, budget)
    }

    /// Reads a stream. Reports and errors call it `name`.
    ///
    /// # Errors
    /// If the text is not a `T`, has more than 2 GiB, or does not fit the budget.
    pub fn read(name: impl Into<String>, input: impl Read, budget: &Budget) -> Result<Self, Error> {
        let name = name.into();
        let (value, warning) = parse_ron(input, budget).map_err(|error| Error::of_input(&name, error))?;
        Ok(Self { name, value, warnings: Vec::from_iter(warning) })
    }
}

impl<T> Stored<T> {
    /// A value that comes from no file. Reports call it `name`.
    pub fn new(name: impl Into<String>, value: T) -> Self {
        Self { name: name.into(), value, warnings: Vec::new() }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// What was read.
    pub fn value(&self) -> &T {
        &self.value
    }

    /// Likely slips in the file.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }
}

fn refuse_oversized(length: u64) -> Result<(), Diagnostic> {
    if length > MOST_RON_BYTES {
        Err(Diagnostic::new(Problem::Limit, "the file has more than 2 GiB"))
    } else {
        Ok(())
    }
}

fn parse_ron<T: FromStr<Err = InputError>>(
    mut input: impl Read,
    budget: &Budget,
) -> Result<(T, Option<Diagnostic>), InputError> {
    let mut bytes = Vec::new();
    while input.by_ref().take(1 << 20).read_to_end(&mut bytes)? > 0 {
        // Parsed, a table takes several times its text.
        budget.reserve(8 * bytes.len())?;
        refuse_oversized(bytes.len() as u64)?;
    }
    let (text, guessed_encoding) = pds_formats::decode(&bytes)?;
    // In RON only LF ends a comment, and only ASCII spaces stand between tokens.
    Ok((plain_spaces(&text).parse()?, guessed_encoding))
}

/// Makes all line ends LF, and all spaces outside strings and comments ASCII.
fn plain_spaces(text: &str) -> String {
    let mut in_string = false;
    let mut in_comment = false;
    let mut previous = ' ';
    let plain = |letter: char| {
        let before = std::mem::replace(&mut previous, letter);
        match letter {
            '\n' if before == '\r' => return None,
            '\n' | '\r' => {
                in_comment = false;
                return Some('\n');
            }
            '\\' if before == '\\' => previous = ' ',
            '"' if before != '\\' && !in_comment => in_string = !in_string,
            '/' if before == '/' && !in_string => in_comment = true,
            _ if !in_string && (letter.is_whitespace() || letter == '\u{feff}') => return Some(' '),
            _ => {}
        }
        Some(letter)
    };
    text.chars().filter_map(plain).collect()
}
