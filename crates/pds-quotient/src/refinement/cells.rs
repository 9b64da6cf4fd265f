//! The table that finds the owner of a cell.
//!
//! The key of a cell is its head and the classes of its children. Keys are not stored, since they can be read
//! off the owner. So when a split leaves a key unused, it takes no room and nothing has to remove it.

use pds_core::HeadId;
use pds_core::internal::{IdTable, hash_nearby};
use pds_summaries::internal::{TermId, Terms};

use crate::partition::ClassId;

type Partition = crate::partition::Partition<TermId>;

/// The result of looking up a cell. It has an owner, or it is vacant and can be entered under this hash.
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
    /// The owners whose key the last round changed, under the keys that they had before it.
    former: IdTable,
}

impl Cells {
    #[inline]
    pub fn housing(&self, term: TermId, terms: &Terms, partition: &Partition) -> Housing {
        self.housing_by(terms.head(term), terms.children(term), terms, |term| partition.class(term))
    }

    /// Finds or makes a term, and gives it together with its [`Self::housing`].
    ///
    /// Most terms are owners, and are found through their cell. So only followers need to be listed in the
    /// table of terms, which saves a second lookup for all others.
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
        // If the owner is not among the displaced ones, its key is the same at both levels, and the current
        // table finds it.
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

    /// Takes a displaced owner out of its old cell. All displaced owners must do this before any of them
    /// occupies its new cell, since the table works out the hashes of its entries from the current classes.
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
    // The hashes agree, so the children almost certainly do too. Comparing them all without a branch is
    // faster than stopping at the first difference.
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
