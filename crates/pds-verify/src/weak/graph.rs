//! A pushdown system as a graph of choices, calls and returns.
//!
//! With the rule `p A -a-> p B C`, the node `p A` is a choice with a step to the node `p B C`. That node is a call:
//! it runs `p B`, and if B is popped in the state q, it goes on with `q C`. A node with no symbols left is a return.
//! The *exits* of a node are the returns that it can come to. They are exact, so each path stands for a real run.

use std::hash::Hash;

use pds_core::{ActionId, Budget};
use rustc_hash::FxHashMap;

use crate::rejection::Checked;

pub(super) type NodeId = usize;

#[derive(Clone)]
pub(super) enum Node {
    Return(usize),
    Choice(Vec<(Option<ActionId>, NodeId)>),
    /// `after` has the node that follows each exit of the callee, in the order of the exits.
    Call {
        callee: NodeId,
        after: Vec<(usize, NodeId)>,
    },
}

#[derive(Default)]
pub(super) struct Graph {
    pub nodes: Vec<Node>,
    /// The exits of each node, in increasing order.
    pub exits: Vec<Vec<usize>>,
}

impl Graph {
    pub fn ids(&self) -> std::ops::Range<NodeId> {
        0..self.nodes.len()
    }

    /// The steps of a choice. Other nodes have none.
    pub fn steps(&self, node: NodeId) -> &[(Option<ActionId>, NodeId)] {
        if let Node::Choice(steps) = &self.nodes[node] { steps } else { &[] }
    }

    pub fn successors(&self, node: NodeId) -> Vec<NodeId> {
        match &self.nodes[node] {
            Node::Return(_) => Vec::new(),
            Node::Choice(steps) => steps.iter().map(|&(_, to)| to).collect(),
            Node::Call { callee, after } => after.iter().map(|&(_, to)| to).chain([*callee]).collect(),
        }
    }

    pub fn predecessors(&self, budget: &Budget) -> Checked<Predecessors> {
        budget.reserve(56 * self.nodes.len())?;
        let mut lists = vec![Vec::new(); self.nodes.len()];
        for from in self.ids() {
            self.successors(from).into_iter().for_each(|to| lists[to].push(from));
        }
        Ok(Predecessors(lists))
    }

    pub fn exit_index(&self, node: NodeId, exit: usize) -> Option<usize> {
        self.exits[node].binary_search(&exit).ok()
    }

    /// Where a call goes on after an exit of its callee.
    pub fn after(&self, call: NodeId, exit: usize) -> NodeId {
        let Node::Call { callee, after } = &self.nodes[call] else {
            unreachable!("only a call has a callee")
        };
        after[self.exit_index(*callee, exit).expect("it is an exit of the callee")].1
    }

    /// The same nodes with only their silent steps, and so with only the exits that need no action.
    pub fn silent(&self, budget: &Budget) -> Checked<Self> {
        let mut builder = Builder::new(SilentSteps(self));
        for node in self.ids() {
            builder.node(node);
        }
        builder.saturate(budget)?;
        Ok(builder.graph)
    }
}

/// For each vertex of some graph, those that have an edge to it.
pub(super) struct Predecessors(pub Vec<Vec<usize>>);

impl Predecessors {
    /// For each vertex, whether a path leads from it to a goal.
    pub fn reaching(&self, is_goal: impl Fn(usize) -> bool, budget: &Budget) -> Checked<Vec<bool>> {
        budget.spend(8 * self.0.len())?;
        let mut reaches: Vec<bool> = (0..self.0.len()).map(is_goal).collect();
        let mut pending: Vec<usize> = (0..self.0.len()).filter(|&vertex| reaches[vertex]).collect();
        while let Some(vertex) = pending.pop() {
            pending
                .extend(self.0[vertex].iter().filter(|&&from| !std::mem::replace(&mut reaches[from], true)));
        }
        Ok(reaches)
    }
}

/// What the node with some key does.
pub(super) enum Shape<Key> {
    Return(usize),
    Choice(Vec<(Option<ActionId>, Key)>),
    Call(Key),
}

/// Describes a graph whose nodes are named by keys.
pub(super) trait Description {
    type Key: Copy + Eq + Hash;

    fn shape(&mut self, key: Self::Key) -> Checked<Shape<Self::Key>>;

    /// Where a call goes on after an exit of its callee.
    fn after(&mut self, call: Self::Key, exit: usize) -> Self::Key;
}

struct SilentSteps<'a>(&'a Graph);

impl Description for SilentSteps<'_> {
    type Key = NodeId;

    fn shape(&mut self, node: NodeId) -> Checked<Shape<NodeId>> {
        Ok(match &self.0.nodes[node] {
            Node::Return(exit) => Shape::Return(*exit),
            Node::Choice(steps) => {
                Shape::Choice(steps.iter().copied().filter(|(action, _)| action.is_none()).collect())
            }
            Node::Call { callee, .. } => Shape::Call(*callee),
        })
    }

    fn after(&mut self, call: NodeId, exit: usize) -> NodeId {
        self.0.after(call, exit)
    }
}

/// A node that must hear of each exit of another.
#[derive(Clone, Copy)]
enum Listener {
    /// It has the exit too.
    Predecessor(NodeId),
    /// It needs a node to go on with.
    Caller(NodeId),
}

/// Makes the nodes that some given ones lead to, with the least sets of exits that fit.
pub(super) struct Builder<D: Description> {
    pub description: D,
    pub graph: Graph,
    pub keys: Vec<D::Key>,
    ids: FxHashMap<D::Key, NodeId>,
    listeners: Vec<Vec<Listener>>,
    news: Vec<(Listener, usize)>,
}

impl<D: Description> Builder<D> {
    pub fn new(description: D) -> Self {
        let graph = Graph::default();
        Self {
            description,
            graph,
            keys: Vec::new(),
            ids: FxHashMap::default(),
            listeners: Vec::new(),
            news: Vec::new(),
        }
    }

    /// The node with this key. It is complete after the next [`Self::saturate`].
    pub fn node(&mut self, key: D::Key) -> NodeId {
        *self.ids.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.graph.exits.push(Vec::new());
            self.listeners.push(Vec::new());
            self.keys.len() - 1
        })
    }

    pub fn saturate(&mut self, budget: &Budget) -> Checked {
        loop {
            budget.spend(16)?;
            if self.graph.nodes.len() < self.keys.len() {
                self.expand_next()?;
            } else if let Some((listener, exit)) = self.news.pop() {
                self.tell(listener, exit);
            } else {
                return Ok(());
            }
        }
    }

    fn expand_next(&mut self) -> Checked {
        let id = self.graph.nodes.len();
        let node = match self.description.shape(self.keys[id])? {
            Shape::Return(exit) => {
                self.news.push((Listener::Predecessor(id), exit));
                Node::Return(exit)
            }
            Shape::Choice(steps) => Node::Choice(
                steps
                    .into_iter()
                    .map(|(action, to)| (action, self.listen(to, Listener::Predecessor(id))))
                    .collect(),
            ),
            Shape::Call(callee) => {
                Node::Call { callee: self.listen(callee, Listener::Caller(id)), after: Vec::new() }
            }
        };
        self.graph.nodes.push(node);
        Ok(())
    }

    fn listen(&mut self, key: D::Key, listener: Listener) -> NodeId {
        let node = self.node(key);
        self.listeners[node].push(listener);
        self.news.extend(self.graph.exits[node].iter().map(|&exit| (listener, exit)));
        node
    }

    fn tell(&mut self, listener: Listener, exit: usize) {
        match listener {
            Listener::Predecessor(node) => {
                if let Err(position) = self.graph.exits[node].binary_search(&exit) {
                    self.graph.exits[node].insert(position, exit);
                    self.news.extend(self.listeners[node].iter().map(|&listener| (listener, exit)));
                }
            }
            Listener::Caller(call) => {
                let key = self.description.after(self.keys[call], exit);
                let next = self.listen(key, Listener::Predecessor(call));
                if let Node::Call { after, .. } = &mut self.graph.nodes[call] {
                    after.insert(after.partition_point(|&(earlier, _)| earlier < exit), (exit, next));
                }
            }
        }
    }
}
