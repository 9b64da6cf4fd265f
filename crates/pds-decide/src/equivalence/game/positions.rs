//! What the game is played on.
//!
//! Terms forget what no run can see, so there are often finitely many where stacks grow for ever.
//! But a move costs a word for each exit of each head that it builds. On stacks it costs one for
//! each pushed symbol, which is far less where heads have hundreds of exits.

use std::convert::Infallible;
use std::hash::Hash;
use std::rc::Rc;

use pds_core::{ActionId, HeadId};
use pds_summaries::internal::{Program, TermId, TermRules, Terms};
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

pub(crate) trait Positions {
    type Position: Copy + Ord + Hash;

    /// Appends the moves of a position, and gives the work that it took.
    fn moves(&mut self, from: Self::Position, out: &mut Vec<(ActionId, Self::Position)>) -> usize;

    /// How high its head stands in the call graph. See [`CallDepths`].
    fn height(&self, position: Self::Position) -> u32;

    fn is_nearly_full(&self) -> bool;

    /// The highest floor that a result about this position can have.
    fn floor(&self, _: Self::Position) -> Floor {
        Floor::NONE
    }

    /// Notes that the result of this pair holds whatever lies below its floor.
    fn generalise(&mut self, _: Pair<Self>, _: Floor) {}

    /// Looks for a generalised pair that differs from this one only below its floor, and so has the same
    /// result. It also gives the floor that this means for this pair.
    fn example(&mut self, _: Pair<Self>) -> Option<(Pair<Self>, Floor)> {
        None
    }
}

pub(crate) type Pair<P> = (<P as Positions>::Position, <P as Positions>::Position);

/// How many symbols at the bottom of the stacks a result has not looked at. Where both stacks have the same ones
/// there, any others would give the same result.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Floor(pub u32);

impl Floor {
    /// The result may depend on the whole stack, so it says nothing about other stacks.
    pub const NONE: Self = Self(0);
}

/// For each head, the length of the longest chain of calls from it. Heads that can call each other count as
/// one.
#[derive(Clone)]
pub(crate) struct CallDepths(Rc<[u32]>);

impl CallDepths {
    pub fn new(rules: &TermRules<'_>) -> Self {
        let mut calls: DiGraph<(), ()> = DiGraph::new();
        (0..=rules.dead_head().index()).for_each(|_| _ = calls.add_node(()));
        for head in rules.heads() {
            for (callee, _) in rules.program(head).nodes() {
                calls.add_edge(NodeIndex::new(head.index()), NodeIndex::new(callee.index()), ());
            }
        }
        let mut heights = vec![0; calls.node_count()];
        for component in kosaraju_scc(&calls) {
            let callees = component.iter().flat_map(|&head| calls.neighbors(head));
            let height = callees.map(|callee| heights[callee.index()] + 1).max().unwrap_or(0);
            component.iter().for_each(|head| heights[head.index()] = height);
        }
        Self(heights.into())
    }

    #[inline]
    pub fn of(&self, head: HeadId) -> u32 {
        self.0[head.index()]
    }
}

/// How many more moves a position may make.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Horizon(u32);

impl Horizon {
    pub const ENDLESS: Self = Self(u32::MAX);
    pub const ONE_MOVE: Self = Self(1);

    /// One move further, but never endless.
    pub fn further(self) -> Self {
        Self((self.0 + 1).min(Self::ENDLESS.0 - 1))
    }
}

/// A position of the game: a term, and a bound on the number of moves that may still be played from it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct View {
    pub term: TermId,
    pub horizon: Horizon,
}

impl View {
    pub fn whole(term: TermId) -> Self {
        Self { term, horizon: Horizon::ENDLESS }
    }
}

/// A position is the [`View`] of a term.
pub(crate) struct OnTerms<'a> {
    rules: &'a TermRules<'a>,
    heights: CallDepths,
    terms: Terms,
}

impl<'a> OnTerms<'a> {
    pub fn new(rules: &'a TermRules<'a>, heights: CallDepths) -> Self {
        Self { rules, heights, terms: Terms::new(rules) }
    }

    pub fn terms(&self) -> &Terms {
        &self.terms
    }

    pub fn roots(&mut self) -> Vec<TermId> {
        let values = self.run(&self.rules.root_program(), Vec::new());
        self.rules.root_values().iter().map(|&value| values[value as usize]).collect()
    }

    /// A head with a dead end at each exit.
    pub fn alone(&mut self, head: HeadId) -> TermId {
        self.terms.intern(head, &vec![TermId::DEAD; self.rules.exits(head).len()])
    }

    /// The moves of a term, and the work that they took.
    pub fn successors(&mut self, term: TermId) -> (Vec<(ActionId, TermId)>, usize) {
        let head = self.terms.head(term);
        let program = self.rules.program(head);
        let values = self.run(&program, self.terms.children(term).to_vec());
        let moves = self.rules.moves(head).iter().map(|&(action, value)| (action, values[value as usize]));
        (moves.collect(), 2 * program.cost() + self.rules.moves(head).len())
    }

    fn run(&mut self, program: &Program<'_>, inputs: Vec<TermId>) -> Vec<TermId> {
        let intern = |head, children: &[TermId]| Ok::<_, Infallible>(self.terms.intern(head, children));
        let Ok(values) = program.run(TermId::DEAD, inputs, intern);
        values
    }
}

impl Positions for OnTerms<'_> {
    type Position = View;

    fn moves(&mut self, View { term, horizon }: View, out: &mut Vec<(ActionId, Self::Position)>) -> usize {
        let (moves, work) = self.successors(term);
        out.extend(moves.into_iter().map(|(action, next)| match horizon {
            Horizon::ENDLESS => (action, View::whole(next)),
            // With no move left, nothing more can be seen of a term. So all such terms become the dead end,
            // and compare as equal.
            Horizon(0 | 1) => (action, View { term: TermId::DEAD, horizon: Horizon(0) }),
            Horizon(left) => (action, View { term: next, horizon: Horizon(left - 1) }),
        }));
        work
    }

    fn height(&self, View { term, .. }: View) -> u32 {
        self.heights.of(self.terms.head(term))
    }

    fn is_nearly_full(&self) -> bool {
        self.terms.is_nearly_full()
    }
}
