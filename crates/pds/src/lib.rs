//! Does a pushdown system behave like a finite-state system?
//!
//! Open a [`Model`] of any format and ask it a question. Each answer is a [`Report`]: `Display` gives the
//! words of the `pds` command, `Serialize` its JSON, and its methods the result itself.
//!
//! ```
//! use pds::{Answer, Budget, Model, Report, System};
//!
//! let counter: System = "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p".parse()?;
//! let report = Model::new("counter", counter).check(&Budget::default())?;
//! assert_eq!(report.answer(), Answer::No);
//! assert!(report.to_string().starts_with("counter: infinite"));
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
//!
//! **`Budget::default()` has no limit, and a small system can fill any memory.** See [`Budget`].

mod ask;
mod comparison;
mod error;
mod files;
mod model;
pub mod paper;
mod program;
mod report;
mod rules;

pub use comparison::{WordComparison, WordOptions, Words};
pub use error::Error;
pub use files::Stored;
pub use model::Model;
pub use program::{ConformsOptions, Program, open_protocol};
pub use report::{
    Answer, CheckReport, ConformsReport, EquivReport, LimitReport, RegularReport, Report, VerifyReport,
    WordsReport,
};
pub use rules::Rules;

pub use pds_core::{
    Acceptance, ActionId, Automaton, AutomatonBuilder, Budget, Configuration, Diagnostic, Excerpt, Exhausted,
    Fate, Grammar, HeadId, InputError, Lts, LtsBuilder, Move, OmegaConfiguration, OmegaStack, Problem,
    Remedy, Rule, RuleId, StateId, SymbolId, System, Transition,
};
pub use pds_decide::{
    Approach, Comparison, Count, Difference, Equations, Equivalence, Evidence, Finite, Formula, Infinite,
    Method, Options, Permit, Pump, Side, Subformula, Target, Verdict, check, equiv,
};
pub use pds_formats::{Acceptor, Behaviour, Document, Format, Frame, Picture, ReadOptions, WriteError};
pub use pds_language::{
    Backtracking, Claim, Dfa, Dialect, Pattern, Regular, Regularity, Unknown, Witness, regular,
};
pub use pds_program::{Finding, PathStep, Protocol};
pub use pds_quotient::{Cause, Engine, Options as QuotientOptions, Quotient, Stopped, minimize};
pub use pds_verify::{
    Certificate, Compared, Condition, Proof, Proved, Rejection, VerifyError, verify, verify_pair,
};

/// The bodies of each kind of [`Proof`], as the file format has them.
pub mod proofs {
    pub use pds_verify::{Pump, RankedHead, Ranking, Step, Table, TableHead, version2, version3, version4};
}

/// The crates that this one is made of, for all that is not re-exported by itself.
pub mod parts {
    pub use {
        pds_core as core, pds_decide as decide, pds_decomp as decomp, pds_formats as formats,
        pds_language as language, pds_program as program, pds_quotient as quotient,
        pds_reduction as reduction, pds_summaries as summaries, pds_verify as verify,
    };
}

/// Shared with `pds-cli` and the web page. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::ask::{By, Kind, Question, Replies, Reply, RuleTable, Vocabulary};
    pub use crate::files::name_of;
    pub use crate::report::advice::{Advice, Voice, Worded, with_flags};
    pub use crate::report::layout::count;
    pub use crate::report::{AcceptsReport, ListingReport};
}

#[cfg(doctest)]
#[doc = include_str!("../../../docs/library.md")]
struct ExampleInTheManual;
