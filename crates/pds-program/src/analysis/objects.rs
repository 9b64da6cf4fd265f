//! Which objects the calls of a protocol are about, and which functions can reach those calls.
//!
//! In `lock(&q->mutex)` the object is named by its place, which is the field `queue.mutex`. The place is found by going
//! backwards from the argument, through copies, parameters and results. All objects of one place form a *group*.

use std::collections::BTreeSet;

use pds_core::internal::Rows;
use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Analysis;
use crate::ir::{FunctionId, Instruction, Operand, PlaceId, Position, Site, Variable};
use crate::protocol::{Operation, Role};

/// The result of a call is followed back through this many functions.
const DEEPEST_RESULT: usize = 4;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Group {
    /// The objects that stand in this place.
    At(PlaceId),
    /// The objects that a pointer in this place leads to.
    Behind(PlaceId),
    /// Objects with no known place, such as the parameters of an entry. It is also the one group of a protocol whose objects
    /// are made by calls, or that has no object.
    Elsewhere,
}

impl Group {
    pub fn behind(place: PlaceId) -> Self {
        if place.is_plain() { Self::Elsewhere } else { Self::Behind(place) }
    }
}

/// Where the address of an object can come from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Origin {
    Group(Group),
    Parameter(Variable),
}

#[derive(Default)]
pub(crate) struct Objects {
    /// For each function that can reach a call of the protocol, where the objects of those calls come from.
    origins: FxHashMap<FunctionId, BTreeSet<Origin>>,
    /// The groups whose addresses a function takes itself, and does not just leave to its callees.
    named: FxHashSet<(FunctionId, Group)>,
    /// The variables through which the address of an object passes.
    carriers: FxHashSet<(FunctionId, Variable)>,
    /// Where the result of a function comes from, for those whose result is an object.
    results: FxHashMap<FunctionId, BTreeSet<Origin>>,
}

struct Tracer<'a> {
    analysis: &'a Analysis<'a>,
    objects: Objects,
    writers: FxHashMap<FunctionId, Rows<Position>>,
}

impl Objects {
    /// `operation` gives the functions that count as calls of the protocol. `is_named` says which functions the protocol names
    /// at all. Those are single steps, so what they call does not count.
    pub fn new<'o>(
        analysis: &Analysis<'_>,
        operation: impl Fn(FunctionId) -> Option<&'o Operation>,
        is_named: impl Fn(FunctionId) -> bool,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut tracer = Tracer { analysis, objects: Self::default(), writers: FxHashMap::default() };
        let callers =
            |callee: FunctionId| analysis.callers[callee.0 as usize].iter().map(|&caller| FunctionId(caller));
        let called = analysis.program.function_ids().filter(|&function| operation(function).is_some());
        let mut pending: BTreeSet<FunctionId> = called.flat_map(callers).collect();
        while let Some(function) = pending.pop_last() {
            if is_named(function) {
                continue;
            }
            let mut found = BTreeSet::new();
            for (site, call) in analysis.calls(function) {
                for &callee in analysis.targets(site, call) {
                    let own = operation(callee).map(|operation| match operation.role {
                        Role::Argument(index) => Origin::Parameter(index as Variable),
                        Role::Result | Role::Nowhere => Origin::Group(Group::Elsewhere),
                    });
                    if let Some(Origin::Group(group)) = own {
                        tracer.objects.named.insert((function, group));
                    }
                    let inner = Vec::from_iter(tracer.objects.origins(callee).chain(own));
                    budget.spend(4 + 16 * inner.len())?;
                    for origin in inner {
                        match origin {
                            Origin::Group(_) => _ = found.insert(origin),
                            Origin::Parameter(index) => {
                                let argument =
                                    call.arguments.get(index as usize).map(|argument| argument.value);
                                for origin in tracer.trace(function, argument.unwrap_or(Operand::Unknown), 0)
                                {
                                    if let Origin::Group(group) = origin {
                                        tracer.objects.named.insert((function, group));
                                    }
                                    found.insert(origin);
                                }
                            }
                        }
                    }
                }
            }
            if tracer.objects.origins(function).count() < found.len() {
                tracer.objects.origins.insert(function, found);
                pending.extend(callers(function));
            }
        }
        Ok(tracer.objects)
    }

    pub fn origins(&self, function: FunctionId) -> impl Iterator<Item = Origin> {
        self.origins.get(&function).into_iter().flatten().copied()
    }

    pub fn has_origin(&self, function: FunctionId, origin: Origin) -> bool {
        self.origins.get(&function).is_some_and(|origins| origins.contains(&origin))
    }

    pub fn names_group(&self, function: FunctionId, group: Group) -> bool {
        self.named.contains(&(function, group))
    }

    /// The parameters of a function that become objects of the protocol.
    pub fn parameters(&self, function: FunctionId) -> impl Iterator<Item = Variable> {
        let last =
            self.origins.get(&function).into_iter().flat_map(|origins| origins.range(Origin::Parameter(0)..));
        last.filter_map(|origin| if let Origin::Parameter(index) = origin { Some(*index) } else { None })
    }

    /// The groups that a function touches when it is an entry, whose parameters have no known place.
    pub fn groups(&self, function: FunctionId) -> BTreeSet<Group> {
        self.origins(function)
            .map(|origin| if let Origin::Group(group) = origin { group } else { Group::Elsewhere })
            .collect()
    }

    pub fn is_carrier(&self, function: FunctionId, variable: Variable) -> bool {
        self.carriers.contains(&(function, variable))
    }

    /// Where the result of a function comes from. It is `None` for outside code.
    pub fn result(&self, function: FunctionId) -> Option<&BTreeSet<Origin>> {
        self.results.get(&function)
    }
}

impl Tracer<'_> {
    /// The depth counts the results that are being followed, and bounds the recursion.
    fn trace(&mut self, id: FunctionId, start: Operand, depth: usize) -> BTreeSet<Origin> {
        let function = self.analysis.program.function(id);
        let mut found = BTreeSet::new();
        let mut is_seen = FxHashSet::default();
        let mut pending = vec![start];
        while let Some(operand) = pending.pop() {
            let variable = match operand {
                Operand::Variable(variable) if is_seen.insert(variable) => variable,
                Operand::Variable(_) | Operand::Integer(0) => continue,
                Operand::Global { place, .. } => {
                    found.insert(Origin::Group(Group::At(place)));
                    continue;
                }
                _ => {
                    found.insert(Origin::Group(Group::Elsewhere));
                    continue;
                }
            };
            self.objects.carriers.insert((id, variable));
            found.extend((variable < function.parameters).then_some(Origin::Parameter(variable)));
            let writers = self.writers.entry(id).or_insert_with(|| {
                let results = function
                    .code
                    .iter()
                    .zip(0..)
                    .filter_map(|(step, at)| Some((step.result()? as usize, at)));
                Rows::grouped(function.variables as usize, results)
            });
            let positions = writers[variable as usize].to_vec();
            for position in positions {
                match function.code[position as usize] {
                    Instruction::Copy { value: base, .. }
                    | Instruction::Offset { base, place: None, .. }
                    | Instruction::Element { base, .. } => pending.push(base),
                    Instruction::Select { values, .. } => pending.extend(values),
                    Instruction::Offset { place: Some(place), .. } | Instruction::Allocate { place, .. } => {
                        found.insert(Origin::Group(Group::At(place)));
                    }
                    Instruction::Load { access, .. } => {
                        _ = found.insert(Origin::Group(Group::behind(access.place)))
                    }
                    Instruction::Call(ref call) => {
                        let targets = self.analysis.targets(Site { function: id, position }, call);
                        pending.extend(targets.is_empty().then_some(Operand::Unknown));
                        for origin in
                            Vec::from_iter(targets.iter().flat_map(|&callee| self.result(callee, depth)))
                        {
                            match origin {
                                Origin::Group(_) => _ = found.insert(origin),
                                Origin::Parameter(index) => {
                                    pending.extend(
                                        call.arguments.get(index as usize).map(|argument| argument.value),
                                    );
                                }
                            }
                        }
                    }
                    _ => pending.push(Operand::Unknown),
                }
            }
        }
        found
    }

    fn result(&mut self, id: FunctionId, depth: usize) -> BTreeSet<Origin> {
        let function = self.analysis.program.function(id);
        let elsewhere = BTreeSet::from([Origin::Group(Group::Elsewhere)]);
        if let Some(known) = self.objects.results.get(&id) {
            return known.clone();
        }
        // This entry stands while the function is traced, so that recursion comes to an end.
        self.objects.results.insert(id, elsewhere.clone());
        if !function.is_defined() || depth >= DEEPEST_RESULT {
            return elsewhere;
        }
        let mut found = BTreeSet::new();
        for instruction in &function.code {
            if let Instruction::Return(value) = instruction {
                found.extend(self.trace(id, *value, depth + 1));
            }
        }
        self.objects.results.insert(id, found.clone());
        found
    }
}
