//! The table from cells to their owners.
//!
//! Keys are not stored: the key of an entry is its owner's head and the classes of its children. So
//! a key that a split has left unused takes no room, and nothing has to collect it.

use pds_core::HeadId;
use pds_core::internal::{IdTable, hash_nearby};
use pds_summaries::internal::{TermId, Terms};

use crate::partition::ClassId;

type Partition = crate::partition::Partition<TermId>;

/// Who lives in a cell.
#[derive(Clone, Copy)]
pub(super) enum Housing {
    Owned(TermId),
    Vacant { hash: u64 },
}

/// The class of each term, at this level or the one below.
pub(super) trait Classes: Fn(TermId) -> ClassId + Copy {}

impl<F: Fn(TermId) -> ClassId + Copy> Classes for F {}

#[derive(Debug, Default)]
pub(super) struct Cells {
    owners: IdTable,
    /// The owners that the last round displaced, under their keys of the level below.
    former: IdTable,
}

impl Cells {
    #[inline]
    pub fn housing(&self, term: TermId, terms: &Terms, partition: &Partition) -> Housing {
        self.housing_by(terms.head(term), terms.children(term), terms, |term| partition.class(term))
    }

    /// Finds or makes a term, and gives it with what [`Self::housing`] would.
    ///
    /// Most terms are owners, and are found through their cell. Only followers are listed in the table
    /// of terms.
    #[inline]
    pub fn intern(
        &self,
        head: HeadId,
        children: &[TermId],
        terms: &mut Terms,
        class: impl Classes,
    ) -> (TermId, Housing) {
        let housing = self.housing_by(head, children, terms, class);
        let term = match housing {
            Housing::Owned(owner) if terms.children(owner) == children => owner,
            Housing::Owned(_) => terms.intern(head, children),
            Housing::Vacant { .. } => terms.add_unlisted(head, children),
        };
        (term, housing)
    }

    #[inline]
    fn housing_by(&self, head: HeadId, children: &[TermId], terms: &Terms, class: impl Classes) -> Housing {
        let hash = key_hash(head, children.iter().map(|&child| class(child)));
        let found = self.owners.find(hash, |owner| shares_cell(TermId(owner), head, children, terms, class));
        found.map_or(Housing::Vacant { hash }, |owner| Housing::Owned(TermId(owner)))
    }

    /// The term that owned the cell of `term` at the level below.
    #[inline]
    pub fn former_owner(&self, term: TermId, terms: &Terms, partition: &Partition) -> TermId {
        let class = |term| partition.former_class(term);
        let hash = hash(term, terms, class);
        let head = terms.head(term);
        let children = terms.children(term);
        let displaced =
            self.former.find(hash, |owner| shares_cell(TermId(owner), head, children, terms, class));
        let key = || children.iter().map(|&child| class(child));
        // An owner that was not displaced has the same key at both levels.
        let still_there =
            || self.owners.find(hash, |owner| has_key(TermId(owner), head, key(), terms, partition));
        TermId(displaced.or_else(still_there).expect("every reachable cell of the level below had an owner"))
    }

    pub fn find(
        &self,
        head: HeadId,
        key: impl Iterator<Item = ClassId> + Clone,
        terms: &Terms,
        partition: &Partition,
    ) -> Option<TermId> {
        let hash = key_hash(head, key.clone());
        self.owners
            .find(hash, |owner| has_key(TermId(owner), head, key.clone(), terms, partition))
            .map(TermId)
    }

    #[inline]
    pub fn insert(&mut self, hash_now: u64, owner: TermId, terms: &Terms, partition: &Partition) {
        self.owners
            .insert(hash_now, owner.0, |owner| hash(TermId(owner), terms, |term| partition.class(term)));
    }

    #[inline]
    pub fn forget_former(&mut self) {
        self.former.clear();
    }

    /// Takes a displaced owner out of its old cell. All must vacate before any occupies.
    #[inline]
    pub fn vacate(&mut self, owner: TermId, terms: &Terms, partition: &Partition) {
        let former_hash = |owner| hash(TermId(owner), terms, |term| partition.former_class(term));
        let old = former_hash(owner.0);
        self.owners.remove(old, owner.0);
        self.former.insert(old, owner.0, former_hash);
    }

    /// Enters a displaced owner under its new key.
    #[inline]
    pub fn occupy(&mut self, owner: TermId, terms: &Terms, partition: &Partition) {
        self.insert(hash(owner, terms, |term| partition.class(term)), owner, terms, partition);
    }
}

#[inline]
fn hash(term: TermId, terms: &Terms, class: impl Classes) -> u64 {
    key_hash(terms.head(term), terms.children(term).iter().map(|&child| class(child)))
}

#[inline]
fn key_hash(head: HeadId, key: impl Iterator<Item = ClassId>) -> u64 {
    hash_nearby(head.index() as u32, key.map(|class| class.0))
}

#[inline]
fn shares_cell(term: TermId, head: HeadId, children: &[TermId], terms: &Terms, class: impl Classes) -> bool {
    // The hashes agree, so all children will be looked at. A branch for each would be guessed wrong.
    let pairs = terms.children(term).iter().zip(children);
    terms.head(term) == head && pairs.fold(true, |same, (&a, &b)| same & (class(a) == class(b)))
}

#[inline]
fn has_key(
    term: TermId,
    head: HeadId,
    key: impl Iterator<Item = ClassId>,
    terms: &Terms,
    partition: &Partition,
) -> bool {
    terms.head(term) == head && terms.children(term).iter().map(|&child| partition.class(child)).eq(key)
}
