//! For each term, the terms that have it as a child.
//!
//! Wide terms often have children that never change their class. So the lists are only brought up to date
//! when a child has moved.

use pds_summaries::internal::{TermId, Terms};

use crate::lists::{Item, Lists};

#[derive(Debug, Default)]
pub(super) struct Parents {
    is_child: Vec<bool>,
    /// The parents of each term. With n lists, only the n oldest terms have been entered, and `catch_up` enters the rest.
    lists: Lists<TermId>,
}

impl Parents {
    #[inline]
    pub fn add_term(&mut self, children: &[TermId]) {
        self.is_child.push(false);
        children.iter().for_each(|child| self.is_child[child.index()] = true);
    }

    /// Calls `visit` with each parent of a term that the round up to `level` has moved.
    #[inline]
    pub fn of_moved(&mut self, term: TermId, terms: &Terms, level: usize, visit: impl FnMut(TermId)) {
        if self.is_child[term.index()] {
            self.catch_up(terms, level);
            self.lists.items(term).for_each(visit);
        }
    }

    #[inline]
    fn catch_up(&mut self, terms: &Terms, level: usize) {
        for parent in (self.lists.count()..terms.count()).map(TermId::at) {
            self.lists.add_list();
            // After the first round the dead end is alone in its class, and stays there.
            let children =
                terms.children(parent).iter().filter(|&&child| child != TermId::DEAD || level == 1);
            children.for_each(|&child| self.lists.add(child, parent));
        }
    }
}
