//! Comparing by words, against asking whether the same grammar is regular.

use std::fs;
use std::path::Path;

use pds::{Budget, Dialect, Model};

use super::process::{by_turns, median_seconds};
use super::{RuleInFile, header, median};
use crate::{Result, build_pds};

const RUNS: usize = 5;
/// How many productions are dropped in turn, evenly spread over the file.
const DROPS: usize = 40;

/// Compares each rule with its own pattern, and with a short one that is wrong.
pub fn against_patterns(rules: &[RuleInFile]) -> Result {
    let pds = build_pds()?;
    header(&["Rule", "Pattern", "regular", "equiv", "Ratio"]);
    for RuleInFile { file, rule } in rules {
        let mut all = Model::open(file, &Budget::default())?.rules()?;
        let report = all.regular(all.find(rule)?, &Budget::default());
        let own = report.pattern().ok_or("the rule has no pattern")?.spelt(Dialect::Portable);
        for (name, pattern) in
            [("a short one", r"[a-z][a-z0-9+.-]*:(//[^/?#]*)?[^?#]*(\?[^#]*)?(#.*)?"), ("its own", own)]
        {
            let (regular, equiv) = by_turns(
                &pds,
                [
                    &[&"regular", &file, &"--rule", &rule],
                    &[&"equiv", &file, &"--rule", &rule, &"--regex", &pattern],
                ],
                3 * RUNS,
            )?;
            if !matches!(equiv[0].code, Some(0 | 1)) {
                return Err(format!("no verdict: {}", equiv[0].output).into());
            }
            let [regular, equiv] = [&regular, &equiv].map(|runs| 1e3 * median_seconds(runs));
            println!("| `{rule}` | {name} | {regular:.1} ms | {equiv:.1} ms | {:.2}× |", equiv / regular);
        }
    }
    Ok(())
}

/// Drops one production after the other from a yacc file, among those that have a line to themselves.
pub fn missing_productions(file: &Path) -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let copy = folder.path().join("copy.y");
    let text = fs::read_to_string(file)?;
    let lines: Vec<&str> = text.lines().collect();
    let starts_production = |line: &str| line.trim_start().starts_with('|');
    let alone: Vec<usize> = (1..lines.len())
        .filter(|&at| starts_production(lines[at - 1]) && starts_production(lines[at]))
        .collect();
    let mut ratios = Vec::new();
    let mut others = 0;
    for &after in alone.iter().step_by(alone.len().div_ceil(DROPS).max(1)) {
        fs::write(&copy, [&lines[..after - 1], &lines[after..]].concat().join("\n"))?;
        let (all, equiv) = by_turns(
            &pds,
            [&[&"regular", &file, &"--all-rules"], &[&"equiv", &file, &copy, &"--timeout=10"]],
            1,
        )?;
        match equiv[0].code {
            Some(1) => ratios.push(equiv[0].seconds / all[0].seconds),
            _ => others += 1,
        }
    }
    let worst = ratios.iter().copied().max_by(f64::total_cmp).ok_or("no missing production was found")?;
    header(&["Found", "Not found in 10 s", "Median against --all-rules", "Worst"]);
    println!("| {} | {others} | {:.2}× | {worst:.2}× |", ratios.len(), median(ratios.clone()));
    Ok(())
}
