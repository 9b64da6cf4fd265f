//! The graph of one automaton or of two, and the way back from its points to states and symbols.

use pds_core::internal::{Names, Rows};
use pds_core::{ActionId, Automaton, Budget, Configuration, Exhausted, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::explore::{Shape, Source, explore};
use super::{Graph, Hop, Point};

/// A word of stack symbols: the empty one, or a symbol on a shorter word.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
struct StackWord(u32);

impl StackWord {
    const EMPTY: Self = Self(0);
    /// A symbol with no rules that lies under the initial stack, so that a root has no exits.
    const BOTTOM: Self = Self(1);
    /// From here on, each symbol in turn is a word by itself.
    const FIRST_SYMBOL: usize = 2;

    fn of_symbol(symbol: usize) -> Self {
        Self((Self::FIRST_SYMBOL + symbol) as u32)
    }
}

/// The points of some automata. Each has its root, and actions with the same name are the same action.
#[doc(hidden)]
#[derive(Clone, Debug)]
pub struct Unfolded {
    graph: Graph,
    keys: Vec<(StateId, StackWord)>,
    words: Words,
    actions: Names,
}

/// The symbols of a later automaton are numbered after those of the earlier ones.
#[derive(Clone, Debug)]
struct Words {
    /// The top symbol and the rest of each word.
    parts: Vec<(u32, StackWord)>,
}

#[derive(Clone, Copy, Default)]
struct ShortRule {
    state: StateId,
    action: Option<ActionId>,
    to: StateId,
    push: StackWord,
}

struct RuleSource {
    words: Words,
    /// The rules of each symbol, in the order of their states.
    rules: Rows<ShortRule>,
}

impl Unfolded {
    /// Builds the graph. The symbols and actions of the first automaton keep their ids.
    pub fn new(automata: &[&Automaton], budget: &Budget) -> Result<Self, Exhausted> {
        let symbols: usize = automata.iter().map(|automaton| automaton.symbols().len()).sum();
        let mut parts = vec![(0, StackWord::EMPTY); StackWord::FIRST_SYMBOL];
        parts.extend((0..symbols as u32).map(|symbol| (symbol, StackWord::EMPTY)));
        let mut longer = FxHashMap::default();
        let mut word_of = |stack: &[SymbolId], first_symbol: usize, mut word: StackWord| {
            for top in stack.iter().rev().map(|symbol| first_symbol + symbol.index()) {
                word = if word == StackWord::EMPTY {
                    StackWord::of_symbol(top)
                } else {
                    *longer.entry((top as u32, word)).or_insert_with_key(|&part| {
                        parts.push(part);
                        StackWord(parts.len() as u32 - 1)
                    })
                };
            }
            word
        };

        let mut actions = Names::default();
        let mut rules = Vec::new();
        let mut roots = Vec::new();
        let mut first_symbol = 0;
        for automaton in automata {
            let shared = |action| ActionId::new(actions.intern(automaton.action_name(action)));
            let shared: Vec<ActionId> = automaton.actions().map(shared).collect();
            for rule in automaton.rules() {
                budget.spend(8 + 4 * rule.push.len())?;
                let action = rule.action.map(|action| shared[action.index()]);
                let push = word_of(rule.push, first_symbol, StackWord::EMPTY);
                let short = ShortRule { state: rule.state, action, to: rule.to, push };
                rules.push((first_symbol + rule.top.index(), short));
            }
            let initial = automaton.initial();
            roots.push((initial.state(), word_of(initial.stack(), first_symbol, StackWord::BOTTOM)));
            first_symbol += automaton.symbols().len();
        }
        rules.sort_by_key(|(_, rule)| rule.state);
        let rules = Rows::grouped(symbols, rules.iter().copied());

        let mut source = RuleSource { words: Words { parts }, rules };
        let explored = explore(&mut source, roots.into_iter(), budget)?;
        Ok(Self { graph: explored.graph, keys: explored.keys, words: source.words, actions })
    }

    pub fn graph(&self) -> &Graph {
        &self.graph
    }

    /// The names of the actions, by their ids in the graph.
    pub fn actions(&self) -> &Names {
        &self.actions
    }

    pub fn state(&self, point: Point) -> StateId {
        self.keys[point as usize].0
    }

    /// The symbols that a point stands for, top first. A choice has one, or none at the bottom of the stack.
    pub fn symbols(&self, point: Point) -> impl Iterator<Item = SymbolId> {
        let mut word = self.keys[point as usize].1;
        std::iter::from_fn(move || {
            let (top, rest) = self.words.parts[word.0 as usize];
            let is_symbol = word.0 as usize >= StackWord::FIRST_SYMBOL;
            word = rest;
            is_symbol.then(|| SymbolId::new(top as usize))
        })
    }

    /// The symbols that these calls leave under their callees. The innermost call comes first.
    pub fn stack_of(&self, calls: impl IntoIterator<Item = Point>) -> Vec<SymbolId> {
        calls.into_iter().flat_map(|call| self.symbols(call).skip(1)).collect()
    }

    /// Gives the configuration at the end of a path to `end`, if the stack was empty under the path's start.
    pub fn configuration(&self, path: &[Hop], end: Point) -> Configuration {
        let calls = path.iter().rev().filter(|&&hop| self.graph.pushes(hop)).map(|hop| hop.from);
        let stack: Vec<SymbolId> = self.symbols(end).chain(self.stack_of(calls)).collect();
        Configuration::new(self.state(end), stack)
    }
}

impl Source for RuleSource {
    type Key = (StateId, StackWord);

    fn shape(
        &mut self,
        (state, word): Self::Key,
        steps: &mut Vec<(Option<ActionId>, Self::Key)>,
    ) -> Result<Shape<Self::Key>, Exhausted> {
        let (top, rest) = self.words.parts[word.0 as usize];
        Ok(if word == StackWord::EMPTY {
            Shape::Return(state.index() as u32)
        } else if word == StackWord::BOTTOM {
            Shape::Choice
        } else if rest != StackWord::EMPTY {
            Shape::Call((state, StackWord::of_symbol(top as usize)))
        } else {
            let rules = &self.rules[top as usize];
            let first = rules.partition_point(|rule| rule.state < state);
            let own = rules[first..].iter().take_while(|rule| rule.state == state);
            steps.extend(own.map(|rule| (rule.action, (rule.to, rule.push))));
            Shape::Choice
        })
    }

    fn after(&mut self, (_, word): Self::Key, exit: u32) -> Self::Key {
        (StateId::new(exit as usize), self.words.parts[word.0 as usize].1)
    }
}
