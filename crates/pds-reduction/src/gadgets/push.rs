//! Pushing a successor (`lemma push defender`). Defender writes a configuration cell by cell, last
//! cell first. Attacker may challenge each cell's number, and at the end the shape of the whole, that
//! it is the successor, or play on from it.

use super::prefix::{self, Dfa};
use super::{Alphabet, BITS, END, cell, counter, forcing, play, successor};
use crate::listing::{Listing, Pair};
use crate::machine::Move;

/// The pair for the move with this number.
pub(super) fn pair(number: usize) -> Pair {
    Pair::new(format!("Push_{number}"))
}

pub(super) fn successor(out: &mut Listing, alphabet: &Alphabet<'_>, step: &Move, number: usize) {
    let Move { from, read, to, write, head } = step;
    out.comment(&format!("Push_{number}: {from} reads {read}, writes {write}, goes {head:?} as {to}. Defender names the letter that it lands on."));
    let tags: Vec<String> = alphabet.letters.iter().map(|next| format!("{number}{}", cell(next))).collect();
    let sources: Vec<Pair> = tags.iter().map(|tag| Pair::new(format!("Push_{tag}"))).collect();
    forcing::choose_pair(out, &pair(number), &[END], &sources);

    let cells = alphabet.cells();
    for ((next, tag), source) in alphabet.letters.iter().zip(&tags).zip(&sources) {
        let is_successor = successor::check(out, alphabet, step, next, tag);
        out.comment(&format!(
            "{}: Defender pushes the next configuration, and Attacker may challenge it.",
            source.plain
        ));
        let any_number = std::iter::repeat_n(BITS.to_vec(), alphabet.bits as usize);
        let last_number = alphabet.binary(alphabet.last_cell()).map(|bit| vec![bit]);
        let last_two = [cells.clone()]
            .into_iter()
            .chain(any_number)
            .chain([vec!["#0"], cells.clone()])
            .chain(last_number);
        let done =
            write_cells(out, alphabet, source, &last_two.collect::<Vec<_>>(), &cells, &format!("_{tag}"));
        let challenges = [Pair::new("HeadChk"), Pair::new("FinChk"), is_successor, play::pair(to, next)];
        challenge(out, &done, &cells, &challenges);
    }
}

/// Defender pushes `last_two` cells, and then further ones from `cells` until it says that it is done.
/// Gives the pair for that. The states' names end in `suffix`.
pub(super) fn write_cells(
    out: &mut Listing,
    alphabet: &Alphabet<'_>,
    source: &Pair,
    last_two: &[Vec<&str>],
    cells: &[&str],
    suffix: &str,
) -> Pair {
    let [check, proceed, next, done] =
        ["Check", "Ctd", "Next", "Done"].map(|name| Pair::new(format!("{name}{suffix}")));
    forcing::choose_word(out, source, &[END], &check, last_two);
    for &top in cells {
        out.both_read((&check, top), "1", &counter::successor_check(), &[]);
        out.both_read((&check, top), "2", &proceed, &[top]);
    }
    forcing::choose_pair(out, &proceed, cells, &[next.clone(), done.clone()]);
    let any_number = std::iter::repeat_n(BITS.to_vec(), alphabet.bits as usize);
    let one_more: Vec<_> =
        [cells.to_vec()].into_iter().chain(any_number).chain([alphabet.dividers()]).collect();
    forcing::choose_word(out, &next, cells, &check, &one_more);
    done
}

/// Closes the configuration with `#`. Attacker picks one of the pairs, so all must be bisimilar.
pub(super) fn challenge(out: &mut Listing, done: &Pair, tops: &[&str], pairs: &[Pair]) {
    for &top in tops {
        pairs.iter().zip(1..).for_each(|(pair, action): (_, u32)| {
            out.both_read((done, top), &action.to_string(), pair, &[END, top])
        });
    }
}

/// These do not depend on the move, so all moves share them.
pub(super) fn shape_checks(out: &mut Listing, alphabet: &Alphabet<'_>) {
    let inner = alphabet.inner();
    let (heads, others): (Vec<&str>, Vec<&str>) = inner.iter().partition(|symbol| alphabet.is_head(symbol));
    out.comment("HeadChk: the configuration on top has exactly one head.");
    let one_head =
        Dfa { edges: vec![vec![(others.clone(), 0), (heads, 1)], vec![(others, 1)]], accepting: 1 };
    prefix::check(out, &Pair::new("HeadChk"), &inner, &one_head);

    out.comment("FinChk: the configuration on top is whole, since it starts with cell 0.");
    let cell_zero = [alphabet.cells()].into_iter().chain(alphabet.binary(0).map(|bit| vec![bit])).collect();
    prefix::check(out, &Pair::new("FinChk"), &inner, &Dfa::lasso(cell_zero, vec![inner.clone()]));
}
