//! What is worked out about a program once, for all questions, without following any path.

mod effects;
pub(crate) mod objects;
mod pointers;

use std::collections::BTreeSet;

use pds_core::internal::Rows;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

pub(crate) use self::effects::Effects;
use crate::ir::{Call, FunctionId, Operand, Program, Site};

pub(crate) struct Analysis<'p> {
    pub program: &'p Program,
    pub effects: Effects,
    /// The functions that each call through a pointer can reach.
    pub through_pointers: FxHashMap<Site, Vec<FunctionId>>,
    /// For each function, whether its address is used for more than a call.
    pub is_taken: Vec<bool>,
    pub callers: Rows<u32>,
}

impl<'p> Analysis<'p> {
    pub fn new(program: &'p Program, budget: &Budget) -> Result<Self, Exhausted> {
        let (through_pointers, is_taken) = pointers::targets(program, budget)?;
        let mut analysis = Self {
            program,
            effects: Effects::default(),
            through_pointers,
            is_taken,
            callers: Rows::default(),
        };
        let calls = program
            .function_ids()
            .flat_map(|caller| analysis.callees(caller).map(move |callee| (callee.0 as usize, caller.0)));
        let mut calls = Vec::from_iter(calls);
        calls.sort_unstable();
        calls.dedup();
        analysis.callers = Rows::grouped(program.functions.len(), calls.iter().copied());
        analysis.effects = Effects::new(&analysis, budget)?;
        Ok(analysis)
    }

    /// The functions that a call can reach. With none, it reaches only code outside the program.
    pub fn targets<'a>(&'a self, site: Site, call: &'a Call) -> &'a [FunctionId] {
        match &call.callee {
            Operand::Function(function) => std::slice::from_ref(function),
            _ => self.through_pointers.get(&site).map_or(&[], Vec::as_slice),
        }
    }

    pub fn calls(&self, function: FunctionId) -> impl Iterator<Item = (Site, &'p Call)> + use<'p> {
        self.program
            .function(function)
            .calls()
            .map(move |(position, call)| (Site { function, position }, call))
    }

    pub fn callees(&self, function: FunctionId) -> impl Iterator<Item = FunctionId> {
        self.calls(function).flat_map(|(site, call)| self.targets(site, call).iter().copied())
    }

    /// The functions that these can call, directly or through others.
    pub fn called_from(&self, entries: impl Iterator<Item = FunctionId>) -> BTreeSet<FunctionId> {
        let mut reached = BTreeSet::new();
        let mut pending = Vec::from_iter(BTreeSet::from_iter(entries));
        while let Some(function) = pending.pop() {
            pending.extend(self.callees(function).filter(|&callee| reached.insert(callee)));
        }
        reached
    }

    pub fn is_called(&self, function: FunctionId) -> bool {
        !self.callers[function.0 as usize].is_empty()
    }
}
