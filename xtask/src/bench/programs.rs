//! `pds check` and `pds conforms` on programs, against LLVM's own reader of the same text.

use std::ffi::OsStr;
use std::fmt::Write;
use std::path::Path;

use super::process::{by_turns, median_seconds, medians, run};
use super::{header, median};
use crate::{Result, build_pds};

const RUNS: usize = 5;

/// Each question is a `.ll` file, its entry and the visible functions, as `FILE:ENTRY:NAME,NAME`.
pub fn against_llvm(llvm_as: &Path, questions: &[String]) -> Result {
    let pds = build_pds()?;
    header(&["Program", "Entry", "Visible", "Verdict", "llvm-as", "pds", "Ratio", "Memory"]);
    let mut ratios = Vec::new();
    for question in questions {
        let [file, entry, visible] = question.splitn(3, ':').collect::<Vec<_>>()[..] else {
            return Err("a question is FILE:ENTRY:NAME,NAME".into());
        };
        let options: Vec<String> =
            visible.split_terminator(',').map(|name| format!("--visible={name}")).collect();
        let mut arguments: Vec<&dyn AsRef<OsStr>> = vec![&"check", &file, &"--json", &"--entry", &entry];
        arguments.extend(options.iter().map(|option| option as &dyn AsRef<OsStr>));
        let visible = if visible.is_empty() { "all".to_owned() } else { visible.replace(',', ", ") };
        ratios.push(race(llvm_as, &pds, file, &arguments, &format!("{entry} | {visible}"))?);
    }
    sum_up(ratios);
    at_ten_times_the_size(&pds)
}

/// Each question is a `.ll` file and a protocol, as `FILE:PROTOCOL`.
pub fn conforms_against_llvm(llvm_as: &Path, questions: &[String]) -> Result {
    let pds = build_pds()?;
    header(&["Program", "Protocol", "Verdict", "llvm-as", "pds", "Ratio", "Memory"]);
    let ratios = questions.iter().map(|question| {
        let (file, protocol) = question.split_once(':').ok_or("a question is FILE:PROTOCOL")?;
        let name = Path::new(protocol).file_stem().unwrap_or_default().to_string_lossy();
        race(llvm_as, &pds, file, &[&"conforms", &file, &"--json", &"--protocol", &protocol], &name)
    });
    ratios.collect::<Result<_>>().map(sum_up)
}

/// Prints one row, in which `question` follows the name of the file, and gives its ratio.
fn race(
    llvm_as: &Path,
    pds: &Path,
    file: &str,
    arguments: &[&dyn AsRef<OsStr>],
    question: &str,
) -> Result<f64> {
    let round = |_| Ok((run(llvm_as, &[&"--disable-output", &file])?, run(pds, arguments)?));
    let (theirs, ours): (Vec<_>, Vec<_>) = (0..RUNS).map(round).collect::<Result<_>>()?;
    let (their_seconds, _) = medians(&theirs)?;
    let seconds = median_seconds(&ours);
    let report: serde_json::Value = serde_json::from_str(&ours[0].output)?;
    println!(
        "| {} | {question} | {} | {their_seconds:.3} s | {seconds:.3} s | {:.2}× | {:.0} MiB |",
        Path::new(file).file_stem().unwrap_or_default().display(),
        report["verdict"].as_str().unwrap_or_default(),
        seconds / their_seconds,
        median(ours.iter().map(|run| run.mebibytes)),
    );
    Ok(seconds / their_seconds)
}

fn sum_up(ratios: Vec<f64>) {
    if let Some(worst) = ratios.iter().copied().max_by(f64::total_cmp) {
        println!("\nThe median ratio is {:.2}×, and the worst {worst:.2}×.", median(ratios));
    }
}

/// Each function calls the next, or with `through_pointers` any of them.
fn generated(functions: usize, through_pointers: bool) -> Result<String> {
    let mut text = "declare void @work() nounwind\n".to_owned();
    for number in 0..functions {
        let name = if number == 0 { "main".to_owned() } else { format!("f{number}") };
        let callee =
            if through_pointers { "%p".to_owned() } else { format!("@f{}", (number + 1).min(functions - 1)) };
        writeln!(
            text,
            "define void @{name}(ptr %p) nounwind {{\n  store ptr @{name}, ptr %p\n  call void @work()"
        )?;
        writeln!(text, "  call void {callee}(ptr %p)\n  ret void\n}}")?;
    }
    Ok(text)
}

fn at_ten_times_the_size(pds: &Path) -> Result {
    const FUNCTIONS: usize = 20_000;
    let folder = tempfile::tempdir()?;
    header(&["Calls", "20,000 functions", "200,000", "Time for each", "Memory for each"]);
    for (name, through_pointers) in [("direct", false), ("through pointers", true)] {
        let [small, large] = ["small.ll", "large.ll"].map(|name| folder.path().join(name));
        std::fs::write(&small, generated(FUNCTIONS, through_pointers)?)?;
        std::fs::write(&large, generated(10 * FUNCTIONS, through_pointers)?)?;
        let (small, large) = by_turns(pds, [&[&"check", &small], &[&"check", &large]], 3)?;
        let [(seconds, memory), (more_seconds, more_memory)] = [medians(&small)?, medians(&large)?];
        println!(
            "| {name} | {seconds:.2} s, {memory:.0} MiB | {more_seconds:.2} s, {more_memory:.0} MiB | {:.2}× | {:.2}× |",
            more_seconds / seconds / 10.0,
            more_memory / memory / 10.0
        );
    }
    Ok(())
}
