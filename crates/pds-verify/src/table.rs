//! A table proves that the system is bisimilar to a finite one.
//!
//! Give a term the class of the row for its head and its children's classes. If the moves of every
//! row evaluate to exactly the transitions of its class, then relating each term to its class is a
//! bisimulation.

use pds_core::{ActionId, Configuration, HeadId};
use rustc_hash::FxHashMap;

use crate::certificate::Table;
use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::{Checked, Condition, reject, require};

/// Each of `roots` must be in the initial class.
pub(crate) fn check(checker: Checker<'_>, table: &Table, roots: &[Configuration]) -> Checked {
    let actions: Vec<ActionId> =
        table.actions.iter().map(|name| checker.action(name)).collect::<Checked<_>>()?;
    let mut exits = Exits::default();
    let mut heads = Vec::new();
    let mut cons: FxHashMap<HeadId, FxHashMap<&[u32], u32>> = FxHashMap::default();
    for listed in &table.heads {
        let head = checker.list((&listed.state, &listed.symbol), listed.exits.iter(), &mut exits)?;
        checker.budget.reserve(56 * listed.rows.len())?;
        cons.insert(head, listed.rows.iter().map(|(children, class)| (&children[..], *class)).collect());
        heads.push(head);
    }
    // A class with a transition cannot be that of the dead end. Such a claim counts as no claim, and fails below.
    let dead = table.dead.filter(|&class| table.classes.get(class as usize).is_some_and(Vec::is_empty));

    let evaluate = |plan: &Plan, children: &[u32], values: &mut Vec<u32>| {
        require(dead.is_some() || !plan.meets_dead_end, Condition::DeadEnd, || {
            format!("`dead` is {:?}", table.dead)
        })?;
        checker.budget.spend(plan.cost)?;
        values.clear();
        values.push(dead.unwrap_or_default());
        values.extend(children);
        plan.evaluate(values, |head, children| {
            let missing =
                || reject(Condition::RowsClosed, format!("{} over {children:?}", checker.show(head)));
            cons[&head].get(children).copied().ok_or_else(missing)
        })
    };

    let mut values = Vec::new();
    for root in roots {
        let plan = Plan::of_configuration(checker, &exits, root)?;
        evaluate(&plan, &[], &mut values)?;
        let class = values[plan.results[0]];
        require(class == table.initial, Condition::InitialClass, || format!("it is in class {class}"))?;
    }

    let mut found = Vec::new();
    let mut claimed = Vec::new();
    for (listed, head) in table.heads.iter().zip(heads) {
        let plan = Plan::of_moves(checker, &exits, head)?;
        for (children, class) in &listed.rows {
            let place = || format!("{} over {children:?}, in class {class}", checker.show(head));
            let transitions =
                table.classes.get(*class as usize).filter(|_| children.len() == listed.exits.len());
            claimed.clear();
            for &(action, target) in transitions.ok_or_else(|| reject(Condition::WellFormedRows, place()))? {
                claimed.push((
                    *actions
                        .get(action as usize)
                        .ok_or_else(|| reject(Condition::WellFormedRows, place()))?,
                    target,
                ));
            }
            checker.budget.spend(claimed.len())?;
            evaluate(&plan, children, &mut values)?;
            found.clear();
            found.extend(
                plan.actions.iter().zip(&plan.results).map(|(&action, &value)| (action, values[value])),
            );
            // Two moves may lead to one class, so the two lists are compared as sets.
            for set in [&mut found, &mut claimed] {
                set.sort_unstable();
                set.dedup();
            }
            require(found == claimed, Condition::Transitions, place)?;
        }
    }
    Ok(())
}
