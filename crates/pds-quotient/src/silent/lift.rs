//! Carries the classes of a level back from the shrunk graph to the user's own rules.

use std::cell::RefCell;

use pds_core::internal::ListTable;
use pds_core::{ActionId, Budget, Exhausted, Lts, SymbolId};
use pds_summaries::internal::{Annotation, Arrival, Graph, Hop, Kind, Origins, Point, Unfolded};
use rustc_hash::FxHashMap;

use super::{Level, Shrunk, WeakRefinement};
use crate::Quotient;
use crate::quotient::SharedStacks;

/// The classes of one level, for the cells of the original graph.
#[doc(hidden)]
pub struct Lifted<'a> {
    original: &'a Unfolded,
    shrunk: &'a Shrunk,
    level: &'a Level,
    child_lists: RefCell<ListTable>,
    classes: FxHashMap<(Point, u32), u32>,
    dead_class: Option<u32>,
}

impl<'a> Lifted<'a> {
    pub fn new(
        original: &'a Unfolded,
        shrunk: &'a Shrunk,
        level: &'a Level,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let Origins { points, children, child_lists, colours } = &level.origins;
        budget.reserve(4 * size_of::<((Point, u32), u32)>() * points.len())?;
        let is_dead =
            |&cell: &Point| level.cells.kind(cell) == Kind::Choice && level.cells.edges(cell).is_empty();
        Ok(Self {
            original,
            shrunk,
            level,
            child_lists: RefCell::new(child_lists.clone()),
            classes: points
                .iter()
                .copied()
                .zip(children.iter().copied())
                .zip(colours.iter().copied())
                .collect(),
            dead_class: level.cells.points().find(is_dead).map(|cell| colours[cell as usize]),
        })
    }

    /// The cells of the original that can be reached, with their classes as colours. As in the checker, a silent
    /// part with one exit is a single point. One more point, after all others, is the dead end that it may choose.
    pub fn cells(&self, budget: &Budget) -> Result<(Graph, Origins), Exhausted> {
        let collapsed = self.shrunk.collapse_quiet_points(self.original.graph(), budget)?;
        Annotation::new(&collapsed, |cell| Ok(self.class(&cell)), budget)?.finish(budget)
    }

    /// Gives the class of a cell that reads nothing, if all that it can come to is in one class. The cell is
    /// then in that class too.
    fn uniform_class(&self, point: Point, children: &[u32]) -> Option<u32> {
        let Some(prospects) = self.shrunk.prospects.get(point as usize) else { return self.dead_class };
        let class = if prospects.gets_stuck { self.dead_class? } else { *children.first()? };
        (!prospects.reads && children.iter().all(|&child| child == class)).then_some(class)
    }

    fn class(&self, cell: &Arrival<'_>) -> u32 {
        let Arrival { point, children, by, earlier, .. } = *cell;
        if let Some(class) = self.uniform_class(point, children) {
            return class;
        }
        if let Some(Hop { from, index }) = by {
            // A call and its callee are one configuration. And a silent part that may either return or get stuck was
            // replaced as a whole, so its inner points have no cell of their own.
            let before = earlier.points[from as usize];
            let is_callee = self.original.graph().pushes(Hop { from: before, index });
            if is_callee || (self.may_return_or_get_stuck(before) && self.may_return_or_get_stuck(point)) {
                return earlier.colours[from as usize];
            }
        }
        let image = self.shrunk.images[point as usize].expect("only silent parts lose their points");
        self.classes[&(image, self.child_lists.borrow_mut().intern(children))]
    }

    fn may_return_or_get_stuck(&self, point: Point) -> bool {
        let prospects = self.shrunk.prospects[point as usize];
        !prospects.reads && prospects.gets_stuck && self.original.graph().exits(point).len() == 1
    }

    /// Builds the quotient from the last level of a stable refinement, and gives the number that each class has there.
    /// The silent steps are called `label`, which must not be the name of an action.
    pub fn quotient(
        &self,
        refinement: &WeakRefinement,
        label: &str,
        budget: &Budget,
    ) -> Result<(Quotient, Vec<u32>), Exhausted> {
        let (order, examples) = self.examples(budget)?;
        let mut numbers = vec![0; order.len()];
        order.iter().zip(0..).for_each(|(&class, number)| numbers[class as usize] = number);
        let actions = self.original.actions();
        let silent = ActionId::new(actions.len());
        let lts =
            Lts::from_rows(actions.iter().chain([label]), self.level.transitions(&numbers, silent, budget)?);
        Ok((Quotient::of_weak_classes(lts, refinement.last_split, silent, examples), numbers))
    }

    /// The classes in the order in which a search from the roots meets them, and the first configuration of each.
    fn examples(&self, budget: &Budget) -> Result<(Vec<u32>, SharedStacks), Exhausted> {
        let graph = self.original.graph();
        // For each cell, the innermost call inside which it was first met. Following these gives the stack
        // under the cell.
        let callers: RefCell<Vec<Option<Point>>> = RefCell::default();
        let colour = |cell: Arrival<'_>| {
            let mut callers = callers.borrow_mut();
            callers.resize(cell.earlier.points.len(), None);
            let caller = cell.by.and_then(|Hop { from, index }| {
                let is_callee = graph.pushes(Hop { from: cell.earlier.points[from as usize], index });
                if is_callee { Some(from) } else { callers[from as usize] }
            });
            callers.push(caller);
            Ok(self.class(&cell))
        };
        let mut search = Annotation::new(graph, colour, budget)?;
        let mut firsts: Vec<Point> = Vec::new();
        let mut is_seen = vec![false; self.level.classes];
        while let Some(cell) = search.next().filter(|_| firsts.len() < is_seen.len()) {
            let origins = search.origins();
            let point = origins.points[cell as usize];
            let class = origins.colours[cell as usize] as usize;
            if graph.kind(point) != Kind::Return && !std::mem::replace(&mut is_seen[class], true) {
                firsts.push(cell);
            }
            if self.uniform_class(point, origins.children_of(cell)).is_some() {
                search.skip_next();
            } else {
                search.expand_next(budget)?;
            }
        }

        let origins = search.origins();
        let callers = callers.borrow();
        let mut stacks = SharedStacks::default();
        let mut under_callee: FxHashMap<Point, Option<usize>> = FxHashMap::default();
        for &cell in &firsts {
            let chain = std::iter::successors(callers[cell as usize], |&call| callers[call as usize]);
            let missing: Vec<Point> = chain.take_while(|call| !under_callee.contains_key(call)).collect();
            for &call in missing.iter().rev() {
                let below = callers[call as usize].and_then(|outer| under_callee[&outer]);
                let top = stacks.push(&self.original.stack_of([origins.points[call as usize]]), below);
                under_callee.insert(call, top);
            }
            let point = origins.points[cell as usize];
            let own: Vec<SymbolId> = self.original.symbols(point).collect();
            budget.spend(8 + own.len())?;
            let top = stacks.push(&own, callers[cell as usize].and_then(|call| under_callee[&call]));
            stacks.tops.push((self.original.state(point), top));
        }
        Ok((firsts.iter().map(|&cell| origins.colours[cell as usize]).collect(), stacks))
    }
}
