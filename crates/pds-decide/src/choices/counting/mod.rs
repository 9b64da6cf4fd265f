//! The two tests for infinity, on a system with any silent steps.
//!
//! Each looks for a number that weakly bisimilar configurations share, and for a pile on which it grows without
//! bound. One is the fewest actions on the way to a goal. The other is the most times that an action can be read.
//! Goals and conditions may name a *colour*, which is a class of some level of the refinement.

mod bases;
mod frames;
mod mode;
mod piles;
mod proof;
mod tally;

use std::collections::{BTreeSet, VecDeque};
use std::sync::Arc;

use pds_core::{ActionId, Budget, Exhausted};
use pds_quotient::internal::Level;
use rustc_hash::FxHashSet;

use self::bases::Bases;
use self::frames::Frames;
use self::mode::{Goal, Mode, Permits, Permitted};
use self::piles::{Descent, Pile, Recursions, Threads};
use super::levels::Levels;
use crate::Pump;
use crate::tuning::choices::{
    GOALS_BEFORE_SAMPLES, LONGEST_SAMPLE, MOST_ACTIONS_TO_IGNORE, SAMPLES_OF_AN_ACTION,
};
use crate::turns::Turn;

enum Task {
    Try(Mode),
    /// Looks at some loops that read this action, and makes a new mode of the actions of each.
    Sample(ActionId),
}

impl Task {
    /// The mode whose runs the task looks at.
    fn mode(&self) -> Mode {
        match *self {
            Self::Try(ref mode) => mode.clone(),
            Self::Sample(counted) => Mode::unrestricted(counted),
        }
    }
}

/// The tasks of one level that are still to be done.
#[derive(Default)]
struct Agenda {
    tasks: VecDeque<Task>,
    tried: FxHashSet<Mode>,
}

impl Agenda {
    /// The task to work on. It stays on the agenda until it is finished. So if a turn ends in the middle of a task, the next
    /// turn starts with that task.
    fn current(&mut self) -> Option<&Task> {
        while matches!(self.tasks.front(), Some(Task::Try(mode)) if self.tried.contains(mode)) {
            self.tasks.pop_front();
        }
        self.tasks.front()
    }

    /// Ends the present task. The modes that it has suggested come next.
    fn finish(&mut self, suggested: Vec<Mode>) {
        if let Some(Task::Try(mode)) = self.tasks.pop_front() {
            self.tried.insert(mode);
        }
        suggested.into_iter().rev().for_each(|mode| self.tasks.push_front(Task::Try(mode)));
    }
}

/// The tests that use the colours of one level. When a turn ends, they go on in the next turn with the task
/// at which they stopped.
pub(super) struct Counting {
    level: Arc<Level>,
    /// This is worked out in the first turn, as the tasks are, so that a level whose turn never comes costs
    /// nothing.
    recursions: Option<Recursions>,
    agenda: Agenda,
}

impl Counting {
    pub fn new(level: Arc<Level>) -> Self {
        Self { level, recursions: None, agenda: Agenda::default() }
    }

    /// Works until the budget runs out, or all modes have been tried.
    pub fn take_turn(&mut self, levels: &Levels<'_>, budget: &Budget) -> Result<Turn<Pump>, Exhausted> {
        let level = &*self.level;
        let recursions = match &mut self.recursions {
            Some(known) => &*known,
            unknown => {
                let recursions = unknown.insert(Recursions::new(&level.cells, budget)?);
                if !recursions.is_empty() {
                    self.agenda.tasks = first_tasks(level).into();
                }
                recursions
            }
        };
        while let Some(first) = self.agenda.current().map(Task::mode) {
            let found = first.with_runs(&level.cells, &level.origins.colours, budget, |permitted| {
                work_on_shared_runs(&mut self.agenda, levels, level, recursions, &first, permitted, budget)
            })?;
            if let Some(pump) = found {
                return Ok(Turn::Found(pump));
            }
        }
        Ok(Turn::Over)
    }
}

/// Works through the next tasks for as long as they permit the same runs as `first`, whose runs are `permitted`.
///
/// For example, a program with 70 actions has 140 modes that restrict nothing. They come in a row, so their runs are
/// worked out only once.
fn work_on_shared_runs(
    agenda: &mut Agenda,
    levels: &Levels<'_>,
    level: &Level,
    recursions: &Recursions,
    first: &Mode,
    permitted: &Permitted<'_>,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    while let Some(task) = agenda.current().filter(|task| task.mode().has_runs_of(first)) {
        let suggested = match task {
            Task::Try(mode) => {
                tracing::debug!(level = level.number, ?mode, work = budget.spent(), "counting");
                if let Some(pump) = try_mode(levels, level, recursions, mode, permitted, budget)? {
                    return Ok(Some(pump));
                }
                Vec::new()
            }
            Task::Sample(action) => sample(level, recursions, *action, permitted, budget)?,
        };
        agenda.finish(suggested);
    }
    Ok(None)
}

/// The plainest modes come first, since they make the proofs that are easiest to read.
fn first_tasks(level: &Level) -> Vec<Task> {
    let cells = &level.cells;
    let steps = cells.points().flat_map(|cell| cells.edges(cell).iter().map(move |edge| (edge.action, cell)));
    let pairs: Permits = steps
        .filter_map(|(action, cell)| Some((action?, condition(level, level.origins.colours[cell as usize]))))
        .collect();
    let actions: BTreeSet<ActionId> = pairs.iter().map(|&(action, _)| action).collect();
    let goals: Vec<Goal> = match level.number {
        0 => actions.iter().copied().map(Goal::Action).collect(),
        _ => (0..level.classes as u32).map(Goal::Colour).collect(),
    };
    let fewest = |ignored: Option<ActionId>| {
        let goals = goals.iter().filter(move |&&goal| Some(goal) != ignored.map(Goal::Action));
        goals.map(move |&goal| Task::Try(Mode::Fewest { goal, ignored }))
    };
    let ignoring = actions
        .iter()
        .filter(|_| actions.len() <= MOST_ACTIONS_TO_IGNORE)
        .flat_map(|&action| fewest(Some(action)));
    let samples = actions.iter().copied().map(Task::Sample);
    let single_permits =
        pairs.iter().map(|&pair| Task::Try(Mode::Most { counted: pair.0, permits: Some([pair].into()) }));
    if level.number == 0 {
        let unrestricted = actions.iter().map(|&counted| Task::Try(Mode::unrestricted(counted)));
        return fewest(None)
            .chain(unrestricted)
            .chain(single_permits)
            .chain(ignoring)
            .chain(samples)
            .collect();
    }
    // There may be thousands of colours, and the few samples must not wait for them all.
    let early = fewest(None).take(GOALS_BEFORE_SAMPLES);
    let late = fewest(None).skip(GOALS_BEFORE_SAMPLES);
    early.chain(samples).chain(late).chain(single_permits).chain(ignoring).collect()
}

/// At level 0 every configuration has the same colour, so a permit needs none.
fn condition(level: &Level, colour: u32) -> Option<u32> {
    (level.number > 0).then_some(colour)
}

/// Most modes fail, and the shrunk graph shows that quickly. One that succeeds is tried again on the user's own rules.
fn try_mode(
    levels: &Levels<'_>,
    level: &Level,
    recursions: &Recursions,
    mode: &Mode,
    permitted: &Permitted<'_>,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    if search(permitted, recursions, mode, budget, |_, _, _| Ok(()))?.is_none() {
        return Ok(None);
    }
    // The answer is all but certain now, so it should not be lost to the end of a turn.
    budget.beyond_allowance(|| {
        let (cells, origins) = levels.lift(level, budget)?.cells(budget)?;
        let recursions = Recursions::new(&cells, budget)?;
        mode.with_runs(&cells, &origins.colours, budget, |permitted| {
            search(permitted, &recursions, mode, budget, |frames, pile, base| {
                let found = proof::Found { frames, points: &origins.points, pile, base };
                proof::pump(levels, level, mode, &found, budget)
            })
        })
    })
}

fn search<T>(
    permitted: &Permitted<'_>,
    recursions: &Recursions,
    mode: &Mode,
    budget: &Budget,
    finish: impl FnOnce(&Frames<'_>, &Pile, &[Descent]) -> Result<T, Exhausted>,
) -> Result<Option<T>, Exhausted> {
    let frames = Frames::new(mode, permitted, budget)?;
    let threads = Threads::new(&frames, recursions, budget)?;
    let mut bases = Bases::new(&frames, recursions);
    for start in threads.starts() {
        // Whatever pile is found from this start, its base must meet at least these demands. If no base does,
        // the piles need not be listed.
        let least_demands = if frames.counts_fewest() { &[][..] } else { &[start.entry] };
        if bases.find(start.head, start.entry, least_demands, budget)?.is_none() {
            continue;
        }
        for pile in threads.piles(start, budget)? {
            if let Some(demands) = pile.demands(&frames, budget)?
                && let Some(base) = bases.find(pile.head, pile.entry, &demands, budget)?
            {
                return finish(&frames, &pile, &base).map(Some);
            }
        }
    }
    Ok(None)
}

/// Modes that permit just the actions of one loop, each after the colour that it has there.
fn sample(
    level: &Level,
    recursions: &Recursions,
    counted: ActionId,
    permitted: &Permitted<'_>,
    budget: &Budget,
) -> Result<Vec<Mode>, Exhausted> {
    let unrestricted = Mode::unrestricted(counted);
    let mut frames = Frames::new(&unrestricted, permitted, budget)?;
    frames.forgive_all();
    let threads = Threads::new(&frames, recursions, budget)?;
    let starts: Vec<_> = threads.starts().collect();
    let mut samples: BTreeSet<(usize, Permits)> = BTreeSet::new();
    for &start in starts.iter().step_by(starts.len().div_ceil(SAMPLES_OF_AN_ACTION).max(1)) {
        for pile in threads.piles(start, budget)? {
            let path: Vec<_> = pile
                .passages(&frames)
                .into_iter()
                .flat_map(|(point, exit)| frames.path(point, exit))
                .collect();
            let Some(steps) = frames.runs.spell(&path, LONGEST_SAMPLE, budget)? else { continue };
            let permit = |hop| {
                Some((frames.product.graph().edge(hop).action?, condition(level, frames.colour(hop.from))))
            };
            let permits: Permits = steps.into_iter().filter_map(permit).collect();
            samples.insert((permits.len(), permits));
        }
    }
    Ok(samples.into_iter().map(|(_, permits)| Mode::Most { counted, permits: Some(permits) }).collect())
}

#[cfg(test)]
mod tests {
    use pds_testkit::{assert_covered, for_seeds, with_silent_choices};

    use super::*;

    /// `check` would find the quotient before it has tried most modes, so this tries them all, at each level.
    #[test]
    fn no_count_fires_on_a_finite_system() {
        let mut modes = 0;
        for_seeds(1000, |rng| {
            let automaton = with_silent_choices(rng, false);
            let automata = [&automaton];
            let budget = Budget::default();
            let mut levels = Levels::new(&automata, "tau", &budget).unwrap();
            let mut countings = vec![Counting::new(levels.refinement.level().clone())];
            while !levels.refinement.is_stable() {
                if budget.attempt(1 << 16, || levels.refinement.round(&budget)).unwrap().is_none()
                    || countings.len() > 6
                {
                    return;
                }
                countings.push(Counting::new(levels.refinement.level().clone()));
            }
            for mut counting in countings {
                assert!(matches!(counting.take_turn(&levels, &budget), Ok(Turn::Over)));
                modes += counting.agenda.tried.len();
            }
        });
        assert_covered!(modes > 5000, "{modes}");
    }
}
