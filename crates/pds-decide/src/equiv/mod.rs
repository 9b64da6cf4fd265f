//! Whether two systems behave alike, and if not, a formula that tells them apart.
//!
//! Three searches take turns. Refinement ends if the two differ or either is finite, but must meet
//! every cell. The game can prove or refute without that. The game to a growing depth finds a
//! shallow difference where there are too many cells.

mod evaluate;
mod formula;
mod join;
mod splits;
mod trace;

use pds_core::{Budget, Configuration, Exhausted, System};
use pds_quotient::Stopped;
use pds_summaries::internal::{TermId, TermRules};

use self::formula::{Attack, Attacker};
pub use self::formula::{Formula, Subformula};
use self::splits::Splits;
use crate::game::{Game, Heights, OnTerms, Positions};

const FIRST_ALLOWANCE: u64 = 1 << 16;
/// Refinement gets this many times the work of each game.
const SHARE: u64 = 4;
/// Once the game has found a formula, a shallower one is sought up to this allowance.
const LAST_ALLOWANCE: u64 = 1 << 27;

/// Whether two systems are weakly bisimilar.
#[derive(Clone, Debug)]
pub enum Equivalence {
    /// They are.
    Equivalent,
    /// They are not.
    Different(Difference),
    /// The budget ran out. They agree for [`Stopped::level`] steps.
    Unknown(Stopped),
}

/// One of the two systems.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Side {
    /// The first.
    Left,
    /// The second.
    Right,
}

/// How two systems differ.
#[derive(Clone, Debug)]
pub struct Difference {
    formula: Formula,
    has_least_depth: bool,
    trace: Option<(Side, Vec<String>)>,
}

impl Difference {
    /// True on the left and false on the right. It has been evaluated on both.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// Whether no formula of a smaller depth tells them apart. This is known unless the systems have
    /// too many cells to refine, and differ only deep down.
    pub fn has_least_depth(&self) -> bool {
        self.has_least_depth
    }

    /// Actions that one side can read and the other cannot, if a short search found such.
    pub fn trace(&self) -> Option<(Side, &[String])> {
        self.trace.as_ref().map(|(side, actions)| (*side, &actions[..]))
    }
}

/// The paper's EqLev: the greatest k for which two configurations are related by ≈ₖ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EqLevel {
    /// They first differ at the next level.
    Finite(usize),
    /// They are weakly bisimilar.
    Omega,
}

/// Compares two systems. Actions are matched by name.
///
/// This ends if they differ or one of them is finite. Two equivalent infinite systems may use up
/// the whole budget, so it should have a limit.
///
/// ```
/// use pds_core::Budget;
/// use pds_decide::{Equivalence, equiv};
///
/// let recursive = "init p A\np A -a-> p A A".parse()?;
/// let finite = "init s Z\ns Z -a-> t Z".parse()?;
/// let Equivalence::Different(how) = equiv(&recursive, &finite, &Budget::default()) else { panic!() };
/// assert_eq!(how.formula().to_mcrl2(80).unwrap(), "<a><a>true");
/// # Ok::<(), pds_core::InputError>(())
/// ```
pub fn equiv(left: &System, right: &System, budget: &Budget) -> Equivalence {
    let separates = |formula: &Formula| Ok(formula.holds(left, budget)? && !formula.holds(right, budget)?);
    let compared = join::join(left, right, budget).map_err(Stopped::from).and_then(|(system, roots)| {
        let rules = TermRules::from_roots(&system, roots, budget)?;
        let Some((formula, has_least_depth)) = compare(&rules, &separates, LAST_ALLOWANCE, budget)? else {
            return Ok(None);
        };
        let trace = trace::find(&rules, &formula, budget);
        Ok(Some(Difference { formula, has_least_depth, trace }))
    });
    match compared {
        Ok(difference) => difference.map_or(Equivalence::Equivalent, Equivalence::Different),
        Err(stopped) => Equivalence::Unknown(stopped),
    }
}

/// The paper's EqLev for two configurations of one system. It ends when [`equiv`] does.
pub fn eq_level(
    system: &System,
    left: &Configuration,
    right: &Configuration,
    budget: &Budget,
) -> Result<EqLevel, Stopped> {
    let rules = TermRules::from_roots(system, vec![left.clone(), right.clone()], budget)?;
    let found = compare(&rules, &|_| Ok(true), u64::MAX, budget)?;
    Ok(found.map_or(EqLevel::Omega, |(formula, _)| EqLevel::Finite(formula.depth() - 1)))
}

enum Turn {
    Undecided,
    Equivalent,
    /// A formula, and whether its depth is the least.
    Different(Formula, bool),
}

/// `None` if the two roots are bisimilar. Only a formula that `confirm` accepts is given out. One of
/// the least depth is sought up to the allowance `patience`; at `u64::MAX` no other will do.
fn compare(
    rules: &TermRules<'_>,
    confirm: &dyn Fn(&Formula) -> Result<bool, Exhausted>,
    patience: u64,
    budget: &Budget,
) -> Result<Option<(Formula, bool)>, Stopped> {
    let heights = Heights::new(rules);
    let game = || Game::new(OnTerms::new(rules, heights.clone()), 0);
    let mut searches =
        Searches { splits: Splits::new(rules), open_game: Some(game()), deepening: game(), depth: 1 };
    let (mut allowance, mut fallback) = (FIRST_ALLOWANCE, None);
    while fallback.is_none() || allowance <= patience {
        let turn = searches.take_turns(rules, allowance, budget).and_then(|turn| match &turn {
            Turn::Different(formula, _) if !confirm(formula)? => {
                tracing::error!("a formula does not separate the systems that it was made for");
                Err(Exhausted::Work)
            }
            _ => Ok(turn),
        });
        match turn {
            Ok(Turn::Undecided) => allowance = allowance.saturating_mul(2),
            Ok(Turn::Equivalent) => return Ok(None),
            Ok(Turn::Different(formula, true)) => return Ok(Some((formula, true))),
            Ok(Turn::Different(formula, false)) => fallback = Some((formula, false)),
            Err(_) if fallback.is_some() && patience < u64::MAX => break,
            Err(limit) => return Err(searches.splits.stopped(limit)),
        }
    }
    Ok(fallback)
}

struct Searches<'a> {
    splits: Splits<'a>,
    /// Dropped once it has given its formula.
    open_game: Option<Game<OnTerms<'a>>>,
    deepening: Game<OnTerms<'a>>,
    depth: u32,
}

impl Searches<'_> {
    fn take_turns(
        &mut self,
        rules: &TermRules<'_>,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Turn, Exhausted> {
        let automaton = rules.system().automaton();
        let roots = |game: &mut Game<OnTerms<'_>>, depth: u32| {
            let roots = game.positions.roots();
            ((roots[0], depth), (roots[1], depth))
        };
        match budget.attempt(allowance, || self.splits.refine(budget))? {
            Some(true) => return Ok(Turn::Different(self.splits.formula(budget)?, true)),
            Some(false) => return Ok(Turn::Equivalent),
            None => {}
        }
        if let Some(game) = &mut self.open_game {
            let pair = roots(game, OnTerms::FOR_EVER);
            match budget.attempt(allowance / SHARE, || game.play(pair.0, pair.1, budget))? {
                Some(true) => return Ok(Turn::Equivalent),
                Some(false) => {
                    let formula = Formula::build(game, pair, automaton, budget)?;
                    self.open_game = None;
                    return Ok(Turn::Different(formula, false));
                }
                None => {}
            }
        }
        let lost = budget.attempt(allowance / SHARE, || {
            loop {
                budget.spend(rules.root_program().cost())?;
                let pair = roots(&mut self.deepening, self.depth);
                if !self.deepening.play(pair.0, pair.1, budget)? {
                    return Ok(pair);
                }
                self.depth = (self.depth + 1).min(OnTerms::FOR_EVER - 1);
            }
        })?;
        let Some(pair) = lost else { return Ok(Turn::Undecided) };
        Ok(Turn::Different(Formula::build(&mut self.deepening, pair, automaton, budget)?, true))
    }
}

impl Attacker for Game<OnTerms<'_>> {
    type Position = (TermId, u32);
    type Key = (Self::Position, Self::Position);

    fn key(&self, pair: Self::Key) -> Self::Key {
        pair
    }

    fn attack(&mut self, (left, right): Self::Key) -> Attack<Self::Position> {
        let (by_left, (action, target)) = self.winning_attack(left, right);
        let mut answers = Vec::new();
        self.positions.moves(if by_left { right } else { left }, &mut answers);
        let answers =
            answers.into_iter().filter(|answer| answer.0 == action).map(|answer| answer.1).collect();
        Attack { by_left, action, target, answers }
    }
}
