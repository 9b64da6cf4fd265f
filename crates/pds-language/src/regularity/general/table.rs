//! Minimal DFAs over numbered letters.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, Lts, StateId, Transition};
use pds_quotient::internal::classify;

/// A final state has a loop with this letter while it is minimised.
pub(super) const FINAL_MARK: ActionId = ActionId::new(u32::MAX as usize - 1);

/// A minimal DFA without a rejecting sink. It starts in state 0, and states are numbered breadth first, so
/// two tables are equal exactly if their languages are.
#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct MinimalDfa {
    /// Each row is sorted by letter.
    steps: Rows<Transition>,
    finals: FixedBitSet,
}

impl MinimalDfa {
    pub fn empty() -> Self {
        let mut steps = Rows::default();
        steps.push([]);
        Self { steps, finals: FixedBitSet::with_capacity(1) }
    }

    /// Minimises a DFA. It must have no sink, which is a state from which no word is accepted.
    pub fn of_lts(dfa: &Lts, budget: &Budget) -> Result<Self, Exhausted> {
        let mut marked = Rows::default();
        for state in dfa.states() {
            let mut row = dfa.transitions(state).to_vec();
            row.sort_unstable();
            marked.push(
                row.into_iter().chain(dfa.is_final(state).then_some(Transition::new(FINAL_MARK, state))),
            );
        }
        Self::minimal(marked, budget)
    }

    /// Of a DFA whose rows are sorted, whose final states have [`FINAL_MARK`], and which has no sink.
    pub(super) fn minimal(marked: Rows<Transition>, budget: &Budget) -> Result<Self, Exhausted> {
        let lts = Lts::from_rows([].into_iter(), marked);
        let classes = classify(&lts, usize::MAX, budget).map_err(|stopped| stopped.exhausted())?;
        let mut table = Self { steps: Rows::default(), finals: FixedBitSet::with_capacity(classes.count) };
        let mut numbers = vec![None; lts.state_count() + 1];
        let class = |state: StateId| classes.of[state.index()].index();
        let mut examples = vec![lts.initial()];
        numbers[class(lts.initial())] = Some(StateId::new(0));
        while let Some(&example) = examples.get(table.states()) {
            let row = lts.transitions(example);
            budget.spend(1 + row.len())?;
            table.finals.set(table.steps.len(), row.last().is_some_and(|step| step.action() == FINAL_MARK));
            table.steps.push(row.iter().filter(|step| step.action() != FINAL_MARK).map(|step| {
                let target = numbers[class(step.target())].get_or_insert_with(|| {
                    examples.push(step.target());
                    StateId::new(examples.len() - 1)
                });
                Transition::new(step.action(), *target)
            }));
        }
        Ok(table)
    }

    pub fn states(&self) -> usize {
        self.steps.len()
    }

    pub fn transitions(&self) -> usize {
        self.steps.items().len()
    }

    pub fn is_final(&self, state: usize) -> bool {
        self.finals[state]
    }

    /// Each as its letter and its target.
    pub fn steps(&self, state: usize) -> impl Iterator<Item = (usize, usize)> + Clone {
        self.steps[state].iter().map(|step| (step.action().index(), step.target().index()))
    }

    pub fn after(&self, state: usize, letter: usize) -> Option<usize> {
        let row = &self.steps[state];
        let place = row.binary_search_by_key(&letter, |step| step.action().index()).ok()?;
        Some(row[place].target().index())
    }
}
