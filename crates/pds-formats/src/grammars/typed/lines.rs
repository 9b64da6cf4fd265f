//! Cuts a typed grammar into rules, and each right side into pieces. What a piece means is decided later, since that
//! depends on the whole file.

use std::ops::Range;

use pds_core::internal::{Cursor, Mistake, Parsed, is_line_end};

const ARROWS: [&str; 7] = ["::=", "-->", "->", "→", "⟶", "–>", "−>"];
/// After a left side these are arrows too. Elsewhere they may be terminals, as in a grammar of logic.
const RARE_ARROWS: [&str; 5] = ["⇒", "⟹", "↦", "➔", "➜"];
pub(super) const PRIMES: [char; 3] = ['\'', '′', '’'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Kind {
    /// Text with no space in it.
    Bare,
    Quoted,
    /// `<name>`.
    Angled,
    Bar,
}

#[derive(Clone, Debug)]
pub(super) struct Piece<'a> {
    pub kind: Kind,
    /// Without its quotes or brackets.
    pub text: &'a str,
    pub span: Range<usize>,
    pub line: usize,
}

pub(super) struct Rule<'a> {
    pub left: Piece<'a>,
    pub right: Vec<Piece<'a>>,
    /// Where its last `;` stood.
    pub semicolon: Option<Range<usize>>,
}

#[derive(Default)]
pub(super) struct Layout<'a> {
    pub rules: Vec<Rule<'a>>,
    /// NLTK's `%start`.
    pub start: Option<Piece<'a>>,
    pub title_lines: Vec<usize>,
    /// Each `#` after a rule that was taken to start a comment.
    pub comments: Vec<Range<usize>>,
}

fn skip_blanks(cursor: &mut Cursor<'_>) {
    cursor.take_while(|letter| (letter.is_whitespace() || letter == '\u{feff}') && !is_line_end(letter));
}

fn rest_of_line<'a>(mut cursor: Cursor<'a>) -> &'a str {
    cursor.take_while(|letter| !is_line_end(letter))
}

fn is_at_arrow(cursor: &Cursor<'_>) -> bool {
    ARROWS.iter().any(|arrow| cursor.rest().starts_with(arrow))
}

/// Reads `<name>`. Anything else that starts with `<` is left alone, such as `a < b` or `<=`.
fn angled<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    let mut ahead = *cursor;
    let closer = if ahead.eat("<") { ">" } else { ahead.eat("⟨").then_some("⟩")? };
    let name = ahead.take_while(|letter| letter.is_alphanumeric() || " -_'".contains(letter));
    (name.starts_with(char::is_alphanumeric) && !name.ends_with(' ') && ahead.eat(closer)).then(|| {
        *cursor = ahead;
        name
    })
}

/// Reads a left side and its arrow, with the number that a textbook may put before it.
fn left_side<'a>(cursor: &mut Cursor<'a>) -> Option<(Kind, &'a str, Range<usize>)> {
    let mut ahead = *cursor;
    if ahead.take_while(|letter| letter.is_ascii_digit()).is_empty() || !(ahead.eat(".") || ahead.eat(")")) {
        ahead = *cursor;
    }
    skip_blanks(&mut ahead);
    let start = ahead.at;
    let (kind, name) = match angled(&mut ahead) {
        Some(name) => (Kind::Angled, name),
        None => {
            let is_in_name = |letter: char| {
                letter.is_alphanumeric() || "_-/^".contains(letter) || PRIMES.contains(&letter)
            };
            while !is_at_arrow(&ahead) && ahead.peek().is_some_and(is_in_name) {
                ahead.next();
            }
            (Kind::Bare, &ahead.text[start..ahead.at])
        }
    };
    let span = start..ahead.at;
    skip_blanks(&mut ahead);
    (name.starts_with(|letter: char| letter.is_alphanumeric() || letter == '_')
        && ARROWS.iter().chain(&RARE_ARROWS).any(|arrow| ahead.eat(arrow)))
    .then(|| {
        *cursor = ahead;
        (kind, name, span)
    })
}

/// Whether the first line with an arrow is a rule. That of a `.pds` file has two names before its arrow.
pub(super) fn is_recognised(text: &str) -> bool {
    let lines = pds_core::internal::lines(text).map(str::trim_start);
    let mut lines = lines.filter(|line| !line.starts_with('#') && !line.starts_with("//"));
    lines
        .find(|line| ARROWS.iter().chain(&RARE_ARROWS).any(|arrow| line.contains(arrow)))
        .is_some_and(|line| left_side(&mut Cursor::new(line)).is_some())
}

pub(super) fn layout(text: &str) -> Parsed<Layout<'_>> {
    let mut cursor = Cursor::new(text);
    let mut layout = Layout::default();
    // The indentation of the last rule, and whether its line asked to be continued.
    let mut margin = 0;
    let mut is_open = false;
    loop {
        cursor.skip_spaces();
        let content = rest_of_line(cursor);
        let line = cursor.line();
        let span = cursor.at..cursor.at + content.len();
        let indentation = super::super::indentation(&cursor).unwrap_or(0);
        if content.is_empty() {
            return Ok(layout);
        } else if content.starts_with('#') || content.starts_with("//") {
            cursor.skip_line();
            continue;
        } else if let Some(name) =
            content.strip_prefix('%').and_then(|rest| rest.trim_start().strip_prefix("start "))
        {
            layout.start = Some(Piece { kind: Kind::Bare, text: name.trim(), span, line });
            cursor.skip_line();
            continue;
        } else if let Some((kind, text, span)) = left_side(&mut cursor) {
            layout.rules.push(Rule {
                left: Piece { kind, text, span, line },
                right: Vec::new(),
                semicolon: None,
            });
            margin = indentation;
        } else if layout.rules.is_empty() && !content.contains(['|', '=', '>', '→', '⇒']) {
            layout.title_lines.push(line);
            cursor.skip_line();
            continue;
        } else if layout.rules.is_empty()
            || !(is_open
                || content.starts_with(['|', '∣', ';'])
                || (indentation > margin && content.contains(['<', '"'])))
        {
            return Err(Mistake::new(
                "expected a rule such as `S -> aSb | ab`, or a line that starts with `|`",
                span,
            ));
        }
        let rule = layout.rules.last_mut().expect("a rule has begun");
        rule.semicolon = None;
        layout.comments.extend(pieces(&mut cursor, &mut rule.right)?);
        is_open =
            drop_ending(rule, '\\').is_some() || rule.right.last().is_some_and(|last| last.kind == Kind::Bar);
        rule.semicolon = drop_ending(rule, ';');
    }
}

fn drop_ending(rule: &mut Rule<'_>, ending: char) -> Option<Range<usize>> {
    let last = rule.right.last_mut().filter(|last| last.kind == Kind::Bare)?;
    last.text = last.text.strip_suffix(ending)?;
    last.span.end -= 1;
    let span = last.span.end..last.span.end + 1;
    rule.right.pop_if(|last| last.text.is_empty());
    Some(span)
}

/// Reads to the end of the line, and gives the place of a `#` that starts a comment.
fn pieces<'a>(cursor: &mut Cursor<'a>, pieces: &mut Vec<Piece<'a>>) -> Parsed<Option<Range<usize>>> {
    let line = cursor.line();
    let line_end = cursor.at + rest_of_line(*cursor).len();
    loop {
        let before = cursor.at;
        skip_blanks(cursor);
        let start = cursor.at;
        let rest = &cursor.text[start..line_end];
        let Some(first) = rest.chars().next() else { return Ok(None) };
        // Textbooks use `#` as a letter too, so it starts a comment only before what looks like a word.
        let is_prose = |text: &str| {
            text.split_whitespace()
                .take(3)
                .any(|word| word.chars().take(3).filter(|one| one.is_alphabetic()).count() == 3)
        };
        if start > before && (rest.starts_with("//") || rest.strip_prefix("# ").is_some_and(is_prose)) {
            cursor.skip_line();
            return Ok((first == '#').then_some(start..start + 1));
        }
        let last = pieces.last_mut().filter(|last| last.kind == Kind::Bare && last.span.end == start);
        let is_prime = first == '\''
            && last
                .as_ref()
                .is_some_and(|last| last.text.ends_with(|one: char| one.is_alphanumeric() || one == '\''));
        let closer = match first {
            '"' | '\'' if !is_prime => Some(first),
            '“' => Some('”'),
            '‘' => Some('’'),
            _ => None,
        };
        let inside = &rest[first.len_utf8()..];
        let (kind, text) = if let Some(closer) = closer {
            let unclosed = || {
                Mistake::new(
                    "this quote is never closed; to mean the character, put it in quotes of the other kind",
                    start..start + first.len_utf8(),
                )
            };
            let length = inside.find(closer).ok_or_else(unclosed)?;
            cursor.at += first.len_utf8() + length + closer.len_utf8();
            (Kind::Quoted, &inside[..length])
        } else if let Some(name) = angled(cursor) {
            (Kind::Angled, name)
        } else if is_at_arrow(cursor) {
            return Err(Mistake::new(
                "this is a second arrow; write each rule on a line of its own",
                start..start + first.len_utf8(),
            ));
        } else {
            cursor.next();
            match last {
                _ if matches!(first, '|' | '∣') => (Kind::Bar, ""),
                Some(last) => {
                    last.span.end = cursor.at;
                    last.text = &cursor.text[last.span.clone()];
                    continue;
                }
                None => (Kind::Bare, &cursor.text[start..cursor.at]),
            }
        };
        pieces.push(Piece { kind, text, span: start..cursor.at, line });
    }
}
