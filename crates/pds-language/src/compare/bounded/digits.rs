//! A set of vectors as a DFA, which reads their binary digits from the lowest on.
//!
//! One letter holds one digit of each count: its bit i belongs to count i. So (1, 2) is the word 0b01 0b10, with any
//! number of zeros after it. Two sets are equal exactly if their DFAs are.

use std::collections::BTreeSet;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::semilinear::{Linear, Semilinear, Vector, plus};
use crate::regularity::general::nfa::{Nfa, Room};
use crate::regularity::general::table::MinimalDfa;

const MOST_STATES: usize = 200_000;

pub(super) fn table(set: &Semilinear, budget: &Budget) -> Result<MinimalDfa, Exhausted> {
    let room = Room { budget, most_states: MOST_STATES };
    set.parts.iter().try_fold(MinimalDfa::empty(), |union, part| {
        let mut nfa = Nfa::new(room);
        let start = nfa.add_state([])?;
        for table in [&union, &of_linear(part, room)?] {
            let first = nfa.add_table(table, Nfa::ACCEPTING)?;
            nfa.add_silent(start, first);
        }
        nfa.into_table(start)
    })
}

/// This adds as at school. It guesses the next digit of the number of copies of each period, and its state is the carry.
fn of_linear(set: &Linear, room: Room<'_>) -> Result<MinimalDfa, Exhausted> {
    let mut sums: BTreeSet<Vector> = BTreeSet::from([vec![0; set.base.len()]]);
    for period in &set.periods {
        room.budget.spend(32 * sums.len())?;
        sums.extend(Vec::from_iter(sums.iter().map(|sum| plus(sum, period))));
    }
    let mut nfa = Nfa::new(room);
    let start = nfa.next_state();
    let mut carries = vec![set.base.clone()];
    let mut states = FxHashMap::from_iter([(set.base.clone(), start)]);
    while let Some(carry) = carries.get(nfa.next_state() - start).cloned() {
        room.budget.spend(32 * sums.len())?;
        let steps = sums.iter().map(|sum| {
            let total = plus(&carry, sum);
            let letter = total.iter().rev().fold(0, |letter, &count| 2 * letter + (count % 2) as usize);
            let target = states.entry(total.iter().map(|count| count / 2).collect()).or_insert_with_key(
                |next: &Vector| {
                    carries.push(next.clone());
                    start + carries.len() - 1
                },
            );
            (letter, *target)
        });
        let state = nfa.add_state(steps)?;
        if carry.iter().all(|&count| count == 0) {
            nfa.add_silent(state, Nfa::ACCEPTING);
        }
    }
    nfa.into_table(start)
}

/// The count number `index` of the vector with these digits. One that is too large becomes the largest number.
pub(super) fn count(digits: &[usize], index: usize) -> u64 {
    digits
        .iter()
        .rev()
        .fold(0, |count, letter| count.saturating_mul(2).saturating_add((letter >> index) as u64 % 2))
}
