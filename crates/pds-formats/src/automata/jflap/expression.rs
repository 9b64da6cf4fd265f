//! JFLAP's regular expressions, as a grammar of one rule.

use pds_core::Grammar;
use pds_core::internal::{Alphabet, GrammarBuilder, Names, Node};

use crate::grammars::Counts;
use crate::grammars::nest::{self, Nest};

const RULE: &str = "expression";

/// `+` is union, and any character that is no operator is a letter. The error is a message.
pub(super) fn parse(text: &str, line: usize) -> Result<Grammar, String> {
    let mut builder = GrammarBuilder::new(false);
    let mut letters = Names::default();
    let mut nest: Nest<usize> = Nest::new();
    for (letter, place) in text.chars().zip(1..) {
        let node = match letter {
            '+' | ')' | '*' if nest.is_alternative_empty() => {
                return Err(format!(
                    "expected a letter, `!` or `(` before the `{letter}` at character {place} of the expression"
                ));
            }
            ')' if nest.opening().is_none() => {
                return Err(format!("the `)` at character {place} of the expression closes nothing"));
            }
            '(' => {
                nest.open(place);
                None
            }
            '+' => {
                nest.end_alternative(&mut builder);
                None
            }
            ')' => Some(nest.close(&mut builder)),
            '*' => nest.pop().map(|body| nest::repeat(&mut builder, body, Counts::ANY)),
            '!' | 'λ' | 'ε' => Some(builder.add(Node::Sequence(Vec::new()))),
            // JFLAP writes the first of these when it converts an automaton.
            'ø' | '∅' => Some(builder.add(Node::NOTHING)),
            _ => Some(builder.letter(letters.intern(&letter.to_string()) as u32)),
        };
        node.into_iter().for_each(|node| nest.push(node));
    }
    if let Some(place) = nest.opening() {
        return Err(format!("the `(` at character {place} of the expression is never closed"));
    } else if nest.is_alternative_empty() {
        return Err("expected a letter, `!` or `(` at the end of the expression".to_owned());
    }
    let rule = builder.define(RULE, line);
    let body = nest.close(&mut builder);
    builder.alternatives(rule).push(body);
    Ok(builder.build(Alphabet::Listed(letters.iter().map(str::to_owned).collect()), Some(rule)))
}
