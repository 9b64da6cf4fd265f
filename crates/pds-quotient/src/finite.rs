//! Finite systems: the case with no exits, where each state is a cell of its own and the partition
//! needs no terms around it.

use std::cell::LazyCell;

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, Lts, StateId};

use crate::partition::{ClassId, Graph, Partition};
use crate::quotient::Classified;
use crate::{Cause, Progress, Quotient, Stopped};

impl Graph for Lts {
    #[inline]
    fn moves(&self, state: u32) -> impl Iterator<Item = (ActionId, u32)> {
        self.transitions(StateId::new(state as usize))
            .iter()
            .map(|step| (step.action(), step.target().index() as u32))
    }
}

pub(crate) fn minimize(lts: &Lts, most: usize, budget: &Budget) -> Result<Quotient, Stopped> {
    let reachable = reachable(lts, budget)?;
    let states = (0..lts.state_count() as u32).filter(|&state| reachable[state as usize]);
    budget.reserve(4 * lts.transition_count() + 24 * lts.state_count())?;
    let edges = states.clone().flat_map(|from| {
        lts.transitions(StateId::new(from as usize)).iter().map(move |step| (step.target().index(), from))
    });
    let predecessors = LazyCell::new(|| Rows::grouped(lts.state_count(), edges));

    let mut partition = Partition::new();
    lts.states().for_each(|_| partition.add_item());
    states.clone().for_each(|state| partition.enrol(state));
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
            states.clone().for_each(|state| partition.mark_dirty(state));
            continue;
        }
        for index in 0..partition.moved().len() {
            predecessors[partition.moved()[index] as usize]
                .iter()
                .for_each(|&from| partition.mark_dirty(from));
        }
    }
    let (level, classes) = (partition.level() - 1, partition.class_count());
    let actions = lts.actions().map(|action| lts.action_name(action));
    drop(predecessors);
    let mut states = (lts, partition.into_classes());
    Ok(Quotient::number(&mut states, lts.initial().index() as u32, (level, classes), actions).0)
}

impl Classified for (&Lts, Vec<ClassId>) {
    fn class(&self, state: u32) -> usize {
        self.1[state as usize].0 as usize
    }

    fn successors(&mut self, state: u32, out: &mut Vec<(ActionId, u32)>) {
        out.extend(self.0.moves(state));
    }
}

fn reachable(lts: &Lts, budget: &Budget) -> Result<Vec<bool>, Exhausted> {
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
