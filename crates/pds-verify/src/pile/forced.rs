//! A forced loop: reading it from `rβⁿ⁺¹γ` leads to `rβⁿγ` and nowhere else.
//!
//! With finitely many classes, some `rβⁱγ` would be bisimilar to `rβʲγ` for arbitrarily high j. After i
//! loops, `rγ` would be bisimilar to arbitrarily high piles. But `rγ` reads the tail and comes to its
//! ending, and no pile that is high enough can read it and then have the same actions.

use std::collections::BTreeSet;

use pds_core::{Fate, HeadId, StateId, SymbolId};

use super::{Descent, actions_of};
use crate::checker::Checker;
use crate::rejection::{Checked, Condition, require};

/// A configuration of a pile that is too high for the tail to pop, except by falling through it.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
struct OnPile {
    state: StateId,
    /// Bottom first.
    stack: Vec<SymbolId>,
    /// Whether the pile is still under `stack`. If not, nothing is.
    has_pile: bool,
}

pub(super) fn check(checker: Checker<'_>, descent: &Descent) -> Checked {
    require(descent.loop_run.is_forced, Condition::LoopForced, || "in the loop".into())?;
    require(!descent.tail_run.uses_parts, Condition::Replay, || "this tail must be spelled out".into())?;
    let mut reached = BTreeSet::from([OnPile { state: descent.r, stack: Vec::new(), has_pile: true }]);
    for &action in &descent.tail_run.own_actions {
        for mut from in std::mem::take(&mut reached) {
            let Some(head) = take_head(checker, descent, &mut from)? else { continue };
            for step in checker.system.moves(head) {
                checker.budget.spend(16 + step.push.len() + from.stack.len() / 2)?;
                if step.action == action {
                    let stack = from.stack.iter().chain(step.push.iter().rev()).copied().collect();
                    reached.insert(OnPile { state: step.to, stack, has_pile: from.has_pile });
                }
            }
        }
    }
    let wanted = descent.ending_can(checker)?;
    for mut end in reached {
        let actions = take_head(checker, descent, &mut end)?.map(|head| actions_of(checker, head));
        let differs = actions.transpose()?.unwrap_or_default() != wanted;
        require(differs, Condition::LimitDiffers, || "at level 1".into())?;
    }
    Ok(())
}

/// Runs the silent pops, and takes off the top symbol if it then reads.
fn take_head(checker: Checker<'_>, descent: &Descent, at: &mut OnPile) -> Checked<Option<HeadId>> {
    // The states in which this silent run has started on a copy of β.
    let mut entered = BTreeSet::new();
    let mut last = None;
    loop {
        checker.budget.spend(2)?;
        match at.stack.pop().map(|top| checker.system.fate(at.state, top)) {
            Some(Fate::Reads(head)) => return Ok(Some(head)),
            Some(Fate::Pops(exit)) => at.state = exit,
            Some(Fate::Stuck) => return Ok(None),
            None if !at.has_pile => return Ok(None),
            None => {
                // On a silent cycle of several states, the state at the bottom of the pile would depend on its height.
                at.has_pile = last.replace(at.state) != Some(at.state);
                let is_cycle = at.has_pile && !entered.insert(at.state);
                require(!is_cycle, Condition::SilentCycles, || checker.show_state(at.state))?;
                let next = if at.has_pile { &descent.beta } else { &descent.gamma };
                checker.budget.spend(next.len())?;
                at.stack.extend(next.iter().rev());
            }
        }
    }
}
