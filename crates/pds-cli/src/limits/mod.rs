//! Time, memory and Ctrl-C, as one [`Budget`].

pub(crate) mod allocator;
pub(crate) mod backstop;
pub(crate) mod interrupt;
pub(crate) mod machine;
pub(crate) mod signals;
pub(crate) mod watch;

use std::sync::LazyLock;
use std::time::{Duration, Instant};

use pds::Budget;

use crate::args::Common;
use crate::limits::watch::Limits;

/// For the commands that may never end.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(machine::default_memory);

/// The clock starts now, for the backstop too.
pub fn budget(common: &Common, default_timeout: Option<Duration>) -> Budget {
    within(common.timeout, default_timeout, common.max_memory)
}

/// As [`budget`], for a command that has options of its own for the limits.
pub fn within(
    given: Option<Duration>,
    default_timeout: Option<Duration>,
    mebibytes: Option<usize>,
) -> Budget {
    let memory = mebibytes.map_or_else(|| *DEFAULT_MEMORY, |mebibytes| mebibytes.saturating_mul(1 << 20));
    let timeout = given.or(default_timeout);
    let deadline = timeout.and_then(|timeout| Instant::now().checked_add(timeout));
    watch::begin(Limits { deadline, is_default: given.is_none(), memory });
    let budget = interrupt::budget().with_memory(memory);
    match timeout {
        Some(timeout) => budget.with_timeout(timeout),
        None => budget,
    }
}

/// For a command that has no options for limits.
pub fn default_budget() -> Budget {
    within(None, None, None)
}
