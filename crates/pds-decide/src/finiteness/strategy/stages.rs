//! The stages of `check`, and what they keep from turn to turn.

use std::cell::OnceCell;

use pds_core::{Budget, Exhausted, System};
use pds_quotient::internal::{PaperEngine, Refinement};
use pds_quotient::{Cause, Stopped};
use pds_summaries::internal::{Exits, Nesting, TermRules};
use pds_verify::Certificate;

use super::finite;
use crate::choices::CountedLevels;
use crate::finiteness::local::{Local, LocalProof};
use crate::finiteness::pump::End;
use crate::finiteness::sealing::{Sealed, Sealing, ShortcutStore};
use crate::finiteness::{endings, pump};
use crate::tuning::strategy::{
    COUNTS_SHARE, ENDINGS_SHARE, FAIR_SHARE, HIGH_LEVEL, LATE_STAGES_START, LEAST_LOCAL_ALLOWANCE,
    LOCAL_SHARE, SEALING_SHARE,
};
use crate::turns::Turn;
use crate::{Finite, Infinite, Method, Options, Pump, Verdict};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Stage {
    /// Works out the exits of all heads. It proves nothing by itself, but all other stages need them.
    Exits,
    LocalPump,
    Distance,
    DistanceWithoutAnAction,
    /// Tests whether the nesting is bounded. For that it compiles the rules into programs on terms, which the
    /// later stages need too.
    Nesting,
    /// Runs the paper's own algorithm, if the user asked for it. Every quotient then comes from this stage,
    /// and refinement only supplies the colours for pumps.
    PaperEngine,
    /// Refines the classes level by level, and searches for a coloured pump in between.
    Refinement,
    /// Seeks a number that grows with a pile. It needs no run spelled out, so it copes with very long loops.
    Counts,
    /// Tries every coloured pump in turn. It is slow, but it makes `check` end on every system.
    FairPump,
    /// Refines only the growing parts that no run comes back from.
    Endings,
    Sealing,
}

/// What the stages on terms borrow.
pub(super) struct Compiled<'a> {
    rules: TermRules<'a>,
    nesting: Nesting,
}

struct OnTerms<'a> {
    refinement: Refinement<'a>,
    paper: PaperEngine<'a>,
    pumps: pump::Schedule,
    counts: Option<CountedLevels<'a>>,
    fair: pump::FairSearch,
    sealing: Sealing<'a>,
}

/// `'s` is the life of the system, and `'c` that of its compiled rules.
pub(super) struct Stages<'s, 'c> {
    options: &'s Options,
    system: &'s System,
    local: Local<'s>,
    compiled: &'c OnceCell<Compiled<'s>>,
    shortcuts: &'c ShortcutStore<'c>,
    on_terms: Option<OnTerms<'c>>,
}

impl<'s, 'c> Stages<'s, 'c> {
    pub fn new(
        options: &'s Options,
        system: &'s System,
        compiled: &'c OnceCell<Compiled<'s>>,
        shortcuts: &'c ShortcutStore<'c>,
    ) -> Self {
        Self { options, system, local: Local::new(system), compiled, shortcuts, on_terms: None }
    }

    pub fn take_turn(
        &mut self,
        stage: Stage,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Turn<Verdict>, Stopped> {
        let started = budget.spent();
        let local_allowance = match self.on_terms {
            Some(_) => (allowance / LOCAL_SHARE).max(LEAST_LOCAL_ALLOWANCE),
            None => allowance,
        };
        let outcome = match stage {
            Stage::Exits => self.exits(allowance, budget),
            Stage::LocalPump => self.locally(|local| local.forced_pump(local_allowance, budget), budget),
            Stage::Distance => self.locally(|local| local.distance(local_allowance, budget), budget),
            Stage::DistanceWithoutAnAction => {
                self.locally(|local| local.distance_without_an_action(local_allowance, budget), budget)
            }
            Stage::Nesting => self.nesting(allowance, budget),
            Stage::PaperEngine => self.paper_engine(allowance, budget),
            Stage::Refinement => self.refine(allowance, budget),
            Stage::Counts => self.count(allowance, budget),
            Stage::FairPump => self.fair_pump(allowance, budget),
            Stage::Endings => self.endings(allowance, budget),
            Stage::Sealing => self.seal(allowance, budget),
        };
        tracing::debug!(?stage, allowance, work = budget.spent() - started, "took a turn");
        outcome.map_err(|limit| match &self.on_terms {
            Some(known) if self.options.uses_paper_engine() => known.paper.stopped(limit),
            Some(known) => known.refinement.stopped(limit),
            None => limit.into(),
        })
    }

    fn exits(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        Ok(if self.local.find_exits(allowance, budget)? { Turn::Over } else { Turn::CutShort })
    }

    fn locally(
        &mut self,
        search: impl FnOnce(&mut Local<'s>) -> Result<Turn<LocalProof>, Exhausted>,
        budget: &Budget,
    ) -> Result<Turn<Verdict>, Exhausted> {
        search(&mut self.local)?.try_map(|proof| {
            Ok(self.options.infinite(
                Method::Pump,
                Pump::from_local(self.system, proof, budget)?,
                self.system,
            ))
        })
    }

    fn nesting(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let system = self.system;
        let Some(flow) = self.local.complete_flow() else { return Ok(Turn::CutShort) };
        let compile = || {
            let exits = Exits::of_flow(flow, budget)?;
            let rules = TermRules::with_exits(system, vec![system.initial().clone()], exits, budget)?;
            Ok(Compiled { nesting: Nesting::new(&rules, budget)?, rules })
        };
        let Some(compiled) = budget.attempt(allowance, compile)? else { return Ok(Turn::CutShort) };
        let Compiled { rules, nesting } = self.compiled.get_or_init(|| compiled);
        if nesting.is_bounded() {
            // The flow is of no more use, and the quotient may need its memory.
            self.local = Local::new(system);
            return Ok(Turn::Found(finite::with_bounded_nesting(self.options, rules, nesting, budget)));
        }
        self.on_terms = Some(OnTerms {
            refinement: Refinement::with_origins(rules),
            paper: PaperEngine::new(rules),
            pumps: pump::Schedule::default(),
            counts: None,
            fair: pump::FairSearch::default(),
            sealing: Sealing::new(rules, nesting, self.shortcuts, self.options.certificate),
        });
        Ok(Turn::Over)
    }

    fn paper_engine(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(OnTerms { paper, .. }) = &mut self.on_terms else { return Ok(Turn::CutShort) };
        let refined =
            budget.attempt(allowance, || match paper.refine(self.options.most_classes(), budget) {
                Ok(()) => Ok(Turn::Found(())),
                Err(stopped) => match stopped.cause() {
                    Cause::Exhausted(limit) => Err(limit),
                    // The user's limit on classes was passed. That ends this stage, but the others may still
                    // find a pump.
                    _ => Ok(Turn::Over),
                },
            })?;
        refined.unwrap_or(Turn::CutShort).try_map(|()| Ok(Verdict::Finite(self.finish_by_paper(budget))))
    }

    fn finish_by_paper(&mut self, budget: &Budget) -> Finite {
        let OnTerms { refinement, paper, .. } =
            self.on_terms.take().expect("only a stage on terms asks for it");
        let rules = refinement.rules();
        drop(refinement);
        finite::by_paper(self.options, Method::Refinement, rules, paper, budget)
    }

    fn refine(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(OnTerms { refinement, pumps, .. }) = &mut self.on_terms else { return Ok(Turn::CutShort) };
        let Some(end) = pumps.refine(refinement, self.options.most_classes(), allowance, budget)? else {
            return Ok(Turn::CutShort);
        };
        Ok(Turn::Found(match end {
            End::Stable if self.options.uses_paper_engine() => Verdict::Finite(self.finish_by_paper(budget)),
            End::Stable => {
                Verdict::Finite(finite::stable(self.options, Method::Refinement, self.take_refinement()))
            }
            End::TooManyClasses if self.options.uses_paper_engine() => {
                Verdict::Unknown(self.finish_by_paper(budget).quotient.err().unwrap_or(Cause::Bug.into()))
            }
            End::Pump(pump) => self.easiest_to_check(*pump, allowance, budget),
            End::TooManyClasses => Verdict::Unknown(refinement.stopped(Cause::TooManyClasses)),
        }))
    }

    /// The checker's work on a coloured pump grows with the square of its level. So where that level is high, the counts get
    /// one long turn to find another proof. The verdict stands even if a limit is reached in that turn.
    fn easiest_to_check(&mut self, pump: Pump, allowance: u64, budget: &Budget) -> Verdict {
        let long_turn = allowance.max(LATE_STAGES_START).saturating_mul(COUNTS_SHARE);
        if pump.level() > HIGH_LEVEL
            && self.options.includes(Stage::Counts)
            && let Ok(Turn::Found(by_count)) = self.count(long_turn, budget)
        {
            return by_count;
        }
        self.options.infinite(Method::Pump, pump, self.system)
    }

    /// What the stages after refinement work on, once it is their time.
    fn for_late_stage(&mut self, allowance: u64) -> Option<&mut OnTerms<'c>> {
        self.on_terms.as_mut().filter(|_| allowance >= LATE_STAGES_START)
    }

    fn count(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(OnTerms { refinement, counts, .. }) = self.for_late_stage(allowance) else {
            return Ok(Turn::CutShort);
        };
        let share = allowance / COUNTS_SHARE;
        if counts.is_none() {
            let automaton = refinement.rules().system().automaton();
            *counts = budget.attempt(share, || CountedLevels::new(automaton, "tau", budget))?;
        }
        let Some(counted) = counts else { return Ok(Turn::CutShort) };
        budget.attempt(share, || counted.refine(usize::MAX, budget))?;
        if counted.is_stable() {
            *counts = None;
            return Ok(Turn::Over);
        }
        let pump = counted.count(share, budget)?;
        Ok(pump.map_or(Turn::CutShort, |pump| {
            Turn::Found(self.options.infinite(Method::Pump, pump, self.system))
        }))
    }

    fn fair_pump(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(OnTerms { refinement, fair, .. }) = self.for_late_stage(allowance) else {
            return Ok(Turn::CutShort);
        };
        let turn = budget.attempt(allowance / FAIR_SHARE, || fair.take_turn(refinement.rules(), budget))?;
        turn.unwrap_or(Turn::CutShort)
            .try_map(|pump| Ok(self.options.infinite(Method::Pump, pump, self.system)))
    }

    fn endings(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(Compiled { rules, nesting }) =
            self.compiled.get().filter(|_| allowance >= LATE_STAGES_START)
        else {
            return Ok(Turn::CutShort);
        };
        let turn =
            budget.attempt(allowance / ENDINGS_SHARE, || endings::prove_finite(rules, nesting, budget))?;
        let wants_proof = self.options.certificate;
        turn.unwrap_or(Turn::CutShort)
            .try_map(|proof| Ok(self.finite_by_parts(wants_proof.then_some(proof), budget)))
    }

    /// The verdict for a system whose parts have shown that it is finite. If its quotient is built after all, the table is
    /// the certificate.
    fn finite_by_parts(&mut self, certificate: Option<Certificate>, budget: &Budget) -> Verdict {
        let counted = finite::counted(self.options, Method::Sealing, self.take_refinement(), budget);
        Verdict::Finite(Finite { certificate: counted.certificate.or(certificate), ..counted })
    }

    fn seal(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<Verdict>, Exhausted> {
        let Some(OnTerms { refinement, sealing, .. }) = self.for_late_stage(allowance) else {
            return Ok(Turn::CutShort);
        };
        let share = allowance.saturating_mul(SEALING_SHARE);
        let sealed = budget.attempt(share, || sealing.take_turn(refinement, super::decide_small, budget))?;
        sealed.unwrap_or(Turn::CutShort).try_map(|Sealed { verdict, certificate }| {
            if let Verdict::Infinite(found) = verdict {
                return Ok(Verdict::Infinite(Infinite { method: Method::Sealing, certificate, ..found }));
            }
            Ok(self.finite_by_parts(certificate, budget))
        })
    }

    /// Takes the refinement and frees the memory of all other stages. This is for when the system is known to
    /// be finite.
    fn take_refinement(&mut self) -> Refinement<'c> {
        self.local = Local::new(self.system);
        self.on_terms.take().expect("only a stage on terms asks for it").refinement
    }
}
