//! The ways in which a program can do something that its model cannot. An answer holds only apart from these.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::SymbolId;
use pds_core::internal::Rows;

use super::source_map::SourceMap;
use crate::llvm::module::{Callee, GlobalId, Module};
use crate::llvm::names::{listing, listing_of, source_name};

/// Libraries call these by their names, if a program defines them.
const HOOKS: [&str; 12] = [
    "yyerror",
    "yylex",
    "yywrap",
    "malloc",
    "calloc",
    "realloc",
    "free",
    "operator new",
    "operator delete",
    "__wrap_",
    "__cyg_profile_func",
    "matherr",
];
const RETURNING_TWICE: [&str; 3] = ["setjmp", "vfork", "getcontext"];

/// One way to leave the model, as a sentence in which `{}` stands for a list of functions.
#[derive(Clone, Debug)]
struct Escape {
    sentence: String,
    /// The functions that may run unseen. With none, it bears on every answer.
    functions: Vec<GlobalId>,
}

/// All the ways in which one program can leave its model, the likeliest first.
#[derive(Debug, Default)]
pub(crate) struct Escapes {
    all: Vec<Escape>,
    /// For each global its name in the source, and the functions that call it or hold its address.
    names: Vec<String>,
    users: Rows<u32>,
    inlined: Vec<String>,
}

impl Escapes {
    fn sentence(
        &self,
        escape: &Escape,
        functions: &[GlobalId],
        list: impl Fn(Vec<&str>) -> String,
    ) -> String {
        match functions {
            [] => escape.sentence.clone(),
            _ => escape.sentence.replacen(
                "{}",
                &list(functions.iter().map(|&id| self.names[id].as_str()).collect()),
                1,
            ),
        }
    }

    /// Adds a sentence that bears on every answer.
    pub fn put_first(&mut self, sentence: &str) {
        self.all.insert(0, Escape { sentence: sentence.to_owned(), functions: Vec::new() });
    }

    fn inlining(names: String) -> String {
        format!("Some calls of {names} have been inlined, and those are left out.")
    }

    /// Every sentence, with every name.
    pub fn in_full(&self) -> Vec<String> {
        let list = |names: Vec<&str>| listing_of(names.into_iter(), usize::MAX);
        let inlined = (!self.inlined.is_empty())
            .then(|| Self::inlining(list(self.inlined.iter().map(String::as_str).collect())));
        self.all.iter().map(|escape| self.sentence(escape, &escape.functions, list)).chain(inlined).collect()
    }

    /// Only what is about functions that can reach a visible call.
    pub fn bearing_on(&self, is_visible: impl Fn(&str) -> bool) -> Vec<String> {
        let mut bears = vec![false; self.users.len()];
        let mut pending = Vec::from_iter((0..self.names.len()).filter(|&id| is_visible(&self.names[id])));
        while let Some(id) = pending.pop() {
            if !std::mem::replace(&mut bears[id], true) {
                pending.extend(self.users[id].iter().map(|&user| user as usize));
            }
        }
        let mut inlined = self.inlined.iter().map(String::as_str).filter(|name| is_visible(name)).peekable();
        let inlined = inlined.peek().is_some().then(|| Self::inlining(listing(inlined)));
        let own = self.all.iter().filter_map(|escape| {
            let functions = Vec::from_iter(escape.functions.iter().copied().filter(|&id| bears[id]));
            let list = |names: Vec<&str>| listing(names.into_iter());
            (functions.is_empty() == escape.functions.is_empty())
                .then(|| self.sentence(escape, &functions, list))
        });
        inlined.into_iter().chain(own).collect()
    }
}

/// What the translation notices on its way.
#[derive(Default)]
pub(crate) struct Assumptions<'a> {
    /// Each function that is an argument of a declared one, with the first such call.
    callbacks: BTreeMap<GlobalId, String>,
    /// Each declared function that is called, with the first such call.
    outside: BTreeMap<GlobalId, SymbolId>,
    first_without_target: Option<String>,
    without_target: usize,
    /// The types of the arguments of each call through a pointer.
    pub pointer_calls: BTreeSet<&'a [u32]>,
}

fn place(map: &SourceMap, symbol: SymbolId) -> String {
    map.frame(symbol).map_or_else(|| "through a pointer".to_owned(), |frame| format!("in {frame}"))
}

impl Assumptions<'_> {
    pub fn note_outside_call(
        &mut self,
        module: &Module<'_>,
        callee: GlobalId,
        handed: &[GlobalId],
        map: &SourceMap,
        here: SymbolId,
    ) {
        self.outside.entry(callee).or_insert(here);
        let name = &module.globals[callee].name;
        for id in handed.iter().map(|&id| module.resolved(id)).filter(|&id| module.function(id).is_some()) {
            self.callbacks.entry(id).or_insert_with(|| format!("`{name}` {}", place(map, here)));
        }
    }

    pub fn note_call_without_target(&mut self, map: &SourceMap, here: SymbolId) {
        self.without_target += 1;
        self.first_without_target.get_or_insert_with(|| place(map, here));
    }

    /// `reached` are the functions that the entry can call.
    pub fn finish(
        self,
        module: &Module<'_>,
        map: &SourceMap,
        entry: GlobalId,
        mut reached: Vec<GlobalId>,
    ) -> Escapes {
        reached.sort_unstable();
        let globals = &module.globals;
        let names = Vec::from_iter(globals.iter().map(|global| source_name(global.symbol, &global.name)));
        let users = users(module);
        let mut all = Vec::new();
        let mut about = |sentence: &str, functions: Vec<GlobalId>| {
            all.extend((!functions.is_empty()).then(|| Escape { sentence: sentence.to_owned(), functions }));
        };

        for (&id, call) in &self.callbacks {
            about(&format!("{{}} is handed to {call}, and calls of it from outside are left out."), vec![id]);
        }
        let stored = Vec::from_iter(stored_functions(module, reached.clone()));
        if !self.outside.is_empty() || self.without_target > 0 {
            let is_new = |id: &GlobalId| module.is_defined(*id) && !self.callbacks.contains_key(id);
            about(
                "No code outside the file calls {} through a pointer.",
                stored.iter().copied().filter(is_new).collect(),
            );
            // In a whole program, a function that nothing uses is there for some library to call.
            let is_whole =
                globals.iter().any(|global| global.symbol == "main") && names[entry].ends_with("main");
            let is_hook = |&id: &GlobalId| {
                let is_known = HOOKS.iter().any(|hook| {
                    names[id] == *hook || (hook.contains([' ', '_']) && names[id].starts_with(hook))
                });
                !globals[id].traits.is_private
                    && names[id] != "main"
                    && id != entry
                    && (is_known || (is_whole && users[id].is_empty()))
            };
            about(
                "No code outside the file calls {} by name.",
                (0..globals.len()).filter(is_new).filter(is_hook).collect(),
            );
        }
        let has_other_types = |&id: &GlobalId| {
            let fits = |arguments: &&[u32]| {
                module.function(id).is_some_and(|function| function.parameters == *arguments)
            };
            !self.pointer_calls.is_empty() && !self.pointer_calls.iter().any(fits)
        };
        about(
            "No pointer to {} is cast to another type and then called.",
            stored.iter().copied().filter(has_other_types).collect(),
        );
        let listed = |symbol: &str, is_list: fn(&crate::llvm::module::Traits) -> bool| {
            let lists = globals.iter().filter(|global| global.symbol == symbol || is_list(&global.traits));
            lists
                .flat_map(|list| &list.mentions)
                .copied()
                .filter(|&id| module.function(id).is_some())
                .collect()
        };
        about(
            "What runs before `main` is left out: {}.",
            listed("llvm.global_ctors", |traits| traits.runs_before_main),
        );
        about(
            "What runs after `main` is left out: {}.",
            listed("llvm.global_dtors", |traits| traits.runs_after_main),
        );

        let always = self.certain(module, map, &names, entry, &reached);
        all.extend(always.into_iter().map(|sentence| Escape { sentence, functions: Vec::new() }));
        let inlined = module.debug.inlined_functions().into_iter().map(str::to_owned).collect();
        Escapes { all, names, users, inlined }
    }

    /// The sentences that bear on every answer.
    fn certain(
        &self,
        module: &Module<'_>,
        map: &SourceMap,
        names: &[String],
        entry: GlobalId,
        reached: &[GlobalId],
    ) -> Vec<String> {
        let mut sentences = Vec::new();
        for (&id, &call) in &self.outside {
            let name = &names[id];
            let what = match () {
                () if name.contains("longjmp") || matches!(name.as_str(), "setcontext" | "swapcontext") => {
                    "its jump is left out"
                }
                () if RETURNING_TWICE.iter().any(|known| name.ends_with(known)) => {
                    "its second return is left out"
                }
                () if module.globals[id].traits.is_chosen_by_loader => {
                    "the code that the loader chooses for it is left out"
                }
                () => continue,
            };
            sentences.push(format!("`{name}` is called {}, and {what}.", place(map, call)));
        }
        if let Some(first) = &self.first_without_target {
            let others = match self.without_target - 1 {
                0 => String::new(),
                others => format!(", nor {others} more"),
            };
            sentences.push(format!(
                "No function fits a call through a pointer {first}{others}. Such a call counts as a silent step."
            ));
        }
        let mut weak = reached
            .iter()
            .filter(|&&id| module.globals[id].traits.is_weak)
            .map(|&id| names[id].as_str())
            .peekable();
        if weak.peek().is_some() {
            sentences.push(format!("No other file replaces the weak definition of {}.", listing(weak)));
        }
        let reports_result =
            |name: &String| name.contains("Result<") && name.ends_with("Termination>::report");
        if names[entry].ends_with("::main") && names.iter().any(reports_result) {
            sentences.push("What Rust does with the result of `main`, such as printing and dropping an error, is left out.".to_owned());
        }
        if module.is_optimised {
            sentences.push(
                "The optimiser has neither inlined nor replaced a call that matters, as it replaces `printf` by `puts`. Code from `-O0` is safe from that."
                    .to_owned(),
            );
        }
        sentences
    }
}

/// For each global, those that call it or hold its address. A function that calls through a pointer counts as a user of the
/// last entry, which in turn uses every function whose address is held.
fn users(module: &Module<'_>) -> Rows<u32> {
    let mut uses = Vec::new();
    let mut pointer_callers = Vec::new();
    for (user, global) in module.globals.iter().enumerate() {
        uses.extend(global.mentions.iter().map(|&id| (module.resolved(id), user as u32)));
        for call in module
            .function(user)
            .into_iter()
            .flat_map(|function| &function.blocks)
            .flat_map(|block| &block.calls)
        {
            match call.callee {
                Callee::Named(id) => uses.push((module.resolved(id), user as u32)),
                Callee::Pointer => pointer_callers.push(user as u32),
            }
        }
    }
    let any_pointer = module.globals.len();
    let held = module.globals.iter().flat_map(|global| &global.mentions).map(|&id| module.resolved(id));
    uses.extend(held.filter(|&id| module.function(id).is_some()).map(|id| (id, any_pointer as u32)));
    uses.extend(pointer_callers.into_iter().map(|caller| (any_pointer, caller)));
    Rows::grouped(any_pointer + 1, uses.iter().copied())
}

/// The functions whose addresses the reached ones can get hold of, directly or in variables.
fn stored_functions(module: &Module<'_>, mut pending: Vec<GlobalId>) -> BTreeSet<GlobalId> {
    let mut is_seen = vec![false; module.globals.len()];
    let mut stored = BTreeSet::new();
    while let Some(owner) = pending.pop() {
        for id in module.globals[owner].mentions.iter().map(|&id| module.resolved(id)) {
            if module.function(id).is_some() {
                stored.insert(id);
            } else if !std::mem::replace(&mut is_seen[id], true) {
                pending.push(id);
            }
        }
    }
    stored
}
