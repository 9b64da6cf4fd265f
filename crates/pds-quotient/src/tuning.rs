//! Every number that steers the engine, with what it trades. None changes a quotient.
//!
//! The weights that are given to `Budget::spend` stay beside the code that they count. Each is about the words
//! of memory that the step touches, and only their rough size matters: they divide time among the stages.

/// From this many dirty members on, a second thread is worth its start.
pub(crate) const LARGE_ROUND: usize = 1 << 13;

/// Up to this many parts in a round, a scan finds one sooner than a table is filled and emptied.
pub(crate) const FEW_PARTS: usize = 4;

/// Signatures are stored up to this many words, which fit in the cache. Later parts are many and seldom met
/// twice, so the signature of their example is computed again.
pub(crate) const MOST_STORED_STEPS: usize = 1 << 16;

/// How many small rounds sign everything before the lists of predecessors are built again. Fewer would build
/// them for a single small round between large ones.
pub(crate) const ROUNDS_WITHOUT_PREDECESSORS: usize = 2;
/// With this few terms the lists cost next to nothing, and are always kept.
pub(crate) const FEW_TERMS: usize = 1000;

/// The work between two reports of progress: some tens of milliseconds.
pub(crate) const REPORT_INTERVAL: u64 = 1 << 23;

/// Whether it is cheaper to sign all items again, in order, than to find the predecessors of those that moved.
#[inline]
pub(crate) fn are_many_moved(moved: usize, items: usize) -> bool {
    moved > FEW_TERMS + items / 4
}

/// Whether a scan of the whole bit set costs less than the cache misses of a list in no order.
#[inline]
pub(crate) fn is_worth_scanning(listed: usize, bits: usize) -> bool {
    listed > 64 + bits / 256
}

/// Shrinking goes on while a pass takes away more than one part in this many. A pass costs about as much as a
/// level of refinement, and each later level is cheaper by what it took.
pub(crate) const SHRINK_GAIN: usize = 16;

/// At the end of a round, the clock and the memory are looked at after this many terms. That takes a system call, and
/// a term with a thousand children takes some microseconds.
pub(crate) const TERMS_BETWEEN_CHECKS: usize = 1 << 13;
