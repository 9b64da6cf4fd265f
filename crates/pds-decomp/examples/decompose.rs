//! Decomposes a high stack into a small tree that can be pumped.
#![expect(clippy::print_stdout, reason = "this is a program")]

use pds_decomp::Decomposer;
use pds_decomp::pds_core::{Budget, NormalForm, System};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let counter: System = "init p A\np A -a-> p A A\np A -b-> p".parse()?;
    let budget = Budget::default();
    let normal = NormalForm::new(&counter, &budget)?;
    let stack = normal.system().initial().stack().repeat(1000);
    let tree = Decomposer::new(&normal, &budget)?.decompose(&stack, &budget)?.ok_or("the stack is empty")?;
    println!(
        "{} symbols: {} nodes, height {}, degree {}",
        stack.len(),
        tree.nodes(),
        tree.height(),
        tree.degree()
    );
    println!("pumped to the power 5, it has {} symbols", tree.realize(5, &budget)?.len());
    Ok(())
}
