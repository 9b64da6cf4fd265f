//! Runs that share their parts, so that one of 2⁶⁰ steps is small.

use pds_core::{ActionId, Budget, Configuration, Exhausted, Fate, HeadId, StateId, SymbolId, System};
use pds_summaries::internal::{Flow, NodeId, Pop, Step, Use, Via};
use rustc_hash::FxHashMap;

/// A piece of a run, as a search finds it. Silent pops need no piece, since a run has no choice about them.
#[derive(Clone, Copy, Debug)]
pub(super) enum Piece {
    Move(Step),
    Silent(HeadId),
    /// Stands for some run that pops this head. The flow can say which, when it is needed.
    Pop(Pop),
}

impl Piece {
    fn rule(system: &System, head: HeadId, index: u32) -> Self {
        if system.reader(head) == Some(head) { Self::Move(Step { head, index }) } else { Self::Silent(head) }
    }

    /// Gives the piece that takes a run along this edge of the flow. An edge to the top symbol takes no step,
    /// and so has none.
    pub fn along(flow: &Flow<'_>, edge: Use) -> Option<Self> {
        let head = flow.head(edge.user);
        match edge.via {
            Via::Rule(index) => Some(Self::rule(flow.system(), head, index)),
            Via::After(exit) => Some(Self::Pop(Pop { head, exit })),
            Via::Top => None,
        }
    }
}

/// A run from one node of the flow into another, and the word that it leaves under that one.
#[derive(Clone, Debug)]
pub(super) struct Way {
    pub pieces: Vec<Piece>,
    pub left: Vec<SymbolId>,
}

impl Way {
    /// Makes a way of `uses` that lead from the inner node outwards, which is the order in which a walk down
    /// the stack finds them.
    pub fn new(flow: &Flow<'_>, uses: &[Use]) -> Self {
        Self {
            pieces: uses.iter().rev().filter_map(|&edge| Piece::along(flow, edge)).collect(),
            left: uses.iter().flat_map(|&edge| flow.left_by(edge)).collect(),
        }
    }
}

/// Gives a way from a node out to the root, which is the first node of the flow. It follows the use by which
/// each node was first met.
pub(super) fn way_to_root(flow: &Flow<'_>, node: NodeId) -> impl Iterator<Item = Use> {
    let first_use = |node: NodeId| (node.index() > 0).then(|| flow.uses(node)[0]);
    std::iter::successors(first_use(node), move |edge| first_use(edge.user))
}

/// A piece of a run whose pops have been recovered.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Act {
    Move(Step),
    Silent(HeadId),
    /// An index into [`Runs::parts`].
    Part(usize),
}

/// A run that pops one head. It uses only earlier parts.
#[derive(Clone, Debug)]
pub(crate) struct Part {
    pub pop: Pop,
    pub acts: Vec<Act>,
    length: u128,
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Runs {
    pub parts: Vec<Part>,
}

impl Runs {
    /// Replaces each pop among `pieces` by a part that spells it out. The pops inside those parts get parts
    /// too.
    pub(super) fn recover(
        &mut self,
        flow: &mut Flow<'_>,
        pieces: &[Piece],
        budget: &Budget,
    ) -> Result<Vec<Act>, Exhausted> {
        let mut known: FxHashMap<Pop, usize> = FxHashMap::default();
        let act = |piece: &Piece, known: &FxHashMap<Pop, usize>| match *piece {
            Piece::Move(step) => Act::Move(step),
            Piece::Silent(head) => Act::Silent(head),
            Piece::Pop(pop) => Act::Part(known[&pop]),
        };
        let pop_of = |piece: &Piece| if let Piece::Pop(pop) = *piece { Some(pop) } else { None };
        let mut pending: Vec<Pop> = pieces.iter().filter_map(pop_of).collect();
        // This stack takes the place of recursion. A pop whose inner pops have no parts yet is put back under
        // them, and is taken up again once they have.
        while let Some(pop) = pending.pop() {
            if known.contains_key(&pop) {
                continue;
            }
            let (rule, inner) = flow.explain(pop);
            budget.spend(32 + 16 * inner.len())?;
            if inner.iter().all(|pop| known.contains_key(pop)) {
                let first = act(&Piece::rule(flow.system(), pop.head, rule), &known);
                let acts: Vec<Act> =
                    [first].into_iter().chain(inner.iter().map(|pop| Act::Part(known[pop]))).collect();
                known.insert(pop, self.parts.len());
                self.parts.push(Part { pop, length: self.length(&acts), acts });
            } else {
                pending.push(pop);
                pending.extend(inner);
            }
        }
        Ok(pieces.iter().map(|piece| act(piece, &known)).collect())
    }

    /// The number of actions in a run, or `u128::MAX` if there are more.
    pub fn length(&self, run: &[Act]) -> u128 {
        let length = |act: &Act| match *act {
            Act::Move(_) => 1,
            Act::Silent(_) => 0,
            Act::Part(part) => self.parts[part].length,
        };
        run.iter().map(length).fold(0, u128::saturating_add)
    }

    /// What a run reads, unless that is more than `most` actions.
    pub fn spell(
        &self,
        system: &System,
        run: &[Act],
        most: u64,
        budget: &Budget,
    ) -> Result<Option<Vec<ActionId>>, Exhausted> {
        if self.length(run) > most.into() {
            return Ok(None);
        }
        let mut word = Vec::new();
        let mut pending = Vec::from_iter(run.iter().rev().copied());
        while let Some(act) = pending.pop() {
            budget.spend(1)?;
            match act {
                Act::Move(step) => word.push(system.nth_move(step.head, step.index as usize).action),
                Act::Silent(_) => {}
                Act::Part(part) => pending.extend(self.parts[part].acts.iter().rev()),
            }
        }
        Ok(Some(word))
    }

    /// Where a run leads from `state` on `stack`.
    pub fn end(&self, system: &System, mut state: StateId, stack: &[SymbolId], run: &[Act]) -> Configuration {
        let mut stack: Vec<SymbolId> = stack.iter().rev().copied().collect();
        let mut acts = run.iter();
        loop {
            while let Some(Fate::Pops(exit)) = stack.last().map(|&top| system.fate(state, top)) {
                state = exit;
                stack.pop();
            }
            let Some(&act) = acts.next() else { break };
            stack.pop();
            match act {
                Act::Move(step) => {
                    let taken = system.nth_move(step.head, step.index as usize);
                    state = taken.to;
                    stack.extend(taken.push.iter().rev());
                }
                Act::Silent(head) => {
                    let rule = system.rules_of(head).next().expect("a head has a rule");
                    state = rule.to;
                    stack.extend(rule.push.iter().rev());
                }
                Act::Part(part) => state = self.parts[part].pop.exit,
            }
        }
        stack.reverse();
        Configuration::new(state, stack)
    }
}
