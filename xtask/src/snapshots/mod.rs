//! Shows and accepts changed snapshots, with nothing but cargo installed.
//!
//! insta leaves a `.snap.new` beside each snapshot that changed. The test of the manual does the same
//! for a page whose transcripts changed, as `.md.new`.

use std::fs;
use std::path::PathBuf;

use similar::TextDiff;

use crate::{Result, cargo, files, root};

pub fn run(accept: bool) -> Result {
    pending()?.into_iter().try_for_each(fs::remove_file)?;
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
    let changed = pending()?;
    for path in &changed {
        let kept = path.with_extension("");
        let new = fs::read_to_string(path)?;
        // insta notes the line of the assertion only in a pending snapshot.
        let new: String =
            new.split_inclusive('\n').filter(|line| !line.starts_with("assertion_line: ")).collect();
        let old = fs::read_to_string(&kept).unwrap_or_default();
        let name = kept.strip_prefix(root())?.display().to_string();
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
            return Err(format!("{count} changed; `cargo xtask snapshots --accept` keeps them").into());
        }
    }
    Ok(())
}

fn pending() -> Result<Vec<PathBuf>> {
    let places = [("crates", ".snap.new"), ("docs", ".md.new"), ("README.md.new", ".md.new")];
    let found = places
        .into_iter()
        .map(|(place, suffix)| files(&root().join(place), suffix))
        .collect::<Result<Vec<_>>>()?;
    Ok(found.concat().into_iter().filter(|path| path.exists()).collect())
}
