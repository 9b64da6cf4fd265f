//! Sets of states as sparse bit sets, which remember the members that are not passed on yet.

use pds_core::StateId;

use crate::bits::{BLOCK_BITS, ones};

/// Some of the 64 states whose ids lie in one block.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bits {
    pub block: u32,
    pub mask: u64,
}

impl Bits {
    pub fn of(state: StateId) -> Self {
        Self { block: (state.index() / BLOCK_BITS) as u32, mask: 1 << (state.index() % BLOCK_BITS) }
    }

    pub fn contains(self, state: StateId) -> bool {
        let wanted = Self::of(state);
        self.block == wanted.block && self.mask & wanted.mask != 0
    }

    pub fn states(self) -> impl Iterator<Item = StateId> {
        ones(self.block as usize, self.mask).map(StateId::new)
    }
}

#[derive(Clone, Copy, Debug)]
struct Block {
    number: u32,
    known: u64,
    /// The known states that have not been passed on.
    fresh: u64,
}

/// Only blocks with a member are stored, so a system of 50,000 states costs no more for each head than
/// one of 50.
#[derive(Clone, Debug, Default)]
pub(crate) struct StateSet(Vec<Block>);

/// What an insertion changed.
pub(crate) struct Added {
    pub new: Bits,
    /// Whether the block had nothing fresh before, and so is not waiting for its turn yet.
    pub wakes_block: bool,
}

impl StateSet {
    /// Adds states, and says which were new. It gives `None` if none was.
    #[inline]
    pub fn insert(&mut self, bits: Bits) -> Option<Added> {
        let index = self.position(bits.block).unwrap_or_else(|index| {
            self.0.reserve_exact(usize::from(self.0.is_empty()));
            self.0.insert(index, Block { number: bits.block, known: 0, fresh: 0 });
            index
        });
        let block = &mut self.0[index];
        let new = bits.mask & !block.known;
        let wakes_block = block.fresh == 0;
        block.known |= new;
        block.fresh |= new;
        (new != 0).then_some(Added { new: Bits { mask: new, ..bits }, wakes_block })
    }

    /// Takes the fresh members of a block, which count as passed on from now.
    pub fn take_fresh(&mut self, block: u32) -> Bits {
        let index = self.position(block).expect("only a block with members is woken");
        Bits { block, mask: std::mem::take(&mut self.0[index].fresh) }
    }

    /// Finds the first block whose number is at least `first`, and gives those of its members that have been
    /// passed on.
    #[inline]
    pub fn passed_on_from(&self, first: u32) -> Option<Bits> {
        let block = self.0.get(self.0.partition_point(|block| block.number < first))?;
        Some(Bits { block: block.number, mask: block.known & !block.fresh })
    }

    /// All members, in increasing order.
    pub fn states(&self) -> impl Iterator<Item = StateId> {
        self.0.iter().flat_map(|block| Bits { block: block.number, mask: block.known }.states())
    }

    #[inline]
    fn position(&self, block: u32) -> Result<usize, usize> {
        self.0.binary_search_by_key(&block, |known| known.number)
    }
}
