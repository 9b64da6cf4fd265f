//! The containers behind every arena: rows in one vector, a hash table of bare ids, and the two together.

use std::hash::Hasher;
use std::ops::{Index, Range};

use fixedbitset::FixedBitSet;
use hashbrown::HashTable;
use rustc_hash::FxHasher;

/// An arena stops growing here. The rest of the 32 bits is room for the step that is under way.
pub const MOST_IDS: usize = 3 << 30;

/// A list of lists in one allocation. Only the last row can grow.
#[derive(Clone, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Rows<T> {
    starts: Vec<u32>,
    items: Vec<T>,
}

impl<T> Default for Rows<T> {
    fn default() -> Self {
        Self { starts: vec![0], items: Vec::new() }
    }
}

impl<T> Rows<T> {
    /// Rows hold fewer than 2³² items. Arenas that grow without bound stop when this says so.
    #[inline]
    pub fn is_nearly_full(&self) -> bool {
        self.items.len().max(self.starts.len()) > MOST_IDS
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.starts.len() - 1
    }

    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    #[inline]
    pub fn push(&mut self, row: impl IntoIterator<Item = T>) {
        self.items.extend(row);
        self.starts.push(u32::try_from(self.items.len()).expect("rows hold fewer than 2^32 items"));
    }

    #[inline]
    pub fn clear(&mut self) {
        self.starts.truncate(1);
        self.items.clear();
    }

    /// Where a row lies in [`Self::items`].
    #[inline]
    pub fn range(&self, row: usize) -> Range<usize> {
        self.starts[row] as usize..self.starts[row + 1] as usize
    }

    #[inline]
    pub fn items(&self) -> &[T] {
        &self.items
    }

    pub fn iter(&self) -> impl Iterator<Item = &[T]> {
        (0..self.len()).map(|row| &self[row])
    }

    /// Sorts (row, item) pairs into `rows` rows, keeping their order within a row.
    pub fn grouped(rows: usize, pairs: impl Iterator<Item = (usize, T)> + Clone) -> Self
    where
        T: Clone + Default,
    {
        // Shifted by one, so that each cursor ends as the start of the next row.
        let mut starts = vec![0u32; rows + 2];
        pairs.clone().for_each(|(row, _)| starts[row + 2] += 1);
        for row in 2..starts.len() {
            starts[row] += starts[row - 1];
        }
        let mut items = vec![T::default(); starts[rows + 1] as usize];
        pairs.for_each(|(row, item)| {
            items[starts[row + 1] as usize] = item;
            starts[row + 1] += 1;
        });
        starts.pop();
        Self { starts, items }
    }

    /// Like [`Self::grouped`], without a copy, for items that stand in the order of their rows.
    pub fn from_sorted(rows: usize, row_of_item: impl Iterator<Item = usize>, items: Vec<T>) -> Self {
        let mut starts = vec![0u32; rows + 1];
        row_of_item.for_each(|row| starts[row + 1] += 1);
        for row in 1..starts.len() {
            starts[row] += starts[row - 1];
        }
        Self { starts, items }
    }
}

impl<T> Index<usize> for Rows<T> {
    type Output = [T];

    #[inline]
    fn index(&self, row: usize) -> &[T] {
        &self.items[self.range(row)]
    }
}

/// The hash of a key made of ids.
#[inline]
pub fn hash_words(first: u32, rest: impl IntoIterator<Item = u32>) -> u64 {
    let mut hasher = FxHasher::default();
    hasher.write_u32(first);
    let mut rest = rest.into_iter();
    // Each step waits for the product of the last, so it takes two ids at once.
    while let Some(low) = rest.next() {
        hasher.write_u64(u64::from(rest.next().unwrap_or(0)) << 32 | u64::from(low));
    }
    hasher.finish()
}

/// A hash under which keys that differ only a little in their first id land near each other.
///
/// Ids are handed out in order, so a long chain of terms asks for one id after the other. With this it
/// stays in a few cache lines of a large table, where it would miss at every step.
#[inline]
pub fn hash_nearby(head: u32, ids: impl IntoIterator<Item = u32>) -> u64 {
    const BLOCK: u32 = 128;
    let mut ids = ids.into_iter();
    let first = ids.next().unwrap_or(0);
    let block = hash_words(head, [first / BLOCK].into_iter().chain(ids));
    let offset = u64::from(first % BLOCK);
    // The low bits choose the bucket, and the top seven tell the entries of a group apart.
    block.wrapping_add((2 * offset) | (offset << 57))
}

/// A set of ids whose keys live elsewhere. It cannot be iterated, so no hash order gets out.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct IdTable(HashTable<u32>);

impl IdTable {
    #[inline]
    pub fn count(&self) -> usize {
        self.0.len()
    }

    #[inline]
    pub fn find(&self, hash: u64, mut has_key: impl FnMut(u32) -> bool) -> Option<u32> {
        self.0.find(hash, |&id| has_key(id)).copied()
    }

    /// Adds an id whose key is not in the table yet.
    #[inline]
    pub fn insert(&mut self, hash: u64, id: u32, hash_of: impl Fn(u32) -> u64) {
        if self.0.len() == self.0.capacity() && self.0.len() > 1 << 10 {
            self.grow(&hash_of);
        }
        self.0.insert_unique(hash, id, |&id| hash_of(id));
    }

    #[inline]
    pub fn remove(&mut self, hash: u64, id: u32) {
        if let Ok(entry) = self.0.find_entry(hash, |&other| other == id) {
            entry.remove();
        }
    }

    /// Empties the table in a time that does not depend on how large it once was.
    #[inline]
    pub fn clear(&mut self) {
        if self.0.capacity() > 64 {
            self.0 = HashTable::new();
        }
        self.0.clear();
    }

    /// Rehashes in the order of the ids, which reads their arena front to back, and frees the old
    /// table before it makes the new one.
    #[cold]
    fn grow(&mut self, hash_of: impl Fn(u32) -> u64) {
        let count = self.0.len();
        let mut ids = FixedBitSet::with_capacity(self.0.iter().max().map_or(0, |&id| id as usize + 1));
        std::mem::take(&mut self.0).into_iter().for_each(|id| ids.insert(id as usize));
        self.0 = HashTable::with_capacity(count + count / 2);
        for id in ids.ones() {
            self.0.insert_unique(hash_of(id as u32), id as u32, |&id| hash_of(id));
        }
    }
}

/// Lists of numbers, each stored once. Equal lists have equal ids, which are handed out in order.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct ListTable {
    lists: Rows<u32>,
    ids: IdTable,
}

impl ListTable {
    pub fn count(&self) -> usize {
        self.lists.len()
    }

    pub fn is_nearly_full(&self) -> bool {
        self.lists.is_nearly_full()
    }

    #[inline]
    pub fn intern(&mut self, list: &[u32]) -> u32 {
        let hash_of = |list: &[u32]| hash_words(list.len() as u32, list.iter().copied());
        let hash = hash_of(list);
        // Most lists are very short or empty. A loop compares those several times faster than the `memcmp` behind `==`.
        self.ids.find(hash, |id| self.lists[id as usize].iter().eq(list)).unwrap_or_else(|| {
            let id = self.lists.len() as u32;
            self.lists.push(list.iter().copied());
            self.ids.insert(hash, id, |id| hash_of(&self.lists[id as usize]));
            id
        })
    }
}

impl Index<u32> for ListTable {
    type Output = [u32];

    #[inline]
    fn index(&self, id: u32) -> &[u32] {
        &self.lists[id as usize]
    }
}
