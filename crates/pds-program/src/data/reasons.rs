//! Why a replay knows what it knows.
//!
//! Each value of a replay remembers the variables and the places that it has passed through. When a branch turns out to be
//! impossible, those are what the search must follow in order to see that too.

use fixedbitset::FixedBitSet;

use crate::ir::{FunctionId, PlaceId, Program, Variable};

/// Something whose value the search follows, or does not.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Datum {
    Variable(FunctionId, Variable),
    Place(PlaceId),
}

impl Datum {
    /// What the source calls it. Temporaries have no name.
    pub fn name(self, program: &Program) -> Option<&str> {
        match self {
            Self::Place(place) => (!place.is_plain()).then(|| program.places[place.index()].name.as_str()),
            Self::Variable(function, variable) => {
                let mut names = program.function(function).names.iter();
                names.find(|(own, _)| *own == variable).map(|(_, name)| name.as_str())
            }
        }
    }
}

/// A set of data, as an entry of [`Reasons`]. The default is the empty set, which is all that a search ever has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Why(u32);

enum Entry {
    One(Datum),
    Union(Why, Why),
}

/// Only a replay records anything here.
#[derive(Default)]
pub(crate) struct Reasons(Option<Vec<Entry>>);

impl Reasons {
    pub fn recording() -> Self {
        Self(Some(Vec::new()))
    }

    fn add(&mut self, entry: Entry) -> Why {
        self.0.as_mut().map_or(Why::default(), |entries| {
            entries.push(entry);
            Why(entries.len() as u32)
        })
    }

    pub fn with(&mut self, why: Why, datum: Datum) -> Why {
        let one = self.add(Entry::One(datum));
        self.both(why, one)
    }

    pub fn both(&mut self, first: Why, second: Why) -> Why {
        match (first, second) {
            (Why(0), other) | (other, Why(0)) => other,
            _ if first == second => first,
            _ => self.add(Entry::Union(first, second)),
        }
    }

    /// Every datum that the replay has touched.
    pub fn all(&self) -> impl Iterator<Item = Datum> {
        self.0
            .iter()
            .flatten()
            .filter_map(|entry| if let Entry::One(datum) = entry { Some(*datum) } else { None })
    }

    pub fn list(&self, why: Why) -> Vec<Datum> {
        let entries = self.0.as_deref().unwrap_or_default();
        let mut is_seen = FixedBitSet::with_capacity(entries.len());
        let (mut pending, mut found) = (vec![why], Vec::new());
        while let Some(Why(number)) = pending.pop() {
            match (number as usize)
                .checked_sub(1)
                .filter(|&index| !is_seen.put(index))
                .map(|index| &entries[index])
            {
                Some(Entry::One(datum)) => found.push(*datum),
                Some(Entry::Union(first, second)) => pending.extend([first, second]),
                None => {}
            }
        }
        found
    }
}
