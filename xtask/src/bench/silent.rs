//! `pds check` with all but a few actions hidden, against just reading the file.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use pds_testkit::Rng;
use pds_testkit::models::Program;

use super::process::{by_turns, median_seconds};
use super::{header, median};
use crate::{Result, build_pds};

const RUNS: usize = 7;

/// Each question is a `.pds` file and its visible actions, as `FILE:ACTION,ACTION`.
pub fn against_reading(questions: &[String]) -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    header(&[
        "System",
        "Visible",
        "Rules",
        "Verdict",
        "Reading",
        "Deciding",
        "Ratio",
        "For each rule",
        "Memory",
    ]);
    for question in questions {
        let (path, visible) = question.rsplit_once(':').ok_or("a question is FILE:ACTION,ACTION")?;
        let name = Path::new(path).file_stem().unwrap_or_default().display().to_string();
        measure(&pds, &name, &fs::read_to_string(path)?, visible, folder.path())?;
    }
    for (procedures, bits, visible) in [
        (1000, 1, "start,work"),
        (10_000, 1, "start,work"),
        (20, 4, "start,work"),
        (20, 4, "in0,in1"),
        (200, 6, "start,work"),
        (200, 6, "in0,in1"),
    ] {
        let text = Program::new(procedures, bits).text(&mut Rng::with_seed(1));
        measure(&pds, &format!("program({procedures}, {bits})"), &text, visible, folder.path())?;
    }
    Ok(())
}

/// With an empty initial stack there is nothing to do but read.
fn measure(pds: &Path, name: &str, text: &str, visible: &str, folder: &Path) -> Result {
    let [whole, unreachable] = ["whole.pds", "unreachable.pds"].map(|name| folder.join(name));
    let rules: Vec<&str> = text.lines().filter(|line| !line.starts_with("init ")).collect();
    fs::write(&whole, text)?;
    fs::write(&unreachable, format!("init nowhere\n{}", rules.join("\n")))?;
    let options: Vec<String> =
        visible.split_terminator(',').map(|action| format!("--visible={action}")).collect();
    let mut question: Vec<&dyn AsRef<OsStr>> = vec![&"check", &whole, &"--json", &"--timeout=10"];
    question.extend(options.iter().map(|option| option as &dyn AsRef<OsStr>));
    let (reading, deciding) = by_turns(pds, [&[&"check", &unreachable], &question], RUNS)?;
    let report: serde_json::Value = serde_json::from_str(&deciding[0].output)?;
    let verdict = match &report["classes"] {
        serde_json::Value::Null => report["verdict"].as_str().unwrap_or_default().to_owned(),
        classes => format!("{classes} classes"),
    };
    let [read, decided] = [&reading, &deciding].map(|runs| median_seconds(runs));
    println!(
        "| {name} | {} | {} | {verdict} | {read:.3} s | {decided:.3} s | {:.1}× | {:.1} µs | {:.0} MiB |",
        if visible.is_empty() { "all".to_owned() } else { visible.replace(',', ", ") },
        rules.len(),
        decided / read,
        1e6 * decided / rules.len() as f64,
        median(deciding.iter().map(|run| run.mebibytes))
    );
    Ok(())
}
