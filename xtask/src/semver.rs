//! Looks for changes that would break a program written against an earlier release.

use crate::{Result, cargo};

/// The commit of each release, with the crates that it did not have yet.
const RELEASES: [(&str, &[&str]); 3] =
    [("7fa4962", &["pds", "pds-program"]), ("a900651", &["pds-program"]), ("064da9d", &["pds-program"])];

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
        if !command.status()?.success() {
            return Err(format!("cargo-semver-checks did not pass against {release}").into());
        }
    }
    Ok(())
}
