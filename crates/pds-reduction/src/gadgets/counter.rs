//! Numbers ("Encoding numbers"). Each of three gadgets reads a number off the stack bit by bit and
//! shows another: `Copy` (the paper's Inc with a tilde) the same, `Inc_i` one more, `Dec_i` one less.
//! The last two get stuck unless i is the highest bit that changes.

use super::{Alphabet, BITS};
use crate::listing::{Listing, Pair};

pub(super) const COPY: &str = "Copy";

/// On `k #i X k′`, this pair is bisimilar exactly if k′ = k + 1 and i is their highest different bit.
pub(super) fn successor_check() -> Pair {
    Pair::new("Inc")
}

pub(super) fn increment(bit: u32) -> String {
    format!("Inc_{bit}")
}

pub(super) fn all(out: &mut Listing, alphabet: &Alphabet<'_>) {
    out.comment("Inc: the number on top, plus one, is the number of the cell under it.");
    let check = successor_check();
    for bit in BITS {
        out.read((&check.plain, bit), "a", COPY, &[bit]);
        out.read((&check.primed, bit), "a", "Temp", &[]);
        out.silent(("Temp", bit), "Temp", &[]);
    }
    for (bit, divider) in alphabet.dividers().into_iter().enumerate() {
        let temp = format!("Temp_{bit}");
        out.silent(("Temp", divider), &temp, &[]);
        // The paper goes to Inc_i here, which adds one to the number that is already the larger.
        alphabet.cells().into_iter().for_each(|cell| out.silent((&temp, cell), &format!("Dec_{bit}"), &[]));
    }
    out.comment("Copy, Inc_i and Dec_i: show the number on top, that number plus one, and minus one.");
    transducer(out, COPY, alphabet.bits, |_, bit| Some(bit));
    for changing in 0..alphabet.bits {
        // The changing bit must be `old` and all lower bits the opposite. All of them flip.
        for (name, old) in [(increment(changing), 0), (format!("Dec_{changing}"), 1)] {
            let shown = |place: u32, bit: usize| {
                if place > changing {
                    Some(bit)
                } else {
                    ((place == changing) == (bit == old)).then_some(1 - bit)
                }
            };
            transducer(out, &name, alphabet.bits, shown);
        }
    }
}

/// Pops `bits` bits, highest first, and for each reads what `shown` makes of its place and value.
fn transducer(out: &mut Listing, name: &str, bits: u32, shown: impl Fn(u32, usize) -> Option<usize>) {
    let at =
        |place: Option<u32>| place.map_or_else(|| format!("{name}.end"), |place| format!("{name}.{place}"));
    BITS.into_iter().for_each(|bit| out.read((name, bit), "s", &at(Some(bits - 1)), &[bit]));
    for place in (0..bits).rev() {
        for (bit, action) in (0..2).filter_map(|bit| Some((bit, shown(place, bit)?))) {
            out.read((&at(Some(place)), BITS[bit]), BITS[action], &at(place.checked_sub(1)), &[]);
        }
    }
}
