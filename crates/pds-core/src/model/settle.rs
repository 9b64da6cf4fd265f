//! Settles each silent run once: it pops its symbol, stops at a head that reads, or is stuck.
//!
//! What a run leaves on the stack is kept as links to the ends of rules, so that the whole table is
//! linear in the automaton even where the runs are exponentially long.

use crate::model::system::Heads;
use crate::{Automaton, HeadId, StateId, SymbolId};

#[derive(Clone, Copy, Debug)]
pub(crate) enum Settled {
    Pops(StateId),
    /// The run stops at `reader`, with the leftover `left` under it.
    Reads {
        reader: HeadId,
        left: Option<u32>,
    },
    Stuck,
}

/// The push of `rule` from position `from` on, lying under the leftover `above`.
#[derive(Clone, Copy, Debug)]
struct Leftover {
    rule: u32,
    from: u32,
    above: Option<u32>,
}

/// A silent rule whose push has been popped up to `position`, arriving in `state`.
struct OpenRule {
    head: HeadId,
    rule: u32,
    position: usize,
    state: StateId,
}

#[derive(Clone, Debug)]
pub(crate) struct SilentRuns {
    settled: Vec<Settled>,
    leftovers: Vec<Leftover>,
}

impl SilentRuns {
    pub(crate) fn settle(automaton: &Automaton, heads: &Heads) -> Self {
        // A head counts as stuck while its own run is under way: to meet it again is to loop.
        let mut runs = Self { settled: vec![Settled::Stuck; heads.rules.len()], leftovers: Vec::new() };
        let mut entered = vec![false; heads.rules.len()];
        let mut frames: Vec<OpenRule> = Vec::new();
        for first in (0..heads.rules.len()).map(HeadId::new) {
            let mut wanted = Some(first);
            while let Some(head) = wanted {
                if !std::mem::replace(&mut entered[head.index()], true) {
                    let rule = heads.rules[head.index()][0];
                    let written = automaton.rule(rule as usize);
                    match written.action {
                        Some(_) => runs.settled[head.index()] = Settled::Reads { reader: head, left: None },
                        None => frames.push(OpenRule { head, rule, position: 0, state: written.to }),
                    }
                }
                wanted = runs.resume(&mut frames, &entered, automaton, heads);
            }
        }
        runs
    }

    /// Carries the runs in `frames` on until all are over, or one needs a head not yet entered.
    fn resume(
        &mut self,
        frames: &mut Vec<OpenRule>,
        entered: &[bool],
        automaton: &Automaton,
        heads: &Heads,
    ) -> Option<HeadId> {
        while let Some(frame) = frames.last_mut() {
            let push = automaton.rule(frame.rule as usize).push;
            let end = match push.get(frame.position).map(|&top| heads.find(frame.state, top)) {
                None => Settled::Pops(frame.state),
                Some(None) => Settled::Stuck,
                Some(Some(head)) if !entered[head.index()] => return Some(head),
                Some(Some(head)) => match self.of(head) {
                    Settled::Pops(state) => {
                        (frame.position, frame.state) = (frame.position + 1, state);
                        continue;
                    }
                    Settled::Reads { reader, left: above } if frame.position + 1 < push.len() => {
                        self.leftovers.push(Leftover {
                            rule: frame.rule,
                            from: frame.position as u32 + 1,
                            above,
                        });
                        Settled::Reads { reader, left: Some(self.leftovers.len() as u32 - 1) }
                    }
                    same => same,
                },
            };
            self.settled[frame.head.index()] = end;
            frames.pop();
        }
        None
    }

    #[inline]
    pub(crate) fn of(&self, head: HeadId) -> Settled {
        self.settled[head.index()]
    }

    pub(crate) fn leftover_of(&self, head: HeadId) -> Option<usize> {
        if let Settled::Reads { left, .. } = self.of(head) { left.map(|link| link as usize) } else { None }
    }

    /// Each leftover in turn, as an earlier one and the symbols under that.
    pub(crate) fn leftovers<'a>(
        &self,
        automaton: &'a Automaton,
    ) -> impl Iterator<Item = (Option<usize>, &'a [SymbolId])> {
        self.leftovers.iter().map(|&Leftover { rule, from, above }| {
            (above.map(|link| link as usize), &automaton.rule(rule as usize).push[from as usize..])
        })
    }

    /// Spells a leftover out, top first.
    pub(crate) fn append(&self, leftover: u32, automaton: &Automaton, out: &mut Vec<SymbolId>) {
        let start = out.len();
        let mut next = Some(leftover);
        while let Some(Leftover { rule, from, above }) = next.map(|link| self.leftovers[link as usize]) {
            out.extend(automaton.rule(rule as usize).push[from as usize..].iter().rev());
            next = above;
        }
        out[start..].reverse();
    }
}
