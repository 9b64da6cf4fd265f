//! Reads files and standard input.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;
use std::str::FromStr;

use pds_core::internal::escape_controls;
use pds_core::{Budget, Diagnostic, InputError, Problem, System};
use pds_formats::{Document, Format, ReadOptions};

use crate::answer::Failure;
use crate::args::Common;
use crate::{diagnostics, limits};

/// The most bytes of a certificate or a machine.
const MOST_RON_BYTES: u64 = 1 << 31;

/// A path as reports show it.
pub fn name(path: &Path) -> String {
    if is_stream(path) { "<stdin>".to_owned() } else { escape_controls(&path.to_string_lossy()).into_owned() }
}

pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

pub fn refuse_stdin_twice<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|path| is_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::new("standard input (`-`) can be read only once")),
    }
}

/// Standard input, which may block where no budget is looked at.
struct Stdin;

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        limits::while_waiting(|| io::stdin().read(buffer))
    }
}

fn open(path: &Path) -> Result<Box<dyn Read>, InputError> {
    if is_stream(path) {
        Ok(Box::new(Stdin))
    } else if path.is_dir() {
        Err(io::Error::other("it is a folder, not a file").into())
    } else {
        Ok(Box::new(File::open(path)?))
    }
}

/// Warnings are added to `notes`.
pub fn document(
    path: &Path,
    common: &Common,
    notes: &mut String,
    budget: &Budget,
) -> Result<Document, Failure> {
    let format = path.extension().and_then(|extension| Format::from_extension(extension.to_str()?));
    let options = common.silent.iter().fold(ReadOptions::default(), ReadOptions::with_silent);
    let options = common.start_symbol.into_iter().fold(options, ReadOptions::with_start_symbol);
    let options = format.into_iter().fold(options, ReadOptions::with_format);
    let document = open(path)
        .and_then(|file| options.read(file, budget))
        .map_err(|error| Failure::of_input(&name(path), error))?;
    *notes += &diagnostics::render(&name(path), document.warnings(), true);
    Ok(document)
}

pub fn behaviour(document: Document, path: &Path, budget: &Budget) -> Result<System, Failure> {
    document.into_system(budget).map_err(|error| Failure::of_input(&name(path), error))
}

pub fn system(path: &Path, common: &Common, notes: &mut String, budget: &Budget) -> Result<System, Failure> {
    behaviour(document(path, common, notes, budget)?, path, budget)
}

/// A certificate or a machine, in any encoding and with any line ends.
pub fn ron<T: FromStr<Err = InputError>>(
    path: &Path,
    notes: &mut String,
    budget: &Budget,
) -> Result<T, Failure> {
    let mut read = || {
        let (mut file, mut bytes) = (open(path)?, Vec::new());
        while file.by_ref().take(1 << 20).read_to_end(&mut bytes)? > 0 {
            // Parsed, a table takes several times its text.
            budget.reserve(8 * bytes.len())?;
            if bytes.len() as u64 > MOST_RON_BYTES {
                return Err(Diagnostic::new(Problem::Limit, "the file has more than 2 GiB").into());
            }
        }
        let (text, guessed) = pds_formats::decode(&bytes)?;
        *notes += &diagnostics::render(&name(path), guessed.as_slice(), true);
        // In RON only LF ends a comment, and only ASCII spaces stand between tokens.
        plain_spaces(&text).parse()
    };
    read().map_err(|error| Failure::of_input(&name(path), error))
}

/// Makes all line ends LF, and all spaces outside strings and comments ASCII.
fn plain_spaces(text: &str) -> String {
    let (mut in_string, mut in_comment, mut previous) = (false, false, ' ');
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
