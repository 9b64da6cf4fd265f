//! The pump search: infinite without the bound Z.
//!
//! Follow the moves that first made a term back to the start, and look for a head that repeats with
//! a taller stack, on that path or on a cycle added to it. That gives a pile of any height. If the
//! colours that refinement has found so far tell every finite height from the endless pile, the
//! system is infinite.
//!
//! These searches go where a pump is likely. The [`fair`] search makes sure that one is found in the end.

mod candidate;
mod coloured;
mod cycles;
mod draw;
mod fair;
mod limit;
mod path;
mod words;

use fastrand::Rng;
use pds_core::{Budget, Exhausted};
use pds_quotient::internal::Refinement;

use self::draw::draw;
pub(crate) use self::fair::FairSearch;
use crate::Pump;
use crate::evidence::witness::MOST_STEPS;
use crate::tuning::pump::{
    BASE_WORK, LOWER_BY, MOST_LOWER_SHARES, PASS_SHARES, REFINEMENT_SHARE, SHUFFLED, SIMPLE_LEVEL,
    SIMPLER_ALLOWANCES,
};

/// How a refinement ends.
pub(crate) enum End {
    Stable,
    TooManyClasses,
    Pump(Box<Pump>),
}

/// Decides when refinement pauses for a search, and holds the random numbers of the searches. Their seed is
/// fixed, so the same input always gives the same pump.
pub(crate) struct Schedule {
    rng: Rng,
    /// The work that refinement has done, which the searches get a share of.
    refinement_work: u64,
    last_level: usize,
    last_work: u64,
}

impl Default for Schedule {
    fn default() -> Self {
        Self { rng: Rng::with_seed(0), refinement_work: 0, last_level: 0, last_work: 0 }
    }
}

impl Schedule {
    /// Refines for about `allowance` of work, and searches for a pump in between. The searches are not
    /// charged to the allowance, since one that is cut short would have to start again. Their work is a fixed
    /// share of the refinement's.
    pub fn refine(
        &mut self,
        refinement: &mut Refinement<'_>,
        most_classes: usize,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Option<End>, Exhausted> {
        let end = self.refinement_work.saturating_add(allowance);
        while refinement.classes() <= most_classes {
            let before = budget.spent();
            let is_due = self.is_due(refinement.level());
            // Before a search, every cell of this level must have a term, which `explore` sees to. The round
            // itself can wait.
            let step =
                || if is_due { refinement.explore(budget).map(|()| false) } else { refinement.round(budget) };
            let is_stable = budget.attempt(end.saturating_sub(self.refinement_work), step)?;
            self.refinement_work += budget.spent() - before;
            match is_stable {
                None => return Ok(None),
                Some(true) => return Ok(Some(End::Stable)),
                Some(false) => {}
            }
            if is_due && let Some(pump) = self.search(refinement, budget)? {
                return Ok(Some(End::Pump(pump.into())));
            }
        }
        Ok(Some(End::TooManyClasses))
    }

    /// A search is due at levels 1, 2, 4 and so on, and whenever the work has doubled since the last one.
    /// There is at most one for each level.
    fn is_due(&self, level: usize) -> bool {
        level > self.last_level && (level.is_power_of_two() || self.refinement_work >= 2 * self.last_work)
    }

    fn search(&mut self, refinement: &Refinement<'_>, budget: &Budget) -> Result<Option<Pump>, Exhausted> {
        let level = refinement.level();
        // The shortest runs are worked out once, and kept. If the first candidate had to pay for that, its
        // small allowance would cut the work short again and again.
        refinement.rules().shortest_runs(budget)?;
        let found = search_all_levels(refinement, &mut self.rng.fork(), self.refinement_work, budget)?;
        (self.last_level, self.last_work) = (level, self.refinement_work);
        tracing::debug!(level, found = found.is_some(), "searched for a pump");
        Ok(found)
    }
}

fn search_all_levels(
    refinement: &Refinement<'_>,
    rng: &mut Rng,
    refinement_work: u64,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    let allowance = BASE_WORK + refinement_work / REFINEMENT_SHARE;
    if refinement_work >= BASE_WORK
        && let Some(pump) = search_below(refinement, rng, allowance, budget)?
    {
        return Ok(Some(pump));
    }
    let Some(pump) = search(refinement, rng, allowance, budget)? else { return Ok(None) };
    let simpler = (pump.level() > SIMPLE_LEVEL)
        .then(|| search_below(refinement, rng, SIMPLER_ALLOWANCES * allowance, budget));
    // A pump has been found already. If a limit is reached in the search for a simpler one, the first is
    // given.
    Ok(Some(simpler.and_then(Result::ok).flatten().unwrap_or(pump)))
}

/// Searches the lower levels again, with the larger allowance that is available by now.
///
/// A test costs more at a higher level, since the colours on a pile take more copies to settle. So a long
/// loop that was too costly at a low level would otherwise stay too costly for ever.
fn search_below(
    current: &Refinement<'_>,
    rng: &mut Rng,
    work: u64,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    let searched_levels = u64::from(current.level().ilog2() + 1);
    let share = work / searched_levels.min(MOST_LOWER_SHARES);
    let found = budget.attempt(work + BASE_WORK, || {
        let mut refinement = Refinement::with_origins(current.rules());
        while LOWER_BY * refinement.level() < current.level() && !refinement.round(budget)? {
            if refinement.level().is_power_of_two() {
                refinement.explore(budget)?;
                if let Some(pump) = search(&refinement, rng, share, budget)? {
                    return Ok(Some(pump));
                }
            }
        }
        Ok(None)
    });
    Ok(found?.flatten())
}

/// Tests candidates, the simplest first. One that is costly waits until the others have had their turn.
fn search(
    refinement: &Refinement<'_>,
    rng: &mut Rng,
    work: u64,
    budget: &Budget,
) -> Result<Option<Pump>, Exhausted> {
    let mut candidates = draw(refinement, rng, work / 2, budget)?;
    for allowance in PASS_SHARES.map(|share| work / share) {
        let end = budget.spent() + work / 2;
        let mut dear = Vec::new();
        for candidate in candidates.into_iter().take_while(|_| budget.spent() < end) {
            match budget.attempt(allowance, || candidate.test(refinement, MOST_STEPS, budget))? {
                Some(Some(found)) => {
                    return words::pump(candidate, found, refinement, budget).map(Some);
                }
                Some(None) => {}
                None => dear.push(candidate),
            }
        }
        let leading = dear.len().min(SHUFFLED);
        rng.shuffle(&mut dear[..leading]);
        candidates = dear;
    }
    Ok(None)
}
