//! Shapes of input that invite quadratic work, each at one size and at ten times that.

use std::fs;

use super::header;
use super::process::{by_turns, medians};
use crate::{Result, build_pds};

fn joined(count: usize, separator: &str, part: impl Fn(usize) -> String) -> String {
    (0..count).map(part).collect::<Vec<_>>().join(separator)
}

fn wide(count: usize, top: &str, below: &str) -> String {
    let rules =
        joined(count, "\n", |i| format!("p {top} -l{i}-> p {top} {below}{i}\np {below}{i} -r{i}-> p"));
    format!("init p {top}\np {top} -e-> p\n{rules}\n")
}

/// Its name, the extension of its files, its smaller size, and the texts of its one or two files for a size.
type Shape = (&'static str, &'static str, usize, fn(usize) -> Vec<String>);

const SHAPES: [Shape; 6] = [
    ("`equiv` on a renamed copy", "pds", 20_000, |n| vec![wide(n, "X", "A"), wide(n, "Y", "B")]),
    ("A chain of rules", "abnf", 20_000, |n| {
        vec![format!("s = r0\n{}\nr{n} = \"x\"\n", joined(n, "\n", |i| format!("r{i} = \"a\" r{}", i + 1)))]
    }),
    ("Undefined rules", "abnf", 5000, |n| vec![format!("s = {}\n", joined(n, " / ", |i| format!("u{i}")))]),
    ("Alternatives of tokens", "y", 10_000, |n| {
        vec![format!("%%\ns: | s t;\nt: {};\n", joined(n, " | ", |i| format!("T{i} U{i}")))]
    }),
    ("Alternatives of rules", "y", 10_000, |n| {
        vec![format!(
            "%%\ns: {};\n{}",
            joined(n, " | ", |i| format!("r{i}")),
            joined(n, "\n", |i| format!("r{i}: T{i};"))
        )]
    }),
    ("Optional letters in a row", "abnf", 5000, |n| {
        vec![format!("s = {}\n", joined(n, " ", |_| "[\"a\"]".to_owned()))]
    }),
];

pub fn at_ten_times_the_size() -> Result {
    let pds = build_pds()?;
    let folder = tempfile::tempdir()?;
    header(&["Shape", "Size", "That size", "Ten times that", "Time for each", "Memory for each"]);
    for (name, extension, size, texts) in SHAPES {
        let mut lines = Vec::new();
        for size in [size, 10 * size] {
            let texts = texts(size);
            let mut line: Vec<String> = if texts.len() == 2 {
                vec!["equiv".into()]
            } else {
                vec!["regular".into(), "--rule=s".into()]
            };
            for (index, text) in texts.iter().enumerate() {
                let path = folder.path().join(format!("{size}-{index}.{extension}"));
                fs::write(&path, text)?;
                line.push(path.display().to_string());
            }
            lines.push(line);
        }
        let [small, large] = [0, 1].map(|index| Vec::from_iter(lines[index].iter().map(|word| word as _)));
        let (small, large) = by_turns(&pds, [&small, &large], 3)?;
        let ((time, memory), (more_time, more_memory)) = (medians(&small)?, medians(&large)?);
        println!(
            "| {name} | {size} | {time:.2} s, {memory:.0} MiB | {more_time:.2} s, {more_memory:.0} MiB | {:.2}× | {:.2}× |",
            more_time / time / 10.0,
            more_memory / memory / 10.0
        );
    }
    Ok(())
}
