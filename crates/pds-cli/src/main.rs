//! The `pds` command: arguments, reports, progress and files. The algorithms are in the libraries.

mod allocator;
mod answer;
mod args;
mod commands;
mod diagnostics;
mod input;
mod limits;
mod output;
mod progress;
mod report;

use std::process::ExitCode;

use clap::Parser;

fn main() -> ExitCode {
    allocator::map_large_blocks();
    let arguments = args::Arguments::parse();
    progress::start(arguments.verbose);
    limits::catch_interrupts();
    let status = commands::run(&arguments.command);
    progress::finish();
    ExitCode::from(status.code())
}
