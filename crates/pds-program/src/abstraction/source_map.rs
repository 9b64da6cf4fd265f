//! The way back from the symbols of a translated program to its functions and lines.

use std::fmt;
use std::sync::Arc;

use pds_core::SymbolId;
use pds_core::internal::escape_controls;
use rustc_hash::{FxHashMap, FxHashSet};

use super::assumptions::Escapes;

/// A place in a function, as a debugger would show it: `walk (walk.c:7)`.
#[derive(Clone, Debug, PartialEq, Eq, serde::Serialize)]
pub struct Frame {
    pub(crate) function: String,
    pub(crate) file: Option<String>,
    pub(crate) line: Option<u32>,
}

impl Frame {
    /// The demangled name of the function.
    pub fn function(&self) -> &str {
        &self.function
    }

    /// The source file and the line, if the program was compiled with `-g`.
    pub fn location(&self) -> Option<(&str, u32)> {
        self.file.as_deref().zip(self.line)
    }
}

impl fmt::Display for Frame {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        // The templates of C++ and the paths of its headers would fill several lines. JSON has them whole.
        const HALF_OF_A_NAME: usize = 40;
        let name = escape_controls(&self.function);
        if name.len() > 2 * HALF_OF_A_NAME + 10 {
            let end = &name[name.ceil_char_boundary(name.len() - HALF_OF_A_NAME)..];
            write!(out, "{}…{end}", &name[..name.floor_char_boundary(HALF_OF_A_NAME)])?;
        } else {
            out.write_str(&name)?;
        }
        let Some((file, line)) = self.location() else { return Ok(()) };
        let file = if file.starts_with('/') { file.rsplit('/').next().unwrap_or(file) } else { file };
        write!(out, " ({}:{line})", escape_controls(file))
    }
}

/// A [`Frame`] whose texts are shared with all others.
#[derive(Clone, Debug)]
pub(crate) struct Site {
    pub function: Arc<str>,
    pub location: Option<(Arc<str>, u32)>,
}

impl Site {
    pub fn frame(&self) -> Frame {
        Frame {
            function: self.function.to_string(),
            file: self.location.as_ref().map(|(file, _)| file.to_string()),
            line: self.location.as_ref().map(|&(_, line)| line),
        }
    }
}

#[doc(hidden)]
#[derive(Debug, Default)]
pub struct SourceMap {
    /// For each symbol. One that only chooses the target of a pointer is in no function.
    pub(crate) sites: Vec<Option<Site>>,
    pub(crate) entry: String,
    pub(crate) followed: Vec<String>,
    pub(crate) has_exceptions: bool,
    pub(crate) depends_on_naming: bool,
    /// The text of the program and the number of its entry, if an older certificate may need the model with the linker's names.
    pub(crate) origin: Option<(String, usize)>,
    pub(crate) escapes: Escapes,
    pub(crate) assumptions: Vec<String>,
    /// The names of the functions that are only declared.
    pub(crate) declared: FxHashSet<String>,
    /// The name of each function whose symbol is mangled, by that symbol.
    pub(crate) demangled: FxHashMap<String, String>,
}

impl SourceMap {
    /// The map of a model of the same program that follows some data, and whose symbols stand for these sites.
    pub(crate) fn with_data(mut self, sites: Vec<Option<Site>>, followed: &[String]) -> Self {
        self.escapes.put_first(
            "Nothing changes the followed data unseen, such as another thread, and a pointer holds only the functions that are seen to flow into it.",
        );
        if self.has_exceptions {
            self.escapes
                .put_first("No exception and no panic leaves a function. With data, such a run ends there.");
        }
        Self { sites, followed: followed.to_vec(), assumptions: self.escapes.in_full(), ..self }
    }

    /// The patterns for the data that the model follows.
    pub fn followed(&self) -> &[String] {
        &self.followed
    }

    pub fn frame(&self, symbol: SymbolId) -> Option<Frame> {
        Some(self.sites.get(symbol.index())?.as_ref()?.frame())
    }

    /// The ways in which the program may do more than its model does.
    pub fn assumptions(&self) -> &[String] {
        &self.assumptions
    }

    /// Those of the assumptions that can matter if only these functions are visible, with a few names each.
    pub fn assumptions_on(&self, is_visible: impl Fn(&str) -> bool) -> Vec<String> {
        self.escapes.bearing_on(is_visible)
    }

    /// The function in which its runs start.
    pub fn entry(&self) -> &str {
        &self.entry
    }

    pub fn is_declared(&self, name: &str) -> bool {
        self.declared.contains(name)
    }

    /// The readable name of a function with this mangled name. Any other name is returned as it is.
    pub fn demangled<'a>(&'a self, name: &'a str) -> &'a str {
        self.demangled.get(name).map_or(name, String::as_str)
    }
}
