//! Runs seeded cases of several kinds on all cores, and counts how each came out.

mod grammars;
mod pairs;
mod verdicts;
mod words;

use std::collections::BTreeMap;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Instant;

use pds_testkit::Rng;

use crate::{Result, target};

#[derive(clap::Args)]
pub struct Arguments {
    /// What to decide
    #[arg(value_enum, default_value = "shapes")]
    cases: Cases,
    /// How many cases
    #[arg(long, default_value_t = 100_000)]
    count: u64,
    /// The first seed. A seed's remainder chooses its kind
    #[arg(long, default_value_t = 0)]
    first: u64,
    /// The counted work, in millions, after which a case is unknown
    #[arg(long, default_value_t = 300)]
    work: u64,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Cases {
    /// Small random systems of eight shapes
    Shapes,
    /// Programs with globals, LR automata and silent readers of a free stack
    Models,
    /// Small random systems in which each step can also fail, and each pop is long
    Masked,
    /// Small random systems in which about half of the rules are silent
    Choices,
    /// Systems against copies that were rewritten, and in one of five also changed
    Pairs,
    /// Grammars of up to three rules over two letters
    Grammars,
    /// Such grammars against copies that were rewritten or slightly changed
    Words,
    /// Two grammars for one bounded language, which were written independently
    Bounded,
}

/// How one case came out.
struct Outcome {
    row: &'static str,
    column: &'static str,
    /// The files to keep, by the ends of their names, if the case needs a look.
    files: Vec<(&'static str, String)>,
}

/// The column of a wrong answer.
const REJECTED: &str = "rejected";

pub fn run(arguments: &Arguments) -> Result {
    let started = Instant::now();
    let next = AtomicU64::new(arguments.first);
    let folder = target().join("soak");
    std::fs::create_dir_all(&folder)?;
    let counts = Mutex::new(BTreeMap::<(&str, &str), u64>::new());
    let work = || -> std::io::Result<()> {
        let seeds = std::iter::repeat_with(|| next.fetch_add(1, Ordering::Relaxed));
        for seed in seeds.take_while(|&seed| seed < arguments.first + arguments.count) {
            let rng = &mut Rng::with_seed(seed);
            let work = arguments.work * 1_000_000;
            let Outcome { row, column, files } = match arguments.cases {
                Cases::Shapes => verdicts::of_shape(seed as usize, rng, work),
                Cases::Masked => verdicts::of_masked(rng, work),
                Cases::Choices => verdicts::of_silent_choices(rng, work),
                Cases::Pairs => pairs::of_rewrites(seed as usize, rng, work),
                Cases::Grammars => grammars::of_grammar(rng, work),
                Cases::Words => words::of_copy(seed as usize, rng, work),
                Cases::Bounded => words::of_counts(rng, work),
                Cases::Models => verdicts::of_model(seed as usize, rng, work),
            };
            for (ending, text) in files {
                std::fs::write(
                    folder.join(format!("{column}-{row}-{seed}{ending}").replace(' ', "-")),
                    text,
                )?;
            }
            *counts.lock().expect("no thread panics while it counts").entry((row, column)).or_default() += 1;
        }
        Ok(())
    };
    let threads = std::thread::available_parallelism()?.get();
    std::thread::scope(|scope| -> Result {
        let running: Vec<_> = (0..threads).map(|_| scope.spawn(work)).collect();
        running.into_iter().try_for_each(|thread| Ok(thread.join().map_err(|_| "a thread panicked")??))
    })?;
    let counts = counts.into_inner().map_err(|_| "a thread panicked")?;
    print_table(&counts);
    let seconds = started.elapsed().as_secs_f64();
    println!("{seconds:.0} s on {threads} threads. Cases without a checked answer are in target/soak.");
    if counts.keys().any(|&(_, column)| column == REJECTED) {
        Err("an answer was rejected".into())
    } else {
        Ok(())
    }
}

fn print_table(counts: &BTreeMap<(&str, &str), u64>) {
    let (mut rows, mut columns): (Vec<&str>, Vec<&str>) = counts.keys().copied().unzip();
    for names in [&mut rows, &mut columns] {
        names.sort_unstable();
        names.dedup();
        names.push("all");
    }
    println!("| | {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len() + 1));
    for row in rows {
        let count = |column: &&str| {
            let fitting = counts
                .iter()
                .filter(|((r, c), _)| [*r, "all"].contains(&row) && [*c, "all"].contains(column));
            fitting.map(|(_, count)| count).sum::<u64>().to_string()
        };
        println!("| {row} | {} |", columns.iter().map(count).collect::<Vec<_>>().join(" | "));
    }
}
