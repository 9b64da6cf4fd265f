//! Certificates that a pushdown system is finite or infinite, or that two are equivalent or
//! different, and their checker.
//!
//! The checker trusts nothing in a certificate and repeats no search. It shares only `pds-core`, the
//! parser and the settling of silent runs, with the programs that find certificates.
//!
//! ```
//! use pds_core::{Budget, System};
//! use pds_verify::{Certificate, Proof, Proved, RankedHead, Ranking, verify};
//!
//! // A is never popped, so what lies under it does not matter.
//! let system: System = "init p A\np A -a-> p A A".parse()?;
//! let head = RankedHead { state: "p".into(), symbol: "A".into(), exits: vec![] };
//! let text = Certificate::new(&system, Proof::Ranking(Ranking { heads: vec![head] })).to_string();
//!
//! let certificate: Certificate = text.parse()?;
//! assert_eq!(verify(&system, &certificate, &Budget::default())?, Proved::Finite);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod certificate;
mod checker;
mod choices;
mod comparison;
mod endings;
mod heights;
mod kinds;
mod minimal;
mod pile;
mod plan;
mod pump;
mod ranking;
mod rejection;
mod saturation;
mod sealed;
mod shortcuts;
mod table;
mod terms;
pub mod version2;
pub mod version3;
pub mod version4;
mod weak;

use std::borrow::Cow;

use pds_core::{Automaton, Budget, System};

use crate::checker::Checker;
use crate::rejection::{Checked, reject, require};

pub use certificate::{Certificate, Proof, Pump, RankedHead, Ranking, Step, Table, TableHead};
pub use comparison::Compared;
pub use minimal::is_minimal;
pub use pump::{MOST_LEVELS, MOST_PILE_SYMBOLS};
pub use rejection::{Condition, Rejection, VerifyError};

/// What a valid certificate shows.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Proved {
    /// The system is weakly bisimilar to a finite one.
    Finite,
    /// It is not.
    Infinite,
}

/// Checks a certificate against a system.
///
/// # Errors
/// With the first condition that a wrong certificate fails, or if the budget runs out.
pub fn verify(system: &System, certificate: &Certificate, budget: &Budget) -> Result<Proved, VerifyError> {
    let allows_choices =
        matches!(certificate.proof(), Proof::Marked(_) | Proof::WeakTable(_) | Proof::Count(_));
    if allows_choices || !certificate.is_for(&[system.automaton()]) {
        return verify_automaton(system.automaton(), certificate, budget);
    }
    check(Checker { system, budget }, certificate.proof())
}

/// Checks a certificate against an automaton, which may have silent choices.
///
/// # Errors
/// As [`verify`].
pub fn verify_automaton(
    automaton: &Automaton,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<Proved, VerifyError> {
    let shortened = (!certificate.is_for(&[automaton])).then(|| without_idle_rules(automaton));
    let automaton = shortened.as_deref().unwrap_or(automaton);
    require_for_one(automaton, certificate)?;
    match certificate.proof() {
        Proof::Marked(proof) => choices::check(automaton, proof, budget),
        Proof::WeakTable(table) => weak::table::check(&[automaton], table, budget).map(|()| Proved::Finite),
        Proof::Count(count) => weak::count::check(automaton, count, budget).map(|()| Proved::Infinite),
        proof => check(Checker { system: &choices::without_any(automaton)?, budget }, proof),
    }
}

/// A certificate may be about a file as it is written, or about its rules without the silent ones that change nothing.
/// The two are weakly bisimilar, and the fingerprint tells which is meant.
fn without_idle_rules(automaton: &Automaton) -> Cow<'_, Automaton> {
    automaton.without_idle_rules().map_or(Cow::Borrowed(automaton), Cow::Owned)
}

fn require_for_one(automaton: &Automaton, certificate: &Certificate) -> Checked {
    require(certificate.is_for(&[automaton]), Condition::SameSystem, || match certificate.proof() {
        Proof::Comparison(_) | Proof::Both(_) | Proof::WeakFormula(_) => "it is about two systems".into(),
        Proof::WeakTable(table) if table.systems.len() == 2 => "it is about two systems".into(),
        _ => "its fingerprint differs".into(),
    })
}

/// For a system that has no silent choices.
fn check(checker: Checker<'_>, proof: &Proof) -> Checked<Proved> {
    match proof {
        Proof::Table(table) => {
            table::check(checker, table, &[checker.system.initial().clone()]).map(|()| Proved::Finite)
        }
        Proof::Ranking(ranking) => ranking::check(checker, ranking).map(|()| Proved::Finite),
        Proof::Heights(heights) => heights::check(checker, heights).map(|()| Proved::Finite),
        Proof::Endings(endings) => endings::check(checker, endings).map(|()| Proved::Finite),
        Proof::Pile(pile) => pile::check(checker, pile, None).map(|()| Proved::Infinite),
        Proof::Pump(pump) => pump::check(checker, pump).map(|()| Proved::Infinite),
        Proof::Shortcuts(proof) => shortcuts::check(checker, proof),
        Proof::Sealed(sealed) => sealed::check(checker, sealed),
        Proof::Comparison(_)
        | Proof::Marked(_)
        | Proof::Both(_)
        | Proof::WeakTable(_)
        | Proof::WeakFormula(_)
        | Proof::Count(_) => {
            Err(reject(Condition::SameSystem, "this kind of proof is not about one plain system".into()))
        }
    }
}

/// Checks a certificate against two systems, in either order.
///
/// # Errors
/// As [`verify`].
pub fn verify_pair(
    left: &System,
    right: &System,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<Compared, VerifyError> {
    verify_automata(left.automaton(), right.automaton(), certificate, budget)
}

/// Checks a certificate against two automata, in either order, which may have silent choices.
///
/// # Errors
/// As [`verify`].
pub fn verify_automata(
    left: &Automaton,
    right: &Automaton,
    certificate: &Certificate,
    budget: &Budget,
) -> Result<Compared, VerifyError> {
    let shortened = [left, right].map(without_idle_rules);
    let mut pairs =
        [[left, right], [&*shortened[0], &*shortened[1]]].into_iter().flat_map(|[a, b]| [[a, b], [b, a]]);
    let Some([left, right]) = pairs.find(|pair| certificate.is_for(pair)) else {
        return Err(reject(Condition::SameSystem, "the fingerprints differ".into()));
    };
    match certificate.proof() {
        Proof::Comparison(proof) => {
            comparison::check(&choices::without_any(left)?, &choices::without_any(right)?, proof, budget)
        }
        Proof::Marked(proof) => choices::check_pair([left, right], proof, budget),
        Proof::Both(proof) => choices::check_both([left, right], proof, budget),
        Proof::WeakTable(table) => {
            weak::table::check(&[left, right], table, budget).map(|()| Compared::Equivalent)
        }
        Proof::WeakFormula(parts) => {
            weak::formula::check([left, right], parts, budget).map(|()| Compared::Different)
        }
        Proof::Table(_)
        | Proof::Ranking(_)
        | Proof::Pump(_)
        | Proof::Heights(_)
        | Proof::Pile(_)
        | Proof::Sealed(_)
        | Proof::Endings(_)
        | Proof::Shortcuts(_)
        | Proof::Count(_) => Err(reject(Condition::SameSystem, "it is about one system".into())),
    }
}
