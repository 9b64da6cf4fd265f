//! The pump search: infinite without the bound Z.
//!
//! Follow the moves that first made a term back to the start, and look for a head that repeats with
//! a taller stack. That gives a pile of any height. If the colours that refinement has found so far
//! tell every finite height from the endless pile, the system is infinite.
//!
//! That some pump is always found is believed, not proved.

mod candidate;
mod coloured;
mod limit;
mod path;
mod witness;

use fastrand::Rng;
use pds_core::{Budget, Exhausted};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::TermId;
use rustc_hash::FxHashSet;

use self::candidate::Candidate;
use self::path::Path;
pub use self::witness::{Approach, Evidence, Pump};

/// The work that a search gets besides its share, which small systems need most.
const BASE_WORK: u64 = 1 << 17;
/// Refinement does this many times the work of the searches.
const SHARE: u64 = 4;
const BASE_TRIES: u64 = 200;
/// How many repeats near the start are tried for a shorter witness, once one is found.
const SIMPLER_TRIES: usize = 16;

/// When to search, and with what luck. The seed is fixed, so the same input gives the same pump.
pub(crate) struct Search {
    rng: Rng,
    /// The work in the budget that refinement did not do.
    other_work: u64,
    last_level: usize,
    last_work: u64,
}

impl Search {
    pub fn new(budget: &Budget) -> Self {
        Self { rng: Rng::with_seed(0), other_work: budget.spent(), last_level: 0, last_work: 0 }
    }

    /// At levels 1, 2, 4, … and after each doubling of work.
    pub fn is_due(&self, refinement: &Refinement<'_>, budget: &Budget) -> bool {
        let level = refinement.level();
        level > self.last_level
            && (level.is_power_of_two() || budget.spent() - self.other_work >= 2 * self.last_work)
    }

    /// Runs a task whose work does not count as refinement.
    pub fn apart<T>(&mut self, budget: &Budget, task: impl FnOnce() -> T) -> T {
        let before = budget.spent();
        let result = task();
        self.other_work += budget.spent() - before;
        result
    }

    pub fn run(
        &mut self,
        refinement: &mut Refinement<'_>,
        budget: &Budget,
    ) -> Result<Option<Pump>, Exhausted> {
        refinement.explore(budget)?;
        let work = budget.spent() - self.other_work;
        let mut rng = self.rng.fork();
        let found = self.apart(budget, || search(refinement, &mut rng, BASE_WORK + work / SHARE, budget))?;
        (self.last_level, self.last_work) = (refinement.level(), work);
        tracing::debug!(level = refinement.level(), found = found.is_some(), "searched for a pump");
        Ok(found)
    }
}

fn search(
    refinement: &Refinement<'_>,
    rng: &mut Rng,
    work: u64,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    let moved: Vec<TermId> = refinement.moved().collect();
    let (end, mut tried) = (budget.spent() + work, FxHashSet::default());
    for _ in 0..BASE_TRIES + work / 2048 {
        // A term whose class has just split is the likeliest to stand on a pile that shows.
        let any = TermId(rng.u32(..refinement.terms().count() as u32));
        let start = rng.choice(&moved).copied().filter(|_| rng.u8(..4) > 0).unwrap_or(any);
        let path = Path::to(start, refinement, budget)?;
        if let Some(repeat) = path.random_repeat(refinement, rng)
            && let Some(candidate) = Candidate::new(&path, repeat, refinement, rng, budget)?
            && tried.insert(candidate.key(refinement))
            && let Some(found) = budget.attempt(work / 2, || candidate.test(refinement, budget))?.flatten()
        {
            let simpler = budget.attempt(work, || simpler(&path, refinement, rng, budget))?.flatten();
            let (candidate, found) = simpler.unwrap_or((candidate, found));
            return Pump::new(&path, candidate, found, refinement, budget).map(Some);
        }
        if budget.spent() > end {
            break;
        }
    }
    Ok(None)
}

fn simpler(
    path: &Path,
    refinement: &Refinement<'_>,
    rng: &mut Rng,
    budget: &Budget,
) -> Result<Option<(Candidate, candidate::Found)>, Exhausted> {
    for repeat in path.first_repeats(refinement).take(SIMPLER_TRIES).flat_map(|repeat| [repeat; 4]) {
        if let Some(candidate) = Candidate::new(path, repeat, refinement, rng, budget)?
            && let Some(found) = candidate.test(refinement, budget)?
        {
            return Ok(Some((candidate, found)));
        }
    }
    Ok(None)
}
