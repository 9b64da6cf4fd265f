//! Sets of letters, as ranges.

use std::ops::RangeInclusive;

/// The last code point of Unicode.
pub const LAST_CHARACTER: u32 = char::MAX as u32;

/// A set of code points, or of the numbers of tokens.
#[doc(hidden)]
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Letters {
    /// In increasing order, with a gap between neighbours.
    ranges: Vec<(u32, u32)>,
}

impl Letters {
    pub fn one(letter: u32) -> Self {
        Self { ranges: vec![(letter, letter)] }
    }

    pub fn ranges(&self) -> impl ExactSizeIterator<Item = RangeInclusive<u32>> + Clone {
        self.ranges.iter().map(|&(first, last)| first..=last)
    }

    pub fn is_empty(&self) -> bool {
        self.ranges.is_empty()
    }

    /// Its letter, if it has exactly one.
    pub fn only(&self) -> Option<u32> {
        if let [(first, last)] = self.ranges[..] { (first == last).then_some(first) } else { None }
    }

    pub fn contains(&self, letter: u32) -> bool {
        let later = self.ranges.partition_point(|&(_, last)| last < letter);
        self.ranges.get(later).is_some_and(|&(first, _)| first <= letter)
    }

    /// All other code points.
    #[must_use]
    pub fn complement(&self) -> Self {
        let starts = [0].into_iter().chain(self.ranges.iter().map(|&(_, last)| last + 1));
        let ends = self.ranges.iter().map(|&(first, _)| first).chain([LAST_CHARACTER + 1]);
        starts.zip(ends).filter(|(start, end)| start < end).map(|(start, end)| start..=end - 1).collect()
    }
}

impl FromIterator<RangeInclusive<u32>> for Letters {
    fn from_iter<I: IntoIterator<Item = RangeInclusive<u32>>>(ranges: I) -> Self {
        let mut ranges: Vec<(u32, u32)> =
            ranges.into_iter().filter(|range| !range.is_empty()).map(RangeInclusive::into_inner).collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self { ranges }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_has_the_letters_of_its_ranges_and_its_complement_the_others() {
        pds_testkit::for_seeds(300, |rng| {
            let ranges: Vec<_> = (0..rng.usize(..5)).map(|_| rng.u32(..20)..=rng.u32(..20)).collect();
            let set: Letters = ranges.iter().cloned().collect();
            for letter in (0..22).chain([LAST_CHARACTER]) {
                assert_eq!(set.contains(letter), ranges.iter().any(|range| range.contains(&letter)));
                assert_ne!(set.contains(letter), set.complement().contains(letter));
            }
            assert_eq!(set.complement().complement(), set);
        });
    }
}
