//! The search for a basis: finitely many pairs of terms with variables, whose moves match up to the basis.
//!
//! It works through a list of goals. Two heads that meet for the first time get a pair, whose moves are
//! new goals, and the pair reduces each goal with these heads to goals below them. When a goal fails, the
//! choice that raised it is revised, and the search starts again. It is not complete.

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

/// Searches that judge answers to different depths. A deeper one starts once the one before needed its judge.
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

/// What is revised if a goal fails.
#[derive(Clone, Copy)]
enum Owner {
    /// Nothing was chosen, so the search gives up.
    Roots,
    Guess(Heads),
    /// An answer that has rivals which look just as good.
    Answer(Pair),
}

#[derive(Clone, Copy)]
struct Goal {
    pair: Pair,
    owner: Owner,
}

/// The pair by which goals with its heads are reduced.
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
    /// `None` once the guess has been refuted. The first goal with these heads is then their pair.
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

    /// What it has learnt stays when the budget cuts it short.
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

    /// Gives the goal that fails, if one does.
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
        // With choices, or with a special pair, a goal can hold although what it reduces to does not.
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

    /// The pair for two heads that meet for the first time, and the owner of its moves.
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

    /// Answers each move of either side. Gives the pair back if one has no answer.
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
                // The last answer stands even if it has failed, so that its failure goes to the owner of the pair.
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
