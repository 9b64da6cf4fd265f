//! Benchmarks that call the libraries in this process.

use std::time::Instant;

use pds_core::{Budget, NormalForm, SymbolId, System};
use pds_decide::{Options, Verdict};
use pds_decomp::Decomposer;
use pds_testkit::{Rng, Shape, families};

use super::{header, median};
use crate::Result;

/// The median seconds of five runs, and the last result.
fn timed<T>(mut task: impl FnMut() -> Result<T>) -> Result<(f64, T)> {
    let mut seconds = Vec::new();
    loop {
        let started = Instant::now();
        let result = task()?;
        seconds.push(started.elapsed().as_secs_f64());
        if seconds.len() == 5 {
            return Ok((median(seconds), result));
        }
    }
}

pub fn random() -> Result {
    let systems: Vec<System> =
        (0..3000).map(|seed| Shape::STANDARD.system(&mut Rng::with_seed(seed))).collect();
    let (seconds, [finite, infinite, unknown]) = timed(|| {
        let mut counts = [0; 3];
        for system in &systems {
            counts[match pds_decide::check(system, &Budget::default().with_work(1 << 30)) {
                Verdict::Finite(_) => 0,
                Verdict::Infinite(_) => 1,
                Verdict::Unknown(_) => 2,
            }] += 1;
        }
        Ok(counts)
    })?;
    header(&["Systems", "Finite", "Infinite", "Unknown", "Time"]);
    println!("| {} | {finite} | {infinite} | {unknown} | {seconds:.2} s |", systems.len());
    Ok(())
}

/// Finding is timed without making the certificate, which would flatter the checker.
pub fn verify() -> Result {
    header(&["Work", "Classes", "Finding", "Checking", "Ratio"]);
    for (name, text) in [
        ("doubling(17)", families::doubling(17)),
        ("window(17)", families::window(17)),
        ("residues(7)", families::residues(7)),
    ] {
        let (system, budget): (System, _) = (text.parse()?, Budget::default());
        let (finding, classes) = timed(|| Ok(pds_quotient::quotient(&system, &budget)?.classes()))?;
        let verdict =
            Options::default().with_certificate().with_quotient(Default::default()).check(&system, &budget);
        let certificate = verdict.certificate().ok_or("there is no certificate")?;
        let (checking, _) = timed(|| Ok(pds_verify::verify(&system, certificate, &budget)?))?;
        println!("| {name} | {classes} | {finding:.3} s | {checking:.3} s | {:.2}× |", checking / finding);
    }
    Ok(())
}

pub fn decompose() -> Result {
    header(&["Symbols", "Median of 20 systems", "Slowest", "Median for each symbol"]);
    let shape = Shape { states: 4..=4, symbols: 4..=4, ..Shape::NORMAL };
    let budget = Budget::default();
    for length in [250_000, 1_000_000, 4_000_000] {
        let one = |seed: u64| {
            let rng = &mut Rng::with_seed(seed);
            let normal = NormalForm::new(&shape.system(rng), &budget)?;
            let stack: Vec<SymbolId> = (0..length).map(|_| SymbolId::new(rng.usize(..4))).collect();
            Ok(timed(|| Ok(Decomposer::new(&normal, &budget)?.decompose(&stack, &budget)?))?.0)
        };
        let seconds = (0..20).map(one).collect::<Result<Vec<f64>>>()?;
        let slowest = seconds.iter().copied().fold(0.0, f64::max);
        let middle = median(seconds);
        println!(
            "| {length} | {middle:.3} s | {slowest:.3} s | {:.1} ns |",
            1e9 * middle / f64::from(length)
        );
    }
    Ok(())
}
