//! A short regular expression for a DFA, by state elimination.

use std::collections::BTreeMap;

use pds_core::Lts;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Binding {
    Choice,
    Sequence,
    Postfix,
    Letter,
}

/// An expression, or with `optional` the choice between it and ε. No text stands for ε alone.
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

type Edges = BTreeMap<(usize, usize), Expression>;

pub(crate) fn of(dfa: &Lts, most: usize) -> Option<String> {
    // Every transition leaves at least one letter in the expression.
    if dfa.transition_count() > most {
        return None;
    }
    let (start, end) = (dfa.state_count(), dfa.state_count() + 1);
    let mut edges = Edges::from([((start, dfa.initial().index()), Expression::EMPTY_WORD)]);
    edges.extend(dfa.finals().iter().map(|state| ((state.index(), end), Expression::EMPTY_WORD)));
    let mut joint = "";
    for (from, step) in
        dfa.states().flat_map(|from| dfa.transitions(from).iter().map(move |step| (from, step)))
    {
        let name = dfa.action_name(step.action());
        joint = if name.chars().count() > 1 { " " } else { joint };
        add(&mut edges, (from.index(), step.target().index()), Expression::letter(name));
    }
    let mut remaining: Vec<usize> = (0..dfa.state_count()).rev().collect();
    while let Some(position) =
        (0..remaining.len()).min_by_key(|&position| paths_through(&edges, remaining[position]))
    {
        let state = remaining.remove(position);
        let repeat = edges.remove(&(state, state)).map_or(Expression::EMPTY_WORD, Expression::star);
        let incoming: Vec<_> = edges.extract_if(.., |&(_, to), _| to == state).collect();
        let outgoing: Vec<_> = edges.extract_if(.., |&(from, _), _| from == state).collect();
        for ((from, _), first) in &incoming {
            for ((_, to), last) in &outgoing {
                add(&mut edges, (*from, *to), first.then(&repeat, joint).then(last, joint));
            }
        }
        if edges.values().any(|edge| edge.text.chars().count() > most) {
            return None;
        }
    }
    let text = edges.get(&(start, end)).map_or("∅".to_owned(), |whole| whole.show(Binding::Choice));
    Some(if text.is_empty() { "ε".to_owned() } else { text }).filter(|text| text.chars().count() <= most)
}

fn add(edges: &mut Edges, ends: (usize, usize), expression: Expression) {
    let merged = edges.remove(&ends).into_iter().fold(expression, |new, known| known.or(new));
    edges.insert(ends, merged);
}

fn paths_through(edges: &Edges, state: usize) -> usize {
    let proper = edges.keys().filter(|(from, to)| from != to);
    proper.clone().filter(|ends| ends.1 == state).count() * proper.filter(|ends| ends.0 == state).count()
}
