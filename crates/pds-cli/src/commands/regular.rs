//! `pds regular`.

use pds_core::{Acceptance, Budget};
use pds_formats::{Acceptor, Document, Picture};
use pds_language::{Dfa, Regularity, Unknown};
use serde_json::json;

use crate::answer::{Answer, Failure, Status};
use crate::args::{Accept, Regular};
use crate::output::{self, Sink};
use crate::report::{self, classes, count, paragraph, witness};
use crate::{diagnostics, input, limits};

/// How many states the table lists, and how long a regular expression may be.
const ROWS: usize = 40;
const REGEX_LETTERS: usize = 100;

pub fn run(args: &Regular, notes: &mut String) -> Result<Answer, Failure> {
    let (path, common) = (&args.input.file, &args.input.common);
    let sink = Sink::new(&args.destination, common.json)?;
    output::prepare(&[&args.destination.output], path)?;
    let (name, budget) = (input::name(path), limits::budget(common, Some(limits::DEFAULT_TIMEOUT)));
    let document = input::document(path, common, notes, &budget)?;
    let wanted = args.accept.map(|accept| {
        if matches!(accept, Accept::Final) { Acceptance::FinalState } else { Acceptance::EmptyStack }
    });
    let acceptor = document.acceptor(wanted, &budget).map_err(|error| Failure::of_input(&name, error))?;

    let (mode, mode_words) = mode(&acceptor);
    let answer = |status, verdict: &str, detail: String, lines: Vec<String>| {
        let text = paragraph(format!("{name}: {}{detail} ({mode_words})", verdict.replace('-', " ")), lines);
        Answer::new(status, text, json!({"verdict": verdict, "accept": mode}))
    };
    let answer = match pds_language::regular(&acceptor.automaton, acceptor.acceptance, &budget) {
        Regularity::Regular(regular) => match regular.dfa() {
            Ok(dfa) => {
                let regex = dfa.regex(REGEX_LETTERS);
                let mut lines =
                    Vec::from_iter(regex.as_ref().map(|regex| format!("As a regular expression: {regex}")));
                lines.extend(dfa.lts().finals().is_empty().then(|| emptiness(&document, &acceptor, &budget)));
                lines.extend(deliver(dfa, sink.as_ref(), notes)?);
                let answer =
                    answer(Status::Yes, "regular", format!(", {}", count(dfa.states(), "state")), lines);
                let answer = answer.with(json!({"states": dfa.states(), "regex": regex}));
                if common.json && sink.is_none() {
                    answer.with_raw("dfa", &classes::json(dfa.lts()))
                } else {
                    answer
                }
            }
            Err(limit) => {
                let lines = vec![
                    "Its DFA was not built, and nothing was written.".to_owned(),
                    report::limit(limit).to_owned(),
                ];
                answer(Status::Yes, "regular", String::new(), lines)
                    .with(json!({"states": null, "reason": report::limit_name(limit)}))
            }
        },
        Regularity::NotRegular(found) => {
            let unspelled = || {
                vec!["Infinitely many prefixes have different continuations, but the words that show it are too long.".to_owned()]
            };
            let lines =
                found.as_ref().map_or_else(unspelled, |found| witness::lines(&acceptor.automaton, found));
            answer(Status::No, "not-regular", String::new(), lines)
                .with(json!({"witness": found.map(|found| witness::json(&acceptor.automaton, &found))}))
        }
        Regularity::Unknown(Unknown::Exhausted { limit, states, .. }) => {
            let lines = vec![
                report::limit(limit).to_owned(),
                format!("A DFA would need at least {}.", count(states, "state")),
            ];
            answer(Status::Unknown, "unknown", String::new(), lines)
                .with(json!({"reason": report::limit_name(limit)}))
        }
        Regularity::Unknown(_) => {
            let lines = [
                "For grammars and for automata that are not deterministic, the question is undecidable.",
                "Here a recursion adds letters on both sides, but no words were found whose counts it ties together.",
            ];
            answer(Status::Unknown, "unknown", String::new(), lines.map(str::to_owned).to_vec())
                .with(json!({"reason": "undecidable"}))
        }
    };
    Ok(super::beside_data(answer, sink.as_ref(), notes))
}

/// The mode of acceptance, for JSON and in words.
fn mode(acceptor: &Acceptor) -> (&'static str, &'static str) {
    match (acceptor.chosen, acceptor.acceptance) {
        (Some(Acceptance::EmptyStack), _) => ("empty", "accepting by empty stack"),
        (None, Acceptance::EmptyStack) => ("grammar", "the words that the grammar derives"),
        _ => ("final", "accepting by final state"),
    }
}

/// An empty language is often a slip in the mode.
fn emptiness(document: &Document, acceptor: &Acceptor, budget: &Budget) -> String {
    let (other, flag) = match acceptor.chosen {
        Some(Acceptance::FinalState) => {
            (Acceptance::EmptyStack, "by empty stack it is not: try `--accept empty`")
        }
        _ => (Acceptance::FinalState, "by final state it is not: try `--accept final`"),
    };
    let accepts_something =
        |other: Acceptor| pds_language::is_empty(&other.automaton, other.acceptance, budget) == Ok(false);
    match acceptor.chosen.is_some() && document.acceptor(Some(other), budget).is_ok_and(accepts_something) {
        true => format!("The language is empty, but {flag}."),
        false => "The language is empty.".to_owned(),
    }
}

/// Writes the DFA, or gives its table.
fn deliver(dfa: &Dfa, sink: Option<&Sink<'_>>, notes: &mut String) -> Result<Vec<String>, Failure> {
    let lts = dfa.lts();
    let Some(sink) = sink else {
        let role = |state| {
            [(state == lts.initial(), "start"), (lts.is_final(state), "final")]
                .map(|(is, role)| is.then_some(role))
        };
        let labels =
            lts.states().map(|state| role(state).into_iter().flatten().collect::<Vec<_>>().join(", "));
        return Ok(classes::rows(lts, labels, ROWS, "regular"));
    };
    if sink.is_jflap() && lts.actions().any(|action| lts.action_name(action).chars().count() != 1) {
        *notes += &diagnostics::message(
            "warning",
            "some actions are not single characters, and JFLAP will read them letter by letter",
        );
    }
    sink.write(lts, || Picture::of(lts, |state| vec![state.index().to_string()]))?;
    Ok(Vec::from_iter(sink.path.map(|path| format!("The minimal DFA was written to {}.", input::name(path)))))
}
