//! For each term, the owners that have a move to it.
//!
//! The lists cost more than the moves themselves, and a round that signs everything does not read
//! them. So they are dropped when the terms multiply, and built again once rounds have become small.

use pds_summaries::internal::TermId;

use super::Explored;
use crate::lists::Lists;
use crate::partition::Graph;
use crate::tuning::{FEW_TERMS, ROUNDS_WITHOUT_PREDECESSORS};

#[derive(Debug)]
pub(super) struct Predecessors {
    lists: Option<Lists<TermId>>,
    /// If there come to be more terms than this with no small round in between, the lists are dropped.
    most_terms: usize,
    /// How many small rounds have had to do without the lists since they were dropped.
    missed: usize,
}

impl Predecessors {
    pub fn new() -> Self {
        Self { lists: Some(Lists::default()), most_terms: FEW_TERMS, missed: 0 }
    }

    #[inline]
    pub fn add_term(&mut self, term: TermId) {
        match &mut self.lists {
            Some(_) if term.index() > self.most_terms => (self.lists, self.missed) = (None, 0),
            Some(lists) => lists.add_list(),
            None => {}
        }
    }

    #[inline]
    pub fn add_move(&mut self, owner: TermId, successor: TermId) {
        if let Some(lists) = &mut self.lists {
            lists.add(successor, owner);
        }
    }

    /// Gives the lists, for a round that moved few terms. If they were dropped only recently it gives `None`,
    /// and the next round signs everything.
    #[inline]
    pub fn for_small_round(&mut self, explored: &Explored<'_>) -> Option<&Lists<TermId>> {
        self.most_terms = FEW_TERMS + 2 * explored.terms.count();
        if self.lists.is_none() {
            self.missed += 1;
            self.lists = (self.missed > ROUNDS_WITHOUT_PREDECESSORS).then(|| build(explored));
        }
        self.lists.as_ref()
    }
}

#[cold]
fn build(explored: &Explored<'_>) -> Lists<TermId> {
    let mut lists = Lists::default();
    let terms = explored.terms.all();
    terms.clone().for_each(|_| lists.add_list());
    for owner in terms.filter(|&term| explored.is_expanded(term)) {
        explored.moves(owner).for_each(|(_, successor)| lists.add(successor, owner));
    }
    lists
}
