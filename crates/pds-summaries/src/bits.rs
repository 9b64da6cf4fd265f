//! What all sparse bit sets have in common: they store only those blocks of 64 numbers that have a member.

/// How many numbers a block covers.
pub const BLOCK_BITS: usize = u64::BITS as usize;

/// The members of one block, in increasing order. For example, block 1 with the bits `0b101` holds 64 and 66.
#[inline]
pub fn ones(block: usize, bits: u64) -> impl Iterator<Item = usize> {
    let remaining = std::iter::successors(Some(bits), |&bits| Some(bits & bits.wrapping_sub(1)));
    remaining
        .take_while(|&bits| bits != 0)
        .map(move |bits| block * BLOCK_BITS + bits.trailing_zeros() as usize)
}
