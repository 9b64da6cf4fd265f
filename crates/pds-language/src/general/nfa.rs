//! A grammar in which no variable embeds itself is regular: each recursive component is left- or
//! right-linear, which gives an NFA. It is determinised, and minimised by the quotient engine.

use fixedbitset::FixedBitSet;
use pds_core::{ActionId, Automaton, Budget, Exhausted, LtsBuilder};
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{Components, Grammar, Symbol};
use crate::{Dfa, limit_of};

const ACCEPTING: usize = 0;

pub(super) fn minimal_dfa(
    grammar: &Grammar,
    components: &Components,
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Dfa, Exhausted> {
    let left_linear = components.with_edge(grammar, |edge| edge.right.is_some());
    let mut nfa = Nfa {
        grammar,
        components,
        left_linear,
        states: vec![State::default()],
        entries: <_>::default(),
        pending: Vec::new(),
    };
    let start = nfa.entry(Symbol::Variable(Grammar::START), ACCEPTING);
    while let Some((variable, target)) = nfa.pending.pop() {
        budget.spend(32 * nfa.expand(variable, target))?;
    }

    let mut builder = LtsBuilder::default();
    automaton.actions().for_each(|action| _ = builder.action(automaton.action_name(action)));
    let marker = (1..)
        .map(|length| "✓".repeat(length))
        .find(|name| !builder.has_action(name))
        .map(|name| builder.action(&name));
    let mut subsets = vec![nfa.closure(vec![start], budget)?];
    let mut numbers = FxHashMap::from_iter([(subsets[0].clone(), 0)]);
    for from in 0.. {
        let Some(subset) = subsets.get_mut(from as usize).map(std::mem::take) else { break };
        marker
            .into_iter()
            .filter(|_| subset.first() == Some(&ACCEPTING))
            .for_each(|marker| builder.transition(from, marker, from));
        let mut steps: Vec<(usize, usize)> =
            subset.iter().filter_map(|&state| nfa.states[state].reads).collect();
        steps.sort_unstable();
        for same_letter in steps.chunk_by(|a, b| a.0 == b.0) {
            let target = nfa.closure(same_letter.iter().map(|step| step.1).collect(), budget)?;
            let to = *numbers.entry(target).or_insert_with_key(|target| {
                subsets.push(target.clone());
                subsets.len() as u32 - 1
            });
            builder.transition(from, ActionId::new(same_letter[0].0), to);
        }
    }
    let quotient = pds_quotient::minimize(&builder.build(0), budget).map_err(limit_of)?;
    Ok(Dfa::from_marked(quotient.lts(), automaton))
}

#[derive(Default)]
struct State {
    reads: Option<(usize, usize)>,
    silent: Vec<usize>,
}

struct Nfa<'a> {
    grammar: &'a Grammar,
    components: &'a Components,
    left_linear: FixedBitSet,
    states: Vec<State>,
    /// The state from which the words of a variable lead to a target. A right-linear recursion asks
    /// for the same target again, and so closes its loop here.
    entries: FxHashMap<(usize, usize), usize>,
    pending: Vec<(usize, usize)>,
}

impl Nfa<'_> {
    fn add_state(&mut self, reads: Option<(usize, usize)>) -> usize {
        self.states.push(State { reads, silent: Vec::new() });
        self.states.len() - 1
    }

    fn entry(&mut self, symbol: Symbol, target: usize) -> usize {
        match symbol {
            Symbol::Letter(letter) => self.add_state(Some((letter, target))),
            Symbol::Variable(variable) => {
                self.entries.get(&(variable, target)).copied().unwrap_or_else(|| {
                    self.entries.insert((variable, target), self.states.len());
                    self.pending.push((variable, target));
                    self.add_state(None)
                })
            }
        }
    }

    fn connect(&mut self, from: usize, body: &[Symbol], target: usize) {
        let first = body.iter().rev().fold(target, |target, &symbol| self.entry(symbol, target));
        self.states[from].silent.push(first);
    }

    /// Gives the number of productions that it took.
    fn expand(&mut self, variable: usize, target: usize) -> usize {
        let (grammar, entry, component) =
            (self.grammar, self.entries[&(variable, target)], self.components.of[variable]);
        if !self.left_linear.contains(component) {
            grammar.productions(variable).iter().for_each(|body| self.connect(entry, body, target));
            return grammar.productions(variable).len();
        }
        // Each member gets a state that means "a word of this member has been read".
        let members = &self.components.members[component];
        let after: FxHashMap<usize, usize> =
            members.iter().map(|&member| (member, self.add_state(None))).collect();
        self.states[after[&variable]].silent.push(target);
        let bodies = members
            .iter()
            .flat_map(|&member| grammar.productions(member).iter().map(move |body| (member, body)));
        for (member, body) in bodies.clone() {
            match body.split_first() {
                Some((Symbol::Variable(first), rest)) if after.contains_key(first) => {
                    self.connect(after[first], rest, after[&member])
                }
                _ => self.connect(entry, body, after[&member]),
            }
        }
        bodies.count()
    }

    /// The states that read or accept, among those that silent steps lead to, in increasing order.
    fn closure(&self, mut pending: Vec<usize>, budget: &Budget) -> Result<Vec<usize>, Exhausted> {
        let (mut seen, mut found) = (FxHashSet::default(), Vec::new());
        while let Some(state) = pending.pop() {
            budget.spend(4)?;
            if seen.insert(state) {
                pending.extend(&self.states[state].silent);
                found.extend((state == ACCEPTING || self.states[state].reads.is_some()).then_some(state));
            }
        }
        found.sort_unstable();
        Ok(found)
    }
}
