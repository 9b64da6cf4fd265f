//! ABNF, as in RFC 5234 and RFC 7405, with the lists of HTTP.

use std::collections::BTreeMap;
use std::ops::Range;

use pds_core::internal::{
    Alphabet, Cursor, Diagnostics, GrammarBuilder, LAST_CHARACTER, Letters, Mistake, Node, NodeId, Parsed,
    is_line_end,
};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::nest::{Nest, repeat};
use super::{Counts, RuleReader, count, indentation, is_in_name, pay, skip_comments};

/// The core rules. None uses another, so a file that defines one of them changes only that one.
const CORE: [(&str, &str); 16] = [
    ("ALPHA", "%x41-5A / %x61-7A"),
    ("BIT", "%x30-31"),
    ("CHAR", "%x01-7F"),
    ("CR", "%x0D"),
    ("CRLF", "%x0D.0A"),
    ("CTL", "%x00-1F / %x7F"),
    ("DIGIT", "%x30-39"),
    ("DQUOTE", "%x22"),
    ("HEXDIG", "%x30-39 / %x41-46 / %x61-66"),
    ("HTAB", "%x09"),
    ("LF", "%x0A"),
    ("LWSP", "*([%x0D.0A] (%x09 / %x20))"),
    ("OCTET", "%x00-FF"),
    ("SP", "%x20"),
    ("VCHAR", "%x21-7E"),
    ("WSP", "%x09 / %x20"),
];

pub(crate) fn is_recognised(text: &str) -> bool {
    let mut cursor = Cursor::new(text);
    skip_comments(&mut cursor, ";");
    Reader::starts_rule(cursor)
}

/// The name of the rule that this line starts, and whether it only adds alternatives.
pub(crate) fn rule_started_by(line: &str) -> Option<(&str, bool)> {
    let mut cursor = Cursor::new(line.trim_start());
    let name = name(&mut cursor)?;
    cursor.skip_spaces();
    cursor.eat("=").then(|| (name, cursor.eat("/")))
}

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        builder: GrammarBuilder::new(true),
        warnings: Diagnostics::default(),
        extended: BTreeMap::new(),
        based: FxHashSet::default(),
    };
    reader.read_rules(budget)?;
    let mut bases = FxHashMap::default();
    for (rule, span) in std::mem::take(&mut reader.extended) {
        if !reader.based.contains(&rule) {
            bases.insert(rule, reader.builder.add_base(rule));
            let name = &text[span.clone()];
            if !CORE.iter().any(|(core, _)| core.eq_ignore_ascii_case(name)) {
                let message = format!("`=/` adds to `{name}`, which this file does not define");
                reader.warnings.add(|| super::lacking_rules(Mistake::new(message, span), text));
            }
        }
    }
    for (name, right_side) in CORE {
        let unwritten =
            |rule| if reader.builder.is_defined(name) { bases.get(&rule).copied() } else { Some(rule) };
        if let Some(rule) = reader.builder.find(name).and_then(unwritten) {
            reader.cursor = Cursor::new(right_side);
            let body = reader
                .right_side(None, &Budget::default())
                .map_err(|mistake| mistake.shown_in(right_side))?;
            reader.builder.alternatives(rule).push(body);
        }
    }
    warnings.extend(reader.warnings.into_vec());
    Ok(reader.builder.build(Alphabet::Characters, None))
}

/// What stands before an element: `2*5`, or `2#5` for a list with commas.
#[derive(Clone, Copy)]
struct Prefix {
    counts: Counts,
    is_list: bool,
}

#[derive(Clone, Copy)]
struct Bracket {
    at: usize,
    closer: char,
    prefix: Prefix,
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: GrammarBuilder,
    warnings: Diagnostics,
    /// The rules that have an `=/`, each with the place of its name there.
    extended: BTreeMap<RuleId, Range<usize>>,
    /// The rules that have an `=` with more than prose.
    based: FxHashSet<RuleId>,
}

impl<'a> RuleReader<'a> for Reader<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    fn has_more(&mut self) -> Parsed<bool> {
        skip_comments(&mut self.cursor, ";");
        Ok(self.cursor.peek().is_some())
    }

    fn starts_rule(mut cursor: Cursor<'_>) -> bool {
        let is_named = name(&mut cursor).is_some();
        skip_comments(&mut cursor, ";");
        is_named && cursor.eat("=")
    }

    fn rule(&mut self, budget: &Budget) -> Parsed<()> {
        let start = self.cursor.at;
        let line = self.cursor.line();
        let margin = indentation(&self.cursor);
        let name = name(&mut self.cursor).ok_or_else(|| self.cursor.expected("the name of a rule"))?;
        self.has_more()?;
        self.cursor.expect("=")?;
        let span = start..start + name.len();
        let is_extension = self.cursor.eat("/");
        let rule = self.builder.define(name, line);
        if is_extension {
            self.extended.entry(rule).or_insert(span);
        } else if self.skip_prose_definition(rule)? {
            return Ok(());
        } else if !self.based.insert(rule) {
            self.warn(format!("`{name}` is defined again; this adds alternatives, as `=/` does"), span);
        }
        let body = self.right_side(margin, budget)?;
        self.builder.alternatives(rule).push(body);
        Ok(())
    }
}

fn name<'a>(cursor: &mut Cursor<'a>) -> Option<&'a str> {
    cursor.peek().is_some_and(|letter| letter.is_ascii_alphabetic()).then(|| cursor.take_while(is_in_name))
}

impl<'a> Reader<'a> {
    fn warn(&mut self, message: String, span: Range<usize>) {
        self.warnings.add(|| Mistake::new(message, span).of_kind(Problem::Slip).shown_in(self.cursor.text));
    }

    fn is_at_end_of_rule(&mut self) -> Parsed<bool> {
        Ok(!self.has_more()? || (indentation(&self.cursor).is_some() && Self::starts_rule(self.cursor)))
    }

    /// A rule that is only prose is as good as undefined, so another file may supply it.
    fn skip_prose_definition(&mut self, rule: RuleId) -> Parsed<bool> {
        let before = self.cursor;
        if self.has_more()?
            && self.cursor.peek() == Some('<')
            && let Ok(prose) = self.prose()
            && self.is_at_end_of_rule()?
        {
            let mut inside = Cursor::new(&prose[1..]);
            if let Some(other) = name(&mut inside)
                && [", see ", ", defined in ", ", as defined in "].iter().any(|words| inside.eat(words))
            {
                self.builder.note_other_name(rule, other);
            }
            return Ok(true);
        }
        self.cursor = before;
        Ok(false)
    }

    /// `margin` is the indentation of the rule's name.
    fn right_side(&mut self, margin: Option<usize>, budget: &Budget) -> Parsed<NodeId> {
        let mut nest = Nest::<Bracket>::new();
        let mut end = self.cursor.at;
        while !self.is_at_end_of_rule()? {
            let start = self.cursor.at;
            match self.cursor.peek() {
                Some('/' | ')' | ']') if nest.is_alternative_empty() => {
                    return Err(self.cursor.expected(AN_ELEMENT));
                }
                Some('/') => {
                    self.cursor.next();
                    nest.end_alternative(&mut self.builder);
                }
                Some(')' | ']') => self.close(&mut nest)?,
                _ => {
                    let is_whole = nest.opening().is_none() && !nest.is_alternative_empty();
                    // Else a sentence between two rules would pass for a list of undefined rules.
                    if is_whole && indentation(&self.cursor).is_some_and(|own| Some(own) <= margin) {
                        return Err(self
                            .cursor
                            .expected("a new rule; a line that continues one is indented further"));
                    }
                    nest.note_line(self.cursor.line());
                    self.element(&mut nest)?;
                }
            }
            pay(&self.cursor, start, budget)?;
            end = self.cursor.at;
        }
        let mistake = match nest.opening() {
            Some(bracket) => Mistake::new("this bracket is never closed", bracket.at..bracket.at + 1),
            None if nest.is_alternative_empty() => {
                Mistake::new(format!("expected {AN_ELEMENT}, but the rule ends"), end..end)
            }
            None => return Ok(nest.close(&mut self.builder)),
        };
        self.cursor.at = end;
        Err(mistake)
    }

    fn close(&mut self, nest: &mut Nest<Bracket>) -> Parsed<()> {
        let at = self.cursor.at;
        let &Bracket { closer, prefix, .. } =
            nest.opening().ok_or_else(|| Mistake::new("this closes no bracket", at..at + 1))?;
        self.cursor.expect(&closer.to_string())?;
        let inside = nest.close(&mut self.builder);
        let group =
            repeat(&mut self.builder, inside, if closer == ']' { Counts::OPTIONAL } else { Counts::ONCE });
        nest.push(self.repeated(group, prefix));
        Ok(())
    }

    fn element(&mut self, nest: &mut Nest<Bracket>) -> Parsed<()> {
        let prefix = self.prefix()?;
        let at = self.cursor.at;
        let node = match self.cursor.peek() {
            Some(opener @ ('(' | '[')) => {
                self.cursor.next();
                nest.open(Bracket { at, closer: if opener == '(' { ')' } else { ']' }, prefix });
                return Ok(());
            }
            Some('"') => self.string(false)?,
            Some('%') => self.value()?,
            Some('<') => {
                let prose = self.prose()?;
                self.builder.use_of(prose)
            }
            Some('|') => return Err(self.cursor.expected("`/`, which is how ABNF separates alternatives")),
            _ => {
                let name = name(&mut self.cursor).ok_or_else(|| self.cursor.expected(AN_ELEMENT))?;
                self.builder.use_of(name)
            }
        };
        nest.push(self.repeated(node, prefix));
        Ok(())
    }

    fn prefix(&mut self) -> Parsed<Prefix> {
        let start = self.cursor.at;
        let least = count(&mut self.cursor)?;
        let is_list = self.cursor.eat("#");
        let counts = match is_list || self.cursor.eat("*") {
            true => Counts { least: least.unwrap_or(0), most: count(&mut self.cursor)? },
            false => least.map_or(Counts::ONCE, |least| Counts { least, most: Some(least) }),
        };
        let counts = counts.checked(start..self.cursor.at)?;
        self.cursor.take_while(|letter| letter == ' ');
        Ok(Prefix { counts, is_list })
    }

    fn repeated(&mut self, element: NodeId, Prefix { counts, is_list }: Prefix) -> NodeId {
        let builder = &mut self.builder;
        if !is_list || counts.most == Some(0) {
            return repeat(builder, element, counts);
        }
        let space = builder
            .add(Node::Letters(['\t', ' '].into_iter().map(|space| space.into()..=space.into()).collect()));
        let spaces = repeat(builder, space, Counts::ANY);
        let comma = builder.letter(','.into());
        let another = builder.add(Node::Sequence(vec![spaces, comma, spaces, element]));
        let others = repeat(
            builder,
            another,
            Counts { least: counts.least.saturating_sub(1), most: counts.most.map(|most| most - 1) },
        );
        let list = builder.add(Node::Sequence(vec![element, others]));
        repeat(builder, list, if counts.least == 0 { Counts::OPTIONAL } else { Counts::ONCE })
    }

    /// With its brackets.
    fn prose(&mut self) -> Parsed<&'a str> {
        let start = self.cursor.at;
        self.cursor.take_while(|letter| letter != '>' && !is_line_end(letter));
        self.cursor.expect(">").map(|()| &self.cursor.text[start..self.cursor.at])
    }

    fn string(&mut self, minds_case: bool) -> Parsed<NodeId> {
        self.cursor.expect("\"")?;
        let text = self.cursor.take_while(|letter| letter != '"' && !is_line_end(letter));
        self.cursor.expect("\"")?;
        if let Some((span, what)) = pds_core::pasted::find(text) {
            let start = self.cursor.at - 1 - text.len();
            self.warn(format!("this string holds {what}"), start + span.start..start + span.end);
        }
        let letters = text.chars().map(|letter| {
            let cases = if minds_case {
                [letter; 2]
            } else {
                [letter.to_ascii_lowercase(), letter.to_ascii_uppercase()]
            };
            self.builder.add(Node::Letters(cases.into_iter().map(|case| case.into()..=case.into()).collect()))
        });
        let letters = letters.collect();
        Ok(self.builder.add(Node::Sequence(letters)))
    }

    /// What starts with `%`.
    fn value(&mut self) -> Parsed<NodeId> {
        let start = self.cursor.at;
        self.cursor.next();
        let wrong = self.cursor.expected("`x`, `d`, `b`, `s` or `i` after `%`");
        let radix = match self.cursor.peek().map(|letter| letter.to_ascii_lowercase()) {
            Some(kind @ ('s' | 'i')) => {
                self.cursor.next();
                return self.string(kind == 's');
            }
            Some('x') => 16,
            Some('d') => 10,
            Some('b') => 2,
            _ => return Err(wrong),
        };
        self.cursor.next();
        let first = self.code_point(radix)?;
        if self.cursor.eat("-") {
            let last = self.number(radix)?;
            if last < first {
                return Err(Mistake::new("this range ends before it starts", start..self.cursor.at));
            } else if last > LAST_CHARACTER {
                self.warn(
                    "this range is cut at %x10FFFF, the last code point".to_owned(),
                    start..self.cursor.at,
                );
            }
            return Ok(self
                .builder
                .add(Node::Letters(Letters::from_iter([first..=last.min(LAST_CHARACTER)]))));
        }
        let mut letters = vec![self.builder.letter(first)];
        while self.cursor.eat(".") {
            let letter = self.code_point(radix)?;
            letters.push(self.builder.letter(letter));
        }
        Ok(self.builder.add(Node::Sequence(letters)))
    }

    fn code_point(&mut self, radix: u32) -> Parsed<u32> {
        let start = self.cursor.at;
        let number = self.number(radix)?;
        let too_large =
            || Mistake::new("the last code point is %x10FFFF", start..self.cursor.at).of_kind(Problem::Limit);
        (number <= LAST_CHARACTER).then_some(number).ok_or_else(too_large)
    }

    /// One of more than 32 bits counts as the largest.
    fn number(&mut self, radix: u32) -> Parsed<u32> {
        let digits = self.cursor.take_while(|letter| letter.is_digit(radix));
        if digits.is_empty() || self.cursor.peek().is_some_and(|letter| letter.is_ascii_alphanumeric()) {
            return Err(self.cursor.expected(&format!("a digit in base {radix}")));
        }
        Ok(u32::from_str_radix(digits, radix).unwrap_or(u32::MAX))
    }
}

const AN_ELEMENT: &str = "a name, a string, a value such as `%x20`, or a bracket";
