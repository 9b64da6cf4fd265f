//! The relations of one system that decompositions are measured by, and well-formedness.

use std::fmt;

use pds_core::{Budget, Exhausted, NormalForm, SymbolId, System};
use pds_summaries::{Pops, Relation, Summaries, Up};

use crate::decomposition::{Decomposition, Node};

/// Makes, checks and types the decompositions of one system.
#[derive(Clone, Debug)]
pub struct Decomposer<'a> {
    pub(crate) system: &'a System,
    summaries: Summaries<'a>,
    pub(crate) up: Up<'a>,
    pub(crate) symbol_pops: Vec<Pops>,
    pub(crate) empty_pops: Pops,
}

/// The three conditions on a well-formed pumping triple ⟨α, β, γ⟩. α and β stand for their ω-th
/// realizations, except under `up`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Condition {
    /// 1: `up(γ) = up(βγ)`, so pumping keeps a configuration reachable.
    Up,
    /// 2: `|α⟩ = |αβ⟩`, so pumping does not change the states in which the stack is popped.
    Pops,
    /// 3: a state in which β is popped silently pops β silently back to itself, and pops γ silently.
    SilentPops,
}

/// Where a decomposition is not well-formed.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Flaw {
    /// The triple, counted from 0 in the order in which they begin.
    pub triple: usize,
    /// The first condition that it fails.
    pub condition: Condition,
}

impl fmt::Display for Flaw {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let failure = match self.condition {
            Condition::Up => "1: up(γ) differs from up(βγ)",
            Condition::Pops => "2: α and αβ are popped in different states",
            Condition::SilentPops => "3: a silent pop of β does not go on through all copies and γ",
        };
        write!(out, "triple {} fails condition {failure}", self.triple)
    }
}

impl<'a> Decomposer<'a> {
    /// Computes the relations of each symbol.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(normal: &'a NormalForm, budget: &Budget) -> Result<Self, Exhausted> {
        let system = normal.system();
        let summaries = Summaries::new(system, budget)?;
        let symbol_pops = system
            .automaton()
            .symbols()
            .map(|symbol| summaries.pop_symbol(symbol, budget))
            .collect::<Result<_, _>>()?;
        let empty_pops = summaries.pop(&Default::default(), budget)?;
        Ok(Self { system, summaries, up: Up::new(normal, budget)?, symbol_pops, empty_pops })
    }

    /// The first triple to end that fails a condition, or `None` if the decomposition is well-formed.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn flaw(&self, decomposition: &Decomposition, budget: &Budget) -> Result<Option<Flaw>, Exhausted> {
        let mut flaw = None;
        // For each node: how its ω-th realization is popped, and `up` of its first.
        decomposition.fold(|node: Node<'_, (Pops, Relation)>| match node {
            Node::Symbol(symbol) => {
                Ok((self.symbol_pops[symbol.index()].clone(), self.up.of_symbol(symbol).clone()))
            }
            Node::Sequence(items) => {
                items.iter().try_fold((self.empty_pops.clone(), self.up.of_empty().clone()), |above, item| {
                    Ok((above.0.then(&item.0, budget)?, item.1.then(&above.1, budget)?))
                })
            }
            Node::Triple { number, alpha, beta, gamma } => {
                let gamma_pops = self.pops(gamma, budget)?;
                let gamma_up = self.up.of(gamma, budget)?;
                let lower_up = gamma_up.then(&beta.1, budget)?;
                let falls_through = |state| {
                    beta.0.silent().contains(state, state)
                        && gamma_pops.silent().image(state).next().is_some()
                };
                let conditions = [
                    (Condition::Up, lower_up == gamma_up),
                    (Condition::Pops, alpha.0.any() == alpha.0.then(&beta.0, budget)?.any()),
                    (Condition::SilentPops, beta.0.silent().pairs().all(|(_, state)| falls_through(state))),
                ];
                flaw = flaw.or(conditions
                    .iter()
                    .find(|(_, holds)| !holds)
                    .map(|&(condition, _)| Flaw { triple: number, condition }));
                Ok((
                    alpha.0.then(&beta.0.omega(budget)?, budget)?.then(&gamma_pops, budget)?,
                    lower_up.then(&alpha.1, budget)?,
                ))
            }
        })?;
        Ok(flaw)
    }

    /// How a stack is popped if only silent runs count. It takes no product of relations.
    pub(crate) fn silent_pops(&self, stack: &[SymbolId], budget: &Budget) -> Result<Pops, Exhausted> {
        self.summaries.pop_silently(stack, budget)
    }

    fn pops(&self, stack: &[SymbolId], budget: &Budget) -> Result<Pops, Exhausted> {
        stack.iter().try_fold(self.empty_pops.clone(), |above, symbol| {
            above.then(&self.symbol_pops[symbol.index()], budget)
        })
    }
}
