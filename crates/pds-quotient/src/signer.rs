//! Sorts the dirty members of a round into parts, by class and signature.

use pds_core::internal::{IdTable, Rows, hash_words};
use pds_core::{ActionId, Budget, Exhausted};

use crate::partition::{ClassId, Graph};

/// Signatures are stored while they fit in the cache. Later parts are many and seldom met twice, so
/// the signature of their example is computed again.
const MOST_STORED: usize = 1 << 16;

/// The dirty members of one class that have one signature.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Part {
    /// The class that they are in, and after the split the one that they go to.
    pub class: ClassId,
    pub size: u32,
    example: u32,
    hash: u32,
}

/// The work space of a round, kept so that a small round allocates nothing.
#[derive(Debug, Default)]
// So that two threads never write to one cache line.
#[repr(align(128))]
pub(crate) struct Signer {
    pub parts: Vec<Part>,
    /// Each member, with its part.
    pub members: Vec<(u32, u32)>,
    /// The parts, sorted by their class.
    pub order: Vec<(ClassId, u32)>,
    /// The clean members that leave their class, since a dirty part is larger.
    pub clean_moves: Vec<(u32, ClassId)>,
    table: IdTable,
    /// The signatures of the first parts.
    stored: Rows<u64>,
    signature: Vec<u64>,
    other: Vec<u64>,
}

impl Signer {
    /// Forgets the last round, and signs `members`.
    #[inline]
    pub fn sort_into_parts(
        &mut self,
        members: impl Iterator<Item = u32>,
        class_of: &[ClassId],
        graph: &impl Graph,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        self.parts.clear();
        self.members.clear();
        self.order.clear();
        self.clean_moves.clear();
        self.table.clear();
        self.stored.clear();
        for member in members {
            let part = self.add(member, class_of, graph);
            self.members.push((member, part));
            budget.spend(7 + 2 * self.signature.len())?;
        }
        self.order.extend(self.parts.iter().map(|part| part.class).zip(0..));
        self.order.sort_unstable_by_key(|&(class, part)| u64::from(class.0) << 32 | u64::from(part));
        Ok(())
    }

    /// Counts a member into its part, and gives that part.
    #[inline]
    fn add(&mut self, member: u32, class_of: &[ClassId], graph: &impl Graph) -> u32 {
        let part = self.find(member, class_of, graph).unwrap_or_else(|hash| {
            let part = self.parts.len() as u32;
            self.parts.push(Part { class: class_of[member as usize], example: member, size: 0, hash });
            self.table.insert(widen(hash), part, |part| widen(self.parts[part as usize].hash));
            if self.stored.items().len() < MOST_STORED {
                self.stored.push(self.signature.iter().copied());
            }
            part
        });
        self.parts[part as usize].size += 1;
        part
    }

    /// The part with the class and the signature of `member`, or else their hash.
    #[inline(always)]
    pub fn find(&mut self, member: u32, class_of: &[ClassId], graph: &impl Graph) -> Result<u32, u32> {
        let class = class_of[member as usize];
        sign(member, class_of, graph, &mut self.signature);
        let words = self.signature.iter().map(|&step| step as u32 ^ ((step >> 32) as u32).rotate_right(7));
        let hash = hash_words(class.0, words) as u32;
        let found = self.table.find(widen(hash), |part| {
            let Part { example, hash: other_hash, class: other_class, .. } = self.parts[part as usize];
            if other_hash != hash || other_class != class {
                false
            } else if (part as usize) < self.stored.len() {
                self.stored[part as usize].iter().eq(&self.signature)
            } else {
                sign(example, class_of, graph, &mut self.other);
                self.other.iter().eq(&self.signature)
            }
        });
        found.ok_or(hash)
    }
}

/// Each (action, class) is one word, so that signatures sort and compare fast.
#[inline(always)]
fn sign(item: u32, class_of: &[ClassId], graph: &impl Graph, signature: &mut Vec<u64>) {
    let word = |(action, target): (ActionId, u32)| {
        (action.index() as u64) << 32 | u64::from(class_of[target as usize].0)
    };
    signature.clear();
    signature.extend(graph.moves(item).map(word));
    if !signature.is_sorted_by(|a, b| a < b) {
        signature.sort_unstable();
        signature.dedup();
    }
}

/// The table reads both ends of a hash.
#[inline]
fn widen(hash: u32) -> u64 {
    u64::from(hash) << 32 | u64::from(hash)
}
