//! Answers one question, and follows only the data that it needs for that.
//!
//! The search starts with no data at all. Each violation that it finds is replayed with all data. If a step of the replay is
//! impossible, the search follows from then on the data that showed it. A violation that the replay bears out is a finding.

use pds_core::{Budget, Exhausted};

use super::machine::{Followed, Violation};
use super::model::violations;
use super::question::{Mode, Question};
use super::replay::{Event, Replayed, replay};
use crate::data::compact::DEEPEST_CELL;
use crate::ir::Site;
use crate::protocol::State;

/// An entry has at most this many findings for one group of objects.
const MOST_FINDINGS: usize = 16;
/// One round replays at most this many violations. Those that are refuted mostly need the same data.
const REPLAYS_OF_A_ROUND: usize = 6;

/// A violation that the data does not rule out.
pub(super) struct Found {
    pub violation: Violation,
    pub events: Vec<(Site, Event)>,
    ways: Vec<usize>,
}

#[derive(Default)]
pub(super) struct Decided {
    pub found: Vec<Found>,
    /// The state in which the entry expects the object, and the one in which it always leaves it.
    pub contract: Option<(State, State)>,
    /// The limit that kept the search from its end. What it had found by then still holds.
    pub limit: Option<Exhausted>,
    pub followed: Followed,
}

pub(super) fn decide(question: &Question<'_>, may_have_contract: bool, budget: &Budget) -> Decided {
    let mut decided = Decided::default();
    decided.limit = decided.run(question, may_have_contract, budget).err();
    decided
}

impl Decided {
    fn run(
        &mut self,
        question: &Question<'_>,
        may_have_contract: bool,
        budget: &Budget,
    ) -> Result<(), Exhausted> {
        if !question.has_places() && (question.mode == Mode::Made || !may_have_contract) {
            return search(question, &mut self.followed, &mut self.found, MOST_FINDINGS, budget);
        }
        let mut suspects = Vec::new();
        search(question, &mut self.followed, &mut suspects, 1, budget)?;
        if suspects.is_empty() {
            return Ok(());
        } else if may_have_contract && let Some(contract) = self.find_contract(question, budget)? {
            self.contract = Some(contract);
            return Ok(());
        }
        let searched = search(question, &mut self.followed, &mut suspects, MOST_FINDINGS, budget);
        if !question.has_places() {
            self.found = suspects;
            return searched;
        }

        // So far all objects of the group have counted as one. A violation stands if its path has it with each address
        // apart too. If some path does not, then all paths are searched again in that way.
        let each_address = Question { mode: Mode::EachAddress, ..question.clone() };
        let mut is_settled = true;
        for suspect in suspects {
            match budget.beyond_allowance(|| replay(&each_address, &suspect.ways, budget))? {
                Replayed::Real(violation, _) if violation.state == suspect.violation.state => {
                    self.found.push(suspect)
                }
                Replayed::Real(..) => is_settled = false,
                Replayed::Refuted { reasons, .. } => {
                    self.followed.data.extend(reasons);
                    is_settled = false;
                }
            }
        }
        searched?;
        if is_settled {
            Ok(())
        } else {
            search(&each_address, &mut self.followed, &mut self.found, MOST_FINDINGS, budget)
        }
    }

    /// Another pair of a start and an end that holds on all paths.
    fn find_contract(
        &mut self,
        question: &Question<'_>,
        budget: &Budget,
    ) -> Result<Option<(State, State)>, Exhausted> {
        let states = question.subject.used_states();
        for (&start, &end) in states.iter().flat_map(|start| states.iter().map(move |end| (start, end))) {
            if start == question.start && question.ends.contains(&end) {
                continue;
            }
            let mut against = Vec::new();
            let contract = Question { start, ends: vec![end], ..question.clone() };
            let mut followed = self.followed.clone();
            search(&contract, &mut followed, &mut against, 1, budget)?;
            if against.is_empty() {
                self.followed = followed;
                return Ok(Some((start, end)));
            }
        }
        Ok(None)
    }
}

/// Adds to `found` until it has `most`, or the model has no other violation.
fn search(
    question: &Question<'_>,
    followed: &mut Followed,
    found: &mut Vec<Found>,
    most: usize,
    budget: &Budget,
) -> Result<(), Exhausted> {
    // A replay may end in another violation than the search did, if it blames another return.
    let place = |violation: &Violation| (violation.site, violation.after);
    let mut settled = Vec::from_iter(found.iter().map(|known| place(&known.violation)));
    while found.len() < most {
        let is_known = |violation: &Violation| settled.contains(&place(violation));
        let candidates = violations(question, followed, is_known, REPLAYS_OF_A_ROUND, budget)?;
        let (followed_before, settled_before, count) = (followed.data.len(), settled.len(), candidates.len());
        let mut all_touched = None;
        for (candidate, ways) in candidates {
            match replay(question, &ways, budget)? {
                Replayed::Real(violation, events) => {
                    settled.push(place(&candidate));
                    if found.iter().all(|known| place(&known.violation) != place(&violation)) {
                        found.push(Found { violation, events, ways });
                    }
                }
                Replayed::Refuted { reasons, touched } => {
                    let named = || {
                        reasons
                            .iter()
                            .filter(|datum| !followed.data.contains(datum))
                            .filter_map(|datum| datum.name(question.program()))
                    };
                    let place = question.program().frame(candidate.site);
                    tracing::trace!(%place, mode = ?question.mode, new = ?Vec::from_iter(named()), "the data rules a path out");
                    followed.data.extend(reasons);
                    all_touched.get_or_insert(touched);
                }
            }
        }
        match all_touched {
            None if count < REPLAYS_OF_A_ROUND => break,
            // The reasons were all followed already. Either the search has dropped a cell as too deep, or it needs data that
            // the replay did not name. All data of the path is the last resort.
            Some(touched) if (followed.data.len(), settled.len()) == (followed_before, settled_before) => {
                tracing::debug!(depth = followed.depth, "following the reasons was not enough");
                if question.mode != Mode::Made && followed.depth + 1 < DEEPEST_CELL {
                    followed.depth += 1;
                    continue;
                }
                followed.data.extend(touched);
                if followed.data.len() == followed_before {
                    return Err(Exhausted::TooLarge);
                }
            }
            _ => {}
        }
    }
    Ok(())
}
