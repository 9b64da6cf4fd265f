//! Linked lists in flat arenas, for sets that grow and move while the engine runs.

use std::fmt::Debug;

use fixedbitset::FixedBitSet;
use pds_core::StateId;
use pds_summaries::internal::TermId;

use crate::tuning;

/// What a partition sorts into classes: a term, or a state of a finite system. Items are numbered densely.
pub(crate) trait Item: Copy + Eq + Default + Debug + Send + Sync {
    fn at(index: usize) -> Self;

    fn index(self) -> usize;
}

impl Item for TermId {
    #[inline]
    fn at(index: usize) -> Self {
        Self(index as u32)
    }

    #[inline]
    fn index(self) -> usize {
        self.index()
    }
}

impl Item for StateId {
    #[inline]
    fn at(index: usize) -> Self {
        Self::new(index)
    }

    #[inline]
    fn index(self) -> usize {
        self.index()
    }
}

#[derive(Clone, Copy, Debug)]
struct LinkId(u32);

impl LinkId {
    /// Past the end of any arena, so that looking it up finds nothing.
    const END: Self = Self(u32::MAX);
}

#[derive(Debug)]
struct Link<I> {
    item: I,
    older: LinkId,
}

/// For each item a list of items, to which more are only ever added.
#[derive(Debug, Default)]
pub(crate) struct Lists<I> {
    newest: Vec<LinkId>,
    links: Vec<Link<I>>,
}

impl<I: Item> Lists<I> {
    #[inline]
    pub fn count(&self) -> usize {
        self.newest.len()
    }

    #[inline]
    pub fn add_list(&mut self) {
        self.newest.push(LinkId::END);
    }

    /// Adds an item to a list, unless it is the one that was added to that list last.
    #[inline]
    pub fn add(&mut self, list: I, item: I) {
        let older = self.newest[list.index()];
        if self.link(older).is_none_or(|link| link.item != item) {
            self.newest[list.index()] = LinkId(self.links.len() as u32);
            self.links.push(Link { item, older });
        }
    }

    #[inline]
    pub fn items(&self, list: I) -> impl Iterator<Item = I> {
        std::iter::successors(self.link(self.newest[list.index()]), |link| self.link(link.older))
            .map(|link| link.item)
    }

    #[inline]
    fn link(&self, id: LinkId) -> Option<&Link<I>> {
        self.links.get(id.0 as usize)
    }
}

#[derive(Clone, Copy, Debug)]
struct Neighbours<I> {
    before: I,
    after: I,
}

/// Disjoint circular lists. Each item starts as a ring of its own.
#[derive(Debug, Default)]
pub(crate) struct Rings<I> {
    neighbours: Vec<Neighbours<I>>,
}

impl<I: Item> Rings<I> {
    #[inline]
    pub fn add_item(&mut self) {
        let item = I::at(self.neighbours.len());
        self.neighbours.push(Neighbours { before: item, after: item });
    }

    /// Takes all rings apart, so that each item is a ring of its own again.
    pub fn dissolve(&mut self) {
        let count = self.neighbours.len();
        self.neighbours.clear();
        (0..count).for_each(|_| self.add_item());
    }

    /// Puts an item that is alone at the end of the ring that starts at `first`.
    #[inline]
    pub fn join(&mut self, item: I, first: I) {
        debug_assert_eq!(self.neighbours[item.index()].after, item, "the item is in another ring");
        let last = std::mem::replace(&mut self.neighbours[first.index()].before, item);
        self.neighbours[last.index()].after = item;
        self.neighbours[item.index()] = Neighbours { before: last, after: first };
    }

    /// Takes an item out of its ring, and gives the one after it, unless it was alone.
    #[inline]
    pub fn leave(&mut self, item: I) -> Option<I> {
        let alone = Neighbours { before: item, after: item };
        let Neighbours { before, after } = std::mem::replace(&mut self.neighbours[item.index()], alone);
        (after != item).then(|| {
            self.neighbours[before.index()].after = after;
            self.neighbours[after.index()].before = before;
            after
        })
    }

    /// The ring of `first`, from there on.
    #[inline]
    pub fn ring(&self, first: I) -> impl Iterator<Item = I> {
        std::iter::successors(Some(first), move |item| {
            Some(self.neighbours[item.index()].after).filter(|&next| next != first)
        })
    }
}

/// Adds an item to a set that doubles when it is too short, and says whether the item is new.
#[inline]
pub(crate) fn insert_growing(set: &mut FixedBitSet, item: impl Item) -> bool {
    if item.index() >= set.len() {
        set.grow(2 * item.index() + 1);
    }
    !set.put(item.index())
}

/// A set of items that also keeps them in a list. So emptying it takes time for its members only, and not for
/// all items that exist.
#[derive(Debug, Default)]
pub(crate) struct Marks<I> {
    marked: FixedBitSet,
    list: Vec<I>,
}

impl<I: Item> Marks<I> {
    #[inline]
    pub fn mark(&mut self, item: I) {
        if insert_growing(&mut self.marked, item) {
            self.list.push(item);
        }
    }

    pub fn mark_exactly(&mut self, items: &FixedBitSet) {
        self.marked.clone_from(items);
        self.list_in_order();
    }

    #[inline]
    pub fn contains(&self, item: I) -> bool {
        self.marked.contains(item.index())
    }

    #[inline]
    pub fn list(&self) -> &[I] {
        &self.list
    }

    /// Puts a long list in order, so that walking it reads the arenas front to back.
    #[inline]
    pub fn order(&mut self) {
        if self.is_long() && !self.list.is_sorted_by_key(|item| item.index()) {
            self.list_in_order();
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        if self.is_long() {
            self.marked.clear();
        } else {
            self.list.iter().for_each(|item| self.marked.remove(item.index()));
        }
        self.list.clear();
    }

    #[inline]
    fn is_long(&self) -> bool {
        tuning::is_worth_scanning(self.list.len(), self.marked.len())
    }

    fn list_in_order(&mut self) {
        self.list.clear();
        self.list.extend(self.marked.ones().map(I::at));
    }
}
