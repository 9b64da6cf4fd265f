//! What JFLAP makes of the label of a move in a finite automaton.

use std::ops::RangeInclusive;

/// The letters of a label such as `[0-9]`, which stands for any one of them.
pub(crate) fn range(label: &str) -> Option<RangeInclusive<char>> {
    match label.chars().take(6).collect::<Vec<_>>()[..] {
        ['[', first, '-', last, ']'] if first <= last => Some(first..=last),
        _ => None,
    }
}
