//! Looks for a tail, which is a run that tells the base `rγ` from a very high pile. However a run on the high
//! pile reads the tail's word, it must end with other possible actions than the tail does. The search is
//! breadth first, on plain stacks.

use std::collections::{BTreeMap, VecDeque};

use pds_core::{ActionId, Budget, Exhausted, StateId, SymbolId, System};
use pds_summaries::internal::{Reading, Rest, StackId, Stacks, Step};
use rustc_hash::FxHashSet;

use super::action_sets::ActionSets;
use crate::numbers::lcm;

/// Where a run on the high pile can be.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
enum High {
    /// The run is still above the base. The stack holds only the rest of the current copy, and more copies
    /// lie under it.
    OnPile(Reading),
    /// The run has fallen through the pile. `None` is the dead end.
    Below(Option<Reading>),
}

impl High {
    fn reading(self) -> Option<Reading> {
        match self {
            Self::OnPile(reading) => Some(reading),
            Self::Below(reading) => reading,
        }
    }
}

/// The two sides after one word.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Sides {
    low: Option<Reading>,
    high: Vec<High>,
}

struct Link {
    step: Step,
    before: Option<usize>,
}

pub(super) struct TailSearch<'a> {
    system: &'a System,
    pile: &'a [SymbolId],
    base: StackId,
    stacks: Stacks,
    /// How many copies of the pile should be taken as one in the next try.
    ///
    /// If silent pops go round a cycle of several states, the state in which they reach the base depends on
    /// the height. The search gives up on such a word. With this many copies as one, each such cycle would
    /// have a single state.
    pub wanted_power: usize,
}

impl<'a> TailSearch<'a> {
    pub fn new(system: &'a System, pile: &'a [SymbolId], base: &[SymbolId]) -> Self {
        let mut stacks = Stacks::default();
        Self { system, pile, base: stacks.push(base, StackId::EMPTY), stacks, wanted_power: 1 }
    }

    pub fn run(
        &mut self,
        state: StateId,
        sets: &mut ActionSets<'_>,
        budget: &Budget,
    ) -> Result<Option<Vec<Step>>, Exhausted> {
        let low = self.stacks.settle(self.system, state, &[], self.base).reading();
        let Some(high) = self.enter_pile(state) else { return Ok(None) };
        let mut queue = VecDeque::from([(Sides { low, high: vec![high] }, None)]);
        let mut links = Vec::<Link>::new();
        let mut seen = FxHashSet::default();
        let mut head_set = |reading: Option<Reading>| sets.of(reading.map(|reading| reading.head), budget);
        while let Some((sides, link)) = queue.pop_front() {
            let wanted = head_set(sides.low)?;
            let high_sets = sides.high.iter().map(|high| head_set(high.reading()));
            if !high_sets.collect::<Result<Vec<_>, _>>()?.contains(&wanted) {
                let back = std::iter::successors(link, |&index: &usize| links[index].before);
                let mut tail: Vec<Step> = back.map(|index| links[index].step).collect();
                tail.reverse();
                return Ok(Some(tail));
            }
            let Some(Reading { head, below }) = sides.low else { continue };
            let answers = self.answers(&sides.high, budget)?;
            for (step, index) in self.system.moves(head).zip(0..) {
                let Some(Some(high)) = answers.get(&step.action) else { continue };
                let low = self.stacks.settle(self.system, step.to, &step.push, below).reading();
                budget.spend(24 + 4 * high.len() + self.stacks.take_work())?;
                let next = Sides { low, high: high.clone() };
                // If the high side can be in the very configuration of the low side, it can copy every later
                // move. So that word is not worth extending.
                if !high.contains(&High::Below(low)) && seen.insert(next.clone()) {
                    links.push(Link { step: Step { head, index }, before: link });
                    queue.push_back((next, Some(links.len() - 1)));
                }
            }
        }
        Ok(None)
    }

    /// Gives, for each action, where it leads on the high pile. That is `None` if it depends on the height of
    /// the pile.
    fn answers(
        &mut self,
        from: &[High],
        budget: &Budget,
    ) -> Result<BTreeMap<ActionId, Option<Vec<High>>>, Exhausted> {
        let mut answers: BTreeMap<ActionId, Option<Vec<High>>> = BTreeMap::new();
        for &high in from {
            let Some(Reading { head, below }) = high.reading() else { continue };
            for step in self.system.moves(head) {
                let next = match (high, self.stacks.settle(self.system, step.to, &step.push, below)) {
                    (High::OnPile(_), Rest::Reads(reading)) => Some(High::OnPile(reading)),
                    (High::OnPile(_), Rest::Emptied(state)) => self.enter_pile(state),
                    (_, rest) => Some(High::Below(rest.reading())),
                };
                budget.spend(16 + self.stacks.take_work())?;
                match (answers.entry(step.action).or_insert(Some(Vec::new())), next) {
                    (Some(all), Some(next)) => all.push(next),
                    (all, _) => *all = None,
                }
            }
        }
        for all in answers.values_mut().flatten() {
            all.sort_unstable();
            all.dedup();
        }
        Ok(answers)
    }

    /// Finds where a run comes to rest when it exposes a fresh copy of the pile in `state`. It pops copies
    /// silently until it reads something. If it pops a copy and is in the same state again, it pops them all
    /// and comes to the base.
    fn enter_pile(&mut self, mut state: StateId) -> Option<High> {
        let mut entered = BTreeMap::new();
        loop {
            let copies = entered.len();
            match entered.insert(state, copies).map(|earlier| copies - earlier) {
                Some(1) => {
                    return Some(High::Below(
                        self.stacks.settle(self.system, state, &[], self.base).reading(),
                    ));
                }
                Some(cycle) => {
                    self.wanted_power = lcm(self.wanted_power, cycle);
                    return None;
                }
                None => {}
            }
            match self.stacks.settle(self.system, state, self.pile, StackId::EMPTY) {
                Rest::Emptied(exit) => state = exit,
                Rest::Reads(reading) => return Some(High::OnPile(reading)),
                Rest::Stuck => return Some(High::Below(None)),
            }
        }
    }
}
