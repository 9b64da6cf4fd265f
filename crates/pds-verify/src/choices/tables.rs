//! Weak bisimilarity of the finite systems of two valid tables, in the plainest way.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::Budget;

use crate::rejection::{Checked, entry};
use crate::{Compared, Table};

/// An action, or `None` for a silent step, and a state of the two tables together.
type Step<'a> = (Option<&'a str>, usize);

/// Each table comes with its mark.
pub(super) fn compare(tables: [(&Table, &str); 2], budget: &Budget) -> Checked<Compared> {
    let (mut steps, mut initial): (Vec<Vec<Step<'_>>>, _) = (Vec::new(), Vec::new());
    for (table, mark) in tables {
        let first = steps.len();
        let state =
            |class: u32| entry(&table.classes, class as usize, "class").map(|_| first + class as usize);
        let step = |&(action, target): &(u32, u32)| {
            let name = entry(&table.actions, action as usize, "action")?.as_str();
            Ok(((name != mark).then_some(name), state(target)?))
        };
        initial.push(state(table.initial)?);
        for transitions in &table.classes {
            steps.push(transitions.iter().map(step).collect::<Checked<_>>()?);
        }
    }
    let closures: Vec<Vec<usize>> =
        (0..steps.len()).map(|state| closure(&steps, state, budget)).collect::<Checked<_>>()?;
    let mut classes = vec![0; steps.len()];
    let mut count = 1;
    while classes[initial[0]] == classes[initial[1]] {
        let mut numbers = BTreeMap::new();
        let mut next = Vec::new();
        for closure in &closures {
            let mut signature: BTreeSet<Step<'_>> =
                closure.iter().map(|&state| (None, classes[state])).collect();
            for &(action, target) in
                closure.iter().flat_map(|&state| &steps[state]).filter(|step| step.0.is_some())
            {
                budget.spend(8 * closures[target].len())?;
                signature.extend(closures[target].iter().map(|&end| (action, classes[end])));
            }
            budget.spend(8 * closure.len())?;
            let fresh = numbers.len();
            next.push(*numbers.entry((classes[next.len()], signature)).or_insert(fresh));
        }
        if numbers.len() == count {
            return Ok(Compared::Equivalent);
        }
        (classes, count) = (next, numbers.len());
    }
    Ok(Compared::Different)
}

/// The states that silent steps lead to.
fn closure(steps: &[Vec<Step<'_>>], from: usize, budget: &Budget) -> Checked<Vec<usize>> {
    let mut seen = BTreeSet::from([from]);
    let mut pending = vec![from];
    while let Some(state) = pending.pop() {
        budget.spend(8 + steps[state].len())?;
        pending.extend(
            steps[state].iter().filter(|step| step.0.is_none() && seen.insert(step.1)).map(|step| step.1),
        );
    }
    Ok(seen.into_iter().collect())
}
