//! What the runs of one mode can do in each frame of the stack.
//!
//! A stack is a list of calls. When a run has popped down to a call, it *enters* that call's frame: it goes on with
//! the continuation for its state, and it has some licence. An *entry* is such a state and licence as one number.

use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Graph, Hop, Kind, Point, Product, Runs};

use super::mode::{Goal, Mode, Permitted};
use super::tally::Tally;

pub(super) struct Frames<'a> {
    pub cells: &'a Graph,
    pub product: &'a Product,
    pub licences: u32,
    pub runs: &'a Runs<'a>,
    mode: &'a Mode,
    colours: &'a [u32],
    /// This is `None` when the fewest actions are counted.
    tally: Option<Tally<'a>>,
    is_spoilt: Vec<bool>,
}

impl<'a> Frames<'a> {
    /// `permitted` must hold the runs of `mode`.
    pub fn new(mode: &'a Mode, permitted: &'a Permitted<'a>, budget: &Budget) -> Result<Self, Exhausted> {
        let &Permitted { cells, colours, product, licences, ref runs } = permitted;
        let graph = product.graph();
        let mut frames =
            Self { cells, product, licences, runs, mode, colours, tally: None, is_spoilt: Vec::new() };
        match mode {
            Mode::Fewest { .. } => {
                frames.is_spoilt = graph.can_reach(|point| frames.is_goal(point), budget)?
            }
            Mode::Most { counted, .. } => {
                let tally = Tally::new(graph, *counted, budget)?;
                frames.is_spoilt = graph.points().map(|point| tally.is_endless(point)).collect();
                frames.tally = Some(tally);
            }
        }
        Ok(frames)
    }

    /// Treats no frame as spoilt. The piles that are found then prove nothing in this mode, but their runs
    /// can suggest a stricter mode in which they do.
    pub fn forgive_all(&mut self) {
        self.is_spoilt.fill(false);
    }

    pub fn counts_fewest(&self) -> bool {
        self.tally.is_none()
    }

    pub fn is_goal(&self, point: Point) -> bool {
        let graph = self.product.graph();
        match *self.mode {
            Mode::Fewest { goal: Goal::Action(action), .. } => {
                graph.edges(point).iter().any(|edge| edge.action == Some(action))
            }
            Mode::Fewest { goal: Goal::Colour(colour), .. } => {
                graph.kind(point) == Kind::Choice && self.colour(point) == colour
            }
            Mode::Most { .. } => false,
        }
    }

    pub fn colour(&self, point: Point) -> u32 {
        self.colours[self.product.parts(point).0 as usize]
    }

    /// The point of the product at which a run goes on in the frame of a call.
    pub fn enter(&self, call: Point, entry: u32) -> Point {
        let (exit, licence) = self.product.exit_parts(entry);
        self.product.point(self.cells.continuation(call, exit), licence)
    }

    /// Whether a run from this point can meet the goal, or can count without bound, before it leaves the frame.
    /// Either way, the number does not depend on the frames below.
    pub fn is_spoilt(&self, point: Point) -> bool {
        self.is_spoilt[point as usize]
    }

    /// The entries with which runs from this point can come to the next frame down.
    pub fn exits(&self, point: Point) -> &'a [u32] {
        self.product.graph().exits(point)
    }

    /// Whether going from a point to an exit adds to the number.
    pub fn counts(&self, point: Point, exit: u32) -> bool {
        self.tally
            .as_ref()
            .map_or_else(|| self.runs.length(point, exit) > 0, |tally| tally.can_count(point, exit))
    }

    /// Gives a short run from a point to an exit. If some such run adds to the number, this one does.
    pub fn path(&self, point: Point, exit: u32) -> Vec<Hop> {
        match &self.tally {
            Some(tally) if tally.can_count(point, exit) => tally.counting_path(self.runs, point, exit),
            _ => self.runs.path_out(point, exit),
        }
    }

    /// Gives the entries with which runs from `entries` leave the frame of a call, in order. It gives `None`
    /// if the frame is spoilt for one of `entries`.
    pub fn pop(
        &self,
        call: Point,
        entries: &[u32],
        how: Popping,
        budget: &Budget,
    ) -> Result<Option<Vec<u32>>, Exhausted> {
        let mut below = Vec::new();
        for point in entries.iter().map(|&entry| self.enter(call, entry)) {
            budget.spend(16 + 8 * self.exits(point).len())?;
            if self.is_spoilt(point) {
                return Ok(None);
            }
            below.extend(
                self.exits(point)
                    .iter()
                    .filter(|&&exit| how == Popping::Anyhow || self.runs.length(point, exit) == 0),
            );
        }
        below.sort_unstable();
        below.dedup();
        Ok(Some(below))
    }
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Popping {
    Anyhow,
    Silently,
}
