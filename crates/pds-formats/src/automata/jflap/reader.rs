//! From JFLAP's XML to its machine.

use pds_core::internal::{Cursor, Diagnostics};
use pds_core::{Budget, Diagnostic, Excerpt, Exhausted, Grammar, InputError, Problem};
use roxmltree::Node;
use rustc_hash::{FxHashMap, FxHashSet};

use super::grammar::{self, Production};
use super::xml::{children, field};
use super::{Jflap, JflapFile, Kind, Move, State, expression, labels, slips, xml};

/// What a move takes, with its copy in the search for repeated ones.
const MOVE_BYTES: usize = 400;

pub(crate) fn read(
    text: &str,
    start_symbol: Option<char>,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<JflapFile, InputError> {
    budget.reserve(12 * text.len())?;
    let source = text.replace("\r\n", "\n").replace('\r', "\n");
    let mut reader = Reader {
        source: &source,
        skipped: source.len() - source.trim_start().len(),
        errors: Diagnostics::default(),
    };
    let document = xml::parse(&source, reader.skipped)?;
    let root = document.root_element();
    let Some(kind) = reader.kind(root)? else {
        return Ok(JflapFile::Expression(reader.expression(root, budget)?));
    };
    let mut jflap = Jflap {
        kind,
        states: Vec::new(),
        initial: 0,
        start_symbol: 'Z',
        moves: Vec::new(),
        source: String::new(),
        grammar: None,
    };
    match kind {
        Kind::Grammar => reader.grammar(root, &mut jflap),
        _ => reader.automaton(children(root, "automaton").next().unwrap_or(root), &mut jflap, budget)?,
    }
    reader.errors.into_result()?;
    jflap.start_symbol = start_symbol.filter(|_| kind == Kind::Pushdown).unwrap_or(jflap.start_symbol);
    let mut seen = FxHashSet::default();
    jflap.moves.retain(|m| seen.insert((m.from, m.to, m.read.clone(), m.pop.clone(), m.push.clone())));
    jflap.source.clone_from(&source);
    warnings.extend(slips::find(&jflap));
    Ok(JflapFile::Machine(jflap))
}

struct Reader<'a> {
    source: &'a str,
    /// White space before the XML declaration, which XML itself does not allow.
    skipped: usize,
    errors: Diagnostics,
}

impl<'a> Reader<'a> {
    fn span(&self, node: Node<'_, '_>) -> std::ops::Range<usize> {
        node.range().start + self.skipped..node.range().end + self.skipped
    }

    fn diagnostic(&self, problem: Problem, message: &str, node: Node<'_, '_>) -> Diagnostic {
        Diagnostic::new(problem, message).at(Excerpt::locate(self.source, self.span(node), ""))
    }

    fn error(&mut self, problem: Problem, message: &str, node: Node<'_, '_>) {
        let mut errors = std::mem::take(&mut self.errors);
        errors.add(|| self.diagnostic(problem, message, node));
        self.errors = errors;
    }

    /// `None` for a regular expression, which is no machine.
    fn kind(&self, root: Node<'_, '_>) -> Result<Option<Kind>, Diagnostic> {
        if root.has_attribute("type") {
            let error = self.diagnostic(
                Problem::Unsupported,
                "this is a JFLAP 8 file, which has another schema",
                root,
            );
            return Err(error.with_help("save it with JFLAP 7"));
        }
        let Some(node) = children(root, "type").next().filter(|_| root.has_tag_name("structure")) else {
            return Err(self.diagnostic(
                Problem::Syntax,
                "expected a JFLAP file: a <structure> with a <type>",
                root,
            ));
        };
        match field(root, "type").trim() {
            "pda" => Ok(Some(Kind::Pushdown)),
            "fa" => Ok(Some(Kind::Finite)),
            "grammar" => Ok(Some(Kind::Grammar)),
            "re" => Ok(None),
            other => {
                let message = format!(
                    "the JFLAP type `{other}` is not supported; expected `pda`, `fa`, `re` or `grammar`"
                );
                Err(self.diagnostic(Problem::Unsupported, &message, node))
            }
        }
    }

    fn expression(&self, root: Node<'_, '_>, budget: &Budget) -> Result<Grammar, InputError> {
        let text = field(root, "expression");
        let node = children(root, "expression").next().unwrap_or(root);
        budget.reserve(128 * text.len())?;
        let mut cursor = Cursor::new(self.source);
        cursor.at = self.span(node).start;
        expression::parse(&text, cursor.line())
            .map_err(|message| self.diagnostic(Problem::Syntax, &message, node).into())
    }

    fn automaton(
        &mut self,
        parent: Node<'_, '_>,
        jflap: &mut Jflap,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        let mut indices = FxHashMap::default();
        let mut initial = None;
        for node in children(parent, "state") {
            let id = node.attribute("id").unwrap_or("").trim();
            if id.is_empty() || indices.insert(id, jflap.states.len()).is_some() {
                self.error(Problem::Syntax, "each state needs an `id` of its own", node);
            }
            if children(node, "initial").next().is_some() && initial.replace(jflap.states.len()).is_some() {
                self.error(Problem::Initial, "a second initial state", node);
            }
            let name = node
                .attribute("name")
                .filter(|name| !name.is_empty())
                .map_or_else(|| format!("q{id}"), str::to_owned);
            jflap.states.push(State { name, is_final: children(node, "final").next().is_some() });
        }
        match initial {
            Some(initial) => jflap.initial = initial,
            None => self.error(
                Problem::Initial,
                "no state is marked initial; in JFLAP, right-click one and tick \"Initial\"",
                parent,
            ),
        }
        for node in children(parent, "transition") {
            let mut state = |tag: &str| {
                let id = field(node, tag);
                let found = indices.get(id.trim()).copied();
                if found.is_none() {
                    self.error(
                        Problem::Syntax,
                        &format!("expected the id of a state in <{tag}>, found `{}`", id.trim()),
                        node,
                    );
                }
                found
            };
            let (Some(from), Some(to)) = (state("from"), state("to")) else { continue };
            let stack = |tag: &str| {
                if jflap.kind == Kind::Finite {
                    vec![jflap.start_symbol]
                } else {
                    field(node, tag).chars().collect()
                }
            };
            let label = field(node, "read");
            let pop = stack("pop");
            let push = stack("push");
            let range = labels::range(&label).filter(|_| jflap.kind == Kind::Finite);
            let is_of_range = range.is_some();
            let words: Vec<Vec<char>> = match range {
                Some(range) => range.map(|letter| vec![letter]).collect(),
                None => vec![label.chars().collect()],
            };
            budget.reserve(MOVE_BYTES * words.len())?;
            let step = |read| Move {
                from,
                to,
                read,
                pop: pop.clone(),
                push: push.clone(),
                is_of_range,
                span: self.span(node),
            };
            jflap.moves.extend(words.into_iter().map(step));
        }
        Ok(())
    }

    /// A production reads its leading terminal as it expands. Other terminals are matched later.
    fn grammar(&mut self, root: Node<'_, '_>, jflap: &mut Jflap) {
        jflap.states.push(State { name: "q".into(), is_final: false });
        let mut productions = Vec::new();
        let mut cursor = Cursor::new(self.source);
        for node in children(root, "production") {
            let left = field(node, "left");
            let right = field(node, "right");
            let pop: Vec<char> = left.chars().collect();
            if left.is_empty() && right.is_empty() {
                continue;
            } else if !matches!(pop[..], [letter] if letter.is_uppercase()) {
                let message = format!(
                    "the production `{left} → {right}` is not context-free: its left side must be one capital letter"
                );
                self.error(Problem::Unsupported, &message, node);
            }
            let mut push: Vec<char> =
                if matches!(&*right, "λ" | "ε") { Vec::new() } else { right.chars().collect() };
            cursor.at = self.span(node).start;
            productions.push(Production {
                left: pop.first().copied().unwrap_or_default(),
                right: push.clone(),
                line: cursor.line(),
            });
            let read = if push.first().is_some_and(|letter| !letter.is_uppercase()) {
                vec![push.remove(0)]
            } else {
                Vec::new()
            };
            let step = |read, pop, push| Move {
                from: 0,
                to: 0,
                read,
                pop,
                push,
                is_of_range: false,
                span: self.span(node),
            };
            jflap.moves.push(step(read, pop, push.clone()));
            push.retain(|letter| !letter.is_uppercase());
            push.sort_unstable();
            push.dedup();
            jflap
                .moves
                .extend(push.into_iter().map(|terminal| step(vec![terminal], vec![terminal], Vec::new())));
        }
        jflap.grammar = Some(grammar::of_productions(&productions));
        match productions.first() {
            Some(first) => jflap.start_symbol = first.left,
            None => {
                self.error(Problem::Initial, "the grammar has no production, and so no initial symbol", root)
            }
        }
    }
}
