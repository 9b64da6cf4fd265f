//! How often each letter occurs in the words of a grammar.
//!
//! If the order of letters is ignored, `S -> aSb | c` is the equation S = (a + b + S) ∪ c between sets of vectors, and its
//! least solution is c plus any number of (a + b). A recursion in which a production has two unknowns is solved in rounds.
//! Each round takes what is known for one of the two, and they end when no production adds anything.

use std::collections::BTreeMap;

use pds_core::{Budget, Exhausted};

use super::digits;
use super::semilinear::Semilinear;
use crate::compare::regular::first_outside;
use crate::regularity::general::cfg::{Cfg, Symbol};

/// One unknown as a union: of a known set, and of some unknowns to each of which a known set is added.
#[derive(Default)]
struct Equation {
    known: Semilinear,
    unknowns: BTreeMap<usize, Semilinear>,
}

/// The counts of the letters in each word of the start variable.
pub(super) fn of(cfg: &Cfg, letters: usize, budget: &Budget) -> Result<Semilinear, Exhausted> {
    let components = cfg.components(|_| true, budget)?;
    let mut sets = vec![Semilinear::default(); cfg.variables()];
    for component in 0..components.count() {
        let is_member = |variable: usize| components.of(variable) == component;
        let mut bodies = components.members(component).flat_map(|member| cfg.productions(member));
        let needs_rounds = bodies.any(|body| body.variables().filter(|&used| is_member(used)).count() > 1);
        loop {
            let mut equations = BTreeMap::new();
            let mut is_solved = needs_rounds;
            for member in components.members(component) {
                let mut equation = Equation::default();
                for body in cfg.productions(member) {
                    equation.known.unite(sum(body, &sets, letters, budget)?, budget)?;
                }
                for edge in cfg.edges_from(member).filter(|edge| is_member(edge.to)) {
                    let beside = sum(edge.sibling().as_slice(), &sets, letters, budget)?;
                    if !beside.parts.is_empty() {
                        equation.unknowns.entry(edge.to).or_default().unite(beside, budget)?;
                    }
                }
                is_solved = is_solved && is_within(&equation.known, &sets[member], budget)?;
                equations.insert(member, equation);
            }
            if !is_solved {
                solve(equations, &mut sets, budget)?;
            }
            if is_solved || !needs_rounds {
                break;
            }
        }
    }
    Ok(sets.swap_remove(Cfg::START))
}

fn sum(
    symbols: &[Symbol],
    sets: &[Semilinear],
    letters: usize,
    budget: &Budget,
) -> Result<Semilinear, Exhausted> {
    let count = |letter| symbols.iter().filter(|&&symbol| symbol == Symbol::Letter(letter)).count() as u64;
    let of_letters = Semilinear::only((0..letters).map(count).collect());
    symbols
        .iter()
        .filter_map(|symbol| symbol.variable())
        .try_fold(of_letters, |sum, used| sum.plus(&sets[used], budget))
}

fn is_within(inner: &Semilinear, outer: &Semilinear, budget: &Budget) -> Result<bool, Exhausted> {
    budget.spend(16 * inner.parts.len() * outer.parts.len())?;
    if outer.covers(inner) || outer.parts.is_empty() {
        return Ok(outer.covers(inner));
    }
    Ok(first_outside(&digits::table(inner, budget)?, &mut &digits::table(outer, budget)?, budget)?.is_none())
}

/// Takes one unknown after the other out of the equations that are left, and then works backwards.
fn solve(
    mut equations: BTreeMap<usize, Equation>,
    sets: &mut [Semilinear],
    budget: &Budget,
) -> Result<(), Exhausted> {
    let mut eliminated = Vec::new();
    while let Some((variable, mut own)) = equations.pop_last() {
        if let Some(round) = own.unknowns.remove(&variable) {
            for set in own.unknowns.values_mut().chain([&mut own.known]) {
                *set = round.repeated_after(set, budget)?;
            }
        }
        budget.spend(4 * equations.len())?;
        for other in equations.values_mut() {
            let Some(added) = other.unknowns.remove(&variable) else { continue };
            other.known.unite(added.plus(&own.known, budget)?, budget)?;
            for (&unknown, set) in &own.unknowns {
                other.unknowns.entry(unknown).or_default().unite(added.plus(set, budget)?, budget)?;
            }
        }
        eliminated.push((variable, own));
    }
    for (variable, Equation { mut known, unknowns }) in eliminated.into_iter().rev() {
        for (unknown, added) in unknowns {
            known.unite(added.plus(&sets[unknown], budget)?, budget)?;
        }
        sets[variable] = known;
    }
    Ok(())
}
