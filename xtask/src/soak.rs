//! Decides seeded random systems of several shapes and sizes, and verifies every verdict.

use std::collections::BTreeMap;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use pds_core::Budget;
use pds_decide::{Options, Verdict};
use pds_testkit::{Rng, Shape};
use pds_verify::{Certificate, Proved, VerifyError};

use crate::{Result, target};

const COLUMNS: [&str; 7] = ["ranking", "table", "pump", "unknown", "unchecked", "rejected", "all"];

#[derive(clap::Args)]
pub struct Arguments {
    /// How many systems
    #[arg(long, default_value_t = 100_000)]
    count: u64,
    /// The first seed. A seed's remainder chooses its shape
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// The counted work, in millions, after which a system is unknown
    #[arg(long, default_value_t = 300)]
    work: u64,
}

type Counts = BTreeMap<(&'static str, &'static str), u64>;

pub fn run(arguments: &Arguments) -> Result {
    let (started, next, folder) = (Instant::now(), AtomicU64::new(arguments.first), target().join("soak"));
    std::fs::create_dir_all(&folder)?;
    let work = || -> std::io::Result<Counts> {
        let mut counts = Counts::new();
        for seed in std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed))
            .take_while(|&seed| seed < arguments.first + arguments.count)
        {
            let shape = &Shape::ALL[seed as usize % Shape::ALL.len()];
            let system = shape.system(&mut Rng::with_seed(seed));
            let outcome = outcome(&system, arguments.work * 1_000_000);
            if COLUMNS[3..].contains(&outcome) {
                println!("{outcome}: seed {seed}, {}", shape.name);
                std::fs::write(
                    folder.join(format!("{outcome}-{}-{seed}.pds", shape.name)),
                    system.automaton().to_string(),
                )?;
            }
            for key in [(shape.name, outcome), (shape.name, "all"), ("all", outcome), ("all", "all")] {
                *counts.entry(key).or_default() += 1;
            }
        }
        Ok(counts)
    };
    let threads = std::thread::available_parallelism()?.get();
    let parts = std::thread::scope(|scope| {
        (0..threads)
            .map(|_| scope.spawn(work))
            .collect::<Vec<_>>()
            .into_iter()
            .map(|thread| thread.join())
            .collect::<Vec<_>>()
    });
    let parts = parts
        .into_iter()
        .map(|part| Ok(part.map_err(|_| "a thread panicked")??))
        .collect::<Result<Vec<Counts>>>()?;
    let count = |row: &'static str, column: &'static str| {
        parts.iter().filter_map(|counts| counts.get(&(row, column))).sum::<u64>()
    };

    println!("| shape | {} |\n|{}", COLUMNS.join(" | "), " --- |".repeat(COLUMNS.len() + 1));
    for row in Shape::ALL.map(|shape| shape.name).into_iter().chain(["all"]) {
        println!("| {row} | {} |", COLUMNS.map(|column| count(row, column).to_string()).join(" | "));
    }
    println!(
        "{:.0} s on {threads} threads. Systems without a checked verdict are in target/soak.",
        started.elapsed().as_secs_f64()
    );
    if count("all", "rejected") > 0 { Err("the checker rejected a certificate".into()) } else { Ok(()) }
}

/// The certificate goes through its text, as a user's would.
fn outcome(system: &pds_core::System, work: u64) -> &'static str {
    let verdict = Options::default().with_certificate().check(system, &Budget::default().with_work(work));
    let (claimed, kind) = match &verdict {
        Verdict::Finite(finite) if finite.method() == pds_decide::Method::Nesting => {
            (Proved::Finite, "ranking")
        }
        Verdict::Finite(_) => (Proved::Finite, "table"),
        Verdict::Infinite(_) => (Proved::Infinite, "pump"),
        Verdict::Unknown(_) => return "unknown",
    };
    let read_back =
        verdict.certificate().and_then(|certificate| certificate.to_string().parse::<Certificate>().ok());
    match read_back
        .map(|certificate| pds_verify::verify(system, &certificate, &Budget::default().with_work(4 * work)))
    {
        Some(Ok(proved)) if proved == claimed => kind,
        Some(Err(VerifyError::Exhausted(_))) => "unchecked",
        _ => "rejected",
    }
}
