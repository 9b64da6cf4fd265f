//! Proves a language regular by guessing a DFA and checking it.
//!
//! A DFA is guessed, from their short words, for enough variables to break every self-embedding. The guesses
//! are then put into the productions, to see whether they come out again. That is a proof: without empty and
//! unit productions, the grammar's equations have only one solution among the languages that lack the empty
//! word.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::{Body, Cfg, Symbol};
use super::linear::Equations;
use super::nfa::{Nfa, Room};
use super::open::Cut;
use super::table::MinimalDfa;

/// The guesses are made from all words up to the first of these lengths, then up to the second, and so on.
const LENGTHS: [usize; 7] = [4, 6, 9, 12, 16, 24, 32];

/// The language of `root`, if this finds it.
pub(super) fn test(
    whole: &Equations,
    root: usize,
    room: Room<'_>,
) -> Result<Option<Arc<MinimalDfa>>, Exhausted> {
    let proper = proper(&whole.part_of(root, room.budget)?, room)?;
    let guessed = closing_cycles(&proper);
    let mut cut = Cut::new(&proper, |edge| guessed[edge.to], room.budget)?;
    let right_sides = |cut: &mut Cut, assumed: &[Arc<MinimalDfa>]| {
        cut.assume(assumed);
        cut.replaced
            .iter()
            .map(|&variable| cut.equations.solve(variable, room))
            .collect::<Result<Vec<_>, _>>()
    };
    let mut short_words =
        std::iter::repeat_n(Arc::new(MinimalDfa::empty()), cut.replaced.len()).collect::<Vec<_>>();
    for length in LENGTHS {
        loop {
            let more = right_sides(&mut cut, &short_words)?;
            let more = more.iter().map(|table| up_to(table, length, room)).collect::<Result<Vec<_>, _>>()?;
            if std::mem::replace(&mut short_words, more) == short_words {
                break;
            }
        }
        let guesses = short_words.iter().map(|table| generalise(table, length, room));
        if let Some(guesses) = guesses.collect::<Result<Option<Vec<_>>, _>>()?
            && right_sides(&mut cut, &guesses)? == guesses
        {
            return cut.equations.solve(proper.cfg.variables() - 1, room).map(Some);
        }
    }
    Ok(None)
}

/// Rewrites the grammar so that its equations have only one solution. Each variable loses the empty word, and
/// no production is just one variable, unless that is known. A new last variable, which no other uses, has
/// the whole language of the start.
fn proper(part: &Equations, room: Room<'_>) -> Result<Equations, Exhausted> {
    let count = part.cfg.variables();
    let with_leaves = (0..count).map(|variable| match &part.known[variable] {
        Some(table) => table.is_final(0).then_some(Body::Empty).into_iter().collect(),
        None => part.cfg.productions(variable).to_vec(),
    });
    let empty_words = Cfg::new(with_leaves.collect()).shortest(|_| false, room.budget)?;
    let is_nullable = |symbol: Symbol| symbol.variable().is_some_and(|used| empty_words[used].is_some());

    let mut units = vec![Vec::new(); count];
    let mut others = vec![Vec::new(); count];
    for (variable, &body) in part.cfg.bodies().filter(|(_, body)| !body.is_empty()) {
        let mut variants = vec![body];
        if let Body::Two([first, second]) = body {
            variants.extend(is_nullable(second).then_some(Body::One([first])));
            variants.extend(is_nullable(first).then_some(Body::One([second])));
        }
        for variant in variants {
            match variant {
                Body::One([Symbol::Variable(used)]) if part.known[used].is_none() => {
                    units[variable].push(variant)
                }
                _ => others[variable].push(variant),
            }
        }
    }
    let units = Cfg::new(units);
    let mut productions = Vec::new();
    for variable in 0..count {
        let inherited = units.reached(variable, |_| true).into_iter().flat_map(|unit| &others[unit]);
        let mut bodies: Vec<Body> = inherited.copied().collect();
        room.budget.spend(count / 64 + 16 * bodies.len())?;
        bodies.sort_unstable();
        bodies.dedup();
        productions.push(bodies);
    }
    let start = Symbol::Variable(Cfg::START);
    productions
        .push([Body::One([start])].into_iter().chain(is_nullable(start).then_some(Body::Empty)).collect());

    // A variable that only unit productions led to is no longer needed, and no DFA should be guessed for it.
    let mut needed = FixedBitSet::with_capacity(count + 1);
    needed.extend(Cfg::new(productions.clone()).reached(count, |_| true));
    needed.zeroes().for_each(|variable| productions[variable].clear());
    let mut proper = Equations::new(Cfg::new(productions), room.budget)?;
    for (slot, known) in proper.known.iter_mut().zip(&part.known) {
        *slot = known.as_ref().map(|table| without_empty_word(table, room)).transpose()?;
    }
    Ok(proper)
}

/// Picks the variables to guess, so that every cycle through variables that embed themselves has one. These
/// are the targets of the back edges of a depth-first search.
fn closing_cycles(equations: &Equations) -> FixedBitSet {
    let cfg = &equations.cfg;
    let none = FixedBitSet::with_capacity(equations.cfg.variables());
    let mut seen = none.clone();
    let mut on_path = none.clone();
    let mut closing = none;
    let top = cfg.variables() - 1;
    let mut path = vec![(top, cfg.edges_from(top))];
    while let Some((variable, edges)) = path.last_mut() {
        match edges.next() {
            Some(edge) if !seen.put(edge.to) => {
                on_path.insert(edge.to);
                path.push((edge.to, cfg.edges_from(edge.to)));
            }
            Some(edge) if on_path[edge.to] && equations.recursion.embeds(edge.to) => closing.insert(edge.to),
            Some(_) => {}
            None => {
                on_path.remove(*variable);
                path.pop();
            }
        }
    }
    closing
}

fn without_empty_word(table: &MinimalDfa, room: Room<'_>) -> Result<Arc<MinimalDfa>, Exhausted> {
    let mut nfa = Nfa::new(room);
    let first = nfa.add_table(table, Nfa::ACCEPTING)?;
    let start = nfa.add_state(table.steps(0).map(|(letter, to)| (letter, first + to)))?;
    nfa.into_table(start).map(Arc::new)
}

/// Its words of at most this length.
fn up_to(table: &MinimalDfa, length: usize, room: Room<'_>) -> Result<Arc<MinimalDfa>, Exhausted> {
    let mut nfa = Nfa::new(room);
    let start = nfa.next_state();
    let mut layer = vec![0];
    for read in 0..=length {
        let steps = |state: usize| table.steps(state).take_while(move |_| read < length);
        let mut next: Vec<usize> = layer.iter().flat_map(|&state| steps(state)).map(|step| step.1).collect();
        next.sort_unstable();
        next.dedup();
        let first_of_next = nfa.next_state() + layer.len();
        let number = |to: usize| first_of_next + next.partition_point(|&other| other < to);
        for &state in &layer {
            let added = nfa.add_state(steps(state).map(|(letter, to)| (letter, number(to))))?;
            if table.is_final(state) {
                nfa.add_silent(added, Nfa::ACCEPTING);
            }
        }
        layer = next;
    }
    nfa.into_table(start).map(Arc::new)
}

/// Guesses a DFA from `short_words`, which has all words up to `length`.
///
/// Two prefixes become one state if the same words of up to k letters can follow them. It uses the largest k
/// for which the words are long enough to show those k letters after every state.
fn generalise(
    short_words: &MinimalDfa,
    length: usize,
    room: Room<'_>,
) -> Result<Option<Arc<MinimalDfa>>, Exhausted> {
    'tails: for (tail, class_of) in
        classes_by_tails(short_words, length, room.budget)?.iter().enumerate().rev()
    {
        let mut nfa = Nfa::new(room);
        let start = nfa.next_state();
        let mut numbers = FxHashMap::from_iter([(class_of[0], start)]);
        let mut examples = vec![(0, 0)];
        while let Some(&(state, depth)) = examples.get(nfa.next_state() - start) {
            if depth + 1 + tail > length {
                continue 'tails;
            }
            let steps =
                short_words.steps(state).filter(|&(_, to)| class_of[to] != NO_WORDS).map(|(letter, to)| {
                    let number = numbers.entry(class_of[to]).or_insert_with(|| {
                        examples.push((to, depth + 1));
                        start + examples.len() - 1
                    });
                    (letter, *number)
                });
            let added = nfa.add_state(steps)?;
            if short_words.is_final(state) {
                nfa.add_silent(added, Nfa::ACCEPTING);
            }
        }
        // If k is so small that no word at all follows the empty prefix, the guess would be the empty
        // language. That is only right if there are no words.
        let says_something = class_of[0] != NO_WORDS || short_words.transitions() == 0;
        return if says_something { nfa.into_table(start).map(|table| Some(table.into())) } else { Ok(None) };
    }
    Ok(None)
}

/// The class of the states that accept no word of the lengths looked at.
const NO_WORDS: usize = 0;

/// For each k below `length`, a class for each state, by the words of up to k letters that it accepts.
fn classes_by_tails(
    table: &MinimalDfa,
    length: usize,
    budget: &Budget,
) -> Result<Vec<Vec<usize>>, Exhausted> {
    let mut levels = Vec::new();
    let mut last = vec![NO_WORDS; table.states()];
    for _ in 0..length {
        budget.spend(16 * table.states() + 4 * table.transitions())?;
        let mut numbers = FxHashMap::from_iter([((false, Vec::new()), NO_WORDS)]);
        let class = |state: usize| {
            let steps = table.steps(state).map(|(letter, to)| (letter, last[to]));
            let next = numbers.len();
            *numbers
                .entry((table.is_final(state), steps.filter(|step| step.1 != NO_WORDS).collect()))
                .or_insert(next)
        };
        last = (0..table.states()).map(class).collect();
        levels.push(last.clone());
    }
    Ok(levels)
}
