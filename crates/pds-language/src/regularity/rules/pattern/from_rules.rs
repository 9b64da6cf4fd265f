//! Expressions that follow the rules. They are short, but as ambiguous as the grammar is.
//!
//! So one that a backtracking engine could be slow on is mended from the leaves up: the smallest part that is slow is
//! taken from its DFA, and then the next, until the whole is safe.

use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Expression, Expressions, MOST_CHARACTERS};
use super::{Backtracking, Pattern, SlowWord, ambiguity, from_dfa};
use crate::patterns::elimination::{END, Graph, START};
use crate::regularity::general::cfg::{Body, Symbol};
use crate::regularity::general::linear::Equations;
use crate::regularity::general::solver::Solver;
use crate::regularity::general::table::MinimalDfa;
use crate::regularity::rules::alphabet::Letter;
use crate::regularity::rules::lower::{Counted, Origin, Role};

/// The work for one test of ambiguity. An expression that needs more counts as slow.
const TEST_WORK: u64 = 1 << 23;
/// The work for mending all parts of one rule. After that, only the DFA of the whole is tried.
const MENDING_WORK: u64 = 1 << 27;
/// A safe expression is compared with that of its DFA only if this has at most so many states.
const FEW_STATES: usize = 48;

/// The expressions of the variables that were needed so far.
#[derive(Clone, Debug, Default)]
pub(in crate::regularity::rules) struct Patterns {
    expressions: Expressions,
    /// By each symbol, and by whether its slow parts have been mended.
    known: FxHashMap<(Symbol, bool), Expression>,
    of_dfa: FxHashMap<usize, Expression>,
    verdicts: FxHashMap<Expression, (Backtracking, Option<SlowWord>)>,
}

/// What patterns are made from.
#[derive(Clone, Copy)]
struct Sources<'a> {
    solver: &'a Solver,
    origins: &'a [Origin],
    letters: &'a [Letter],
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
            Recipe::Table(_) => Vec::new(),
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
        solver: &mut Solver,
        origins: &[Origin],
        letters: &[Letter],
        budget: &Budget,
    ) -> Result<Option<Pattern>, Exhausted> {
        let mut best = self.expression(root, false, solver, origins, letters, budget)?;
        let is_safe = self.is_safe(best, budget)?;
        let of_dfa = self.of_dfa(
            root,
            if is_safe { FEW_STATES } else { from_dfa::MOST_STATES },
            solver,
            letters,
            budget,
        )?;
        // Mending is the costly step, and it seldom halves the length.
        if !is_safe
            && self.expressions.characters(of_dfa)
                > self.expressions.characters(best).min(MOST_CHARACTERS) / 2
        {
            let mend = || self.expression(root, true, solver, origins, letters, budget);
            let mended = budget.attempt(MENDING_WORK, mend)?.unwrap_or(Expression::TOO_LARGE);
            if self.is_safe(mended, budget)? || best == Expression::TOO_LARGE {
                best = mended;
            }
        }
        if !self.is_safe(best, budget)? && of_dfa != Expression::TOO_LARGE {
            best = of_dfa;
        }
        if self.expressions.characters(of_dfa) < self.expressions.characters(best) {
            best = of_dfa;
        }
        if best == Expression::TOO_LARGE {
            return Ok(None);
        }
        let (backtracking, slow_word) = self.verdict(best, budget)?.clone();
        Ok(Some(Pattern::new(&self.expressions, best, backtracking, slow_word)))
    }

    fn verdict(
        &mut self,
        expression: Expression,
        budget: &Budget,
    ) -> Result<&(Backtracking, Option<SlowWord>), Exhausted> {
        if !self.verdicts.contains_key(&expression) {
            let found =
                budget.attempt(TEST_WORK, || ambiguity::analyse(&self.expressions, expression, budget))?;
            self.verdicts.insert(expression, found.unwrap_or((Backtracking::Exponential, None)));
        }
        Ok(&self.verdicts[&expression])
    }

    fn is_safe(&mut self, expression: Expression, budget: &Budget) -> Result<bool, Exhausted> {
        if expression == Expression::TOO_LARGE || self.has_part_known_to_be_slow(expression, budget)? {
            return Ok(false);
        }
        Ok(self.verdict(expression, budget)?.0 == Backtracking::Linear)
    }

    /// An expression that contains a slow part is slow too, as `x(?:a|aa)*y` is. Looking for such a part is much cheaper than
    /// the test for ambiguity: it visits a shared part once, and that test works on every copy of it.
    fn has_part_known_to_be_slow(&self, whole: Expression, budget: &Budget) -> Result<bool, Exhausted> {
        let mut seen = FxHashSet::default();
        let mut pending = vec![whole];
        while let Some(expression) = pending.pop() {
            budget.spend(4)?;
            match self.verdicts.get(&expression) {
                Some((Backtracking::Linear, _)) => {}
                Some(_) => return Ok(true),
                None => {
                    let parts = self.expressions.part(expression).children().iter();
                    pending.extend(
                        parts.filter(|&&part| !self.expressions.has_few_routes(part) && seen.insert(part)),
                    );
                }
            }
        }
        Ok(false)
    }

    fn of_dfa(
        &mut self,
        variable: usize,
        most_states: usize,
        solver: &mut Solver,
        letters: &[Letter],
        budget: &Budget,
    ) -> Result<Expression, Exhausted> {
        let Some(table) = solver
            .small_table(variable, from_dfa::MOST_STATES, budget)?
            .filter(|table| table.states() <= most_states)
        else {
            return Ok(Expression::TOO_LARGE);
        };
        if !self.of_dfa.contains_key(&variable) {
            let characters = |letter: usize| letters[letter].characters();
            let expression = from_dfa::expression(&table, &characters, &mut self.expressions, budget)?;
            self.verdicts.insert(expression, (Backtracking::Linear, None));
            self.of_dfa.insert(variable, expression);
        }
        Ok(self.of_dfa[&variable])
    }

    fn expression(
        &mut self,
        root: usize,
        mends: bool,
        solver: &mut Solver,
        origins: &[Origin],
        letters: &[Letter],
        budget: &Budget,
    ) -> Result<Expression, Exhausted> {
        let mut pending = vec![Symbol::Variable(root)];
        while let Some(symbol) = pending.pop() {
            let sources = Sources { solver, origins, letters };
            let expression = match symbol {
                _ if self.known.contains_key(&(symbol, mends)) => continue,
                Symbol::Letter(letter) => self.expressions.set(letters[letter].characters()),
                Symbol::Variable(variable) => {
                    let recipe = sources.recipe(variable);
                    let mut missing = sources.ingredients(&recipe);
                    budget.spend(64 * (1 + missing.len()))?;
                    missing.retain(|&needed| !self.known.contains_key(&(needed, mends)));
                    if !missing.is_empty() {
                        pending.extend([symbol].into_iter().chain(missing));
                        continue;
                    }
                    let cooked = self.cook(recipe, mends, sources, budget)?;
                    let is_whole = matches!(origins[variable].role, Role::Rule | Role::Repeat(_));
                    if mends && is_whole && !self.is_safe(cooked, budget)? {
                        let safe = self.of_dfa(variable, from_dfa::MOST_STATES, solver, letters, budget)?;
                        if safe == Expression::TOO_LARGE { cooked } else { safe }
                    } else {
                        cooked
                    }
                }
            };
            self.known.insert((symbol, mends), expression);
        }
        Ok(self.known[&(Symbol::Variable(root), mends)])
    }

    fn cook(
        &mut self,
        recipe: Recipe<'_>,
        mends: bool,
        sources: Sources<'_>,
        budget: &Budget,
    ) -> Result<Expression, Exhausted> {
        match recipe {
            Recipe::Repeat(Counted { body, least, most }) => {
                Ok(self.expressions.repeat(self.known[&(body, mends)], least, most))
            }
            Recipe::Table(table) => {
                let characters = |letter: usize| sources.letters[letter].characters();
                let expression = from_dfa::expression(table, &characters, &mut self.expressions, budget)?;
                self.verdicts.insert(expression, (Backtracking::Linear, None));
                Ok(expression)
            }
            Recipe::System(members) => {
                let graph = self.graph_of_system(&members, mends, sources);
                Ok(graph.paths(&mut self.expressions, budget)?.unwrap_or(Expression::TOO_LARGE))
            }
        }
    }

    /// A node means that a word of its variable has been read if the system is left-linear, and else that
    /// one is still to be read.
    fn graph_of_system(&mut self, members: &[usize], mends: bool, sources: Sources<'_>) -> Graph<Expression> {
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
                    self.expressions.then(before, self.known[&(*next, mends)])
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
