//! The searches that compare two roots, and their turns.

use pds_core::{Budget, Exhausted};
use pds_quotient::{Cause, Stopped};
use pds_summaries::internal::TermRules;

use pds_verify::version2::Evidence;

use super::basis::BasisSearches;
use super::evidence;
use super::formula::{Attack, Attacker, Formula};
use super::splits::Splits;
use crate::equivalence::game::{CallDepths, Game, Horizon, OnTerms, Positions, View};
use crate::equivalence::side::Side;
use crate::tuning::equiv::{FIRST_ALLOWANCE, LAST_ALLOWANCE, REFINEMENT_SHARE};
use crate::turns::allowances;

#[derive(Clone, Copy)]
pub(super) enum Wanted<'a> {
    LeastDepth,
    /// Any formula will do, and one of the least depth is sought only while that is cheap. The function
    /// checks a formula independently, and says whether it is right.
    AnyFormula(&'a dyn Fn(&Formula) -> Result<bool, Exhausted>),
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Depth {
    Least,
    PerhapsMore,
}

pub(super) enum Found {
    /// The evidence is `None` if it would be costly to make and nobody asked for it.
    Equivalent(Option<Evidence>),
    /// This evidence is about the system with sorted rules.
    BasisWhenSorted(Evidence),
    Different(Formula, Depth),
    /// A search has told the roots apart, but a limit was reached before its formula was built and checked.
    DifferentWithoutFormula(Stopped),
}

/// Lets the searches take turns until one has an answer. `sorted` is the same system with its rules in
/// another order, in which a basis is sought too.
pub(super) fn compare<'a>(
    rules: &'a TermRules<'a>,
    sorted: Option<&'a TermRules<'a>>,
    wanted: Wanted<'_>,
    needs_evidence: bool,
    budget: &Budget,
) -> Result<Found, Stopped> {
    let mut searches = Searches::new(rules, sorted, needs_evidence);
    // A formula that will do if no shallower one is found.
    let mut fallback = None;
    for allowance in allowances(FIRST_ALLOWANCE) {
        if allowance > LAST_ALLOWANCE && fallback.is_some() {
            break;
        }
        match searches
            .take_turns(allowance, budget)
            .map_err(Cause::from)
            .and_then(|found| confirmed(found, wanted))
        {
            Ok(None) => {}
            Ok(Some(found @ Found::Different(_, Depth::PerhapsMore))) => {
                fallback = matches!(wanted, Wanted::AnyFormula(_)).then_some(found);
            }
            Ok(Some(found)) => return Ok(found),
            Err(Cause::Exhausted(limit)) => return fallback.map_or_else(|| searches.stopped(limit), Ok),
            Err(bug) => return Err(bug.into()),
        }
    }
    Ok(fallback.expect("the loop ends only with one"))
}

fn confirmed(found: Option<Found>, wanted: Wanted<'_>) -> Result<Option<Found>, Cause> {
    if let (Some(Found::Different(formula, _)), Wanted::AnyFormula(is_right)) = (&found, wanted)
        && !is_right(formula)?
    {
        tracing::error!("a formula does not separate the systems that it was made for");
        return Err(Cause::Bug);
    }
    Ok(found)
}

struct Searches<'a> {
    rules: &'a TermRules<'a>,
    needs_evidence: bool,
    bases: BasisSearches<'a>,
    bases_when_sorted: Option<BasisSearches<'a>>,
    splits: Splits<'a>,
    /// The game without a horizon. It is dropped once it has given its formula, since it has nothing more to
    /// find.
    open_game: Option<Game<OnTerms<'a>>>,
    deepening: Game<OnTerms<'a>>,
    horizon: Horizon,
    has_lost_a_game: bool,
}

impl<'a> Searches<'a> {
    fn new(rules: &'a TermRules<'a>, sorted: Option<&'a TermRules<'a>>, needs_evidence: bool) -> Self {
        let heights = CallDepths::new(rules);
        let game = || Game::new(OnTerms::new(rules, heights.clone()));
        Self {
            rules,
            needs_evidence,
            bases: BasisSearches::new(rules),
            bases_when_sorted: sorted.map(BasisSearches::new),
            splits: Splits::new(rules),
            open_game: Some(game()),
            deepening: game(),
            horizon: Horizon::ONE_MOVE,
            has_lost_a_game: false,
        }
    }

    /// Says what is certain when a limit has been reached.
    fn stopped(&self, limit: Exhausted) -> Result<Found, Stopped> {
        let stopped = self.splits.stopped(limit);
        if self.has_lost_a_game || self.splits.have_parted() {
            Ok(Found::DifferentWithoutFormula(stopped))
        } else {
            Err(stopped)
        }
    }

    fn take_turns(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Found>, Exhausted> {
        if let Some(basis) = self.bases.take_turn(allowance, budget)? {
            return Ok(Some(Found::Equivalent(Some(Evidence::Basis(basis)))));
        } else if let Some(bases) = &mut self.bases_when_sorted
            && let Some(basis) = bases.take_turn(allowance / REFINEMENT_SHARE, budget)?
        {
            return Ok(Some(Found::BasisWhenSorted(Evidence::Basis(basis))));
        } else if let Some(found) = self.refine(allowance, budget)? {
            return Ok(Some(found));
        } else if let Some(found) = self.play(allowance / REFINEMENT_SHARE, budget)? {
            return Ok(Some(found));
        }
        self.deepen(allowance / REFINEMENT_SHARE, budget)
    }

    fn refine(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Found>, Exhausted> {
        let Some(have_parted) = budget.attempt(allowance, || self.splits.refine(budget))? else {
            return Ok(None);
        };
        Ok(Some(if have_parted {
            Found::Different(self.splits.formula(budget)?, Depth::Least)
        } else {
            let splits = std::mem::replace(&mut self.splits, Splits::new(self.rules));
            Found::Equivalent(self.needs_evidence.then(|| splits.into_evidence()))
        }))
    }

    fn play(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Found>, Exhausted> {
        let Some(game) = &mut self.open_game else { return Ok(None) };
        let (left, right) = roots(game, Horizon::ENDLESS);
        let Some(is_won) = budget.attempt(allowance, || game.play(left, right, budget))? else {
            return Ok(None);
        };
        if is_won {
            let basis = self
                .needs_evidence
                .then(|| evidence::of_win_on_terms(self.rules, game, (left, right), budget));
            return Ok(Some(Found::Equivalent(basis.transpose()?)));
        }
        self.has_lost_a_game = true;
        let formula = Formula::build(game, (left, right), self.rules.system().automaton(), budget)?;
        self.open_game = None;
        Ok(Some(Found::Different(formula, Depth::PerhapsMore)))
    }

    fn deepen(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Found>, Exhausted> {
        let lost = budget.attempt(allowance, || {
            loop {
                budget.spend(self.rules.root_program().cost())?;
                let (left, right) = roots(&mut self.deepening, self.horizon);
                if !self.deepening.play(left, right, budget)? {
                    return Ok((left, right));
                }
                self.horizon = self.horizon.further();
            }
        })?;
        let Some(pair) = lost else { return Ok(None) };
        self.has_lost_a_game = true;
        let formula = Formula::build(&mut self.deepening, pair, self.rules.system().automaton(), budget)?;
        Ok(Some(Found::Different(formula, Depth::Least)))
    }
}

fn roots(game: &mut Game<OnTerms<'_>>, horizon: Horizon) -> (View, View) {
    let roots = game.positions.roots();
    (View { term: roots[0], horizon }, View { term: roots[1], horizon })
}

impl<P: Positions> Attacker for Game<P> {
    type Position = P::Position;
    type Key = (P::Position, P::Position);

    fn key(&self, pair: Self::Key) -> Self::Key {
        pair
    }

    fn attack(&mut self, (left, right): Self::Key) -> Attack<P::Position> {
        let (side, (action, target)) = self.winning_attack(left, right);
        let mut moves = Vec::new();
        self.positions.moves(if side == Side::Left { right } else { left }, &mut moves);
        let answers = moves.into_iter().filter(|&(other, _)| other == action).map(|(_, answer)| answer);
        Attack { side, action, target, answers: answers.collect() }
    }
}

#[cfg(test)]
mod tests {
    use pds_core::System;

    use super::*;

    #[test]
    fn a_formula_that_fails_its_check_is_a_bug_and_no_limit() {
        let [left, right] = ["init p A\np A -a-> p", "init p A"].map(|text| text.parse::<System>().unwrap());
        let budget = Budget::default();
        let crate::equivalence::equiv::join::Joined { system, roots, .. } =
            crate::equivalence::equiv::join::join(&left, &right, &budget).unwrap();
        let rules = TermRules::from_roots(&system, roots, &budget).unwrap();
        let stopped =
            compare(&rules, None, Wanted::AnyFormula(&|_| Ok(false)), false, &budget).err().unwrap();
        assert_eq!(stopped.cause(), Cause::Bug);
    }
}
