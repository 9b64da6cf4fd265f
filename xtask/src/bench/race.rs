//! The race against MERC. It cannot read a pushdown system, so on the families it gets our finished
//! quotient, and has only to read it, find it minimal and write it.

use std::ffi::OsStr;
use std::fs::{self, File};
use std::io::{BufRead, BufReader, BufWriter, Write};
use std::path::{Path, PathBuf};

use pds_testkit::families;

use super::header;
use super::process::{Run, by_turns, medians, run};
use crate::{Result, build, build_pds, target};

const RUNS: usize = 9;

pub fn against_merc() -> Result {
    let pds = build_pds()?;
    let peer = build_peer()?;
    let folder = tempfile::tempdir()?;
    let ours = folder.path().join("ours.aut");
    let theirs = folder.path().join("theirs.aut");
    header(&["Work", "Classes", "pds", "MERC", "Time", "Memory"]);
    for (family, n) in [
        ("planted", 500),
        ("planted", 1000),
        ("doubling", 19),
        ("doubling", 20),
        ("window", 18),
        ("window", 19),
        ("residues", 6),
        ("residues", 7),
    ] {
        let input = generate(family, n, folder.path())?;
        let mut our_runs = Vec::new();
        let mut their_runs = Vec::new();
        for _ in 0..RUNS {
            // Both write a new file. Replacing one would make us wait for the disk, and MERC not.
            _ = fs::remove_file(&ours);
            our_runs.push(quotient(&pds, &input, &ours)?);
            _ = fs::remove_file(&theirs);
            their_runs
                .push(run(&peer, &[&"strong", if family == "planted" { &input } else { &ours }, &theirs])?);
        }
        if counts(&ours)? != counts(&theirs)? {
            return Err(format!(
                "{family}({n}): pds has {:?} and MERC {:?}",
                counts(&ours)?,
                counts(&theirs)?
            )
            .into());
        }
        print_row(&format!("{family}({n})"), counts(&ours)?.1, medians(&our_runs)?, medians(&their_runs)?);
    }
    Ok(())
}

/// With the label `c` silent, against the faster of MERC's two algorithms.
pub fn weakly_against_merc() -> Result {
    let pds = build_pds()?;
    let peer = build_peer()?;
    let folder = tempfile::tempdir()?;
    let ours = folder.path().join("ours.aut");
    let theirs = folder.path().join("theirs.aut");
    header(&["Work", "Classes", "pds", "MERC", "Time", "Memory"]);
    for (family, n) in [("planted", 1000), ("stuttering", 1000)] {
        let input = generate(family, n, folder.path())?;
        fs::write(&input, fs::read_to_string(&input)?.replace("\"c\"", "\"i\""))?;
        let repeat = |program: &Path, arguments: &[&dyn AsRef<OsStr>]| {
            medians(&(0..5).map(|_| run(program, arguments)).collect::<Result<Vec<_>>>()?)
        };
        let our_figures = repeat(&pds, &[&"quotient", &input, &"--silent=i", &"-o", &ours])?;
        let mut their_figures = Vec::new();
        for algorithm in ["weak", "weak-signatures"] {
            their_figures.push(repeat(&peer, &[&algorithm, &input, &theirs])?);
            if counts(&ours)?.1 != counts(&theirs)?.1 {
                return Err(format!("{family}({n}): MERC's {algorithm} has another number of classes").into());
            }
        }
        their_figures.sort_by(|a, b| a.0.total_cmp(&b.0));
        print_row(&format!("{family}({n})"), counts(&ours)?.1, our_figures, their_figures[0]);
    }
    Ok(())
}

fn build_peer() -> Result<PathBuf> {
    build("xtask/peer/Cargo.toml", "peer", &target().join("peer"))
}

fn print_row(
    work: &str,
    classes: u64,
    (our_time, our_memory): (f64, f64),
    (their_time, their_memory): (f64, f64),
) {
    println!(
        "| {work} | {classes} | {our_time:.2} s, {our_memory:.0} MiB | {their_time:.2} s, {their_memory:.0} MiB | {:.2}× | {:.2}× |",
        our_time / their_time,
        our_memory / their_memory
    );
}

pub fn at_ten_times_the_size() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    let output = folder.path().join("ours.aut");
    header(&["Work", "Transitions", "Larger run", "Time for each transition", "Memory for each transition"]);
    for (family, small, large) in [("planted", 1000, 10_000), ("doubling", 20, 23), ("window", 18, 21)] {
        let measure = |n: usize| -> Result<(f64, f64, f64)> {
            let input = generate(family, n, folder.path())?;
            let (seconds, memory) =
                medians(&(0..3).map(|_| quotient(&pds, &input, &output)).collect::<Result<Vec<_>>>()?)?;
            Ok((counts(if family == "planted" { &input } else { &output })?.0 as f64, seconds, memory))
        };
        let before = measure(small)?;
        let after = measure(large)?;
        let size = after.0 / before.0;
        let time = after.1 / before.1 / size;
        let memory = after.2 / before.2 / size;
        println!(
            "| {family}({small}) to ({large}) | {size:.0}× | {:.1} s, {:.0} MiB | {time:.2}× | {memory:.2}× |",
            after.1, after.2
        );
    }
    Ok(())
}

pub fn canonical() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    header(&["Work", "As it is found", "Canonical", "Ratio"]);
    for (family, n) in
        [("planted", 1000), ("doubling", 20), ("window", 19), ("residues", 7), ("branching", 18)]
    {
        let input = generate(family, n, folder.path())?;
        let plain: [&dyn AsRef<OsStr>; _] =
            [&"quotient", &input, &"--output=/dev/null", &"--format=aut", &"--canonical"];
        let (before, after) = by_turns(&pds, [&plain[..4], &plain], 5)?;
        let (before, after) = (medians(&before)?.0, medians(&after)?.0);
        println!("| {family}({n}) | {before:.2} s | {after:.2} s | {:.2}× |", after / before);
    }
    Ok(())
}

fn quotient(pds: &Path, input: &Path, output: &Path) -> Result<Run> {
    _ = fs::remove_file(output);
    run(pds, &[&"quotient", &input, &"-o", &output])
}

fn generate(family: &str, n: usize, folder: &Path) -> Result<PathBuf> {
    let path = folder.join(if ["planted", "stuttering"].contains(&family) { "work.aut" } else { "work.pds" });
    let mut out = BufWriter::new(File::create(&path)?);
    match family {
        "planted" => families::planted(n, &mut out)?,
        "stuttering" => families::stuttering(n, &mut out)?,
        "doubling" => out.write_all(families::doubling(n).as_bytes())?,
        // Both bits are pushed by one action, so that the canonical numbering has to tell all classes apart.
        "branching" => out.write_all(families::window(n).replace("-1->", "-0->").as_bytes())?,
        "window" => out.write_all(families::window(n).as_bytes())?,
        _ => out.write_all(families::residues(n).as_bytes())?,
    }
    out.flush()?;
    Ok(path)
}

/// The transitions and the states in the header of an `.aut` file.
fn counts(path: &Path) -> Result<(u64, u64)> {
    let line = BufReader::new(File::open(path)?).lines().next().ok_or("the file is empty")??;
    match line
        .split(|letter: char| !letter.is_ascii_digit())
        .filter_map(|number| number.parse().ok())
        .collect::<Vec<_>>()[..]
    {
        [_, transitions, states] => Ok((transitions, states)),
        _ => Err(format!("{line} is no header").into()),
    }
}
