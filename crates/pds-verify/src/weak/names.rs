//! From the names in a certificate to the ids of an automaton.

use pds_core::{ActionId, Automaton, StateId, SymbolId};

use crate::checker::known;
use crate::rejection::Checked;

#[derive(Clone, Copy)]
pub(super) struct Names<'a>(pub &'a Automaton);

impl Names<'_> {
    pub fn state(self, name: &str) -> Checked<StateId> {
        known(self.0.state(name), "state", name)
    }

    pub fn action(self, name: &str) -> Checked<ActionId> {
        known(self.0.action(name), "action", name)
    }

    pub fn word(self, names: &[String]) -> Checked<Vec<SymbolId>> {
        names.iter().map(|name| known(self.0.symbol(name), "symbol", name)).collect()
    }
}
