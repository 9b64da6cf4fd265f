//! Finds the reads that a loop waits on.
//!
//! In `while (!done) wait();` another thread sets `done`. If the read always gave the same value, the loop could never
//! end, and nothing after it would be checked. So in a loop that makes a call, each read that decides whether the loop
//! ends counts as volatile.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use rustc_hash::FxHashMap;

use super::{Function, Instruction, Operand, Position, Variable};

/// The jumps that lead back to an instruction on the way to them, grouped by that instruction.
pub(crate) fn back_edges(function: &Function) -> FxHashMap<Position, Vec<Position>> {
    let mut edges: FxHashMap<Position, Vec<Position>> = FxHashMap::default();
    let mut is_seen = FixedBitSet::with_capacity(function.code.len());
    let mut is_on_path = is_seen.clone();
    let mut path = vec![(0, function.successors(0))];
    is_seen.insert(0);
    is_on_path.insert(0);
    while let Some((from, successors)) = path.last_mut() {
        match successors.next() {
            Some(to) if is_on_path[to as usize] => edges.entry(to).or_default().push(*from),
            Some(to) if !is_seen.put(to as usize) => {
                is_on_path.insert(to as usize);
                path.push((to, function.successors(to)));
            }
            Some(_) => {}
            None => {
                is_on_path.remove(*from as usize);
                path.pop();
            }
        }
    }
    edges
}

pub(crate) fn mark_waiting_reads(function: &mut Function) {
    let loops = back_edges(function);
    if loops.is_empty() || function.calls().next().is_none() {
        return;
    }
    let size = function.code.len();
    let edges =
        (0..size as Position).flat_map(|from| function.successors(from).map(move |to| (to as usize, from)));
    let predecessors = Rows::grouped(size, Vec::from_iter(edges).iter().copied());
    let assigned = function
        .code
        .iter()
        .zip(0..)
        .filter_map(|(step, position)| Some((step.result()? as usize, position)));
    let writers: Rows<Position> =
        Rows::grouped(function.variables as usize, Vec::from_iter(assigned).iter().copied());
    let is_named: FixedBitSet = function.names.iter().map(|&(variable, _)| variable as usize).collect();

    let mut waiting_reads = Vec::new();
    for (start, mut pending) in loops {
        let mut inside = FixedBitSet::with_capacity(size);
        inside.insert(start as usize);
        while let Some(position) = pending.pop() {
            if !inside.put(position as usize) {
                pending.extend(&predecessors[position as usize]);
            }
        }
        if !inside.ones().any(|position| matches!(function.code[position], Instruction::Call(_))) {
            continue;
        }

        // Go backwards from each condition that can end the loop, through the computations inside it, to the reads.
        let mut wanted: Vec<Variable> = Vec::new();
        let want = |position: usize, wanted: &mut Vec<Variable>| {
            function.code[position].for_operands(|operand| {
                if let Operand::Variable(variable) = *operand {
                    wanted.push(variable);
                }
            });
        };
        for position in inside.ones() {
            if function.successors(position as Position).any(|next| !inside[next as usize]) {
                want(position, &mut wanted);
            }
        }
        let mut is_seen = FixedBitSet::with_capacity(function.variables as usize);
        while let Some(variable) = wanted.pop() {
            let own = &writers[variable as usize];
            for &writer in
                own.iter().filter(|&&writer| inside[writer as usize] && !is_seen[variable as usize])
            {
                match function.code[writer as usize] {
                    Instruction::Load { .. } => waiting_reads.push(writer),
                    Instruction::Call(_) | Instruction::Offset { .. } | Instruction::Element { .. } => {}
                    // In `while (!a || !b)` the first test only chooses what is assigned to the condition.
                    Instruction::Copy { value: Operand::Integer(_), .. } if !is_named[variable as usize] => {
                        if matches!(function.code[writer as usize + 1], Instruction::Branch { .. }) {
                            want(writer as usize + 1, &mut wanted);
                        }
                    }
                    _ => want(writer as usize, &mut wanted),
                }
            }
            is_seen.insert(variable as usize);
        }
    }
    for position in waiting_reads {
        if let Instruction::Load { access, .. } = &mut function.code[position as usize] {
            access.is_volatile = true;
        }
    }
}
