//! Warnings about `.pds` text that is legal, but probably not what its author meant.

use rustc_hash::FxHashMap;

use super::tokens::tokenize;
use super::unread;
use crate::support::names::Names;
use crate::text::diagnostic::{Diagnostics, lines};
use crate::text::pasted;
use crate::{Automaton, Diagnostic, Excerpt, Problem, Remedy};

const MOST_TYPOS: usize = 3;
const LOOKS_SILENT: [&str; 7] = ["eps", "epsilon", "tau", "lambda", "τ", "λ", "ϵ"];
const LOOKS_EMPTY: [&str; 5] = ["eps", "epsilon", "lambda", "λ", "ϵ"];

pub(super) fn find(automaton: &Automaton, text: &str, init_line: Excerpt) -> Vec<Diagnostic> {
    let mut warnings = Diagnostics::default();
    let initial = automaton.initial();
    if let Some(&top) = initial.stack().first()
        && !automaton.rules().any(|rule| (rule.state, rule.top) == (initial.state(), top))
    {
        let head = automaton.show(&crate::Configuration::new(initial.state(), [top]));
        let message = format!("the initial head `{head}` has no rule, so nothing ever happens");
        warnings.add(|| Diagnostic::new(Problem::Slip, message).at(init_line));
    }
    let slip = |name: &str, is_action: bool, message: String| {
        first_use(text, name, is_action)
            .into_iter()
            .fold(Diagnostic::new(Problem::Slip, message), Diagnostic::at)
    };
    for name in automaton.actions.iter() {
        if LOOKS_SILENT.iter().any(|silent| silent.eq_ignore_ascii_case(name)) {
            let message = format!("`{name}` is an ordinary action; a silent rule is written `->`");
            warnings.add(|| slip(name, true, message).with_remedy(Remedy::Hide(name.to_owned())));
        } else if name.len() > 1 && (name.starts_with('-') || name.ends_with('-')) {
            let message = format!("the action is `{name}`, dash included; arrows are `-a->` or `--a-->`");
            warnings.add(|| slip(name, true, message));
        }
    }
    let mut warn =
        |name: &str, is_action: bool, message: String| warnings.add(|| slip(name, is_action, message));
    for name in automaton.symbols.iter().filter(|name| LOOKS_EMPTY.contains(name)) {
        warn(name, false, format!("`{name}` is an ordinary symbol; to pop, push nothing or `ε`"));
    }
    let kinds =
        [("state", &automaton.states), ("symbol", &automaton.symbols), ("action", &automaton.actions)];
    for ((kind, names), uses) in kinds.into_iter().zip(count_uses(automaton)) {
        for (first, second) in likely_typos(names, &uses) {
            warn(
                second,
                kind == "action",
                format!("the {kind}s `{first}` and `{second}` differ only by case"),
            );
        }
        for (name, (_, what)) in names.iter().filter_map(|name| Some((name, pasted::find(name)?))) {
            warn(name, kind == "action", format!("the {kind} `{name}` holds {what}"));
        }
    }
    for (name, message) in unread::find(automaton) {
        // A name in quotes is meant as it stands.
        if !text.contains(&format!("\"{name}\"")) {
            warn(name, false, message);
        }
    }
    warnings.into_vec()
}

/// How often each state, each symbol and each action occurs.
fn count_uses(automaton: &Automaton) -> [Vec<u32>; 3] {
    let [mut states, mut symbols, mut actions] =
        [&automaton.states, &automaton.symbols, &automaton.actions].map(|names| vec![0; names.len()]);
    states[automaton.initial().state().index()] += 1;
    automaton.initial().stack().iter().for_each(|symbol| symbols[symbol.index()] += 1);
    for rule in automaton.rules() {
        [rule.state, rule.to].iter().for_each(|state| states[state.index()] += 1);
        rule.push.iter().chain([&rule.top]).for_each(|symbol| symbols[symbol.index()] += 1);
        rule.action.iter().for_each(|action| actions[action.index()] += 1);
    }
    [states, symbols, actions]
}

/// A typo occurs once. Where many names differ only by case, as tokens and rules of a grammar do, that is meant.
fn likely_typos<'a>(names: &'a Names, uses: &[u32]) -> Vec<(&'a str, &'a str)> {
    let mut pairs = differing_by_case(names);
    let are_few = pairs.len() <= MOST_TYPOS;
    let is_used_once = |name| names.find(name).is_some_and(|index| uses[index] <= 1);
    pairs.retain(|&(first, second)| are_few && (is_used_once(first) || is_used_once(second)));
    pairs
}

fn differing_by_case(names: &Names) -> Vec<(&str, &str)> {
    let mut first_with_capitals: FxHashMap<String, &str> = FxHashMap::default();
    let mut pairs = Vec::new();
    for name in names.iter().filter(|name| name.contains(char::is_uppercase)) {
        let lower = name.to_lowercase();
        let plain = names.find(&lower).map(|index| names.name(index));
        let other = plain.unwrap_or_else(|| first_with_capitals.entry(lower).or_insert(name));
        if other != name {
            pairs.push(if names.find(other) < names.find(name) { (other, name) } else { (name, other) });
        }
    }
    pairs
}

fn first_use(text: &str, name: &str, is_action: bool) -> Option<Excerpt> {
    let mut tokens = Vec::new();
    lines(text).zip(1..).filter(|(line, _)| line.contains(name)).find_map(|(line, number)| {
        tokenize(line, &mut tokens).ok()?;
        let token = tokens.iter().find(|token| token.is_arrow == is_action && token.text == name)?;
        Some(Excerpt::new(number, line, token.span.clone(), ""))
    })
}
