//! Signature refinement, which is the step from ≈ₖ to ≈ₖ₊₁ for every kind of input.
//!
//! The *signature* of an item is the set of its moves, each written as its action and the class that it leads
//! to. For example, a state with moves `a` to class 0 and `b` to class 3 has the signature {(a, 0), (b, 3)}.
//! A round splits each class by these signatures.
//!
//! A signature can only change if a successor has changed its class. Such a member is *dirty*, the others are
//! *clean*, and a round signs only the dirty ones. It reads all signatures before any class changes, so round
//! k gives exactly ≈ₖ. The largest part of a class keeps its id, so each member moves at most log n times.

use pds_core::{ActionId, Budget, Exhausted};

use crate::lists::{Item, Marks};
use crate::members::Members;
use crate::signer::{CleanMove, Lookup, PartOfClass, Signed, Signer};
use crate::threads::side_by_side;
use crate::tuning::{LARGE_ROUND, are_many_moved};

/// The number of a class. Classes are numbered as they are made. When one splits, one of its parts keeps the
/// number.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct ClassId(pub u32);

impl ClassId {
    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }
}

/// The moves of the members of a partition.
pub(crate) trait Graph<I>: Sync {
    fn moves(&self, item: I) -> impl Iterator<Item = (ActionId, I)>;
}

/// Every item has a class, but only *members* are signed and counted. The caller keeps the class of
/// the others up to date.
#[derive(Debug, Default)]
pub(crate) struct Partition<I> {
    class_of: Vec<ClassId>,
    members: Members<I>,
    dirty: Marks<I>,
    level: usize,
    /// The members that the last round moved.
    moved: Vec<I>,
    /// For each class that the last round made, the class that it left.
    left: Vec<ClassId>,
    /// The work space of a round, one for each of two threads. A round takes it out, so that it can borrow
    /// the rest of the partition too.
    signers: Option<Box<[Signer<I>; 2]>>,
}

impl<I: Item> Partition<I> {
    /// ≈₀: one class, and no items yet.
    pub fn new() -> Self {
        let mut partition = Self::default();
        partition.members.add_class();
        partition
    }

    pub fn level(&self) -> usize {
        self.level
    }

    pub fn class_count(&self) -> usize {
        self.members.class_count()
    }

    #[inline]
    pub fn class(&self, item: I) -> ClassId {
        self.class_of[item.index()]
    }

    pub fn into_classes(self) -> Vec<ClassId> {
        self.class_of
    }

    #[inline]
    pub fn moved(&self) -> &[I] {
        &self.moved
    }

    /// For each class that the last round made, the class that it split off from.
    pub fn left(&self) -> &[ClassId] {
        &self.left
    }

    /// The class of an item one level down.
    #[inline]
    pub fn former_class(&self, item: I) -> ClassId {
        let class = self.class(item);
        let first_new = self.class_count() - self.left.len();
        class.index().checked_sub(first_new).map_or(class, |new| self.left[new])
    }

    /// Adds an item, in class 0. It is not a member until it is enrolled.
    #[inline]
    pub fn add_item(&mut self) {
        self.class_of.push(ClassId(0));
        self.members.add_item();
    }

    /// Sets the class of an item that is no member.
    #[inline]
    pub fn set_class(&mut self, item: I, class: ClassId) {
        self.class_of[item.index()] = class;
    }

    /// Makes an item a member of its class, and marks it as dirty so that the next round signs it.
    #[inline]
    pub fn enrol(&mut self, item: I) {
        self.members.enrol(item, self.class(item));
        self.dirty.mark(item);
    }

    /// To be called for each member that has a successor whose class changed.
    #[inline]
    pub fn mark_dirty(&mut self, member: I) {
        self.dirty.mark(member);
    }

    pub fn mark_all_dirty(&mut self) {
        self.dirty.mark_exactly(self.members.all());
    }

    /// Whether the last round moved so many members that it is cheaper to sign all again than to look
    /// for their predecessors.
    pub fn has_moved_many(&self) -> bool {
        are_many_moved(self.moved.len(), self.class_of.len())
    }

    /// Goes up one level, and says whether a class split. If the budget runs out, nothing changes.
    pub fn split(&mut self, graph: &impl Graph<I>, budget: &Budget) -> Result<bool, Exhausted> {
        let mut signers = self.signers.take().unwrap_or_default();
        self.dirty.order();
        let used = self.sign_dirty(&mut signers, graph, budget)?;
        match self.dirty.list().len() {
            dirty if dirty < self.members.count() => self.members.mend_rings(&self.class_of),
            LARGE_ROUND.. => self.members.neglect_rings(),
            _ => {}
        }
        self.moved.clear();
        self.left.clear();
        for signer in &mut signers[..used] {
            let order = std::mem::take(&mut signer.order);
            for parts in order.chunk_by(|a, b| a.class == b.class) {
                self.divide(parts, signer, graph);
            }
            signer.order = order;
        }
        // Members move only now, after all classes have been divided. That way every signature above was read
        // at the old level.
        signers[..used].iter().for_each(|signer| self.move_members(signer));
        self.dirty.clear();
        self.signers = Some(signers);
        self.level += 1;
        // Only some levels are looked at, since there may be as many levels as members.
        debug_assert!(!self.level.is_power_of_two() || self.members.agree_with(&self.class_of));
        Ok(!self.left.is_empty())
    }

    /// Signs the dirty members, and gives the number of signers that it used.
    ///
    /// In a large round two threads take half of the classes each. Whether they do depends only on the size
    /// of the round, and not on the machine, so the classes get the same ids everywhere.
    #[inline]
    fn sign_dirty(
        &self,
        [first, second]: &mut [Signer<I>; 2],
        graph: &impl Graph<I>,
        budget: &Budget,
    ) -> Result<usize, Exhausted> {
        let sign = |signer: &mut Signer<I>, parity: Option<u32>, budget: &Budget| {
            // A class of one cannot split, and late in the refinement most classes are that small.
            let members = self.dirty.list().iter().copied().filter(|&member| {
                let class = self.class(member);
                parity.is_none_or(|parity| class.0 % 2 == parity) && self.members.size(class) > 1
            });
            signer.sort_into_parts(members, &self.class_of, graph, budget)
        };
        budget.spend(self.dirty.list().len())?;
        if self.dirty.list().len() < LARGE_ROUND {
            return sign(first, None, budget).map(|()| 1);
        }
        side_by_side(budget, |budget| sign(first, Some(0), budget), |budget| sign(second, Some(1), budget))?;
        Ok(2)
    }

    /// Gives a new class to each part of one class but the largest. No member moves yet.
    fn divide(&mut self, parts: &[PartOfClass], signer: &mut Signer<I>, graph: &impl Graph<I>) {
        let class = parts[0].class;
        let parts = parts.iter().map(|entry| entry.part);
        let clean = self.members.size(class) - parts.clone().map(|part| signer[part].size).sum::<u32>();
        // All clean members of a class have the same signature, so one of them can stand for the rest. A
        // dirty part may have that signature too, if its members are dirty only because they are new. Then
        // they belong together.
        let like_clean = (clean > 0)
            .then(|| self.members.of(class).find(|&member| !self.dirty.contains(member)))
            .flatten()
            .and_then(|member| match signer.find(member, &self.class_of, graph) {
                Lookup::Found(part) => Some(part),
                Lookup::Missing(_) => None,
            });
        let clean_size = clean + like_clean.map_or(0, |part| signer[part].size);
        let others = parts.filter(|&part| Some(part) != like_clean);
        let largest = others.clone().max_by_key(|&part| signer[part].size);
        // The part that keeps the id of the class. It is `None` if the clean members keep it, together with
        // those like them.
        let keeper = largest.filter(|&part| signer[part].size > clean_size);

        for part in others.filter(|&part| Some(part) != keeper) {
            signer[part].class = self.add_class(class);
        }
        if keeper.is_some() && clean > 0 {
            let target = self.add_class(class);
            like_clean.into_iter().for_each(|part| signer[part].class = target);
            let clean_members = self.members.of(class).filter(|&member| !self.dirty.contains(member));
            signer.clean_moves.extend(clean_members.map(|member| CleanMove { member, target }));
        }
    }

    fn add_class(&mut self, left: ClassId) -> ClassId {
        self.left.push(left);
        self.members.add_class()
    }

    fn move_members(&mut self, signer: &Signer<I>) {
        for &Signed { member, part } in &signer.signed {
            self.move_member(member, signer[part].class);
        }
        signer.clean_moves.iter().for_each(|&CleanMove { member, target }| self.move_member(member, target));
    }

    #[inline]
    fn move_member(&mut self, member: I, target: ClassId) {
        let source = std::mem::replace(&mut self.class_of[member.index()], target);
        if source != target {
            self.members.transfer(member, source, target);
            self.moved.push(member);
        }
    }
}
