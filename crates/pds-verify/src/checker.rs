//! From the names in a certificate to the system's ids, and back for messages.

use std::collections::BTreeSet;

use pds_core::{ActionId, Budget, Configuration, Fate, HeadId, StateId, SymbolId, System, quote};

use crate::certificate::Step;
use crate::plan::Exits;
use crate::rejection::{Checked, Condition, reject, require};

#[derive(Clone, Copy)]
pub(crate) struct Checker<'a> {
    pub system: &'a System,
    pub budget: &'a Budget,
}

impl Checker<'_> {
    pub fn state(self, name: &str) -> Checked<StateId> {
        known(self.system.automaton().state(name), "state", name)
    }

    pub fn symbol(self, name: &str) -> Checked<SymbolId> {
        known(self.system.automaton().symbol(name), "symbol", name)
    }

    pub fn action(self, name: &str) -> Checked<ActionId> {
        known(self.system.automaton().action(name), "action", name)
    }

    pub fn word(self, names: &[String]) -> Checked<Vec<SymbolId>> {
        names.iter().map(|name| self.symbol(name)).collect()
    }

    pub fn actions(self, names: &[String]) -> Checked<BTreeSet<ActionId>> {
        names.iter().map(|name| self.action(name)).collect()
    }

    pub fn head(self, state: &str, symbol: &str) -> Checked<HeadId> {
        match self.system.fate(self.state(state)?, self.symbol(symbol)?) {
            Fate::Reads(head) => Ok(head),
            _ => Err(reject(
                Condition::KnownNames,
                format!("the head {} {} reads nothing", quote(state), quote(symbol)),
            )),
        }
    }

    /// The index of a step among the moves of a head.
    pub fn find_move(self, head: HeadId, step: &Step) -> Checked<Option<usize>> {
        let action = self.action(&step.action)?;
        let to = self.state(&step.to)?;
        let push = self.word(&step.push)?;
        for (index, found) in self.system.moves(head).enumerate() {
            self.budget.spend(4 + found.push.len())?;
            if (found.action, found.to, &found.push[..]) == (action, to, &push[..]) {
                return Ok(Some(index));
            }
        }
        Ok(None)
    }

    /// Enters a listed head with the exits that are claimed for it.
    pub fn list<'n>(
        self,
        (state, symbol): (&str, &str),
        exits: impl Iterator<Item = &'n String>,
        all: &mut Exits,
    ) -> Checked<HeadId> {
        let head = self.head(state, symbol)?;
        let is_new = all.insert(head, exits.map(|exit| self.state(exit)).collect::<Checked<_>>()?).is_none();
        require(is_new, Condition::DistinctHeads, || self.show(head))?;
        Ok(head)
    }

    pub fn show(self, head: HeadId) -> String {
        let (state, top) = self.system.head(head);
        self.system.automaton().show(&Configuration::new(state, [top]))
    }

    pub fn show_state(self, state: StateId) -> String {
        quote(self.system.automaton().state_name(state)).into_owned()
    }
}

pub(crate) fn known<T>(found: Option<T>, kind: &str, name: &str) -> Checked<T> {
    found.ok_or_else(|| reject(Condition::KnownNames, format!("there is no {kind} {}", quote(name))))
}
