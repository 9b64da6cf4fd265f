//! Copies the part of a store that can still be reached, in a fixed order.
//!
//! That serves three ends. Two runs that know the same get equal stores. A callee gets only what its arguments and the
//! globals reach. And a caller takes back what its callee has learnt.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use super::reasons::Reasons;
use super::store::{Cell, Known, Object, Store};
use super::values::{Node, Value, Values};
use crate::ir::Variable;
use crate::protocol::State;

/// No store keeps a cell that more than this many pointers lead to from a variable.
pub(crate) const DEEPEST_CELL: usize = 4;

/// What a copy of a store leaves out.
#[derive(Clone, Copy)]
pub(crate) struct Limits {
    /// A cell is kept only if at most this many pointers lead to it from a variable.
    pub depth: usize,
    /// The state of an object that has not been met. Such an object need not be kept once its address is lost.
    pub usual: State,
}

/// Copies values from one store to another.
struct Copier<'a> {
    from: &'a Values,
    to: Values,
    /// For each node of `from`, its copy.
    copies: Vec<Option<Value>>,
    /// The leaves of `from`, in the order in which they were copied.
    leaves: Vec<Value>,
}

impl<'a> Copier<'a> {
    fn new(from: &'a Values, to: Values) -> Self {
        Self { from, to, copies: vec![None; from.0.len()], leaves: Vec::new() }
    }

    fn copy(&mut self, value: Value) -> Value {
        let Value::Node(index) = value else { return value };
        if let Some(known) = self.copies[index as usize] {
            return known;
        }
        let slot = &self.from.0[index as usize];
        let node = slot.node.map(|operand| self.copy(operand));
        let copy = self.to.add(node);
        self.leaves.extend(node.is_leaf().then_some(value));
        self.pair(value, copy);
        copy
    }

    /// Notes that a value has this copy, which learns what is known about it.
    fn pair(&mut self, value: Value, copy: Value) {
        if let (Value::Node(old), Value::Node(new)) = (value, copy) {
            let (old_slot, slot) = (&self.from.0[old as usize], &mut self.to.0[new as usize]);
            if !old_slot.fact.is_any() {
                (slot.fact, slot.why) =
                    (old_slot.fact.and(&slot.fact).unwrap_or(old_slot.fact.clone()), old_slot.why);
            }
            slot.node = if old_slot.node.is_leaf() { old_slot.node } else { slot.node };
            self.copies[old as usize] = Some(copy);
        }
    }

    fn known(&mut self, known: Known) -> Known {
        Known { value: self.copy(known.value), ..known }
    }

    fn cell(&mut self, cell: &Cell) -> Cell {
        Cell { base: self.copy(cell.base), content: self.known(cell.content), ..*cell }
    }

    /// Whether a value can be computed from those that have been copied.
    fn can_reach(&self, value: Value) -> bool {
        let Value::Node(index) = value else { return true };
        let node = self.from.0[index as usize].node;
        self.copies[index as usize].is_some()
            || (!node.is_leaf() && node.operands().all(|operand| self.can_reach(operand)))
    }

    /// A number for a value that can be reached, which does not depend on the order of the old nodes.
    fn rank(&self, value: Value) -> u64 {
        let Value::Node(index) = value else { return FxBuildHasher.hash_one(value) };
        match self.copies[index as usize] {
            Some(copy) => FxBuildHasher.hash_one(copy),
            None => FxBuildHasher.hash_one(
                self.from.0[index as usize].node.map(|operand| Value::Integer(self.rank(operand) as i64)),
            ),
        }
    }

    /// Copies the cells that can be reached, and gives the others too.
    fn cells(&mut self, cells: &[Cell], depth: usize) -> (Vec<Cell>, Vec<Cell>) {
        let (mut copied, mut left) = (Vec::new(), cells.to_vec());
        for _ in 0..depth {
            let mut next = Vec::from_iter(left.extract_if(.., |cell| self.can_reach(cell.base)));
            if next.is_empty() {
                break;
            }
            next.sort_by_key(|cell| (self.rank(cell.base), cell.offset, cell.size));
            copied.extend(next.iter().map(|cell| self.cell(cell)));
        }
        (copied, left)
    }

    /// Copies what is known about operations that nothing holds, but that the program can compute again.
    fn facts(&mut self) {
        let wanted = |&index: &usize| {
            let slot = &self.from.0[index];
            !slot.fact.is_any() && self.copies[index].is_none() && self.can_reach(Value::Node(index as u32))
        };
        let mut values =
            Vec::from_iter((0..self.copies.len()).filter(wanted).map(|index| Value::Node(index as u32)));
        values.sort_by_key(|&value| self.rank(value));
        values.into_iter().for_each(|value| _ = self.copy(value));
    }

    /// An object whose address is lost matters only if it is not in the state that all others are in, and then once.
    fn objects(&mut self, objects: &[Object], usual: State) -> Vec<Object> {
        let (mut reached, mut lost): (Vec<Object>, Vec<Object>) =
            objects.iter().partition(|object| self.can_reach(object.base));
        reached.sort_by_key(|object| (self.rank(object.base), object.offset));
        lost.retain(|object| object.state != usual);
        lost.sort_by_key(|object| object.state);
        lost.dedup_by_key(|object| object.state);
        reached
            .into_iter()
            .chain(lost)
            .map(|object| Object { base: self.copy(object.base), ..object })
            .collect()
    }
}

/// The part of a store that a callee gets, and the part that waits in the caller.
pub(crate) struct Parts {
    pub callee: Store,
    /// The caller's values for the anchors of the callee.
    passed: Vec<Value>,
    waiting: Vec<Cell>,
}

impl Store {
    /// Drops all that cannot be reached, and puts the rest into a fixed order.
    pub fn compact(&mut self, Limits { depth, usual }: Limits) {
        self.variables.sort_unstable_by_key(|&(variable, _)| variable);
        self.members.sort_unstable();
        let old = std::mem::take(&mut self.values);
        let mut copier = Copier::new(&old, Values::default());
        self.anchors.iter_mut().for_each(|anchor| *anchor = copier.copy(*anchor));
        self.variables.iter_mut().for_each(|(_, known)| *known = copier.known(*known));
        let (cells, lost) = copier.cells(&self.cells, depth);
        copier.facts();
        self.objects = copier.objects(&self.objects, usual);
        // What a cell held that is only too deep to keep can still be read.
        let too_deep = Vec::from_iter(
            lost.iter().filter(|cell| copier.can_reach(cell.base)).map(|cell| cell.content.value),
        );
        let too_deep = Vec::from_iter(
            too_deep.into_iter().filter(|&value| old.node(old.root(value)).is_some_and(is_kept_leaf)),
        );
        let escaping = Vec::from_iter(too_deep.into_iter().map(|value| copier.copy(value)));
        (self.values, self.cells) = (copier.to, cells);
        escaping.into_iter().for_each(|value| self.escape(value));
    }

    /// Puts a number in the place of each value that is known to be one, and forgets each variable and cell that holds an
    /// unknown of which nothing else is known. A replay does neither, since it would lose its reasons.
    pub fn simplify(&mut self) {
        let mut uses = vec![0u32; self.values.0.len()];
        let held = self
            .variables
            .iter_mut()
            .map(|(_, known)| known)
            .chain(self.cells.iter_mut().map(|cell| &mut cell.content));
        for known in
            held.filter(|known| self.values.node(known.value).is_some_and(|node| !is_kept_leaf(node)))
        {
            known.value = self.values.fact(known.value).number().map_or(known.value, Value::Integer);
        }
        let in_cells = self.cells.iter().flat_map(|cell| [cell.base, cell.content.value]);
        let roots = self
            .variables
            .iter()
            .map(|(_, known)| known.value)
            .chain(in_cells)
            .chain(self.anchors.iter().copied());
        let operands = self.values.0.iter().flat_map(|slot| slot.node.operands());
        for value in roots.chain(self.objects.iter().map(|object| object.base)).chain(operands) {
            if let Value::Node(index) = value {
                uses[index as usize] += 1;
            }
        }
        let says_something = |value: Value, in_variable: bool| {
            let Value::Node(index) = value else { return true };
            let slot = &self.values.0[index as usize];
            let is_bare = matches!(slot.node, Node::Unknown { was_loaded } if !(was_loaded && in_variable));
            !is_bare || !slot.fact.is_any() || uses[index as usize] > 1
        };
        self.variables.retain(|(_, known)| says_something(known.value, true));
        self.cells.retain(|cell| says_something(cell.content.value, false));
    }

    /// Splits off what a callee with these parameters can reach.
    pub fn split(&self, parameters: &[(Variable, Known)], Limits { depth, usual }: Limits) -> Parts {
        let mut copier = Copier::new(&self.values, Values::default());
        let variables =
            parameters.iter().map(|&(parameter, known)| (parameter, copier.known(known))).collect();
        let (cells, waiting) = copier.cells(&self.cells, depth);
        copier.facts();
        // All objects go along, for the callee may find an address again that it cannot reach now.
        let objects =
            self.objects.iter().filter(|object| object.state != usual || copier.can_reach(object.base));
        let objects = Vec::from_iter(objects.copied());
        let objects =
            objects.into_iter().map(|object| Object { base: copier.copy(object.base), ..object }).collect();
        let passed = std::mem::take(&mut copier.leaves);
        let anchors = passed.iter().map(|&leaf| copier.copy(leaf)).collect();
        let callee = Self {
            values: copier.to,
            variables,
            cells,
            anchors,
            objects,
            state: self.state,
            watch: self.watch,
            ..Self::default()
        };
        Parts { callee, passed, waiting }
    }

    /// Keeps only the cells that did not go to the callee.
    pub fn keep_waiting(&mut self, parts: &Parts) {
        self.cells.clone_from(&parts.waiting);
    }

    /// Takes over what the callee knew when it returned, and gives its result.
    pub fn join(&mut self, parts: &Parts, exit: &Self, reasons: &mut Reasons) -> Option<Known> {
        let mut copier = Copier::new(&exit.values, std::mem::take(&mut self.values));
        for (&anchor, &own) in exit.anchors.iter().zip(&parts.passed) {
            // The callee's reasons are added to those that the caller had.
            let Value::Node(index) = own else { continue };
            let (why, node) = (copier.to.0[index as usize].why, copier.to.0[index as usize].node);
            copier.pair(anchor, own);
            let slot = &mut copier.to.0[index as usize];
            slot.why = reasons.both(why, slot.why);
            slot.node = if node == (Node::Local { has_escaped: true }) { node } else { slot.node };
        }
        let result = exit.variable(super::store::RESULT).map(|known| copier.known(known));
        self.cells.extend(exit.cells.iter().map(|cell| copier.cell(cell)));
        copier.facts();
        let objects = Vec::from_iter(
            exit.objects.iter().map(|object| Object { base: copier.copy(object.base), ..*object }),
        );
        let was_passed = |object: &Object| {
            objects.iter().any(|new| (new.base, new.offset) == (object.base, object.offset))
        };
        self.objects.retain(|object| object.state == self.state && !was_passed(object));
        self.objects.extend(objects);
        self.values = copier.to;
        result
    }
}

fn is_kept_leaf(node: Node) -> bool {
    matches!(node, Node::Local { .. } | Node::Watched)
}
