//! Finds the states in which each head can be popped.
#![expect(clippy::print_stdout, reason = "this is a program")]

use pds_summaries::Summaries;
use pds_summaries::pds_core::{Budget, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let system: System = "init p A\np A -a-> p A A\np A -b-> q\nq A -> q".parse()?;
    let names = system.automaton();
    let summaries = Summaries::new(&system, &Budget::default())?;
    let top = names.symbol("A").ok_or("there is no such symbol")?;
    for state in names.states() {
        let exits: Vec<&str> = summaries.exits(state, top).map(|exit| names.state_name(exit)).collect();
        let manner = if summaries.silent_exit(state, top).is_some() { "silently" } else { "by reading" };
        println!("{} A is popped {manner}, in: {}", names.state_name(state), exits.join(", "));
    }
    Ok(())
}
