//! Decides inclusion where the left language is *bounded*, as most exercises are.
//!
//! Each word of `S -> abSc | abS | ε` is some copies of `ab` and then some copies of `c`. So it is fixed by two numbers,
//! and the language is the set of pairs (n, m) with n ≥ m. In general there are three steps.
//!
//! 1. [`blocks`] finds words w₁ … wₖ such that the left language lies within w₁* … wₖ*.
//! 2. [`counts`] works out, for each side, all (n₁, …, nₖ) for which it has the word with those numbers of copies.
//! 3. [`digits`] makes a DFA for the binary digits of each set, and the two DFAs are compared.

mod blocks;
mod counts;
mod digits;
mod semilinear;

use pds_core::{Budget, Exhausted};

use super::found::{Found, LONGEST_SPELLED};
use super::regular::first_outside;
use crate::regularity::general::cfg::Cfg;
use crate::regularity::general::product::{Filter, product};

type Word = Vec<usize>;

/// What counting has shown about the words that only the left side has.
pub(super) enum Counted {
    /// There are none.
    Included,
    /// This is one, but perhaps not a shortest.
    Outside(Found),
    /// The left language is not bounded, or its counts are too complex.
    DoesNotApply,
}

/// Compares `side` with the other side. Each production of both must derive a word.
pub(super) fn compare(
    cfgs: [&Cfg; 2],
    side: usize,
    letters: usize,
    budget: &Budget,
) -> Result<Counted, Exhausted> {
    let decide = || {
        let blocks = blocks::find(cfgs[side], letters, budget)?;
        let table = |side: usize| {
            let copies = product(cfgs[side], Cfg::START, &Copies(&blocks), budget)?;
            digits::table(&counts::of(&copies, blocks.len(), budget)?, budget)
        };
        let (ours, theirs) = (table(side)?, table(1 - side)?);
        let Some(outside) = first_outside(&ours, &mut &theirs, budget)? else { return Ok(Counted::Included) };
        let copies = blocks.iter().enumerate().map(|(index, block)| (block, digits::count(&outside, index)));
        let length = copies
            .clone()
            .fold(0, |sum: u64, (block, count)| sum.saturating_add(count.saturating_mul(block.len() as u64)));
        let word = (length <= LONGEST_SPELLED)
            .then(|| copies.flat_map(|(block, count)| block.repeat(count as usize)).collect());
        Ok(Counted::Outside(Found { side, length, word, run: None }))
    };
    match decide() {
        Err(Exhausted::TooLarge) => Ok(Counted::DoesNotApply),
        other => other,
    }
}

/// Reads w₁* … wₖ* in every way, and shows the letter i for each whole copy of block i. A state is a place in a block.
struct Copies<'a>(&'a [Word]);

impl Copies<'_> {
    fn state(block: usize, offset: usize) -> usize {
        offset * blocks::MOST + block
    }
}

impl Filter for Copies<'_> {
    fn read(&self, state: usize, letter: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
        let (offset, current) = (state / blocks::MOST, state % blocks::MOST);
        let choices = current..if offset == 0 { self.0.len() } else { current + 1 };
        choices.filter(move |&block| self.0[block][offset] == letter).map(move |block| {
            match offset + 1 == self.0[block].len() {
                true => (Self::state(block, 0), Some(block)),
                false => (Self::state(block, offset + 1), None),
            }
        })
    }

    fn is_final(&self, state: usize) -> bool {
        state < Self::state(0, 1)
    }
}

#[cfg(test)]
mod tests {
    use pds_testkit::counted::Counts;
    use pds_testkit::{assert_covered, for_seeds};

    use super::*;
    use crate::compare::plain::{cfg_of, has_short_surplus};

    #[test]
    fn counting_agrees_with_a_plain_parser_also_after_one_rule_is_changed() {
        let mut counts = [0; 3];
        for_seeds(150, |rng| {
            let language = Counts::random(rng);
            let (left, right) = (language.grammar(rng), language.grammar(rng));
            let is_changed = rng.bool();
            let right = if is_changed { right.changed(rng) } else { right };
            let grammars = [&left, &right];
            let cfgs = grammars.map(cfg_of);
            let side = rng.usize(..2);
            let [ours, theirs] = [grammars[side], grammars[1 - side]];
            match compare(cfgs.each_ref(), side, 3, &Budget::default().with_work(1 << 24)) {
                Ok(Counted::Included) => {
                    counts[0] += 1;
                    assert!(!has_short_surplus([ours, theirs], &['a', 'b', 'c'], 4), "{ours}\n{theirs}");
                    for word in language.some_words(rng).iter().filter(|word| ours.derive(word)[0]) {
                        assert!(theirs.derive(word)[0], "{ours}\n{theirs}\n{word}");
                    }
                }
                Ok(Counted::Outside(found)) => {
                    counts[1] += 1;
                    let word: String =
                        found.word.unwrap().iter().map(|&letter| (b'a' + letter as u8) as char).collect();
                    assert!(
                        is_changed && ours.derive(&word)[0] && !theirs.derive(&word)[0],
                        "{ours}\n{theirs}\n{word}"
                    );
                }
                Ok(Counted::DoesNotApply) | Err(_) => counts[2] += 1,
            }
        });
        assert_covered!(counts[0] >= 70 && counts[1] >= 15, "{counts:?}");
    }
}
