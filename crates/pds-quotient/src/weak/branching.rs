//! Branching bisimilarity, by inductive signatures (Martens and Laveaux).
//!
//! The states of a silent cycle are one item, and items are signed with their silent successors first. A
//! silent step inside a class is *inert*. An item joins the part that an inert step leads to if it has
//! nothing more to offer than that part, so no signature is ever copied along a silent path.

use std::cell::LazyCell;

use pds_core::internal::{Components, IdTable, Rows, hash_words};
use pds_core::{Budget, Exhausted, Lts, StateId};
use rustc_hash::FxHashMap;

use super::Hidden;
use crate::tuning::are_many_moved;

/// An entry of a signature has a label in its upper half and a class in its lower half. A label is an action,
/// or one of these two constants. This one is for a silent step to another class.
const SILENT: u64 = (u32::MAX as u64 - 1) << 32;
/// The label of an inert step. Its lower half is the part that the step leads to, and not a class.
const INERT: u64 = (u32::MAX as u64) << 32;

/// The part of the items of a class that were not signed in this round.
const CLEAN: u32 = 0;

pub(super) struct Branching {
    /// The class of each state. The entry of a state that cannot be reached means nothing.
    pub class_of: Vec<u32>,
    pub classes: usize,
}

/// `items` are the reachable components of the silent steps, in increasing order.
pub(super) fn refine(
    graph: Hidden<'_>,
    cycles: &Components,
    items: &[u32],
    budget: &Budget,
) -> Result<Branching, Exhausted> {
    let lts = graph.lts;
    budget.reserve(16 * lts.state_count() + 4 * lts.transition_count())?;
    let mut rounds = Rounds {
        graph,
        cycles,
        class_of: vec![0; lts.state_count()],
        part_of: vec![CLEAN; cycles.count()],
        sizes: vec![items.len() as u32],
    };
    let predecessors = LazyCell::new(|| predecessors(graph, cycles, items));
    let mut moved = rounds.split(items, budget)?;
    while !moved.is_empty() {
        moved = match are_many_moved(moved.len(), items.len()) {
            true => rounds.split(items, budget)?,
            false => {
                let dirty = rounds.dirty(&moved, &predecessors, budget)?;
                rounds.split(&dirty, budget)?
            }
        };
    }
    Ok(Branching { classes: rounds.sizes.len(), class_of: rounds.class_of })
}

/// Lists the steps that lead to each state. A step is packed into one number: twice the state that it comes
/// from, plus one if it is silent.
fn predecessors(graph: Hidden<'_>, cycles: &Components, items: &[u32]) -> Rows<u32> {
    let states = items.iter().flat_map(|&item| cycles.members(item as usize));
    let edges = states.flat_map(|from| {
        let steps = graph.lts.transitions(StateId::new(from)).iter();
        steps.map(move |step| (step.target().index(), 2 * from as u32 + u32::from(graph.is_silent(*step))))
    });
    Rows::grouped(graph.lts.state_count(), edges)
}

struct Rounds<'a> {
    graph: Hidden<'a>,
    cycles: &'a Components,
    class_of: Vec<u32>,
    /// The part of each item in the current round. Between rounds all are `CLEAN`.
    part_of: Vec<u32>,
    /// How many items each class has.
    sizes: Vec<u32>,
}

/// The signed items of one class that stay together.
#[derive(Clone, Copy, Default)]
struct Part {
    class: u32,
    size: u32,
}

/// The parts of one round, by their classes and signatures.
struct Parts {
    all: Vec<Part>,
    signatures: Rows<u64>,
    table: IdTable,
}

impl Parts {
    fn new() -> Self {
        let mut signatures = Rows::default();
        signatures.push([]);
        Self { all: vec![Part::default()], signatures, table: IdTable::default() }
    }

    /// Gives the part for a sorted signature.
    ///
    /// An item joins the part that one of its inert steps leads to if that part offers all its other steps.
    /// Only the newest such part can do so, since it must have inert steps to all the others. That is the
    /// last entry of the signature.
    fn of(&mut self, class: u32, signature: &[u64]) -> u32 {
        if let Some((&last, rest)) = signature.split_last().filter(|(last, _)| **last > INERT) {
            let offered = &self.signatures[last as u32 as usize];
            if rest.iter().all(|entry| offered.binary_search(entry).is_ok()) {
                return last as u32;
            }
        }
        let hash = |class: u32, signature: &[u64]| {
            hash_words(
                class,
                signature.iter().map(|&entry| entry as u32 ^ ((entry >> 32) as u32).rotate_right(7)),
            )
        };
        let key = hash(class, signature);
        let new = self.all.len() as u32;
        let is_same = |part: u32| {
            self.all[part as usize].class == class && self.signatures[part as usize] == *signature
        };
        self.table.find(key, is_same).unwrap_or_else(|| {
            self.all.push(Part { class, size: 0 });
            self.signatures.push(signature.iter().copied());
            self.table.insert(key, new, |part| {
                hash(self.all[part as usize].class, &self.signatures[part as usize])
            });
            new
        })
    }
}

impl Rounds<'_> {
    fn class(&self, item: u32) -> u32 {
        self.cycles.members(item as usize).next().map_or(0, |state| self.class_of[state])
    }

    /// Signs `dirty`, which is in increasing order, and gives the items that got a new class.
    fn split(&mut self, dirty: &[u32], budget: &Budget) -> Result<Vec<u32>, Exhausted> {
        let mut parts = Parts::new();
        let mut signature = Vec::new();
        for &item in dirty {
            let class = self.class(item);
            self.sign(item, class, self.graph.lts, &mut signature);
            budget.spend(8 + 4 * signature.len())?;
            let part = parts.of(class, &signature);
            parts.all[part as usize].size += 1;
            self.part_of[item as usize] = part;
        }
        let new_classes = self.number(&parts.all);
        let mut moved = Vec::new();
        for &item in dirty {
            let part = std::mem::replace(&mut self.part_of[item as usize], CLEAN) as usize;
            if new_classes[part] != parts.all[part].class {
                self.cycles.members(item as usize).for_each(|state| self.class_of[state] = new_classes[part]);
                moved.push(item);
            }
        }
        Ok(moved)
    }

    #[inline]
    fn sign(&self, item: u32, own: u32, lts: &Lts, signature: &mut Vec<u64>) {
        signature.clear();
        for step in self.cycles.members(item as usize).flat_map(|state| lts.transitions(StateId::new(state)))
        {
            let class = self.class_of[step.target().index()];
            if !self.graph.is_silent(*step) {
                signature.push((step.action().index() as u64) << 32 | u64::from(class));
            } else if class != own {
                signature.push(SILENT | u64::from(class));
            } else if let next = self.cycles.of(step.target().index())
                && next != item as usize
            {
                signature.push(INERT | u64::from(self.part_of[next]));
            }
        }
        signature.sort_unstable();
        signature.dedup();
    }

    /// Gives each part its class. The clean items of a class keep its number. If it has none, its largest
    /// part does.
    fn number(&mut self, parts: &[Part]) -> Vec<u32> {
        let mut largest: FxHashMap<u32, usize> = FxHashMap::default();
        for (index, part) in parts.iter().enumerate().skip(1) {
            self.sizes[part.class as usize] -= part.size;
            let known = largest.entry(part.class).or_insert(index);
            *known = if part.size > parts[*known].size { index } else { *known };
        }
        let mut classes = vec![0; parts.len()];
        for (index, part) in parts.iter().enumerate().skip(1) {
            if self.sizes[part.class as usize] == 0 && largest[&part.class] == index {
                (classes[index], self.sizes[part.class as usize]) = (part.class, part.size);
            } else {
                classes[index] = self.sizes.len() as u32;
                self.sizes.push(part.size);
            }
        }
        classes
    }

    /// Finds the items that must be signed again: those that can come, by inert steps, to a step into a new
    /// class. No other item has a new class in its signature, so a dirty item never belongs with a clean one.
    fn dirty(
        &mut self,
        moved: &[u32],
        predecessors: &Rows<u32>,
        budget: &Budget,
    ) -> Result<Vec<u32>, Exhausted> {
        let mut dirty: Vec<u32> = Vec::new();
        for index in 0.. {
            let wants_inert = index >= moved.len();
            let Some(&item) = moved.get(index).or_else(|| dirty.get(index - moved.len())) else { break };
            let class = self.class(item);
            for &edge in self.cycles.members(item as usize).flat_map(|state| &predecessors[state]) {
                budget.spend(4)?;
                let from = edge as usize / 2;
                let is_silent = edge % 2 == 1;
                if (is_silent && self.class_of[from] == class) == wants_inert
                    && std::mem::replace(&mut self.part_of[self.cycles.of(from)], !CLEAN) == CLEAN
                {
                    dirty.push(self.cycles.of(from) as u32);
                }
            }
        }
        dirty.sort_unstable();
        Ok(dirty)
    }
}
