//! A proof for two versions of one grammar, which compares them rule by rule.
//!
//! Take `list = item "," list / item` against `list = *(item ",") item`. If `item` is read as a letter, both are regular,
//! and their DFAs are equal. So the lists are equal if the items are, and `item` is compared next, with `list` as a
//! letter. The rules that are read as letters are the *cut*.
//!
//! This is no circle. Take a derivation on one side, and stop it at the letters of the cut. The other side derives that
//! same string, and for the parts under those letters the claim holds already, since their derivations are smaller. The
//! argument does not need the same cut for each rule.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Relation;
use super::regular::first_outside;
use crate::regularity::general::cfg::{Body, Cfg, Recursion, Symbol};
use crate::regularity::general::solver::Solver;
use crate::regularity::general::table::MinimalDfa;

/// The number of the pair of the two start rules.
const STARTS: usize = 0;

/// The variables of one side that are whole rules, each with a hash of its name.
pub(super) type NamedRules = Vec<(usize, u64)>;

/// Two grammars, and the pairs of their rules that are thought to agree. A wrong pair can only make the proof fail.
pub(super) struct Versions<'a> {
    cfgs: [&'a Cfg; 2],
    relation: Relation,
    /// Pair number i is read as the letter with this number plus i.
    first_letter: usize,
    pairs: Vec<[usize; 2]>,
    pair_of: [FxHashMap<usize, usize>; 2],
    rules: [NamedRules; 2],
    is_rule: [FixedBitSet; 2],
}

/// The right side of one rule, in which the rules of the cut are letters and all others are written out.
struct Unfolded {
    cfg: Cfg,
    /// The variables of the rules that are written out.
    rules: Vec<usize>,
    /// The pairs that it uses as letters.
    cut: Vec<usize>,
}

/// How hard to try on a pair of rules that differ at first sight.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Effort {
    /// Write out the rules that only one side uses, and the rule itself.
    Brief,
    /// Write out the others too, as far as the result stays regular.
    Full,
}

impl<'a> Versions<'a> {
    /// At first only the two start rules are a pair.
    pub fn new(cfgs: [&'a Cfg; 2], rules: [NamedRules; 2], letters: usize, relation: Relation) -> Self {
        Self {
            cfgs,
            relation,
            first_letter: letters,
            pairs: vec![[Cfg::START; 2]],
            pair_of: [0, 1].map(|_| FxHashMap::from_iter([(Cfg::START, STARTS)])),
            is_rule: rules.each_ref().map(|own| own.iter().map(|&(variable, _)| variable).collect()),
            rules,
        }
    }

    /// Pairs the rules that have no partner yet and get the same key. `key` gets the side, the variable and its name.
    pub fn pair_by<Key: Eq + std::hash::Hash>(&mut self, key: impl Fn(usize, usize, u64) -> Option<Key>) {
        let [left, right] = [0, 1].map(|side| {
            let single = self.rules[side].iter().filter(|(rule, _)| !self.pair_of[side].contains_key(rule));
            Vec::from_iter(single.filter_map(|&(rule, name)| Some((key(side, rule, name)?, rule))))
        });
        let mut right: FxHashMap<Key, usize> = right.into_iter().rev().collect();
        for (key, ours) in left {
            let Some(theirs) = right.remove(&key) else { continue };
            self.pair_of[0].insert(ours, self.pairs.len());
            self.pair_of[1].insert(theirs, self.pairs.len());
            self.pairs.push([ours, theirs]);
        }
    }

    /// Whether the relation was proved. If not, it may still hold.
    pub fn prove(&self, budget: &Budget) -> Result<bool, Exhausted> {
        let mut failed = FxHashSet::default();
        let mut cuts: FxHashMap<usize, Vec<usize>> = FxHashMap::default();
        let mut pending = vec![STARTS];
        while let Some(pair) = pending.pop() {
            if failed.contains(&pair) || cuts.contains_key(&pair) {
                continue;
            }
            match self.find_cut(pair, failed.clone(), Effort::Full, budget)? {
                Some(cut) => {
                    pending.extend(&cut);
                    cuts.insert(pair, cut);
                }
                None if pair == STARTS => return Ok(false),
                // The rules that use it may still agree, once it is written out in them.
                None => {
                    budget.spend(8 * cuts.len())?;
                    failed.insert(pair);
                    pending.extend(cuts.extract_if(|_, cut| cut.contains(&pair)).map(|(user, _)| user));
                }
            }
        }
        Ok(true)
    }

    /// Whether the start rules would differ even if all other pairs agreed.
    pub fn differ_by_themselves(&self, budget: &Budget) -> Result<bool, Exhausted> {
        Ok(self.find_cut(STARTS, FxHashSet::default(), Effort::Brief, budget)?.is_none())
    }

    /// Looks for a cut under which the two rules of `pair` agree. It begins with all pairs but those that are
    /// `written_out`, since that gives the smallest DFAs.
    fn find_cut(
        &self,
        pair: usize,
        mut written_out: FxHashSet<usize>,
        effort: Effort,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let Some(mut sides) = self.unfold_both(pair, &written_out, budget)? else { return Ok(None) };
        'comparing: while let Some(word) = self.difference(&sides, budget)? {
            let [ours, theirs] = sides.each_ref().map(|side| FxHashSet::from_iter(side.cut.iter().copied()));
            let in_word =
                Vec::from_iter(word.iter().filter_map(|letter| letter.checked_sub(self.first_letter)));
            // The likeliest causes of the difference come first.
            let suspects = [
                Vec::from_iter(ours.symmetric_difference(&theirs).copied()),
                Vec::from_iter(in_word.contains(&pair).then_some(pair)),
                in_word,
                Vec::from_iter(ours.union(&theirs).copied()),
            ];
            for mut group in suspects.into_iter().take(if effort == Effort::Brief { 2 } else { usize::MAX }) {
                group.sort_unstable_by_key(|&other| (other != pair, other));
                group.dedup();
                let before = written_out.len();
                for other in group {
                    written_out.insert(other);
                    match self.unfold_both(pair, &written_out, budget)? {
                        Some(wider) => sides = wider,
                        None => _ = written_out.remove(&other),
                    }
                }
                if written_out.len() > before {
                    continue 'comparing;
                }
            }
            return Ok(None);
        }
        let [Unfolded { cut, .. }, _] = sides;
        Ok(Some(cut))
    }

    /// `None` if a side embeds itself, and so may have no DFA.
    fn unfold_both(
        &self,
        pair: usize,
        written_out: &FxHashSet<usize>,
        budget: &Budget,
    ) -> Result<Option<[Unfolded; 2]>, Exhausted> {
        let sides = [0, 1].map(|side| self.unfold(side, self.pairs[pair][side], written_out));
        for Unfolded { cfg, .. } in &sides {
            budget.spend(64 + 16 * cfg.bodies().count())?;
            let recursion = Recursion::of(cfg, budget)?;
            if (0..cfg.variables()).any(|variable| recursion.embeds(variable)) {
                return Ok(None);
            }
        }
        Ok(Some(sides))
    }

    fn unfold(&self, side: usize, root: usize, written_out: &FxHashSet<usize>) -> Unfolded {
        let mut originals = vec![root];
        let mut numbers = FxHashMap::from_iter([(root, Cfg::START)]);
        let mut productions = Vec::new();
        let mut cut = Vec::new();
        while let Some(&variable) = originals.get(productions.len()) {
            let mut rename = |&symbol: &Symbol| {
                let Symbol::Variable(used) = symbol else { return symbol };
                if let Some(&pair) = self.pair_of[side].get(&used).filter(|pair| !written_out.contains(pair))
                {
                    cut.push(pair);
                    return Symbol::Letter(self.first_letter + pair);
                }
                Symbol::Variable(*numbers.entry(used).or_insert_with(|| {
                    originals.push(used);
                    originals.len() - 1
                }))
            };
            let bodies = self.cfgs[side].productions(variable).iter();
            productions.push(bodies.map(|body| Body::of(body.iter().map(&mut rename))).collect());
        }
        let rules = (0..originals.len()).filter(|&own| self.is_rule[side].contains(originals[own])).collect();
        Unfolded { cfg: Cfg::new(productions), rules, cut }
    }

    /// A string of letters and pairs that goes against the relation.
    fn difference(&self, sides: &[Unfolded; 2], budget: &Budget) -> Result<Option<Vec<usize>>, Exhausted> {
        // Most rules have not been touched.
        if sides[0].cfg == sides[1].cfg {
            return Ok(None);
        }
        let table = |side: &Unfolded| -> Result<Arc<MinimalDfa>, Exhausted> {
            Solver::new(side.cfg.clone(), side.rules.iter().copied(), budget)?.table(Cfg::START, budget)
        };
        let [ours, theirs] = [table(&sides[0])?, table(&sides[1])?];
        match first_outside(&ours, &mut &*theirs, budget)? {
            None if self.relation == Relation::Equal => first_outside(&theirs, &mut &*ours, budget),
            found => Ok(found),
        }
    }
}

#[cfg(test)]
mod tests {
    use pds_testkit::grammars::Grammar;
    use pds_testkit::{assert_covered, for_seeds};

    use super::*;
    use crate::compare::plain::{cfg_of, has_short_surplus};

    #[test]
    fn what_is_proved_holds_for_all_short_words() {
        let mut counts = [0; 2];
        for_seeds(400, |rng| {
            let left = Grammar::plain(rng);
            let right = if rng.bool() { left.rewritten(rng) } else { left.changed(rng) };
            let cfgs = [&left, &right].map(cfg_of);
            let rules = [&left, &right].map(|grammar| (0..grammar.0.len()).zip(0..).collect());
            let relation = if rng.bool() { Relation::Equal } else { Relation::Included };
            let mut versions = Versions::new(cfgs.each_ref(), rules, 2, relation);
            versions.pair_by(|_, _, name| Some(name));
            let is_proved = versions.prove(&Budget::default()).unwrap();
            counts[usize::from(is_proved)] += 1;
            let differs = || {
                has_short_surplus([&left, &right], &['a', 'b'], 6)
                    || (relation == Relation::Equal && has_short_surplus([&right, &left], &['a', 'b'], 6))
            };
            assert!(!is_proved || !differs(), "{left}\n{right}");
        });
        assert_covered!(counts.iter().all(|&count| count >= 100), "{counts:?}");
    }
}
