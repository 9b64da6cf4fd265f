//! A place in a text, for the readers whose formats are not made of lines.

use std::ops::Range;

use crate::{Diagnostic, Excerpt, Exhausted, InputError, Problem};

/// What was read, or the mistake that stopped the reading.
pub type Parsed<T> = Result<T, Mistake>;

/// An error whose line is looked up only if it is shown, since that scans the text.
#[doc(hidden)]
pub struct Mistake {
    problem: Problem,
    message: String,
    span: Range<usize>,
    /// Set if it is not the text that is at fault, and the budget ran out.
    pub limit: Option<Exhausted>,
}

impl From<Exhausted> for Mistake {
    fn from(limit: Exhausted) -> Self {
        Self { limit: Some(limit), ..Self::new(limit.to_string(), 0..0) }
    }
}

impl Mistake {
    pub fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { problem: Problem::Syntax, message: message.into(), span, limit: None }
    }

    pub fn of_kind(self, problem: Problem) -> Self {
        Self { problem, ..self }
    }

    /// The limit that was reached, or else the mistake with its line.
    pub fn into_error(self, text: &str) -> InputError {
        match self.limit {
            Some(limit) => limit.into(),
            None => self.shown_in(text).into(),
        }
    }

    pub fn shown_in(self, text: &str) -> Diagnostic {
        Diagnostic::new(self.problem, self.message).at(Excerpt::locate(text, self.span, ""))
    }
}

#[derive(Clone, Copy)]
#[doc(hidden)]
pub struct Cursor<'a> {
    pub text: &'a str,
    pub at: usize,
    /// The number of the line at `counted`.
    line: usize,
    counted: usize,
}

/// Files from old Macs end their lines with a carriage return alone.
pub fn is_line_end(letter: char) -> bool {
    letter == '\n' || letter == '\r'
}

impl<'a> Cursor<'a> {
    pub fn new(text: &'a str) -> Self {
        Self { text, at: 0, line: 1, counted: 0 }
    }

    pub fn rest(&self) -> &'a str {
        &self.text[self.at..]
    }

    pub fn peek(&self) -> Option<char> {
        self.rest().chars().next()
    }

    #[expect(
        clippy::should_implement_trait,
        reason = "a cursor is copied freely, which an iterator should not be"
    )]
    pub fn next(&mut self) -> Option<char> {
        self.peek().inspect(|letter| self.at += letter.len_utf8())
    }

    pub fn eat(&mut self, literal: &str) -> bool {
        let is_there = self.rest().starts_with(literal);
        self.at += if is_there { literal.len() } else { 0 };
        is_there
    }

    pub fn take_while(&mut self, fits: impl Fn(char) -> bool) -> &'a str {
        let taken = &self.rest()[..self.rest().find(|letter| !fits(letter)).unwrap_or(self.rest().len())];
        self.at += taken.len();
        taken
    }

    /// Stops before the line end.
    pub fn skip_line(&mut self) {
        self.take_while(|letter| !is_line_end(letter));
    }

    /// A byte-order mark is left where files were joined, and counts as a space.
    pub fn skip_spaces(&mut self) {
        self.take_while(|letter| letter.is_whitespace() || letter == '\u{feff}');
    }

    /// Skips spaces, and comments as in C.
    pub fn skip_c_comments(&mut self) -> Parsed<()> {
        loop {
            self.skip_spaces();
            let start = self.at;
            if self.eat("//") {
                self.skip_line();
            } else if !self.eat("/*") {
                return Ok(());
            } else if let Some(end) = self.rest().find("*/") {
                self.at += end + 2;
            } else {
                self.at = self.text.len();
                return Err(Mistake::new("this comment is never closed", start..start + 2));
            }
        }
    }

    /// The number of the current line. It counts on from the place where it was last asked.
    pub fn line(&mut self) -> usize {
        let bytes = self.text.as_bytes();
        let ends_line =
            |&at: &usize| bytes[at] == b'\n' || (bytes[at] == b'\r' && bytes.get(at + 1) != Some(&b'\n'));
        self.line += (self.counted..self.at).filter(ends_line).count();
        self.counted = self.counted.max(self.at);
        self.line
    }

    pub fn expected(&self, what: &str) -> Mistake {
        match self.peek() {
            Some(letter) => Mistake::new(format!("expected {what}"), self.at..self.at + letter.len_utf8()),
            None => {
                let end = self.text.trim_end().len();
                Mistake::new(format!("expected {what}, but the file ends"), end..end)
            }
        }
    }

    pub fn expect(&mut self, literal: &str) -> Parsed<()> {
        if self.eat(literal) { Ok(()) } else { Err(self.expected(&format!("`{literal}`"))) }
    }
}
