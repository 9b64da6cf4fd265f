//! Which cells a write may hit.
//!
//! Two addresses with the same base are compared exactly. Otherwise their places decide: a write to a field hits the same
//! field of any other structure, and a write through a plain pointer hits every place of its size whose address is taken.

use super::store::{Cell, Store, Watch};
use super::values::{Node, Value};
use crate::analysis::Analysis;
use crate::ir::{FunctionId, Place, PlaceId};

/// Some bytes that are written.
#[derive(Clone, Copy)]
pub(crate) struct Write {
    /// It is `None` if the address is not followed.
    pub address: Option<Value>,
    pub place: PlaceId,
    /// It is `None` if any number of bytes may be written from the address on.
    pub size: Option<u32>,
}

fn overlap((first, size): (i64, Option<u32>), (second, cell_size): (i64, u32)) -> bool {
    first < second.saturating_add(cell_size.into())
        && size.is_none_or(|size| second < first.saturating_add(size.into()))
}

fn places_may_meet(places: &[Place], write: Write, cell: &Cell) -> bool {
    let [ours, theirs] = [write.place, cell.place].map(|place| &places[place.index()]);
    let has_same_size = write.size == Some(cell.size);
    let by_offsets = ours.offset.zip(theirs.offset).filter(|_| write.size.is_some());
    write.place == cell.place
        || by_offsets.is_some_and(|(ours, theirs)| overlap((ours, write.size), (theirs, cell.size)))
        || (cell.place.is_plain() && ours.is_taken && (has_same_size || write.size.is_none()))
        || (write.place.is_plain() && theirs.is_taken && has_same_size)
}

impl Store {
    fn local(&self, address: Value) -> Option<bool> {
        let Some(Node::Local { has_escaped }) = self.values.node(self.values.root(address)) else {
            return None;
        };
        Some(has_escaped)
    }

    /// Whether an address lies in a local that no unknown pointer can lead to.
    pub fn is_private(&self, address: Value) -> bool {
        self.local(address) == Some(false)
    }

    fn may_hit(&self, places: &[Place], write: Write, cell: &Cell) -> bool {
        let cell_root = self.values.root(cell.base);
        if let Some(address) = write.address {
            let ((base, offset), root) = (self.values.split(address), self.values.root(address));
            let is_own_object = |root: Value| matches!(root, Value::Global(_)) || self.local(root).is_some();
            if base == cell.base {
                // Outside code that gets an unknown structure is taken to leave its fields alone.
                let is_whole = write.size.is_some() || self.local(base).is_some();
                return overlap(
                    (offset, if is_whole { write.size } else { Some(1) }),
                    (cell.offset, cell.size),
                ) || (write.size.is_none() && (is_whole || write.place == cell.place));
            } else if root == cell_root {
                return write.place == cell.place
                    || write.size.is_none()
                    || places_may_meet(places, write, cell);
            } else if self.is_private(root) || (is_own_object(root) && is_own_object(cell_root)) {
                return false;
            }
        }
        match self.local(cell_root) {
            Some(has_escaped) => {
                has_escaped && (write.size.is_none() || places_may_meet(places, write, cell))
            }
            None => places_may_meet(places, write, cell),
        }
    }

    /// Forgets the cells that a write may hit.
    pub fn forget(&mut self, places: &[Place], write: Write) {
        let is_exact = |cell: &Cell| {
            write.size.is_some()
                && write.address.is_some_and(|address| self.values.split(address) == (cell.base, cell.offset))
        };
        let fates =
            Vec::from_iter(self.cells.iter().map(|cell| (self.may_hit(places, write, cell), is_exact(cell))));
        self.remove_cells(&fates);
    }

    /// Whether a function, with all that it calls, may write a cell that it has not been given.
    pub fn may_be_written_by(&self, analysis: &Analysis<'_>, function: FunctionId, cell: &Cell) -> bool {
        let writes = analysis.effects.writes(function);
        let is_written = |place: PlaceId| writes.places.contains(place.index());
        let through_pointer =
            analysis.program.places[cell.place.index()].is_taken && is_written(PlaceId::plain(cell.size));
        match self.local(cell.base) {
            Some(false) => false,
            Some(true) => is_written(cell.place) || through_pointer || is_written(PlaceId::HANDED_OUT),
            None => {
                is_written(cell.place) || through_pointer || (cell.place.is_plain() && writes.has_taken_place)
            }
        }
    }

    /// Forgets the cells that a function may write.
    pub fn forget_writes_of(&mut self, analysis: &Analysis<'_>, function: FunctionId) {
        let fates = self.cells.iter().map(|cell| (self.may_be_written_by(analysis, function, cell), false));
        self.remove_cells(&Vec::from_iter(fates));
    }

    /// Each cell comes with whether it goes, and whether it is surely overwritten. The content of one that may still be there
    /// could later be read as an unknown, so it escapes.
    fn remove_cells(&mut self, fates: &[(bool, bool)]) {
        let cells = std::mem::take(&mut self.cells);
        let lost = cells.iter().zip(fates).filter(|&(_, &(goes, is_overwritten))| goes && !is_overwritten);
        let lost = Vec::from_iter(lost.map(|(cell, _)| cell.content.value));
        self.cells = cells.into_iter().zip(fates).filter(|(_, fate)| !fate.0).map(|(cell, _)| cell).collect();
        lost.into_iter().for_each(|value| self.escape(value));
    }

    /// Notes that a value has gone where it is not followed, with all that can be reached from it.
    pub fn escape(&mut self, value: Value) {
        let mut pending = vec![value];
        while let Some(value) = pending.pop() {
            let root @ Value::Node(index) = self.values.root(value) else { continue };
            match &mut self.values.0[index as usize].node {
                Node::Watched => self.watch = Watch::HandedOver,
                Node::Local { has_escaped: has_escaped @ false } => {
                    *has_escaped = true;
                    pending.extend(self.contents_in(root));
                }
                _ => {}
            }
        }
    }

    /// The known contents of the global, the local or the unknown in which an address lies.
    pub fn contents_in(&self, address: Value) -> impl Iterator<Item = Value> {
        let root = self.values.root(address);
        self.cells
            .iter()
            .filter(move |cell| self.values.root(cell.base) == root)
            .map(|cell| cell.content.value)
    }

    pub fn cell(&self, address: Value, size: u32) -> Option<&Cell> {
        let (base, offset) = self.values.split(address);
        self.cells.iter().find(|cell| (cell.base, cell.offset, cell.size) == (base, offset, size))
    }
}
