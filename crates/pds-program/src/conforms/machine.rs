//! One step of a program on a store. The search and the replay both take their steps here.
//!
//! An instruction has a fixed number of *ways* to go on, whatever the store is. So a path that the search has found with
//! little data can be named by its ways, and be taken again with all data.

use rustc_hash::FxHashSet;

use super::question::{Mode, Question};
use crate::analysis::objects::Group;
use crate::data::compact::{DEEPEST_CELL, Limits};
use crate::data::fact::Fact;
use crate::data::memory::Write;
use crate::data::reasons::{Datum, Reasons, Why};
use crate::data::store::{Cell, Known, Store, Watch};
use crate::data::values::{Node, Value};
use crate::ir::{Access, Argument, FunctionId, Instruction, Operand, Position, Relation, Site, Variable};
use crate::protocol::State;

/// What a search follows.
#[derive(Clone, Default)]
pub(super) struct Followed {
    pub data: FxHashSet<Datum>,
    /// It keeps the cells that a variable points to, and those that up to this many more pointers lead to. A loop over a linked
    /// list makes exponentially many stores in this number.
    pub depth: usize,
}

/// What comes after a step.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Next {
    At(Position),
    Enter(FunctionId),
    Return,
    Violation(Violation),
    /// The run ends, or nothing that follows can matter.
    Stop,
}

/// A call that the protocol does not allow in this state, or the return that leaves an object in it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct Violation {
    pub site: Site,
    pub state: State,
    /// For a call, an earlier return that has left the object in this state although it could have finished it.
    pub after: Option<Site>,
}

/// The result of a step, or else the reasons why the data rules it out.
pub(super) type Stepped<T = Next> = Result<T, Why>;

pub(super) struct Machine<'a> {
    pub question: &'a Question<'a>,
    /// With `None`, it follows all data.
    followed: Option<&'a Followed>,
    pub reasons: Reasons,
    /// Why the objects of the calls so far are the ones that they are.
    pub objects_why: Why,
}

impl<'a> Machine<'a> {
    pub fn following(question: &'a Question<'a>, followed: &'a Followed) -> Self {
        Self { question, followed: Some(followed), reasons: Reasons::default(), objects_why: Why::default() }
    }

    pub fn with_all_data(question: &'a Question<'a>) -> Self {
        Self { question, followed: None, reasons: Reasons::recording(), objects_why: Why::default() }
    }

    pub fn is_replay(&self) -> bool {
        self.followed.is_none()
    }

    pub fn follows(&self, datum: Datum) -> bool {
        self.followed.is_none_or(|followed| followed.data.contains(&datum))
    }

    pub fn limits(&self) -> Limits {
        let shallow = self.followed.filter(|_| self.question.mode != Mode::Made);
        Limits {
            depth: shallow.map_or(DEEPEST_CELL, |followed| 1 + followed.depth),
            usual: self.question.start,
        }
    }

    /// The store with which the entry begins.
    pub fn first_store(&self) -> Store {
        let Question { entry, group, start, .. } = *self.question;
        let members =
            self.question.subject.objects.parameters(entry).filter(|_| group == Group::Elsewhere).collect();
        let mut store =
            Store { members, state: start, began_at_rest: true, is_entry: true, ..Store::default() };
        if self.question.mode == Mode::EveryCall && self.question.program().function(entry).name == "main" {
            store.cells = self.first_values();
        }
        store
    }

    /// The followed globals that are single numbers, as they are when the program starts.
    fn first_values(&self) -> Vec<Cell> {
        let program = self.question.program();
        let first_value = |instruction: &Instruction| {
            let Instruction::Load { access, .. } = *instruction else { return None };
            let Operand::Global { id, offset: 0, place } = access.address else { return None };
            let number = program.globals[id.0 as usize].private_value?;
            let is_whole = access.bits > 0 && crate::ir::truncated(number, access.bits) == number;
            let content = Known { value: Value::Integer(number), why: Why::default() };
            let cell = Cell { base: Value::Global(id), offset: 0, size: access.size, place, content };
            (is_whole && self.follows(Datum::Place(place))).then_some((id, cell))
        };
        let code = program.functions.iter().flat_map(|function| &function.code);
        std::collections::BTreeMap::from_iter(code.filter_map(first_value)).into_values().collect()
    }

    pub fn ways(&self, site: Site) -> usize {
        match self.question.program().instruction(site) {
            Instruction::Select { .. } => 2,
            Instruction::Call(call) => self.call_ways(site, call).count(),
            Instruction::Return(_) => 1,
            other => other.targets().map_or(1, <[_]>::len),
        }
    }

    /// Brings a store into the form in which it is compared with others, and says whether its run can still matter.
    pub fn settle(&self, store: &mut Store, site: Site) -> bool {
        let function = self.question.program().function(site.function);
        store.variables.retain(|&(variable, _)| function.is_live(variable, site.position));
        store.members.retain(|&variable| function.is_live(variable, site.position));
        self.compact(store);
        let is_lost = matches!(store.watch, Watch::Owned | Watch::HandedOver) && !store.has_watched();
        !is_lost || !self.may_end(store)
    }

    pub fn compact(&self, store: &mut Store) {
        store.compact(self.limits());
        if !self.is_replay() && !store.values.0.is_empty() {
            let before = (store.variables.clone(), store.cells.clone());
            store.simplify();
            if (&before.0, &before.1) != (&store.variables, &store.cells) {
                store.compact(self.limits());
            }
        }
    }

    /// The value of an operand, if anything is or can become known about it.
    pub fn peek(&mut self, store: &mut Store, function: FunctionId, operand: Operand) -> Option<Known> {
        let value = match operand {
            Operand::Variable(variable) => {
                let datum = Datum::Variable(function, variable);
                if store.variable(variable).is_none() && self.follows(datum) {
                    let known = Known {
                        value: store.values.unknown(),
                        why: self.reasons.with(Why::default(), datum),
                    };
                    store.set(variable, Some(known));
                }
                let known = store.variable(variable)?;
                let is_plain = matches!(known.value, Value::Node(_)) && !store.is_always_kept(known.value);
                return Some(match is_plain.then(|| store.values.fact(known.value).number()).flatten() {
                    Some(number) => {
                        Known { value: Value::Integer(number), why: self.all_reasons(store, known) }
                    }
                    None => known,
                });
            }
            Operand::Integer(number) => Value::Integer(number),
            Operand::Global { id, offset, .. } => {
                store.values.offset(Value::Global(id), offset.into(), &mut self.reasons)
            }
            Operand::Function(id) => Value::Function(id),
            Operand::Unknown => return None,
        };
        Some(Known { value, why: Why::default() })
    }

    pub fn read(&mut self, store: &mut Store, function: FunctionId, operand: Operand) -> Known {
        self.peek(store, function, operand)
            .unwrap_or_else(|| Known { value: store.values.unknown(), why: Why::default() })
    }

    fn all_reasons(&mut self, store: &Store, known: Known) -> Why {
        store.values.why(known.value, known.why, &mut self.reasons)
    }

    pub fn assign(
        &mut self,
        store: &mut Store,
        function: FunctionId,
        variable: Variable,
        known: Option<Known>,
    ) {
        let datum = Datum::Variable(function, variable);
        let kept = known.filter(|known| self.follows(datum) || store.is_always_kept(known.value));
        store.set(variable, kept.map(|known| Known { why: self.reasons.with(known.why, datum), ..known }));
    }

    pub fn assume(&mut self, store: &mut Store, known: Option<Known>, fact: &Fact) -> Stepped<()> {
        let Some(known) = known else { return Ok(()) };
        let assumed = store.values.assume(known.value, fact, known.why, &mut self.reasons);
        assumed.map_err(|_| self.all_reasons(store, known))
    }

    /// Whether an operand is the address of an object of the group that is asked about.
    pub fn is_member(&self, store: &Store, operand: Operand) -> bool {
        match operand {
            Operand::Variable(variable) => store.members.contains(&variable),
            Operand::Global { place, .. } => self.question.group == Group::At(place),
            Operand::Integer(0) => false,
            _ => self.question.group == Group::Elsewhere,
        }
    }

    pub fn note_member(
        &self,
        store: &mut Store,
        function: FunctionId,
        result: Variable,
        is_member: impl FnOnce(&Store) -> bool,
    ) {
        if self.question.has_places() && self.question.subject.objects.is_carrier(function, result) {
            let is_member = is_member(store);
            store.set_member(result, is_member);
        }
    }

    pub fn step(&mut self, store: &mut Store, site: Site, way: usize) -> Stepped {
        let (function, instruction) = (site.function, self.question.program().instruction(site));
        match *instruction {
            Instruction::Call(ref call) => return self.call(store, site, call, way),
            Instruction::Return(value) => return Ok(self.give_back(store, site, value)),
            Instruction::Jump(ref targets) => return Ok(Next::At(targets[way])),
            Instruction::Branch { condition, targets } => {
                self.choose(store, function, condition, way)?;
                return Ok(Next::At(targets[way]));
            }
            Instruction::Switch { value, ref cases, ref targets } => {
                let fact = cases
                    .get(way)
                    .map_or_else(|| Fact::none_of(cases.iter().copied()), |&case| Fact::exactly(case));
                let value = self.peek(store, function, value);
                // A fact holds only so many excluded numbers, so a known value is compared with the cases themselves.
                if let (Some(known @ Known { value: Value::Integer(number), .. }), None) =
                    (value, cases.get(way))
                    && cases.contains(&number)
                {
                    return Err(known.why);
                }
                self.assume(store, value, &fact)?;
                return Ok(Next::At(targets[way]));
            }
            Instruction::Select { condition, .. } => self.choose(store, function, condition, way)?,
            Instruction::Store { access, value } => self.store(store, function, access, value),
            Instruction::Overwrite { target, source } => self.overwrite(store, function, target, source),
            Instruction::Opaque { ref operands, .. } => {
                for &operand in operands {
                    self.peek(store, function, operand)
                        .into_iter()
                        .for_each(|known| store.escape(known.value));
                }
            }
            _ => {}
        }
        if let Some(result) = instruction.result() {
            self.note_member(store, function, result, |store| self.gives_member(store, instruction, way));
            let known = self.compute(store, function, instruction, way);
            self.assign(store, function, result, known);
        }
        Ok(Next::At(site.position + 1))
    }

    /// The first way of a condition is for true.
    fn choose(
        &mut self,
        store: &mut Store,
        function: FunctionId,
        condition: Operand,
        way: usize,
    ) -> Stepped<()> {
        let condition = self.peek(store, function, condition);
        self.assume(store, condition, &Fact::exactly(if way == 0 { -1 } else { 0 }))
    }

    fn gives_member(&self, store: &Store, instruction: &Instruction, way: usize) -> bool {
        match *instruction {
            Instruction::Copy { value: base, .. }
            | Instruction::Offset { base, place: None, .. }
            | Instruction::Element { base, .. } => self.is_member(store, base),
            Instruction::Select { values, .. } => self.is_member(store, values[way]),
            Instruction::Offset { place: Some(place), .. } | Instruction::Allocate { place, .. } => {
                self.question.group == Group::At(place)
            }
            Instruction::Load { access, .. } => self.question.group == Group::behind(access.place),
            _ => self.question.group == Group::Elsewhere,
        }
    }

    /// The value that an instruction assigns. It is not worked out if nothing would keep it.
    fn compute(
        &mut self,
        store: &mut Store,
        function: FunctionId,
        instruction: &Instruction,
        way: usize,
    ) -> Option<Known> {
        let result = instruction.result()?;
        let is_followed = self.follows(Datum::Variable(function, result));
        let mut is_needed = is_followed;
        instruction.for_operands(|operand| {
            let held =
                if let Operand::Variable(variable) = operand { store.variable(*variable) } else { None };
            is_needed |= held.is_some_and(|known| store.is_always_kept(known.value));
        });
        let mut why = Why::default();
        let mut read = |machine: &mut Self, store: &mut Store, operand: Operand| {
            let known = machine.read(store, function, operand);
            why = machine.reasons.both(why, known.why);
            known.value
        };
        let value = match *instruction {
            Instruction::Allocate { .. } if is_followed || self.question.mode == Mode::Made => {
                store.values.add(Node::Local { has_escaped: false })
            }
            Instruction::Load { access, .. } if is_needed || !store.cells.is_empty() => {
                return self.load(store, function, access, is_followed);
            }
            _ if !is_needed => return None,
            Instruction::Copy { value, .. } => read(self, store, value),
            Instruction::Select { values, .. } => read(self, store, values[way]),
            Instruction::Binary { operator, bits, left, right, .. } => {
                let [left, right] = [left, right].map(|operand| read(self, store, operand));
                // An address that becomes a number can be turned back into one that is not recognised.
                let addresses = [left, right].into_iter().filter(|&value| !store.is_watched(value));
                Vec::from_iter(addresses).into_iter().for_each(|value| store.escape(value));
                store.values.binary(operator, bits, left, right, &mut self.reasons)
            }
            Instruction::Compare { relation, is_negated, left, right, .. } => {
                let [left, right] = [left, right].map(|operand| read(self, store, operand));
                let holds = match relation == Relation::Equal && are_surely_apart(store, left, right) {
                    true => Value::Integer(0),
                    false => store.values.compare(relation, left, right, &mut self.reasons),
                };
                let operator = crate::ir::Operator::Xor;
                if is_negated {
                    store.values.binary(operator, 1, holds, Value::Integer(-1), &mut self.reasons)
                } else {
                    holds
                }
            }
            Instruction::Extend { value, bits, .. } => {
                let value = read(self, store, value);
                store.values.extend(value, bits, &mut self.reasons)
            }
            Instruction::Truncate { value, bits, .. } => {
                let value = read(self, store, value);
                store.values.truncate(value, bits, &mut self.reasons)
            }
            Instruction::Offset { base, bytes, .. } => {
                let base = read(self, store, base);
                store.values.offset(base, bytes, &mut self.reasons)
            }
            Instruction::Element { base, index, size, .. } => {
                let [base, index] = [base, index].map(|operand| read(self, store, operand));
                store.values.element(base, index, size, &mut self.reasons)
            }
            _ => return None,
        };
        Some(Known { value, why })
    }

    fn load(
        &mut self,
        store: &mut Store,
        function: FunctionId,
        access: Access,
        is_followed: bool,
    ) -> Option<Known> {
        if let Operand::Global { id, offset: 0, place } = access.address
            && let Some(number) = self.question.subject.analysis.effects.constant(id)
            && !self.question.program().places[place.index()].is_taken
            && access.bits > 0
            && crate::ir::truncated(number, access.bits) == number
        {
            return Some(Known { value: Value::Integer(number), why: Why::default() });
        }
        let address = self.peek(store, function, access.address)?;
        let cell = store.cell(address.value, access.size).copied().filter(|_| access.bits > 0);
        let why = self.reasons.with(address.why, Datum::Place(access.place));
        match cell {
            Some(Cell { content, .. }) if !access.is_volatile || store.is_always_kept(content.value) => {
                return Some(Known { value: content.value, why: self.reasons.both(why, content.why) });
            }
            Some(cell) => store.cells.retain(|other| *other != cell),
            None => {
                // The read may be of a cell that is known under another address, such as an element with an unknown index.
                let is_vague = access.bits == 0
                    || store.values.split(address.value).0 != store.values.root(address.value);
                if is_vague {
                    Vec::from_iter(store.contents_in(address.value))
                        .into_iter()
                        .for_each(|value| store.escape(value));
                }
            }
        }
        if !is_followed || access.bits == 0 {
            return None;
        }
        let value = store.values.add(Node::Unknown { was_loaded: self.question.mode == Mode::EachAddress });
        let content = Known { value, why };
        if self.follows(Datum::Place(access.place)) {
            let (base, offset) = store.values.split(address.value);
            store.cells.push(Cell { base, offset, size: access.size, place: access.place, content });
        }
        Some(content)
    }

    fn store(&mut self, store: &mut Store, function: FunctionId, access: Access, value: Operand) {
        let is_followed = self.follows(Datum::Place(access.place)) && access.bits > 0;
        if !is_followed && store.variables.is_empty() && store.cells.is_empty() {
            return;
        }
        let (address, value) =
            (self.peek(store, function, access.address), self.peek(store, function, value));
        let write =
            Write { address: address.map(|known| known.value), place: access.place, size: Some(access.size) };
        store.forget(&self.question.program().places, write);
        let Some(value) = value else { return };
        let is_private = address.is_some_and(|address| store.is_private(address.value));
        if !is_private {
            store.escape(value.value);
        }
        let is_kept =
            is_followed || store.is_watched(value.value) || (is_private && store.is_always_kept(value.value));
        if let Some(address) = address.filter(|_| is_kept) {
            let why = self.reasons.both(address.why, value.why);
            let content =
                Known { value: value.value, why: self.reasons.with(why, Datum::Place(access.place)) };
            let (base, offset) = store.values.split(address.value);
            store.cells.push(Cell { base, offset, size: access.size, place: access.place, content });
        }
    }

    fn overwrite(&mut self, store: &mut Store, function: FunctionId, target: Argument, source: Operand) {
        if let Some(source) = self.peek(store, function, source) {
            Vec::from_iter(store.contents_in(source.value)).into_iter().for_each(|value| store.escape(value));
        }
        if let Some(address) = self.peek(store, function, target.value) {
            let write = Write {
                address: Some(address.value),
                place: crate::ir::PlaceId::HANDED_OUT,
                size: Some(u32::MAX),
            };
            let root = store.values.root(address.value);
            // Only cells of the same structure are taken to lie within those bytes.
            let (mut inside, outside) =
                store.cells.iter().partition(|cell| store.values.root(cell.base) == root);
            std::mem::swap(&mut store.cells, &mut inside);
            store.forget(&self.question.program().places, write);
            store.cells.extend::<Vec<Cell>>(outside);
        }
        self.hand_out(store, function, target);
    }

    /// Forgets what outside code may write when it gets this argument.
    pub fn hand_out(&mut self, store: &mut Store, function: FunctionId, argument: Argument) {
        if let Some(place) = argument.place.filter(|_| !store.cells.is_empty()) {
            let address = self.peek(store, function, argument.value).map(|known| known.value);
            if !matches!(address, Some(Value::Integer(_) | Value::Function(_))) {
                store.forget(&self.question.program().places, Write { address, place, size: None });
            }
        }
    }
}

/// A new object that nothing else has got hold of differs from every value that was there before.
fn are_surely_apart(store: &Store, left: Value, right: Value) -> bool {
    let is_other = |value: Value| {
        matches!(store.values.node(value), Some(Node::Unknown { .. })) || matches!(value, Value::Global(_))
    };
    let is_new =
        |value: Value| (store.is_watched(value) && store.watch == Watch::Owned) || store.is_private(value);
    (is_new(left) && is_other(right)) || (is_new(right) && is_other(left))
}
