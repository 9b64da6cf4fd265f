//! Defender's forcing (Jančar and Srba): the source pair is bisimilar exactly if one of several
//! target pairs is. Attacker must go to `wait`, since Defender copies any other move. Defender answers
//! with a choice, and Attacker must then follow it, since every other move leads both sides to the
//! same configuration.

use crate::listing::{Listing, Pair};

/// A target pair, and the symbol to push on the way there, if any.
type Choice<'a> = (&'a Pair, Option<&'a str>);

/// The first form: Defender chooses one of the pairs.
pub(super) fn choose_pair(out: &mut Listing, source: &Pair, tops: &[&str], targets: &[Pair]) {
    force(out, source, tops, &targets.iter().map(|target| (target, None)).collect::<Vec<_>>());
}

/// The second form: Defender chooses a symbol to push.
pub(super) fn choose_symbol(
    out: &mut Listing,
    source: &Pair,
    tops: &[&str],
    target: &Pair,
    symbols: &[&str],
) {
    force(out, source, tops, &symbols.iter().map(|&symbol| (target, Some(symbol))).collect::<Vec<_>>());
}

/// The third form: Defender pushes a word with one symbol from each of `sets`, which are top first.
pub(super) fn choose_word(
    out: &mut Listing,
    source: &Pair,
    tops: &[&str],
    target: &Pair,
    sets: &[Vec<&str>],
) {
    let mut from = source.clone();
    let mut tops = tops;
    for (set, pushed) in sets.iter().rev().zip(1..) {
        let to = if pushed == sets.len() {
            target.clone()
        } else {
            Pair::new(format!("{}.{pushed}", source.plain))
        };
        choose_symbol(out, &from, tops, &to, set);
        (from, tops) = (to, set);
    }
}

fn force(out: &mut Listing, source: &Pair, tops: &[&str], choices: &[Choice<'_>]) {
    let wait = format!("{}.wait", source.plain);
    for &top in tops {
        let follow = |out: &mut Listing, from: &str, index: usize, primed: bool| {
            let (target, pushed) = choices[index];
            let push: Vec<&str> = pushed.into_iter().chain([top]).collect();
            out.read(
                (from, top),
                &format!("pick{index}"),
                if primed { &target.primed } else { &target.plain },
                &push,
            );
        };
        out.read((&source.plain, top), "force", &wait, &[top]);
        for chosen in 0..choices.len() {
            let choose = format!("{}.choose{chosen}", source.plain);
            out.read((&source.plain, top), "force", &choose, &[top]);
            out.read((&source.primed, top), "force", &choose, &[top]);
            follow(out, &wait, chosen, false);
            (0..choices.len()).for_each(|index| follow(out, &choose, index, index == chosen));
        }
    }
}
