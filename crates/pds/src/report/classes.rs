//! Finite systems as tables and pictures.

use pds_core::{Automaton, Configuration, Lts, System};
use pds_decide::ChoicesVerdict;
use pds_program::internal::SourceMap;
use pds_quotient::Quotient;
use serde::{Serialize, Serializer};

use super::layout::{count, listing, table};
use super::{program, words};

/// How much of a stack a label shows.
const DEPTH: usize = 12;

/// What a quotient was made from.
#[derive(Clone, Copy)]
pub enum Origin<'a> {
    System(&'a System),
    Choices(&'a ChoicesVerdict),
    Finite(&'a Lts),
}

impl<'a> Origin<'a> {
    /// A short configuration for each class in turn.
    pub fn labels(
        self,
        quotient: &'a Quotient,
        map: Option<&'a SourceMap>,
    ) -> Box<dyn Iterator<Item = String> + 'a> {
        let label = move |automaton: &Automaton, example: &Configuration| match map {
            Some(map) => program::label(map, example),
            None => label(automaton, example),
        };
        match self {
            Self::Finite(lts) => Box::new(
                quotient.example_states(lts).map(|state| format!("state {}", lts.given_number(state))),
            ),
            Self::System(system) => Box::new(
                quotient.examples(system, DEPTH + 1).map(move |example| label(system.automaton(), &example)),
            ),
            Self::Choices(found) => match quotient.stored_examples(DEPTH + 1) {
                Some(examples) => Box::new(examples.map(move |example| label(found.automaton(), &example))),
                None => Self::System(found.marked().0).labels(quotient, map),
            },
        }
    }
}

fn label(automaton: &Automaton, example: &Configuration) -> String {
    let is_cut = example.stack().len() > DEPTH;
    let shown = Configuration::new(example.state(), &example.stack()[..example.stack().len().min(DEPTH)]);
    words::configuration(automaton, &shown) + if is_cut { " …" } else { "" }
}

pub fn size(quotient: &Quotient) -> String {
    format!("{}, {}", count(quotient.classes(), "class"), count(quotient.transitions(), "transition"))
}

/// A row for each of the first `most` states: its number, its label and its transitions. `advice`
/// says how to get the others.
pub fn rows(
    lts: &Lts,
    labels: impl Iterator<Item = String>,
    most: usize,
    advice: &str,
    spell: fn(&str) -> String,
) -> Vec<String> {
    let rows = lts.states().zip(labels).take(most).map(|(state, label)| {
        let steps = lts
            .transitions(state)
            .iter()
            .map(|step| format!("{} → {}", spell(lts.action_name(step.action())), step.target().index()));
        vec![state.index().to_string(), label, listing(steps, most)]
    });
    let hidden = lts.state_count().saturating_sub(most);
    let hint = (hidden > 0).then(|| format!("… and {hidden} more{advice}"));
    table(&rows.collect::<Vec<_>>()).into_iter().chain(hint).collect()
}

/// A finite system as `--format json` writes it.
#[derive(Serialize)]
pub struct LtsFields<'a> {
    version: u32,
    states: usize,
    initial: usize,
    finals: Vec<usize>,
    #[serde(serialize_with = "transitions")]
    transitions: &'a Lts,
}

impl<'a> From<&'a Lts> for LtsFields<'a> {
    fn from(lts: &'a Lts) -> Self {
        let finals = lts.finals().iter().map(|state| state.index()).collect();
        Self {
            version: 1,
            states: lts.state_count(),
            initial: lts.initial().index(),
            finals,
            transitions: lts,
        }
    }
}

/// One by one, since there may be millions.
fn transitions<S: Serializer>(lts: &&Lts, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(lts.states().flat_map(|from| {
        let steps = lts.transitions(from).iter();
        steps.map(move |step| (from.index(), lts.action_name(step.action()), step.target().index()))
    }))
}
