//! What is kept of a file of LLVM's text.

use std::ops::Range;

use rustc_hash::FxHashMap;

use super::debug::DebugInfo;

/// The index of a function, a variable or an alias in [`Module::globals`].
pub(crate) type GlobalId = usize;

/// The types of the parameters or of the arguments, as numbers. All pointers are one type.
pub(crate) type Types = Vec<u32>;

#[derive(Default)]
pub(crate) struct Module<'a> {
    pub globals: Vec<Global<'a>>,
    /// For each group of attributes such as `#3`, whether it has `nounwind`.
    pub groups: FxHashMap<&'a str, bool>,
    /// The byte at which the definition of each named type starts.
    pub types: FxHashMap<&'a str, usize>,
    pub debug: DebugInfo<'a>,
    /// Only an optimiser marks a function as `local_unnamed_addr`.
    pub is_optimised: bool,
}

pub(crate) struct Global<'a> {
    /// As the file spells it, without `@` and quotes.
    pub symbol: &'a str,
    /// Demangled.
    pub name: String,
    pub kind: GlobalKind<'a>,
    /// The globals whose addresses stand in its body or its initial value. A callee is not among them.
    pub mentions: Vec<GlobalId>,
    pub first_use: Range<usize>,
    /// The byte at which its definition or declaration starts.
    pub definition: usize,
    pub traits: Traits,
}

/// What a definition says about who else may call it or replace it.
#[derive(Clone, Copy, Default)]
pub(crate) struct Traits {
    pub is_private: bool,
    /// The linker may take another file's definition, which need not be the same.
    pub is_weak: bool,
    /// The loader chooses its code, as for an `ifunc` or for the clones of a function for each processor.
    pub is_chosen_by_loader: bool,
    /// It lists functions that run before `main`, or after it.
    pub runs_before_main: bool,
    pub runs_after_main: bool,
}

impl Traits {
    /// Takes note of a keyword, or of the name of a section, in the definition.
    pub fn note(&mut self, text: &str) {
        let is_among = |sections: &[&str]| {
            text.starts_with('"') && sections.iter().any(|section| text.contains(section))
        };
        self.is_private |= matches!(text, "internal" | "private");
        self.is_weak |= matches!(text, "weak" | "linkonce");
        self.is_chosen_by_loader |= text == "ifunc";
        self.runs_before_main |=
            is_among(&["\".init_array", "\".preinit_array", "\".ctors", "__mod_init_func", "\".CRT$XC"]);
        self.runs_after_main |= is_among(&["\".fini_array", "\".dtors", "__mod_term_func"]);
    }
}

pub(crate) enum GlobalKind<'a> {
    /// It has been used, but neither defined nor declared so far.
    Missing,
    Variable,
    /// Another name for the last global that it mentions.
    Alias,
    Function(Function<'a>),
}

#[derive(Default)]
pub(crate) struct Function<'a> {
    pub parameters: Types,
    pub is_variadic: bool,
    pub attributes: Attributes<'a>,
    /// Empty if it is only declared. The first is the entry.
    pub blocks: Vec<Block<'a>>,
}

/// The attributes that decide whether a call can throw an exception.
#[derive(Clone, Copy, Default)]
pub(crate) struct Attributes<'a> {
    pub has_nounwind: bool,
    pub group: Option<&'a str>,
}

#[derive(Default)]
pub(crate) struct Block<'a> {
    pub calls: Vec<Call<'a>>,
    /// Indices of blocks. For an `invoke` they are the normal one and the one to which it unwinds.
    pub successors: Vec<usize>,
    pub ending: Ending,
    /// The number of the terminator's debug location.
    pub location: Option<u32>,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub(crate) enum Ending {
    /// To any successor. `unreachable` has none.
    #[default]
    Jump,
    Return,
    /// To a successor, or on to the caller with the exception.
    Resume,
    /// The last call of the block is its terminator.
    Invoke,
}

pub(crate) struct Call<'a> {
    pub callee: Callee,
    pub arguments: Types,
    /// The globals whose addresses are among the arguments.
    pub handed: Vec<GlobalId>,
    pub attributes: Attributes<'a>,
    pub location: Option<u32>,
}

#[derive(Clone, Copy)]
pub(crate) enum Callee {
    Named(GlobalId),
    Pointer,
}

impl<'a> Module<'a> {
    /// What an alias stands for, or else the global itself. The reader has made each alias one step long.
    pub fn resolved(&self, id: GlobalId) -> GlobalId {
        let global = &self.globals[id];
        if matches!(global.kind, GlobalKind::Alias) {
            global.mentions.last().copied().unwrap_or(id)
        } else {
            id
        }
    }

    pub fn function(&self, id: GlobalId) -> Option<&Function<'a>> {
        if let GlobalKind::Function(function) = &self.globals[id].kind { Some(function) } else { None }
    }

    /// Without the intrinsics, which are instructions in all but form.
    pub fn functions(&self) -> impl Iterator<Item = (GlobalId, &Function<'a>)> + Clone {
        let ids = (0..self.globals.len()).filter(|&id| !is_intrinsic(self.globals[id].symbol));
        ids.filter_map(|id| Some((id, self.function(id)?)))
    }

    pub fn is_defined(&self, id: GlobalId) -> bool {
        self.function(id).is_some_and(|function| !function.blocks.is_empty())
    }

    pub fn may_unwind(&self, attributes: Attributes<'_>) -> bool {
        !attributes.has_nounwind && attributes.group.is_none_or(|group| self.groups.get(group) != Some(&true))
    }
}

pub(crate) fn is_intrinsic(symbol: &str) -> bool {
    symbol.starts_with("llvm.")
}
