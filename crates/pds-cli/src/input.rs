//! Reads files and standard input, and keeps their warnings.

use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::str::FromStr;

use pds::{Budget, InputError, Model, ReadOptions, Stored};

use crate::answer::Failure;
use crate::args::Common;
use crate::limits::interrupt;
use crate::notes::Notes;

/// A path as reports show it.
pub fn name(path: &Path) -> String {
    if is_stream(path) { "<stdin>".to_owned() } else { pds::internal::name_of(path) }
}

pub fn is_stream(path: &Path) -> bool {
    path.as_os_str() == "-"
}

/// Whether it can be read only once.
pub fn is_pipe(path: &Path) -> bool {
    is_stream(path) || (path.exists() && !path.is_file())
}

pub fn refuse_stdin_twice<'a>(paths: impl IntoIterator<Item = &'a Path>) -> Result<(), Failure> {
    match paths.into_iter().filter(|path| is_stream(path)).count() {
        0 | 1 => Ok(()),
        _ => Err(Failure::new("standard input (`-`) can be read only once")),
    }
}

/// Standard input, which may block where no budget is looked at.
pub struct Stdin;

impl Read for Stdin {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        interrupt::while_waiting(|| io::stdin().read(buffer))
    }
}

/// Warnings are added to `notes`.
pub fn model(path: &Path, common: &Common, notes: &mut Notes, budget: &Budget) -> Result<Model, Failure> {
    let model = open(path, common, budget)?;
    notes.warn_about(model.name(), model.warnings());
    notes.stats.add_input(&model);
    Ok(model)
}

pub fn models(
    paths: &[PathBuf],
    common: &Common,
    notes: &mut Notes,
    budget: &Budget,
) -> Result<Vec<Model>, Failure> {
    paths.iter().map(|path| model(path, common, notes, budget)).collect()
}

pub fn pair(
    paths: [&Path; 2],
    common: &Common,
    notes: &mut Notes,
    budget: &Budget,
) -> Result<[Model; 2], Failure> {
    let models = [open(paths[0], common, budget)?, open(paths[1], common, budget)?];
    note_pair(models.each_ref(), notes);
    Ok(models)
}

pub fn note_pair([left, right]: [&Model; 2], notes: &mut Notes) {
    [left, right].into_iter().for_each(|model| notes.stats.add_input(model));
    notes.warn_about(left.name(), &left.warnings_beside(right));
    notes.warn_about(right.name(), &right.warnings_beside(left));
}

pub fn open(path: &Path, common: &Common, budget: &Budget) -> Result<Model, Failure> {
    let options = read_options(common);
    Ok(match is_stream(path) {
        true => Model::read(name(path), Stdin, &options, budget)?,
        false => Model::open_with(path, &options, budget)?,
    })
}

fn read_options(common: &Common) -> ReadOptions {
    let mut options = ReadOptions::default();
    for label in &common.silent {
        options = options.with_silent(label);
    }
    for label in &common.visible {
        options = options.with_visible(label);
    }
    if let Some(format) = common.from {
        options = options.with_format(format);
    }
    if let Some(function) = &common.entry {
        options = options.with_entry(function);
    }
    options = common.follow.iter().fold(options, ReadOptions::with_followed);
    if let Some(name) = &common.name {
        options = options.with_name(name);
    }
    if let Some(symbol) = common.start_symbol {
        options = options.with_start_symbol(symbol);
    }
    options
}

/// A certificate or a machine.
pub fn stored<T: FromStr<Err = InputError>>(
    path: &Path,
    notes: &mut Notes,
    budget: &Budget,
) -> Result<Stored<T>, Failure> {
    let stored = match is_stream(path) {
        true => Stored::read(name(path), Stdin, budget)?,
        false => Stored::open(path, budget)?,
    };
    notes.warn_about(stored.name(), stored.warnings());
    Ok(stored)
}
