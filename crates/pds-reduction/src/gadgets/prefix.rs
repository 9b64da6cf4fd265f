//! The prefix check: on a stack `#θ#…` the pair is bisimilar exactly if θ is in a regular language.
//! Both sides pop θ silently through a DFA, and only one of them has a move if it rejects.

use super::END;
use crate::listing::{Listing, Pair};

/// A DFA that starts in state 0. What no edge allows leads to a rejecting sink.
pub(super) struct Dfa<'a> {
    /// For each state, sets of symbols with the state that they lead to.
    pub edges: Vec<Vec<(Vec<&'a str>, usize)>>,
    pub accepting: usize,
}

impl<'a> Dfa<'a> {
    /// For `once · repeated*`, where each position has a set of symbols.
    pub fn lasso(once: Vec<Vec<&'a str>>, repeated: Vec<Vec<&'a str>>) -> Self {
        let accepting = once.len();
        let states = once.len() + repeated.len();
        let edge = |(symbols, next): (Vec<&'a str>, usize)| {
            vec![(symbols, if next == states { accepting } else { next })]
        };
        Self { edges: once.into_iter().chain(repeated).zip(1..).map(edge).collect(), accepting }
    }
}

/// `symbols` is every stack symbol but `#`: the DFA must be total on them.
pub(super) fn check(out: &mut Listing, pair: &Pair, symbols: &[&str], dfa: &Dfa<'_>) {
    let sink = dfa.edges.len();
    let state = |index: usize| {
        Pair::new(if index == sink {
            format!("{}.sink", pair.plain)
        } else {
            format!("{}.{index}", pair.plain)
        })
    };
    let end = Pair::new(format!("{}.end", pair.plain));
    out.both_read((pair, END), "1", &state(0), &[]);
    for index in 0..=sink {
        let from = state(index);
        for &symbol in symbols {
            let edge =
                dfa.edges.get(index).and_then(|edges| edges.iter().find(|(set, _)| set.contains(&symbol)));
            let to = state(edge.map_or(sink, |&(_, next)| next));
            out.silent((&from.plain, symbol), &to.plain, &[]);
            out.silent((&from.primed, symbol), &to.primed, &[]);
        }
        if index == dfa.accepting {
            out.both_read((&from, END), "2", &end, &[]);
        } else {
            out.read((&from.plain, END), "3", &end.plain, &[]);
        }
    }
}
