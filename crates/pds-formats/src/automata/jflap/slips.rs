//! Warnings about the slips that make a JFLAP language silently empty.

use pds_core::internal::Diagnostics;
use pds_core::{Diagnostic, Problem, Remedy};
use rustc_hash::FxHashSet;

use super::{Jflap, Kind, Move};

pub(super) fn find(jflap: &Jflap) -> Vec<Diagnostic> {
    let mut warnings = Diagnostics::default();
    let slip = |step: &Move, message: String| Diagnostic::new(Problem::Slip, message).at(jflap.excerpt(step));
    if jflap.kind == Kind::Grammar {
        let mut known: FxHashSet<char> = jflap.moves.iter().map(|step| step.pop[0]).collect();
        for step in &jflap.moves {
            if step.read.contains(&'|') || step.push.contains(&'|') {
                warnings.add(|| {
                    slip(
                        step,
                        "`|` is a letter here; JFLAP needs one production for each alternative".to_owned(),
                    )
                });
            }
            for symbol in step.push.iter().filter(|&&symbol| known.insert(symbol)) {
                warnings.add(|| {
                    slip(step, format!("`{symbol}` is a capital, so a nonterminal, but has no production"))
                });
            }
        }
        return warnings.into_vec();
    }
    if let Some((step, symbol, effect)) = other_start_symbol(jflap) {
        let message =
            format!("the stack starts as `{}`, and this move wants `{symbol}`: {effect}", jflap.start_symbol);
        warnings.add(|| {
            slip(step, message)
                .with_help(format!(
                    "if the stack should start as `{symbol}`, give `--start-symbol '{symbol}'`"
                ))
                .with_remedy(Remedy::ChooseStartSymbol(symbol))
        });
    }
    for step in &jflap.moves {
        let [read, pop, push] = [&step.read, &step.pop, &step.push].map(String::from_iter);
        if let Some(letter) = [&read, &pop, &push]
            .into_iter()
            .find(|text| matches!(text.as_str(), "λ" | "ε") && !step.is_of_range)
        {
            warnings.add(|| {
                slip(step, format!("`{letter}` is an ordinary symbol here; the empty word is an empty field"))
                    .with_remedy(Remedy::Hide(letter.to_string()))
            });
        } else if jflap.kind == Kind::Finite && read.contains('[') && !step.is_of_range {
            warnings.add(|| {
                slip(step, format!("`{read}` is no range such as `[0-9]`, so it is read letter by letter"))
                    .with_help("JFLAP itself fails on such a label; the letter `[` is `[[-[]`")
            });
        } else if read.len() > 1 && read.contains('|') && !looks_like_a_token(&read) {
            warnings.add(|| {
                slip(
                    step,
                    format!("the `|` in `{read}` is a letter; JFLAP needs one move for each alternative"),
                )
            });
        } else if let Some(token) = [&read, &pop].into_iter().find(|text| looks_like_a_token(text)) {
            warnings.add(|| {
                slip(step, format!("JFLAP takes `{token}` letter by letter, not as one token or a choice"))
            });
        }
    }
    warnings.into_vec()
}

/// A move that seems to expect another symbol at the bottom, with that symbol and what comes of it.
fn other_start_symbol(jflap: &Jflap) -> Option<(&Move, char, &'static str)> {
    let mut first_moves = jflap.moves.iter().filter(|step| step.from == jflap.initial);
    if first_moves.clone().all(|step| !step.pop.is_empty() && step.pop != [jflap.start_symbol])
        && let Some(step) = first_moves.next()
    {
        let bottom = *step.pop.last()?;
        return (bottom != jflap.start_symbol).then_some((step, bottom, "the automaton is stuck at once"));
    }
    let pushed =
        jflap.moves.iter().flat_map(|step| step.push.iter().filter(|symbol| step.pop.last() != Some(symbol)));
    let present: FxHashSet<&char> = pushed.chain([&jflap.start_symbol]).collect();
    jflap.moves.iter().find_map(|step| {
        Some((step, *step.pop.last().filter(|s| !present.contains(s))?, "it is never on the stack"))
    })
}

/// Ranges such as `0-9`, lists such as `a,b`, and the names that people give to special input.
fn looks_like_a_token(text: &str) -> bool {
    const NAMES: [&str; 8] = ["eof", "eps", "epsilon", "lambda", "empty", "digit", "letter", "z0"];
    let letters: Vec<char> = text.chars().filter(|letter| *letter != ' ').collect();
    NAMES.iter().any(|name| name.eq_ignore_ascii_case(text))
        || letters
            .windows(3)
            .any(|w| w[0].is_alphanumeric() && matches!(w[1], '-' | ',' | '|') && w[2].is_alphanumeric())
}
