//! Turns a pile and its base into a pump, with the words that lead through it and a formula for each colour.

use std::collections::BTreeSet;

use pds_core::{ActionId, Budget, Configuration, Exhausted, StateId};
use pds_quotient::internal::Level;
use pds_summaries::internal::{Graph, Hop, Point, Runs};

use super::frames::Frames;
use super::mode::{Goal, Mode};
use super::piles::{Descent, Pile};
use crate::choices::formulas::{Request, formula};
use crate::choices::levels::Levels;
use crate::evidence::count::{Count, Permit};
use crate::evidence::witness::{Grounds, MOST_SPELLED, MOST_STEPS, Word};
use crate::{Approach, Evidence, Formula, Pump, Target};

pub(super) struct Found<'a> {
    pub frames: &'a Frames<'a>,
    /// For each cell, its point in the user's own rules.
    pub points: &'a [Point],
    pub pile: &'a Pile,
    pub base: &'a [Descent],
}

pub(super) fn pump(
    levels: &Levels<'_>,
    level: &Level,
    mode: &Mode,
    found: &Found<'_>,
    budget: &Budget,
) -> Result<Pump, Exhausted> {
    let Found { frames, points, pile, base } = *found;
    let unfolded = &levels.unfolded;
    let head = points[pile.head as usize];
    let exit = frames.product.exit_parts(pile.entry).0;
    let word = |path: &[Hop]| {
        let actions = spell(frames.product.graph(), frames.runs, path, MOST_STEPS, budget)?;
        Ok::<_, Exhausted>(Word::of_length(actions.unwrap_or_default(), frames.runs.length_of(path)))
    };
    let loop_path: Vec<Hop> =
        pile.passages(frames).into_iter().flat_map(|(point, exit)| frames.path(point, exit)).collect();
    let state = StateId::new(exit as usize);
    let base_symbols = unfolded.stack_of(found.calls(base));
    let (tail_path, ending) = match mode {
        Mode::Fewest { .. } => found.tail(levels, budget)?,
        Mode::Most { .. } => (Vec::new(), Configuration::new(state, base_symbols.clone())),
    };

    let runs = Runs::new(frames.cells, budget)?;
    let forwards = |descents: &[Descent]| descents.iter().rev().map(|descent| descent.hop).collect();
    let [stem, growth, turn] = [forwards(base), forwards(&pile.descents), runs.path_out(pile.head, exit)]
        .map(|path: Vec<Hop>| spell(frames.cells, &runs, &path, MOST_SPELLED, budget));
    Ok(Pump {
        growing: (unfolded.state(head), unfolded.symbols(head).next().expect("a callee is one symbol")),
        state,
        pile: unfolded.stack_of(found.calls(&pile.descents)),
        base: base_symbols,
        height: 0,
        level: level.number.max(1),
        loop_word: word(&loop_path)?,
        tail_word: word(&tail_path)?,
        ending,
        evidence: Evidence::Count,
        approach: stem?.zip(growth?).zip(turn?).map(|((stem, growth), turn)| Approach { stem, growth, turn }),
        grounds: Grounds::Count(count(levels, level, mode, budget)?.into()),
    })
}

fn spell(
    graph: &Graph,
    runs: &Runs<'_>,
    path: &[Hop],
    most: u64,
    budget: &Budget,
) -> Result<Option<Vec<ActionId>>, Exhausted> {
    let steps = runs.spell(path, most, budget)?;
    Ok(steps.map(|steps| steps.into_iter().filter_map(|hop| graph.edge(hop).action).collect()))
}

impl Found<'_> {
    /// The points of the calls that these edges pass, the innermost first.
    fn calls(&self, descents: &[Descent]) -> Vec<Point> {
        let calls = descents.iter().filter(|descent| self.frames.cells.pushes(descent.hop));
        calls.map(|descent| self.points[descent.hop.from as usize]).collect()
    }

    /// The run from `rγ` to the goal, and where it ends.
    fn tail(&self, levels: &Levels<'_>, budget: &Budget) -> Result<(Vec<Hop>, Configuration), Exhausted> {
        let Self { frames, base, .. } = *self;
        let point_of = |point: Point| self.points[frames.product.parts(point).0 as usize];
        let mut path = Vec::new();
        let mut entry = self.pile.entry;
        for (index, descent) in
            base.iter().enumerate().filter(|(_, descent)| frames.cells.pushes(descent.hop))
        {
            let point = frames.enter(descent.hop.from, entry);
            if let Some(exit) = descent.entry {
                path.extend(frames.runs.path_out(point, exit));
                entry = exit;
                continue;
            }
            let (last, end) = frames
                .runs
                .path_to(point, |point| frames.is_goal(point), budget)?
                .expect("this frame meets the goal");
            let original = levels.unfolded.graph();
            let top = match last.last() {
                // All dead ends of a silent part were merged into one point, which is no real configuration.
                // So a run inside the part is sought that ends in a real one.
                Some(hop) if point_of(end) as usize == original.count() => {
                    let inside = Runs::new(original, budget)?.path_to(
                        point_of(hop.from),
                        |point| original.exits(point).is_empty(),
                        budget,
                    )?;
                    let (way, stuck) = inside.expect("the part can get stuck");
                    levels.unfolded.configuration(&way, stuck)
                }
                _ => levels.unfolded.configuration(&[], point_of(end)),
            };
            let entered = last
                .iter()
                .rev()
                .filter(|&&hop| frames.product.graph().pushes(hop))
                .map(|hop| point_of(hop.from));
            let below = levels.unfolded.stack_of(entered.chain(self.calls(&base[index + 1..])));
            path.extend(last);
            return Ok((path, Configuration::new(top.state(), [top.stack(), &below].concat())));
        }
        unreachable!("a base for the fewest actions has a frame that meets the goal")
    }
}

fn count(levels: &Levels<'_>, level: &Level, mode: &Mode, budget: &Budget) -> Result<Count, Exhausted> {
    let describe = |class: u32| -> Result<Formula, Exhausted> {
        let others = (0..level.classes as u32).filter(|&other| other != class).collect();
        formula(levels, level.number, Request { class, others, is_negated: false }, &[], budget)
    };
    let mut count = Count::default();
    match *mode {
        Mode::Fewest { goal, ignored } => {
            count.ignored.extend(ignored);
            match goal {
                Goal::Action(action) => count.target = Some(Target::Action(action)),
                Goal::Colour(class) => {
                    count.goal = Some(describe(class)?);
                    // A class of level 1 is the set of the actions that can come next.
                    if level.number == 1 {
                        let possible: BTreeSet<ActionId> =
                            levels.refinement.steps(1, class).filter_map(|step| step.action).collect();
                        count.target = Some(Target::Exactly(possible.into_iter().collect()));
                    }
                }
            }
        }
        Mode::Most { counted, ref permits } => {
            count.counted = Some(counted);
            let permit = |&(action, colour): &(ActionId, Option<u32>)| {
                Ok::<_, Exhausted>(Permit { action, after: colour.map(describe).transpose()? })
            };
            count.permits =
                permits.as_ref().map(|permits| permits.iter().map(permit).collect()).transpose()?;
        }
    }
    Ok(count)
}
