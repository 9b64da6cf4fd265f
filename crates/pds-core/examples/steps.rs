//! Parses a system, and follows its first move a few times.
#![expect(clippy::print_stdout, reason = "this is a program")]

use pds_core::System;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let counter: System = "init p Z\np Z -up-> p A Z\np A -up-> p A A\np A -down-> p".parse()?;
    let names = counter.automaton();
    let mut configuration = counter.initial().clone();
    for _ in 0..3 {
        let (action, next) = counter.successors(&configuration).remove(0);
        println!("{} -{}-> {}", names.show(&configuration), names.action_name(action), names.show(&next));
        configuration = next;
    }
    Ok(())
}
