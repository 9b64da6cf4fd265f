//! Benchmarks that run `pds` on files.

use std::fs;
use std::path::Path;

use pds_reduction::{Machine, Reduction};
use serde_json::{Value, json};

use super::process::{medians, run};
use super::{chains, header};
use crate::{Result, build_pds, files, root};

/// The initial state has no move, so there is nothing to do but read.
pub fn reading() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    header(&["Format", "Rules", "Smaller", "Larger", "Time for each rule", "Memory for each rule"]);
    for (format, rules) in
        [("pds", 300_000), ("aut", 1_000_000), ("jff", 40_000), ("ats", 200_000), ("moped", 200_000)]
    {
        let measure = |rules: usize| {
            let path = folder.path().join("chain").with_extension(format);
            chains::write(format, rules, 0, &path)?;
            medians(&(0..3).map(|_| run(&pds, &[&"check", &path])).collect::<Result<Vec<_>>>()?)
        };
        let small = measure(rules)?;
        let large = measure(10 * rules)?;
        let cell = |(seconds, memory): (f64, f64)| format!("{seconds:.2} s, {memory:.0} MiB");
        let time = large.0 / small.0 / 10.0;
        let memory = large.1 / small.1 / 10.0;
        println!(
            "| `.{format}` | {rules} and ten times that | {} | {} | {time:.2}× | {memory:.2}× |",
            cell(small),
            cell(large)
        );
    }
    Ok(())
}

pub fn hardness(extra: Option<&Path>) -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let mut cases = Vec::new();
    for line in extra.map(fs::read_to_string).transpose()?.unwrap_or_default().lines() {
        cases.push(serde_json::from_str::<Value>(line)?);
    }
    let one_move = r#"(from: "p", read: "a", to: "p", write: "a", head: Right)"#;
    for (size, moves) in [("no move", ""), ("one move", one_move)] {
        for (outcome, universal) in [("rejects", ""), ("accepts", r#""p""#)] {
            let name = format!("{size}, {outcome}");
            let source = format!(r#"(start: "p", universal: [{universal}], blank: "_", moves: [{moves}])"#);
            cases.extend(
                [2, 3].map(|bits| json!({"name": name, "source": source, "input": "a", "bits": bits})),
            );
        }
    }
    header(&["Machine", "Bits", "Rules", "Verdict", "Time", "Memory"]);
    for case in cases {
        let text = |key: &str| case[key].as_str().unwrap_or_default();
        let bits = case["bits"].as_u64().ok_or("a case has no bits")?;
        let reduction = Reduction::new(
            &text("source").parse()?,
            &text("input").split_whitespace().collect::<Vec<_>>(),
            bits as u32,
        )?;
        let path = folder.path().join("hard.pds");
        fs::write(&path, reduction.text())?;
        let decided = run(&pds, &[&"check", &path, &"--json", &"--timeout=120"])?;
        let report: Value = serde_json::from_str(&decided.output)?;
        let verdict = report["verdict"].as_str().unwrap_or_default();
        let expected = if reduction.accepts() == Some(true) { "infinite" } else { "finite" };
        if ![expected, "unknown"].contains(&verdict) || !["", expected].contains(&text("verdict")) {
            return Err(format!("{} came out {verdict}", text("name")).into());
        }
        println!(
            "| {} | {bits} | {} | {verdict} | {:.2} s | {:.0} MiB |",
            text("name"),
            reduction.rules(),
            decided.seconds,
            decided.mebibytes
        );
    }

    header(&["Bits", "Rules of even-length", "Growth"]);
    let machine: Machine = fs::read_to_string(root().join("fixtures/machines/even-length.ron"))?.parse()?;
    let mut before: Option<usize> = None;
    for bits in [2, 4, 8, 16, 32] {
        let rules = Reduction::new(&machine, &["a"], bits)?.rules();
        println!(
            "| {bits} | {rules} | {} |",
            before
                .replace(rules)
                .map_or(String::new(), |before| format!("{:.1}×", rules as f64 / before as f64))
        );
    }
    Ok(())
}

pub fn language(folder: &Path) -> Result {
    let pds = build_pds()?;
    let mut answers: std::collections::BTreeMap<String, Vec<(f64, String)>> = Default::default();
    for path in files(folder, ".jff")? {
        for mode in ["final", "empty"] {
            let answered = run(&pds, &[&"regular", &path, &"--json", &"--accept", &mode])?;
            let report: Value = serde_json::from_str(&answered.output)?;
            let case = format!("{} by {mode}", path.strip_prefix(folder)?.display());
            answers
                .entry(report["verdict"].as_str().unwrap_or_default().to_owned())
                .or_default()
                .push((answered.seconds, case));
        }
    }
    header(&["Answer", "Runs", "Slowest"]);
    for (verdict, runs) in &answers {
        println!(
            "| {verdict} | {} | {:.3} s |",
            runs.len(),
            runs.iter().map(|run| run.0).fold(0.0, f64::max)
        );
    }
    answers.get("unknown").into_iter().flatten().for_each(|(_, case)| println!("unknown: {case}"));
    Ok(())
}
