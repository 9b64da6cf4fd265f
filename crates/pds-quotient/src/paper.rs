//! The paper's section 8 as written. It is the plain twin of the incremental engine.
//!
//! A class of ≈ₖ is named by its **Desc**, the set of (action, class of ≈ₖ₋₁) over its moves.
//! **Cons** gives the class of a cell, which is a head with the classes at its exits. **Up** gives
//! the class of ≈ₖ₋₁ that contains a class of ≈ₖ. Each level is explored anew from the one below.

use std::collections::BTreeSet;
use std::convert::Infallible;

use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::{Program, TermId, TermRules, Terms};
use rustc_hash::FxHashMap;

use crate::partition::ClassId;
use crate::quotient::{Classified, Numbers};
use crate::{Cause, Progress, Quotient, Stopped};

type Class = usize;
type Desc = BTreeSet<(ActionId, Class)>;
type Cell = (HeadId, Vec<Class>);

/// The reachable classes of one ≈ₖ. The default is ≈₀, which has one class and needs no tables.
#[derive(Default)]
struct Level {
    k: usize,
    classes: FxHashMap<Desc, Class>,
    cons: FxHashMap<Cell, Class>,
    up: Vec<Class>,
    /// The cells whose moves have not been followed yet.
    unexplored: Vec<Cell>,
}

/// The refinement of the paper's section 8. If the budget runs out, it can go on later from the start of the
/// level that was under way.
#[doc(hidden)]
pub struct PaperEngine<'a> {
    rules: &'a TermRules<'a>,
    /// The highest level that is whole.
    level: Level,
    is_stable: bool,
}

impl<'a> PaperEngine<'a> {
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self { rules, level: Level::default(), is_stable: false }
    }

    /// Goes up until a level has no more classes than the one below.
    pub fn refine(&mut self, most: usize, budget: &Budget) -> Result<(), Stopped> {
        let mut progress = Progress::default();
        while !self.is_stable {
            let mut next = Level { k: self.level.k + 1, ..Level::default() };
            let explored = next.explore(&self.level, self.rules, most, budget);
            // Even an unfinished level proves that there are at least as many classes as it has found, so the
            // error reports the larger count.
            let known = if next.count() > self.level.count() { &next } else { &self.level };
            explored.map_err(|cause| known.stopped(cause))?;
            self.is_stable = next.count() == self.level.count();
            progress.report(next.k, next.count(), budget);
            self.level = next;
        }
        Ok(())
    }

    pub fn stopped(&self, cause: impl Into<Cause>) -> Stopped {
        self.level.stopped(cause.into())
    }

    /// To be called once [`Self::refine`] has succeeded.
    pub fn into_quotient(self) -> Quotient {
        Numbering::quotient(&self.level, self.rules).0
    }

    /// Gives the quotient, and calls `row` with each cell and its class. Classes have the numbers that they
    /// have in the quotient.
    pub fn into_table(self, mut row: impl FnMut(HeadId, Vec<u32>, u32)) -> Quotient {
        let (quotient, numbers) = Numbering::quotient(&self.level, self.rules);
        let number = |class: Class| numbers.of(ClassId(class as u32));
        let mut cells = Vec::from_iter(self.level.cons);
        cells.sort_unstable();
        for ((head, children), class) in cells {
            row(head, children.into_iter().map(number).collect(), number(class));
        }
        quotient
    }
}

impl Level {
    fn stopped(&self, cause: Cause) -> Stopped {
        Stopped { cause, level: self.k, classes: self.count() }
    }

    fn count(&self) -> usize {
        self.up.len().max(1)
    }

    fn cons(&self, head: HeadId, children: &[Class]) -> Class {
        if self.k == 0 { 0 } else { self.cons[&(head, children.to_vec())] }
    }

    /// The class of the dead end. If that cannot be reached it has none, but then no program uses this value,
    /// so any will do.
    fn dead_end(&self) -> Class {
        self.classes.get(&Desc::new()).copied().unwrap_or(0)
    }

    /// Finds the domain of Consₖ: the cells of the initial configuration, and all that moves build.
    fn explore(
        &mut self,
        below: &Self,
        rules: &TermRules<'_>,
        most: usize,
        budget: &Budget,
    ) -> Result<(), Cause> {
        if rules.reaches_dead_end() {
            self.add_cell(rules.dead_head(), &[], below, rules, budget)?;
        }
        let dead = self.dead_end();
        let mut next = Some((rules.root_program(), Vec::new()));
        while let Some((program, inputs)) = next {
            program
                .run(dead, inputs, |head, children| self.add_cell(head, children, below, rules, budget))?;
            if self.count() > most {
                return Err(Cause::TooManyClasses);
            }
            next = self.unexplored.pop().map(|(head, children)| (rules.program(head), children));
        }
        Ok(())
    }

    /// Gives Consₖ of a cell, and computes it by way of Desc if the cell is new.
    fn add_cell(
        &mut self,
        head: HeadId,
        children: &[Class],
        below: &Self,
        rules: &TermRules<'_>,
        budget: &Budget,
    ) -> Result<Class, Exhausted> {
        let cell = (head, children.to_vec());
        budget.spend(16 + children.len())?;
        if let Some(&class) = self.cons.get(&cell) {
            return Ok(class);
        }
        budget.spend(4 * rules.program(head).cost())?;
        let children_below: Vec<Class> = children.iter().map(|&class| self.up[class]).collect();
        let desc = below.desc(head, &children_below, rules);
        let class = *self.classes.entry(desc).or_insert(self.up.len());
        if class == self.up.len() {
            self.up.push(below.cons(head, &children_below));
        }
        self.cons.insert(cell.clone(), class);
        self.unexplored.push(cell);
        Ok(class)
    }

    /// The Desc, one level up, of a head whose children have these classes at this level.
    fn desc(&self, head: HeadId, children: &[Class], rules: &TermRules<'_>) -> Desc {
        let cons = |head, children: &[Class]| Ok::<_, Infallible>(self.cons(head, children));
        let Ok(values) = rules.program(head).run(self.dead_end(), children.iter().copied(), cons);
        rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize])).collect()
    }
}

/// The terms that numbering the classes walks through, each with its class by the last Cons.
struct Numbering<'a> {
    level: &'a Level,
    rules: &'a TermRules<'a>,
    terms: Terms,
    classes: Vec<Class>,
}

impl<'a> Numbering<'a> {
    fn quotient(level: &'a Level, rules: &'a TermRules<'a>) -> (Quotient, Numbers) {
        let mut numbering = Self { level, rules, terms: Terms::new(rules), classes: vec![level.dead_end()] };
        let root = numbering.build(&rules.root_program(), Vec::new())[rules.root_values()[0] as usize];
        let automaton = rules.system().automaton();
        let actions = automaton.actions().map(|action| automaton.action_name(action));
        Quotient::number(&mut numbering, root, (level.k - 1, level.count()), actions)
    }

    fn build(&mut self, program: &Program<'_>, inputs: Vec<TermId>) -> Vec<TermId> {
        let Ok(values) = program.run(TermId::DEAD, inputs, |head, children| {
            let term = self.terms.intern(head, children);
            if term.index() == self.classes.len() {
                let children: Vec<Class> = children.iter().map(|child| self.classes[child.index()]).collect();
                self.classes.push(self.level.cons(head, &children));
            }
            Ok::<_, Infallible>(term)
        });
        values
    }
}

impl Classified<TermId> for Numbering<'_> {
    fn class(&self, term: TermId) -> ClassId {
        ClassId(self.classes[term.index()] as u32)
    }

    fn successors(&mut self, term: TermId, out: &mut Vec<(ActionId, TermId)>) {
        let head = self.terms.head(term);
        let values = self.build(&self.rules.program(head), self.terms.children(term).to_vec());
        out.extend(self.rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize])));
    }
}
