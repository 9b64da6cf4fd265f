//! The progress line on a terminal, and the tracing of `-v`. Both are fed by the libraries' events.

use std::io::Write;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering};
use std::time::{Duration, Instant};

use tracing::field::{Field, Visit};
use tracing::level_filters::LevelFilter;
use tracing::{Event, Subscriber};
use tracing_subscriber::layer::{Context, Layer, SubscriberExt};
use tracing_subscriber::util::SubscriberInitExt;

use crate::diagnostics;
use crate::limits::interrupt;

/// Quick work shows no line at all.
const DELAY: Duration = Duration::from_millis(500);
const REFRESH: Duration = Duration::from_millis(100);

/// Back to the first column, and erase the line.
const ERASE: &str = "\r\x1b[K";

static LEVEL: AtomicU64 = AtomicU64::new(0);
static CLASSES: AtomicU64 = AtomicU64::new(1);
/// Work that comes as a list of jobs shows how many of them are done, in place of a level.
static DONE: AtomicU64 = AtomicU64::new(0);
static FILES: AtomicU64 = AtomicU64::new(0);
static QUESTIONS: AtomicU64 = AtomicU64::new(0);
/// Held while anything is printed.
static PRINTING: Mutex<()> = Mutex::new(());
static IS_SHOWN: AtomicBool = AtomicBool::new(false);
static IS_FINISHED: AtomicBool = AtomicBool::new(false);

pub fn start(verbosity: u8) {
    if verbosity > 0 {
        let level = if verbosity == 1 { LevelFilter::DEBUG } else { LevelFilter::TRACE };
        let lines = tracing_subscriber::fmt::layer()
            .with_writer(std::io::stderr)
            .with_timer(tracing_subscriber::fmt::time::uptime());
        tracing_subscriber::registry().with(lines.log_internal_errors(false).with_filter(level)).init();
    } else if diagnostics::is_capable_terminal() {
        tracing_subscriber::registry().with(Counters.with_filter(LevelFilter::INFO)).init();
        _ = std::thread::Builder::new().spawn(draw);
    }
}

fn draw() {
    let started = Instant::now();
    std::thread::sleep(DELAY);
    for spinner in "|/-\\".chars().cycle() {
        let counters =
            [&LEVEL, &CLASSES, &DONE, &FILES, &QUESTIONS].map(|counter| counter.load(Ordering::Relaxed));
        let stage = match counters {
            [level, classes, _, 0, 0] => format!("level {level}, {classes} classes"),
            [_, _, done, files, 0] => format!("{done} of {files} files"),
            [_, _, done, _, questions] => format!("{done} of {questions} questions"),
        };
        let mebibytes = memory_stats::memory_stats().map_or(0, |stats| stats.physical_mem >> 20);
        let seconds = started.elapsed().as_secs();
        let mut line = format!("{spinner} {stage}, {mebibytes} MiB, {seconds} s");
        // The terminal echoes `^C` after it, and a line that wraps could not be erased.
        line.truncate(columns().saturating_sub(3));
        let printing = PRINTING.lock();
        let mut out = std::io::stderr().lock();
        if IS_FINISHED.load(Ordering::SeqCst) {
            return;
        } else if !interrupt::is_waiting() {
            IS_SHOWN.store(true, Ordering::SeqCst);
            _ = out.write_all(format!("{ERASE}{line}").as_bytes());
        }
        drop((out, printing));
        std::thread::sleep(REFRESH);
    }
}

fn columns() -> usize {
    #[cfg(unix)]
    if let Some(size) = rustix::termios::tcgetwinsize(std::io::stderr()).ok().filter(|size| size.ws_col > 0) {
        return size.ws_col.into();
    }
    80
}

fn erase() {
    let mut out = std::io::stderr().lock();
    if IS_SHOWN.swap(false, Ordering::SeqCst) {
        _ = out.write_all(ERASE.as_bytes());
    }
}

/// Takes the line away while `print` runs.
pub fn suspend<T>(print: impl FnOnce() -> T) -> T {
    // Once it is finished, a thread that is stuck in printing must not hold up the last words.
    let _printing = (!IS_FINISHED.load(Ordering::SeqCst)).then(|| PRINTING.lock());
    erase();
    print()
}

/// Takes the line away for good. Any thread may call it.
pub fn finish() {
    IS_FINISHED.store(true, Ordering::SeqCst);
    erase();
}

/// Keeps the latest level and class count that any event carries.
struct Counters;

impl<S: Subscriber> Layer<S> for Counters {
    fn on_event(&self, event: &Event<'_>, _: Context<'_, S>) {
        event.record(&mut Self);
    }
}

impl Visit for Counters {
    fn record_u64(&mut self, field: &Field, value: u64) {
        match field.name() {
            "level" => LEVEL.store(value, Ordering::Relaxed),
            "classes" => CLASSES.store(value, Ordering::Relaxed),
            "asked" | "compiled" => DONE.store(value, Ordering::Relaxed),
            "files" => FILES.store(value, Ordering::Relaxed),
            "questions" => QUESTIONS.store(value, Ordering::Relaxed),
            _ => {}
        }
    }

    fn record_debug(&mut self, _: &Field, _: &dyn std::fmt::Debug) {}
}
