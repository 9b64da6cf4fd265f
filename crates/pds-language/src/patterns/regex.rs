//! A short regular expression for a DFA, by state elimination.

use pds_core::{Budget, Lts, StateId};

use crate::patterns::elimination::{Algebra, END, Graph, START};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Sequence,
    Postfix,
    Letter,
}

/// An expression, or with `optional` the choice between it and ε. An empty text means ε alone.
#[derive(Clone)]
struct Expression {
    text: String,
    binding: Binding,
    optional: bool,
}

impl Expression {
    const EMPTY_WORD: Self = Self { text: String::new(), binding: Binding::Letter, optional: true };

    fn letter(name: &str) -> Self {
        let is_plain = !matches!(name, "" | "ε") && name.chars().all(char::is_alphanumeric);
        let text = if is_plain { name.to_owned() } else { format!("\"{}\"", name.escape_debug()) };
        Self { text, binding: Binding::Letter, optional: false }
    }

    fn bare(&self, needed: Binding) -> String {
        if self.binding >= needed { self.text.clone() } else { format!("({})", self.text) }
    }

    fn show(&self, needed: Binding) -> String {
        if self.optional && !self.text.is_empty() {
            self.bare(Binding::Letter) + "?"
        } else {
            self.bare(needed)
        }
    }

    fn or(self, other: Self) -> Self {
        let optional = self.optional || other.optional;
        match (self.text.is_empty(), other.text.is_empty()) {
            (true, _) => Self { optional, ..other },
            (_, true) => Self { optional, ..self },
            _ => Self { text: format!("{}|{}", self.text, other.text), binding: Binding::Choice, optional },
        }
    }

    fn then(&self, other: &Self, joint: &str) -> Self {
        match (self.text.is_empty(), other.text.is_empty()) {
            (true, _) => other.clone(),
            (_, true) => self.clone(),
            _ => {
                let text = [self.show(Binding::Sequence), other.show(Binding::Sequence)].join(joint);
                Self { text, binding: Binding::Sequence, optional: false }
            }
        }
    }

    fn star(self) -> Self {
        Self { text: self.bare(Binding::Letter) + "*", binding: Binding::Postfix, optional: false }
    }
}

/// Writes expressions as text of at most `most` characters, with `joint` between the parts of a sequence.
struct Writer {
    joint: &'static str,
    most: usize,
}

impl Algebra for Writer {
    type Expression = Expression;

    fn choice(&mut self, alternatives: Vec<Expression>) -> Expression {
        let nothing = || Expression { text: "∅".to_owned(), binding: Binding::Letter, optional: false };
        alternatives.into_iter().reduce(Expression::or).unwrap_or_else(nothing)
    }

    fn then(&mut self, first: Expression, second: Expression) -> Expression {
        first.then(&second, self.joint)
    }

    fn star(&mut self, alternatives: Vec<Expression>) -> Expression {
        alternatives.into_iter().reduce(Expression::or).map_or(Expression::EMPTY_WORD, Expression::star)
    }

    fn size(&self, expression: &Expression) -> usize {
        expression.text.len()
    }

    fn is_too_large(&self, expression: &Expression) -> bool {
        expression.text.chars().count() > self.most
    }
}

pub(crate) fn of(dfa: &Lts, most: usize) -> Option<String> {
    // Every transition leaves at least one letter in the expression.
    if dfa.transition_count() > most {
        return None;
    }
    // Of two equally cheap nodes the lower is removed first, and expressions read best if that is the later state.
    let node = |state: StateId| dfa.state_count() - state.index();
    let mut graph = Graph::new();
    let mut writer = Writer { joint: "", most };
    graph.add(START, node(dfa.initial()), Expression::EMPTY_WORD);
    dfa.finals().iter().for_each(|&state| graph.add(node(state), END, Expression::EMPTY_WORD));
    for from in dfa.states() {
        for step in dfa.transitions(from) {
            let name = dfa.action_name(step.action());
            if name.chars().count() > 1 {
                writer.joint = " ";
            }
            graph.add(node(from), node(step.target()), Expression::letter(name));
        }
    }
    let text = graph.paths(&mut writer, &Budget::default()).ok()??.show(Binding::Choice);
    Some(if text.is_empty() { "ε".to_owned() } else { text }).filter(|text| text.chars().count() <= most)
}
