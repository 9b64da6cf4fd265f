//! Builds a graph from its roots outwards, and finds the exits of its points on the way.
//!
//! The two depend on each other: a call gets a continuation only when its callee turns out to have that exit.
//! So each new exit flows backwards along the edges, and may make new points.

use std::collections::VecDeque;
use std::hash::Hash;

use pds_core::internal::{ListTable, MOST_IDS, Rows};
use pds_core::{ActionId, Budget, Exhausted, StateId};
use rustc_hash::FxHashMap;

use super::{Edge, Graph, Kind, Point};
use crate::on_system::flow::sets::{Bits, StateSet};

/// What a [`Source`] says about the point with some key.
#[doc(hidden)]
pub enum Shape<Key> {
    Return(u32),
    /// It is a choice. Its steps have been written to the list that was handed in.
    Choice,
    /// It is a call of the point with this key.
    Call(Key),
}

/// Describes a graph whose points are named by keys.
#[doc(hidden)]
pub trait Source {
    type Key: Copy + Eq + Hash;

    fn shape(
        &mut self,
        key: Self::Key,
        steps: &mut Vec<(Option<ActionId>, Self::Key)>,
    ) -> Result<Shape<Self::Key>, Exhausted>;

    /// Where a call goes on after an exit of its callee.
    fn after(&mut self, call: Self::Key, exit: u32) -> Self::Key;
}

#[doc(hidden)]
pub struct Explored<Key> {
    pub graph: Graph,
    pub keys: Vec<Key>,
    pub points: FxHashMap<Key, Point>,
}

const NO_LINK: u32 = u32::MAX;

/// An edge, in the list of those that lead to the same point.
#[derive(Clone, Copy)]
struct Link {
    from: Point,
    edge: Edge,
    role: Role,
    earlier: u32,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Role {
    Step,
    Callee,
    Continuation { exit: u32 },
}

struct Explorer<'a, S: Source> {
    source: &'a mut S,
    keys: Vec<S::Key>,
    points: FxHashMap<S::Key, Point>,
    /// Only the points that have been looked at have a kind.
    kinds: Vec<Kind>,
    exits: Vec<StateSet>,
    last_link: Vec<u32>,
    links: Vec<Link>,
    /// Points with exits that have not been passed on yet, each with the block of its set that holds them.
    waiting: VecDeque<(Point, u32)>,
}

/// Builds the part of a graph that its roots lead to.
pub fn explore<S: Source>(
    source: &mut S,
    roots: impl Iterator<Item = S::Key>,
    budget: &Budget,
) -> Result<Explored<S::Key>, Exhausted> {
    let mut explorer = Explorer {
        source,
        keys: Vec::new(),
        points: FxHashMap::default(),
        kinds: Vec::new(),
        exits: Vec::new(),
        last_link: Vec::new(),
        links: Vec::new(),
        waiting: VecDeque::new(),
    };
    let roots = roots.map(|key| explorer.point(key)).collect();
    let mut steps = Vec::new();
    loop {
        if explorer.links.len() > MOST_IDS {
            return Err(Exhausted::Memory);
        } else if explorer.kinds.len() < explorer.keys.len() {
            explorer.expand_next(&mut steps, budget)?;
        } else if let Some((point, block)) = explorer.waiting.pop_front() {
            explorer.pass_on(point, block, budget)?;
        } else {
            return explorer.finish(roots, budget);
        }
    }
}

impl<S: Source> Explorer<'_, S> {
    fn point(&mut self, key: S::Key) -> Point {
        *self.points.entry(key).or_insert_with(|| {
            self.keys.push(key);
            self.exits.push(StateSet::default());
            self.last_link.push(NO_LINK);
            self.keys.len() as Point - 1
        })
    }

    fn expand_next(
        &mut self,
        steps: &mut Vec<(Option<ActionId>, S::Key)>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let point = self.kinds.len() as Point;
        budget.spend(16)?;
        match self.source.shape(self.keys[point as usize], steps)? {
            Shape::Return(exit) => {
                self.kinds.push(Kind::Return);
                self.add_exits(point, Bits::of(StateId::new(exit as usize)));
            }
            Shape::Choice => {
                self.kinds.push(Kind::Choice);
                for (action, key) in steps.drain(..) {
                    self.link(point, action, key, Role::Step, budget)?;
                }
            }
            Shape::Call(callee) => {
                self.kinds.push(Kind::Call);
                self.link(point, None, callee, Role::Callee, budget)?;
            }
        }
        Ok(())
    }

    /// Adds an edge, and sends along it the exits that its target has passed on before. This recurses only from
    /// the edge to a callee to the edge to a continuation, so at most once.
    fn link(
        &mut self,
        from: Point,
        action: Option<ActionId>,
        key: S::Key,
        role: Role,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        budget.spend(8)?;
        let to = self.point(key);
        let earlier = std::mem::replace(&mut self.last_link[to as usize], self.links.len() as u32);
        let link = Link { from, edge: Edge { action, to }, role, earlier };
        self.links.push(link);
        let mut block = 0;
        while let Some(bits) = self.exits[to as usize].passed_on_from(block) {
            self.send(link, bits, budget)?;
            block = bits.block + 1;
        }
        Ok(())
    }

    fn pass_on(&mut self, point: Point, block: u32, budget: &Budget) -> Result<(), Exhausted> {
        let bits = self.exits[point as usize].take_fresh(block);
        let mut next = self.last_link[point as usize];
        while let Some(&link) = self.links.get(next as usize) {
            self.send(link, bits, budget)?;
            next = link.earlier;
        }
        Ok(())
    }

    fn send(&mut self, link: Link, bits: Bits, budget: &Budget) -> Result<(), Exhausted> {
        if link.role != Role::Callee {
            self.add_exits(link.from, bits);
            return budget.spend(2);
        }
        for exit in bits.states().map(|exit| exit.index() as u32) {
            let key = self.source.after(self.keys[link.from as usize], exit);
            self.link(link.from, None, key, Role::Continuation { exit }, budget)?;
        }
        Ok(())
    }

    fn add_exits(&mut self, point: Point, bits: Bits) {
        if self.exits[point as usize].insert(bits).is_some_and(|added| added.wakes_block) {
            self.waiting.push_back((point, bits.block));
        }
    }

    fn finish(self, roots: Vec<Point>, budget: &Budget) -> Result<Explored<S::Key>, Exhausted> {
        budget.reserve(size_of_val(&self.links[..]))?;
        let mut exit_lists = ListTable::default();
        exit_lists.intern(&[]);
        let mut exits = Vec::with_capacity(self.keys.len());
        let mut list = Vec::new();
        for set in self.exits {
            list.clear();
            list.extend(set.states().map(|exit| exit.index() as u32));
            budget.spend(2 + list.len())?;
            exits.push(exit_lists.intern(&list));
        }

        let sources = self.links.iter().zip(0u32..).map(|(link, id)| (link.from as usize, id));
        let links_from = Rows::grouped(self.keys.len(), sources);
        let mut edges = Rows::default();
        for (ids, &kind) in links_from.iter().zip(&self.kinds) {
            list.clear();
            list.extend(ids);
            if kind == Kind::Call {
                // The edge to the callee was made first. The continuations were made as their exits turned
                // up, and must be sorted by exit.
                list[1..].sort_unstable_by_key(|&id| match self.links[id as usize].role {
                    Role::Continuation { exit } => exit,
                    Role::Step | Role::Callee => 0,
                });
            }
            edges.push(list.iter().map(|&id| self.links[id as usize].edge));
        }
        let graph = Graph { kinds: self.kinds, edges, exits, exit_lists: exit_lists.into(), roots };
        Ok(Explored { graph, keys: self.keys, points: self.points })
    }
}
