//! Numbers the classes of a quotient by their behaviour alone.
//!
//! The classes are numbered breadth first, taking the actions in the order of their names. That leaves a choice only where
//! one action leads to several classes. No two classes behave alike, so refinement tells them apart, and if each of its
//! choices depends only on behaviour, then so does the order in which it finds them.

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, Lts, StateId, Transition};

/// `minimal` must have no two bisimilar states.
pub(crate) fn renumbered(minimal: &Lts, budget: &Budget) -> Result<Lts, Exhausted> {
    budget.reserve(16 * minimal.state_count() + size_of::<Transition>() * minimal.transition_count())?;
    let mut is_used = vec![false; minimal.actions().len()];
    let mut has_choice = false;
    for steps in minimal.states().map(|state| minimal.transitions(state)) {
        steps.iter().for_each(|step| is_used[step.action().index()] = true);
        has_choice |= !steps.is_sorted_by(|one, next| one.action() < next.action());
    }
    let mut actions = Vec::from_iter(minimal.actions().filter(|action| is_used[action.index()]));
    actions.sort_unstable_by_key(|&action| minimal.action_name(action));
    let mut new_actions = vec![ActionId::new(0); is_used.len()];
    actions.iter().enumerate().for_each(|(index, action)| new_actions[action.index()] = ActionId::new(index));
    let ranks = if has_choice { ranks(minimal, &new_actions, budget)? } else { Vec::new() };

    let mut numbers = vec![None; minimal.state_count()];
    numbers[minimal.initial().index()] = Some(StateId::new(0));
    let mut order = vec![minimal.initial()];
    let mut rows = Rows::default();
    let mut row = Vec::new();
    while let Some(&state) = order.get(rows.len()) {
        let steps = minimal.transitions(state).iter();
        row.extend(steps.map(|step| Transition::new(new_actions[step.action().index()], step.target())));
        budget.spend(4 + 4 * row.len())?;
        row.sort_unstable_by_key(|step| (step.action(), ranks.get(step.target().index())));
        for step in &mut row {
            let number = numbers[step.target().index()].get_or_insert_with(|| {
                order.push(step.target());
                StateId::new(order.len() - 1)
            });
            *step = Transition::new(step.action(), *number);
        }
        row.sort_unstable();
        rows.push(row.drain(..));
    }
    Ok(Lts::from_rows(actions.into_iter().map(|action| minimal.action_name(action)), rows))
}

/// The states in blocks, which are numbered in the order in which they were split off.
struct Blocks {
    of_state: Vec<u32>,
    sizes: Vec<usize>,
    /// A list may still have states that have left its block.
    members: Vec<Vec<u32>>,
}

impl Blocks {
    fn split_off(&mut self, from: usize, states: Vec<u32>, moved: &mut Vec<u32>) {
        states.iter().for_each(|&state| self.of_state[state as usize] = self.sizes.len() as u32);
        self.sizes[from] -= states.len();
        self.sizes.push(states.len());
        moved.extend(&states);
        self.members.push(states);
    }
}

/// Gives each state a number of its own, which does not depend on how the states were numbered before.
///
/// A round looks only at the states with a step into a new block. The largest part of a block keeps its number, so no state
/// moves more than log n times.
fn ranks(lts: &Lts, actions: &[ActionId], budget: &Budget) -> Result<Vec<u32>, Exhausted> {
    let count = lts.state_count();
    budget.reserve(64 * count + 16 * lts.transition_count())?;
    let steps = |state: u32| lts.transitions(StateId::new(state as usize));
    let arrivals =
        (0..count as u32).flat_map(|from| steps(from).iter().map(move |step| (step.target().index(), from)));
    let sources = Rows::grouped(count, arrivals);
    let mut touched = Vec::from_iter(0..count as u32);
    let mut blocks = Blocks { of_state: vec![0; count], sizes: vec![count], members: vec![touched.clone()] };
    let mut signatures: Rows<(ActionId, u32)> = Rows::default();
    let mut row = Vec::new();
    while !touched.is_empty() {
        signatures.clear();
        for &state in &touched {
            let signed =
                |step: &Transition| (actions[step.action().index()], blocks.of_state[step.target().index()]);
            row.extend(steps(state).iter().map(signed));
            budget.spend(24 + 8 * row.len())?;
            row.sort_unstable();
            row.dedup();
            signatures.push(row.drain(..));
        }
        let mut signed = Vec::from_iter(
            touched
                .iter()
                .zip(signatures.iter())
                .map(|(&state, own)| (blocks.of_state[state as usize], own, state)),
        );
        signed.sort_unstable_by_key(|&(block, signature, _)| (block, signature));

        let mut moved = Vec::new();
        for in_block in signed.chunk_by(|one, other| one.0 == other.0) {
            let block = in_block[0].0 as usize;
            let parts = in_block.chunk_by(|one, other| one.1 == other.1);
            let untouched = blocks.sizes[block] - in_block.len();
            let largest = parts.clone().enumerate().max_by_key(|(_, part)| part.len());
            let staying = largest.filter(|(_, part)| part.len() > untouched).map(|(index, _)| index);
            for (_, part) in parts.enumerate().filter(|&(index, _)| Some(index) != staying) {
                blocks.split_off(block, part.iter().map(|&(.., state)| state).collect(), &mut moved);
            }
            if staying.is_some() && untouched > 0 {
                let members = std::mem::take(&mut blocks.members[block]).into_iter();
                let own = members.filter(|&state| blocks.of_state[state as usize] as usize == block);
                let (kept, others) = own.partition(|state| touched.binary_search(state).is_ok());
                blocks.members[block] = kept;
                blocks.split_off(block, others, &mut moved);
            }
        }
        touched.clear();
        // A state that is alone in its block has its number for good.
        let may_split = |&&source: &&u32| blocks.sizes[blocks.of_state[source as usize] as usize] > 1;
        touched.extend(moved.iter().flat_map(|&state| &sources[state as usize]).filter(may_split));
        budget.spend(4 * touched.len())?;
        touched.sort_unstable();
        touched.dedup();
    }
    if blocks.sizes.len() == count { Ok(blocks.of_state) } else { Err(Exhausted::FailedCheck) }
}
