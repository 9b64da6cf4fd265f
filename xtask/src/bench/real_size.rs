//! `pds check` on systems of real size, against just reading them.

use std::fs;
use std::path::{Path, PathBuf};

use pds_testkit::models::Program;
use pds_testkit::{Rng, families};

use super::process::{by_turns, median_seconds};
use super::{header, median};
use crate::{Result, build_pds};

const RUNS: usize = 5;

pub fn against_reading(more_files: &[PathBuf]) -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let program = |program: Program| program.text(&mut Rng::with_seed(1));
    let mut systems: Vec<(String, String)> = [
        ("peek(30)", families::peek(30)),
        ("peek_reset(30)", families::peek_reset(30)),
        ("gauge(9)", families::gauge(9)),
        ("password(60)", families::password(60)),
        ("unwinding(60)", families::unwinding(60)),
        ("program(20, 8)", program(Program::new(20, 8))),
        ("program(200, 6)", program(Program::new(200, 6))),
        ("program(2000, 6)", program(Program::new(2000, 6))),
        ("program_abort(200, 6)", program(Program { can_abort: true, ..Program::new(200, 6) })),
        ("program_flat(40, 8)", program(Program { is_recursive: false, ..Program::new(40, 8) })),
        ("dispatch(50000)", families::dispatch(50_000)),
    ]
    .map(|(name, text)| (name.to_owned(), text))
    .into();
    for path in more_files {
        systems.push((path.file_stem().unwrap_or_default().display().to_string(), fs::read_to_string(path)?));
    }
    header(&["System", "Rules", "Verdict", "Reading", "Deciding", "Ratio", "For each rule", "Memory"]);
    for (name, text) in systems {
        measure(&pds, &name, &text, folder.path())?;
    }
    Ok(())
}

/// With an empty initial stack there is nothing to do but read.
fn measure(pds: &Path, name: &str, text: &str, folder: &Path) -> Result {
    let whole = folder.join("whole.pds");
    let unreachable = folder.join("unreachable.pds");
    let rules: Vec<&str> = text.lines().filter(|line| !line.starts_with("init ")).collect();
    fs::write(&whole, text)?;
    fs::write(&unreachable, format!("init nowhere\n{}", rules.join("\n")))?;
    let (reading, deciding) =
        by_turns(pds, [&[&"check", &unreachable], &[&"check", &whole, &"--timeout=20"]], RUNS)?;
    let verdict = match deciding[0].code {
        Some(0) => "finite",
        Some(1) => "infinite",
        _ => "unknown",
    };
    println!(
        "| {name} | {} | {verdict} | {:.3} s | {:.3} s | {:.1}× | {:.1} µs | {:.0} MiB |",
        rules.len(),
        median_seconds(&reading),
        median_seconds(&deciding),
        median_seconds(&deciding) / median_seconds(&reading),
        1e6 * median_seconds(&deciding) / rules.len() as f64,
        median(deciding.iter().map(|run| run.mebibytes))
    );
    Ok(())
}
