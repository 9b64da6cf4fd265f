//! The incremental engine. It computes the same levels as the paper, but a round touches only what the last
//! one changed.
//!
//! Replacing a child by one of the same class does not change the class of a term. So that class depends only
//! on the term's *cell*, which is its head with the classes of its children. The first term in a cell is its
//! *owner*, and the others *follow* it. Only owners have their successors built and are signed. That is what
//! keeps the explored part finite.
//!
//! From level to level, cells split but never merge. So two owners never come into one cell, and an owner
//! stays an owner.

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

/// Where a term was first made: at this node of the program that builds the successors of `parent`.
#[doc(hidden)]
#[derive(Clone, Copy, Debug)]
pub struct Origin {
    /// The term whose successors were being built. For a part of a root, this is the dead end.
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
    /// The terms that have a child whose class the last round changed. They now belong in another cell.
    displaced: Marks<TermId>,
    origins: Option<Vec<Origin>>,
    roots: Vec<TermId>,
    /// Work space: the values of the program that is running, and the children of its current node.
    values: Vec<TermId>,
    children: Vec<TermId>,
    /// Work space for the followers that take over a cell whose owner has left it.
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

    /// Whether a term can still change its class. The dead end cannot after level 0, since it is then alone
    /// in its class. So its many predecessors need not be listed.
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

    /// Puts a term into its cell, as the owner if the cell is vacant. The term must have its class already.
    #[inline]
    fn settle_in_cell(&mut self, term: TermId) {
        match self.cells.housing(term, &self.explored.terms, &self.partition) {
            Housing::Owned(owner) => self.cell_mates.join(term, owner),
            Housing::Vacant { hash } => {
                // An owner is found through its cell, so it leaves the table of terms.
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

    /// Passes on the effects of a split, and gives the work that this took.
    ///
    /// The followers of an owner that has moved get its new class. Each term that has moved makes its
    /// predecessors dirty, since their signatures change, and displaces its parents, since their cells
    /// change.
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

    /// Puts the displaced terms into their new cells, and gives the work that this took. A displaced owner
    /// becomes the owner of its new cell. The oldest follower that stays behind becomes the owner of the old
    /// one, and is called its heir.
    fn rehouse_displaced(&mut self, budget: &Budget) -> Result<usize, Exhausted> {
        let mut displaced = std::mem::take(&mut self.displaced);
        displaced.order();
        self.cells.forget_former();
        let explored = &self.explored;
        let partition = &self.partition;
        let owners = displaced.list().iter().copied().filter(|&term| explored.is_owner(term));
        // The displaced followers leave their rings first. Otherwise one of them might be picked as the heir
        // of a cell that it is about to leave.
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

    /// Checks that the cell of each term has an owner, which is in the same class. That is costly, so it is
    /// done only at levels that are powers of two.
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

    /// The moves of a term. If its successors have not been built, these are the moves of the owner of its
    /// former cell, which lead to the same classes one level down.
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

    /// For each class that the last round made, the class that it split off from.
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
