//! From a nested word automaton to rules. A call pushes the state that it leaves, and a return pops it.
//!
//! Calls and internal moves do not look at the stack, so each needs a rule for every top symbol. Only the heads
//! that can be reached get them.

use std::collections::{BTreeSet, VecDeque};

use pds_core::internal::Rows;
use pds_core::{Automaton, AutomatonBuilder, Budget, Configuration, Exhausted, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Kind, Nested, Transition};

pub(super) fn of(nested: &Nested, budget: &Budget) -> Result<Automaton, Exhausted> {
    let mut builder = AutomatonBuilder::default();
    // States, and the symbols that stand for them, have the indices of their names.
    nested.states.iter().for_each(|name| _ = (builder.state(name), builder.symbol(name)));
    let actions: Vec<_> = nested.letters.iter().map(|name| builder.action(name)).collect();
    let bottom = builder.fresh_symbol("⊥");
    let initial = BTreeSet::from_iter(nested.initial.iter().copied());
    let start = match initial.first() {
        Some(&only) if initial.len() == 1 => StateId::new(only),
        _ => builder.fresh_state("start"),
    };
    for &state in &nested.finals {
        builder.accept(StateId::new(state));
        initial.contains(&state).then(|| builder.accept(start));
    }

    let is_return = |step: &Transition| matches!(step.kind, Kind::Return(_));
    let numbered = nested.transitions.iter().zip(0..);
    let others = Rows::grouped(
        nested.states.len(),
        numbered.filter(|(step, _)| !is_return(step)).map(|(step, index)| (step.from, index)),
    );
    let mut returns: FxHashMap<(usize, usize), Vec<usize>> = FxHashMap::default();
    for (index, step) in nested.transitions.iter().enumerate() {
        if let Kind::Return(popped) = step.kind {
            returns.entry((step.from, popped)).or_default().push(index);
        }
    }

    let mut reach = Reach::default();
    reach.add((start, bottom));
    while let Some(head @ (state, top)) = reach.pending.pop_front() {
        let own = if state.index() < nested.states.len() {
            vec![state.index()]
        } else {
            Vec::from_iter(initial.iter().copied())
        };
        let returning = returns.get(&(state.index(), top.index())).into_iter().flatten();
        for &index in own.iter().flat_map(|&state| &others[state]).chain(returning) {
            let Transition { kind, from, letter, to, line } = nested.transitions[index];
            let to = StateId::new(to);
            let caller = SymbolId::new(from);
            let (push, work) = match kind {
                Kind::Internal => (&[top][..], reach.add((to, top))),
                Kind::Call => (&[caller, top][..], reach.add((to, caller)) + reach.add_below(caller, top)),
                Kind::Return(_) => (&[][..], reach.add_exit(top, to)),
            };
            budget.spend(24 + 4 * work)?;
            builder.rule_of_file(head, letter.map(|letter| actions[letter]), (to, push), line);
        }
    }
    Ok(builder.build(Configuration::new(start, [bottom])))
}

/// The heads that can be reached. Each method gives its work.
#[derive(Default)]
struct Reach {
    seen: FxHashSet<(StateId, SymbolId)>,
    pending: VecDeque<(StateId, SymbolId)>,
    /// What can lie right under each symbol, and the states in which it can be popped.
    below: FxHashMap<SymbolId, BTreeSet<SymbolId>>,
    exits: FxHashMap<SymbolId, BTreeSet<StateId>>,
}

impl Reach {
    fn add(&mut self, head: (StateId, SymbolId)) -> usize {
        self.pending.extend(self.seen.insert(head).then_some(head));
        1
    }

    fn add_below(&mut self, symbol: SymbolId, below: SymbolId) -> usize {
        if !self.below.entry(symbol).or_default().insert(below) {
            return 0;
        }
        self.exits.get(&symbol).cloned().into_iter().flatten().map(|exit| self.add((exit, below))).sum()
    }

    fn add_exit(&mut self, symbol: SymbolId, exit: StateId) -> usize {
        if !self.exits.entry(symbol).or_default().insert(exit) {
            return 0;
        }
        self.below.get(&symbol).cloned().into_iter().flatten().map(|below| self.add((exit, below))).sum()
    }
}
