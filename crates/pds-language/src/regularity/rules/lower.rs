//! Turns rules into productions of at most two symbols. Rule number i is variable number i.

use pds_core::internal::{Letters, Node};
use pds_core::{Budget, Exhausted, Grammar, RuleId};
use rustc_hash::FxHashMap;

use super::alphabet::Classes;
use crate::regularity::general::cfg::{Body, Symbol};

/// A repeat as it was written, so that a pattern can keep its counts.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Counted {
    pub body: Symbol,
    pub least: u64,
    pub most: Option<u64>,
}

impl Counted {
    /// Adds two repeats, so that `a{1,2}` and `a{0,3}` give `a{1,5}`. It fails if the bodies differ or a count would overflow.
    fn followed_by(self, next: Self) -> Option<Self> {
        let most = match self.most.zip(next.most) {
            Some((first, second)) => Some(first.checked_add(second)?),
            None => None,
        };
        (self.body == next.body).then_some(Self {
            body: self.body,
            least: self.least.checked_add(next.least)?,
            most,
        })
    }
}

/// What a variable stands for in the grammar.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Role {
    Rule,
    Set,
    Repeat(Counted),
    Part,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Origin {
    pub owner: RuleId,
    pub role: Role,
}

/// The variables that stand for a whole rule or a set of letters. They are the ones that are worth a DFA of their own.
pub(crate) fn named_variables(origins: &[Origin]) -> Vec<usize> {
    (0..origins.len()).filter(|&variable| matches!(origins[variable].role, Role::Rule | Role::Set)).collect()
}

/// The line of each production that is an alternative in the file.
pub(crate) type Lines = FxHashMap<(usize, Body), usize>;

pub(crate) struct Lowered {
    pub lines: Lines,
    pub productions: Vec<Vec<Body>>,
    pub origins: Vec<Origin>,
}

pub(crate) fn lower(grammar: &Grammar, classes: &Classes<'_>, budget: &Budget) -> Result<Lowered, Exhausted> {
    let rules = (0..grammar.definitions().len()).map(RuleId::new);
    let role = |rule| if grammar.name(rule).is_empty() { Role::Part } else { Role::Rule };
    let mut lowering = Lowering {
        lowered: Lowered {
            lines: Lines::default(),
            productions: vec![Vec::new(); rules.len()],
            origins: rules.clone().map(|owner| Origin { owner, role: role(owner) }).collect(),
        },
        owner: RuleId::new(0),
        sets: FxHashMap::default(),
    };
    let mut symbols: Vec<Option<Symbol>> = Vec::with_capacity(grammar.nodes().len());
    for (node, owner) in grammar.nodes().iter().zip(owners(grammar)) {
        budget.spend(32 * (1 + node.children().len()))?;
        lowering.owner = owner;
        let children = node.children().iter().map(|child| symbols[child.index()]);
        let symbol = match *node {
            Node::Letters(ref set) => Some(lowering.set(set, classes.of_set(set))),
            Node::Rule(rule) => Some(Symbol::Variable(rule.index())),
            Node::Sequence(_) => lowering.sequence(children.flatten()),
            Node::Choice(_) if children.len() == 1 => children.flatten().next(),
            Node::Choice(ref alternatives) => {
                let bodies: Vec<Body> = children.map(Body::of).collect();
                let variable = lowering.lowered.productions.len();
                let lines = alternatives
                    .iter()
                    .zip(&bodies)
                    .filter_map(|(&node, &body)| Some(((variable, body), grammar.line_of(node)?)));
                lowering.lowered.lines.extend(lines);
                Some(lowering.add(bodies, Role::Part))
            }
            Node::Repeat { most: Some(0), .. } => None,
            Node::Repeat { body, least, most } => {
                symbols[body.index()].map(|body| lowering.repeat(Counted { body, least, most }))
            }
        };
        symbols.push(symbol);
    }
    for rule in rules {
        let symbol = match grammar.body(rule) {
            Some(body) => symbols[body.index()],
            None => Some(Symbol::Letter(classes.of_undefined(rule))),
        };
        lowering.lowered.productions[rule.index()].push(Body::of(symbol));
    }
    Ok(lowering.lowered)
}

/// Finds for each node the rule in whose body it stands.
fn owners(grammar: &Grammar) -> Vec<RuleId> {
    let mut owners = vec![None; grammar.nodes().len()];
    for (index, rule) in grammar.definitions().iter().enumerate() {
        rule.body.into_iter().for_each(|body| owners[body.index()] = Some(RuleId::new(index)));
    }
    for (index, node) in grammar.nodes().iter().enumerate().rev() {
        node.children()
            .iter()
            .for_each(|child| owners[child.index()] = owners[child.index()].or(owners[index]));
    }
    owners.into_iter().map(|owner| owner.unwrap_or(RuleId::new(0))).collect()
}

/// Builds the productions. Where its methods take or give an optional symbol, `None` stands for the empty word.
struct Lowering<'a> {
    lowered: Lowered,
    owner: RuleId,
    sets: FxHashMap<&'a Letters, Symbol>,
}

/// A part of a sequence, while neighbouring repeats are added up.
#[derive(Clone, Copy)]
enum Piece {
    Alone(Symbol),
    /// Several repeats of one symbol, which have no variable yet.
    Sum(Counted),
}

impl<'a> Lowering<'a> {
    fn add(&mut self, bodies: Vec<Body>, role: Role) -> Symbol {
        self.lowered.productions.push(bodies);
        self.lowered.origins.push(Origin { owner: self.owner, role });
        Symbol::Variable(self.lowered.productions.len() - 1)
    }

    fn set(&mut self, set: &'a Letters, letters: &[usize]) -> Symbol {
        if let &[only] = letters {
            return Symbol::Letter(only);
        }
        if !self.sets.contains_key(set) {
            let bodies = letters.iter().map(|&letter| Body::One([Symbol::Letter(letter)])).collect();
            let variable = self.add(bodies, Role::Set);
            self.sets.insert(set, variable);
        }
        self.sets[set]
    }

    /// Repeats of one symbol that stand next to each other become one, so `a? a? a?` is `a{0,3}`. Left apart, n of them
    /// would give subsets of n states each.
    fn sequence(&mut self, parts: impl Iterator<Item = Symbol>) -> Option<Symbol> {
        let counted = |part: Symbol| match self.lowered.origins[part.variable()?].role {
            Role::Repeat(counted) => Some(counted),
            Role::Rule | Role::Set | Role::Part => None,
        };
        let mut merged: Vec<Piece> = Vec::new();
        for part in parts {
            let last = merged.last().and_then(|&last| match last {
                Piece::Alone(symbol) => counted(symbol),
                Piece::Sum(sum) => Some(sum),
            });
            match last.zip(counted(part)).and_then(|(last, next)| last.followed_by(next)) {
                Some(sum) => *merged.last_mut().expect("it has a last part") = Piece::Sum(sum),
                None => merged.push(Piece::Alone(part)),
            }
        }
        merged.into_iter().rev().fold(None, |rest, part| {
            let first = match part {
                Piece::Alone(symbol) => symbol,
                Piece::Sum(sum) => self.repeat(sum),
            };
            self.pair(Some(first), rest)
        })
    }

    fn pair(&mut self, first: Option<Symbol>, second: Option<Symbol>) -> Option<Symbol> {
        let Some((first, second)) = first.zip(second) else { return first.or(second) };
        Some(self.twice(first, second))
    }

    fn twice(&mut self, first: Symbol, second: Symbol) -> Symbol {
        self.add(vec![Body::Two([first, second])], Role::Part)
    }

    fn repeat(&mut self, counted: Counted) -> Symbol {
        let needed = self.exactly(counted.body, counted.least);
        let optional = match counted.most {
            Some(most) => self.at_most(counted.body, most - counted.least),
            None => {
                let itself = Symbol::Variable(self.lowered.productions.len());
                Some(self.add(vec![Body::Empty, Body::Two([counted.body, itself])], Role::Part))
            }
        };
        self.add(vec![Body::of(needed.into_iter().chain(optional))], Role::Repeat(counted))
    }

    /// Derives exactly `count` copies of `body`. It halves the count and doubles the body, so it recurses at most 64 times.
    fn exactly(&mut self, body: Symbol, count: u64) -> Option<Symbol> {
        let odd = (count % 2 == 1).then_some(body);
        if count < 2 {
            return odd;
        }
        let double = self.twice(body, body);
        let pairs = self.exactly(double, count / 2);
        self.pair(odd, pairs)
    }

    /// Derives up to `count` copies of `body`, also by doubling. Each number of copies has only one derivation.
    fn at_most(&mut self, body: Symbol, count: u64) -> Option<Symbol> {
        if count == 0 {
            return None;
        }
        if count <= 2 || count.is_multiple_of(2) {
            let rest = self.at_most(body, count - 1);
            return Some(self.add(vec![Body::Empty, Body::of([body].into_iter().chain(rest))], Role::Part));
        }
        let double = self.twice(body, body);
        let pairs = self.at_most(double, count / 2);
        let last = self.at_most(body, 1);
        self.pair(pairs, last)
    }
}
