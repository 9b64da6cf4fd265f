//! Draws candidates for a pump, and puts the most promising first.

use std::collections::hash_map::Entry;

use fastrand::Rng;
use pds_core::{Budget, Exhausted, HeadId};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::TermId;
use rustc_hash::{FxHashMap, FxHashSet};

use super::candidate::Candidate;
use super::cycles::{self, Hop};
use super::path::{Path, Repeat};
use crate::tuning::pump::{BASE_DRAWS, LISTING_SHARE, WORK_OF_A_DRAW};

/// Where a repeated head comes from.
#[derive(Clone, Copy)]
enum Source {
    /// It repeats on the way by which a term was first made.
    OnTheWay,
    RandomCycle,
    ShortestCycle,
}

/// The sources to draw from. The first is the cheapest and the most often right, so it stands here twice.
const SOURCES: [Source; 4] = [Source::OnTheWay, Source::OnTheWay, Source::RandomCycle, Source::ShortestCycle];

/// Draws distinct candidates for about `work`. Short piles come first, and for one pile the bases that are
/// nearest to the start.
pub(super) fn draw(
    refinement: &Refinement<'_>,
    rng: &mut Rng,
    work: u64,
    budget: &Budget,
) -> Result<Vec<Candidate>, Exhausted> {
    let moved: Vec<TermId> = refinement.moved().collect();
    let mut repeats =
        Repeats { refinement, listing_work: work / LISTING_SHARE, shortest: FxHashMap::default() };
    let end = budget.spent() + work;
    let mut drawn = Vec::new();
    for _ in (0..BASE_DRAWS + work / WORK_OF_A_DRAW).take_while(|_| budget.spent() < end) {
        // Half of the draws start from a term whose class has just split, since that is the likeliest to
        // stand on a pile whose height shows.
        let any = TermId(rng.u32(..refinement.terms().count() as u32));
        let start = rng.choice(&moved).copied().filter(|_| rng.bool()).unwrap_or(any);
        let mut path = Path::to(start, refinement, budget)?;
        // Popping the pile from an exit of the head leads to an exit of the head again. So those exits are all the states
        // that can stand on the pile.
        if let Some(repeat) = repeats.find(&mut path, rng, budget)?
            && let Some(&exit) = rng.choice(refinement.rules().exits(path.head(repeat.first)))
        {
            drawn.extend(Candidate::new(path, repeat, exit, refinement, budget)?);
        }
    }
    Ok(ranked(drawn, refinement))
}

struct Repeats<'a> {
    refinement: &'a Refinement<'a>,
    listing_work: u64,
    shortest: FxHashMap<HeadId, Vec<Vec<Hop>>>,
}

impl Repeats<'_> {
    /// Finds a head that repeats on the path. To make one, it may cut the path off and add a cycle to it.
    fn find(&mut self, path: &mut Path, rng: &mut Rng, budget: &Budget) -> Result<Option<Repeat>, Exhausted> {
        let rules = self.refinement.rules();
        Ok(match SOURCES[usize::from(rng.u8(..SOURCES.len() as u8))] {
            Source::OnTheWay => path.random_repeat(rng),
            Source::RandomCycle => path.cut(rng).and_then(|_| path.add_random_cycle(rules, rng)),
            Source::ShortestCycle => {
                let Some(head) = path.cut(rng) else { return Ok(None) };
                let known = match self.shortest.entry(head) {
                    Entry::Occupied(known) => known.into_mut(),
                    Entry::Vacant(place) => {
                        place.insert(cycles::shortest(head, rules, self.listing_work, budget)?)
                    }
                };
                rng.choice(known.iter()).map(|hops| path.add_cycle(hops))
            }
        })
    }
}

/// Drops duplicates and sorts the rest by the length of their piles. The nth base of one pile counts n times
/// that length, so that a single pile does not crowd out the others.
fn ranked(mut drawn: Vec<Candidate>, refinement: &Refinement<'_>) -> Vec<Candidate> {
    drawn.sort_by_key(|candidate| candidate.repeat);
    let mut bases_of_pile: FxHashMap<_, FxHashSet<_>> = FxHashMap::default();
    let mut ranked = Vec::new();
    for candidate in drawn {
        let bases = bases_of_pile.entry((candidate.unit.clone(), candidate.exit)).or_default();
        if bases.insert((candidate.path.head(candidate.repeat.first), candidate.base_colours(refinement))) {
            ranked.push((candidate.unit.len() * candidate.power * bases.len(), candidate));
        }
    }
    ranked.sort_by_key(|&(rank, _)| rank);
    ranked.into_iter().map(|(_, candidate)| candidate).collect()
}
