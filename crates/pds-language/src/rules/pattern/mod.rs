//! Patterns that follow the rules, so that they are short and no more ambiguous than the grammar.

mod expression;
pub(super) mod spelling;

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use self::expression::{Expression, Expressions, MOST_CHARACTERS};
pub use self::spelling::Dialect;
use super::alphabet::Letter;
use super::lower::{Counted, Origin, Role};
use crate::elimination::{END, Graph, START};
use crate::general::cfg::{Body, Symbol};
use crate::general::linear::Equations;
use crate::general::solver::Solver;
use crate::general::table::MinimalDfa;

/// A regular expression that matches exactly the words of a rule, from their first character to their last.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Pattern {
    portable: String,
    javascript: String,
    pcre: String,
}

impl Pattern {
    /// Its text for one engine. It is ASCII, on one line.
    pub fn spelt(&self, dialect: Dialect) -> &str {
        match dialect {
            Dialect::Portable => &self.portable,
            Dialect::JavaScript => &self.javascript,
            Dialect::Pcre => &self.pcre,
        }
    }
}

/// The expressions of the variables that were needed so far.
#[derive(Clone, Debug, Default)]
pub(super) struct Patterns {
    expressions: Expressions,
    known: FxHashMap<Symbol, Expression>,
}

/// What patterns are made from.
#[derive(Clone, Copy)]
pub(super) struct Sources<'a> {
    pub solver: &'a Solver,
    pub origins: &'a [Origin],
    pub letters: &'a [Letter],
}

/// How a variable gets its expression.
enum Recipe<'a> {
    Table(&'a MinimalDfa),
    Repeat(Counted),
    /// These variables, itself first, are a left- or right-linear system.
    System(Vec<usize>),
}

impl<'a> Sources<'a> {
    fn recipe(self, variable: usize) -> Recipe<'a> {
        let Equations { cfg, recursion, .. } = self.solver.equations();
        let is_lower =
            |body: Symbol| body.variable().is_none_or(|body| !recursion.are_mutual(body, variable));
        match (self.solver.tested(variable), self.origins[variable].role) {
            (Some(table), _) => Recipe::Table(table),
            (_, Role::Repeat(counted)) if is_lower(counted.body) => Recipe::Repeat(counted),
            _ if recursion.beside(variable).len() == 1 => Recipe::System(vec![variable]),
            _ => {
                let mut members = cfg.reached(variable, |other| self.is_unknown(other, variable));
                members.retain(|&other| self.is_unknown(other, variable));
                Recipe::System(members)
            }
        }
    }

    /// Whether `other` is an unknown in the system of `variable`.
    fn is_unknown(self, other: usize, variable: usize) -> bool {
        self.solver.equations().recursion.are_mutual(other, variable) && self.solver.tested(other).is_none()
    }

    fn ingredients(self, recipe: &Recipe<'_>) -> Vec<Symbol> {
        match recipe {
            Recipe::Table(table) => {
                let steps = (0..table.states()).flat_map(|state| table.steps(state));
                steps.map(|(letter, _)| Symbol::Letter(letter)).collect()
            }
            Recipe::Repeat(counted) => vec![counted.body],
            Recipe::System(members) => {
                let bodies =
                    members.iter().flat_map(|&member| self.solver.equations().cfg.productions(member));
                let is_given =
                    |symbol: &Symbol| symbol.variable().is_none_or(|used| !self.is_unknown(used, members[0]));
                bodies.flat_map(|body| body.iter().copied()).filter(is_given).collect()
            }
        }
    }
}

impl Patterns {
    /// Of a variable that was found regular, and whose letters are all characters. `None` if it is too large.
    pub fn of(
        &mut self,
        root: usize,
        sources: Sources<'_>,
        budget: &Budget,
    ) -> Result<Option<Pattern>, Exhausted> {
        let mut pending = vec![Symbol::Variable(root)];
        while let Some(symbol) = pending.pop() {
            let expression = match symbol {
                _ if self.known.contains_key(&symbol) => continue,
                Symbol::Letter(letter) => self.expressions.set(sources.letters[letter].characters()),
                Symbol::Variable(variable) => {
                    let recipe = sources.recipe(variable);
                    let mut missing = sources.ingredients(&recipe);
                    budget.spend(64 * (1 + missing.len()))?;
                    missing.retain(|needed| !self.known.contains_key(needed));
                    if !missing.is_empty() {
                        pending.extend([symbol].into_iter().chain(missing));
                        continue;
                    }
                    self.cook(recipe, sources, budget)?
                }
            };
            self.known.insert(symbol, expression);
        }
        let whole = self.known[&Symbol::Variable(root)];
        let spelt = |dialect| spelling::whole(&self.expressions, whole, dialect);
        Ok((whole != Expression::TOO_LARGE).then(|| Pattern {
            portable: spelt(Dialect::Portable),
            javascript: spelt(Dialect::JavaScript),
            pcre: spelt(Dialect::Pcre),
        }))
    }

    fn cook(
        &mut self,
        recipe: Recipe<'_>,
        sources: Sources<'_>,
        budget: &Budget,
    ) -> Result<Expression, Exhausted> {
        let graph = match recipe {
            Recipe::Repeat(Counted { body, least, most }) => {
                return Ok(self.expressions.repeat(self.known[&body], least, most));
            }
            Recipe::Table(table) if table.states() > MOST_CHARACTERS => return Ok(Expression::TOO_LARGE),
            Recipe::Table(table) => self.graph_of_table(table),
            Recipe::System(members) => self.graph_of_system(&members, sources),
        };
        Ok(graph.paths(&mut self.expressions, budget)?.unwrap_or(Expression::TOO_LARGE))
    }

    fn graph_of_table(&self, table: &MinimalDfa) -> Graph<Expression> {
        let mut graph = Graph::new();
        graph.add(START, 0, Expression::EMPTY_WORD);
        for state in 0..table.states() {
            table
                .steps(state)
                .for_each(|(letter, to)| graph.add(state, to, self.known[&Symbol::Letter(letter)]));
            if table.is_final(state) {
                graph.add(state, END, Expression::EMPTY_WORD);
            }
        }
        graph
    }

    /// A node means that a word of its variable has been read if the system is left-linear, and else that
    /// one is still to be read.
    fn graph_of_system(&mut self, members: &[usize], sources: Sources<'_>) -> Graph<Expression> {
        let Equations { cfg, recursion, .. } = sources.solver.equations();
        let root = members[0];
        let mut graph = Graph::new();
        let is_left_linear = recursion.is_left_recursive(root);
        let unknown = |symbol: &Symbol| symbol.variable().filter(|&used| sources.is_unknown(used, root));
        match is_left_linear {
            true => graph.add(root, END, Expression::EMPTY_WORD),
            false => graph.add(START, root, Expression::EMPTY_WORD),
        }
        for &member in members {
            for body in cfg.productions(member) {
                let given = Body::of(body.iter().copied().filter(|symbol| unknown(symbol).is_none()));
                let label = given.iter().fold(Expression::EMPTY_WORD, |before, next| {
                    self.expressions.then(before, self.known[next])
                });
                let other = body.iter().find_map(unknown);
                match is_left_linear {
                    true => graph.add(other.unwrap_or(START), member, label),
                    false => graph.add(member, other.unwrap_or(END), label),
                }
            }
        }
        graph
    }
}
