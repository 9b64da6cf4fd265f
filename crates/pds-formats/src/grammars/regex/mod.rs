//! A regular expression, as a grammar. It stands for whole words, with or without `^` and `$`.
//!
//! [`source`] turns the spellings of Python, JavaScript and PCRE into those of Rust's parser. [`meaning`] makes a [`Part`]
//! from the syntax tree. A part with look-around then needs an automaton, which [`look_around`] builds.

mod look_around;
mod meaning;
mod source;

use pds_core::internal::{Alphabet, GrammarBuilder, Letters, Node, NodeId, Parsed};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem};

use self::source::Source;

/// A piece of a pattern, without its flags and its spelling.
#[derive(Clone, Debug, PartialEq, Eq)]
enum Part {
    Set(Letters),
    Sequence(Vec<Part>),
    Choice(Vec<Part>),
    Repeat {
        body: Box<Part>,
        least: u32,
        most: Option<u32>,
    },
    /// It reads nothing, and tests whether `body` matches just after this place, or just before it.
    Look {
        kind: Look,
        body: Box<Part>,
    },
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Look {
    is_behind: bool,
    is_negated: bool,
}

impl Part {
    const EMPTY_WORD: Self = Self::Sequence(Vec::new());

    fn children(&self) -> &[Self] {
        match self {
            Self::Set(_) => &[],
            Self::Sequence(parts) | Self::Choice(parts) => parts,
            Self::Repeat { body, .. } | Self::Look { body, .. } => std::slice::from_ref(body),
        }
    }

    /// `None` if it has look-around. The parser refuses more than 250 brackets in one another, which bounds each recursion
    /// over parts.
    fn to_node(&self, builder: &mut GrammarBuilder) -> Option<NodeId> {
        let children: Vec<NodeId> =
            self.children().iter().map(|child| child.to_node(builder)).collect::<Option<_>>()?;
        Some(builder.add(match *self {
            Self::Set(ref set) => Node::Letters(set.clone()),
            Self::Sequence(_) => Node::Sequence(children),
            Self::Choice(_) => Node::Choice(children),
            Self::Repeat { least, most, .. } => {
                Node::Repeat { body: children[0], least: least.into(), most: most.map(Into::into) }
            }
            Self::Look { .. } => return None,
        }))
    }
}

/// In a file `*.regex`, no white space at the end is part of the pattern. Otherwise only one line end is dropped.
pub(crate) fn read(
    text: &str,
    is_regex_file: bool,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    // A class such as `\pL` has hundreds of ranges.
    budget.reserve(1024 * text.len())?;
    let pattern = match is_regex_file {
        true => without_trailing_space(text),
        false => text.strip_suffix('\n').map_or(text, |line| line.strip_suffix('\r').unwrap_or(line)),
    };
    if is_regex_file && pattern.is_empty() {
        warnings.push(Diagnostic::new(
            Problem::Slip,
            "this file is empty, so its pattern matches only the empty word",
        ));
    }
    parse(pattern, warnings, budget).map_err(|mistake| mistake.into_error(pattern))
}

/// A space that has a backslash before it stays.
fn without_trailing_space(text: &str) -> &str {
    let kept = text.trim_end();
    let backslashes = kept.len() - kept.trim_end_matches('\\').len();
    &text[..kept.len() + usize::from(backslashes % 2 == 1 && text[kept.len()..].starts_with(' '))]
}

fn parse(pattern: &str, warnings: &mut Vec<Diagnostic>, budget: &Budget) -> Parsed<Grammar> {
    let mut source = Source::new(pattern);
    let tree = source.parse(budget)?;
    let whole = meaning::of(&tree, &mut source)?;
    warnings.extend(source.into_warnings());

    let mut builder = GrammarBuilder::new(false);
    let body = match whole.to_node(&mut builder) {
        Some(body) => body,
        None => {
            builder = GrammarBuilder::new(false);
            look_around::add_automaton(&whole, &mut builder, budget)?
        }
    };
    let rule = builder.define("pattern", 1);
    builder.alternatives(rule).push(body);
    Ok(builder.build(Alphabet::Characters, Some(rule)))
}
