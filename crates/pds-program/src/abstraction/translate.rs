//! Turns a program into a pushdown automaton. A stack symbol is a place in a function.
//!
//! For `void f(void) { lock(); g(); }`, in which `lock` is only declared, the rules are:
//!
//! ```text
//! at f1 -lock-> at f2        a declared function is one step
//! at f2 -g-> at g1 f3        a defined one is pushed on the place to which it returns
//! at f3 -> at f4
//! at f4 -> at                `ret` pops
//! unwinding f3 -> unwinding  an exception pops the frame, unless the call was an `invoke`
//! ```
//!
//! Every call has an action here. Those of defined functions are hidden later, unless the user asks to see them.
//! Certificates name these symbols and rules, so they must stay as they are.

use std::sync::Arc;

use pds_core::{ActionId, Automaton, AutomatonBuilder, Budget, Configuration, Exhausted, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::assumptions::Assumptions;
use super::source_map::{Site, SourceMap};
use crate::llvm::debug::Locator;
use crate::llvm::module::{Block, Call, Callee, Ending, Function, GlobalId, GlobalKind, Module};
use crate::llvm::names::{source_name, startup_of_rust};

/// How many bytes of a function's name go into the names of its symbols.
const LONGEST_PREFIX: usize = 60;

/// How calls get their actions.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Naming {
    /// As in the source.
    Source,
    /// As in the release 064da9d, whose certificates must stay valid: a name keeps its suffix and its ABI tag, and each form
    /// of a constructor counts.
    Linker,
}

pub(crate) fn translate(
    module: &Module<'_>,
    entry: GlobalId,
    naming: Naming,
    budget: &Budget,
) -> Result<(Automaton, SourceMap), Exhausted> {
    let mut builder = AutomatonBuilder::default();
    let mut map = SourceMap::default();
    let mut actions = vec![None; module.globals.len()];
    for (id, function) in module.functions() {
        let global = &module.globals[id];
        let name = match naming {
            Naming::Source => source_name(global.symbol, &global.name),
            Naming::Linker => global.name.clone(),
        };
        map.depends_on_naming |= name != global.name;
        actions[id] = Some(builder.action(&name));
        map.declared.extend(function.blocks.is_empty().then(|| name.clone()));
        for other in [global.symbol, &global.name].into_iter().filter(|&other| other != name) {
            map.demangled.insert(other.to_owned(), name.clone());
        }
    }
    let mut translation = Translation {
        running: builder.state("at"),
        unwinding: builder.state("unwinding"),
        module,
        naming,
        builder,
        map,
        actions,
        locator: Locator::new(&module.debug),
        entries: FxHashMap::default(),
        pending: Vec::new(),
        targets: targets_of_pointers(module),
        choosers: FxHashMap::default(),
        passed_by_exceptions: Vec::new(),
        has_exceptions: false,
        assumptions: Assumptions::default(),
        budget,
    };
    let start = translation.entry_of(entry);
    while let Some(function) = translation.pending.pop() {
        translation.add_function(function)?;
    }
    let Translation { mut builder, mut map, running, unwinding, entries, assumptions, .. } = translation;
    for symbol in translation.passed_by_exceptions.into_iter().filter(|_| translation.has_exceptions) {
        builder.rule((unwinding, symbol), None, unwinding, &[]);
    }
    map.escapes = assumptions.finish(module, &map, entry, entries.into_keys().collect());
    map.assumptions = map.escapes.in_full();
    map.has_exceptions = translation.has_exceptions;
    map.entry = module.globals[entry].name.clone();
    Ok((builder.build(Configuration::new(running, [start])), map))
}

/// The functions whose address is taken, by their fixed parameters and by whether they take more.
fn targets_of_pointers<'a>(module: &'a Module<'_>) -> FxHashMap<(&'a [u32], bool), Vec<GlobalId>> {
    let mut is_taken = vec![false; module.globals.len()];
    let startup = startup_of_rust(module);
    for (owner, global) in module.globals.iter().enumerate() {
        if !matches!(global.kind, GlobalKind::Alias) && !startup.contains(&owner) {
            global.mentions.iter().for_each(|&id| is_taken[module.resolved(id)] = true);
        }
    }
    let mut targets: FxHashMap<_, Vec<_>> = FxHashMap::default();
    for (id, function) in module.functions().filter(|&(id, _)| is_taken[id]) {
        targets.entry((&function.parameters[..], function.is_variadic)).or_default().push(id);
    }
    targets
}

struct Translation<'a> {
    module: &'a Module<'a>,
    naming: Naming,
    builder: AutomatonBuilder,
    map: SourceMap,
    running: StateId,
    unwinding: StateId,
    actions: Vec<Option<ActionId>>,
    locator: Locator<'a>,
    /// The first place of each function that has been reached.
    entries: FxHashMap<GlobalId, SymbolId>,
    pending: Vec<GlobalId>,
    targets: FxHashMap<(&'a [u32], bool), Vec<GlobalId>>,
    /// A symbol that goes on as any function that fits these arguments, if there is one. The flag says whether a
    /// declared function may throw. Sharing it gives n + m rules for n calls and m targets, and not n times m.
    choosers: FxHashMap<(&'a [u32], bool), Option<SymbolId>>,
    passed_by_exceptions: Vec<SymbolId>,
    has_exceptions: bool,
    assumptions: Assumptions<'a>,
    budget: &'a Budget,
}

/// Where a call goes on.
#[derive(Clone, Copy)]
struct Onward {
    normal: SymbolId,
    /// Only an `invoke` has a place for exceptions.
    handler: Option<SymbolId>,
}

fn first_location(block: &Block<'_>) -> Option<u32> {
    block.calls.first().map_or(block.location, |call| call.location)
}

impl<'a> Translation<'a> {
    /// A new symbol with a name such as `walk@walk.c:7`. A name that is taken gets a number.
    fn place(&mut self, function: &Arc<str>, location: Option<u32>) -> SymbolId {
        let location = self.locator.locate(location);
        let mut name = function[..function.floor_char_boundary(LONGEST_PREFIX)].to_owned();
        if let Some((file, line)) = &location {
            let file = file.rsplit(['/', '\\']).next().unwrap_or(file);
            name.extend(["@", file, ":", itoa::Buffer::new().format(*line)]);
        }
        self.new_symbol(name, Some(Site { function: function.clone(), location }))
    }

    fn new_symbol(&mut self, mut name: String, site: Option<Site>) -> SymbolId {
        let fresh = SymbolId::new(self.map.sites.len());
        while self.builder.symbol(&name) != fresh {
            name.extend(["/", itoa::Buffer::new().format(fresh.index())]);
        }
        self.map.sites.push(site);
        fresh
    }

    fn defined(&self, id: GlobalId) -> &'a Function<'a> {
        self.module.function(id).expect("only defined functions get an entry")
    }

    fn entry_of(&mut self, id: GlobalId) -> SymbolId {
        if let Some(&known) = self.entries.get(&id) {
            return known;
        }
        let name = self.module.globals[id].name.as_str().into();
        let entry = self.place(&name, first_location(&self.defined(id).blocks[0]));
        self.entries.insert(id, entry);
        self.pending.push(id);
        entry
    }

    fn step(&mut self, from: SymbolId, action: Option<ActionId>, push: &[SymbolId]) {
        self.builder.rule((self.running, from), action, self.running, push);
    }

    fn throw(&mut self, from: SymbolId, action: Option<ActionId>) {
        self.has_exceptions = true;
        self.builder.rule((self.running, from), action, self.unwinding, &[]);
    }

    fn add_function(&mut self, id: GlobalId) -> Result<(), Exhausted> {
        let function = self.defined(id);
        let name: Arc<str> = self.module.globals[id].name.as_str().into();
        let mut starts = vec![self.entries[&id]];
        starts.extend(function.blocks[1..].iter().map(|block| self.place(&name, first_location(block))));
        for (block, &start) in function.blocks.iter().zip(&starts) {
            self.budget.spend(64 * (1 + block.calls.len() + block.successors.len()))?;
            let mut here = start;
            for (index, call) in block.calls.iter().enumerate() {
                let following = block.calls.get(index + 1);
                let onward = if following.is_none() && block.ending == Ending::Invoke {
                    Onward { normal: starts[block.successors[0]], handler: Some(starts[block.successors[1]]) }
                } else {
                    let location = following.map_or(block.location, |next| next.location);
                    Onward { normal: self.place(&name, location), handler: None }
                };
                // An `invoke` says itself that it may unwind, also in a function that lets no exception out.
                let may_throw = self.module.may_unwind(call.attributes)
                    && (onward.handler.is_some() || self.module.may_unwind(function.attributes));
                self.add_call((id, &name), here, call, may_throw, onward)?;
                here = onward.normal;
            }
            match block.ending {
                Ending::Invoke => continue,
                Ending::Return => self.step(here, None, &[]),
                Ending::Resume => self.throw(here, None),
                Ending::Jump => {}
            }
            block.successors.iter().for_each(|&next| self.step(here, None, &[starts[next]]));
        }
        Ok(())
    }

    fn add_call(
        &mut self,
        (caller_id, caller): (GlobalId, &Arc<str>),
        here: SymbolId,
        call: &'a Call<'a>,
        may_throw: bool,
        onward: Onward,
    ) -> Result<(), Exhausted> {
        let named = match call.callee {
            Callee::Named(id) => Some(self.module.resolved(id)).filter(|&id| self.actions[id].is_some()),
            Callee::Pointer => None,
        };
        let (action, callee) = match named {
            Some(id) if self.module.is_defined(id) => {
                let is_same_call = self.naming == Naming::Source && self.are_forms_of_one(caller_id, id);
                self.map.depends_on_naming |= is_same_call;
                (self.actions[id].filter(|_| !is_same_call), self.entry_of(id))
            }
            Some(id) => {
                self.assumptions.note_outside_call(self.module, id, &call.handed, &self.map, here);
                self.call_outside(here, self.actions[id], may_throw && self.may_throw(id), onward);
                return Ok(());
            }
            None => match self.chooser(&call.arguments, may_throw)? {
                Some(chooser) => (None, chooser),
                None => {
                    self.assumptions.note_call_without_target(&self.map, here);
                    self.call_outside(here, None, may_throw, onward);
                    return Ok(());
                }
            },
        };
        // The return has a place of its own, so that a stack shows the line of each call and not the line after it.
        let back = self.place(caller, call.location);
        self.step(here, action, &[callee, back]);
        self.step(back, None, &[onward.normal]);
        match onward.handler {
            Some(handler) => self.builder.rule((self.unwinding, back), None, self.running, &[handler]),
            None => self.passed_by_exceptions.push(back),
        }
        Ok(())
    }

    /// C++ compiles a constructor or a destructor in up to three forms, whose symbols differ in one digit. Where one form calls
    /// another, the source has only one call.
    fn are_forms_of_one(&self, caller: GlobalId, callee: GlobalId) -> bool {
        let [ours, theirs] = [caller, callee].map(|id| self.module.globals[id].symbol.as_bytes());
        let mut differences = (1..ours.len().min(theirs.len())).filter(|&at| ours[at] != theirs[at]);
        let is_form = |at: usize| matches!(ours[at - 1], b'C' | b'D') && ours[at].is_ascii_digit();
        let has_same_name = self.actions[caller] == self.actions[callee] && ours.len() == theirs.len();
        has_same_name
            && ours.starts_with(b"_Z")
            && differences.next().is_some_and(is_form)
            && differences.next().is_none()
    }

    fn may_throw(&self, id: GlobalId) -> bool {
        self.module.function(id).is_some_and(|function| self.module.may_unwind(function.attributes))
    }

    fn call_outside(&mut self, here: SymbolId, action: Option<ActionId>, may_throw: bool, onward: Onward) {
        self.step(here, action, &[onward.normal]);
        match onward.handler {
            Some(handler) if may_throw => self.step(here, action, &[handler]),
            None if may_throw => self.throw(here, action),
            _ => {}
        }
    }

    fn chooser(&mut self, arguments: &'a [u32], may_throw: bool) -> Result<Option<SymbolId>, Exhausted> {
        if let Some(&known) = self.choosers.get(&(arguments, may_throw)) {
            return Ok(known);
        }
        self.assumptions.pointer_calls.insert(arguments);
        let variadic = (0..=arguments.len()).map(|fixed| (&arguments[..fixed], true));
        let keys = variadic.chain([(arguments, false)]);
        let fitting: Vec<GlobalId> =
            keys.filter_map(|key| self.targets.get(&key)).flatten().copied().collect();
        self.budget.spend(64 * fitting.len() + arguments.len().pow(2))?;
        let chooser = (!fitting.is_empty()).then(|| self.new_symbol("pointer".to_owned(), None));
        self.choosers.insert((arguments, may_throw), chooser);
        let Some(chooser) = chooser else { return Ok(None) };
        for id in fitting {
            if self.module.is_defined(id) {
                let entry = self.entry_of(id);
                self.step(chooser, self.actions[id], &[entry]);
            } else {
                self.assumptions.note_outside_call(self.module, id, &[], &self.map, chooser);
                self.step(chooser, self.actions[id], &[]);
                if may_throw && self.may_throw(id) {
                    self.throw(chooser, self.actions[id]);
                }
            }
        }
        Ok(Some(chooser))
    }
}
