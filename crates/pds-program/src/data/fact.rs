//! What is known about one number: a range, some of its bits, and some numbers that it is not.

use crate::ir::Relation;

/// A `switch` with more cases than this forgets the others in its default branch.
const MOST_EXCLUDED: usize = 24;

/// A set of numbers, which is never empty.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Fact {
    pub low: i64,
    pub high: i64,
    /// The bits that are known to be 0, and those that are known to be 1.
    pub zeros: i64,
    pub ones: i64,
    /// In increasing order.
    excluded: Vec<i64>,
}

impl Fact {
    pub const ANY: Self = Self { low: i64::MIN, high: i64::MAX, zeros: 0, ones: 0, excluded: Vec::new() };

    pub fn exactly(number: i64) -> Self {
        Self { low: number, high: number, zeros: !number, ones: number, excluded: Vec::new() }
    }

    pub fn between(low: i64, high: i64) -> Option<Self> {
        Self { low, high, ..Self::ANY }.tightened()
    }

    pub fn with_bits(zeros: i64, ones: i64) -> Option<Self> {
        Self { zeros, ones, ..Self::ANY }.tightened()
    }

    pub fn not(number: i64) -> Self {
        Self::none_of([number])
    }

    pub fn none_of(numbers: impl IntoIterator<Item = i64>) -> Self {
        let fact = Self { excluded: numbers.into_iter().collect(), ..Self::ANY };
        fact.tightened().unwrap_or(Self::ANY)
    }

    pub fn is_any(&self) -> bool {
        *self == Self::ANY
    }

    pub fn number(&self) -> Option<i64> {
        (self.low == self.high).then_some(self.low)
    }

    pub fn excluded(&self) -> impl Iterator<Item = i64> {
        self.excluded.iter().copied()
    }

    fn fits_range_and_bits(&self, number: i64) -> bool {
        (self.low..=self.high).contains(&number)
            && number & self.zeros == 0
            && number & self.ones == self.ones
    }

    pub fn allows(&self, number: i64) -> bool {
        self.fits_range_and_bits(number) && !self.excluded.contains(&number)
    }

    /// What both facts allow, or `None` if that is found to be nothing.
    pub fn and(&self, other: &Self) -> Option<Self> {
        if other.is_any() {
            return Some(self.clone());
        }
        let both = Self {
            low: self.low.max(other.low),
            high: self.high.min(other.high),
            zeros: self.zeros | other.zeros,
            ones: self.ones | other.ones,
            excluded: [&self.excluded[..], &other.excluded].concat(),
        };
        both.tightened()
    }

    /// Lets the range, the bits and the excluded numbers each take what follows from the others.
    fn tightened(mut self) -> Option<Self> {
        if self.zeros & self.ones != 0 {
            return None;
        }
        // With the sign known, the least number has all open bits clear, and the greatest has them set.
        let open_sign = !(self.zeros | self.ones) & i64::MIN;
        self.low = self.low.max(self.ones | open_sign);
        self.high = self.high.min(!self.zeros & !open_sign);
        // A number with one open bit has two values, and excluding one of them leaves the other.
        let open = !(self.zeros | self.ones);
        if open.count_ones() == 1 {
            let mut left = [self.ones, self.ones | open].into_iter().filter(|&number| self.allows(number));
            if let (first, None) = (left.next(), left.next()) {
                return first.map(Self::exactly);
            }
        }
        self.excluded.sort_unstable();
        self.excluded.dedup();
        for &number in &self.excluded {
            self.low = if self.low == number { number.checked_add(1)? } else { self.low };
        }
        for &number in self.excluded.iter().rev() {
            self.high = if self.high == number { number.checked_sub(1)? } else { self.high };
        }
        if self.low >= self.high {
            return self.allows(self.low).then(|| Self::exactly(self.low));
        }
        // All numbers of the range agree in the bits above the highest one in which its ends differ.
        let shared = !((u64::MAX >> (self.low ^ self.high).leading_zeros()) as i64);
        self.zeros |= shared & !self.low;
        self.ones |= shared & self.low;
        let mut excluded = std::mem::take(&mut self.excluded);
        excluded.retain(|&number| self.fits_range_and_bits(number));
        excluded.truncate(MOST_EXCLUDED);
        (self.zeros & self.ones == 0).then_some(Self { excluded, ..self })
    }

    /// Whether the relation holds between all numbers of the two facts, or between none.
    pub fn decides(&self, relation: Relation, other: &Self) -> Option<bool> {
        let have_one_sign = (self.low >= 0 && other.low >= 0) || (self.high < 0 && other.high < 0);
        match relation {
            Relation::Equal if self.number().is_some() && self.number() == other.number() => Some(true),
            Relation::Equal => self.and(other).is_none().then_some(false),
            // Without its sign, a negative number is larger than all others.
            Relation::LessUnsigned if self.low >= 0 && other.high < 0 => Some(true),
            Relation::LessUnsigned if self.high < 0 && other.low >= 0 => Some(false),
            Relation::LessUnsigned if other.number() == Some(0) => Some(false),
            Relation::LessUnsigned if !have_one_sign => None,
            _ if self.high < other.low => Some(true),
            _ => (self.low >= other.high).then_some(false),
        }
    }

    /// What follows for this number if it is less than one of `other`, or with `or_equal` at most that.
    pub fn below(&self, other: &Self, or_equal: bool, is_signed: bool) -> Option<Self> {
        let high = other.high.checked_sub(i64::from(!or_equal))?;
        match is_signed || (self.high < 0 && other.high < 0) {
            true => Self::between(i64::MIN, high),
            false if other.low >= 0 => Self::between(0, high),
            false => Some(Self::ANY),
        }
    }

    /// What follows for this number if it is greater than one of `other`, or with `or_equal` at least that.
    pub fn above(&self, other: &Self, or_equal: bool, is_signed: bool) -> Option<Self> {
        const FEW: i64 = 8;
        let low = other.low.checked_add(i64::from(!or_equal));
        match is_signed || other.high < 0 || (self.low >= 0 && other.low >= 0) {
            true if !is_signed && other.high < 0 => Self::between(low?, -1),
            true => Self::between(low?, i64::MAX),
            false if other.low >= 0 => Some(Self::none_of(0..low.unwrap_or(FEW).min(FEW))),
            false => Some(if or_equal { Self::ANY } else { Self::not(0) }),
        }
    }
}
