//! Hennessy–Milner formulas, kept as graphs with sharing since their trees can be exponential.

use std::hash::Hash;

use pds_core::internal::{fits_a_formula, multi_action};
use pds_core::{ActionId, Automaton, Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::equivalence::side::Side;

/// A part of a [`Formula`]. Numbers are the indices of earlier parts.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Subformula {
    /// Always holds.
    True,
    /// Never holds.
    False,
    /// All of these hold.
    And(Vec<usize>),
    /// One of these holds.
    Or(Vec<usize>),
    /// `<a>φ`: some move with this action leads to where φ holds.
    Diamond(String, usize),
    /// `[a]φ`: every move with this action does.
    Box(String, usize),
}

/// A Hennessy–Milner formula over weak moves, as a flat list of shared subformulas.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Formula {
    parts: Vec<Subformula>,
    pub(super) silent: Option<String>,
    /// Whether mCRL2 takes one of its actions for another action of the systems, as `a|b` for `b|a`.
    is_ambiguous_in_mcrl2: bool,
}

/// A move of one side such that every answer of the other differs from its target.
pub(super) struct Attack<P> {
    pub side: Side,
    pub action: ActionId,
    pub target: P,
    pub answers: Vec<P>,
}

/// Something that has found pairs to differ, and can name a winning attack for each. The pairs that an attack
/// leads to must be nearer to a plain difference, so that following attacks comes to an end.
pub(super) trait Attacker {
    type Position: Copy;
    /// Pairs with the same key are told apart by the same formula.
    type Key: Eq + Hash;

    fn key(&self, pair: (Self::Position, Self::Position)) -> Self::Key;

    fn attack(&mut self, pair: (Self::Position, Self::Position)) -> Attack<Self::Position>;
}

impl Formula {
    /// A formula that is true on the left of `pair` and false on its right.
    pub(super) fn build<A: Attacker>(
        attacker: &mut A,
        pair: (A::Position, A::Position),
        automaton: &Automaton,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut parts = Vec::new();
        let mut indices = FxHashMap::default();
        let mut share = |part: Subformula| {
            *indices.entry(part).or_insert_with_key(|part: &Subformula| {
                parts.push(part.clone());
                parts.len() - 1
            })
        };
        let mut built: FxHashMap<A::Key, usize> = FxHashMap::default();
        let mut pending = vec![(pair, None)];
        while let Some((pair, attack)) = pending.pop() {
            if built.contains_key(&attacker.key(pair)) {
                continue;
            }
            let is_first_visit = attack.is_none();
            let attack: Attack<A::Position> = attack.unwrap_or_else(|| attacker.attack(pair));
            budget.spend(64 + 16 * attack.answers.len())?;
            let oriented = |&answer| {
                if attack.side == Side::Left { (attack.target, answer) } else { (answer, attack.target) }
            };
            let pairs: Vec<_> = attack.answers.iter().map(oriented).collect();
            if is_first_visit {
                pending.push((pair, Some(attack)));
                pending.extend(pairs.into_iter().map(|pair| (pair, None)));
                continue;
            }
            let mut operands: Vec<usize> = pairs.into_iter().map(|pair| built[&attacker.key(pair)]).collect();
            operands.sort_unstable();
            operands.dedup();
            let body = match (&operands[..], attack.side) {
                ([], Side::Left) => share(Subformula::True),
                ([], Side::Right) => share(Subformula::False),
                (&[only], _) => only,
                (_, Side::Left) => share(Subformula::And(operands)),
                (_, Side::Right) => share(Subformula::Or(operands)),
            };
            let modality = if attack.side == Side::Left { Subformula::Diamond } else { Subformula::Box };
            built.insert(
                attacker.key(pair),
                share(modality(automaton.action_name(attack.action).to_owned(), body)),
            );
        }
        Self::of_parts(parts, None, automaton.actions().map(|action| automaton.action_name(action)), budget)
    }

    /// Makes a formula of its parts. `all_actions` are the actions of the systems that it is about, which
    /// show whether mCRL2 could mistake one for another.
    pub(crate) fn of_parts<'a>(
        parts: Vec<Subformula>,
        silent: Option<String>,
        all_actions: impl Iterator<Item = &'a str>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut formula = Self { parts, silent, is_ambiguous_in_mcrl2: false };
        let own: FxHashSet<&str> = formula.actions().collect();
        let mut spellings: FxHashMap<Vec<String>, usize> =
            own.iter().filter_map(|name| Some((multi_action(name)?, 0))).collect();
        for name in all_actions {
            budget.spend(name.len())?;
            if let Some(count) = multi_action(name).and_then(|actions| spellings.get_mut(&actions)) {
                *count += 1;
            }
        }
        formula.is_ambiguous_in_mcrl2 = spellings.values().any(|&count| count > 1);
        Ok(formula)
    }

    fn actions(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().filter_map(|part| match part {
            Subformula::Diamond(action, _) | Subformula::Box(action, _) => Some(action.as_str()),
            _ => None,
        })
    }

    /// For systems with silent choices, the action that stands for any number of silent steps. Every other
    /// action may then have silent steps before and after it.
    pub fn silent_action(&self) -> Option<&str> {
        self.silent.as_deref()
    }

    /// The parts. Each refers only to earlier ones, and the last is the whole formula.
    pub fn subformulas(&self) -> &[Subformula] {
        &self.parts
    }

    /// The deepest nesting of modalities.
    pub fn depth(&self) -> usize {
        let mut depths: Vec<usize> = Vec::new();
        for part in &self.parts {
            depths.push(match part {
                Subformula::True | Subformula::False => 0,
                Subformula::And(all) | Subformula::Or(all) => {
                    all.iter().map(|&one| depths[one]).max().unwrap_or(0)
                }
                Subformula::Diamond(_, body) | Subformula::Box(_, body) => 1 + depths[*body],
            });
        }
        depths[depths.len() - 1]
    }

    /// The formula in mCRL2's syntax, unless that takes more than `most` bytes, or one of its actions is no
    /// multi-action there or would mean something else.
    pub fn to_mcrl2(&self, most: usize) -> Option<String> {
        let text = self.spelt(most, str::to_owned).filter(|_| !self.is_ambiguous_in_mcrl2)?;
        self.actions()
            .all(|action| Some(action) == self.silent_action() || fits_a_formula(action))
            .then_some(text)
    }

    /// The formula for people, with each action in quotes, unless that takes more than `most` bytes.
    pub fn to_text(&self, most: usize) -> Option<String> {
        self.spelt(most, |action| format!("{action:?}"))
    }

    fn spelt(&self, most: usize, spell: fn(&str) -> String) -> Option<String> {
        let mut text = String::new();
        let mut pending = vec![Ok(self.parts.len() - 1)];
        while let Some(piece) = pending.pop() {
            match piece.map(|index| &self.parts[index]) {
                Err(literal) => text += literal,
                Ok(Subformula::True) => text += "true",
                Ok(Subformula::False) => text += "false",
                Ok(part @ (Subformula::And(all) | Subformula::Or(all))) => {
                    let joint = if matches!(part, Subformula::And(_)) { " && " } else { " || " };
                    text += "(";
                    for (&operand, from_end) in all.iter().rev().zip(0..) {
                        pending.extend([Err(if from_end == 0 { ")" } else { joint }), Ok(operand)]);
                    }
                }
                Ok(part @ (Subformula::Diamond(action, body) | Subformula::Box(action, body))) => {
                    let (open, close) =
                        if matches!(part, Subformula::Diamond(..)) { ('<', '>') } else { ('[', ']') };
                    text += &match self.silent_action() {
                        None => format!("{open}{}{close}", spell(action)),
                        Some(silent) if silent == action => format!("{open}tau*{close}"),
                        Some(_) => format!("{open}tau*.{}.tau*{close}", spell(action)),
                    };
                    pending.push(Ok(*body));
                }
            }
            if text.len() > most {
                return None;
            }
        }
        Some(text)
    }
}
