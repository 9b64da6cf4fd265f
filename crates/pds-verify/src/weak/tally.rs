//! Finds the nodes from which runs can read one action any number of times.
//!
//! Think of a grammar for the runs. It has a nonterminal for each node and each exit, and one for the runs of the
//! node that need not end. The count has no bound exactly if some nonterminal derives itself next to a word that
//! can hold the action.

use pds_core::{ActionId, Budget};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use super::graph::{Graph, Node, NodeId, Predecessors};
use crate::rejection::Checked;

/// What stands next to a nonterminal in a production.
#[derive(Clone, Copy)]
enum Beside {
    Nothing,
    TheAction,
    Nonterminal(usize),
}

pub(super) struct Tally<'a> {
    graph: &'a Graph,
    /// The nonterminal for the unfinished runs of each node. Those for its exits follow it.
    firsts: Vec<usize>,
    can_count: Vec<bool>,
    is_endless: Vec<bool>,
}

impl<'a> Tally<'a> {
    pub fn new(graph: &'a Graph, counted: ActionId, budget: &Budget) -> Checked<Self> {
        let mut firsts = vec![0];
        graph.ids().for_each(|node| firsts.push(firsts[node] + 1 + graph.exits[node].len()));
        let nonterminals = firsts[graph.nodes.len()];
        let mut tally = Self { graph, firsts, can_count: Vec::new(), is_endless: Vec::new() };
        let uses = tally.uses(counted, budget)?;

        budget.reserve(64 * nonterminals + 24 * uses.len())?;
        let mut predecessors = Predecessors(vec![Vec::new(); nonterminals]);
        let mut reads = vec![false; nonterminals];
        for &(from, to, beside) in &uses {
            predecessors.0[to].push(from);
            reads[from] |= matches!(beside, Beside::TheAction);
        }
        tally.can_count = predecessors.reaching(|nonterminal| reads[nonterminal], budget)?;

        let derivations: DiGraph<(), ()> =
            DiGraph::from_edges(uses.iter().map(|&(from, to, _)| (from as u32, to as u32)));
        let mut components = vec![0; nonterminals];
        for (component, members) in kosaraju_scc(&derivations).into_iter().enumerate() {
            members.into_iter().for_each(|member| components[member.index()] = component);
        }
        let mut repeats = vec![false; nonterminals];
        for &(from, to, beside) in &uses {
            let counts = match beside {
                Beside::Nothing => false,
                Beside::TheAction => true,
                Beside::Nonterminal(other) => tally.can_count[other],
            };
            repeats[from] |= counts && components[from] == components[to];
        }
        tally.is_endless = predecessors.reaching(|nonterminal| repeats[nonterminal], budget)?;
        Ok(tally)
    }

    /// Whether a run from a node to an exit can read the action.
    pub fn can_count(&self, node: NodeId, exit: usize) -> bool {
        self.graph.exit_index(node, exit).is_some() && self.can_count[self.nonterminal(node, Some(exit))]
    }

    pub fn is_endless(&self, node: NodeId) -> bool {
        self.is_endless[self.nonterminal(node, None)]
    }

    fn nonterminal(&self, node: NodeId, exit: Option<usize>) -> usize {
        self.firsts[node]
            + exit.and_then(|exit| self.graph.exit_index(node, exit)).map_or(0, |index| index + 1)
    }

    /// Each use of a nonterminal in a production: whose production it is, which one is used, and what stands beside it.
    fn uses(&self, counted: ActionId, budget: &Budget) -> Checked<Vec<(usize, usize, Beside)>> {
        let graph = self.graph;
        let endings = |node: NodeId| graph.exits[node].iter().copied().map(Some).chain([None]);
        let mut uses = Vec::new();
        for node in graph.ids() {
            let before = uses.len();
            for &(action, next) in graph.steps(node) {
                let beside = if action == Some(counted) { Beside::TheAction } else { Beside::Nothing };
                uses.extend(
                    endings(next)
                        .map(|end| (self.nonterminal(node, end), self.nonterminal(next, end), beside)),
                );
            }
            if let Node::Call { callee, after } = &graph.nodes[node] {
                uses.push((self.nonterminal(node, None), self.nonterminal(*callee, None), Beside::Nothing));
                for &(exit, next) in after {
                    let first = self.nonterminal(*callee, Some(exit));
                    for end in endings(next) {
                        let whole = self.nonterminal(node, end);
                        let second = self.nonterminal(next, end);
                        uses.push((whole, first, Beside::Nonterminal(second)));
                        uses.push((whole, second, Beside::Nonterminal(first)));
                    }
                }
            }
            let unfinished = self.nonterminal(node, None);
            uses.extend(
                graph.exits[node]
                    .iter()
                    .map(|&exit| (unfinished, self.nonterminal(node, Some(exit)), Beside::Nothing)),
            );
            budget.spend(8 * (uses.len() - before))?;
        }
        Ok(uses)
    }
}
