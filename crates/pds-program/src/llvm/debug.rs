//! Finds the file and the line of an instruction, in metadata such as this:
//!
//! ```text
//! !22 = !DILocation(line: 14, column: 18, scope: !19)
//! !19 = distinct !DISubprogram(name: "careful", file: !1, …)
//! !1 = !DIFile(filename: "throws.cpp", directory: "/src")
//! ```

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::lexer::unescaped;

/// Most metadata is never needed, so each node is kept as the text of its line.
#[derive(Default)]
pub(crate) struct DebugInfo<'a> {
    nodes: FxHashMap<u32, &'a str>,
}

impl<'a> DebugInfo<'a> {
    pub fn define(&mut self, name: &str, definition: &'a str) {
        self.nodes.extend(name.parse().ok().map(|number: u32| (number, definition)));
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes.contains_key(&node)
    }

    /// The number that follows `key` in a node.
    fn number(&self, node: u32, key: &str) -> Option<u32> {
        let (_, rest) = self.nodes.get(&node)?.split_once(key)?;
        rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    }

    fn file_of(&self, scope: u32) -> Option<Arc<str>> {
        let (_, rest) = self.nodes.get(&self.number(scope, " file: !")?)?.split_once("filename: \"")?;
        Some(unescaped(rest.split('"').next()?).into())
    }
}

/// Remembers the file of each scope.
pub(crate) struct Locator<'a> {
    info: &'a DebugInfo<'a>,
    files: FxHashMap<u32, Option<Arc<str>>>,
}

impl<'a> Locator<'a> {
    pub fn new(info: &'a DebugInfo<'a>) -> Self {
        Self { info, files: FxHashMap::default() }
    }

    /// Line 0 marks code that the compiler made up, and counts as no line. Code that was inlined gets the line of the call
    /// that it replaced, since only that lies in the function which reports name.
    pub fn locate(&mut self, location: Option<u32>) -> Option<(Arc<str>, u32)> {
        const DEEPEST_INLINING: usize = 1000;
        let callers = std::iter::successors(location, |&inner| self.info.number(inner, "inlinedAt: !"));
        let outermost = callers.take(DEEPEST_INLINING).last()?;
        let line = self.info.number(outermost, "line: ").filter(|&line| line > 0)?;
        let scope = self.info.number(outermost, "scope: !")?;
        Some((self.files.entry(scope).or_insert_with(|| self.info.file_of(scope)).clone()?, line))
    }
}
