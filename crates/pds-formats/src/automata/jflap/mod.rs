//! JFLAP's `.jff`: pushdown automata, finite automata, grammars and regular expressions.
//!
//! The first three are read as one kind of machine, in which every character is a symbol and a move reads,
//! pops and pushes strings.

mod automaton;
mod expression;
mod grammar;
pub(crate) mod labels;
mod reader;
mod slips;
mod writer;
mod xml;

use std::ops::Range;

use pds_core::internal::Diagnostics;
use pds_core::{Acceptance, Automaton, Budget, Diagnostic, Excerpt, Grammar, InputError, Problem, Remedy};
use rustc_hash::{FxHashMap, FxHashSet};

use self::automaton::Purpose;
pub(crate) use self::reader::read;
pub use self::writer::write_jff;
use crate::acceptor::Acceptor;

/// What a `.jff` file holds.
pub(crate) enum JflapFile {
    Machine(Jflap),
    Expression(Grammar),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Kind {
    Pushdown,
    /// Its moves pop and push the start symbol.
    Finite,
    /// It has one state, and accepts by empty stack.
    Grammar,
}

#[derive(Clone, Debug)]
struct State {
    name: String,
    is_final: bool,
}

#[derive(Clone, Debug)]
struct Move {
    from: usize,
    to: usize,
    read: Vec<char>,
    pop: Vec<char>,
    push: Vec<char>,
    /// Whether it is one letter of a label such as `[0-9]`.
    is_of_range: bool,
    /// Where it stands in the source.
    span: Range<usize>,
}

#[derive(Clone, Debug)]
pub(crate) struct Jflap {
    kind: Kind,
    states: Vec<State>,
    initial: usize,
    start_symbol: char,
    /// Distinct.
    moves: Vec<Move>,
    source: String,
    /// The productions of a grammar, under their own names.
    pub grammar: Option<Grammar>,
}

impl Jflap {
    /// How many moves, states and stack symbols it has.
    pub fn size(&self) -> [usize; 3] {
        let symbols = self.moves.iter().flat_map(|step| step.pop.iter().chain(&step.push));
        [self.moves.len(), self.states.len(), std::collections::BTreeSet::from_iter(symbols).len()]
    }

    /// One step for each letter read. Final states play no part.
    pub fn behaviour(&self, budget: &Budget) -> Result<Automaton, InputError> {
        Ok(automaton::build(self, Purpose::Behaviour, budget)?.0)
    }

    /// The letters that it reads.
    pub fn letters(&self) -> Vec<String> {
        let letters = std::collections::BTreeSet::from_iter(self.moves.iter().flat_map(|step| &step.read));
        letters.into_iter().map(char::to_string).collect()
    }

    pub fn acceptor(&self, wanted: Option<Acceptance>, budget: &Budget) -> Result<Acceptor, InputError> {
        let has_final = self.states.iter().any(|state| state.is_final);
        let mode = match (self.kind, wanted) {
            (Kind::Pushdown, Some(wanted)) => wanted,
            (Kind::Pushdown, None) if !has_final => Acceptance::EmptyStack,
            (Kind::Grammar, _) => Acceptance::EmptyStack,
            _ => Acceptance::FinalState,
        };
        let (automaton, acceptance) = automaton::build(self, Purpose::Language(mode), budget)?;
        Ok(Acceptor { automaton, acceptance, chosen: (self.kind == Kind::Pushdown).then_some(mode) })
    }

    /// A λ-move and another move of one state compete if the pop of one is a prefix of the other's.
    pub fn refuse_silent_choice(&self, budget: &Budget) -> Result<(), InputError> {
        // The pops of each state form a tree, whose root has the number of the state.
        let mut longer: FxHashMap<(usize, char), usize> = FxHashMap::default();
        // For each pop, the first move and the first λ-move.
        let mut firsts: FxHashMap<(usize, bool), usize> = FxHashMap::default();
        for (index, step) in self.moves.iter().enumerate() {
            budget.reserve(64 * (1 + step.pop.len()))?;
            let pop = step.pop.iter().fold(step.from, |pop, &symbol| {
                let fresh = self.states.len() + longer.len();
                *longer.entry((pop, symbol)).or_insert(fresh)
            });
            for only_silent in [false, step.read.is_empty()] {
                firsts.entry((pop, only_silent)).or_insert(index);
            }
        }
        let mut errors = Diagnostics::default();
        let mut shown = FxHashSet::default();
        for (index, step) in self.moves.iter().enumerate() {
            budget.spend(8 * (1 + step.pop.len()))?;
            let prefixes = step.pop.iter().scan(step.from, |pop, &symbol| {
                *pop = longer[&(*pop, symbol)];
                Some(*pop)
            });
            let rival = std::iter::once(step.from)
                .chain(prefixes)
                .filter_map(|pop| firsts.get(&(pop, !step.read.is_empty())).copied())
                .find(|&other| other != index);
            if let Some(other) = rival.filter(|_| shown.insert((step.from, step.pop.first()))) {
                errors.add(|| {
                    Diagnostic::new(Problem::SilentChoice, "a λ-move competes with another move, so silent steps involve a choice")
                        .at(self.excerpt(&self.moves[other]))
                        .at(self.excerpt(step))
                        .with_help("the paper's method needs λ-moves without a choice; `pds regular` asks about the language").with_remedy(Remedy::AskAboutLanguage)
                });
            }
        }
        errors.into_result()
    }

    /// The line of a move, with the move as JFLAP shows it.
    fn excerpt(&self, step: &Move) -> Excerpt {
        let show = |letters: &[char]| {
            if letters.is_empty() { "λ".to_owned() } else { letters.iter().take(40).collect() }
        };
        let from = &self.states[step.from].name;
        let to = &self.states[step.to].name;
        let note = match self.kind {
            Kind::Pushdown => {
                format!("{from} → {to}: {}, {} ; {}", show(&step.read), show(&step.pop), show(&step.push))
            }
            Kind::Finite => format!("{from} → {to}: {}", show(&step.read)),
            Kind::Grammar => {
                format!("{} → {}", show(&step.pop), show(&[&step.read[..], &step.push[..]].concat()))
            }
        };
        Excerpt::locate(&self.source, step.span.clone(), pds_core::internal::escape_controls(&note))
    }
}
