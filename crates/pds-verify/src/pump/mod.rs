//! A pump proves that the system is infinite.
//!
//! Every `sβⁿγ` can be reached, for s in the closure R of r under popping β. If there were finitely
//! many classes, some `rβⁿγ` with n ≥ h would be bisimilar to the *limit* `rβ^ωγ`. But it has the
//! coloured trace `loopⁿ⁻ʰ · tail`, and the limit has none of that form.

mod colours;
mod limit;
mod reach;
mod terms;

use pds_core::{ActionId, Move};

use self::colours::Colour;
use self::terms::{Shape, Term, Terms};
use crate::certificate::{Pump, Step};
use crate::checker::Checker;
use crate::plan::{self, Plan};
use crate::rejection::{Checked, Condition, reject, require};

/// The most symbols that the β of a pump may have.
pub const MOST_PILE_SYMBOLS: u64 = 1 << 22;
/// The highest level that a pump may use.
pub const MOST_LEVELS: u64 = 1 << 20;

type Trace = Vec<(ActionId, Colour)>;

pub(crate) fn check(checker: Checker<'_>, pump: &Pump) -> Checked {
    let head = checker.head(&pump.state, &pump.symbol)?;
    let (q, x) = checker.system.head(head);
    let (unit, gamma, r) = (checker.word(&pump.pile)?, checker.word(&pump.base)?, checker.state(&pump.exit)?);
    let length = pump.power.saturating_mul(unit.len() as u64);
    require(
        (1..=MOST_PILE_SYMBOLS).contains(&length) && pump.level <= MOST_LEVELS,
        Condition::PumpSize,
        || {
            format!(
                "{length} symbols at level {}; the limits are {MOST_PILE_SYMBOLS} and {MOST_LEVELS}",
                pump.level
            )
        },
    )?;

    let exits = reach::exits(checker)?;
    let initial = checker.system.initial();
    let stem = reach::reaches(checker, &exits, (initial.state(), initial.stack()), head, &gamma)?;
    require(stem, Condition::Stem, || format!("{} on `base`", checker.show(head)))?;
    require(reach::reaches(checker, &exits, (q, &[x]), head, &unit)?, Condition::Growth, || {
        checker.show(head)
    })?;
    let on_pile = reach::closure(checker, &exits, &plan::layers(checker, &exits, &[q], &[x])?[1], &unit)?;
    require(on_pile.contains(&r), Condition::Exit, || checker.show_state(r))?;

    checker.budget.reserve(32 * length as usize)?;
    let beta = unit.repeat(pump.power as usize);
    let states = reach::closure(checker, &exits, &[r], &beta)?;
    let start = states.partition_point(|&state| state < r);
    let push_beta = Plan::of_word(checker, &exits, (&states, &beta), &states)?;
    // The values 1 to |R| are the inputs: a result among them is a silent pop.
    let silent_exit =
        |&state: &usize| push_beta.results[state].checked_sub(1).filter(|&exit| exit < states.len());
    for (index, &state) in states.iter().enumerate() {
        checker.budget.spend(states.len())?;
        let late = std::iter::successors(Some(index), silent_exit).nth(states.len());
        require(late.is_none_or(|late| silent_exit(&late) == Some(late)), Condition::SilentCycles, || {
            checker.show_state(state)
        })?;
    }

    let mut terms = Terms::new(checker, &exits, pump.level as usize)?;
    let base = terms.build(&Plan::of_word(checker, &exits, (&states, &gamma), &[])?, &[])?;
    let mut pile = base.clone();
    loop {
        let higher = terms.build(&push_beta, &pile)?;
        if terms.colours(&higher) == terms.colours(&pile) {
            break;
        }
        pile = higher;
    }

    // One β on holes with the colours of the limit. A run cannot go on through a hole.
    let holes = terms.holes(&terms.colours(&pile));
    let tops = terms.build(&push_beta, &holes)?;
    let (loop_trace, end) = replay(checker, &mut terms, tops[start], &pump.loop_run, "loop")?;
    require(end == holes[start], Condition::LoopEnd, || {
        format!("it should end in {}", checker.show_state(r))
    })?;
    let (tail_trace, _) = replay(checker, &mut terms, pile[start], &pump.tail_run, "tail")?;

    let exposed: Vec<Term> =
        (0..states.len()).map(|s| if tops[s] == holes[s] { base[s] } else { tops[s] }).collect();
    let follows = limit::has_trace(checker, &mut terms, &exposed, start, &loop_trace, &tail_trace)?;
    require(!follows, Condition::LimitDiffers, || format!("at level {}", pump.level))
}

/// Takes the steps from `term`, and gives their coloured trace and the term that they end in.
fn replay(
    checker: Checker<'_>,
    terms: &mut Terms<'_>,
    mut term: Term,
    steps: &[Step],
    name: &str,
) -> Checked<(Trace, Term)> {
    let mut trace = Trace::new();
    for (step, number) in steps.iter().zip(1..) {
        let wanted = (checker.action(&step.action)?, checker.state(&step.to)?, checker.word(&step.push)?);
        let is_wanted = |found: Move<'_>| {
            (found.action, found.to, &found.push[..]) == (wanted.0, wanted.1, &wanted.2[..])
        };
        let impossible = || reject(Condition::Replay, format!("step {number} of the {name}"));
        let Shape::Node(head, children) = terms.shape(term).clone() else { return Err(impossible()) };
        let index = checker.system.moves(head).position(is_wanted).ok_or_else(impossible)?;
        term = terms.successors(head, &children)?[index].1;
        trace.push((wanted.0, terms.colour(term)));
    }
    Ok((trace, term))
}
