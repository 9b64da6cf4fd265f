//! Random grammars against rewritten or changed copies. A plain parser looks for a difference among the short words.

use pds::{Answer, Budget, Format, Model, ReadOptions, Report, Side, WordComparison, WordOptions};
use pds_testkit::counted::Counts;
use pds_testkit::grammars::Grammar;
use pds_testkit::{Rng, brute};

use super::{Outcome, REJECTED};

const LONGEST_WORD: usize = 8;

pub fn of_copy(seed: usize, rng: &mut Rng, work: u64) -> Outcome {
    let left = Grammar::plain(rng);
    let is_changed = seed % 2 == 1;
    let right = if is_changed { left.changed(rng) } else { left.rewritten(rng) };
    compare(if is_changed { "changed" } else { "rewritten" }, [left, right], !is_changed, work)
}

/// Two grammars that were written for the same counts, each in its own way.
pub fn of_counts(rng: &mut Rng, work: u64) -> Outcome {
    let counts = Counts::random(rng);
    compare("bounded", [(); 2].map(|()| counts.grammar(rng)), true, work)
}

fn compare(row: &'static str, [left, right]: [Grammar; 2], are_equal: bool, work: u64) -> Outcome {
    let budget = Budget::default().with_work(work);
    let texts = [left.to_string(), right.to_string()];
    let [one, other] = texts.each_ref().map(|text| {
        let gbnf = ReadOptions::default().with_format(Format::Gbnf);
        Model::read("random", text.as_bytes(), &gbnf, &budget).expect("the grammar was written in GBNF")
    });
    let comparison = WordComparison::new(one, other, &WordOptions::default().with_rule("r0"), &budget);
    let report =
        comparison.and_then(|mut comparison| comparison.equiv(&budget)).expect("both have the rule r0");
    let sides = |word: &str| [&left, &right].map(|grammar| grammar.derive(word)[0]);
    let is_right = match report.word().map(<[String]>::concat) {
        Some(word) if word.len() < 128 => {
            sides(&word) == [Side::Left, Side::Right].map(|side| report.accepted_by() == Some(side))
        }
        // Grammars that are equal by construction need no parser.
        _ if are_equal => true,
        _ => brute::words(&['a', 'b'], LONGEST_WORD)
            .iter()
            .all(|word| matches!(sides(&String::from_iter(word)), [true, true] | [false, false])),
    };
    let column = match report.answer() {
        Answer::No if are_equal => REJECTED,
        _ if !is_right => REJECTED,
        Answer::Yes => "proved",
        Answer::No => "refuted",
        Answer::Unknown => "unknown",
    };
    let files = ["-left.gbnf", "-right.gbnf"]
        .into_iter()
        .zip(texts)
        .filter(|_| [REJECTED, "unknown"].contains(&column));
    Outcome { row, column, files: files.collect() }
}
