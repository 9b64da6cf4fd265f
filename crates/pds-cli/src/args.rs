//! The command line.

use std::num::NonZeroUsize;
use std::path::PathBuf;
use std::time::Duration;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use clap::error::{ContextKind, ContextValue};
use clap::{Args, Parser, Subcommand, ValueEnum, ValueHint};
use pds::Format;
use pds::parts::reduction::Family;

/// Does a pushdown system behave like a finite-state system?
#[derive(Parser)]
#[command(
    name = "pds",
    version,
    after_help = "Exit codes: 0 yes, 1 no, 2 error, 3 unknown.\n\nExample:\n  pds check program.pds"
)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    /// Show what the algorithms do, on standard error
    #[arg(short, long, global = true, action = clap::ArgAction::Count, display_order = 100)]
    pub verbose: u8,
    /// For the command itself, when it starts again after a limit. See `agenda.rs`
    #[arg(long, hide = true)]
    pub resume_after: Option<String>,
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide whether systems are finite, and say why
    #[command(
        after_help = "Examples:\n  pds check program.pds\n  pds check program.pds --certificate proof.ron --picture why.svg\n  pds check --json models/*.pds"
    )]
    Check(Check),
    /// Build the smallest finite system with the same behaviour
    #[command(
        after_help = "Examples:\n  pds quotient program.pds\n  pds quotient program.pds -o small.aut\n  pds quotient program.pds --max-classes 100"
    )]
    Quotient(Quotient),
    /// Check a certificate, without any search
    #[command(
        after_help = "Examples:\n  pds verify program.pds proof.ron\n  pds verify left.pds right.pds proof.ron",
        override_usage = "pds verify [OPTIONS] <FILE> [RIGHT] <CERTIFICATE>"
    )]
    Verify(Verify),
    /// Decide whether two systems behave alike, or have the same words
    #[command(
        override_usage = "pds equiv [OPTIONS] <LEFT>... <RIGHT>\n       pds equiv [OPTIONS] <LEFT>... --regex <PATTERN>",
        after_help = "Gives up after 60 seconds, unless --timeout says otherwise.\n\nExamples:\n  pds equiv program.pds specification.aut\n  pds equiv answers/*.jff model.jff --by language\n  pds equiv uri.abnf --rule port --regex '[0-9]+'\n  pds equiv old.y new.y --all-rules"
    )]
    Equiv(Equiv),
    /// Decide whether every trace or word of one input is one of another
    #[command(
        override_usage = "pds refines [OPTIONS] <LEFT>... <RIGHT>\n       pds refines [OPTIONS] <LEFT>... --regex <PATTERN>",
        after_help = "Gives up after 60 seconds, unless --timeout says otherwise.\n\nExamples:\n  pds refines server.ll locks.aut\n  pds refines old.abnf new.abnf --rule message"
    )]
    Refines(Refines),
    /// Find where a program breaks a protocol, such as a lock that is not given back
    #[command(
        after_help = "Examples:\n  pds conforms server.c -- -Iinclude\n  pds conforms -p build\n  pds conforms server.ll --protocol sessions.protocol --entry 'handle_*'"
    )]
    Conforms(Conforms),
    /// Print a built-in protocol, as a start for one's own
    #[command(after_help = "Example:\n  pds protocol locks > mine.protocol")]
    Protocol {
        /// Its name
        #[arg(value_parser = PossibleValuesParser::new(pds::Protocol::built_in_names()))]
        name: String,
    },
    /// Decide whether the language of an automaton or a grammar is regular
    #[command(
        after_help = "Gives up after 60 seconds, unless --timeout says otherwise.\n\nExamples:\n  pds regular homework.jff --accept final -o dfa.jff\n  pds regular uri.abnf\n  pds regular uri.abnf --rule URI --pattern=javascript\n  pds regular email.abnf --rule addr-spec --depth 1"
    )]
    Regular(Regular),
    /// Try words on a grammar, an automaton or a pattern
    #[command(
        after_help = "Where a letter has several characters, put spaces between the letters.\n\nExamples:\n  pds accepts brackets.txt '(())' '(()' ''\n  pds accepts uri.abnf --rule host example.org\n  pds accepts locks.aut 'lock unlock'"
    )]
    Accepts(Accepts),
    /// List the shortest words of a grammar, an automaton or a pattern
    #[command(after_help = "Example:\n  pds words homework.jff --count 20")]
    Words(Words),
    /// Put a system into the paper's normal form
    #[command(after_help = "Example:\n  pds normalize program.pds -o normal.pds")]
    Normalize(Normalize),
    /// Show how heads, or one stack, can be popped and pushed
    #[command(
        after_help = "Examples:\n  pds summaries program.pds\n  pds summaries program.pds --stack \"A (B C)^ω Z\""
    )]
    Summaries(Summaries),
    /// Show a well-formed decomposition of a stack
    #[command(after_help = "Example:\n  pds decompose program.pds --stack \"A^100 B Z\"")]
    Decompose(Decompose),
    /// Count the reachable stacks of each height, and their types
    #[command(after_help = "Example:\n  pds types program.pds --height 10")]
    Types(Types),
    /// Show the paper's constants, up to the bound Z on the number of classes
    #[command(after_help = "Example:\n  pds bounds program.pds")]
    Bounds(Single),
    /// Turn a Turing machine into a system that is infinite exactly if it accepts
    #[command(
        after_help = "Example:\n  pds gen-hardness --machine machine.ron --input \"a a\" --bits 2 -o hard.pds"
    )]
    GenHardness(GenHardness),
    /// Write a member of a family of systems whose answer is known
    #[command(after_help = "Example:\n  pds generate search-tree 2 -o tree.pds")]
    Generate(Generate),
    /// Print a completion script for a shell
    #[command(
        after_help = "Example:\n  pds completions bash > ~/.local/share/bash-completion/completions/pds"
    )]
    Completions {
        /// The shell
        shell: clap_complete::Shell,
    },
}

/// What every command that reads a system takes.
#[derive(Args)]
#[command(next_display_order = 50)]
pub struct Common {
    /// Print one JSON object on a line for each input
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
    /// Make the actions with this label silent; * is any text; may be repeated
    #[arg(long, value_name = "LABEL")]
    pub silent: Vec<String>,
    /// Make all other actions silent; * is any text; may be repeated
    #[arg(long, value_name = "LABEL")]
    pub visible: Vec<String>,
    /// Read the input in this format, whatever its extension is
    #[arg(long, value_name = "FORMAT", ignore_case = true, value_parser = input_formats())]
    pub from: Option<Format>,
    /// Start a program in this function [default: main]
    #[arg(long, value_name = "NAME")]
    pub entry: Option<String>,
    /// Follow this variable, global or field of a program; * is any text; may be repeated
    #[arg(long, value_name = "NAME")]
    pub follow: Vec<String>,
    /// Read this automaton of an .ats file [default: the first]
    #[arg(long)]
    pub name: Option<String>,
    /// Start the stack of a JFLAP automaton with this symbol [default: Z]
    #[arg(long, value_name = "CHAR")]
    pub start_symbol: Option<char>,
}

/// How much a command may use, and whether it says how much that was.
#[derive(Args, Default)]
pub struct Limits {
    /// Answer "unknown" after this long on one input
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub timeout: Option<Duration>,
    /// Answer "unknown" past this much memory [default: half of what is available]
    #[arg(long, value_name = "MIB")]
    pub max_memory: Option<usize>,
    /// Answer "unknown" after this much counted work, which gives the same result on every run
    #[arg(long, value_name = "N")]
    pub max_work: Option<u64>,
    /// Report the time, the memory, the counted work and the size of the input
    #[arg(long)]
    pub stats: bool,
}

/// A command on one file.
#[derive(Args)]
pub struct Single {
    /// A file in any format, or - for standard input
    #[arg(value_hint = ValueHint::FilePath)]
    pub file: PathBuf,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Args)]
pub struct Check {
    /// Files in any format, or - for standard input
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Write a proof of the verdict, for `pds verify`
    #[arg(long, value_name = "OUT.ron")]
    pub certificate: Option<PathBuf>,
    /// Draw the quotient or the pump, as SVG, or as DOT if OUT ends in .dot
    #[arg(long, value_name = "OUT.svg")]
    pub picture: Option<PathBuf>,
    #[command(flatten)]
    pub common: Common,
}

/// Where and how to write a finite system.
#[derive(Args)]
pub struct Destination {
    /// Write to this file, which is replaced only once the new one is whole
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// The format [default: the extension of OUT, or without OUT a table]
    #[arg(long, value_enum, ignore_case = true)]
    pub format: Option<OutputFormat>,
}

#[derive(Args)]
pub struct Quotient {
    #[command(flatten)]
    pub destination: Destination,
    /// Stop, with exit code 3, if there are more classes than this
    #[arg(long, value_name = "Z")]
    pub max_classes: Option<usize>,
    /// Number the classes by their behaviour alone, so that bisimilar systems give the same bytes
    #[arg(long)]
    pub canonical: bool,
    /// How the levels are computed; the result is the same
    #[arg(long, value_enum, default_value = "incremental")]
    pub engine: Engine,
    /// Write a proof that the system behaves as the quotient does, or that it is infinite
    #[arg(long, value_name = "OUT.ron")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub input: Single,
}

#[derive(Args)]
pub struct Verify {
    #[command(flatten)]
    pub input: Single,
    /// What `--certificate` wrote. For a proof of `equiv`, the right system comes before it
    #[arg(value_name = "CERTIFICATE")]
    pub second: PathBuf,
    #[arg(hide = true)]
    pub third: Option<PathBuf>,
}

#[derive(Args)]
pub struct Equiv {
    /// What to compare [default: bisimilarity, or language if an input has no automaton]
    #[arg(long, value_enum, ignore_case = true)]
    pub by: Option<EquivBy>,
    /// Write a proof of a verdict on bisimilarity, for `pds verify LEFT RIGHT OUT.ron`
    #[arg(long, value_name = "OUT.ron")]
    pub certificate: Option<PathBuf>,
    #[command(flatten)]
    pub sides: Sides,
}

#[derive(Args)]
pub struct Refines {
    /// What to compare [default: language if both inputs have one, else traces]
    #[arg(long, value_enum, ignore_case = true)]
    pub by: Option<RefinesBy>,
    #[command(flatten)]
    pub sides: Sides,
}

/// The inputs of a comparison.
#[derive(Args)]
pub struct Sides {
    /// Files in any format, or - for standard input. Each is compared with the last
    #[arg(required = true, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Compare each file with this regular expression, which stands for whole words
    #[arg(long, value_name = "PATTERN", allow_hyphen_values = true)]
    pub regex: Option<String>,
    /// The rule of each grammar to compare [default: its start rule]
    #[arg(long, value_name = "NAME")]
    pub rule: Option<String>,
    /// Another rule for the right side
    #[arg(long, value_name = "NAME", conflicts_with = "regex")]
    pub right_rule: Option<String>,
    /// Print a row for each rule that two grammars share; --timeout is then for each
    #[arg(long, conflicts_with_all = ["rule", "right_rule", "regex"])]
    pub all_rules: bool,
    /// Take the rules that the grammars lack from this file; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Vec<PathBuf>,
    /// Count only the words in which no self-embedding rule is nested more than N deep
    #[arg(long, value_name = "N")]
    pub depth: Option<NonZeroUsize>,
    /// Count only the words of at most N letters, which gives a quick answer where no proof is found
    #[arg(long, value_name = "N")]
    pub max_length: Option<usize>,
    /// List up to N shortest words that only the left has, and as many that only the right has
    #[arg(long, value_name = "N", conflicts_with = "all_rules")]
    pub examples: Option<NonZeroUsize>,
    /// How pushdown automata accept [default: final if there is a final state, else empty]
    #[arg(long, value_enum, ignore_case = true)]
    pub accept: Option<Accept>,
    #[command(flatten)]
    pub common: Common,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum EquivBy {
    /// Each move of one side can be answered by the other
    Bisimilarity,
    /// The actions of all runs
    Traces,
    /// The words that are accepted
    Language,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum RefinesBy {
    /// The actions of all runs
    Traces,
    /// The words that are accepted
    Language,
}

#[derive(Args)]
pub struct Conforms {
    /// The files of one program, in C, C++ or LLVM's text. With -p, the files or folders to take from the build
    #[arg(required_unless_present = "project", value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub files: Vec<PathBuf>,
    /// Compile the files of this compile_commands.json, or of the one in this folder
    #[arg(short, long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub project: Option<PathBuf>,
    /// Options for clang, such as -I and -D
    #[arg(last = true, value_name = "OPTION")]
    pub compiler_options: Vec<String>,
    /// locks, files, descriptors or a file; may be repeated [default: each built-in one that the program uses]
    #[arg(long, value_name = "NAME|FILE", value_hint = ValueHint::FilePath)]
    pub protocol: Vec<PathBuf>,
    /// Ask about this function; * is any text; may be repeated [default: main, or else all that are exported]
    #[arg(long, value_name = "NAME")]
    pub entry: Vec<String>,
    /// Do not ask about this function; * is any text; may be repeated
    #[arg(long, value_name = "NAME")]
    pub except: Vec<String>,
    /// Write the findings in SARIF 2.1.0
    #[arg(long, value_name = "OUT.sarif")]
    pub sarif: Option<PathBuf>,
    /// Print one JSON object
    #[arg(long)]
    pub json: bool,
    #[command(flatten)]
    pub limits: Limits,
}

#[derive(Args)]
pub struct Regular {
    /// How a pushdown automaton accepts [default: all for a program, final if there is a final state, else empty]
    #[arg(long, value_enum, ignore_case = true)]
    pub accept: Option<Accept>,
    /// The rule of a grammar to ask about [default: its start rule, or for ABNF all rules]
    #[arg(long, value_name = "NAME")]
    pub rule: Option<String>,
    /// Print a row for each rule; --timeout is then for each
    #[arg(long, conflicts_with_all = ["rule", "pattern", "output", "format"])]
    pub all_rules: bool,
    /// Take the rules that the grammar lacks from this file; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Vec<PathBuf>,
    /// Count only the words in which no self-embedding rule is nested more than N deep
    #[arg(long, value_name = "N")]
    pub depth: Option<NonZeroUsize>,
    /// Print only a pattern for the rule or the automaton
    #[arg(long, value_enum, ignore_case = true, value_name = "DIALECT", num_args = 0..=1, require_equals = true)]
    #[arg(default_missing_value = "portable", conflicts_with_all = ["json", "output", "format"])]
    pub pattern: Option<Dialect>,
    /// Draw the minimal DFA, as SVG, or as DOT if OUT ends in .dot
    #[arg(long, value_name = "OUT.svg", conflicts_with_all = ["all_rules", "pattern"])]
    pub picture: Option<PathBuf>,
    #[command(flatten)]
    pub destination: Destination,
    #[command(flatten)]
    pub input: Single,
}

/// One input, and which of its words are meant.
#[derive(Args)]
pub struct Language {
    #[command(flatten)]
    pub input: Single,
    /// The rule of a grammar [default: its start rule]
    #[arg(long, value_name = "NAME")]
    pub rule: Option<String>,
    /// Take the rules that the grammar lacks from this file; may be repeated
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub with: Vec<PathBuf>,
    /// How a pushdown automaton accepts [default: final if there is a final state, else empty]
    #[arg(long, value_enum, ignore_case = true)]
    pub accept: Option<Accept>,
}

#[derive(Args)]
pub struct Accepts {
    #[command(flatten)]
    pub language: Language,
    /// The words. Put -- before the first that begins with a dash
    #[arg(required = true, value_name = "WORD")]
    pub words: Vec<String>,
}

#[derive(Args)]
pub struct Words {
    #[command(flatten)]
    pub language: Language,
    /// How many words
    #[arg(long, value_name = "N", default_value_t = 10)]
    pub count: usize,
}

#[derive(Args)]
pub struct Normalize {
    /// Write the system to this file
    #[arg(short, long, value_name = "OUT.pds")]
    pub output: Option<PathBuf>,
    #[command(flatten)]
    pub input: Single,
}

#[derive(Args)]
pub struct Summaries {
    /// A stack, top first. It may have powers such as A^3 and piles such as (B C)^ω
    #[arg(long, allow_hyphen_values = true)]
    pub stack: Option<String>,
    #[command(flatten)]
    pub input: Single,
}

#[derive(Args)]
pub struct Decompose {
    /// A stack, top first. It may have powers such as (A B)^100
    #[arg(long, allow_hyphen_values = true)]
    pub stack: String,
    #[command(flatten)]
    pub input: Single,
}

#[derive(Args)]
pub struct Types {
    /// The greatest height of a stack
    #[arg(long, default_value_t = 8)]
    pub height: usize,
    #[command(flatten)]
    pub input: Single,
}

#[derive(Args)]
pub struct GenHardness {
    /// The machine, in RON
    #[arg(long, value_name = "M.ron")]
    pub machine: PathBuf,
    /// The input, with white space between its letters
    #[arg(long, value_name = "LETTERS", allow_hyphen_values = true)]
    pub input: String,
    /// The tape has 2^BITS cells
    #[arg(long, default_value_t = 2)]
    pub bits: u32,
    /// Write the system to this file
    #[arg(short, long, value_name = "OUT.pds")]
    pub output: Option<PathBuf>,
    /// Describe the system that was written as a JSON object, with its size and its known answer
    #[arg(long, requires = "output")]
    pub json: bool,
}

#[derive(Args)]
pub struct Generate {
    /// The family
    #[arg(value_parser = families())]
    pub family: Family,
    /// The size
    #[arg(value_name = "N")]
    pub size: usize,
    /// Write the system to this file
    #[arg(short, long, value_name = "OUT.pds")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum OutputFormat {
    Aut,
    #[value(alias = "gv")]
    Dot,
    Svg,
    Json,
    Ron,
    Pds,
    Jff,
}

#[derive(Clone, Copy, PartialEq, Eq, ValueEnum)]
pub enum Engine {
    Incremental,
    Paper,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Accept {
    /// In a final state
    Final,
    /// With an empty stack
    Empty,
    /// Always, so the words are the traces
    All,
}

impl From<Accept> for pds::Acceptance {
    fn from(accept: Accept) -> Self {
        match accept {
            Accept::Final => Self::FinalState,
            Accept::Empty => Self::EmptyStack,
            Accept::All => Self::Always,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Dialect {
    /// Rust's regex and Python's re
    #[value(alias = "rust", alias = "python")]
    Portable,
    #[value(alias = "js")]
    Javascript,
    Pcre,
}

/// Reads the command line, or ends the process with a message.
pub fn parse() -> Arguments {
    Arguments::try_parse().unwrap_or_else(|mut error| {
        let words: Vec<String> =
            std::env::args_os().map(|word| word.to_string_lossy().into_owned()).collect();
        if let Some([_, dialect]) =
            words.windows(2).find(|pair| pair[0] == "--pattern" && Dialect::from_str(&pair[1], true).is_ok())
        {
            let tip = format!("the dialect needs an `=`, as in `--pattern={dialect}`");
            error.insert(ContextKind::Suggested, ContextValue::StyledStrs(vec![tip.into()]));
        }
        error.exit()
    })
}

fn input_formats() -> impl TypedValueParser<Value = Format> {
    let names = PossibleValuesParser::new(Format::ALL.iter().map(|format| format.name()));
    names.try_map(|name| Format::from_name(&name).ok_or("this is no format"))
}

fn families() -> impl TypedValueParser<Value = Family> {
    let names = Family::ALL.iter().map(|family| PossibleValue::new(family.name()).help(family.summary()));
    PossibleValuesParser::new(names).try_map(|name| Family::named(&name).ok_or("this is no family"))
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let seconds = text
        .parse::<f64>()
        .ok()
        .filter(|&seconds| seconds >= 0.0)
        .ok_or("expected a number of seconds, such as 10 or 0.5")?;
    Ok(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX))
}
