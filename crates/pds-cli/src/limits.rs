//! Time, memory and Ctrl-C, as one [`Budget`].

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use pds_core::Budget;

use crate::answer::Status;
use crate::args::Common;

/// For the commands that may never end.
pub const DEFAULT_TIMEOUT: Duration = Duration::from_secs(60);

static INTERRUPTED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static WAITING: AtomicBool = AtomicBool::new(false);
static DEFAULT_MEMORY: LazyLock<usize> = LazyLock::new(default_memory);

/// The clock starts now.
pub fn budget(common: &Common, default_timeout: Option<Duration>) -> Budget {
    let memory =
        common.max_memory.map_or_else(|| *DEFAULT_MEMORY, |mebibytes| mebibytes.saturating_mul(1 << 20));
    common
        .timeout
        .or(default_timeout)
        .into_iter()
        .fold(interruptible().with_memory(memory), Budget::with_timeout)
}

pub fn interruptible() -> Budget {
    Budget::default().with_cancellation(INTERRUPTED.clone())
}

/// Half of what the machine or the container has. A limit on the address space counts for less, since
/// a growing table reserves up to twice what it has touched.
fn default_memory() -> usize {
    let mut system = sysinfo::System::new();
    system.refresh_memory_specifics(sysinfo::MemoryRefreshKind::nothing().with_ram());
    let halves = [Some(system.total_memory()), system.cgroup_limits().map(|group| group.total_memory)]
        .map(|total| Some(total? / 2));
    #[cfg(unix)]
    let thirds =
        [rlimit::Resource::AS, rlimit::Resource::DATA].map(|resource| Some(resource.get_soft().ok()? / 3));
    #[cfg(not(unix))]
    let thirds = [];
    let least = halves.into_iter().chain(thirds).flatten().filter(|&bytes| bytes > 0).min();
    least.and_then(|bytes| usize::try_from(bytes).ok()).unwrap_or(usize::MAX)
}

/// The first Ctrl-C ends the work, which then reports what is certain. A second one, or one that finds
/// the program waiting for input, ends the process.
#[expect(clippy::exit, reason = "the main thread is blocked or does not answer")]
pub fn catch_interrupts() {
    let handled = ctrlc::set_handler(|| {
        if INTERRUPTED.swap(true, Ordering::Relaxed) || is_waiting() {
            crate::output::remove_unfinished();
            // Not through the progress line, whose lock the main thread may hold.
            _ = std::io::Write::write_all(&mut std::io::stderr(), b"interrupted\n");
            std::process::exit(Status::Unknown.code().into());
        }
    });
    if let Err(error) = handled {
        tracing::debug!(%error, "Ctrl-C keeps its usual meaning");
    }
}

/// Ends all work, as Ctrl-C does.
pub fn interrupt() {
    INTERRUPTED.store(true, Ordering::Relaxed);
}

pub fn is_interrupted() -> bool {
    INTERRUPTED.load(Ordering::Relaxed)
}

pub fn is_waiting() -> bool {
    WAITING.load(Ordering::Relaxed)
}

pub fn while_waiting<T>(wait: impl FnOnce() -> T) -> T {
    WAITING.store(true, Ordering::Relaxed);
    let result = wait();
    WAITING.store(false, Ordering::Relaxed);
    result
}
