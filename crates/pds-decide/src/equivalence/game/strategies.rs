//! The strategy of the winner, read from a game that is over and has forgotten nothing.

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashSet;

use super::{Game, Pair, Positions, Status, ordered};

/// Why a pair has its result.
pub(crate) enum Ground<'a, P: Positions> {
    /// For a pair that is won, these are the pairs that each attack and its answer lead to. For one that is
    /// lost, they are the pairs that all answers to the winning attack lead to.
    Moves(&'a [Pair<P>]),
    /// It has the result of this example, from which it differs only below the example's floor.
    Example(Pair<P>),
}

impl<P: Positions> Game<P> {
    /// Calls `visit` for each pair that the result of `start` rests on. A pair is visited after those of its
    /// ground, unless they lead back to it. Only a win with no floor can have such a cycle.
    pub fn strategy(
        &mut self,
        start: Pair<P>,
        budget: &Budget,
        mut visit: impl FnMut(Pair<P>, Ground<'_, P>),
    ) -> Result<(), Exhausted> {
        // Each pair is on this stack twice: first to be entered, and then to be visited. The second time, it
        // has the index in `grounds` at which its own ground starts.
        let mut pending = vec![(ordered::<P>(start.0, start.1), None)];
        let mut seen = FxHashSet::default();
        let mut grounds = Vec::new();
        while let Some((pair, entered)) = pending.pop() {
            let example = self.examples.get(&pair).copied();
            if let Some(first) = entered {
                visit(pair, example.map_or(Ground::Moves(&grounds[first..]), Ground::Example));
                grounds.truncate(first);
            } else if pair.0 != pair.1 && seen.insert(pair) {
                let first = grounds.len();
                match example {
                    Some(example) => grounds.push(example),
                    None => budget.spend(32 + self.list_ground(pair, &mut grounds))?,
                }
                pending.push((pair, Some(first)));
                pending
                    .extend(grounds[first..].iter().map(|&(left, right)| (ordered::<P>(left, right), None)));
            }
        }
        Ok(())
    }

    /// Appends the pairs that the result of `pair` rests on, and gives the work that this took.
    fn list_ground(&mut self, pair: Pair<P>, ground: &mut Vec<Pair<P>>) -> usize {
        debug_assert!(self.frames.is_empty(), "the game is over");
        let (work, second) = self.list_attacks(pair);
        let moves = &self.moves;
        let known = &self.known;
        for attack in self.attacks.drain(..) {
            let mut played = attack
                .answers
                .map(|answer| (moves[attack.index.min(answer)].1, moves[attack.index.max(answer)].1));
            match known[&pair] {
                Status::Lost { attack: winning, .. } if winning as usize == attack.index => {
                    ground.extend(played)
                }
                Status::Lost { .. } => {}
                _ => ground.extend(played.find(|&(left, right)| {
                    matches!(known.get(&ordered::<P>(left, right)), Some(Status::Won { .. }))
                })),
            }
        }
        let compared = second * (moves.len() - second);
        self.moves.clear();
        work + compared
    }
}
