//! Which variables may still be read. A store forgets the others, so that runs which differ only in those become one.

use std::sync::OnceLock;

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;

use super::{Function, Operand, Position, Variable};

/// The question is asked about few of the variables, so each is worked out when it is first needed.
#[derive(Debug)]
pub(crate) struct Liveness {
    predecessors: Rows<Position>,
    readers: Rows<Position>,
    /// For each variable, the first position at which it is live, and which of the positions from there on are.
    live: Vec<OnceLock<(Position, FixedBitSet)>>,
}

impl Liveness {
    pub fn new(function: &Function) -> Self {
        let positions = 0..function.code.len() as Position;
        let edges = positions.flat_map(|from| function.successors(from).map(move |to| (to as usize, from)));
        let edges = Vec::from_iter(edges);
        let mut reads = Vec::new();
        for (instruction, position) in function.code.iter().zip(0..) {
            instruction.for_operands(|operand| {
                if let Operand::Variable(variable) = operand {
                    reads.push((*variable as usize, position));
                }
            });
        }
        Self {
            predecessors: Rows::grouped(function.code.len(), edges.iter().copied()),
            readers: Rows::grouped(function.variables as usize, reads.iter().copied()),
            live: (0..function.variables).map(|_| OnceLock::new()).collect(),
        }
    }

    pub fn is_live(&self, function: &Function, variable: Variable, position: Position) -> bool {
        let (first, live) = self.live[variable as usize].get_or_init(|| {
            let mut found = rustc_hash::FxHashSet::default();
            let mut pending = self.readers[variable as usize].to_vec();
            while let Some(position) = pending.pop() {
                if found.insert(position) {
                    let keeps =
                        |before: &&Position| function.code[**before as usize].result() != Some(variable);
                    pending.extend(self.predecessors[position as usize].iter().filter(keeps));
                }
            }
            let first = found.iter().copied().min().unwrap_or(0);
            (first, found.into_iter().map(|position| (position - first) as usize).collect())
        });
        position.checked_sub(*first).is_some_and(|index| live.contains(index as usize))
    }
}
