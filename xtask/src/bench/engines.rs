//! Runs each pattern that we call linear in Python and in Node.js, on words that are made to be slow.
//!
//! The words do not come from our own test of ambiguity. They are walks through the rule's DFA that repeat a few letters
//! for as long as they can, and end in a character that spoils the match.

use std::path::{Path, PathBuf};
use std::process::Command;

use pds::internal::Question;
use pds::{Backtracking, Budget, Dfa, Dialect, Model, Transition};
use pds_testkit::Rng;
use serde_json::{Value, json};

use super::header;
use crate::Result;

const WORDS_OF_EACH_LENGTH: usize = 60;
const LENGTHS: [usize; 3] = [60, 250, 2000];

/// Each prints, for each pattern of a file of JSON lines, the seconds that its slowest word took.
const ENGINES: [(&str, &str, &str); 2] = [
    (
        "python3",
        "-c",
        "import json, re, sys, timeit
for case in map(json.loads, open(sys.argv[1])):
    match = re.compile(case['python3']).match
    print(max(min(timeit.repeat(lambda: match(word), number=1, repeat=2)) for word in case['words']))",
    ),
    (
        "node",
        "-e",
        "for (const line of require('fs').readFileSync(process.argv[1], 'utf8').trim().split('\\n')) {
    const { node, words } = JSON.parse(line), pattern = new RegExp(node, 'u');
    const once = (word) => { const start = performance.now(); pattern.test(word); return performance.now() - start; };
    console.log(Math.max(...words.map((word) => Math.min(once(word), once(word)))) / 1000);
}",
    ),
];

pub fn on_crafted_words(files: &[PathBuf]) -> Result {
    let mut cases = Vec::new();
    let mut others = 0;
    for file in files {
        let (linear, rest) = cases_of(file)?;
        cases.extend(linear);
        others += rest;
    }
    let folder = tempfile::tempdir()?;
    let path = folder.path().join("cases.jsonl");
    std::fs::write(&path, cases.iter().map(|case| format!("{case}\n")).collect::<String>())?;
    println!(
        "{} linear patterns were run. {others} more are not linear, or have no DFA to make words from.",
        cases.len()
    );
    header(&["Engine", "Slowest rule", "Its slowest word"]);
    for (program, flag, script) in ENGINES {
        let output = Command::new(program).args([flag, script]).arg(&path).output()?;
        let seconds = String::from_utf8(output.stdout)?
            .lines()
            .map(str::parse)
            .collect::<std::result::Result<Vec<f64>, _>>()?;
        if seconds.len() != cases.len() {
            return Err(format!("{program} failed: {}", String::from_utf8_lossy(&output.stderr)).into());
        }
        let (worst, case) = seconds
            .iter()
            .zip(&cases)
            .max_by(|one, other| one.0.total_cmp(other.0))
            .ok_or("there is no pattern")?;
        println!("| {program} | {} | {:.1} ms |", case["name"], 1e3 * worst);
    }
    Ok(())
}

/// The linear patterns of a file with their words, and the number of its other patterns.
fn cases_of(file: &Path) -> Result<(Vec<Value>, usize)> {
    let mut rules = Model::open(file, &Budget::default())?.rules()?.with_most_states(250_000);
    let mut cases = Vec::new();
    let mut others = 0;
    for rule in rules.all().to_vec() {
        let report = rules.regular(rule, &Budget::default().with_work(1 << 32));
        let Some(pattern) = report.pattern() else { continue };
        match report.dfa().filter(|_| pattern.backtracking() == Backtracking::Linear) {
            Some(dfa) => cases.push(json!({
                "name": format!("{}: {}", file.file_name().unwrap_or_default().display(), rules.name(rule)),
                "python3": pattern.spelt(Dialect::Portable),
                "node": pattern.spelt(Dialect::JavaScript),
                "words": crafted(dfa)?,
            })),
            None => others += 1,
        }
    }
    Ok((cases, others))
}

/// One character of a letter of a DFA, which is a single character or a class such as `[a-z]`.
fn character_of(label: &str) -> Result<String> {
    let budget = Budget::default();
    let Some(class) = Model::from_regex(label, &budget).ok().filter(|_| label.chars().count() > 1) else {
        return Ok(label.to_owned());
    };
    let listed =
        serde_json::to_value(Question::default().about_words_of(&class, &budget)?.shortest(1, &budget))?;
    Ok(listed["words"][0][0].as_str().unwrap_or("").to_owned())
}

fn crafted(dfa: &Dfa) -> Result<Vec<String>> {
    let lts = dfa.lts();
    let characters =
        lts.actions().map(|action| character_of(lts.action_name(action))).collect::<Result<Vec<_>>>()?;
    let rng = &mut Rng::with_seed(0);
    let mut walk = |length: usize| {
        let (free, period) = (rng.usize(..20), rng.usize(1..=3));
        let mut steps: Vec<Transition> = Vec::new();
        while steps.len() < length {
            let choices = lts.transitions(steps.last().map_or(lts.initial(), |step| step.target()));
            let again = steps
                .len()
                .checked_sub(period)
                .filter(|&earlier| earlier >= free)
                .map(|earlier| steps[earlier].action());
            let repeating = choices.iter().find(|step| Some(step.action()) == again);
            let Some(&step) = repeating.or_else(|| rng.choice(choices)) else { break };
            steps.push(step);
        }
        steps.iter().map(|step| &*characters[step.action().index()]).collect::<String>() + "\u{10ffff}\0"
    };
    Ok(LENGTHS.into_iter().flat_map(|length| [length; WORDS_OF_EACH_LENGTH]).map(&mut walk).collect())
}
