//! The nesting test: if terms have bounded depth, there are finitely many, and the system is finite.
//!
//! A *slot* is a head with one of its exits. Each move carries the children in the slots of its head
//! into slots of the nodes that it builds. That *deepens* a child if it lands inside another node
//! first. Depth is bounded unless a deepening lies on a cycle.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use pds_core::{Budget, Exhausted, HeadId, System};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use crate::code::Source;
use crate::term_rules::TermRules;

/// Whether the part of the stack that runs can still see has a bounded depth. If so, the system is
/// finite, however many classes it has. If not, it may be finite all the same.
pub fn has_bounded_nesting(system: &System, budget: &Budget) -> Result<bool, Exhausted> {
    Ok(Nesting::new(&TermRules::new(system, budget)?, budget)?.is_bounded())
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Nesting {
    /// For each slot, the most deepenings on a path to it that is not on a cycle.
    ranks: Vec<u64>,
    /// The slots on a cycle that deepens.
    growing: FixedBitSet,
}

impl Nesting {
    pub fn new(rules: &TermRules<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let graph = slot_graph(rules, budget)?;
        let components = kosaraju_scc(&graph);
        let mut component_of = vec![0; graph.node_count()];
        for (index, members) in components.iter().enumerate() {
            members.iter().for_each(|member| component_of[member.index()] = index);
        }
        let mut ranks = vec![0u64; components.len()];
        let mut grows = vec![false; components.len()];
        for (index, members) in components.iter().enumerate().rev() {
            for edge in members.iter().flat_map(|&member| graph.edges(member)) {
                let (target, deepens) =
                    (component_of[petgraph::visit::EdgeRef::target(&edge).index()], *edge.weight());
                if target == index {
                    grows[index] |= deepens;
                } else {
                    ranks[target] = ranks[target].max(ranks[index] + u64::from(deepens));
                }
            }
        }
        let slots = 0..rules.runs().slot_count();
        let mut growing = FixedBitSet::with_capacity(slots.len());
        growing.extend(slots.clone().filter(|&slot| grows[component_of[slot]]));
        Ok(Self { ranks: slots.map(|slot| ranks[component_of[slot]]).collect(), growing })
    }

    pub fn is_bounded(&self) -> bool {
        self.growing.is_clear()
    }

    /// If the nesting is bounded, no move lowers these numbers, and each deepening raises them.
    pub fn ranks(&self, rules: &TermRules<'_>, head: HeadId) -> &[u64] {
        &self.ranks[rules.runs().slots(head)]
    }

    /// The heads from which the nesting is not bounded.
    pub fn growing_heads(&self, rules: &TermRules<'_>) -> FixedBitSet {
        let count = rules.system().heads().len();
        let called =
            |head: HeadId| rules.program(head).nodes().map(move |(callee, _)| (callee.index(), head));
        let calls: Vec<_> = rules.heads().flat_map(called).collect();
        let callers = Rows::grouped(count, calls.iter().copied());
        let mut pending: Vec<_> =
            rules.heads().filter(|&h| self.growing.contains_any_in_range(rules.runs().slots(h))).collect();
        let mut growing = FixedBitSet::with_capacity(count);
        while let Some(head) = pending.pop() {
            if !growing.put(head.index()) {
                pending.extend(&callers[head.index()]);
            }
        }
        growing
    }
}

/// The slots come first. Each node that holds a child of its head gets a vertex too, which keeps the
/// graph linear in the programs. An edge's weight says whether it deepens.
fn slot_graph(rules: &TermRules<'_>, budget: &Budget) -> Result<DiGraph<(), bool>, Exhausted> {
    let mut graph = DiGraph::new();
    (0..rules.runs().slot_count()).for_each(|_| _ = graph.add_node(()));
    for head in rules.heads().filter(|&head| !rules.exits(head).is_empty()) {
        let program = rules.program(head);
        budget.spend(4 * program.cost())?;
        let mut vertices: Vec<Option<NodeIndex>> = Vec::new();
        for (callee, arguments) in program.nodes() {
            let mut vertex = None;
            for (slot, &argument) in rules.runs().slots(callee).zip(arguments) {
                let (from, deepens) = match program.source(argument) {
                    Source::Dead => continue,
                    Source::Input(exit) => (NodeIndex::new(rules.runs().slots(head).start + exit), false),
                    Source::Node(node) => match vertices[node] {
                        Some(inner) => (inner, true),
                        None => continue,
                    },
                };
                let own = *vertex.get_or_insert_with(|| graph.add_node(()));
                graph.add_edge(from, NodeIndex::new(slot), deepens);
                graph.add_edge(from, own, false);
            }
            vertices.push(vertex);
        }
    }
    Ok(graph)
}
