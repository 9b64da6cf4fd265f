//! Linked lists in flat arenas, for sets that grow and move while the engine runs.

use fixedbitset::FixedBitSet;

pub(crate) const NONE: u32 = u32::MAX;

/// One list for each owner, to which items are only ever added.
#[derive(Debug, Default)]
pub(crate) struct Lists {
    newest: Vec<u32>,
    /// An item, and the link to the one added before it.
    links: Vec<(u32, u32)>,
}

impl Lists {
    #[inline]
    pub fn add_list(&mut self) {
        self.newest.push(NONE);
    }

    /// Adds an item, unless it is the one added last.
    #[inline]
    pub fn add(&mut self, list: u32, item: u32) {
        let newest = &mut self.newest[list as usize];
        if self.links.get(*newest as usize).is_none_or(|link| link.0 != item) {
            self.links.push((item, *newest));
            *newest = self.links.len() as u32 - 1;
        }
    }

    #[inline]
    pub fn items(&self, list: u32) -> impl Iterator<Item = u32> {
        let link = |index: u32| self.links.get(index as usize);
        std::iter::successors(link(self.newest[list as usize]), move |found| link(found.1))
            .map(|found| found.0)
    }
}

/// Disjoint circular lists. Each item starts as a ring of its own.
#[derive(Debug, Default)]
pub(crate) struct Rings {
    /// The items before and after each item.
    links: Vec<(u32, u32)>,
}

impl Rings {
    #[inline]
    pub fn add_item(&mut self) {
        let item = self.links.len() as u32;
        self.links.push((item, item));
    }

    /// Puts an item that is alone at the end of the ring that starts at `first`.
    #[inline]
    pub fn join(&mut self, item: u32, first: u32) {
        let last = std::mem::replace(&mut self.links[first as usize].0, item);
        self.links[last as usize].1 = item;
        self.links[item as usize] = (last, first);
    }

    /// Takes an item out of its ring, and gives the one after it, unless it was alone.
    #[inline]
    pub fn leave(&mut self, item: u32) -> Option<u32> {
        let (before, after) = std::mem::replace(&mut self.links[item as usize], (item, item));
        (after != item).then(|| {
            self.links[before as usize].1 = after;
            self.links[after as usize].0 = before;
            after
        })
    }

    /// The ring of `first`, from there on.
    #[inline]
    pub fn ring(&self, first: u32) -> impl Iterator<Item = u32> {
        std::iter::successors(Some(first), move |&item| {
            Some(self.links[item as usize].1).filter(|&next| next != first)
        })
    }
}

/// A set of items that remembers them in a list, so that it empties in the time it took to fill.
#[derive(Debug, Default)]
pub(crate) struct Marks {
    marked: FixedBitSet,
    list: Vec<u32>,
}

impl Marks {
    #[inline]
    pub fn mark(&mut self, item: u32) {
        if item as usize >= self.marked.len() {
            self.marked.grow(2 * item as usize + 1);
        }
        if !self.marked.put(item as usize) {
            self.list.push(item);
        }
    }

    #[inline]
    pub fn contains(&self, item: u32) -> bool {
        self.marked.contains(item as usize)
    }

    #[inline]
    pub fn list(&self) -> &[u32] {
        &self.list
    }

    /// Puts a long list in order, so that walking it reads the arenas front to back.
    #[inline]
    pub fn order(&mut self) {
        if self.list.len() > 64 + self.marked.len() / 256 {
            self.list.clear();
            self.list.extend(self.marked.ones().map(|item| item as u32));
        }
    }

    #[inline]
    pub fn clear(&mut self) {
        self.list.drain(..).for_each(|item| self.marked.remove(item as usize));
    }
}
