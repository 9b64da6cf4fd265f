//! All words of two grammars, one length after the other. This finds a shortest difference, if it is short.
//!
//! The words of one length are kept as an acyclic DFA whose equal parts are shared. So `[a-z]{40}` takes forty nodes,
//! and two sets are equal exactly if their numbers are.

use pds_core::internal::{Components, ListTable};
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use crate::regularity::general::cfg::Symbol;
use crate::regularity::general::parser::Parser;

/// No longer words are listed. This also bounds the recursions here, which go one letter deeper with each call.
pub(super) const LONGEST: usize = 300;

/// A set of words of one length.
type Set = u32;

const NO_WORD: Set = 0;
const EMPTY_WORD: Set = 1;

/// A node is a list of letters in increasing order, each followed by the set of what may come after it.
struct Sets {
    nodes: ListTable,
    unions: FxHashMap<(Set, Set), Set>,
    products: FxHashMap<(Set, Set), Set>,
}

impl Sets {
    fn new() -> Self {
        let mut nodes = ListTable::default();
        assert_eq!([nodes.intern(&[]), nodes.intern(&[u32::MAX])], [NO_WORD, EMPTY_WORD]);
        Self { nodes, unions: FxHashMap::default(), products: FxHashMap::default() }
    }

    fn branches(&self, set: Set) -> Vec<(u32, Set)> {
        self.nodes[set].chunks_exact(2).map(|pair| (pair[0], pair[1])).collect()
    }

    fn node(&mut self, list: &[u32], budget: &Budget) -> Result<Set, Exhausted> {
        budget.spend(32 + 2 * list.len())?;
        if self.nodes.is_nearly_full() { Err(Exhausted::Memory) } else { Ok(self.nodes.intern(list)) }
    }

    fn union(&mut self, one: Set, other: Set, budget: &Budget) -> Result<Set, Exhausted> {
        let key = (one.min(other), one.max(other));
        if key.0 == NO_WORD || one == other {
            return Ok(key.1);
        } else if let Some(&known) = self.unions.get(&key) {
            return Ok(known);
        }
        let mut branches = [self.branches(one), self.branches(other)].concat();
        branches.sort_by_key(|&(letter, _)| letter);
        let mut list = Vec::new();
        for same in branches.chunk_by(|one, other| one.0 == other.0) {
            list.extend([same[0].0, self.union(same[0].1, same[same.len() - 1].1, budget)?]);
        }
        let set = self.node(&list, budget)?;
        self.unions.insert(key, set);
        Ok(set)
    }

    fn product(&mut self, first: Set, second: Set, budget: &Budget) -> Result<Set, Exhausted> {
        if first == NO_WORD || second == NO_WORD {
            return Ok(NO_WORD);
        } else if first == EMPTY_WORD || second == EMPTY_WORD {
            return Ok(first.max(second));
        } else if let Some(&known) = self.products.get(&(first, second)) {
            return Ok(known);
        }
        let mut list = Vec::new();
        for (letter, rest) in self.branches(first) {
            list.extend([letter, self.product(rest, second, budget)?]);
        }
        let set = self.node(&list, budget)?;
        self.products.insert((first, second), set);
        Ok(set)
    }

    /// Finds the first word of `left` that `right` lacks. There is one exactly if the union of the two is not
    /// `right`, so each step takes the first letter for which that still holds.
    fn outside(
        &mut self,
        mut left: Set,
        mut right: Set,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        if self.union(left, right, budget)? == right {
            return Ok(None);
        }
        let mut word = Vec::new();
        while left != EMPTY_WORD {
            let theirs = self.branches(right);
            for (letter, rest) in self.branches(left) {
                let other = theirs
                    .binary_search_by_key(&letter, |branch| branch.0)
                    .map_or(NO_WORD, |at| theirs[at].1);
                if self.union(rest, other, budget)? != other {
                    word.push(letter as usize);
                    (left, right) = (rest, other);
                    break;
                }
            }
        }
        Ok(Some(word))
    }
}

pub(super) struct Lengths {
    sets: Sets,
    /// For each side and each length, the words of each variable.
    layers: [Vec<Vec<Set>>; 2],
    /// The variables that derive one another with nothing beside them, and so have the same words.
    cycles: [Components; 2],
}

impl Lengths {
    pub fn new(parsers: &[Parser; 2], budget: &Budget) -> Result<Self, Exhausted> {
        let [left, right] = parsers.each_ref().map(|parser| {
            parser
                .cfg
                .components(|edge| edge.sibling().is_none_or(|sibling| parser.is_nullable(sibling)), budget)
        });
        Ok(Self { sets: Sets::new(), layers: [Vec::new(), Vec::new()], cycles: [left?, right?] })
    }

    /// The first word of this length that `side` has and the other lacks. Lengths must be asked for in order.
    pub fn only_in(
        &mut self,
        side: usize,
        length: usize,
        parsers: &[Parser; 2],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        for (side, parser) in parsers.iter().enumerate() {
            if self.layers[side].len() == length {
                let layer = self.next_layer(side, parser, budget)?;
                self.layers[side].push(layer);
            }
        }
        self.sets.outside(self.layers[side][length][0], self.layers[1 - side][length][0], budget)
    }

    /// Whether each word of the variable `ours` of `side` is a word of the variable `theirs` of the other
    /// side. Only words shorter than `length` are compared.
    pub fn is_within(
        &mut self,
        side: usize,
        ours: usize,
        theirs: usize,
        length: usize,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for length in 0..length {
            budget.spend(4)?;
            let other = self.layers[1 - side][length][theirs];
            if self.sets.union(self.layers[side][length][ours], other, budget)? != other {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Numbers that are equal for two variables exactly if they have the same words among those listed so far. It is `None`
    /// if the variable has none of them.
    pub fn fingerprint(&self, side: usize, variable: usize) -> Option<Vec<u32>> {
        let layers = self.layers[side].iter().take(self.layers[1 - side].len());
        Some(Vec::from_iter(layers.map(|layer| layer[variable])))
            .filter(|sets| sets.iter().any(|&set| set != NO_WORD))
    }

    fn next_layer(&mut self, side: usize, parser: &Parser, budget: &Budget) -> Result<Vec<Set>, Exhausted> {
        let Self { sets, layers, cycles } = self;
        let shorter = &layers[side];
        let length = shorter.len();
        let variables = 0..parser.cfg.variables();
        if length == 0 {
            let set =
                |variable| if parser.is_nullable(Symbol::Variable(variable)) { EMPTY_WORD } else { NO_WORD };
            return Ok(variables.map(set).collect());
        }
        let mut layer = vec![NO_WORD; variables.len()];
        for cycle in 0..cycles[side].count() {
            // A variable of the same cycle has no word in `layer` yet. That does no harm: it has the very
            // words that are being collected, so it would add none.
            let words = |sets: &mut Sets, symbol: Symbol, wanted: usize| match symbol {
                Symbol::Letter(letter) if wanted == 1 => sets.node(&[letter as u32, EMPTY_WORD], budget),
                Symbol::Letter(_) => Ok(NO_WORD),
                Symbol::Variable(variable) => Ok(shorter.get(wanted).unwrap_or(&layer)[variable]),
            };
            let mut all = NO_WORD;
            for body in cycles[side].members(cycle).flat_map(|member| parser.cfg.productions(member)) {
                budget.spend(2 + length)?;
                let Some((&first, rest)) = body.split_first() else { continue };
                for middle in if rest.is_empty() { length..=length } else { 0..=length } {
                    let mut set = words(sets, first, middle)?;
                    if let (&[second], true) = (rest, set != NO_WORD) {
                        let after = words(sets, second, length - middle)?;
                        set = sets.product(set, after, budget)?;
                    }
                    all = sets.union(all, set, budget)?;
                }
            }
            cycles[side].members(cycle).for_each(|member| layer[member] = all);
        }
        Ok(layer)
    }
}
