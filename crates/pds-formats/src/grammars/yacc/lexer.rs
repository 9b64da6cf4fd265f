//! The words of a yacc file. Code in other languages is skipped, with its strings and comments.

use pds_core::internal::{Cursor, Mistake, Parsed, is_line_end};

use crate::grammars::indentation;

/// A terminal or a nonterminal as the file writes it. A character has its escape resolved. Bison tells strings
/// apart by their spelling, so an alias has that too, before its text.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Symbol<'a> {
    Name(&'a str),
    Character(String),
    Alias(&'a str, String),
}

impl Symbol<'_> {
    pub fn text(&self) -> &str {
        match self {
            Self::Name(name) => name,
            Self::Character(text) | Self::Alias(_, text) => text,
        }
    }
}

/// Skips spaces and comments, and what Bison takes for space too: a comma, and a `#line` at the start of a line.
pub(super) fn skip_blanks(cursor: &mut Cursor<'_>) -> Parsed<()> {
    loop {
        cursor.skip_c_comments()?;
        if cursor.rest().starts_with("#line ") && indentation(cursor).is_some() {
            cursor.skip_line();
        } else if !cursor.eat(",") {
            return Ok(());
        }
    }
}

pub(super) fn name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let starts = |letter: char| letter.is_alphabetic() || letter == '_' || letter == '.';
    let mut ahead = *cursor;
    let name = ahead.take_while(|letter| starts(letter) || letter.is_ascii_digit() || letter == '-');
    // The dash of `Expr-> Type:` is no part of the name.
    let name = if ahead.peek() == Some('>') { name.trim_end_matches('-') } else { name };
    name.starts_with(starts).then(|| {
        cursor.at += name.len();
        name
    })
}

pub(super) fn symbol<'a>(cursor: &mut Cursor<'a>) -> Parsed<Option<Symbol<'a>>> {
    Ok(match cursor.peek() {
        Some('\'') => Some(Symbol::Character(quoted(cursor)?)),
        Some('"') => {
            let start = cursor.at;
            let text = quoted(cursor)?;
            Some(Symbol::Alias(&cursor.text[start..cursor.at], text))
        }
        _ => name(cursor).map(Symbol::Name),
    })
}

fn quoted(cursor: &mut Cursor<'_>) -> Parsed<String> {
    let start = cursor.at;
    let quote = cursor.next();
    let mut text = String::new();
    loop {
        let letter = cursor.peek().filter(|&letter| !is_line_end(letter));
        let letter = letter.ok_or_else(|| Mistake::new("this quote is never closed", start..start + 1))?;
        cursor.next();
        match letter {
            _ if Some(letter) == quote => return Ok(text),
            '\\' => text.extend(escape(cursor)),
            _ => text.push(letter),
        }
    }
}

/// As in C, so that two spellings of a character are one token.
fn escape(cursor: &mut Cursor<'_>) -> Option<char> {
    let (radix, most) = match cursor.peek()? {
        '0'..='7' => (8, 3),
        mark => match cursor.next().and("abfnrtv".find(mark)) {
            Some(index) => return "\x07\x08\x0c\n\r\t\x0b".chars().nth(index),
            None if mark == 'u' => (16, 4),
            None if mark == 'U' => (16, 8),
            None if mark == 'x' => (16, usize::MAX),
            None => return Some(mark),
        },
    };
    let length = cursor.rest().chars().take(most).take_while(|digit| digit.is_digit(radix)).count();
    let number = u32::from_str_radix(&cursor.rest()[..length], radix).ok();
    cursor.at += length;
    Some(number.and_then(char::from_u32).unwrap_or(char::REPLACEMENT_CHARACTER))
}

/// Skips `{ … }` or `%{ … %}`, if one stands here.
pub(super) fn skip_code(cursor: &mut Cursor<'_>) -> Parsed<bool> {
    let start = cursor.at;
    let is_prologue = cursor.eat("%{");
    if !is_prologue && !cursor.eat("{") {
        return Ok(false);
    }
    let mut depth = 1usize;
    while depth > 0 {
        cursor.skip_c_comments()?;
        match cursor.next().ok_or_else(|| Mistake::new("this code is never closed", start..start + 1))? {
            '%' if is_prologue && cursor.eat("}") => depth = 0,
            '{' if !is_prologue => depth += 1,
            '}' if !is_prologue => depth -= 1,
            '"' => skip_rest_of_string(cursor, '"'),
            '\'' if is_character_literal(&cursor.text[..cursor.at - 1], cursor.rest()) => {
                skip_rest_of_string(cursor, '\'')
            }
            _ => {}
        }
    }
    Ok(true)
}

/// A literal may have several characters, as in `'}}'`. But a lone `'` is a lifetime in Rust, as in `&'a` and
/// `<'a, 'b>`, and a separator of digits in C++.
fn is_character_literal(before_quote: &str, after_quote: &str) -> bool {
    /// No compiler takes a longer literal, and looking further for each quote would take quadratic time.
    const LONGEST: usize = 16;
    let mut inside = after_quote.chars().take(LONGEST).take_while(|&letter| !is_line_end(letter));
    let Some(length) = inside.position(|letter| letter == '\'') else { return after_quote.starts_with('\\') };
    let starts_as_name = after_quote.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_');
    let could_be_lone = before_quote
        .ends_with(|letter: char| matches!(letter, '&' | '<') || letter.is_ascii_digit())
        || after_quote.chars().take(length).any(char::is_whitespace);
    length == 1 || !starts_as_name || !could_be_lone
}

fn skip_rest_of_string(cursor: &mut Cursor<'_>, quote: char) {
    while let Some(letter) = cursor.next().filter(|&letter| letter != quote && !is_line_end(letter)) {
        if letter == '\\' && !cursor.eat("\r\n") {
            cursor.next();
        }
    }
}

/// Skips a type such as `<std::vector<int>>`, if one stands here.
pub(super) fn skip_type(cursor: &mut Cursor<'_>) -> bool {
    let mut depth = usize::from(cursor.eat("<"));
    let is_there = depth > 0;
    // A type may go on over lines, but one that is never closed must not swallow the rules.
    while depth > 0 && cursor.peek().is_some() && !cursor.rest().starts_with("%%") {
        match cursor.next() {
            Some('<') => depth += 1,
            Some('>') => depth -= 1,
            Some('-') => _ = cursor.eat(">"),
            _ => {}
        }
    }
    is_there
}

/// Skips the `[left]` by which an action calls the symbol before it, if one stands here.
pub(super) fn skip_label(cursor: &mut Cursor<'_>) -> Parsed<bool> {
    if !cursor.eat("[") {
        return Ok(false);
    }
    cursor.skip_spaces();
    name(cursor).ok_or_else(|| cursor.expected("a name"))?;
    cursor.skip_spaces();
    cursor.expect("]").map(|()| true)
}

/// Reads `name:`, `name[label]:`, or `name -> Type:` as grmtools writes it.
pub(super) fn left_side<'a>(cursor: &mut Cursor<'a>) -> Parsed<&'a str> {
    let name = name(cursor).ok_or_else(|| cursor.expected("the name of a rule"))?;
    cursor.skip_c_comments()?;
    skip_label(cursor)?;
    cursor.skip_c_comments()?;
    if cursor.eat("->") {
        while cursor.eat("::") || !cursor.take_while(|letter| letter != ':' && letter != ';').is_empty() {}
    }
    cursor.expect(":").map(|()| name)
}
