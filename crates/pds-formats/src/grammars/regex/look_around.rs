//! A finite automaton for a pattern with look-around.
//!
//! Whether `(?<=ab)` holds at a place depends on the text before it, so a DFA that reads from the left can tell. For
//! `(?=ab)` a DFA that reads from the right can. The automaton here is the product of all those DFAs, in which the ones
//! that read from the right are run backwards. So it has exactly one run on each word, and each state on that run knows
//! which tests hold at its place. The tests are added from the innermost on, and the pattern itself comes last.

use pds_core::internal::{GrammarBuilder, LAST_CHARACTER, Letters, Mistake, Node, NodeId, Parsed};
use pds_core::{Budget, Problem};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Part;

const MOST_STATES: usize = 500_000;
/// One bit for each test.
type Holding = u128;

fn too_large() -> Mistake {
    let message = format!(
        "a pattern may have {} different look-arounds, and need {MOST_STATES} states for them",
        Holding::BITS
    );
    Mistake::new(message, 0..0).of_kind(Problem::Limit)
}

/// Whether a test looks behind, and what it looks for.
type Test<'a> = (bool, &'a Part);

/// Lists the tests, each after those inside it, and splits the characters into the classes that no set tells apart.
fn survey<'a>(
    part: &'a Part,
    tests: &mut Vec<Test<'a>>,
    classes: &mut Vec<Letters>,
    budget: &Budget,
) -> Parsed<()> {
    part.children().iter().try_for_each(|child| survey(child, tests, classes, budget))?;
    match part {
        Part::Look { kind, body } if !tests.contains(&(kind.is_behind, body)) => {
            tests.push((kind.is_behind, body))
        }
        Part::Set(set) => {
            budget.spend(16 * classes.len() * set.ranges().len())?;
            let halves = [set.clone(), set.complement()];
            let without = |class: &Letters, half: &Letters| {
                Letters::from_iter(class.complement().ranges().chain(half.ranges())).complement()
            };
            let pieces = classes.iter().flat_map(|class| halves.iter().map(|half| without(class, half)));
            *classes = pieces.filter(|piece| !piece.is_empty()).collect();
        }
        _ => {}
    }
    if tests.len() > Holding::BITS as usize { Err(too_large()) } else { Ok(()) }
}

/// A state of Thompson's automaton for one part.
enum Instruction<'a> {
    Match,
    Read(&'a Letters, usize),
    Fork(Vec<usize>),
    Check { test: usize, is_negated: bool, next: usize },
}

struct Program<'a> {
    instructions: Vec<Instruction<'a>>,
    tests: &'a [Test<'a>],
    reads_backwards: bool,
    budget: &'a Budget,
}

impl<'a> Program<'a> {
    const MATCH: usize = 0;

    fn push(&mut self, instruction: Instruction<'a>) -> Parsed<usize> {
        self.budget.spend(16)?;
        self.instructions.push(instruction);
        if self.instructions.len() > MOST_STATES { Err(too_large()) } else { Ok(self.instructions.len() - 1) }
    }

    /// Adds instructions that match `part` and then go to `next`, and gives the first.
    fn add(&mut self, part: &'a Part, mut next: usize) -> Parsed<usize> {
        let instruction = match part {
            Part::Set(set) => Instruction::Read(set, next),
            Part::Choice(parts) => {
                Instruction::Fork(parts.iter().map(|one| self.add(one, next)).collect::<Parsed<_>>()?)
            }
            Part::Look { kind, body } => {
                let test = self.tests.iter().position(|&test| test == (kind.is_behind, body));
                Instruction::Check {
                    test: test.expect("all tests are listed"),
                    is_negated: kind.is_negated,
                    next,
                }
            }
            Part::Sequence(parts) => {
                let reads_backwards = self.reads_backwards;
                let add = |next, one| self.add(one, next);
                let first = match reads_backwards {
                    true => parts.iter().try_fold(next, add)?,
                    false => parts.iter().rev().try_fold(next, add)?,
                };
                Instruction::Fork(vec![first])
            }
            &Part::Repeat { ref body, least, most } => {
                let exit = next;
                if most.is_none() {
                    next = self.push(Instruction::Match)?;
                    self.instructions[next] = Instruction::Fork(vec![exit, self.add(body, next)?]);
                }
                for _ in least..most.unwrap_or(least) {
                    let once_more = self.add(body, next)?;
                    next = self.push(Instruction::Fork(vec![exit, once_more]))?;
                }
                Instruction::Fork(vec![(0..least).try_fold(next, |next, _| self.add(body, next))?])
            }
        };
        self.push(instruction)
    }

    /// Follows all that reads nothing, at a place where these tests hold. It gives the instructions that read or match.
    fn settled(&self, mut pending: Vec<usize>, holding: Holding) -> Parsed<Vec<usize>> {
        let mut seen = FxHashSet::default();
        let mut reached = Vec::new();
        while let Some(place) = pending.pop() {
            self.budget.spend(8)?;
            match self.instructions[place] {
                _ if !seen.insert(place) => {}
                Instruction::Match | Instruction::Read(..) => reached.push(place),
                Instruction::Fork(ref targets) => pending.extend(targets),
                Instruction::Check { test, is_negated, next } => {
                    pending.extend(((holding >> test & 1 == 0) == is_negated).then_some(next))
                }
            }
        }
        reached.sort_unstable();
        Ok(reached)
    }

    fn after(&self, places: &[usize], class: &Letters) -> Vec<usize> {
        let character = class.ranges().next().map_or(0, |range| *range.start());
        let next = |&place: &usize| match self.instructions[place] {
            Instruction::Read(set, next) if set.contains(character) => Some(next),
            _ => None,
        };
        places.iter().filter_map(next).collect()
    }
}

#[derive(Clone)]
struct State {
    holding: Holding,
    is_initial: bool,
    is_final: bool,
    /// Each step is a class and a target.
    steps: Vec<(usize, usize)>,
}

fn reversed(states: Vec<State>) -> Vec<State> {
    let turned = |state: &State| State {
        is_initial: state.is_final,
        is_final: state.is_initial,
        steps: Vec::new(),
        ..*state
    };
    let mut backwards = Vec::from_iter(states.iter().map(turned));
    for (from, state) in states.into_iter().enumerate() {
        state.steps.into_iter().for_each(|(class, to)| backwards[to].steps.push((class, from)));
    }
    backwards
}

/// Runs the subset construction of a program alongside the automaton so far. With the number of a `test`, the program
/// starts anew at each place, and that test holds where it matches. Without one, it starts once and must match at the end.
fn product(
    old: &[State],
    program: &Program<'_>,
    start: usize,
    test: Option<usize>,
    classes: &[Letters],
) -> Parsed<Vec<State>> {
    let mut pairs = Vec::new();
    for (index, state) in old.iter().enumerate().filter(|(_, state)| state.is_initial) {
        pairs.push((index, program.settled(vec![start], state.holding)?));
    }
    let initial_pairs = pairs.len();
    let mut numbers: FxHashMap<(usize, Vec<usize>), usize> = pairs.iter().cloned().zip(0..).collect();
    let mut states = Vec::new();
    while let Some((index, places)) = pairs.get(states.len()).cloned() {
        let mut steps = Vec::new();
        for &(class, to) in &old[index].steps {
            program.budget.spend(16 + places.len())?;
            let mut next = program.after(&places, &classes[class]);
            next.extend(test.map(|_| start));
            if !next.is_empty() {
                let target =
                    numbers.entry((to, program.settled(next, old[to].holding)?)).or_insert_with_key(|pair| {
                        pairs.push(pair.clone());
                        pairs.len() - 1
                    });
                steps.push((class, *target));
            }
        }
        let is_match = places.first() == Some(&Program::MATCH);
        states.push(State {
            holding: old[index].holding | test.map_or(0, |test| Holding::from(is_match) << test),
            is_initial: states.len() < initial_pairs,
            is_final: old[index].is_final && (is_match || test.is_some()),
            steps,
        });
        if pairs.len() > MOST_STATES {
            return Err(too_large());
        }
    }
    Ok(states)
}

/// Adds a rule for each state of the automaton, and gives a right side for the whole pattern.
pub(super) fn add_automaton(whole: &Part, builder: &mut GrammarBuilder, budget: &Budget) -> Parsed<NodeId> {
    let mut tests = Vec::new();
    let mut classes = vec![Letters::from_iter([0..=LAST_CHARACTER])];
    survey(whole, &mut tests, &mut classes, budget)?;
    let run_alongside = |states: &[State], part, test, reads_backwards| {
        let mut program =
            Program { instructions: vec![Instruction::Match], tests: &tests, reads_backwards, budget };
        let start = program.add(part, Program::MATCH)?;
        product(states, &program, start, test, &classes)
    };
    let any_word = (0..classes.len()).map(|class| (class, 0)).collect();
    let mut states = vec![State { holding: 0, is_initial: true, is_final: true, steps: any_word }];
    for (test, &(is_behind, body)) in tests.iter().enumerate() {
        states = match is_behind {
            true => run_alongside(&states, body, Some(test), false)?,
            false => reversed(run_alongside(&reversed(states), body, Some(test), true)?),
        };
    }
    states = run_alongside(&states, whole, None, false)?;

    let rules = Vec::from_iter(states.iter().map(|_| builder.nameless_rule()));
    for (state, &rule) in states.iter_mut().zip(&rules) {
        budget.reserve(256 * (1 + state.steps.len()))?;
        state.steps.sort_unstable_by_key(|&(_, to)| to);
        let mut bodies = vec![builder.add(if state.is_final { Node::EMPTY_WORD } else { Node::NOTHING })];
        for parallel in state.steps.chunk_by(|one, other| one.1 == other.1) {
            let letters = parallel.iter().flat_map(|&(class, _)| classes[class].ranges()).collect();
            let parts =
                [Node::Letters(letters), Node::Rule(rules[parallel[0].1])].map(|node| builder.add(node));
            bodies.push(builder.add(Node::Sequence(parts.into())));
        }
        builder.alternatives(rule).extend(bodies);
    }
    let initial = states.iter().zip(rules).filter(|(state, _)| state.is_initial);
    let starts = initial.map(|(_, rule)| builder.add(Node::Rule(rule))).collect();
    Ok(builder.add(Node::Choice(starts)))
}
