//! From JFLAP's moves, which read and pop strings, to rules, which take one letter and one symbol.
//!
//! Long pops go through a buffer in the control state, so that `AB` and `AC` are no silent choice. A
//! move that pops nothing fires on the empty stack too, so a floor symbol then stands for that.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{
    Acceptance, Automaton, AutomatonBuilder, Budget, Configuration, Exhausted, StateId, SymbolId,
};
use rustc_hash::FxHashMap;

use super::{Jflap, Move};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Purpose {
    /// Moves that read `ab` and `ac` choose at their first letter.
    Behaviour,
    /// They share it, and so stay deterministic.
    Language(Acceptance),
}

/// A symbol of the file, or `None` for the floor.
type Top = Option<char>;

/// Also gives the mode in which the automaton accepts the language that was asked for.
pub(super) fn build(
    jflap: &Jflap,
    purpose: Purpose,
    budget: &Budget,
) -> Result<(Automaton, Acceptance), Exhausted> {
    let mut builder = AutomatonBuilder::default();
    let states: Vec<StateId> = jflap.states.iter().map(|state| builder.fresh_state(&state.name)).collect();
    let letters =
        jflap.moves.iter().flat_map(|step| step.pop.iter().chain(&step.push)).chain([&jflap.start_symbol]);
    let mut symbols: BTreeMap<Top, SymbolId> =
        letters.map(|&letter| (Some(letter), builder.symbol(&letter.to_string()))).collect();
    if jflap.moves.iter().any(|step| step.pop.len() != 1) {
        symbols.insert(None, builder.fresh_symbol("⊥"));
    }
    let stack: Vec<SymbolId> =
        [Some(jflap.start_symbol), None].iter().filter_map(|top| symbols.get(top).copied()).collect();
    let mut rules = Rules {
        jflap,
        purpose,
        builder,
        symbols,
        arrivals: states.clone(),
        readers: FxHashMap::default(),
        budget,
    };

    let acceptance = match purpose {
        Purpose::Language(Acceptance::EmptyStack) if stack.len() == 1 => Acceptance::EmptyStack,
        Purpose::Language(Acceptance::EmptyStack) => {
            rules.accept_on_the_floor(&states)?;
            Acceptance::FinalState
        }
        _ => {
            let finals = states.iter().zip(&jflap.states).filter(|(_, state)| state.is_final);
            finals.for_each(|(&state, _)| rules.builder.accept(state));
            Acceptance::FinalState
        }
    };
    let mut moves: Vec<&Move> = jflap.moves.iter().collect();
    moves.sort_by_key(|step| step.from);
    for own in moves.chunk_by(|a, b| a.from == b.from) {
        rules.add_state(states[own[0].from], own)?;
    }
    Ok((rules.builder.build(Configuration::new(states[jflap.initial], stack)), acceptance))
}

struct Rules<'a> {
    jflap: &'a Jflap,
    purpose: Purpose,
    builder: AutomatonBuilder,
    symbols: BTreeMap<Top, SymbolId>,
    /// The state that a move to each state of the file leads to.
    arrivals: Vec<StateId>,
    /// The states in the middle of reading a word, by the head and the letter before them.
    readers: FxHashMap<(StateId, SymbolId, char), StateId>,
    budget: &'a Budget,
}

impl Rules<'_> {
    /// The floor is never popped, and helper states see it while the file's stack is not empty. So
    /// each move first goes to a state that looks for the floor, and passes a final state if it is there.
    fn accept_on_the_floor(&mut self, states: &[StateId]) -> Result<(), Exhausted> {
        for (index, &state) in states.iter().enumerate() {
            self.budget.spend(16 * self.symbols.len())?;
            let [look, empty] = ["?", "!"]
                .map(|mark| self.builder.fresh_state(&format!("{}{mark}", self.jflap.states[index].name)));
            for (top, &symbol) in &self.symbols {
                self.builder.rule((look, symbol), None, if top.is_some() { state } else { empty }, &[symbol]);
            }
            self.builder.rule((empty, self.symbols[&None]), None, state, &[self.symbols[&None]]);
            self.builder.accept(empty);
            self.arrivals[index] = look;
        }
        Ok(())
    }

    /// Pops into the buffer while some move wants to see more, and then fires all moves that fit.
    fn add_state(&mut self, state: StateId, moves: &[&Move]) -> Result<(), Exhausted> {
        let mut pending: Vec<(StateId, &[char], Vec<&Move>)> = vec![(state, &[], moves.to_vec())];
        while let Some((state, buffer, fitting)) = pending.pop() {
            let wants = |step: &Move| step.pop.get(buffer.len()).copied();
            let tops: BTreeSet<Top> = match fitting.iter().any(|step| wants(step).is_none()) {
                true => self.symbols.keys().copied().collect(),
                false => fitting.iter().map(|step| wants(step)).collect(),
            };
            for top in tops {
                self.budget.spend(64 + fitting.len())?;
                let fitting: Vec<&Move> = fitting
                    .iter()
                    .copied()
                    .filter(|step| wants(step).is_none_or(|c| top == Some(c)))
                    .collect();
                if let Some(&longer) = fitting.iter().find(|step| step.pop.len() > buffer.len() + 1) {
                    let seen = &longer.pop[..=buffer.len()];
                    let next =
                        self.helper_state(longer, &format!("[{}]", String::from_iter(seen.iter().take(20))));
                    self.builder.rule((state, self.symbols[&top]), None, next, &[]);
                    pending.push((next, seen, fitting));
                } else {
                    fitting.iter().try_for_each(|step| self.fire(state, step, buffer, top))?;
                }
            }
        }
        Ok(())
    }

    /// The stack changes with the last letter, so that it is never empty in the middle of a word.
    fn fire(&mut self, mut state: StateId, step: &Move, buffer: &[char], top: Top) -> Result<(), Exhausted> {
        let unwanted = buffer.iter().map(|&letter| Some(letter)).chain([top]).skip(step.pop.len());
        let push = step.push.iter().map(|&letter| Some(letter)).chain(unwanted);
        let (push, top): (Vec<SymbolId>, SymbolId) =
            (push.map(|top| self.symbols[&top]).collect(), self.symbols[&top]);
        self.budget.spend(16 * (1 + step.read.len()) + push.len())?;
        let (last, before) =
            step.read.split_last().map_or((None, &[][..]), |(last, before)| (Some(last), before));
        for &letter in before {
            let shared = self
                .readers
                .get(&(state, top, letter))
                .copied()
                .filter(|_| self.purpose != Purpose::Behaviour);
            let next = shared.unwrap_or_else(|| self.helper_state(step, &format!("·{letter}")));
            self.readers.insert((state, top, letter), next);
            let action = self.builder.action(&letter.to_string());
            self.builder.rule((state, top), Some(action), next, &[top]);
            state = next;
        }
        let action = last.map(|letter| self.builder.action(&letter.to_string()));
        self.builder.rule((state, top), action, self.arrivals[step.to], &push);
        Ok(())
    }

    fn helper_state(&mut self, step: &Move, mark: &str) -> StateId {
        self.builder.fresh_state(&format!("{}{mark}", self.jflap.states[step.from].name))
    }
}
