//! Programs in LLVM's text, as `clang -S -emit-llvm` and `rustc --emit=llvm-ir` write it.
//!
//! [`reader`] makes a [`module::Module`], which has the functions with their blocks, calls and terminators. That is all
//! that the model without data needs. For a question about data, [`link`] goes through each body again with [`lower`].

mod body;
pub(crate) mod debug;
pub(crate) mod lexer;
pub(crate) mod link;
mod lower;
pub(crate) mod module;
pub(crate) mod names;
mod operands;
pub(crate) mod reader;
mod statement;
mod types;

use pds_core::internal::lines;
use pds_core::{Diagnostic, Problem};

/// Whether a text looks like LLVM's.
pub fn is_recognised(text: &str) -> bool {
    lines(text).any(|line| {
        line.starts_with("; ModuleID")
            || (line.starts_with("define ") && line.contains(" @") && line.trim_end().ends_with('{'))
    })
}

/// Bitcode holds the same program, in a form that only LLVM reads. It may have a wrapper around it.
pub fn refuse_bitcode(start: &[u8]) -> Result<(), Diagnostic> {
    if start.starts_with(b"BC\xc0\xde") || start.starts_with(b"\xde\xc0\x17\x0b") {
        let error =
            Diagnostic::new(Problem::Unsupported, "this is LLVM's bitcode, and only its text can be read");
        return Err(error.with_help("`llvm-dis FILE.bc` turns it into FILE.ll"));
    }
    Ok(())
}

/// What to say of a source file with this extension.
pub fn advice_on_source(extension: &str) -> Option<Diagnostic> {
    let (language, command) = match extension {
        "c" | "h" => ("C", "clang -g -S -emit-llvm"),
        "cc" | "cpp" | "cxx" | "C" | "hpp" => ("C++", "clang++ -g -S -emit-llvm"),
        "rs" => ("Rust", "rustc -g --emit=llvm-ir"),
        _ => return None,
    };
    let error = Diagnostic::new(Problem::Unsupported, format!("{language} source must be compiled first"));
    Some(error.with_help(format!("`{command} FILE.{extension}` writes FILE.ll, which can be read")))
}
