//! One question: does this entry keep to this protocol, on this group of objects?

use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::analysis::Analysis;
use crate::analysis::objects::{Group, Objects, Origin};
use crate::ir::{FunctionId, Program};
use crate::protocol::{Operation, Protocol, Role, State};

/// A protocol, with the functions of one program that it is about.
pub(super) struct Subject<'a> {
    pub analysis: &'a Analysis<'a>,
    pub protocol: &'a Protocol,
    operations: FxHashMap<FunctionId, &'a Operation>,
    pub objects: Objects,
    /// The same for just those calls that can bring an object into a state in which a run may end.
    finishing: Objects,
}

impl<'a> Subject<'a> {
    pub fn new(
        analysis: &'a Analysis<'a>,
        protocol: &'a Protocol,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let by_name: FxHashMap<&str, &Operation> =
            protocol.operations.iter().map(|operation| (operation.function.as_str(), operation)).collect();
        let named = analysis.program.function_ids().filter(|&id| analysis.is_called(id)).filter_map(|id| {
            let function = analysis.program.function(id);
            Some((id, *by_name.get(function.name.as_str()).or(by_name.get(function.symbol.as_str()))?))
        });
        let operations: FxHashMap<FunctionId, &Operation> = named.collect();
        let objects_of = |counts: &dyn Fn(&Operation) -> bool| {
            let operation =
                |id: FunctionId| operations.get(&id).copied().filter(|operation| counts(operation));
            Objects::new(analysis, operation, |id| operations.contains_key(&id), budget)
        };
        // An object that a call makes is followed by its value, so only the calls that make one are looked for.
        let is_made = protocol.makes_objects();
        let objects = objects_of(&|operation| !is_made || operation.role == Role::Result)?;
        let is_end = |state: State| protocol.ends.contains(&state);
        let finishing = objects_of(&|operation| {
            !is_made && operation.lines.iter().any(|line| !is_end(line.from) && is_end(line.to))
        })?;
        Ok(Self { analysis, protocol, operations, objects, finishing })
    }

    pub fn operation(&self, function: FunctionId) -> Option<&'a Operation> {
        self.operations.get(&function).copied()
    }

    /// Whether the program calls a function of the protocol. If that makes its objects, only such a call counts.
    pub fn is_called(&self) -> bool {
        let is_made = self.protocol.makes_objects();
        self.operations.values().any(|operation| !is_made || operation.role == Role::Result)
    }

    /// The states that the lines of the called functions name, in order.
    pub fn used_states(&self) -> Vec<State> {
        let lines = self.operations.values().flat_map(|operation| &operation.lines);
        let moving = lines.filter(|line| line.from != line.to).flat_map(|line| [line.from, line.to]);
        std::collections::BTreeSet::from_iter(moving).into_iter().collect()
    }
}

/// How the objects are told apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Mode {
    /// All objects of the group count as one.
    OneState,
    /// Each address has a state of its own.
    EachAddress,
    /// One of the objects that calls make is chosen, and is followed by its value.
    Made,
    /// There is no object. Every function is entered, and the model pauses at every call, so that it can show them all.
    EveryCall,
}

#[derive(Clone)]
pub(super) struct Question<'a> {
    pub subject: &'a Subject<'a>,
    pub entry: FunctionId,
    pub group: Group,
    pub mode: Mode,
    /// These are the protocol's own, unless a contract is being tried.
    pub start: State,
    pub ends: Vec<State>,
    /// The functions that are [balanced](super::balance) for this group.
    pub balanced: Option<&'a FxHashSet<FunctionId>>,
}

impl<'a> Question<'a> {
    pub fn new(subject: &'a Subject<'a>, entry: FunctionId, group: Group) -> Self {
        let protocol = subject.protocol;
        let mode = if protocol.makes_objects() { Mode::Made } else { Mode::OneState };
        Self {
            subject,
            entry,
            group,
            mode,
            start: protocol.start,
            ends: protocol.ends.clone(),
            balanced: None,
        }
    }

    pub fn program(&self) -> &'a Program {
        self.subject.analysis.program
    }

    /// Whether its objects are named by their places.
    pub fn has_places(&self) -> bool {
        self.mode != Mode::Made && self.subject.protocol.object.is_some()
    }

    /// Whether a call may be made in a state.
    ///
    /// While all objects count as one, a call that can leave the protocol's start is allowed only there. If one lock is held,
    /// a `trylock` may well get another, so that path must be searched with each address apart. And a function that tries to
    /// take a lock has no contract by which it is called with that lock held.
    pub fn allows(&self, operation: &Operation, state: State) -> bool {
        let usual = self.subject.protocol.start;
        let leaves_start = || operation.lines.iter().any(|line| line.from == usual && line.to != usual);
        let is_doubtful =
            self.mode == Mode::OneState && (self.has_places() || self.start != usual) && state != usual;
        operation.lines.iter().any(|line| line.from == state) && !(is_doubtful && leaves_start())
    }

    pub fn always_enters(&self, callee: FunctionId) -> bool {
        if self.mode == Mode::EveryCall {
            return self.program().function(callee).is_defined();
        }
        let touches_group = || self.subject.objects.has_origin(callee, Origin::Group(self.group));
        self.subject.analysis.effects.is_small(callee)
            || (self.mode != Mode::Made && touches_group() && !self.is_balanced(callee))
    }

    pub fn is_balanced(&self, function: FunctionId) -> bool {
        self.balanced.is_some_and(|balanced| balanced.contains(&function))
    }

    /// Whether a callee is entered if its arguments call for that.
    pub fn may_enter(&self, callee: FunctionId) -> bool {
        match self.mode {
            Mode::Made => self.program().function(callee).is_defined(),
            _ => self.is_balanced(callee) || self.subject.objects.parameters(callee).next().is_some(),
        }
    }

    /// Whether a function can reach a call that brings an object of the group to an end.
    pub fn can_finish(&self, function: FunctionId) -> bool {
        let finishing = &self.subject.finishing;
        finishing.has_origin(function, Origin::Group(self.group))
            || finishing.parameters(function).next().is_some()
    }
}
