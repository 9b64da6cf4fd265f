//! Two deterministic automata have the same language exactly if their residual systems are bisimilar. A grammar in
//! which the next letter always tells which production to take, an LL(1) grammar, is such an automaton too.

use fixedbitset::FixedBitSet;
use pds_core::{Acceptance, ActionId, Automaton, Budget, Configuration, Exhausted, SymbolId, System};

use super::operand::{Operand, builder_over};
use crate::is_deterministic;
use crate::regularity::deterministic::residuals;
use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::Parser;

/// A system whose behaviour shows which words this side accepts, or `None` if the side is not deterministic.
pub(super) fn residual_system(
    operand: &Operand,
    parser: &Parser,
    letters: usize,
    budget: &Budget,
) -> Result<Option<System>, Exhausted> {
    let (system, _) = match operand.automaton().filter(|(automaton, _)| is_deterministic(automaton)) {
        Some((automaton, acceptance)) => residuals::system(automaton, acceptance, budget)?,
        None if is_predictive(parser, letters, budget)? => residuals::system(
            &predictive_automaton(parser, letters, budget)?,
            Acceptance::FinalState,
            budget,
        )?,
        None => return Ok(None),
    };
    Ok(Some(system))
}

fn first_of(parser: &Parser, symbols: &[Symbol], letters: usize) -> FixedBitSet {
    let mut first = FixedBitSet::with_capacity(letters);
    for &symbol in symbols {
        match symbol {
            Symbol::Letter(letter) => first.insert(letter),
            Symbol::Variable(variable) => first.union_with(&parser.first[variable]),
        }
    }
    first
}

fn is_predictive(parser: &Parser, letters: usize, budget: &Budget) -> Result<bool, Exhausted> {
    let cfg = &parser.cfg;
    for variable in 0..cfg.variables() {
        let bodies = cfg.productions(variable);
        budget.spend(bodies.len() * (4 + letters / 16))?;
        let sizes = bodies.iter().map(|body| first_of(parser, parser.leading(body), letters).count_ones(..));
        if sizes.sum::<usize>() > parser.first[variable].count_ones(..) {
            return Ok(false);
        }
    }
    let mut follow = vec![FixedBitSet::with_capacity(letters); cfg.variables()];
    let mut pending: Vec<usize> = (0..cfg.variables()).rev().collect();
    while let Some(variable) = pending.pop() {
        for edge in cfg.edges_from(variable) {
            budget.spend(4 + letters / 16)?;
            let mut after = first_of(parser, edge.right.as_slice(), letters);
            if edge.right.is_none_or(|right| parser.is_nullable(right)) {
                after.union_with(&follow[variable]);
            }
            if !after.is_subset(&follow[edge.to]) {
                follow[edge.to].union_with(&after);
                pending.push(edge.to);
            }
        }
    }
    let is_clear = |one: usize| {
        !parser.is_nullable(Symbol::Variable(one)) || parser.first[one].is_disjoint(&follow[one])
    };
    Ok((0..cfg.variables()).all(is_clear))
}

/// Builds a deterministic automaton for an LL(1) grammar.
///
/// It reads a letter and holds it in its state. It then silently replaces the top symbol by the production
/// for that letter, until the letter itself is on top and can be popped. Each stack symbol also records
/// whether everything under it can derive the empty word. That tells whether the word read so far is
/// accepted.
fn predictive_automaton(parser: &Parser, letters: usize, budget: &Budget) -> Result<Automaton, Exhausted> {
    let cfg = &parser.cfg;
    budget.reserve(400 * (cfg.variables() + letters))?;
    let mut builder = builder_over(letters);
    let between = [builder.state("rejecting"), builder.state("accepting")];
    builder.accept(between[1]);
    let holding: Vec<_> = (0..letters).map(|letter| builder.state(&letter.to_string())).collect();
    (0..2 * (cfg.variables() + letters)).for_each(|number| _ = builder.symbol(&number.to_string()));
    let id = |symbol: Symbol, may_end: bool| {
        let number = match symbol {
            Symbol::Variable(variable) => variable,
            Symbol::Letter(letter) => cfg.variables() + letter,
        };
        SymbolId::new(2 * number + usize::from(may_end))
    };
    let symbols = (0..cfg.variables()).map(Symbol::Variable).chain((0..letters).map(Symbol::Letter));
    for (symbol, may_end) in symbols.flat_map(|symbol| [(symbol, false), (symbol, true)]) {
        let top = id(symbol, may_end);
        let mut moves: Vec<Option<Body>> = vec![parser.is_nullable(symbol).then_some(Body::Empty); letters];
        match symbol {
            Symbol::Letter(letter) => moves[letter] = Some(Body::Empty),
            Symbol::Variable(variable) => {
                for body in cfg.productions(variable) {
                    first_of(parser, parser.leading(body), letters)
                        .ones()
                        .for_each(|letter| moves[letter] = Some(*body));
                }
            }
        }
        budget.spend(letters)?;
        for (letter, body) in moves.iter().enumerate().filter_map(|(letter, body)| Some((letter, (*body)?))) {
            budget.spend(64)?;
            for state in between {
                builder.rule((state, top), Some(ActionId::new(letter)), holding[letter], &[top]);
            }
            let ends_after =
                |at: usize| may_end && body[at + 1..].iter().all(|&rest| parser.is_nullable(rest));
            let push: Vec<SymbolId> = (0..body.len()).map(|at| id(body[at], ends_after(at))).collect();
            let next =
                if symbol.variable().is_some() { holding[letter] } else { between[usize::from(may_end)] };
            builder.rule((holding[letter], top), None, next, &push);
        }
    }
    let start = Symbol::Variable(Cfg::START);
    Ok(builder.build(Configuration::new(between[usize::from(parser.is_nullable(start))], [id(start, true)])))
}
