//! Evaluates formulas about weak steps on all configurations that some roots lead to.
//!
//! The colour of a configuration is the set of the parts that hold there. Parts are added in layers, from the
//! innermost modalities outwards. A silent run either finds what it looks for above the exits of a cell, which is a
//! search in the graph, or leaves by an exit, where the colour already says whether it will.

use fixedbitset::FixedBitSet;
use pds_core::{ActionId, Automaton, Budget};
use rustc_hash::FxHashMap;

use super::cells::{Cells, annotate};
use super::graph::{Graph, NodeId};
use super::unfold::{INITIAL, collapse_quiet_nodes, unfold};
use crate::rejection::{Checked, Condition, entry, require};
use crate::version3::WeakSubformula;

/// The last part must hold in the first automaton and fail in the second.
pub(crate) fn check(automata: [&Automaton; 2], parts: &[WeakSubformula], budget: &Budget) -> Checked {
    for (automaton, expected, side) in [(automata[0], true, "first"), (automata[1], false, "second")] {
        let mut graph = unfold(automaton, budget)?.graph;
        collapse_quiet_nodes(&mut graph, budget)?;
        let evaluated = evaluate(automaton, &graph, &[INITIAL], parts, budget)?;
        let whole = evaluated.part(parts.len().saturating_sub(1))?;
        let holds = evaluated.holds(evaluated.cells.roots[0], whole);
        require(holds == expected, Condition::FormulaSeparates, || {
            format!("it is {holds} in the {side} system")
        })?;
    }
    Ok(())
}

/// The simpler operators into which formulas are translated. Numbers are the indices of earlier ones.
enum Operator {
    All(Vec<usize>),
    Any(Vec<usize>),
    Not(usize),
    /// Silent steps lead to where the operand holds.
    Silently(usize),
    /// Silent steps and then one step with this action lead to where the operand holds.
    Reading(ActionId, usize),
}

/// Stands for one part of the formulas of an [`Evaluated`].
#[derive(Clone, Copy)]
pub(super) struct Part(usize);

pub(super) struct Evaluated {
    pub cells: Cells,
    /// For each colour, the operators that hold.
    truths: Vec<FixedBitSet>,
    parts: Vec<usize>,
}

impl Evaluated {
    pub fn part(&self, index: usize) -> Checked<Part> {
        entry(&self.parts, index, "subformula").map(|&operator| Part(operator))
    }

    pub fn holds(&self, cell: NodeId, part: Part) -> bool {
        self.truths[self.cells.colours[cell]][part.0]
    }
}

pub(super) fn evaluate(
    automaton: &Automaton,
    graph: &Graph,
    roots: &[NodeId],
    parts: &[WeakSubformula],
    budget: &Budget,
) -> Checked<Evaluated> {
    let (operators, parts) = translate(automaton, parts)?;
    let layers = layers(&operators);
    let add_connectives = |layer: &[usize], truth: &mut FixedBitSet| {
        for &index in layer {
            let holds = match &operators[index] {
                Operator::All(operands) => operands.iter().all(|&operand| truth[operand]),
                Operator::Any(operands) => operands.iter().any(|&operand| truth[operand]),
                Operator::Not(operand) => !truth[*operand],
                Operator::Silently(_) | Operator::Reading(..) => continue,
            };
            truth.set(index, holds);
        }
    };
    let mut constants = FixedBitSet::with_capacity(operators.len());
    add_connectives(&layers[0], &mut constants);
    let mut known =
        Evaluated { cells: annotate(graph, roots, |_, _| Ok(0), budget)?, truths: vec![constants], parts };

    for layer in &layers[1..] {
        let graph = &known.cells.graph;
        let silent = graph.silent(budget)?;
        let predecessors = silent.predecessors(budget)?;
        let mut found_above: Vec<(usize, Vec<bool>)> = Vec::new();
        for &index in layer {
            let found = match operators[index] {
                Operator::Silently(operand) => {
                    predecessors.reaching(|cell| known.holds(cell, Part(operand)), budget)?
                }
                Operator::Reading(wanted, operand) => {
                    let fits = |&(action, to): &(Option<ActionId>, NodeId)| {
                        action == Some(wanted) && known.holds(to, Part(operand))
                    };
                    predecessors.reaching(|cell| graph.steps(cell).iter().any(fits), budget)?
                }
                Operator::All(_) | Operator::Any(_) | Operator::Not(_) => continue,
            };
            found_above.push((index, found));
        }

        let mut truths: Vec<FixedBitSet> = Vec::new();
        let mut colours: FxHashMap<FixedBitSet, usize> = FxHashMap::default();
        let colour_of_choice = |cell: NodeId, children: &[usize]| {
            let mut truth = known.truths[known.cells.colours[cell]].clone();
            let exposed = silent.exits[cell].iter().filter_map(|&exit| graph.exit_index(cell, exit));
            let exposed: Vec<&FixedBitSet> = exposed.map(|index| &truths[children[index]]).collect();
            budget.spend(truth.as_slice().len() + layer.len() * (1 + exposed.len()))?;
            for (index, found) in &found_above {
                truth.set(*index, found[cell] || exposed.iter().any(|below| below[*index]));
            }
            add_connectives(layer, &mut truth);
            Ok(*colours.entry(truth).or_insert_with_key(|truth| {
                truths.push(truth.clone());
                truths.len() - 1
            }))
        };
        known.cells = annotate(graph, &known.cells.roots, colour_of_choice, budget)?;
        known.truths = truths;
    }
    Ok(known)
}

/// The operators, and the index among them of each part.
fn translate(automaton: &Automaton, parts: &[WeakSubformula]) -> Checked<(Vec<Operator>, Vec<usize>)> {
    let mut operators = Vec::new();
    let mut add = |operator: Operator| {
        operators.push(operator);
        operators.len() - 1
    };
    let mut indices: Vec<usize> = Vec::new();
    for part in parts {
        let earlier = |index: &usize| entry(&indices, *index, "subformula").copied();
        let index = match part {
            WeakSubformula::All(operands) => {
                add(Operator::All(operands.iter().map(earlier).collect::<Checked<_>>()?))
            }
            WeakSubformula::Any(operands) => {
                add(Operator::Any(operands.iter().map(earlier).collect::<Checked<_>>()?))
            }
            WeakSubformula::Diamond(action, body) | WeakSubformula::Box(action, body) => {
                // A box says that no step leads to where its body fails.
                let is_box = matches!(part, WeakSubformula::Box(..));
                let body = if is_box { add(Operator::Not(earlier(body)?)) } else { earlier(body)? };
                let afterwards = add(Operator::Silently(body));
                let diamond = match action.as_ref().map(|name| automaton.action(name)) {
                    None => afterwards,
                    Some(Some(action)) => add(Operator::Reading(action, afterwards)),
                    // Only the other system has this action.
                    Some(None) => add(Operator::Any(Vec::new())),
                };
                if is_box { add(Operator::Not(diamond)) } else { diamond }
            }
        };
        indices.push(index);
    }
    Ok((operators, indices))
}

/// The operators by the number of modalities that are nested in them.
fn layers(operators: &[Operator]) -> Vec<Vec<usize>> {
    let mut depths: Vec<usize> = Vec::new();
    let mut layers = vec![Vec::new()];
    for (index, operator) in operators.iter().enumerate() {
        let depth = match operator {
            Operator::All(operands) | Operator::Any(operands) => {
                operands.iter().map(|&operand| depths[operand]).max().unwrap_or(0)
            }
            Operator::Not(operand) => depths[*operand],
            Operator::Silently(operand) | Operator::Reading(_, operand) => depths[*operand] + 1,
        };
        depths.push(depth);
        layers.resize(layers.len().max(depth + 1), Vec::new());
        layers[depth].push(index);
    }
    layers
}
