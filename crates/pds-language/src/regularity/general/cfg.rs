//! Context-free grammars with at most two symbols in a production, and the cycles in them.

use std::cmp::Reverse;
use std::collections::BinaryHeap;
use std::ops::Deref;

use fixedbitset::FixedBitSet;
use pds_core::internal::{Components, Rows};
use pds_core::{Budget, Exhausted};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Symbol {
    Letter(usize),
    Variable(usize),
}

impl Symbol {
    pub fn variable(self) -> Option<usize> {
        if let Self::Variable(variable) = self { Some(variable) } else { None }
    }
}

/// The right side of a production.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Body {
    #[default]
    Empty,
    One([Symbol; 1]),
    Two([Symbol; 2]),
}

impl Body {
    pub fn of(symbols: impl IntoIterator<Item = Symbol>) -> Self {
        symbols.into_iter().fold(Self::Empty, |body, next| match body {
            Self::Empty => Self::One([next]),
            Self::One([first]) => Self::Two([first, next]),
            Self::Two(_) => unreachable!("a body has at most two symbols"),
        })
    }

    pub fn variables(&self) -> impl Iterator<Item = usize> + Clone {
        self.iter().filter_map(|symbol| symbol.variable())
    }

    /// `rename` gets the position and the variable.
    pub fn renamed(self, mut rename: impl FnMut(usize, usize) -> usize) -> Self {
        Self::of(self.iter().enumerate().map(|(position, &symbol)| {
            symbol.variable().map_or(symbol, |variable| Symbol::Variable(rename(position, variable)))
        }))
    }
}

impl Deref for Body {
    type Target = [Symbol];

    fn deref(&self) -> &[Symbol] {
        match self {
            Self::Empty => &[],
            Self::One(symbols) => symbols,
            Self::Two(symbols) => symbols,
        }
    }
}

/// A variable in a production of `from`, with the symbol beside it, if there is one.
#[derive(Clone, Copy)]
pub(crate) struct Edge {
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

/// For each variable that derives a word, the length of the shortest and the body that starts its
/// derivation. Following those bodies always ends.
pub(crate) type Shortest = Vec<Option<(u64, Body)>>;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct Cfg {
    productions: Vec<Vec<Body>>,
}

impl Cfg {
    /// The number of the start variable, in a grammar that has only one.
    pub const START: usize = 0;

    /// Takes the productions as they are. A variable with no production may stand for a language that is
    /// known in another way.
    pub fn new(productions: Vec<Vec<Body>>) -> Self {
        Self { productions }
    }

    /// Drops the productions that derive no word.
    pub fn productive(mut self, budget: &Budget) -> Result<Self, Exhausted> {
        let shortest = self.shortest(|_| true, budget)?;
        for bodies in &mut self.productions {
            bodies.retain(|body| body.variables().all(|variable| shortest[variable].is_some()));
        }
        Ok(self)
    }

    /// Drops from all bodies the variables that derive only the empty word, so that each sibling of an edge
    /// can add a letter. Every production must derive a word.
    pub fn solid(mut self) -> Self {
        let solid = self.deriving(|_| true, |_| true);
        for body in self.productions.iter_mut().flatten() {
            let is_solid = |symbol: &Symbol| symbol.variable().is_none_or(|variable| solid[variable]);
            *body = Body::of(body.iter().copied().filter(is_solid));
        }
        self
    }

    /// Drops the productions that the start does not reach.
    pub fn reachable(mut self) -> Self {
        let mut reached = FixedBitSet::with_capacity(self.variables());
        reached.extend(self.reached(Self::START, |_| true));
        reached.zeroes().for_each(|variable| self.productions[variable] = Vec::new());
        self
    }

    pub fn variables(&self) -> usize {
        self.productions.len()
    }

    pub fn productions(&self, variable: usize) -> &[Body] {
        &self.productions[variable]
    }

    pub fn bodies(&self) -> impl Iterator<Item = (usize, &Body)> + Clone {
        self.productions
            .iter()
            .enumerate()
            .flat_map(|(variable, own)| own.iter().map(move |body| (variable, body)))
    }

    pub fn edges_from(&self, from: usize) -> impl Iterator<Item = Edge> + Clone {
        self.productions[from].iter().flat_map(move |body| {
            body.iter().enumerate().filter_map(move |(position, &symbol)| {
                Some(Edge {
                    from,
                    to: symbol.variable()?,
                    left: body[..position].first().copied(),
                    right: body.get(position + 1).copied(),
                })
            })
        })
    }

    pub fn edges(&self) -> impl Iterator<Item = Edge> + Clone {
        (0..self.variables()).flat_map(|from| self.edges_from(from))
    }

    /// The variables that `root` leads to, itself first. Only those that are `open` are looked into.
    pub fn reached(&self, root: usize, open: impl Fn(usize) -> bool) -> Vec<usize> {
        let mut seen = FixedBitSet::with_capacity(self.variables());
        let mut order = vec![root];
        seen.insert(root);
        for next in 0.. {
            let Some(&variable) = order.get(next) else { break };
            if open(variable) {
                let used = self.productions[variable].iter().flat_map(Body::variables);
                order.extend(used.filter(|&used| !seen.put(used)));
            }
        }
        order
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
        let mut found = FixedBitSet::with_capacity(self.variables());
        let mut pending = targets.collect::<Vec<_>>();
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

    /// Finds the shortest word of each variable, among the words that have only `allowed` letters.
    pub fn shortest(&self, allowed: impl Fn(usize) -> bool, budget: &Budget) -> Result<Shortest, Exhausted> {
        budget.reserve(64 * self.variables())?;
        let bodies: Vec<_> = self.bodies().collect();
        let uses = bodies
            .iter()
            .enumerate()
            .flat_map(|(index, (_, body))| body.variables().map(move |used| (used, index)));
        let users = Rows::grouped(self.variables(), uses);
        let mut best: Shortest = vec![None; self.variables()];
        let offer = |best: &Shortest, index: usize| {
            let length = bodies[index].1.iter().try_fold(0u64, |sum, &symbol| match symbol {
                Symbol::Letter(letter) => allowed(letter).then_some(sum.saturating_add(1)),
                Symbol::Variable(variable) => best[variable].map(|(length, _)| sum.saturating_add(length)),
            });
            length.map(|length| Reverse((length, index)))
        };
        let mut queue: BinaryHeap<_> = (0..bodies.len()).filter_map(|index| offer(&best, index)).collect();
        while let Some(Reverse((length, index))) = queue.pop() {
            budget.spend(16)?;
            let (variable, &body) = bodies[index];
            if best[variable].is_none() {
                best[variable] = Some((length, body));
                queue.extend(users[variable].iter().filter_map(|&user| offer(&best, user)));
            }
        }
        Ok(best)
    }

    /// The sets of mutually recursive variables, where only the edges that are `usable` count.
    pub fn components(
        &self,
        usable: impl Fn(Edge) -> bool + Copy,
        budget: &Budget,
    ) -> Result<Components, Exhausted> {
        let successors = |from| self.edges_from(from).filter(move |&edge| usable(edge)).map(|edge| edge.to);
        Components::new(self.variables(), successors, budget)
    }

    /// The components that have such an edge inside them.
    pub fn with_edge(&self, components: &Components, such: impl Fn(Edge) -> bool) -> FixedBitSet {
        let inside = self.edges().filter(|&edge| components.of(edge.from) == components.of(edge.to));
        let mut found = FixedBitSet::with_capacity(components.count());
        found.extend(inside.filter(|&edge| such(edge)).map(|edge| components.of(edge.from)));
        found
    }
}

/// How the variables of a grammar use themselves.
#[derive(Clone, Debug)]
pub(crate) struct Recursion {
    pub components: Components,
    /// The components that have a cycle which adds letters on the left. `adding_right` is the same for the
    /// right.
    adding_left: FixedBitSet,
    adding_right: FixedBitSet,
}

impl Recursion {
    pub fn of(cfg: &Cfg, budget: &Budget) -> Result<Self, Exhausted> {
        let components = cfg.components(|_| true, budget)?;
        Ok(Self {
            adding_left: cfg.with_edge(&components, |edge| edge.left.is_some()),
            adding_right: cfg.with_edge(&components, |edge| edge.right.is_some()),
            components,
        })
    }

    /// Whether `A ⇒⁺ uAv`, where neither u nor v is empty.
    pub fn embeds(&self, variable: usize) -> bool {
        self.adding_left[self.components.of(variable)] && self.is_left_recursive(variable)
    }

    pub fn is_left_recursive(&self, variable: usize) -> bool {
        self.adding_right[self.components.of(variable)]
    }

    pub fn are_mutual(&self, one: usize, other: usize) -> bool {
        self.components.of(one) == self.components.of(other)
    }

    /// Those that are mutually recursive with it, itself included.
    pub fn beside(&self, variable: usize) -> impl ExactSizeIterator<Item = usize> + Clone {
        self.components.members(self.components.of(variable))
    }
}
