//! Minimises a finite system. This is the special case with no exits, so the partition can work on the states
//! themselves and needs no terms.

use std::cell::LazyCell;

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, Lts, StateId};

use crate::partition::{ClassId, Graph, Partition};
use crate::quotient::Classified;
use crate::{Cause, Progress, Quotient, Stopped};

impl Graph<StateId> for Lts {
    #[inline]
    fn moves(&self, state: StateId) -> impl Iterator<Item = (ActionId, StateId)> {
        self.transitions(state).iter().map(|step| (step.action(), step.target()))
    }
}

pub(crate) fn minimize(lts: &Lts, most: usize, budget: &Budget) -> Result<Quotient, Stopped> {
    let Classes { of: class_of, count, level } = classify(lts, most, budget)?;
    let actions = lts.actions().map(|action| lts.action_name(action));
    Ok(Quotient::number(&mut FinalClasses { lts, class_of }, lts.initial(), (level, count), actions).0)
}

#[doc(hidden)]
pub struct Classes {
    /// The class of each state. The entry of a state that cannot be reached means nothing.
    pub of: Vec<ClassId>,
    pub count: usize,
    pub level: usize,
}

#[doc(hidden)]
pub fn classify(lts: &Lts, most: usize, budget: &Budget) -> Result<Classes, Stopped> {
    let reachable = reachable(lts, budget)?;
    let states = lts.states().filter(|state| reachable[state.index()]);
    budget.reserve(4 * lts.transition_count() + 24 * lts.state_count())?;
    let edges = states
        .clone()
        .flat_map(|from| lts.transitions(from).iter().map(move |step| (step.target().index(), from)));
    // The predecessors are only listed if they are needed. Most systems are done after a few large rounds,
    // which sign every state anyway.
    let predecessors = LazyCell::new(|| Rows::grouped(lts.state_count(), edges));

    let mut partition = Partition::new();
    lts.states().for_each(|_| partition.add_item());
    states.for_each(|state| partition.enrol(state));
    let mut progress = Progress::default();
    loop {
        let split = partition.split(lts, budget);
        let stopped = |cause| Stopped { cause, level: partition.level(), classes: partition.class_count() };
        stopped(Cause::TooManyClasses).unless_within(most)?;
        if !split.map_err(|limit| stopped(limit.into()))? {
            break;
        }
        progress.report(partition.level(), partition.class_count(), budget);
        if partition.has_moved_many() {
            partition.mark_all_dirty();
            continue;
        }
        for index in 0..partition.moved().len() {
            predecessors[partition.moved()[index].index()]
                .iter()
                .for_each(|&from| partition.mark_dirty(from));
        }
    }
    Ok(Classes { level: partition.level() - 1, count: partition.class_count(), of: partition.into_classes() })
}

struct FinalClasses<'a> {
    lts: &'a Lts,
    class_of: Vec<ClassId>,
}

impl Classified<StateId> for FinalClasses<'_> {
    fn class(&self, state: StateId) -> ClassId {
        self.class_of[state.index()]
    }

    fn successors(&mut self, state: StateId, out: &mut Vec<(ActionId, StateId)>) {
        out.extend(self.lts.moves(state));
    }
}

pub(crate) fn reachable(lts: &Lts, budget: &Budget) -> Result<Vec<bool>, Exhausted> {
    let mut reachable = vec![false; lts.state_count()];
    reachable[lts.initial().index()] = true;
    let mut queue = std::collections::VecDeque::from([lts.initial()]);
    while let Some(state) = queue.pop_front() {
        budget.spend(1 + lts.transitions(state).len())?;
        for step in lts.transitions(state) {
            if !std::mem::replace(&mut reachable[step.target().index()], true) {
                queue.push_back(step.target());
            }
        }
    }
    Ok(reachable)
}
