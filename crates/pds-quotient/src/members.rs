//! The members of each class of a partition, linked in a ring.
//!
//! A round needs the ring of a class only to find its clean members, which are those that it does not sign.
//! So while every round signs all members, the rings are not kept up to date. That saves a few cache misses
//! for each member that moves.

use fixedbitset::FixedBitSet;

use crate::lists::{Item, Rings, insert_growing};
use crate::partition::ClassId;

#[derive(Clone, Copy, Debug, Default)]
struct Class<I> {
    /// Where its ring of members starts. It means nothing while `size` is 0.
    first: I,
    size: u32,
}

#[derive(Debug, Default)]
pub(crate) struct Members<I> {
    all: FixedBitSet,
    count: usize,
    classes: Vec<Class<I>>,
    rings: Rings<I>,
    rings_are_stale: bool,
}

impl<I: Item> Members<I> {
    pub fn all(&self) -> &FixedBitSet {
        &self.all
    }

    #[inline]
    pub fn count(&self) -> usize {
        self.count
    }

    #[inline]
    pub fn class_count(&self) -> usize {
        self.classes.len()
    }

    #[inline]
    pub fn size(&self, class: ClassId) -> u32 {
        self.classes[class.index()].size
    }

    /// The members of a class that has some.
    #[inline]
    pub fn of(&self, class: ClassId) -> impl Iterator<Item = I> {
        debug_assert!(!self.rings_are_stale);
        self.rings.ring(self.classes[class.index()].first)
    }

    #[inline]
    pub fn add_class(&mut self) -> ClassId {
        self.classes.push(Class::default());
        ClassId(self.classes.len() as u32 - 1)
    }

    /// Makes room for an item, which is no member yet.
    #[inline]
    pub fn add_item(&mut self) {
        self.rings.add_item();
    }

    #[inline]
    pub fn enrol(&mut self, item: I, class: ClassId) {
        insert_growing(&mut self.all, item);
        self.count += 1;
        self.join(item, class);
    }

    #[inline]
    pub fn transfer(&mut self, member: I, source: ClassId, target: ClassId) {
        let source = &mut self.classes[source.index()];
        source.size -= 1;
        if !self.rings_are_stale {
            let next = self.rings.leave(member).expect("the largest part stays behind");
            if source.first == member {
                source.first = next;
            }
        }
        self.join(member, target);
    }

    #[inline]
    fn join(&mut self, member: I, class: ClassId) {
        let class = &mut self.classes[class.index()];
        if class.size == 0 {
            class.first = member;
        } else if !self.rings_are_stale {
            self.rings.join(member, class.first);
        }
        class.size += 1;
    }

    /// Stops updating the rings. Until [`Self::mend_rings`] is called, only the sizes of the classes are kept
    /// right.
    pub fn neglect_rings(&mut self) {
        self.rings_are_stale = true;
    }

    #[inline]
    pub fn mend_rings(&mut self, class_of: &[ClassId]) {
        if self.rings_are_stale {
            self.link_anew(class_of);
        }
    }

    #[cold]
    fn link_anew(&mut self, class_of: &[ClassId]) {
        self.rings_are_stale = false;
        self.rings.dissolve();
        self.classes.fill(Class::default());
        let all = std::mem::take(&mut self.all);
        all.ones().for_each(|index| self.join(I::at(index), class_of[index]));
        self.all = all;
    }

    /// Whether each class has its true size, and exactly its members in its ring.
    pub fn agree_with(&self, class_of: &[ClassId]) -> bool {
        let mut sizes = vec![0; self.classes.len()];
        self.all.ones().for_each(|index| sizes[class_of[index].index()] += 1);
        sizes.into_iter().zip((0..).map(ClassId)).all(|(size, class)| {
            let has_its_ring = || {
                let own = self.of(class).map(|member| class_of[member.index()]);
                own.eq(std::iter::repeat_n(class, size as usize))
            };
            size == self.size(class) && (size == 0 || self.rings_are_stale || has_its_ring())
        })
    }
}
