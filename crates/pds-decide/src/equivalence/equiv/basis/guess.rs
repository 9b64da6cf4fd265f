//! Guesses the pair that the basis needs for two heads.
//!
//! For heads `A` and `B`, the guess starts as `A $1 ≈ B $2`. If playing it out shows that `$1` must behave as
//! `C $2` does, it becomes `A C $2 ≈ B $2`. So it is always the most general pair that the equations met so
//! far allow.

use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::{Step, TermId};
use rustc_hash::FxHashSet;

use super::terms::{OpenTerms, Pair, Substitution};
use crate::tuning::basis::{DEPTHS, LONGEST_RUN};

#[derive(Clone)]
pub(super) struct Guess {
    pair: Pair,
    /// Each variable that has been bound, with its value, in the order of binding. A goal that was raised
    /// earlier may still mention such a variable, so these are applied to it first.
    bindings: Vec<(TermId, TermId)>,
    /// The variables that may still be bound.
    free: FxHashSet<TermId>,
    /// The variables that are replaced by the goal's own children, so that the pair is no longer general.
    ///
    /// This is for an equation such as `$1 ≈ M $1`, which no finite term solves by its shape. The goal's
    /// child may solve it all the same: an endless loop of `m` behaves the same with one more `m` in front.
    pinned: Vec<TermId>,
}

impl Guess {
    /// Makes the first guess. It gives both heads distinct variables, and then plays the shortest run to each
    /// exit, the nearest exit first, to learn what that variable must be. It gives `None` if the other side
    /// cannot answer such a run.
    pub fn new(
        terms: &mut OpenTerms<'_>,
        goal: Pair,
        judge: &mut Judge,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let rules = terms.rules;
        let system = terms.rules.system();
        let runs = rules.shortest_runs(budget)?;
        let mut guess =
            Self { pair: goal, bindings: Vec::new(), free: FxHashSet::default(), pinned: Vec::new() };
        let mut exits = Vec::new();
        for (side, head) in goal.map(|term| terms.store.head(term)).into_iter().enumerate() {
            let variables: Vec<TermId> = rules.exits(head).iter().map(|_| terms.fresh_variable()).collect();
            guess.pair[side] = terms.intern(head, &variables)?;
            guess.free.extend(&variables);
            let pops = runs.pops(pds_core::Fate::Reads(head)).zip(variables);
            exits.extend(pops.map(|((exit, length), variable)| (length, side, head, exit, variable)));
        }
        exits.sort_unstable();
        let mut instance = terms.matching(guess.pair, goal, budget)?;
        for (_, side, head, exit, variable) in exits {
            if !guess.free.contains(&variable) {
                continue;
            }
            let (state, top) = system.head(head);
            let Some(run) = runs.shortest_run(system, (state, &[top]), exit, LONGEST_RUN, budget)? else {
                continue;
            };
            // The other side may come to one of its variables before the run has ended. Once that variable is
            // bound, the run can be played further, so it is played again.
            while guess.free.contains(&variable) {
                let start = [guess.pair[side], guess.pair[1 - side]];
                let Some(end) = play(terms, start, &run, (judge, &mut instance), budget)? else {
                    return Ok(None);
                };
                if !guess.learn(terms, end, budget)? {
                    break;
                }
            }
        }
        Ok(Some(guess))
    }

    pub fn heads(&self, terms: &OpenTerms<'_>) -> [HeadId; 2] {
        self.pair.map(|term| terms.store.head(term))
    }

    pub fn is_general(&self) -> bool {
        self.pinned.is_empty()
    }

    /// The pair to put into the basis, for a goal with its heads in the same order.
    pub fn pair_for(
        &self,
        terms: &mut OpenTerms<'_>,
        goal: Pair,
        budget: &Budget,
    ) -> Result<Pair, Exhausted> {
        if self.is_general() {
            return Ok(self.pair);
        }
        let mut instance = terms.matching(self.pair, goal, budget)?;
        instance.retain(|variable, _| self.pinned.contains(variable));
        terms.apply_to_pair(&mut instance, self.pair, budget)
    }

    /// Narrows the guess so that an equation between a free variable and a term can hold. Says whether it did.
    pub fn learn(
        &mut self,
        terms: &mut OpenTerms<'_>,
        mut equation: Pair,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        for &binding in &self.bindings {
            equation = terms.apply_to_pair(&mut Substitution::from_iter([binding]), equation, budget)?;
        }
        let [left, right] = equation;
        let (variable, value) = if self.free.contains(&right) { (right, left) } else { (left, right) };
        if variable == value || !self.free.contains(&variable) {
            return Ok(false);
        }
        let inside = terms.variables(value, budget)?;
        if inside.iter().all(|other| *other != variable && self.free.contains(other)) {
            self.pair =
                terms.apply_to_pair(&mut Substitution::from_iter([(variable, value)]), self.pair, budget)?;
            self.free.remove(&variable);
            self.bindings.push((variable, value));
        } else {
            self.pinned.extend(inside.into_iter().chain([variable]).filter(|one| self.free.remove(one)));
        }
        Ok(true)
    }
}

/// Plays `run` on the first term and answers on the second, until either is a variable.
fn play(
    terms: &mut OpenTerms<'_>,
    [mut attacker, mut defender]: Pair,
    run: &[Step],
    (judge, instance): (&mut Judge, &mut Substitution),
    budget: &Budget,
) -> Result<Option<Pair>, Exhausted> {
    for step in run {
        if terms.is_variable(defender) {
            break;
        }
        let attacks = terms.moves(attacker, budget)?;
        let answers = terms.moves(defender, budget)?;
        let best = judge.answers(terms, (&attacks, step.index as usize), &answers, instance, budget)?;
        let Some(&answer) = best.first() else { return Ok(None) };
        (attacker, defender) = (attacks[step.index as usize].1, answer);
    }
    Ok(Some([attacker, defender]))
}

/// Chooses between the answers to a move, by comparing what their terms can do within a few moves.
pub(super) struct Judge {
    depth: usize,
    /// Whether it had to choose at all. If not, a judge that looks deeper would do no better.
    pub was_asked: bool,
    has_met_choice: bool,
}

impl Judge {
    pub fn new(depth: usize) -> Self {
        Self { depth, was_asked: false, has_met_choice: false }
    }

    /// Whether a goal should be checked before it is reduced. Where moves have rivals, a goal can hold
    /// although the goals that it reduces to do not. That is rare, so the shallowest search saves itself the
    /// check.
    pub fn doubts_reductions(&self) -> bool {
        self.has_met_choice && self.depth > DEPTHS[0]
    }

    pub fn finds_alike(
        &mut self,
        terms: &mut OpenTerms<'_>,
        pair: Pair,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        self.was_asked = true;
        terms.look_alike(pair, self.depth, budget)
    }

    /// Gives the targets of those answers to one attack that look like the attack's target for the most
    /// moves. The most promising comes first. Variables are replaced as `instance` says before terms are
    /// compared.
    pub fn answers(
        &mut self,
        terms: &mut OpenTerms<'_>,
        (attacks, index): (&[(ActionId, TermId)], usize),
        answers: &[(ActionId, TermId)],
        instance: &mut Substitution,
        budget: &Budget,
    ) -> Result<Vec<TermId>, Exhausted> {
        let (action, target) = attacks[index];
        budget.spend(answers.len())?;
        let with_action = |moves: &[(ActionId, TermId)]| -> Vec<TermId> {
            moves.iter().filter(|step| step.0 == action).map(|step| step.1).collect()
        };
        let mut best = with_action(answers);
        if best.contains(&target) {
            return Ok(vec![target]);
        } else if best.len() < 2 {
            return Ok(best);
        }
        (self.was_asked, self.has_met_choice) = (true, true);
        let mut looking_alike = |candidates: &[TermId], depth: usize| -> Result<Vec<TermId>, Exhausted> {
            let mut kept = Vec::new();
            for &candidate in candidates {
                let pair = [target, candidate];
                let pair =
                    if instance.is_empty() { pair } else { terms.apply_to_pair(instance, pair, budget)? };
                kept.extend(terms.look_alike(pair, depth, budget)?.then_some(candidate));
            }
            Ok(kept)
        };
        for depth in 1..=self.depth {
            match looking_alike(&best, depth)? {
                kept if kept.is_empty() => return Ok(best[..1].to_vec()),
                kept if kept.len() == 1 => return Ok(kept),
                kept => best = kept,
            }
        }
        // The remaining answers look equally good. A copy tends to have its rules in the order of its
        // original, as they stand or once both are sorted. So the nth such attack tries the nth such answer
        // first.
        let place = looking_alike(&with_action(&attacks[..index]), self.depth)?.len() % best.len();
        best.rotate_left(place);
        Ok(best)
    }
}
