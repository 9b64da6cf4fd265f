//! Targets, and the nodes of a flow that can meet one before they are popped.

use std::collections::{BTreeMap, VecDeque};

use pds_core::{Budget, Exhausted, Fate, StateId, SymbolId};
use pds_summaries::internal::{Flow, NodeId, Use};
use rustc_hash::FxHashMap;

use super::action_sets::ActionSets;
use super::runs::Piece;
use crate::Target;
use crate::interner::{Id, Interner};

/// Lists each target with the heads at which it is met. The rarest target comes first, since it is the
/// likeliest to be far away.
pub(super) fn list(flow: &Flow<'_>, budget: &Budget) -> Result<Vec<(Target, Vec<NodeId>)>, Exhausted> {
    let mut sets = ActionSets::new(flow);
    let mut by_set = BTreeMap::from([(sets.empty(), Vec::new())]);
    let mut by_action: BTreeMap<_, Vec<NodeId>> = BTreeMap::new();
    for node in flow.nodes().filter(|&node| flow.is_lone_head(node)) {
        // A silent head can be left out. It leads to a head that reads, and meets whatever target that one
        // meets.
        if flow.system().reader(flow.head(node)) == Some(flow.head(node)) {
            let set = sets.of(Some(flow.head(node)), budget)?;
            by_set.entry(set).or_default().push(node);
            sets.actions(set).iter().for_each(|&action| by_action.entry(action).or_default().push(node));
        }
    }
    // The sort is stable. So of two equally rare targets the single action comes first, which is easier to
    // explain than a set.
    let actions = by_action.into_iter().map(|(action, heads)| (Target::Action(action), heads));
    let exact = by_set.into_iter().map(|(set, heads)| (Target::Exactly(sets.actions(set).to_vec()), heads));
    let mut targets: Vec<_> = actions.chain(exact).collect();
    targets.sort_by_key(|(_, heads)| heads.len().max(1));
    Ok(targets)
}

/// The next thing to do on a short way from a node to the target.
#[derive(Clone, Copy)]
enum Toward {
    Here,
    DeadEnd(Use),
    Node(Use, NodeId),
}

pub(super) type States = Id<Vec<StateId>>;

/// What comes of popping a word from some states.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Descent {
    MeetsTarget,
    LeadsTo(States),
}

/// One target, and where it can be met.
pub(super) struct Meeting<'a> {
    flow: &'a Flow<'a>,
    pub is_dead_end: bool,
    toward: Vec<Option<Toward>>,
    pub sets: Interner<Vec<StateId>>,
    descents: FxHashMap<(States, SymbolId), Descent>,
}

impl<'a> Meeting<'a> {
    pub fn new(
        flow: &'a Flow<'a>,
        target: &Target,
        heads: &[NodeId],
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        budget.spend(flow.nodes().len())?;
        let is_dead_end = matches!(target, Target::Exactly(actions) if actions.is_empty());
        let mut offers: VecDeque<_> = heads.iter().map(|&head| (head, Toward::Here)).collect();
        if is_dead_end {
            let ways = flow.nodes().filter_map(|node| flow.way_to_dead_end(node));
            offers.extend(ways.map(|way| (way.user, Toward::DeadEnd(way))));
        }
        let mut toward = vec![None; flow.nodes().len()];
        offers.iter().rev().for_each(|&(node, way)| toward[node.index()] = Some(way));
        let mut queue: VecDeque<NodeId> = offers.into_iter().map(|(node, _)| node).collect();
        while let Some(node) = queue.pop_front() {
            budget.spend(2 + flow.uses(node).len())?;
            for &edge in flow.uses(node) {
                toward[edge.user.index()].get_or_insert_with(|| {
                    queue.push_back(edge.user);
                    Toward::Node(edge, node)
                });
            }
        }
        Ok(Self { flow, is_dead_end, toward, sets: Interner::default(), descents: FxHashMap::default() })
    }

    fn node(&self, state: StateId, top: SymbolId) -> Option<NodeId> {
        let Fate::Reads(head) = self.flow.system().fate(state, top) else { return None };
        Some(self.flow.node_of(head).expect("the flow is complete"))
    }

    /// Whether some run from this head meets the target before it has popped the head.
    pub fn is_met_from(&self, state: StateId, top: SymbolId) -> bool {
        match self.node(state, top) {
            Some(node) => self.toward[node.index()].is_some(),
            None => self.is_dead_end && self.flow.system().fate(state, top) == Fate::Stuck,
        }
    }

    /// Gives a run from this head that meets the target before it has popped the head.
    pub fn run_from(&self, state: StateId, top: SymbolId) -> Vec<Piece> {
        let mut pieces = Vec::new();
        let mut node = self.node(state, top);
        while let Some(toward) = node.take().and_then(|node| self.toward[node.index()]) {
            match toward {
                Toward::Here => {}
                Toward::DeadEnd(edge) => pieces.extend(Piece::along(self.flow, edge)),
                Toward::Node(edge, next) => {
                    pieces.extend(Piece::along(self.flow, edge));
                    node = Some(next);
                }
            }
        }
        pieces
    }

    pub fn descend(
        &mut self,
        mut states: States,
        word: impl IntoIterator<Item = SymbolId>,
        budget: &Budget,
    ) -> Result<Descent, Exhausted> {
        for top in word {
            budget.spend(4)?;
            if !self.descents.contains_key(&(states, top)) {
                budget.spend(16 + 2 * self.sets[states].len())?;
                let descent = match self.sets[states].iter().any(|&state| self.is_met_from(state, top)) {
                    true => Descent::MeetsTarget,
                    false => Descent::LeadsTo(self.sets.intern(self.flow.after(
                        &self.sets[states],
                        &[top],
                        budget,
                    )?)),
                };
                self.descents.insert((states, top), descent);
            }
            let Descent::LeadsTo(next) = self.descents[&(states, top)] else {
                return Ok(Descent::MeetsTarget);
            };
            states = next;
        }
        Ok(Descent::LeadsTo(states))
    }
}
