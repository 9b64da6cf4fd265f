//! Chores of the workspace, run as `cargo xtask …`.

mod bench;
mod fuzz;
mod hardness;
mod playground;
mod semver;
mod snapshots;
mod soak;

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::process::{Command, ExitCode};

use clap::Parser;

type Result<T = ()> = std::result::Result<T, Box<dyn std::error::Error>>;

#[derive(Parser)]
#[command(bin_name = "cargo xtask")]
enum Task {
    /// Show how the quotients of a folder of systems have changed, or the snapshots of this workspace
    Snapshots(snapshots::Arguments),
    /// The part of `snapshots` that runs with insta's environment
    #[command(hide = true)]
    RecordSnapshots(snapshots::Arguments),
    /// Run `pds gen-hardness`; with no arguments, write a benchmark set and its manifest to target/hardness
    #[command(disable_help_flag = true)]
    GenHardness {
        #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
        arguments: Vec<String>,
    },
    /// Fuzz the parsers and the checker, with cargo-fuzz
    Fuzz {
        /// Only these targets
        targets: Vec<String>,
        /// For each target
        #[arg(long, default_value_t = 300)]
        seconds: u32,
    },
    /// Build the web page
    Playground(playground::Arguments),
    /// Look for breaks of the last release, with cargo-semver-checks
    Semver,
    /// Decide seeded random cases, and verify every answer
    Soak(soak::Arguments),
    /// Measure; with no argument, race MERC
    Bench {
        #[command(subcommand)]
        which: Option<bench::Bench>,
    },
    /// Run one program for a benchmark
    #[command(hide = true)]
    Launch { program: PathBuf, arguments: Vec<OsString> },
}

fn main() -> ExitCode {
    let result = match Task::parse() {
        Task::Snapshots(arguments) => snapshots::run(&arguments),
        Task::RecordSnapshots(arguments) => snapshots::record(&arguments),
        Task::GenHardness { arguments } => {
            return hardness::run(&arguments).unwrap_or_else(|error| fail(&*error));
        }
        Task::Fuzz { targets, seconds } => fuzz::run(&targets, seconds),
        Task::Playground(arguments) => playground::run(&arguments),
        Task::Semver => semver::run(),
        Task::Soak(arguments) => soak::run(&arguments),
        Task::Bench { which } => bench::run(which.unwrap_or_default()),
        Task::Launch { program, arguments } => bench::launch(&program, &arguments),
    };
    result.map_or_else(|error| fail(&*error), |()| ExitCode::SUCCESS)
}

fn fail(error: &dyn std::error::Error) -> ExitCode {
    eprintln!("error: {error}");
    ExitCode::FAILURE
}

fn root() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().expect("xtask lies in the workspace")
}

fn target() -> PathBuf {
    root().join(std::env::var_os("CARGO_TARGET_DIR").unwrap_or("target".into()))
}

fn cargo() -> Command {
    let mut command = Command::new(std::env::var_os("CARGO").unwrap_or("cargo".into()));
    command.current_dir(root());
    command
}

/// Builds a binary for release, and gives its path.
fn build(manifest: &str, binary: &str, target: &Path) -> Result<PathBuf> {
    let arguments = ["build", "--quiet", "--release", "--manifest-path", manifest, "--target-dir"];
    if !cargo().args(arguments).arg(target).status()?.success() {
        return Err(format!("{binary} did not build").into());
    }
    Ok(target.join("release").join(binary).with_extension(std::env::consts::EXE_EXTENSION))
}

fn build_pds() -> Result<PathBuf> {
    build("Cargo.toml", "pds", &target())
}

/// The files under a folder whose names end in `suffix`, in order.
fn files(folder: &Path, suffix: &str) -> Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(path) = pending.pop() {
        // A link could lead in a circle.
        if path.is_dir() && (path == folder || !path.is_symlink()) {
            pending.extend(path.read_dir()?.map(|entry| Ok(entry?.path())).collect::<Result<Vec<_>>>()?);
        } else if path.to_string_lossy().ends_with(suffix) {
            found.push(path);
        }
    }
    found.sort();
    Ok(found)
}
