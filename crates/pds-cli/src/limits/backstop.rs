//! Ends work that has passed a limit and not noticed.
//!
//! All long work looks at its budget, and then reports what is certain. This thread is for the phase that does
//! not, and for a wait on a pipe.

use std::thread;
use std::time::{Duration, Instant};

use pds::Exhausted;

use crate::answer::Status;
use crate::limits::{allocator, interrupt, watch};
use crate::{agenda, output, progress};

/// Time for the work to notice by itself, free its tables and report. Less would lose more such reports.
const GRACE: Duration = Duration::from_millis(700);
/// Likewise for memory: this part of the limit, but room for the program itself at least.
const SLACK_DIVISOR: usize = 6;
const LEAST_SLACK: usize = 8 << 20;
/// No thread fills more memory in a millisecond. The nearer the limit, the more often we look.
const BYTES_PER_MILLISECOND: usize = 4 << 20;
const LONGEST_PAUSE: Duration = Duration::from_millis(50);
/// When memory runs out while an answer is stuck in a full pipe, the process waits this long and then ends anyway.
const PATIENCE: Duration = Duration::from_millis(200);

pub fn start() {
    if let Err(error) = thread::Builder::new().spawn(guard) {
        tracing::debug!(%error, "there is no backstop");
    }
}

#[expect(clippy::exit, reason = "the threads that work do not answer")]
fn guard() {
    let mut lookout = Lookout { interrupted: None, first_peak: peak_memory() };
    let mut held_up = None;
    loop {
        if let Ok(pause) = lookout.look() {
            held_up = None;
            thread::sleep(pause);
            continue;
        }
        let agenda = agenda::try_hold();
        // The work may have ended meanwhile.
        let Err(limit) = lookout.look() else { continue };
        let can_wait =
            limit == Exhausted::Time || held_up.get_or_insert_with(Instant::now).elapsed() < PATIENCE;
        if agenda.is_none() && can_wait {
            thread::sleep(Duration::from_millis(1));
            continue;
        }
        let _files = output::hold_files();
        let mut agenda = agenda;
        // The last words may block as well.
        _ = thread::Builder::new().spawn(|| {
            thread::sleep(GRACE);
            std::process::exit(Status::Unknown.code().into())
        });
        progress::finish();
        let status = agenda.as_deref_mut().and_then(Option::as_mut).map(|agenda| agenda.cut_short(limit));
        std::process::exit(status.unwrap_or(Status::Unknown).code().into());
    }
}

struct Lookout {
    interrupted: Option<Instant>,
    first_peak: usize,
}

impl Lookout {
    /// How long all is sure to stay well, or the limit that is passed.
    fn look(&mut self) -> Result<Duration, Exhausted> {
        if allocator::has_failed() {
            return Err(Exhausted::Memory);
        }
        let Some((deadline, memory)) = watch::tightest() else { return Ok(Duration::from_millis(5)) };
        if interrupt::is_interrupted() && self.interrupted.get_or_insert_with(Instant::now).elapsed() > GRACE
        {
            return Err(Exhausted::Cancelled);
        } else if deadline.is_some_and(|deadline| deadline.elapsed() > GRACE) {
            return Err(Exhausted::Time);
        }
        let most = memory.saturating_add((memory / SLACK_DIVISOR).max(LEAST_SLACK));
        let room = most.checked_sub(self.resident()).ok_or(Exhausted::Memory)?;
        Ok(Duration::from_millis(1 + (room / BYTES_PER_MILLISECOND) as u64).min(LONGEST_PAUSE))
    }

    /// Without `/proc` only the peak is known. It may stem from the program that started us, unless it has risen.
    fn resident(&self) -> usize {
        let risen_peak = || Some(peak_memory()).filter(|&peak| peak > self.first_peak);
        memory_stats::memory_stats().map(|stats| stats.physical_mem).or_else(risen_peak).unwrap_or(0)
    }
}

#[cfg(target_os = "linux")]
#[expect(unsafe_code, reason = "the standard library has no way to ask for this")]
fn peak_memory() -> usize {
    // SAFETY: the structure is plain numbers, and the call only fills it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &raw mut usage);
        usage
    };
    usize::try_from(usage.ru_maxrss).unwrap_or(0).saturating_mul(1024)
}

#[cfg(not(target_os = "linux"))]
fn peak_memory() -> usize {
    0
}
