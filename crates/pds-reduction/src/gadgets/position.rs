//! The position check (`lemma pos`): on `#w′#w`, the head of w′ is one cell to the left or right of
//! the head of w. One side pops down to the first head and the other to the second, and the counters
//! compare the numbers there.

use super::{Alphabet, END, counter, forcing};
use crate::listing::{Listing, Pair};
use crate::machine::Direction;

pub(super) fn pair(direction: Direction) -> Pair {
    Pair::new(format!("Pos_{direction:?}"))
}

pub(super) fn checks(out: &mut Listing, alphabet: &Alphabet<'_>) {
    for direction in [Direction::Left, Direction::Right] {
        let source = pair(direction);
        out.comment(&format!(
            "{}: the head has moved one cell. Defender names the highest bit that changed.",
            source.plain
        ));
        let for_bit: Vec<Pair> =
            (0..alphabet.bits).map(|bit| Pair::new(format!("{}_{bit}", source.plain))).collect();
        forcing::choose_pair(out, &source, &[END], &for_bit);
        for (Pair { plain, primed }, bit) in for_bit.iter().zip(0..) {
            let increment = counter::increment(bit);
            let past_first = format!("{primed}'");
            let (newer, older) = match direction {
                Direction::Left => (&*increment, counter::COPY),
                Direction::Right => (counter::COPY, &*increment),
            };
            for symbol in alphabet.all() {
                for (state, at_head) in [(plain, newer), (primed, &past_first), (&past_first, older)] {
                    out.silent((state, symbol), if alphabet.is_head(symbol) { at_head } else { state }, &[]);
                }
            }
        }
    }
}
