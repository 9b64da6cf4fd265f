//! The game on plain stacks.
//!
//! Most results depend only on the top of the stack. So a result about two heads on one stack is kept under the
//! symbols that it looked at, and then stands for all stacks that start with them.

use std::hash::{Hash, Hasher};

use pds_core::internal::{IdTable, MOST_IDS};
use pds_core::{ActionId, HeadId, System};
use pds_summaries::internal::{Reading, Rest, StackId, Stacks};
use rustc_hash::{FxHashMap, FxHasher};

use super::positions::{CallDepths, Floor, Pair, Positions};
use crate::tuning::sealing::DEEPEST_EXAMPLE;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum StackPosition {
    Reads(Reading),
    /// The dead end. Its floor says how much of the stack the run into it did not look at.
    Dead(Floor),
}

/// Two heads on a stack, which have been decided by a look at its top `depth` symbols.
struct Example {
    heads: [HeadId; 2],
    stack: StackId,
    depth: u32,
    hash: u64,
}

pub(crate) struct OnStacks<'a> {
    system: &'a System,
    heights: CallDepths,
    stacks: Stacks,
    examples: Vec<Example>,
    /// Finds an example by its heads and by the symbols that it looked at.
    table: IdTable,
    /// For two heads, the depths of their examples, in order.
    depths: FxHashMap<[HeadId; 2], Vec<u32>>,
    /// The work spent on examples that has not been charged to the budget yet. The next call of `moves`
    /// reports it.
    work: usize,
}

impl<'a> OnStacks<'a> {
    pub fn new(system: &'a System, heights: CallDepths) -> Self {
        let (stacks, examples, table, depths) = Default::default();
        Self { system, heights, stacks, examples, table, depths, work: 0 }
    }

    pub fn stacks(&self) -> &Stacks {
        &self.stacks
    }

    /// A head on the empty stack.
    pub fn alone(head: HeadId) -> StackPosition {
        StackPosition::Reads(Reading { head, below: StackId::EMPTY })
    }
}

fn on_one_stack(pair: (StackPosition, StackPosition)) -> Option<([HeadId; 2], StackId)> {
    let (StackPosition::Reads(left), StackPosition::Reads(right)) = pair else { return None };
    (left.below == right.below).then_some(([left.head, right.head], left.below))
}

impl Positions for OnStacks<'_> {
    type Position = StackPosition;

    fn moves(&mut self, from: StackPosition, out: &mut Vec<(ActionId, StackPosition)>) -> usize {
        let StackPosition::Reads(Reading { head, below }) = from else { return 0 };
        for step in self.system.moves(head) {
            let place = match self.stacks.settle_above(self.system, step.to, &step.push, below) {
                (Rest::Reads(reading), _) => StackPosition::Reads(reading),
                (_, unseen) => StackPosition::Dead(Floor(self.stacks.height(unseen))),
            };
            out.push((step.action, place));
        }
        self.stacks.take_work() + std::mem::take(&mut self.work)
    }

    fn height(&self, place: StackPosition) -> u32 {
        if let StackPosition::Reads(reading) = place { self.heights.of(reading.head) } else { 0 }
    }

    fn is_nearly_full(&self) -> bool {
        self.stacks.is_nearly_full() || self.examples.len() > MOST_IDS
    }

    /// A move only pops and then pushes. So it has looked at nothing that lies under both the position before
    /// it and the position after it.
    #[inline]
    fn floor(&self, place: StackPosition) -> Floor {
        match place {
            StackPosition::Reads(reading) => Floor(self.stacks.height(reading.below)),
            StackPosition::Dead(floor) => floor,
        }
    }

    fn generalise(&mut self, pair: Pair<Self>, floor: Floor) {
        let Some((heads, stack)) = on_one_stack(pair) else { return };
        let depth = self.stacks.height(stack) - floor.0;
        if depth > DEEPEST_EXAMPLE {
            return;
        }
        let depths = self.depths.entry(heads).or_default();
        if let Err(place) = depths.binary_search(&depth) {
            depths.insert(place, depth);
        }
        let mut hasher = hasher_of(heads);
        self.stacks.symbols(stack).take(depth as usize).for_each(|symbol| symbol.hash(&mut hasher));
        let id = self.examples.len() as u32;
        let hash = hasher.finish();
        self.examples.push(Example { heads, stack, depth, hash });
        self.table.insert(hash, id, |id| self.examples[id as usize].hash);
        self.work += depth as usize;
    }

    #[inline]
    fn example(&mut self, pair: Pair<Self>) -> Option<(Pair<Self>, Floor)> {
        let (heads, stack) = on_one_stack(pair)?;
        let mut hasher = hasher_of(heads);
        let mut rest = stack;
        let mut hashed = 0;
        for &depth in self.depths.get(&heads)? {
            self.work += 2 + (depth - hashed) as usize;
            for _ in std::mem::replace(&mut hashed, depth)..depth {
                let symbol;
                (symbol, rest) = self.stacks.pop(rest)?;
                symbol.hash(&mut hasher);
            }
            let top = |stack| self.stacks.symbols(stack).take(depth as usize);
            let fits = |id: u32| {
                let example = &self.examples[id as usize];
                (example.heads, example.depth) == (heads, depth) && top(example.stack).eq(top(stack))
            };
            if let Some(id) = self.table.find(hasher.finish(), fits) {
                let example = heads.map(|head| {
                    StackPosition::Reads(Reading { head, below: self.examples[id as usize].stack })
                });
                return Some((example.into(), Floor(self.stacks.height(rest))));
            }
        }
        None
    }
}

#[inline]
fn hasher_of(heads: [HeadId; 2]) -> FxHasher {
    let mut hasher = FxHasher::default();
    heads.hash(&mut hasher);
    hasher
}
