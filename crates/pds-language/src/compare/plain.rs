//! What the tests of the proofs share: the grammars of the test kit, and its plain parser.

use pds_core::Budget;
use pds_testkit::brute;
use pds_testkit::grammars::{Grammar, Part};

use crate::regularity::general::cfg::{Body, Cfg, Symbol};

/// A grammar without ranges and counts. Its rules keep their numbers, and the letter `a` is number 0.
pub fn cfg_of(grammar: &Grammar) -> Cfg {
    let mut productions = vec![Vec::new(); grammar.0.len()];
    for (rule, bodies) in grammar.productions().into_iter().enumerate() {
        for body in bodies {
            let symbols = body.iter().map(|part| match *part {
                Part::Range(letter, _) => Symbol::Letter(letter as usize - 'a' as usize),
                Part::Rule(used) => Symbol::Variable(used),
                _ => panic!("this grammar is not plain"),
            });
            let whole = symbols.rev().reduce(|rest, first| {
                productions.push(vec![Body::Two([first, rest])]);
                Symbol::Variable(productions.len() - 1)
            });
            productions[rule].push(Body::of(whole));
        }
    }
    Cfg::new(productions).productive(&Budget::default()).unwrap().solid()
}

/// Whether the left grammar has a word of at most `longest` letters that the right lacks.
pub fn has_short_surplus([left, right]: [&Grammar; 2], letters: &[char], longest: usize) -> bool {
    let mut words = brute::words(letters, longest).into_iter().map(String::from_iter);
    words.any(|word| left.derive(&word)[0] && !right.derive(&word)[0])
}
