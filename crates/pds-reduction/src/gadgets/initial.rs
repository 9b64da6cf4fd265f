//! The initial configuration (`lemma init`), and the counter that turns a difference into infinity.

use super::prefix::{self, Dfa};
use super::{Alphabet, BITS, END, cell, head, play, push};
use crate::Machine;
use crate::listing::{Listing, Pair};

pub(super) fn visible_counter(out: &mut Listing) {
    out.comment("A counter. `$` leads to Init' at zero and to Init above it, so its value shows exactly if they differ.");
    let init = Pair::new("Init");
    out.init("Count", END);
    out.read(("Count", END), "a", "Count", &["A", END]);
    out.read(("Count", "A"), "a", "Count", &["A", "A"]);
    out.read(("Count", "A"), "a", "Count", &[]);
    out.read(("Count", "A"), "$", "Flush", &[]);
    out.silent(("Flush", "A"), "Flush", &[]);
    out.silent(("Flush", END), &init.plain, &[END]);
    out.read(("Count", END), "$", &init.primed, &[END]);
}

pub(super) fn first_configuration(
    out: &mut Listing,
    alphabet: &Alphabet<'_>,
    machine: &Machine,
    input: &[&str],
) {
    out.comment("Init: Defender pushes the first configuration, and Attacker may challenge it or play on.");
    let blank = cell(machine.blank());
    let first = head(machine.start(), input[0]);
    let cells: Vec<&str> = alphabet.plain.iter().chain([&first]).map(String::as_str).collect();
    let numbered = |number: u64| [blank.as_str()].into_iter().chain(alphabet.binary(number));
    let last_two = numbered(alphabet.last_cell() - 1).chain(["#0"]).chain(numbered(alphabet.last_cell()));
    let done = push::write_cells(
        out,
        alphabet,
        &Pair::new("Init"),
        &last_two.map(|symbol| vec![symbol]).collect::<Vec<_>>(),
        &cells,
        "",
    );
    // The paper gives both challenges the action 1, which would let Defender swap them.
    let is_input = Pair::new("IniChk");
    push::challenge(out, &done, &cells, &[is_input.clone(), play::pair(machine.start(), input[0])]);

    out.comment("IniChk: the configuration on top is the input, then blanks.");
    let contents: Vec<String> =
        [first.clone()].into_iter().chain(input[1..].iter().map(|letter| cell(letter))).collect();
    let spelled = contents.iter().zip(0u64..).flat_map(|(content, number)| {
        let divider = (number > 0).then(|| alphabet.dividers[number.trailing_zeros() as usize].as_str());
        divider.into_iter().chain([content.as_str()]).chain(alphabet.binary(number))
    });
    let any_number = std::iter::repeat_n(BITS.to_vec(), alphabet.bits as usize);
    let blanks = [alphabet.dividers(), vec![&blank]].into_iter().chain(any_number).collect();
    prefix::check(
        out,
        &is_input,
        &alphabet.inner(),
        &Dfa::lasso(spelled.map(|symbol| vec![symbol]).collect(), blanks),
    );
}
