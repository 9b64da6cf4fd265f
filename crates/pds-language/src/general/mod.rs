//! All other automata, and grammars: one sound test for each answer.

mod candidates;
mod five_words;
mod grammar;
mod nfa;
mod pushdown;

use pds_core::{Acceptance, Automaton, Budget, Exhausted};

use self::grammar::{Components, Grammar};
use self::pushdown::Pushdown;
use crate::{Regular, Regularity, Unknown};

pub(crate) fn decide(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<Regularity, Exhausted> {
    let pushdown = Pushdown::new(automaton, acceptance);
    let grammar = pushdown.grammar(budget)?;
    let components = Components::new(&grammar, |_| true);
    let embedding = grammar.self_embedding(&components);
    tracing::debug!(
        variables = grammar.variables(),
        embedding = embedding.count_ones(..),
        "built the grammar"
    );
    if embedding.is_clear() {
        let dfa = nfa::minimal_dfa(&grammar, &components, automaton, budget);
        return Ok(Regularity::Regular(Regular { dfa: dfa.map(Box::new) }));
    }
    for words in candidates::draw(&grammar, &embedding, budget)? {
        if let Some(witness) = five_words::test(&pushdown, words, budget)? {
            return Ok(Regularity::NotRegular(Some(witness)));
        }
    }
    Ok(Regularity::Unknown(Unknown::Undecidable))
}

pub(crate) fn is_empty(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<bool, Exhausted> {
    Ok(Pushdown::new(automaton, acceptance).grammar(budget)?.productions(Grammar::START).is_empty())
}
