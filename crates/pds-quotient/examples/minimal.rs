//! Builds the smallest finite system that behaves as a pushdown system does.
#![expect(clippy::print_stdout, reason = "this is a program")]

use pds_quotient::pds_core::{Budget, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    // The counter is only ever flushed, so its value never shows.
    let system: System =
        "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> f\nf A -> f\nf Z -c-> p Z".parse()?;
    // On an infinite system the refinement would never end, so it gets a limit.
    let budget = Budget::default().with_work(1_000_000);
    let lts = pds_quotient::quotient(&system, &budget)?.canonical(&budget)?;
    for class in lts.states() {
        for step in lts.transitions(class) {
            println!("{} -{}-> {}", class.index(), lts.action_name(step.action()), step.target().index());
        }
    }
    Ok(())
}
