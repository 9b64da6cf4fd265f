//! Whether the endless pile has a coloured trace in `loop* · tail`.
//!
//! The finder answers this with summaries of terms. Here all configurations that the limit can be in
//! are collected, as an automaton that spells their plain stacks (post* saturation). A configuration
//! is a control state, a position in the trace, and a *place* of that automaton to read the stack from.

use pds_core::{Fate, HeadId, StateId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Trace;
use super::stacks::{Frame, Stacks, View};
use crate::checker::Checker;
use crate::rejection::Checked;

/// The limit `rβ^ωγ`.
pub(super) struct Limit<'a> {
    pub state: StateId,
    pub pile: &'a [Frame],
    pub base: &'a [Frame],
    /// The states that pop β silently and are themselves again, and so fall through the pile.
    pub falling: &'a [StateId],
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Control {
    state: StateId,
    position: usize,
}

enum StackNode {
    Bottom,
    Pile,
    /// This frame, and then the stacks of another place.
    Above(Frame, usize),
    /// Any of the stacks that lay under one head when it moved.
    Junction {
        below: Vec<usize>,
        arrived: Vec<Control>,
    },
}

const BOTTOM: usize = 0;
const PILE: usize = 1;

struct Search<'s, 'a> {
    stacks: &'s mut Stacks<'a>,
    /// The loop, and then the tail.
    steps: Trace,
    tail_start: usize,
    places: Vec<StackNode>,
    junctions: FxHashMap<(HeadId, View, usize), usize>,
    pending: Vec<(Control, usize)>,
    is_followed: bool,
}

pub(super) fn has_trace(
    checker: Checker<'_>,
    stacks: &mut Stacks<'_>,
    limit: &Limit<'_>,
    loop_trace: &Trace,
    tail_trace: &Trace,
) -> Checked<bool> {
    let mut search = Search {
        stacks,
        steps: [&loop_trace[..], &tail_trace[..]].concat(),
        tail_start: loop_trace.len(),
        places: vec![StackNode::Bottom, StackNode::Pile],
        junctions: FxHashMap::default(),
        pending: vec![(Control { state: limit.state, position: 0 }, PILE)],
        is_followed: tail_trace.is_empty(),
    };
    let one_more_copy = search.spell(limit.pile, PILE);
    let base = search.spell(limit.base, BOTTOM);
    let mut seen = FxHashSet::default();
    while let Some((control, place)) = search.pending.pop().filter(|_| !search.is_followed) {
        checker.budget.spend(16)?;
        if !seen.insert((control, place)) {
            continue;
        }
        match &mut search.places[place] {
            StackNode::Bottom => {}
            StackNode::Pile if limit.falling.binary_search(&control.state).is_ok() => {
                search.pending.push((control, base));
            }
            StackNode::Pile => search.pending.push((control, one_more_copy)),
            StackNode::Junction { below, arrived } => {
                arrived.push(control);
                search.pending.extend(below.iter().map(|&place| (control, place)));
            }
            &mut StackNode::Above(frame, below) => match checker.system.fate(control.state, frame.symbol) {
                Fate::Stuck => {}
                Fate::Pops(state) => search.pending.push((Control { state, ..control }, below)),
                Fate::Reads(head) => search.read(head, frame.below, control.position, below)?,
            },
        }
    }
    Ok(search.is_followed)
}

impl Search<'_, '_> {
    fn spell(&mut self, frames: &[Frame], below: usize) -> usize {
        frames.iter().rev().fold(below, |below, &frame| {
            self.places.push(StackNode::Above(frame, below));
            self.places.len() - 1
        })
    }

    /// The moves of a head are taken once for each view and position, over a junction that stands for
    /// all stacks under it. That keeps the places finite.
    fn read(&mut self, head: HeadId, view: View, position: usize, place_below: usize) -> Checked {
        let view = self.stacks.seen_by(head, view)?;
        let junction = *self.junctions.entry((head, view, position)).or_insert(self.places.len());
        if junction == self.places.len() {
            self.places.push(StackNode::Junction { below: Vec::new(), arrived: Vec::new() });
            self.take_moves(head, view, position, junction)?;
        }
        if let StackNode::Junction { below, arrived } = &mut self.places[junction] {
            below.push(place_below);
            self.pending.extend(arrived.iter().map(|&control| (control, place_below)));
        }
        Ok(())
    }

    fn take_moves(&mut self, head: HeadId, view: View, position: usize, junction: usize) -> Checked {
        // At position 0 the trace may begin another loop, or the tail.
        let choices = [Some(position), (position == 0).then_some(self.tail_start)];
        for step in self.stacks.moves(head, view)?.iter() {
            for index in choices.into_iter().flatten() {
                if self.steps[index] == (step.action, step.colour) {
                    self.is_followed |= index + 1 == self.steps.len();
                    let position = if index + 1 == self.tail_start { 0 } else { index + 1 };
                    let top = self.spell(&step.push, junction);
                    self.pending.push((Control { state: step.to, position }, top));
                }
            }
        }
        Ok(())
    }
}
