//! The `pds` command: arguments, progress, files and exit codes. The reports are in the crate `pds`.
//!
//! The modules form layers. Each uses only those listed before it.

mod args;
mod diagnostics;

mod answer;
mod limits;
mod progress;

mod stats;

mod notes;

mod input;

mod compile;
mod outcome;
mod output;

mod agenda;

mod commands;

use std::process::ExitCode;

fn main() -> ExitCode {
    limits::allocator::map_large_blocks();
    let arguments = args::parse();
    if let Some(codes) = &arguments.resume_after {
        agenda::resume_after(codes);
    }
    progress::start(arguments.verbose);
    limits::signals::catch_interrupts();
    limits::backstop::start();
    let status = commands::run(&arguments.command);
    progress::finish();
    ExitCode::from(status.code())
}
