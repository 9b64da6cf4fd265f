//! The strategy of `check`: cheap and local work comes first, and the costly stages take turns with it.
//!
//! It is steered by counted work, never by the clock.

mod finite;
mod stages;

use std::cell::OnceCell;

use pds_core::{Budget, System};
use pds_quotient::{Engine, Stopped};
use pds_summaries::internal::stack_heights;

use self::stages::{Stage, Stages};
use crate::evidence::certificates;
use crate::finiteness::sealing::ShortcutStore;
use crate::tuning::strategy::{ALLOWANCE_FOR_A_RULE, FIRST_ALLOWANCE, QUICK_NESTING};
use crate::turns::{Turn, allowances};
use crate::{Infinite, Method, Pump, Verdict};

/// The stages, in the order in which they take their turns. The allowance doubles from round to round, and a
/// stage that has nothing left to try drops out.
const STAGES: [Stage; 11] = [
    Stage::Exits,
    Stage::LocalPump,
    Stage::Distance,
    Stage::DistanceWithoutAnAction,
    Stage::Nesting,
    Stage::PaperEngine,
    Stage::Refinement,
    Stage::Counts,
    Stage::FairPump,
    Stage::Endings,
    Stage::Sealing,
];

/// Decides whether a system is weakly bisimilar to a finite one.
pub fn check(system: &System, budget: &Budget) -> Verdict {
    Options::default().check(system, budget)
}

/// Decides the system that sealing leaves. A local proof could read a marker, and then its runs would not be runs of
/// the original, so those proofs are left out.
pub(crate) fn decide_small(system: &System, certificate: bool, budget: &Budget) -> Verdict {
    Options { certificate, ..Options::default() }
        .without_sealing()
        .without_local_proofs()
        .check(system, budget)
}

/// What [`check`] or [`equiv`](crate::equiv) is asked for, besides the verdict.
#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    certificate: bool,
    without_sealing: bool,
    without_local_proofs: bool,
    without_counts: bool,
    quotient: Option<pds_quotient::Options>,
}

impl Options {
    /// Also makes a certificate.
    #[must_use]
    pub fn with_certificate(self) -> Self {
        Self { certificate: true, ..self }
    }

    /// Builds the quotient of a finite system however large it is, and not only where that is quick.
    /// A certificate of finiteness is then a table.
    #[must_use]
    pub fn with_quotient(self, options: pds_quotient::Options) -> Self {
        Self { quotient: Some(options), ..self }
    }

    /// Leaves out sealing.
    #[must_use]
    pub fn without_sealing(self) -> Self {
        Self { without_sealing: true, ..self }
    }

    /// Whether a certificate is asked for.
    pub fn wants_certificate(&self) -> bool {
        self.certificate
    }

    /// How the whole quotient is to be built, if it is asked for.
    pub fn wanted_quotient(&self) -> Option<pds_quotient::Options> {
        self.quotient
    }

    /// Decides whether a system is weakly bisimilar to a finite one.
    pub fn check(&self, system: &System, budget: &Budget) -> Verdict {
        self.decide(system, budget).unwrap_or_else(Verdict::Unknown)
    }

    fn decide(&self, system: &System, budget: &Budget) -> Result<Verdict, Stopped> {
        if let Some(heights) = stack_heights(system.automaton(), budget)? {
            return Ok(finite::with_bounded_stack(self, system, &heights, budget));
        }
        let compiled = OnceCell::new();
        let shortcuts = ShortcutStore::default();
        let mut stages = Stages::new(self, system, &compiled, &shortcuts);
        let mut open: Vec<Stage> = STAGES.into_iter().filter(|&stage| self.includes(stage)).collect();
        let mut round = vec![Stage::Exits, Stage::Nesting];
        let mut allowance = QUICK_NESTING;
        let first = FIRST_ALLOWANCE + ALLOWANCE_FOR_A_RULE * system.automaton().rules().len() as u64;
        for next_allowance in allowances(first) {
            for stage in round {
                match stages.take_turn(stage, allowance, budget)? {
                    Turn::Found(verdict) => return Ok(verdict),
                    Turn::CutShort => {}
                    Turn::Over => open.retain(|&other| other != stage),
                }
            }
            (round, allowance) = (open.clone(), next_allowance);
        }
        unreachable!("there is always a next allowance")
    }

    pub(crate) fn without_quotient(self) -> Self {
        Self { quotient: None, ..self }
    }

    pub(crate) fn most_classes(&self) -> usize {
        self.quotient.and_then(|options| options.max_classes()).unwrap_or(usize::MAX)
    }

    fn uses_paper_engine(&self) -> bool {
        self.quotient.is_some_and(|wanted| wanted.engine() == Engine::Paper)
    }

    fn includes(&self, stage: Stage) -> bool {
        match stage {
            Stage::LocalPump | Stage::Distance | Stage::DistanceWithoutAnAction => !self.without_local_proofs,
            Stage::PaperEngine => self.uses_paper_engine(),
            Stage::Counts => !self.without_counts && !self.without_local_proofs,
            Stage::Endings | Stage::Sealing => !self.without_sealing,
            Stage::Exits | Stage::Nesting | Stage::Refinement | Stage::FairPump => true,
        }
    }

    /// Leaves out the search for a count.
    #[doc(hidden)]
    #[must_use]
    pub fn without_counts(self) -> Self {
        Self { without_counts: true, ..self }
    }

    /// Leaves out the distance test, the local pump and the counts, so that every pump is a coloured one.
    #[doc(hidden)]
    #[must_use]
    pub fn without_local_proofs(self) -> Self {
        Self { without_local_proofs: true, ..self }
    }

    fn infinite(&self, method: Method, pump: Pump, system: &System) -> Verdict {
        let certificate = self.certificate.then(|| certificates::pump(system, &pump));
        Verdict::Infinite(Infinite { method, pump: pump.into(), certificate })
    }
}
