//! The ways of pushing a stack: the paper's `up` and `up₀`.

use pds_core::{Automaton, Budget, Exhausted, NormalForm, StateId, SymbolId};

use crate::paper::relation::Relation;
use crate::paper::summaries::Summaries;

/// `up(α)` relates the heads `pX` and `qY` if `pX →* qYα`.
///
/// It is taken over the normal form, since `up(βγ) = up(γ) ∘ up(β)` needs that no rule pushes more
/// than two symbols. The relations range over all heads, numbered by [`Self::index`].
#[derive(Clone, Debug)]
pub struct Up<'a> {
    automaton: &'a Automaton,
    level: Relation,
    pushes: Vec<Relation>,
}

impl<'a> Up<'a> {
    /// Finds `up` of the empty stack and of each symbol.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(normal: &'a NormalForm, budget: &Budget) -> Result<Self, Exhausted> {
        let automaton = normal.system().automaton();
        let summaries = Summaries::new(normal.system(), budget)?;
        let heads = automaton.states().len().saturating_mul(automaton.symbols().len());
        let index = |state, top| head_index(automaton, state, top);
        let mut on_level = Vec::new();
        let mut pushing = vec![Vec::new(); automaton.symbols().len()];
        for rule in automaton.rules() {
            let from = index(rule.state, rule.top);
            match *rule.push {
                [top] => on_level.push((from, index(rule.to, top))),
                [top, below] => {
                    pushing[below.index()].push((from, index(rule.to, top)));
                    on_level.extend(summaries.exits(rule.to, top).map(|exit| (from, index(exit, below))));
                }
                _ => {}
            }
        }
        let level = Relation::from_pairs(heads, heads, on_level, budget)?.closure(budget)?;
        let push = |steps| {
            level.then(&Relation::from_pairs(heads, heads, steps, budget)?, budget)?.then(&level, budget)
        };
        let pushes = pushing.into_iter().map(push).collect::<Result<_, _>>()?;
        Ok(Self { automaton, level, pushes })
    }

    /// The row or column of a head.
    pub fn index(&self, state: StateId, top: SymbolId) -> usize {
        head_index(self.automaton, state, top)
    }

    /// The head of a row or column.
    pub fn head(&self, index: usize) -> (StateId, SymbolId) {
        (StateId::new(index / self.pushes.len()), SymbolId::new(index % self.pushes.len()))
    }

    /// `up(ε)`: the runs that end on the level where they began.
    pub fn of_empty(&self) -> &Relation {
        &self.level
    }

    /// `up(X)` for one symbol.
    pub fn of_symbol(&self, symbol: SymbolId) -> &Relation {
        &self.pushes[symbol.index()]
    }

    /// `up(α)`.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn of(&self, stack: &[SymbolId], budget: &Budget) -> Result<Relation, Exhausted> {
        stack.iter().rev().try_fold(self.level.clone(), |below, &top| below.then(self.of_symbol(top), budget))
    }

    /// `up₀(α)`, which relates the head `pX` and the state `q` if `pX →* qα`. The paper defines it
    /// only for a non-empty stack, so that is `top` above `rest`.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn zero(&self, top: SymbolId, rest: &[SymbolId], budget: &Budget) -> Result<Relation, Exhausted> {
        let states = self.automaton.states();
        let showing = states.clone().map(|state| (self.index(state, top), state.index()));
        self.of(rest, budget)?
            .then(&Relation::from_pairs(self.level.size(), states.len(), showing, budget)?, budget)
    }
}

fn head_index(automaton: &Automaton, state: StateId, top: SymbolId) -> usize {
    state.index() * automaton.symbols().len() + top.index()
}
