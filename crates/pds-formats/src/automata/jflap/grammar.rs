//! JFLAP's productions as a grammar with named rules.

use pds_core::Grammar;
use pds_core::internal::{Alphabet, GrammarBuilder, Names, Node};

pub(super) struct Production {
    pub left: char,
    pub right: Vec<char>,
    pub line: usize,
}

/// Capitals are nonterminals, and one with no production derives nothing. The first is the start.
pub(super) fn of_productions(productions: &[Production]) -> Grammar {
    let mut builder = GrammarBuilder::new(false);
    let mut letters = Names::default();
    let rules: Vec<_> =
        productions.iter().map(|one| builder.define(&one.left.to_string(), one.line)).collect();
    for (production, &rule) in productions.iter().zip(&rules) {
        let part = |symbol: &char| match symbol.to_string() {
            name if builder.is_defined(&name) => builder.use_of(&name),
            _ if symbol.is_uppercase() => builder.add(Node::NOTHING),
            name => builder.letter(letters.intern(&name) as u32),
        };
        let parts = production.right.iter().map(part).collect();
        let body = builder.add(Node::Sequence(parts));
        builder.note_line(body, production.line);
        builder.alternatives(rule).push(body);
    }
    builder.build(Alphabet::Listed(letters.iter().map(str::to_owned).collect()), rules.first().copied())
}
