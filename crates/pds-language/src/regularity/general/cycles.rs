//! Five words from the grammar's own short cycles `A ⇒⁺ uAv`, each in its shortest context.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::{Cfg, Edge, Recursion, Shortest, Symbol};

/// The most letters on one path.
const LONGEST: u64 = 400;

/// What a derivation puts to the left and to the right of a variable.
pub(super) type Sides = [Vec<usize>; 2];

/// Paths down a derivation, the shortest first. Each sibling stands for its shortest word.
pub(super) struct Paths<'a> {
    cfg: &'a Cfg,
    shortest: &'a Shortest,
    /// Each as its last edge, and the path before that.
    paths: Vec<(Edge, Option<usize>)>,
    queue: BinaryHeap<Reverse<(u64, usize)>>,
}

impl<'a> Paths<'a> {
    pub fn new(cfg: &'a Cfg, shortest: &'a Shortest, root: usize) -> Self {
        let stay = Edge { from: root, to: root, left: None, right: None };
        Self { cfg, shortest, paths: vec![(stay, None)], queue: [Reverse((0, 0))].into() }
    }

    /// The next path, its number of letters, and where it ends.
    pub fn pop(&mut self) -> Option<(usize, u64, usize)> {
        self.queue.pop().map(|Reverse((length, path))| (path, length, self.paths[path].0.to))
    }

    pub fn extend(&mut self, path: usize, length: u64, usable: impl Fn(usize) -> bool) {
        for edge in self.cfg.edges_from(self.paths[path].0.to).filter(|edge| usable(edge.to)) {
            let length = length.saturating_add(edge.sibling().map_or(0, |one| length_of(one, self.shortest)));
            if length <= LONGEST {
                self.queue.push(Reverse((length, self.paths.len())));
                self.paths.push((edge, Some(path)));
            }
        }
    }

    fn edges_upwards(&self, path: usize) -> impl Iterator<Item = Edge> {
        std::iter::successors(Some(path), |&path| self.paths[path].1).map(|path| self.paths[path].0)
    }

    pub fn sides(&self, path: usize) -> Sides {
        let left: Vec<Symbol> = self.edges_upwards(path).filter_map(|edge| edge.left).collect();
        let right = self.edges_upwards(path).filter_map(|edge| edge.right);
        [spell(left.into_iter().rev(), self.shortest), spell(right, self.shortest)]
    }
}

fn length_of(symbol: Symbol, shortest: &Shortest) -> u64 {
    symbol.variable().map_or(1, |variable| shortest[variable].map_or(u64::MAX, |(length, _)| length))
}

/// Its shortest word, unless that is long.
pub(super) fn short_word(variable: usize, shortest: &Shortest) -> Option<Vec<usize>> {
    let symbol = Symbol::Variable(variable);
    (length_of(symbol, shortest) <= LONGEST).then(|| spell([symbol].into_iter(), shortest))
}

fn spell(symbols: impl Iterator<Item = Symbol>, shortest: &Shortest) -> Vec<usize> {
    let mut word = Vec::new();
    let mut pending = symbols.collect::<Vec<_>>();
    pending.reverse();
    while let Some(symbol) = pending.pop() {
        match symbol {
            Symbol::Letter(letter) => word.push(letter),
            // The derivation of an empty word can be exponentially large.
            Symbol::Variable(variable) => pending.extend(
                shortest[variable]
                    .iter()
                    .filter(|(length, _)| *length > 0)
                    .flat_map(|(_, body)| body.iter().rev()),
            ),
        }
    }
    word
}

/// Finds the `count` shortest cycles from `variable` back to it that add letters on both sides.
///
/// A cycle must not pass `variable` on its way. One that does may be just a left recursion followed by a
/// right one, and then the numbers of letters on the two sides are independent.
pub(super) fn of(
    cfg: &Cfg,
    recursion: &Recursion,
    shortest: &Shortest,
    variable: usize,
    count: usize,
    budget: &Budget,
) -> Result<Vec<Sides>, Exhausted> {
    let mut paths = Paths::new(cfg, shortest, variable);
    let mut cycles = Vec::new();
    // For each path that was extended, whether it has letters on the left and on the right.
    let mut has_letters: FxHashMap<usize, [bool; 2]> = FxHashMap::default();
    let mut visits: FxHashMap<(usize, [bool; 2]), usize> = FxHashMap::default();
    while let Some((path, length, end)) = paths.pop().filter(|_| cycles.len() < count) {
        budget.spend(32)?;
        let (edge, before) = paths.paths[path];
        let adds = |sibling: Option<Symbol>| sibling.is_some_and(|one| length_of(one, shortest) > 0);
        let [left, right] = before.map_or([false; 2], |before| has_letters[&before]);
        let sides = [left || adds(edge.left), right || adds(edge.right)];
        if end == variable && before.is_some() {
            let cycle = (sides == [true; 2]).then(|| paths.sides(path));
            cycles.extend(cycle.filter(|cycle| !cycles.contains(cycle)));
            continue;
        }
        let visits = visits.entry((end, sides)).or_default();
        if *visits < count {
            *visits += 1;
            has_letters.insert(path, sides);
            paths.extend(path, length, |to| recursion.are_mutual(to, variable));
        }
    }
    Ok(cycles)
}
