//! A weak table proves that a system is weakly bisimilar to a finite one.
//!
//! The rows give each configuration a class. Relating each configuration to its class is a weak bisimulation if
//!
//! 1. each step of a configuration is matched by a weak step of its class, and
//! 2. each transition of the class is matched by a weak step of the configuration.
//!
//! Both are checked on cells. For the second, a cell that can be popped silently into a configuration of its own
//! class needs no check: that configuration has a lower stack, and so matches the transition by induction.

use std::collections::BTreeSet;

use pds_core::{Automaton, Budget, Configuration, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::cells::{Cells, annotate};
use super::graph::NodeId;
use super::names::Names;
use super::unfold::{INITIAL, collapse_quiet_nodes, unfold};
use crate::rejection::{Checked, Condition, entry, reject, require};
use crate::version3::{WeakRows, WeakTable};

/// An action, or `None` for a silent step, and the class to which it leads.
type Transition<'a> = (Option<&'a str>, usize);

pub(crate) fn check(automata: &[&Automaton], table: &WeakTable, budget: &Budget) -> Checked {
    let is_for_these = table.systems.len() == automata.len();
    require(is_for_these, Condition::SameSystem, || "it has rows for another number of systems".into())?;
    let classes = transitions(table)?;
    for (automaton, rows) in automata.iter().zip(&table.systems) {
        let (cells, show) = classified_cells(Names(automaton), table, rows, budget)?;
        let initial = cells.colours[cells.roots[0]];
        require(initial == table.initial as usize, Condition::InitialClass, || {
            format!("it is in class {initial}")
        })?;
        let mut members = vec![Vec::new(); classes.len()];
        cells.graph.ids().for_each(|cell| members[cells.colours[cell]].push(cell));
        let steps = |cell: NodeId| {
            let steps = cells.graph.steps(cell).iter();
            steps.map(|&(action, to)| (action.map(|action| automaton.action_name(action)), cells.colours[to]))
        };
        let place = |cell: NodeId| {
            format!(
                "{} over {:?}, in class {}",
                show(cells.origins[cell]),
                cells.children[cell],
                cells.colours[cell]
            )
        };

        let silent = cells.graph.silent(budget)?;
        let predecessors = silent.predecessors(budget)?;
        let falls_into_own_class = |cell: NodeId| {
            let child =
                |&exit: &usize| cells.graph.exit_index(cell, exit).map(|index| cells.children[cell][index]);
            silent.exits[cell].iter().any(|exit| child(exit) == Some(cells.colours[cell]))
        };
        // For each cell, the number of the last transition that it was shown to match.
        let mut last_matched = vec![0; cells.colours.len()];
        let mut number = 0;
        for (class, members) in members.iter().enumerate() {
            let mut takers: FxHashMap<Transition<'_>, Vec<NodeId>> = FxHashMap::default();
            let mut weak_steps = None;
            for (cell, step) in members.iter().flat_map(|&cell| steps(cell).map(move |step| (cell, step))) {
                if step != (None, class) && classes[class].binary_search(&step).is_err() {
                    if weak_steps.is_none() {
                        weak_steps = Some(weak_steps_of(&classes, class, budget)?);
                    }
                    require(
                        weak_steps.as_ref().is_some_and(|all| all.contains(&step)),
                        Condition::StepMatched,
                        || place(cell),
                    )?;
                }
                takers.entry(step).or_default().push(cell);
            }
            let obliged: Vec<NodeId> =
                members.iter().copied().filter(|&cell| !falls_into_own_class(cell)).collect();
            for transition in &classes[class] {
                budget.spend(8 * members.len())?;
                number += 1;
                let mut pending = takers.remove(transition).unwrap_or_default();
                while let Some(cell) = pending.pop() {
                    if cells.colours[cell] == class
                        && std::mem::replace(&mut last_matched[cell], number) != number
                    {
                        pending.extend(&predecessors.0[cell]);
                    }
                }
                if let Some(&cell) = obliged.iter().find(|&&cell| last_matched[cell] != number) {
                    return Err(reject(Condition::TransitionMatched, place(cell)));
                }
            }
        }
    }
    Ok(())
}

/// The transitions of each class, sorted.
fn transitions(table: &WeakTable) -> Checked<Vec<Vec<Transition<'_>>>> {
    let fits = table.silent.len() == table.classes.len();
    require(fits, Condition::WellFormedParts, || "`silent` needs one list for each class".into())?;
    let class = |number: u32| entry(&table.classes, number as usize, "class").map(|_| number as usize);
    let mut all = Vec::new();
    for (reading, silent) in table.classes.iter().zip(&table.silent) {
        let mut own = BTreeSet::new();
        for &(action, target) in reading {
            own.insert((Some(entry(&table.actions, action as usize, "action")?.as_str()), class(target)?));
        }
        for &target in silent {
            own.insert((None, class(target)?));
        }
        all.push(own.into_iter().collect());
    }
    Ok(all)
}

/// The runs from a class that have at most one action.
fn weak_steps_of<'a>(
    classes: &[Vec<Transition<'a>>],
    class: usize,
    budget: &Budget,
) -> Checked<FxHashSet<Transition<'a>>> {
    let mut found = FxHashSet::from_iter([(None, class)]);
    let mut pending = vec![(None, class)];
    while let Some((read, from)) = pending.pop() {
        budget.spend(8 + 8 * classes[from].len())?;
        let allowed = classes[from].iter().filter(|(action, _)| action.is_none() || read.is_none());
        pending.extend(allowed.map(|&(action, to)| (action.or(read), to)).filter(|&step| found.insert(step)));
    }
    Ok(found)
}

/// The rows of one node, with the classes of the children in the order of `exits`.
struct NodeRows<'a> {
    exits: Vec<StateId>,
    classes: FxHashMap<&'a [u32], u32>,
}

/// The cells that can be reached, with their classes as colours, and a function that names a node.
fn classified_cells(
    names: Names<'_>,
    table: &WeakTable,
    listed: &[WeakRows],
    budget: &Budget,
) -> Checked<(Cells, impl Fn(NodeId) -> String)> {
    let mut rows: FxHashMap<(StateId, Vec<SymbolId>), NodeRows<'_>> = FxHashMap::default();
    for node in listed {
        budget.reserve(48 * node.rows.len())?;
        let exits = node.exits.iter().map(|exit| names.state(exit)).collect::<Checked<_>>()?;
        let classes = node.rows.iter().map(|(children, class)| (&children[..], *class)).collect();
        let key = (names.state(&node.state)?, names.word(&node.top)?);
        let is_new = rows.insert(key, NodeRows { exits, classes }).is_none();
        require(is_new, Condition::DistinctHeads, || format!("{} {}", node.state, node.top.join(" ")))?;
    }
    let mut unfolded = unfold(names.0, budget)?;
    let mut graph = std::mem::take(&mut unfolded.graph);
    collapse_quiet_nodes(&mut graph, budget)?;
    let key = move |node: NodeId| {
        unfolded.keys.get(node).map(|&(state, word)| (state, unfolded.description.symbols(word)))
    };
    let show = move |key: Option<(StateId, Vec<SymbolId>)>| {
        key.map_or("a dead end".to_owned(), |(state, top)| names.0.show(&Configuration::new(state, top)))
    };

    let class_of_choice = |node: NodeId, children: &[usize]| {
        let class = if graph.steps(node).is_empty() {
            table.dead.ok_or_else(|| reject(Condition::DeadEnd, show(key(node))))?
        } else {
            let missing = || reject(Condition::RowsClosed, format!("{} over {children:?}", show(key(node))));
            let own = key(node).and_then(|key| rows.get(&key)).ok_or_else(missing)?;
            let child =
                |exit: &StateId| graph.exit_index(node, exit.index()).map(|index| children[index] as u32);
            let children: Vec<u32> =
                own.exits.iter().map(child).collect::<Option<_>>().ok_or_else(missing)?;
            *own.classes.get(&children[..]).ok_or_else(missing)?
        };
        entry(&table.classes, class as usize, "class").map(|_| class as usize)
    };
    let cells = annotate(&graph, &[INITIAL], class_of_choice, budget)?;
    Ok((cells, move |node| show(key(node))))
}
