//! Ctrl-C, and the signals that ask a process to end.

use crate::answer::Status;
use crate::limits::interrupt;
use crate::{output, progress};

/// The first Ctrl-C ends the work, which then reports what is certain. A second one, or one that finds
/// the program waiting for input, ends the process.
#[expect(clippy::exit, reason = "the main thread is blocked or does not answer")]
pub fn catch_interrupts() {
    let ignored = inherited::ignored_signals();
    let handled = ctrlc::set_handler(|| {
        if interrupt::is_interrupted() || interrupt::is_waiting() {
            let _files = output::hold_files();
            progress::finish();
            _ = std::io::Write::write_all(&mut std::io::stderr(), b"interrupted\n");
            std::process::exit(Status::Unknown.code().into());
        }
        interrupt::interrupt();
    });
    ignored.into_iter().for_each(|signal| _ = inherited::ignore(signal));
    if let Err(error) = handled {
        tracing::debug!(%error, "Ctrl-C keeps its usual meaning");
    }
}

/// `nohup` ignores a hangup, and a shell ignores Ctrl-C for a command in the background. That must stay so, although
/// the handler above is installed for all three signals at once.
#[cfg(unix)]
mod inherited {
    /// All three are ignored afterwards, until the handler is installed.
    pub fn ignored_signals() -> Vec<libc::c_int> {
        [libc::SIGHUP, libc::SIGINT, libc::SIGTERM].into_iter().filter(|&signal| ignore(signal)).collect()
    }

    /// Says whether it was ignored before.
    #[expect(unsafe_code, reason = "the standard library has no way to ask for this")]
    pub fn ignore(signal: libc::c_int) -> bool {
        // SAFETY: it installs no handler.
        unsafe { libc::signal(signal, libc::SIG_IGN) == libc::SIG_IGN }
    }
}

#[cfg(not(unix))]
mod inherited {
    pub fn ignored_signals() -> Vec<i32> {
        Vec::new()
    }

    pub fn ignore(_signal: i32) -> bool {
        false
    }
}
