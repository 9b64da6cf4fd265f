//! Draws five words from derivations `S ⇒* xAz`, `A ⇒⁺ uAv`, `A ⇒* y`. The seed is fixed.

use std::collections::BTreeSet;

use fastrand::Rng;
use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};

use super::grammar::{Grammar, Symbol};

const DRAWS: usize = 1500;
const KEPT: usize = 250;
/// The most steps of one walk, and of the derivation of one word.
const MOST_STEPS: usize = 400;

pub(super) type Words = [Vec<usize>; 5];

/// The shortest first.
pub(super) fn draw(
    grammar: &Grammar,
    embedding: &FixedBitSet,
    budget: &Budget,
) -> Result<Vec<Words>, Exhausted> {
    let (shortest, useful) = (grammar.shortest(|_| true), grammar.reaching(embedding.ones(), |_| true));
    let mut drawer = Drawer { grammar, shortest, useful, rng: Rng::with_seed(0), work: 0 };
    let mut drawn = BTreeSet::new();
    for _ in 0..DRAWS {
        drawn.extend(drawer.five_words().map(|words| (words.iter().map(Vec::len).sum::<usize>(), words)));
        budget.spend(std::mem::take(&mut drawer.work))?;
    }
    Ok(drawn.into_iter().take(KEPT).map(|(_, words)| words).collect())
}

struct Drawer<'a> {
    grammar: &'a Grammar,
    shortest: Vec<Option<(u64, &'a [Symbol])>>,
    /// The variables that lead to one that embeds itself.
    useful: FixedBitSet,
    rng: Rng,
    work: usize,
}

impl Drawer<'_> {
    /// Walks down one derivation until a variable repeats with letters on both sides.
    fn five_words(&mut self) -> Option<Words> {
        // What stands to the right is collected backwards.
        let (mut left, mut right) = (Vec::new(), Vec::new());
        let (mut variable, mut visits) = (Grammar::START, Vec::new());
        for _ in 0..MOST_STEPS {
            let embeds = |&&(seen, before, after): &&(usize, usize, usize)| {
                seen == variable && before < left.len() && after < right.len()
            };
            if let Some(&(_, before, after)) =
                visits.iter().rev().find(embeds).filter(|_| self.rng.u8(..4) > 0)
            {
                let backwards = |word: &[usize]| word.iter().rev().copied().collect();
                let middle = self.word(Symbol::Variable(variable))?;
                return Some([
                    left[..before].to_vec(),
                    left[before..].to_vec(),
                    middle,
                    backwards(&right[after..]),
                    backwards(&right[..after]),
                ]);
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
        let (mut word, mut pending) = (Vec::new(), vec![symbol]);
        for step in 0..MOST_STEPS {
            self.work += 2;
            match pending.pop() {
                None => return Some(word),
                Some(Symbol::Letter(letter)) => word.push(letter),
                Some(Symbol::Variable(variable)) if step < random_steps => {
                    pending.extend(self.rng.choice(self.grammar.productions(variable))?.iter().rev());
                }
                Some(Symbol::Variable(variable)) => pending.extend(self.shortest[variable]?.1.iter().rev()),
            }
        }
        None
    }
}
