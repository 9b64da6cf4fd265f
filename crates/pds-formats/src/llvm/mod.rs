//! Programs in LLVM's text, as `clang -S -emit-llvm` and `rustc --emit=llvm-ir` write it.
//!
//! Only functions, blocks, calls and terminators are read. All data is left out, so every branch can go either way.
//! [`reader`] makes a [`module::Module`], and [`translate`] turns the part that the entry can reach into rules.

mod assumptions;
mod body;
mod debug;
mod lexer;
mod module;
mod names;
mod reader;
mod source_map;
mod translate;

use pds_core::internal::lines;
use pds_core::{Automaton, Budget, Diagnostic, InputError, Problem};

pub use self::source_map::{Frame, SourceMap};

pub(crate) fn is_recognised(text: &str) -> bool {
    lines(text).any(|line| {
        line.starts_with("; ModuleID")
            || (line.starts_with("define ") && line.contains(" @") && line.trim_end().ends_with('{'))
    })
}

pub(crate) fn read(
    text: &str,
    entry: Option<&str>,
    budget: &Budget,
) -> Result<(Automaton, SourceMap), InputError> {
    let module = reader::read(text, budget).map_err(|mistake| match mistake.limit {
        Some(limit) => InputError::from(limit),
        None => mistake.shown_in(text).into(),
    })?;
    let entry = names::entry(&module, entry)?;
    Ok(translate::translate(&module, entry, budget)?)
}

/// Bitcode holds the same program, in a form that only LLVM reads. It may have a wrapper around it.
pub(crate) fn refuse_bitcode(start: &[u8]) -> Result<(), Diagnostic> {
    if start.starts_with(b"BC\xc0\xde") || start.starts_with(b"\xde\xc0\x17\x0b") {
        let error =
            Diagnostic::new(Problem::Unsupported, "this is LLVM's bitcode, and only its text can be read");
        return Err(error.with_help("`llvm-dis FILE.bc` turns it into FILE.ll"));
    }
    Ok(())
}

/// What to say of a source file with this extension.
pub(crate) fn advice_on_source(extension: &str) -> Option<Diagnostic> {
    let (language, command) = match extension {
        "c" | "h" => ("C", "clang -g -S -emit-llvm"),
        "cc" | "cpp" | "cxx" | "C" | "hpp" => ("C++", "clang++ -g -S -emit-llvm"),
        "rs" => ("Rust", "rustc -g --emit=llvm-ir"),
        _ => return None,
    };
    let error = Diagnostic::new(Problem::Unsupported, format!("{language} source must be compiled first"));
    Some(error.with_help(format!("`{command} FILE.{extension}` writes FILE.ll, which can be read")))
}
