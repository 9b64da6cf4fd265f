//! The terms that refinement has met, and the successors of those that are owners.

use pds_core::ActionId;
use pds_core::internal::MOST_IDS;
use pds_summaries::internal::{TermId, TermRules, Terms};

use crate::partition::Graph;

/// Whether a term is a follower or an owner, packed into one word. Any value but the two constants means an
/// owner whose successors are built, and is the index at which they start.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Role(u32);

impl Role {
    const FOLLOWER: Self = Self(u32::MAX);
    /// An owner whose successors are still to be built.
    const UNEXPANDED: Self = Self(u32::MAX - 1);
}

#[derive(Debug)]
pub(super) struct Explored<'a> {
    pub rules: &'a TermRules<'a>,
    pub terms: Terms,
    roles: Vec<Role>,
    successors: Vec<TermId>,
}

impl<'a> Explored<'a> {
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self { rules, terms: Terms::new(rules), roles: Vec::new(), successors: Vec::new() }
    }

    /// Whether a term has just been made, and is still to be given a role.
    #[inline]
    pub fn is_new(&self, term: TermId) -> bool {
        term.index() == self.roles.len()
    }

    /// Every term starts as a follower.
    #[inline]
    pub fn add_follower(&mut self, term: TermId) {
        debug_assert!(self.is_new(term));
        self.roles.push(Role::FOLLOWER);
    }

    #[inline]
    pub fn make_owner(&mut self, term: TermId) {
        debug_assert!(!self.is_owner(term), "an owner stays one");
        self.roles[term.index()] = Role::UNEXPANDED;
    }

    /// Gives an owner its successors, one for each move of its head.
    #[inline]
    pub fn expand(&mut self, owner: TermId, successors: impl Iterator<Item = TermId>) {
        debug_assert_eq!(self.roles[owner.index()], Role::UNEXPANDED);
        self.roles[owner.index()] = Role(self.successors.len() as u32);
        self.successors.extend(successors);
    }

    #[inline]
    pub fn is_owner(&self, term: TermId) -> bool {
        self.roles[term.index()] != Role::FOLLOWER
    }

    #[inline]
    pub fn is_expanded(&self, term: TermId) -> bool {
        !matches!(self.roles[term.index()], Role::FOLLOWER | Role::UNEXPANDED)
    }

    pub fn owners(&self) -> impl Iterator<Item = TermId> {
        self.terms.all().filter(|&term| self.is_owner(term))
    }

    #[inline]
    pub fn is_nearly_full(&self) -> bool {
        self.terms.is_nearly_full() || self.successors.len() > MOST_IDS
    }
}

impl Graph<TermId> for Explored<'_> {
    #[inline(always)]
    fn moves(&self, owner: TermId) -> impl Iterator<Item = (ActionId, TermId)> {
        debug_assert!(self.is_expanded(owner));
        let successors = &self.successors[self.roles[owner.index()].0 as usize..];
        let moves = self.rules.moves(self.terms.head(owner));
        moves.iter().zip(successors).map(|(&(action, _), &successor)| (action, successor))
    }
}
