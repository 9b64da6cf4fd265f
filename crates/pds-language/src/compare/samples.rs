//! Words that between them use all of a grammar. The short words of a real grammar use only a corner of it.
//!
//! First comes a shortest word through each production, then through each production in each place where its variable
//! is used, and then seeded random words without end.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;
use pds_core::{Budget, Exhausted};

use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::Parser;

/// Longer words take long to parse, and nobody would read them.
const LONGEST: u64 = 2000;
/// The most random choices in one word.
const MOST_CHOICES: usize = 64;

/// A place in a production.
#[derive(Clone, Copy)]
struct Slot {
    variable: usize,
    body: Body,
    position: usize,
}

pub(super) struct Samples {
    /// For each variable, where it stands in the derivation of a shortest word that uses it. The start has no
    /// such place.
    contexts: Vec<Option<Slot>>,
    /// The productions that are still to come, the next one last.
    productions: Vec<(usize, Body)>,
    /// The places that are still to come, the next one last. Each has the variable whose productions are
    /// tried there, and how many of those are left.
    slots: Vec<(Slot, usize, usize)>,
    rng: Rng,
}

fn length(parser: &Parser, symbols: &[Symbol]) -> u64 {
    let of_one = |symbol: &Symbol| {
        symbol.variable().map_or(1, |variable| parser.shortest[variable].map_or(u64::MAX, |one| one.0))
    };
    symbols.iter().map(of_one).fold(0, u64::saturating_add)
}

impl Samples {
    /// Prepares the samples. Words through the productions that `is_suspect` picks out come first.
    pub fn new(
        parser: &Parser,
        is_suspect: impl Fn(usize, &Body) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let cfg = &parser.cfg;
        let mut contexts = vec![None; cfg.variables()];
        let mut around = vec![u64::MAX; cfg.variables()];
        around[Cfg::START] = 0;
        let mut queue = BinaryHeap::from([Reverse((0u64, Cfg::START))]);
        let mut productions = Vec::new();
        let mut slots = Vec::new();
        while let Some(Reverse((outside, variable))) = queue.pop() {
            if outside > around[variable] {
                continue;
            }
            let bodies = cfg.productions(variable);
            for &body in bodies {
                budget.spend(32)?;
                let whole = outside.saturating_add(length(parser, &body));
                if whole > LONGEST {
                    continue;
                } else if bodies.len() > 1 || variable == Cfg::START {
                    productions.push((!is_suspect(variable, &body), whole, variable, body));
                }
                for (position, symbol) in body.iter().enumerate() {
                    let Some(used) = symbol.variable() else { continue };
                    let slot = Slot { variable, body, position };
                    let chooser = chooser_of(cfg, used);
                    if cfg.productions(chooser).len() > 1 && (bodies.len() > 1 || body.len() > 1) {
                        slots.push((slot, chooser, cfg.productions(chooser).len()));
                    }
                    let beside = whole - length(parser, &[*symbol]);
                    if beside < around[used] {
                        around[used] = beside;
                        contexts[used] = Some(slot);
                        queue.push(Reverse((beside, used)));
                    }
                }
            }
        }
        productions.sort_unstable_by_key(|&entry| Reverse(entry));
        slots.reverse();
        let productions = productions.into_iter().map(|(.., variable, body)| (variable, body)).collect();
        Ok(Self { contexts, productions, slots, rng: Rng::with_seed(1) })
    }

    /// The next word to try, or `None` if that word would be too long. Later calls may still give words.
    pub fn next(&mut self, parser: &Parser, budget: &Budget) -> Result<Option<Vec<usize>>, Exhausted> {
        budget.spend(16)?;
        if let Some((variable, body)) = self.productions.pop() {
            return self.word(parser, variable, body.to_vec(), 0, budget);
        }
        if let Some((slot, chooser, left)) = self.slots.pop() {
            self.slots.extend((left > 1).then_some((slot, chooser, left - 1)));
            let inner = parser.cfg.productions(chooser)[left - 1];
            let form = [&slot.body[..slot.position], &inner[..], &slot.body[slot.position + 1..]].concat();
            return self.word(parser, slot.variable, form, 0, budget);
        }
        let mut variable = self.rng.usize(..parser.cfg.variables());
        if self.contexts[variable].is_none() || self.rng.bool() {
            variable = Cfg::START;
        }
        let choices = self.rng.usize(1..=MOST_CHOICES);
        self.word(parser, variable, vec![Symbol::Variable(variable)], choices, budget)
    }

    /// Makes a whole word from `form`, which `variable` derives. It first expands variables at random, making
    /// at most `choices` choices. Everything else, in the form and around it, becomes its shortest word.
    fn word(
        &mut self,
        parser: &Parser,
        variable: usize,
        mut form: Vec<Symbol>,
        mut choices: usize,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        while choices > 0 && form.len() as u64 <= LONGEST {
            budget.spend(8 + form.len())?;
            let places: Vec<usize> = (0..form.len()).filter(|&at| form[at].variable().is_some()).collect();
            let Some(&at) = self.rng.choice(&places) else { break };
            let bodies = form[at].variable().map_or(&[][..], |chosen| parser.cfg.productions(chosen));
            let Some(body) = self.rng.choice(bodies) else { return Ok(None) };
            form.splice(at..=at, body.iter().copied());
            choices -= usize::from(bodies.len() > 1);
        }
        let mut before = Vec::new();
        for slot in std::iter::successors(self.contexts[variable], |slot| self.contexts[slot.variable]) {
            budget.spend(4)?;
            before.extend(&slot.body[..slot.position]);
            form.extend(&slot.body[slot.position + 1..]);
        }
        let mut pending: Vec<Symbol> = form.into_iter().rev().chain(before).collect();
        if length(parser, &pending) > LONGEST {
            return Ok(None);
        }
        let mut word = Vec::new();
        while let Some(symbol) = pending.pop() {
            budget.spend(4)?;
            match symbol {
                Symbol::Letter(letter) => word.push(letter),
                Symbol::Variable(variable) => {
                    let solid = parser.shortest[variable].filter(|&(length, _)| length > 0);
                    pending.extend(solid.iter().flat_map(|(_, body)| body.iter().rev()));
                }
            }
        }
        Ok(Some(word))
    }
}

/// Follows a chain such as `A → B`, `B → x | y` to the variable that has the real choice. Every rule of a
/// grammar starts with such a step.
fn chooser_of(cfg: &Cfg, variable: usize) -> usize {
    const MOST_PASSED: usize = 8;
    let only = |&variable: &usize| match cfg.productions(variable) {
        [Body::One([Symbol::Variable(next)])] => Some(*next),
        _ => None,
    };
    std::iter::successors(Some(variable), only).take(MOST_PASSED).last().unwrap_or(variable)
}
