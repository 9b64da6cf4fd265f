//! An order of the rules that depends neither on the order of the lines nor, where that is possible, on the names.
//!
//! Where two answers to a move look equally good, the search for a basis takes the one at the same position. So the
//! rules of a copy must stand in the same order as those of its original. An edited copy tends to keep the order of the
//! file, and a shuffled one gets it back by sorting, so both orders are tried.

use std::hash::BuildHasher;

use pds_core::{Automaton, Budget, Exhausted, Rule};
use rustc_hash::FxBuildHasher;

use crate::tuning::equiv::ROUNDS_OF_ORDERING;

/// Each state and each symbol gets a hash of the rules in which it occurs. That is repeated a few times, with the
/// hashes in place of the names. Rules are sorted by their hashes, and only then by their names.
pub(super) fn sorted_rules<'a>(
    automaton: &'a Automaton,
    budget: &Budget,
) -> Result<Vec<Rule<'a>>, Exhausted> {
    let actions: Vec<u64> =
        automaton.actions().map(|action| FxBuildHasher.hash_one(automaton.action_name(action))).collect();
    let mut states = vec![0u64; automaton.states().len()];
    let mut symbols = vec![0u64; automaton.symbols().len()];
    let mut hashes = Vec::new();
    for _ in 0..ROUNDS_OF_ORDERING {
        budget.spend(8 * automaton.size())?;
        let hash = |rule: Rule<'_>| {
            let pushed = rule.push.iter().fold(0, |before, symbol| mix(before, symbols[symbol.index()]));
            let head = mix(states[rule.state.index()], symbols[rule.top.index()]);
            mix(
                mix(head, rule.action.map_or(0, |action| actions[action.index()])),
                mix(states[rule.to.index()], pushed),
            )
        };
        hashes = automaton.rules().map(hash).collect();
        // A sum does not depend on the order of its terms.
        let add = |sum: &mut u64, hash: u64, role: u64| *sum = sum.wrapping_add(mix(hash, role));
        for (rule, &hash) in automaton.rules().zip(&hashes) {
            add(&mut states[rule.state.index()], hash, 0);
            add(&mut states[rule.to.index()], hash, 1);
            for (symbol, role) in std::iter::once(&rule.top).chain(rule.push).zip(2..) {
                add(&mut symbols[symbol.index()], hash, role);
            }
        }
    }
    let mut rules: Vec<(u64, Rule<'a>)> = hashes.into_iter().zip(automaton.rules()).collect();
    let names = |rule: Rule<'a>| {
        [automaton.state_name(rule.to)]
            .into_iter()
            .chain(rule.push.iter().map(|&symbol| automaton.symbol_name(symbol)))
    };
    // The length comes before the hash, since it stays the same in a copy that was edited elsewhere.
    let key = |&(hash, rule): &(u64, Rule<'_>)| {
        (rule.action.map(|action| automaton.action_name(action)), rule.push.len(), hash)
    };
    rules.sort_by(|one, other| key(one).cmp(&key(other)).then_with(|| names(one.1).cmp(names(other.1))));
    Ok(rules.into_iter().map(|(_, rule)| rule).collect())
}

fn mix(first: u64, second: u64) -> u64 {
    let hash = FxBuildHasher.hash_one((first, second, 1u8));
    hash ^ (hash >> 29)
}
