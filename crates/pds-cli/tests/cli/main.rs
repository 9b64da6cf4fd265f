//! The binary, as users run it.

mod commands;
mod experiments;
mod files;
mod fixtures;
mod grammars;
#[cfg(unix)]
mod limits;
mod manual;
mod misreads;
mod projects;
mod slips;
mod words;

use std::path::{Path, PathBuf};
use std::process::{Command, Output};

use tempfile::TempDir;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

/// The files in a folder of the repository, by their paths from its root.
fn files_in(folder: &str) -> Vec<String> {
    let entries =
        root().join(folder).read_dir().unwrap().map(Result::unwrap).filter(|entry| entry.path().is_file());
    let mut names: Vec<String> =
        entries.map(|entry| format!("{folder}/{}", entry.file_name().display())).collect();
    names.sort();
    names
}

/// An empty folder with a copy of the fixtures.
struct Folder(TempDir);

struct Ran {
    code: i32,
    out: String,
    err: String,
}

impl From<Output> for Ran {
    fn from(output: Output) -> Self {
        Self {
            code: output.status.code().unwrap(),
            out: String::from_utf8(output.stdout).unwrap(),
            err: String::from_utf8(output.stderr).unwrap(),
        }
    }
}

impl Ran {
    fn json(&self) -> serde_json::Value {
        serde_json::from_str(&self.out).unwrap()
    }
}

impl Folder {
    fn new() -> Self {
        let folder = Self(tempfile::tempdir().unwrap());
        for part in [
            "fixtures",
            "fixtures/machines",
            "fixtures/stored",
            "fixtures/search",
            "fixtures/grammars",
            "fixtures/programs",
            "fixtures/exercise",
        ] {
            std::fs::create_dir(folder.path(part)).unwrap();
            files_in(part)
                .iter()
                .for_each(|name| folder.write(name, std::fs::read(root().join(name)).unwrap()));
        }
        folder
    }

    fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::write(self.path(name), content).unwrap();
    }

    fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap()
    }

    fn command(&self, arguments: &str) -> Command {
        let mut command = Command::new(env!("CARGO_BIN_EXE_pds"));
        command.args(shlex::split(arguments).unwrap()).current_dir(self.0.path());
        command
    }

    fn pds(&self, arguments: &str) -> Ran {
        self.command(arguments).output().unwrap().into()
    }
}
