//! Lists where the program in some `.ll` files breaks a built-in protocol.
#![expect(clippy::print_stdout, reason = "this is a program")]

use std::time::Duration;

use pds::{Budget, ConformsOptions, Program};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let budget = Budget::default().with_timeout(Duration::from_secs(60)).with_memory(2 << 30);
    let mut program = Program::default();
    for path in std::env::args().skip(1) {
        program.add(path.as_str(), std::fs::File::open(&path)?, &budget)?;
    }
    for finding in program.conforms(&ConformsOptions::default(), &budget)?.findings() {
        println!("{}: {}", finding.place(), finding.message());
    }
    Ok(())
}
