//! Terms that may contain variables. A variable stands for whatever is exposed at an exit. Since nothing is
//! known about it, it counts as equivalent only to itself.

use std::collections::VecDeque;

use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::{Program, TermId, TermRules, Terms};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::interner::{Id, Interner};

pub(super) type Pair = [TermId; 2];

/// Maps variables to the terms that replace them. Applying it also stores the image of each term on the way,
/// so that a shared subterm is replaced only once.
pub(super) type Substitution = FxHashMap<TermId, TermId>;

/// What a term shows within some number of moves.
#[derive(PartialEq, Eq, Hash)]
pub(super) enum Colour {
    Variable(TermId),
    Moves(Vec<(ActionId, Option<Id<Colour>>)>),
}

pub(super) struct OpenTerms<'a> {
    pub rules: &'a TermRules<'a>,
    /// A variable is stored as a fresh copy of the dead end. It is left out of the table for interning, so
    /// that it stays distinct from all other terms.
    pub store: Terms,
    colours: Interner<Colour>,
    known_colours: FxHashMap<(TermId, usize), Id<Colour>>,
}

impl<'a> OpenTerms<'a> {
    pub fn new(rules: &'a TermRules<'a>) -> Self {
        Self { rules, store: Terms::new(rules), colours: <_>::default(), known_colours: <_>::default() }
    }

    pub fn fresh_variable(&mut self) -> TermId {
        self.store.add_unlisted(self.rules.dead_head(), &[])
    }

    pub fn is_variable(&self, term: TermId) -> bool {
        term != TermId::DEAD && self.head(term).is_none()
    }

    /// Gives the head of a term, or `None` for a variable and for the dead end.
    pub fn head(&self, term: TermId) -> Option<HeadId> {
        Some(self.store.head(term)).filter(|&head| head != self.rules.dead_head())
    }

    pub fn roots(&mut self, budget: &Budget) -> Result<Pair, Exhausted> {
        let values = self.run(&self.rules.root_program(), Vec::new(), budget)?;
        Ok([0, 1].map(|side| values[self.rules.root_values()[side] as usize]))
    }

    pub fn moves(&mut self, term: TermId, budget: &Budget) -> Result<Vec<(ActionId, TermId)>, Exhausted> {
        let head = self.store.head(term);
        let values = self.run(&self.rules.program(head), self.store.children(term).to_vec(), budget)?;
        Ok(self.rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize])).collect())
    }

    fn run(
        &mut self,
        program: &Program<'_>,
        inputs: Vec<TermId>,
        budget: &Budget,
    ) -> Result<Vec<TermId>, Exhausted> {
        budget.spend(16 + 2 * program.cost())?;
        program.run(TermId::DEAD, inputs, |head, children| self.intern(head, children))
    }

    pub fn intern(&mut self, head: HeadId, children: &[TermId]) -> Result<TermId, Exhausted> {
        if self.store.is_nearly_full() {
            Err(Exhausted::Memory)
        } else {
            Ok(self.store.intern(head, children))
        }
    }

    /// Whether two terms are related by ≈ₖ for k = `depth`, which is a small constant.
    pub fn look_alike(
        &mut self,
        [left, right]: Pair,
        depth: usize,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        Ok(left == right || self.colour(left, depth, budget)? == self.colour(right, depth, budget)?)
    }

    fn colour(
        &mut self,
        term: TermId,
        depth: usize,
        budget: &Budget,
    ) -> Result<Option<Id<Colour>>, Exhausted> {
        if self.is_variable(term) {
            return Ok(Some(self.colours.intern(Colour::Variable(term))));
        } else if depth == 0 {
            return Ok(None);
        } else if let Some(&known) = self.known_colours.get(&(term, depth)) {
            return Ok(Some(known));
        }
        let mut moves = Vec::new();
        for (action, next) in self.moves(term, budget)? {
            budget.spend(8)?;
            moves.push((action, self.colour(next, depth - 1, budget)?));
        }
        moves.sort_unstable();
        moves.dedup();
        let colour = self.colours.intern(Colour::Moves(moves));
        self.known_colours.insert((term, depth), colour);
        Ok(Some(colour))
    }

    /// The children of both terms.
    pub fn children(&self, [left, right]: Pair) -> Vec<TermId> {
        [self.store.children(left), self.store.children(right)].concat()
    }

    /// Gives each variable of `pattern` what stands in its place in `target`, where it is first met breadth
    /// first. The checker does the same, and so comes to the same goals.
    pub fn matching(&self, pattern: Pair, target: Pair, budget: &Budget) -> Result<Substitution, Exhausted> {
        let mut substitution = Substitution::default();
        let mut seen = FxHashSet::default();
        let mut queue: VecDeque<_> = self.children(pattern).into_iter().zip(self.children(target)).collect();
        while let Some((pattern, target)) = queue.pop_front() {
            budget.spend(8)?;
            if self.is_variable(pattern) {
                substitution.entry(pattern).or_insert(target);
            } else if self.head(pattern) == self.head(target) && seen.insert(pattern) {
                let inner = self.store.children(pattern);
                let below = self.store.children(target);
                queue.extend(inner.iter().copied().zip(below.iter().copied()));
            }
        }
        Ok(substitution)
    }

    pub fn apply(
        &mut self,
        images: &mut Substitution,
        whole: TermId,
        budget: &Budget,
    ) -> Result<TermId, Exhausted> {
        // Subterms come oldest first, and a child is older than its parent. So the images of a term's
        // children are known when its turn comes.
        for term in subterms(&self.store, [whole], |term| !images.contains_key(&term), budget)? {
            let children: Vec<TermId> = self.store.children(term).iter().map(|child| images[child]).collect();
            let image =
                if children.is_empty() { term } else { self.intern(self.store.head(term), &children)? };
            images.insert(term, image);
        }
        Ok(images[&whole])
    }

    pub fn apply_to_pair(
        &mut self,
        images: &mut Substitution,
        pair: Pair,
        budget: &Budget,
    ) -> Result<Pair, Exhausted> {
        Ok([self.apply(images, pair[0], budget)?, self.apply(images, pair[1], budget)?])
    }

    pub fn variables(&self, term: TermId, budget: &Budget) -> Result<Vec<TermId>, Exhausted> {
        let mut found = subterms(&self.store, [term], |_| true, budget)?;
        found.retain(|&part| self.is_variable(part));
        Ok(found)
    }
}

/// Lists the subterms of `roots`, oldest first. It leaves out a term that is not wanted, and does not look
/// inside it.
pub(in crate::equivalence::equiv) fn subterms(
    store: &Terms,
    roots: impl IntoIterator<Item = TermId>,
    is_wanted: impl Fn(TermId) -> bool,
    budget: &Budget,
) -> Result<Vec<TermId>, Exhausted> {
    let mut pending = Vec::from_iter(roots);
    let mut seen = FxHashSet::default();
    while let Some(term) = pending.pop() {
        budget.spend(16)?;
        if is_wanted(term) && seen.insert(term) {
            pending.extend(store.children(term));
        }
    }
    let mut found = Vec::from_iter(seen);
    found.sort_unstable();
    Ok(found)
}
