//! The way by which a term was first reached. The stack never gets lower along it.

use std::ops::Range;

use fastrand::Rng;
use pds_core::{ActionId, Budget, Exhausted, HeadId, SymbolId};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{PushPosition, TermId, TermRules};

use super::cycles::{Hop, hops_from};
use crate::evidence::witness::{MOST_SPELLED, actions};
use crate::tuning::pump::{MOST_HOPS, MOST_STEPS_BACK};

/// Heads from a root on, each built by a move of the one before it. Hop `i` leads to position `i`.
pub(super) struct Path {
    hops: Vec<Hop>,
    /// The terms at the positions before an added cycle.
    terms: Vec<TermId>,
}

/// Two positions of a path with the same head.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Repeat {
    pub first: usize,
    pub second: usize,
}

impl Repeat {
    /// The hops from the root to the first.
    pub fn stem(self) -> Range<usize> {
        0..self.first + 1
    }

    /// The hops from the first to the second.
    pub fn growth(self) -> Range<usize> {
        self.first + 1..self.second + 1
    }
}

/// Draws a number that is mostly small: each is half as likely as the one before.
fn near(rng: &mut Rng) -> usize {
    std::iter::repeat_with(|| rng.bool()).take_while(|&on| on).count()
}

impl Path {
    pub fn to(end: TermId, refinement: &Refinement<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let back = std::iter::successors(Some(end), |&term| Some(refinement.origin(term).parent));
        let mut terms: Vec<TermId> = back.take_while(|&term| term != TermId::DEAD).collect();
        terms.reverse();
        budget.spend(16 + 4 * terms.len())?;
        let hops = terms
            .iter()
            .map(|&term| Hop { head: refinement.terms().head(term), node: refinement.origin(term).node });
        Ok(Self { hops: hops.collect(), terms })
    }

    /// A way from a root to some head, and then a cycle back to that head. Refinement may not have built its terms.
    pub fn with_cycle(stem: &[Hop], cycle: &[Hop]) -> (Self, Repeat) {
        let repeat = Repeat { first: stem.len() - 1, second: stem.len() + cycle.len() - 1 };
        (Self { hops: [stem, cycle].concat(), terms: Vec::new() }, repeat)
    }

    pub fn term(&self, position: usize) -> Option<TermId> {
        self.terms.get(position).copied()
    }

    pub fn head(&self, position: usize) -> HeadId {
        self.hops[position].head
    }

    /// Draws a position that is near the end, near the start, or anywhere, each with the same chance.
    fn random_position(&self, rng: &mut Rng) -> Option<usize> {
        let last = self.hops.len().checked_sub(1)?;
        Some(match rng.u8(..3) {
            0 => last.saturating_sub(near(rng)),
            1 => last.min(1 + near(rng) + near(rng)),
            _ => rng.usize(..=last),
        })
    }

    /// Draws two positions with the same head. They are mostly close together, which gives a short pile.
    pub fn random_repeat(&self, rng: &mut Rng) -> Option<Repeat> {
        let end = (0..=self.random_position(rng)?)
            .rev()
            .take(MOST_STEPS_BACK)
            .find(|&end| self.earlier(end).next().is_some())?;
        Some(Repeat { first: self.earlier(end).take(1 + near(rng)).last()?, second: end })
    }

    /// Cuts the path off at a random position, and gives the head there.
    pub fn cut(&mut self, rng: &mut Rng) -> Option<HeadId> {
        let last = self.random_position(rng)?;
        self.hops.truncate(last + 1);
        self.terms.truncate(last + 1);
        Some(self.head(last))
    }

    /// Goes on with hops that lead back to the last head.
    pub fn add_cycle(&mut self, hops: &[Hop]) -> Repeat {
        self.hops.extend(hops);
        Repeat { first: self.terms.len() - 1, second: self.hops.len() - 1 }
    }

    /// Goes on with random moves until the last head is back.
    pub fn add_random_cycle(&mut self, rules: &TermRules<'_>, rng: &mut Rng) -> Option<Repeat> {
        let start = self.hops.len() - 1;
        // Short cycles are likelier, so most walks get only a half, a quarter or an eighth of the hops.
        for end in start + 1..=start + (MOST_HOPS >> rng.u8(..4)) {
            self.hops.push(rng.choice(hops_from(self.head(end - 1), rules).collect::<Vec<_>>())?);
            // One time in four it goes round again, for the piles that are made of two cycles.
            if self.head(end) == self.head(start) && rng.u8(..4) > 0 {
                return Some(Repeat { first: start, second: end });
            }
        }
        None
    }

    fn earlier(&self, end: usize) -> impl Iterator<Item = usize> {
        (0..end).rev().filter(move |&start| self.head(start) == self.head(end))
    }

    fn place(&self, hop: usize, refinement: &Refinement<'_>) -> PushPosition {
        refinement
            .rules()
            .place(hop.checked_sub(1).map(|before| self.head(before)), self.hops[hop].node as usize)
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
        let rules = refinement.rules();
        let system = refinement.rules().system();
        let mut steps = Vec::new();
        for hop in hops {
            let place = self.place(hop, refinement);
            let (goal, _) = system.head(self.head(hop));
            let popped = (place.state, &place.push[..place.position]);
            let room = MOST_SPELLED.saturating_sub(steps.len() as u64);
            let Some(run) = rules.shortest_runs(budget)?.shortest_run(system, popped, goal, room, budget)?
            else {
                return Ok(None);
            };
            steps.extend(place.step.into_iter().chain(run));
        }
        Ok(Some(actions(system, &steps)))
    }
}
