//! All that one call of a function knows: its variables, the memory that it can reach, and the state of the protocol.

use super::reasons::Why;
use super::values::{Node, Value, Values};
use crate::ir::{PlaceId, Site, Variable};
use crate::protocol::State;

/// The variable that holds the result while a function returns.
pub(crate) const RESULT: Variable = Variable::MAX;

/// A value, and why a replay knows that it is this one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Known {
    pub value: Value,
    pub why: Why,
}

/// Some bytes of memory whose content is known.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Cell {
    pub base: Value,
    pub offset: i64,
    pub size: u32,
    pub place: PlaceId,
    pub content: Known,
}

/// The state of the object at one address.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Object {
    pub base: Value,
    pub offset: i64,
    pub state: State,
}

/// Where the object is that a call has made.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) enum Watch {
    #[default]
    NotYet,
    /// Only the variables and the locals of the running functions hold it.
    Owned,
    /// It has been stored or passed where other code can reach it, so it need not be closed.
    HandedOver,
    /// This call cannot reach it, but its caller can.
    InCaller,
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Store {
    pub values: Values,
    pub variables: Vec<(Variable, Known)>,
    pub cells: Vec<Cell>,
    /// The unknowns that came from the caller, in an order that it knows. By these it learns what this call has learnt.
    pub anchors: Vec<Value>,
    /// The variables that hold the address of an object of the group that is asked about.
    pub members: Vec<Variable>,
    /// The state of the protocol, if there is one for all objects.
    pub state: State,
    /// Otherwise the state of each object that has been met.
    pub objects: Vec<Object>,
    pub watch: Watch,
    /// The return that is to blame if the run ends as it is now.
    pub blame: Option<Site>,
    /// Whether the run could have ended when this call began. Only then can it be this call that leaves something undone.
    pub began_at_rest: bool,
    pub is_entry: bool,
}

impl Store {
    pub fn variable(&self, variable: Variable) -> Option<Known> {
        self.variables.iter().find(|&&(own, _)| own == variable).map(|&(_, known)| known)
    }

    pub fn set(&mut self, variable: Variable, known: Option<Known>) {
        self.variables.retain(|&(own, _)| own != variable);
        self.variables.extend(known.map(|known| (variable, known)));
    }

    pub fn set_member(&mut self, variable: Variable, is_member: bool) {
        self.members.retain(|&own| own != variable);
        self.members.extend(is_member.then_some(variable));
    }

    /// Whether a value is the watched object, or an address in a local. Those are kept in any variable, followed or not. So
    /// a variable about which nothing is known holds neither, unless it has escaped.
    pub fn is_always_kept(&self, value: Value) -> bool {
        matches!(self.values.node(self.values.root(value)), Some(Node::Local { .. } | Node::Watched))
    }

    pub fn is_watched(&self, value: Value) -> bool {
        self.values.node(value) == Some(Node::Watched)
    }

    pub fn has_watched(&self) -> bool {
        self.values.0.iter().any(|slot| slot.node == Node::Watched)
    }

    /// The work of copying it.
    pub fn size(&self) -> usize {
        24 + 12 * self.values.0.len() + 4 * self.variables.len() + 8 * self.cells.len()
    }
}
