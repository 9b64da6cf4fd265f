//! The text of a generalized stack, such as `A (B C)^ω Z` or `A^1000 Z`.

use std::ops::Range;

use super::tokens::{Mistake, is_space, quoted};
use super::writer::{in_quotes, quote};
use crate::paper::omega::Token;
use crate::{Automaton, Diagnostic, Excerpt, InputError, OmegaStack, Problem};

/// The longest stack that powers may spell.
const MOST_TOKENS: usize = 1 << 24;
const PUNCTUATION: [char; 3] = ['(', ')', '^'];

impl OmegaStack {
    /// Reads a stack over the symbols of `automaton`, top first.
    ///
    /// A symbol or a group in brackets may carry a power: a number, or `ω` (also `w` or `omega`).
    ///
    /// # Errors
    /// If the text is malformed or too long, or names a symbol that the automaton lacks.
    pub fn parse(text: &str, automaton: &Automaton) -> Result<Self, InputError> {
        let parser = Parser { text, automaton, at: 0, tokens: Vec::new(), spelled: 0 };
        parser.stack().map_err(|Mistake { message, span, help }| {
            let error = Diagnostic::new(Problem::Syntax, message).at(Excerpt::locate(text, span, ""));
            help.into_iter().fold(error, Diagnostic::with_help).into()
        })
    }

    /// The stack as text that [`Self::parse`] reads back.
    pub fn show(&self, automaton: &Automaton) -> String {
        let mut text = String::new();
        for (index, &token) in self.0.iter().enumerate() {
            if index > 0 && token != Token::Close && self.0[index - 1] != Token::Open {
                text.push(' ');
            }
            match token {
                Token::Open => text.push('('),
                Token::Close => text.push_str(")^ω"),
                Token::Symbol(symbol) => match automaton.symbol_name(symbol) {
                    name if name.contains(PUNCTUATION) => text.push_str(&in_quotes(name)),
                    name => text.push_str(&quote(name)),
                },
            }
        }
        text
    }
}

struct Parser<'a> {
    text: &'a str,
    automaton: &'a Automaton,
    at: usize,
    /// `None` holds the place of a bracket that has not turned out to open a pile.
    tokens: Vec<Option<Token>>,
    /// How many of the tokens are not `None`. Only these count towards the limit.
    spelled: usize,
}

impl Parser<'_> {
    fn stack(mut self) -> Result<OmegaStack, Mistake> {
        let mut open: Vec<(usize, usize)> = Vec::new();
        let mut last_symbol = None;
        loop {
            self.at = self.text.len() - self.text[self.at..].trim_start_matches(is_space).len();
            let start = self.at;
            let first = self.tokens.len();
            if start == self.text.len() {
                break;
            } else if let Some(symbol) = self.symbol()? {
                self.tokens.extend([None, Some(symbol)]);
                self.spelled += 1;
                last_symbol = Some(first);
                self.power(first, false)?;
            } else if self.eat('(') {
                open.push((start, first));
                self.tokens.push(None);
            } else if self.eat(')') {
                let (opened, first) =
                    open.pop().ok_or_else(|| Mistake::new("this `)` closes nothing", start..self.at))?;
                if last_symbol.is_none_or(|symbol| symbol < first) {
                    return Err(Mistake::new("these brackets hold no symbol", opened..self.at));
                }
                self.power(first, true)?;
            } else {
                return Err(Mistake::new("expected a symbol before `^`", start..start + 1));
            }
        }
        match open.pop() {
            Some((start, _)) => Err(Mistake::new("this `(` is never closed", start..start + 1)),
            None => Ok(OmegaStack(self.tokens.into_iter().flatten().collect())),
        }
    }

    fn eat(&mut self, letter: char) -> bool {
        let found = self.text[self.at..].starts_with(letter);
        self.at += usize::from(found);
        found
    }

    fn word(&self, ends: impl Fn(char) -> bool) -> Range<usize> {
        let rest = &self.text[self.at..];
        self.at..self.at + rest.find(|letter| is_space(letter) || ends(letter)).unwrap_or(rest.len())
    }

    /// A symbol whose name holds brackets needs no quotes where it stands between spaces.
    fn symbol(&mut self) -> Result<Option<Token>, Mistake> {
        let follows_space = self.text[..self.at].chars().next_back().is_none_or(is_space);
        let spaced = self.word(|_| !follows_space);
        let (name, end) = if self.text[self.at..].starts_with('"') {
            quoted(self.text, self.at)?
        } else if !spaced.is_empty() && self.automaton.symbol(&self.text[spaced.clone()]).is_some() {
            (self.text[spaced.clone()].to_owned(), spaced.end)
        } else {
            let bare = self.word(|letter| PUNCTUATION.contains(&letter));
            if bare.is_empty() {
                return Ok(None);
            }
            (self.text[bare.clone()].to_owned(), bare.end)
        };
        let unknown = || {
            Mistake::new(format!("the system has no stack symbol `{}`", quote(&name)), self.at..end)
                .help("put spaces between symbols, as in `A A Z`")
        };
        let symbol = self.automaton.symbol(&name).ok_or_else(unknown)?;
        self.at = end;
        Ok(Some(Token::Symbol(symbol)))
    }

    /// Applies a power, if one follows, to the tokens from `first` on.
    fn power(&mut self, first: usize, required: bool) -> Result<(), Mistake> {
        if !self.eat('^') {
            let missing = Mistake::new("expected `^ω` or a power after `)`", self.at - 1..self.at);
            return if required { Err(missing) } else { Ok(()) };
        }
        let span = self.word(|letter| PUNCTUATION.contains(&letter));
        let word = &self.text[span.clone()];
        self.at = span.end;
        if matches!(word, "ω" | "w" | "omega") {
            self.tokens[first] = Some(Token::Open);
            self.tokens.push(Some(Token::Close));
            self.spelled += 2;
            return Ok(());
        }
        let Some(count) = word.parse::<usize>().ok().filter(|&count| count > 0) else {
            return Err(Mistake::new(
                "expected `ω` or a positive number after `^`",
                span.start - 1..span.end,
            ));
        };
        if count == 1 {
            return Ok(());
        }
        let body: Vec<_> = self.tokens[first..].iter().copied().filter(Option::is_some).collect();
        self.spelled = body.len().saturating_mul(count - 1).saturating_add(self.spelled);
        if self.spelled > MOST_TOKENS {
            return Err(Mistake::new(format!("a stack may have at most {MOST_TOKENS} symbols"), span));
        }
        (1..count).for_each(|_| self.tokens.extend(&body));
        Ok(())
    }
}
