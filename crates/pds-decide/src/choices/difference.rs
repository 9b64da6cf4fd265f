//! What the levels of two automata say about how they differ: a formula, and perhaps a trace.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Budget, Exhausted};
use pds_quotient::internal::{Level, WeakRefinement};
use pds_summaries::internal::{Point, Runs};

use super::formulas::{Request, formula};
use super::levels::Levels;
use crate::evidence::witness::MOST_SPELLED;
use crate::tuning::choices::LEVELS_FOR_A_TRACE;
use crate::tuning::equiv::TRACE_WORK;
use crate::{Difference, Side};

pub(super) fn initial_classes(level: &Level) -> [u32; 2] {
    [0, 1].map(|side| level.origins.colours[level.cells.roots()[side] as usize])
}

/// Builds the formula that tells the two initial configurations apart. The refinement must stand at the first
/// level at which they are in different classes.
pub(super) fn of_initial_classes(levels: &mut Levels<'_>, budget: &Budget) -> Result<Difference, Exhausted> {
    let level = levels.refinement.level();
    let [left, right] = initial_classes(level);
    let request = Request { class: left, others: [right].into(), is_negated: false };
    let formula = formula(levels, level.number, request, &[], budget)?;
    Ok(Difference { formula, has_least_depth: true, trace: trace(levels, budget) })
}

/// If one side can reach a class that the other cannot, they differ by the way to it and by its formula.
///
/// This is why a comparison with a finite system ends: unless there is such a class, there are never more classes
/// than the finite system has states.
pub(super) fn of_stray_class(
    levels: &mut Levels<'_>,
    budget: &Budget,
) -> Result<Option<Difference>, Exhausted> {
    let level = levels.refinement.level().clone();
    let cells = &level.cells;
    let colour = |cell: Point| level.origins.colours[cell as usize];
    let reached = [
        reached_classes(&level, cells.roots()[0], budget)?,
        reached_classes(&level, cells.roots()[1], budget)?,
    ];
    if reached[0] == reached[1] {
        return Ok(None);
    }
    let runs = Runs::new(cells, budget)?;
    for side in [0, 1] {
        let others = &reached[1 - side];
        let Some((path, stray)) =
            runs.path_to(cells.roots()[side], |cell| !others.contains(&colour(cell)), budget)?
        else {
            continue;
        };
        let Some(steps) = runs.spell(&path, MOST_SPELLED, budget)? else { continue };
        let mut actions: Vec<Option<ActionId>> = steps.iter().map(|&hop| cells.edge(hop).action).collect();
        if actions.is_empty() {
            actions.push(None);
        }
        let request = Request { class: colour(stray), others: others.clone(), is_negated: side == 1 };
        let formula = formula(levels, level.number, request, &actions, budget)?;
        return Ok(Some(Difference { formula, has_least_depth: false, trace: trace(levels, budget) }));
    }
    Ok(None)
}

fn reached_classes(level: &Level, root: Point, budget: &Budget) -> Result<BTreeSet<u32>, Exhausted> {
    budget.spend(8 * level.cells.size())?;
    let mut is_seen = vec![false; level.cells.count()];
    let mut classes = BTreeSet::new();
    let mut pending = vec![root];
    while let Some(cell) = pending.pop() {
        if !std::mem::replace(&mut is_seen[cell as usize], true) {
            classes.insert(level.origins.colours[cell as usize]);
            pending.extend(level.cells.edges(cell).iter().map(|edge| edge.to));
        }
    }
    Ok(classes)
}

/// A trace is only an aid to the reader, so no limit that is reached here may cost the verdict.
fn trace(levels: &mut Levels<'_>, budget: &Budget) -> Option<(Side, Vec<String>)> {
    let refinement = &mut levels.refinement;
    let search = || {
        for _ in 0..LEVELS_FOR_A_TRACE {
            if let Some(found) = trace_within_level(refinement, budget)? {
                return Ok(Some(found));
            }
            refinement.round(budget)?;
        }
        Ok(None)
    };
    let (side, word) = budget.attempt(TRACE_WORK, search).ok()???;
    Some((
        side,
        word.iter().map(|action| levels.unfolded.actions().name(action.index()).to_owned()).collect(),
    ))
}

/// A shortest trace that only one side has. The classes of level k show all traces of up to k actions.
fn trace_within_level(
    refinement: &WeakRefinement,
    budget: &Budget,
) -> Result<Option<(Side, Vec<ActionId>)>, Exhausted> {
    // Each key holds the classes in which the two sides can be after some word, and its value is that word.
    let start = initial_classes(refinement.level()).map(|class| BTreeSet::from([class]));
    let mut layer: BTreeMap<[BTreeSet<u32>; 2], Vec<ActionId>> = [(start, Vec::new())].into();
    for level in (1..=refinement.level().number).rev() {
        for (classes, word) in std::mem::take(&mut layer) {
            let mut next: BTreeMap<ActionId, [BTreeSet<u32>; 2]> = BTreeMap::new();
            for (side, classes) in classes.iter().enumerate() {
                for step in classes.iter().flat_map(|&class| refinement.steps(level, class)) {
                    budget.spend(8)?;
                    if let Some(action) = step.action {
                        next.entry(action).or_default()[side].insert(step.to);
                    }
                }
            }
            for (action, classes) in next {
                budget.spend(word.len() / 2)?;
                let word = [&word[..], &[action]].concat();
                match classes.each_ref().map(BTreeSet::is_empty) {
                    [false, true] => return Ok(Some((Side::Left, word))),
                    [true, false] => return Ok(Some((Side::Right, word))),
                    _ if classes[0] != classes[1] => drop(layer.entry(classes).or_insert(word)),
                    _ => {}
                }
            }
        }
    }
    Ok(None)
}
