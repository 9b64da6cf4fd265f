//! Sets of weak steps, as sparse bit sets. Many cells share a set, so each is stored once.

use std::hash::BuildHasher;

use pds_core::internal::{IdTable, Rows};
use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{BLOCK_BITS, ones};
use rustc_hash::FxBuildHasher;

/// A run with at most one action, and the number of the class, the cell or the exit to which it leads.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct WeakStep {
    pub action: Option<ActionId>,
    pub to: u32,
}

/// The row of the silent steps, which sorts after those of all actions.
const SILENT: u32 = u32::MAX;

/// The steps with one action whose targets lie in one block of 64.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
struct Block {
    row: u32,
    number: u32,
    bits: u64,
}

impl Block {
    fn of(step: WeakStep) -> Self {
        let target = step.to as usize;
        Self {
            row: row_of(step.action),
            number: (target / BLOCK_BITS) as u32,
            bits: 1 << (target % BLOCK_BITS),
        }
    }

    fn place(&self) -> u64 {
        u64::from(self.row) << 32 | u64::from(self.number)
    }
}

fn row_of(action: Option<ActionId>) -> u32 {
    action.map_or(SILENT, |action| action.index() as u32)
}

/// Names a set of one [`StepSets`]. The default is the empty set, in all of them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct SetId(u32);

pub(super) struct StepSets {
    sets: Rows<Block>,
    ids: IdTable,
}

impl Default for StepSets {
    fn default() -> Self {
        let mut sets = Self { sets: Rows::default(), ids: IdTable::default() };
        sets.intern(&[]);
        sets
    }
}

impl StepSets {
    fn blocks(&self, set: SetId) -> &[Block] {
        &self.sets[set.0 as usize]
    }

    fn intern(&mut self, blocks: &[Block]) -> SetId {
        let hash = FxBuildHasher.hash_one(blocks);
        SetId(self.ids.find(hash, |id| &self.sets[id as usize] == blocks).unwrap_or_else(|| {
            let id = self.sets.len() as u32;
            self.sets.push(blocks.iter().copied());
            self.ids.insert(hash, id, |id| FxBuildHasher.hash_one(&self.sets[id as usize]));
            id
        }))
    }

    pub fn steps(&self, set: SetId) -> impl Iterator<Item = WeakStep> {
        self.blocks(set).iter().flat_map(|block| {
            let action = (block.row != SILENT).then(|| ActionId::new(block.row as usize));
            ones(block.number as usize, block.bits).map(move |to| WeakStep { action, to: to as u32 })
        })
    }

    pub fn contains(&self, set: SetId, step: WeakStep) -> bool {
        let wanted = Block::of(step);
        let blocks = self.blocks(set);
        let found = blocks.binary_search_by_key(&wanted.place(), Block::place);
        found.is_ok_and(|index| blocks[index].bits & wanted.bits != 0)
    }
}

/// Builds the union of several sets.
#[derive(Default)]
pub(super) struct Collector(Vec<Block>);

impl Collector {
    pub fn add_step(&mut self, step: WeakStep) {
        self.0.push(Block::of(step));
    }

    pub fn add(&mut self, sets: &StepSets, set: SetId) {
        self.0.extend_from_slice(sets.blocks(set));
    }

    /// Adds the weak steps that begin with `action` and go on with a step of `set`. After a real action, only the
    /// silent steps of `set` can follow.
    pub fn add_after(&mut self, action: Option<ActionId>, sets: &StepSets, set: SetId) {
        if action.is_none() {
            return self.add(sets, set);
        }
        let blocks = sets.blocks(set);
        let silent = &blocks[blocks.partition_point(|block| block.row != SILENT)..];
        self.0.extend(silent.iter().map(|block| Block { row: row_of(action), ..*block }));
    }

    /// Stores the union, and starts a new one.
    pub fn finish(&mut self, sets: &mut StepSets, budget: &Budget) -> Result<SetId, Exhausted> {
        let work = 8 + 6 * self.0.len();
        // The list is a row of sorted pieces. The stable sort is used because it finds such pieces and only
        // merges them.
        self.0.sort_by_key(Block::place);
        self.0.dedup_by(|later, kept| {
            let is_same = later.place() == kept.place();
            kept.bits |= if is_same { later.bits } else { 0 };
            is_same
        });
        let id = if sets.sets.is_nearly_full() { Err(Exhausted::Memory) } else { Ok(sets.intern(&self.0)) };
        self.0.clear();
        budget.spend(work).and(id)
    }

    /// Adds each part as [`Self::add_after`] does, and finishes. A union of one set costs nothing.
    pub fn finish_with(
        &mut self,
        parts: &mut Vec<(Option<ActionId>, SetId)>,
        sets: &mut StepSets,
        budget: &Budget,
    ) -> Result<SetId, Exhausted> {
        budget.spend(4 + 2 * parts.len())?;
        parts.sort_unstable();
        parts.dedup();
        if let ([], &[(None, only)]) = (&self.0[..], &parts[..]) {
            return Ok(only);
        }
        parts.iter().for_each(|&(action, set)| self.add_after(action, sets, set));
        self.finish(sets, budget)
    }
}
