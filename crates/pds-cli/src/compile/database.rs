//! Reads `compile_commands.json`, in which a build lists how it compiles each file.

use std::collections::BTreeSet;
use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::{Job, is_source, kept_options};
use crate::answer::Failure;
use crate::input::name;

const HOW_TO_GET_ONE: &str =
    "`cmake -DCMAKE_EXPORT_COMPILE_COMMANDS=ON` writes one, and so does `bear -- make`";

#[derive(Deserialize)]
struct Entry {
    directory: PathBuf,
    file: PathBuf,
    /// The words of the command. They win over `command`, which has them quoted as for a shell.
    arguments: Option<Vec<String>>,
    command: Option<String>,
}

/// The files of C and C++ that the build compiles. With a `selection`, only those that are among it or in its folders.
pub fn read_database(path: &Path, selection: &[PathBuf]) -> Result<Vec<Job>, Failure> {
    let path = if path.is_dir() { &path.join("compile_commands.json") } else { path };
    let text = std::fs::read(path)
        .map_err(|error| Failure::new(format!("cannot read {}: {error}; {HOW_TO_GET_ONE}", name(path))))?;
    let text = text.strip_prefix("\u{feff}".as_bytes()).unwrap_or(&text);
    let entries: Vec<Entry> = match text.trim_ascii() {
        [] => Vec::new(),
        _ => serde_json::from_slice(text)
            .map_err(|error| Failure::new(format!("cannot read {}: {error}", name(path))))?,
    };
    let real = |path: &Path| path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let selection = Vec::from_iter(selection.iter().map(|chosen| real(chosen)));

    let mut jobs = Vec::new();
    let mut seen = BTreeSet::new();
    for Entry { directory, file, arguments, command } in entries {
        let folder = path.parent().unwrap_or(Path::new(".")).join(directory);
        let whole = real(&folder.join(&file));
        let is_chosen = selection.is_empty() || selection.iter().any(|chosen| whole.starts_with(chosen));
        // A build compiles a file twice if it makes a static and a shared library.
        if is_chosen && is_source(&file) && seen.insert(whole) {
            let words = arguments.or_else(|| shlex::split(&command?));
            let words = words.ok_or_else(|| {
                Failure::new(format!("{} has no whole command for {}", name(path), name(&file)))
            })?;
            let folder = if folder.as_os_str().is_empty() { PathBuf::from(".") } else { folder };
            jobs.push(Job { folder, file, options: kept_options(words.get(1..).unwrap_or_default()).0 });
        }
    }
    match (jobs.is_empty(), selection.is_empty()) {
        (true, true) => Err(Failure::new(format!(
            "{} lists no file of C or C++; clean the build first, and {HOW_TO_GET_ONE}",
            name(path)
        ))),
        (true, false) => Err(Failure::new(format!("{} lists none of the files that were named", name(path)))),
        (false, _) => Ok(jobs),
    }
}
