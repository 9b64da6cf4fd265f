//! Splits each node by the colours of what lies under it.
//!
//! A *cell* is a node together with a colour for each of its exits: that of the configuration which the exit
//! exposes. If a function gives the colour of each choice from those, then each configuration has a colour, by
//! induction on the height of its stack. The cells form a graph with the same runs.

use std::rc::Rc;

use pds_core::Budget;
use rustc_hash::FxHashMap;

use super::graph::{Builder, Description, Graph, Node, NodeId, Shape};
use crate::rejection::Checked;

pub(super) struct Cells {
    pub graph: Graph,
    pub roots: Vec<NodeId>,
    pub colours: Vec<usize>,
    /// For each cell, the node that it was made from.
    pub origins: Vec<NodeId>,
    /// For each cell, the colours at its exits.
    pub children: Vec<Rc<[usize]>>,
}

/// A node, and the number of a list of colours.
type Cell = (NodeId, usize);

struct Colouring<'a, F> {
    graph: &'a Graph,
    colour_of_choice: F,
    lists: Vec<Rc<[usize]>>,
    list_ids: FxHashMap<Rc<[usize]>, usize>,
    colours: FxHashMap<Cell, usize>,
    budget: &'a Budget,
}

/// The cells that some roots lead to. The roots must have no exits.
pub(super) fn annotate(
    graph: &Graph,
    roots: &[NodeId],
    colour_of_choice: impl FnMut(NodeId, &[usize]) -> Checked<usize>,
    budget: &Budget,
) -> Checked<Cells> {
    let mut colouring = Colouring {
        graph,
        colour_of_choice,
        lists: Vec::new(),
        list_ids: FxHashMap::default(),
        colours: FxHashMap::default(),
        budget,
    };
    let no_children = colouring.list(&[]);
    let mut builder = Builder::new(colouring);
    let roots = roots.iter().map(|&root| builder.node((root, no_children))).collect();
    builder.saturate(budget)?;
    let Builder { description: colouring, graph, keys, .. } = builder;
    Ok(Cells {
        graph,
        roots,
        colours: keys.iter().map(|cell| colouring.colours[cell]).collect(),
        origins: keys.iter().map(|&(node, _)| node).collect(),
        children: keys.iter().map(|&(_, list)| colouring.lists[list].clone()).collect(),
    })
}

impl<F: FnMut(NodeId, &[usize]) -> Checked<usize>> Colouring<'_, F> {
    fn list(&mut self, colours: &[usize]) -> usize {
        self.list_ids.get(colours).copied().unwrap_or_else(|| {
            let list: Rc<[usize]> = colours.into();
            self.list_ids.insert(list.clone(), self.lists.len());
            self.lists.push(list);
            self.lists.len() - 1
        })
    }

    /// The cell of a node that follows this cell at the same height of the stack.
    fn next(&mut self, (node, list): Cell, next: NodeId) -> Cell {
        let graph = self.graph;
        if graph.exits[next].len() == graph.exits[node].len() {
            return (next, list);
        }
        let child =
            |&exit: &usize| self.lists[list][graph.exit_index(node, exit).expect("exits flow backwards")];
        let kept: Vec<usize> = graph.exits[next].iter().map(child).collect();
        (next, self.list(&kept))
    }

    /// The cell of the callee of a call, or else a cell whose colour must be known first.
    fn callee(&mut self, call: Cell, callee: NodeId, after: &[(usize, NodeId)]) -> Result<Cell, Cell> {
        let mut children = Vec::new();
        for &(_, next) in after {
            let next = self.next(call, next);
            children.push(*self.colours.get(&next).ok_or(next)?);
        }
        Ok((callee, self.list(&children)))
    }

    /// A call has the colour of its callee. That depends on nodes with fewer symbols, so this comes to an end.
    fn find_colour(&mut self, cell: Cell) -> Checked {
        let graph = self.graph;
        let mut pending = vec![cell];
        while let Some(cell @ (node, list)) = pending.pop() {
            self.budget.spend(16 + self.lists[list].len())?;
            if self.colours.contains_key(&cell) {
                continue;
            }
            let found = match &graph.nodes[node] {
                Node::Return(_) => Ok(self.lists[list][0]),
                Node::Choice(_) => Ok((self.colour_of_choice)(node, &self.lists[list])?),
                Node::Call { callee, after } => self
                    .callee(cell, *callee, after)
                    .and_then(|callee| self.colours.get(&callee).copied().ok_or(callee)),
            };
            match found {
                Ok(colour) => drop(self.colours.insert(cell, colour)),
                Err(needed) => pending.extend([cell, needed]),
            }
        }
        Ok(())
    }
}

impl<F: FnMut(NodeId, &[usize]) -> Checked<usize>> Description for Colouring<'_, F> {
    type Key = Cell;

    fn shape(&mut self, cell: Cell) -> Checked<Shape<Cell>> {
        self.find_colour(cell)?;
        let graph = self.graph;
        Ok(match &graph.nodes[cell.0] {
            Node::Return(exit) => Shape::Return(*exit),
            Node::Choice(steps) => {
                Shape::Choice(steps.iter().map(|&(action, to)| (action, self.next(cell, to))).collect())
            }
            Node::Call { callee, after } => Shape::Call(
                self.callee(cell, *callee, after).expect("the colour of the call needed them all"),
            ),
        })
    }

    fn after(&mut self, call: Cell, exit: usize) -> Cell {
        self.next(call, self.graph.after(call.0, exit))
    }
}
