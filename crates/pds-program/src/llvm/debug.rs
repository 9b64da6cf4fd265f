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

    /// The functions whose code has been put in the place of some call of them.
    pub fn inlined_functions(&self) -> std::collections::BTreeSet<&'a str> {
        let inlined = self.nodes.iter().filter(|(_, text)| text.contains("inlinedAt: "));
        inlined.filter_map(|(&node, _)| self.name(self.number(node, "scope: !")?)).collect()
    }

    pub fn has(&self, node: u32) -> bool {
        self.nodes.contains_key(&node)
    }

    /// The number that follows `key` in a node.
    fn number(&self, node: u32, key: &str) -> Option<u32> {
        let (_, rest) = self.nodes.get(&node)?.split_once(key)?;
        rest.split(|letter: char| !letter.is_ascii_digit()).next()?.parse().ok()
    }

    /// The quoted text that follows `key` in a node.
    fn text(&self, node: u32, key: &str) -> Option<&'a str> {
        self.nodes.get(&node)?.split_once(key)?.1.split('"').next()
    }

    /// What the source calls a variable, a type or a member.
    pub fn name(&self, node: u32) -> Option<&'a str> {
        self.text(node, "name: \"")
    }

    fn file_of(&self, scope: u32) -> Option<Arc<str>> {
        Some(unescaped(self.text(self.number(scope, " file: !")?, "filename: \"")?).into())
    }

    /// Each source file, and the folder in which the compiler ran.
    pub fn folders(&self) -> impl Iterator<Item = (String, String)> {
        let files = self.nodes.iter().filter(|(_, text)| text.starts_with(" = !DIFile("));
        let text = |node: u32, key: &str| Some(unescaped(self.text(node, key)?).into_owned());
        files.filter_map(move |(&node, _)| text(node, "filename: \"").zip(text(node, "directory: \"")))
    }
}

/// Finds what the source calls a field.
pub(crate) struct Members<'a> {
    info: &'a DebugInfo<'a>,
    /// The node of each structure, by its own name or by that of a `typedef`.
    structures: FxHashMap<&'a str, u32>,
}

impl<'a> Members<'a> {
    pub fn new(info: &'a DebugInfo<'a>) -> Self {
        let has_members = |node: &u32| info.nodes.get(node).is_some_and(|text| text.contains(" elements: !"));
        let mut named: Vec<(bool, u32, &str, u32)> = Vec::new();
        for (&node, text) in &info.nodes {
            let start = text.trim_start_matches([' ', '=']).trim_start_matches("distinct ");
            let is_typedef = start.starts_with("!DIDerivedType(tag: DW_TAG_typedef");
            let structure = match is_typedef {
                true => info.number(node, "baseType: !"),
                false => start.starts_with("!DICompositeType").then_some(node),
            };
            let found =
                structure.filter(has_members).and_then(|structure| Some((info.name(node)?, structure)));
            named.extend(found.map(|(name, structure)| (!is_typedef, node, name, structure)));
        }
        // A later entry replaces an earlier one, so the own name of a structure wins.
        named.sort_unstable();
        Self {
            info,
            structures: named.into_iter().map(|(_, _, name, structure)| (name, structure)).collect(),
        }
    }

    pub fn name(&self, structure: &str, offset: u64) -> Option<&'a str> {
        let node = *self.structures.get(structure.rsplit("::").next()?)?;
        let list = self.info.nodes.get(&self.info.number(node, " elements: !")?)?;
        let members =
            list.split(|letter: char| !letter.is_ascii_digit()).filter_map(|number| number.parse().ok());
        let is_there = |&member: &u32| {
            self.info.nodes.get(&member).is_some_and(|text| text.contains("DW_TAG_member"))
                && u64::from(self.info.number(member, " offset: ").unwrap_or(0)) / 8 == offset
        };
        members.filter(is_there).find_map(|member| self.info.name(member))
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
