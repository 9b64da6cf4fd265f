//! Any pushdown automaton, with or without silent choices, as a graph of *points*.
//!
//! Take the rules `p A -a-> p A B`, `p A -> q` and `q B -b-> q`. They have these points:
//!
//! ```text
//! p A     a choice:  a leads to `p A B`, and a silent step to `q`
//! p A B   a call:    it runs `p A`, and if that is popped in q, it goes on with `q B`
//! q B     a choice:  b leads to `q`
//! q       a return:  the word is used up, and what lies under it comes to the top in state q
//! ```
//!
//! So a point is like a place in a program, and a configuration is a point on a stack of calls. The *exits* of a
//! point are the returns that it can come to. They are exact: each is reached by some run, and a call has a
//! continuation for just the exits of its callee. It follows that each path from a root stands for a real run.
//!
//! The same type serves for an automaton, for a smaller graph with the same behaviour, for a graph whose points
//! know what lies under them ([`Annotation`]), and for its product with a finite automaton ([`Product`]).

mod annotation;
mod explore;
mod product;
mod runs;
mod unfold;

use std::sync::Arc;

use pds_core::internal::{Components, ListTable, Rows};
use pds_core::{ActionId, Budget, Exhausted};

pub use self::annotation::{Annotation, Arrival, Origins};
pub use self::explore::{Explored, Shape, Source, explore};
pub use self::product::{Observer, Product};
pub use self::runs::Runs;
pub use self::unfold::Unfolded;

/// The number of a point in its graph.
pub type Point = u32;

/// What a point does.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Kind {
    /// It has no edge, and exactly one exit.
    Return,
    /// Each edge is a step. With no edge, it is a dead end.
    Choice,
    /// The first edge leads to the callee. Then comes one edge for each exit of the callee, in their order.
    Call,
}

/// Only the edges of a choice have actions.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Edge {
    pub action: Option<ActionId>,
    pub to: Point,
}

impl Edge {
    pub fn silent(to: Point) -> Self {
        Self { action: None, to }
    }
}

/// An edge, named by the point that it leaves and by its position there.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Hop {
    pub from: Point,
    pub index: u32,
}

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Graph {
    kinds: Vec<Kind>,
    edges: Rows<Edge>,
    /// For each point, its entry in `exit_lists`.
    exits: Vec<u32>,
    exit_lists: Arc<ListTable>,
    roots: Vec<Point>,
}

impl Graph {
    /// A graph with no points yet, whose points may have the same exits as those of this one.
    pub fn empty_like(&self, roots: Vec<Point>) -> Self {
        let exit_lists = self.exit_lists.clone();
        Self { kinds: Vec::new(), edges: Rows::default(), exits: Vec::new(), exit_lists, roots }
    }

    /// Adds the next point. `exit_list` is the [`Self::exit_list`] of a point with the same exits.
    #[inline]
    pub fn push(&mut self, kind: Kind, exit_list: u32, edges: impl IntoIterator<Item = Edge>) {
        self.kinds.push(kind);
        self.exits.push(exit_list);
        self.edges.push(edges);
    }

    pub fn count(&self) -> usize {
        self.kinds.len()
    }

    /// Its points and its edges together.
    pub fn size(&self) -> usize {
        self.count() + self.edges.items().len()
    }

    pub fn points(&self) -> std::ops::Range<Point> {
        0..self.count() as Point
    }

    pub fn roots(&self) -> &[Point] {
        &self.roots
    }

    #[inline]
    pub fn kind(&self, point: Point) -> Kind {
        self.kinds[point as usize]
    }

    #[inline]
    pub fn edges(&self, point: Point) -> &[Edge] {
        &self.edges[point as usize]
    }

    #[inline]
    pub fn edge(&self, hop: Hop) -> Edge {
        self.edges(hop.from)[hop.index as usize]
    }

    /// The edges that leave a point, each with its name.
    #[inline]
    pub fn hops(&self, from: Point) -> impl Iterator<Item = (Hop, Edge)> + Clone {
        self.edges(from).iter().zip(0..).map(move |(&edge, index)| (Hop { from, index }, edge))
    }

    /// Whether this edge leads from a call to its callee, and so makes the stack higher.
    #[inline]
    pub fn pushes(&self, hop: Hop) -> bool {
        hop.index == 0 && self.kind(hop.from) == Kind::Call
    }

    /// In increasing order.
    #[inline]
    pub fn exits(&self, point: Point) -> &[u32] {
        &self.exit_lists[self.exit_list(point)]
    }

    /// A number that two points share exactly if they have the same exits. It is 0 for none.
    #[inline]
    pub fn exit_list(&self, point: Point) -> u32 {
        self.exits[point as usize]
    }

    /// Where `exit` stands among the exits of `point`.
    #[inline]
    pub fn exit_index(&self, point: Point, exit: u32) -> Option<usize> {
        self.exits(point).binary_search(&exit).ok()
    }

    /// A number above all exits, and at least 1.
    pub fn exit_bound(&self) -> u32 {
        let lists = 0..self.exit_lists.count() as u32;
        lists.filter_map(|list| self.exit_lists[list].last()).max().map_or(1, |last| last + 1)
    }

    #[inline]
    pub fn callee(&self, call: Point) -> Point {
        self.edges(call)[0].to
    }

    /// Each exit of the callee, with the point at which the call then goes on.
    #[inline]
    pub fn continuations(&self, call: Point) -> impl Iterator<Item = (u32, Point)> + Clone {
        let targets = self.edges(call)[1..].iter().map(|edge| edge.to);
        self.exits(self.callee(call)).iter().copied().zip(targets)
    }

    /// Where a call goes on after this exit, which its callee must have.
    #[inline]
    pub fn continuation(&self, call: Point, exit: u32) -> Point {
        let index = self.exit_index(self.callee(call), exit).expect("the callee has this exit");
        self.edges(call)[1 + index].to
    }

    /// For each point, the edges that lead to it.
    pub fn arrivals(&self, budget: &Budget) -> Result<Rows<Hop>, Exhausted> {
        budget.reserve(2 * size_of::<Hop>() * self.size())?;
        let hops = self.points().flat_map(|from| self.hops(from));
        Ok(Rows::grouped(self.count(), hops.map(|(hop, edge)| (edge.to as usize, hop))))
    }

    /// The strongly connected components, by all edges.
    pub fn components(&self, budget: &Budget) -> Result<Components, Exhausted> {
        let successors = |point: usize| self.edges[point].iter().map(|edge| edge.to as usize);
        Components::new(self.count(), successors, budget)
    }

    /// For each point, whether some path leads from it to one that `is_goal`.
    pub fn can_reach(
        &self,
        is_goal: impl Fn(Point) -> bool,
        budget: &Budget,
    ) -> Result<Vec<bool>, Exhausted> {
        let arrivals = self.arrivals(budget)?;
        let mut reaches: Vec<bool> = self.points().map(is_goal).collect();
        let mut pending: Vec<Point> = self.points().filter(|&point| reaches[point as usize]).collect();
        while let Some(point) = pending.pop() {
            for hop in &arrivals[point as usize] {
                if !std::mem::replace(&mut reaches[hop.from as usize], true) {
                    pending.push(hop.from);
                }
            }
        }
        Ok(reaches)
    }
}
