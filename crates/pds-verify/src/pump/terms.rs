//! Coloured terms, on which runs are replayed.

use pds_core::{ActionId, HeadId};

use super::colours::{Colour, Colours};
use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::Checked;

pub(super) type Term = usize;

#[derive(Clone)]
pub(super) enum Shape {
    Dead,
    /// Stands for any term of its colour, at the exit with this index.
    Hole(usize),
    Node(HeadId, Vec<Term>),
}

pub(super) struct Terms<'a> {
    checker: Checker<'a>,
    colours: Colours<'a>,
    level: usize,
    /// Term 0 is the dead end.
    terms: Vec<(Shape, Colour)>,
}

impl<'a> Terms<'a> {
    pub fn new(checker: Checker<'a>, exits: &'a Exits, level: usize) -> Checked<Self> {
        let mut colours = Colours::new(checker, exits);
        Ok(Self { terms: vec![(Shape::Dead, colours.dead_end(level)?)], checker, colours, level })
    }

    pub fn shape(&self, term: Term) -> &Shape {
        &self.terms[term].0
    }

    pub fn colour(&self, term: Term) -> Colour {
        self.terms[term].1
    }

    pub fn colours(&self, terms: &[Term]) -> Vec<Colour> {
        terms.iter().map(|&term| self.colour(term)).collect()
    }

    pub fn holes(&mut self, colours: &[Colour]) -> Vec<Term> {
        let first = self.terms.len();
        self.terms.extend(colours.iter().enumerate().map(|(index, &colour)| (Shape::Hole(index), colour)));
        (first..self.terms.len()).collect()
    }

    /// The results of a plan on these inputs.
    pub fn build(&mut self, plan: &Plan, inputs: &[Term]) -> Checked<Vec<Term>> {
        let mut values = [&[0], inputs].concat();
        self.checker.budget.spend(inputs.len() + plan.results.len())?;
        plan.evaluate(&mut values, |head, children| -> Checked<Term> {
            self.checker.budget.spend(16 + 2 * children.len())?;
            let colour = self.colours.of(self.level, head, &self.colours(children))?;
            self.terms.push((Shape::Node(head, children.to_vec()), colour));
            Ok(self.terms.len() - 1)
        })?;
        Ok(plan.results.iter().map(|&value| values[value]).collect())
    }

    /// Where each move of a head with these children leads.
    pub fn successors(&mut self, head: HeadId, children: &[Term]) -> Checked<Vec<(ActionId, Term)>> {
        let plan = self.colours.plan(head)?;
        Ok(plan.actions.iter().copied().zip(self.build(&plan, children)?).collect())
    }
}
