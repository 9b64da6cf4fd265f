//! Draws five words from derivations `S ⇒* xAz`, `A ⇒⁺ uAv`, `A ⇒* y`. The seed is fixed.

use std::collections::BTreeSet;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};

use super::cfg::{Cfg, Shortest, Symbol};
use super::five_words::Words;

const DRAWS: usize = 1500;
const KEPT: usize = 250;
/// The most steps of one walk, and of the derivation of one word.
const MOST_STEPS: usize = 400;

/// Five words, and the variable A that they come from.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Candidate {
    pub words: Words,
    pub nesting: usize,
}

/// Draws candidates, and gives the shortest first. `useful` has the variables that lead to one that embeds
/// itself.
pub(super) fn draw(
    grammar: &Cfg,
    root: usize,
    shortest: &Shortest,
    useful: &FixedBitSet,
    budget: &Budget,
) -> Result<Vec<Candidate>, Exhausted> {
    let mut drawer = Drawer { grammar, shortest, useful, rng: Rng::with_seed(0), work: 0 };
    let mut drawn = BTreeSet::new();
    for _ in 0..DRAWS {
        drawn.extend(drawer.five_words(root).map(|one| (one.words.iter().map(Vec::len).sum::<usize>(), one)));
        budget.spend(std::mem::take(&mut drawer.work))?;
    }
    let mut candidates: Vec<Candidate> = drawn.into_iter().map(|(_, candidate)| candidate).collect();
    candidates.dedup_by(|next, kept| next.words == kept.words);
    candidates.truncate(KEPT);
    Ok(candidates)
}

struct Drawer<'a> {
    grammar: &'a Cfg,
    shortest: &'a Shortest,
    useful: &'a FixedBitSet,
    rng: Rng,
    work: usize,
}

impl Drawer<'_> {
    /// Walks down one derivation until a variable repeats with letters on both sides.
    fn five_words(&mut self, root: usize) -> Option<Candidate> {
        // What stands to the right is collected backwards.
        let mut left = Vec::new();
        let mut right = Vec::new();
        let mut variable = root;
        let mut visits = Vec::new();
        for _ in 0..MOST_STEPS {
            let embeds = |&&(seen, before, after): &&(usize, usize, usize)| {
                seen == variable && before < left.len() && after < right.len()
            };
            let earlier: Vec<_> = visits.iter().filter(embeds).collect();
            self.work += visits.len();
            if let Some(&(_, before, after)) = self.rng.choice(earlier).filter(|_| self.rng.u8(..3) > 0) {
                let backwards = |word: &[usize]| word.iter().rev().copied().collect();
                let middle = self.word(Symbol::Variable(variable))?;
                let words = [
                    left[..before].to_vec(),
                    left[before..].to_vec(),
                    middle,
                    backwards(&right[after..]),
                    backwards(&right[..after]),
                ];
                return Some(Candidate { words, nesting: variable });
            }
            visits.push((variable, left.len(), right.len()));
            let edges: Vec<_> =
                self.grammar.edges_from(variable).filter(|edge| self.useful[edge.to]).collect();
            self.work += 8 + edges.len();
            let edge = self.rng.choice(edges)?;
            left.extend(edge.left.map_or(Some(Vec::new()), |symbol| self.word(symbol))?);
            right.extend(edge.right.map_or(Some(Vec::new()), |symbol| self.word(symbol))?.into_iter().rev());
            variable = edge.to;
        }
        None
    }

    /// A few random productions, often none, and then the shortest way to finish.
    fn word(&mut self, symbol: Symbol) -> Option<Vec<usize>> {
        let random_steps = if self.rng.bool() { 0 } else { self.rng.usize(..16) };
        let mut word = Vec::new();
        let mut pending = vec![symbol];
        for step in 0..MOST_STEPS {
            self.work += 2;
            match pending.pop() {
                None => return Some(word),
                Some(Symbol::Letter(letter)) => word.push(letter),
                Some(Symbol::Variable(variable)) if step < random_steps => {
                    pending.extend(self.rng.choice(self.grammar.productions(variable))?.iter().rev());
                }
                Some(Symbol::Variable(variable)) => {
                    pending.extend(self.shortest[variable].as_ref()?.1.iter().rev())
                }
            }
        }
        None
    }
}
