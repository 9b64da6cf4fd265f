//! Names that a run can come to but that no rule reads, where they look like a slip of typing.
//!
//! In `p A -b-> q  # pop`, the `#` and the `pop` are two symbols that the rule pushes. That is legal, and stored
//! files must keep their meaning, so it can only be a warning. A name with no rules is often a dead end on purpose,
//! so only those are reported that have the shape of a comment, a list or several symbols in one word.

use crate::support::names::Names;
use crate::{Automaton, SymbolId};

/// More would be cut off when they are shown, and finding the line of each scans the text.
const MOST_FOUND: usize = 25;
/// A longer name is not taken apart, which takes quadratic time.
const LONGEST_GLUED: usize = 24;

/// Each such name, with what to say about it.
pub(super) fn find(automaton: &Automaton) -> Vec<(&str, String)> {
    let mut has_rule = vec![false; automaton.states.len()];
    let mut is_entered = vec![false; automaton.states.len()];
    let mut is_read = vec![false; automaton.symbols.len()];
    // Whether each symbol is ever pushed with another one after it, as the first word of a comment is.
    let mut is_followed = vec![false; automaton.symbols.len()];
    let mut note_stack =
        |stack: &[SymbolId]| stack.iter().rev().skip(1).for_each(|symbol| is_followed[symbol.index()] = true);
    is_entered[automaton.initial().state().index()] = true;
    note_stack(automaton.initial().stack());
    for rule in automaton.rules() {
        has_rule[rule.state.index()] = true;
        is_entered[rule.to.index()] = true;
        is_read[rule.top.index()] = true;
        note_stack(rule.push);
    }

    let symbols = automaton.symbols.iter().enumerate().filter(|&(index, _)| !is_read[index]).filter_map(
        |(index, name)| {
            let opens_comment = name.starts_with(['#', '%']) && (name.len() > 1 || is_followed[index])
                || name.starts_with("/*");
            let advice = if opens_comment {
                "a comment starts with `//`".to_owned()
            } else if let Some(advice) = about_punctuation(name) {
                advice.to_owned()
            } else {
                format!(
                    "to push several symbols, write `{}`",
                    glued_symbols(name, &automaton.symbols, &is_read)?.join(" ")
                )
            };
            Some((name, format!("no rule reads the symbol `{name}`; {advice}")))
        },
    );
    let states = automaton.states.iter().enumerate().filter(|&(index, _)| !has_rule[index]).filter_map(
        |(index, name)| {
            let advice =
                about_punctuation(name).or(name.contains('#').then_some("a comment starts with `//`"));
            match (is_entered[index], advice) {
                (true, None) => None,
                (true, Some(advice)) => Some((name, format!("no rule leaves the state `{name}`; {advice}"))),
                (false, None) => Some((name, format!("the final state `{name}` occurs in no rule"))),
                (false, Some(advice)) => {
                    Some((name, format!("the final state `{name}` occurs in no rule; {advice}")))
                }
            }
        },
    );
    symbols.chain(states).take(MOST_FOUND).collect()
}

fn about_punctuation(name: &str) -> Option<&'static str> {
    // A comma inside brackets, as in `f(1,2)`, belongs to the name.
    let is_list = name.ends_with(',') || (name.contains(',') && !name.contains(['(', '[', '<', '{']));
    match () {
        () if name.ends_with(';') => Some("a line needs no `;` at its end"),
        () if is_list => Some("names are separated by spaces, not by `,`"),
        () => None,
    }
}

/// The symbols with rules of which `name` is made, as `AZ` is of `A` and `Z`.
fn glued_symbols<'a>(name: &'a str, symbols: &Names, is_read: &[bool]) -> Option<Vec<&'a str>> {
    if name.len() > LONGEST_GLUED || name.bytes().all(|byte| byte.is_ascii_digit()) {
        return None;
    }
    let is_symbol = |part: &str| symbols.find(part).is_some_and(|index| is_read[index]);
    // For each length of a prefix that is made of symbols, where its last symbol starts.
    let mut last_start = vec![None; name.len() + 1];
    for end in 1..=name.len() {
        let fits = |&start: &usize| {
            (start == 0 || last_start[start].is_some()) && name.get(start..end).is_some_and(is_symbol)
        };
        last_start[end] = (0..end).find(fits);
    }
    // A textbook's bottom symbol often has no rule of its own, so one last symbol may be any that occurs elsewhere.
    let with_bottom = || {
        (1..name.len()).find(|&start| {
            last_start[start].is_some() && name.get(start..).is_some_and(|rest| symbols.find(rest).is_some())
        })
    };
    last_start[name.len()] = last_start[name.len()].or_else(with_bottom);
    let mut parts = Vec::new();
    let mut end = name.len();
    while end > 0 {
        let start = last_start[end]?;
        parts.insert(0, &name[start..end]);
        end = start;
    }
    Some(parts).filter(|parts| parts.len() > 1)
}
