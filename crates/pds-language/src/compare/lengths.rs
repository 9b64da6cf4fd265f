//! All words of one grammar or of two, one length after the other. This finds a shortest difference, if it is short.

use pds_core::internal::Components;
use pds_core::{Budget, Exhausted};

use super::letters::CommonLetters;
use super::word_sets::{EMPTY_WORD, NO_WORD, Set, Sets};
use crate::regularity::general::cfg::{Cfg, Symbol};
use crate::regularity::general::parser::Parser;

pub(super) struct Lengths {
    sets: Sets,
    /// For each side and each length, the words of each variable.
    layers: Vec<Vec<Vec<Set>>>,
    /// The variables that derive one another with nothing beside them, and so have the same words.
    cycles: Vec<Components>,
}

impl Lengths {
    /// There is one side for each parser, and each method must get the same parsers.
    pub fn new(parsers: &[Parser], budget: &Budget) -> Result<Self, Exhausted> {
        let cycles = parsers.iter().map(|parser| {
            parser
                .cfg
                .components(|edge| edge.sibling().is_none_or(|sibling| parser.is_nullable(sibling)), budget)
        });
        Ok(Self {
            sets: Sets::new(),
            layers: vec![Vec::new(); parsers.len()],
            cycles: cycles.collect::<Result<_, _>>()?,
        })
    }

    /// The words of this length that `side` has and no other side has.
    fn surplus(
        &mut self,
        side: usize,
        length: usize,
        parsers: &[Parser],
        budget: &Budget,
    ) -> Result<Set, Exhausted> {
        for (side, parser) in parsers.iter().enumerate() {
            while self.layers[side].len() <= length {
                let layer = self.next_layer(side, parser, budget)?;
                self.layers[side].push(layer);
            }
        }
        let words = |side: usize| self.layers.get(side).map_or(NO_WORD, |layers| layers[length][Cfg::START]);
        self.sets.difference(words(side), words(1 - side), budget)
    }

    /// The first word of this length that only `side` has.
    pub fn only_in(
        &mut self,
        side: usize,
        length: usize,
        parsers: &[Parser],
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let surplus = self.surplus(side, length, parsers, budget)?;
        Ok(self.sets.first_words(surplus, 1, |letter| vec![letter], budget)?.pop())
    }

    /// The first `count` words of this length that only `side` has. Each character of a class gives a word of its own.
    pub fn spelled_only_in(
        &mut self,
        side: usize,
        length: usize,
        count: usize,
        (parsers, letters): (&[Parser], &CommonLetters),
        budget: &Budget,
    ) -> Result<Vec<Vec<String>>, Exhausted> {
        let surplus = self.surplus(side, length, parsers, budget)?;
        let words =
            self.sets.first_words(surplus, count, |letter| letters.spellings(letter, count), budget)?;
        Ok(words
            .into_iter()
            .map(|word| word.into_iter().map(|spelling| letters.text_of(spelling)).collect())
            .collect())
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
