//! The cheapest proof that a system is finite: its stack is bounded. It needs only the rules.
//!
//! Draw an edge from a rule's top symbol to each symbol that it pushes. The edge *grows* unless that
//! symbol is the last one. The stack is bounded if no growing edge lies on a cycle that can be reached.

use pds_core::internal::{Components, Rows};
use pds_core::{Automaton, Budget, Exhausted, SymbolId};

#[derive(Clone, Copy, Default)]
struct Edge {
    to: SymbolId,
    grows: bool,
}

/// Tests whether the stack is bounded. If so, it lists each symbol that can be on the stack, with the most
/// growing edges on any way to it.
pub fn stack_heights(
    automaton: &Automaton,
    budget: &Budget,
) -> Result<Option<Vec<(SymbolId, u64)>>, Exhausted> {
    let pushes = automaton.rules().flat_map(|rule| {
        let edge = move |(&to, below): (&SymbolId, usize)| (rule.top.index(), Edge { to, grows: below > 0 });
        rule.push.iter().rev().zip(0..).map(edge)
    });
    budget.reserve(16 * automaton.size())?;
    let edges = Rows::grouped(automaton.symbols().len(), pushes);
    let components =
        Components::new(edges.len(), |from| edges[from].iter().map(|edge| edge.to.index()), budget)?;

    // A component has no height until an edge from the initial stack has come to it.
    let mut heights: Vec<Option<u64>> = vec![None; components.count()];
    automaton.initial().stack().iter().for_each(|symbol| heights[components.of(symbol.index())] = Some(0));
    for component in (0..components.count()).rev() {
        let Some(height) = heights[component] else { continue };
        for edge in components.members(component).flat_map(|member| &edges[member]) {
            let target = components.of(edge.to.index());
            if target == component && edge.grows {
                return Ok(None);
            }
            heights[target] = heights[target].max(Some(height + u64::from(edge.grows)));
        }
    }
    let with_height = |symbol: SymbolId| Some((symbol, heights[components.of(symbol.index())]?));
    Ok(Some(automaton.symbols().filter_map(with_height).collect()))
}
