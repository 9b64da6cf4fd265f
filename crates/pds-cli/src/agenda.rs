//! The answers that a command owes, and those that it has given.
//!
//! Work that passes a limit without looking at its budget can only be stopped with the whole process. So that
//! the other files or rules still get their answers, the command then starts again in the same process, and goes
//! on after the last answer that it gave.

use std::sync::{Mutex, MutexGuard, OnceLock, PoisonError, TryLockError};

use pds::Exhausted;

use crate::answer::Status;
use crate::limits::watch;
use crate::outcome::{Outcome, Printed, Style};
use crate::output;

/// The answers before a restart. They travel in a hidden argument, which no other process can pass on by accident.
static GIVEN_BEFORE: OnceLock<Vec<Status>> = OnceLock::new();
const RESUME_OPTION: &str = "--resume-after";

static AGENDA: Mutex<Option<Agenda>> = Mutex::new(None);

pub struct Agenda {
    style: Style,
    count: usize,
    unknown: Box<dyn Fn(usize, Exhausted) -> Outcome + Send>,
    given: Vec<Status>,
    pace: Pace,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Pace {
    /// One at a time, from an input that cannot be read again.
    Once,
    /// One at a time, so what passes a limit is the next to be printed.
    InTurn,
    SideBySide,
}

fn lock() -> MutexGuard<'static, Option<Agenda>> {
    AGENDA.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Notes the exit codes, as digits, of the answers that were given before a restart.
pub fn resume_after(codes: &str) {
    let statuses = [Status::Yes, Status::No, Status::Unknown, Status::Error];
    let status = |digit: u8| statuses.into_iter().find(|status| b'0' + status.code() == digit);
    if let Some(given) = codes.bytes().map(status).collect() {
        GIVEN_BEFORE.get_or_init(|| given);
    }
}

/// `None` unless the command has been restarted.
pub fn given_before() -> Option<Vec<Status>> {
    GIVEN_BEFORE.get().cloned()
}

/// Notes that `count` answers are due, of which `given` are printed, and what to print for one that is cut short.
pub fn announce(
    count: usize,
    given: Vec<Status>,
    pace: Pace,
    style: Style,
    unknown: impl Fn(usize, Exhausted) -> Outcome + Send + 'static,
) {
    *lock() = Some(Agenda { style, count, unknown: Box::new(unknown), given, pace });
}

/// Does the work of a command that has one answer, and prints it.
pub fn answer_once(file: Option<String>, style: Style, work: impl FnOnce() -> Outcome) -> Status {
    announce(1, Vec::new(), Pace::Once, style, move |_, limit| Outcome::unknown(file.clone(), limit));
    print(work(), style).status
}

/// Prints the next answer.
pub fn print(outcome: Outcome, style: Style) -> Printed {
    watch::end();
    let mut agenda = lock();
    let printed = outcome.print(style);
    agenda.iter_mut().for_each(|agenda| agenda.given.push(printed.status));
    printed
}

/// Keeps all other answers back. `None` while one is being printed.
pub fn try_hold() -> Option<MutexGuard<'static, Option<Agenda>>> {
    match AGENDA.try_lock() {
        Err(TryLockError::WouldBlock) => None,
        Err(TryLockError::Poisoned(poisoned)) => Some(poisoned.into_inner()),
        Ok(agenda) => Some(agenda),
    }
}

impl Agenda {
    /// Restarts the command if it can. Otherwise it says `unknown` to all that is left, and gives the exit status.
    pub fn cut_short(&mut self, limit: Exhausted) -> Status {
        if self.pace != Pace::SideBySide {
            self.give_up_next(limit);
        }
        // The user may have pressed Ctrl-C since the limit was reached. A restart would forget that, and go on working.
        if self.pace != Pace::Once && !crate::limits::interrupt::is_interrupted() {
            self.restart();
        }
        while self.given.len() < self.count {
            self.give_up_next(limit);
        }
        self.given.iter().copied().max().unwrap_or(Status::Unknown)
    }

    fn give_up_next(&mut self, limit: Exhausted) {
        if self.given.len() < self.count {
            let outcome = (self.unknown)(self.given.len(), limit);
            let outcome = if output::has_written_data() { outcome.beside_data(self.style) } else { outcome };
            self.given.push(outcome.print(self.style).status);
        }
    }

    /// Returns only if it fails.
    fn restart(&self) {
        #[cfg(unix)]
        if let Some(program) =
            std::env::current_exe().ok().or_else(|| Some(std::env::args_os().next()?.into()))
        {
            use std::os::unix::process::CommandExt;
            let answered: String = self.given.iter().map(|status| status.code().to_string()).collect();
            let error = std::process::Command::new(program)
                .arg(format!("{RESUME_OPTION}={answered}"))
                // After an earlier restart, the first argument is that option already.
                .args(std::env::args_os().skip(1 + usize::from(GIVEN_BEFORE.get().is_some())))
                .exec();
            tracing::debug!(%error, "cannot go on with the other inputs");
        }
    }
}
