//! Sets of vectors of counts.
//!
//! The counts of aⁿbᵐ with n > m are (1, 0) plus any number of (1, 0) and of (1, 1). Such a set is *linear*: it has a
//! base and some periods. A union of linear sets is *semilinear*.

use pds_core::{Budget, Exhausted};

/// Past these limits, an operation fails with [`Exhausted::TooLarge`].
const MOST_PARTS: usize = 2048;
const MOST_PERIODS: usize = 16;
const LARGEST_COUNT: u64 = 1 << 48;
/// How many steps one search for a sum of periods may take.
const STEPS_FOR_A_SUM: usize = 200;

pub(super) type Vector = Vec<u64>;

pub(super) fn plus(one: &[u64], other: &[u64]) -> Vector {
    one.iter().zip(other).map(|(one, other)| one + other).collect()
}

fn minus(one: &[u64], other: &[u64]) -> Option<Vector> {
    one.iter().zip(other).map(|(one, other)| one.checked_sub(*other)).collect()
}

/// Whether `target` is a sum of copies of the periods. It may overlook such a sum, which only leaves a set less simple.
fn is_sum_of(periods: &[Vector], target: &[u64]) -> bool {
    // This recurses once for each period, and their number is limited.
    fn search(periods: &[Vector], rest: &[u64], steps: &mut usize) -> bool {
        *steps += 1;
        let Some((period, others)) = periods.split_last() else {
            return rest.iter().all(|&count| count == 0);
        };
        let fitting = |place: usize| rest[place].checked_div(period[place]);
        let most = (0..rest.len()).filter_map(fitting).min().unwrap_or(0);
        // Where no other period has a count, this one must give all of it.
        let is_its_own = |place: usize| rest[place] > 0 && others.iter().all(|other| other[place] == 0);
        let least = if (0..rest.len()).any(is_its_own) { most } else { 0 };
        for copies in (least..=most).rev() {
            let rest: Vector = rest.iter().zip(period).map(|(rest, count)| rest - copies * count).collect();
            if *steps > STEPS_FOR_A_SUM {
                break;
            } else if search(others, &rest, steps) {
                return true;
            }
        }
        false
    }
    search(periods, target, &mut 0)
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct Linear {
    pub base: Vector,
    /// In increasing order. None is zero.
    pub periods: Vec<Vector>,
}

impl Linear {
    /// Leaves out each period that is a sum of the others.
    fn new(base: Vector, mut all: Vec<Vector>, budget: &Budget) -> Result<Self, Exhausted> {
        budget.spend(16 + 16 * all.len() * all.len())?;
        // The parts of a sum come before it in this order.
        all.sort_unstable();
        let mut periods = Vec::new();
        for period in all {
            if !is_sum_of(&periods, &period) {
                periods.push(period);
            }
        }
        let is_too_large = periods.len() > MOST_PERIODS || base.iter().any(|&count| count > LARGEST_COUNT);
        if is_too_large { Err(Exhausted::TooLarge) } else { Ok(Self { base, periods }) }
    }

    /// `true` if it surely has all vectors with this base and these periods.
    fn covers<'a>(&self, base: &[u64], mut periods: impl Iterator<Item = &'a Vector>) -> bool {
        minus(base, &self.base).is_some_and(|rest| is_sum_of(&self.periods, &rest))
            && periods.all(|period| self.periods.contains(period) || is_sum_of(&self.periods, period))
    }
}

/// The default is the empty set.
#[derive(Clone, Debug, Default)]
pub(super) struct Semilinear {
    pub parts: Vec<Linear>,
}

impl Semilinear {
    pub fn only(vector: Vector) -> Self {
        Self { parts: vec![Linear { base: vector, periods: Vec::new() }] }
    }

    /// Unites linear sets, and keeps few of them. Without that, each sum would multiply their number.
    fn of(mut all: Vec<Linear>, budget: &Budget) -> Result<Self, Exhausted> {
        all.sort_unstable();
        all.dedup();
        let mut parts: Vec<Linear> = Vec::new();
        for mut new in all {
            budget.spend(8 * parts.len() * (1 + new.periods.len()).pow(2))?;
            if parts.iter().any(|part| part.covers(&new.base, new.periods.iter())) {
                continue;
            }
            // If 0 is there already, then 1 + {1}* can become 0 + {1}*, and take its place.
            let lower_base = |new: &Linear| {
                new.periods.iter().find_map(|period| {
                    let others = || new.periods.iter().filter(|&other| other != period);
                    minus(&new.base, period)
                        .filter(|base| parts.iter().any(|part| part.covers(base, others())))
                })
            };
            while let Some(base) = lower_base(&new) {
                budget.spend(16 * parts.len())?;
                new.base = base;
            }
            parts.retain(|part| !new.covers(&part.base, part.periods.iter()));
            parts.push(new);
            if parts.len() > MOST_PARTS {
                return Err(Exhausted::TooLarge);
            }
        }
        Ok(Self { parts })
    }

    pub fn unite(&mut self, other: Self, budget: &Budget) -> Result<(), Exhausted> {
        *self = match self.parts.is_empty() {
            true => other,
            false => Self::of([std::mem::take(&mut self.parts), other.parts].concat(), budget)?,
        };
        Ok(())
    }

    /// All sums of one vector of each.
    pub fn plus(&self, other: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        let pairs = self.parts.iter().flat_map(|ours| other.parts.iter().map(move |theirs| (ours, theirs)));
        let sums = pairs.map(|(ours, theirs)| {
            Linear::new(plus(&ours.base, &theirs.base), [&ours.periods[..], &theirs.periods].concat(), budget)
        });
        Self::of(sums.collect::<Result<_, _>>()?, budget)
    }

    /// All sums of any number of its vectors, added to `start`.
    pub fn repeated_after(&self, start: &Self, budget: &Budget) -> Result<Self, Exhausted> {
        self.parts.iter().try_fold(start.clone(), |sums, Linear { base, periods }| {
            let at_least_once =
                Linear::new(base.clone(), [periods, std::slice::from_ref(base)].concat(), budget)?;
            let never = Linear { base: vec![0; base.len()], periods: Vec::new() };
            sums.plus(&Self::of(vec![never, at_least_once], budget)?, budget)
        })
    }

    /// `true` if it surely has all vectors of `other`.
    pub fn covers(&self, other: &Self) -> bool {
        other
            .parts
            .iter()
            .all(|theirs| self.parts.iter().any(|ours| ours.covers(&theirs.base, theirs.periods.iter())))
    }
}
