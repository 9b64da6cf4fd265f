//! Looks for changes that would break a program written against an earlier release.

use std::process::Stdio;

use crate::{Result, cargo};

/// The commit of each release, with the crates that it did not have yet.
const RELEASES: [(&str, &[&str]); 4] = [
    ("7fa4962", &["pds", "pds-program"]),
    ("a900651", &["pds-program"]),
    ("064da9d", &["pds-program"]),
    ("0f12fdb", &[]),
];

/// The tool does not follow a re-export from another crate, and so reports this type as gone. A test of `pds-formats`
/// uses it by its old path.
const RE_EXPORTED: &str = "struct pds_formats::Frame,";

/// These have no interface that is promised to Rust programs.
const UNPROMISED: [&str; 3] = ["pds-cli", "pds-testkit", "xtask"];

pub fn run() -> Result {
    if !cargo().args(["semver-checks", "--version"]).output()?.status.success() {
        return Err("this needs `cargo install --locked cargo-semver-checks`".into());
    }
    for (release, newer) in RELEASES {
        let mut command = cargo();
        // The version number has not moved, and at 0.x it would excuse a break if it had.
        command.args(["semver-checks", "--workspace", "--release-type", "minor", "--baseline-rev", release]);
        command.args(UNPROMISED.iter().chain(newer).flat_map(|name| ["--exclude", name]));
        let output = command.stderr(Stdio::inherit()).output()?;
        let report = String::from_utf8_lossy(&output.stdout);
        if !output.status.success() && !has_only_the_false_alarm(&report) {
            return Err(format!("cargo-semver-checks did not pass against {release}\n{report}").into());
        }
    }
    Ok(())
}

/// In the tool's report, each "Failed in:" is followed by an indented line for each item.
fn has_only_the_false_alarm(report: &str) -> bool {
    let lists = report.split("Failed in:\n").skip(1);
    let items: Vec<&str> =
        lists.flat_map(|list| list.lines().map_while(|line| line.strip_prefix("  "))).collect();
    matches!(items[..], [only] if only.starts_with(RE_EXPORTED))
}
