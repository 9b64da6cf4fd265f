//! Simplifies a function that has just been read.
//!
//! Unoptimised code keeps every local in memory, and reads it into a temporary before each use. Here a local whose
//! address is not taken becomes a variable, and those temporaries go.

use super::{Function, Instruction, Line, Operand, Place, PlaceId, Position, Variable};

/// A temporary is replaced by the variable that it copies only if all its uses are this near.
const NEAR: usize = 48;

pub(crate) fn tidy(function: &mut Function, places: &mut [Place]) {
    make_locals_variables(function);
    let is_removed = replace_temporaries(function);
    remove(function, &is_removed);
    give_each_return_its_line(function);
    find_places(function, places);
    super::loops::mark_waiting_reads(function);
}

fn make_locals_variables(function: &mut Function) {
    // For each local, the width with which it is read and written, as long as nothing else is done with it.
    let mut widths: Vec<Option<Option<u8>>> = vec![None; function.variables as usize];
    for instruction in &function.code {
        if let Instruction::Allocate { result, .. } = instruction {
            widths[*result as usize] = Some(None);
        }
    }
    for instruction in &function.code {
        let mut give_up = |operand: &Operand| {
            if let Operand::Variable(variable) = operand {
                widths[*variable as usize] = None;
            }
        };
        let access = match instruction {
            Instruction::Load { access, .. } => access,
            Instruction::Store { access, value } => {
                give_up(value);
                access
            }
            other => {
                other.for_operands(give_up);
                continue;
            }
        };
        if let Operand::Variable(local) = access.address {
            let width = &mut widths[local as usize];
            let fits = width.is_some_and(|known| known.is_none_or(|bits| bits == access.bits));
            *width = (fits && !access.is_volatile).then_some(Some(access.bits));
        }
    }
    let as_variable = |address: Operand| match address {
        Operand::Variable(local) if widths[local as usize].is_some() => Some(local),
        _ => None,
    };
    for instruction in &mut function.code {
        *instruction = match *instruction {
            Instruction::Allocate { result, .. } if widths[result as usize].is_some() => {
                Instruction::Opaque { result: None, operands: Box::default() }
            }
            Instruction::Load { result, access } if let Some(local) = as_variable(access.address) => {
                Instruction::Copy { result, value: Operand::Variable(local) }
            }
            Instruction::Store { access, value } if let Some(result) = as_variable(access.address) => {
                Instruction::Copy { result, value }
            }
            _ => continue,
        };
    }
}

/// Gives the instructions that are no longer needed.
fn replace_temporaries(function: &mut Function) -> Vec<bool> {
    let mut reads = vec![0u32; function.variables as usize];
    let mut writes = reads.clone();
    for instruction in &function.code {
        instruction.result().into_iter().for_each(|result| writes[result as usize] += 1);
        instruction.for_operands(|operand| {
            if let Operand::Variable(variable) = operand {
                reads[*variable as usize] += 1;
            }
        });
    }
    // A variable of the source keeps its name, which a report may need.
    function.names.iter().for_each(|&(variable, _)| writes[variable as usize] += 1);
    let code = &mut function.code;
    let mut is_removed = vec![false; code.len()];
    for position in 0..code.len() {
        let (result, original) = match code[position] {
            Instruction::Copy { result, value: Operand::Variable(original) }
                if writes[result as usize] == 1 =>
            {
                (result, original)
            }
            Instruction::Opaque { result: None, ref operands } if operands.is_empty() => {
                is_removed[position] = true;
                continue;
            }
            _ => continue,
        };
        for later in code[position + 1..].iter_mut().take(NEAR) {
            later.for_operands_mut(|operand| {
                if *operand == Operand::Variable(result) {
                    *operand = Operand::Variable(original);
                    reads[result as usize] -= 1;
                    reads[original as usize] += 1;
                }
            });
            if reads[result as usize] == 0 || later.result() == Some(original) || later.targets().is_some() {
                break;
            }
        }
        is_removed[position] = reads[result as usize] == 0;
    }
    is_removed
}

fn remove(function: &mut Function, is_removed: &[bool]) {
    let kept_before = is_removed.iter().scan(0, |kept: &mut Position, &is_removed| {
        Some(std::mem::replace(kept, *kept + Position::from(!is_removed)))
    });
    let new_positions = Vec::from_iter(kept_before);
    let mut flags = is_removed.iter();
    function.code.retain(|_| flags.next() == Some(&false));
    function.code.shrink_to_fit();
    let targets = function.code.iter_mut().flat_map(Instruction::targets_mut);
    function.lines.retain(|&(position, _)| !is_removed[position as usize]);
    for position in targets.chain(function.lines.iter_mut().map(|line| &mut line.0)) {
        *position = new_positions[*position as usize];
    }
}

/// Unoptimised code has one `ret` for each function, and each `return` of the source is a jump to it. Those jumps become
/// returns themselves, so that a finding can name the right one.
fn give_each_return_its_line(function: &mut Function) {
    for position in 0..function.code.len() {
        if let Instruction::Jump(targets) = &function.code[position]
            && let [target] = targets[..]
            && let Instruction::Return(value) = function.code[target as usize]
            && function.line(position as Position).is_some_and(|Line { number, .. }| *number > 0)
        {
            function.code[position] = Instruction::Return(value);
        }
    }
}

/// Gives each access and each argument the place that its address was computed as, and notes the places whose address is
/// used in any other way.
fn find_places(function: &mut Function, places: &mut [Place]) {
    let mut place_of: Vec<Option<PlaceId>> = vec![None; function.variables as usize];
    let lookup = |place_of: &[Option<PlaceId>], operand: Operand| match operand {
        Operand::Variable(variable) => place_of[variable as usize],
        Operand::Global { place, .. } => Some(place),
        _ => None,
    };
    for instruction in &function.code {
        let (result, place): (Variable, _) = match *instruction {
            Instruction::Allocate { result, place }
            | Instruction::Offset { result, place: Some(place), .. } => (result, Some(place)),
            Instruction::Offset { result, base, .. } | Instruction::Element { result, base, .. } => {
                (result, lookup(&place_of, base))
            }
            _ => continue,
        };
        place_of[result as usize] = place;
    }
    for instruction in &mut function.code {
        let mut take = |operand: &Operand| {
            lookup(&place_of, *operand).into_iter().for_each(|place| places[place.index()].is_taken = true);
        };
        match &*instruction {
            Instruction::Offset { .. } | Instruction::Element { .. } | Instruction::Compare { .. } => {}
            Instruction::Load { .. } | Instruction::Overwrite { .. } => {}
            Instruction::Store { value, .. } => take(value),
            other => other.for_operands(take),
        }
        let arguments = match instruction {
            Instruction::Load { access, .. } | Instruction::Store { access, .. } => {
                access.place = lookup(&place_of, access.address).unwrap_or(access.place);
                continue;
            }
            Instruction::Overwrite { target, .. } => std::slice::from_mut(target),
            Instruction::Call(call) => &mut call.arguments,
            _ => continue,
        };
        for argument in arguments.iter_mut().filter(|argument| argument.place.is_some()) {
            argument.place = lookup(&place_of, argument.value).or(argument.place);
        }
    }
}
