//! A graph together with a finite automaton that watches its runs.
//!
//! The observer's state travels as a control state does. So an exit of the product is an exit of the graph with
//! the state in which the observer then is, packed into one number.

use pds_core::{ActionId, Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::explore::{Shape, Source, explore};
use super::{Edge, Graph, Kind, Point};

/// A finite automaton that watches a run. Its states are numbers.
pub trait Observer {
    /// Its state after an action, or `None` if it forbids that action here.
    fn read(&mut self, state: u32, action: ActionId) -> Result<Option<u32>, Exhausted>;

    /// Adds the states to which it may go silently while the run stands at this choice.
    fn look(&mut self, _state: u32, _choice: Point, _states: &mut Vec<u32>) {}

    /// Whether the run ends when it comes to this state.
    fn stops(&self, _state: u32) -> bool {
        false
    }
}

#[doc(hidden)]
pub struct Product {
    graph: Graph,
    keys: Vec<(Point, u32)>,
    points: FxHashMap<(Point, u32), Point>,
    exit_bound: u32,
}

struct Watched<'a, O> {
    graph: &'a Graph,
    observer: &'a mut O,
    exit_bound: u32,
    states: Vec<u32>,
}

impl Product {
    /// Each root is a point of `graph` with a state of the observer.
    pub fn new(
        graph: &Graph,
        observer: &mut impl Observer,
        roots: impl Iterator<Item = (Point, u32)>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let exit_bound = graph.exit_bound();
        let explored =
            explore(&mut Watched { graph, observer, exit_bound, states: Vec::new() }, roots, budget)?;
        Ok(Self { graph: explored.graph, keys: explored.keys, points: explored.points, exit_bound })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The point of the watched graph, and the state of the observer.
    #[inline]
    pub fn parts(&self, point: Point) -> (Point, u32) {
        self.keys[point as usize]
    }

    /// The point of the product for a pair that was a root, or that a root leads to.
    #[inline]
    pub fn point(&self, watched: Point, state: u32) -> Point {
        self.points[&(watched, state)]
    }

    /// The exit of the watched graph, and the state of the observer.
    #[inline]
    pub fn exit_parts(&self, exit: u32) -> (u32, u32) {
        (exit % self.exit_bound, exit / self.exit_bound)
    }

    #[inline]
    pub fn exit(&self, watched: u32, state: u32) -> u32 {
        state * self.exit_bound + watched
    }
}

impl<O: Observer> Source for Watched<'_, O> {
    type Key = (Point, u32);

    fn shape(
        &mut self,
        (point, state): Self::Key,
        steps: &mut Vec<(Option<ActionId>, Self::Key)>,
    ) -> Result<Shape<Self::Key>, Exhausted> {
        if self.observer.stops(state) {
            return Ok(Shape::Choice);
        }
        Ok(match self.graph.kind(point) {
            Kind::Return => {
                let exit =
                    u64::from(state) * u64::from(self.exit_bound) + u64::from(self.graph.exits(point)[0]);
                Shape::Return(exit.try_into().map_err(|_| Exhausted::Memory)?)
            }
            Kind::Call => Shape::Call((self.graph.callee(point), state)),
            Kind::Choice => {
                self.observer.look(state, point, &mut self.states);
                steps.extend(self.states.drain(..).map(|next| (None, (point, next))));
                for &Edge { action, to } in self.graph.edges(point) {
                    let next = match action {
                        Some(action) => self.observer.read(state, action)?,
                        None => Some(state),
                    };
                    steps.extend(next.map(|next| (action, (to, next))));
                }
                Shape::Choice
            }
        })
    }

    fn after(&mut self, (call, _): Self::Key, exit: u32) -> Self::Key {
        (self.graph.continuation(call, exit % self.exit_bound), exit / self.exit_bound)
    }
}
