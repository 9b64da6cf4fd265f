//! The ways in which a program can do something that its model cannot. An answer holds only apart from these.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::SymbolId;

use super::source_map::SourceMap;
use crate::llvm::module::{GlobalId, Module};
use crate::llvm::names::listing;

#[derive(Default)]
pub(crate) struct Assumptions {
    calls_outside: bool,
    /// Each defined function that is an argument of a declared one, with the first such call.
    callbacks: BTreeMap<GlobalId, String>,
    jumps: BTreeMap<GlobalId, String>,
    first_without_target: Option<String>,
    without_target: usize,
}

fn place(map: &SourceMap, symbol: SymbolId) -> String {
    map.frame(symbol).map_or_else(|| "through a pointer".to_owned(), |frame| format!("in {frame}"))
}

impl Assumptions {
    pub fn note_outside_call(
        &mut self,
        module: &Module<'_>,
        callee: GlobalId,
        handed: &[GlobalId],
        map: &SourceMap,
        here: SymbolId,
    ) {
        self.calls_outside = true;
        let name = &module.globals[callee].name;
        for id in handed.iter().map(|&id| module.resolved(id)).filter(|&id| module.is_defined(id)) {
            self.callbacks.entry(id).or_insert_with(|| format!("`{name}` {}", place(map, here)));
        }
        if name.contains("longjmp") || matches!(name.as_str(), "setcontext" | "swapcontext") {
            self.jumps.entry(callee).or_insert_with(|| place(map, here));
        }
    }

    pub fn note_call_without_target(&mut self, map: &SourceMap, here: SymbolId) {
        self.calls_outside = true;
        self.without_target += 1;
        self.first_without_target.get_or_insert_with(|| place(map, here));
    }

    /// `reached` are the functions that the entry can call.
    pub fn into_sentences(self, module: &Module<'_>, reached: Vec<GlobalId>) -> Vec<String> {
        let name = |id: &GlobalId| module.globals[*id].name.as_str();
        let mut sentences = Vec::new();
        for (id, call) in &self.callbacks {
            sentences.push(format!(
                "`{}` is handed to {call}, and calls of it from outside are left out.",
                name(id)
            ));
        }
        let stored = stored_functions(module, reached);
        let mut stored = stored.iter().filter(|id| !self.callbacks.contains_key(id)).map(name).peekable();
        if self.calls_outside && stored.peek().is_some() {
            sentences.push(format!("No code outside the file calls {} through a pointer.", listing(stored)));
        }
        for (id, place) in &self.jumps {
            sentences.push(format!("`{}` is called {place}, and its jump is left out.", name(id)));
        }
        if let Some(first) = self.first_without_target {
            let others = match self.without_target - 1 {
                0 => String::new(),
                others => format!(", nor {others} more"),
            };
            sentences.push(format!(
                "No function fits a call through a pointer {first}{others}. Such a call counts as a silent step."
            ));
        }
        for (list, when) in [("llvm.global_ctors", "before"), ("llvm.global_dtors", "after")] {
            let lists = module.globals.iter().filter(|global| global.symbol == list);
            let mut run =
                lists.flat_map(|list| &list.mentions).filter(|&&id| module.is_defined(id)).peekable();
            if run.peek().is_some() {
                sentences.push(format!("What runs {when} `main` is left out: {}.", listing(run.map(name))));
            }
        }
        sentences
    }
}

/// The defined functions whose addresses the reached ones can get hold of, directly or in variables.
fn stored_functions(module: &Module<'_>, mut pending: Vec<GlobalId>) -> BTreeSet<GlobalId> {
    let mut is_seen = vec![false; module.globals.len()];
    let mut stored = BTreeSet::new();
    while let Some(owner) = pending.pop() {
        for id in module.globals[owner].mentions.iter().map(|&id| module.resolved(id)) {
            if module.is_defined(id) {
                stored.insert(id);
            } else if !std::mem::replace(&mut is_seen[id], true) {
                pending.push(id);
            }
        }
    }
    stored
}
