//! The text of an expression, for each engine.

use std::ops::{Range, RangeInclusive};

use pds_core::internal::Letters;
use rustc_hash::FxHashMap;

use super::expression::{Expression, Expressions, Part};

const SURROGATES: RangeInclusive<u32> = 0xd800..=0xdfff;
const SPECIAL_IN_A_CLASS: &str = r"\[]^-";

/// The engine that a pattern is spelt for.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// Rust's `regex` and Python's `re`. Python needs `fullmatch`, since its `$` lets a last line end pass.
    #[default]
    Portable,
    /// A JavaScript literal, with its slashes and the flag `u`.
    JavaScript,
    /// PCRE2, in UTF mode.
    Pcre,
}

pub(super) fn whole(expressions: &Expressions, root: Expression, dialect: Dialect) -> String {
    enum Piece {
        Text(&'static str),
        Inner(Expression),
        /// The end of an expression whose text began at this offset.
        End(Expression, usize),
    }
    let (open, close) = match dialect {
        Dialect::Portable => ("^", "$"),
        Dialect::JavaScript => ("/^", "$/u"),
        Dialect::Pcre => (r"(*UTF)\A", r"\z"),
    };
    let mut spelt = open.to_owned();
    // A long pattern is a few parts that occur many times. Each is spelt once, and then copied from its first place.
    let mut first_places: FxHashMap<Expression, Range<usize>> = FxHashMap::default();
    let mut pending = vec![Piece::Text(close)];
    let push = |pending: &mut Vec<Piece>, outer: &Part, inner: Expression| match outer
        .brackets(expressions.part(inner))
    {
        true => pending.extend([Piece::Text(")"), Piece::Inner(inner), Piece::Text("(?:")]),
        false => pending.push(Piece::Inner(inner)),
    };
    push(&mut pending, &Part::Blank, root);
    while let Some(piece) = pending.pop() {
        match piece {
            Piece::Text(text) => spelt += text,
            Piece::Inner(inner) if first_places.contains_key(&inner) => {
                spelt.extend_from_within(first_places[&inner].clone());
            }
            Piece::Inner(inner) => {
                let part = expressions.part(inner);
                pending.push(Piece::End(inner, spelt.len()));
                for (position, &child) in part.children().iter().enumerate().rev() {
                    push(&mut pending, part, child);
                    if position > 0 && matches!(part, Part::Choice(_)) {
                        pending.push(Piece::Text("|"));
                    }
                }
            }
            Piece::End(inner, start) => {
                match *expressions.part(inner) {
                    Part::Set(ref letters) => spelt += &set(letters, dialect),
                    Part::Repeat { least, most, .. } => spelt += &counts(least, most),
                    _ => {}
                }
                first_places.insert(inner, start..spelt.len());
            }
        }
    }
    spelt
}

pub(super) fn counts(least: u64, most: Option<u64>) -> String {
    match (least, most) {
        (0, None) => "*".to_owned(),
        (1, None) => "+".to_owned(),
        (0, Some(1)) => "?".to_owned(),
        (_, None) => format!("{{{least},}}"),
        (_, Some(most)) if most == least => format!("{{{least}}}"),
        (_, Some(most)) => format!("{{{least},{most}}}"),
    }
}

pub(super) fn set(letters: &Letters, dialect: Dialect) -> String {
    let inside = clipped(letters);
    let outside = clipped(&letters.complement());
    match inside.only() {
        Some(only) => character(only, r"\.+*?()|[]{}^$", dialect),
        None if inside.is_empty() => r"[^\s\S]".to_owned(),
        None if outside.is_empty() => r"[\s\S]".to_owned(),
        None => class(&inside, &outside, dialect),
    }
}

/// As in a pattern, but a lone character needs no backslash, and no label has a space or a double quote.
pub(crate) fn label(letters: &Letters) -> String {
    let spelt = match letters.only() {
        Some(only) => character(only, "", Dialect::Portable),
        None => class(letters, &letters.complement(), Dialect::Portable),
    };
    spelt.replace('"', r"\x22").replace(' ', r"\x20")
}

/// Surrogates are in no text, and engines refuse a range that begins or ends among them.
fn clipped(letters: &Letters) -> Letters {
    let spans = letters.contains(SURROGATES.start() - 1) && letters.contains(SURROGATES.end() + 1);
    match spans {
        true => letters.ranges().chain([SURROGATES]).collect(),
        false => letters.complement().ranges().chain([SURROGATES]).collect::<Letters>().complement(),
    }
}

fn class(inside: &Letters, outside: &Letters, dialect: Dialect) -> String {
    let listed = |letters: &Letters| -> String {
        let mut text = String::new();
        for range in letters.ranges() {
            let (first, last) = range.into_inner();
            push_character(&mut text, first, SPECIAL_IN_A_CLASS, dialect);
            if last > first + 1 {
                text.push('-');
            }
            if last > first {
                push_character(&mut text, last, SPECIAL_IN_A_CLASS, dialect);
            }
        }
        text
    };
    let plain = listed(inside);
    let negated = listed(outside);
    if !negated.is_empty() && negated.len() + 1 < plain.len() {
        format!("[^{negated}]")
    } else {
        format!("[{plain}]")
    }
}

fn character(code: u32, special: &str, dialect: Dialect) -> String {
    let mut text = String::new();
    push_character(&mut text, code, special, dialect);
    text
}

/// The `special` characters get a backslash.
fn push_character(text: &mut String, code: u32, special: &str, dialect: Dialect) {
    match (char::from_u32(code), dialect) {
        (Some('/'), Dialect::JavaScript) => text.push_str(r"\/"),
        (Some(letter), _) if special.contains(letter) => text.extend(['\\', letter]),
        (Some(letter @ ' '..='~'), _) => text.push(letter),
        (Some(letter @ ('\t' | '\n' | '\r')), _) => text.extend(letter.escape_default()),
        _ if code <= 0xff => text.push_str(&format!(r"\x{code:02X}")),
        (_, Dialect::Pcre) => text.push_str(&format!(r"\x{{{code:X}}}")),
        _ if code <= 0xffff => text.push_str(&format!(r"\u{code:04X}")),
        (_, Dialect::JavaScript) => text.push_str(&format!(r"\u{{{code:X}}}")),
        (_, Dialect::Portable) => text.push_str(&format!(r"\U{code:08X}")),
    }
}
