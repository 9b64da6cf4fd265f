//! Snapshots of the canonical quotients of a user's own systems.
//!
//! The snapshot of `FOLDER/server.pds` is `FOLDER/snapshots/server.pds.snap`.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;

use pds::parts::formats::write_aut;
use pds::{Answer, Budget, Model, QuotientOptions, ReadOptions, Report};

use crate::{Result, files};

/// The formats that have a behaviour.
const EXTENSIONS: [&str; 5] = ["pds", "aut", "jff", "ats", "ll"];

#[derive(clap::Args)]
pub struct Options {
    /// Make the actions with this label silent; may be repeated
    #[arg(long, value_name = "LABEL", requires = "folder")]
    silent: Vec<String>,
    /// Make all other actions silent; may be repeated
    #[arg(long, value_name = "LABEL", requires = "folder")]
    visible: Vec<String>,
    /// Give up on a system after this long
    #[arg(long, value_name = "SECONDS", default_value_t = 60)]
    timeout: u64,
    /// Give up on a system past this much memory
    #[arg(long, value_name = "MIB", default_value_t = 2048)]
    max_memory: usize,
}

/// insta takes its mode only from the environment. So this command line is run again, with an environment that tells insta
/// to write each changed snapshot beside the old one, and to go on.
pub fn record_in_child(folder: &Path) -> Result {
    if !folder.is_dir() {
        return Err(format!("{} is not a folder", folder.display()).into());
    }
    let mut child = Command::new(std::env::current_exe()?);
    child.arg("record-snapshots").args(std::env::args_os().skip(2)).env_remove("CI");
    child.envs([("INSTA_UPDATE", "new"), ("INSTA_FORCE_PASS", "1"), ("INSTA_OUTPUT", "none")]);
    match child.env("INSTA_WORKSPACE_ROOT", std::path::absolute(folder)?).status()?.success() {
        true => Ok(()),
        false => Err("not every system has a snapshot of today".into()),
    }
}

pub fn record(super::Arguments { folder, options, .. }: &super::Arguments) -> Result {
    let folder = folder.as_deref().ok_or("there is no folder")?;
    files(folder, ".snap.new")?.into_iter().try_for_each(std::fs::remove_file)?;
    let is_system = |path: &PathBuf| {
        path.extension().is_some_and(|own| EXTENSIONS.iter().any(|known| own.eq_ignore_ascii_case(known)))
    };
    let systems = Vec::from_iter(files(folder, "")?.into_iter().filter(is_system));
    if systems.is_empty() {
        return Err(
            format!("{} has no file that ends in .{}", folder.display(), EXTENSIONS.join(", .")).into()
        );
    }
    let mut left_out = Vec::new();
    for path in &systems {
        match snapshot(path, options) {
            Ok(text) => {
                let mut settings = insta::Settings::clone_current();
                settings.set_snapshot_path(std::path::absolute(path.with_file_name("snapshots"))?);
                settings.set_prepend_module_to_snapshot(false);
                settings.set_omit_expression(true);
                let name = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
                settings.bind(|| insta::assert_snapshot!(name, text));
            }
            Err(error) => {
                eprintln!("{error}");
                left_out.push(path.display().to_string());
            }
        }
    }
    if left_out.is_empty() {
        Ok(())
    } else {
        Err(format!("these keep their old snapshots: {}", left_out.join(", ")).into())
    }
}

/// The canonical quotient as `.aut` text, or the word `infinite`.
fn snapshot(path: &Path, options: &Options) -> Result<String> {
    let budget = Budget::default()
        .with_timeout(Duration::from_secs(options.timeout))
        .with_memory(options.max_memory.saturating_mul(1 << 20));
    let reading = options.silent.iter().fold(ReadOptions::default(), ReadOptions::with_silent);
    let reading = options.visible.iter().fold(reading, ReadOptions::with_visible);
    let name_file = |error: pds::Error| match error {
        pds::Error::Exhausted(limit) => format!("{}: {limit}", path.display()),
        other => other.to_string(),
    };
    let model = Model::open_with(path, &reading, &budget).map_err(name_file)?;
    model.warnings().iter().for_each(|warning| eprintln!("warning: {}: {warning}", path.display()));
    let wanted = pds::Options::default().with_quotient(QuotientOptions::default());
    let report = model.check_with(&wanted, &budget).map_err(name_file)?;
    match report.quotient() {
        Some(quotient) => {
            let mut text = Vec::new();
            write_aut(&quotient.canonical(&budget).map_err(|limit| name_file(limit.into()))?, &mut text)?;
            Ok(String::from_utf8(text)?)
        }
        None if report.answer() == Answer::No => Ok("infinite".to_owned()),
        None => Err(report.to_string().into()),
    }
}
