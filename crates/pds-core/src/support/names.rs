//! Interning: each distinct name gets the next index.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::support::flat::IdTable;

/// Distinct names, in the order in which they first came.
#[derive(Clone, Debug, Default)]
#[doc(hidden)]
pub struct Names {
    text: String,
    ends: Vec<usize>,
    table: IdTable,
}

impl Names {
    pub fn len(&self) -> usize {
        self.ends.len()
    }

    pub fn is_empty(&self) -> bool {
        self.ends.is_empty()
    }

    #[inline]
    pub fn name(&self, index: usize) -> &str {
        slice(&self.text, &self.ends, index)
    }

    pub fn iter(&self) -> impl Iterator<Item = &str> {
        (0..self.len()).map(|index| self.name(index))
    }

    #[inline]
    pub fn find(&self, name: &str) -> Option<usize> {
        let found = self.table.find(FxBuildHasher.hash_one(name), |id| self.name(id as usize) == name);
        found.map(|id| id as usize)
    }

    #[inline]
    pub fn intern(&mut self, name: &str) -> usize {
        self.find(name).unwrap_or_else(|| {
            let index = self.len();
            self.text.push_str(name);
            self.ends.push(self.text.len());
            let hash_of = |id: u32| FxBuildHasher.hash_one(slice(&self.text, &self.ends, id as usize));
            self.table.insert(hash_of(index as u32), index as u32, hash_of);
            index
        })
    }

    /// Adds `base`, or if that is taken, `base` with a mark that makes it new.
    pub fn fresh(&mut self, base: &str) -> usize {
        let mut name = base.to_owned();
        if self.find(&name).is_some() {
            name.push('\'');
        }
        while self.find(&name).is_some() {
            name = format!("{name}{}", self.len());
        }
        self.intern(&name)
    }
}

impl PartialEq for Names {
    fn eq(&self, other: &Self) -> bool {
        self.text == other.text && self.ends == other.ends
    }
}

impl Eq for Names {}

#[inline]
fn slice<'a>(text: &'a str, ends: &[usize], index: usize) -> &'a str {
    &text[index.checked_sub(1).map_or(0, |before| ends[before])..ends[index]]
}
