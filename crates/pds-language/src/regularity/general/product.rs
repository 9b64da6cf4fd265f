//! The product of a grammar and a finite automaton, with only the triples (state, variable, state) that
//! a parse from left to right meets.

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::{Body, Cfg, Symbol};

/// A finite automaton that runs alongside. It starts in state 0.
pub(crate) trait Filter {
    /// For each way to read a letter, the next state and the letter that the product is to show.
    fn read(&self, state: usize, letter: usize) -> impl Iterator<Item = (usize, Option<usize>)>;

    fn is_final(&self, state: usize) -> bool;

    /// Whether it may be able to read some word of this variable. Saying no saves work, and must only be done
    /// if it is certain.
    fn may_read(&self, _variable: usize) -> bool {
        true
    }
}

/// A production of a call, part of which has been read.
#[derive(Clone, Copy)]
struct Item<'a> {
    call: usize,
    /// What was read, in the symbols of the product.
    done: Body,
    rest: &'a [Symbol],
    state: usize,
}

impl Item<'_> {
    fn past(self, shown: Option<Symbol>, state: usize) -> Self {
        Self { done: Body::of(self.done.iter().copied().chain(shown)), rest: &self.rest[1..], state, ..self }
    }
}

/// A variable that is read from some state.
#[derive(Default)]
struct Call<'a> {
    waiting: Vec<Item<'a>>,
    /// The states in which it can end, each with its variable in the product.
    exits: Vec<(usize, Symbol)>,
}

/// Builds a grammar for the words of `root` that `filter` accepts too, written in the letters that the filter
/// shows. Every production of it is used by some word.
pub(crate) fn product(
    cfg: &Cfg,
    root: usize,
    filter: &impl Filter,
    budget: &Budget,
) -> Result<Cfg, Exhausted> {
    const OUTERMOST: usize = 0;
    let whole = [Symbol::Variable(root)];
    let mut productions = vec![Vec::new()];
    let mut calls = vec![Call::default()];
    let mut call_numbers = FxHashMap::default();
    let mut triples = FxHashMap::default();
    let mut pending = vec![Item { call: OUTERMOST, done: Body::Empty, rest: &whole, state: 0 }];
    while let Some(item) = pending.pop() {
        budget.spend(16)?;
        match item.rest.first() {
            Some(&Symbol::Letter(letter)) => pending.extend(
                filter
                    .read(item.state, letter)
                    .map(|(state, shown)| item.past(shown.map(Symbol::Letter), state)),
            ),
            Some(&Symbol::Variable(variable)) => {
                let call = *call_numbers.entry((variable, item.state)).or_insert(calls.len());
                if call == calls.len() {
                    calls.push(Call::default());
                    let bodies = cfg.productions(variable).iter();
                    let readable = bodies.filter(|body| body.variables().all(|used| filter.may_read(used)));
                    pending.extend(readable.map(|rest| Item { call, done: Body::Empty, rest, ..item }));
                }
                calls[call].waiting.push(item);
                pending.extend(calls[call].exits.iter().map(|&(state, read)| item.past(Some(read), state)));
            }
            None if item.call == OUTERMOST => {
                productions[Cfg::START].extend(filter.is_final(item.state).then_some(item.done));
            }
            None => {
                let triple = *triples.entry((item.call, item.state)).or_insert(productions.len());
                if triple == productions.len() {
                    productions.push(Vec::new());
                    let call = &mut calls[item.call];
                    let read = Symbol::Variable(triple);
                    call.exits.push((item.state, read));
                    pending.extend(call.waiting.iter().map(|waiting| waiting.past(Some(read), item.state)));
                }
                productions[triple].push(item.done);
            }
        }
    }
    Ok(Cfg::new(productions).reachable().solid().reachable())
}
