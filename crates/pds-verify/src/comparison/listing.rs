//! Pairs of plain configurations: a bisimulation, or a winning strategy of the attacker.
//!
//! The *floor* of a pair is how many symbols at the bottom of its stacks no move in its proof has looked at. If
//! both stacks have the same symbols there, then the same proof works with any others in their place. A floor of 0
//! allows nothing, and is all that a proof gets which leads back to itself or to a later pair.

use pds_core::{ActionId, Configuration, Fate, HeadId, StateId, SymbolId, quote};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::rejection::{Checked, Condition, entry, reject, require};
use crate::version2::Listing;

/// 0 is the empty stack. Equal stacks have equal numbers.
type Stack = usize;

/// A reading head on a stack, or `None` for the dead end.
type Position = Option<(HeadId, Stack)>;

type Pair = (Position, Position);

type Floor = usize;

/// A move: its action, where it leads, and how much of the stack it has not looked at.
type Move = (ActionId, Position, Floor);

pub(super) fn check_alike(checker: Checker<'_>, roots: &[Configuration; 2], listing: &Listing) -> Checked {
    let mut stacks = Stacks::new(checker);
    let (first, pairs) = stacks.read(roots, listing)?;
    let all: FxHashMap<Pair, Floor> = pairs.iter().map(|&pair| (pair, 0)).collect();
    require(first.0 == first.1 || all.contains_key(&first), Condition::GoalReduced, || stacks.show(first))?;
    stacks.prove_in_turn(&pairs, listing, all, Stacks::answer_all).map(drop)
}

pub(super) fn check_unlike(checker: Checker<'_>, roots: &[Configuration; 2], listing: &Listing) -> Checked {
    let mut stacks = Stacks::new(checker);
    let (first, pairs) = stacks.read(roots, listing)?;
    let differing = stacks.prove_in_turn(&pairs, listing, FxHashMap::default(), Stacks::attack)?;
    require(differing.contains_key(&first), Condition::AttackWins, || stacks.show(first))
}

fn unordered(left: Position, right: Position) -> Pair {
    (left.min(right), left.max(right))
}

struct Stacks<'a> {
    checker: Checker<'a>,
    links: Vec<(SymbolId, Stack)>,
    /// This has an entry for each stack, also for the empty one.
    heights: Vec<usize>,
    numbers: FxHashMap<(SymbolId, Stack), Stack>,
}

impl<'a> Stacks<'a> {
    fn new(checker: Checker<'a>) -> Self {
        Self { checker, links: Vec::new(), heights: vec![0], numbers: FxHashMap::default() }
    }

    /// The pair of the roots, and the listed pairs.
    fn read(&mut self, roots: &[Configuration; 2], listing: &Listing) -> Checked<(Pair, Vec<Pair>)> {
        let states: Vec<StateId> =
            listing.states.iter().map(|name| self.checker.state(name)).collect::<Checked<_>>()?;
        let symbols = self.checker.word(&listing.symbols)?;
        self.checker.budget.reserve(64 * listing.stacks.len() + 128 * listing.pairs.len())?;
        let mut stacks = vec![0];
        for &(top, below) in &listing.stacks {
            let top = entry(&symbols, top as usize, "symbol")?;
            let below = entry(&stacks, below as usize, "stack")?;
            stacks.push(self.push(&[*top], *below));
        }
        let mut position = |state: u32, stack: u32| {
            self.settle(
                *entry(&states, state as usize, "state")?,
                &[],
                *entry(&stacks, stack as usize, "stack")?,
            )
        };
        let pairs =
            listing.pairs.iter().map(|&(p, s, q, t)| Ok(unordered(position(p, s)?.0, position(q, t)?.0)));
        let pairs = pairs.collect::<Checked<_>>()?;
        let [left, right] = roots.each_ref().map(|root| self.settle(root.state(), root.stack(), 0));
        Ok((unordered(left?.0, right?.0), pairs))
    }

    fn push(&mut self, word: &[SymbolId], below: Stack) -> Stack {
        word.iter().rev().fold(below, |below, &top| {
            *self.numbers.entry((top, below)).or_insert_with(|| {
                self.links.push((top, below));
                self.heights.push(self.heights[below] + 1);
                self.links.len()
            })
        })
    }

    /// Where `state` on `word` on `below` is once its silent pops are over, and how much of `below` they left unseen.
    fn settle(&mut self, mut state: StateId, word: &[SymbolId], below: Stack) -> Checked<(Position, Floor)> {
        self.checker.budget.spend(8 * word.len())?;
        let mut stack = self.push(word, below);
        let mut unseen = self.heights[below];
        while let Some((top, below)) = stack.checked_sub(1).map(|link| self.links[link]) {
            self.checker.budget.spend(4)?;
            unseen = unseen.min(self.heights[below]);
            match self.checker.system.fate(state, top) {
                Fate::Pops(exit) => (state, stack) = (exit, below),
                Fate::Reads(head) => return Ok((Some((head, below)), unseen)),
                Fate::Stuck => break,
            }
        }
        Ok((None, unseen))
    }

    fn moves(&mut self, from: Position) -> Checked<Vec<Move>> {
        let (Some((head, below)), system) = (from, self.checker.system) else { return Ok(Vec::new()) };
        let settled = system.moves(head).map(|step| {
            let (target, unseen) = self.settle(step.to, &step.push, below)?;
            Ok((step.action, target, unseen))
        });
        settled.collect()
    }

    /// Adds each pair to `proved` with its floor, by its example or else by `prove`.
    fn prove_in_turn(
        &mut self,
        pairs: &[Pair],
        listing: &Listing,
        mut proved: FxHashMap<Pair, Floor>,
        prove: fn(&mut Self, Pair, &FxHashMap<Pair, Floor>) -> Checked<Floor>,
    ) -> Checked<FxHashMap<Pair, Floor>> {
        let examples: FxHashMap<u32, u32> = listing.examples.iter().copied().collect();
        for (&pair, index) in pairs.iter().zip(0..) {
            let floor = match examples.get(&index) {
                None => prove(self, pair, &proved)?,
                Some(&example) => {
                    let example = *entry(&pairs[..index as usize], example as usize, "earlier pair")?;
                    let floor = self.floor_by_example(pair, example, proved[&example])?;
                    floor.ok_or_else(|| reject(Condition::ExampleFits, self.show(pair)))?
                }
            };
            let best = proved.entry(pair).or_default();
            *best = floor.max(*best);
        }
        Ok(proved)
    }

    /// Each pair must be two heads on one stack, and the two stacks must agree down to the example's floor.
    fn floor_by_example(&self, pair: Pair, example: Pair, floor: Floor) -> Checked<Option<Floor>> {
        let on_one_stack = |(left, right): Pair| {
            let ((left, below), (right, same)) = left.zip(right)?;
            (below == same).then_some(((left, right), below))
        };
        let Some(((heads, mut ours), (same, mut theirs))) = on_one_stack(pair).zip(on_one_stack(example))
        else {
            return Ok(None);
        };
        while self.heights[theirs] > floor {
            self.checker.budget.spend(4)?;
            match (ours.checked_sub(1).map(|link| self.links[link]), self.links[theirs - 1]) {
                (Some(our), their) if our.0 == their.0 => (ours, theirs) = (our.1, their.1),
                _ => return Ok(None),
            }
        }
        Ok((floor > 0 && heads == same).then_some(self.heights[ours]))
    }

    /// For each move of either side its action, and the floor of each answer that leads to a pair with one.
    fn outcomes(
        &mut self,
        (left, right): Pair,
        floor: impl Fn(Pair) -> Option<Floor>,
        mut visit: impl FnMut(ActionId, &mut dyn Iterator<Item = Option<Floor>>),
    ) -> Checked {
        let ours = self.moves(left)?;
        let theirs = self.moves(right)?;
        for (attacks, answers) in [(&ours, &theirs), (&theirs, &ours)] {
            for &(action, target, unseen) in attacks {
                self.checker.budget.spend(answers.len())?;
                let answers = answers.iter().filter(|answer| answer.0 == action);
                visit(
                    action,
                    &mut answers
                        .map(|answer| Some(floor(unordered(target, answer.1))?.min(unseen).min(answer.2))),
                );
            }
        }
        Ok(())
    }

    /// Each move must have an answer that leads to equal positions or to a related pair.
    fn answer_all(&mut self, pair: Pair, related: &FxHashMap<Pair, Floor>) -> Checked<Floor> {
        let floor_of =
            |next: Pair| if next.0 == next.1 { Some(Floor::MAX) } else { related.get(&next).copied() };
        let mut floor = Floor::MAX;
        let mut unanswered = None;
        self.outcomes(pair, floor_of, |action, answers| match answers.flatten().max() {
            Some(best) => floor = floor.min(best),
            None => unanswered = unanswered.or(Some(action)),
        })?;
        let Some(action) = unanswered else { return Ok(floor.min(self.highest_floor(pair))) };
        let action = quote(self.checker.system.automaton().action_name(action));
        Err(reject(Condition::MoveAnswered, format!("{action} in {}", self.show(pair))))
    }

    /// All answers to some move must lead to pairs that differ.
    fn attack(&mut self, pair: Pair, differing: &FxHashMap<Pair, Floor>) -> Checked<Floor> {
        let highest = self.highest_floor(pair);
        let mut best = None;
        self.outcomes(
            pair,
            |next| differing.get(&next).copied(),
            // An answer that leads to no known difference has the floor `None`, which is the least value. So a single such
            // answer makes the minimum `None`, and the move is then no proof.
            |_, answers| best = best.max(answers.fold(Some(highest), Option::min)),
        )?;
        best.ok_or_else(|| reject(Condition::AttackWins, self.show(pair)))
    }

    fn highest_floor(&self, (left, right): Pair) -> Floor {
        [left, right].into_iter().flatten().map(|(_, below)| self.heights[below]).min().unwrap_or(Floor::MAX)
    }

    fn show(&self, (left, right): Pair) -> String {
        let show =
            |position: Position| position.map_or("the dead end".to_owned(), |at| self.checker.show(at.0));
        format!("{} and {}", show(left), show(right))
    }
}
