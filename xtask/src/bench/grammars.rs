//! Real grammars: their minimal DFAs against regex-automata, and whole files against their start rules.

use std::path::PathBuf;
use std::time::Instant;

use pds::{Budget, Dialect, Model, RegularReport};
use regex_automata::MatchKind;
use regex_automata::dfa::{StartKind, dense};

use super::process::{by_turns, median_seconds};
use super::{RuleInFile, header, median};
use crate::{Result, build_pds};

const RUNS: usize = 5;

/// The median time, and the last result.
pub fn timed<T>(task: impl Fn() -> Result<T>) -> Result<(f64, T)> {
    let once = |_| {
        let started = Instant::now();
        task().map(|result| (started.elapsed().as_secs_f64(), result))
    };
    let (times, mut results): (Vec<f64>, Vec<T>) = (0..RUNS).map(once).collect::<Result<_>>()?;
    Ok((median(times), results.swap_remove(0)))
}

/// Our time includes reading the file and making the pattern. The peer starts from that pattern.
pub fn race(rules: &[RuleInFile]) -> Result {
    header(&["Rule", "States", "Pattern", "pds, DFA alone", "With the pattern", "regex-automata", "Ratio"]);
    for RuleInFile { file, rule } in rules {
        let (ours, report) = timed(|| -> Result<RegularReport> {
            let mut rules = Model::open(file, &Budget::default())?.rules()?;
            Ok(rules.regular(rules.find(rule)?, &Budget::default()))
        })?;
        let (alone, _) = timed(|| -> Result<RegularReport> {
            let mut rules = Model::open(file, &Budget::default())?.rules()?.for_table(false);
            Ok(rules.regular(rules.find(rule)?, &Budget::default()))
        })?;
        let (dfa, pattern) = report.dfa().zip(report.pattern()).ok_or_else(|| report.to_string())?;
        let pattern = pattern.spelt(Dialect::Portable);
        let config =
            dense::Config::new().minimize(true).start_kind(StartKind::Anchored).match_kind(MatchKind::All);
        let (theirs, _) = timed(|| Ok(dense::Builder::new().configure(config.clone()).build(pattern)?))?;
        println!(
            "| `{rule}` | {} | {} | {:.1} ms | {:.1} ms | {:.1} ms | {:.2}× |",
            dfa.states(),
            pattern.len(),
            1e3 * alone,
            1e3 * ours,
            1e3 * theirs,
            ours / theirs
        );
    }
    Ok(())
}

pub fn all_rules(files: &[PathBuf]) -> Result {
    let pds = build_pds()?;
    header(&["Grammar", "Start rule", "All rules", "Ratio"]);
    for file in files {
        let (start, all) = by_turns(&pds, [&[&"regular", file], &[&"regular", file, &"--all-rules"]], RUNS)?;
        let start = median_seconds(&start);
        let all = median_seconds(&all);
        let name = file.file_name().unwrap_or_default().display();
        println!("| {name} | {start:.3} s | {all:.3} s | {:.1}× |", all / start);
    }
    Ok(())
}
