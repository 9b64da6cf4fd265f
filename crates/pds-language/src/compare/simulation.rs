//! Proves that one grammar's words are among another's, by induction.
//!
//! Take `S → aSb | ε` and `T → aU | ε`, `U → Tb`. Guess from the short words that S is within T. The production `aSb`
//! then becomes `aTb`, which T derives, and so does `ε`. So if all smaller derivations of S give words of T, this one
//! does too. In general all pairs of variables that the short words allow are guessed, and those that cannot be shown
//! from the others are dropped until none is.

use pds_core::{Budget, Exhausted};

use super::lengths::Lengths;
use crate::general::cfg::{Cfg, Symbol};
use crate::general::parser::Parser;

/// A production that the other side cannot derive is unfolded into cases, up to so many of this length.
const MOST_CASES: usize = 48;
const LONGEST_CASE: usize = 24;

/// The guesses rest on the words that are shorter than `length`.
pub(super) fn is_within(
    parsers: &[Parser; 2],
    side: usize,
    lengths: &mut Lengths,
    length: usize,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let mut proof =
        Proof { ours: &parsers[side].cfg, theirs: &parsers[1 - side], guesses: Vec::new(), budget };
    for ours in 0..proof.ours.variables() {
        let mut own = Vec::new();
        for theirs in 0..proof.theirs.cfg.variables() {
            own.extend(lengths.is_within(side, ours, theirs, length, budget)?.then_some(theirs));
        }
        proof.guesses.push(own);
    }
    while proof.guesses[Cfg::START].contains(&Cfg::START) {
        let mut is_stable = true;
        for ours in 0..proof.ours.variables() {
            for theirs in proof.guesses[ours].clone() {
                if !(proof.follows(ours, theirs, false)? || proof.follows(ours, theirs, true)?) {
                    proof.guesses[ours].retain(|&other| other != theirs);
                    is_stable = false;
                }
            }
        }
        if is_stable {
            return Ok(true);
        }
    }
    Ok(false)
}

struct Proof<'a> {
    ours: &'a Cfg,
    theirs: &'a Parser,
    /// For each of our variables, those of theirs that are thought to have all its words, in increasing order.
    guesses: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl Proof<'_> {
    fn follows(&self, ours: usize, theirs: usize, from_the_right: bool) -> Result<bool, Exhausted> {
        let stands = |ours: usize, theirs: usize| self.guesses[ours].binary_search(&theirs).is_ok();
        let mut cases: Vec<Vec<Symbol>> =
            self.ours.productions(ours).iter().map(|body| body.to_vec()).collect();
        let mut unfolded = 0;
        while let Some(case) = cases.pop() {
            if self.theirs.derives(theirs, &case, stands, self.budget)? {
                continue;
            }
            // A variable with no counterpart must be unfolded, and one with a single production costs nothing.
            let variables = case.iter().enumerate().filter_map(|(at, symbol)| Some((at, symbol.variable()?)));
            let chosen = variables.min_by_key(|&(at, variable)| {
                let order = if from_the_right { case.len() - at } else { at };
                (!self.guesses[variable].is_empty(), self.ours.productions(variable).len() > 1, order)
            });
            let Some((at, variable)) = chosen.filter(|_| unfolded < MOST_CASES && case.len() < LONGEST_CASE)
            else {
                return Ok(false);
            };
            for body in self.ours.productions(variable) {
                cases.push([&case[..at], &body[..], &case[at + 1..]].concat());
                unfolded += 1;
            }
        }
        Ok(true)
    }
}
