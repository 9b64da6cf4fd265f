//! Writes to files and streams, and loses nothing that was there.

mod replace;
mod sink;
mod target;

use std::fs::File;
use std::io::{self, BufWriter, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};

use pds::Exhausted;
use pds::parts::formats::WriteError;

pub use self::replace::hold_files;
pub use self::sink::{Sink, format_of, refuse_other_pictures};
use self::target::Target;
use crate::answer::Failure;
use crate::input::{is_stream, name};
use crate::limits::{interrupt, watch};
use crate::progress;

static HAS_WRITTEN_DATA: AtomicBool = AtomicBool::new(false);

/// Whether standard output holds data in some format, into which no report may be mixed.
pub fn has_written_data() -> bool {
    HAS_WRITTEN_DATA.load(Ordering::Relaxed)
}

/// Finds, before any long work, the mistakes that would only show when writing.
pub fn prepare(outputs: &[&Option<PathBuf>], input: &Path) -> Result<(), Failure> {
    let mut taken = vec![input.to_owned()];
    for path in outputs.iter().filter_map(|path| path.as_deref()) {
        let Target::File(file) = Target::of(path) else { continue };
        let problem = match () {
            () if file.is_dir() => "it is a folder".to_owned(),
            () if path.to_string_lossy().ends_with(std::path::is_separator) => {
                "it names a folder, not a file".to_owned()
            }
            () if file.parent().is_some_and(|folder| !folder.is_dir()) => {
                "its folder does not exist".to_owned()
            }
            () if taken.iter().any(|other| target::is_same_file(other, &file)) => {
                "this command already reads or writes that file".to_owned()
            }
            () => match replace::open_existing(&file) {
                Err(error) => error.to_string(),
                Ok(_) => {
                    taken.push(file);
                    continue;
                }
            },
        };
        return Err(Failure::new(format!("cannot write {}: {problem}", name(path))));
    }
    Ok(())
}

/// To standard output if there is no path, or it is `-`.
pub fn write(
    path: Option<&Path>,
    content: impl FnOnce(&mut dyn Write) -> Result<(), WriteError>,
) -> Result<(), Failure> {
    let fill = |sink: &mut dyn Write| {
        let mut out = BufWriter::new(Interruptible(sink));
        content(&mut out)?;
        Ok::<(), WriteError>(out.flush()?)
    };
    watch::lift_default_deadline();
    let written = match path.map_or(Target::StandardOutput, Target::of) {
        Target::StandardOutput => {
            HAS_WRITTEN_DATA.store(true, Ordering::Relaxed);
            progress::suspend(|| fill(&mut io::stdout()))
        }
        Target::StandardError => progress::suspend(|| fill(&mut io::stderr())),
        Target::Stream(path) => {
            let opened = File::options().append(true).open(path);
            opened.map_err(WriteError::from).and_then(|mut stream| fill(&mut stream))
        }
        Target::File(path) => replace::replace(&path, fill),
    };
    let place = path.filter(|path| !is_stream(path)).map_or("to standard output".to_owned(), name);
    written.map_err(|error| match error {
        _ if interrupt::is_interrupted() => Exhausted::Cancelled.into(),
        WriteError::Io(error) if error.kind() == io::ErrorKind::BrokenPipe => Failure::ClosedPipe,
        WriteError::TooLarge { .. } => {
            Failure::new(format!("{error}; write it as DOT instead, for Graphviz"))
        }
        _ => Failure::new(format!("cannot write {place}: {error}")),
    })
}

pub fn write_text(path: Option<&Path>, text: &dyn std::fmt::Display) -> Result<(), Failure> {
    write(path, |out| Ok(write!(out, "{text}")?))
}

struct Interruptible<'a>(&'a mut dyn Write);

impl Write for Interruptible<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if interrupt::is_interrupted() { Err(io::Error::other("interrupted")) } else { self.0.write(bytes) }
    }

    fn flush(&mut self) -> io::Result<()> {
        self.0.flush()
    }
}
