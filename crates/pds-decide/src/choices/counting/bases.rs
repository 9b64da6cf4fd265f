//! Looks for a base to put under a pile, by walking back from the pile's head to the initial configuration.
//!
//! The base must not undo what the pile shows. So no frame on the way may be spoilt for an entry with which
//! runs come down from the pile. When the fewest actions are counted, one run must also go on from the loop
//! until it meets the goal.

use pds_core::internal::ListTable;
use pds_core::{Budget, Exhausted};
use pds_summaries::internal::Point;
use rustc_hash::FxHashSet;

use super::frames::{Frames, Popping};
use super::piles::{Descent, Recursions};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    cell: Point,
    /// The entry of the run that is followed to the goal. It is `None` once that run has met the goal, and
    /// when the most actions are counted.
    seeker: Option<u32>,
    demands: u32,
}

pub(super) struct Bases<'a> {
    frames: &'a Frames<'a>,
    recursions: &'a Recursions,
    lists: ListTable,
    /// The positions from which earlier searches found no base. They are never visited again, so all failures
    /// together cost no more than one search.
    hopeless: FxHashSet<Position>,
}

impl<'a> Bases<'a> {
    pub fn new(frames: &'a Frames<'a>, recursions: &'a Recursions) -> Self {
        Self { frames, recursions, lists: ListTable::default(), hopeless: FxHashSet::default() }
    }

    /// Finds the edges that lead from `head` back to the root. The frames on the way must not be spoilt for
    /// the entries in `demands`.
    pub fn find(
        &mut self,
        head: Point,
        entry: u32,
        demands: &[u32],
        budget: &Budget,
    ) -> Result<Option<Vec<Descent>>, Exhausted> {
        let cells = self.frames.cells;
        let start = Position {
            cell: head,
            seeker: self.frames.counts_fewest().then_some(entry),
            demands: self.lists.intern(demands),
        };
        // The search is breadth first. Each visit keeps the index of the one before it and the edge between
        // them, so that the way can be read back.
        let mut visits = vec![(start, None)];
        let mut seen = FxHashSet::from_iter([start]);
        let mut next = 0;
        while let Some(&(position, _)) = visits.get(next).filter(|_| !self.hopeless.contains(&start)) {
            if position.cell == cells.roots()[0] && position.seeker.is_none() {
                let mut descents = Vec::new();
                while let (Position { seeker, .. }, Some((before, hop))) = visits[next] {
                    descents.push(Descent { hop, entry: seeker });
                    next = before;
                }
                descents.reverse();
                return Ok(Some(descents));
            }
            for &hop in &self.recursions.arrivals[position.cell as usize] {
                let same = Position { cell: hop.from, ..position };
                let earlier = if cells.pushes(hop) { self.below_frame(same, budget)? } else { vec![same] };
                budget.spend(8 + 24 * earlier.len())?;
                let new = earlier
                    .into_iter()
                    .filter(|earlier| !self.hopeless.contains(earlier) && seen.insert(*earlier));
                visits.extend(new.map(|earlier| (earlier, Some((next, hop)))));
            }
            next += 1;
        }
        self.hopeless.extend(seen);
        Ok(None)
    }

    /// Pops the frame of the call at which `position` stands.
    fn below_frame(&mut self, position: Position, budget: &Budget) -> Result<Vec<Position>, Exhausted> {
        let frames = self.frames;
        let Some(demands) =
            frames.pop(position.cell, &self.lists[position.demands], Popping::Anyhow, budget)?
        else {
            return Ok(Vec::new());
        };
        let done = Position { seeker: None, demands: self.lists.intern(&demands), ..position };
        Ok(match position.seeker.map(|entry| frames.enter(position.cell, entry)) {
            Some(point) if !frames.is_spoilt(point) => {
                frames.exits(point).iter().map(|&exit| Position { seeker: Some(exit), ..done }).collect()
            }
            _ => vec![done],
        })
    }
}
