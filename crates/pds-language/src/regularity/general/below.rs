//! Proves a language regular by approaching it from below.
//!
//! Each recursion is solved as if it were right-linear, with the last result in place of its other uses. Then
//! the same is done as if it were left-linear, and so on in turn. Each result is a regular part of the
//! language. If one also contains the whole language, which can be decided, it is that language.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pds_core::Exhausted;

use super::cfg::{Cfg, Edge};
use super::linear::Equations;
use super::nfa::Room;
use super::open::Cut;
use super::product::{Filter, product};
use super::table::MinimalDfa;

const ROUNDS: usize = 12;

/// The language of `root`, if this finds it.
pub(super) fn test(
    whole: &Equations,
    root: usize,
    room: Room<'_>,
) -> Result<Option<Arc<MinimalDfa>>, Exhausted> {
    let part = whole.part_of(root, room.budget)?;
    let nests = |edge: Edge| part.recursion.embeds(edge.to) && part.recursion.are_mutual(edge.from, edge.to);
    let mut current = Cut::new(&part, |edge| nests(edge) && edge.right.is_some(), room.budget)?;
    let mut next = Cut::new(&part, |edge| nests(edge) && edge.left.is_some(), room.budget)?;
    let mut last = None;
    for _ in 0..ROUNDS {
        let found = current.equations.solve(Cfg::START, room)?;
        if last.as_ref() != Some(&found) && contains(&found, whole, root, room)? {
            return Ok(Some(found));
        }
        last = Some(found);
        let results = next.replaced.iter().map(|&variable| current.equations.solve(variable, room));
        next.assume(&results.collect::<Result<Vec<_>, _>>()?);
        std::mem::swap(&mut current, &mut next);
    }
    Ok(None)
}

/// Takes only the words that use no variable that is `unsettled` or embeds itself, and tests whether they are
/// the whole language. They may be, if the grammar has an alternative that matches nearly anything.
pub(super) fn test_without(
    unsettled: &FixedBitSet,
    whole: &Equations,
    root: usize,
    room: Room<'_>,
) -> Result<Option<Arc<MinimalDfa>>, Exhausted> {
    let mut rest = whole.clone();
    room.budget.spend(16 * whole.cfg.variables())?;
    let empty = Arc::new(MinimalDfa::empty());
    let embedding =
        (0..whole.cfg.variables()).filter(|&one| whole.recursion.embeds(one) && whole.known[one].is_none());
    unsettled.ones().chain(embedding).for_each(|variable| rest.known[variable] = Some(empty.clone()));
    let found = rest.solve(root, room)?;
    Ok(contains(&found, whole, root, room)?.then_some(found))
}

fn contains(table: &MinimalDfa, whole: &Equations, root: usize, room: Room<'_>) -> Result<bool, Exhausted> {
    Ok(product(&whole.cfg, root, &Outside(table), room.budget)?.productions(Cfg::START).is_empty())
}

/// The complement of a table. One more state is its sink.
struct Outside<'a>(&'a MinimalDfa);

impl Filter for Outside<'_> {
    fn read(&self, state: usize, letter: usize) -> impl Iterator<Item = (usize, Option<usize>)> {
        let sink = self.0.states();
        let next = if state == sink { None } else { self.0.after(state, letter) };
        [(next.unwrap_or(sink), None)].into_iter()
    }

    fn is_final(&self, state: usize) -> bool {
        state == self.0.states() || !self.0.is_final(state)
    }
}
