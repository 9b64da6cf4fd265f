//! A grammar in which no variable embeds itself is regular: each recursive component is left- or
//! right-linear, which gives an NFA.

use std::collections::hash_map::Entry;
use std::sync::Arc;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::{Cfg, Recursion, Symbol};
use super::nfa::{Nfa, Room};
use super::table::MinimalDfa;

/// A grammar, and the languages of those of its variables that are known.
#[derive(Clone, Debug)]
pub(crate) struct Equations {
    pub cfg: Cfg,
    pub recursion: Recursion,
    pub known: Vec<Option<Arc<MinimalDfa>>>,
}

impl Equations {
    pub fn new(cfg: Cfg, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self { recursion: Recursion::of(&cfg, budget)?, known: vec![None; cfg.variables()], cfg })
    }

    /// Builds the minimal DFA of `root`. Each variable that it reaches must either be known, or not embed
    /// itself.
    pub fn solve(&self, root: usize, room: Room<'_>) -> Result<Arc<MinimalDfa>, Exhausted> {
        let mut wiring =
            Wiring { equations: self, nfa: Nfa::new(room), entries: <_>::default(), pending: Vec::new() };
        let start = wiring.entry(Symbol::Variable(root), Nfa::ACCEPTING)?;
        while let Some((variable, target)) = wiring.pending.pop() {
            room.budget.spend(32 * (1 + self.cfg.productions(variable).len()))?;
            wiring.expand(variable, target)?;
        }
        wiring.nfa.into_table(start).map(Arc::new)
    }
}

struct Wiring<'a> {
    equations: &'a Equations,
    nfa: Nfa<'a>,
    /// The state from which the words of a variable lead to a target. A right-linear recursion asks
    /// for the same target again, and so closes its loop here.
    entries: FxHashMap<(usize, usize), usize>,
    pending: Vec<(usize, usize)>,
}

impl Wiring<'_> {
    fn entry(&mut self, symbol: Symbol, target: usize) -> Result<usize, Exhausted> {
        let variable = match symbol {
            Symbol::Letter(letter) => return self.nfa.add_state([(letter, target)]),
            Symbol::Variable(variable) => variable,
        };
        if let Some(&state) = self.entries.get(&(variable, target)) {
            return Ok(state);
        }
        let state = match &self.equations.known[variable] {
            Some(table) => self.nfa.add_table(table, target)?,
            None => {
                self.pending.push((variable, target));
                self.nfa.add_state([])?
            }
        };
        self.entries.insert((variable, target), state);
        Ok(state)
    }

    fn connect(&mut self, from: usize, body: &[Symbol], target: usize) -> Result<(), Exhausted> {
        let first = body.iter().rev().try_fold(target, |target, &symbol| self.entry(symbol, target))?;
        self.nfa.add_silent(from, first);
        Ok(())
    }

    fn expand(&mut self, variable: usize, target: usize) -> Result<(), Exhausted> {
        let (Equations { cfg, recursion, known }, entry) =
            (self.equations, self.entries[&(variable, target)]);
        debug_assert!(!recursion.embeds(variable));
        if !recursion.is_left_recursive(variable) {
            return cfg.productions(variable).iter().try_for_each(|body| self.connect(entry, body, target));
        }
        // Each member of the recursion gets a state that means "a word of this member has been read".
        let mut after = FxHashMap::from_iter([(variable, self.nfa.add_state([])?)]);
        self.nfa.add_silent(after[&variable], target);
        let mut members = vec![variable];
        while let Some(member) = members.pop() {
            for body in cfg.productions(member) {
                match body.split_first() {
                    Some((&Symbol::Variable(first), rest))
                        if recursion.are_mutual(first, variable) && known[first].is_none() =>
                    {
                        if let Entry::Vacant(new) = after.entry(first) {
                            new.insert(self.nfa.add_state([])?);
                            members.push(first);
                        }
                        self.connect(after[&first], rest, after[&member])?;
                    }
                    _ => self.connect(entry, body, after[&member])?,
                }
            }
        }
        Ok(())
    }
}
