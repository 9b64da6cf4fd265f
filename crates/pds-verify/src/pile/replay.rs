//! Replays runs on plain stacks. A part is replayed once, however often it is used.

use pds_core::{ActionId, Configuration, Fate, HeadId, StateId, SymbolId};

use crate::checker::Checker;
use crate::rejection::{Checked, Condition, reject, require};
use crate::version2::{Act, Part};

/// What is known of a run that has been replayed.
pub(super) struct Replayed {
    pub end: Configuration,
    /// Whether each of its moves is the only one of its head with that action.
    pub is_forced: bool,
    pub reads_ignored_action: bool,
    /// What it reads outside of parts.
    pub own_actions: Vec<ActionId>,
    pub uses_parts: bool,
}

pub(super) struct Replayer<'a> {
    checker: Checker<'a>,
    ignored: &'a [ActionId],
    parts: Vec<(HeadId, Replayed)>,
}

impl<'a> Replayer<'a> {
    /// Replays the parts. `ignored` is sorted.
    pub fn new(checker: Checker<'a>, parts: &[Part], ignored: &'a [ActionId]) -> Checked<Self> {
        let mut replayer = Self { checker, ignored, parts: Vec::new() };
        for (index, part) in parts.iter().enumerate() {
            let head = checker.head(&part.state, &part.symbol)?;
            let name = format!("part {index}");
            let (state, top) = checker.system.head(head);
            let replayed = replayer.replay(state, &[top], &part.run, &name)?;
            require(replayed.end.stack().is_empty(), Condition::PartEnd, || name)?;
            replayer.parts.push((head, replayed));
        }
        Ok(replayer)
    }

    pub fn replay(
        &self,
        mut state: StateId,
        stack: &[SymbolId],
        run: &[Act],
        name: &str,
    ) -> Checked<Replayed> {
        let system = self.checker.system;
        let mut stack: Vec<SymbolId> = stack.iter().rev().copied().collect();
        let mut is_forced = true;
        let mut reads_ignored_action = false;
        let mut own_actions = Vec::new();
        self.pop_silently(&mut state, &mut stack)?;
        for (act, number) in run.iter().zip(1..) {
            let impossible = || reject(Condition::Replay, format!("step {number} of the {name}"));
            let Some(Fate::Reads(head)) = stack.pop().map(|top| system.fate(state, top)) else {
                return Err(impossible());
            };
            match act {
                Act::Silent => {
                    let rule =
                        system.rules_of(head).find(|rule| rule.action.is_none()).ok_or_else(impossible)?;
                    self.checker.budget.spend(rule.push.len())?;
                    state = rule.to;
                    stack.extend(rule.push.iter().rev());
                }
                Act::Move(step) => {
                    let taken =
                        system.nth_move(head, self.checker.find_move(head, step)?.ok_or_else(impossible)?);
                    self.checker.budget.spend(system.moves(head).len() * (1 + taken.push.len()))?;
                    is_forced &= system.moves(head).filter(|rival| rival.action == taken.action).count() == 1;
                    reads_ignored_action |= self.ignored.binary_search(&taken.action).is_ok();
                    own_actions.push(taken.action);
                    state = taken.to;
                    stack.extend(taken.push.iter().rev());
                }
                Act::Part(index) => {
                    let (_, part) =
                        self.parts.get(*index).filter(|part| part.0 == head).ok_or_else(impossible)?;
                    is_forced &= part.is_forced;
                    reads_ignored_action |= part.reads_ignored_action;
                    state = part.end.state();
                }
            }
            self.pop_silently(&mut state, &mut stack)?;
        }
        stack.reverse();
        let uses_parts = run.iter().any(|act| matches!(act, Act::Part(_)));
        Ok(Replayed {
            end: Configuration::new(state, stack),
            is_forced,
            reads_ignored_action,
            own_actions,
            uses_parts,
        })
    }

    /// `stack` is bottom first.
    fn pop_silently(&self, state: &mut StateId, stack: &mut Vec<SymbolId>) -> Checked {
        while let Some(Fate::Pops(exit)) = stack.last().map(|&top| self.checker.system.fate(*state, top)) {
            *state = exit;
            stack.pop();
        }
        Ok(self.checker.budget.spend(8)?)
    }
}
