//! From a refinement in which nothing splits any more to the quotient.

use std::convert::Infallible;

use pds_core::{ActionId, HeadId};
use pds_summaries::internal::TermId;

use super::cells::{Cells, Housing};
use super::{Explored, Refinement};
use crate::Quotient;
use crate::partition::{ClassId, Graph};
use crate::quotient::{Classified, Numbers};

/// The parts of a refinement that are needed to number its classes. The rest is freed before the quotient is
/// built, which lowers the peak of memory.
struct Final<'a> {
    explored: Explored<'a>,
    cells: Cells,
    class_of: Vec<ClassId>,
}

impl<'a> Refinement<'a> {
    /// Gives the quotient. The last round must have split nothing.
    pub fn into_quotient(self) -> Quotient {
        self.finish().1
    }

    /// Gives the quotient, and calls `row` with each cell and its class. Classes have the numbers that they
    /// have in the quotient.
    pub fn into_table(self, mut row: impl FnMut(HeadId, Vec<u32>, u32)) -> Quotient {
        let (Final { explored, class_of, .. }, quotient, numbers) = self.finish();
        let number = |term: &TermId| numbers.of(class_of[term.index()]);
        for owner in explored.owners() {
            row(
                explored.terms.head(owner),
                explored.terms.children(owner).iter().map(number).collect(),
                number(&owner),
            );
        }
        quotient
    }

    fn finish(self) -> (Final<'a>, Quotient, Numbers) {
        let root = self.roots[0];
        let size = (self.level() - 1, self.classes());
        let automaton = self.rules().system().automaton();
        let mut last = self.into_final();
        let (quotient, numbers) =
            Quotient::number(&mut last, root, size, automaton.actions().map(|a| automaton.action_name(a)));
        (last, quotient, numbers)
    }

    fn into_final(self) -> Final<'a> {
        Final { explored: self.explored, cells: self.cells, class_of: self.partition.into_classes() }
    }
}

impl Classified<TermId> for Final<'_> {
    #[inline]
    fn class(&self, term: TermId) -> ClassId {
        self.class_of[term.index()]
    }

    /// A follower has no successors yet, so they are built here. Those of its owner are in the same classes,
    /// but may have other heads. If they were used, the order of the classes would depend on which term
    /// became the owner.
    #[inline]
    fn successors(&mut self, term: TermId, out: &mut Vec<(ActionId, TermId)>) {
        if self.explored.is_owner(term) {
            return out.extend(self.explored.moves(term));
        }
        let rules = self.explored.rules;
        let terms = &self.explored.terms;
        let head = terms.head(term);
        let inputs = terms.children(term).to_vec();
        let Ok(values) = rules.program(head).run(TermId::DEAD, inputs, |head, children| {
            let (built, housing) = self
                .cells
                .intern(head, children, &mut self.explored.terms, |term| self.class_of[term.index()]);
            if self.explored.is_new(built) {
                let Housing::Owned(owner) = housing else {
                    unreachable!("every reachable cell has an owner")
                };
                self.class_of.push(self.class_of[owner.index()]);
                self.explored.add_follower(built);
            }
            Ok::<_, Infallible>(built)
        });
        out.extend(rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize])));
    }
}
