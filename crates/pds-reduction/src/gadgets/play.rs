//! Simulating the machine (`lemma play`): on `#w`, the pair for the head of w differs exactly if w
//! accepts. Attacker picks the move in an existential state, and Defender in a universal one.

use super::{Alphabet, END, forcing, head, push};
use crate::Machine;
use crate::listing::{Listing, Pair};

pub(super) fn pair(state: &str, letter: &str) -> Pair {
    Pair::new(format!("Play{}", head(state, letter)))
}

pub(super) fn all(out: &mut Listing, alphabet: &Alphabet<'_>, machine: &Machine) {
    out.comment("Play: the two states differ exactly if the configuration on top accepts.");
    for (state, letter) in
        alphabet.states.iter().flat_map(|state| alphabet.letters.iter().map(move |letter| (state, letter)))
    {
        let numbered =
            machine.moves().iter().zip(1..).filter(|(step, _)| step.from == *state && step.read == *letter);
        let source = pair(state, letter);
        let numbers = numbered.map(|(_, number)| number);
        if machine.is_universal(state) {
            forcing::choose_pair(out, &source, &[END], &numbers.map(push::pair).collect::<Vec<_>>());
        } else {
            numbers.for_each(|number| {
                out.both_read((&source, END), &format!("move{number}"), &push::pair(number), &[END])
            });
        }
    }
}
