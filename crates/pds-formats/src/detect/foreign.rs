//! Notations that are not read. A file in one of them gets one message, in place of many from the wrong reader.

use pds_core::internal::lines;
use pds_core::{Diagnostic, Excerpt, Problem};

use crate::detect::recognise::is_init_line;
use crate::grammars::{abnf, gbnf, yacc};

/// Only for a text that could not be read.
pub(crate) fn explain(text: &str) -> Option<Diagnostic> {
    if let Some(hint) = lines(text).zip(1..).find_map(|(line, number)| transition(line, number)) {
        return Some(hint);
    } else if lines(text).any(is_init_line)
        || yacc::is_recognised(text)
        || gbnf::has_root(text)
        || crate::automata::ats::is_recognised(text)
    {
        return None;
    }
    let starts = |starts: &[&str]| {
        lines(text).any(|line| starts.iter().any(|start| line.trim_start().starts_with(start)))
    };
    let has = |parts: &[&str]| parts.iter().any(|part| text.contains(part));
    let is_json = text.trim_start().starts_with('{') && !has(&["\"transitions\""]);
    let after_equals = || {
        lines(text)
            .filter(|line| abnf::rule_started_by(line).is_some())
            .filter_map(|line| line.split_once('='))
    };
    let is_pest = |(_, right): (&str, &str)| {
        right.trim_start().trim_start_matches(['_', '@', '$', '!']).starts_with('{')
    };
    let is_iso = |(_, right): (&str, &str)| {
        let outside_strings: String = right.split('"').step_by(2).collect();
        outside_strings.split([';', '<']).next().is_some_and(|code| code.contains([',', '|', '{']))
    };
    let ends_like_iso = [";", "*)"].iter().any(|end| text.trim_end().ends_with(end));
    const BY_HAND: &str = "write its rules as plain BNF, such as `list ::= item (\",\" item)*`, or as GBNF";
    let (notation, way_round) = match () {
        () if (is_json && has(&["\"rules\""]) && has(&["\"name\""]))
            || has(&["= grammar({", "default grammar({"]) =>
        {
            ("a grammar of tree-sitter", BY_HAND)
        }
        () if is_json && has(&["\"$schema\"", "\"properties\"", "\"type\""]) => {
            ("a JSON Schema", "llama.cpp's `json_schema_to_grammar.py` turns it into GBNF, which is read")
        }
        () if starts(&["grammar ", "lexer grammar ", "parser grammar "]) && has(&[";"]) => {
            ("a grammar of ANTLR", BY_HAND)
        }
        () if starts(&["%ignore", "%import", "start:", "?start:", "start :"]) => {
            ("a grammar of Lark", BY_HAND)
        }
        () if has(&["::="]) && has(&["#x", "/*"]) => {
            ("the W3C's EBNF", "GBNF is close to it, with \"\\x20\" for #x20 and `#` for comments")
        }
        () if !ends_like_iso && after_equals().any(is_pest) => (
            "a grammar of pest",
            "its choices are ordered, so check that the order does not matter, and write it as GBNF",
        ),
        () if ends_like_iso && !has(&["::="]) && after_equals().any(is_iso) => {
            ("ISO EBNF", "write `::=` for `=` and leave out the commas, and it is read as plain BNF")
        }
        () => return rule_without_arrow(text),
    };
    Some(
        Diagnostic::new(Problem::Unsupported, format!("this looks like {notation}, which is not supported"))
            .with_help(way_round),
    )
}

/// For `S = aSb | ε` and `S : aSb | ε`, shows the same rule with an arrow. Quotes and `%` belong to other notations.
fn rule_without_arrow(text: &str) -> Option<Diagnostic> {
    let (line, number) = lines(text).zip(1..).find(|(line, _)| !line.trim().is_empty())?;
    let (name, right) = line.split_once([':', '='])?;
    let (name, right) = (name.trim(), right.trim_start_matches([':', '=']).trim());
    let is_name =
        !name.is_empty() && name.chars().all(|letter| letter.is_alphanumeric() || "_'<>".contains(letter));
    let is_typed = text.contains(['|', 'ε', 'λ'])
        && !text.contains(['"', '%'])
        && !text.contains("::=")
        && !right.starts_with('>');
    (is_name && is_typed).then(|| {
        Diagnostic::new(Problem::Syntax, "this looks like a grammar, but its rule has no arrow")
            .at(Excerpt::whole(number, line, ""))
            .with_help(format!("write `{name} -> {right}`"))
    })
}

/// For `δ(q0, a, Z) = (q0, AZ)`, shows the same move as a rule.
fn transition(line: &str, number: usize) -> Option<Diagnostic> {
    let call = ["δ", "𝛿", "delta"].iter().find_map(|name| line.trim_start().strip_prefix(name))?;
    let (arguments, result) = call.trim_start().strip_prefix('(')?.rsplit_once('=')?;
    let arguments: Vec<&str> = arguments.trim_end().strip_suffix(')')?.split(',').map(str::trim).collect();
    let [state, letter, top] = arguments[..] else { return None };
    let (to, push) = result.split_once('(')?.1.split(')').next()?.split_once(',')?;
    let is_empty = |text: &str| ["", "ε", "ϵ", "λ", "Λ"].contains(&text.trim());
    let arrow = if is_empty(letter) { "->".to_owned() } else { format!("-{letter}->") };
    let mut rule = format!("{state} {top} {arrow} {}", to.trim());
    // A digit belongs to the symbol before it if that makes the name of the top, as in `AZ0`.
    let mut rest = if is_empty(push) { "" } else { push.trim() };
    while !rest.is_empty() {
        let length =
            if !top.is_empty() && rest.starts_with(top) { top.len() } else { rest.ceil_char_boundary(1) };
        rule.extend([" ", &rest[..length]]);
        rest = rest[length..].trim_start();
    }
    let error = Diagnostic::new(Problem::Unsupported, "a pushdown automaton is not read in this notation");
    let help =
        format!("write this move as `{rule}`, and add lines such as `init {state} {top}` and `accept STATE`");
    Some(error.at(Excerpt::whole(number, line, "")).with_help(help))
}
