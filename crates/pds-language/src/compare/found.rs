//! A word that only one side has, and what is done with it before it is shown.

use pds_core::{Budget, Exhausted};
use pds_decide::Side;

use super::letters::CommonLetters;
use super::operand::Operand;
use super::{Counterexample, Run};
use crate::regularity::general::parser::Parser;

/// A longer word is only counted.
pub(super) const LONGEST_SPELLED: u64 = 20_000;
/// The work that each of the finishing steps may take: checking a word, making it easier to read, and finding
/// its production.
const FINISHING_WORK: u64 = 1 << 29;

pub(super) struct Found {
    pub side: usize,
    pub length: u64,
    pub word: Option<Vec<usize>>,
    pub run: Option<Run>,
}

impl Found {
    /// A word of `side` that comes without a run. If it is too long to show, only its length is kept.
    pub fn of_word(side: usize, word: Vec<usize>) -> Self {
        let length = word.len() as u64;
        Self { side, length, word: (length <= LONGEST_SPELLED).then_some(word), run: None }
    }

    pub fn is_within(&self, max_length: Option<usize>) -> bool {
        max_length.is_none_or(|most| self.length <= most as u64)
    }

    /// Parses the word on both sides, and gives nothing if it fails that check.
    ///
    /// The verdict is certain by now, so if a limit has been reached, this gets a little work beyond it. A word that
    /// is too long to be checked within it is not shown.
    pub fn checked(
        self,
        parsers: &[Parser; 2],
        operands: &[Operand; 2],
        letters: &CommonLetters,
        budget: &Budget,
    ) -> Option<Counterexample> {
        let Self { side, length, word, run } = self;
        let unshown = || Some(Self { side, length, word: None, run: None }.into_example(letters));
        let spare = |share: u64| match budget.check_limits() {
            Ok(()) => budget.clone().with_work(FINISHING_WORK / share),
            Err(_) => Budget::default().with_work(FINISHING_WORK / share / 32),
        };
        let [ours, theirs] = [side, 1 - side].map(|side| &parsers[side]);
        let separates = |word: &[usize], budget: &Budget| {
            Ok::<_, Exhausted>(
                !theirs.parse(word, budget)?.is_accepted && ours.parse(word, budget)?.is_accepted,
            )
        };
        let Some(mut word) = word else { return unshown() };
        match separates(&word, &spare(1)) {
            Ok(true) => {}
            Ok(false) => return None,
            Err(_) => return unshown(),
        }
        if run.is_none() {
            let budget = spare(32);
            let is_readable = |&letter: &usize| !letters.is_awkward(letter);
            for at in (0..word.len()).filter(|&at| !is_readable(&word[at])).collect::<Vec<_>>() {
                let with = |letter| [&word[..at], &[letter], &word[at + 1..]].concat();
                let mut others = (0..word[at])
                    .filter(is_readable)
                    .map(with)
                    .map(|other| separates(&other, &budget).map(|does| does.then_some(other)));
                match others.find_map(Result::transpose) {
                    Some(Ok(better)) => word = better,
                    Some(Err(_)) => break,
                    None => {}
                }
            }
        }
        let production = operands[side].provenance().and_then(|provenance| {
            let stuck_at = theirs.parse(&word, &spare(1)).ok()?.fitting.min(word.len().saturating_sub(1));
            let uses = ours.derivation(&word, &spare(8)).ok()?;
            provenance.blame(ours, &uses, stuck_at, operands[1 - side].provenance())
        });
        Some(Counterexample {
            production,
            ..Self { side, length, word: Some(word), run }.into_example(letters)
        })
    }

    pub fn into_example(self, letters: &CommonLetters) -> Counterexample {
        Counterexample {
            side: Some(if self.side == 0 { Side::Left } else { Side::Right }),
            word: self.word.map(|word| word.iter().map(|&letter| letters.shown(letter)).collect()),
            length: Some(self.length),
            run: self.run,
            ..Counterexample::default()
        }
    }
}
