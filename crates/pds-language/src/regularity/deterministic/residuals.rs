//! Builds a system whose classes are the states of the minimal DFA.
//!
//! Those states are the *residuals* of the language: for each prefix, the set of words that can follow it.
//! Two configurations of a deterministic automaton have the same residual exactly if they are bisimilar, once
//! three things are changed:
//!
//! - A configuration that accepts gets a loop that reads a *marker*, so that acceptance can be seen.
//! - A flag in the control state records that an accepting state was passed silently since the last letter.
//! - Each move into a configuration that can never accept is dropped. To tell which those are, each stack
//!   symbol carries the states from which the stack under it can still accept.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use pds_core::{Acceptance, ActionId, Automaton, AutomatonBuilder, Budget, Configuration, Exhausted, Fate};
use pds_core::{StateId, SymbolId, System};
use pds_summaries::Summaries;
use pds_summaries::internal::Exits;
use rustc_hash::FxHashMap;

/// Gives the system, and the action that is its marker. The other actions keep their ids.
pub(crate) fn system(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<(System, ActionId), Exhausted> {
    budget.reserve(200 * automaton.size())?;
    let (plain, _) = with_floor(automaton, &BTreeSet::new());
    let standing = heads_that_occur(&plain, budget)?;
    let floor = *plain.initial().stack().last().expect("the floor was added");
    let accepts = |&(state, top): &(StateId, SymbolId)| {
        crate::accepting::accepts(automaton, acceptance, state, top == floor)
    };
    let (stopping, marker) = with_floor(automaton, &standing.iter().copied().filter(accepts).collect());
    let summaries = Summaries::new(&stopping, budget)?;
    let names = stopping.automaton();
    let heads = standing.iter().map(|&(state, top)| (top.index(), state));

    let mut builder = AutomatonBuilder::default();
    names.actions().for_each(|action| _ = builder.action(names.action_name(action)));
    let states = names
        .states()
        .map(|state| ["", "+"].map(|flag| builder.fresh_state(&format!("{}{flag}", names.state_name(state)))))
        .collect();
    let mut residuals = Residuals {
        accepts_inside: accepting_heads(&stopping, &summaries, marker, budget)?,
        states_of: Rows::grouped(names.symbols().len(), heads),
        plain: &plain,
        stopping: &stopping,
        summaries,
        marker,
        builder,
        states,
        sets: vec![BTreeSet::new()],
        set_ids: FxHashMap::from_iter([(BTreeSet::new(), 0)]),
        annotated: FxHashMap::default(),
        pending: Vec::new(),
        budget,
    };
    let (stack, _) = residuals.annotate(plain.initial().stack(), 0)?;
    while let Some(symbol) = residuals.pending.pop() {
        residuals.add_rules(symbol)?;
    }
    let initial = Configuration::new(residuals.states[plain.initial().state().index()][0], stack);
    Ok((System::new(residuals.builder.build(initial)).expect("each head is silent or reads"), marker))
}

/// Puts a floor symbol under the initial stack, to stand for the empty stack. Each head in `accepting` loses
/// its rules and reads only the marker, so that runs stop where they first accept.
fn with_floor(automaton: &Automaton, accepting: &BTreeSet<(StateId, SymbolId)>) -> (System, ActionId) {
    let mut builder = automaton.with_same_names();
    let floor = builder.fresh_symbol("⊥");
    let marker = builder.fresh_action("✓");
    accepting.iter().for_each(|&(state, top)| builder.rule((state, top), Some(marker), state, &[top]));
    for rule in automaton.rules().filter(|rule| !accepting.contains(&(rule.state, rule.top))) {
        builder.rule((rule.state, rule.top), rule.action, rule.to, rule.push);
    }
    let initial =
        Configuration::new(automaton.initial().state(), [automaton.initial().stack(), &[floor]].concat());
    (System::new(builder.build(initial)).expect("the automaton is deterministic"), marker)
}

/// Lists each state and top symbol that occur together in some run. That includes those with no rule, and
/// those that are passed silently.
fn heads_that_occur(system: &System, budget: &Budget) -> Result<BTreeSet<(StateId, SymbolId)>, Exhausted> {
    let exits = Exits::from_roots(system, &[system.initial().clone()], budget)?;
    let mut heads = BTreeSet::new();
    let mut pending = vec![(system.initial().state(), system.initial().stack())];
    while let Some((state, word)) = pending.pop() {
        let mut states = vec![state];
        for &top in word {
            budget.spend(16 * states.len())?;
            for &state in states.iter().filter(|&&state| heads.insert((state, top))) {
                pending.extend(system.rules(state, top).map(|rule| (rule.to, rule.push)));
            }
            states = exits.after(system, states, &[top], budget)?;
        }
    }
    Ok(heads)
}

/// The heads from which some run accepts before it pops the symbol.
fn accepting_heads(
    stopping: &System,
    summaries: &Summaries<'_>,
    marker: ActionId,
    budget: &Budget,
) -> Result<FixedBitSet, Exhausted> {
    let mut calls = Vec::new();
    let mut pending = Vec::new();
    for (head, step) in stopping.heads().flat_map(|head| stopping.moves(head).map(move |step| (head, step))) {
        if step.action == marker {
            pending.push(head);
        }
        let mut states = BTreeSet::from([step.to]);
        for &top in step.push.iter() {
            budget.spend(8 * (1 + states.len()))?;
            let reading = |&state| {
                if let Fate::Reads(callee) = stopping.fate(state, top) {
                    Some((callee.index(), head))
                } else {
                    None
                }
            };
            calls.extend(states.iter().filter_map(reading));
            states = states.iter().flat_map(|&state| summaries.exits(state, top)).collect();
        }
    }
    let callers = Rows::grouped(stopping.heads().len(), calls.iter().copied());
    let mut accepting = FixedBitSet::with_capacity(stopping.heads().len());
    while let Some(head) = pending.pop() {
        if !accepting.put(head.index()) {
            pending.extend(&callers[head.index()]);
        }
    }
    Ok(accepting)
}

/// A symbol, with the index of the set of states from which the stack under it can accept.
type Annotated = (SymbolId, usize);

struct Residuals<'a> {
    plain: &'a System,
    stopping: &'a System,
    summaries: Summaries<'a>,
    marker: ActionId,
    accepts_inside: FixedBitSet,
    /// For each symbol, the states that can stand on it.
    states_of: Rows<StateId>,
    builder: AutomatonBuilder,
    /// Each state without the flag and with it.
    states: Vec<[StateId; 2]>,
    sets: Vec<BTreeSet<StateId>>,
    set_ids: FxHashMap<BTreeSet<StateId>, usize>,
    /// The new symbol, and the set for the stack that has it on top.
    annotated: FxHashMap<Annotated, (SymbolId, usize)>,
    pending: Vec<Annotated>,
    budget: &'a Budget,
}

impl Residuals<'_> {
    /// Annotates a word that is pushed on a stack which accepts from the set `below`. It also gives the set
    /// of states from which the whole stack then accepts.
    fn annotate(&mut self, word: &[SymbolId], mut below: usize) -> Result<(Vec<SymbolId>, usize), Exhausted> {
        let mut annotated = vec![SymbolId::default(); word.len()];
        for (place, &top) in annotated.iter_mut().zip(word).rev() {
            self.budget.spend(16)?;
            (*place, below) = match self.annotated.get(&(top, below)) {
                Some(&known) => known,
                None => self.add_symbol((top, below))?,
            };
        }
        Ok((annotated, below))
    }

    fn add_symbol(&mut self, (top, below): Annotated) -> Result<(SymbolId, usize), Exhausted> {
        self.budget.spend(16 * self.states_of[top.index()].len())?;
        let can_accept = |&state: &StateId| {
            matches!(self.stopping.fate(state, top), Fate::Reads(head) if self.accepts_inside[head.index()])
                || self.summaries.exits(state, top).any(|exit| self.sets[below].contains(&exit))
        };
        let set: BTreeSet<StateId> = self.states_of[top.index()].iter().copied().filter(can_accept).collect();
        let above = *self.set_ids.entry(set).or_insert_with_key(|set| {
            self.sets.push(set.clone());
            self.sets.len() - 1
        });
        let symbol =
            self.builder.fresh_symbol(&format!("{}/{below}", self.plain.automaton().symbol_name(top)));
        self.annotated.insert((top, below), (symbol, above));
        self.pending.push((top, below));
        Ok((symbol, above))
    }

    /// A state that has no rule here still needs the marker if it arrives with the flag.
    fn add_rules(&mut self, (top, below): Annotated) -> Result<(), Exhausted> {
        let (symbol, _) = self.annotated[&(top, below)];
        for slot in self.states_of.range(top.index()) {
            let state = self.states_of.items()[slot];
            self.budget.spend(32)?;
            let meets_acceptance = matches!(self.stopping.fate(state, top),
                Fate::Reads(head) if self.stopping.moves(head).any(|step| step.action == self.marker));
            let fate = self.plain.fate(state, top);
            for (own, flag) in self.states[state.index()].into_iter().zip([meets_acceptance, true]) {
                if let Fate::Pops(exit) = fate {
                    self.builder.rule((own, symbol), None, self.states[exit.index()][usize::from(flag)], &[]);
                    continue;
                }
                if flag {
                    self.builder.rule((own, symbol), Some(self.marker), own, &[symbol]);
                }
                let Fate::Reads(head) = fate else { continue };
                for step in self.plain.moves(head) {
                    let (push, accepting) = self.annotate(&step.push, below)?;
                    if self.sets[accepting].contains(&step.to) {
                        self.builder.rule(
                            (own, symbol),
                            Some(step.action),
                            self.states[step.to.index()][0],
                            &push,
                        );
                    }
                }
            }
        }
        Ok(())
    }
}
