//! Generalized stacks, in which `(α)^ω` is a pile of very many α, and their steps (the paper's
//! section 4).

use std::collections::BTreeSet;
use std::iter::Sum;
use std::ops::Add;

use crate::{ActionId, Budget, Exhausted, Fate, StateId, SymbolId, System};

/// Piles are brackets in a flat list, so that nothing recurses on their nesting.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Token {
    Symbol(SymbolId),
    Open,
    Close,
}

/// A generalized stack, top first: symbols, and piles `(α)^ω` of non-empty generalized stacks.
///
/// ```
/// use pds_core::{OmegaConfiguration, OmegaStack, System};
///
/// let system: System = "init p Z\np A -> p\np Z -a-> p".parse()?;
/// let stack = OmegaStack::parse("(A)^ω Z", system.automaton())?;
/// // p pops one A silently and is p again, so it falls through the whole pile.
/// let steps = OmegaConfiguration::new(system.initial().state(), stack).steps(&system);
/// assert_eq!(steps[0].target.stack().show(system.automaton()), "Z");
/// # Ok::<(), pds_core::InputError>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OmegaStack(pub(crate) Vec<Token>);

impl From<&[SymbolId]> for OmegaStack {
    fn from(symbols: &[SymbolId]) -> Self {
        Self(symbols.iter().map(|&symbol| Token::Symbol(symbol)).collect())
    }
}

impl OmegaStack {
    /// Whether it has no symbol.
    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// This stack on top of `below`.
    #[must_use]
    pub fn above(mut self, below: &Self) -> Self {
        self.0.extend(&below.0);
        self
    }

    /// The pile `(self)^ω`. The pile of the empty stack is empty.
    #[must_use]
    pub fn omega(self) -> Self {
        if self.is_empty() { self } else { Self([&[Token::Open], &self.0[..], &[Token::Close]].concat()) }
    }

    /// Its symbols, if it has no pile.
    pub fn to_standard(&self) -> Option<Vec<SymbolId>> {
        let symbol = |token: &Token| if let Token::Symbol(symbol) = token { Some(*symbol) } else { None };
        self.0.iter().map(symbol).collect()
    }

    /// Evaluates the stack from the top down. `symbol` extends a value by a symbol, and `pile`
    /// extends its first argument by the pile of the stack whose value is the second.
    ///
    /// # Errors
    /// With the first error of `symbol` or `pile`.
    pub fn fold<T: Clone, E>(
        &self,
        empty: T,
        mut symbol: impl FnMut(T, SymbolId) -> Result<T, E>,
        mut pile: impl FnMut(T, T) -> Result<T, E>,
    ) -> Result<T, E> {
        let mut value = empty.clone();
        let mut outer = Vec::new();
        for &token in &self.0 {
            value = match token {
                Token::Symbol(top) => symbol(value, top)?,
                Token::Open => {
                    outer.push(value);
                    empty.clone()
                }
                Token::Close => pile(outer.pop().expect("brackets are balanced"), value)?,
            };
        }
        Ok(value)
    }

    /// For each state, the state in which a silent run pops this whole stack, if one does.
    pub fn silent_exits(&self, system: &System) -> Vec<Option<StateId>> {
        type Exits = Vec<Option<StateId>>;
        let then = |exits: Exits, next: &dyn Fn(StateId) -> Option<StateId>| {
            Ok::<Exits, std::convert::Infallible>(exits.into_iter().map(|exit| next(exit?)).collect())
        };
        let pop = |state, top| if let Fate::Pops(exit) = system.fate(state, top) { Some(exit) } else { None };
        // Copies are popped one by one until a state is reached that falls through the rest.
        let fall = |state: StateId, body: &Exits| {
            let visited = std::iter::successors(Some(state), |state| body[state.index()]);
            visited.take(body.len()).find(|&state| body[state.index()] == Some(state))
        };
        let Ok(exits) = self.fold(
            system.automaton().states().map(Some).collect(),
            |exits, top| then(exits, &|state| pop(state, top)),
            |exits, body| then(exits, &|state| fall(state, &body)),
        );
        exits
    }

    /// α and γ, if the stack is `(α)^ω γ`.
    fn split_pile(&self) -> Option<(Self, Self)> {
        let mut depth = 0usize;
        let end = self.0.iter().position(|token| {
            depth = depth + usize::from(*token == Token::Open) - usize::from(*token == Token::Close);
            depth == 0
        })?;
        (end > 0).then(|| (Self(self.0[1..end].to_vec()), Self(self.0[end + 1..].to_vec())))
    }

    fn top(&self) -> Option<SymbolId> {
        if let Some(&Token::Symbol(top)) = self.0.first() { Some(top) } else { None }
    }

    fn replace_top(&self, push: &[SymbolId]) -> Self {
        let mut stack = Self::from(push);
        stack.0.extend(&self.0[1..]);
        stack
    }
}

/// The paper's StackGrowth: by how much a step, or the sum of a run's steps, raises the stack.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum StackGrowth {
    /// −ω: a whole pile was popped.
    MinusOmega,
    /// By this many symbols.
    By(i64),
}

impl Add for StackGrowth {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        if let (Self::By(a), Self::By(b)) = (self, other) { Self::By(a + b) } else { Self::MinusOmega }
    }
}

impl Sum for StackGrowth {
    fn sum<I: Iterator<Item = Self>>(steps: I) -> Self {
        steps.fold(Self::By(0), Add::add)
    }
}

/// One step of a generalized configuration.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct OmegaStep {
    /// What it reads, or `None` if it is silent.
    pub action: Option<ActionId>,
    /// Where it leads.
    pub target: OmegaConfiguration,
    /// How it changes the height.
    pub growth: StackGrowth,
}

/// A state and a generalized stack.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct OmegaConfiguration {
    state: StateId,
    stack: OmegaStack,
}

impl OmegaConfiguration {
    /// The configuration with this state and this stack.
    pub fn new(state: StateId, stack: OmegaStack) -> Self {
        Self { state, stack }
    }

    /// The control state.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// The stack.
    pub fn stack(&self) -> &OmegaStack {
        &self.stack
    }

    /// Its single steps, by the paper's three rules: a rule rewrites the top symbol; a state that
    /// pops α silently and is itself again pops `(α)^ω` whole; any other takes one α off the pile.
    pub fn steps(&self, system: &System) -> Vec<OmegaStep> {
        let state = self.state;
        let mut stack = self.stack.clone();
        while let Some((body, below)) = stack.split_pile() {
            if body.silent_exits(system)[state.index()] == Some(state) {
                let target = Self::new(state, below);
                return vec![OmegaStep { action: None, target, growth: StackGrowth::MinusOmega }];
            }
            stack = body.above(&stack);
        }
        let rules = stack.top().into_iter().flat_map(|top| system.rules(state, top));
        rules
            .map(|rule| OmegaStep {
                action: rule.action,
                target: Self::new(rule.to, stack.replace_top(rule.push)),
                growth: StackGrowth::By(rule.push.len() as i64 - 1),
            })
            .collect()
    }

    /// Where a silent run and then one action lead.
    pub fn successors(&self, system: &System) -> Vec<(ActionId, Self)> {
        let mut state = self.state;
        let mut stack = self.stack.clone();
        loop {
            if let Some((body, below)) = stack.split_pile() {
                let exits = body.silent_exits(system);
                let visited = std::iter::successors(Some(state), |state| exits[state.index()]);
                state = visited.take(exits.len() + 1).last().unwrap_or(state);
                stack = match exits[state.index()] {
                    None => body.above(&stack),
                    Some(exit) if exit == state => below,
                    // The run goes round a cycle of states, and never gets through.
                    Some(_) => return Vec::new(),
                };
                continue;
            }
            match stack.top().map(|top| system.fate(state, top)) {
                Some(Fate::Pops(exit)) => (state, stack) = (exit, stack.replace_top(&[])),
                Some(Fate::Reads(head)) => {
                    let moves = system.moves(head);
                    return moves.map(|m| (m.action, Self::new(m.to, stack.replace_top(&m.push)))).collect();
                }
                _ => return Vec::new(),
            }
        }
    }

    /// The paper's Near: all that is reached by runs of at most `actions` actions that do not end in
    /// a silent step.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn near(
        &self,
        system: &System,
        actions: usize,
        budget: &Budget,
    ) -> Result<BTreeSet<Self>, Exhausted> {
        let mut near = BTreeSet::from([self.clone()]);
        let mut frontier = vec![self.clone()];
        for _ in 0..actions {
            if frontier.is_empty() {
                break;
            }
            for (_, next) in std::mem::take(&mut frontier).iter().flat_map(|from| from.successors(system)) {
                budget.spend(16 + next.stack.0.len())?;
                if near.insert(next.clone()) {
                    frontier.push(next);
                }
            }
        }
        Ok(near)
    }
}
