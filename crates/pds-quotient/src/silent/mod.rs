//! Refinement under weak bisimilarity, for a pushdown system with any silent steps.
//!
//! A *weak step* is a run with one action, or with none. At level 0 all configurations are in one class. The
//! class of a configuration at level k + 1 is its class at level k, together with the set of its weak steps, each
//! written as its action and the class at level k to which it leads.
//!
//! A weak step either stays above the symbols under the top, or pops the top and goes on from there. So a class
//! depends only on the *cell*: the point on top, with the classes that its exits expose. Each level is a finite
//! graph of cells, made by splitting the cells of the level before. If a level splits no class, the system is
//! finite, and a system with n classes comes to that within n levels.

mod direct;
mod lift;
mod quick_exits;
mod shrink;
mod step_sets;

use std::sync::Arc;

use pds_core::internal::{Components, Rows};
use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Annotation, Arrival, Graph, Kind, Origins, Point};
use rustc_hash::FxHashMap;

pub use self::lift::Lifted;
use self::quick_exits::QuickExits;
pub use self::shrink::Shrunk;
pub use self::step_sets::WeakStep;
use self::step_sets::{Collector, SetId, StepSets};
use crate::{Cause, Progress, Stopped};

/// The cells that can be reached at one level.
#[doc(hidden)]
#[derive(Debug)]
pub struct Level {
    pub number: usize,
    pub cells: Graph,
    /// Its points are those of the shrunk graph, and its colours are the classes.
    pub origins: Origins,
    pub classes: usize,
}

/// What the classes of one level above 0 are made of.
#[derive(Default)]
struct Classes {
    /// For each class, its class one level down and the set of its weak steps.
    parts: Vec<(u32, SetId)>,
    sets: StepSets,
}

#[doc(hidden)]
pub struct WeakRefinement {
    /// These are only worked out in the first round, since the tests at level 0 do not need them and often
    /// settle the question.
    quick_exits: Option<QuickExits>,
    first: Arc<Level>,
    last: Arc<Level>,
    /// Entry k is for level k + 1.
    classes: Vec<Classes>,
    is_stable: bool,
    /// The last level that has more classes than the one before it.
    last_split: usize,
    progress: Progress,
}

impl WeakRefinement {
    /// Starts at level 0.
    pub fn new(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let (cells, origins) = Annotation::new(graph, |_| Ok(0), budget)?.finish(budget)?;
        let first = Arc::new(Level { number: 0, cells, origins, classes: 1 });
        Ok(Self {
            quick_exits: None,
            last: first.clone(),
            first,
            classes: Vec::new(),
            is_stable: false,
            last_split: 0,
            progress: Progress::default(),
        })
    }

    /// The highest level so far.
    pub fn level(&self) -> &Arc<Level> {
        &self.last
    }

    /// Whether it is known that no later round would split a class.
    pub fn is_stable(&self) -> bool {
        self.is_stable
    }

    pub fn stopped(&self, cause: impl Into<Cause>) -> Stopped {
        Stopped::new(cause.into(), self.last.number, self.last.classes)
    }

    /// The class one level down that holds this class of a level above 0.
    pub fn parent(&self, level: usize, class: u32) -> u32 {
        self.classes[level - 1].parts[class as usize].0
    }

    /// The weak steps of a class of a level above 0. They lead to classes one level down, and are sorted by action,
    /// with the silent ones last.
    pub fn steps(&self, level: usize, class: u32) -> impl Iterator<Item = WeakStep> {
        let classes = &self.classes[level - 1];
        classes.sets.steps(classes.parts[class as usize].1)
    }

    pub fn has_step(&self, level: usize, class: u32, step: WeakStep) -> bool {
        let classes = &self.classes[level - 1];
        classes.sets.contains(classes.parts[class as usize].1, step)
    }

    /// Goes up one level. If the budget runs out, nothing has changed.
    pub fn round(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let quick_exits = match &mut self.quick_exits {
            Some(found) => &*found,
            none => none.insert(QuickExits::new(&self.first, budget)?),
        };
        let last = &*self.last;
        let (above, above_sets) = steps_above(last, quick_exits, budget)?;

        let mut classes = Classes::default();
        let mut numbers: FxHashMap<(u32, SetId), u32> = FxHashMap::default();
        let mut known: FxHashMap<(u32, SetId, SetId, u32, u32), u32> = FxHashMap::default();
        let mut collector = Collector::default();
        let mut through = Vec::new();
        let class_of = |Arrival { point: cell, children, child_list, .. }: Arrival<'_>| {
            let parent = last.origins.colours[cell as usize];
            let own = above[cell as usize];
            let quick = quick_exits.of(last.origins.points[cell as usize]);
            // Many cells agree in everything that their class depends on, so the class is worked out once for
            // each such key.
            let key = (parent, own, quick, last.cells.exit_list(cell), child_list);
            if let Some(&class) = known.get(&key) {
                return Ok(class);
            }
            through.clear();
            through.extend(quick_exits.steps(quick).map(|step| {
                let index = last.cells.exit_index(cell, step.to).expect("a quick exit is an exit");
                (step.action, children[index])
            }));
            budget.spend(24 + 4 * through.len())?;
            through.sort_unstable();
            through.dedup();
            collector.add(&above_sets, own);
            for &(action, child) in &through {
                collector.add_after(action, &classes.sets, classes.parts[child as usize].1);
            }
            let parts = (parent, collector.finish(&mut classes.sets, budget)?);
            let class = *numbers.entry(parts).or_insert_with(|| {
                classes.parts.push(parts);
                classes.parts.len() as u32 - 1
            });
            known.insert(key, class);
            Ok(class)
        };
        let (cells, mut origins) = Annotation::new(&last.cells, class_of, budget)?.finish(budget)?;
        for point in &mut origins.points {
            *point = last.origins.points[*point as usize];
        }

        let next = Level { number: last.number + 1, cells, origins, classes: classes.parts.len() };
        let has_split = next.classes > last.classes;
        self.is_stable = !has_split || budget.beyond_allowance(|| next.has_uniform_classes(budget))?;
        if has_split {
            self.last_split = next.number;
        }
        self.last = Arc::new(next);
        self.classes.push(classes);
        self.progress.report(self.last.number, self.last.classes, budget);
        Ok(())
    }
}

/// Gives, for each cell, the weak steps of those runs that do not go on into the stack under it.
fn steps_above(
    level: &Level,
    quick_exits: &QuickExits,
    budget: &Budget,
) -> Result<(Vec<SetId>, StepSets), Exhausted> {
    // First list the edges of each cell that take at most one action. The edge to a continuation stands for
    // all runs through the callee, so it may be listed several times, with different actions.
    let cells = &level.cells;
    let mut silent_edges: Rows<Point> = Rows::default();
    let mut action_edges: Rows<WeakStep> = Rows::default();
    let mut row = Vec::new();
    for cell in cells.points() {
        row.clear();
        if cells.kind(cell) == Kind::Call {
            let callee = cells.callee(cell);
            let quick = quick_exits.steps(quick_exits.of(level.origins.points[callee as usize]));
            row.push(WeakStep { action: None, to: callee });
            row.extend(quick.map(|step| WeakStep { to: cells.continuation(cell, step.to), ..step }));
        } else {
            row.extend(cells.edges(cell).iter().map(|edge| WeakStep { action: edge.action, to: edge.to }));
        }
        budget.spend(4 + 4 * row.len())?;
        silent_edges.push(row.iter().filter(|step| step.action.is_none()).map(|step| step.to));
        action_edges.push(row.iter().copied().filter(|step| step.action.is_some()));
    }

    // Cells on a silent cycle have the same weak steps, so they are treated as one. Every other silent edge
    // leads to an earlier component, whose steps are known by then.
    let successors = |cell: usize| silent_edges[cell].iter().map(|&to| to as usize);
    let components = Components::new(cells.count(), successors, budget)?;
    let lower = |component: usize| {
        let targets = components.members(component).flat_map(successors);
        targets.map(|to| components.of(to)).filter(move |&other| other != component)
    };
    let mut sets = StepSets::default();
    let mut collector = Collector::default();
    let mut parts = Vec::new();

    let mut silent: Vec<SetId> = Vec::with_capacity(components.count());
    for component in 0..components.count() {
        parts.clear();
        parts.extend(lower(component).map(|other| (None, silent[other])));
        // All members can reach each other silently, so they are in one class.
        let member = components.members(component).next().expect("a component has a member");
        let staying = WeakStep { action: None, to: level.origins.colours[member] };
        if !parts.iter().any(|&(_, set)| sets.contains(set, staying)) {
            collector.add_step(staying);
        }
        silent.push(collector.finish_with(&mut parts, &mut sets, budget)?);
    }

    let mut all: Vec<SetId> = Vec::with_capacity(components.count());
    for component in 0..components.count() {
        parts.clear();
        parts.extend(lower(component).map(|other| (None, all[other])));
        if lower(component).all(|other| silent[other] != silent[component]) {
            parts.push((None, silent[component]));
        }
        let reading = components.members(component).flat_map(|cell| &action_edges[cell]);
        parts.extend(reading.map(|step| (step.action, silent[components.of(step.to as usize)])));
        all.push(collector.finish_with(&mut parts, &mut sets, budget)?);
    }
    Ok(((0..cells.count()).map(|cell| all[components.of(cell)]).collect(), sets))
}
