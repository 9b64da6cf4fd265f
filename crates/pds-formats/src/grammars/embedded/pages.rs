//! The plain text of an RFC or of a draft.

use std::ops::Range;

use pds_core::internal::lines;
use pds_core::{Budget, Diagnostic, Excerpt, InputError, Problem};
use rustc_hash::FxHashSet;

use super::{abnf, owned_lines};
use crate::MOST_WARNINGS;

/// Such as `Berners-Lee, et al.   Standards Track   [Page 22]`.
fn is_footer(line: &str) -> bool {
    let number = line
        .trim_end()
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once("  [Page "))
        .map(|(_, number)| number);
    number.is_some_and(|number| number.chars().all(|digit| digit.is_ascii_digit() || "ivx".contains(digit)))
}

/// Such as `RFC 3986   URI Generic Syntax   January 2005`.
fn is_header(line: &str) -> bool {
    let line = line.trim();
    let ends_in_year =
        line.rsplit(' ').next().is_some_and(|year| year.len() == 4 && year.parse::<u16>().is_ok());
    (line.starts_with("RFC ") || line.starts_with("Internet-Draft ")) && line.contains("  ") && ends_in_year
}

pub(crate) fn has_pages(text: &str) -> bool {
    lines(text).any(|line| is_footer(line) || is_header(line))
}

pub(super) fn is_recognised(text: &str) -> bool {
    let is_heading = |line: &str| {
        ["Request for Comments:", "Internet-Draft  "].iter().any(|start| line.starts_with(start))
    };
    has_pages(text) || lines(text).take(40).any(is_heading)
}

fn blank_furniture(all: &mut [String]) {
    for line in all {
        let is_marker =
            ["<CODE BEGINS>", "<CODE ENDS>"].iter().any(|marker| line.trim_start().starts_with(marker));
        *line = if is_footer(line) || is_header(line) || is_marker {
            String::new()
        } else {
            line.replace('\u{c}', "")
        };
    }
}

/// For a file that is all ABNF, but was pasted across the end of a page.
pub(crate) fn without_page_breaks(text: &str) -> String {
    let mut all = owned_lines(text);
    blank_furniture(&mut all);
    all.join("\n")
}

fn indentation(line: &str) -> usize {
    line.len() - line.trim_start().len()
}

/// Blank lines and comments part the paragraphs.
fn paragraphs(all: &[String]) -> Vec<Range<usize>> {
    let mut found: Vec<Range<usize>> = Vec::new();
    for (at, line) in all.iter().enumerate() {
        match found.last_mut() {
            _ if line.trim().is_empty() => {}
            Some(last) if last.end == at => last.end += 1,
            _ if line.trim_start().starts_with(';') => {}
            _ => found.push(at..at + 1),
        }
    }
    found
}

pub(super) fn grammar_lines(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Vec<String>, InputError> {
    let mut all = owned_lines(text);
    blank_furniture(&mut all);
    let parsed = |lines: &[String]| match abnf::read(&lines.join("\n"), &mut Vec::new(), budget) {
        Err(InputError::Invalid(_)) => Ok(false),
        other => other.map(|_| true),
    };
    let paragraphs = paragraphs(&all);
    let mut kept = vec![String::new(); all.len()];
    let mut next = 0;
    while let Some(first) = paragraphs.get(next) {
        next += 1;
        if abnf::rule_started_by(&all[first.start]).is_none() {
            continue;
        }
        // A rule can go on after a blank line or on the next page, where its lines are indented further than its name.
        let goes_on = |later: &&Range<usize>| {
            let line = &all[later.start];
            abnf::rule_started_by(line).is_none() && indentation(line) > indentation(&all[first.start])
        };
        let followers = paragraphs[next..].iter().take_while(goes_on).count();
        for taken in (0..=followers).rev() {
            let whole = first.start..paragraphs[next + taken - 1].end;
            if parsed(&all[whole.clone()])? {
                kept[whole.clone()].clone_from_slice(&all[whole]);
                next += taken;
                break;
            }
        }
    }
    warnings.extend(losses(&all, &kept).take(MOST_WARNINGS));
    Ok(kept)
}

/// Warns of each line that was passed over although the grammar would seem to need it.
fn losses<'a>(all: &'a [String], kept: &'a [String]) -> impl Iterator<Item = Diagnostic> + 'a {
    let code = kept.iter().map(|line| line.split(" ; ").next().unwrap_or(""));
    let words = code.flat_map(|line| line.split(|letter| !super::super::is_in_name(letter)));
    let used: FxHashSet<String> = words
        .map(|word| word.trim_start_matches(|one: char| one.is_ascii_digit()).to_ascii_lowercase())
        .collect();
    let defined: FxHashSet<String> = kept
        .iter()
        .filter_map(|line| abnf::rule_started_by(line))
        .map(|(name, _)| name.to_ascii_lowercase())
        .collect();
    let words_of = |line: &str| String::from_iter(line.split(';').next().unwrap_or("").split_whitespace());
    let statements: FxHashSet<String> = kept.iter().map(|line| words_of(line)).collect();
    let mut follows_rule = false;
    all.iter().zip(kept).zip(1..).filter(|((line, _), _)| !line.trim().is_empty()).filter_map(
        move |((line, kept), number)| {
            let continues =
                std::mem::replace(&mut follows_rule, !kept.is_empty()) && line.trim_start().starts_with('/');
            let is_new_statement =
                |name: &String| defined.contains(name) && !statements.contains(&words_of(line));
            let is_needed = abnf::rule_started_by(line).is_some_and(|(name, adds)| {
                let name = name.to_ascii_lowercase();
                adds || is_new_statement(&name) || (used.contains(&name) && !defined.contains(&name))
            });
            (kept.is_empty() && (continues || is_needed)).then(|| {
                let subject = abnf::rule_started_by(line)
                    .map_or("this".to_owned(), |(name, _)| format!("this rule for `{name}`"));
                let message = format!("{subject} is passed over, since its paragraph is not wholly ABNF");
                Diagnostic::new(Problem::Slip, message).at(Excerpt::whole(number, line, ""))
            })
        },
    )
}
