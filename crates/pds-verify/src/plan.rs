//! What a pushed word looks like as a term. All checks on terms rest on this.
//!
//! Suppose that `p A` can be popped only in q, and `q B` only in r. Then `p A B`, on any stack x, is the *term*
//! `pA(qB(x))`: its head, with one child for each exit, which is the configuration that this exit exposes.
//!
//! A plan is a small program that builds such terms from the bottom up. Here it says: "value 2 is `qB` over value 1,
//! and value 3 is `pA` over value 2". Value 0 is always the dead end. Then come the inputs, which are what lies under
//! the word for each state in which it can be popped, and then the nodes. The same plan can be run on classes, on
//! ranks or on real terms.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Configuration, Fate, HeadId, StateId, SymbolId};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::rejection::{Checked, Condition, reject};

pub(crate) type Exits = FxHashMap<HeadId, Vec<StateId>>;

#[derive(Default)]
pub(crate) struct Plan {
    inputs: usize,
    nodes: Vec<(HeadId, Vec<usize>)>,
    /// The value of each move, or of the word under each state.
    pub results: Vec<usize>,
    /// The action of each move.
    pub actions: Vec<ActionId>,
    /// Whether a node or a result is the dead end, or has it as a child.
    pub meets_dead_end: bool,
    /// The work of one evaluation.
    pub cost: usize,
}

impl Plan {
    /// The successors of a head, with its children as inputs.
    pub fn of_moves(checker: Checker<'_>, exits: &Exits, head: HeadId) -> Checked<Self> {
        let inputs: BTreeMap<StateId, usize> = exits[&head].iter().copied().zip(1..).collect();
        let missing = |exit| {
            reject(Condition::ExitsClosed, format!("{} of {}", checker.show_state(exit), checker.show(head)))
        };
        let mut plan = Self { inputs: exits[&head].len(), cost: 1 + exits[&head].len(), ..Self::default() };
        for step in checker.system.moves(head) {
            plan.actions.push(step.action);
            plan.add(checker, exits, (&[step.to], &step.push), |exit| {
                inputs.get(&exit).copied().ok_or_else(|| missing(exit))
            })?;
        }
        Ok(plan)
    }

    /// A word under each of `states`. `inputs` is sorted, and any other exit meets the empty stack.
    pub fn of_word(
        checker: Checker<'_>,
        exits: &Exits,
        word: (&[StateId], &[SymbolId]),
        inputs: &[StateId],
    ) -> Checked<Self> {
        let mut plan = Self { inputs: inputs.len(), cost: 1 + inputs.len(), ..Self::default() };
        plan.add(checker, exits, word, |exit| Ok(inputs.binary_search(&exit).map_or(0, |index| index + 1)))?;
        Ok(plan)
    }

    pub fn of_configuration(checker: Checker<'_>, exits: &Exits, whole: &Configuration) -> Checked<Self> {
        Self::of_word(checker, exits, (&[whole.state()], whole.stack()), &[])
    }

    fn add(
        &mut self,
        checker: Checker<'_>,
        exits: &Exits,
        (states, word): (&[StateId], &[SymbolId]),
        input: impl Fn(StateId) -> Checked<usize>,
    ) -> Checked {
        // First go down the word, to learn in which states each symbol can come to the top. Then go up again, and make a
        // node for each of those states from the nodes one symbol lower, which `below` holds.
        let layers = layers(checker, exits, states, word)?;
        let mut below: BTreeMap<StateId, usize> =
            layers[word.len()].iter().map(|&exit| Ok((exit, input(exit)?))).collect::<Checked<_>>()?;
        for (&top, layer) in word.iter().zip(&layers).rev() {
            let mut value = |state| match checker.system.fate(state, top) {
                Fate::Stuck => 0,
                Fate::Pops(exit) => below[&exit],
                Fate::Reads(head) => {
                    let children: Vec<usize> = exits[&head].iter().map(|exit| below[exit]).collect();
                    self.meets_dead_end |= children.contains(&0);
                    self.cost += 4 + children.len();
                    self.nodes.push((head, children));
                    self.inputs + self.nodes.len()
                }
            };
            below = layer.iter().map(|&state| (state, value(state))).collect();
        }
        self.meets_dead_end |= states.iter().any(|state| below[state] == 0);
        self.results.extend(states.iter().map(|state| below[state]));
        self.cost += states.len();
        Ok(())
    }

    /// Fills `values`, which holds the dead end and the inputs, with the value of each node.
    pub fn evaluate<T: Copy, E>(
        &self,
        values: &mut Vec<T>,
        mut node: impl FnMut(HeadId, &[T]) -> Result<T, E>,
    ) -> Result<(), E> {
        for (head, children) in &self.nodes {
            // The arguments are gathered at the end of `values` itself, which saves an allocation for each node.
            let end = values.len();
            values.extend(std::iter::repeat_n(values[0], children.len()));
            let (known, arguments) = values.split_at_mut(end);
            arguments.iter_mut().zip(children).for_each(|(argument, &child)| *argument = known[child]);
            let value = node(*head, arguments)?;
            values.truncate(end);
            values.push(value);
        }
        Ok(())
    }
}

/// For each position of a word, from 0 to its length, the states in which it can come to the top.
pub(crate) fn layers(
    checker: Checker<'_>,
    exits: &Exits,
    states: &[StateId],
    word: &[SymbolId],
) -> Checked<Vec<Vec<StateId>>> {
    let mut layers = vec![states.to_vec()];
    for (position, &top) in word.iter().enumerate() {
        let mut next = BTreeSet::new();
        for &state in &layers[position] {
            let popped = match &checker.system.fate(state, top) {
                Fate::Stuck => &[][..],
                Fate::Pops(exit) => &[*exit],
                Fate::Reads(head) => {
                    exits.get(head).ok_or_else(|| reject(Condition::HeadsClosed, checker.show(*head)))?
                }
            };
            checker.budget.spend(8 + 4 * popped.len())?;
            next.extend(popped.iter().copied());
        }
        layers.push(next.into_iter().collect());
    }
    Ok(layers)
}
