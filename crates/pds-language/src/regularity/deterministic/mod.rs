//! Deterministic automata: build a system whose quotient is the minimal DFA, and `check` it.

pub(crate) mod residuals;
mod separation;

use pds_core::{Acceptance, Automaton, Budget, Exhausted};
use pds_decide::{Options, Verdict};

use crate::{Dfa, Regular, Regularity, Unknown};

/// The work spent on spelling out a witness.
const WITNESS_WORK: u64 = 1 << 27;

pub(crate) fn decide(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<Regularity, Exhausted> {
    let (system, marker) = residuals::system(automaton, acceptance, budget)?;
    // The witness is built from the level of the pump. After sealing that would be the level of another
    // system, and a count has no such level, so those two stages are left out.
    let options =
        Options::default().without_sealing().without_counts().with_quotient(pds_quotient::Options::default());
    Ok(match options.check(&system, budget) {
        Verdict::Finite(finite) => {
            let dfa = finite.quotient().map(|quotient| Dfa::from_marked(quotient.lts(), automaton).into());
            Regularity::Regular(Regular { dfa: dfa.map_err(|stopped| stopped.exhausted()) })
        }
        Verdict::Infinite(infinite) => {
            let witness = budget
                .attempt(WITNESS_WORK, || separation::witness(&system, marker, infinite.pump(), budget));
            Regularity::NotRegular(witness.ok().flatten().flatten())
        }
        Verdict::Unknown(stopped) => {
            Regularity::Unknown(Unknown::Exhausted { limit: stopped.exhausted(), states: stopped.classes() })
        }
    })
}
