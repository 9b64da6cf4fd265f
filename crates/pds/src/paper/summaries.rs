//! How heads, or one stack, can be popped and pushed.

use std::collections::BTreeMap;

use pds_core::{Automaton, Budget, Configuration, Exhausted, StateId, SymbolId, quote};
use pds_summaries::{Distances, Relation, Summaries, Up};
use serde::Serialize;

use super::normal::{Normalised, PaperReport};
use crate::Error;
use crate::report::layout::{count, listing, table};
use crate::report::words;

/// How many items one cell of a table lists.
const LISTED: usize = 12;

#[derive(Serialize)]
struct HeadsFields<'a> {
    heads: Vec<HeadFields<'a>>,
}

#[derive(Serialize)]
struct HeadFields<'a> {
    state: &'a str,
    symbol: &'a str,
    exits: Vec<&'a str>,
    silent_exit: Option<&'a str>,
}

/// Two states, or a state and a symbol.
type Two<'a> = [&'a str; 2];

#[derive(Serialize)]
struct StackFields<'a> {
    pops: Vec<Two<'a>>,
    silent_pops: Vec<Two<'a>>,
    /// Only a stack without ω can be pushed.
    #[serde(flatten)]
    pushing: Option<PushingFields<'a>>,
}

#[derive(Serialize)]
struct PushingFields<'a> {
    up: Vec<(Two<'a>, Two<'a>)>,
    up0: Vec<(Two<'a>, &'a str)>,
    reachable: BTreeMap<&'a str, String>,
}

impl Normalised {
    /// The exits of each head, as `pds summaries` shows them.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn head_summaries<'a>(
        &'a self,
        budget: &Budget,
    ) -> Result<PaperReport<impl Serialize + use<'a>>, Error> {
        let system = self.normal.system();
        let names = self.normal.system().automaton();
        let summaries = Summaries::new(system, budget)?;
        let mut rows = vec![["head", "popped in", "silently"].map(str::to_owned).to_vec()];
        let mut heads = Vec::new();
        for (state, top) in system.heads().map(|head| system.head(head)) {
            let exits: Vec<&str> = summaries.exits(state, top).map(|exit| names.state_name(exit)).collect();
            let silent = summaries.silent_exit(state, top).map(|exit| names.state_name(exit));
            budget.spend(64 + 8 * exits.len())?;
            rows.push(vec![
                show_head(names, (state, top)),
                cell(exits.iter().map(|name| quote(name).into_owned())),
                cell(silent.map(|name| quote(name).into_owned())),
            ]);
            heads.push(HeadFields {
                state: names.state_name(state),
                symbol: names.symbol_name(top),
                exits,
                silent_exit: silent,
            });
        }
        Ok(self.report(
            &format!("the exits of {} with rules", count(heads.len(), "head")),
            table(&rows),
            HeadsFields { heads },
        ))
    }

    /// How one stack, such as `A^3 (B C)^ω`, can be popped and pushed.
    ///
    /// # Errors
    /// If `stack` is not a stack of this system, or the budget runs out.
    pub fn stack_summaries<'a>(
        &'a self,
        stack: &str,
        budget: &Budget,
    ) -> Result<PaperReport<impl Serialize + use<'a>>, Error> {
        let system = self.normal.system();
        let names = self.normal.system().automaton();
        let stack = self.stack(stack)?;
        let pops = Summaries::new(system, budget)?.pop(&stack, budget)?;
        let mut rows = vec![["from", "popped in", "silently"].map(str::to_owned).to_vec()];
        rows.extend(names.states().map(|from| {
            let popped_in = |relation| states_cell(names, relation, from.index());
            vec![quote(names.state_name(from)).into_owned(), popped_in(pops.any()), popped_in(pops.silent())]
        }));
        let pairs = |relation: &Relation| {
            relation
                .pairs()
                .map(|(from, to)| [from, to].map(|state| names.state_name(StateId::new(state))))
                .collect()
        };
        let mut fields =
            StackFields { pops: pairs(pops.any()), silent_pops: pairs(pops.silent()), pushing: None };
        let Some(symbols) = stack.to_standard() else {
            return Ok(self.report(&format!("the stack {}", stack.show(names)), table(&rows), fields));
        };

        let distances = distances(self, &symbols, budget)?;
        rows[0].push("actions to reach it".to_owned());
        for (row, distance) in rows[1..].iter_mut().zip(&distances) {
            row.push(distance.clone().unwrap_or_else(|| "unreachable".to_owned()));
        }
        let (pushing_table, pushing) = self.pushing(&symbols, distances, budget)?;
        fields.pushing = Some(pushing);
        let headline = format!("the stack {}", words::fold(&words::symbols(names, &symbols)));
        Ok(self.report(&headline, [table(&rows), vec![String::new()], pushing_table].concat(), fields))
    }

    fn pushing(
        &self,
        symbols: &[SymbolId],
        distances: Vec<Option<String>>,
        budget: &Budget,
    ) -> Result<(Vec<String>, PushingFields<'_>), Exhausted> {
        let system = self.normal.system();
        let names = self.normal.system().automaton();
        let up = Up::new(&self.normal, budget)?;
        let under_head = up.of(symbols, budget)?;
        let alone = up.zero(symbols[0], &symbols[1..], budget)?;
        budget.reserve(300 * (under_head.pairs().count() + alone.pairs().count()))?;
        let mut pushing =
            vec![["head", "up: can push it under", "up₀: can become it in"].map(str::to_owned).to_vec()];
        for row in system.heads().map(|head| system.head(head)).map(|(state, top)| up.index(state, top)) {
            if under_head.image(row).chain(alone.image(row)).next().is_some() {
                let heads = cell(under_head.image(row).map(|index| show_head(names, up.head(index))));
                pushing.push(vec![show_head(names, up.head(row)), heads, states_cell(names, &alone, row)]);
            }
        }
        let head = |index: usize| {
            let (state, top) = up.head(index);
            [names.state_name(state), names.symbol_name(top)]
        };
        let reachable = names.states().zip(distances);
        let fields = PushingFields {
            up: under_head.pairs().map(|(from, to)| (head(from), head(to))).collect(),
            up0: alone.pairs().map(|(from, to)| (head(from), names.state_name(StateId::new(to)))).collect(),
            reachable: reachable
                .filter_map(|(state, distance)| Some((names.state_name(state), distance?)))
                .collect(),
        };
        Ok((table(&pushing), fields))
    }
}

fn states_cell(names: &Automaton, relation: &Relation, row: usize) -> String {
    cell(relation.image(row).map(|state| quote(names.state_name(StateId::new(state))).into_owned()))
}

/// From the initial configuration to each state on this stack. The normal form packs stacks into new
/// symbols, so a stack of the original's symbols is looked for in the original.
fn distances(
    subject: &Normalised,
    stack: &[SymbolId],
    budget: &Budget,
) -> Result<Vec<Option<String>>, Exhausted> {
    let is_original =
        stack.iter().all(|symbol| symbol.index() < subject.original.automaton().symbols().len());
    let system = if is_original { &subject.original } else { subject.normal.system() };
    let distances = Distances::new(system, budget)?;
    let to_state = |state| {
        Ok(distances
            .dist(system.initial(), &Configuration::new(state, stack), budget)?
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
