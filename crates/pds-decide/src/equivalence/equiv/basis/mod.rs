//! The search for a basis, which proves two systems equivalent even if they are infinite.
//!
//! A basis is a finite set of pairs of terms with variables, such as `Walk $1 ≈ Loop $1`. Each move of one
//! side must have an answer on the other, and the two results must be equal by the pairs of the basis.
//!
//! The search works through a list of *goals*, which are pairs of terms that should be equivalent. Two heads
//! that meet for the first time get a pair in the basis, and its moves become new goals. That pair then
//! reduces each goal with these heads to goals about their children. When a goal fails, the choice that
//! raised it is revised, and the search starts again. It can miss a basis that exists.

mod guess;
mod terms;

use std::collections::VecDeque;

use pds_core::{Budget, Exhausted, HeadId};
use pds_summaries::internal::{TermId, TermRules};
use pds_verify::version2::Basis;
use rustc_hash::{FxHashMap, FxHashSet};

use self::guess::{Guess, Judge};
pub(super) use self::terms::subterms;
use self::terms::{OpenTerms, Pair, Substitution};
use super::evidence::{self, Answered};
use crate::tuning::basis::DEPTHS;
use crate::turns::Turn;

/// Several searches, whose judges look ahead to different depths. A deeper one is only started once the one
/// before it has had to ask its judge.
pub(super) struct BasisSearches<'a> {
    rules: &'a TermRules<'a>,
    running: Vec<Search<'a>>,
    started: usize,
    wants_deeper: bool,
}

impl<'a> BasisSearches<'a> {
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self { rules, running: Vec::new(), started: 0, wants_deeper: true }
    }

    pub fn take_turn(&mut self, allowance: u64, budget: &Budget) -> Result<Option<Basis>, Exhausted> {
        let mut index = 0;
        loop {
            if index == self.running.len() {
                let Some(&depth) = DEPTHS.get(self.started).filter(|_| self.wants_deeper) else {
                    return Ok(None);
                };
                self.running.push(Search::new(self.rules, depth));
                (self.started, self.wants_deeper) = (self.started + 1, false);
            }
            let is_deepest = index + 1 == self.running.len();
            let search = &mut self.running[index];
            let turn = budget.attempt(allowance, || search.run(budget))?;
            self.wants_deeper |= is_deepest && search.judge.was_asked;
            match turn.unwrap_or(Turn::CutShort) {
                Turn::Found(pairs) => {
                    return evidence::basis(self.rules, &search.terms.store, &pairs, budget).map(Some);
                }
                Turn::CutShort => index += 1,
                Turn::Over => _ = self.running.remove(index),
            }
        }
    }
}

/// Two heads, the lower first.
type Heads = [HeadId; 2];

/// The choice that raised a goal. That choice is revised if the goal fails.
#[derive(Clone, Copy)]
enum Owner {
    /// The goal follows from the two roots with no choice on the way. If it fails, the search gives up.
    Roots,
    Guess(Heads),
    /// This answer to a move was chosen from several that looked equally good.
    Answer(Pair),
}

#[derive(Clone, Copy)]
struct Goal {
    pair: Pair,
    owner: Owner,
}

/// The pair of the basis by which all goals with its two heads are reduced.
#[derive(Clone, Copy)]
struct Reducer {
    pair: Pair,
    is_general: bool,
}

/// The state of one attempt. It is thrown away when the search starts again.
#[derive(Default)]
struct Attempt {
    pairs: Vec<Answered>,
    reducers: FxHashMap<Heads, Reducer>,
    goals: VecDeque<Goal>,
    met: FxHashSet<Pair>,
}

struct Search<'a> {
    terms: OpenTerms<'a>,
    judge: Judge,
    /// The guess for each two heads that have met. It is `None` once it has been refuted, and then the first
    /// goal with these heads serves as their pair.
    guesses: FxHashMap<Heads, Option<Guess>>,
    failed_answers: FxHashSet<Pair>,
}

impl<'a> Search<'a> {
    fn new(rules: &'a TermRules<'a>, depth: usize) -> Self {
        Self {
            terms: OpenTerms::new(rules),
            judge: Judge::new(depth),
            guesses: <_>::default(),
            failed_answers: <_>::default(),
        }
    }

    /// Makes attempts until one succeeds or no choice is left to revise. If the budget cuts it short, the
    /// guesses and the failed answers are kept for the next turn.
    fn run(&mut self, budget: &Budget) -> Result<Turn<Vec<Answered>>, Exhausted> {
        loop {
            let mut attempt = Attempt::default();
            attempt.goals.push_back(Goal { pair: self.terms.roots(budget)?, owner: Owner::Roots });
            let started = budget.spent();
            let Some(failed) = self.next_failure(&mut attempt, u64::MAX, budget)? else {
                return Ok(Turn::Found(attempt.pairs));
            };
            match failed.owner {
                Owner::Roots => return Ok(Turn::Over),
                Owner::Answer(pair) => _ = self.failed_answers.insert(pair),
                Owner::Guess(heads) if !self.narrow(heads, failed.pair, budget)? => {
                    _ = self.guesses.insert(heads, None)
                }
                Owner::Guess(_) => {}
            }
            // Starting again will cost as much as this attempt did. So it pays to spend that much again on the goals that are
            // left, and to learn from their failures too.
            let end = 2 * budget.spent() - started;
            while let Some(Goal { pair, owner }) = self.next_failure(&mut attempt, end, budget)? {
                if let Owner::Guess(heads) = owner {
                    self.narrow(heads, pair, budget)?;
                }
            }
        }
    }

    /// Works on goals until one fails, none is left, or the counted work has come to `end`.
    fn next_failure(
        &mut self,
        attempt: &mut Attempt,
        end: u64,
        budget: &Budget,
    ) -> Result<Option<Goal>, Exhausted> {
        while let Some(goal) = attempt.goals.pop_front().filter(|_| budget.spent() < end) {
            if let Some(failed) = self.work_on(goal, attempt, budget)? {
                return Ok(Some(failed));
            }
        }
        Ok(None)
    }

    fn narrow(&mut self, heads: Heads, failed: Pair, budget: &Budget) -> Result<bool, Exhausted> {
        match self.guesses.get_mut(&heads) {
            Some(Some(guess)) => guess.learn(&mut self.terms, failed, budget),
            _ => Ok(false),
        }
    }

    /// Reduces one goal, and adds the goals that it leads to. If that shows a goal to fail, it gives that
    /// goal.
    fn work_on(
        &mut self,
        goal: Goal,
        attempt: &mut Attempt,
        budget: &Budget,
    ) -> Result<Option<Goal>, Exhausted> {
        budget.spend(32)?;
        let mut pair = goal.pair;
        pair.sort_unstable_by_key(|&term| (self.terms.store.head(term), term));
        let goal = Goal { pair, ..goal };
        if pair[0] == pair[1] || !attempt.met.insert(pair) {
            return Ok(None);
        }
        let [Some(first), Some(second)] = pair.map(|term| self.terms.head(term)) else {
            return Ok(Some(goal));
        };
        let (below, is_certain) = if first == second {
            let [left, right] = pair.map(|term| self.terms.store.children(term));
            (left.iter().zip(right).map(|(&left, &right)| [left, right]).collect(), true)
        } else if let Some(&reducer) = attempt.reducers.get(&[first, second]) {
            (self.reduce(pair, reducer.pair, budget)?, reducer.is_general)
        } else {
            let (reducer, owner) = self.first_pair(goal, [first, second], budget)?;
            attempt.reducers.insert([first, second], reducer);
            if let Some(failed) = self.add_pair(Goal { pair: reducer.pair, owner }, attempt, budget)? {
                return Ok(Some(failed));
            }
            (self.reduce(pair, reducer.pair, budget)?, reducer.is_general)
        };
        // A goal can hold although the goals that it reduces to do not. That happens where moves have rivals,
        // or where the pair is not general. If it looks so here, the goal itself becomes a pair of the basis.
        if (!is_certain || self.judge.doubts_reductions())
            && self.is_better_kept_whole(pair, &below, budget)?
        {
            return self.add_pair(goal, attempt, budget);
        }
        attempt.goals.extend(below.into_iter().map(|pair| Goal { pair, owner: goal.owner }));
        Ok(None)
    }

    fn is_better_kept_whole(
        &mut self,
        goal: Pair,
        below: &[Pair],
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for &pair in below {
            if !self.judge.finds_alike(&mut self.terms, pair, budget)? {
                return self.judge.finds_alike(&mut self.terms, goal, budget);
            }
        }
        Ok(false)
    }

    /// Gives the pair for two heads that meet for the first time, and the choice to revise if one of its
    /// moves fails.
    fn first_pair(
        &mut self,
        goal: Goal,
        heads: Heads,
        budget: &Budget,
    ) -> Result<(Reducer, Owner), Exhausted> {
        if !self.guesses.contains_key(&heads) {
            self.guesses.insert(heads, Guess::new(&mut self.terms, goal.pair, &mut self.judge, budget)?);
        }
        let Some(guess) = &self.guesses[&heads] else {
            return Ok((Reducer { pair: goal.pair, is_general: false }, goal.owner));
        };
        debug_assert_eq!(guess.heads(&self.terms), heads);
        let pair = guess.pair_for(&mut self.terms, goal.pair, budget)?;
        Ok((Reducer { pair, is_general: guess.is_general() }, Owner::Guess(heads)))
    }

    fn reduce(&mut self, goal: Pair, by: Pair, budget: &Budget) -> Result<Vec<Pair>, Exhausted> {
        let mut substitution = self.terms.matching(by, goal, budget)?;
        let patterns = self.terms.children(by);
        let targets = self.terms.children(goal);
        let below = |(pattern, target): (TermId, TermId)| {
            Ok([self.terms.apply(&mut substitution, pattern, budget)?, target])
        };
        patterns.into_iter().zip(targets).map(below).collect()
    }

    /// Adds a pair to the basis, with an answer to each move of either side. If some move has no answer, it
    /// gives the pair back as a failed goal.
    fn add_pair(
        &mut self,
        new: Goal,
        attempt: &mut Attempt,
        budget: &Budget,
    ) -> Result<Option<Goal>, Exhausted> {
        let mut moves = [self.terms.moves(new.pair[0], budget)?, self.terms.moves(new.pair[1], budget)?];
        // A head may have thousands of moves, and each should be compared only with those of its own action.
        moves.iter_mut().for_each(|moves| moves.sort_by_key(|&(action, _)| action));
        let with_action = |side: usize, action| {
            moves[side].partition_point(|step| step.0 < action)
                ..moves[side].partition_point(|step| step.0 <= action)
        };
        let mut answers = Vec::new();
        let mut answered = FxHashSet::default();
        for side in [0, 1] {
            for (index, &(action, target)) in moves[side].iter().enumerate() {
                if !answered.insert((side, action, target)) {
                    continue;
                }
                let rivals = with_action(side, action);
                let attack = (&moves[side][rivals.clone()], index - rivals.start);
                let best = self.judge.answers(
                    &mut self.terms,
                    attack,
                    &moves[1 - side][with_action(1 - side, action)],
                    &mut Substitution::default(),
                    budget,
                )?;
                let oriented = |answer: TermId| if side == 0 { [target, answer] } else { [answer, target] };
                let mut open =
                    best.iter().copied().filter(|&answer| !self.failed_answers.contains(&oriented(answer)));
                // If all answers have failed before, the last one is taken again. Its failure is then blamed
                // on the owner of the pair, so the search backtracks one choice further.
                let Some(answer) = open.next().or(best.last().copied()) else { return Ok(Some(new)) };
                let owner = if open.next().is_some() { Owner::Answer(oriented(answer)) } else { new.owner };
                answered.insert((1 - side, action, answer));
                answers.push(oriented(answer));
                attempt.goals.push_back(Goal { pair: oriented(answer), owner });
            }
        }
        attempt.pairs.push(Answered { pair: new.pair, answers });
        Ok(None)
    }
}
