//! Looks for a base under a pile: a way back from its head to the initial configuration.
//!
//! No frame on that way may be spoilt for the entries that the pile demands. For the fewest actions, one run must
//! also go on from the loop until it meets the goal.

use pds_core::internal::ListTable;
use pds_core::{Budget, Exhausted};
use pds_summaries::internal::Point;
use rustc_hash::FxHashSet;

use super::frames::{Frames, Popping};
use super::piles::{Descent, Recursions};

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    cell: Point,
    /// The entry of the run that has yet to meet the goal.
    seeker: Option<u32>,
    demands: u32,
}

pub(super) struct Bases<'a> {
    frames: &'a Frames<'a>,
    recursions: &'a Recursions,
    lists: ListTable,
    /// Where earlier searches have failed. So all failures together cost no more than one search.
    hopeless: FxHashSet<Position>,
}

impl<'a> Bases<'a> {
    pub fn new(frames: &'a Frames<'a>, recursions: &'a Recursions) -> Self {
        Self { frames, recursions, lists: ListTable::default(), hopeless: FxHashSet::default() }
    }

    /// The edges from `head` back to the root.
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
        // Each position, with the index of the one before it and the edge between them.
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
