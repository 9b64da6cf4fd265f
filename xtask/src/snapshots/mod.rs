//! Shows and accepts changed snapshots, with nothing but cargo installed.
//!
//! insta leaves a `.snap.new` beside each snapshot that changed. The test of the manual does the same
//! for a page whose transcripts changed, as `.md.new`.

mod folder;

use std::fs;
use std::path::{Path, PathBuf};

use similar::TextDiff;

pub use self::folder::record;
use crate::{Result, cargo, files, root};

#[derive(clap::Args)]
pub struct Arguments {
    /// A folder of your own systems. Without it, the snapshots of this workspace and the transcripts in its manual
    folder: Option<PathBuf>,
    /// Keep the changes
    #[arg(long)]
    accept: bool,
    #[command(flatten)]
    options: folder::Options,
}

pub fn run(arguments: &Arguments) -> Result {
    let Some(own) = &arguments.folder else {
        record_workspace()?;
        return review(root(), &pending_in_workspace()?, arguments.accept);
    };
    let recorded = folder::record_in_child(own);
    review(own, &files(own, ".snap.new")?, arguments.accept).and(recorded)
}

fn record_workspace() -> Result {
    pending_in_workspace()?.into_iter().try_for_each(fs::remove_file)?;
    let mut tests = cargo();
    tests.args(["test", "--quiet", "--workspace", "--lib", "--tests", "--no-fail-fast", "--", "as_recorded"]);
    let output = tests.env("INSTA_UPDATE", "new").env("INSTA_FORCE_PASS", "1").env_remove("CI").output()?;
    if !output.status.success() {
        return Err(format!(
            "the tests failed:\n{}{}",
            String::from_utf8_lossy(&output.stdout),
            String::from_utf8_lossy(&output.stderr)
        )
        .into());
    }
    Ok(())
}

/// Shows how each pending snapshot under `base` differs from the one that is kept.
fn review(base: &Path, changed: &[PathBuf], accept: bool) -> Result {
    for path in changed {
        let kept = path.with_extension("");
        let new = fs::read_to_string(path)?;
        // insta notes the line of the assertion only in a pending snapshot.
        let new: String =
            new.split_inclusive('\n').filter(|line| !line.starts_with("assertion_line: ")).collect();
        // As the source of a user's snapshot it names our own code, by a path that differs from one machine to the next.
        let source = new.lines().nth(1).filter(|line| line.starts_with("source: ") && base != root());
        let system =
            format!("source: {}", serde_json::json!(kept.file_stem().unwrap_or_default().to_string_lossy()));
        let new = source.map_or_else(|| new.clone(), |source| new.replacen(source, &system, 1));
        let old = fs::read_to_string(&kept).unwrap_or_default();
        let name = kept.strip_prefix(base)?.display().to_string();
        print!("{}", TextDiff::from_lines(&old, &new).unified_diff().header(&name, &name));
        if accept {
            fs::write(&kept, new)?;
            fs::remove_file(path)?;
        }
    }
    match (changed.len(), accept) {
        (0, _) => println!("No snapshot has changed."),
        (count, true) => println!("Accepted {count}."),
        (count, false) => {
            return Err(format!("{count} changed; the same command with --accept keeps them").into());
        }
    }
    Ok(())
}

fn pending_in_workspace() -> Result<Vec<PathBuf>> {
    let places =
        [("crates", ".snap.new"), ("crates", ".md.new"), ("docs", ".md.new"), ("README.md.new", ".md.new")];
    let found = places
        .into_iter()
        .map(|(place, suffix)| files(&root().join(place), suffix))
        .collect::<Result<Vec<_>>>()?;
    Ok(found.concat().into_iter().filter(|path| path.exists()).collect())
}
