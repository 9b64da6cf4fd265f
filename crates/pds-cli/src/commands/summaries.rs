//! `pds summaries`.

use pds_core::{Automaton, Configuration, Exhausted, OmegaStack, StateId, SymbolId, quote};
use pds_summaries::{Distances, Relation, Summaries, Up};
use serde_json::{Value, json};

use super::normalize::Normalised;
use crate::answer::{Answer, Failure};
use crate::args;
use crate::report::{count, listing, table, words};

/// How many items one cell of a table lists.
const LISTED: usize = 12;

pub fn run(args: &args::Summaries, notes: &mut String) -> Result<Answer, Failure> {
    let subject = Normalised::read(&args.input, notes)?;
    Ok(match &args.stack {
        Some(text) => of_stack(&subject, &subject.stack(text)?)?,
        None => of_heads(&subject)?,
    })
}

fn of_heads(subject: &Normalised) -> Result<Answer, Exhausted> {
    let (system, names) = (subject.normal.system(), subject.normal.system().automaton());
    let summaries = Summaries::new(system, &subject.budget)?;
    let (mut rows, mut heads) =
        (vec![["head", "popped in", "silently"].map(str::to_owned).to_vec()], Vec::new());
    for (state, top) in system.heads().map(|head| system.head(head)) {
        let exits: Vec<&str> = summaries.exits(state, top).map(|exit| names.state_name(exit)).collect();
        let silent = summaries.silent_exit(state, top).map(|exit| names.state_name(exit));
        subject.budget.spend(64 + 8 * exits.len())?;
        rows.push(vec![
            show_head(names, (state, top)),
            cell(exits.iter().map(|name| quote(name).into_owned())),
            cell(silent.map(|name| quote(name).into_owned())),
        ]);
        heads.push(json!({"state": names.state_name(state), "symbol": names.symbol_name(top), "exits": exits, "silent_exit": silent}));
    }
    Ok(subject.answer(
        &format!("the exits of {} with rules", count(heads.len(), "head")),
        table(&rows),
        json!({"heads": heads}),
    ))
}

fn of_stack(subject: &Normalised, stack: &OmegaStack) -> Result<Answer, Exhausted> {
    let (system, names, budget) =
        (subject.normal.system(), subject.normal.system().automaton(), &subject.budget);
    let pops = Summaries::new(system, budget)?.pop(stack, budget)?;
    let state_name = |index: usize| names.state_name(StateId::new(index));
    let states_of = |relation: &Relation, row: usize| {
        cell(relation.image(row).map(|index| quote(state_name(index)).into_owned()))
    };
    let mut rows = vec![["from", "popped in", "silently"].map(str::to_owned).to_vec()];
    rows.extend(names.states().map(StateId::index).map(|from| {
        vec![
            quote(state_name(from)).into_owned(),
            states_of(pops.any(), from),
            states_of(pops.silent(), from),
        ]
    }));
    let state_pairs = |relation: &Relation| -> Value {
        relation.pairs().map(|(from, to)| json!([state_name(from), state_name(to)])).collect()
    };
    let fields = json!({"pops": state_pairs(pops.any()), "silent_pops": state_pairs(pops.silent())});
    let Some(symbols) = stack.to_standard() else {
        return Ok(subject.answer(&format!("the stack {}", stack.show(names)), table(&rows), fields));
    };

    let distances = distances(subject, &symbols)?;
    rows[0].push("actions to reach it".to_owned());
    rows[1..]
        .iter_mut()
        .zip(&distances)
        .for_each(|(row, distance)| row.push(distance.clone().unwrap_or_else(|| "unreachable".to_owned())));
    let up = Up::new(&subject.normal, budget)?;
    let (under_head, alone) = (up.of(&symbols, budget)?, up.zero(symbols[0], &symbols[1..], budget)?);
    budget.reserve(300 * (under_head.pairs().count() + alone.pairs().count()))?;
    let mut pushing =
        vec![["head", "up: can push it under", "up₀: can become it in"].map(str::to_owned).to_vec()];
    for row in system.heads().map(|head| system.head(head)).map(|(state, top)| up.index(state, top)) {
        if under_head.image(row).chain(alone.image(row)).next().is_some() {
            let heads = cell(under_head.image(row).map(|index| show_head(names, up.head(index))));
            pushing.push(vec![show_head(names, up.head(row)), heads, states_of(&alone, row)]);
        }
    }
    let head =
        |index: usize| json!([names.state_name(up.head(index).0), names.symbol_name(up.head(index).1)]);
    let reachable: serde_json::Map<_, _> = names
        .states()
        .zip(distances)
        .filter_map(|(state, distance)| Some((names.state_name(state).to_owned(), distance?.into())))
        .collect();
    let lines = [table(&rows), vec![String::new()], table(&pushing)].concat();
    Ok(subject
        .answer(&format!("the stack {}", words::fold(&words::symbols(names, &symbols))), lines, fields)
        .with(json!({
            "up": under_head.pairs().map(|(from, to)| json!([head(from), head(to)])).collect::<Value>(),
            "up0": alone.pairs().map(|(from, to)| json!([head(from), state_name(to)])).collect::<Value>(),
            "reachable": reachable,
        })))
}

/// From the initial configuration to each state on this stack. The normal form packs stacks into new
/// symbols, so a stack of the original's symbols is looked for in the original.
fn distances(subject: &Normalised, stack: &[SymbolId]) -> Result<Vec<Option<String>>, Exhausted> {
    let is_original =
        stack.iter().all(|symbol| symbol.index() < subject.original.automaton().symbols().len());
    let system = if is_original { &subject.original } else { subject.normal.system() };
    let distances = Distances::new(system, &subject.budget)?;
    let to_state = |state| {
        Ok(distances
            .dist(system.initial(), &Configuration::new(state, stack), &subject.budget)?
            .map(|length| length.to_string()))
    };
    system.automaton().states().map(to_state).collect()
}

fn show_head(names: &Automaton, (state, top): (StateId, SymbolId)) -> String {
    names.show(&Configuration::new(state, [top]))
}

fn cell(items: impl IntoIterator<Item = String>) -> String {
    let items: Vec<String> = items.into_iter().collect();
    if items.is_empty() { "–".to_owned() } else { listing(items.into_iter(), LISTED) }
}
