//! How far each command passes tight limits, on large inputs of every format.

use std::fs;
use std::path::Path;
use std::process::{Command, Stdio};

use pds_testkit::models::Program;
use pds_testkit::{Rng, families};

use super::process::{launcher, measure};
use super::{chains, header};
use crate::{Result, build_pds};

/// Seconds and mebibytes. The first ends most runs by memory, and the others by time, early and late.
const LIMITS: [(f64, f64); 3] = [(1.0, 100.0), (0.2, 300.0), (2.0, 1000.0)];

/// `@` is the input.
const COMMANDS: [&str; 14] = [
    "check @ --certificate out.ron",
    "quotient @ --json",
    "quotient @ --format dot",
    "quotient @ --silent a -o out.aut",
    "quotient @ --engine paper -o out.jff",
    "verify @ table.ron",
    "equiv @ endless.pds",
    "regular @",
    "regular @ --all-rules --json",
    "normalize @",
    "summaries @",
    "decompose @ --stack Z^1000000",
    "types @",
    "bounds @",
];

/// The largest overshoot so far, and its input.
#[derive(Default)]
struct Worst(f64, String);

impl Worst {
    fn note(&mut self, overshoot: f64, input: &str) {
        if overshoot > self.0 {
            *self = Self(overshoot, format!(", {input}"));
        }
    }
}

pub fn run() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let inputs = write_inputs(&pds, folder.path())?;
    header(&["Command", "Runs", "Ended by a limit", "Most time over", "Most memory over"]);
    for command in COMMANDS {
        let mut time = Worst::default();
        let mut memory = Worst::default();
        let mut runs = 0;
        let mut ended = 0;
        // With all rules the timeout is for each, so the large grammars would say nothing about it.
        for input in
            inputs.iter().filter(|input| !command.contains("all-rules") || input.starts_with("counts"))
        {
            for (seconds, mebibytes) in LIMITS {
                let command = if command == "regular @" && input == "chain.abnf" {
                    "regular @ --rule root"
                } else {
                    command
                };
                let line =
                    format!("{} --timeout {seconds} --max-memory {mebibytes}", command.replace('@', input));
                let ran = measure(
                    launcher(&pds)?.args(line.split(' ')).current_dir(&folder).stdout(Stdio::null()),
                )?;
                let Some(code @ 0..=3) = ran.code else { return Err(format!("`pds {line}` crashed").into()) };
                (runs, ended) = (runs + 1, ended + usize::from(code == 3));
                time.note(ran.seconds - seconds, input);
                memory.note(100.0 * (ran.mebibytes / mebibytes - 1.0), input);
            }
        }
        println!(
            "| `{command}` | {runs} | {ended} | {:.2} s{} | {:.0}%{} |",
            time.0, time.1, memory.0, memory.1
        );
    }
    Ok(())
}

fn write_inputs(pds: &Path, folder: &Path) -> Result<Vec<String>> {
    let mut names = Vec::new();
    for (format, rules) in [
        ("pds", 1_000_000),
        ("aut", 5_000_000),
        ("jff", 100_000),
        ("ats", 500_000),
        ("moped", 500_000),
        ("json", 1_000_000),
        ("ron", 1_000_000),
        ("abnf", 300_000),
        ("gbnf", 300_000),
        ("y", 300_000),
    ] {
        names.push(format!("chain.{format}"));
        chains::write(format, rules, rules, &folder.join(format!("chain.{format}")))?;
    }
    let silent_chain: String = (0..50_000).map(|n| format!("p A{n} -> p A{} Z\n", n + 1)).collect();
    for (name, text) in [
        ("endless.pds", families::doubling(60)),
        ("window.pds", families::window(30)),
        ("program.pds", Program::new(200, 6).text(&mut Rng::with_seed(1))),
        ("long-stack.pds", format!("init p {}Z\np A -b-> p\n", "A ".repeat(3_000_000))),
        ("silent-chain.pds", format!("init p A0\n{silent_chain}p A50000 -b-> p\np Z -b-> p\n")),
        ("counts.gbnf", "root ::= [ab]* \"a\" [ab]{40} (\"c\"{60000}){60000}".to_owned()),
    ] {
        names.push(name.to_owned());
        fs::write(folder.join(name), text)?;
    }
    fs::write(folder.join("table.pds"), families::doubling(18))?;
    let certify = "quotient table.pds -o table.aut --certificate table.ron".split(' ');
    Command::new(pds).args(certify).current_dir(folder).output()?;
    Ok(names)
}
