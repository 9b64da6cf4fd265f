//! Whether an engine would refuse a pattern for its size. Both engines copy the body of a counted repeat, so a short
//! text such as `(?:a|bc){1,9000}` can be too large for them.

use rustc_hash::FxHashMap;

use super::expression::{Expression, Expressions, Part};

/// PCRE2 is usually built with offsets of two bytes.
const MOST_FOR_PCRE: u64 = 1 << 16;
/// The default `size_limit` of Rust's `regex`.
const MOST_FOR_RUST: u64 = 10 << 20;

/// Estimates in bytes, for PCRE2 and for Rust.
type Sizes = [u64; 2];

/// Whether the expression is likely to be too large for PCRE2, and whether it is for Rust's `regex`.
pub(super) fn are_overstrained(expressions: &Expressions, root: Expression) -> [bool; 2] {
    let mut sizes: FxHashMap<Expression, Sizes> = FxHashMap::default();
    let mut pending = vec![root];
    while let Some(expression) = pending.pop() {
        let part = expressions.part(expression);
        if sizes.contains_key(&expression) {
            continue;
        } else if part.children().iter().any(|child| !sizes.contains_key(child)) {
            pending.extend([expression].iter().chain(part.children()));
            continue;
        }
        let inner = [0, 1].map(|engine| {
            part.children().iter().map(|child| sizes[child][engine]).fold(0, u64::saturating_add)
        });
        sizes.insert(expression, size(expressions, part, inner));
    }
    [sizes[&root][0] > MOST_FOR_PCRE, sizes[&root][1] > MOST_FOR_RUST]
}

fn size(expressions: &Expressions, part: &Part, [pcre, rust]: Sizes) -> Sizes {
    match part {
        Part::Blank | Part::Then(_) => [pcre, rust],
        Part::Set(set) if set.only().is_some() => [2, 32],
        Part::Set(set) => {
            // PCRE2 has a map of 32 bytes for a class. Rust has states for the bytes of each range beyond ASCII.
            let wide = set.ranges().filter(|range| *range.end() > 0x7f).count() as u64;
            let ranges = set.ranges().len() as u64;
            [33 + 8 * wide, 64 + 8 * ranges + 900 * wide]
        }
        Part::Choice(parts) => [pcre.saturating_add(3 + 3 * parts.len() as u64), rust.saturating_add(64)],
        &Part::Repeat { body, least, most } => {
            let copies = most.unwrap_or(least).max(1);
            let optional = copies - least.min(copies);
            let pcre = match expressions.part(body) {
                Part::Set(_) => pcre + 5,
                Part::Choice(_) => pcre.saturating_mul(copies).saturating_add(7 * optional),
                _ => pcre.saturating_add(6).saturating_mul(copies).saturating_add(7 * optional),
            };
            [pcre, rust.saturating_mul(copies).saturating_add(40 * optional.max(1))]
        }
    }
}
