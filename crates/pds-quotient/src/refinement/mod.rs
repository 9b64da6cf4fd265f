//! The incremental engine: the paper's levels, with a round touching only what the last one changed.
//!
//! ≈ₖ is a congruence, so the class of a term depends only on its *cell*: its head with the classes
//! of its children. The first term in a cell is its *owner*, and the rest *follow* it. Only owners
//! have their successors built, which keeps the explored part finite, and only owners are signed.
//!
//! Cells only ever get finer, so two owners never meet, and an owner stays one for ever.

mod cells;
mod explored;
mod finish;
mod parents;
mod predecessors;

use std::collections::VecDeque;

use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::{Program, TermId, TermRules, Terms};

use self::cells::{Cells, Housing};
use self::explored::Explored;
use self::parents::Parents;
use self::predecessors::Predecessors;
use crate::lists::{Marks, Rings};
use crate::partition::{ClassId, Graph, Partition};
use crate::{Cause, Progress, Stopped};

/// Which node of which program first made a term.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// The term whose moves it built, or the dead end for the program of the roots.
    pub parent: TermId,
    pub node: u32,
}

/// A refinement under way. Where the budget runs out it can be taken up again.
#[doc(hidden)]
#[derive(Debug)]
pub struct Refinement<'a> {
    explored: Explored<'a>,
    partition: Partition<TermId>,
    cells: Cells,
    /// One ring for each cell: its owner, then its followers, oldest first.
    cell_mates: Rings<TermId>,
    parents: Parents,
    predecessors: Predecessors,
    unexpanded: VecDeque<TermId>,
    /// The terms with a child whose class the last round changed.
    displaced: Marks<TermId>,
    origins: Option<Vec<Origin>>,
    roots: Vec<TermId>,
    /// Work space: the values of the program that is running, and the children of its current node.
    values: Vec<TermId>,
    children: Vec<TermId>,
    /// Work space: the followers whose owner has left their cell.
    heirs: Vec<TermId>,
    progress: Progress,
}

impl<'a> Refinement<'a> {
    /// Level 0.
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self::start(rules, None)
    }

    /// Level 0, keeping the origin of each term for the pump search.
    pub fn with_origins(rules: &'a TermRules<'a>) -> Self {
        Self::start(rules, Some(Vec::new()))
    }

    fn start(rules: &'a TermRules<'a>, origins: Option<Vec<Origin>>) -> Self {
        let mut refinement = Self {
            explored: Explored::new(rules),
            partition: Partition::new(),
            cells: Cells::default(),
            cell_mates: Rings::default(),
            parents: Parents::default(),
            predecessors: Predecessors::new(),
            unexpanded: VecDeque::new(),
            displaced: Marks::default(),
            origins,
            roots: Vec::new(),
            values: vec![TermId::DEAD],
            children: Vec::new(),
            heirs: Vec::new(),
            progress: Progress::default(),
        };
        refinement.add_rows(TermId::DEAD, Origin { parent: TermId::DEAD, node: 0 });
        if rules.reaches_dead_end() {
            refinement.settle_in_cell(TermId::DEAD);
        }
        refinement.build(&rules.root_program(), TermId::DEAD);
        refinement.roots =
            rules.root_values().iter().map(|&value| refinement.values[value as usize]).collect();
        refinement
    }

    /// Goes up one level, and says whether nothing split, so that the classes are final.
    pub fn round(&mut self, budget: &Budget) -> Result<bool, Exhausted> {
        self.explore(budget)?;
        if !self.partition.split(&self.explored, budget)? {
            return Ok(true);
        }
        let moved = self.spread_moves(budget)?;
        let displaced = self.rehouse_displaced(budget)?;
        debug_assert!(self.is_housed());
        // The work is paid last, so that a round is whole when an allowance cuts it short, and the next turn can go on.
        // The two steps above give up only for a limit on time or memory, after which there is no next turn.
        budget.spend(16 + 4 * moved + displaced)?;
        Ok(false)
    }

    /// Builds the successors of all owners, after which every reachable cell has one.
    pub fn explore(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        let rules = self.explored.rules;
        while let Some(&owner) = self.unexpanded.front() {
            let head = self.explored.terms.head(owner);
            let program = rules.program(head);
            budget.spend(2 * program.cost())?;
            if self.explored.is_nearly_full() {
                return Err(Exhausted::Memory);
            }
            self.progress.report(self.partition.level(), self.partition.class_count(), budget);
            self.unexpanded.pop_front();
            self.values.truncate(1);
            self.values.extend_from_slice(self.explored.terms.children(owner));
            self.build(&program, owner);
            let successors = rules.moves(head).iter().map(|&(_, value)| self.values[value as usize]);
            self.explored.expand(owner, successors.clone());
            for successor in successors {
                if self.may_move(successor) {
                    self.predecessors.add_move(owner, successor);
                }
            }
        }
        self.progress.report(self.partition.level(), self.partition.class_count(), budget);
        Ok(())
    }

    /// Runs a program on `self.values`, and gives each new term a class and a cell.
    #[inline]
    fn build(&mut self, program: &Program<'_>, parent: TermId) {
        for ((head, arguments), node) in program.nodes().zip(0..) {
            self.children.clear();
            self.children.extend(arguments.iter().map(|&argument| self.values[argument as usize]));
            let class = |term| self.partition.class(term);
            let (term, housing) = self.cells.intern(head, &self.children, &mut self.explored.terms, class);
            if self.explored.is_new(term) {
                self.add_rows(term, Origin { parent, node });
                self.settle_new(term, housing);
            }
            self.values.push(term);
        }
    }

    /// From level 1 on the dead end is alone in its class, so nobody needs to hear of it.
    #[inline]
    fn may_move(&self, term: TermId) -> bool {
        term != TermId::DEAD || self.partition.level() == 0
    }

    #[inline]
    fn add_rows(&mut self, term: TermId, origin: Origin) {
        self.predecessors.add_term(term);
        self.explored.add_follower(term);
        self.partition.add_item();
        self.cell_mates.add_item();
        self.parents.add_term(self.explored.terms.children(term));

        if let Some(origins) = &mut self.origins {
            origins.push(origin);
        }
    }

    /// Gives a new term its class. No child is exposed before an action has been read, so the class at level k needs
    /// only the head and the classes of the children at level k − 1.
    #[inline]
    fn settle_new(&mut self, term: TermId, housing: Housing) {
        match housing {
            Housing::Owned(owner) => {
                self.partition.set_class(term, self.partition.class(owner));
                self.cell_mates.join(term, owner);
            }
            Housing::Vacant { hash } => {
                if self.partition.level() > 0 {
                    let former = self.cells.former_owner(term, &self.explored.terms, &self.partition);
                    self.partition.set_class(term, self.partition.class(former));
                }
                self.make_owner(term, hash);
            }
        }
    }

    /// For a term that has its class already.
    #[inline]
    fn settle_in_cell(&mut self, term: TermId) {
        match self.cells.housing(term, &self.explored.terms, &self.partition) {
            Housing::Owned(owner) => self.cell_mates.join(term, owner),
            Housing::Vacant { hash } => {
                // From now on it is found through its cell.
                self.explored.terms.unlist(term);
                self.make_owner(term, hash);
            }
        }
    }

    #[inline]
    fn make_owner(&mut self, term: TermId, hash: u64) {
        self.cells.insert(hash, term, &self.explored.terms, &self.partition);
        self.partition.enrol(term);
        self.explored.make_owner(term);
        self.unexpanded.push_back(term);
    }

    /// Followers go where their owner went. Each term that moves makes its predecessors dirty and
    /// displaces its parents. Gives the work done.
    fn spread_moves(&mut self, budget: &Budget) -> Result<usize, Exhausted> {
        let is_small = !self.partition.has_moved_many();
        let predecessors = is_small.then(|| self.predecessors.for_small_round(&self.explored)).flatten();
        let level = self.partition.level();
        let mut work = 0;
        if predecessors.is_none() {
            self.partition.mark_all_dirty();
        }
        for index in 0..self.partition.moved().len() {
            let owner = self.partition.moved()[index];
            let class = self.partition.class(owner);
            for term in self.cell_mates.ring(owner) {
                self.partition.set_class(term, class);
                if let Some(lists) = predecessors {
                    lists.items(term).for_each(|predecessor| self.partition.mark_dirty(predecessor));
                }
                self.parents
                    .of_moved(term, &self.explored.terms, level, |parent| self.displaced.mark(parent));
                work += 1;
                check_now_and_then(work, budget)?;
            }
        }
        Ok(work)
    }

    /// Puts the displaced terms into their new cells. An owner takes its title along, and the oldest
    /// follower that stays behind inherits the old cell. Gives the work done.
    fn rehouse_displaced(&mut self, budget: &Budget) -> Result<usize, Exhausted> {
        let mut displaced = std::mem::take(&mut self.displaced);
        displaced.order();
        self.cells.forget_former();
        let explored = &self.explored;
        let partition = &self.partition;
        let owners = displaced.list().iter().copied().filter(|&term| explored.is_owner(term));
        // Followers leave first, so that an heir is one that really stays behind.
        for &follower in displaced.list().iter().filter(|&&term| !explored.is_owner(term)) {
            self.cell_mates.leave(follower);
        }
        for (owner, done) in owners.clone().zip(1..) {
            check_now_and_then(done, budget)?;
            self.cells.vacate(owner, &explored.terms, partition);
            self.heirs.extend(self.cell_mates.leave(owner));
        }
        for (owner, done) in owners.zip(1..) {
            check_now_and_then(done, budget)?;
            self.cells.occupy(owner, &explored.terms, partition);
        }
        while let Some(heir) = self.heirs.pop() {
            check_now_and_then(self.heirs.len() + 1, budget)?;
            self.settle_in_cell(heir);
        }
        let mut work = 0;
        for (&term, done) in displaced.list().iter().zip(1..) {
            check_now_and_then(done, budget)?;
            if !self.explored.is_owner(term) {
                self.settle_in_cell(term);
            }
            work += 8 + 2 * self.explored.terms.children(term).len();
        }
        displaced.clear();
        self.displaced = displaced;
        Ok(work)
    }

    /// Whether each term finds an owner of its own class through its cell. Only some levels are looked at.
    fn is_housed(&self) -> bool {
        let is_housed = |term| match self.cells.housing(term, &self.explored.terms, &self.partition) {
            Housing::Owned(owner) => {
                (owner == term) == self.explored.is_owner(term) && self.class(owner) == self.class(term)
            }
            // The dead end has a cell only if it can be reached.
            Housing::Vacant { .. } => term == TermId::DEAD,
        };
        !self.level().is_power_of_two() || self.explored.terms.all().all(is_housed)
    }

    pub fn rules(&self) -> &'a TermRules<'a> {
        self.explored.rules
    }

    pub fn terms(&self) -> &Terms {
        &self.explored.terms
    }

    pub fn roots(&self) -> &[TermId] {
        &self.roots
    }

    pub fn level(&self) -> usize {
        self.partition.level()
    }

    pub fn classes(&self) -> usize {
        self.partition.class_count()
    }

    pub fn class(&self, term: TermId) -> ClassId {
        self.partition.class(term)
    }

    /// The paper's Cons, as the owner of a cell. After [`Self::explore`] each reachable cell has one.
    pub fn cons(&self, head: HeadId, children: impl Iterator<Item = ClassId> + Clone) -> Option<TermId> {
        self.cells.find(head, children, &self.explored.terms, &self.partition)
    }

    /// The moves of a term, or of one whose successors are the same one level down.
    pub fn moves(&self, term: TermId) -> impl Iterator<Item = (ActionId, TermId)> {
        let owner = match self.explored.is_expanded(term) {
            true => term,
            false => self.cells.former_owner(term, &self.explored.terms, &self.partition),
        };
        self.explored.moves(owner)
    }

    /// The owners that the last round moved.
    pub fn moved(&self) -> impl ExactSizeIterator<Item = TermId> {
        self.partition.moved().iter().copied()
    }

    /// The classes that the last round made, each by the class that it left.
    pub fn left(&self) -> &[ClassId] {
        self.partition.left()
    }

    /// # Panics
    /// If origins are not kept.
    pub fn origin(&self, term: TermId) -> Origin {
        self.origins.as_ref().expect("origins are kept")[term.index()]
    }

    /// What is certain so far.
    pub fn stopped(&self, cause: impl Into<Cause>) -> Stopped {
        Stopped { cause: cause.into(), level: self.level(), classes: self.classes() }
    }
}

#[inline]
fn check_now_and_then(terms_done: usize, budget: &Budget) -> Result<(), Exhausted> {
    if terms_done.is_multiple_of(crate::tuning::TERMS_BETWEEN_CHECKS) {
        budget.check_limits()
    } else {
        Ok(())
    }
}
