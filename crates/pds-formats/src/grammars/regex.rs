//! A regular expression, as a grammar of one rule. It stands for whole words, with or without `^` and `$`.

use std::ops::Range;

use pds_core::internal::{Alphabet, GrammarBuilder, Letters, Mistake, Node, NodeId, Parsed};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem};
use regex_syntax::ast::{self, Ast, ClassPerl, ClassPerlKind, ClassSetItem};
use regex_syntax::hir::{self, Class, Hir, HirKind, Look};

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    // A class such as `\pL` has hundreds of ranges.
    budget.reserve(1024 * text.len())?;
    let pattern = text.strip_suffix('\n').map_or(text, |line| line.strip_suffix('\r').unwrap_or(line));
    parse(pattern, warnings).map_err(|mistake| mistake.shown_in(pattern).into())
}

fn range(span: &ast::Span) -> Range<usize> {
    span.start.offset..span.end.offset
}

fn parse(pattern: &str, warnings: &mut Vec<Diagnostic>) -> Parsed<Grammar> {
    let syntax = |pattern| {
        let parsed = ast::parse::Parser::new().parse(pattern);
        parsed.map_err(|error| match range(error.span()) {
            span if error.pattern()[..span.start].ends_with("(?R)") => {
                Mistake::new(RECURSION, span).of_kind(Problem::Unsupported)
            }
            span => Mistake::new(error.kind().to_string(), span),
        })
    };
    let meaning = |pattern, tree: &Ast| {
        let translated = hir::translate::Translator::new().translate(pattern, tree);
        translated.map_err(|error| Mistake::new(error.kind().to_string(), range(error.span())))
    };
    let tree = syntax(pattern)?;
    // This reports each mistake at its place in the text that the user wrote.
    meaning(pattern, &tree)?;
    let mut survey = ast::visit(&tree, Survey { pattern, ..Survey::default() })?;
    if pattern.len() > 1
        && pattern.starts_with('/')
        && pattern.trim_end_matches(char::is_alphabetic).ends_with('/')
    {
        survey.doubts.push((
            "these slashes are read as letters; leave them out if they only enclose the pattern",
            0..1,
        ));
    }
    survey.doubts.sort_by_key(|(message, span)| (*message, span.start));
    survey.doubts.dedup_by_key(|(message, _)| *message);
    let warning = |(message, span)| Mistake::new(message, span).of_kind(Problem::Slip).shown_in(pattern);
    warnings.extend(survey.doubts.into_iter().map(warning));

    let mut in_ascii = pattern.to_owned();
    for (span, class) in survey.shorthands.iter().rev() {
        in_ascii.replace_range(span.clone(), class);
    }
    let mut builder = GrammarBuilder::new(false);
    let rule = builder.define("pattern", 1);
    let whole = meaning(&in_ascii, &syntax(&in_ascii)?)?;
    let body = node(&whole, Edges { is_first: true, is_last: true }, &mut builder).ok_or_else(|| {
        let message = "`^` and `$` may stand only at the start and at the end of the pattern";
        Mistake::new(message, 0..pattern.len()).of_kind(Problem::Unsupported)
    })?;
    builder.alternatives(rule).push(body);
    Ok(builder.build(Alphabet::Characters, Some(rule)))
}

/// Finds all that engines read in different ways.
#[derive(Default)]
struct Survey<'a> {
    pattern: &'a str,
    /// Whether the flag `x` has been set anywhere so far.
    ignores_spaces: bool,
    /// Each `\d` and the like, with the class that takes its place.
    shorthands: Vec<(Range<usize>, String)>,
    doubts: Vec<(&'static str, Range<usize>)>,
}

impl Survey<'_> {
    /// Whether one of these letters stands there with no backslash before it.
    fn has_bare(&self, span: &ast::Span, letters: &str) -> bool {
        let text = &self.pattern[range(span)];
        text.char_indices().any(|(at, letter)| letters.contains(letter) && !text[..at].ends_with('\\'))
    }

    fn shorthand(&mut self, class: &ClassPerl) {
        let members = match class.kind {
            ClassPerlKind::Digit => "0-9",
            ClassPerlKind::Space => r"\t-\r\x20",
            ClassPerlKind::Word => "0-9A-Za-z_",
        };
        self.shorthands
            .push((range(&class.span), format!("[{}{members}]", if class.negated { "^" } else { "" })));
        let reading =
            r"`\d`, `\w` and `\s` are read as ASCII, as in PCRE; in Rust and Python they match more";
        self.doubts.push((reading, range(&class.span)));
    }
}

const RECURSION: &str = "`(?R)` is a recursion, which is not supported; write the pattern as a grammar";
const AS_IN_RUST: &str =
    "this is read as in Rust, as an operation on classes; other engines take it for letters";

impl ast::Visitor for Survey<'_> {
    type Output = Self;
    type Err = Mistake;

    fn finish(self) -> Parsed<Self> {
        Ok(self)
    }

    fn visit_pre(&mut self, tree: &Ast) -> Parsed<()> {
        use ast::AssertionKind::{EndLine, EndText, StartLine, StartText};
        let refuse =
            |message: &str| Err(Mistake::new(message, range(tree.span())).of_kind(Problem::Unsupported));
        match tree {
            Ast::ClassPerl(class) => self.shorthand(class),
            Ast::Assertion(look) if !matches!(look.kind, StartLine | EndLine | StartText | EndText) => {
                return refuse("a word boundary is a kind of look-around, which is not supported");
            }
            // PCRE reads `(?R)` as a recursion. Rust's parser takes it for a flag about line ends, and so raises no error.
            Ast::Flags(set) if set.flags.flag_state(ast::Flag::CRLF).is_some() => return refuse(RECURSION),
            Ast::Flags(set) => self.ignores_spaces |= set.flags.flag_state(ast::Flag::IgnoreWhitespace) == Some(true),
            Ast::Group(group) => {
                self.ignores_spaces |= group.flags().and_then(|flags| flags.flag_state(ast::Flag::IgnoreWhitespace)) == Some(true)
            }
            Ast::ClassBracketed(class) if self.ignores_spaces && self.has_bare(&class.span, " #") => self.doubts.push((
                "under the flag `x`, a space or a `#` in a class is passed over here; Python and PCRE take it for a letter",
                range(&class.span),
            )),
            Ast::Repetition(repeat) if self.has_bare(&repeat.op.span, " ") => self.doubts.push((
                "this is read as a count; with a space in the braces, Python and JavaScript take it for letters",
                range(&repeat.op.span),
            )),
            // Rust reads `a*+` as `(a*)+`. For PCRE and Python it never gives back what it took, and so matches less.
            Ast::Repetition(outer)
                if outer.op.kind == ast::RepetitionKind::OneOrMore
                    && matches!(*outer.ast, Ast::Repetition(_)) =>
            {
                return refuse("a possessive repeat is not supported");
            }
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_item_pre(&mut self, item: &ClassSetItem) -> Parsed<()> {
        match item {
            ClassSetItem::Perl(class) => self.shorthand(class),
            ClassSetItem::Bracketed(inner) => self.doubts.push((AS_IN_RUST, range(&inner.span))),
            _ => {}
        }
        Ok(())
    }

    fn visit_class_set_binary_op_pre(&mut self, operation: &ast::ClassSetBinaryOp) -> Parsed<()> {
        self.doubts.push((AS_IN_RUST, range(&operation.span)));
        Ok(())
    }
}

/// Whether nothing can be matched before a part, and after it.
#[derive(Clone, Copy)]
struct Edges {
    is_first: bool,
    is_last: bool,
}

/// `None` if an anchor stands inside. The parser refuses more than 250 brackets in one another, which bounds this
/// recursion.
fn node(part: &Hir, edges: Edges, builder: &mut GrammarBuilder) -> Option<NodeId> {
    let node = match part.kind() {
        HirKind::Empty => Node::EMPTY_WORD,
        HirKind::Look(Look::Start | Look::StartLF | Look::StartCRLF) if edges.is_first => Node::EMPTY_WORD,
        HirKind::Look(Look::End | Look::EndLF | Look::EndCRLF) if edges.is_last => Node::EMPTY_WORD,
        HirKind::Look(_) => return None,
        HirKind::Literal(bytes) => Node::Sequence(
            String::from_utf8_lossy(&bytes.0).chars().map(|one| builder.letter(one.into())).collect(),
        ),
        HirKind::Class(Class::Unicode(class)) => Node::Letters(
            class.iter().map(|range| range.start().into()..=range.end().into()).collect::<Letters>(),
        ),
        HirKind::Class(Class::Bytes(class)) => Node::Letters(
            class.iter().map(|range| range.start().into()..=range.end().into()).collect::<Letters>(),
        ),
        HirKind::Capture(group) => return node(&group.sub, edges, builder),
        HirKind::Repetition(repeat) => {
            let inside =
                if repeat.max == Some(1) { edges } else { Edges { is_first: false, is_last: false } };
            let body = node(&repeat.sub, inside, builder)?;
            Node::Repeat { body, least: repeat.min.into(), most: repeat.max.map(Into::into) }
        }
        HirKind::Alternation(parts) => {
            Node::Choice(parts.iter().map(|part| node(part, edges, builder)).collect::<Option<_>>()?)
        }
        HirKind::Concat(parts) => {
            let is_solid = |part: &Hir| part.properties().maximum_len() != Some(0);
            let first = parts.iter().position(is_solid).unwrap_or(parts.len());
            let last = parts.iter().rposition(is_solid).unwrap_or(0);
            let edges_at = |at: usize| Edges {
                is_first: edges.is_first && at <= first,
                is_last: edges.is_last && at >= last,
            };
            let nodes = parts.iter().enumerate().map(|(at, part)| node(part, edges_at(at), builder));
            Node::Sequence(nodes.collect::<Option<_>>()?)
        }
    };
    Some(builder.add(node))
}
