//! Runs the targets of `xtask/fuzz` with cargo-fuzz, starting from the fixtures.

use std::fs;

use crate::{Result, cargo, files, root, target};

/// Each target, with the endings of the files that it starts from.
const TARGETS: &[(&str, &[&str])] = &[
    ("checker", &[]),
    ("pds", &[".pds"]),
    ("aut", &[".aut"]),
    ("jflap", &[".jff"]),
    ("ats", &[".ats"]),
    ("moped", &[".moped"]),
    ("abnf", &[".abnf"]),
    ("gbnf", &[".gbnf"]),
    ("yacc", &[".y"]),
    ("llvm", &[".ll"]),
    ("conforms", &[".ll"]),
    ("protocol", &[".protocol"]),
    ("document", &["draft.txt", "draft.md", "draft.xml"]),
    ("typed", &[".cfg"]),
    ("regex", &[".regex"]),
    ("stored", &["quotient.json", "quotient.ron", "nim.ron"]),
    ("stack", &[".stack"]),
];

/// The checker starts from these certificates of `fixtures/stored`, each after its systems.
const PROOFS: [(&[&str], &str); 14] = [
    (&["flush.pds"], "v1-table"),
    (&["flush.pds"], "v1-ranking"),
    (&["anbn.pds"], "v1-pump"),
    (&["exceptions-spec.aut"], "v2-heights"),
    (&["anbn.pds"], "v2-forced"),
    (&["regular-traces.pds"], "v2-distance"),
    (&["stored/choices.pds"], "v2-marked"),
    (&["stored/sealed.pds"], "v2-sealed"),
    (&["anbn.pds", "stored/anbn-renamed.pds"], "v2-basis"),
    (&["exceptions.pds", "exceptions-cleanup.pds"], "v2-formula"),
    (&["stored/dropping.pds"], "v3-table"),
    (&["stored/dropping.pds", "stored/frees.pds"], "v3-formula"),
    (&["stored/frees.pds"], "v3-most"),
    (&["stored/growing.pds"], "v3-fewest"),
];

pub fn run(chosen: &[String], seconds: u32) -> Result {
    if !cargo().args(["fuzz", "--version"]).output()?.status.success() {
        return Err("this needs `cargo install --locked cargo-fuzz`".into());
    } else if let Some(name) = chosen.iter().find(|name| !TARGETS.iter().any(|target| target.0 == *name)) {
        return Err(format!("there is no target {name}").into());
    }
    let mut failed = Vec::new();
    for (name, endings) in TARGETS.iter().copied() {
        if !chosen.is_empty() && !chosen.iter().any(|one| one == name) {
            continue;
        }
        let corpus = target().join("corpus").join(name);
        fs::create_dir_all(&corpus)?;
        for (index, seed) in seeds(endings)?.iter().enumerate() {
            fs::write(corpus.join(format!("seed-{index}")), seed)?;
        }
        // The libraries have no unsafe code, so a sanitizer would add nothing to Rust's own checks.
        let mut command = cargo();
        command.args([
            "fuzz",
            "run",
            "--fuzz-dir=xtask/fuzz",
            "--sanitizer=none",
            "--debug-assertions",
            "--release",
        ]);
        command.arg("--target-dir").arg(target().join("fuzz")).arg(name).arg(corpus);
        if !command.args(["--", "-timeout=10", &format!("-max_total_time={seconds}")]).status()?.success() {
            failed.push(name);
        }
    }
    if failed.is_empty() { Ok(()) } else { Err(format!("{} failed", failed.join(", ")).into()) }
}

/// With no endings, those of the checker.
fn seeds(endings: &[&str]) -> Result<Vec<String>> {
    let fixtures = root().join("fixtures");
    let mut seeds = Vec::new();
    for ending in endings {
        for path in [files(&fixtures, ending)?, files(&root().join("xtask/fuzz/seeds"), ending)?].concat() {
            seeds.push(fs::read_to_string(path)?);
        }
    }
    for (systems, proof) in PROOFS.iter().filter(|_| endings.is_empty()) {
        let names = systems.iter().map(|name| (*name).to_owned()).chain([format!("stored/{proof}.ron")]);
        let texts = names.map(|name| Ok(fs::read_to_string(fixtures.join(name))?));
        seeds.push(texts.collect::<Result<Vec<_>>>()?.join("\n====\n"));
    }
    Ok(seeds)
}
