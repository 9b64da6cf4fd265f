//! `pds equiv` on session types, and the price of a sealed certificate.

use std::ffi::OsStr;
use std::fs;
use std::path::Path;

use pds_reduction::{Machine, Reduction};
use pds_testkit::{Rng, session_types};
use serde_json::Value;

use super::process::run;
use super::{header, median};
use crate::{Result, build_pds, root};

/// The median seconds of a command that must give a verdict.
fn seconds(pds: &Path, arguments: &[&dyn AsRef<OsStr>], runs: usize) -> Result<f64> {
    let timed = |_| match run(pds, arguments)? {
        done if matches!(done.code, Some(0 | 1)) => Ok(done.seconds),
        done => Err(format!("there was no verdict: {}", done.output).into()),
    };
    Ok(median((0..runs).map(timed).collect::<Result<Vec<_>>>()?))
}

pub fn pairs(given: Option<&Path>) -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let left = folder.path().join("left.pds");
    let right = folder.path().join("right.pds");
    let row = |name: &str, pairs: &[(String, String)]| -> Result {
        let mut times = Vec::new();
        for (left_text, right_text) in pairs {
            fs::write(&left, left_text)?;
            fs::write(&right, right_text)?;
            times.push((
                seconds(&pds, &[&"equiv", &left, &right], 9)?,
                seconds(&pds, &[&"equiv", &left, &left], 9)?,
            ));
        }
        let (slowest, itself) =
            times.iter().copied().max_by(|a, b| a.0.total_cmp(&b.0)).ok_or("there is no pair")?;
        let middle = median(times.iter().map(|time| time.0));
        println!(
            "| {name} | {} | {:.1} ms | {:.1} ms | {:.1}× |",
            pairs.len(),
            1e3 * middle,
            1e3 * slowest,
            slowest / itself
        );
        Ok(())
    };
    header(&["Types", "Pairs", "Median", "Slowest", "Against its left file with itself"]);
    if let Some(path) = given {
        let sides = |line: &str| -> Result<(String, String)> {
            let pair: Value = serde_json::from_str(line)?;
            Ok(["left", "right"].map(|side| pair[side].as_str().unwrap_or_default().to_owned()).into())
        };
        row("Given", &fs::read_to_string(path)?.lines().map(sides).collect::<Result<Vec<_>>>()?)?;
    }
    for size in [100, 300, 1000] {
        let pairs = (0..20).map(|seed| session_types::equivalent_pair(size, &mut Rng::with_seed(seed)));
        row(&format!("{size} nodes"), &Vec::from_iter(pairs))?;
    }
    Ok(())
}

pub fn sealed() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let system = folder.path().join("hard.pds");
    let proof = folder.path().join("proof.ron");
    header(&["Machine", "Input", "Without", "With a certificate", "Ratio", "Its size", "Checking"]);
    for (name, input) in [("even-length", "a"), ("even-length", "a a"), ("nim", "a"), ("nim", "a a")] {
        let machine: Machine =
            fs::read_to_string(root().join(format!("fixtures/machines/{name}.ron")))?.parse()?;
        fs::write(&system, Reduction::new(&machine, &Vec::from_iter(input.split(' ')), 2)?.text())?;
        let without = seconds(&pds, &[&"check", &system], 3)?;
        let with = seconds(&pds, &[&"check", &system, &"--certificate", &proof], 3)?;
        let checking = seconds(&pds, &[&"verify", &system, &proof], 3)?;
        let size = fs::metadata(&proof)?.len() as f64 / 1e6;
        println!(
            "| {name} | {input} | {without:.2} s | {with:.2} s | {:.1}× | {size:.1} MB | {checking:.2} s |",
            with / without
        );
    }
    Ok(())
}
