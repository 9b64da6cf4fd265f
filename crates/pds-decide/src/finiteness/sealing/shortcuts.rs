//! Cuts short the silent runs whose end does not depend on the symbols that they pop.
//!
//! A check that has failed at the first cell of a tape may still pop the whole tape silently, only to say "no" at the
//! bottom. The game would then take its result to depend on every cell, and would try each tape. With a shortcut the
//! check says "no" at once, and one result stands for all tapes that start alike.

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted, Fate, HeadId, StateId, SymbolId, System};
use pds_summaries::internal::TermRules;
use pds_verify::version4::Sink;
use rustc_hash::FxHashSet;

use crate::evidence::certificates::head_names;

/// What comes after the silent pops of a state, over all stacks on which that state can be reached.
#[derive(Clone, Copy, PartialEq, Eq)]
enum End {
    NotReached,
    /// Always this head, which never exposes the stack under it, or with `None` always the dead end.
    Always(Option<HeadId>),
    Varies,
}

impl End {
    fn or(self, other: Self) -> Self {
        match (self, other) {
            (Self::NotReached, end) | (end, Self::NotReached) => end,
            _ if self == other => self,
            _ => Self::Varies,
        }
    }
}

/// A bisimilar system whose heads have the same ids, and the sinks that it was made with.
pub(crate) struct Shortened {
    pub system: System,
    pub sinks: Vec<Sink>,
}

/// It is `None` if no shortcut would skip a symbol.
pub(super) fn shorten(rules: &TermRules<'_>, budget: &Budget) -> Result<Option<Shortened>, Exhausted> {
    let system = rules.system();
    let names = system.automaton();
    let (ends, pops) = ends(rules, budget)?;
    let popped_into: FixedBitSet = pops.iter().map(|&(_, to)| to.index()).collect();
    let end_of = |state: StateId| match ends[state.index()] {
        End::Always(end) if popped_into.contains(state.index()) => Some(end),
        _ => None,
    };
    if pops.iter().all(|&(from, _)| end_of(from).is_none()) {
        return Ok(None);
    }

    budget.reserve(100 * names.size())?;
    let mut builder = names.with_same_names();
    for head in system.heads() {
        let from @ (state, top) = system.head(head);
        // A dead end gets a silent loop, since a head without any rule would lose its id.
        match system.fate(state, top) {
            Fate::Pops(next) => match end_of(next) {
                None => builder.rule(from, None, next, &[]),
                Some(Some(end)) => builder.rule(from, None, system.head(end).0, &[system.head(end).1]),
                Some(None) => builder.rule(from, None, state, &[top]),
            },
            Fate::Reads(_) => {
                for step in system.moves(head) {
                    budget.spend(8 + step.push.len())?;
                    builder.rule(from, Some(step.action), step.to, &step.push);
                }
            }
            Fate::Stuck => builder.rule(from, None, state, &[top]),
        }
    }
    let sink = |state: StateId| {
        let end = end_of(state)?.map(|head| head_names(system, system.head(head)));
        Some(Sink { state: names.state_name(state).to_owned(), end })
    };
    Ok(Some(Shortened {
        system: System::new(builder.build(system.initial().clone())).expect("each head is silent or reads"),
        sinks: names.states().filter_map(sink).collect(),
    }))
}

type StatePairs = Vec<(StateId, StateId)>;

/// The end of each state, and the pairs of states between which a silent pop can be reached.
fn ends(rules: &TermRules<'_>, budget: &Budget) -> Result<(Vec<End>, StatePairs), Exhausted> {
    let system = rules.system();
    let states_with_rules: FixedBitSet = system.heads().map(|head| system.head(head).0.index()).collect();
    let mut ends = vec![End::NotReached; system.automaton().states().len()];
    let mut pops = FxHashSet::default();
    let mut walk = |start: StateId, word: &[SymbolId]| {
        word.iter().try_fold(vec![start], |states, &top| {
            for &state in &states {
                let end = match system.fate(state, top) {
                    Fate::Stuck => End::Always(None),
                    Fate::Reads(head)
                        if rules.exits(head).iter().any(|exit| states_with_rules.contains(exit.index())) =>
                    {
                        End::Varies
                    }
                    Fate::Reads(head) => End::Always(Some(head)),
                    Fate::Pops(next) => {
                        pops.insert((state, next));
                        End::NotReached
                    }
                };
                ends[state.index()] = ends[state.index()].or(end);
            }
            rules.all_exits().after(system, states, &[top], budget)
        })
    };
    for step in rules.heads().flat_map(|head| system.moves(head)) {
        walk(step.to, &step.push)?;
    }
    for on_empty_stack in walk(system.initial().state(), system.initial().stack())? {
        ends[on_empty_stack.index()] = ends[on_empty_stack.index()].or(End::Always(None));
    }

    // Ends flow backwards along the pops. Each changes at most twice.
    let mut pops = Vec::from_iter(pops);
    pops.sort_unstable_by_key(|&(from, to)| (to, from));
    let mut pending: Vec<StateId> = system.automaton().states().collect();
    while let Some(state) = pending.pop() {
        let into_state =
            pops[pops.partition_point(|&(_, to)| to < state)..].iter().take_while(|pop| pop.1 == state);
        for &(from, _) in into_state {
            budget.spend(4)?;
            let joined = ends[from.index()].or(ends[state.index()]);
            pending.extend((std::mem::replace(&mut ends[from.index()], joined) != joined).then_some(from));
        }
    }
    Ok((ends, pops))
}

#[cfg(test)]
mod tests {
    use pds_testkit::{Shape, assert_covered, for_seeds};

    use super::*;
    use crate::{Equivalence, equiv};

    #[test]
    fn a_system_with_shortcuts_is_bisimilar_to_the_original() {
        let mut shortened = 0;
        for_seeds(6000, |rng| {
            let system = Shape { silent: 70, states: 3..=6, symbols: 2..=3, ..Shape::SILENT }.system(rng);
            let budget = Budget::default().with_work(1 << 22);
            if let Some(short) = shorten(&TermRules::new(&system, &budget).unwrap(), &budget).unwrap() {
                let verdict = equiv(&system, &short.system, &budget);
                assert!(!matches!(verdict, Equivalence::Different(_)));
                shortened += usize::from(matches!(verdict, Equivalence::Equivalent));
            }
        });
        assert_covered!(shortened > 100, "{shortened}");
    }
}
