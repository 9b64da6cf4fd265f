//! Pop sets: the paper's |α⟩ and |α⟩ε, for standard and generalized stacks.

use pds_core::{Budget, Exhausted, Fate, OmegaStack, StateId, SymbolId, System};

use crate::on_system::exits::Exits;
use crate::paper::relation::Relation;

/// The exits of all heads of a system, whether they can be reached or not.
#[derive(Clone, Debug)]
pub struct Summaries<'a> {
    system: &'a System,
    exits: Exits,
}

impl<'a> Summaries<'a> {
    /// Finds the exits by saturation.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(system: &'a System, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self { system, exits: Exits::of_all_heads(system, budget)? })
    }

    /// The states in which some run from `state` pops `top`, in increasing order.
    pub fn exits(&self, state: StateId, top: SymbolId) -> impl Iterator<Item = StateId> {
        self.exits.pops(self.system.fate(state, top))
    }

    /// The state in which a silent run from `state` pops `top`, if one does.
    pub fn silent_exit(&self, state: StateId, top: SymbolId) -> Option<StateId> {
        if let Fate::Pops(exit) = self.system.fate(state, top) { Some(exit) } else { None }
    }

    /// How one symbol is popped.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn pop_symbol(&self, top: SymbolId, budget: &Budget) -> Result<Pops, Exhausted> {
        let states = self.system.automaton().states();
        budget.spend(8 * states.len())?;
        let any =
            states.clone().flat_map(|from| self.exits(from, top).map(move |to| (from.index(), to.index())));
        let silent =
            states.clone().filter_map(|from| Some((from.index(), self.silent_exit(from, top)?.index())));
        Ok(Pops {
            any: Relation::from_pairs(states.len(), states.len(), any, budget)?,
            silent: Relation::from_pairs(states.len(), states.len(), silent, budget)?,
        })
    }

    /// How a standard stack is popped if only silent runs count, so that both relations are the same.
    #[doc(hidden)]
    pub fn pop_silently(&self, stack: &[SymbolId], budget: &Budget) -> Result<Pops, Exhausted> {
        let states = self.system.automaton().states();
        let mut pairs = Vec::new();
        for from in states.clone() {
            let (to, rest) = self.system.pop_silently(from, stack);
            budget.spend(1 + stack.len() - rest.len())?;
            pairs.extend(rest.is_empty().then_some((from.index(), to.index())));
        }
        let silent = Relation::from_pairs(states.len(), states.len(), pairs, budget)?;
        Ok(Pops { any: silent.clone(), silent })
    }

    /// How a whole stack is popped.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn pop(&self, stack: &OmegaStack, budget: &Budget) -> Result<Pops, Exhausted> {
        let identity = Relation::identity(self.system.automaton().states().len(), budget)?;
        // Shared, since the fold keeps a copy for each pile that it is inside of.
        let nothing = std::rc::Rc::new(Pops { any: identity.clone(), silent: identity });
        let pops = stack.fold(
            nothing,
            |above, top| Ok(above.then(&self.pop_symbol(top, budget)?, budget)?.into()),
            |above, body| Ok(above.then(&body.omega(budget)?, budget)?.into()),
        );
        pops.map(std::rc::Rc::unwrap_or_clone)
    }
}

/// The states before and after a stack is popped, as relations on the indices of states.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Pops {
    any: Relation,
    silent: Relation,
}

impl Pops {
    /// By any run: the paper's |α⟩.
    pub fn any(&self) -> &Relation {
        &self.any
    }

    /// By a silent run: the paper's |α⟩ε. It is a partial function.
    pub fn silent(&self) -> &Relation {
        &self.silent
    }

    /// For this stack on top of another.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn then(&self, below: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        Ok(Self { any: self.any.then(&below.any, budget)?, silent: self.silent.then(&below.silent, budget)? })
    }

    /// For the pile `(α)^ω` of this stack: some copies are popped, and then a state that pops one
    /// silently and is itself again falls through the rest.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn omega(&self, budget: &Budget) -> Result<Self, Exhausted> {
        let states = self.silent.size();
        let transparent = self.silent.pairs().filter(|(from, to)| from == to);
        let fall = Relation::from_pairs(states, states, transparent, budget)?;
        Ok(Self {
            any: self.any.closure(budget)?.then(&fall, budget)?,
            silent: self.silent.closure(budget)?.then(&fall, budget)?,
        })
    }
}
