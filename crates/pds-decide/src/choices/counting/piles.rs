//! Looks for a pile on which the number of a mode grows.
//!
//! A pile is a cycle of cells with a call on it, and it is popped in the opposite order. So the search walks
//! backwards along the edges, and follows one run as it pops the frames that it passes. A cell together with that
//! run's entry is a *thread*. A cycle of threads is a pile with a loop `rβ →* r`.

use std::collections::BTreeSet;

use pds_core::internal::{Components, ListTable, MOST_IDS, Rows};
use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Graph, Hop, Point};
use rustc_hash::FxHashSet;

use super::frames::{Frames, Popping};
use crate::tuning::choices::{PILE_SEARCH_FACTOR, PILES_OF_A_CALL};

/// What the searches of all modes need to know about a graph of cells.
pub(super) struct Recursions {
    pub arrivals: Rows<Hop>,
    components: Components,
    /// The cells at which a pile can start. Each has an exit, and lies in a component that calls one of its
    /// own cells.
    cells: Vec<Point>,
}

impl Recursions {
    pub fn new(cells: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let components = cells.components(budget)?;
        let mut is_recursive = vec![false; components.count()];
        for (hop, edge) in
            cells.points().flat_map(|cell| cells.hops(cell)).filter(|&(hop, _)| cells.pushes(hop))
        {
            let component = components.of(hop.from as usize);
            is_recursive[component] |= component == components.of(edge.to as usize);
        }
        let is_wanted =
            |&cell: &Point| is_recursive[components.of(cell as usize)] && !cells.exits(cell).is_empty();
        Ok(Self {
            arrivals: cells.arrivals(budget)?,
            cells: cells.points().filter(is_wanted).collect(),
            components,
        })
    }

    pub fn is_empty(&self) -> bool {
        self.cells.is_empty()
    }
}

/// The search goes down a pile by taking `hop` against its direction. `entry` says where the run that pops the pile is then:
/// in which state, and whether it is permitted.
#[derive(Clone, Copy)]
pub(super) struct Descent {
    pub hop: Hop,
    pub entry: Option<u32>,
}

#[derive(Clone, Copy)]
struct Link {
    hop: Hop,
    to: u32,
    counts: bool,
}

pub(super) struct Pile {
    pub head: Point,
    /// The entry with which the loop begins and ends.
    pub entry: u32,
    /// The cycle from the head back to itself.
    pub descents: Vec<Descent>,
}

impl Pile {
    /// Gives, for each frame of the pile, the point at which the loop enters it and the exit by which the
    /// loop leaves.
    pub fn passages(&self, frames: &Frames<'_>) -> Vec<(Point, u32)> {
        let mut entry = self.entry;
        let calls = self.descents.iter().filter(|descent| frames.cells.pushes(descent.hop));
        let passage = |descent: &Descent| {
            let point = frames.enter(descent.hop.from, entry);
            entry = descent.entry.expect("the loop pops the whole pile");
            (point, entry)
        };
        calls.map(passage).collect()
    }

    /// Gives all entries that runs from `from` can have after popping one or more copies of the pile. It
    /// gives `None` if a frame on the way is spoilt.
    fn after_copies(
        &self,
        frames: &Frames<'_>,
        from: u32,
        how: Popping,
        budget: &Budget,
    ) -> Result<Option<BTreeSet<u32>>, Exhausted> {
        let mut found = BTreeSet::new();
        let mut entries = vec![from];
        while !entries.is_empty() {
            for descent in self.descents.iter().filter(|descent| frames.cells.pushes(descent.hop)) {
                let Some(below) = frames.pop(descent.hop.from, &entries, how, budget)? else {
                    return Ok(None);
                };
                entries = below;
            }
            entries.retain(|&entry| found.insert(entry));
        }
        Ok(Some(found))
    }

    /// Gives the entries for which the base must not be spoilt, or `None` if this pile cannot prove anything.
    ///
    /// When the most actions are counted, these are all entries that can come down from the pile. When the
    /// fewest are counted, they are only those that can come down after a silent cycle. Any other run needs
    /// more actions the higher the pile is, which is what the proof wants.
    pub fn demands(&self, frames: &Frames<'_>, budget: &Budget) -> Result<Option<Vec<u32>>, Exhausted> {
        let Some(all) = self.after_copies(frames, self.entry, Popping::Anyhow, budget)? else {
            return Ok(None);
        };
        if !frames.counts_fewest() {
            return Ok(Some(all.into_iter().collect()));
        }
        let mut fallen = BTreeSet::new();
        for &entry in &all {
            let silently = self.after_copies(frames, entry, Popping::Silently, budget)?;
            if silently.is_some_and(|reached| reached.contains(&entry)) {
                fallen
                    .extend(self.after_copies(frames, entry, Popping::Anyhow, budget)?.into_iter().flatten());
            }
        }
        Ok((!fallen.contains(&self.entry)).then(|| fallen.into_iter().collect()))
    }
}

pub(super) struct Threads<'a> {
    frames: &'a Frames<'a>,
    /// The cell and the entry of each thread.
    parts: Vec<(Point, u32)>,
    links: Rows<Link>,
    components: Components,
}

/// Where a search for a cycle stands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Position {
    thread: u32,
    /// `all` is the list of the entries that runs can have by now. `silent` is the list of those that silent
    /// runs can have. Both are ids in a `ListTable`.
    all: u32,
    silent: u32,
}

impl<'a> Threads<'a> {
    pub fn new(frames: &'a Frames<'a>, recursions: &Recursions, budget: &Budget) -> Result<Self, Exhausted> {
        let Frames { cells, product, licences, .. } = *frames;
        let mut firsts = vec![0; cells.count()];
        let mut parts = Vec::new();
        for &cell in &recursions.cells {
            budget.spend(8 * cells.exits(cell).len() * licences as usize)?;
            firsts[cell as usize] = parts.len() as u32;
            for &exit in cells.exits(cell) {
                parts.extend((0..licences).map(|licence| (cell, product.exit(exit, licence))));
            }
        }
        let thread = |cell: Point, entry: u32| {
            let (exit, licence) = product.exit_parts(entry);
            firsts[cell as usize]
                + cells.exit_index(cell, exit).expect("exits flow backwards") as u32 * licences
                + licence
        };
        let mut links = Rows::default();
        let mut row = Vec::new();
        for &(cell, entry) in &parts {
            let component = recursions.components.of(cell as usize);
            let arrivals = &recursions.arrivals[cell as usize];
            for &hop in arrivals.iter().filter(|hop| recursions.components.of(hop.from as usize) == component)
            {
                if !cells.pushes(hop) {
                    row.push(Link { hop, to: thread(hop.from, entry), counts: false });
                    continue;
                }
                let point = frames.enter(hop.from, entry);
                let exits = frames.exits(point).iter().filter(|_| !frames.is_spoilt(point));
                row.extend(exits.map(|&exit| Link {
                    hop,
                    to: thread(hop.from, exit),
                    counts: frames.counts(point, exit),
                }));
            }
            budget.spend(8 + 4 * arrivals.len() + 16 * row.len())?;
            if links.is_nearly_full() || parts.len() > MOST_IDS {
                return Err(Exhausted::Memory);
            }
            links.push(row.drain(..));
        }
        let components = Components::new(
            parts.len(),
            |thread| links[thread].iter().map(|link: &Link| link.to as usize),
            budget,
        )?;
        Ok(Self { frames, parts, links, components })
    }

    /// Lists where a search for a pile can start: at each frame that adds to the number and lies on a cycle
    /// of threads.
    pub fn starts(&self) -> impl Iterator<Item = Start> {
        (0..self.parts.len()).flat_map(move |thread| {
            let (head, entry) = self.parts[thread];
            let is_on_cycle = move |link: &&Link| {
                link.counts && self.components.of(link.to as usize) == self.components.of(thread)
            };
            self.links[thread].iter().filter(is_on_cycle).map(move |&link| Start {
                head,
                entry,
                thread: thread as u32,
                link,
            })
        })
    }

    /// A few of the shortest piles with this start, none of which is spoilt within its first copy.
    pub fn piles(&self, start: Start, budget: &Budget) -> Result<Vec<Pile>, Exhausted> {
        let component = self.components.of(start.thread as usize);
        let most_positions = PILE_SEARCH_FACTOR * self.components.members(component).len();
        let mut lists = ListTable::default();
        let all = lists.intern(&[start.entry]);
        let silent = if self.frames.counts_fewest() { all } else { lists.intern(&[]) };
        // The search is breadth first. Each visit keeps the index of the one before it and the link between
        // them, so that the cycle can be read back.
        let mut visits = vec![(Position { thread: start.thread, all, silent }, 0, start.link)];
        let mut seen = FxHashSet::default();
        let mut piles = Vec::new();
        let mut next = 0;
        while next < visits.len().min(most_positions) && piles.len() < PILES_OF_A_CALL {
            let position = visits[next].0;
            let links = if next == 0 { &[start.link] } else { &self.links[position.thread as usize] };
            for &link in links.iter().filter(|link| self.components.of(link.to as usize) == component) {
                budget.spend(24)?;
                let Some(after) =
                    self.follow(position, link, &mut lists, budget)?.filter(|&after| seen.insert(after))
                else {
                    continue;
                };
                visits.push((after, next, link));
                if after.thread == start.thread && !lists[after.silent].contains(&start.entry) {
                    let back = std::iter::successors(Some(visits.len() - 1), |&visit| Some(visits[visit].1));
                    let links = back.take_while(|&visit| visit > 0).map(|visit| visits[visit].2);
                    let mut descents: Vec<Descent> = links
                        .map(|link| Descent { hop: link.hop, entry: Some(self.parts[link.to as usize].1) })
                        .collect();
                    descents.reverse();
                    piles.push(Pile { head: start.head, entry: start.entry, descents });
                }
            }
            next += 1;
        }
        Ok(piles)
    }

    fn follow(
        &self,
        from: Position,
        link: Link,
        lists: &mut ListTable,
        budget: &Budget,
    ) -> Result<Option<Position>, Exhausted> {
        if !self.frames.cells.pushes(link.hop) {
            return Ok(Some(Position { thread: link.to, ..from }));
        }
        let all = self.frames.pop(link.hop.from, &lists[from.all], Popping::Anyhow, budget)?;
        let silent = self.frames.pop(link.hop.from, &lists[from.silent], Popping::Silently, budget)?;
        Ok(all.zip(silent).map(|(all, silent)| Position {
            thread: link.to,
            all: lists.intern(&all),
            silent: lists.intern(&silent),
        }))
    }
}

#[derive(Clone, Copy)]
pub(super) struct Start {
    pub head: Point,
    pub entry: u32,
    thread: u32,
    link: Link,
}
