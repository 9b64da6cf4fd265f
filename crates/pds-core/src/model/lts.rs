//! Finite labelled transition systems: quotients, `.aut` files and DFAs.

use petgraph::graph::{DiGraph, NodeIndex};

use crate::support::flat::Rows;
use crate::support::names::Names;
use crate::{ActionId, Automaton, AutomatonBuilder, Configuration, StateId, System};

/// An outgoing transition of a finite system.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Transition {
    action: ActionId,
    target: StateId,
}

impl Transition {
    /// The transition that reads `action` and goes to `target`.
    #[inline]
    pub fn new(action: ActionId, target: StateId) -> Self {
        Self { action, target }
    }

    /// What it reads.
    #[inline]
    pub fn action(self) -> ActionId {
        self.action
    }

    /// Where it goes.
    #[inline]
    pub fn target(self) -> StateId {
        self.target
    }
}

/// A finite system with no silent steps. Final states matter only where it stands for a language.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Lts {
    actions: Names,
    transitions: Rows<Transition>,
    initial: StateId,
    finals: Vec<StateId>,
    /// The numbers that the builder was given, if it had to close gaps between them.
    numbers: Option<Vec<u32>>,
}

impl Lts {
    /// How many states there are.
    pub fn state_count(&self) -> usize {
        self.transitions.len()
    }

    /// How many transitions there are.
    pub fn transition_count(&self) -> usize {
        self.transitions.items().len()
    }

    /// All states.
    pub fn states(&self) -> impl ExactSizeIterator<Item = StateId> + Clone + use<> {
        (0..self.state_count()).map(StateId::new)
    }

    /// All actions.
    pub fn actions(&self) -> impl ExactSizeIterator<Item = ActionId> + Clone + use<> {
        (0..self.actions.len()).map(ActionId::new)
    }

    /// The initial state.
    pub fn initial(&self) -> StateId {
        self.initial
    }

    /// The final states, in increasing order.
    pub fn finals(&self) -> &[StateId] {
        &self.finals
    }

    /// Whether a state is final.
    pub fn is_final(&self, state: StateId) -> bool {
        self.finals.binary_search(&state).is_ok()
    }

    /// The transitions that leave a state.
    #[inline]
    pub fn transitions(&self, state: StateId) -> &[Transition] {
        &self.transitions[state.index()]
    }

    /// The name of an action.
    #[inline]
    pub fn action_name(&self, action: ActionId) -> &str {
        self.actions.name(action.index())
    }

    /// The number under which a state was given to the builder.
    pub fn given_number(&self, state: StateId) -> usize {
        self.numbers.as_ref().map_or(state.index(), |numbers| numbers[state.index()] as usize)
    }

    /// The system as a graph for petgraph's algorithms. Node `i` is state `i`.
    pub fn to_graph(&self) -> DiGraph<StateId, ActionId> {
        let mut graph = DiGraph::with_capacity(self.state_count(), self.transition_count());
        self.states().for_each(|state| _ = graph.add_node(state));
        for state in self.states() {
            for step in self.transitions(state) {
                graph.add_edge(
                    NodeIndex::new(state.index()),
                    NodeIndex::new(step.target.index()),
                    step.action,
                );
            }
        }
        graph
    }

    /// The same system with a stack that always holds one `Z`. The actions named in `silent` become
    /// silent rules.
    pub fn to_automaton(&self, silent: &[String]) -> Automaton {
        let mut builder = AutomatonBuilder::default();
        self.states().for_each(|state| _ = builder.state(&self.given_number(state).to_string()));
        let mut visible =
            |name: &str| silent.iter().all(|hidden| hidden != name).then(|| builder.action(name));
        let actions: Vec<_> = self.actions.iter().map(&mut visible).collect();
        let top = builder.symbol("Z");
        for state in self.states() {
            for step in self.transitions(state) {
                builder.rule((state, top), actions[step.action.index()], step.target, &[top]);
            }
        }
        self.finals.iter().for_each(|&state| builder.accept(state));
        builder.build(Configuration::new(self.initial, [top]))
    }

    /// The same system as a pushdown system.
    pub fn to_system(&self) -> System {
        System::new(self.to_automaton(&[])).expect("there is no silent rule")
    }

    /// For the engines, which make rows in order. Action `i` gets the `i`th name.
    #[doc(hidden)]
    pub fn from_rows<'a>(actions: impl Iterator<Item = &'a str>, transitions: Rows<Transition>) -> Self {
        let mut names = Names::default();
        actions.for_each(|name| _ = names.intern(name));
        Self { actions: names, transitions, initial: StateId::new(0), finals: Vec::new(), numbers: None }
    }

    #[doc(hidden)]
    #[must_use]
    pub fn starting_at(self, initial: StateId) -> Self {
        Self { initial, ..self }
    }
}

/// Makes an [`Lts`] from transitions in any order.
///
/// States keep their numbers, unless these are so sparse that a table of all would dwarf the
/// transitions. Then the gaps are closed, and [`Lts::given_number`] leads back.
///
/// ```
/// let mut builder = pds_core::LtsBuilder::default();
/// let tick = builder.action("tick");
/// builder.transition(0, tick, 1);
/// assert_eq!(builder.build(0).state_count(), 2);
/// ```
#[derive(Clone, Debug, Default)]
pub struct LtsBuilder {
    actions: Names,
    sources: Vec<u32>,
    transitions: Vec<Transition>,
    finals: Vec<u32>,
}

impl LtsBuilder {
    /// The action of this name, added if it is new.
    #[inline]
    pub fn action(&mut self, name: &str) -> ActionId {
        ActionId::new(self.actions.intern(name))
    }

    /// Whether an action of this name has been added.
    pub fn has_action(&self, name: &str) -> bool {
        self.actions.find(name).is_some()
    }

    /// Adds a transition.
    #[inline]
    pub fn transition(&mut self, from: u32, action: ActionId, to: u32) {
        self.sources.push(from);
        self.transitions.push(Transition::new(action, StateId::new(to as usize)));
    }

    /// Makes a state final.
    pub fn accept(&mut self, state: u32) {
        self.finals.push(state);
    }

    /// The system that starts in `initial`.
    pub fn build(mut self, mut initial: u32) -> Lts {
        let targets = self.transitions.iter().map(|step| step.target.index() as u32);
        let mentioned = targets.chain(self.sources.iter().chain(&self.finals).copied()).chain([initial]);
        let mut states = mentioned.clone().max().map_or(0, |most| most as usize + 1);
        let numbers = (states > 4 * self.transitions.len() + 1024).then(|| {
            let mut numbers: Vec<u32> = mentioned.collect();
            numbers.sort_unstable();
            numbers.dedup();
            numbers
        });
        if let Some(numbers) = &numbers {
            let rank = |number: u32| numbers.partition_point(|&other| other < number);
            for number in self.sources.iter_mut().chain(&mut self.finals).chain([&mut initial]) {
                *number = rank(*number) as u32;
            }
            for step in &mut self.transitions {
                step.target = StateId::new(rank(step.target.index() as u32));
            }
            states = numbers.len();
        }
        let sources = self.sources.iter().map(|&source| source as usize);
        let transitions = if self.sources.is_sorted() {
            Rows::from_sorted(states, sources, self.transitions)
        } else {
            Rows::grouped(states, sources.zip(self.transitions.iter().copied()))
        };
        self.finals.sort_unstable();
        self.finals.dedup();
        let finals = self.finals.iter().map(|&state| StateId::new(state as usize)).collect();
        Lts { actions: self.actions, transitions, initial: StateId::new(initial as usize), finals, numbers }
    }
}
