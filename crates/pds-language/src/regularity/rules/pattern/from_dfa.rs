//! The expression of a DFA. It matches each word in one way only, so a backtracking engine takes linear time on it.

use pds_core::internal::Letters;
use pds_core::{Budget, Exhausted};

use super::expression::{Expression, Expressions, MOST_CHARACTERS};
use crate::patterns::elimination::{END, Graph, START};
use crate::regularity::general::nfa::{Nfa, Room};
use crate::regularity::general::table::MinimalDfa;

/// A larger DFA hardly ever has an expression within the limit on size.
pub(crate) const MOST_STATES: usize = 5000;
const WORK: u64 = 1 << 23;
/// Past this length it is worth trying the DFA that reads backwards too.
const LONG: usize = 400;

/// An expression for the words of the DFA, or [`Expression::TOO_LARGE`] if none is found within the limits.
pub(super) fn expression(
    table: &MinimalDfa,
    characters: &impl Fn(usize) -> Letters,
    expressions: &mut Expressions,
    budget: &Budget,
) -> Result<Expression, Exhausted> {
    let forwards = eliminated(table, false, MOST_CHARACTERS, characters, expressions, budget)?;
    if expressions.characters(forwards) <= LONG {
        return Ok(forwards);
    }
    let to_beat = expressions.characters(forwards).min(MOST_CHARACTERS);
    let backwards = match budget.attempt(work_to_reverse(table), || reversed(table, budget)) {
        Ok(Some(reversed)) => eliminated(&reversed, true, to_beat, characters, expressions, budget)?,
        Ok(None) | Err(Exhausted::TooLarge) => Expression::TOO_LARGE,
        Err(limit) => return Err(limit),
    };
    Ok(if expressions.characters(backwards) < expressions.characters(forwards) {
        backwards
    } else {
        forwards
    })
}

/// With `is_reversed`, the table reads the words from their ends. It may give up on an expression that would be longer
/// than `longest`.
fn eliminated(
    table: &MinimalDfa,
    is_reversed: bool,
    longest: usize,
    characters: &impl Fn(usize) -> Letters,
    expressions: &mut Expressions,
    budget: &Budget,
) -> Result<Expression, Exhausted> {
    if table.states() > MOST_STATES {
        return Ok(Expression::TOO_LARGE);
    }
    let mut graph = Graph::new();
    graph.weighs_text = true;
    // Joining labels can shorten them, as when `xx*` becomes `x+`. So on the way they may grow by twice the length that
    // the result may have.
    graph.most_growth = 2 * longest;
    let mut add =
        |from, to, label| if is_reversed { graph.add(to, from, label) } else { graph.add(from, to, label) };
    let [entrance, exit] = if is_reversed { [END, START] } else { [START, END] };
    add(entrance, 0, Expression::EMPTY_WORD);
    // Most states have the same few groups of letters.
    let mut sets = rustc_hash::FxHashMap::default();
    for state in 0..table.states() {
        let mut steps: Vec<(usize, usize)> = table.steps(state).map(|(letter, to)| (to, letter)).collect();
        budget.spend(4 * steps.len())?;
        steps.sort_unstable();
        for parallel in steps.chunk_by(|one, other| one.0 == other.0) {
            let letters: Vec<usize> = parallel.iter().map(|&(_, letter)| letter).collect();
            let set = sets.entry(letters).or_insert_with_key(|letters| {
                let sets: Vec<Letters> = letters.iter().map(|&letter| characters(letter)).collect();
                expressions.set(sets.iter().flat_map(Letters::ranges).collect())
            });
            add(state, parallel[0].0, *set);
        }
        if table.is_final(state) {
            add(state, exit, Expression::EMPTY_WORD);
        }
    }
    Ok(budget.attempt(WORK, || graph.paths(expressions, budget))?.flatten().unwrap_or(Expression::TOO_LARGE))
}

/// How much work may go into reversing a DFA. The fixed part is enough for a small DFA. A large one is only worth reversing
/// if its reverse is tiny, as for `[ab]*a[ab]{10}`. Each state of the reverse costs up to one pass over the table, so the
/// other part allows a few such passes.
fn work_to_reverse(table: &MinimalDfa) -> u64 {
    (1 << 20) + 16 * table.transitions() as u64
}

/// The DFA that reads the words from their ends. It fails with [`Exhausted::TooLarge`] if that has clearly more states than
/// the table. Such a DFA is costly to build, and its expression is hardly ever the shorter one.
fn reversed(table: &MinimalDfa, budget: &Budget) -> Result<MinimalDfa, Exhausted> {
    let mut arrivals = vec![Vec::new(); table.states()];
    let most_states = MOST_STATES.min(table.states() + table.states() / 8 + 2);
    let mut nfa = Nfa::new(Room { budget, most_states });
    let first = nfa.next_state();
    for state in 0..table.states() {
        table.steps(state).for_each(|(letter, to)| arrivals[to].push((letter, first + state)));
    }
    arrivals.into_iter().try_for_each(|steps| nfa.add_state(steps).map(drop))?;
    let start = nfa.add_state([])?;
    (0..table.states())
        .filter(|&state| table.is_final(state))
        .for_each(|state| nfa.add_silent(start, first + state));
    nfa.add_silent(first, Nfa::ACCEPTING);
    nfa.into_table(start)
}
