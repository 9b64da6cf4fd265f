//! A pump proves that the system is infinite.
//!
//! Every `sβⁿγ` can be reached, for s in the closure R of r under popping β. If there were finitely
//! many classes, some `rβⁿγ` with n ≥ h would be bisimilar to the *limit* `rβ^ωγ`. But it has the
//! coloured trace `loopⁿ⁻ʰ · tail`, and the limit has none of that form.

mod colours;
mod limit;
mod reach;
mod stacks;

use std::collections::BTreeMap;

use pds_core::{ActionId, Exhausted, Fate, StateId, SymbolId};

use self::colours::Colour;
use self::limit::Limit;
use self::stacks::{Frame, Stacks};
use crate::certificate::{Pump, Step};
use crate::checker::Checker;
use crate::plan::Exits;
use crate::rejection::{Checked, Condition, reject, require};
use crate::saturation::Saturation;

/// The most symbols that the β of a pump could have in the first three releases. Now only the budget limits it.
pub const MOST_PILE_SYMBOLS: u64 = 1 << 22;
/// The highest level that a pump could use in the first three releases. Now only the budget limits it.
pub const MOST_LEVELS: u64 = 1 << 20;

type Trace = Vec<(ActionId, Colour)>;

pub(crate) fn check(checker: Checker<'_>, pump: &Pump) -> Checked {
    let head = checker.head(&pump.state, &pump.symbol)?;
    let (q, x) = checker.system.head(head);
    let unit = checker.word(&pump.pile)?;
    let gamma = checker.word(&pump.base)?;
    let r = checker.state(&pump.exit)?;
    require(pump.power > 0 && !unit.is_empty(), Condition::PumpSize, || "the pile is empty".into())?;

    // These two numbers can ask for far more memory than the certificate has bytes, so it is paid for in advance.
    let [power, level] = [pump.power, pump.level].map(|number| usize::try_from(number).unwrap_or(usize::MAX));
    let bytes = power.saturating_mul(unit.len()).saturating_add(level).saturating_mul(32);
    checker.budget.reserve(bytes)?;
    Vec::<u8>::new().try_reserve_exact(bytes).map_err(|_| Exhausted::Memory)?;

    let initial = checker.system.initial();
    let beta = unit.repeat(power);
    let mut saturation = Saturation::new(checker, &|_| true);
    saturation.after(&[initial.state()], initial.stack())?;
    let turned = saturation.after(&[q], &[x])?;
    let on_pile = saturation.closure(&turned, &unit)?;
    let states = saturation.closure(&[r], &beta)?;
    let exits = saturation.into_exits()?;

    let stem = reach::reaches(checker, &exits, (initial.state(), initial.stack()), head, &gamma)?;
    require(stem, Condition::Stem, || format!("{} on `base`", checker.show(head)))?;
    let grows = reach::reaches(checker, &exits, (q, &[x]), head, &unit)?;
    require(grows, Condition::Growth, || checker.show(head))?;
    require(on_pile.contains(&r), Condition::Exit, || checker.show_state(r))?;
    check_limit(checker, &exits, pump, &Piles { r, states: &states, beta: &beta, gamma: &gamma })
}

/// The configurations `sβⁿγ`, for s in `states`, which is R.
struct Piles<'a> {
    r: StateId,
    states: &'a [StateId],
    beta: &'a [SymbolId],
    gamma: &'a [SymbolId],
}

fn check_limit(checker: Checker<'_>, exits: &Exits, pump: &Pump, piles: &Piles<'_>) -> Checked {
    let Piles { r, states, beta, gamma } = *piles;
    let falling = falling_states(checker, states, beta)?;
    let mut stacks = Stacks::new(checker, exits, pump.level as usize)?;
    let bottom = stacks.bottom();
    let base = stacks.dress(states, gamma, bottom)?;

    // Pile up copies of β, bottom first, until one more changes no colour. All higher piles then have these
    // colours too, and so does the limit.
    let mut tall = Vec::from_iter(base.frames.iter().rev().copied());
    let mut view = base.view;
    let copy = loop {
        let copy = stacks.dress(states, beta, view)?;
        if copy.view == view {
            break copy.frames;
        }
        tall.extend(copy.frames.iter().rev());
        view = copy.view;
    };

    let mut on_one_copy = Run { state: r, stack: copy.iter().rev().copied().collect() };
    let loop_trace = on_one_copy.replay(checker, &mut stacks, &pump.loop_run, "loop")?;
    require(on_one_copy.state == r && on_one_copy.stack.is_empty(), Condition::LoopEnd, || {
        format!("it should end in {}", checker.show_state(r))
    })?;
    let tail_trace = Run { state: r, stack: tall }.replay(checker, &mut stacks, &pump.tail_run, "tail")?;

    let limit = Limit { state: r, pile: &copy, base: &base.frames, falling: &falling };
    let follows = limit::has_trace(checker, &mut stacks, &limit, &loop_trace, &tail_trace)?;
    require(!follows, Condition::LimitDiffers, || format!("at level {}", pump.level))
}

/// The states that pop β silently and are themselves again. No longer silent cycle may be left.
fn falling_states(checker: Checker<'_>, states: &[StateId], beta: &[SymbolId]) -> Checked<Vec<StateId>> {
    let mut silent_exits = BTreeMap::new();
    for &state in states {
        let (exit, rest) = checker.system.pop_silently(state, beta);
        checker.budget.spend(4 + beta.len() - rest.len())?;
        if rest.is_empty() {
            silent_exits.insert(state, exit);
        }
    }
    for &state in states {
        checker.budget.spend(states.len())?;
        let late = std::iter::successors(Some(&state), |state| silent_exits.get(state)).nth(states.len());
        let settles = late.is_none_or(|late| silent_exits.get(late) == Some(late));
        require(settles, Condition::SilentCycles, || checker.show_state(state))?;
    }
    Ok(silent_exits.into_iter().filter(|(from, to)| from == to).map(|(state, _)| state).collect())
}

/// A configuration, with its stack bottom first.
struct Run {
    state: StateId,
    stack: Vec<Frame>,
}

impl Run {
    /// Takes the steps, and gives their coloured trace.
    fn replay(
        &mut self,
        checker: Checker<'_>,
        stacks: &mut Stacks<'_>,
        steps: &[Step],
        name: &str,
    ) -> Checked<Trace> {
        let mut trace = Trace::new();
        self.pop_silently(checker);
        for (step, number) in steps.iter().zip(1..) {
            let impossible = || reject(Condition::Replay, format!("step {number} of the {name}"));
            let top = self.stack.pop().ok_or_else(impossible)?;
            let Fate::Reads(head) = checker.system.fate(self.state, top.symbol) else {
                return Err(impossible());
            };
            let index = checker.find_move(head, step)?.ok_or_else(impossible)?;
            let taken = &stacks.moves(head, top.below)?[index];
            self.state = taken.to;
            self.stack.extend(taken.push.iter().rev());
            trace.push((taken.action, taken.colour));
            self.pop_silently(checker);
        }
        Ok(trace)
    }

    fn pop_silently(&mut self, checker: Checker<'_>) {
        while let Some(Fate::Pops(exit)) =
            self.stack.last().map(|top| checker.system.fate(self.state, top.symbol))
        {
            self.state = exit;
            self.stack.pop();
        }
    }
}
