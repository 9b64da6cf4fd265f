//! `pds decompose`.

use pds_core::{Automaton, quote};
use pds_decomp::{Decomposer, Decomposition, Part};
use serde_json::{Value, json};

use super::normalize::{Normalised, stack_error};
use crate::answer::{Answer, Failure};
use crate::args::Decompose;
use crate::report::{count, words};

pub fn run(args: &Decompose, notes: &mut String) -> Result<Answer, Failure> {
    let subject = Normalised::read(&args.input, notes)?;
    let stack = subject.stack(&args.stack)?.to_standard().ok_or_else(|| {
        let start = ["^ω", "^w", "^o"].iter().filter_map(|pile| args.stack.find(pile)).min().unwrap_or(0);
        stack_error(&args.stack, start..start + 1, "only a stack without ω can be decomposed")
    })?;
    let decomposer = Decomposer::new(&subject.normal, &subject.budget)?;
    let found = decomposer.decompose(&stack, &subject.budget)?.expect("the stack is not empty");
    let names = subject.normal.system().automaton();
    let (height, degree, nodes) = (found.height(), found.degree(), found.nodes());
    let headline = format!(
        "a well-formed decomposition of {}: {}, height {height}, degree {degree}",
        count(stack.len(), "symbol"),
        count(nodes, "node")
    );
    let fields = json!({"height": height, "degree": degree, "nodes": nodes});
    Ok(subject
        .answer(&headline, tree(&found, names), fields)
        .with_raw("decomposition", &nested_json(&found, names)))
}

/// Each part with what it is a child of, `Some(true)` being a triple, and how many siblings precede it.
fn placed(decomposition: &Decomposition) -> impl Iterator<Item = (&Part, Option<bool>, usize, usize)> {
    let mut open: Vec<(bool, usize)> = Vec::new();
    decomposition.parts().iter().map(move |part| {
        let (parent, position, depth) =
            (open.last().map(|node| node.0), open.last().map_or(0, |node| node.1), open.len());
        open.last_mut().into_iter().for_each(|node| node.1 += 1);
        match part {
            Part::OpenSequence | Part::OpenTriple => open.push((*part == Part::OpenTriple, 0)),
            Part::CloseSequence | Part::CloseTriple(_) => _ = open.pop(),
            Part::Symbol(_) => {}
        }
        (part, parent, position, depth)
    })
}

fn tree(decomposition: &Decomposition, names: &Automaton) -> Vec<String> {
    let line = |(part, parent, position, depth): (&Part, Option<bool>, usize, usize)| {
        let content = match part {
            Part::Symbol(symbol) => quote(names.symbol_name(*symbol)).into_owned(),
            Part::OpenSequence => "sequence".to_owned(),
            Part::OpenTriple => "triple".to_owned(),
            Part::CloseTriple(gamma) => words::fold(&words::symbols(names, gamma)),
            Part::CloseSequence => return None,
        };
        let role = if parent == Some(true) { ["α: ", "β: ", "γ: "][position] } else { "" };
        Some(format!("{}{role}{content}", "│ ".repeat(depth)))
    };
    placed(decomposition).filter_map(line).collect()
}

/// Written piece by piece, since a JSON value would recurse on the height.
fn nested_json(decomposition: &Decomposition, names: &Automaton) -> String {
    let piece = |(part, parent, position, _): (&Part, Option<bool>, usize, usize)| {
        let key = match (parent, position) {
            _ if *part == Part::CloseSequence => "",
            (Some(true), _) => ["\"alpha\":", ",\"beta\":", ",\"gamma\":"][position],
            (_, 0) => "",
            _ => ",",
        };
        match part {
            Part::Symbol(symbol) => format!("{key}{}", Value::from(names.symbol_name(*symbol))),
            Part::OpenSequence => format!("{key}["),
            Part::CloseSequence => "]".to_owned(),
            Part::OpenTriple => format!("{key}{{"),
            Part::CloseTriple(gamma) => format!("{key}{}}}", Value::from(words::symbols(names, gamma))),
        }
    };
    placed(decomposition).map(piece).collect()
}
