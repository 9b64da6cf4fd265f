//! One side of a comparison, over the common letters.

use std::sync::{Arc, OnceLock};

use fixedbitset::FixedBitSet;
use pds_core::internal::Names;
use pds_core::{Acceptance, ActionId, Automaton, AutomatonBuilder, Budget, Exhausted, RuleId};

use super::Input;
use super::blame::Provenance;
use super::cut::NamedRules;
use super::letters::{self, CommonLetters, Numbered};
use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::Parser;
use crate::regularity::general::solver::{Finding, Solver};
use crate::regularity::general::table::MinimalDfa;
use crate::regularity::rules::lower::named_variables;
use crate::regularity::rules::{Prepared, prepare};
use crate::{Regularity, Unknown, accepting};

#[derive(Clone, Debug)]
pub(super) enum Operand {
    /// The id of each action is the number of its letter. The grammar is made only if a search reads it, since for a
    /// large program that takes longer than deciding.
    Automaton { automaton: Box<Automaton>, acceptance: Acceptance, cfg: OnceLock<Cfg> },
    /// Rule number i is variable number `first_rule` + i.
    Grammar { solver: Box<Solver>, first_rule: usize, oversize: FixedBitSet, provenance: Box<Provenance> },
}

/// What is known of whether a language is regular.
#[derive(Clone)]
pub(super) enum Shape {
    Untried,
    /// The language is regular, but its DFA has not been built yet.
    Regular,
    Table(Arc<MinimalDfa>),
    NotRegular,
    Undecided,
}

impl Operand {
    pub fn new(numbered: Numbered<'_>, letters: &CommonLetters, budget: &Budget) -> Result<Self, Exhausted> {
        match numbered.input {
            Input::Automaton(automaton, acceptance) => {
                budget.reserve(100 * automaton.size())?;
                let automaton = renumbered(automaton, &numbered.actions, letters.all.len());
                Ok(Self::Automaton { automaton: automaton.into(), acceptance, cfg: OnceLock::new() })
            }
            Input::Grammar { grammar, depth, as_prefixes } => {
                let Prepared { mut cfg, origins, oversize, lines } =
                    prepare(grammar, &numbered.classes, depth, budget)?;
                let named = named_variables(&origins);
                let provenance = Provenance::new(grammar, &cfg, origins, lines).into();
                let first_rule = if as_prefixes { cfg.variables() } else { 0 };
                if as_prefixes {
                    cfg = with_prefixes(&cfg);
                }
                let solver = Solver::new(cfg, named.into_iter(), budget)?.into();
                let oversize =
                    oversize.iter().flat_map(|&variable| [variable, first_rule + variable]).collect();
                Ok(Self::Grammar { solver, first_rule, oversize, provenance })
            }
        }
    }

    fn cfg(&self, budget: &Budget) -> Result<&Cfg, Exhausted> {
        let (automaton, acceptance, cfg) = match self {
            Self::Automaton { automaton, acceptance, cfg } => (automaton, *acceptance, cfg),
            Self::Grammar { solver, .. } => return Ok(&solver.equations().cfg),
        };
        if let Some(made) = cfg.get() {
            return Ok(made);
        }
        let made = accepting::grammar(automaton, acceptance, budget)?;
        Ok(cfg.get_or_init(|| made))
    }

    /// The letters that its rules mention.
    pub fn letters(&self, all: &CommonLetters) -> FixedBitSet {
        match self {
            Self::Automaton { automaton, .. } => {
                automaton.rules().filter_map(|rule| Some(rule.action?.index())).collect()
            }
            Self::Grammar { solver, .. } => letters::used(&solver.equations().cfg, all),
        }
    }

    pub fn root(&self, rule: Option<RuleId>) -> usize {
        match self {
            Self::Automaton { .. } => Cfg::START,
            Self::Grammar { first_rule, .. } => {
                first_rule + rule.expect("a grammar is asked about a rule").index()
            }
        }
    }

    pub fn automaton(&self) -> Option<(&Automaton, Acceptance)> {
        if let Self::Automaton { automaton, acceptance, .. } = self {
            Some((automaton, *acceptance))
        } else {
            None
        }
    }

    pub fn provenance(&self) -> Option<&Provenance> {
        if let Self::Grammar { provenance, .. } = self { Some(provenance) } else { None }
    }

    /// Finds the whole rules among these variables, and gives their places in the list. An automaton has none.
    pub fn named_rules(&self, variables: &[usize]) -> NamedRules {
        let Self::Grammar { provenance, first_rule, .. } = self else { return Vec::new() };
        // The rules from `first_rule` on are what is compared. Those before it stand inside them, and are other things.
        let name = |variable: usize| match variable.checked_sub(*first_rule) {
            Some(rule) => provenance.name(rule),
            None => provenance.name(variable).map(|name| !name),
        };
        variables.iter().enumerate().filter_map(|(place, &variable)| Some((place, name(variable)?))).collect()
    }

    /// A parser for the words of `root`. It fails if the limit on nesting would need too many copies of a rule that these
    /// use, since the language is then not the one that was asked for.
    pub fn parser(&self, root: usize, letters: &CommonLetters, budget: &Budget) -> Result<Parser, Exhausted> {
        let parser = Parser::new(self.cfg(budget)?, root, letters.all.len(), budget)?;
        let Self::Grammar { oversize, .. } = self else { return Ok(parser) };
        let is_cut_off = parser.originals.iter().any(|&variable| oversize.contains(variable));
        if is_cut_off { Err(Exhausted::TooLarge) } else { Ok(parser) }
    }

    /// Brings `shape` up to date. What has been learnt stays there if the allowance runs out.
    pub fn learn_shape(&mut self, root: usize, shape: &mut Shape, budget: &Budget) -> Result<(), Exhausted> {
        *shape = match self {
            Self::Grammar { solver, .. } => match solver.decide(root, budget)? {
                Finding::Regular => {
                    *shape = Shape::Regular;
                    Shape::Table(solver.table(root, budget)?)
                }
                Finding::NotRegular(_) => Shape::NotRegular,
                Finding::Unknown => Shape::Undecided,
            },
            Self::Automaton { automaton, acceptance, .. } => {
                match crate::regular(automaton, *acceptance, budget) {
                    Regularity::Regular(regular) => {
                        *shape = Shape::Regular;
                        Shape::Table(MinimalDfa::of_lts(regular.dfa()?.lts(), budget)?.into())
                    }
                    Regularity::NotRegular(_) => Shape::NotRegular,
                    Regularity::Unknown(Unknown::Exhausted { limit, .. }) => return Err(limit),
                    Regularity::Unknown(Unknown::Undecidable) => Shape::Undecided,
                }
            }
        };
        Ok(())
    }
}

/// A builder in which action number i is letter number i.
pub(super) fn builder_over(letters: usize) -> AutomatonBuilder {
    let mut builder = AutomatonBuilder::default();
    (0..letters).for_each(|letter| _ = builder.action(&letter.to_string()));
    builder
}

fn renumbered(automaton: &Automaton, numbers: &[usize], letters: usize) -> Automaton {
    let mut actions = Names::default();
    (0..letters).for_each(|letter| _ = actions.intern(&letter.to_string()));
    automaton.with_actions(actions, |rule| rule.action.map(|action| ActionId::new(numbers[action.index()])))
}

/// Adds, after all variables, a copy of each that derives the beginnings of its words.
fn with_prefixes(cfg: &Cfg) -> Cfg {
    let count = cfg.variables();
    let begun =
        |symbol: Symbol| symbol.variable().map_or(symbol, |variable| Symbol::Variable(count + variable));
    let mut productions: Vec<Vec<Body>> =
        (0..count).map(|variable| cfg.productions(variable).to_vec()).collect();
    for variable in 0..count {
        let bodies = cfg.productions(variable);
        let beginnings = bodies.iter().flat_map(|body| {
            (0..body.len()).map(move |last| Body::of(body[..last].iter().copied().chain([begun(body[last])])))
        });
        productions.push(beginnings.chain((!bodies.is_empty()).then_some(Body::Empty)).collect());
    }
    Cfg::new(productions)
}
