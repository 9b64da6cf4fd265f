//! Proves a language not regular by five words x, u, y, v and z.
//!
//! Consider the pairs (n, m) for which `x uⁿ y vᵐ z` is in the language. For `aⁿbⁿ`, with u = a and v = b,
//! these are the pairs with m = n. If m can be arbitrarily large, but is bounded for each n, no finite
//! automaton accepts the language. The same holds with n and m swapped.
//!
//! To test that, take a grammar for just these words, in which each copy of u and of v is one letter. Then m
//! is unbounded if some cycle adds copies of v. It is bounded for each n if no cycle does so without adding
//! copies of u.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted};

use super::cfg::{Body, Cfg, Edge, Symbol};
use super::product::{Filter, product};
use super::weights;
use crate::{Claim, Witness};

/// The letters for a copy of u, and of v.
pub(super) const FIRST: usize = 0;
pub(super) const SECOND: usize = 1;

/// x, u, y, v and z.
pub(super) type Words = [Vec<usize>; 5];

/// Tests five words on the variables of one grammar.
#[derive(Clone, Debug)]
pub(super) struct Tester {
    /// The productions in which each variable, and each letter, occurs.
    variable_uses: Rows<(usize, Body)>,
    letter_uses: Rows<(usize, Body)>,
    nullable: FixedBitSet,
}

impl Tester {
    pub fn new(cfg: &Cfg, budget: &Budget) -> Result<Self, Exhausted> {
        let uses = cfg.bodies().flat_map(|(user, body)| body.iter().map(move |&used| (used, (user, *body))));
        let of_letters = uses.clone().filter_map(|(used, production)| match used {
            Symbol::Letter(letter) => Some((letter, production)),
            Symbol::Variable(_) => None,
        });
        let of_variables = uses.filter_map(|(used, production)| Some((used.variable()?, production)));
        let letters = of_letters.clone().map(|(letter, _)| letter + 1).max().unwrap_or(0);
        let empty_words = cfg.shortest(|_| false, budget)?;
        let mut nullable = FixedBitSet::with_capacity(cfg.variables());
        nullable.extend((0..cfg.variables()).filter(|&variable| empty_words[variable].is_some()));
        budget.reserve(200 * cfg.variables())?;
        Ok(Self {
            variable_uses: Rows::grouped(cfg.variables(), of_variables),
            letter_uses: Rows::grouped(letters, of_letters),
            nullable,
        })
    }

    /// Tests whether one of the two counts is unbounded, but bounded for each value of the other.
    pub fn by_bounds(
        &self,
        cfg: &Cfg,
        root: usize,
        words: Words,
        budget: &Budget,
    ) -> Result<Option<Witness>, Exhausted> {
        // Words with just one copy of u or v can be exceptions that spoil the test. The second try leaves those out, by
        // starting with one more copy of each.
        for words in [words.clone(), padded(words, 1, 1)] {
            let copies = self.copies(cfg, root, &words, budget)?;
            for (half, claim) in [(SECOND, Claim::SecondNeedsFirst), (FIRST, Claim::FirstNeedsSecond)] {
                if needs_the_other(&copies, half, budget)? {
                    return Ok(Some(witness(words, claim)));
                }
            }
        }
        Ok(None)
    }

    /// Tests whether there is a number that the difference of the two counts never equals, as in `aⁿbᵐ` with
    /// n ≠ m.
    pub fn by_weights(
        &self,
        cfg: &Cfg,
        root: usize,
        words: Words,
        budget: &Budget,
    ) -> Result<Option<Witness>, Exhausted> {
        let avoided = weights::avoided_difference(&self.copies(cfg, root, &words, budget)?, budget)?;
        Ok(avoided.map(|difference| {
            let [more_u, more_v] = [difference, -difference].map(|more| usize::try_from(more).unwrap_or(0));
            witness(padded(words, more_u, more_v), Claim::NeverEqual)
        }))
    }

    fn copies(&self, cfg: &Cfg, root: usize, words: &Words, budget: &Budget) -> Result<Cfg, Exhausted> {
        product(cfg, root, &Pattern::new(words, self.spelling_with(words, budget)?), budget)
    }

    /// Finds the variables that have a word made only of the letters in `words`. In a large grammar they are
    /// few, so leaving out the others makes the product small.
    fn spelling_with(&self, words: &Words, budget: &Budget) -> Result<FixedBitSet, Exhausted> {
        let mut letters = words.concat();
        letters.sort_unstable();
        letters.dedup();
        let mut found = self.nullable.clone();
        let mut pending: Vec<_> = letters.iter().flat_map(|&letter| &self.letter_uses[letter]).collect();
        while let Some(&(user, body)) = pending.pop() {
            budget.spend(4)?;
            let is_spelled = |symbol: &Symbol| match *symbol {
                Symbol::Letter(letter) => letters.binary_search(&letter).is_ok(),
                Symbol::Variable(variable) => found[variable],
            };
            if body.iter().all(is_spelled) && !found.put(user) {
                pending.extend(&self.variable_uses[user]);
            }
        }
        Ok(found)
    }
}

/// Appends copies of u to x, and copies of v to y.
fn padded(mut words: Words, more_u: usize, more_v: usize) -> Words {
    let [x, u, y, v, _] = &mut words;
    x.extend(u.repeat(more_u));
    y.extend(v.repeat(more_v));
    words
}

fn witness(words: Words, claim: Claim) -> Witness {
    Witness { example: None, words: words.map(|word| word.into_iter().map(ActionId::new).collect()), claim }
}

fn needs_the_other(copies: &Cfg, half: usize, budget: &Budget) -> Result<bool, Exhausted> {
    let without_other = copies.shortest(|letter| letter == half, budget)?;
    let avoids_other = |symbol: Symbol| match symbol {
        Symbol::Letter(letter) => letter == half,
        Symbol::Variable(variable) => without_other[variable].is_some(),
    };
    let some_cycle_adds = |allowed: &dyn Fn(Symbol) -> bool| {
        let adding = copies.deriving(|letter| letter == half, allowed);
        let components = copies.components(|edge| edge.sibling().is_none_or(allowed), budget)?;
        let adds = |edge: Edge| match edge.sibling() {
            Some(Symbol::Variable(variable)) => adding[variable],
            sibling => sibling == Some(Symbol::Letter(half)),
        };
        Ok(!copies.with_edge(&components, adds).is_clear())
    };
    Ok(some_cycle_adds(&|_| true)? && !some_cycle_adds(&avoids_other)?)
}

/// An NFA for `x u⁺ y v⁺ z`, whose states are the positions in `xuyvz`.
struct Pattern {
    /// The letters of `xuyvz`. The first letter of u and that of v also have the letter that the product
    /// shows for a copy.
    letters: Vec<(usize, Option<usize>)>,
    /// For u and for v, the position where it ends and the one where it starts again.
    repeats: [(usize, usize); 2],
    readable: FixedBitSet,
}

impl Pattern {
    fn new(words: &Words, readable: FixedBitSet) -> Self {
        let mut letters: Vec<_> = words.iter().flatten().map(|&letter| (letter, None)).collect();
        let start = |index: usize| words[..index].iter().map(Vec::len).sum::<usize>();
        letters[start(1)].1 = Some(FIRST);
        letters[start(3)].1 = Some(SECOND);
        Self { letters, repeats: [(start(2), start(1)), (start(4), start(3))], readable }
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

    fn is_final(&self, state: usize) -> bool {
        state == self.letters.len()
    }

    fn may_read(&self, variable: usize) -> bool {
        self.readable[variable]
    }
}
