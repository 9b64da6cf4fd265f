//! Hash-consed terms. Stack contents that no run can see drop out, so configurations that differ
//! only there are one term.

use pds_core::HeadId;
use pds_core::internal::{IdTable, Rows, hash_nearby};

use crate::on_system::term_rules::TermRules;

/// Terms are numbered as they are made, so a child is smaller than its parent.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct TermId(pub u32);

impl TermId {
    pub const DEAD: Self = Self(0);

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Terms {
    heads: Vec<HeadId>,
    children: Rows<TermId>,
    table: IdTable,
}

impl Terms {
    /// A store that holds only the dead end.
    pub fn new(rules: &TermRules<'_>) -> Self {
        let mut terms = Self { heads: Vec::new(), children: Rows::default(), table: IdTable::default() };
        terms.intern(rules.dead_head(), &[]);
        terms
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.heads.len()
    }

    /// All terms so far, oldest first.
    #[inline]
    pub fn all(&self) -> impl Iterator<Item = TermId> + Clone + use<> {
        (0..self.count() as u32).map(TermId)
    }

    #[inline]
    pub fn is_nearly_full(&self) -> bool {
        self.children.is_nearly_full()
    }

    #[inline]
    pub fn head(&self, term: TermId) -> HeadId {
        self.heads[term.index()]
    }

    #[inline]
    pub fn children(&self, term: TermId) -> &[TermId] {
        &self.children[term.index()]
    }

    /// Adds a new term that [`Self::intern`] will not find. The caller must find it by other means.
    #[inline]
    pub fn add_unlisted(&mut self, head: HeadId, children: &[TermId]) -> TermId {
        self.heads.push(head);
        self.children.push(children.iter().copied());
        TermId(self.heads.len() as u32 - 1)
    }

    /// Makes a term one that [`Self::intern`] will not find.
    #[inline]
    pub fn unlist(&mut self, term: TermId) {
        self.table.remove(hash(self.head(term), self.children(term)), term.0);
    }

    #[inline]
    pub fn intern(&mut self, head: HeadId, children: &[TermId]) -> TermId {
        let key = hash(head, children);
        let is_same = |id: u32| self.head(TermId(id)) == head && self.children(TermId(id)) == children;
        TermId(self.table.find(key, is_same).unwrap_or_else(|| {
            let id = self.add_unlisted(head, children).0;
            self.table.insert(key, id, |id| hash(self.heads[id as usize], &self.children[id as usize]));
            id
        }))
    }
}

#[inline]
fn hash(head: HeadId, children: &[TermId]) -> u64 {
    hash_nearby(head.index() as u32, children.iter().map(|child| child.0))
}
