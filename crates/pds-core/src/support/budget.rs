//! Limits on long work. Every loop that can run long pays into a [`Budget`].

use std::cell::Cell;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::time::Duration;
#[cfg(not(feature = "web"))]
use std::time::Instant;

#[cfg(feature = "web")]
use web_time::Instant;

/// Work between two looks at the clock and the memory: about a millisecond.
const POLL_INTERVAL: u64 = 1 << 17;

#[cfg(not(target_arch = "wasm32"))]
fn resident_bytes() -> usize {
    memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem)
}

/// The memory of WebAssembly grows in pages of 64 KiB, and never shrinks.
#[cfg(target_arch = "wasm32")]
fn resident_bytes() -> usize {
    core::arch::wasm32::memory_size::<0>().saturating_mul(1 << 16)
}

/// Why a computation gave up. Only `Work` can end a [`Budget::attempt`] and leave its caller running.
#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum Exhausted {
    /// The deadline passed.
    #[error("the time limit was reached")]
    Time,
    /// The process holds more memory than it may, or a table outgrew its 32-bit ids.
    #[error("the memory limit was reached")]
    Memory,
    /// The counted work passed its limit.
    #[error("the work limit was reached")]
    Work,
    /// The cancellation flag was set.
    #[error("the work was interrupted")]
    Cancelled,
    /// An automaton that was being built had more states than it may have. More time would not help.
    #[error("the automaton grew too large")]
    TooLarge,
    /// A result failed its own check, and was withheld. Please report it.
    #[error("a result failed its own check, which is a bug")]
    FailedCheck,
}

/// A deadline, a memory limit, a cancellation flag and a limit on counted work. The default has none.
///
/// A unit of work is roughly one word of memory read or written. It does not depend on the clock,
/// so a work limit gives the same result on every run. A budget belongs to one thread; clone it for
/// another.
///
/// ```
/// use pds_core::{Budget, Exhausted};
///
/// let budget = Budget::default().with_work(100);
/// assert_eq!(budget.spend(60), Ok(()));
/// assert_eq!(budget.spend(60), Err(Exhausted::Work));
/// ```
#[derive(Clone, Debug)]
pub struct Budget {
    deadline: Option<Instant>,
    memory: Option<usize>,
    cancelled: Option<Arc<AtomicBool>>,
    spent: Cell<u64>,
    /// The limit that the owner of the budget has set.
    own_work_limit: u64,
    /// That limit, or the end of the allowance that is being used.
    work_limit: Cell<u64>,
    next_poll: Cell<u64>,
}

impl Default for Budget {
    fn default() -> Self {
        Self {
            deadline: None,
            memory: None,
            cancelled: None,
            spent: Cell::new(0),
            own_work_limit: u64::MAX,
            work_limit: Cell::new(u64::MAX),
            next_poll: Cell::new(0),
        }
    }
}

impl Budget {
    /// Ends this long from now.
    #[must_use]
    pub fn with_timeout(self, timeout: Duration) -> Self {
        Self { deadline: Instant::now().checked_add(timeout), ..self }
    }

    /// Ends when the whole process has more than `bytes` resident, so threads share the limit.
    #[must_use]
    pub fn with_memory(self, bytes: usize) -> Self {
        Self { memory: Some(bytes), ..self }
    }

    /// Ends when `flag` is set.
    #[must_use]
    pub fn with_cancellation(self, flag: Arc<AtomicBool>) -> Self {
        Self { cancelled: Some(flag), ..self }
    }

    /// Ends after this much more work.
    #[must_use]
    pub fn with_work(self, work: u64) -> Self {
        let limit = self.spent().saturating_add(work);
        Self { own_work_limit: limit, work_limit: Cell::new(limit), ..self }
    }

    /// The work counted so far.
    pub fn spent(&self) -> u64 {
        self.spent.get()
    }

    /// Counts work, and fails once a limit is passed.
    ///
    /// # Errors
    /// With the limit that is passed.
    #[inline]
    pub fn spend(&self, work: usize) -> Result<(), Exhausted> {
        let spent = self.spent.get().saturating_add(work as u64);
        self.spent.set(spent);
        if spent > self.work_limit.get() {
            Err(Exhausted::Work)
        } else if spent >= self.next_poll.get() {
            self.poll(0)
        } else {
            Ok(())
        }
    }

    /// Pays for an allocation before it is made, and fails if it would pass the memory limit.
    ///
    /// # Errors
    /// With the limit that is passed.
    pub fn reserve(&self, bytes: usize) -> Result<(), Exhausted> {
        // An allocation that the allowance cannot pay for is never made. So it ends only this attempt, whatever the limit on
        // memory says, and it costs no more than the work that was left.
        let work_left = self.work_limit.get().saturating_sub(self.spent());
        if bytes as u64 / 8 > work_left {
            return self.spend(work_left as usize + 1);
        }
        if bytes as u64 > POLL_INTERVAL {
            self.poll(bytes)?;
        }
        self.spend(bytes / 8)
    }

    /// Runs `task` with an allowance of `work`. `None` means that only the allowance ran out.
    ///
    /// # Errors
    /// If a limit of the budget itself is passed.
    pub fn attempt<T>(
        &self,
        work: u64,
        task: impl FnOnce() -> Result<T, Exhausted>,
    ) -> Result<Option<T>, Exhausted> {
        let limit = self.work_limit.get();
        self.work_limit.set(limit.min(self.spent().saturating_add(work)));
        let result = task();
        self.work_limit.set(limit);
        match result {
            Err(Exhausted::Work) if self.spent() <= limit => Ok(None),
            other => other.map(Some),
        }
    }

    /// Runs `task` with no allowance, also from inside [`Self::attempt`]. The limits of the budget itself still hold.
    #[doc(hidden)]
    pub fn beyond_allowance<T>(&self, task: impl FnOnce() -> T) -> T {
        let limit = self.work_limit.replace(self.own_work_limit);
        let result = task();
        self.work_limit.set(limit);
        result
    }

    /// Adds to [`Self::spent`] what copies of this budget have spent on tasks that each had the limit to themselves. That
    /// leaves as much work for this one as it had.
    #[doc(hidden)]
    pub fn count_work_of_copies(&self, work: u64) {
        self.spent.set(self.spent().saturating_add(work));
        self.work_limit.set(self.work_limit.get().saturating_add(work));
    }

    /// Looks at the clock, the memory and the flag, and counts no work. It is for a step that must be finished if only
    /// an allowance has run out, but may be given up if the whole search is over.
    #[doc(hidden)]
    pub fn check_limits(&self) -> Result<(), Exhausted> {
        self.poll(0)
    }

    #[cold]
    fn poll(&self, extra_bytes: usize) -> Result<(), Exhausted> {
        if self.cancelled.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Exhausted::Cancelled);
        }
        if self.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            return Err(Exhausted::Time);
        }
        if self.memory.is_some_and(|limit| resident_bytes().saturating_add(extra_bytes) > limit) {
            return Err(Exhausted::Memory);
        }
        self.next_poll.set(self.spent().saturating_add(POLL_INTERVAL));
        Ok(())
    }
}
