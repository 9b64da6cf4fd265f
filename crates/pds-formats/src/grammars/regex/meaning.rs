//! What the syntax tree of a pattern means, and where engines disagree about that.

use pds_core::internal::{Letters, Parsed};
use regex_syntax::ast::{self, AssertionKind, Ast, ClassPerl, ClassPerlKind, ClassSet, ClassSetItem, Flag};
use regex_syntax::hir::{Class, ClassUnicode, ClassUnicodeRange, HirKind, translate::Translator};

use super::source::{RECURSION, Source, bare_characters, range};
use super::{Look, Part};

const IN_ASCII: &str =
    r"`\d`, `\w` and `\s` are read as ASCII, as in PCRE; in Rust and Python they match more";
const AS_IN_RUST: &str =
    "this is read as in Rust, as an operation on classes; other engines take it for letters";

#[derive(Clone, Copy)]
struct Flags {
    ignores_case: bool,
    /// Whether `^` and `$` match at each line.
    has_lines: bool,
    dot_is_any: bool,
    ignores_spaces: bool,
}

/// Whether nothing can be matched before a part, and after it. An anchor there always holds.
#[derive(Clone, Copy, Default)]
struct Edges {
    is_first: bool,
    is_last: bool,
}

struct Reader<'a, 'text> {
    source: &'a mut Source<'text>,
    flags: Flags,
}

pub(super) fn of(tree: &Ast, source: &mut Source<'_>) -> Parsed<Part> {
    let [ignores_case, has_lines, dot_is_any, ignores_spaces] =
        ['i', 'm', 's', 'x'].map(|flag| source.flags.contains(flag));
    let flags = Flags { ignores_case, has_lines, dot_is_any, ignores_spaces };
    Reader { source, flags }.part(tree, Edges { is_first: true, is_last: true })
}

fn class(ranges: &[(char, char)]) -> ClassUnicode {
    ClassUnicode::new(ranges.iter().map(|&(first, last)| ClassUnicodeRange::new(first, last)))
}

fn word_characters() -> ClassUnicode {
    class(&[('0', '9'), ('A', 'Z'), ('_', '_'), ('a', 'z')])
}

fn any_character() -> ClassUnicode {
    class(&[('\0', char::MAX)])
}

fn all_but_line_feed() -> ClassUnicode {
    class(&[('\0', '\t'), ('\x0b', char::MAX)])
}

fn set(class: &ClassUnicode) -> Part {
    Part::Set(class.iter().map(|range| range.start().into()..=range.end().into()).collect::<Letters>())
}

/// Tests the one character before or after a place.
fn beside(is_behind: bool, is_negated: bool, characters: &ClassUnicode) -> Part {
    Part::Look { kind: Look { is_behind, is_negated }, body: set(characters).into() }
}

/// `\b` if the characters on its two sides must differ in being word characters, and else `\B`.
fn boundary(must_differ: bool) -> Part {
    let case = |is_negated| {
        let word = word_characters();
        Part::Sequence(vec![beside(true, is_negated, &word), beside(false, is_negated != must_differ, &word)])
    };
    Part::Choice(vec![case(false), case(true)])
}

impl Reader<'_, '_> {
    fn part(&mut self, tree: &Ast, edges: Edges) -> Parsed<Part> {
        let span = range(tree.span());
        Ok(match tree {
            Ast::Empty(_) => Part::EMPTY_WORD,
            Ast::Flags(set) => {
                self.set_flags(&set.flags)?;
                Part::EMPTY_WORD
            }
            Ast::Literal(literal) => {
                let letter = self.literal(literal);
                set(&self.in_both_cases(letter, tree.span()))
            }
            Ast::Dot(_) if self.flags.dot_is_any => set(&any_character()),
            Ast::Dot(_) => {
                if self.source.is_in_slashes() {
                    self.source.doubt(
                        "`.` is read as anything but a line feed; in JavaScript it leaves out all line ends",
                        span,
                    );
                }
                set(&all_but_line_feed())
            }
            Ast::Assertion(assertion) => self.assertion(assertion, edges)?,
            Ast::ClassUnicode(class) => {
                let members = self.named_class(&ClassSetItem::Unicode((**class).clone()))?;
                set(&if class.is_negated() { members } else { self.in_both_cases(members, &class.span) })
            }
            Ast::ClassPerl(class) => set(&self.shorthand(class)),
            Ast::ClassBracketed(class) => set(&self.bracketed(class)?),
            Ast::Repetition(repeat) => self.repeat(repeat, edges)?,
            Ast::Group(group) => {
                let outside = self.flags;
                group.flags().map_or(Ok(()), |flags| self.set_flags(flags))?;
                let part = match self.source.look_at(span.start) {
                    Some(kind) => Part::Look { kind, body: self.part(&group.ast, Edges::default())?.into() },
                    None => self.part(&group.ast, edges)?,
                };
                self.flags = outside;
                part
            }
            Ast::Alternation(choice) => {
                Part::Choice(choice.asts.iter().map(|one| self.part(one, edges)).collect::<Parsed<_>>()?)
            }
            Ast::Concat(sequence) => {
                let may_read = |one: &Ast| match one {
                    Ast::Group(group) => self.source.look_at(group.span.start.offset).is_none(),
                    Ast::Assertion(assertion) => matches!(
                        assertion.kind,
                        AssertionKind::WordBoundaryStartAngle | AssertionKind::WordBoundaryEndAngle
                    ),
                    _ => !matches!(one, Ast::Flags(_)),
                };
                let first = sequence.asts.iter().position(may_read).unwrap_or(usize::MAX);
                let last = sequence.asts.iter().rposition(may_read).unwrap_or(0);
                let edges_at = |at: usize| Edges {
                    is_first: edges.is_first && at <= first,
                    is_last: edges.is_last && at >= last,
                };
                let parts = sequence.asts.iter().enumerate().map(|(at, one)| self.part(one, edges_at(at)));
                Part::Sequence(parts.collect::<Parsed<_>>()?)
            }
        })
    }

    fn set_flags(&mut self, flags: &ast::Flags) -> Parsed<()> {
        // PCRE reads `(?R)` as a recursion. Rust's parser takes it for a flag about line ends, and so raises no error.
        if flags.flag_state(Flag::CRLF).is_some() {
            return Err(self.source.unsupported(RECURSION, range(&flags.span)));
        }
        let Flags { ignores_case, has_lines, dot_is_any, ignores_spaces } = &mut self.flags;
        for (own, flag) in [
            (ignores_case, Flag::CaseInsensitive),
            (has_lines, Flag::MultiLine),
            (dot_is_any, Flag::DotMatchesNewLine),
            (ignores_spaces, Flag::IgnoreWhitespace),
        ] {
            *own = flags.flag_state(flag).unwrap_or(*own);
        }
        Ok(())
    }

    fn has_bare(&self, span: &ast::Span, letters: &str) -> bool {
        bare_characters(&self.source.text[range(span)]).any(|(_, letter)| letters.contains(letter))
    }

    fn repeat(&mut self, repeat: &ast::Repetition, edges: Edges) -> Parsed<Part> {
        use ast::RepetitionKind::{OneOrMore, Range, ZeroOrMore, ZeroOrOne};
        // Rust reads `a*+` as `(a*)+`. For PCRE and Python it never gives back what it took, and so matches less.
        if repeat.op.kind == OneOrMore && matches!(*repeat.ast, Ast::Repetition(_)) {
            return Err(self.source.unsupported("a possessive repeat is not supported", range(&repeat.span)));
        } else if self.has_bare(&repeat.op.span, " ") && matches!(repeat.op.kind, Range(_)) {
            let message = "this is read as a count; with a space in the braces, Python and JavaScript take it for letters";
            self.source.doubt(message, range(&repeat.op.span));
        }
        let (least, most) = match repeat.op.kind {
            ZeroOrOne => (0, Some(1)),
            ZeroOrMore => (0, None),
            OneOrMore => (1, None),
            Range(ast::RepetitionRange::Exactly(count)) => (count, Some(count)),
            Range(ast::RepetitionRange::AtLeast(least)) => (least, None),
            Range(ast::RepetitionRange::Bounded(least, most)) => (least, Some(most)),
        };
        let body = self.part(&repeat.ast, if most == Some(1) { edges } else { Edges::default() })?;
        Ok(Part::Repeat { body: body.into(), least, most })
    }

    fn assertion(&mut self, assertion: &ast::Assertion, edges: Edges) -> Parsed<Part> {
        use AssertionKind::{EndLine, EndText, StartLine, StartText};
        let span = range(&assertion.span);
        Ok(match assertion.kind {
            StartLine | StartText if edges.is_first => Part::EMPTY_WORD,
            EndLine | EndText if edges.is_last => Part::EMPTY_WORD,
            StartLine | EndLine if self.flags.has_lines => {
                beside(assertion.kind == StartLine, true, &all_but_line_feed())
            }
            StartLine | StartText => beside(true, true, &any_character()),
            EndText if self.source.as_written(span.clone()) == r"\z" => beside(false, true, &any_character()),
            EndLine | EndText => {
                let message = r"this matches only at the very end; `$` in Python and PCRE, and `\Z` in PCRE, match before a last line feed too";
                self.source.doubt(message, span);
                beside(false, true, &any_character())
            }
            AssertionKind::WordBoundary | AssertionKind::NotWordBoundary => {
                self.source.doubt(r"`\b` knows only the letters of ASCII, as in JavaScript and PCRE; in Python it knows all", span);
                boundary(assertion.kind == AssertionKind::WordBoundary)
            }
            // Only Rust and GNU's tools take these two for the ends of a word.
            AssertionKind::WordBoundaryStartAngle => set(&class(&[('<', '<')])),
            AssertionKind::WordBoundaryEndAngle => set(&class(&[('>', '>')])),
            _ => {
                return Err(self
                    .source
                    .unsupported(r"this kind of word boundary is not supported; write `\b`", span));
            }
        })
    }

    fn literal(&mut self, literal: &ast::Literal) -> ClassUnicode {
        let message = match literal.kind {
            ast::LiteralKind::Special(ast::SpecialLiteralKind::VerticalTab) => {
                Some(r"`\v` is read as a vertical tab; in PCRE it is any line end")
            }
            ast::LiteralKind::Verbatim if ['\n', '\r'].contains(&literal.c) => {
                Some("this line break is read as a letter of the pattern")
            }
            _ => None,
        };
        message.into_iter().for_each(|message| self.source.doubt(message, range(&literal.span)));
        class(&[(literal.c, literal.c)])
    }

    fn shorthand(&mut self, shorthand: &ClassPerl) -> ClassUnicode {
        self.source.doubt(IN_ASCII, range(&shorthand.span));
        let mut members = match shorthand.kind {
            ClassPerlKind::Digit => class(&[('0', '9')]),
            ClassPerlKind::Space => class(&[('\t', '\r'), (' ', ' ')]),
            ClassPerlKind::Word => word_characters(),
        };
        if shorthand.negated {
            members.negate();
        }
        members
    }

    /// Adds the other case of each letter, if the flag `i` is set. Unicode also pairs `k` with the sign for Kelvin and `s`
    /// with the long s, which hardly anybody means. So ASCII is kept apart, as JavaScript does without its flag `u`.
    fn in_both_cases(&mut self, members: ClassUnicode, span: &ast::Span) -> ClassUnicode {
        if !self.flags.ignores_case {
            return members;
        }
        let mut both = ClassUnicode::empty();
        for half in [class(&[('\0', '\x7f')]), class(&[('\u{80}', char::MAX)])] {
            let mut own = members.clone();
            own.intersect(&half);
            own.case_fold_simple();
            own.intersect(&half);
            both.union(&own);
        }
        let mut in_unicode = members;
        in_unicode.case_fold_simple();
        if in_unicode != both {
            let message = "the flag `i` is read without the signs U+017F and U+212A, which Python and Unicode modes match with `s` and `k`";
            self.source.doubt(message, range(span));
        }
        both
    }

    fn bracketed(&mut self, class: &ast::ClassBracketed) -> Parsed<ClassUnicode> {
        let span = range(&class.span);
        if self.flags.ignores_spaces && self.has_bare(&class.span, " #") {
            let message = "under the flag `x`, a space or a `#` in a class is passed over here; Python and PCRE take it for a letter";
            self.source.doubt(message, span.clone());
        }
        if ["[]", "[^]"].iter().any(|start| self.source.text[span.clone()].starts_with(start)) {
            self.source.doubt("the first `]` is read as a letter; in JavaScript it ends the class", span);
        }
        let members = self.class_set(&class.kind)?;
        let mut members = self.in_both_cases(members, &class.span);
        if class.negated {
            members.negate();
        }
        Ok(members)
    }

    fn class_set(&mut self, class: &ClassSet) -> Parsed<ClassUnicode> {
        let operation = match class {
            ClassSet::Item(item) => return self.members(item),
            ClassSet::BinaryOp(operation) => operation,
        };
        self.source.doubt(AS_IN_RUST, range(&operation.span));
        let (mut left, right) = (self.class_set(&operation.lhs)?, self.class_set(&operation.rhs)?);
        match operation.kind {
            ast::ClassSetBinaryOpKind::Intersection => left.intersect(&right),
            ast::ClassSetBinaryOpKind::Difference => left.difference(&right),
            ast::ClassSetBinaryOpKind::SymmetricDifference => left.symmetric_difference(&right),
        }
        Ok(left)
    }

    fn members(&mut self, item: &ClassSetItem) -> Parsed<ClassUnicode> {
        let span = *item.span();
        Ok(match item {
            ClassSetItem::Empty(_) => ClassUnicode::empty(),
            ClassSetItem::Literal(literal) => self.literal(literal),
            ClassSetItem::Range(ends) => class(&[(ends.start.c, ends.end.c)]),
            ClassSetItem::Perl(shorthand) => self.shorthand(shorthand),
            ClassSetItem::Bracketed(inner) => {
                self.source.doubt(AS_IN_RUST, range(&span));
                self.bracketed(inner)?
            }
            ClassSetItem::Union(union) => {
                let parts = union.items.iter().map(|item| self.members(item)).collect::<Parsed<Vec<_>>>()?;
                ClassUnicode::new(parts.iter().flat_map(|part| part.iter().copied()))
            }
            ClassSetItem::Ascii(_) => {
                self.source.doubt(
                    "this is read as a class of POSIX, as in PCRE; Python and JavaScript take it for letters",
                    range(&span),
                );
                self.named_class(item)?
            }
            ClassSetItem::Unicode(_) => self.named_class(item)?,
        })
    }

    /// Looks up a class such as `\pL` or `[:alpha:]`.
    fn named_class(&self, item: &ClassSetItem) -> Parsed<ClassUnicode> {
        let alone =
            ast::ClassBracketed { span: *item.span(), negated: false, kind: ClassSet::Item(item.clone()) };
        let found = Translator::new().translate(&self.source.text, &Ast::class_bracketed(alone));
        let found =
            found.map_err(|error| self.source.mistake(error.kind().to_string(), range(error.span())))?;
        Ok(match found.into_kind() {
            HirKind::Class(Class::Unicode(members)) => members,
            // A class of one character has become a literal.
            HirKind::Literal(bytes) => {
                class(&Vec::from_iter(String::from_utf8_lossy(&bytes.0).chars().map(|one| (one, one))))
            }
            _ => ClassUnicode::empty(),
        })
    }
}
