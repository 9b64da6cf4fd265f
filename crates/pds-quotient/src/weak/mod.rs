//! The quotient of a finite system with silent choices, under weak bisimilarity.
//!
//! Saturating with silent steps is quadratic, so it comes last: after silent cycles are collapsed, and the
//! system is reduced by branching bisimilarity, which is finer.

mod branching;

use pds_core::internal::{Components, Rows};
use pds_core::{ActionId, Budget, Exhausted, Lts, StateId, Transition};

use crate::{Quotient, Stopped, finite};

/// A finite system, and which of its actions are silent.
#[derive(Clone, Copy)]
struct Hidden<'a> {
    lts: &'a Lts,
    silent: &'a [bool],
}

impl Hidden<'_> {
    #[inline]
    fn is_silent(self, step: Transition) -> bool {
        self.silent[step.action().index()]
    }
}

/// Minimises a finite system in which the actions marked in `silent` are hidden. In the quotient all silent
/// steps are called `label`, with a prime added if a visible action has that name.
pub fn minimize_weakly(
    lts: &Lts,
    silent: &[bool],
    label: &str,
    most: usize,
    budget: &Budget,
) -> Result<Quotient, Stopped> {
    let reduced = Reduced::new(Hidden { lts, silent }, label, budget)?;
    let saturated = saturate(&reduced.lts, reduced.silent, budget)?;
    let classes = finite::classify(&saturated, most, budget)?;

    // The example of each class is its first state, or the initial state if it has that. Classes are numbered
    // in the order of their examples.
    let mut first: Vec<Option<(bool, StateId, StateId)>> = vec![None; classes.count];
    for (state, &example) in reduced.lts.states().zip(&reduced.examples) {
        let known = &mut first[classes.of[state.index()].index()];
        let offer = (example != lts.initial(), example, state);
        *known = Some(known.map_or(offer, |known| known.min(offer)));
    }
    let mut order: Vec<(bool, StateId, StateId)> = first.into_iter().flatten().collect();
    order.sort_unstable();
    let mut numbers = vec![StateId::new(0); classes.count];
    order
        .iter()
        .zip(0..)
        .for_each(|(class, number)| numbers[classes.of[class.2.index()].index()] = StateId::new(number));

    let mut weak_steps = Rows::default();
    for &(.., state) in &order {
        let steps = saturated.transitions(state).iter();
        let mut row: Vec<_> = steps
            .map(|step| Transition::new(step.action(), numbers[classes.of[step.target().index()].index()]))
            .collect();
        budget.spend(8 * row.len())?;
        row.sort_unstable();
        row.dedup();
        weak_steps.push(row);
    }
    let minimal = Lts::from_rows(names(&saturated), essential(&weak_steps, reduced.silent, budget)?);
    Ok(Quotient::of_merged(
        minimal,
        classes.level,
        reduced.silent,
        order.into_iter().map(|class| class.1).collect(),
    ))
}

fn names(lts: &Lts) -> impl Iterator<Item = &str> {
    lts.actions().map(|action| lts.action_name(action))
}

/// The quotient by branching bisimilarity. Its silent steps lead to lower states.
struct Reduced {
    lts: Lts,
    silent: ActionId,
    /// A state of the original for each: the initial one, or else the first.
    examples: Vec<StateId>,
}

impl Reduced {
    fn new(graph: Hidden<'_>, label: &str, budget: &Budget) -> Result<Self, Exhausted> {
        let lts = graph.lts;
        let reachable = finite::reachable(lts, budget)?;
        let cycles = silent_cycles(graph, budget)?;
        let items: Vec<u32> = (0..cycles.count() as u32)
            .filter(|&item| cycles.members(item as usize).any(|state| reachable[state]))
            .collect();
        let branching::Branching { class_of, classes } = branching::refine(graph, &cycles, &items, budget)?;

        // Silent steps lead to lower items, so the lowest item of a class has no inert step. It must
        // therefore have all steps of its class itself, and can stand for the class.
        let mut numbers = vec![None; classes];
        let mut lowest = Vec::new();
        for &item in &items {
            for state in cycles.members(item as usize).take(1) {
                numbers[class_of[state] as usize].get_or_insert_with(|| {
                    lowest.push(item);
                    StateId::new(lowest.len() - 1)
                });
            }
        }
        let number =
            |state: StateId| numbers[class_of[state.index()] as usize].expect("each class has an item");
        let mut examples = vec![lts.initial(); classes];
        let states = (0..lts.state_count()).rev().filter(|&state| reachable[state]).map(StateId::new);
        states.chain([lts.initial()]).for_each(|state| examples[number(state).index()] = state);

        let (visible, ids) = visible_actions(graph, label);
        let silent = ActionId::new(visible.len() - 1);
        let mut rows = Rows::default();
        for (own, &item) in lowest.iter().enumerate() {
            let steps = cycles.members(item as usize).flat_map(|state| lts.transitions(StateId::new(state)));
            let steps = steps.map(|step| {
                Transition::new(ids[step.action().index()].unwrap_or(silent), number(step.target()))
            });
            rows.push(steps.filter(|&step| step != Transition::new(silent, StateId::new(own))));
        }
        let lts = Lts::from_rows(visible.iter().map(String::as_str), rows).starting_at(number(lts.initial()));
        Ok(Self { lts, silent, examples })
    }
}

fn silent_cycles(graph: Hidden<'_>, budget: &Budget) -> Result<Components, Exhausted> {
    let successors = |state: usize| {
        let steps = graph.lts.transitions(StateId::new(state)).iter();
        steps.filter(move |step| graph.is_silent(**step)).map(|step| step.target().index())
    };
    Components::new(graph.lts.state_count(), successors, budget)
}

/// The names of the visible actions and then of the silent one, and the new id of each visible action.
fn visible_actions(graph: Hidden<'_>, label: &str) -> (Vec<String>, Vec<Option<ActionId>>) {
    let mut visible = Vec::new();
    let mut label = label.to_owned();
    let keep = |(name, &is_silent): (&str, &bool)| {
        (!is_silent).then(|| {
            visible.push(name.to_owned());
            ActionId::new(visible.len() - 1)
        })
    };
    let ids = names(graph.lts).zip(graph.silent).map(keep).collect();
    while visible.contains(&label) {
        label.push('\'');
    }
    visible.push(label);
    (visible, ids)
}

/// Gives a system with a step for each weak step of `lts`, which must have no silent cycles.
///
/// There, `silent` stands for any number of silent steps, and each action may have had silent steps around
/// it. So two states are strongly bisimilar in the result exactly if they are weakly bisimilar in `lts`.
pub fn saturate(lts: &Lts, silent: ActionId, budget: &Budget) -> Result<Lts, Exhausted> {
    let is_silent: Vec<bool> = lts.actions().map(|action| action == silent).collect();
    let order = silent_cycles(Hidden { lts, silent: &is_silent }, budget)?;
    let states = || (0..order.count()).flat_map(|item| order.members(item)).map(StateId::new);
    debug_assert_eq!(order.count(), lts.state_count());
    let mut row = Vec::new();
    let add_row = |rows: &mut Rows<Transition>, row: &mut Vec<Transition>| {
        budget.reserve(32 * row.len())?;
        row.sort_unstable();
        row.dedup();
        if rows.items().len() + row.len() > pds_core::internal::MOST_IDS {
            return Err(Exhausted::Memory);
        }
        rows.push(row.drain(..));
        Ok(())
    };
    // Both lists are in the order of `states`.
    let mut closures = Rows::default();
    let mut all = Rows::default();
    for state in states() {
        row.push(Transition::new(silent, state));
        for step in lts.transitions(state).iter().filter(|step| step.action() == silent) {
            budget.spend(closures[order.of(step.target().index())].len())?;
            row.extend_from_slice(&closures[order.of(step.target().index())]);
        }
        add_row(&mut closures, &mut row)?;
    }
    for state in states() {
        row.push(Transition::new(silent, state));
        for step in lts.transitions(state) {
            let next = order.of(step.target().index());
            let before = row.len();
            if step.action() == silent {
                row.extend_from_slice(&all[next]);
            } else {
                row.extend(closures[next].iter().map(|end| Transition::new(step.action(), end.target())));
            }
            budget.spend(row.len() - before)?;
        }
        add_row(&mut all, &mut row)?;
    }
    drop(closures);
    budget.reserve(size_of_val(all.items()))?;
    let mut rows = Rows::default();
    lts.states().for_each(|state| rows.push(all[order.of(state.index())].iter().copied()));
    Ok(Lts::from_rows(names(lts), rows).starting_at(lts.initial()))
}

/// Takes the sorted weak steps of a minimal system, and keeps only those that are not made of two others. The
/// rest follow from them, so the quotient does not show them.
fn essential(
    weak_steps: &Rows<Transition>,
    silent: ActionId,
    budget: &Budget,
) -> Result<Rows<Transition>, Exhausted> {
    let closure = |state: StateId| {
        let row = &weak_steps[state.index()];
        &row[row.partition_point(|step| step.action() < silent)..]
    };
    let mut rows = Rows::default();
    let mut implied = rustc_hash::FxHashSet::default();
    for (state, row) in weak_steps.iter().enumerate() {
        // A step must come after all those that imply it. So silent steps come first, and then targets that
        // can reach more states silently come before those that can reach fewer.
        let mut candidates = row.to_vec();
        candidates.retain(|&step| step != Transition::new(silent, StateId::new(state)));
        candidates.sort_by_cached_key(|step| {
            (step.action() != silent, std::cmp::Reverse(closure(step.target()).len()))
        });
        implied.clear();
        let mut kept = Vec::new();
        for step in candidates {
            if implied.contains(&step) {
                continue;
            }
            let after = if step.action() == silent {
                &weak_steps[step.target().index()]
            } else {
                closure(step.target())
            };
            budget.spend(8 * after.len())?;
            let action =
                |end: &Transition| if step.action() == silent { end.action() } else { step.action() };
            implied.extend(after.iter().map(|end| Transition::new(action(end), end.target())));
            kept.push(step);
        }
        kept.sort_unstable();
        rows.push(kept);
    }
    Ok(rows)
}
