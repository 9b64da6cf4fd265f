//! A well-formed decomposition of a stack.

use pds_core::{Automaton, Budget, quote};
use pds_decomp::{Decomposer, Decomposition, Part};
use serde::Serialize;
use serde_json::Value;
use serde_json::value::RawValue;

use super::normal::{Normalised, PaperReport, stack_error};
use crate::Error;
use crate::report::layout::count;
use crate::report::words;

#[derive(Serialize)]
struct Fields {
    height: usize,
    degree: usize,
    nodes: usize,
    /// Text, since serialising a tree would recurse on its height.
    decomposition: Box<RawValue>,
}

impl Normalised {
    /// Decomposes a stack such as `A^100 B Z`.
    ///
    /// # Errors
    /// If `text` is not a stack of this system without ω, or the budget runs out.
    pub fn decompose(
        &self,
        text: &str,
        budget: &Budget,
    ) -> Result<PaperReport<impl Serialize + use<>>, Error> {
        let stack = self.stack(text)?.to_standard().ok_or_else(|| {
            let start = ["^ω", "^w", "^o"].iter().filter_map(|pile| text.find(pile)).min().unwrap_or(0);
            stack_error(text, start..start + 1, "only a stack without ω can be decomposed")
        })?;
        let decomposer = Decomposer::new(&self.normal, budget)?;
        let found = decomposer.decompose(&stack, budget)?.expect("the stack is not empty");
        let names = self.normal.system().automaton();
        let height = found.height();
        let degree = found.degree();
        let nodes = found.nodes();
        let headline = format!(
            "a well-formed decomposition of {}: {}, height {height}, degree {degree}",
            count(stack.len(), "symbol"),
            count(nodes, "node")
        );
        let decomposition =
            RawValue::from_string(nested_json(&found, names)).expect("the parts are balanced");
        Ok(self.report(&headline, tree(&found, names), Fields { height, degree, nodes, decomposition }))
    }
}

/// Each part with what it is a child of, `Some(true)` being a triple, and how many siblings precede it.
fn placed(decomposition: &Decomposition) -> impl Iterator<Item = (&Part, Option<bool>, usize, usize)> {
    let mut open: Vec<(bool, usize)> = Vec::new();
    decomposition.parts().iter().map(move |part| {
        let parent = open.last().map(|node| node.0);
        let position = open.last().map_or(0, |node| node.1);
        let depth = open.len();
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
