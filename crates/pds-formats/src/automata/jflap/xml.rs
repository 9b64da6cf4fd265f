//! XML, within the limits that keep its parser linear.

use pds_core::{Diagnostic, Excerpt, Problem};
use roxmltree::Node;
use rustc_hash::FxHashSet;

/// The parser compares each attribute of an element with all before it.
const MOST_ATTRIBUTES: usize = 1000;
/// An element that declares a prefix gets a copy of all that are in scope. JFLAP uses none.
const MOST_PREFIXES: usize = 32;

/// Parses what follows the first `skipped` bytes.
pub(super) fn parse(source: &str, skipped: usize) -> Result<roxmltree::Document<'_>, Diagnostic> {
    refuse_costly(source)?;
    roxmltree::Document::parse(&source[skipped..]).map_err(|error| {
        let line = error.pos().row as usize + source[..skipped].matches('\n').count();
        let (message, place) = match error {
            roxmltree::Error::DtdDetected => {
                let start = source.find("<!DOCTYPE").unwrap_or(0);
                (
                    "a JFLAP file has no document type declaration".into(),
                    Excerpt::locate(source, start..start + 9, ""),
                )
            }
            roxmltree::Error::UnexpectedEndOfStream | roxmltree::Error::UnclosedRootNode => {
                let end = source.trim_end().len();
                ("the XML ends too early; is the file cut off?".into(), Excerpt::locate(source, end..end, ""))
            }
            _ => (
                format!("this is not well-formed XML: {error}"),
                Excerpt::at(source, line, error.pos().col as usize, ""),
            ),
        };
        Diagnostic::new(Problem::Syntax, message).at(place)
    })
}

fn refuse_costly(source: &str) -> Result<(), Diagnostic> {
    let refuse = |message: String, at: usize| {
        Err(Diagnostic::new(Problem::Limit, message).at(Excerpt::locate(source, at..at, "")))
    };
    let mut start = 0;
    for tag in source.split_inclusive('<') {
        if tag.matches('=').count() > MOST_ATTRIBUTES {
            return refuse(format!("an element may have at most {MOST_ATTRIBUTES} attributes"), start);
        }
        start += tag.len();
    }
    let mut prefixes = FxHashSet::default();
    let mut start = 0;
    for before_value in source.split_inclusive('=') {
        if let Some(at) = before_value.rfind(':').filter(|&at| before_value[..at].ends_with("xmlns")) {
            prefixes.insert(before_value[at..].trim_end_matches('=').trim_end());
            if prefixes.len() > MOST_PREFIXES {
                return refuse(format!("a file may have at most {MOST_PREFIXES} namespaces"), start + at);
            }
        }
        start += before_value.len();
    }
    Ok(())
}

pub(super) fn children<'a, 'input>(
    node: Node<'a, 'input>,
    tag: &str,
) -> impl Iterator<Item = Node<'a, 'input>> {
    node.children().filter(move |child| child.is_element() && child.tag_name().name() == tag)
}

/// The text of a child element, untrimmed. A missing one is empty.
pub(super) fn field(node: Node<'_, '_>, tag: &str) -> String {
    let pieces = children(node, tag).take(1).flat_map(|child| child.children());
    pieces.filter(Node::is_text).filter_map(|piece| piece.text()).collect()
}
