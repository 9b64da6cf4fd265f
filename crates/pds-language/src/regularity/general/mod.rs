//! Decides regularity for grammars, and for automata that are not deterministic. That is undecidable in
//! general, so there are tests for each answer, and they may all fail.

pub(crate) mod cfg;
pub(crate) mod parser;
pub(crate) mod solver;

// These prove a language regular.
mod below;
mod guess;
pub(crate) mod linear;
pub(crate) mod nfa;
mod open;
pub(crate) mod table;

// These prove it not regular.
mod candidates;
mod cycles;
mod five_words;
pub(crate) mod product;
mod refuter;
mod weights;

use pds_core::{Acceptance, Automaton, Budget, Exhausted};

use self::cfg::Cfg;
use self::solver::{Finding, Solver};
use crate::{Dfa, Regular, Regularity, Unknown};

pub(crate) fn decide(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<Regularity, Exhausted> {
    decide_grammar(crate::accepting::grammar(automaton, acceptance, budget)?, automaton, budget)
}

/// The letters of `cfg` are the actions of `automaton`.
pub(crate) fn decide_grammar(
    cfg: Cfg,
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Regularity, Exhausted> {
    tracing::debug!(variables = cfg.variables(), "built the grammar");
    let mut solver = Solver::new(cfg, [].into_iter(), budget)?;
    Ok(match solver.decide(Cfg::START, budget)? {
        Finding::Regular => {
            let names: Vec<&str> = automaton.actions().map(|action| automaton.action_name(action)).collect();
            let table = solver.table(Cfg::START, budget);
            let dfa = table.and_then(|table| Dfa::from_table(&table, &names, Some, budget));
            Regularity::Regular(Regular { dfa: dfa.map(Box::new) })
        }
        Finding::NotRegular(refutation) => Regularity::NotRegular(Some(refutation.witness.with_example(
            &solver.equations().cfg,
            Cfg::START,
            automaton.actions().len(),
            budget,
        ))),
        Finding::Unknown => Regularity::Unknown(Unknown::Undecidable),
    })
}
