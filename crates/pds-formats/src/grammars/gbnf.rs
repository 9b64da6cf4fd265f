//! GBNF, the grammars of llama.cpp, with the additions of xgrammar.

use std::ops::Range;

use pds_core::internal::{
    Alphabet, Diagnostics, GrammarBuilder, LAST_CHARACTER, Letters, Node, NodeId, lines,
};
use pds_core::internal::{Cursor, Mistake, Parsed, is_line_end};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem, pasted};

use rustc_hash::FxHashSet;

use super::nest::{Nest, repeat};
use super::{Counts, RuleReader, count, indentation, is_in_name, pay};

/// These stand for the tokens of a language model, and not for text.
const MACROS_OF_XGRAMMAR: [&str; 4] = ["TagDispatch", "Token", "ExcludeToken", "TokenTagDispatch"];

fn is_in_dotted_name(letter: char) -> bool {
    is_in_name(letter) || letter == '.'
}

/// The names that start a rule.
fn defined_names(text: &str) -> impl Iterator<Item = &str> {
    let rules =
        lines(text).map(|line| Cursor::new(line.trim_start())).filter(|&line| Reader::starts_rule(line));
    rules.map(|mut line| line.take_while(is_in_dotted_name))
}

/// Every grammar of llama.cpp and of xgrammar has this rule.
pub(crate) fn has_root(text: &str) -> bool {
    defined_names(text).any(|name| name == "root")
}

/// Whether something like `[0-9` stands in it.
fn has_range(text: &str) -> bool {
    text.as_bytes().windows(4).any(|bytes| matches!(bytes, [b'[' | b'^', first, b'-', last] if first.is_ascii_alphanumeric() && first < last))
}

pub(crate) fn is_recognised(text: &str) -> bool {
    defined_names(text).next().is_some()
}

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        builder: GrammarBuilder::new(false),
        warnings: Diagnostics::default(),
        names: defined_names(text).collect(),
        classes: Vec::new(),
        has_single_quotes: !has_root(text) && has_range(text),
    };
    reader.read_rules(budget)?;
    for span in std::mem::take(&mut reader.classes) {
        let name = text[span.clone()].trim();
        if name.len() > 1 && reader.builder.is_defined(name) {
            reader.warn(
                format!("`[{name}]` is one of these characters; an optional rule is written `{name}?`"),
                span,
            );
        }
    }
    warnings.extend(reader.warnings.into_vec());
    // A typed grammar starts with its first rule.
    let start = if reader.has_single_quotes && text.contains('\'') {
        defined_names(text).next()
    } else {
        Some("root")
    };
    let start =
        start.filter(|name| reader.builder.is_defined(name)).and_then(|name| reader.builder.find(name));
    Ok(reader.builder.build(Alphabet::Characters, start))
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: GrammarBuilder,
    warnings: Diagnostics,
    /// Those that the file defines.
    names: FxHashSet<&'a str>,
    /// Where the text of each class lies.
    classes: Vec<Range<usize>>,
    /// GBNF has no strings in single quotes. But the EBNF that people type has, and a class shows that it is over characters.
    has_single_quotes: bool,
}

impl<'a> RuleReader<'a> for Reader<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn has_more(&mut self) -> Parsed<bool> {
        self.cursor.skip_spaces();
        while self.cursor.peek() == Some('#') {
            self.refuse_w3c_character()?;
            self.cursor.skip_line();
            self.cursor.skip_spaces();
        }
        Ok(self.cursor.peek().is_some())
    }

    fn starts_rule(mut cursor: Cursor<'_>) -> bool {
        let is_named = !cursor.take_while(is_in_dotted_name).is_empty();
        cursor.skip_spaces();
        is_named && cursor.eat("::=")
    }

    fn rule(&mut self, budget: &Budget) -> Parsed<()> {
        let start = self.cursor.at;
        let line = self.cursor.line();
        let margin = indentation(&self.cursor);
        let name = self.cursor.take_while(is_in_dotted_name);
        if name.is_empty() {
            return Err(self.cursor.expected("the name of a rule"));
        }
        self.cursor.skip_spaces();
        self.cursor.expect("::=")?;
        if self.builder.is_defined(name) {
            self.warn(
                format!("`{name}` is defined again; only the last definition counts"),
                start..start + name.len(),
            );
        }
        let rule = self.builder.define(name, line);
        let body = self.right_side(margin, budget)?;
        *self.builder.alternatives(rule) = vec![body];
        Ok(())
    }
}

impl Reader<'_> {
    fn warn(&mut self, message: String, span: Range<usize>) {
        self.warnings.add(|| Mistake::new(message, span).of_kind(Problem::Slip).shown_in(self.cursor.text));
    }

    /// The EBNF of the W3C has the same extension, and llama.cpp takes its `#x20` for a comment or for four letters. A
    /// file with a `root` is read as llama.cpp reads it, with a warning.
    fn refuse_w3c_character(&mut self) -> Parsed<()> {
        let mut ahead = self.cursor;
        let is_character =
            ahead.eat("#x") && !ahead.take_while(|letter| letter.is_ascii_hexdigit()).is_empty();
        if is_character && ahead.peek().is_none_or(|letter| !letter.is_alphanumeric()) {
            if self.names.contains("root") {
                let message = "in GBNF `#` starts a comment, or in a class stands for itself; a code point is written \"\\x20\"";
                self.warn(message.to_owned(), self.cursor.at..ahead.at);
                return Ok(());
            }
            let message =
                "this looks like the EBNF of the W3C, which is not supported; GBNF writes \"\\x20\" for #x20";
            return Err(Mistake::new(message, self.cursor.at..ahead.at).of_kind(Problem::Unsupported));
        }
        Ok(())
    }

    /// `margin` is the indentation of the rule's name.
    fn right_side(&mut self, margin: Option<usize>, budget: &Budget) -> Parsed<NodeId> {
        let mut nest = Nest::<usize>::new();
        let mut end = self.cursor.at;
        while self.has_more()? {
            let start = self.cursor.at;
            let indented = indentation(&self.cursor);
            let is_whole =
                nest.opening().is_none() && !nest.is_alternative_empty() && self.cursor.peek() != Some('|');
            if indented.is_some_and(|own| Self::starts_rule(self.cursor) || (is_whole && Some(own) <= margin))
            {
                break;
            }
            nest.note_line(self.cursor.line());
            self.element(&mut nest)?;
            pay(&self.cursor, start, budget)?;
            end = self.cursor.at;
        }
        let Some(&at) = nest.opening() else { return Ok(nest.close(&mut self.builder)) };
        self.cursor.at = end;
        Err(Mistake::new("this bracket is never closed", at..at + 1))
    }

    fn element(&mut self, nest: &mut Nest<usize>) -> Parsed<()> {
        let start = self.cursor.at;
        let here = |message: &str| Mistake::new(message, start..start + 1);
        if self.cursor.peek().is_some_and(is_in_name) {
            nest.push(self.use_of_name()?);
            return Ok(());
        }
        let wrong = self.cursor.expected("a name, a string, a class such as `[a-z]`, or a bracket");
        match self.cursor.next() {
            Some('|') => nest.end_alternative(&mut self.builder),
            Some('(') => {
                if self.cursor.eat("=") && nest.opening().is_some() {
                    return Err(here("xgrammar's `(= …)` may stand only at the end of a rule"));
                }
                nest.open(start);
            }
            Some(')') if nest.opening().is_none() => return Err(here("this closes no bracket")),
            Some(')') => {
                // xgrammar's `(= …)` says what follows the rule wherever it is used. That is a hint for speed, and no part of it.
                let is_hint = nest.opening().is_some_and(|&at| self.cursor.text[at..].starts_with("(="));
                let group = nest.close(&mut self.builder);
                let mut ahead = self.cursor;
                super::skip_comments(&mut ahead, "#");
                if is_hint && ahead.peek().is_some() && !Self::starts_rule(ahead) {
                    return Err(here("xgrammar's `(= …)` may stand only at the end of a rule"));
                }
                nest.push(if is_hint { self.builder.add(Node::EMPTY_WORD) } else { group });
            }
            Some(opener @ ('"' | '\'' | '[')) if opener != '\'' || self.has_single_quotes => {
                let whole = if opener == '[' { self.class() } else { self.string(opener) };
                // What is never closed runs to the end of the file, but the mistake is where it opens.
                let is_unclosed = whole.is_err() && self.cursor.peek().is_none();
                if is_unclosed {
                    self.cursor.at = start;
                    return Err(here(&format!("this `{opener}` is never closed")));
                }
                nest.push(whole?);
            }
            Some('.') => nest.push(self.builder.add(Node::Letters(Letters::default().complement()))),
            Some(mark @ ('*' | '+' | '?' | '{')) => {
                let body = nest.pop().ok_or_else(|| here("nothing stands before this to be repeated"))?;
                let counts = self.counts(mark)?.checked(start..self.cursor.at)?;
                nest.push(repeat(&mut self.builder, body, counts));
            }
            Some('<' | '!') => {
                return Err(here("the tokens of a language model, such as `<think>`, are not supported")
                    .of_kind(Problem::Unsupported));
            }
            _ => return Err(wrong),
        }
        Ok(())
    }

    /// For llama.cpp `a.b` is `a`, any character and `b`. So it is one name only if the file defines that name.
    fn use_of_name(&mut self) -> Parsed<NodeId> {
        let start = self.cursor.at;
        let mut ahead = self.cursor;
        let is_dotted = self.names.contains(ahead.take_while(is_in_dotted_name));
        let name = self.cursor.take_while(if is_dotted { is_in_dotted_name } else { is_in_name });
        let message = match name {
            _ if self.names.contains(name) => None,
            "-" => Some(
                "this looks like the difference in the W3C's EBNF, which is not supported; list what is left"
                    .to_owned(),
            ),
            _ if MACROS_OF_XGRAMMAR.contains(&name) && self.cursor.peek() == Some('(') => {
                Some(format!("xgrammar's macro `{name}` is not supported"))
            }
            _ => None,
        };
        match message {
            Some(message) => Err(Mistake::new(message, start..self.cursor.at).of_kind(Problem::Unsupported)),
            None => Ok(self.builder.use_of(name)),
        }
    }

    fn counts(&mut self, mark: char) -> Parsed<Counts> {
        match mark {
            '*' => return Ok(Counts::ANY),
            '+' => return Ok(Counts { least: 1, most: None }),
            '?' => return Ok(Counts::OPTIONAL),
            _ => {}
        }
        let spaced_count = |cursor: &mut Cursor<'_>| {
            cursor.skip_spaces();
            count(cursor).inspect(|_| cursor.skip_spaces())
        };
        let least = spaced_count(&mut self.cursor)?.ok_or_else(|| self.cursor.expected("a count"))?;
        let most = if self.cursor.eat(",") { spaced_count(&mut self.cursor)? } else { Some(least) };
        // xgrammar writes `{1, -1}` for `{1,}`.
        if most.is_none() && self.cursor.eat("-1") {
            self.cursor.skip_spaces();
        }
        self.cursor.expect("}").map(|()| Counts { least, most })
    }

    fn string(&mut self, quote: char) -> Parsed<NodeId> {
        let (closer, expected) = if quote == '"' { ("\"", "`\"`") } else { ("'", "`'`") };
        let mut letters = Vec::new();
        while !self.cursor.eat(closer) {
            let letter = self.letter(expected)?;
            letters.push(self.builder.letter(letter));
        }
        Ok(self.builder.add(Node::Sequence(letters)))
    }

    fn class(&mut self) -> Parsed<NodeId> {
        let opening = self.cursor.at;
        let is_negated = self.cursor.eat("^");
        let mut ranges = Vec::new();
        while !self.cursor.eat("]") {
            // `[#x0-9]` is good GBNF.
            if !self.cursor.rest().starts_with("#x0-9") {
                self.refuse_w3c_character()?;
            }
            let start = self.cursor.at;
            let first = self.letter("`]`")?;
            let is_range = !self.cursor.rest().starts_with("-]") && self.cursor.eat("-");
            let last = if is_range { self.letter("`]`")? } else { first };
            if self.cursor.text[start..].starts_with(char::is_alphanumeric)
                && !is_range
                && let Some(dash @ ('‐'..='—' | '−')) = self.cursor.peek()
                && self.cursor.rest()[dash.len_utf8()..].starts_with(char::is_alphanumeric)
                && let Some(what) = pasted::describe(dash)
            {
                self.warn(
                    format!("this is no range, since it has {what}"),
                    self.cursor.at..self.cursor.at + dash.len_utf8(),
                );
            }
            if last < first {
                return Err(Mistake::new("this range ends before it starts", start..self.cursor.at));
            }
            ranges.push(first..=last);
        }
        self.classes.push(opening..self.cursor.at - 1);
        if ranges.is_empty() {
            self.warn(
                "llama.cpp takes an empty class for the empty word".to_owned(),
                opening - 1..self.cursor.at,
            );
            return Ok(self.builder.add(Node::EMPTY_WORD));
        }
        let listed = Letters::from_iter(ranges);
        Ok(self.builder.add(Node::Letters(if is_negated { listed.complement() } else { listed })))
    }

    /// A character or an escape. `closer` is what is missing if the file ends here.
    fn letter(&mut self, closer: &str) -> Parsed<u32> {
        let start = self.cursor.at;
        let letter = self.cursor.peek().ok_or_else(|| self.cursor.expected(closer))?;
        if is_line_end(letter) && !self.cursor.text[..start].ends_with('\r') {
            self.warn(format!("this line end is a letter, since no {closer} stands before it"), start..start);
        } else if let Some(what) = pasted::describe(letter).filter(|what| what.contains("invisible")) {
            self.warn(format!("this is {what}"), start..start + letter.len_utf8());
        }
        self.cursor.next();
        if letter != '\\' {
            return Ok(letter.into());
        }
        let length = match self.cursor.next() {
            Some('x') => 2,
            Some('u') => 4,
            Some('U') => 8,
            Some('t') => return Ok('\t'.into()),
            Some('r') => return Ok('\r'.into()),
            Some('n') => return Ok('\n'.into()),
            // Only xgrammar has these.
            Some('0') => return Ok(0),
            Some('a') => return Ok(0x07),
            Some('b') => return Ok(0x08),
            Some('v') => return Ok(0x0b),
            Some('f') => return Ok(0x0c),
            Some('e') => return Ok(0x1b),
            Some(mark) if mark.is_ascii_punctuation() => return Ok(mark.into()),
            _ => {
                return Err(Mistake::new(
                    "expected `x`, `u`, `U`, `t`, `r`, `n` or punctuation after `\\`",
                    start..self.cursor.at,
                ));
            }
        };
        let digits = self
            .cursor
            .rest()
            .get(..length)
            .filter(|digits| digits.bytes().all(|digit| digit.is_ascii_hexdigit()));
        let number = digits
            .and_then(|digits| u32::from_str_radix(digits, 16).ok())
            .filter(|&number| number <= LAST_CHARACTER);
        let number = number
            .ok_or_else(|| self.cursor.expected(&format!("a code point in {length} hexadecimal digits")))?;
        self.cursor.at += length;
        Ok(number)
    }
}
