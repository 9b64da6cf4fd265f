//! Searches that take turns, each with an allowance of work.

use pds_core::{Budget, Exhausted};

use crate::tuning::FIRST_CHOICE_SHARE;

/// How a search ended its turn.
pub(crate) enum Turn<T> {
    Found(T),
    /// More work might find something.
    CutShort,
    /// It has tried all that it can.
    Over,
}

impl<T> Turn<T> {
    pub fn try_map<U>(self, change: impl FnOnce(T) -> Result<U, Exhausted>) -> Result<Turn<U>, Exhausted> {
        Ok(match self {
            Self::Found(found) => Turn::Found(change(found)?),
            Self::CutShort => Turn::CutShort,
            Self::Over => Turn::Over,
        })
    }
}

/// The allowances of all turns. Each is twice the one before, so the work that is lost when a search must start
/// again is at most that of its last turn.
pub fn allowances(first: u64) -> impl Iterator<Item = u64> {
    std::iter::successors(Some(first), |last| Some(last.saturating_mul(2)))
}

/// Tries each choice with a share of the allowance that shrinks down the list. So every choice gets
/// any amount of work in the end, and a hopeless one never holds up the rest.
pub(crate) fn in_order_of_promise<Choice, T>(
    choices: &[Choice],
    allowance: u64,
    budget: &Budget,
    mut attempt: impl FnMut(&Choice, u64) -> Result<Turn<T>, Exhausted>,
) -> Result<Turn<T>, Exhausted> {
    let end = budget.spent().saturating_add(allowance);
    let mut outcome = Turn::Over;
    for (choice, rank) in choices.iter().zip(FIRST_CHOICE_SHARE..) {
        if budget.spent() >= end {
            return Ok(Turn::CutShort);
        }
        match budget.attempt(allowance / rank, || attempt(choice, allowance / rank))? {
            Some(Turn::Over) => {}
            Some(Turn::CutShort) | None => outcome = Turn::CutShort,
            Some(found) => return Ok(found),
        }
    }
    Ok(outcome)
}
