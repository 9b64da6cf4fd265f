//! What stands for a call that the search does not enter: the places that it may write, and whether it can return.

use fixedbitset::FixedBitSet;
use pds_core::internal::Components;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::Analysis;
use crate::ir::loops::back_edges;
use crate::ir::{FunctionId, GlobalId, Instruction, Operand, PlaceId, Position, Site};

/// A function of up to this many instructions, and without a loop, is always entered. Such helpers often compute the
/// conditions that matter.
const SMALL_FUNCTION: usize = 40;

#[derive(Default)]
pub(crate) struct Effects {
    /// The functions of one cycle of calls share a set of places.
    cycle_of: Vec<u32>,
    writes: Vec<Writes>,
    can_return: FixedBitSet,
    is_small: FixedBitSet,
    /// The value of each global that nothing can write.
    constants: FxHashMap<GlobalId, i64>,
}

/// The places that a function may write, with all that it calls.
#[derive(Clone, Default)]
pub(crate) struct Writes {
    pub places: FixedBitSet,
    /// Whether a plain pointer may lead to one of them.
    pub has_taken_place: bool,
}

impl Effects {
    pub(super) fn new(analysis: &Analysis<'_>, budget: &Budget) -> Result<Self, Exhausted> {
        let program = analysis.program;
        let callees =
            |function: usize| analysis.callees(FunctionId(function as u32)).map(|callee| callee.0 as usize);
        let cycles = Components::new(program.functions.len(), callees, budget)?;
        let with_offsets = program.places.iter().zip(0..).filter(|&(_, id)| !PlaceId(id).is_plain());
        let by_offset: FxHashMap<i64, PlaceId> =
            with_offsets.filter_map(|(place, id)| Some((place.offset?, PlaceId(id)))).collect();

        let mut effects = Self {
            cycle_of: (0..program.functions.len()).map(|function| cycles.of(function) as u32).collect(),
            can_return: FixedBitSet::with_capacity(program.functions.len()),
            ..Self::default()
        };
        let mut written_globals = FixedBitSet::with_capacity(program.globals.len());
        for cycle in 0..cycles.count() {
            let mut writes = Writes::default();
            for function in cycles.members(cycle).map(|function| FunctionId(function as u32)) {
                let code = &program.function(function).code;
                budget.spend(4 * code.len())?;
                for (instruction, position) in code.iter().zip(0..) {
                    note_globals(instruction, &mut written_globals);
                    own_writes(analysis, Site { function, position }, |place, size| {
                        // Optimised code may write several fields at once.
                        let offset = program.places[place.index()].offset.filter(|_| !by_offset.is_empty());
                        let covered = offset
                            .into_iter()
                            .flat_map(|first| first..first.saturating_add(size.min(64).into()));
                        for place in
                            covered.filter_map(|offset| by_offset.get(&offset).copied()).chain([place])
                        {
                            writes.places.grow_and_insert(place.index());
                            writes.has_taken_place |= program.places[place.index()].is_taken;
                        }
                    });
                }
                for callee in analysis
                    .callees(function)
                    .filter_map(|callee| effects.writes.get(cycles.of(callee.0 as usize)))
                {
                    budget.spend(callee.places.as_slice().len())?;
                    writes.places.union_with(&callee.places);
                    writes.has_taken_place |= callee.has_taken_place;
                }
                if (1..=SMALL_FUNCTION).contains(&code.len())
                    && back_edges(program.function(function)).is_empty()
                {
                    effects.is_small.grow_and_insert(function.0 as usize);
                }
            }
            effects.writes.push(writes);
            // Whether the functions of a cycle can return is the least solution, so it is sought until nothing changes.
            let members = Vec::from_iter(cycles.members(cycle));
            let mut has_changed = true;
            while std::mem::take(&mut has_changed) {
                for &function in &members {
                    if !effects.can_return[function]
                        && effects.reaches_return(analysis, FunctionId(function as u32), budget)?
                    {
                        effects.can_return.insert(function);
                        has_changed = true;
                    }
                }
            }
        }

        let stays =
            |&(global, id): &(&crate::ir::Global, u32)| global.is_constant || !written_globals[id as usize];
        let constants = program.globals.iter().zip(0..).filter(stays);
        effects.constants =
            constants.filter_map(|(global, id)| Some((GlobalId(id), global.private_value?))).collect();
        Ok(effects)
    }

    fn reaches_return(
        &self,
        analysis: &Analysis<'_>,
        id: FunctionId,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let function = analysis.program.function(id);
        let mut is_seen = FixedBitSet::with_capacity(function.code.len());
        let mut pending: Vec<Position> = function.is_defined().then_some(0).into_iter().collect();
        while let Some(position) = pending.pop() {
            budget.spend(2)?;
            let goes_on = match &function.code[position as usize] {
                Instruction::Return(_) => return Ok(true),
                Instruction::Call(call) => {
                    let targets = analysis.targets(Site { function: id, position }, call);
                    targets.is_empty() || targets.iter().any(|&callee| self.can_return(callee))
                }
                _ => true,
            };
            pending
                .extend(function.successors(position).filter(|&next| goes_on && !is_seen.put(next as usize)));
        }
        Ok(!function.is_defined())
    }

    pub fn writes(&self, function: FunctionId) -> &Writes {
        &self.writes[self.cycle_of[function.0 as usize] as usize]
    }

    pub fn can_return(&self, function: FunctionId) -> bool {
        self.can_return[function.0 as usize]
    }

    pub fn is_small(&self, function: FunctionId) -> bool {
        self.is_small.contains(function.0 as usize)
    }

    pub fn constant(&self, global: GlobalId) -> Option<i64> {
        self.constants.get(&global).copied()
    }
}

/// A global counts as written if its address is used for anything but a read.
fn note_globals(instruction: &Instruction, written: &mut FixedBitSet) {
    if !matches!(instruction, Instruction::Load { .. }) {
        instruction.for_operands(|operand| {
            if let Operand::Global { id, .. } = operand {
                written.insert(id.0 as usize);
            }
        });
    }
}

/// The places that one instruction writes, each with the number of bytes. Outside code may write whatever it is handed.
fn own_writes(analysis: &Analysis<'_>, site: Site, mut write: impl FnMut(PlaceId, u32)) {
    match analysis.program.instruction(site) {
        Instruction::Store { access, .. } => write(access.place, access.size),
        Instruction::Overwrite { target, .. } => target.place.into_iter().for_each(|place| write(place, 1)),
        Instruction::Call(call) => {
            let targets = analysis.targets(site, call);
            if targets.is_empty()
                || targets.iter().any(|&callee| !analysis.program.function(callee).is_defined())
            {
                call.arguments.iter().filter_map(|argument| argument.place).for_each(|place| write(place, 1));
            }
        }
        _ => {}
    }
}
