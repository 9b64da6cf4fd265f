//! Small ids for values that are compared and hashed often.

use std::cmp::Ordering;
use std::hash::{BuildHasher, Hash, Hasher};
use std::marker::PhantomData;
use std::ops::Index;

use pds_core::internal::IdTable;
use rustc_hash::FxBuildHasher;

/// Stands for a `T` in one [`Interner`]. Ids are ordered by when their values first came.
pub(crate) struct Id<T>(u32, PhantomData<fn() -> T>);

// These traits are written out, since deriving them would require `T` to have them too.
impl<T> Clone for Id<T> {
    fn clone(&self) -> Self {
        *self
    }
}

impl<T> Copy for Id<T> {}

impl<T> PartialEq for Id<T> {
    fn eq(&self, other: &Self) -> bool {
        self.0 == other.0
    }
}

impl<T> Eq for Id<T> {}

impl<T> PartialOrd for Id<T> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T> Ord for Id<T> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.cmp(&other.0)
    }
}

impl<T> Hash for Id<T> {
    fn hash<H: Hasher>(&self, hasher: &mut H) {
        self.0.hash(hasher);
    }
}

pub(crate) struct Interner<T> {
    values: Vec<T>,
    table: IdTable,
}

impl<T> Default for Interner<T> {
    fn default() -> Self {
        Self { values: Vec::new(), table: IdTable::default() }
    }
}

impl<T: Eq + Hash> Interner<T> {
    pub fn intern(&mut self, value: T) -> Id<T> {
        let hash = FxBuildHasher.hash_one(&value);
        let id = self.table.find(hash, |id| self.values[id as usize] == value).unwrap_or_else(|| {
            let id = u32::try_from(self.values.len()).expect("memory ends before the ids do");
            self.values.push(value);
            self.table.insert(hash, id, |id| FxBuildHasher.hash_one(&self.values[id as usize]));
            id
        });
        Id(id, PhantomData)
    }
}

impl<T> Index<Id<T>> for Interner<T> {
    type Output = T;

    fn index(&self, id: Id<T>) -> &T {
        &self.values[id.0 as usize]
    }
}
