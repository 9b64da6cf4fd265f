//! How long a backtracking engine can take on an expression.
//!
//! Such an engine tries every way to match the beginning of a word. `a*a*` has n + 1 ways for n letters, and
//! `(?:a|aa)*` has exponentially many. Each set in the expression is a *position*, and a way is a path through them.
//!
//! - The ways grow exponentially if one word leads from a position back to it along two paths.
//! - Otherwise they grow polynomially if one word leads from p to p, from p to another position q, and from q to q.
//! - Otherwise their number is bounded. The bound may still be huge, so [`ways`](super::ways) works it out.
//!
//! The first two are questions about the pairs of positions that one word can lead to.

use std::collections::VecDeque;
use std::hash::Hash;

use fixedbitset::FixedBitSet;
use pds_core::internal::{Components, Letters, Rows};
use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::expression::{Expression, Expressions, Part};
use super::{Backtracking, SlowWord, ways};
use crate::regularity::rules::alphabet::{example, split};

const MASK_BITS: usize = u128::BITS as usize;

/// A position, and in how many ways it is reached. More than two count as two.
type Way = (usize, u8);

/// What a part of the expression looks like from outside.
#[derive(Clone, Default)]
struct Ends {
    first: Vec<Way>,
    last: Vec<Way>,
    /// In how many ways it matches the empty word.
    empty: u8,
}

fn scaled(ways: &[Way], factor: u8) -> impl Iterator<Item = Way> {
    ways.iter().filter(move |_| factor > 0).map(move |&(position, count)| (position, (count * factor).min(2)))
}

/// Glushkov's automaton. Position 0 is the start, and has no set.
struct Positions<'a> {
    sets: Vec<Option<&'a Letters>>,
    /// A position that is reached in two ways is listed twice.
    next: Vec<Vec<usize>>,
    budget: &'a Budget,
}

impl<'a> Positions<'a> {
    fn link(&mut self, from: &[Way], to: &[Way]) -> Result<(), Exhausted> {
        for &(position, count) in from {
            self.budget.spend(1 + to.len())?;
            let ways = scaled(to, count).flat_map(|(next, count)| std::iter::repeat_n(next, count.into()));
            self.next[position].extend(ways);
        }
        Ok(())
    }

    fn then(&mut self, mut first: Ends, mut second: Ends) -> Result<Ends, Exhausted> {
        self.link(&first.last, &second.first)?;
        first.first.extend(scaled(&second.first, first.empty));
        second.last.extend(scaled(&first.last, second.empty));
        Ok(Ends { first: first.first, last: second.last, empty: (first.empty * second.empty).min(2) })
    }

    /// Only brackets make this recurse, and an expression has a limit on those.
    fn add(&mut self, expressions: &'a Expressions, expression: Expression) -> Result<Ends, Exhausted> {
        let mut whole = Ends { empty: 1, ..Ends::default() };
        let mut pending = vec![expression];
        while let Some(next) = pending.pop() {
            self.budget.spend(16)?;
            let part = expressions.part(next);
            let ends = match part {
                Part::Blank => continue,
                &Part::Then([first, second]) => {
                    pending.extend([second, first]);
                    continue;
                }
                Part::Set(set) => {
                    let only = vec![(self.sets.len(), 1)];
                    self.sets.push(Some(set));
                    self.next.push(Vec::new());
                    Ends { first: only.clone(), last: only, empty: 0 }
                }
                Part::Choice(alternatives) => {
                    let mut all = Ends::default();
                    for &alternative in alternatives {
                        let Ends { first, last, empty } = self.add(expressions, alternative)?;
                        all.first.extend(first);
                        all.last.extend(last);
                        all.empty = (all.empty + empty).min(2);
                    }
                    all
                }
                &Part::Repeat { body, least, most } => {
                    self.repeat(expressions, body, least, most.filter(|_| !part.is_loop(expressions)))?
                }
            };
            whole = self.then(whole, ends)?;
        }
        Ok(whole)
    }

    fn repeat(
        &mut self,
        expressions: &'a Expressions,
        body: Expression,
        least: u64,
        most: Option<u64>,
    ) -> Result<Ends, Exhausted> {
        const MOST_BEFORE_A_LOOP: u64 = 8;
        let mut rest = Ends { empty: 1, ..Ends::default() };
        let copies = most.unwrap_or(least.clamp(1, MOST_BEFORE_A_LOOP));
        for copy in (0..copies).rev() {
            let mut once = self.add(expressions, body)?;
            if most.is_none() && copy + 1 == copies {
                self.link(&once.last, &once.first)?;
                // An engine allows one round that matches nothing, and then leaves the loop.
                once.last = scaled(&once.last, 1 + once.empty.min(1)).collect();
            }
            rest = self.then(once, rest)?;
            rest.empty = (rest.empty + u8::from(copy >= least)).min(2);
        }
        Ok(rest)
    }
}

/// The shortest path from a start to a goal: its first node, the nodes after that, and so also its last.
fn path<Node: Copy + Eq + Hash, Next: Iterator<Item = Node>>(
    starts: impl IntoIterator<Item = Node>,
    next: impl Fn(Node) -> Next,
    is_goal: impl Fn(Node) -> bool,
    budget: &Budget,
) -> Result<Option<Vec<Node>>, Exhausted> {
    let mut queue = VecDeque::from_iter(starts);
    let mut before: FxHashMap<Node, Option<Node>> = queue.iter().map(|&start| (start, None)).collect();
    while let Some(node) = queue.pop_front() {
        if is_goal(node) {
            let mut nodes: Vec<Node> = std::iter::successors(Some(node), |node| before[node]).collect();
            nodes.reverse();
            return Ok(Some(nodes));
        }
        for following in next(node) {
            budget.spend(8)?;
            before.entry(following).or_insert_with(|| {
                queue.push_back(following);
                Some(node)
            });
        }
    }
    Ok(None)
}

pub(super) struct Analysis<'a> {
    pub next: Vec<Vec<usize>>,
    finals: Vec<Way>,
    /// For each position, the number of its set, and for each set the classes of characters in it.
    set_of: Vec<usize>,
    classes: Vec<FixedBitSet>,
    /// For each position, its classes folded into one number, where class c is bit c mod 128. Most patterns have fewer
    /// classes than that, and then one `&` tells whether two positions can read the same character.
    masks: Vec<u128>,
    examples: Vec<char>,
    /// A character that no position reads.
    foreign: Option<char>,
    pub budget: &'a Budget,
}

/// How the time of a backtracking engine grows on this expression. Unless it is linear, a slow word comes with it.
pub(super) fn analyse(
    expressions: &Expressions,
    root: Expression,
    budget: &Budget,
) -> Result<(Backtracking, Option<SlowWord>), Exhausted> {
    if expressions.has_few_routes(root) {
        return Ok((Backtracking::Linear, None));
    }
    let mut positions = Positions { sets: vec![None], next: vec![Vec::new()], budget };
    let whole = positions.add(expressions, root)?;
    positions.link(&[(0, 1)], &whole.first)?;
    let distinct: FxHashSet<&Letters> = positions.sets.iter().flatten().copied().collect();
    let (letters, of_set) = split(&distinct, budget)?;
    let numbers: FxHashMap<&Letters, usize> = distinct.iter().copied().zip(0..).collect();
    let as_bits = |set: &&Letters| {
        let mut bits = FixedBitSet::with_capacity(letters.len());
        bits.extend(of_set[set].iter().copied());
        bits
    };
    positions.next.iter_mut().for_each(|next| next.sort_unstable());
    let set_of: Vec<usize> = positions.sets.iter().map(|set| set.map_or(0, |set| numbers[set])).collect();
    let classes: Vec<FixedBitSet> = distinct.iter().map(as_bits).collect();
    let masks_of_sets: Vec<u128> =
        classes.iter().map(|set| set.ones().fold(0, |mask, class| mask | 1 << (class % MASK_BITS))).collect();
    let unread = Letters::from_iter(distinct.iter().flat_map(|set| set.ranges())).complement();
    let analysis = Analysis {
        foreign: char::from_u32(example(&unread).1).filter(|_| !unread.is_empty()),
        masks: set_of.iter().map(|&set| masks_of_sets[set]).collect(),
        set_of,
        classes,
        examples: letters
            .iter()
            .map(|one| char::from_u32(example(&one.characters()).1).unwrap_or('\u{fffd}'))
            .collect(),
        next: positions.next,
        finals: whole.last,
        budget,
    };
    analysis.run()
}

impl Analysis<'_> {
    /// The first class of characters that all these positions can read.
    fn common(&self, positions: &[usize]) -> Option<usize> {
        let sets = positions.iter().map(|&position| &self.classes[self.set_of[position]]);
        sets.clone().next()?.ones().find(|&class| sets.clone().all(|set| set[class]))
    }

    /// The classes of characters that a position can read.
    pub fn classes_of(&self, position: usize) -> &FixedBitSet {
        &self.classes[self.set_of[position]]
    }

    pub fn overlap(&self, one: usize, other: usize) -> bool {
        self.masks[one] & self.masks[other] != 0
            && (self.examples.len() <= MASK_BITS
                || !self.classes[self.set_of[one]].is_disjoint(&self.classes[self.set_of[other]]))
    }

    fn run(&self) -> Result<(Backtracking, Option<SlowWord>), Exhausted> {
        let budget = self.budget;
        let loops = Components::new(self.next.len(), |position| self.next[position].iter().copied(), budget)?;
        let is_looped =
            |position: usize| self.next[position].iter().any(|&next| loops.of(next) == loops.of(position));
        let mut pairs: Vec<[usize; 2]> =
            (0..self.next.len()).filter(|&one| is_looped(one)).map(|one| [one; 2]).collect();
        let mut numbers: FxHashMap<[usize; 2], usize> = pairs.iter().copied().zip(0..).collect();
        // In both cases the first of the two paths never leaves its loop.
        let mut steps: Rows<usize> = Rows::default();
        while let Some(&[one, other]) = pairs.get(steps.len()) {
            let mut row = Vec::new();
            for &first in self.next[one].iter().filter(|&&next| loops.of(next) == loops.of(one)) {
                budget.spend(2 + 2 * self.next[other].len())?;
                for &second in self.next[other].iter().filter(|&&second| self.overlap(first, second)) {
                    budget.spend(8)?;
                    row.push(*numbers.entry([first, second]).or_insert_with_key(|&pair| {
                        pairs.push(pair);
                        pairs.len() - 1
                    }));
                }
            }
            row.sort_unstable();
            steps.push(row);
        }
        let cycles = Components::new(pairs.len(), |pair| steps[pair].iter().copied(), budget)?;
        let (cycles, steps, pairs) = (&cycles, &steps, &pairs);
        let inside = move |pair: usize| {
            steps[pair].iter().copied().filter(move |&next| cycles.of(next) == cycles.of(pair))
        };
        let way = |from: usize, to: usize| {
            Ok::<_, Exhausted>(path([from], inside, |pair| pair == to, budget)?.unwrap_or_default())
        };
        let text =
            |way: &[usize]| way.iter().filter_map(|&pair| self.common(&pairs[pair])).collect::<Vec<usize>>();
        let is_single = |pair: usize| pairs[pair][0] == pairs[pair][1];

        for pair in (0..pairs.len()).filter(|&pair| is_single(pair)) {
            let is_doubled = |next: usize| steps[pair].iter().filter(|&&other| other == next).count() > 1;
            if let Some(fork) = inside(pair).find(|&next| !is_single(next) || is_doubled(next)) {
                let slow = self.slow_word(self.word_to(pairs[pair][0])?, text(&way(fork, pair)?))?;
                return Ok((Backtracking::Exponential, Some(slow)));
            }
        }
        for cycle in 0..cycles.count() {
            let members =
                cycles.members(cycle).filter(|&pair| !is_single(pair) && inside(pair).next().is_some());
            // A third path starts with the first, and must come to where the second is.
            let next = move |(pair, middle): (usize, usize)| {
                let onward = inside(pair)
                    .flat_map(move |pair| self.next[middle].iter().map(move |&middle| (pair, middle)));
                onward.filter(move |&(pair, middle)| {
                    self.overlap(pairs[pair][0], middle)
                        && self.common(&[pairs[pair][0], pairs[pair][1], middle]).is_some()
                })
            };
            let starts = members.map(|pair| (pair, pairs[pair][0]));
            if let Some(found) = path(starts, next, |(pair, middle)| middle == pairs[pair][1], budget)? {
                let [(start, _), (end, _)] = [found[0], found[found.len() - 1]];
                let there = found[1..]
                    .iter()
                    .filter_map(|&(pair, middle)| self.common(&[pairs[pair][0], pairs[pair][1], middle]));
                let word = there.chain(text(&way(end, start)?[1..])).collect();
                return Ok((
                    Backtracking::Polynomial,
                    Some(self.slow_word(self.word_to(pairs[start][0])?, word)?),
                ));
            }
        }
        Ok(match ways::word_with_too_many(self)? {
            Some([before, repeated]) => {
                // Whether a word matches depends on the counts here, so only a foreign character spoils every length.
                let mut slow = self.slow_word(before, repeated)?;
                slow.after = self.foreign.map_or(slow.after, String::from);
                (Backtracking::Polynomial, Some(slow))
            }
            None => (Backtracking::Linear, None),
        })
    }

    fn after(&self, positions: Vec<usize>, word: &[usize]) -> Result<Vec<usize>, Exhausted> {
        word.iter().try_fold(positions, |positions, &class| {
            let mut next: Vec<usize> =
                positions.iter().flat_map(|&position| &self.next[position]).copied().collect();
            self.budget.spend(next.len())?;
            next.retain(|&position| self.classes[self.set_of[position]][class]);
            next.sort_unstable();
            next.dedup();
            Ok(next)
        })
    }

    /// A shortest word that leads to a position.
    fn word_to(&self, position: usize) -> Result<Vec<usize>, Exhausted> {
        let way = path([0], |from| self.next[from].iter().copied(), |to| to == position, self.budget)?;
        Ok(way.iter().flatten().skip(1).filter_map(|&position| self.common(&[position])).collect())
    }

    /// An engine tries all ways only if none leads to a match, so the word gets an ending that spoils it.
    fn slow_word(&self, before: Vec<usize>, repeated: Vec<usize>) -> Result<SlowWord, Exhausted> {
        let reached = self.after(vec![0], &[before.clone(), repeated.repeat(12)].concat())?;
        let finals: FxHashSet<usize> = self.finals.iter().map(|&(position, _)| position).collect();
        let spell = |word: &[usize]| word.iter().map(|&class| self.examples[class]).collect::<String>();
        // If no class spoils it, a character that is in none of them may.
        let mut after = "\0".to_owned();
        for ending in [Vec::new()].into_iter().chain((0..self.examples.len()).map(|class| vec![class])) {
            if !self.after(reached.clone(), &ending)?.iter().any(|position| finals.contains(position)) {
                after = spell(&ending);
                break;
            }
        }
        Ok(SlowWord { before: spell(&before), repeated: spell(&repeated), after })
    }
}

#[cfg(test)]
mod tests {
    use pds_testkit::{Rng, assert_covered, brute, for_seeds};

    use super::*;

    fn random(expressions: &mut Expressions, rng: &mut Rng, height: usize) -> Expression {
        if height == 0 || rng.usize(..6) == 0 {
            let first = rng.u32(97..=98);
            return expressions.set(Letters::from_iter([first..=rng.u32(first..=98)]));
        }
        let parts = [(); 2].map(|()| random(expressions, rng, height - 1));
        match rng.usize(..6) {
            0..=2 => expressions.then(parts[0], parts[1]),
            3 => expressions.choice(&parts),
            4 => expressions.repeat(parts[0], rng.u64(..2), None),
            _ => expressions.repeat(parts[0], 0, Some(rng.u64(1..=2))),
        }
    }

    /// From the definition: given the ways to come to each place in the word, the ways to come there after the
    /// expression. A way that has used up the word counts once, whatever is left of the expression.
    fn ways(expressions: &Expressions, expression: Expression, word: &[char], from: &[f64]) -> Vec<f64> {
        let end = word.len();
        let mut from = from.to_vec();
        let finished = std::mem::take(&mut from[end]);
        let add =
            |sum: &mut Vec<f64>, more: &[f64]| sum.iter_mut().zip(more).for_each(|(sum, more)| *sum += more);
        let mut to = vec![0.0; end + 1];
        match expressions.part(expression) {
            _ if from.iter().all(|&count| count == 0.0) => {}
            Part::Blank => to = from,
            Part::Set(set) => {
                (0..end).filter(|&at| set.contains(word[at].into())).for_each(|at| to[at + 1] = from[at])
            }
            Part::Then([first, second]) => {
                to = ways(expressions, *second, word, &ways(expressions, *first, word, &from))
            }
            Part::Choice(parts) => {
                parts.iter().for_each(|&part| add(&mut to, &ways(expressions, part, word, &from)))
            }
            &Part::Repeat { body, least, most } => {
                for copies in 0..=most.unwrap_or(least) {
                    if copies > 0 {
                        from = ways(expressions, body, word, &from);
                    }
                    if copies >= least {
                        add(&mut to, &from);
                    }
                    to[end] += if copies < least { from[end] } else { 0.0 };
                    from[end] = 0.0;
                }
                for at in (0..end).filter(|_| most.is_none()) {
                    // A round that matches nothing ends the loop, so what it adds at `at` is not taken up again.
                    let here: Vec<f64> =
                        (0..=end).map(|other| if other == at { to[at] } else { 0.0 }).collect();
                    add(&mut to, &ways(expressions, body, word, &here));
                }
            }
        }
        to[end] += finished;
        to
    }

    #[test]
    fn the_verdict_agrees_with_counting_the_ways_to_match() {
        let mut counts = [0; 3];
        for_seeds(250, |rng| {
            let mut expressions = Expressions::default();
            let root = random(&mut expressions, rng, 3);
            let count = |before: &str, repeated: &str, copies: usize| {
                let word: Vec<char> = (before.to_owned() + &repeated.repeat(copies)).chars().collect();
                let start: Vec<f64> = (0..=word.len()).map(|at| f64::from(at == 0)).collect();
                ways(&expressions, root, &word, &start)[word.len()]
            };
            let (verdict, slow) = analyse(&expressions, root, &Budget::default()).unwrap();
            counts[verdict as usize] += 1;
            let text = super::super::spelling::whole(&expressions, root, crate::Dialect::Portable);
            if let Some(SlowWord { before, repeated, .. }) = slow {
                let [few, many] = [12, 24].map(|copies| count(&before, &repeated, copies));
                assert!(
                    many > few && (many >= 1000.0 * few) == (verdict == Backtracking::Exponential),
                    "{text}"
                );
            } else {
                let words = || brute::words(&['a', 'b'], 2).into_iter().map(String::from_iter);
                for (before, repeated) in
                    words().flat_map(|before| words().map(move |other| (before.clone(), other)))
                {
                    assert!(
                        count(&before, &repeated, 20) <= count(&before, &repeated, 8),
                        "{text} on {before}({repeated})"
                    );
                }
            }
        });
        assert_covered!(counts.iter().all(|&count| count >= 8), "{counts:?}");
    }

    #[test]
    fn a_bounded_number_of_ways_is_linear_only_if_it_is_small() {
        let mut counts = [0; 2];
        for_seeds(200, |rng| {
            let mut expressions = Expressions::default();
            let counted = |expressions: &mut Expressions, rng: &mut Rng| {
                let set = random(expressions, rng, 0);
                expressions.repeat(set, rng.u64(..2), Some(rng.u64(1..=9)))
            };
            let parts = [(); 2].map(|()| counted(&mut expressions, rng));
            let body = expressions.then(parts[0], parts[1]);
            let root = expressions.repeat(body, 1, Some(rng.u64(1..=4)));
            let most_ways = |word: &str| {
                let word: Vec<char> = word.chars().collect();
                let at_length = |length: usize| {
                    let start: Vec<f64> = (0..=length).map(|at| f64::from(at == 0)).collect();
                    ways(&expressions, root, &word[..length], &start)[length]
                };
                (0..=word.len()).map(at_length).fold(0.0, f64::max)
            };
            let text = super::super::spelling::whole(&expressions, root, crate::Dialect::Portable);
            let (_, slow) = analyse(&expressions, root, &Budget::default()).unwrap();
            counts[usize::from(slow.is_some())] += 1;
            let limit = super::super::ways::MOST_WAYS as f64;
            match slow {
                Some(SlowWord { before, repeated, .. }) => {
                    assert!(most_ways(&(before + &repeated.repeat(40))) > limit, "{text}")
                }
                // Each of the at most 72 positions may be reached once without counting against the limit.
                None => ["a", "b", "ab", "aab", "abb"].iter().for_each(|word| {
                    assert!(most_ways(&word.repeat(12)) <= limit + 72.0, "{text} on {word}")
                }),
            }
        });
        assert_covered!(counts.iter().all(|&count| count >= 30), "{counts:?}");
    }
}
