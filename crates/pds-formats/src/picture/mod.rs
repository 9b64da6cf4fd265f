//! Labelled graphs for people to look at, as DOT or SVG.

mod dot;
mod layout;
mod svg;

use std::collections::BTreeMap;
use std::io::Write;

use pds_core::internal::escape_controls;
use pds_core::{Lts, StateId};

use crate::WriteError;

pub(crate) const MOST_NODES: usize = 60;
pub(crate) const MOST_EDGES: usize = 150;

#[derive(Clone, Debug)]
struct Node {
    lines: Vec<String>,
    is_final: bool,
}

#[derive(Clone, Debug)]
struct Edge {
    from: usize,
    to: usize,
    lines: Vec<String>,
}

impl Node {
    fn of(lts: &Lts, state: StateId, label: Vec<String>) -> Self {
        Self { lines: printable(label), is_final: lts.is_final(state) }
    }
}

impl Edge {
    fn all_from(lts: &Lts, state: StateId) -> impl Iterator<Item = Self> {
        let mut actions: BTreeMap<usize, Vec<&str>> = BTreeMap::new();
        for step in lts.transitions(state) {
            actions.entry(step.target().index()).or_default().push(lts.action_name(step.action()));
        }
        actions.into_iter().map(move |(to, names)| {
            let lines = merged(names);
            Self { from: state.index(), to, lines }
        })
    }
}

/// The lines of text for an arrow with all these actions. Three or more characters in a row become a range, so ten
/// arrows for the digits are `[0-9]`.
fn merged(names: Vec<&str>) -> Vec<String> {
    let only = |name: &str| name.chars().next().filter(|letter| letter.len_utf8() == name.len());
    let mut letters: Vec<char> = names.iter().filter_map(|name| only(name)).collect();
    letters.sort_unstable();
    let runs = letters.chunk_by(|&one, &next| {
        one.is_alphanumeric() && next.is_alphanumeric() && one as u32 + 1 == next as u32
    });
    let ranges: Vec<&[char]> = runs.filter(|run| run.len() >= 3).collect();
    let spelt: String = ranges.iter().map(|run| format!("{}-{}", run[0], run[run.len() - 1])).collect();
    let mut others = names;
    others.retain(|name| {
        only(name).is_none_or(|letter| !ranges.iter().any(|run| run.binary_search(&letter).is_ok()))
    });
    let mut lines = Vec::from_iter((!ranges.is_empty()).then(|| format!("[{spelt}]")));
    if others.iter().all(|name| name.len() == 1 && name.chars().all(char::is_alphanumeric)) {
        lines.extend(others.chunks(8).map(|row| row.join(", ")));
    } else {
        lines.extend(printable(others));
    }
    lines
}

/// A graph with text on its nodes and arrows. Names stay text, whatever they hold.
///
/// ```
/// let mut picture = pds_formats::Picture::default();
/// let (idle, busy) = (picture.node(["idle"]), picture.node(["busy"]));
/// picture.edge(idle, busy, ["<start>"]);
/// let mut svg = Vec::new();
/// picture.write_svg(&mut svg)?;
/// assert!(String::from_utf8(svg)?.contains("&lt;start&gt;"));
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Clone, Debug, Default)]
pub struct Picture {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
    initial: usize,
    caption: Vec<String>,
}

impl Picture {
    /// A finite system, with the lines that `label` gives for each state in turn. Transitions between
    /// the same two states share an arrow.
    pub fn of(lts: &Lts, mut label: impl FnMut(StateId) -> Vec<String>) -> Self {
        let mut picture = Self { initial: lts.initial().index(), ..Self::default() };
        for state in lts.states() {
            picture.nodes.push(Node::of(lts, state, label(state)));
            picture.edges.extend(Edge::all_from(lts, state));
        }
        picture
    }

    /// Writes [`Self::of`] in Graphviz's language, state by state, and never holds the whole.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn stream_dot(
        lts: &Lts,
        mut label: impl FnMut(StateId) -> Vec<String>,
        out: impl Write,
    ) -> Result<(), WriteError> {
        let nodes = lts.states().map(|state| Node::of(lts, state, label(state)));
        let edges = lts.states().flat_map(|state| Edge::all_from(lts, state));
        Ok(dot::write(&[], lts.initial().index(), nodes, edges, out)?)
    }

    /// Fails at once for a system with too many states for SVG, before any label is made.
    ///
    /// # Errors
    /// If its picture would be too large to read.
    pub fn check_size(lts: &Lts) -> Result<(), WriteError> {
        let too_large = WriteError::TooLarge { nodes: lts.state_count(), edges: lts.transition_count() };
        if lts.state_count() > MOST_NODES { Err(too_large) } else { Ok(()) }
    }

    /// Adds a node with these lines of text, and gives its number. Node 0 is marked as the initial one.
    pub fn node(&mut self, lines: impl IntoIterator<Item: AsRef<str>>) -> usize {
        self.nodes.push(Node { lines: printable(lines), is_final: false });
        self.nodes.len() - 1
    }

    /// Adds an arrow with these lines of text.
    ///
    /// # Panics
    /// If there is no such node.
    pub fn edge(&mut self, from: usize, to: usize, lines: impl IntoIterator<Item: AsRef<str>>) {
        assert!(from.max(to) < self.nodes.len(), "there is no such node");
        self.edges.push(Edge { from, to, lines: printable(lines) });
    }

    /// Puts these lines under the picture.
    pub fn caption(&mut self, lines: impl IntoIterator<Item: AsRef<str>>) {
        self.caption = printable(lines);
    }

    /// Writes it in Graphviz's language, at any size.
    ///
    /// # Errors
    /// If the writer fails.
    pub fn write_dot(&self, out: impl Write) -> Result<(), WriteError> {
        Ok(dot::write(
            &self.caption,
            self.initial,
            self.nodes.iter().cloned(),
            self.edges.iter().cloned(),
            out,
        )?)
    }

    /// Lays it out and writes it as SVG, unless it is too large to read.
    ///
    /// # Errors
    /// If the writer fails, or the picture is too large to read.
    pub fn write_svg(&self, mut out: impl Write) -> Result<(), WriteError> {
        if self.nodes.len() > MOST_NODES || self.edges.len() > MOST_EDGES {
            return Err(WriteError::TooLarge { nodes: self.nodes.len(), edges: self.edges.len() });
        }
        Ok(out.write_all(svg::draw(self).as_bytes())?)
    }
}

fn printable(lines: impl IntoIterator<Item: AsRef<str>>) -> Vec<String> {
    lines.into_iter().map(|line| escape_controls(line.as_ref()).into_owned()).collect()
}

pub(crate) fn xml_text(text: &str) -> String {
    let escape = |letter: char| match letter {
        '&' => "&amp;".to_owned(),
        '<' => "&lt;".to_owned(),
        '>' => "&gt;".to_owned(),
        _ if letter.is_control() => format!("&#{};", u32::from(letter)),
        _ => letter.to_string(),
    };
    text.chars().map(escape).collect()
}

#[cfg(test)]
mod tests {
    use super::merged;

    #[test]
    fn runs_of_characters_become_ranges() {
        assert_eq!(merged(vec!["2", "0", "x", "1", "a", "b", "c"]), ["[0-2a-c]", "x"]);
        assert_eq!(merged(vec!["a", "b"]), ["a, b"]);
        assert_eq!(merged(vec!["lock", "*", "+", ","]), ["lock", "*", "+", ","]);
    }
}
