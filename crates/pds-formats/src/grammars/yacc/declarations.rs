//! What the declarations of a yacc file say about its language: tokens, their aliases, and the start.

use std::ops::Range;

use pds_core::internal::{Cursor, Parsed};
use pds_core::{Budget, pasted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::lexer::{self, Symbol};
use crate::grammars::pay;

#[derive(Default)]
pub(super) struct Declarations<'a> {
    pub tokens: FxHashSet<&'a str>,
    /// The token for each spelling of a string.
    pub aliases: FxHashMap<&'a str, Symbol<'a>>,
    aliased: FxHashSet<Symbol<'a>>,
    /// The texts that are declared in quotes, which grmtools takes for names.
    pub quoted_tokens: FxHashSet<String>,
    pub nonterminals: FxHashSet<&'a str>,
    /// Whether something was met that only grmtools has.
    pub is_grmtools: bool,
    /// With its place.
    pub start: Option<(&'a str, Range<usize>)>,
    pub has_precedence: bool,
}

impl<'a> Declarations<'a> {
    /// Reads past the first `%%`. Dialects differ here, so all that is unknown is skipped.
    pub fn read_section(&mut self, cursor: &mut Cursor<'a>, budget: &Budget) -> Parsed<()> {
        loop {
            lexer::skip_blanks(cursor)?;
            pay(cursor, cursor.at, budget)?;
            match cursor.peek() {
                None => return Err(cursor.expected("`%%` before the rules")),
                _ if cursor.eat("%%") => return Ok(()),
                _ if lexer::skip_code(cursor)? => {}
                Some('%') => self.read_one(cursor)?,
                _ if lexer::symbol(cursor).is_ok_and(|symbol| symbol.is_some()) => {}
                _ => {
                    // Skipping a curly quote would turn the alias after it into a token.
                    if cursor.peek().is_some_and(|letter| pasted::describe(letter).is_some()) {
                        return Err(cursor.expected("a declaration"));
                    }
                    cursor.next();
                }
            }
        }
    }

    /// Reads a directive as far as it matters.
    pub fn read_one(&mut self, cursor: &mut Cursor<'a>) -> Parsed<()> {
        cursor.expect("%")?;
        match lexer::name(cursor) {
            Some("start") => {
                lexer::skip_blanks(cursor)?;
                let at = cursor.at;
                let name = lexer::name(cursor).ok_or_else(|| cursor.expected("the name of a rule"))?;
                self.start.get_or_insert((name, at..cursor.at));
            }
            Some("token" | "term") => self.read_tokens(cursor, true)?,
            Some("left" | "right" | "nonassoc" | "binary" | "precedence") => {
                self.has_precedence = true;
                self.read_tokens(cursor, false)?;
            }
            Some("nterm") => loop {
                lexer::skip_blanks(cursor)?;
                if !lexer::skip_type(cursor) {
                    let Some(name) = lexer::name(cursor) else { break };
                    self.nonterminals.insert(name);
                }
            },
            Some(
                "grmtools" | "epp" | "avoid_insert" | "actiontype" | "implicit_tokens" | "expect-unused",
            ) => self.is_grmtools = true,
            _ => {}
        }
        Ok(())
    }

    fn read_tokens(&mut self, cursor: &mut Cursor<'a>, has_aliases: bool) -> Parsed<()> {
        let mut last: Option<Symbol<'a>> = None;
        loop {
            lexer::skip_blanks(cursor)?;
            let is_number = cursor.peek().is_some_and(|letter| letter.is_ascii_digit());
            if is_number {
                cursor.take_while(|letter| letter.is_ascii_alphanumeric());
            }
            // An alias to be translated stands in `_(…)`.
            if is_number || lexer::skip_type(cursor) || ["_(", ")"].iter().any(|mark| cursor.eat(mark)) {
                continue;
            }
            match lexer::symbol(cursor)? {
                None => return Ok(()),
                Some(Symbol::Alias(spelling, text)) => {
                    self.quoted_tokens.insert(text);
                    // Of two tokens for one string, and of two strings for one token, Bison keeps the first.
                    if let Some(token) =
                        last.take().filter(|_| has_aliases && !self.aliases.contains_key(spelling))
                        && self.aliased.insert(token.clone())
                    {
                        self.aliases.insert(spelling, token);
                    }
                }
                Some(token) => {
                    match &token {
                        Symbol::Name(name) => _ = self.tokens.insert(name),
                        Symbol::Character(text) | Symbol::Alias(_, text) => {
                            _ = self.quoted_tokens.insert(text.clone())
                        }
                    }
                    last = Some(token);
                }
            }
        }
    }
}
