//! The local pump. It looks for a pile with a *forced* loop, which is one where no move has a rival with the
//! same action.
//!
//! A higher pile has only one way to answer such a loop, and that pops one copy too. So any tail that tells
//! the base from a high pile is a proof, and no colours are needed. The search only relies on the runs that
//! the flows have, and never on the absence of a run. So the flows need not be complete.

use pds_core::internal::Components;
use pds_core::{Budget, Exhausted, StateId, SymbolId};
use pds_summaries::internal::{Flow, NodeId, Via};
use rustc_hash::FxHashMap;

use super::action_sets::ActionSets;
use super::orbits::Orbits;
use super::runs::{Piece, Way, way_to_root};
use super::tail::TailSearch;
use super::walk::{Arrival, Spot, Walk};
use super::{Draft, Reason};
use crate::tuning::LONGEST_PILE;
use crate::tuning::local::{BASES_FOR_A_PILE, PILE_LENGTHS, PILES_OF_A_HEAD, STATES_ON_A_PILE, tail_work};
use crate::turns::Turn;

/// Piles are taken from `all`, and loops from `forced`, which has only the moves without a rival. `cycles`
/// are the components of `all`.
pub(super) fn search(
    all: &Flow<'_>,
    forced: &Flow<'_>,
    cycles: &Components,
    allowance: u64,
    budget: &Budget,
) -> Result<Turn<Draft>, Exhausted> {
    let mut search = ForcedSearch {
        all,
        forced,
        cycles,
        sets: ActionSets::new(all),
        tried: FxHashMap::default(),
        tail_work: tail_work(allowance),
        was_cut_short: false,
    };
    for longest in PILE_LENGTHS {
        match budget.attempt(allowance / PILE_LENGTHS.len() as u64, || search.try_piles(longest, budget))? {
            Some(Some(draft)) => return Ok(Turn::Found(draft)),
            Some(None) => {}
            None => search.was_cut_short = true,
        }
    }
    Ok(if search.was_cut_short { Turn::CutShort } else { Turn::Over })
}

struct ForcedSearch<'a> {
    all: &'a Flow<'a>,
    forced: &'a Flow<'a>,
    cycles: &'a Components,
    sets: ActionSets<'a>,
    /// The heads under which each pile has been tried.
    tried: FxHashMap<Vec<SymbolId>, Vec<NodeId>>,
    tail_work: u64,
    was_cut_short: bool,
}

impl ForcedSearch<'_> {
    /// Heads near the start come first, since their bases are short.
    fn try_piles(&mut self, longest: usize, budget: &Budget) -> Result<Option<Draft>, Exhausted> {
        for node in self.all.nodes().filter(|&node| self.all.is_lone_head(node)) {
            budget.spend(1)?;
            if self.all.exits(node).next().is_none() {
                continue;
            }
            for growth in self.shortest_growths(node, longest, budget)? {
                let heads = self.tried.entry(growth.left.clone()).or_default();
                if heads.len() < BASES_FOR_A_PILE && !heads.contains(&node) {
                    heads.push(node);
                    if let Some(draft) = self.test(node, &growth, budget)? {
                        return Ok(Some(draft));
                    }
                }
            }
        }
        Ok(None)
    }

    /// Finds a few ways from a head back to itself that make the stack higher, by as few symbols as possible.
    fn shortest_growths(
        &self,
        node: NodeId,
        mut longest: usize,
        budget: &Budget,
    ) -> Result<Vec<Way>, Exhausted> {
        let start = Spot { node, kept: () };
        let component = self.cycles.of(node.index());
        let stays = |user: NodeId| self.cycles.of(user.index()) == component;
        let mut walk = Walk::new(self.all);
        let mut growths = Vec::new();
        walk.spread(
            Arrival::start(start),
            |by, _| Ok((by.via == Via::Top && stays(by.user)).then_some(())),
            budget,
        )?;
        while let Some(arrival) = walk.next_arrival().filter(|arrival| arrival.symbols <= longest) {
            if arrival.spot != start {
                walk.spread(
                    arrival,
                    |by, symbols| Ok((symbols <= longest && stays(by.user)).then_some(())),
                    budget,
                )?;
                continue;
            }
            growths.push(Way::new(self.all, &walk.uses_to(arrival)));
            if growths.len() == PILES_OF_A_HEAD {
                break;
            }
            longest = arrival.symbols;
            walk.forget(start);
        }
        Ok(growths)
    }

    fn test(&mut self, node: NodeId, growth: &Way, budget: &Budget) -> Result<Option<Draft>, Exhausted> {
        let mut orbits = Orbits::new(self.forced, &growth.left);
        let mut looping: Vec<(usize, StateId)> = Vec::new();
        for exit in self.all.exits(node) {
            looping.extend(orbits.reading_period(exit, budget)?.map(|period| (period, exit)));
            if looping.iter().filter(|&&(period, _)| period == 1).count() == STATES_ON_A_PILE {
                break;
            }
        }
        looping.sort_unstable();
        for &(period, state) in looping.iter().take(STATES_ON_A_PILE) {
            let stem = Way::new(self.all, &way_to_root(self.all, node).collect::<Vec<_>>());
            budget.spend(4 * (stem.pieces.len() + stem.left.len()))?;
            if let Some((power, tail)) = self.find_tail(state, &growth.left, period, &stem.left, budget)? {
                let growing = self.all.head(node);
                let growth = growth.clone();
                return Ok(Some(Draft { growing, state, stem, growth, power, tail, reason: Reason::Forced }));
            }
        }
        Ok(None)
    }

    /// Looks for a tail, for a pile that is `power` copies of `unit`. If a cycle of silent pops does not fit
    /// into that many copies, it tries again with more. It gives the power that worked, with the tail.
    fn find_tail(
        &mut self,
        state: StateId,
        unit: &[SymbolId],
        mut power: usize,
        base: &[SymbolId],
        budget: &Budget,
    ) -> Result<Option<(usize, Vec<Piece>)>, Exhausted> {
        while (power.saturating_mul(unit.len()) as u64) <= LONGEST_PILE.min(self.tail_work) {
            budget.spend(power * unit.len())?;
            let pile = unit.repeat(power);
            let mut search = TailSearch::new(self.all.system(), &pile, base);
            let found = budget.attempt(self.tail_work, || search.run(state, &mut self.sets, budget))?;
            self.was_cut_short |= found.is_none();
            if let Some(tail) = found.flatten() {
                return Ok(Some((power, tail.into_iter().map(Piece::Move).collect())));
            } else if search.wanted_power == 1 {
                return Ok(None);
            }
            power = power.saturating_mul(search.wanted_power);
        }
        self.was_cut_short = true;
        Ok(None)
    }
}
