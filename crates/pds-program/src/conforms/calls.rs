//! The steps that call and return: those of the protocol, those that are entered, and those that are skipped.

use super::machine::{Machine, Next, Stepped, Violation};
use super::question::Mode;
use crate::analysis::objects::{Group, Origin};
use crate::data::compact::Parts;
use crate::data::fact::Fact;
use crate::data::reasons::{Datum, Why};
use crate::data::store::{Known, Object, RESULT, Store, Watch};
use crate::data::values::{Node, Value};
use crate::ir::{Call, FunctionId, Operand, Site, Variable};
use crate::protocol::{Operation, Role, State, Test};

/// Outside code whose name holds one of these is taken to dispose of an object that it is given.
const DISPOSING: [&str; 5] = ["close", "free", "destroy", "release", "dopen"];

/// One way in which a call goes on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Way {
    /// The callee is not entered. With no callee, it is code outside the program.
    Skip(Option<FunctionId>),
    Enter(FunctionId),
    /// A call of the protocol on some other object.
    Aside(FunctionId),
    /// A call of the protocol that takes the line with this index.
    Line(FunctionId, usize),
    /// A call of the protocol for which it has no line.
    Wrong(FunctionId),
}

impl Way {
    pub fn callee(self) -> Option<FunctionId> {
        match self {
            Self::Skip(callee) => callee,
            Self::Enter(callee) | Self::Aside(callee) | Self::Line(callee, _) | Self::Wrong(callee) => {
                Some(callee)
            }
        }
    }
}

fn fact_of(test: Option<Test>) -> Fact {
    match test {
        Some(Test::Between(low, high)) => Fact::between(low, high).unwrap_or(Fact::ANY),
        Some(Test::Not(number)) => Fact::not(number),
        None => Fact::ANY,
    }
}

/// The object that a call of the protocol is about.
#[derive(Clone, Copy)]
enum Target {
    /// The one whose state the store holds.
    Only,
    /// The one at this index of the store's objects.
    Listed(usize),
}

impl<'a> Machine<'a> {
    pub fn call_ways(&self, site: Site, call: &'a Call) -> impl Iterator<Item = Way> + use<'a> {
        let question = self.question;
        let targets = question.subject.analysis.targets(site, call);
        let of_target = move |&callee: &FunctionId| {
            let operation = question.subject.operation(callee);
            let lines = (0..operation.map_or(0, |operation| operation.lines.len()))
                .map(move |line| Way::Line(callee, line));
            let others = match operation {
                Some(_) => [Some(Way::Aside(callee)), Some(Way::Wrong(callee))],
                None if question.always_enters(callee) => [Some(Way::Enter(callee)), None],
                None => {
                    [Some(Way::Skip(Some(callee))), question.may_enter(callee).then_some(Way::Enter(callee))]
                }
            };
            others.into_iter().flatten().chain(lines)
        };
        targets.iter().flat_map(of_target).chain(targets.is_empty().then_some(Way::Skip(None)))
    }

    pub fn call(&mut self, store: &mut Store, site: Site, call: &'a Call, way: usize) -> Stepped {
        let way = self.call_ways(site, call).nth(way).expect("the ways of a call do not depend on the store");
        let pointer = self.peek(store, site.function, call.callee);
        match (pointer, way.callee()) {
            (Some(Known { value: Value::Function(known), why }), Some(callee)) if known != callee => {
                // If the known function is none of the targets, then those are incomplete, and none is ruled out.
                if self.question.subject.analysis.targets(site, call).contains(&known) {
                    return Err(why);
                }
            }
            _ => self.assume(store, pointer, &Fact::not(0))?,
        }
        match way {
            Way::Skip(Some(callee)) if self.needs_entering(store, site, call, callee) => {
                Err(self.arguments_why(store, site, call))
            }
            Way::Skip(callee) => Ok(self.skip(store, site, call, callee)),
            Way::Enter(callee) => {
                let is_needed = self.is_replay() || self.question.always_enters(callee);
                match is_needed || self.needs_entering(store, site, call, callee) {
                    true => Ok(Next::Enter(callee)),
                    false => Err(Why::default()),
                }
            }
            Way::Aside(callee) | Way::Line(callee, _) | Way::Wrong(callee) => {
                let operation =
                    self.question.subject.operation(callee).expect("only an operation has such ways");
                self.operate(store, site, call, operation, way)
            }
        }
    }

    fn arguments_why(&mut self, store: &mut Store, site: Site, call: &Call) -> Why {
        let all =
            call.arguments.iter().filter_map(|argument| self.peek(store, site.function, argument.value));
        let own = Vec::from_iter(all)
            .into_iter()
            .fold(Why::default(), |why, known| self.reasons.both(why, known.why));
        let holders = store.cells.iter().filter(|cell| store.is_watched(cell.content.value));
        holders.fold(own, |why, cell| self.reasons.both(why, cell.content.why))
    }

    /// Whether a function that is not always entered can do something to the object on this call.
    fn needs_entering(&mut self, store: &mut Store, site: Site, call: &Call, callee: FunctionId) -> bool {
        let objects = &self.question.subject.objects;
        match (self.question.mode, store.watch) {
            _ if !self.question.may_enter(callee) => false,
            (Mode::Made, Watch::NotYet) => objects.has_origin(callee, Origin::Group(Group::Elsewhere)),
            (Mode::Made, Watch::InCaller) => false,
            (Mode::Made, _) => {
                store.has_watched() && self.parts(store, site, call, callee).callee.has_watched()
            }
            _ if self.question.is_balanced(callee) && !self.is_at_start(store) => true,
            _ => objects.parameters(callee).any(|index| self.passes_member(store, call, index)),
        }
    }

    fn is_at_start(&self, store: &Store) -> bool {
        let start = self.question.subject.protocol.start;
        store.state == start && store.objects.iter().all(|object| object.state == start)
    }

    fn passes_member(&self, store: &Store, call: &Call, parameter: Variable) -> bool {
        call.arguments.get(parameter as usize).is_some_and(|argument| self.is_member(store, argument.value))
    }

    fn skip(&mut self, store: &mut Store, site: Site, call: &Call, callee: Option<FunctionId>) -> Next {
        let analysis = self.question.subject.analysis;
        let defined = callee.filter(|&callee| analysis.program.function(callee).is_defined());
        if let Some(callee) = defined {
            if !analysis.effects.can_return(callee) {
                return Next::Stop;
            }
            store.forget_writes_of(analysis, callee);
        }
        let name = callee.map(|callee| analysis.program.function(callee).name.as_str());
        for &argument in &call.arguments {
            let Operand::Variable(variable) = argument.value else {
                defined.is_none().then(|| self.hand_out(store, site.function, argument));
                continue;
            };
            let value = store
                .variable(variable)
                .map(|known| known.value)
                .filter(|&value| store.is_always_kept(value));
            match value {
                Some(value) if store.is_watched(value) => {
                    if name.is_none_or(|name| DISPOSING.iter().any(|word| name.to_lowercase().contains(word)))
                    {
                        store.escape(value);
                    }
                }
                None if defined.is_some() => {}
                _ => self.hand_out(store, site.function, argument),
            }
        }
        self.set_result(store, site, call, callee, None);
        Next::At(site.position + 1)
    }

    fn set_result(
        &mut self,
        store: &mut Store,
        site: Site,
        call: &Call,
        callee: Option<FunctionId>,
        known: Option<Known>,
    ) {
        let Some(result) = call.result else { return };
        self.note_member(store, site.function, result, |store| {
            let is_ours = |origin: &Origin| match *origin {
                Origin::Group(group) => group == self.question.group,
                Origin::Parameter(index) => self.passes_member(store, call, index),
            };
            let origins = callee.and_then(|callee| self.question.subject.objects.result(callee));
            origins.map_or(self.question.group == Group::Elsewhere, |origins| origins.iter().any(is_ours))
        });
        self.assign(store, site.function, result, known);
    }

    fn operate(
        &mut self,
        store: &mut Store,
        site: Site,
        call: &Call,
        operation: &Operation,
        way: Way,
    ) -> Stepped {
        let target = self.target(store, site, call, operation);
        let state = target.map(|target| {
            if let Target::Listed(index) = target { store.objects[index].state } else { store.state }
        });
        let allows = |state: State| self.question.allows(operation, state);
        let (node, test) = match (way, target.zip(state)) {
            (Way::Aside(_), Some(_)) if operation.role != Role::Result => return Err(self.objects_why),
            (Way::Aside(_), _) if operation.role == Role::Result => {
                (Node::Unknown { was_loaded: false }, None)
            }
            (Way::Aside(_), _) => {
                // This call may be about the watched object after all, under an address that was lost.
                let may_move_it =
                    operation.lines.iter().any(|line| line.from == store.state && line.to != line.from);
                if store.watch == Watch::HandedOver && may_move_it && !self.is_replay() {
                    return Ok(Next::Stop);
                }
                let first = operation.lines[0].test;
                (
                    Node::Unknown { was_loaded: false },
                    first.filter(|_| operation.lines.iter().all(|line| line.test == first)),
                )
            }
            (Way::Wrong(_), Some((_, state))) if !allows(state) => {
                return Ok(Next::Violation(Violation { site, state, after: store.blame }));
            }
            (Way::Line(_, index), Some((target, state)))
                if operation.lines[index].from == state && allows(state) =>
            {
                let line = operation.lines[index];
                store.blame = store.blame.filter(|_| line.to == state);
                match target {
                    Target::Only => store.state = line.to,
                    Target::Listed(index) => store.objects[index].state = line.to,
                }
                if operation.role == Role::Result {
                    store.watch = Watch::Owned;
                }
                (
                    if operation.role == Role::Result {
                        Node::Watched
                    } else {
                        Node::Unknown { was_loaded: false }
                    },
                    line.test,
                )
            }
            _ => return Err(self.objects_why),
        };
        // A function of the protocol may write through its other arguments, as `read` does.
        for (index, &argument) in call.arguments.iter().enumerate() {
            if operation.role != Role::Argument(index) {
                self.hand_out(store, site.function, argument);
            }
        }
        let result = Known { value: store.values.add(node), why: Why::default() };
        self.assume(store, Some(result), &fact_of(test))?;
        self.set_result(store, site, call, way.callee(), Some(result));
        Ok(Next::At(site.position + 1))
    }

    /// It is `None` if the call is about an object that this question is not.
    fn target(
        &mut self,
        store: &mut Store,
        site: Site,
        call: &Call,
        operation: &Operation,
    ) -> Option<Target> {
        let argument = match operation.role {
            Role::Nowhere => return Some(Target::Only),
            Role::Result => return (store.watch == Watch::NotYet).then_some(Target::Only),
            Role::Argument(index) => call.arguments.get(index)?.value,
        };
        if self.question.mode != Mode::Made && !self.is_member(store, argument) {
            return None;
        } else if self.question.mode == Mode::OneState {
            return Some(Target::Only);
        }
        let address = self.read(store, site.function, argument);
        self.objects_why = self.reasons.both(self.objects_why, address.why);
        if self.question.mode == Mode::Made {
            return store.is_watched(address.value).then_some(Target::Only);
        }

        let (base, offset) = store.values.split(address.value);
        if let Some(index) =
            store.objects.iter().position(|object| (object.base, object.offset) == (base, offset))
        {
            return Some(Target::Listed(index));
        }
        // An address that is read from memory twice need not be recognised. If the call is wrong for a new object, and right
        // for one whose address was read from memory too, it is taken to be about that one.
        let was_loaded = |base: Value| {
            matches!(store.values.node(base), Some(Node::Unknown { was_loaded: true } | Node::Element { .. }))
        };
        let fits = |object: &Object| was_loaded(object.base) && self.question.allows(operation, object.state);
        let is_lost = was_loaded(base) && !self.question.allows(operation, self.question.start);
        Some(Target::Listed(match store.objects.iter().rposition(fits).filter(|_| is_lost) {
            Some(index) => {
                (store.objects[index].base, store.objects[index].offset) = (base, offset);
                index
            }
            None => {
                store.objects.push(Object { base, offset, state: self.question.start });
                store.objects.len() - 1
            }
        }))
    }

    /// A state of some object in which the run may not end.
    fn unfinished_state(&self, store: &Store) -> Option<State> {
        let only = (self.question.mode != Mode::EachAddress && store.watch != Watch::HandedOver)
            .then_some(store.state);
        let mut states = store.objects.iter().map(|object| object.state).chain(only);
        states.find(|state| !self.question.ends.contains(state))
    }

    pub fn may_end(&self, store: &Store) -> bool {
        self.unfinished_state(store).is_none()
    }

    pub fn give_back(&mut self, store: &mut Store, site: Site, value: Operand) -> Next {
        let result = self.peek(store, site.function, value);
        store.variables = Vec::from_iter(result.map(|known| (RESULT, known)));
        store.members.clear();
        if store.is_entry {
            result.into_iter().for_each(|known| store.escape(known.value));
        }
        self.compact(store);
        let could_have_finished = match self.question.mode {
            Mode::Made => store.watch == Watch::Owned && !store.has_watched(),
            _ => store.began_at_rest && self.question.can_finish(site.function),
        };
        let unfinished = self.unfinished_state(store);
        if unfinished.is_some() && could_have_finished {
            store.blame.get_or_insert(site);
        }
        store.began_at_rest = false;
        match unfinished {
            _ if !store.is_entry || self.question.mode == Mode::EveryCall => Next::Return,
            Some(state) => {
                Next::Violation(Violation { site: store.blame.unwrap_or(site), state, after: None })
            }
            None => Next::Stop,
        }
    }

    fn parts(&mut self, store: &mut Store, site: Site, call: &Call, callee: FunctionId) -> Parts {
        let mut parameters = Vec::new();
        for (argument, parameter) in
            call.arguments.iter().zip(0..self.question.program().function(callee).parameters)
        {
            let datum = Datum::Variable(callee, parameter);
            let held = if let Operand::Variable(variable) = argument.value {
                store.variable(variable)
            } else {
                None
            };
            if self.follows(datum) || held.is_some_and(|known| store.is_always_kept(known.value)) {
                let known = self.peek(store, site.function, argument.value);
                parameters.extend(
                    known.map(|known| {
                        (parameter, Known { why: self.reasons.with(known.why, datum), ..known })
                    }),
                );
            }
        }
        store.split(&parameters, self.limits())
    }

    /// The store with which a callee begins. `store` stays that of the caller, and is the one to [`Self::come_back`] to.
    pub fn enter(&mut self, store: &mut Store, site: Site, call: &Call, callee: FunctionId) -> Store {
        let mut entered = self.parts(store, site, call, callee).callee;
        if self.question.has_places() {
            let parameters = self.question.subject.objects.parameters(callee);
            entered.members = parameters.filter(|&index| self.passes_member(store, call, index)).collect();
        }
        (entered.began_at_rest, entered.blame) = (self.may_end(store), store.blame);
        if store.watch != Watch::NotYet && !entered.has_watched() {
            (entered.watch, entered.state, entered.blame) = (Watch::InCaller, self.question.start, None);
        }
        if self.is_replay() {
            self.credit_parameters(&mut entered, callee);
        }
        entered
    }

    /// A cell that the callee may write outlasts the call only because the callee was given it. So the parameters that lead to
    /// it are among its reasons.
    fn credit_parameters(&mut self, entered: &mut Store, callee: FunctionId) {
        for index in 0..entered.cells.len() {
            let cell = entered.cells[index];
            let root = entered.values.root(cell.base);
            if matches!(root, Value::Node(_))
                && entered.may_be_written_by(self.question.subject.analysis, callee, &cell)
            {
                let leads_there = |known: &Known| entered.values.root(known.value) == root;
                let parameters = || entered.variables.iter().map(|(_, known)| known);
                let is_direct = parameters().any(leads_there);
                let leading = parameters().filter(|known| {
                    leads_there(known) || (!is_direct && matches!(known.value, Value::Node(_)))
                });
                entered.cells[index].content.why =
                    leading.fold(cell.content.why, |why, known| self.reasons.both(why, known.why));
            }
        }
    }

    /// Goes on in the caller, with what the callee knew when it returned.
    pub fn come_back(
        &mut self,
        store: &mut Store,
        site: Site,
        call: &Call,
        callee: FunctionId,
        exit: &Store,
    ) {
        let parts = self.parts(store, site, call, callee);
        store.keep_waiting(&parts);
        store.forget_writes_of(self.question.subject.analysis, callee);
        let result = store.join(&parts, exit, &mut self.reasons);
        if exit.watch != Watch::InCaller {
            (store.state, store.blame) = (exit.state, exit.blame);
            store.watch = if store.watch == Watch::HandedOver { store.watch } else { exit.watch };
        }
        self.set_result(store, site, call, Some(callee), result);
    }
}
