//! Makes a grammar from rules that come in any order.

use rustc_hash::FxHashMap;

use super::{Alphabet, Grammar, Letters, Node, Source, key};
use crate::RuleId;
use crate::model::ids::NodeId;

#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct GrammarBuilder {
    grammar: Grammar,
    by_name: FxHashMap<String, RuleId>,
    /// The right sides of each rule so far.
    alternatives: Vec<Vec<NodeId>>,
}

impl GrammarBuilder {
    /// `ignores_case` is about the names of rules.
    pub fn new(ignores_case: bool) -> Self {
        let grammar = Grammar {
            alphabet: Alphabet::Characters,
            definitions: Vec::new(),
            nodes: Vec::new(),
            own: Vec::new(),
            lines: FxHashMap::default(),
            start: None,
            ignores_case,
            has_precedence: false,
            reading: None,
        };
        Self { grammar, by_name: FxHashMap::default(), alternatives: Vec::new() }
    }

    pub fn find(&self, name: &str) -> Option<RuleId> {
        self.by_name.get(&*key(name, self.grammar.ignores_case)).copied()
    }

    /// The rule of this name, added if it is new.
    pub fn rule(&mut self, name: &str) -> RuleId {
        self.find(name).unwrap_or_else(|| {
            let rule = self.grammar.add_rule(name);
            self.by_name.insert(key(name, self.grammar.ignores_case).into_owned(), rule);
            self.alternatives.push(Vec::new());
            rule
        })
    }

    /// A rule that the reader itself needs, such as a state of an automaton. No report shows it.
    pub fn nameless_rule(&mut self) -> RuleId {
        self.alternatives.push(Vec::new());
        self.grammar.add_rule("")
    }

    pub fn is_defined(&self, name: &str) -> bool {
        self.find(name).is_some_and(|rule| self.grammar.definitions[rule.index()].source != Source::Nowhere)
    }

    /// Notes that the file defines this name. The first definition gives the line and the spelling.
    pub fn define(&mut self, name: &str, line: usize) -> RuleId {
        let rule = self.rule(name);
        let definition = &mut self.grammar.definitions[rule.index()];
        if definition.source == Source::Nowhere {
            name.clone_into(&mut definition.name);
            definition.source = Source::Line(line);
            self.grammar.own.push(rule);
        }
        rule
    }

    /// The right sides of a rule. One that has none in the end is undefined.
    pub fn alternatives(&mut self, rule: RuleId) -> &mut Vec<NodeId> {
        &mut self.alternatives[rule.index()]
    }

    /// Notes that the file only adds to this rule. Gives a new rule of the same name, which stands for what it adds to.
    pub fn add_base(&mut self, rule: RuleId) -> RuleId {
        let name = self.grammar.name(rule).to_owned();
        let base = self.grammar.add_rule(&name);
        self.alternatives.push(Vec::new());
        self.grammar.definitions[rule.index()].base = Some(base);
        let used = self.add(Node::Rule(base));
        self.alternatives(rule).insert(0, used);
        base
    }

    /// A sequence or a choice of one is that one.
    pub fn add(&mut self, node: Node) -> NodeId {
        match &node {
            Node::Sequence(parts) | Node::Choice(parts) if parts.len() == 1 => parts[0],
            _ => self.grammar.add_node(node),
        }
    }

    pub fn letter(&mut self, letter: u32) -> NodeId {
        self.add(Node::Letters(Letters::one(letter)))
    }

    pub fn use_of(&mut self, name: &str) -> NodeId {
        let rule = self.rule(name);
        self.add(Node::Rule(rule))
    }

    pub fn note_line(&mut self, alternative: NodeId, line: usize) {
        self.grammar.lines.entry(alternative).or_insert(line);
    }

    pub fn note_reading(&mut self, sentence: String) {
        self.grammar.reading = Some(sentence);
    }

    pub fn note_other_name(&mut self, rule: RuleId, name: &str) {
        self.grammar.definitions[rule.index()].known_elsewhere_as = Some(name.to_owned());
    }

    pub fn note_precedence(&mut self) {
        self.grammar.has_precedence = true;
    }

    pub fn build(mut self, alphabet: Alphabet, start: Option<RuleId>) -> Grammar {
        for (index, alternatives) in std::mem::take(&mut self.alternatives).into_iter().enumerate() {
            if !alternatives.is_empty() {
                let body = self.add(Node::Choice(alternatives));
                self.grammar.set_body(RuleId::new(index), body);
            }
        }
        Grammar { alphabet, start, ..self.grammar }
    }
}
