//! The gadgets of section 9, one to a module, under the paper's names.
//!
//! The stack holds the machine's run, newest configuration on top, each after a `#`. A cell is its
//! content, then its number in binary, and cells are divided by `#i`, where i is the highest bit in
//! which their numbers differ. Where the paper has a rule for every top symbol, it is written only
//! for those that can be there.

mod counter;
mod forcing;
mod initial;
mod play;
mod position;
mod prefix;
mod push;
mod successor;
#[cfg(test)]
mod tests;

use crate::Machine;
use crate::listing::Listing;

pub(crate) const END: &str = "#";
pub(crate) const BITS: [&str; 2] = ["0", "1"];

/// The stack symbols.
pub(crate) struct Alphabet<'a> {
    bits: u32,
    states: &'a [&'a str],
    letters: &'a [&'a str],
    /// The paper's Υ: cells without the head.
    plain: Vec<String>,
    /// Its Q × Υ: cells with the head.
    heads: Vec<String>,
    /// Its Ω: `#0`, `#1`, …
    dividers: Vec<String>,
}

impl<'a> Alphabet<'a> {
    pub fn new(states: &'a [&'a str], letters: &'a [&'a str], bits: u32) -> Self {
        let heads =
            states.iter().flat_map(|state| letters.iter().map(move |letter| head(state, letter))).collect();
        let dividers = (0..bits).map(|bit| format!("#{bit}")).collect();
        Self {
            bits,
            states,
            letters,
            plain: letters.iter().map(|letter| cell(letter)).collect(),
            heads,
            dividers,
        }
    }

    /// The paper's Θ: all cells.
    fn cells(&self) -> Vec<&str> {
        self.plain.iter().chain(&self.heads).map(String::as_str).collect()
    }

    fn dividers(&self) -> Vec<&str> {
        self.dividers.iter().map(String::as_str).collect()
    }

    /// What stands between two `#`.
    fn inner(&self) -> Vec<&str> {
        [self.cells(), BITS.to_vec(), self.dividers()].concat()
    }

    /// The paper's Γ, without the counter symbol of the last rules.
    fn all(&self) -> Vec<&str> {
        [self.inner(), vec![END]].concat()
    }

    fn is_head(&self, symbol: &str) -> bool {
        self.heads.iter().any(|head| head == symbol)
    }

    /// A number in binary, highest bit first.
    fn binary(&self, number: u64) -> impl Iterator<Item = &str> {
        (0..self.bits).rev().map(move |bit| BITS[(number >> bit & 1) as usize])
    }

    fn last_cell(&self) -> u64 {
        u64::MAX >> (u64::BITS - self.bits)
    }
}

/// The symbol of a cell without the head.
fn cell(letter: &str) -> String {
    format!("[{}]", escape(letter))
}

/// The symbol of a cell with the head.
fn head(state: &str, letter: &str) -> String {
    format!("[{},{}]", escape(state), escape(letter))
}

/// Keeps the names made from different states and letters different.
fn escape(name: &str) -> String {
    name.replace('\\', "\\\\").replace(',', "\\,").replace(']', "\\]")
}

pub(crate) fn all(out: &mut Listing, alphabet: &Alphabet<'_>, machine: &Machine, input: &[&str]) {
    initial::visible_counter(out);
    initial::first_configuration(out, alphabet, machine, input);
    play::all(out, alphabet, machine);
    for (step, number) in machine.moves().iter().zip(1..) {
        push::successor(out, alphabet, step, number);
    }
    if !machine.moves().is_empty() {
        push::shape_checks(out, alphabet);
        position::checks(out, alphabet);
    }
    counter::all(out, alphabet);
}

/// An upper bound on the rules, known before any is made.
pub(crate) fn most_rules(states: usize, letters: usize, moves: usize, input: usize, bits: u32) -> u64 {
    let [states, letters, moves, input, bits] =
        [states, letters, moves, input, bits as usize].map(|count| count as f64);
    let cells = letters * (states + 1.0);
    let symbols = cells + bits + 3.0;
    let forcing = |tops: f64, choices: f64| tops * (choices * choices + 3.0 * choices + 1.0);
    let guessing = forcing(cells, bits)
        + forcing(bits + 2.0 * bits + 8.0, 2.0)
        + forcing(6.0, cells)
        + forcing(cells, 2.0)
        + 20.0 * cells
        + 20.0 * bits;
    let for_each_move =
        forcing(1.0, letters) + letters * (guessing + symbols * (6.0 * bits + 3.0) + 4.0) + moves + 4.0;
    let checks =
        2.0 * symbols * (input + 3.0) * (bits + 2.0) + 8.0 * symbols * bits + 8.0 * (bits + 2.0).powi(2);
    (moves * for_each_move + guessing + checks + cells + 10.0) as u64
}
