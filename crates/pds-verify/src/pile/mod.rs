//! A pile with its runs proves that the system is infinite.
//!
//! Replaying the stem, the growth and the turn shows that `rβⁿγ` can be reached for every n, and the
//! loop leads from each of these to the one below. The reason then shows that they are not finitely
//! many classes. The certificate spells out each run that exists, so the checker only replays those.
//! It searches by itself only to confirm that some other run does not exist.

mod distance;
mod forced;
mod replay;

use std::collections::BTreeSet;

use pds_core::{ActionId, Configuration, Fate, HeadId, StateId, SymbolId};

use self::replay::{Replayed, Replayer};
use crate::checker::Checker;
use crate::rejection::{Checked, Condition, require};
use crate::version2::{Pile, Reason};

/// The configurations `rβⁿγ`, and the runs down through them.
struct Descent {
    r: StateId,
    beta: Vec<SymbolId>,
    gamma: Vec<SymbolId>,
    loop_run: Replayed,
    tail_run: Replayed,
}

/// In a distance, reading `mark` counts as a silent step.
pub(crate) fn check(checker: Checker<'_>, proof: &Pile, mark: Option<ActionId>) -> Checked {
    let head = checker.head(&proof.state, &proof.symbol)?;
    let (q, x) = checker.system.head(head);
    let beta = checker.word(&proof.pile)?;
    let gamma = checker.word(&proof.base)?;
    let r = checker.state(&proof.exit)?;
    require(!beta.is_empty(), Condition::PumpSize, || "`pile` has no symbol".into())?;
    let ignored = match &proof.reason {
        Reason::Forced => Vec::new(),
        Reason::Distance { ignored, .. } => Vec::from_iter(checker.actions(ignored)?),
    };

    let replayer = Replayer::new(checker, &proof.parts, &ignored)?;
    let head_on = |below: &[SymbolId]| Configuration::new(q, [&[x], below].concat());
    let initial = checker.system.initial();
    let stem = replayer.replay(initial.state(), initial.stack(), &proof.stem, "stem")?;
    require(stem.end == head_on(&gamma), Condition::Stem, || format!("{} on `base`", checker.show(head)))?;
    let growth = replayer.replay(q, &[x], &proof.growth, "growth")?;
    require(growth.end == head_on(&beta), Condition::Growth, || checker.show(head))?;
    let turn = replayer.replay(q, &[x], &proof.turn, "turn")?;
    require(turn.end == Configuration::new(r, []), Condition::Exit, || checker.show_state(r))?;
    let loop_run = replayer.replay(r, &beta, &proof.loop_run, "loop")?;
    require(loop_run.end == turn.end, Condition::LoopEnd, || {
        format!("it should end in {}", checker.show_state(r))
    })?;
    let tail_run = replayer.replay(r, &gamma, &proof.tail_run, "tail")?;

    let descent = Descent { r, beta, gamma, loop_run, tail_run };
    match &proof.reason {
        Reason::Forced => forced::check(checker, &descent),
        Reason::Distance { target, .. } => distance::check(checker, &descent, target, &ignored, mark),
    }
}

/// The actions that a head can read next.
fn actions_of(checker: Checker<'_>, head: HeadId) -> Checked<BTreeSet<ActionId>> {
    let rules = checker.system.reader(head).into_iter().flat_map(|reader| checker.system.rules_of(reader));
    let actions: Vec<ActionId> = rules.filter_map(|rule| rule.action).collect();
    checker.budget.spend(4 + 4 * actions.len())?;
    Ok(actions.into_iter().collect())
}

impl Descent {
    /// The actions that are possible where the tail ends.
    fn ending_can(&self, checker: Checker<'_>) -> Checked<BTreeSet<ActionId>> {
        let end = &self.tail_run.end;
        match end.stack().first().map(|&top| checker.system.fate(end.state(), top)) {
            Some(Fate::Reads(head)) => actions_of(checker, head),
            _ => Ok(BTreeSet::new()),
        }
    }
}
