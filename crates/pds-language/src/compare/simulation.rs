//! Proves that one grammar's words are among another's, by induction.
//!
//! Take `S → aSb | ε` and `T → aU | ε`, `U → Tb`. Guess from the short words that S is within T. The production `aSb`
//! then becomes `aTb`, which T derives, and so does `ε`. So if all smaller derivations of S give words of T, this one
//! does too. In general all pairs of variables that the short words allow are guessed, and those that cannot be shown
//! from the others are dropped until none is.

use pds_core::{Budget, Exhausted};

use super::lengths::Lengths;
use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::Parser;

/// A production that the other side cannot derive is unfolded into cases. There may be this many, and each
/// may have `LONGEST_CASE` symbols.
const MOST_CASES: usize = 48;
const LONGEST_CASE: usize = 24;

/// Tries to prove that each word of `side` is a word of the other side. The guesses are made from the words
/// that are shorter than `length`.
pub(super) fn is_within(
    parsers: &[Parser; 2],
    side: usize,
    lengths: &mut Lengths,
    length: usize,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let theirs = with_concatenations(&parsers[1 - side], budget)?;
    let mut proof = Proof { ours: &parsers[side].cfg, theirs: &theirs, guesses: Vec::new(), budget };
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

/// The same grammar with `T → TT` wherever that adds no word. Without it, `T → aTbT | ε` could not follow `S → SS`.
fn with_concatenations(parser: &Parser, budget: &Budget) -> Result<Parser, Exhausted> {
    let mut productions = Vec::new();
    for variable in 0..parser.cfg.variables() {
        let is_closed =
            is_closed(parser, variable, false, budget)? || is_closed(parser, variable, true, budget)?;
        let twice = is_closed.then_some(Body::Two([Symbol::Variable(variable); 2]));
        productions.push(parser.cfg.productions(variable).iter().copied().chain(twice).collect());
    }
    Ok(parser.with_same_words(Cfg::new(productions)))
}

/// Tries to prove that two words of T in a row are again a word of T, by induction on the derivation of the
/// first.
///
/// If a case of that derivation ends in T, the second word joins that smaller T, which the induction allows.
/// Any other case, with a T after it, must be derivable from T. With `is_mirrored`, left and right are
/// swapped.
fn is_closed(
    parser: &Parser,
    variable: usize,
    is_mirrored: bool,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    let own = Symbol::Variable(variable);
    let mut cases = cases_of(&parser.cfg, variable);
    let mut unfolded = 0;
    while let Some(case) = cases.pop() {
        let at = if is_mirrored { 0 } else { case.len().saturating_sub(1) };
        let joined = if is_mirrored { [&[own], &case[..]].concat() } else { [&case[..], &[own]].concat() };
        if case.get(at) == Some(&own)
            || parser.derives(variable, &joined, |one, other| one == other, budget)?
        {
            continue;
        }
        let Some(outer) = case.get(at).and_then(|symbol| symbol.variable()).filter(|_| unfolded < MOST_CASES)
        else {
            return Ok(false);
        };
        unfolded += unfold(&case, at, parser.cfg.productions(outer), &mut cases);
    }
    Ok(true)
}

/// The cases that a proof about `variable` begins with: one for each of its productions.
fn cases_of(cfg: &Cfg, variable: usize) -> Vec<Vec<Symbol>> {
    cfg.productions(variable).iter().map(|body| body.to_vec()).collect()
}

/// With `S → bS | c`, the case `aS` unfolds into `abS` and `ac`. This adds one case for each of the `bodies`, which
/// takes the place of the variable at position `at`, and returns how many cases it added.
fn unfold(case: &[Symbol], at: usize, bodies: &[Body], cases: &mut Vec<Vec<Symbol>>) -> usize {
    cases.extend(bodies.iter().map(|body| [&case[..at], &body[..], &case[at + 1..]].concat()));
    bodies.len()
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
        let mut cases = cases_of(self.ours, ours);
        let mut unfolded = 0;
        while let Some(case) = cases.pop() {
            if self.theirs.derives(theirs, &case, stands, self.budget)? {
                continue;
            }
            // Choose the variable to unfold. One that is within none of theirs must be unfolded sooner or
            // later, and one with a single production adds no case.
            let variables = case.iter().enumerate().filter_map(|(at, symbol)| Some((at, symbol.variable()?)));
            let chosen = variables.min_by_key(|&(at, variable)| {
                let order = if from_the_right { case.len() - at } else { at };
                (!self.guesses[variable].is_empty(), self.ours.productions(variable).len() > 1, order)
            });
            let Some((at, variable)) = chosen.filter(|_| unfolded < MOST_CASES && case.len() < LONGEST_CASE)
            else {
                return Ok(false);
            };
            unfolded += unfold(&case, at, self.ours.productions(variable), &mut cases);
        }
        Ok(true)
    }
}
