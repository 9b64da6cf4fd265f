//! Terms that may have holes. Each node is coloured with its class, which the refinement looks up from its
//! head and the colours of its children.

use pds_core::internal::Rows;
use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_quotient::internal::{ClassId, Refinement};
use pds_summaries::internal::{Program, TermId, WordCode};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Shape {
    /// Stands for any term of its colour, at the exit with this index.
    Hole(u32),
    Node(u32),
    /// One of the engine's own terms.
    Term(TermId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Coloured {
    pub colour: ClassId,
    pub shape: Shape,
}

/// Stores the terms that the test of a candidate builds. All of them can be reached in the system, so the
/// refinement already has a term for the cell of each. That term is the cell's *owner*.
pub(super) struct Arena<'a> {
    refinement: &'a Refinement<'a>,
    owners: Vec<TermId>,
    children: Rows<Coloured>,
}

impl<'a> Arena<'a> {
    pub fn new(refinement: &'a Refinement<'a>) -> Self {
        Self { refinement, owners: Vec::new(), children: Rows::default() }
    }

    pub fn term(&self, term: TermId) -> Coloured {
        Coloured { colour: self.refinement.class(term), shape: Shape::Term(term) }
    }

    pub fn holes(like: &[Coloured]) -> Vec<Coloured> {
        like.iter()
            .zip(0..)
            .map(|(term, index)| Coloured { colour: term.colour, shape: Shape::Hole(index) })
            .collect()
    }

    /// The owner of the cell of a term that is no hole, and the term's children.
    pub fn open(&self, term: Coloured) -> (TermId, Vec<Coloured>) {
        match term.shape {
            Shape::Node(node) => (self.owners[node as usize], self.children[node as usize].to_vec()),
            Shape::Term(TermId::DEAD) => (TermId::DEAD, Vec::new()),
            Shape::Term(term) => {
                let terms = self.refinement.terms();
                let children: Vec<_> = terms.children(term).iter().map(|&child| self.term(child)).collect();
                (self.owner(terms.head(term), &children), children)
            }
            Shape::Hole(_) => unreachable!("a hole has no head"),
        }
    }

    /// Puts a word on top of the terms `below`, and gives the result for each state in which the word can be
    /// entered.
    pub fn push(
        &mut self,
        word: &WordCode,
        below: &[Coloured],
        budget: &Budget,
    ) -> Result<Vec<Coloured>, Exhausted> {
        let values = self.run(&word.program(), below, budget)?;
        Ok(word.results().iter().map(|&value| values[value as usize]).collect())
    }

    /// Where each move leads from the head of `owner` over these children.
    pub fn successors(
        &mut self,
        owner: TermId,
        children: &[Coloured],
        budget: &Budget,
    ) -> Result<Vec<(ActionId, Coloured)>, Exhausted> {
        let rules = self.refinement.rules();
        let head = self.refinement.terms().head(owner);
        let values = self.run(&rules.program(head), children, budget)?;
        Ok(rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize])).collect())
    }

    fn run(
        &mut self,
        program: &Program<'_>,
        inputs: &[Coloured],
        budget: &Budget,
    ) -> Result<Vec<Coloured>, Exhausted> {
        budget.spend(2 * program.cost())?;
        if self.children.is_nearly_full() {
            return Err(Exhausted::Memory);
        }
        program.run(self.term(TermId::DEAD), inputs.iter().copied(), |head, children| {
            let owner = self.owner(head, children);
            self.owners.push(owner);
            self.children.push(children.iter().copied());
            Ok(Coloured {
                colour: self.refinement.class(owner),
                shape: Shape::Node(self.owners.len() as u32 - 1),
            })
        })
    }

    fn owner(&self, head: HeadId, children: &[Coloured]) -> TermId {
        self.refinement
            .cons(head, children.iter().map(|child| child.colour))
            .expect("every reachable cell has an owner")
    }
}
