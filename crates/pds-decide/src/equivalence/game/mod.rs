//! The bisimulation game, played only on the positions that it comes to.
//!
//! To decide a pair, the game assumes that it is won, and then looks for an answer to each move of either
//! side. Two equal positions are won at once. A pair that is lost stays lost. But wins may have been found on
//! the assumption that it was won, and those are dropped.
//!
//! The game is sure to end if finitely many positions can be reached, and it often ends long before it has
//! seen them all.

mod on_stacks;
mod positions;
mod strategies;
#[cfg(test)]
mod tests;

use std::ops::Range;

use pds_core::{ActionId, Budget, Exhausted};
use rustc_hash::FxHashMap;

pub(crate) use self::on_stacks::{OnStacks, StackPosition};
pub(crate) use self::positions::{CallDepths, Horizon, OnTerms, Positions, View};
use self::positions::{Floor, Pair};
pub(crate) use self::strategies::Ground;
use crate::equivalence::side::Side;
use crate::tuning::sealing::GENERALISE_ABOVE;

#[derive(Clone, Copy)]
enum Status {
    /// Being played, in the frame with this index.
    Assumed { frame: u32 },
    /// Won, provided that the pairs which are still being played are won too. If the win has a floor, it depends on no
    /// such pair, and is final.
    Won { floor: Floor },
    /// Lost to the move with this index, counting the first side's moves and then the second's.
    Lost { attack: u32, floor: Floor },
}

#[derive(Clone, Copy)]
struct Outcome {
    is_won: bool,
    floor: Floor,
}

/// A move, and the other side's moves with the same action, by their indices in `Game::moves`.
#[derive(Clone)]
struct Attack {
    index: usize,
    answers: Range<usize>,
}

struct OpenPair<P: Positions> {
    pair: Pair<P>,
    /// Its moves are those from here on in `Game::moves`.
    first_move: usize,
    /// Its open attacks are those from here on in `Game::attacks`, the current one last.
    first_attack: usize,
    /// The wins from here on in `Game::wins` may rest on this pair.
    first_win: usize,
    opened_before: u64,
    /// Whether some answer has relied on the assumption.
    was_used: bool,
    /// The floor of the attacks that have been answered, and that of the lost answers to the current one.
    floor_of_win: Floor,
    floor_of_loss: Floor,
}

/// What is known stays known from one question to the next, and a question that the budget cut
/// short goes on where it stopped.
pub(crate) struct Game<P: Positions> {
    pub positions: P,
    known: FxHashMap<Pair<P>, Status>,
    /// The pairs that took their result from an example. Kept only where nothing is forgotten.
    examples: FxHashMap<Pair<P>, Pair<P>>,
    frames: Vec<OpenPair<P>>,
    moves: Vec<(ActionId, P::Position)>,
    attacks: Vec<Attack>,
    /// The wins that rest on open assumptions.
    wins: Vec<Pair<P>>,
    opened: u64,
    /// A result that took no more pairs than this is cheaper to find again than to store.
    forget_up_to: u64,
    generalise_above: u64,
}

impl<P: Positions> Game<P> {
    pub fn new(positions: P) -> Self {
        Self::forgetful(positions, 0)
    }

    /// Needs less memory, but cannot say afterwards how a pair was lost.
    pub fn forgetful(positions: P, forget_up_to: u64) -> Self {
        let (known, examples, frames, moves, attacks, wins) = Default::default();
        let generalise_above = GENERALISE_ABOVE;
        Self {
            positions,
            known,
            examples,
            frames,
            moves,
            attacks,
            wins,
            opened: 0,
            forget_up_to,
            generalise_above,
        }
    }

    /// How many pairs have been played so far.
    pub fn opened(&self) -> u64 {
        self.opened
    }

    /// Whether two positions are bisimilar.
    pub fn play(
        &mut self,
        left: P::Position,
        right: P::Position,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        let question = ordered::<P>(left, right);
        let mut result = None;
        if self.frames.first().is_none_or(|frame| frame.pair != question) {
            self.abandon();
            result = self.look_up(question);
            if result.is_none() {
                budget.spend(self.open(question))?;
            }
        }
        // `result` is that of the current answer to the current attack of the top frame.
        while let Some(frame) = self.frames.last_mut() {
            let Some(attack) = self.attacks[frame.first_attack..].last_mut() else {
                result = Some(self.close(None));
                continue;
            };
            match (result.take(), attack.answers.is_empty()) {
                (Some(Outcome { is_won: true, floor }), _) => {
                    frame.floor_of_win = frame.floor_of_win.min(floor);
                    frame.floor_of_loss = floor_of(&self.positions, frame.pair);
                    self.attacks.pop();
                }
                (Some(Outcome { is_won: false, floor }), _) => {
                    frame.floor_of_loss = frame.floor_of_loss.min(floor);
                    attack.answers.start += 1;
                }
                (None, true) => {
                    let winning = attack.index;
                    result = Some(self.close(Some(winning)));
                }
                (None, false) => {
                    let pair = ordered::<P>(self.moves[attack.index].1, self.moves[attack.answers.start].1);
                    budget.spend(2)?;
                    result = self.look_up(pair);
                    if result.is_none() {
                        budget.spend(self.open(pair))?;
                    }
                    if self.positions.is_nearly_full() {
                        return Err(Exhausted::Memory);
                    }
                }
            }
        }
        debug_assert!(self.moves.is_empty() && self.attacks.is_empty());
        // No assumption is open any more, so these wins are final.
        self.wins.clear();
        Ok(result.expect("the last frame to close is the question").is_won)
    }

    /// For a pair that was lost and not forgotten: which side attacks, and with what.
    pub fn winning_attack(
        &mut self,
        left: P::Position,
        right: P::Position,
    ) -> (Side, (ActionId, P::Position)) {
        let pair = ordered::<P>(left, right);
        let Status::Lost { attack: index, .. } = self.known[&pair] else {
            unreachable!("only lost pairs are asked about")
        };
        let mut moves = Vec::new();
        let (_, second) = self.both_moves(pair, &mut moves);
        // Pairs are stored in order, so the first of the pair may be either side.
        let is_by_left = ((index as usize) < second) == (pair.0 == left);
        (if is_by_left { Side::Left } else { Side::Right }, moves[index as usize])
    }

    fn look_up(&mut self, pair: Pair<P>) -> Option<Outcome> {
        if pair.0 == pair.1 {
            return Some(Outcome { is_won: true, floor: self.positions.floor(pair.0) });
        }
        Some(match self.known.get(&pair).copied().or_else(|| self.by_example(pair))? {
            Status::Assumed { frame } => {
                self.frames[frame as usize].was_used = true;
                Outcome { is_won: true, floor: Floor::NONE }
            }
            Status::Won { floor } => Outcome { is_won: true, floor },
            Status::Lost { floor, .. } => Outcome { is_won: false, floor },
        })
    }

    fn by_example(&mut self, pair: Pair<P>) -> Option<Status> {
        let (example, floor) = self.positions.example(pair)?;
        let status = match self.known[&example] {
            Status::Won { .. } => Status::Won { floor },
            Status::Lost { attack, .. } => Status::Lost { attack, floor },
            Status::Assumed { .. } => unreachable!("only final results are generalised"),
        };
        if self.forget_up_to == 0 {
            self.known.insert(pair, status);
            self.examples.insert(pair, example);
        }
        Some(status)
    }

    /// Appends the moves of both sides, each sorted. Gives the work, and where the second starts.
    fn both_moves(&mut self, pair: Pair<P>, moves: &mut Vec<(ActionId, P::Position)>) -> (usize, usize) {
        let first = moves.len();
        let mut work = self.positions.moves(pair.0, moves);
        let second = moves.len();
        work += self.positions.moves(pair.1, moves);
        moves[first..second].sort_unstable();
        moves[second..].sort_unstable();
        (work, second)
    }

    /// Appends the moves of a pair and the attacks among them. Gives the work, and where the second side starts.
    fn list_attacks(&mut self, pair: Pair<P>) -> (usize, usize) {
        let first_move = self.moves.len();
        let mut moves = std::mem::take(&mut self.moves);
        let (work, second) = self.both_moves(pair, &mut moves);
        let with_action = |side: &Range<usize>, action: ActionId| {
            let before = |bound: &dyn Fn(ActionId) -> bool| {
                side.start + moves[side.clone()].partition_point(|m| bound(m.0))
            };
            before(&|other| other < action)..before(&|other| other <= action)
        };
        let sides = [first_move..second, second..moves.len()];
        for index in first_move..moves.len() {
            let (own, other) = if index < second { (&sides[0], &sides[1]) } else { (&sides[1], &sides[0]) };
            let answers = with_action(other, moves[index].0);
            // If the second side has one move with this action, the first side's attacks test it already.
            let mirrors_first_side =
                index >= second && !answers.is_empty() && with_action(own, moves[index].0).len() == 1;
            // A move that the other side can copy exactly needs no frame.
            if !mirrors_first_side && moves[answers.clone()].binary_search(&moves[index]).is_err() {
                self.attacks.push(Attack { index, answers });
            }
        }
        self.moves = moves;
        (work, second)
    }

    /// Assumes a pair. Gives the work.
    fn open(&mut self, pair: Pair<P>) -> usize {
        let first_move = self.moves.len();
        let first_attack = self.attacks.len();
        let (work, _) = self.list_attacks(pair);
        // Tried first: attacks with no answer, then those whose target is lowest in the call graph.
        let urgency = |attack: &Attack| {
            (!attack.answers.is_empty(), self.positions.height(self.moves[attack.index].1), attack.index)
        };
        self.attacks[first_attack..].sort_unstable_by_key(|attack| std::cmp::Reverse(urgency(attack)));
        self.known.insert(pair, Status::Assumed { frame: self.frames.len() as u32 });
        let first_win = self.wins.len();
        let opened_before = self.opened;
        let floor_of_loss = floor_of(&self.positions, pair);
        // A move that is copied is no attack, but it may have looked at the stack.
        let targets = self.moves[first_move..].iter().map(|&(_, target)| self.positions.floor(target));
        let floor_of_win = targets.fold(floor_of_loss, Floor::min);
        self.frames.push(OpenPair {
            pair,
            first_move,
            first_attack,
            first_win,
            opened_before,
            was_used: false,
            floor_of_win,
            floor_of_loss,
        });
        self.opened += 1;
        16 + work
    }

    /// Ends the top frame, as won or as lost to an attack.
    fn close(&mut self, lost_to: Option<usize>) -> Outcome {
        let frame = self.frames.pop().expect("a frame is open");
        self.moves.truncate(frame.first_move);
        self.attacks.truncate(frame.first_attack);
        if lost_to.is_some() && frame.was_used {
            self.wins.drain(frame.first_win..).for_each(|pair| _ = self.known.remove(&pair));
        }
        let floor = if lost_to.is_some() { frame.floor_of_loss } else { frame.floor_of_win };
        let outcome = Outcome { is_won: lost_to.is_none(), floor };
        let cost = self.opened - frame.opened_before;
        if cost <= self.forget_up_to && !frame.was_used {
            self.known.remove(&frame.pair);
            return outcome;
        }
        let lost = lost_to.map(|index| Status::Lost { attack: (index - frame.first_move) as u32, floor });
        self.known.insert(frame.pair, lost.unwrap_or(Status::Won { floor }));
        if floor == Floor::NONE {
            self.wins.extend(outcome.is_won.then_some(frame.pair));
        } else if cost > self.generalise_above {
            self.positions.generalise(frame.pair, floor);
        }
        outcome
    }

    /// Drops an unfinished question, with all that rests on it.
    fn abandon(&mut self) {
        let open = self.frames.drain(..).map(|frame| frame.pair);
        open.chain(self.wins.drain(..)).for_each(|pair| _ = self.known.remove(&pair));
        self.moves.clear();
        self.attacks.clear();
    }
}

fn ordered<P: Positions>(a: P::Position, b: P::Position) -> Pair<P> {
    (a.min(b), a.max(b))
}

fn floor_of<P: Positions>(positions: &P, (left, right): Pair<P>) -> Floor {
    positions.floor(left).min(positions.floor(right))
}
