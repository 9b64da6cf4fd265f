//! Choices of sequences in brackets, on a stack of our own, so that brackets may be of any depth.

use pds_core::internal::{GrammarBuilder, Node, NodeId};

use super::Counts;

#[derive(Default)]
struct Group {
    alternatives: Vec<NodeId>,
    sequence: Vec<NodeId>,
    /// Where the current alternative starts.
    line: Option<usize>,
}

/// `Opening` is what a reader remembers of an opening bracket.
pub(crate) struct Nest<Opening> {
    current: Group,
    outer: Vec<(Group, Opening)>,
}

impl<Opening> Nest<Opening> {
    pub fn new() -> Self {
        Self { current: Group::default(), outer: Vec::new() }
    }

    pub fn push(&mut self, node: NodeId) {
        self.current.sequence.push(node);
    }

    /// Says on which line the next element stands.
    pub fn note_line(&mut self, line: usize) {
        self.current.line.get_or_insert(line);
    }

    /// Takes back the last element of the current alternative.
    pub fn pop(&mut self) -> Option<NodeId> {
        self.current.sequence.pop()
    }

    pub fn is_alternative_empty(&self) -> bool {
        self.current.sequence.is_empty()
    }

    pub fn end_alternative(&mut self, builder: &mut GrammarBuilder) {
        let sequence = builder.add(Node::Sequence(std::mem::take(&mut self.current.sequence)));
        if let Some(line) = self.current.line.take() {
            builder.note_line(sequence, line);
        }
        self.current.alternatives.push(sequence);
    }

    pub fn open(&mut self, opening: Opening) {
        self.outer.push((std::mem::take(&mut self.current), opening));
    }

    /// The innermost bracket that is open.
    pub fn opening(&self) -> Option<&Opening> {
        self.outer.last().map(|(_, opening)| opening)
    }

    /// Ends the innermost bracket, or else the whole right side, and gives what it holds.
    pub fn close(&mut self, builder: &mut GrammarBuilder) -> NodeId {
        self.end_alternative(builder);
        let outer = self.outer.pop().map(|(group, _)| group).unwrap_or_default();
        builder.add(Node::Choice(std::mem::replace(&mut self.current, outer).alternatives))
    }
}

pub(crate) fn repeat(builder: &mut GrammarBuilder, body: NodeId, counts: Counts) -> NodeId {
    if counts == Counts::ONCE {
        body
    } else {
        builder.add(Node::Repeat { body, least: counts.least, most: counts.most })
    }
}
