//! ABNF inside a document: the text of an RFC, Markdown, or xml2rfc.
//!
//! Each kind gives the same lines as the document has, with all but the grammar blanked. So every message has the
//! document's own line numbers.

mod markdown;
mod pages;
mod xml;

use pds_core::internal::lines;
use pds_core::{Budget, Diagnostic, Excerpt, Grammar, InputError, Problem};
use rustc_hash::FxHashMap;

pub(crate) use self::pages::{has_pages, without_page_breaks};
use super::abnf;
use crate::MOST_WARNINGS;

/// Whether it shows plainly that it is a document.
pub(crate) fn is_recognised(text: &str) -> bool {
    xml::is_recognised(text) || markdown::has_fence(text) || pages::is_recognised(text)
}

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    budget.reserve(32 * text.len())?;
    let (mut kept, place) = if xml::is_recognised(text) {
        (xml::grammar_lines(text, warnings)?, "no `sourcecode` or `artwork` has the type `abnf`")
    } else if markdown::has_fence(text) && !pages::is_recognised(text) {
        (markdown::grammar_lines(text, warnings)?, "no block is fenced as `abnf`")
    } else {
        (pages::grammar_lines(text, warnings, budget)?, "no paragraph is wholly ABNF")
    };
    if !kept.iter().any(|line| abnf::rule_started_by(line).is_some()) {
        return Err(
            Diagnostic::new(Problem::Initial, format!("this document has no grammar: {place}")).into()
        );
    }
    drop_restatements(&mut kept, warnings);
    abnf::read(&kept.join("\n"), warnings, budget)
}

/// A rule without its comments and its spaces.
fn essence(rule: &[String]) -> String {
    let mut essence = String::new();
    for line in rule {
        let mut closer = None;
        for letter in line.chars() {
            match (closer, letter) {
                (None, ';') => break,
                (None, _) if letter.is_whitespace() => continue,
                (None, '"') => closer = Some('"'),
                (None, '<') => closer = Some('>'),
                _ => closer = closer.filter(|&closer| closer != letter),
            }
            essence.push(letter);
        }
    }
    essence
}

/// An RFC states most rules twice: where it explains them, and in an appendix that collects them. The last counts.
fn drop_restatements(kept: &mut [String], warnings: &mut Vec<Diagnostic>) {
    let starts: Vec<usize> =
        (0..kept.len()).filter(|&at| abnf::rule_started_by(&kept[at]).is_some()).collect();
    let mut later: FxHashMap<String, (usize, String)> = FxHashMap::default();
    let mut differing = Vec::new();
    let mut end = kept.len();
    for &start in starts.iter().rev() {
        let rule = start..std::mem::replace(&mut end, start);
        let Some((name, false)) = abnf::rule_started_by(&kept[start]) else { continue };
        let own = essence(&kept[rule.clone()]).split_off(name.len());
        let (last, theirs) = later.entry(name.to_ascii_lowercase()).or_insert((start, own.clone()));
        if *last != start {
            if own != *theirs {
                let message =
                    format!("`{name}` is stated otherwise on line {}, and only that counts", *last + 1);
                differing.push(Diagnostic::new(Problem::Slip, message).at(Excerpt::whole(
                    start + 1,
                    &kept[start],
                    "",
                )));
            }
            kept[rule].fill(String::new());
        }
    }
    warnings.extend(differing.into_iter().rev().take(MOST_WARNINGS));
}

fn owned_lines(text: &str) -> Vec<String> {
    lines(text).map(str::to_owned).collect()
}
