//! One system with the rules of two. It behaves as either does from that one's initial configuration.

use pds_core::{ActionId, Budget, Configuration, StateId, SymbolId, System, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rejection::{Checked, Condition, reject, require};

type OwnedRule = (StateId, SymbolId, Option<ActionId>, StateId, Vec<SymbolId>);

/// States and actions are matched by name, and so are symbols once those of `right` are renamed.
pub(super) fn of(
    left: &System,
    right: &System,
    renamed: &[(String, String)],
    budget: &Budget,
) -> Checked<(System, [Configuration; 2])> {
    let ours = left.automaton();
    let theirs = right.automaton();
    budget.reserve(200 * (ours.size() + theirs.size()))?;
    let renamed: FxHashMap<&str, &str> = renamed.iter().map(|(old, new)| (&old[..], &new[..])).collect();
    let mut builder = ours.with_same_names();
    let states: Vec<_> = theirs.states().map(|state| builder.state(theirs.state_name(state))).collect();
    let actions: Vec<_> = theirs.actions().map(|action| builder.action(theirs.action_name(action))).collect();
    let mut symbols = Vec::new();
    let mut on_the_right = FxHashSet::default();
    for name in theirs.symbols().map(|symbol| theirs.symbol_name(symbol)) {
        let symbol = builder.symbol(renamed.get(name).unwrap_or(&name));
        require(on_the_right.insert(symbol), Condition::SharedRules, || quote(name).into_owned())?;
        symbols.push(symbol);
    }
    let word = |word: &[SymbolId]| -> Vec<SymbolId> { word.iter().map(|top| symbols[top.index()]).collect() };

    let our_rules: FxHashSet<OwnedRule> =
        ours.rules().map(|rule| (rule.state, rule.top, rule.action, rule.to, rule.push.to_vec())).collect();
    let their_rules = theirs.rules().map(|rule| {
        let action = rule.action.map(|action| actions[action.index()]);
        (
            states[rule.state.index()],
            symbols[rule.top.index()],
            action,
            states[rule.to.index()],
            word(rule.push),
        )
    });
    let their_rules: FxHashSet<OwnedRule> = their_rules.collect();
    let is_shared = |top: &SymbolId| top.index() < ours.symbols().len() && on_the_right.contains(top);
    if let Some(top) = our_rules.symmetric_difference(&their_rules).map(|rule| rule.1).filter(is_shared).min()
    {
        return Err(reject(Condition::SharedRules, quote(ours.symbol_name(top)).into_owned()));
    }

    for (state, top, action, to, push) in our_rules.iter().chain(&their_rules) {
        builder.rule((*state, *top), *action, *to, push);
    }
    let system =
        System::new(builder.build(left.initial().clone())).expect("a head has the rules of one system");
    let their_root =
        Configuration::new(states[right.initial().state().index()], word(right.initial().stack()));
    Ok((system, [left.initial().clone(), their_root]))
}
