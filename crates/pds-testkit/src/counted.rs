//! Exercises such as "aⁿbᵐcᵏ where n = m or m = k", and grammars for them as different people would write them.

use fastrand::Rng;

use crate::grammars::{Grammar, Part};

/// One more round of a loop: so many copies of one block, and so many of the same or a later block.
type Period = [(usize, usize); 2];

/// The counts that a base and any number of rounds of each period give. No two periods cross, so a grammar can nest them.
#[derive(Clone, Debug)]
struct Case {
    base: Vec<usize>,
    periods: Vec<Period>,
}

/// A language within w₁* … wₖ*, given by the numbers of copies of those blocks.
#[derive(Clone, Debug)]
pub struct Counts {
    blocks: Vec<&'static str>,
    cases: Vec<Case>,
}

impl Counts {
    /// It has two to four blocks over a, b and c, and up to three cases of up to three periods.
    pub fn random(rng: &mut Rng) -> Self {
        const LONGER: [&str; 5] = ["ab", "ba", "bc", "aab", "a"];
        let block = |index: usize, rng: &mut Rng| match rng.usize(..4) {
            0 => LONGER[rng.usize(..LONGER.len())],
            _ => ["a", "b", "c"][index % 3],
        };
        let blocks: Vec<&str> = (0..rng.usize(2..=4)).map(|index| block(index, rng)).collect();
        let cases = (0..rng.usize(1..=3)).map(|_| Case::random(blocks.len(), rng)).collect();
        Self { blocks, cases }
    }

    /// Some words with up to six copies of each block, whether or not they are in the language.
    pub fn some_words(&self, rng: &mut Rng) -> Vec<String> {
        (0..20).map(|_| self.blocks.iter().map(|block| block.repeat(rng.usize(..=6))).collect()).collect()
    }

    /// A grammar for it. Each call splits the cases, nests the loops and places the letters in its own way.
    pub fn grammar(&self, rng: &mut Rng) -> Grammar {
        let mut writer = Writer { blocks: &self.blocks, rules: vec![Vec::new()], rng };
        for case in &self.cases {
            for mut part in case.split(writer.rng) {
                let body = writer.span(&mut part, 0, self.blocks.len() - 1);
                writer.rules[0].push(body);
            }
        }
        Grammar::of_productions(writer.rules)
    }
}

impl Case {
    fn random(blocks: usize, rng: &mut Rng) -> Self {
        let mut periods: Vec<Period> = Vec::new();
        for _ in 0..rng.usize(1..=3) {
            let [one, other] = [(); 2].map(|()| rng.usize(..blocks));
            let (first, last) = (one.min(other), one.max(other));
            let crosses = |&[(low, _), (high, _)]: &Period| {
                (low < first && first < high && high < last) || (first < low && low < last && last < high)
            };
            if !periods.iter().any(crosses) {
                periods
                    .push([(first, rng.usize(1..=2)), (last, rng.usize(1..=2) - usize::from(first == last))]);
            }
        }
        Self { base: (0..blocks).map(|_| rng.usize(..4) / 2).collect(), periods }
    }

    /// The same counts, perhaps as two cases: with a period or without it, or with an even or an odd number of rounds.
    fn split(&self, rng: &mut Rng) -> Vec<Self> {
        let index = rng.usize(..self.periods.len());
        let [mut first, mut second] = [self.clone(), self.clone()];
        self.periods[index].iter().for_each(|&(block, copies)| second.base[block] += copies);
        match rng.usize(..4) {
            0 => _ = first.periods.remove(index),
            1 => {
                first.periods[index] = self.periods[index].map(|(block, copies)| (block, 2 * copies));
                second.periods[index] = first.periods[index];
            }
            _ => return vec![first],
        }
        vec![first, second]
    }
}

struct Writer<'a> {
    blocks: &'a [&'a str],
    rules: Vec<Vec<Vec<Part>>>,
    rng: &'a mut Rng,
}

impl Writer<'_> {
    fn copies(&self, block: usize, count: usize) -> Vec<Part> {
        self.blocks[block].repeat(count).chars().map(|letter| Part::Range(letter, letter)).collect()
    }

    /// Writes the blocks from `first` to `last`, and takes from `case` what it has written.
    fn span(&mut self, case: &mut Case, first: usize, last: usize) -> Vec<Part> {
        let [before, after] = [first, last].map(|block| {
            let count = if first == last { case.base[block] } else { self.rng.usize(..=case.base[block]) };
            case.base[block] -= count;
            self.copies(block, count)
        });
        // A period within one block may share this rule, or get one of its own further in.
        let belongs_here = |&mut [(low, _), (high, _)]: &mut Period| {
            (low, high) == (first, last) || (low == high && [first, last].contains(&low) && self.rng.bool())
        };
        let here: Vec<Period> = case.periods.extract_if(.., belongs_here).collect();
        let is_uncrossed = |&middle: &usize| {
            case.periods.iter().all(|&[(low, _), (high, _)]| middle <= low || high <= middle)
        };
        let inner = match (first + 1..last).find(is_uncrossed) {
            _ if first == last => Vec::new(),
            Some(middle) => [self.span(case, first, middle), self.span(case, middle, last)].concat(),
            None => [self.span(case, first, first), self.span(case, last, last)].concat(),
        };
        if here.is_empty() {
            return [before, inner, after].concat();
        }
        let itself = vec![Part::Rule(self.rules.len())];
        let mut bodies = vec![inner];
        for [(low, some), (high, more)] in here {
            let [left, right] = [self.copies(low, some), self.copies(high, more)];
            match self.rng.usize(..3) {
                0 if first == last => {
                    bodies.extend([[left, right].concat(), [&itself[..], &itself].concat()])
                }
                _ if low != high || first == last => bodies.push([left, itself.clone(), right].concat()),
                _ if low == first => bodies.push([left, right, itself.clone()].concat()),
                _ => bodies.push([itself.clone(), left, right].concat()),
            }
        }
        self.rules.push(bodies);
        [before, itself, after].concat()
    }
}
