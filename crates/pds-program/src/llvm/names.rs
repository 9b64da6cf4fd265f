//! The names of functions as their authors know them, and the function in which a run starts.

use cpp_demangle::{DemangleOptions, Symbol};
use pds_core::internal::nearest;
use pds_core::{Diagnostic, Problem, Remedy};

use super::lexer::unescaped;
use super::module::{GlobalId, Module};

/// Substitutions can make a demangled name exponentially long. Past this many bytes the mangled one is kept.
const LONGEST_NAME: usize = 4096;
const MOST_LISTED: usize = 6;

/// `_ZN3app7carefulEv` is `app::careful`. Parameters and Rust's hash are left out.
pub(crate) fn demangled(symbol: &str) -> String {
    let symbol = unescaped(symbol);
    // A first byte of 1 only tells LLVM to add no prefix of its own.
    let symbol = symbol.trim_start_matches('\u{1}');
    let mut name = Bounded(String::new());
    let is_written = match rustc_demangle::try_demangle(symbol) {
        _ if !symbol.starts_with("_Z") && !symbol.starts_with("_R") => false,
        Ok(rust) => std::fmt::write(&mut name, format_args!("{rust:#}")).is_ok(),
        Err(_) => Symbol::new(symbol).is_ok_and(|cpp| {
            cpp.structured_demangle(&mut name, &DemangleOptions::new().no_params().no_return_type()).is_ok()
        }),
    };
    if is_written { name.0 } else { symbol.to_owned() }
}

/// The name by which the source calls a function, given its symbol and its demangled name.
///
/// Darwin links `fopen` as `_fopen$UNIX2003`. LLVM adds an ending such as `.12` or `.cold` to keep two `static` functions or
/// two clones apart. And C++ adds a tag such as `[abi:cxx11]` to a function that returns a `std::string`.
pub(crate) fn source_name(symbol: &str, name: &str) -> String {
    let name = name.strip_prefix('_').filter(|_| symbol.starts_with("\\01_")).unwrap_or(name);
    let is_plain = |start: &&str| {
        !start.is_empty() && start.bytes().all(|byte| byte == b'_' || byte.is_ascii_alphanumeric())
    };
    let name = name.split(['$', '.']).next().filter(is_plain).unwrap_or(name);
    let name = name.split(" [clone ").next().unwrap_or(name);
    let mut pieces = name.split("[abi:");
    let first = pieces.next().unwrap_or(name).to_owned();
    let name = pieces.fold(first, |name, piece| name + piece.split_once(']').map_or(piece, |(_, rest)| rest));
    leading_names(&name).unwrap_or(name)
}

/// Reads only the names at the start of a mangled one, as `app::lock` from `_ZN3app4lockITk…`. This is for the symbols that
/// the demangler does not know, such as those with the concepts and modules of C++20.
fn leading_names(symbol: &str) -> Option<String> {
    let mut rest = symbol.strip_prefix("_Z")?;
    let is_nested = rest.starts_with('N');
    rest = rest.trim_start_matches(['N', 'K', 'L']);
    let mut names = Vec::from_iter(
        rest.strip_prefix("St").map(|after| std::mem::replace(&mut rest, after)).map(|_| "std"),
    );
    loop {
        // `W` introduces the name of a module, and `B` a tag. Neither is part of the function's name.
        let after_marks = rest.trim_start_matches(['W', 'P', 'B']);
        let digits = after_marks.bytes().take_while(u8::is_ascii_digit).count();
        let Some((name, after)) = after_marks[..digits]
            .parse()
            .ok()
            .and_then(|length| after_marks[digits..].split_at_checked(length))
        else {
            break;
        };
        let is_name = after_marks.len() == rest.len();
        names.extend(is_name.then_some(name));
        rest = after;
        if is_name && !is_nested {
            break;
        }
    }
    (!names.is_empty()).then(|| names.join("::"))
}

struct Bounded(String);

impl std::fmt::Write for Bounded {
    fn write_str(&mut self, text: &str) -> std::fmt::Result {
        self.0.push_str(text);
        if self.0.len() > LONGEST_NAME { Err(std::fmt::Error) } else { Ok(()) }
    }
}

/// The first few of some names, each in backticks.
pub(crate) fn listing<'a>(names: impl Iterator<Item = &'a str>) -> String {
    listing_of(names, MOST_LISTED)
}

pub(crate) fn listing_of<'a>(names: impl Iterator<Item = &'a str>, most: usize) -> String {
    let mut shown: Vec<String> = names.map(|name| format!("`{name}`")).collect();
    let more = shown.len().saturating_sub(most);
    shown.truncate(most);
    shown.join(", ") + &if more > 0 { format!(" and {more} more") } else { String::new() }
}

pub(crate) fn entry(module: &Module<'_>, wanted: Option<&str>) -> Result<GlobalId, Diagnostic> {
    let name = wanted.unwrap_or("main");
    let globals = &module.globals;
    let defined = (0..globals.len()).filter(|&id| module.is_defined(module.resolved(id)));
    let exact = defined.clone().find(|&id| globals[id].symbol == name);
    let by_name = || {
        defined
            .clone()
            .filter(|&id| {
                globals[id].name == name || source_name(globals[id].symbol, &globals[id].name) == name
            })
            .map(|id| module.resolved(id))
    };
    let mut found: Vec<GlobalId> = exact.map_or_else(|| by_name().collect(), |id| vec![module.resolved(id)]);
    found.sort_unstable();
    found.dedup();
    let names = defined.clone().map(|id| globals[id].name.as_str());
    let error = |message: String| Diagnostic::new(Problem::Initial, message);
    Err(match found[..] {
        [only] => return Ok(main_of_rust(module, only).unwrap_or(only)),
        [_, _, ..] => error(format!("several functions are called `{name}`")).with_help(format!(
            "give one by its mangled name: {}",
            listing(found.iter().map(|&id| globals[id].symbol))
        )),
        [] if names.clone().next().is_none() => error("this file defines no function".to_owned()),
        [] if wanted.is_none() => error("this program has no `main`".to_owned())
            .with_help(format!("say with --entry where to start, such as {}", listing(uncalled(module))))
            .with_remedy(Remedy::ChooseEntry),
        [] => {
            let error = error(format!("this file defines no function `{name}`"));
            match nearest(name, names) {
                Some(nearest) => error.with_help(format!("did you mean `{nearest}`?")),
                None => error,
            }
        }
    })
}

/// The defined functions in alphabetical order, as [`entry`] takes them. Where several have one name, each is given by its
/// symbol.
pub(crate) fn entries(module: &Module<'_>) -> Vec<String> {
    let mut defined = Vec::from_iter(module.functions().map(|(id, _)| &module.globals[id]));
    defined.sort_by_key(|global| &global.name);
    let namesakes = defined.chunk_by(|one, other| one.name == other.name);
    let names =
        namesakes.flat_map(|all| all.iter().map(|one| if all.len() == 1 { &*one.name } else { one.symbol }));
    names.map(str::to_owned).collect()
}

/// All defined functions, and first the author's own that no other calls by name.
fn uncalled<'a>(module: &'a Module<'_>) -> impl Iterator<Item = &'a str> {
    let mut is_called = vec![false; module.globals.len()];
    for (caller, function) in module.functions() {
        for call in function.blocks.iter().flat_map(|block| &block.calls) {
            if let super::module::Callee::Named(callee) = call.callee {
                is_called[callee] |= callee != caller;
            }
        }
    }
    let mut defined: Vec<GlobalId> = (0..is_called.len()).filter(|&id| module.is_defined(id)).collect();
    let is_of_library = |id: GlobalId| {
        ["core::", "std::", "alloc::", "<"].iter().any(|start| module.globals[id].name.starts_with(start))
    };
    defined.sort_by_key(|&id| (is_of_library(id), is_called[id]));
    defined.into_iter().map(|id| module.globals[id].name.as_str())
}

/// The `main` that rustc writes only hands the program's own `main` to the runtime, which is outside the file.
fn main_of_rust(module: &Module<'_>, entry: GlobalId) -> Option<GlobalId> {
    let globals = &module.globals;
    let is_shim = globals[entry].symbol == "main"
        && globals.iter().any(|one| one.name.starts_with("std::rt::lang_start"));
    let mut mentioned = globals[entry].mentions.iter().copied().filter(|_| is_shim);
    mentioned.find(|&id| module.is_defined(id) && globals[id].name.ends_with("::main"))
}

/// What only serves to hand Rust's `main` to the runtime: rustc's own `main`, `lang_start` and their table of methods. The
/// addresses in these never come back to the program. If they counted, any call through a pointer could start it anew.
pub(crate) fn startup_of_rust(module: &Module<'_>) -> Vec<GlobalId> {
    let globals = &module.globals;
    let Some(shim) = (0..globals.len()).find(|&id| main_of_rust(module, id).is_some()) else {
        return Vec::new();
    };
    let mut startup: Vec<GlobalId> =
        (0..globals.len()).filter(|&id| globals[id].name == "std::rt::lang_start").chain([shim]).collect();
    let mentioned = startup.iter().flat_map(|&id| &globals[id].mentions).copied();
    startup.extend(mentioned.filter(|&id| module.function(id).is_none()).collect::<Vec<_>>());
    startup
}
