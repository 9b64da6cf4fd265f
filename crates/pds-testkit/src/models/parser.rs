//! The LR automaton of a random grammar, with one token of lookahead in the control state.
//!
//! A state shifts the lookahead if it can, and else reduces its first complete production.

use std::collections::BTreeSet;
use std::fmt::Write as _;

use fastrand::Rng;

#[derive(Clone, Copy, PartialEq, Eq)]
enum Symbol {
    Token(usize),
    Variable(usize),
}

struct Production {
    left: usize,
    right: Vec<Symbol>,
}

/// Productions by their indices, each with how much of it has been read.
type Items = BTreeSet<(usize, usize)>;

pub(super) fn text(rng: &mut Rng) -> String {
    let variables = rng.usize(1..=6);
    let tokens = rng.usize(2..=6);
    // Production 0 is the start, which ends in a token of its own.
    let mut grammar =
        vec![Production { left: variables, right: vec![Symbol::Variable(0), Symbol::Token(tokens)] }];
    for left in 0..variables {
        for index in 0..rng.usize(2..=3) {
            let length = rng.usize(1..=3);
            let mut symbol = || match index > 0 && rng.u8(..5) < 2 {
                true => Symbol::Variable(rng.usize(..variables)),
                false => Symbol::Token(rng.usize(..tokens)),
            };
            grammar.push(Production { left, right: (0..length).map(|_| symbol()).collect() });
        }
    }
    let mut text = String::from("init read s0\n");
    let mut states = vec![closure(&grammar, Items::from([(0, 0)]))];
    for from in 0.. {
        let Some(items) = states.get(from).cloned() else { break };
        let mut go = |symbol: Symbol| {
            let moved = items
                .iter()
                .filter(|&&(production, dot)| grammar[production].right.get(dot) == Some(&symbol));
            let next = closure(&grammar, moved.map(|&(production, dot)| (production, dot + 1)).collect());
            if !next.is_empty() && !states.contains(&next) {
                states.push(next.clone());
            }
            states.iter().position(|state| *state == next)
        };
        let complete =
            items.iter().find(|&&(production, dot)| production > 0 && dot == grammar[production].right.len());
        for token in 0..=tokens {
            _ = writeln!(text, "read s{from} -t{token}-> ahead{token} s{from}");
            _ = match (go(Symbol::Token(token)), complete) {
                (Some(to), _) => writeln!(text, "ahead{token} s{from} -> read s{to} s{from}"),
                (None, Some(&(production, length))) => {
                    writeln!(
                        text,
                        "ahead{token} s{from} -> pop{}_{}_{token}",
                        grammar[production].left,
                        length - 1
                    )
                }
                (None, None) => Ok(()),
            };
            for variable in 0..variables {
                let popping = |more: usize| format!("pop{variable}_{more}_{token}");
                (1..3).for_each(|more| {
                    _ = writeln!(text, "{} s{from} -> {}", popping(more), popping(more - 1))
                });
                if let Some(to) = go(Symbol::Variable(variable)) {
                    _ = writeln!(text, "{} s{from} -> ahead{token} s{to} s{from}", popping(0));
                }
            }
        }
    }
    text
}

fn closure(grammar: &[Production], mut items: Items) -> Items {
    let mut pending = Vec::from_iter(items.iter().copied());
    while let Some((production, dot)) = pending.pop() {
        if let Some(&Symbol::Variable(next)) = grammar[production].right.get(dot) {
            let own = (0..grammar.len()).filter(|&index| grammar[index].left == next);
            pending.extend(own.map(|index| (index, 0)).filter(|&item| items.insert(item)));
        }
    }
    items
}
