//! What a file holds: any rules, an initial configuration, and perhaps final states.

use std::hash::BuildHasher;

use rustc_hash::FxBuildHasher;

use crate::support::flat::{IdTable, Rows};
use crate::support::names::Names;
use crate::{ActionId, StateId, SymbolId};

/// A state and a stack, top first.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Configuration {
    state: StateId,
    stack: Vec<SymbolId>,
}

impl Configuration {
    /// The configuration with this state and this stack, top first.
    pub fn new(state: StateId, stack: impl Into<Vec<SymbolId>>) -> Self {
        Self { state, stack: stack.into() }
    }

    /// The control state.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// The stack, top first.
    pub fn stack(&self) -> &[SymbolId] {
        &self.stack
    }
}

/// When an automaton accepts the word that it has read.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Acceptance {
    /// When it is in a final state.
    FinalState,
    /// When its stack is empty.
    EmptyStack,
    /// Always. Its words are then its traces: the actions of every run, finished or not.
    Always,
}

/// A rule `state top -action-> to push…`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub struct Rule<'a> {
    /// The state in which it applies.
    pub state: StateId,
    /// The symbol that it takes off the stack.
    pub top: SymbolId,
    /// What it reads, or `None` if it is silent.
    pub action: Option<ActionId>,
    /// The next state.
    pub to: StateId,
    /// What it puts in place of `top`, top first.
    pub push: &'a [SymbolId],
}

#[derive(Clone, Copy, Debug)]
struct StoredRule {
    state: StateId,
    top: SymbolId,
    action: Option<ActionId>,
    to: StateId,
    line: u32,
}

/// A pushdown automaton with no condition on its rules. `FromStr` and `Display` use the `.pds` text.
///
/// Ids belong to the automaton that made them: a method that is given a foreign one may panic.
#[derive(Clone, Debug)]
pub struct Automaton {
    pub(crate) states: Names,
    pub(crate) symbols: Names,
    pub(crate) actions: Names,
    rules: Vec<StoredRule>,
    pushes: Rows<SymbolId>,
    initial: Configuration,
    finals: Vec<StateId>,
}

impl Automaton {
    /// The initial configuration.
    pub fn initial(&self) -> &Configuration {
        &self.initial
    }

    /// The final states, in increasing order.
    pub fn finals(&self) -> &[StateId] {
        &self.finals
    }

    /// By final state if there is one, else by empty stack.
    pub fn default_acceptance(&self) -> Acceptance {
        if self.finals.is_empty() { Acceptance::EmptyStack } else { Acceptance::FinalState }
    }

    /// The distinct rules, in the order in which they were added.
    pub fn rules(&self) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        (0..self.rules.len()).map(|index| self.rule(index))
    }

    /// All control states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.states.len()).map(StateId::new)
    }

    /// All stack symbols.
    pub fn symbols(&self) -> impl ExactSizeIterator<Item = SymbolId> + Clone + use<> {
        (0..self.symbols.len()).map(SymbolId::new)
    }

    /// All actions.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = ActionId> + Clone + use<> {
        (0..self.actions.len()).map(ActionId::new)
    }

    /// The paper's size |P|: states, symbols, actions and rules together.
    pub fn size(&self) -> usize {
        self.states.len() + self.symbols.len() + self.actions.len() + self.rules.len()
    }

    /// The name of a state.
    pub fn state_name(&self, state: StateId) -> &str {
        self.states.name(state.index())
    }

    /// The name of a symbol.
    pub fn symbol_name(&self, symbol: SymbolId) -> &str {
        self.symbols.name(symbol.index())
    }

    /// The name of an action.
    pub fn action_name(&self, action: ActionId) -> &str {
        self.actions.name(action.index())
    }

    /// The state of this name.
    pub fn state(&self, name: &str) -> Option<StateId> {
        self.states.find(name).map(StateId::new)
    }

    /// The symbol of this name.
    pub fn symbol(&self, name: &str) -> Option<SymbolId> {
        self.symbols.find(name).map(SymbolId::new)
    }

    /// The action of this name.
    pub fn action(&self, name: &str) -> Option<ActionId> {
        self.actions.find(name).map(ActionId::new)
    }

    /// A builder with the same names under the same ids, and no rules or final states.
    pub fn with_same_names(&self) -> AutomatonBuilder {
        let mut builder = AutomatonBuilder::default();
        builder.automaton.states = self.states.clone();
        builder.automaton.symbols = self.symbols.clone();
        builder.automaton.actions = self.actions.clone();
        builder
    }

    /// A copy with other `actions`, and with a new action for each rule. The caller sees to it that the rules stay distinct.
    /// This is much quicker than building the automaton again, since nothing is hashed.
    #[doc(hidden)]
    #[must_use]
    pub fn with_actions(&self, actions: Names, action_of: impl Fn(Rule<'_>) -> Option<ActionId>) -> Self {
        let mut copy = Self { actions, ..self.clone() };
        copy.rules.iter_mut().zip(self.rules()).for_each(|(stored, rule)| stored.action = action_of(rule));
        copy
    }

    #[inline]
    pub(crate) fn rule(&self, index: usize) -> Rule<'_> {
        let StoredRule { state, top, action, to, .. } = self.rules[index];
        Rule { state, top, action, to, push: &self.pushes[index] }
    }

    pub(crate) fn line(&self, rule: usize) -> usize {
        self.rules[rule].line as usize
    }
}

/// Makes an [`Automaton`] without going through text.
///
/// ```
/// use pds_core::{AutomatonBuilder, Configuration};
///
/// let mut builder = AutomatonBuilder::default();
/// let (p, x, a) = (builder.state("p"), builder.symbol("X"), builder.action("a"));
/// builder.rule((p, x), Some(a), p, &[x, x]);
/// let automaton = builder.build(Configuration::new(p, [x]));
/// assert_eq!(automaton.to_string(), "init p X\np X -a-> p X X\n");
/// ```
#[derive(Clone, Debug)]
pub struct AutomatonBuilder {
    pub(crate) automaton: Automaton,
    known_rules: IdTable,
}

impl Default for AutomatonBuilder {
    fn default() -> Self {
        let automaton = Automaton {
            states: Names::default(),
            symbols: Names::default(),
            actions: Names::default(),
            rules: Vec::new(),
            pushes: Rows::default(),
            initial: Configuration::default(),
            finals: Vec::new(),
        };
        Self { automaton, known_rules: IdTable::default() }
    }
}

impl AutomatonBuilder {
    /// The state of this name, added if it is new.
    pub fn state(&mut self, name: &str) -> StateId {
        StateId::new(self.automaton.states.intern(name))
    }

    /// The symbol of this name, added if it is new.
    pub fn symbol(&mut self, name: &str) -> SymbolId {
        SymbolId::new(self.automaton.symbols.intern(name))
    }

    /// The action of this name, added if it is new.
    pub fn action(&mut self, name: &str) -> ActionId {
        ActionId::new(self.automaton.actions.intern(name))
    }

    /// A new state, called `base` if that name is free.
    pub fn fresh_state(&mut self, base: &str) -> StateId {
        StateId::new(self.automaton.states.fresh(base))
    }

    /// A new symbol, called `base` if that name is free.
    pub fn fresh_symbol(&mut self, base: &str) -> SymbolId {
        SymbolId::new(self.automaton.symbols.fresh(base))
    }

    /// A new action, called `base` if that name is free.
    pub fn fresh_action(&mut self, base: &str) -> ActionId {
        ActionId::new(self.automaton.actions.fresh(base))
    }

    /// Adds a rule for a head, unless it is there already. It is silent if `action` is `None`.
    pub fn rule(
        &mut self,
        head: (StateId, SymbolId),
        action: Option<ActionId>,
        to: StateId,
        push: &[SymbolId],
    ) {
        let line = self.automaton.rules.len() + 2; // where `Display` puts it
        self.rule_of_file(head, action, (to, push), line);
    }

    /// As [`Self::rule`], with the line that errors point at.
    #[doc(hidden)]
    pub fn rule_of_file(
        &mut self,
        (state, top): (StateId, SymbolId),
        action: Option<ActionId>,
        (to, push): (StateId, &[SymbolId]),
        line: usize,
    ) {
        self.rule_on_line(Rule { state, top, action, to, push }, line);
    }

    pub(crate) fn rule_on_line(&mut self, rule: Rule<'_>, line: usize) {
        let automaton = &mut self.automaton;
        let hash = FxBuildHasher.hash_one(rule);
        if self.known_rules.find(hash, |id| automaton.rule(id as usize) == rule).is_none() {
            let Rule { state, top, action, to, push } = rule;
            let id = automaton.rules.len() as u32;
            automaton.rules.push(StoredRule { state, top, action, to, line: line as u32 });
            automaton.pushes.push(push.iter().copied());
            self.known_rules.insert(hash, id, |id| FxBuildHasher.hash_one(automaton.rule(id as usize)));
        }
    }

    /// Makes a state final.
    pub fn accept(&mut self, state: StateId) {
        self.automaton.finals.push(state);
    }

    /// The automaton that starts in `initial`.
    pub fn build(self, initial: Configuration) -> Automaton {
        let mut automaton = Automaton { initial, ..self.automaton };
        automaton.finals.sort_unstable();
        automaton.finals.dedup();
        automaton
    }
}
