//! The text of an expression, for each engine.

use std::ops::RangeInclusive;

use pds_core::internal::Letters;

use super::expression::{Expression, Expressions, Part};

const SURROGATES: RangeInclusive<u32> = 0xd800..=0xdfff;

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
        Text(String),
        Inner(Expression),
    }
    let (open, close) = match dialect {
        Dialect::Portable => ("^", "$"),
        Dialect::JavaScript => ("/^", "$/u"),
        Dialect::Pcre => (r"(*UTF)\A", r"\z"),
    };
    let text = |text: &str| Piece::Text(text.to_owned());
    let mut spelt = open.to_owned();
    let mut pending = vec![text(close)];
    let push = |pending: &mut Vec<Piece>, outer: &Part, inner: Expression| match outer
        .brackets(expressions.part(inner))
    {
        true => pending.extend([text(")"), Piece::Inner(inner), text("(?:")]),
        false => pending.push(Piece::Inner(inner)),
    };
    push(&mut pending, &Part::Blank, root);
    while let Some(piece) = pending.pop() {
        let part = match piece {
            Piece::Inner(inner) => expressions.part(inner),
            Piece::Text(text) => {
                spelt += &text;
                continue;
            }
        };
        match *part {
            Part::Set(ref letters) => spelt += &set(letters, dialect),
            Part::Repeat { least, most, .. } => pending.push(Piece::Text(counts(least, most))),
            _ => {}
        }
        for (position, &child) in part.children().iter().enumerate().rev() {
            push(&mut pending, part, child);
            if position > 0 && matches!(part, Part::Choice(_)) {
                pending.push(text("|"));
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
        let range = |range: RangeInclusive<u32>| {
            let [first, last] = [range.start(), range.end()].map(|&code| character(code, r"\[]^-", dialect));
            match range.end() - range.start() {
                0 => first,
                1 => first + &last,
                _ => format!("{first}-{last}"),
            }
        };
        letters.ranges().map(range).collect()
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
    match (char::from_u32(code), dialect) {
        (Some('/'), Dialect::JavaScript) => r"\/".to_owned(),
        (Some(letter), _) if special.contains(letter) => format!(r"\{letter}"),
        (Some(letter @ ' '..='~'), _) => letter.into(),
        (Some(letter @ ('\t' | '\n' | '\r')), _) => letter.escape_default().collect(),
        _ if code <= 0xff => format!(r"\x{code:02X}"),
        (_, Dialect::Pcre) => format!(r"\x{{{code:X}}}"),
        _ if code <= 0xffff => format!(r"\u{code:04X}"),
        (_, Dialect::JavaScript) => format!(r"\u{{{code:X}}}"),
        (_, Dialect::Portable) => format!(r"\U{code:08X}"),
    }
}
