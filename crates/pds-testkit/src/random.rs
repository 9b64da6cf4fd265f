//! Seeded random systems.

use std::ops::RangeInclusive;

use fastrand::Rng;
use pds_core::{Automaton, AutomatonBuilder, Configuration, OmegaStack, SymbolId, System};

use crate::seeds;

/// What random systems look like.
#[derive(Clone, Debug)]
pub struct Shape {
    /// A name for reports.
    pub name: &'static str,
    /// How many states.
    pub states: RangeInclusive<usize>,
    /// How many symbols, the bottom one `Z` among them.
    pub symbols: RangeInclusive<usize>,
    /// How many actions.
    pub actions: RangeInclusive<usize>,
    /// The share of heads that are silent, in percent.
    pub silent: u8,
    /// The most rules of a reading head.
    pub rules: usize,
    /// The longest push of a reading rule.
    pub push: usize,
    /// The longest push of a silent rule.
    pub silent_push: usize,
    /// Whether the rules of a head all read different actions.
    pub deterministic: bool,
}

impl Shape {
    /// 3 to 5 states and symbols, with a good share of each verdict.
    pub const STANDARD: Self = Self {
        name: "standard",
        states: 3..=5,
        symbols: 3..=5,
        actions: 1..=2,
        silent: 25,
        rules: 3,
        push: 3,
        silent_push: 2,
        deterministic: false,
    };
    /// Small enough for brute force.
    pub const TINY: Self = Self { name: "tiny", states: 1..=3, symbols: 2..=3, ..Self::STANDARD };
    /// In the paper's normal form.
    pub const NORMAL: Self = Self {
        name: "normal",
        states: 2..=4,
        symbols: 2..=4,
        silent: 40,
        push: 2,
        silent_push: 0,
        ..Self::STANDARD
    };
    /// No head has two rules with one action.
    pub const DETERMINISTIC: Self =
        Self { name: "deterministic", states: 2..=4, actions: 2..=3, deterministic: true, ..Self::STANDARD };
    /// Most heads are silent.
    pub const SILENT: Self = Self { name: "silent", silent: 55, silent_push: 0, ..Self::STANDARD };
    /// One action, so that only branching tells configurations apart.
    pub const UNARY: Self = Self { name: "unary", states: 2..=4, actions: 1..=1, ..Self::STANDARD };
    /// Pushes of up to 6 symbols.
    pub const LONG: Self = Self { name: "long", states: 2..=3, push: 6, silent_push: 4, ..Self::STANDARD };
    /// 6 to 8 states and symbols.
    pub const LARGE: Self =
        Self { name: "large", states: 6..=8, symbols: 6..=8, actions: 2..=3, ..Self::STANDARD };
    /// All of the above.
    pub const ALL: [Self; 8] = [
        Self::STANDARD,
        Self::TINY,
        Self::NORMAL,
        Self::DETERMINISTIC,
        Self::SILENT,
        Self::UNARY,
        Self::LONG,
        Self::LARGE,
    ];

    /// A random system of this shape.
    pub fn system(&self, rng: &mut Rng) -> System {
        System::new(self.automaton(rng, false)).expect("each silent rule is alone on its head")
    }

    /// A random system of this shape as an automaton, perhaps with some final states.
    pub fn automaton(&self, rng: &mut Rng, with_finals: bool) -> Automaton {
        let mut builder = AutomatonBuilder::default();
        let states: Vec<_> =
            (0..rng.usize(self.states.clone())).map(|i| builder.state(&format!("q{i}"))).collect();
        let symbols: Vec<_> = "ZABCDEFG"
            .chars()
            .take(rng.usize(self.symbols.clone()))
            .map(|c| builder.symbol(&c.to_string()))
            .collect();
        let mut actions: Vec<_> = "abc"
            .chars()
            .take(rng.usize(self.actions.clone()))
            .map(|c| builder.action(&c.to_string()))
            .collect();
        // In half of the systems the bottom stays in place, so that fewer die at once.
        let keeps_bottom = rng.bool();
        for (&state, &top) in states.iter().flat_map(|state| symbols.iter().map(move |top| (state, top))) {
            let on_bottom = keeps_bottom && top == symbols[0];
            let is_silent = !on_bottom && rng.u8(..100) < self.silent;
            let count = if is_silent {
                1
            } else if rng.u8(..16) == 0 {
                0
            } else {
                rng.usize(1..=self.rules)
            };
            rng.shuffle(&mut actions);
            for index in 0..count.min(if self.deterministic { actions.len() } else { count }) {
                let longest = if is_silent { self.silent_push } else { self.push };
                let length =
                    if rng.u8(..100) < if is_silent { 60 } else { 25 } { 0 } else { rng.usize(..=longest) };
                let mut push: Vec<_> = (0..length).map(|_| symbols[rng.usize(1..symbols.len())]).collect();
                if on_bottom {
                    push.pop();
                    push.push(top);
                }
                let action =
                    if self.deterministic { actions[index] } else { actions[rng.usize(..actions.len())] };
                let to = states[rng.usize(..states.len())];
                if seeds::keeps_next_rule() {
                    builder.rule((state, top), (!is_silent).then_some(action), to, &push);
                }
            }
        }
        if with_finals {
            states.iter().filter(|_| rng.u8(..3) == 0).for_each(|&state| builder.accept(state));
        }
        let automaton = builder.build(Configuration::new(states[0], [symbols[0]]));
        seeds::note_system(&automaton);
        automaton
    }
}

/// A random stack of this length.
pub fn stack(rng: &mut Rng, automaton: &Automaton, length: usize) -> Vec<SymbolId> {
    (0..length).map(|_| SymbolId::new(rng.usize(..automaton.symbols().len()))).collect()
}

/// A short generalized stack, not empty, whose piles are nested at most this deep.
pub fn omega_stack(rng: &mut Rng, automaton: &Automaton, depth: usize) -> OmegaStack {
    (0..rng.usize(1..4)).fold(OmegaStack::default(), |above, _| match depth > 0 && rng.u8(..3) == 0 {
        true => above.above(&omega_stack(rng, automaton, depth - 1).omega()),
        false => above.above(&stack(rng, automaton, 1)[..].into()),
    })
}

/// A finite system of up to `most` states, about half of whose steps have the action `tau`.
pub fn lts_with_tau(rng: &mut Rng, most: u32) -> pds_core::Lts {
    let mut builder = pds_core::LtsBuilder::default();
    let states = rng.u32(1..=most);
    let actions = ["tau", "a", "tau", "b"].map(|name| builder.action(name));
    for from in 0..states {
        // Mostly forward, or silent cycles would swallow everything.
        for _ in 0..rng.usize(..4) {
            let to = if rng.u8(..4) == 0 { rng.u32(..states) } else { rng.u32(from..states.min(from + 4)) };
            builder.transition(from, actions[rng.usize(..4)], to);
        }
    }
    builder.build(0)
}

/// A small automaton in which about half of the rules are silent, so that most heads have a silent choice. If its stack
/// is to be bounded, a rule pushes only later symbols on top of the last one.
pub fn with_silent_choices(rng: &mut Rng, has_bounded_stack: bool) -> Automaton {
    let mut builder = AutomatonBuilder::default();
    let states: Vec<_> = (0..rng.usize(1..=3)).map(|i| builder.state(&format!("q{i}"))).collect();
    let symbols: Vec<_> =
        ["Z", "A", "B", "C"][..rng.usize(2..=4)].iter().map(|name| builder.symbol(name)).collect();
    let actions = &["a", "b", "c"][..rng.usize(1..=3)];
    let silent_share = rng.u8(30..70);
    for (&state, top) in states.iter().flat_map(|state| (0..symbols.len()).map(move |top| (state, top))) {
        for _ in 0..if rng.u8(..12) == 0 { 0 } else { rng.usize(1..=3) } {
            let length = [0, 0, 1, 1, 2, 2, 3][rng.usize(..7)];
            let lowest = |position: usize| {
                if has_bounded_stack { top + usize::from(position + 1 < length) } else { 1 }
            };
            let push: Vec<_> = (0..length)
                .filter_map(|position| rng.choice(&symbols[lowest(position)..]).copied())
                .collect();
            let action = (rng.u8(..100) >= silent_share).then(|| actions[rng.usize(..actions.len())]);
            let to = states[rng.usize(..states.len())];
            if seeds::keeps_next_rule() {
                let action = action.map(|name| builder.action(name));
                builder.rule((state, symbols[top]), action, to, &push);
            }
        }
    }
    let automaton = builder.build(Configuration::new(states[0], [symbols[1], symbols[0]]));
    seeds::note_system(&automaton);
    automaton
}

/// A small system with one action, in which each step can also fail and each pop takes hundreds of steps. Failing hides
/// every target and gives every move a rival, and the long pops put each difference at a high level.
pub fn masked(rng: &mut Rng) -> System {
    let states = &["p", "q"][..rng.usize(1..=2)];
    let symbols = &["A", "B", "C"][..rng.usize(1..=3)];
    let n = rng.usize(6..=12);
    let mut text = "init p Z\np Z -a-> p A Z\n".to_owned();
    for state in states {
        text += &format!("{state} Z -a-> {state} Z\n{}", crate::families::long_pop(state, n));
        for top in symbols {
            text += &format!("{state} {top} -a-> dead {top}\n");
            for _ in 0..rng.usize(1..=3) {
                let push = Vec::from_iter((0..rng.usize(..=2)).map(|_| symbols[rng.usize(..symbols.len())]));
                let push = if push.is_empty() { format!("X{n}") } else { push.join(" ") };
                text += &format!("{state} {top} -a-> {} {push}\n", states[rng.usize(..states.len())]);
            }
        }
    }
    text.parse().expect("it has no silent rules")
}
