//! The successor check (`lemma Succ mu`): on `#w′#w`, w′ follows from w by the move μ.
//!
//! Attacker may check the position of the head, or name a cell bit by bit. One side then shows that
//! cell of w as it should become, and the other that cell of w′, both without the head.

use super::{Alphabet, END, cell, head, position};
use crate::listing::{Listing, Pair};
use crate::machine::Move;

/// μ is `step`, with `next` as the letter that the head lands on. Its states carry `tag`.
pub(super) fn check(out: &mut Listing, alphabet: &Alphabet<'_>, step: &Move, next: &str, tag: &str) -> Pair {
    let source = Pair::new(format!("Succ_{tag}"));
    out.comment(&format!(
        "{}: the configuration on top follows from the one under it by this move.",
        source.plain
    ));
    let descend = |bit: Option<u32>| {
        Pair::new(bit.map_or_else(|| format!("Desc_{tag}.cell"), |bit| format!("Desc_{tag}.{bit}")))
    };
    let skip = format!("Desc_{tag}.skip");
    let first = descend(Some(alphabet.bits - 1));
    out.both_read((&source, END), "0", &position::pair(step.head), &[END]);
    out.read((&source.plain, END), "1", &skip, &[]);
    out.read((&source.primed, END), "1", &first.primed, &[]);
    for symbol in alphabet.all() {
        out.silent((&skip, symbol), if symbol == END { &first.plain } else { &skip }, &[]);
    }

    for bit in (0..alphabet.bits).rev() {
        let here = descend(Some(bit));
        let lower = descend(bit.checked_sub(1));
        let pop = Pair::new(format!("Pop_{tag}.{bit}"));
        for symbol in alphabet.all() {
            out.both_read((&here, symbol), "0", &lower, &[symbol]);
            out.both_read((&here, symbol), "1", &pop, &[symbol]);
            let after = if symbol == alphabet.dividers[bit as usize] { &lower } else { &pop };
            out.silent((&pop.plain, symbol), &after.plain, &[]);
            out.silent((&pop.primed, symbol), &after.primed, &[]);
        }
    }

    // The paper's morphisms h and h′.
    let found = descend(None);
    let done = Pair::new(format!("Final_{tag}"));
    let old_head = head(&step.from, &step.read);
    let new_head = head(&step.to, next);
    let written = cell(&step.write);
    let landed_on = cell(next);
    for symbol in alphabet.all() {
        out.read(
            (&found.plain, symbol),
            if symbol == old_head { &written } else { symbol },
            &done.plain,
            &[symbol],
        );
        out.read(
            (&found.primed, symbol),
            if symbol == new_head { &landed_on } else { symbol },
            &done.primed,
            &[symbol],
        );
    }
    source
}
