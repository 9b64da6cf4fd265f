//! The most ways in which an engine can read one word, where that number is known to be bounded.
//!
//! `(?:[a-z]{1,63}\.?){1,8}` has no loop, but it can share out 61 letters among its groups in millions of ways. To find
//! such a word, this runs the subset construction and keeps with each position the number of ways that lead to it.

use std::collections::BinaryHeap;

use pds_core::Exhausted;
use rustc_hash::FxHashSet;

use super::ambiguity::Analysis;

/// A pattern is linear if no word has more ways than this, besides one for each position that it leads to.
pub(super) const MOST_WAYS: u64 = 256;
/// The work after which the search checks whether it has anything to find.
const FIRST_WORK: u64 = 1 << 20;
/// A slow word is made longer until it has this many ways, which take an engine some seconds.
const ENOUGH_WAYS: u64 = 1 << 27;
const MOST_ADDED_LETTERS: usize = 100;
const LONGEST_PERIOD: usize = 8;

/// The positions that a word leads to, in order, each with its number of ways.
type Tally = Vec<(usize, u64)>;

/// The ways that end where another way has ended already.
fn surplus(tally: &Tally) -> u64 {
    tally.iter().fold(0, |sum, &(_, ways)| sum.saturating_add(ways - 1))
}

/// A word with too many ways, if there is one, as a beginning and a text to repeat.
pub(super) fn word_with_too_many(analysis: &Analysis<'_>) -> Result<Option<[Vec<usize>; 2]>, Exhausted> {
    // There can be very many subsets, as for `[ab]*a[ab]{20}`. Pairs of positions are fewer.
    let found = match analysis.budget.attempt(FIRST_WORK, || search(analysis))? {
        Some(found) => found,
        None if !can_two_ways_meet(analysis)? => None,
        None => search(analysis)?,
    };
    let Some((mut word, mut tally)) = found else { return Ok(None) };
    for _ in 0..MOST_ADDED_LETTERS {
        let best = steps(analysis, &tally)?.into_iter().rev().max_by_key(|(_, next)| surplus(next));
        let Some((class, next)) = best.filter(|_| surplus(&tally) < ENOUGH_WAYS) else { break };
        word.push(class);
        tally = next;
    }
    Ok(Some(with_period(word)))
}

/// Splits `xyababab` into `xy` and `ab`. If its end does not repeat, the second part is empty.
fn with_period(mut word: Vec<usize>) -> [Vec<usize>; 2] {
    let copies = |length: usize| word.rchunks_exact(length).take_while(|&copy| word.ends_with(copy)).count();
    let periods = (1..=LONGEST_PERIOD).rev().filter(|&length| copies(length) >= 4);
    let Some(length) = periods.max_by_key(|&length| length * copies(length)) else {
        return [word, Vec::new()];
    };
    let mut repeated = word.split_off(word.len() - length * copies(length));
    repeated.truncate(length);
    [word, repeated]
}

/// For each class of characters that can be read next, the tally after it. Of classes that give the same, only the
/// first is listed.
fn steps(analysis: &Analysis<'_>, tally: &Tally) -> Result<Vec<(usize, Tally)>, Exhausted> {
    let mut onward: Tally = tally
        .iter()
        .flat_map(|&(from, ways)| analysis.next[from].iter().map(move |&to| (to, ways)))
        .collect();
    onward.sort_unstable();
    let mut by_class: Vec<Tally> = Vec::new();
    for same in onward.chunk_by(|one, other| one.0 == other.0) {
        let ways = same.iter().fold(0, |sum: u64, &(_, ways)| sum.saturating_add(ways));
        let classes = analysis.classes_of(same[0].0);
        analysis.budget.spend(4 * same.len() + classes.count_ones(..))?;
        by_class.resize(classes.len(), Tally::new());
        classes.ones().for_each(|class| by_class[class].push((same[0].0, ways)));
    }
    let mut seen = FxHashSet::default();
    let distinct = by_class.iter().enumerate().filter(|&(_, next)| !next.is_empty() && seen.insert(next));
    Ok(distinct.map(|(class, next)| (class, next.clone())).collect())
}

/// Goes through all tallies, those with the most ways first, until one has too many. It gives that with its word.
fn search(analysis: &Analysis<'_>) -> Result<Option<(Vec<usize>, Tally)>, Exhausted> {
    let start: Tally = vec![(0, 1)];
    let mut seen = FxHashSet::from_iter([start.clone()]);
    // For each tally, the number of the one before it, and the class that was read in between.
    let mut sources: Vec<Option<(usize, usize)>> = vec![None];
    let mut queue = BinaryHeap::from([(0, 0, start)]);
    while let Some((ways, number, tally)) = queue.pop() {
        if ways > MOST_WAYS {
            let way_back = std::iter::successors(sources[number], |&(before, _)| sources[before]);
            let mut word: Vec<usize> = way_back.map(|(_, class)| class).collect();
            word.reverse();
            return Ok(Some((word, tally)));
        }
        for (class, next) in steps(analysis, &tally)? {
            analysis.budget.spend(16 + 2 * next.len())?;
            if seen.insert(next.clone()) {
                queue.push((surplus(&next), sources.len(), next));
                sources.push(Some((number, class)));
            }
        }
    }
    Ok(None)
}

/// Whether some word leads to one position in two ways.
fn can_two_ways_meet(analysis: &Analysis<'_>) -> Result<bool, Exhausted> {
    let mut seen = FxHashSet::from_iter([[0, 0]]);
    let mut pending = vec![[0, 0]];
    while let Some([one, other]) = pending.pop() {
        for (at, &first) in analysis.next[one].iter().enumerate() {
            analysis.budget.spend(2 + 2 * analysis.next[other].len())?;
            for (other_at, &second) in analysis.next[other].iter().enumerate() {
                if first == second && (one, at) != (other, other_at) {
                    return Ok(true);
                }
                let pair = [first.min(second), first.max(second)];
                pending.extend((analysis.overlap(first, second) && seen.insert(pair)).then_some(pair));
            }
        }
    }
    Ok(false)
}
