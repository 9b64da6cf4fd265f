//! The right side of an inclusion, when it is regular, as a deterministic automaton that watches the left side.

use std::collections::VecDeque;

use pds_core::internal::ListTable;
use pds_core::{Acceptance, ActionId, Automaton, Budget, Exhausted, StateId, SymbolId};
use pds_summaries::internal::Observer;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::accepting::accepts;
use crate::regularity::general::table::MinimalDfa;

/// A complete DFA. It starts in [`START`], and stays in [`DEAD`] once no word of its language can follow.
pub(super) trait Specification {
    fn after(&mut self, state: u32, letter: ActionId, budget: &Budget) -> Result<u32, Exhausted>;
    fn accepts(&self, state: u32) -> bool;
}

pub(super) const DEAD: u32 = 0;
pub(super) const START: u32 = 1;

pub(super) struct Watcher<'a> {
    pub specification: &'a mut dyn Specification,
    /// Whether to end a run at its first wrong letter. That is right when traces are compared, since the run
    /// so far is a violation already.
    pub stops_when_dead: bool,
    pub budget: &'a Budget,
}

impl Observer for Watcher<'_> {
    fn read(&mut self, state: u32, action: ActionId) -> Result<Option<u32>, Exhausted> {
        if state == DEAD {
            Ok(Some(DEAD))
        } else {
            self.specification.after(state, action, self.budget).map(Some)
        }
    }

    fn stops(&self, state: u32) -> bool {
        self.stops_when_dead && state == DEAD
    }
}

impl Specification for &MinimalDfa {
    fn after(&mut self, state: u32, letter: ActionId, _: &Budget) -> Result<u32, Exhausted> {
        Ok(MinimalDfa::after(self, (state - START) as usize, letter.index())
            .map_or(DEAD, |next| START + next as u32))
    }

    fn accepts(&self, state: u32) -> bool {
        state != DEAD && self.is_final((state - START) as usize)
    }
}

/// The subset construction for an automaton whose stack never holds two symbols. A subset is made only when the left
/// side gets there, so a specification with a huge DFA may still be cheap.
pub(super) struct Subsets {
    /// For each head, its steps.
    steps: Vec<Vec<(Option<ActionId>, u32)>>,
    /// For each action, the heads that read it and where they go.
    readers: Vec<Vec<(u32, u32)>>,
    is_final: Vec<bool>,
    /// The subset that silent steps lead to from a single head. In a dispatcher every action leads back to one head.
    closures: FxHashMap<u32, u32>,
    subsets: ListTable,
    known: FxHashMap<(u32, ActionId), u32>,
}

impl Subsets {
    pub fn applies(automaton: &Automaton) -> bool {
        automaton.initial().stack().len() <= 1 && automaton.rules().all(|rule| rule.push.len() <= 1)
    }

    pub fn new(automaton: &Automaton, acceptance: Acceptance, budget: &Budget) -> Result<Self, Exhausted> {
        budget.reserve(64 * automaton.size())?;
        let mut this = Self {
            steps: Vec::new(),
            readers: vec![Vec::new(); automaton.actions().len()],
            is_final: Vec::new(),
            closures: FxHashMap::default(),
            subsets: ListTable::default(),
            known: FxHashMap::default(),
        };
        let mut heads: FxHashMap<(StateId, Option<SymbolId>), u32> = FxHashMap::default();
        let mut number = |this: &mut Self, state: StateId, top: Option<SymbolId>| {
            *heads.entry((state, top)).or_insert_with(|| {
                this.steps.push(Vec::new());
                this.is_final.push(accepts(automaton, acceptance, state, top.is_none()));
                this.steps.len() as u32 - 1
            })
        };
        let initial =
            number(&mut this, automaton.initial().state(), automaton.initial().stack().first().copied());
        for rule in automaton.rules() {
            let from = number(&mut this, rule.state, Some(rule.top));
            let to = number(&mut this, rule.to, rule.push.first().copied());
            this.steps[from as usize].push((rule.action, to));
            rule.action.into_iter().for_each(|action| this.readers[action.index()].push((from, to)));
        }
        let firsts = [this.closure(Vec::new(), budget)?, this.closure(vec![initial], budget)?];
        assert_eq!(firsts, [DEAD, START]);
        Ok(this)
    }

    fn closure(&mut self, mut pending: Vec<u32>, budget: &Budget) -> Result<u32, Exhausted> {
        let mut members = FxHashSet::default();
        while let Some(head) = pending.pop() {
            if members.insert(head) {
                let steps = &self.steps[head as usize];
                budget.spend(8 + steps.len())?;
                pending.extend(steps.iter().filter(|(action, _)| action.is_none()).map(|&(_, to)| to));
            }
        }
        let mut members = Vec::from_iter(members);
        members.sort_unstable();
        if self.subsets.is_nearly_full() { Err(Exhausted::Memory) } else { Ok(self.subsets.intern(&members)) }
    }
}

impl Specification for Subsets {
    fn after(&mut self, state: u32, letter: ActionId, budget: &Budget) -> Result<u32, Exhausted> {
        if let Some(&known) = self.known.get(&(state, letter)) {
            return Ok(known);
        }
        // Either the steps of the subset or the readers of the letter are gone through, whichever are fewer.
        let (subset, readers) = (&self.subsets[state], &self.readers[letter.index()]);
        let mut step_counts = subset.iter().scan(0, |count, &head| {
            *count += 1 + self.steps[head as usize].len();
            Some(*count)
        });
        let targets: Vec<u32> = if step_counts.any(|count| count > readers.len()) {
            budget.spend(8 * readers.len())?;
            readers.iter().filter(|(from, _)| subset.binary_search(from).is_ok()).map(|&(_, to)| to).collect()
        } else {
            let steps = subset.iter().flat_map(|&head| &self.steps[head as usize]);
            budget.spend(steps.clone().count())?;
            steps.filter(|(action, _)| *action == Some(letter)).map(|&(_, to)| to).collect()
        };
        let next = match targets[..] {
            [head] if self.closures.contains_key(&head) => self.closures[&head],
            [head] => {
                let closure = self.closure(targets, budget)?;
                *self.closures.entry(head).or_insert(closure)
            }
            _ => self.closure(targets, budget)?,
        };
        self.known.insert((state, letter), next);
        Ok(next)
    }

    fn accepts(&self, state: u32) -> bool {
        self.subsets[state].iter().any(|&head| self.is_final[head as usize])
    }
}

/// The first of the shortest words that `left` has and `right` lacks.
pub(super) fn first_outside(
    left: &MinimalDfa,
    right: &mut dyn Specification,
    budget: &Budget,
) -> Result<Option<Vec<usize>>, Exhausted> {
    let start = (0, START);
    let mut reached_by = FxHashMap::from_iter([(start, None)]);
    let mut queue = VecDeque::from([start]);
    while let Some(pair @ (ours, theirs)) = queue.pop_front() {
        if left.is_final(ours) && !right.accepts(theirs) {
            let way_back = std::iter::successors(reached_by[&pair], |(before, _)| reached_by[before]);
            let mut word: Vec<usize> = way_back.map(|(_, letter)| letter).collect();
            word.reverse();
            return Ok(Some(word));
        }
        for (letter, to) in left.steps(ours) {
            budget.spend(12)?;
            let next =
                (to, if theirs == DEAD { DEAD } else { right.after(theirs, ActionId::new(letter), budget)? });
            reached_by.entry(next).or_insert_with(|| {
                queue.push_back(next);
                Some((pair, letter))
            });
        }
    }
    Ok(None)
}
