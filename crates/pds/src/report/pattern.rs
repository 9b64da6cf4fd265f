//! What a report says about a pattern.

use pds_language::{Backtracking, Dialect, Pattern};
use serde::Serialize;

/// What to know before pasting it, as sentences.
pub fn warnings(pattern: &Pattern, dialect: Dialect) -> Vec<String> {
    let mut warnings = Vec::new();
    if pattern.backtracking() != Backtracking::Linear {
        let example = pattern.slow_word().map(|texts| {
            let [before, repeated, after] = texts.map(|text| serde_json::Value::from(text).to_string());
            let middle = if texts[1].is_empty() { String::new() } else { format!(" + {repeated} * n") };
            format!("can take {} time, as on {before}{middle} + {after}", pattern.backtracking().name())
        });
        warnings.push(format!(
            "In Python, JavaScript and PCRE this pattern {}. No safe one fits the limit on size. \
             Engines that do not backtrack, such as Rust's regex and RE2, are safe with it.",
            example.as_deref().unwrap_or("may be slow, for it is too large to be tested"),
        ));
    }
    warnings.extend(size_warning(pattern, dialect));
    warnings
}

/// The sentence for an engine that is likely to refuse the pattern.
pub fn size_warning(pattern: &Pattern, dialect: Dialect) -> Option<String> {
    let sentence = match dialect {
        Dialect::Pcre => {
            "PCRE2 is likely to refuse this pattern as too large, unless it was built with a link size above 2."
        }
        _ => "Rust's regex is likely to refuse this pattern as too large, unless its `size_limit` is raised.",
    };
    pattern.is_too_large_for(dialect).then(|| sentence.to_owned())
}

#[derive(Serialize)]
pub struct PatternFields<'a> {
    pattern: Option<&'a str>,
    pattern_javascript: Option<&'a str>,
    pattern_pcre: Option<&'a str>,
    backtracking: Option<&'static str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    slow_word: Option<[&'a str; 3]>,
}

impl<'a> From<Option<&'a Pattern>> for PatternFields<'a> {
    fn from(pattern: Option<&'a Pattern>) -> Self {
        let spelt = |dialect| pattern.map(|pattern| pattern.spelt(dialect));
        Self {
            pattern: spelt(Dialect::Portable),
            pattern_javascript: spelt(Dialect::JavaScript),
            pattern_pcre: spelt(Dialect::Pcre),
            backtracking: pattern.map(|pattern| pattern.backtracking().name()),
            slow_word: pattern.and_then(Pattern::slow_word),
        }
    }
}
