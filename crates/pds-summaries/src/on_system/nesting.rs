//! The nesting test: if terms have bounded depth, there are finitely many, and the system is finite.
//!
//! A *slot* is a head with one of its exits. Each move carries the children in the slots of its head
//! into slots of the nodes that it builds. That *deepens* a child if it lands inside another node
//! first. Depth is bounded unless a deepening lies on a cycle.

use fixedbitset::FixedBitSet;
use pds_core::internal::{Components, MOST_IDS, Rows};
use pds_core::{Budget, Exhausted, HeadId, System};

use crate::on_system::code::Source;
use crate::on_system::term_rules::TermRules;

/// Whether the part of the stack that runs can still see has a bounded depth. If so, the system is
/// finite, however many classes it has. If not, it may be finite all the same.
///
/// # Errors
/// If the budget runs out.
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
        let successors = |vertex: usize| graph[vertex].iter().map(|edge| edge.to as usize);
        let components = Components::new(graph.len(), successors, budget)?;
        let mut ranks = vec![0u64; components.count()];
        let mut grows = vec![false; components.count()];
        for component in (0..components.count()).rev() {
            for edge in components.members(component).flat_map(|member| &graph[member]) {
                budget.spend(1)?;
                let target = components.of(edge.to as usize);
                if target == component {
                    grows[component] |= edge.deepens;
                } else {
                    ranks[target] = ranks[target].max(ranks[component] + u64::from(edge.deepens));
                }
            }
        }
        let slots = 0..rules.all_exits().slot_count();
        let mut growing = FixedBitSet::with_capacity(slots.len());
        growing.extend(slots.clone().filter(|&slot| grows[components.of(slot)]));
        Ok(Self { ranks: slots.map(|slot| ranks[components.of(slot)]).collect(), growing })
    }

    pub fn is_bounded(&self) -> bool {
        self.growing.is_clear()
    }

    /// The rank of each slot of a head. If the nesting is bounded, no move carries a child into a slot of
    /// lower rank, and each deepening carries it into a higher one.
    pub fn ranks(&self, rules: &TermRules<'_>, head: HeadId) -> &[u64] {
        &self.ranks[rules.all_exits().slots(head)]
    }

    /// The heads from which the nesting is not bounded.
    pub fn growing_heads(&self, rules: &TermRules<'_>) -> FixedBitSet {
        self.heads_before_growth(rules, |_| true)
    }

    /// The heads from which a deepening cycle can be reached, if the way there leads only through heads that are `passable`.
    /// The first head of the way need not be passable.
    pub fn heads_before_growth(
        &self,
        rules: &TermRules<'_>,
        passable: impl Fn(HeadId) -> bool,
    ) -> FixedBitSet {
        let count = rules.system().heads().len();
        let called =
            |head: HeadId| rules.program(head).nodes().map(move |(callee, _)| (callee.index(), head));
        let calls: Vec<_> = rules.heads().flat_map(called).collect();
        let callers = Rows::grouped(count, calls.iter().copied());
        let mut pending: Vec<_> = rules
            .heads()
            .filter(|&h| self.growing.contains_any_in_range(rules.all_exits().slots(h)))
            .collect();
        let mut growing = FixedBitSet::with_capacity(count);
        while let Some(head) = pending.pop() {
            if !growing.put(head.index()) && passable(head) {
                pending.extend(&callers[head.index()]);
            }
        }
        growing
    }
}

#[derive(Clone, Copy, Default)]
struct Edge {
    to: u32,
    deepens: bool,
}

/// Builds the graph along which children are carried. Its first vertices are the slots. Each node of a
/// program that holds a child of its head gets a vertex too. Without those, the graph could be quadratic in
/// the size of the programs.
fn slot_graph(rules: &TermRules<'_>, budget: &Budget) -> Result<Rows<Edge>, Exhausted> {
    let mut vertex_count = rules.all_exits().slot_count();
    let mut edges: Vec<(u32, Edge)> = Vec::new();
    for head in rules.heads().filter(|&head| !rules.exits(head).is_empty()) {
        let program = rules.program(head);
        budget.spend(4 * program.cost())?;
        if edges.len().max(vertex_count) > MOST_IDS {
            return Err(Exhausted::Memory);
        }
        let mut vertices: Vec<Option<usize>> = Vec::new();
        for (callee, arguments) in program.nodes() {
            let mut vertex = None;
            for (slot, &argument) in rules.all_exits().slots(callee).zip(arguments) {
                let (from, deepens) = match program.source(argument) {
                    Source::Dead => continue,
                    Source::Input(exit) => (rules.all_exits().slots(head).start + exit, false),
                    Source::Node(node) => match vertices[node] {
                        Some(inner) => (inner, true),
                        None => continue,
                    },
                };
                vertex = Some(vertex_count);
                edges.push((from as u32, Edge { to: slot as u32, deepens }));
                edges.push((from as u32, Edge { to: vertex_count as u32, deepens: false }));
            }
            vertex_count += usize::from(vertex.is_some());
            vertices.push(vertex);
        }
    }
    budget.reserve(size_of::<Edge>() * edges.len() + 4 * vertex_count)?;
    Ok(Rows::grouped(vertex_count, edges.iter().map(|&(from, edge)| (from as usize, edge))))
}
