//! Changes of a system that keep its behaviour, and one that may not.

use fastrand::Rng;
use pds_core::{Automaton, AutomatonBuilder, Budget, Configuration, NormalForm, StateId, SymbolId, System};

/// A change that keeps the behaviour.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rewrite {
    /// All states and symbols get new names, and the rules a new order.
    Rename,
    /// Only the symbols get new names, and the rules a new order.
    Reorder,
    /// Each state has two copies, and each rule leads to either.
    SplitStates,
    /// The same for symbols.
    SplitSymbols,
    /// A symbol stands for two, and is expanded silently.
    MergeSymbols,
    /// The top symbol is kept in the state.
    TopInState,
    /// The paper's normal form.
    Normalize,
}

/// A rule by its names: state, top, action, next state and push.
type Named = (String, String, Option<String>, String, Vec<String>);

impl Rewrite {
    /// All of them.
    pub const ALL: [Self; 7] = [
        Self::Reorder,
        Self::Rename,
        Self::SplitStates,
        Self::SplitSymbols,
        Self::MergeSymbols,
        Self::TopInState,
        Self::Normalize,
    ];

    /// A system that behaves as `system` does.
    pub fn apply(self, system: &System, rng: &mut Rng) -> System {
        let (mut start, mut rules) = named(system.automaton());
        match self {
            Self::Normalize => {
                return NormalForm::new(system, &Budget::default())
                    .expect("there is no limit")
                    .system()
                    .clone();
            }
            Self::Rename => {
                for (state, top, _, to, push) in rules.iter_mut().chain([&mut start]) {
                    [state, top, to].into_iter().chain(push).for_each(|name| name.insert(0, 'r'));
                }
                rng.shuffle(&mut rules);
            }
            Self::Reorder => {
                for (_, top, _, _, push) in rules.iter_mut().chain([&mut start]) {
                    std::iter::once(top).chain(push).for_each(|name| name.insert(0, 'o'));
                }
                rng.shuffle(&mut rules);
            }
            Self::SplitStates | Self::SplitSymbols => {
                let mut copy = |rule: &Named, own: u8| {
                    let (mut state, mut top, action, mut to, mut push) = rule.clone();
                    let (split, others) = if self == Self::SplitStates {
                        (&mut state, std::slice::from_mut(&mut to))
                    } else {
                        (&mut top, &mut push[..])
                    };
                    *split += &format!("_{own}");
                    others.iter_mut().for_each(|name| *name += &format!("_{}", rng.u8(..2)));
                    (state, top, action, to, push)
                };
                start = copy(&start, 0);
                rules = rules.iter().flat_map(|rule| [copy(rule, 0), copy(rule, 1)]).collect();
            }
            Self::MergeSymbols => merge_symbols(system.automaton(), &mut rules, rng),
            Self::TopInState => (start, rules) = top_in_state(system.automaton(), &start, &rules),
        }
        build(&start, &rules)
    }
}

/// Drops a rule, or changes its action, its next state or its push.
pub fn change_one_rule(system: &System, rng: &mut Rng) -> System {
    let (start, mut rules) = named(system.automaton());
    if !rules.is_empty() {
        let index = rng.usize(..rules.len());
        let other = rules[rng.usize(..rules.len())].clone();
        match (rng.u8(..4), &mut rules[index]) {
            (0, (_, _, action @ Some(_), ..)) if other.2.is_some() => *action = other.2,
            (1, rule) => rule.3 = other.0,
            (2, rule) => rule.4.push(other.1),
            _ => _ = rules.remove(index),
        }
    }
    build(&start, &rules)
}

fn merge_symbols(automaton: &Automaton, rules: &mut Vec<Named>, rng: &mut Rng) {
    let mut expansions = Vec::new();
    for (.., push) in rules.iter_mut().filter(|rule| rule.4.len() > 1) {
        let at = rng.usize(..push.len() - 1);
        let merged = format!("{}+{}_{}", push[at], push[at + 1], automaton.symbols().len());
        let parts: Vec<String> = push.splice(at..at + 2, [merged.clone()]).collect();
        let states = automaton.states().map(|state| automaton.state_name(state).to_owned());
        expansions.extend(states.map(|state| (state.clone(), merged.clone(), None, state, parts.clone())));
    }
    rules.extend(expansions);
}

/// After a pop, the old state silently takes the next symbol off the stack. A floor keeps it from being empty.
fn top_in_state(automaton: &Automaton, start: &Named, rules: &[Named]) -> (Named, Vec<Named>) {
    let symbols: Vec<String> =
        automaton.symbols().map(|symbol| automaton.symbol_name(symbol).to_owned()).collect();
    let floor = format!("floor{}", symbols.len());
    let holding = |state: &str, top: &str| format!("<{state}.{top}>");
    let on = |(state, top, action, to, push): &Named, below: &String| {
        let rest = push.iter().skip(1).chain([below]).cloned().collect();
        (
            holding(state, top),
            below.clone(),
            action.clone(),
            push.first().map_or(format!("<{to}>"), |top| holding(to, top)),
            rest,
        )
    };
    let mut all: Vec<Named> =
        rules.iter().flat_map(|rule| symbols.iter().chain([&floor]).map(|below| on(rule, below))).collect();
    for state in automaton.states().map(|state| automaton.state_name(state)) {
        all.extend(
            symbols
                .iter()
                .map(|top| (format!("<{state}>"), top.clone(), None, holding(state, top), Vec::new())),
        );
    }
    (on(start, &floor), all)
}

/// The initial configuration comes as the right side of a rule.
fn named(automaton: &Automaton) -> (Named, Vec<Named>) {
    let state = |state: StateId| automaton.state_name(state).to_owned();
    let word = |word: &[SymbolId]| -> Vec<String> {
        word.iter().map(|&top| automaton.symbol_name(top).to_owned()).collect()
    };
    let rules = automaton.rules().map(|rule| {
        let action = rule.action.map(|action| automaton.action_name(action).to_owned());
        (
            state(rule.state),
            automaton.symbol_name(rule.top).to_owned(),
            action,
            state(rule.to),
            word(rule.push),
        )
    });
    let initial = automaton.initial();
    ((String::new(), String::new(), None, state(initial.state()), word(initial.stack())), rules.collect())
}

fn build(start: &Named, rules: &[Named]) -> System {
    let mut builder = AutomatonBuilder::default();
    for (state, top, action, to, push) in rules {
        let head = (builder.state(state), builder.symbol(top));
        let to = builder.state(to);
        let push: Vec<SymbolId> = push.iter().map(|name| builder.symbol(name)).collect();
        let action = action.as_ref().map(|name| builder.action(name));
        builder.rule(head, action, to, &push);
    }
    let state = builder.state(&start.3);
    let stack = Vec::from_iter(start.4.iter().map(|name| builder.symbol(name)));
    System::new(builder.build(Configuration::new(state, stack))).expect("no rewrite adds a silent choice")
}
