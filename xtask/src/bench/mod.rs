//! The benchmarks behind `docs/internals/performance.md`. Each prints a table in Markdown.

mod chains;
mod comparing;
mod engines;
mod files;
mod grammars;
mod growth;
mod libraries;
mod overshoot;
mod playground;
mod process;
mod programs;
mod race;
mod real_size;
mod silent;
mod words;

use std::path::PathBuf;
use std::str::FromStr;

pub use self::process::launch;
use crate::Result;

#[derive(clap::Subcommand, Default)]
pub enum Bench {
    /// Whole processes against MERC, as ratios
    #[default]
    Race,
    /// The same under weak bisimilarity, with one label silent
    Weak,
    /// The same families at about ten times the size
    Scale,
    /// `pds quotient --canonical` against the same without it
    Canonical,
    /// `pds check` on large systems, as a ratio to reading them
    RealSize {
        /// Also these .pds files
        files: Vec<PathBuf>,
    },
    /// `pds check` with silent choices, as a ratio to reading the file
    Silent {
        /// Also these questions: a .pds file and its visible actions, as FILE:ACTION,ACTION
        questions: Vec<String>,
    },
    /// `pds check` on programs against llvm-as, and on generated ones at ten times the size
    Programs {
        /// LLVM's assembler
        #[arg(long, default_value = "llvm-as-19")]
        llvm_as: PathBuf,
        /// A .ll file, its entry and its visible functions, as FILE:ENTRY:NAME,NAME
        questions: Vec<String>,
    },
    /// `pds conforms` against llvm-as
    Conforms {
        /// LLVM's assembler
        #[arg(long, default_value = "llvm-as-19")]
        llvm_as: PathBuf,
        /// A .ll file and a protocol, as FILE:PROTOCOL
        #[arg(required = true)]
        questions: Vec<String>,
    },
    /// `pds equiv` on session types of growing size
    Pairs {
        /// Also these pairs: JSON lines with the texts `left` and `right`
        given: Option<PathBuf>,
    },
    /// A sealed verdict with its certificate against one without
    Sealed,
    /// 3000 random systems in one process
    Random,
    /// Checking a table against finding it
    Verify,
    /// Decomposing stacks of up to four million symbols
    Decompose,
    /// Reading each format at a usual size and at ten times that
    Reading,
    /// Wide and long inputs at one size and at ten times that
    Growth,
    /// How far every command passes tight limits
    Overshoot,
    /// Deciding reductions, and how their rules grow with the bits
    Hardness {
        /// Also these machines: JSON lines with name, source, input, bits and verdict
        machines: Option<PathBuf>,
    },
    /// Minimal DFAs against regex-automata, and all rules of a grammar against its start rule
    Grammars {
        /// A rule to race on, as FILE:RULE
        #[arg(long)]
        rule: Vec<RuleInFile>,
        /// A grammar with a start rule
        #[arg(long)]
        whole: Vec<PathBuf>,
    },
    /// `pds equiv` on a rule and a pattern, and on a grammar and its copies with a production missing
    Words {
        /// A rule to compare with patterns, as FILE:RULE
        #[arg(long)]
        rule: Vec<RuleInFile>,
        /// A yacc file
        #[arg(long)]
        whole: Option<PathBuf>,
    },
    /// The linear patterns of these grammars in Python and Node.js, on words that are made to be slow
    Engines { grammars: Vec<PathBuf> },
    /// The playground's WebAssembly against native code
    Playground {
        /// A rule to ask about, as FILE:RULE
        #[arg(long)]
        rule: Vec<RuleInFile>,
    },
    /// `pds regular` on every .jff file of a folder, in both modes
    Language { folder: PathBuf },
}

/// A rule of a grammar, given as `FILE:RULE`.
#[derive(Clone)]
pub struct RuleInFile {
    file: String,
    rule: String,
}

impl FromStr for RuleInFile {
    type Err = &'static str;

    fn from_str(text: &str) -> std::result::Result<Self, Self::Err> {
        let (file, rule) = text.rsplit_once(':').ok_or("a rule is given as FILE:RULE")?;
        Ok(Self { file: file.to_owned(), rule: rule.to_owned() })
    }
}

pub fn run(bench: Bench) -> Result {
    match bench {
        Bench::Race => race::against_merc(),
        Bench::Weak => race::weakly_against_merc(),
        Bench::Scale => race::at_ten_times_the_size(),
        Bench::Canonical => race::canonical(),
        Bench::RealSize { files } => real_size::against_reading(&files),
        Bench::Silent { questions } => silent::against_reading(&questions),
        Bench::Conforms { llvm_as, questions } => programs::conforms_against_llvm(&llvm_as, &questions),
        Bench::Programs { llvm_as, questions } => programs::against_llvm(&llvm_as, &questions),
        Bench::Pairs { given } => comparing::pairs(given.as_deref()),
        Bench::Sealed => comparing::sealed(),
        Bench::Random => libraries::random(),
        Bench::Verify => libraries::verify(),
        Bench::Decompose => libraries::decompose(),
        Bench::Reading => files::reading(),
        Bench::Growth => growth::at_ten_times_the_size(),
        Bench::Overshoot => overshoot::run(),
        Bench::Hardness { machines } => files::hardness(machines.as_deref()),
        Bench::Grammars { rule, whole } => grammars::race(&rule).and_then(|()| grammars::all_rules(&whole)),
        Bench::Words { rule, whole } => words::against_patterns(&rule)
            .and_then(|()| whole.as_deref().map_or(Ok(()), words::missing_productions)),
        Bench::Engines { grammars } => engines::on_crafted_words(&grammars),
        Bench::Playground { rule } => playground::against_native(&rule),
        Bench::Language { folder } => files::language(&folder),
    }
}

fn header(columns: &[&str]) {
    println!("\n| {} |\n|{}", columns.join(" | "), " --- |".repeat(columns.len()));
}

fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
