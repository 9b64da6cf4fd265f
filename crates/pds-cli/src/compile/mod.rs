//! Runs clang on source files, on all cores, and adds what it writes to a program.
//!
//! No command goes through a shell. Clang writes to a pipe, so nothing is written into the project.

mod database;
mod options;

use std::collections::BTreeMap;
use std::ffi::OsString;
use std::io::{self, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::mpsc;
use std::time::Duration;

use pds::{Budget, Program};

pub use self::database::read_database;
pub use self::options::kept_options;
use crate::answer::Failure;
use crate::input;
use crate::notes::Notes;

/// The first lines of clang's errors are shown. The later ones mostly follow from those.
const MOST_ERROR_LINES: usize = 8;

/// One source file, and how to compile it.
pub struct Job {
    pub folder: PathBuf,
    pub file: PathBuf,
    pub options: Vec<String>,
}

pub fn is_source(path: &Path) -> bool {
    path.extension().is_some_and(|extension| {
        ["c", "cc", "cpp", "cxx", "c++", "C"].iter().any(|known| extension == *known)
    })
}

fn find_clang() -> Result<OsString, Failure> {
    let runs = |name: &OsString| {
        let status = Command::new(name)
            .arg("--version")
            .stdin(Stdio::null())
            .stdout(Stdio::null())
            .stderr(Stdio::null())
            .status();
        status.is_ok_and(|status| status.success())
    };
    let numbered = (14..=22).rev().map(|version| format!("clang-{version}"));
    match std::env::var_os("CLANG") {
        Some(chosen) if runs(&chosen) => Ok(chosen),
        Some(chosen) => Err(Failure::new(format!("CLANG names `{}`, which cannot be run", input::name(chosen.as_ref())))),
        None => ["clang".to_owned()].into_iter().chain(numbered).map(OsString::from).find(runs).ok_or_else(|| {
            Failure::new("source files need clang, which was not found; install it, or name it in the variable CLANG")
        }),
    }
}

/// Gives LLVM's text, or else clang's own words.
fn compile(clang: &OsString, job: &Job, budget: &Budget) -> Result<Result<Vec<u8>, String>, Failure> {
    // Clang would take a name that starts with `-` for an option, and one that starts with `@` for a file of options.
    let is_plain =
        !job.file.as_os_str().as_encoded_bytes().first().is_some_and(|first| b"-@".contains(first));
    let file = if is_plain { job.file.clone() } else { Path::new(".").join(&job.file) };
    let mut command = Command::new(clang);
    command.current_dir(&job.folder).args(&job.options);
    command
        .args([
            "-S",
            "-emit-llvm",
            "-O0",
            "-g",
            "-w",
            "-fno-color-diagnostics",
            "-fno-crash-diagnostics",
            "-o",
            "-",
        ])
        .arg(file);
    let mut child = match command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn() {
        Ok(child) => child,
        Err(error) => return Ok(Err(format!("cannot run clang in {}: {error}", input::name(&job.folder)))),
    };
    fn read_all(pipe: Option<impl Read>) -> Vec<u8> {
        let mut bytes = Vec::new();
        pipe.into_iter().for_each(|mut pipe| _ = pipe.read_to_end(&mut bytes));
        bytes
    }
    let (output, errors) = (child.stdout.take(), child.stderr.take());
    std::thread::scope(|scope| {
        let (output, errors) = (scope.spawn(|| read_all(output)), scope.spawn(|| read_all(errors)));
        let status: io::Result<_> = loop {
            if let Some(status) = child.try_wait().transpose() {
                break status;
            } else if let Err(limit) = budget.check_limits() {
                _ = child.kill().and_then(|()| child.wait());
                return Err(limit.into());
            }
            std::thread::sleep(Duration::from_millis(2));
        };
        let [output, errors] = [output, errors].map(|reader| reader.join().unwrap_or_default());
        let has_succeeded = status.is_ok_and(|status| status.success());
        Ok(if has_succeeded { Ok(output) } else { Err(String::from_utf8_lossy(&errors).into_owned()) })
    })
}

/// Adds the files in their order, so that the answer does not depend on which compiler finishes first.
pub fn add_all(
    jobs: &[Job],
    program: &mut Program,
    notes: &mut Notes,
    budget: &Budget,
) -> Result<(), Failure> {
    let clang = &find_clang()?;
    let next = &AtomicUsize::new(0);
    let cores = std::thread::available_parallelism().map_or(1, usize::from).min(jobs.len());
    let mut failures = 0;
    std::thread::scope(|scope| -> Result<(), Failure> {
        let (sender, receiver) = mpsc::sync_channel(cores);
        for (sender, budget) in std::iter::repeat_n((sender, budget.clone()), cores) {
            let indices = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
            let mut own = indices.map_while(|index| Some((index, jobs.get(index)?)));
            scope.spawn(move || {
                own.try_for_each(|(index, job)| sender.send((index, compile(clang, job, &budget))).ok())
            });
        }
        let mut waiting = BTreeMap::new();
        for (index, job) in jobs.iter().enumerate() {
            while !waiting.contains_key(&index) {
                waiting.extend([receiver.recv().map_err(|_| Failure::new("a compiler was lost"))?]);
            }
            let name = input::name(&job.file);
            match waiting.remove(&index).expect("it has arrived")? {
                Ok(text) => program.add(name, &text[..], budget)?,
                Err(words) => {
                    notes.warn(&format!("{name} does not compile, and is left out"));
                    let lines = words.lines().take(MOST_ERROR_LINES);
                    lines.for_each(|line| {
                        notes.say(&format!("  {}", pds::parts::core::internal::escape_controls(line)))
                    });
                    program.note_missing(name);
                    failures += 1;
                }
            }
            tracing::info!(compiled = index + 1, files = jobs.len());
        }
        Ok(())
    })?;
    if failures == jobs.len() { Err(Failure::new("none of the source files compiles")) } else { Ok(()) }
}
