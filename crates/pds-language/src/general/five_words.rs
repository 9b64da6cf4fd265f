//! Not regular by five words: look at the pairs (n, m) with `x uⁿ y vᵐ z` in the language. If m is
//! unbounded, yet bounded for each n, the language is not regular; and the other way round.
//!
//! Take a grammar for these words that shows only which half each letter belongs to. Then m is
//! unbounded if some cycle adds letters of v, and bounded for each n if no cycle does so without
//! adding letters of u.

use pds_core::{ActionId, Budget, Exhausted};

use super::candidates::Words;
use super::grammar::{Components, Edge, Grammar, Symbol};
use super::pushdown::{Filter, Pushdown};
use crate::{Claim, Witness};

const FIRST: usize = 0;
const SECOND: usize = 1;

pub(super) fn test(
    pushdown: &Pushdown<'_>,
    words: Words,
    budget: &Budget,
) -> Result<Option<Witness>, Exhausted> {
    // A single copy of u or v may allow any number of the other, where two copies do not.
    let mut padded = words.clone();
    padded[0].extend(&words[1]);
    padded[2].extend(&words[3]);
    for words in [words, padded] {
        let grammar = pushdown.filtered(&Pattern::new(&words), budget)?;
        let claims = [(SECOND, Claim::SecondNeedsFirst), (FIRST, Claim::FirstNeedsSecond)];
        if let Some((_, claim)) = claims.into_iter().find(|&(half, _)| needs_the_other(&grammar, half)) {
            return Ok(Some(Witness {
                words: words.map(|word| word.into_iter().map(ActionId::new).collect()),
                claim,
            }));
        }
    }
    Ok(None)
}

fn needs_the_other(grammar: &Grammar, half: usize) -> bool {
    let without_other = grammar.shortest(|letter| letter == half);
    let avoids_other = |symbol: Symbol| match symbol {
        Symbol::Letter(letter) => letter == half,
        Symbol::Variable(variable) => without_other[variable].is_some(),
    };
    let some_cycle_adds = |allowed: &dyn Fn(Symbol) -> bool| {
        let adding = grammar.deriving(|letter| letter == half, allowed);
        let usable = |edge: Edge| edge.sibling().is_none_or(allowed);
        let adds = |edge: Edge| match edge.sibling() {
            Some(Symbol::Variable(variable)) => adding[variable],
            sibling => sibling == Some(Symbol::Letter(half)),
        };
        !Components::new(grammar, usable).with_edge(grammar, adds).is_clear()
    };
    some_cycle_adds(&|_| true) && !some_cycle_adds(&avoids_other)
}

/// An NFA for `x u⁺ y v⁺ z`, whose states are the positions in `xuyvz`.
struct Pattern {
    letters: Vec<(usize, Option<usize>)>,
    /// Where u and v end, and where they start.
    repeats: [(usize, usize); 2],
}

impl Pattern {
    fn new(words: &Words) -> Self {
        let halves = [None, Some(FIRST), None, Some(SECOND), None];
        let letters =
            words.iter().zip(halves).flat_map(|(word, half)| word.iter().map(move |&letter| (letter, half)));
        let start = |index: usize| words[..index].iter().map(Vec::len).sum();
        Self { letters: letters.collect(), repeats: [(start(2), start(1)), (start(4), start(3))] }
    }
}

impl Filter for Pattern {
    fn read(&self, state: usize, letter: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
        let again = self.repeats.into_iter().filter(move |repeat| repeat.0 == state).map(|repeat| repeat.1);
        again.chain([state]).filter_map(move |position| {
            self.letters
                .get(position)
                .filter(|expected| expected.0 == letter)
                .map(|&(_, half)| (position + 1, half))
        })
    }

    fn final_state(&self) -> usize {
        self.letters.len()
    }
}
