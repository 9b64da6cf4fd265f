//! The graph of an automaton, whose nodes are a state with some symbols on top of the stack.

use pds_core::{ActionId, Automaton, Budget, StateId, SymbolId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::graph::{Builder, Description, Graph, Node, NodeId, Shape};
use crate::rejection::Checked;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Word {
    Empty,
    /// What lies under the initial stack. Nothing can happen on it.
    Bottom,
    /// The index of a symbol on a shorter word.
    Symbols(usize),
    /// One copy of the pile of a proof, as a single call, on the base of that proof.
    PileOnBase,
}

/// A rule without its head.
type Step = (Option<ActionId>, (StateId, Word));

pub(super) struct Rules {
    steps: FxHashMap<(StateId, SymbolId), Vec<Step>>,
    words: Vec<(SymbolId, Word)>,
    word_ids: FxHashMap<(SymbolId, Word), usize>,
    pub pile: Word,
    pub base: Word,
}

impl Rules {
    pub fn word(&mut self, symbols: &[SymbolId], below: Word) -> Word {
        symbols.iter().rev().fold(below, |rest, &top| {
            Word::Symbols(*self.word_ids.entry((top, rest)).or_insert_with(|| {
                self.words.push((top, rest));
                self.words.len() - 1
            }))
        })
    }

    fn split(&self, word: Word) -> Option<(SymbolId, Word)> {
        if let Word::Symbols(index) = word { Some(self.words[index]) } else { None }
    }

    /// The symbols of a word, top first.
    pub fn symbols(&self, word: Word) -> Vec<SymbolId> {
        std::iter::successors(self.split(word), |&(_, rest)| self.split(rest)).map(|(top, _)| top).collect()
    }
}

impl Description for Rules {
    type Key = (StateId, Word);

    fn shape(&mut self, (state, word): Self::Key) -> Checked<Shape<Self::Key>> {
        Ok(match word {
            Word::Empty => Shape::Return(state.index()),
            Word::Bottom => Shape::Choice(Vec::new()),
            Word::PileOnBase => Shape::Call((state, self.pile)),
            Word::Symbols(index) => match self.words[index] {
                (top, Word::Empty) => {
                    Shape::Choice(self.steps.get(&(state, top)).cloned().unwrap_or_default())
                }
                (top, _) => Shape::Call((state, self.word(&[top], Word::Empty))),
            },
        })
    }

    fn after(&mut self, (_, word): Self::Key, exit: usize) -> Self::Key {
        (StateId::new(exit), self.split(word).map_or(self.base, |(_, rest)| rest))
    }
}

/// The node of the initial configuration.
pub(super) const INITIAL: NodeId = 0;

pub(super) fn unfold(automaton: &Automaton, budget: &Budget) -> Checked<Builder<Rules>> {
    let mut rules = Rules {
        steps: FxHashMap::default(),
        words: Vec::new(),
        word_ids: FxHashMap::default(),
        pile: Word::Empty,
        base: Word::Bottom,
    };
    for rule in automaton.rules() {
        budget.spend(16 + 8 * rule.push.len())?;
        let push = rules.word(rule.push, Word::Empty);
        rules.steps.entry((rule.state, rule.top)).or_default().push((rule.action, (rule.to, push)));
    }
    let stack = rules.word(automaton.initial().stack(), Word::Bottom);
    let mut builder = Builder::new(rules);
    builder.node((automaton.initial().state(), stack));
    builder.saturate(budget)?;
    Ok(builder)
}

/// Whether a run leads from one node to another, and leaves exactly `stack` under it.
pub(super) fn reaches(
    unfolded: &Builder<Rules>,
    from: NodeId,
    to: NodeId,
    stack: &[SymbolId],
    budget: &Budget,
) -> Checked<bool> {
    // The stack is built from its bottom, so the search notes how many symbols on top are still missing.
    let mut seen = FxHashSet::default();
    let mut pending = vec![(from, stack.len())];
    while let Some((node, missing)) = pending.pop() {
        budget.spend(16)?;
        if !seen.insert((node, missing)) {
            continue;
        }
        pending.extend(unfolded.graph.steps(node).iter().map(|&(_, next)| (next, missing)));
        if let Node::Call { callee, after } = &unfolded.graph.nodes[node] {
            pending.extend(after.iter().map(|&(_, next)| (next, missing)));
            let symbols = unfolded.description.symbols(unfolded.keys[node].1);
            budget.spend(symbols.len())?;
            pending.extend(stack[..missing].strip_suffix(&symbols[1..]).map(|rest| (*callee, rest.len())));
        }
    }
    Ok(seen.contains(&(to, 0)))
}

/// Replaces each *quiet* node, which can read nothing before it returns, by the simplest node that behaves alike.
///
/// With no exit it is a dead end. With one exit, and only nodes with at most one exit inside it, a run can only
/// return or get stuck. So it is that return, or a silent choice between the return and a dead end. Most of a real
/// program is quiet, and a table needs no rows for what lies inside such a node.
pub(super) fn collapse_quiet_nodes(graph: &mut Graph, budget: &Budget) -> Checked {
    let predecessors = graph.predecessors(budget)?;
    let reads =
        predecessors.reaching(|node| graph.steps(node).iter().any(|(action, _)| action.is_some()), budget)?;
    let gets_stuck = predecessors.reaching(|node| graph.exits[node].is_empty(), budget)?;
    let meets_several_exits = predecessors.reaching(|node| graph.exits[node].len() > 1, budget)?;
    let returns = graph
        .ids()
        .filter_map(|id| if let Node::Return(exit) = graph.nodes[id] { Some((exit, id)) } else { None });
    let returns: FxHashMap<usize, NodeId> = returns.collect();
    let dead_end = graph.nodes.len();
    for node in graph.ids().filter(|&node| !reads[node]) {
        graph.nodes[node] = match graph.exits[node][..] {
            [] => Node::Choice(Vec::new()),
            [exit] if !gets_stuck[node] => Node::Return(exit),
            [exit] if !meets_several_exits[node] => {
                Node::Choice(vec![(None, returns[&exit]), (None, dead_end)])
            }
            _ => continue,
        };
    }
    graph.nodes.push(Node::Choice(Vec::new()));
    graph.exits.push(Vec::new());
    Ok(())
}
