//! Joins two systems into one that has two roots, so that a single search can compare them.
//!
//! States with the same name are shared. A symbol is shared if it has the same rules on both sides, and
//! pushes only shared symbols. So a system and its exact copy get the same root, and comparing with an edited
//! copy costs little more than the edit.

use pds_core::internal::Rows;
use pds_core::{Budget, Configuration, Exhausted, Rule, SymbolId, System};

use super::order::sorted_rules;

pub(super) struct Joined {
    pub system: System,
    /// The same system with its rules sorted. States, symbols and actions have the same ids in both.
    pub sorted: System,
    pub roots: Vec<Configuration>,
    /// The symbols of the right system that had to be renamed, each with its new name.
    pub renamed: Vec<(String, String)>,
}

pub(super) fn join(left: &System, right: &System, budget: &Budget) -> Result<Joined, Exhausted> {
    let ours = left.automaton();
    let theirs = right.automaton();
    budget.reserve(100 * (ours.size() + theirs.size()))?;
    let mut builder = ours.with_same_names();
    let states: Vec<_> = theirs.states().map(|state| builder.state(theirs.state_name(state))).collect();
    let actions: Vec<_> = theirs.actions().map(|action| builder.action(theirs.action_name(action))).collect();
    let namesakes: Vec<_> = theirs.symbols().map(|symbol| ours.symbol(theirs.symbol_name(symbol))).collect();

    // A symbol has the same rules on both sides if each of its rules on the right also stands on the left,
    // and none is left over there. `surplus` counts those that are left over.
    let mut surplus = vec![0i64; ours.symbols().len()];
    ours.rules().for_each(|rule| surplus[rule.top.index()] += 1);
    let our_rules: rustc_hash::FxHashSet<_> =
        ours.rules().map(|r| (r.state, r.top, r.action, r.to, r.push)).collect();
    let stands_on_left = |rule: Rule<'_>| {
        let push: Vec<SymbolId> =
            rule.push.iter().map(|symbol| namesakes[symbol.index()]).collect::<Option<_>>()?;
        let top = namesakes[rule.top.index()]?;
        let action = rule.action.map(|action| actions[action.index()]);
        our_rules
            .contains(&(states[rule.state.index()], top, action, states[rule.to.index()], &push[..]))
            .then_some(top)
    };
    let mut differing = Vec::new();
    for rule in theirs.rules() {
        match stands_on_left(rule) {
            Some(top) => surplus[top.index()] -= 1,
            None => differing.push(rule.top),
        }
    }
    differing.extend(
        theirs
            .symbols()
            .filter(|symbol| namesakes[symbol.index()].is_none_or(|ours| surplus[ours.index()] != 0)),
    );

    let pushes =
        theirs.rules().flat_map(|rule| rule.push.iter().map(move |pushed| (pushed.index(), rule.top)));
    let pushers = Rows::grouped(theirs.symbols().len(), pushes);
    let mut shared = namesakes;
    let mut is_separate = vec![false; shared.len()];
    while let Some(symbol) = differing.pop() {
        if !std::mem::replace(&mut is_separate[symbol.index()], true) {
            shared[symbol.index()] = Some(builder.fresh_symbol(theirs.symbol_name(symbol)));
            differing.extend(&pushers[symbol.index()]);
        }
    }
    let word = |word: &[SymbolId]| -> Vec<SymbolId> {
        word.iter().filter_map(|symbol| shared[symbol.index()]).collect()
    };

    let build = |our_rules: Vec<Rule<'_>>, their_rules: Vec<Rule<'_>>| {
        let mut builder = builder.clone();
        for rule in our_rules {
            builder.rule((rule.state, rule.top), rule.action, rule.to, rule.push);
        }
        for rule in their_rules {
            let head = (states[rule.state.index()], word(&[rule.top])[0]);
            let action = rule.action.map(|a| actions[a.index()]);
            builder.rule(head, action, states[rule.to.index()], &word(rule.push));
        }
        System::new(builder.build(left.initial().clone()))
            .expect("a head has the rules of one side, or of both alike")
    };
    let system = build(ours.rules().collect(), theirs.rules().collect());
    let sorted = build(sorted_rules(ours, budget)?, sorted_rules(theirs, budget)?);
    let their_root =
        Configuration::new(states[right.initial().state().index()], word(right.initial().stack()));
    let names = theirs
        .symbols()
        .map(|symbol| (theirs.symbol_name(symbol), system.automaton().symbol_name(word(&[symbol])[0])));
    let renamed =
        names.filter(|(old, new)| old != new).map(|(old, new)| (old.to_owned(), new.to_owned())).collect();
    Ok(Joined { system, sorted, roots: vec![left.initial().clone(), their_root], renamed })
}
