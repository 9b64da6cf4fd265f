//! The tokens of LLVM's text. Line ends mean nothing in it, although compilers write one instruction on each line.

use std::borrow::Cow;
use std::ops::Range;

use pds_core::internal::{Mistake, Parsed};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Token<'a> {
    /// A keyword, a type or a number.
    Word(&'a str),
    /// `@name`. Here and below, a name has neither its sigil nor its quotes.
    Global(&'a str),
    /// `%name`.
    Local(&'a str),
    /// `name:`, which starts a block.
    Label(&'a str),
    /// `!12` or `!dbg`.
    Metadata(&'a str),
    /// `#3` or `#dbg_value`.
    Hash(&'a str),
    String,
    Open(u8),
    Close(u8),
    Sign(u8),
    End,
}

#[derive(Clone, Copy)]
pub(crate) struct Lexer<'a> {
    pub text: &'a str,
    /// The token that is being looked at.
    pub token: Token<'a>,
    /// Whether that token is the first on its line.
    pub starts_line: bool,
    start: usize,
    end: usize,
}

/// The bytes of a name that needs no quotes, as a table, since the lexer spends most of its time on them.
const IS_IN_NAME: [bool; 256] = {
    let mut table = [false; 256];
    let mut byte = 0u8;
    while byte < 128 {
        table[byte as usize] = byte.is_ascii_alphanumeric() || matches!(byte, b'-' | b'$' | b'.' | b'_');
        byte += 1;
    }
    table
};

impl<'a> Lexer<'a> {
    pub fn new(text: &'a str) -> Parsed<Self> {
        Self::at(text, 0)
    }

    /// Starts with the token at this byte.
    pub fn at(text: &'a str, start: usize) -> Parsed<Self> {
        let mut lexer = Self { text, token: Token::End, starts_line: true, start, end: start };
        lexer.advance()?;
        Ok(lexer)
    }

    pub fn span(&self) -> Range<usize> {
        self.start..self.end
    }

    /// Gives the current token, and looks at the next.
    pub fn advance(&mut self) -> Parsed<Token<'a>> {
        let bytes = self.text.as_bytes();
        self.starts_line = self.end == 0;
        self.skip_spaces_and_comments();
        self.start = self.end;
        let Some(&first) = bytes.get(self.start) else {
            return Ok(std::mem::replace(&mut self.token, Token::End));
        };
        let next = if first == b'"' || IS_IN_NAME[first as usize] {
            let name = self.name()?;
            if bytes.get(self.end) == Some(&b':') {
                self.end += 1;
                Token::Label(name)
            } else if first == b'"' {
                Token::String
            } else {
                Token::Word(name)
            }
        } else {
            self.end += 1;
            match first {
                b'@' => Token::Global(self.name()?),
                b'%' => Token::Local(self.name()?),
                b'!' => Token::Metadata(self.name()?),
                b'#' => Token::Hash(self.name()?),
                b'(' | b'[' | b'{' | b'<' => Token::Open(first),
                b')' | b']' | b'}' | b'>' => Token::Close(first),
                b'=' | b',' | b'*' | b'+' | b'|' | b'^' | b':' | b'\\' => Token::Sign(first),
                _ => {
                    let end = self.text.ceil_char_boundary(self.end);
                    return Err(Mistake::new("LLVM's text cannot have this character here", self.start..end));
                }
            }
        };
        Ok(std::mem::replace(&mut self.token, next))
    }

    fn skip_spaces_and_comments(&mut self) {
        loop {
            match self.text.as_bytes().get(self.end) {
                Some(b' ' | b'\t') => self.end += 1,
                Some(b'\n' | b'\r') => {
                    self.starts_line = true;
                    self.end += 1;
                }
                Some(b';') => self.end = self.line_end(),
                _ => return,
            }
        }
    }

    fn line_end(&self) -> usize {
        let rest = &self.text.as_bytes()[self.end..];
        self.end + memchr::memchr2(b'\n', b'\r', rest).unwrap_or(rest.len())
    }

    /// A name or a string. A quote inside a string is written `\22`, so the next quote always ends it.
    fn name(&mut self) -> Parsed<&'a str> {
        let from = self.end;
        let rest = &self.text.as_bytes()[from..];
        if let [b'"', inside @ ..] = rest {
            let unclosed =
                || Mistake::new("this string is never closed; is the file cut off?", from..from + 1);
            let length = memchr::memchr(b'"', inside).ok_or_else(unclosed)?;
            self.end += length + 2;
            return Ok(&self.text[from + 1..self.end - 1]);
        }
        self.end += rest.iter().position(|&byte| !IS_IN_NAME[byte as usize]).unwrap_or(rest.len());
        Ok(&self.text[from..self.end])
    }

    /// Passes over what follows the current token on its line, and gives that text.
    pub fn take_line(&mut self) -> Parsed<&'a str> {
        let rest = &self.text[self.end..self.line_end()];
        self.end += rest.len();
        self.advance().map(|_| rest)
    }

    /// Passes over one token, or over a bracket and all that it holds. `visit` sees each token on the way.
    pub fn pass(&mut self, mut visit: impl FnMut(&Self)) -> Parsed<()> {
        let opening = self.span();
        let mut depth = 0usize;
        // `blockaddress(@f, %block)` names a function, but does not let anyone call it.
        let mut is_block_address = false;
        loop {
            match self.token {
                Token::Open(_) => depth += 1,
                Token::Close(_) if depth == 0 => return Err(self.mistake("this bracket was never opened")),
                Token::Close(_) => depth -= 1,
                Token::End if depth == 0 => return Err(self.cut_off()),
                Token::End => {
                    return Err(Mistake::new("this bracket is never closed; is the file cut off?", opening));
                }
                Token::Word("blockaddress") => is_block_address = true,
                Token::Global(_) if is_block_address => is_block_address = false,
                _ => visit(self),
            }
            self.advance()?;
            if depth == 0 && !(is_block_address && self.token == Token::Open(b'(')) {
                return Ok(());
            }
        }
    }

    /// Passes over one token, or over a bracket and all that it holds. `visit` sees the brackets too.
    pub fn pass_all(&mut self, mut visit: impl FnMut(Token<'a>)) -> Parsed<()> {
        let mut end = *self;
        end.skip()?;
        while self.start < end.start {
            visit(self.advance()?);
        }
        Ok(())
    }

    pub fn skip(&mut self) -> Parsed<()> {
        self.pass(|_| {})
    }

    pub fn mistake(&self, message: &str) -> Mistake {
        if self.token == Token::End { self.cut_off() } else { Mistake::new(message, self.span()) }
    }

    pub fn cut_off(&self) -> Mistake {
        let end = self.text.trim_end().len();
        Mistake::new("the file ends in the middle of a function; is it cut off?", end..end)
    }
}

/// The text that a quoted name stands for. `\5C` is the byte with that hexadecimal number.
pub(crate) fn unescaped(name: &str) -> Cow<'_, str> {
    if !name.contains('\\') {
        return name.into();
    }
    let mut bytes = Vec::new();
    let mut at = 0;
    while let Some(&byte) = name.as_bytes().get(at) {
        let digits = name.get(at + 1..at + 3).filter(|_| byte == b'\\');
        let (byte, length) = match digits.and_then(|digits| u8::from_str_radix(digits, 16).ok()) {
            Some(coded) => (coded, 3),
            None if name.as_bytes()[at..].starts_with(br"\\") => (b'\\', 2),
            None => (byte, 1),
        };
        bytes.push(byte);
        at += length;
    }
    String::from_utf8_lossy(&bytes).into_owned().into()
}
