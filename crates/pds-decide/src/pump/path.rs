//! The way by which a term was first reached. The stack never gets lower along it.

use std::ops::Range;

use fastrand::Rng;
use pds_core::{ActionId, Budget, Exhausted, SymbolId};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{Place, TermId};

use super::witness::{MOST_SPELLED, actions};

/// Terms from a root on, each made by a move of the one before it. Hop `i` leads to term `i`.
pub(super) struct Path {
    terms: Vec<TermId>,
}

/// Two positions of a path with the same head.
pub(super) type Repeat = (usize, usize);

impl Path {
    pub fn to(end: TermId, refinement: &Refinement<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let back = std::iter::successors(Some(end), |&term| Some(refinement.origin(term).parent));
        let mut terms: Vec<TermId> = back.take_while(|&term| term != TermId::DEAD).collect();
        terms.reverse();
        budget.spend(8 + terms.len())?;
        Ok(Self { terms })
    }

    pub fn term(&self, position: usize) -> TermId {
        self.terms[position]
    }

    /// Mostly a short repeat near the end, and sometimes any.
    pub fn random_repeat(&self, refinement: &Refinement<'_>, rng: &mut Rng) -> Option<Repeat> {
        let near = |rng: &mut Rng| std::iter::repeat_with(|| rng.bool()).take_while(|&on| on).count();
        let last = self.terms.len().checked_sub(1)?;
        let latest = if rng.bool() { last.saturating_sub(near(rng)) } else { rng.usize(..=last) };
        let end = (0..=latest).rev().take(64).find(|&end| self.earlier(end, refinement).next().is_some())?;
        Some((self.earlier(end, refinement).take(1 + near(rng)).last()?, end))
    }

    /// The repeats in the order in which they close.
    pub fn first_repeats(&self, refinement: &Refinement<'_>) -> impl Iterator<Item = Repeat> {
        (0..self.terms.len().min(1000))
            .flat_map(move |end| self.earlier(end, refinement).map(move |start| (start, end)))
    }

    fn earlier(&self, end: usize, refinement: &Refinement<'_>) -> impl Iterator<Item = usize> {
        let head = move |position: usize| refinement.terms().head(self.terms[position]);
        (0..end).rev().filter(move |&start| head(start) == head(end))
    }

    fn place(&self, hop: usize, refinement: &Refinement<'_>) -> Place {
        let before = hop.checked_sub(1).map(|before| refinement.terms().head(self.terms[before]));
        refinement.rules().place(before, refinement.origin(self.terms[hop]).node as usize)
    }

    /// What these hops leave under the head, top first.
    pub fn pushed(
        &self,
        hops: Range<usize>,
        refinement: &Refinement<'_>,
        budget: &Budget,
    ) -> Result<Vec<SymbolId>, Exhausted> {
        let mut word = Vec::new();
        for place in hops.rev().map(|hop| self.place(hop, refinement)) {
            budget.spend(8 + place.push.len())?;
            word.extend(&place.push[place.position + 1..]);
        }
        Ok(word)
    }

    /// What these hops read, unless it is too long to spell.
    pub fn read(
        &self,
        hops: Range<usize>,
        refinement: &Refinement<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<ActionId>>, Exhausted> {
        let (rules, system) = (refinement.rules(), refinement.rules().system());
        let mut steps = Vec::new();
        for hop in hops {
            let place = self.place(hop, refinement);
            let (goal, _) = system.head(refinement.terms().head(self.terms[hop]));
            let (popped, room) = (
                (place.state, &place.push[..place.position]),
                MOST_SPELLED.saturating_sub(steps.len() as u64),
            );
            let Some((run, _)) =
                rules.runs().shortest_run(system, popped, |end| end == goal, room, budget)?
            else {
                return Ok(None);
            };
            steps.extend(place.step.into_iter().chain(run));
        }
        Ok(Some(actions(system, &steps)))
    }
}
