//! Tests one candidate: a head `qX` with `init →* qXγ` and `qX →⁺ qXβ₀`, and a state r in which X and
//! some β₀ can be popped. Then `rβ₀ⁿγ` can be reached for every n.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{Budget, Exhausted, StateId, SymbolId};
use pds_quotient::internal::{ClassId, Refinement};
use pds_summaries::internal::{Step, WordCode};

use super::coloured::{Arena, Coloured};
use super::limit::{self, Trace};
use super::path::{Path, Repeat};
use crate::evidence::witness::Evidence;
use crate::numbers::lcm;
use crate::tuning::LONGEST_PILE;
use crate::tuning::pump::EVIDENCE_WORK;

pub(super) struct Candidate {
    pub path: Path,
    pub repeat: Repeat,
    /// The word β₀ that one repetition of the head leaves on the stack.
    pub unit: Vec<SymbolId>,
    /// The state r in which runs stand on the pile.
    pub exit: StateId,
    /// The pile β is β₀ this many times.
    pub power: usize,
}

/// Why a candidate is a pump.
#[derive(Clone, Debug)]
pub(super) struct Found {
    pub loop_run: Vec<Step>,
    pub tail_run: Vec<Step>,
    /// The tail leads from r on `height` copies of β to `end` on `left` copies.
    pub height: usize,
    pub end: StateId,
    pub left: usize,
    pub evidence: Evidence,
}

impl Candidate {
    /// It is `None` if the repeat pushes nothing, or r cannot come back to itself.
    pub fn new(
        path: Path,
        repeat: Repeat,
        exit: StateId,
        refinement: &Refinement<'_>,
        budget: &Budget,
    ) -> Result<Option<Self>, Exhausted> {
        let rules = refinement.rules();
        let unit = path.pushed(repeat.growth(), refinement, budget)?;
        if unit.is_empty() {
            return Ok(None);
        }
        let (states, Some(period)) = orbit(exit, &unit, refinement, budget)? else { return Ok(None) };
        budget.spend(states.len() * unit.len())?;
        // The pile must have enough copies of β₀ that popping it leads from r back to r. Each cycle of states
        // that pop β₀ silently must also fit into it a whole number of times.
        let popped = states.iter().map(|&state| (state, rules.system().pop_silently(state, &unit)));
        let silent: BTreeMap<_, _> =
            popped.filter(|(_, (_, rest))| rest.is_empty()).map(|(from, (to, _))| (from, to)).collect();
        let cycle = |state: &StateId| {
            let visited = std::iter::successors(silent.get(state), |state| silent.get(state));
            visited.take(silent.len()).position(|other| other == state).map(|steps| steps + 1)
        };
        let fits = |power: &usize| *power == 1 || *power as u64 <= LONGEST_PILE / unit.len() as u64;
        let power = silent
            .keys()
            .filter_map(cycle)
            .try_fold(period, |power, length| Some(lcm(power, length)).filter(fits));
        Ok(power.filter(fits).map(|power| Self { path, repeat, unit, exit, power }))
    }

    /// The colours of the base γ, under each state. A test sees nothing else of γ, except in runs that pop
    /// the whole pile.
    pub fn base_colours(&self, refinement: &Refinement<'_>) -> Vec<ClassId> {
        let children =
            self.path.term(self.repeat.first).map_or(&[][..], |start| refinement.terms().children(start));
        children.iter().map(|&child| refinement.class(child)).collect()
    }

    /// The configurations `sγ`, for each s in `states`.
    fn base(
        &self,
        states: &[StateId],
        arena: &mut Arena<'_>,
        refinement: &Refinement<'_>,
        budget: &Budget,
    ) -> Result<Vec<Coloured>, Exhausted> {
        let rules = refinement.rules();
        let Some(start) = self.path.term(self.repeat.first) else {
            let word = self.path.pushed(self.repeat.stem(), refinement, budget)?;
            let code = WordCode::new(rules.system(), rules.all_exits(), (states, &word), &[], budget)?;
            return arena.push(&code, &[], budget);
        };
        // Where refinement has built the term of `qXγ`, these configurations are among its children.
        let children =
            rules.exits(refinement.terms().head(start)).iter().zip(refinement.terms().children(start));
        let wanted = children.filter(|(exit, _)| states.binary_search(exit).is_ok());
        Ok(wanted.map(|(_, &child)| arena.term(child)).collect())
    }

    /// A loop or a tail of more than `most_steps` is not tried.
    pub fn test(
        &self,
        refinement: &Refinement<'_>,
        most_steps: u64,
        budget: &Budget,
    ) -> Result<Option<Found>, Exhausted> {
        let rules = refinement.rules();
        let system = refinement.rules().system();
        let r = self.exit;
        budget.reserve(32 * self.unit.len() * self.power)?;
        let beta = self.unit.repeat(self.power);
        let loop_run =
            rules.shortest_runs(budget)?.shortest_run(system, (r, &beta), r, most_steps, budget)?;
        let Some(loop_run) = loop_run.filter(|run| !run.is_empty()) else { return Ok(None) };
        let (states, _) = orbit(r, &beta, refinement, budget)?;
        let start = states.partition_point(|&state| state < r);
        let push_beta = WordCode::new(system, rules.all_exits(), (&states, &beta), &states, budget)?;

        let mut arena = Arena::new(refinement);
        let base = self.base(&states, &mut arena, refinement, budget)?;
        // Copies are added one at a time, until the colours on top no longer change. From then on, every
        // higher pile has these colours, and so has the endless one.
        let mut pile = base.clone();
        let mut height = 0;
        loop {
            let higher = arena.push(&push_beta, &pile, budget)?;
            if Arena::holes(&higher) == Arena::holes(&pile) {
                break;
            }
            (pile, height) = (higher, height + 1);
        }

        let holes = Arena::holes(&pile);
        let tops = arena.push(&push_beta, &holes, budget)?;
        // A state that pops β silently and is itself again falls through the whole pile.
        let exposed: Vec<_> =
            (0..states.len()).map(|s| if tops[s] == holes[s] { base[s] } else { tops[s] }).collect();
        let loop_trace = colour(&mut arena, tops[start], &loop_run, budget)?;
        // The tail may end on the base, just above it, or half way down.
        let lefts: BTreeSet<usize> = [0, 1, height / 2].into_iter().filter(|&left| left < height).collect();
        for left in lefts {
            budget.reserve(32 * beta.len() * (height - left))?;
            let word = beta.repeat(height - left);
            let descent = rules.shortest_runs(budget)?.descend(system, r, &word, budget)?;
            let mut ends: Vec<_> = descent.ends().filter(|end| *end.1 <= most_steps).collect();
            ends.sort_by_key(|end| end.1);
            for (end, _) in ends {
                let tail_run = rules.shortest_runs(budget)?.spell(system, &descent, end, budget)?;
                let tail_trace = colour(&mut arena, pile[start], &tail_run, budget)?;
                if let Some(evidence) =
                    evidence(&mut arena, (&exposed, start), (&loop_trace, &tail_trace), budget)?
                {
                    return Ok(Some(Found { loop_run, tail_run, height, end, left, evidence }));
                }
            }
        }
        Ok(None)
    }
}

/// Checks that the endless pile has no trace in `loop* · tail`, and gives `None` if it has one. Otherwise it
/// says how little of the colours is needed to see that: none, that of the ending, or that of every step.
fn evidence(
    arena: &mut Arena<'_>,
    limit: (&[Coloured], usize),
    (loop_trace, tail_trace): (&Trace, &Trace),
    budget: &Budget,
) -> Result<Option<Evidence>, Exhausted> {
    let Some(&last) = tail_trace.last() else { return Ok(None) };
    if limit::has_trace(arena, limit, (loop_trace, tail_trace), budget)? {
        return Ok(None);
    }
    let bare = |trace: &Trace| -> Trace { trace.iter().map(|&(action, _)| (action, None)).collect() };
    let loop_word = bare(loop_trace);
    let mut tail_word = bare(tail_trace);
    // The pump is proved already. If the budget runs out here, only the simpler explanation is lost, so the
    // error is not passed on.
    let mut suffices = |tail: &Trace| {
        budget.attempt(EVIDENCE_WORK, || limit::has_trace(arena, limit, (&loop_word, tail), budget))
            == Ok(Some(false))
    };
    if suffices(&tail_word) {
        return Ok(Some(Evidence::Word));
    }
    tail_word[tail_trace.len() - 1] = last;
    Ok(Some(if suffices(&tail_word) { Evidence::Ending } else { Evidence::EveryStep }))
}

fn colour(
    arena: &mut Arena<'_>,
    mut term: Coloured,
    run: &[Step],
    budget: &Budget,
) -> Result<Trace, Exhausted> {
    let mut take = |step: &Step| {
        let (cell, children) = arena.open(term);
        let action;
        (action, term) = arena.successors(cell, &children, budget)?[step.index as usize];
        Ok((action, Some(term.colour)))
    };
    run.iter().map(&mut take).collect()
}

/// Gives the states that popping copies of `word` leads to, and the fewest copies that lead back to `from`.
fn orbit(
    from: StateId,
    word: &[SymbolId],
    refinement: &Refinement<'_>,
    budget: &Budget,
) -> Result<(Vec<StateId>, Option<usize>), Exhausted> {
    let rules = refinement.rules();
    let mut all = BTreeSet::from([from]);
    let mut new = vec![from];
    let mut period = None;
    let mut copies = 0;
    while !new.is_empty() {
        new = rules.all_exits().after(rules.system(), new, word, budget)?;
        copies += 1;
        period = period.or(new.contains(&from).then_some(copies));
        new.retain(|&state| all.insert(state));
    }
    Ok((all.into_iter().collect(), period))
}
