//! Splits each point by what lies under it.
//!
//! Suppose that each configuration has a colour, which depends only on its point and on the colours of the
//! configurations that its exits expose. A point together with those colours is a *cell*. The cells that can be
//! reached form a graph again, with the same behaviour, in which each point has one colour.

use pds_core::internal::{ListTable, MOST_IDS};
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::{Edge, Graph, Hop, Kind, Point};

/// What each cell is made of.
#[doc(hidden)]
#[derive(Clone, Debug, Default)]
pub struct Origins {
    pub points: Vec<Point>,
    /// For each cell, its entry in `child_lists`.
    pub children: Vec<u32>,
    /// Each list has one colour for each exit.
    pub child_lists: ListTable,
    pub colours: Vec<u32>,
}

impl Origins {
    pub fn children_of(&self, cell: Point) -> &[u32] {
        &self.child_lists[self.children[cell as usize]]
    }
}

/// A cell that is met for the first time, and needs its colour.
#[doc(hidden)]
pub struct Arrival<'a> {
    pub point: Point,
    /// The colours at its exits.
    pub children: &'a [u32],
    /// A number that equal lists of children share.
    pub child_list: u32,
    /// The edge of the cell that leads to it, unless it is a root.
    pub by: Option<Hop>,
    pub earlier: &'a Origins,
}

/// A graph of cells in the making. Cells are numbered, and expanded, in the order in which they are met.
#[doc(hidden)]
pub struct Annotation<'a, Colour> {
    source: &'a Graph,
    colour: Colour,
    cells: Graph,
    origins: Origins,
    /// The first cell of each point. Many points have no other, and then need no hashing.
    first_cells: Vec<Point>,
    later_cells: FxHashMap<(Point, u32), Point>,
    list: Vec<u32>,
    edges: Vec<Edge>,
}

impl<'a, Colour: FnMut(Arrival<'_>) -> Result<u32, Exhausted>> Annotation<'a, Colour> {
    /// The roots of `source` must have no exits.
    pub fn new(source: &'a Graph, colour: Colour, budget: &Budget) -> Result<Self, Exhausted> {
        budget.reserve(size_of::<Point>() * source.count())?;
        let mut annotation = Self {
            source,
            colour,
            cells: source.empty_like(Vec::new()),
            origins: Origins::default(),
            first_cells: vec![Point::MAX; source.count()],
            later_cells: FxHashMap::default(),
            list: Vec::new(),
            edges: Vec::new(),
        };
        let no_children = annotation.origins.child_lists.intern(&[]);
        for &root in source.roots() {
            let cell = annotation.cell(root, no_children, None)?;
            annotation.cells.roots.push(cell);
        }
        Ok(annotation)
    }

    /// Expands all cells.
    pub fn finish(mut self, budget: &Budget) -> Result<(Graph, Origins), Exhausted> {
        while self.next().is_some() {
            self.expand_next(budget)?;
        }
        Ok((self.cells, self.origins))
    }

    pub fn origins(&self) -> &Origins {
        &self.origins
    }

    /// The first cell that has not been expanded.
    pub fn next(&self) -> Option<Point> {
        (self.cells.count() < self.origins.points.len()).then_some(self.cells.count() as Point)
    }

    /// Passes over the next cell, which gets no edges.
    pub fn skip_next(&mut self) {
        self.cells.push(Kind::Choice, 0, []);
    }

    pub fn expand_next(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let source = self.source;
        let from = self.cells.count() as Point;
        let point = self.origins.points[from as usize];
        budget.spend(8 + 8 * source.edges(point).len())?;
        if self.cells.size() > MOST_IDS || self.origins.child_lists.is_nearly_full() {
            return Err(Exhausted::Memory);
        }
        self.edges.clear();
        for (hop, edge) in source.hops(point) {
            let to = if source.pushes(hop) {
                // The callee's cell is filled in below. It must wait, since its children are the colours of
                // the continuations.
                Point::MAX
            } else {
                let children = self.children_kept(from, edge.to, budget)?;
                self.cell(edge.to, children, Some(Hop { from, index: hop.index }))?
            };
            self.edges.push(Edge { to, ..edge });
        }
        if source.kind(point) == Kind::Call {
            self.list.clear();
            self.list.extend(self.edges[1..].iter().map(|edge| self.origins.colours[edge.to as usize]));
            let children = self.origins.child_lists.intern(&self.list);
            self.edges[0].to = self.cell(source.callee(point), children, Some(Hop { from, index: 0 }))?;
        }
        self.cells.push(source.kind(point), source.exit_list(point), self.edges.iter().copied());
        Ok(())
    }

    /// Gives the children for the next point at the same height. They are those of `cell`, but only at the
    /// exits that the next point still has.
    fn children_kept(&mut self, cell: Point, next: Point, budget: &Budget) -> Result<u32, Exhausted> {
        let point = self.origins.points[cell as usize];
        if self.source.exit_list(next) == self.source.exit_list(point) {
            return Ok(self.origins.children[cell as usize]);
        }
        let children = self.origins.children_of(cell);
        let child = |&exit: &u32| {
            children[self.source.exit_index(point, exit).expect("a point has the exits of its successors")]
        };
        self.list.clear();
        self.list.extend(self.source.exits(next).iter().map(child));
        budget.spend(2 * self.list.len())?;
        Ok(self.origins.child_lists.intern(&self.list))
    }

    #[inline]
    fn cell(&mut self, point: Point, child_list: u32, by: Option<Hop>) -> Result<Point, Exhausted> {
        let new = self.origins.points.len() as Point;
        let first = &mut self.first_cells[point as usize];
        let cell = if *first == Point::MAX {
            *first = new;
            new
        } else if self.origins.children[*first as usize] == child_list {
            *first
        } else {
            *self.later_cells.entry((point, child_list)).or_insert(new)
        };
        if cell == new {
            let children = &self.origins.child_lists[child_list];
            let colour = match self.source.kind(point) {
                Kind::Return => children[0],
                Kind::Choice | Kind::Call => {
                    (self.colour)(Arrival { point, children, child_list, by, earlier: &self.origins })?
                }
            };
            self.origins.points.push(point);
            self.origins.children.push(child_list);
            self.origins.colours.push(colour);
        }
        Ok(cell)
    }
}
