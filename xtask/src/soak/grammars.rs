//! Random grammars. Each DFA is compared with a plain parser on all short words.

use pds::{Budget, Dfa, Format, Model, ReadOptions, Regularity};
use pds_testkit::grammars::Grammar;
use pds_testkit::{Rng, brute};

use super::{Outcome, REJECTED};

const LONGEST_WORD: usize = 7;

pub fn of_grammar(rng: &mut Rng, work: u64) -> Outcome {
    let grammar = Grammar::plain(rng);
    let budget = Budget::default().with_work(work);
    let text = grammar.to_string();
    let gbnf = ReadOptions::default().with_format(Format::Gbnf);
    let rules = Model::read("random", text.as_bytes(), &gbnf, &budget).and_then(|model| model.rules());
    let mut rules = rules.expect("the grammar was written in GBNF");
    let report = rules.regular(rules.all()[0], &budget);
    let column = match report.regularity() {
        Regularity::Regular(_) if report.dfa().is_some_and(|dfa| !agrees(dfa, &grammar)) => REJECTED,
        Regularity::Regular(_) => "regular",
        Regularity::NotRegular(_) => "not regular",
        Regularity::Unknown(_) => "unknown",
    };
    let files = if [REJECTED, "unknown"].contains(&column) { vec![(".gbnf", text)] } else { Vec::new() };
    Outcome { row: ["one rule", "two rules", "three rules"][grammar.0.len() - 1], column, files }
}

fn agrees(dfa: &Dfa, grammar: &Grammar) -> bool {
    brute::words(&['a', 'b'], LONGEST_WORD).into_iter().all(|word| {
        let letters: Option<Vec<_>> = word.iter().map(|&character| dfa.letter_of(character)).collect();
        letters.is_some_and(|letters| dfa.accepts(&letters)) == grammar.derive(&String::from_iter(word))[0]
    })
}
