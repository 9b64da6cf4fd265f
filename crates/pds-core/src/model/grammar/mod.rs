//! Context-free grammars with named rules, ranges of letters and counted repeats.

mod builder;
mod letters;

use std::borrow::Cow;

use rustc_hash::{FxHashMap, FxHashSet};

pub use self::builder::GrammarBuilder;
pub use self::letters::{LAST_CHARACTER, Letters};
use crate::RuleId;
use crate::model::ids::NodeId;

/// What the numbers in a set of [`Letters`] stand for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Alphabet {
    /// Code points.
    Characters,
    /// Indices of these names, each of which is one character.
    Listed(Vec<String>),
    /// Indices of these names, which are not text.
    Tokens(Vec<String>),
}

impl Alphabet {
    /// None for code points.
    pub fn names(&self) -> Option<&[String]> {
        if let Self::Listed(names) | Self::Tokens(names) = self { Some(names) } else { None }
    }
}

/// A part of a right side. Its children have lower ids, and belong to the same rule.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Node {
    Letters(Letters),
    Rule(RuleId),
    Sequence(Vec<NodeId>),
    Choice(Vec<NodeId>),
    /// With no `most`, any number of times. `least` is at most `most`.
    Repeat {
        body: NodeId,
        least: u64,
        most: Option<u64>,
    },
}

impl Node {
    pub const EMPTY_WORD: Self = Self::Sequence(Vec::new());
    pub const NOTHING: Self = Self::Choice(Vec::new());

    pub fn children(&self) -> &[NodeId] {
        match self {
            Self::Letters(_) | Self::Rule(_) => &[],
            Self::Sequence(children) | Self::Choice(children) => children,
            Self::Repeat { body, .. } => std::slice::from_ref(body),
        }
    }

    /// The same with other children and rules.
    #[must_use]
    pub fn mapped(&self, child: impl Fn(NodeId) -> NodeId, rule: impl FnOnce(RuleId) -> RuleId) -> Self {
        match self {
            Self::Letters(_) => self.clone(),
            Self::Rule(used) => Self::Rule(rule(*used)),
            Self::Sequence(children) => Self::Sequence(children.iter().copied().map(child).collect()),
            Self::Choice(children) => Self::Choice(children.iter().copied().map(child).collect()),
            &Self::Repeat { body, least, most } => Self::Repeat { body: child(body), least, most },
        }
    }
}

/// Where a rule comes from.
#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Source {
    /// No file defines it. It is built in, a helper, or only used.
    Nowhere,
    Line(usize),
    OtherFile {
        name: String,
        line: usize,
    },
}

#[doc(hidden)]
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    /// None if it is undefined, or only described in prose. It then counts as a letter of its own.
    pub body: Option<NodeId>,
    pub source: Source,
    /// Set if the file only adds alternatives to this rule, as with ABNF's `=/`. One alternative of its body is then
    /// this other rule, which stands for the definition that another file may give.
    pub base: Option<RuleId>,
    /// For prose such as `<host, see [URI]>`, the name under which another file may define it.
    pub known_elsewhere_as: Option<String>,
}

/// A context-free grammar as ABNF, GBNF, yacc or JFLAP write it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Grammar {
    alphabet: Alphabet,
    definitions: Vec<Definition>,
    nodes: Vec<Node>,
    /// The rules that the file defines, in its order.
    own: Vec<RuleId>,
    /// The line on which each alternative starts.
    lines: FxHashMap<NodeId, usize>,
    start: Option<RuleId>,
    ignores_case: bool,
    has_precedence: bool,
    /// How its file was read, where there is more than one way.
    reading: Option<String>,
}

impl Grammar {
    /// The rules that its file defines, in the order of the file.
    pub fn rules(&self) -> &[RuleId] {
        &self.own
    }

    /// The rule that its format starts from. ABNF has none.
    pub fn start(&self) -> Option<RuleId> {
        self.start
    }

    /// The rule that its file, or one that it takes rules from, defines under this name.
    pub fn find(&self, name: &str) -> Option<RuleId> {
        let wanted = key(name, self.ignores_case);
        let fits = |rule: &Definition| {
            rule.source != Source::Nowhere && key(&rule.name, self.ignores_case) == wanted
        };
        self.definitions.iter().position(fits).map(RuleId::new)
    }

    /// The name of a rule, as its definition spells it.
    pub fn name(&self, rule: RuleId) -> &str {
        &self.definitions[rule.index()].name
    }

    /// Whether its file declares precedence, which the language here ignores.
    pub fn has_precedence(&self) -> bool {
        self.has_precedence
    }

    /// Takes the rules that it lacks from `other`, and lends `other` those that it lacks in turn. Each keeps
    /// its own meaning of a name that both define. `None` unless both are over characters.
    pub fn with_rules_of(mut self, other: &Self, other_name: &str) -> Option<Self> {
        if [&self.alphabet, &other.alphabet] != [&Alphabet::Characters; 2] {
            return None;
        }
        let nodes = self.nodes.len();
        let rules = self.definitions.len();
        let shifted = |node: NodeId| NodeId::new(nodes + node.index());
        self.nodes.extend(
            other.nodes.iter().map(|node| node.mapped(shifted, |rule| RuleId::new(rules + rule.index()))),
        );
        self.definitions.extend(other.definitions.iter().map(|rule| Definition {
            name: rule.name.clone(),
            body: rule.body.map(shifted),
            known_elsewhere_as: rule.known_elsewhere_as.clone(),
            base: rule.base.map(|base| RuleId::new(rules + base.index())),
            source: match rule.source {
                Source::Line(line) => Source::OtherFile { name: other_name.to_owned(), line },
                ref source => source.clone(),
            },
        }));
        self.merge_extensions();
        self.follow_references(0..rules, rules..self.definitions.len());
        self.follow_references(rules..self.definitions.len(), 0..rules);
        self.link();
        Some(self)
    }

    /// Points the prose of one file to the rules that it names in another. Its own file is no place to look: HTTP has both
    /// `uri-host = <host, see [URI]>` and a rule `Host`.
    fn follow_references(&mut self, from: std::ops::Range<usize>, to: std::ops::Range<usize>) {
        let is_written = |&index: &usize| {
            self.definitions[index].body.is_some() && self.definitions[index].source != Source::Nowhere
        };
        let written: FxHashMap<String, usize> = to
            .rev()
            .filter(is_written)
            .map(|index| (self.key(&self.definitions[index].name).into_owned(), index))
            .collect();
        for index in from {
            if let Definition { body: None, known_elsewhere_as: Some(name), .. } = &self.definitions[index]
                && let Some(&target) = written.get(&*self.key(name))
            {
                self.definitions[index].body = Some(self.add_node(Node::Rule(RuleId::new(target))));
            }
        }
    }

    /// Moves the alternatives that a file adds to a rule into the first real definition of that rule, or else into the
    /// first such addition. All uses of the name then see all alternatives.
    fn merge_extensions(&mut self) {
        // An addition that was moved earlier only points to its target, and is no definition any more.
        let is_written = |&index: &usize| {
            let Definition { name, body: Some(body), source, .. } = &self.definitions[index] else {
                return false;
            };
            let is_namesake = |rule| key(self.name(rule), self.ignores_case) == key(name, self.ignores_case);
            *source != Source::Nowhere && !matches!(*self.node(*body), Node::Rule(rule) if is_namesake(rule))
        };
        let (extensions, real): (Vec<usize>, Vec<usize>) = (0..self.definitions.len())
            .filter(is_written)
            .partition(|&index| self.definitions[index].base.is_some());
        let mut targets: FxHashMap<String, usize> = FxHashMap::default();
        for &index in real.iter().chain(&extensions) {
            targets
                .entry(key(&self.definitions[index].name, self.ignores_case).into_owned())
                .or_insert(index);
        }
        for extension in extensions {
            let target = targets[&*key(&self.definitions[extension].name, self.ignores_case)];
            let Some(base) = self.definitions[extension].base.take_if(|_| target != extension) else {
                continue;
            };
            let bodies =
                [target, extension].iter().filter_map(|&index| self.definitions[index].body).collect();
            let new_bodies = [
                (base.index(), Node::NOTHING),
                (target, Node::Choice(bodies)),
                (extension, Node::Rule(RuleId::new(target))),
            ];
            for (index, body) in new_bodies {
                self.definitions[index].body = Some(self.add_node(body));
            }
        }
    }

    /// Points each rule with no body to the first of its name that has one, or else to the first of its name.
    fn link(&mut self) {
        let mut firsts: FxHashMap<String, usize> = FxHashMap::default();
        let defined = self
            .definitions
            .iter()
            .enumerate()
            .filter(|(_, rule)| rule.body.is_some() && rule.source != Source::Nowhere);
        for (index, rule) in
            defined.chain(self.definitions.iter().enumerate().filter(|(_, rule)| rule.body.is_none()))
        {
            firsts.entry(key(&rule.name, self.ignores_case).into_owned()).or_insert(index);
        }
        // The base of an extension must stay undefined. It would otherwise stand for the extension itself.
        let bases: FxHashSet<usize> =
            self.definitions.iter().filter_map(|rule| Some(rule.base?.index())).collect();
        for (index, rule) in self
            .definitions
            .iter_mut()
            .enumerate()
            .filter(|(index, rule)| rule.body.is_none() && !bases.contains(index))
        {
            let first = firsts[&*key(&rule.name, self.ignores_case)];
            if first != index {
                rule.body = Some(NodeId::new(self.nodes.len()));
                self.nodes.push(Node::Rule(RuleId::new(first)));
            }
        }
    }
}

/// For the other crates of the workspace.
#[doc(hidden)]
impl Grammar {
    pub fn alphabet(&self) -> &Alphabet {
        &self.alphabet
    }

    pub fn definitions(&self) -> &[Definition] {
        &self.definitions
    }

    pub fn body(&self, rule: RuleId) -> Option<NodeId> {
        self.definitions[rule.index()].body
    }

    pub fn nodes(&self) -> &[Node] {
        &self.nodes
    }

    pub fn node(&self, node: NodeId) -> &Node {
        &self.nodes[node.index()]
    }

    /// A text that is the same for two names exactly if they mean the same rule.
    pub fn key<'a>(&self, name: &'a str) -> Cow<'a, str> {
        key(name, self.ignores_case)
    }

    pub fn reading(&self) -> Option<&str> {
        self.reading.as_deref()
    }

    /// The line on which an alternative stands. It is not known for one that comes from another file.
    pub fn line_of(&self, alternative: NodeId) -> Option<usize> {
        self.lines.get(&alternative).copied()
    }

    pub fn add_node(&mut self, node: Node) -> NodeId {
        debug_assert!(node.children().iter().all(|child| child.index() < self.nodes.len()));
        self.nodes.push(node);
        NodeId::new(self.nodes.len() - 1)
    }

    /// A rule that no file defines. It has no body yet.
    pub fn add_rule(&mut self, name: &str) -> RuleId {
        self.definitions.push(Definition {
            name: name.to_owned(),
            body: None,
            source: Source::Nowhere,
            base: None,
            known_elsewhere_as: None,
        });
        RuleId::new(self.definitions.len() - 1)
    }

    pub fn set_body(&mut self, rule: RuleId, body: NodeId) {
        self.definitions[rule.index()].body = Some(body);
    }

    /// Makes the named letters that are `hidden` the empty word. Those always stand alone in their sets.
    pub fn hide(&mut self, hidden: impl Fn(&str) -> bool) {
        let Some(names) = self.alphabet.names() else { return };
        for node in &mut self.nodes {
            if matches!(node, Node::Letters(set) if set.only().is_some_and(|letter| hidden(&names[letter as usize])))
            {
                *node = Node::EMPTY_WORD;
            }
        }
    }
}

fn key(name: &str, ignores_case: bool) -> Cow<'_, str> {
    // Prose in `<…>` is no name, and two texts that differ in case may well mean two things.
    if ignores_case && !name.starts_with('<') { name.to_ascii_lowercase().into() } else { name.into() }
}
