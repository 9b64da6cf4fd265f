//! Sorts the dirty members of a round into parts, by class and signature.

use std::ops::{Index, IndexMut};

use pds_core::internal::{IdTable, Rows, hash_words};
use pds_core::{ActionId, Budget, Exhausted};

use crate::lists::Item;
use crate::partition::{ClassId, Graph};
use crate::tuning::{FEW_PARTS, MOST_STORED_STEPS};

/// Parts are numbered anew in each round.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct PartId(u32);

/// The dirty members of one class that have one signature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part<I> {
    /// The class that they are in, and after the split the one that they go to.
    pub class: ClassId,
    pub size: u32,
    example: I,
    hash: KeyHash,
}

/// The hash of a class together with a signature. It has only 32 bits, so that a `Part` fits into 16 bytes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct KeyHash(u32);

impl KeyHash {
    #[inline]
    fn of(class: ClassId, signature: &[Step]) -> Self {
        Self(hash_words(class.0, signature.iter().map(|step| step.folded())) as u32)
    }

    /// Repeats the hash in both halves of a word, since the table uses both its highest and its lowest bits.
    #[inline]
    fn wide(self) -> u64 {
        u64::from(self.0) << 32 | u64::from(self.0)
    }
}

/// An action and a class in one word, so that signatures sort and compare fast.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Step(u64);

impl Step {
    #[inline]
    fn new(action: ActionId, class: ClassId) -> Self {
        Self((action.index() as u64) << 32 | u64::from(class.0))
    }

    /// Folds the step into 32 bits for hashing. Both ids are usually small, so the action is rotated into the
    /// high bits, which the class seldom uses.
    #[inline]
    fn folded(self) -> u32 {
        self.0 as u32 ^ ((self.0 >> 32) as u32).rotate_right(7)
    }
}

pub(crate) enum Lookup {
    Found(PartId),
    Missing(KeyHash),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Signed<I> {
    pub member: I,
    pub part: PartId,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct PartOfClass {
    pub class: ClassId,
    pub part: PartId,
}

/// A clean member that leaves its class, since a dirty part is larger.
#[derive(Clone, Copy, Debug)]
pub(crate) struct CleanMove<I> {
    pub member: I,
    pub target: ClassId,
}

/// The work space of a round, kept so that a small round allocates nothing.
#[derive(Debug, Default)]
// The alignment keeps the signers of two threads off each other's cache lines.
#[repr(align(128))]
pub(crate) struct Signer<I> {
    parts: Vec<Part<I>>,
    pub signed: Vec<Signed<I>>,
    /// The parts, sorted by their class.
    pub order: Vec<PartOfClass>,
    pub clean_moves: Vec<CleanMove<I>>,
    /// Finds a part by its hash. It is left empty while there are so few parts that a scan is faster.
    table: IdTable,
    /// The signatures of the first parts. That of a later part is computed again from its example when it is
    /// needed.
    stored: Rows<Step>,
    signature: Vec<Step>,
    signature_of_example: Vec<Step>,
}

impl<I: Item> Signer<I> {
    /// Forgets the last round, and signs `members`.
    #[inline]
    pub fn sort_into_parts(
        &mut self,
        members: impl Iterator<Item = I>,
        class_of: &[ClassId],
        graph: &impl Graph<I>,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.parts.clear();
        self.signed.clear();
        self.order.clear();
        self.clean_moves.clear();
        self.table.clear();
        self.stored.clear();
        for member in members {
            let part = match self.find(member, class_of, graph) {
                Lookup::Found(part) => part,
                Lookup::Missing(hash) => self.add_part(member, class_of[member.index()], hash),
            };
            self[part].size += 1;
            self.signed.push(Signed { member, part });
            budget.spend(7 + 2 * self.signature.len())?;
        }
        let numbered = self.parts.iter().zip(0..);
        self.order.extend(numbered.map(|(part, id)| PartOfClass { class: part.class, part: PartId(id) }));
        self.order.sort_unstable_by_key(|entry| u64::from(entry.class.0) << 32 | u64::from(entry.part.0));
        Ok(())
    }

    /// Starts a new part for `example`, whose signature must still be in `self.signature`.
    #[inline]
    fn add_part(&mut self, example: I, class: ClassId, hash: KeyHash) -> PartId {
        let id = self.parts.len() as u32;
        self.parts.push(Part { class, example, size: 0, hash });
        if self.parts.len() > FEW_PARTS {
            let hash_of = |id: u32| self.parts[id as usize].hash.wide();
            (self.table.count() as u32..=id).for_each(|id| self.table.insert(hash_of(id), id, hash_of));
        }
        if self.stored.items().len() < MOST_STORED_STEPS {
            self.stored.push(self.signature.iter().copied());
        }
        PartId(id)
    }

    /// Looks for the part with the class and the signature of `member`.
    #[inline(always)]
    pub fn find(&mut self, member: I, class_of: &[ClassId], graph: &impl Graph<I>) -> Lookup {
        let class = class_of[member.index()];
        sign(member, class_of, graph, &mut self.signature);
        let hash = KeyHash::of(class, &self.signature);
        let mut is_its_part = |id: u32| {
            let part = &self.parts[id as usize];
            if part.hash != hash || part.class != class {
                false
            } else if (id as usize) < self.stored.len() {
                self.stored[id as usize].iter().eq(&self.signature)
            } else {
                sign(part.example, class_of, graph, &mut self.signature_of_example);
                self.signature_of_example.iter().eq(&self.signature)
            }
        };
        let found = match self.parts.len() {
            count @ ..=FEW_PARTS => (0..count as u32).find(|&id| is_its_part(id)),
            _ => self.table.find(hash.wide(), is_its_part),
        };
        found.map_or(Lookup::Missing(hash), |id| Lookup::Found(PartId(id)))
    }
}

impl<I> Index<PartId> for Signer<I> {
    type Output = Part<I>;

    #[inline]
    fn index(&self, part: PartId) -> &Part<I> {
        &self.parts[part.0 as usize]
    }
}

impl<I> IndexMut<PartId> for Signer<I> {
    #[inline]
    fn index_mut(&mut self, part: PartId) -> &mut Part<I> {
        &mut self.parts[part.0 as usize]
    }
}

#[inline(always)]
fn sign<I: Item>(item: I, class_of: &[ClassId], graph: &impl Graph<I>, signature: &mut Vec<Step>) {
    signature.clear();
    signature.extend(graph.moves(item).map(|(action, target)| Step::new(action, class_of[target.index()])));
    // Deterministic moves in the order of their actions, the usual case, are a set already.
    if !signature.is_sorted_by(|a, b| a < b) {
        signature.sort_unstable();
        signature.dedup();
    }
}
