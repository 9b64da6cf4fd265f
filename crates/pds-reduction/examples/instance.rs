//! Turns a machine and an input into a system that is infinite exactly if the machine accepts.
#![expect(clippy::print_stdout, reason = "this is a program")]

use pds_reduction::{Direction, Machine, Reduction};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // It stops at the first blank, where only the universal state accepts.
    let machine = Machine::new("even", "_")
        .with_universal("even")
        .with_move(("even", "a"), ("odd", "a"), Direction::Right)
        .with_move(("odd", "a"), ("even", "a"), Direction::Right);
    for input in [&["a"][..], &["a", "a"]] {
        let reduction = Reduction::new(&machine, input, 2)?;
        let accepts = reduction.accepts().ok_or("the machine is too large to be run")?;
        println!(
            "{}: {} rules, {}",
            input.concat(),
            reduction.rules(),
            if accepts { "infinite" } else { "finite" }
        );
    }
    Ok(())
}
