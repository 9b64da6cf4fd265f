//! Makes a graph smaller without changing its behaviour. Most of a real program never reads a watched action.
//!
//! A point is replaced by another only if the two are weakly bisimilar whatever lies under them. Each pass looks
//! at each point once, successors first, so it takes linear time. It does not find all such pairs, and need not:
//! refinement finds the rest.

use pds_core::internal::{Components, IdTable, hash_words};
use pds_core::{Budget, Exhausted};
use pds_summaries::internal::{Edge, Graph, Kind, Point};
use rustc_hash::FxHashMap;

use crate::tuning::SHRINK_GAIN;

/// What the paths from a point can come to, before it is popped.
#[derive(Clone, Copy, Default)]
pub(super) struct Prospects {
    pub reads: bool,
    /// Whether it can come to a point that has no exit, and so is never popped.
    pub gets_stuck: bool,
    meets_several_exits: bool,
}

/// The three behaviours that a point can have if it reads nothing and has at most one exit.
enum Quiet {
    DeadEnd,
    Returns(u32),
    ReturnsOrGetsStuck(u32),
}

impl Prospects {
    fn quiet(self, exits: &[u32]) -> Option<Quiet> {
        match *exits {
            _ if self.reads => None,
            [] => Some(Quiet::DeadEnd),
            [exit] if !self.gets_stuck => Some(Quiet::Returns(exit)),
            [exit] if !self.meets_several_exits => Some(Quiet::ReturnsOrGetsStuck(exit)),
            _ => None,
        }
    }
}

/// A smaller graph, and where the points of the original went.
#[doc(hidden)]
pub struct Shrunk {
    graph: Graph,
    /// The point of the smaller graph that stands for each point of the original. It is `None` for a point
    /// inside a silent part that was replaced as a whole.
    pub(super) images: Vec<Option<Point>>,
    /// For the points of the original.
    pub(super) prospects: Vec<Prospects>,
}

impl Shrunk {
    pub fn new(original: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let mut shrunk = Self::by_one_pass(original, budget)?;
        let mut before = original.size();
        while (before - shrunk.graph.size().min(before)) * SHRINK_GAIN > before {
            before = shrunk.graph.size();
            let next = Self::by_one_pass(&shrunk.graph, budget)?;
            budget.spend(shrunk.images.len())?;
            for image in &mut shrunk.images {
                *image = image.and_then(|point| next.images[point as usize]);
            }
            shrunk.graph = next.graph;
        }
        tracing::debug!(from = original.count(), to = shrunk.graph.count(), "shrank the points");
        Ok(shrunk)
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// Gives a copy of the original in which only the silent parts are replaced. Its points keep their
    /// numbers.
    pub(super) fn collapse_quiet_points(
        &self,
        original: &Graph,
        budget: &Budget,
    ) -> Result<Graph, Exhausted> {
        budget.reserve(size_of::<Edge>() * original.size())?;
        let returns = original.points().filter(|&point| original.kind(point) == Kind::Return);
        let returns: FxHashMap<u32, Point> = returns.map(|point| (original.exits(point)[0], point)).collect();
        let dead_end = original.count() as Point;
        let mut collapsed = original.empty_like(original.roots().to_vec());
        for point in original.points() {
            let exits = original.exit_list(point);
            match self.prospects[point as usize].quiet(original.exits(point)) {
                Some(Quiet::DeadEnd) => collapsed.push(Kind::Choice, exits, []),
                Some(Quiet::Returns(_)) => collapsed.push(Kind::Return, exits, []),
                Some(Quiet::ReturnsOrGetsStuck(exit)) => {
                    collapsed.push(Kind::Choice, exits, [returns[&exit], dead_end].map(Edge::silent));
                }
                None => collapsed.push(original.kind(point), exits, original.edges(point).iter().copied()),
            }
        }
        collapsed.push(Kind::Choice, 0, []);
        Ok(collapsed)
    }

    fn by_one_pass(graph: &Graph, budget: &Budget) -> Result<Self, Exhausted> {
        let components = graph.components(budget)?;
        let prospects = prospects(graph, &components);
        let silent_steps = |point: usize| {
            let is_choice = graph.kind(point as Point) == Kind::Choice;
            let steps =
                graph.edges(point as Point).iter().filter(move |edge| is_choice && edge.action.is_none());
            steps.map(|edge| edge.to as usize)
        };
        let cycles = Components::new(graph.count(), silent_steps, budget)?;
        let first_member = |cycle: usize| cycles.members(cycle).next().expect("a component has a member");
        let mut order: Vec<usize> = (0..cycles.count()).collect();
        order.sort_by_cached_key(|&cycle| components.of(first_member(cycle)));

        budget.reserve(size_of::<Edge>() * graph.size())?;
        let mut pass = Pass::new(graph);
        for cycle in order {
            let point = first_member(cycle) as Point;
            pass.row.clear();
            for member in cycles.members(cycle) {
                pass.replacements[member] = point;
                pass.row.extend(graph.edges(member as Point));
            }
            budget.spend(16 + 8 * pass.row.len())?;
            pass.rewrite(point, prospects[point as usize]);
        }
        let (graph, images) = pass.finish();
        Ok(Self { graph, images, prospects })
    }
}

fn prospects(graph: &Graph, components: &Components) -> Vec<Prospects> {
    let mut all = vec![Prospects::default(); graph.count()];
    for component in 0..components.count() {
        let mut own = Prospects::default();
        for point in components.members(component).map(|point| point as Point) {
            own.gets_stuck |= graph.exits(point).is_empty();
            own.meets_several_exits |= graph.exits(point).len() > 1;
            for edge in graph.edges(point) {
                let next = all[edge.to as usize];
                own.reads |= next.reads || edge.action.is_some();
                own.gets_stuck |= next.gets_stuck;
                own.meets_several_exits |= next.meets_several_exits;
            }
        }
        components.members(component).for_each(|point| all[point] = own);
    }
    all
}

/// What a point that stays has become.
#[derive(Clone)]
struct Definition {
    kind: Kind,
    /// Where its edges lie in [`Pass::edges`].
    edges: std::ops::Range<u32>,
}

struct Pass<'a> {
    graph: &'a Graph,
    /// A forest in which each point leads to the one that replaces it.
    replacements: Vec<Point>,
    definitions: Vec<Option<Definition>>,
    edges: Vec<Edge>,
    /// The points that have a definition, by that definition.
    by_definition: IdTable,
    returns: FxHashMap<u32, Point>,
    /// An extra point, after those of the graph.
    dead_end: Point,
    /// The edges of the point that is being rewritten.
    row: Vec<Edge>,
}

impl<'a> Pass<'a> {
    fn new(graph: &'a Graph) -> Self {
        let dead_end = graph.count() as Point;
        let mut pass = Self {
            graph,
            replacements: (0..=dead_end).collect(),
            definitions: vec![None; graph.count() + 1],
            edges: Vec::new(),
            by_definition: IdTable::default(),
            returns: FxHashMap::default(),
            dead_end,
            row: Vec::new(),
        };
        pass.define(dead_end, Kind::Choice);
        for point in graph.points().filter(|&point| graph.kind(point) == Kind::Return) {
            pass.returns.entry(graph.exits(point)[0]).or_insert(point);
            pass.definitions[point as usize] = Some(Definition { kind: Kind::Return, edges: 0..0 });
        }
        pass
    }

    fn current(&mut self, mut point: Point) -> Point {
        while self.replacements[point as usize] != point {
            let next = self.replacements[point as usize];
            self.replacements[point as usize] = self.replacements[next as usize];
            point = next;
        }
        point
    }

    /// `None` for a point whose turn has not come.
    fn definition(&self, point: Point) -> Option<(Kind, &[Edge])> {
        let Definition { kind, edges } = self.definitions[point as usize].as_ref()?;
        Some((*kind, &self.edges[edges.start as usize..edges.end as usize]))
    }

    fn is_return(&self, point: Point) -> bool {
        matches!(self.definition(point), Some((Kind::Return, _)))
    }

    fn replace(&mut self, point: Point, by: Point) {
        self.replacements[point as usize] = by;
    }

    fn rewrite(&mut self, point: Point, prospects: Prospects) {
        for index in 0..self.row.len() {
            self.row[index].to = self.current(self.row[index].to);
        }
        match prospects.quiet(self.graph.exits(point)) {
            Some(Quiet::DeadEnd) => self.replace(point, self.dead_end),
            Some(Quiet::Returns(exit)) => self.replace(point, self.returns[&exit]),
            Some(Quiet::ReturnsOrGetsStuck(exit)) => self.go_on_or_get_stuck(point, self.returns[&exit]),
            None if self.graph.kind(point) == Kind::Call => self.rewrite_call(point),
            None => self.rewrite_choice(point),
        }
    }

    fn go_on_or_get_stuck(&mut self, point: Point, next: Point) {
        self.row.clear();
        self.row.extend([Edge::silent(next), Edge::silent(self.dead_end)]);
        self.rewrite_choice(point);
    }

    fn rewrite_call(&mut self, point: Point) {
        let callee = self.row[0].to;
        let exits = self.graph.exits(self.graph.callee(point));
        let passes_exits_on =
            exits.iter().zip(&self.row[1..]).all(|(exit, edge)| edge.to == self.returns[exit]);
        match self.definition(callee) {
            _ if passes_exits_on => self.replace(point, callee),
            Some((Kind::Return, _)) => self.replace(point, self.row[1].to),
            Some((Kind::Choice, &[Edge { action: None, to: first }, Edge { action: None, to: second }]))
                if self.is_return(first) && second == self.dead_end =>
            {
                self.go_on_or_get_stuck(point, self.row[1].to);
            }
            _ => self.define(point, Kind::Call),
        }
    }

    fn rewrite_choice(&mut self, point: Point) {
        self.row.retain(|&edge| edge != Edge::silent(point));
        self.row.sort_unstable();
        self.row.dedup();
        // If the target of a silent step can take all the other steps of this point too, then taking that
        // step loses nothing. So the point can be replaced by that target.
        let has_all_others = |&&step: &&Edge| {
            let theirs = match self.definition(step.to) {
                Some((Kind::Choice, edges)) => edges,
                _ => &[],
            };
            theirs.len() + 1 >= self.row.len()
                && self.row.iter().all(|other| *other == step || theirs.binary_search(other).is_ok())
        };
        match self.row.iter().take_while(|edge| edge.action.is_none()).find(has_all_others) {
            Some(step) => self.replace(point, step.to),
            None => self.define(point, Kind::Choice),
        }
    }

    /// Gives a point the edges in `row`, or replaces it by a point that has them already.
    fn define(&mut self, point: Point, kind: Kind) {
        let hash_of = |edges: &[Edge]| {
            let action = |edge: &Edge| edge.action.map_or(0, |action| action.index() as u32 + 1);
            hash_words(0, edges.iter().flat_map(|edge| [action(edge), edge.to]))
        };
        let hash = hash_of(&self.row);
        if let Some(same) =
            self.by_definition.find(hash, |other| self.definition(other) == Some((kind, &self.row)))
        {
            return self.replace(point, same);
        }
        let start = self.edges.len() as u32;
        self.edges.extend(&self.row);
        self.definitions[point as usize] = Some(Definition { kind, edges: start..self.edges.len() as u32 });
        let mut table = std::mem::take(&mut self.by_definition);
        table.insert(hash, point, |other| hash_of(self.definition(other).map_or(&[], |found| found.1)));
        self.by_definition = table;
    }

    /// Numbers the points that can still be reached.
    fn finish(mut self) -> (Graph, Vec<Option<Point>>) {
        let graph = self.graph;
        let current: Vec<Point> = (0..=self.dead_end).map(|point| self.current(point)).collect();
        let mut numbers: Vec<Option<Point>> = vec![None; current.len()];
        let mut found: Vec<Point> = Vec::new();
        let mut number = |point: Point, found: &mut Vec<Point>| {
            let point = current[point as usize];
            *numbers[point as usize].get_or_insert_with(|| {
                found.push(point);
                found.len() as Point - 1
            })
        };
        let mut shrunk =
            graph.empty_like(graph.roots().iter().map(|&root| number(root, &mut found)).collect());
        while let Some(&point) = found.get(shrunk.count()) {
            let (kind, edges) = self.definition(point).expect("a point that stays has a definition");
            let exit_list = if point == self.dead_end { 0 } else { graph.exit_list(point) };
            shrunk.push(
                kind,
                exit_list,
                edges.iter().map(|edge| Edge { to: number(edge.to, &mut found), ..*edge }),
            );
        }
        (shrunk, graph.points().map(|point| numbers[current[point as usize] as usize]).collect())
    }
}
