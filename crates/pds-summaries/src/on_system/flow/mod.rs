//! The exits of heads, as bit sets that flow through a graph.
//!
//! A *node* is a state on a non-empty word, shared by all rules that push it. Its exits flow to the
//! nodes that *use* it. For `p A -a-> q B C`, the node `p A` uses `q B C`. That uses its top `q B`, and
//! for each exit e of `q B` it uses `e C`. Silent pops are skipped, so the top of a node always reads.
//!
//! Only what is new is passed on, and the rules are taken as written, so a long silent run costs once.
//! Read backwards, the same graph says what can lie under a head.

mod runs;
pub(crate) mod sets;

use std::collections::VecDeque;

use pds_core::internal::MOST_IDS;
use pds_core::{ActionId, Budget, Configuration, Exhausted, Fate, HeadId, StateId, SymbolId, System};
use rustc_hash::FxHashMap;

pub use self::runs::Pop;
use self::sets::{Bits, StateSet};
use crate::on_system::stacks::{Reading, Rest, StackId, Stacks};

/// Nodes are numbered as they are met, so those near the start come first.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct NodeId(u32);

impl NodeId {
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// How a run gets from a node to one that it uses.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Via {
    /// From a lone head, by its rule with this index.
    Rule(u32),
    /// From a longer word to its top, with no step. The rest of the word then lies under the run.
    Top,
    /// From a longer word to its rest, by popping the top in this state.
    After(StateId),
}

/// An edge of the graph, as the node that is used keeps it.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Use {
    pub user: NodeId,
    pub via: Via,
}

#[derive(Debug)]
struct Node {
    word: Reading,
    exits: StateSet,
    uses: Vec<Use>,
    /// A way from here straight to a dead end.
    to_dead_end: Option<Via>,
    last_find: Option<u32>,
}

/// Records that a node got these exits, and by which edge. A run to any exit can be recovered from such
/// records.
#[derive(Clone, Copy, Debug)]
struct Find {
    exits: Bits,
    via: Via,
    earlier: Option<u32>,
}

#[derive(Clone, Copy, Debug)]
enum Task {
    Expand(NodeId),
    PassOn { node: NodeId, block: u32 },
}

/// Whether runs may take the rules of a head that read an action.
type Filter<'a> = Box<dyn Fn(HeadId, ActionId) -> bool + 'a>;

/// The graph, with the exits that have been found so far. Every exit that it has belongs to a real run, even
/// while it is unfinished. Once it is [complete](Self::complete), there are no others.
#[doc(hidden)]
pub struct Flow<'a> {
    system: &'a System,
    allows: Filter<'a>,
    words: Stacks,
    nodes: Vec<Node>,
    of_head: Vec<Option<NodeId>>,
    of_longer_word: FxHashMap<Reading, NodeId>,
    finds: Vec<Find>,
    /// First in, first out, so that the runs found first are short.
    tasks: VecDeque<Task>,
    work: usize,
}

impl<'a> Flow<'a> {
    /// Makes a flow with no nodes, for all runs of the system.
    pub fn new(system: &'a System) -> Self {
        Self::restricted(system, |_, _| true)
    }

    /// Makes a flow for the runs in which a head reads an action only if `allows` says so.
    pub fn restricted(system: &'a System, allows: impl Fn(HeadId, ActionId) -> bool + 'a) -> Self {
        Self {
            system,
            allows: Box::new(allows),
            words: Stacks::default(),
            nodes: Vec::new(),
            of_head: vec![None; system.heads().len()],
            of_longer_word: FxHashMap::default(),
            finds: Vec::new(),
            tasks: VecDeque::new(),
            work: 0,
        }
    }

    /// Adds what a configuration can reach. It has no node if it never reads.
    pub fn add_root(&mut self, root: &Configuration) -> Option<NodeId> {
        let word = self.words.settle(self.system, root.state(), root.stack(), StackId::EMPTY).reading()?;
        Some(self.node(word))
    }

    pub fn add_all_heads(&mut self) {
        for head in self.system.heads().filter(|&head| self.system.reader(head).is_some()) {
            self.node(Reading { head, below: StackId::EMPTY });
        }
    }

    /// Goes on until nothing is new. Where the budget runs out, it can be taken up again.
    pub fn complete(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while let Some(task) = self.tasks.pop_front() {
            match task {
                Task::Expand(node) => self.expand(node),
                Task::PassOn { node, block } => self.pass_on(node, block),
            }
            if self.finds.len().max(self.nodes.len()) > MOST_IDS || self.words.is_nearly_full() {
                return Err(Exhausted::Memory);
            }
            budget.spend(4 + std::mem::take(&mut self.work) + self.words.take_work())?;
        }
        Ok(())
    }

    pub fn is_complete(&self) -> bool {
        self.tasks.is_empty()
    }

    fn node(&mut self, word: Reading) -> NodeId {
        let new = NodeId(self.nodes.len() as u32);
        let node = match word.below {
            StackId::EMPTY => *self.of_head[word.head.index()].get_or_insert(new),
            _ => *self.of_longer_word.entry(word).or_insert(new),
        };
        if node == new {
            self.work += 16;
            let (exits, uses) = Default::default();
            self.nodes.push(Node { word, exits, uses, to_dead_end: None, last_find: None });
            self.tasks.push_back(Task::Expand(node));
        }
        node
    }

    fn expand(&mut self, user: NodeId) {
        let (system, Reading { head, below }) = (self.system, self.nodes[user.index()].word);
        if below != StackId::EMPTY {
            let top = self.node(Reading { head, below: StackId::EMPTY });
            return self.connect(top, Use { user, via: Via::Top });
        }
        for (rule, index) in system.rules_of(head).zip(0..) {
            if rule.action.is_none_or(|action| (self.allows)(head, action)) {
                let next = self.words.settle(system, rule.to, rule.push, StackId::EMPTY);
                self.lead_to(next, Use { user, via: Via::Rule(index) });
            }
        }
    }

    fn lead_to(&mut self, next: Rest, by: Use) {
        match next {
            Rest::Stuck => _ = self.nodes[by.user.index()].to_dead_end.get_or_insert(by.via),
            Rest::Emptied(exit) => self.add_exits(by, Bits::of(exit)),
            Rest::Reads(word) => {
                let used = self.node(word);
                self.connect(used, by);
            }
        }
    }

    /// Adds a use, and gives it the exits that the other uses have already had. It gets the fresh exits
    /// later, from the task that is waiting to pass them on.
    fn connect(&mut self, used: NodeId, by: Use) {
        self.work += 4;
        self.nodes[used.index()].uses.push(by);
        // Delivering may add blocks to this very set, so they are taken by number and not by index.
        let mut first_block = 0;
        while let Some(exits) = self.nodes[used.index()].exits.passed_on_from(first_block) {
            self.deliver(exits, by);
            first_block = exits.block + 1;
        }
    }

    fn pass_on(&mut self, node: NodeId, block: u32) {
        let exits = self.nodes[node.index()].exits.take_fresh(block);
        // The range is fixed at the start. A use that is added during the loop gets these exits from
        // `connect`.
        for index in 0..self.nodes[node.index()].uses.len() {
            self.deliver(exits, self.nodes[node.index()].uses[index]);
        }
    }

    /// Sends exits along one use. This and [`Self::connect`] call each other, but only one level deep: the
    /// uses that it adds are never `Via::Top`, and only those lead to `connect`.
    #[inline]
    fn deliver(&mut self, exits: Bits, to: Use) {
        if to.via != Via::Top {
            return self.add_exits(to, exits);
        }
        let rest = self.nodes[to.user.index()].word.below;
        for exit in exits.states() {
            let next = self.words.settle(self.system, exit, &[], rest);
            self.lead_to(next, Use { user: to.user, via: Via::After(exit) });
        }
    }

    #[inline]
    fn add_exits(&mut self, to: Use, exits: Bits) {
        self.work += 2;
        let node = &mut self.nodes[to.user.index()];
        if let Some(added) = node.exits.insert(exits) {
            self.work += 4;
            let earlier = node.last_find.replace(self.finds.len() as u32);
            self.finds.push(Find { exits: added.new, via: to.via, earlier });
            if added.wakes_block {
                self.tasks.push_back(Task::PassOn { node: to.user, block: exits.block });
            }
        }
    }

    pub fn system(&self) -> &'a System {
        self.system
    }

    pub fn allows(&self, head: HeadId, action: ActionId) -> bool {
        (self.allows)(head, action)
    }

    pub fn nodes(&self) -> impl ExactSizeIterator<Item = NodeId> + Clone + use<> {
        (0..self.nodes.len() as u32).map(NodeId)
    }

    /// The node of a lone head, if it has been met.
    pub fn node_of(&self, head: HeadId) -> Option<NodeId> {
        self.of_head[head.index()]
    }

    /// The head on top of a node.
    pub fn head(&self, node: NodeId) -> HeadId {
        self.nodes[node.index()].word.head
    }

    pub fn is_lone_head(&self, node: NodeId) -> bool {
        self.nodes[node.index()].word.below == StackId::EMPTY
    }

    /// What a use leaves under the run, top first.
    pub fn left_by(&self, by: Use) -> impl Iterator<Item = SymbolId> {
        let is_left = by.via == Via::Top;
        self.words.symbols(if is_left { self.nodes[by.user.index()].word.below } else { StackId::EMPTY })
    }

    /// The uses of a node. The first is the one by which the node was met, unless it was added as a root.
    pub fn uses(&self, node: NodeId) -> &[Use] {
        &self.nodes[node.index()].uses
    }

    /// The indices of the nodes that use the node with this index.
    pub fn users(&self, index: usize) -> impl Iterator<Item = usize> {
        self.nodes[index].uses.iter().map(|by| by.user.index())
    }

    pub fn way_to_dead_end(&self, node: NodeId) -> Option<Use> {
        self.nodes[node.index()].to_dead_end.map(|via| Use { user: node, via })
    }

    /// The exits that have been found for a node, in increasing order.
    pub fn exits(&self, node: NodeId) -> impl Iterator<Item = StateId> {
        self.nodes[node.index()].exits.states()
    }

    /// The exits of any head, whatever its fate.
    pub fn pops(&self, state: StateId, top: SymbolId) -> impl Iterator<Item = StateId> {
        let (silent, node) = match self.system.fate(state, top) {
            Fate::Pops(exit) => (Some(exit), None),
            Fate::Reads(head) => (None, self.node_of(head)),
            Fate::Stuck => (None, None),
        };
        silent.into_iter().chain(node.into_iter().flat_map(|node| self.exits(node)))
    }

    /// The states in which `word` can be popped from one of `states`, in increasing order.
    pub fn after(
        &self,
        states: &[StateId],
        word: &[SymbolId],
        budget: &Budget,
    ) -> Result<Vec<StateId>, Exhausted> {
        after(states.to_vec(), word, |state, top| self.pops(state, top), budget)
    }
}

/// Pops `word` from each of `states`, where `pops` gives the exits of a head.
pub(crate) fn after<Exits: Iterator<Item = StateId>>(
    mut states: Vec<StateId>,
    word: &[SymbolId],
    pops: impl Fn(StateId, SymbolId) -> Exits,
    budget: &Budget,
) -> Result<Vec<StateId>, Exhausted> {
    for &top in word {
        let mut next = Vec::new();
        for &state in &states {
            let before = next.len();
            next.extend(pops(state, top));
            budget.spend(2 + next.len() - before)?;
        }
        next.sort_unstable();
        next.dedup();
        states = next;
    }
    Ok(states)
}
