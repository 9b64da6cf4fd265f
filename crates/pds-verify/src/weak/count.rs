//! A count proves that a system is infinite.
//!
//! Take `p R -free-> p` and `p R -> p`. From `p Rⁿ` a run can read `free` n times and no more. Weakly bisimilar
//! configurations have the same such number, so these configurations lie in infinitely many classes.
//!
//! In general every `rβⁿγ` can be reached, and the measure must be finite for each n and grow without bound. The
//! formulas have the same values on `βγ` as on `γ`, and so on every `βⁿγ`. That is why one copy of the pile can stand
//! for all of them.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Automaton, Budget, StateId, quote};

use super::formula::{Evaluated, Part, evaluate};
use super::graph::{Builder, Description, Graph, Node, NodeId, Shape};
use super::names::Names;
use super::tally::Tally;
use super::unfold::{INITIAL, Word, collapse_quiet_nodes, reaches, unfold};
use crate::rejection::{Checked, Condition, reject, require};
use crate::version3::{Count, Goal, Measure, Permit};

pub(crate) fn check(automaton: &Automaton, proof: &Count, budget: &Budget) -> Checked {
    let names = Names(automaton);
    let (evaluated, states) = pile_and_base(names, proof, budget)?;
    let exit = names.state(&proof.exit)?.index();
    match &proof.measure {
        Measure::Fewest { goal, ignored } => {
            let ignored: Vec<ActionId> =
                ignored.iter().map(|name| names.action(name)).collect::<Checked<_>>()?;
            let free = automaton.actions().filter(|action| !ignored.contains(action)).collect();
            let runs = Runs::new(
                Permitted { evaluated: &evaluated, free, conditional: Vec::new() },
                &states,
                budget,
            )?;
            check_fewest(names, &runs, &evaluated, goal, (exit, &proof.exit), budget)
        }
        Measure::Most { counted, permits } => {
            let permitted = Permitted::new(names, &evaluated, permits.as_deref())?;
            let runs = Runs::new(permitted, &states, budget)?;
            check_most(&runs, names.action(counted)?, (exit, &proof.exit), budget)
        }
    }
}

/// Checks that every `rβⁿγ` can be reached, and evaluates the formulas. Also gives the states that can stand on the
/// pile. Each has two roots in turn: for the pile on the base, and for the base alone.
fn pile_and_base(names: Names<'_>, proof: &Count, budget: &Budget) -> Checked<(Evaluated, Vec<usize>)> {
    let pile = names.word(&proof.pile)?;
    let base = names.word(&proof.base)?;
    let exit = names.state(&proof.exit)?.index();
    require(!pile.is_empty(), Condition::PumpSize, || "the pile is empty".into())?;

    let mut unfolded = unfold(names.0, budget)?;
    let top = unfolded.description.word(&names.word(std::slice::from_ref(&proof.symbol))?, Word::Empty);
    let head = unfolded.node((names.state(&proof.state)?, top));
    unfolded.saturate(budget)?;
    let show_head = || format!("{} {}", quote(&proof.state), quote(&proof.symbol));
    require(reaches(&unfolded, INITIAL, head, &base, budget)?, Condition::Stem, show_head)?;
    require(reaches(&unfolded, head, head, &pile, budget)?, Condition::Growth, show_head)?;
    require(unfolded.graph.exits[head].contains(&exit), Condition::Exit, || quote(&proof.exit).into_owned())?;

    let pile = unfolded.description.word(&pile, Word::Empty);
    let base = unfolded.description.word(&base, Word::Bottom);
    unfolded.description.pile = pile;
    unfolded.description.base = base;
    let mut states = vec![exit];
    let mut roots = Vec::new();
    while let Some(state) = states.get(roots.len() / 2).map(|&state| StateId::new(state)) {
        roots.extend([Word::PileOnBase, base].map(|word| unfolded.node((state, word))));
        let on_pile = unfolded.node((state, pile));
        unfolded.saturate(budget)?;
        budget.spend(states.len() * unfolded.graph.exits[on_pile].len())?;
        let new: Vec<usize> =
            unfolded.graph.exits[on_pile].iter().copied().filter(|exit| !states.contains(exit)).collect();
        states.extend(new);
    }

    // A pile on the base must stay a call, even if it can never read. Its exits say which states come down onto the next
    // copy, and those may well read there.
    let mut graph = unfolded.graph;
    let calls: Vec<_> = roots.iter().step_by(2).map(|&root| (root, graph.nodes[root].clone())).collect();
    collapse_quiet_nodes(&mut graph, budget)?;
    calls.into_iter().for_each(|(root, call)| graph.nodes[root] = call);
    let evaluated = evaluate(names.0, &graph, &roots, &proof.formulas, budget)?;
    let cells = &evaluated.cells;
    for (&state, roots) in states.iter().zip(cells.roots.chunks(2)) {
        let is_stable = cells.colours[roots[0]] == cells.colours[roots[1]];
        require(is_stable, Condition::FormulasStable, || {
            quote(names.0.state_name(StateId::new(state))).into_owned()
        })?;
    }
    Ok((evaluated, states))
}

/// The runs that keep to some permits.
///
/// A key is a cell and a *licence*. Licence 0 allows the free actions. Where the formula of conditional permit i
/// holds, a run may silently take licence i + 1, which allows only that permit's action and ends with it.
struct Permitted<'a> {
    evaluated: &'a Evaluated,
    free: BTreeSet<ActionId>,
    /// Each action that has permits with a condition, and those conditions.
    conditional: Vec<(ActionId, Vec<Part>)>,
}

impl<'a> Permitted<'a> {
    fn new(names: Names<'_>, evaluated: &'a Evaluated, permits: Option<&[Permit]>) -> Checked<Self> {
        let mut free: BTreeSet<ActionId> = names.0.actions().filter(|_| permits.is_none()).collect();
        let mut conditional: BTreeMap<ActionId, Vec<Part>> = BTreeMap::new();
        for permit in permits.unwrap_or_default() {
            let action = names.action(&permit.action)?;
            match permit.after {
                Some(formula) => conditional.entry(action).or_default().push(evaluated.part(formula)?),
                None => drop(free.insert(action)),
            }
        }
        Ok(Self { evaluated, free, conditional: conditional.into_iter().collect() })
    }

    fn licences(&self) -> usize {
        1 + self.conditional.len()
    }
}

impl Description for Permitted<'_> {
    type Key = (NodeId, usize);

    fn shape(&mut self, (cell, licence): Self::Key) -> Checked<Shape<Self::Key>> {
        let allows = |action: ActionId| match licence {
            0 => self.free.contains(&action),
            _ => self.conditional[licence - 1].0 == action,
        };
        Ok(match &self.evaluated.cells.graph.nodes[cell] {
            Node::Return(state) => Shape::Return(state * self.licences() + licence),
            Node::Call { callee, .. } => Shape::Call((*callee, licence)),
            Node::Choice(steps) => {
                let steps = steps.iter().filter(|(action, _)| action.is_none_or(allows));
                let steps =
                    steps.map(|&(action, to)| (action, (to, if action.is_some() { 0 } else { licence })));
                let is_offered = |&new: &usize| {
                    licence == 0
                        && self.conditional[new - 1]
                            .1
                            .iter()
                            .any(|&formula| self.evaluated.holds(cell, formula))
                };
                let taken = (1..self.licences()).filter(is_offered).map(|new| (None, (cell, new)));
                Shape::Choice(steps.chain(taken).collect())
            }
        })
    }

    fn after(&mut self, (call, _): Self::Key, exit: usize) -> Self::Key {
        (self.evaluated.cells.graph.after(call, exit / self.licences()), exit % self.licences())
    }
}

/// The permitted runs on one copy of the pile and on the base. An exit is a state and a licence in one number.
struct Runs {
    graph: Graph,
    cells: Vec<NodeId>,
    licences: usize,
    on_pile: BTreeMap<usize, NodeId>,
    on_base: BTreeMap<usize, NodeId>,
}

impl Runs {
    fn new(permitted: Permitted<'_>, states: &[usize], budget: &Budget) -> Checked<Self> {
        let licences = permitted.licences();
        let cells = &permitted.evaluated.cells;
        let mut builder = Builder::new(permitted);
        let mut on_pile = BTreeMap::new();
        let mut on_base = BTreeMap::new();
        for (&state, roots) in states.iter().zip(cells.roots.chunks(2)) {
            let Node::Call { callee: pile, .. } = cells.graph.nodes[roots[0]] else {
                unreachable!("the pile on the base was kept as a call")
            };
            for licence in 0..licences {
                on_pile.insert(state * licences + licence, builder.node((pile, licence)));
                on_base.insert(state * licences + licence, builder.node((roots[1], licence)));
            }
        }
        builder.saturate(budget)?;
        let cells = builder.keys.iter().map(|&(cell, _)| cell).collect();
        Ok(Self { graph: builder.graph, cells, licences, on_pile, on_base })
    }

    /// The exits in which runs of `graph` can pop one or more copies of the pile.
    fn after_copies(&self, graph: &Graph, from: usize, budget: &Budget) -> Checked<BTreeSet<usize>> {
        let mut found = BTreeSet::new();
        let mut pending = vec![from];
        while let Some(exit) = pending.pop() {
            let next = &graph.exits[self.on_pile[&exit]];
            budget.spend(8 + 8 * next.len())?;
            pending.extend(next.iter().filter(|&&next| found.insert(next)));
        }
        Ok(found)
    }
}

fn check_fewest(
    names: Names<'_>,
    runs: &Runs,
    evaluated: &Evaluated,
    goal: &Goal,
    (exit, exit_name): (usize, &str),
    budget: &Budget,
) -> Checked {
    let graph = &runs.graph;
    let predecessors = graph.predecessors(budget)?;
    let meets_goal = match goal {
        Goal::Action(name) => {
            let wanted = Some(names.action(name)?);
            predecessors
                .reaching(|node| graph.steps(node).iter().any(|&(action, _)| action == wanted), budget)?
        }
        Goal::Formula(index) => {
            // A call or a return is the same configuration as a choice, which may lie lower in the stack.
            let formula = evaluated.part(*index)?;
            let is_goal = |node: NodeId| {
                matches!(graph.nodes[node], Node::Choice(_)) && evaluated.holds(runs.cells[node], formula)
            };
            predecessors.reaching(is_goal, budget)?
        }
    };
    let show = |state: usize| format!("from {}", quote(names.0.state_name(StateId::new(state))));
    let from_exit = || format!("from {}", quote(exit_name));
    require(graph.exits[runs.on_pile[&exit]].contains(&exit), Condition::LoopEnd, from_exit)?;
    require(meets_goal[runs.on_base[&exit]], Condition::TargetMet, from_exit)?;

    // A run that pops a high pile with few actions pops many copies in a row silently, and so repeats a state. It
    // must not be able to meet the goal after that.
    let silent = graph.silent(budget)?;
    for state in runs.after_copies(graph, exit, budget)? {
        require(!meets_goal[runs.on_pile[&state]], Condition::TargetBelowPile, || show(state))?;
        if runs.after_copies(&silent, state, budget)?.contains(&state) {
            let is_met =
                runs.after_copies(graph, state, budget)?.iter().any(|later| meets_goal[runs.on_base[later]]);
            require(!is_met, Condition::TargetNotFallenTo, || show(state))?;
        }
    }
    Ok(())
}

fn check_most(
    runs: &Runs,
    counted: ActionId,
    (state, state_name): (usize, &str),
    budget: &Budget,
) -> Checked {
    let tally = Tally::new(&runs.graph, counted, budget)?;
    let mut failure = Condition::LoopCounts;
    // The loop may begin and end with any one licence. The measure then starts with that licence too.
    for exit in state * runs.licences..(state + 1) * runs.licences {
        if tally.can_count(runs.on_pile[&exit], exit) {
            let is_endless =
                |exit: &usize| tally.is_endless(runs.on_pile[exit]) || tally.is_endless(runs.on_base[exit]);
            if !runs.after_copies(&runs.graph, exit, budget)?.iter().any(is_endless) {
                return Ok(());
            }
            failure = Condition::CountBounded;
        }
    }
    Err(reject(failure, format!("from {}", quote(state_name))))
}
