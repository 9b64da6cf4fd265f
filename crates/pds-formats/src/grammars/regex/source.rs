//! The text of a pattern, as Rust's parser can read it.
//!
//! That parser knows most of what Python, JavaScript and PCRE do. Where it stops at something that they have, such as `\Z`
//! or `(?=`, the text is changed there, and parsed again. So nothing here has to know where a class or a comment ends.

use std::collections::BTreeMap;
use std::ops::Range;

use pds_core::internal::{Mistake, Parsed};
use pds_core::{Budget, Diagnostic, Problem};
use regex_syntax::ast::{self, Ast, ErrorKind};
use rustc_hash::FxHashMap;

use super::Look;

/// Each change costs one more pass over the text.
const MOST_CHANGES: usize = 2000;

pub(super) const RECURSION: &str = "a recursion is not supported; write the pattern as a grammar";
const BACK_REFERENCE: &str =
    "backreferences are not supported, since with them a pattern need not be regular";

pub(super) fn range(span: &ast::Span) -> Range<usize> {
    span.start.offset..span.end.offset
}

pub(super) struct Source<'a> {
    original: &'a str,
    pub text: String,
    /// For each byte of `text`, and for its end, the place in the original.
    origins: Vec<usize>,
    /// The flags after the closing slash.
    pub flags: &'a str,
    /// The groups that were look-arounds, by their places in the original.
    looks: FxHashMap<usize, Look>,
    /// What engines read in different ways, each with the first place in the original where it stands.
    doubts: BTreeMap<&'static str, Range<usize>>,
}

impl<'a> Source<'a> {
    pub fn new(original: &'a str) -> Self {
        let mut source = Self {
            original,
            text: original.to_owned(),
            origins: (0..=original.len()).collect(),
            flags: "",
            looks: FxHashMap::default(),
            doubts: BTreeMap::new(),
        };
        source.drop_slashes();
        if let Some(option) = ["(*UTF)", "(*UTF8)"].into_iter().find(|option| source.text.starts_with(option))
        {
            source.replace(0..option.len(), "");
        }
        source
    }

    /// `/^a+$/i` is a pattern with a flag, and `/usr/(bin|lib)` is a path. `/api/` may be either, and so gets a warning.
    fn drop_slashes(&mut self) {
        let Some((inside, flags)) = self.original.strip_prefix('/').and_then(|rest| rest.rsplit_once('/'))
        else {
            return;
        };
        let are_flags =
            flags.chars().all(|flag| "dgimsuxyADU".contains(flag) && flags.matches(flag).count() == 1);
        if !are_flags || inside.is_empty() || has_bare_slash(inside) {
            if flags.chars().all(char::is_alphabetic) {
                self.doubt(
                    "these slashes are read as letters; leave them out if they only enclose the pattern",
                    0..1,
                );
            }
            return;
        }
        if !inside.starts_with('^') && !inside.ends_with('$') {
            self.doubt(
                r"these slashes are taken to enclose the pattern; write `\/` for a slash that is a letter",
                0..1,
            );
        }
        self.flags = flags;
        self.replace(1 + inside.len()..self.original.len(), "");
        self.replace(0..1, "");
    }

    pub fn is_in_slashes(&self) -> bool {
        self.original.starts_with('/') && self.origins[0] > 0
    }

    fn replace(&mut self, span: Range<usize>, new: &str) {
        let origin = self.origins[span.start];
        self.origins.splice(span.clone(), std::iter::repeat_n(origin, new.len()));
        self.text.replace_range(span, new);
    }

    fn in_original(&self, span: Range<usize>) -> Range<usize> {
        self.origins[span.start]..self.origins[span.end]
    }

    /// What the user wrote for this part of the text.
    pub fn as_written(&self, span: Range<usize>) -> &str {
        &self.original[self.in_original(span)]
    }

    pub fn doubt(&mut self, message: &'static str, span: Range<usize>) {
        let span = self.in_original(span);
        self.doubts.entry(message).or_insert(span);
    }

    pub fn mistake(&self, message: impl Into<String>, span: Range<usize>) -> Mistake {
        Mistake::new(message, self.in_original(span))
    }

    pub fn unsupported(&self, message: &str, span: Range<usize>) -> Mistake {
        self.mistake(message, span).of_kind(Problem::Unsupported)
    }

    /// The kind of look-around that the group at this place was.
    pub fn look_at(&self, place: usize) -> Option<Look> {
        self.looks.get(&self.origins[place]).copied()
    }

    pub fn into_warnings(self) -> impl Iterator<Item = Diagnostic> {
        let warning =
            |(message, span)| Mistake::new(message, span).of_kind(Problem::Slip).shown_in(self.original);
        self.doubts.into_iter().map(warning)
    }

    pub fn parse(&mut self, budget: &Budget) -> Parsed<Ast> {
        for _ in 0..MOST_CHANGES {
            budget.spend(16 * self.text.len())?;
            let mut parser =
                ast::parse::ParserBuilder::new().ignore_whitespace(self.flags.contains('x')).build();
            match parser.parse(&self.text) {
                Ok(tree) => return Ok(tree),
                Err(error) => self.respell(error.kind(), range(error.span()))?,
            }
        }
        let message =
            format!("a pattern may have at most {MOST_CHANGES} look-arounds, comments and bare brackets");
        Err(self.mistake(message, 0..0).of_kind(Problem::Limit))
    }

    /// Changes the text where the parser stopped, or says why it cannot be read.
    fn respell(&mut self, error: &ErrorKind, span: Range<usize>) -> Parsed<()> {
        let text = self.text.clone();
        let (before, rest) = text.split_at(span.start);
        let starts = |prefixes: &[&str]| prefixes.iter().any(|prefix| rest.starts_with(prefix));
        let opens_group = before.ends_with("(?");
        let refusal = match error {
            _ if before.ends_with("(?R)") => RECURSION,
            ErrorKind::UnsupportedLookAround => {
                let kind = Look {
                    is_behind: text[span.clone()].contains('<'),
                    is_negated: text[span.clone()].ends_with('!'),
                };
                self.looks.insert(self.origins[span.start], kind);
                return self.changed(span, "(?:");
            }
            ErrorKind::UnsupportedBackreference
                if starts(&[r"\0"]) && !rest[2..].starts_with(char::is_numeric) =>
            {
                return self.changed(span, r"\x00");
            }
            ErrorKind::UnsupportedBackreference if starts(&[r"\0"]) => {
                r"an octal escape is not supported; write `\x` and two hexadecimal digits"
            }
            ErrorKind::UnsupportedBackreference => BACK_REFERENCE,
            ErrorKind::EscapeUnrecognized if starts(&[r"\Z"]) => return self.changed(span, r"\z"),
            ErrorKind::EscapeUnrecognized if starts(&[r"\g<", r"\g'"]) => RECURSION,
            ErrorKind::EscapeUnrecognized if starts(&[r"\g", r"\k"]) => BACK_REFERENCE,
            ErrorKind::ClassEscapeInvalid if starts(&[r"\b"]) => return self.changed(span, r"\x08"),
            ErrorKind::ClassEscapeInvalid if starts(&[r"\<", r"\>"]) => {
                return self.changed(span.start..span.start + 1, "");
            }
            // In `[\w-.]` the dash is a letter.
            ErrorKind::ClassRangeLiteral if text[span.end..].starts_with('-') => {
                return self.escaped(span.end);
            }
            ErrorKind::ClassRangeLiteral if before.ends_with('-') => return self.escaped(span.start - 1),
            ErrorKind::ClassUnclosed if starts(&["[^]"]) => {
                self.doubt("`[^]` is read as in JavaScript, as any character", span.start..span.start + 3);
                return self.changed(span.start..span.start + 3, "(?s:.)");
            }
            ErrorKind::ClassUnclosed => match inner_bracket(rest) {
                Some(offset) => return self.escaped(span.start + offset),
                None => return Err(self.mistake(error.to_string(), span)),
            },
            ErrorKind::FlagUnrecognized if opens_group && starts(&["#"]) && rest.contains(')') => {
                let end = span.start + rest.find(')').unwrap_or(0);
                return self.changed(span.start - 2..end + 1, "");
            }
            // Python's flag `a` asks for ASCII, which is our reading anyway. `U` changes no language.
            ErrorKind::FlagUnrecognized if starts(&["a"]) => return self.changed(span, "U"),
            ErrorKind::FlagUnrecognized if starts(&["P="]) => BACK_REFERENCE,
            ErrorKind::FlagUnrecognized
                if starts(&["P>", "&", "+"]) || rest.starts_with(char::is_numeric) =>
            {
                RECURSION
            }
            ErrorKind::FlagUnrecognized if opens_group && starts(&[">"]) => {
                "an atomic group is not supported"
            }
            ErrorKind::FlagUnrecognized if opens_group && starts(&["("]) => {
                "a conditional group is not supported"
            }
            ErrorKind::RepetitionMissing if before.ends_with('(') && starts(&["*"]) => {
                "of PCRE's options and verbs, only `(*UTF)` at the start is supported"
            }
            ErrorKind::RepetitionMissing | ErrorKind::RepetitionCountUnclosed if starts(&["{"]) => {
                return self.respell_brace(span.start, error);
            }
            ErrorKind::RepetitionCountDecimalEmpty | ErrorKind::DecimalEmpty if before.contains('{') => {
                return self.respell_brace(before.rfind('{').unwrap_or(0), error);
            }
            _ => return Err(self.mistake(error.to_string(), span)),
        };
        Err(self.unsupported(refusal, span))
    }

    /// A brace that begins no count is a letter in all three engines.
    fn respell_brace(&mut self, place: usize, error: &ErrorKind) -> Parsed<()> {
        let rest = &self.text[place + 1..];
        let counts =
            rest.split(|letter: char| !letter.is_ascii_digit() && letter != ',').next().unwrap_or("");
        let is_closed = rest[counts.len()..].starts_with('}') && counts.matches(',').count() <= 1;
        match (counts.chars().next(), is_closed) {
            (Some(','), true) => {
                self.doubt(
                    "this count is read as in Python, from 0; JavaScript takes it for letters",
                    place..place + 1,
                );
                return self.changed(place..place + 1, "{0");
            }
            (Some(_), true) => return Err(self.mistake(error.to_string(), place..place + 1)),
            (Some(_), false) => {
                self.doubt("this brace begins no whole count, and so is read as a letter", place..place + 1)
            }
            (None, _) => {}
        }
        self.escaped(place)
    }

    fn changed(&mut self, span: Range<usize>, new: &str) -> Parsed<()> {
        self.replace(span, new);
        Ok(())
    }

    fn escaped(&mut self, place: usize) -> Parsed<()> {
        self.changed(place..place, "\\")
    }
}

/// The characters that have no backslash before them, with their places.
pub(super) fn bare_characters(text: &str) -> impl Iterator<Item = (usize, char)> {
    let mut is_escaped = false;
    text.char_indices().filter(move |&(_, letter)| {
        let is_bare = !is_escaped;
        is_escaped = is_bare && letter == '\\';
        is_bare
    })
}

fn has_bare_slash(text: &str) -> bool {
    let mut is_in_class = false;
    bare_characters(text).any(|(_, letter)| {
        is_in_class = letter == '[' || (is_in_class && letter != ']');
        letter == '/' && !is_in_class
    })
}

/// The place of a `[` inside the class with which `text` begins. Only Rust opens another class there.
fn inner_bracket(text: &str) -> Option<usize> {
    let first_member = if text.starts_with("[^") { 2 } else { 1 };
    let mut inside =
        bare_characters(text).skip(1).take_while(|&(place, letter)| letter != ']' || place == first_member);
    inside.find(|&(place, letter)| letter == '[' && !text[place..].starts_with("[:")).map(|(place, _)| place)
}
