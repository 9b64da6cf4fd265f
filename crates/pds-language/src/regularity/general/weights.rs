//! Not regular by weights, for languages such as aⁱbʲ with i ≠ j. The *weight* of `x uⁿ y vᵐ z` is n − m.
//!
//! Say no word has weight c, yet for every p some have a weight ≡ c modulo p, with n and m as large as one
//! likes. A DFA repeats itself on u and on v with some period p, so it would accept a word of weight c.

use pds_core::{Budget, Exhausted};

use super::cfg::{Cfg, Shortest, Symbol};
use super::five_words::FIRST;

/// Weights are told apart from −`WINDOW` to `WINDOW`.
const WINDOW: i64 = 15;

/// Such a c, for a trimmed grammar whose letters stand for the copies of u and v.
pub(super) fn avoided_difference(copies: &Cfg, budget: &Budget) -> Result<Option<i64>, Exhausted> {
    let of_letter = |letter: usize| Weights::just(if letter == FIRST { 1 } else { -1 }).0;
    let sum = |one, other| Weights(one).plus(Weights(other)).0;
    let weights = Weights(least_sets(copies, |_| Weights::just(0).0, of_letter, sum, budget)?);
    let avoided =
        (1 - WINDOW..WINDOW).filter(|&weight| !weights.has(weight)).min_by_key(|weight| weight.abs());
    Ok(if avoided.is_some() && meets_every_residue(copies, budget)? { avoided } else { None })
}

/// A superset of some weights, a bit for each. The two outermost bits stand for all beyond them too.
#[derive(Clone, Copy)]
struct Weights(u64);

impl Weights {
    fn between(least: i64, most: i64) -> Self {
        let [low, high] = [least, most].map(|weight| weight.clamp(-WINDOW, WINDOW) + WINDOW);
        Self((2 << high) - (1 << low))
    }

    fn just(weight: i64) -> Self {
        Self::between(weight, weight)
    }

    fn has(self, weight: i64) -> bool {
        self.0 & Self::just(weight).0 != 0
    }

    /// What each of its bits stands for. Anything past twice the window is as good as infinite.
    fn ranges(self) -> impl Iterator<Item = (i64, i64)> {
        (-WINDOW..=WINDOW).filter(move |&weight| self.has(weight)).map(|weight| match weight {
            WINDOW => (WINDOW, 3 * WINDOW),
            _ if weight == -WINDOW => (-3 * WINDOW, -WINDOW),
            _ => (weight, weight),
        })
    }

    fn plus(self, other: Self) -> Self {
        let sums =
            self.ranges().flat_map(|one| other.ranges().map(move |two| (one.0 + two.0, one.1 + two.1)));
        Self(sums.fold(0, |all, (least, most)| all | Self::between(least, most).0))
    }
}

/// The least sets of bits that are closed under the productions: that of the start. A production of a
/// variable gives the `sum` of `own` and of the sets of its symbols.
fn least_sets(
    cfg: &Cfg,
    own: impl Fn(usize) -> u64,
    of_letter: impl Fn(usize) -> u64,
    sum: impl Fn(u64, u64) -> u64,
    budget: &Budget,
) -> Result<u64, Exhausted> {
    let mut sets = vec![0; cfg.variables()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for (variable, body) in cfg.bodies() {
            budget.spend(64)?;
            let set = body.iter().fold(own(variable), |so_far, &symbol| match symbol {
                Symbol::Letter(letter) => sum(so_far, of_letter(letter)),
                Symbol::Variable(used) => sum(so_far, sets[used]),
            });
            has_grown |= set & !sets[variable] != 0;
            sets[variable] |= set;
        }
    }
    Ok(sets[Cfg::START])
}

/// What the cycles of a component can do to a word, as bits.
const ADDS_FIRST: u64 = 1;
const ADDS_SECOND: u64 = 2;
/// The weights of the cycles have no common divisor.
const ADDS_ANY_RESIDUE: u64 = 4;
const ALL_POWERS: u64 = ADDS_FIRST | ADDS_SECOND | ADDS_ANY_RESIDUE;

/// Whether one derivation passes components that have all three powers between them. A cycle that is
/// repeated p times keeps the residue, so n and m can then be made large.
fn meets_every_residue(copies: &Cfg, budget: &Budget) -> Result<bool, Exhausted> {
    let Some(powers) = powers(copies, budget)? else { return Ok(false) };
    // Here a set has a bit for each combination of powers.
    let members = |set: u64| (0..=ALL_POWERS).filter(move |powers| set >> powers & 1 == 1);
    let unions = |one, other| {
        members(one)
            .flat_map(|left| members(other).map(move |right| 1 << (left | right)))
            .fold(0, |a, b| a | b)
    };
    Ok(least_sets(copies, |variable| 1 << powers[variable], |_| 1, unions, budget)? >> ALL_POWERS == 1)
}

/// Those of the component of each variable, where each sibling of a cycle is its shortest word. `None` if
/// the counts overflow.
fn powers(copies: &Cfg, budget: &Budget) -> Result<Option<Vec<u64>>, Exhausted> {
    let components = copies.components(|_| true, budget)?;
    let shortest = copies.shortest(|_| true, budget)?;
    if shortest.iter().flatten().any(|&(length, _)| length > 1 << 20) {
        return Ok(None);
    }
    let counts = counts_of_shortest(&shortest);
    let mut powers = vec![0; copies.variables()];
    let mut potentials = vec![None; copies.variables()];
    for component in 0..components.count() {
        let mut found = 0;
        let mut divisor = 0;
        let mut pending: Vec<(usize, i64)> =
            components.members(component).take(1).map(|one| (one, 0)).collect();
        potentials[pending[0].0] = Some(0);
        while let Some((from, potential)) = pending.pop() {
            for edge in copies.edges_from(from).filter(|edge| components.of(edge.to) == component) {
                let [n, m] = edge.sibling().map_or([0, 0], |sibling| count(sibling, &counts));
                found |= (ADDS_FIRST * u64::from(n > 0)) | (ADDS_SECOND * u64::from(m > 0));
                let arrival = potential + n - m;
                match potentials[edge.to] {
                    Some(known) => divisor = greatest_common_divisor(divisor, arrival.abs_diff(known)),
                    None => {
                        potentials[edge.to] = Some(arrival);
                        pending.push((edge.to, arrival));
                    }
                }
            }
        }
        found |= ADDS_ANY_RESIDUE * u64::from(divisor == 1);
        components.members(component).for_each(|member| powers[member] = found);
    }
    Ok(Some(powers))
}

/// The copies of u and of v in the shortest word of each variable.
fn counts_of_shortest(shortest: &Shortest) -> Vec<Option<[i64; 2]>> {
    let mut counts = vec![None; shortest.len()];
    let mut pending: Vec<usize> = (0..shortest.len()).collect();
    while let Some(variable) = pending.pop() {
        let Some((_, body)) = shortest[variable] else { continue };
        if let Some(missing) = body.variables().find(|&used| counts[used].is_none()) {
            pending.extend([variable, missing]);
            continue;
        }
        let parts = body.iter().map(|&symbol| count(symbol, &counts));
        counts[variable] = Some(parts.fold([0, 0], |sum, part| [sum[0] + part[0], sum[1] + part[1]]));
    }
    counts
}

fn count(symbol: Symbol, counts: &[Option<[i64; 2]>]) -> [i64; 2] {
    match symbol {
        Symbol::Letter(FIRST) => [1, 0],
        Symbol::Letter(_) => [0, 1],
        Symbol::Variable(variable) => counts[variable].expect("each variable of a body has a word"),
    }
}

fn greatest_common_divisor(mut one: u64, mut other: u64) -> u64 {
    while other != 0 {
        (one, other) = (other, one % other);
    }
    one
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_sum_of_sets_has_every_sum_of_their_weights() {
        for (one, other) in (-70..70).flat_map(|one| (-70..70).map(move |other| (one, other))) {
            assert!(Weights::just(one).plus(Weights::just(other)).has(one + other), "{one} + {other}");
        }
        assert!(!Weights::just(3).plus(Weights::just(-1)).has(1));
    }
}
