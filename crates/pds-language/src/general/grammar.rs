//! Context-free grammars with at most two symbols in a production, and the cycles in them.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Symbol {
    Letter(usize),
    Variable(usize),
}

/// Every variable that has a production can be reached from the start and derives a word, and every
/// variable in a production derives a word that is not empty.
pub(super) struct Grammar {
    productions: Vec<Vec<Vec<Symbol>>>,
}

/// A variable in a production of `from`, with the symbol beside it, if there is one.
#[derive(Clone, Copy)]
pub(super) struct Edge {
    pub from: usize,
    pub to: usize,
    pub left: Option<Symbol>,
    pub right: Option<Symbol>,
}

impl Edge {
    pub fn sibling(self) -> Option<Symbol> {
        self.left.or(self.right)
    }
}

impl Grammar {
    pub const START: usize = 0;

    /// Every variable but the start must derive a word.
    pub fn trimmed(productions: Vec<Vec<Vec<Symbol>>>) -> Self {
        let mut grammar = Self { productions };
        let solid = grammar.deriving(|_| true, |_| true);
        for body in grammar.productions.iter_mut().flatten() {
            body.retain(|symbol| !matches!(symbol, Symbol::Variable(variable) if !solid[*variable]));
        }
        let (mut reached, mut pending) = (FixedBitSet::with_capacity(grammar.variables()), vec![Self::START]);
        while let Some(variable) = pending.pop() {
            if !reached.put(variable) {
                pending.extend(grammar.edges_from(variable).map(|edge| edge.to));
            }
        }
        reached.zeroes().for_each(|variable| grammar.productions[variable].clear());
        grammar
    }

    pub fn variables(&self) -> usize {
        self.productions.len()
    }

    pub fn productions(&self, variable: usize) -> &[Vec<Symbol>] {
        &self.productions[variable]
    }

    pub fn bodies(&self) -> impl Iterator<Item = (usize, &[Symbol])> + Clone {
        self.productions
            .iter()
            .enumerate()
            .flat_map(|(variable, own)| own.iter().map(move |body| (variable, &body[..])))
    }

    pub fn edges_from(&self, from: usize) -> impl Iterator<Item = Edge> + Clone {
        self.productions[from].iter().flat_map(move |body| {
            body.iter().enumerate().filter_map(move |(position, &symbol)| {
                let Symbol::Variable(to) = symbol else { return None };
                Some(Edge {
                    from,
                    to,
                    left: body[..position].first().copied(),
                    right: body.get(position + 1).copied(),
                })
            })
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        (0..self.variables()).flat_map(|from| self.edges_from(from))
    }

    /// The variables from which one of `targets` can be reached, along the edges that are `usable`.
    pub fn reaching(
        &self,
        targets: impl Iterator<Item = usize>,
        usable: impl Fn(Edge) -> bool + Copy,
    ) -> FixedBitSet {
        let parents = Rows::grouped(
            self.variables(),
            self.edges().filter(move |&edge| usable(edge)).map(|edge| (edge.to, edge.from)),
        );
        let (mut found, mut pending) =
            (FixedBitSet::with_capacity(self.variables()), targets.collect::<Vec<_>>());
        while let Some(variable) = pending.pop() {
            if !found.put(variable) {
                pending.extend(&parents[variable]);
            }
        }
        found
    }

    /// The variables that derive a word with a `wanted` letter, beside only symbols that are `allowed`.
    pub fn deriving(
        &self,
        wanted: impl Fn(usize) -> bool,
        allowed: impl Fn(Symbol) -> bool + Copy,
    ) -> FixedBitSet {
        let has_letter = |body: &[Symbol]| {
            body.iter().any(|&symbol| matches!(symbol, Symbol::Letter(letter) if wanted(letter)))
        };
        let direct =
            self.bodies().filter(|(_, body)| has_letter(body) && body.iter().all(|&symbol| allowed(symbol)));
        self.reaching(direct.map(|(variable, _)| variable), move |edge| edge.sibling().is_none_or(allowed))
    }

    /// For each variable that derives a word of `allowed` letters, the length of the shortest and the
    /// body that starts its derivation. Following those bodies always ends.
    pub fn shortest(&self, allowed: impl Fn(usize) -> bool) -> Vec<Option<(u64, &[Symbol])>> {
        let bodies: Vec<_> = self.bodies().collect();
        let uses = bodies.iter().enumerate().flat_map(|(index, (_, body))| {
            body.iter().filter_map(move |symbol| {
                if let Symbol::Variable(used) = symbol { Some((*used, index)) } else { None }
            })
        });
        let users = Rows::grouped(self.variables(), uses);
        let mut best: Vec<Option<(u64, &[Symbol])>> = vec![None; self.variables()];
        let offer = |best: &[Option<(u64, &[Symbol])>], index: usize| {
            let length = bodies[index].1.iter().try_fold(0u64, |sum, &symbol| match symbol {
                Symbol::Letter(letter) => allowed(letter).then_some(sum.saturating_add(1)),
                Symbol::Variable(variable) => best[variable].map(|(length, _)| sum.saturating_add(length)),
            });
            length.map(|length| std::cmp::Reverse((length, index)))
        };
        let mut queue: std::collections::BinaryHeap<_> =
            (0..bodies.len()).filter_map(|index| offer(&best, index)).collect();
        while let Some(std::cmp::Reverse((length, index))) = queue.pop() {
            let (variable, body) = bodies[index];
            if best[variable].is_none() {
                best[variable] = Some((length, body));
                queue.extend(users[variable].iter().filter_map(|&user| offer(&best, user)));
            }
        }
        best
    }

    /// The variables A with `A ⇒⁺ uAv`, where neither u nor v is empty.
    pub fn self_embedding(&self, components: &Components) -> FixedBitSet {
        let on_left = components.with_edge(self, |edge| edge.left.is_some());
        let both = &on_left & &components.with_edge(self, |edge| edge.right.is_some());
        let mut embedding = FixedBitSet::with_capacity(self.variables());
        embedding.extend((0..self.variables()).filter(|&variable| both.contains(components.of[variable])));
        embedding
    }
}

/// The sets of mutually recursive variables.
pub(super) struct Components {
    pub of: Vec<usize>,
    pub members: Vec<Vec<usize>>,
}

impl Components {
    /// Only the edges that are `usable` count.
    pub fn new(grammar: &Grammar, usable: impl Fn(Edge) -> bool) -> Self {
        let mut graph: DiGraph<(), ()> = DiGraph::new();
        (0..grammar.variables()).for_each(|_| _ = graph.add_node(()));
        graph.extend_with_edges(
            grammar
                .edges()
                .filter(|&edge| usable(edge))
                .map(|edge| (NodeIndex::new(edge.from), NodeIndex::new(edge.to))),
        );
        let members: Vec<Vec<usize>> = kosaraju_scc(&graph)
            .iter()
            .map(|nodes| nodes.iter().map(|node| node.index()).collect())
            .collect();
        let mut of = vec![0; grammar.variables()];
        for (component, variables) in members.iter().enumerate() {
            variables.iter().for_each(|&variable| of[variable] = component);
        }
        Self { of, members }
    }

    /// The components that have such an edge inside them.
    pub fn with_edge(&self, grammar: &Grammar, such: impl Fn(Edge) -> bool) -> FixedBitSet {
        let mut found = FixedBitSet::with_capacity(self.members.len());
        found.extend(
            grammar
                .edges()
                .filter(|&edge| self.of[edge.from] == self.of[edge.to] && such(edge))
                .map(|edge| self.of[edge.from]),
        );
        found
    }
}
