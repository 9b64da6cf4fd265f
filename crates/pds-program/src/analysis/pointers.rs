//! Which functions a call through a pointer can reach.
//!
//! The address of a function flows through variables, arguments, results and places. All fields of one name count as one
//! place. Going by type alone would let each callback "call" every thread, since all of those take one pointer.

use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{Access, Call, FunctionId, GlobalId, Instruction, Operand, PlaceId, Program, Site, Variable};

/// Something that can hold the address of a function.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Holder {
    Variable(FunctionId, Variable),
    Result(FunctionId),
    Place(PlaceId),
    /// One entry of a table of functions, named by a constant index. It does not mix with the other entries.
    Entry(GlobalId, u64),
}

#[derive(Default)]
struct Flow {
    edges: FxHashMap<Holder, Vec<Holder>>,
    held: FxHashMap<Holder, Vec<FunctionId>>,
    known: FxHashSet<(Holder, FunctionId)>,
    pending: Vec<(Holder, FunctionId)>,
}

impl Flow {
    fn assign(&mut self, function: FunctionId, value: Operand, to: Holder) {
        match value {
            Operand::Function(address) => self.pending.push((to, address)),
            Operand::Variable(variable) => self.connect(Holder::Variable(function, variable), to),
            _ => {}
        }
    }

    fn connect(&mut self, from: Holder, to: Holder) {
        self.edges.entry(from).or_default().push(to);
        self.pending.extend(self.held.get(&from).into_iter().flatten().map(|&address| (to, address)));
    }

    fn call(&mut self, caller: FunctionId, call: &Call, callee: FunctionId, program: &Program) {
        let parameters = 0..program.function(callee).parameters;
        for (argument, parameter) in
            call.arguments.iter().zip(parameters).filter(|(argument, _)| argument.place.is_some())
        {
            self.assign(caller, argument.value, Holder::Variable(callee, parameter));
        }
        if let Some(result) = call.result.filter(|_| program.function(callee).is_defined()) {
            self.connect(Holder::Result(callee), Holder::Variable(caller, result));
        }
    }
}

type Targets = FxHashMap<Site, Vec<FunctionId>>;

/// The targets of each call through a pointer, and for each function whether its address is taken.
pub(super) fn targets(program: &Program, budget: &Budget) -> Result<(Targets, Vec<bool>), Exhausted> {
    let mut flow = Flow::default();
    let mut is_taken = vec![false; program.functions.len()];
    let mut calls_through: FxHashMap<Holder, Vec<(Site, &Call)>> = FxHashMap::default();
    for &(place, function) in &program.stored_functions {
        flow.pending.push((Holder::Place(place), function));
        is_taken[function.0 as usize] = true;
    }
    flow.pending.extend(
        program.tables.iter().map(|(&(table, offset), &function)| (Holder::Entry(table, offset), function)),
    );
    let entry = |access: Access| match access.address {
        Operand::Global { id, offset, .. } if program.tables.contains_key(&(id, offset as u64)) => {
            Some(Holder::Entry(id, offset as u64))
        }
        _ => None,
    };
    for function in program.function_ids() {
        budget.spend(8 * program.function(function).code.len())?;
        let own = |variable: Variable| Holder::Variable(function, variable);
        for (instruction, position) in program.function(function).code.iter().zip(0..) {
            let mut take = |operand: &Operand| {
                if let Operand::Function(address) = operand {
                    is_taken[address.0 as usize] = true;
                }
            };
            match instruction {
                Instruction::Call(call) => call.arguments.iter().for_each(|argument| take(&argument.value)),
                other => other.for_operands(take),
            }
            // A plain pointer may lead anywhere, so what is stored through one is not followed.
            match *instruction {
                Instruction::Copy { result, value } => flow.assign(function, value, own(result)),
                Instruction::Select { result, values, .. } => {
                    values.into_iter().for_each(|value| flow.assign(function, value, own(result)));
                }
                Instruction::Load { result, access } if access.bits >= 32 && !access.place.is_plain() => {
                    flow.connect(entry(access).unwrap_or(Holder::Place(access.place)), own(result));
                }
                Instruction::Store { access, value } if access.bits >= 32 && !access.place.is_plain() => {
                    entry(access)
                        .into_iter()
                        .chain([Holder::Place(access.place)])
                        .for_each(|to| flow.assign(function, value, to));
                }
                Instruction::Return(value) => flow.assign(function, value, Holder::Result(function)),
                Instruction::Call(ref call) => match call.callee {
                    Operand::Function(callee) => flow.call(function, call, callee, program),
                    Operand::Variable(pointer) => {
                        calls_through
                            .entry(own(pointer))
                            .or_default()
                            .push((Site { function, position }, call));
                    }
                    _ => {}
                },
                _ => {}
            }
        }
    }

    let mut targets = Targets::default();
    while let Some(found @ (holder, address)) = flow.pending.pop() {
        budget.spend(8)?;
        if !flow.known.insert(found) {
            continue;
        }
        flow.held.entry(holder).or_default().push(address);
        flow.pending.extend(flow.edges.get(&holder).into_iter().flatten().map(|&next| (next, address)));
        for &(site, call) in calls_through.get(&holder).into_iter().flatten() {
            if program.function(address).parameters as usize <= call.arguments.len() {
                targets.entry(site).or_default().push(address);
                flow.call(site.function, call, address, program);
            }
        }
    }
    targets.values_mut().for_each(|functions| functions.sort_unstable());
    Ok((targets, is_taken))
}
