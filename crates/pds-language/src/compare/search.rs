//! The searches for a word and for a proof, and their turns.

use std::hash::BuildHasher;

use pds_core::{Acceptance, Budget, Exhausted, RuleId, System};
use pds_decide::internal::allowances;
use pds_decide::{Equivalence, Side};
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::bounded::{self, Counted};
use super::cut::Versions;
use super::found::Found;
use super::lengths::Lengths;
use super::letters::CommonLetters;
use super::operand::{Operand, Shape};
use super::regular::{Specification, Subsets, first_outside};
use super::runs::{automaton_of, shortest_outside};
use super::samples::Samples;
use super::word_sets::LONGEST;
use super::{Counterexample, Examples, Outcome, Reasoning, Relation, deterministic, shapes, simulation};
use crate::regularity::general::parser::Parser;

const FIRST_ALLOWANCE: u64 = 1 << 16;
/// The methods that always decide get this many times the work of the others.
const EXACT_SHARE: u64 = 8;
/// Once there is a word, a shorter one is sought up to this allowance, unless a method is known to find it.
const PATIENCE: u64 = 1 << 21;
/// Listing all words keeps all that it builds, so its turns stop growing here: about half a gibibyte in all.
const LAST_ALLOWANCE_FOR_LENGTHS: u64 = 1 << 28;
/// A simulation is guessed from the words shorter than this.
const LENGTH_FOR_GUESSES: usize = 9;
/// The work for telling whether a rule that differs is a root cause.
const ROOT_CAUSE_WORK: u64 = 1 << 24;
/// The work for listing more words, after the verdict.
const WORK_FOR_EXAMPLES: u64 = 1 << 26;
/// The work for parsing one sample.
const SAMPLE_WORK: u64 = 1 << 26;

/// What is known of the words that only one side has.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Surplus {
    NotAsked,
    Open,
    Nothing(Reasoning),
    /// The side has words that the other lacks, and a shortest one has been passed to `offer`.
    Offered,
}

pub(super) struct Search<'a> {
    operands: &'a mut [Operand; 2],
    letters: &'a CommonLetters,
    roots: [usize; 2],
    parsers: [Parser; 2],
    surplus: [Surplus; 2],
    found: Option<Found>,
    /// Set if the languages are known to differ, though no word may be known.
    differ: bool,
    /// Longer words do not count.
    max_length: Option<usize>,
    /// No word shorter than this shows a difference.
    checked: usize,
    shapes: [Shape; 2],
    lengths: Lengths,
    samples: [Option<Samples>; 2],
    sampled: FxHashSet<u64>,
    /// Whether each kind of proof is still worth a turn. It stops being so once it has run to its end and
    /// failed.
    may_be_alike: bool,
    may_simulate: [bool; 2],
    may_be_bounded: [bool; 2],
    may_be_deterministic: bool,
    /// How many lengths had been listed when the proof by a cut last failed. More of them may show better pairs of rules.
    cut_failed_at: Option<usize>,
    residuals: [Option<System>; 2],
}

impl<'a> Search<'a> {
    pub fn new(
        operands: &'a mut [Operand; 2],
        rules: [Option<RuleId>; 2],
        relation: Relation,
        max_length: Option<usize>,
        letters: &'a CommonLetters,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let roots = [0, 1].map(|side| operands[side].root(rules[side]));
        let [left, right] = [0, 1].map(|side| operands[side].parser(roots[side], letters, budget));
        let parsers = [left?, right?];
        Ok(Self {
            lengths: Lengths::new(&parsers, budget)?,
            operands,
            letters,
            roots,
            parsers,
            surplus: [
                Surplus::Open,
                if relation == Relation::Equal { Surplus::Open } else { Surplus::NotAsked },
            ],
            found: None,
            differ: false,
            max_length,
            checked: 0,
            shapes: [Shape::Untried, Shape::Untried],
            samples: [None, None],
            sampled: FxHashSet::default(),
            may_be_alike: true,
            may_simulate: [true; 2],
            may_be_bounded: [true; 2],
            may_be_deterministic: true,
            cut_failed_at: None,
            residuals: [None, None],
        })
    }

    pub fn undefined_rules(&self) -> Vec<String> {
        self.letters.undefined_in(&self.parsers)
    }

    pub fn run(&mut self, budget: &Budget) -> Outcome {
        let ended = self.take_turns(budget);
        let is_shortest = self.is_over();
        if let Some(found) = self.found.take() {
            return match found.checked(&self.parsers, self.operands, self.letters, budget) {
                Some(example) => Outcome::Fails(Counterexample { is_shortest, ..example }),
                None => Outcome::Unknown { limit: Exhausted::FailedCheck, checked: 0 },
            };
        }
        match (ended, self.surplus) {
            (Ok(()), [_, Surplus::Nothing(Reasoning::ShortWords)]) => Outcome::Holds(Reasoning::ShortWords),
            (Ok(()), [Surplus::Nothing(reasoning), _]) => Outcome::Holds(reasoning),
            (_, [left, right]) if self.are_known_to_differ() => {
                let side = match (left, right) {
                    (Surplus::Nothing(_), _) => Some(Side::Right),
                    (_, Surplus::Nothing(_)) => Some(Side::Left),
                    _ => None,
                };
                Outcome::Fails(Counterexample { side, ..Counterexample::default() })
            }
            (ended, _) => Outcome::Unknown {
                limit: ended.err().unwrap_or(Exhausted::FailedCheck),
                checked: self.checked,
            },
        }
    }

    /// Lists up to `count` shortest words that only the left has, and as many that only the right has. A side may have none,
    /// so this takes only a fixed amount of work.
    pub fn examples(&mut self, count: usize, budget: &Budget) -> Examples {
        let mut examples = Examples::default();
        let mut list = || {
            for length in 0..=self.max_length.unwrap_or(LONGEST).min(LONGEST) {
                for (side, words) in examples.words.iter_mut().enumerate() {
                    if words.len() < count && matches!(self.surplus[side], Surplus::Open | Surplus::Offered) {
                        let sources = (&self.parsers[..], self.letters);
                        words.extend(self.lengths.spelled_only_in(
                            side,
                            length,
                            count - words.len(),
                            sources,
                            budget,
                        )?);
                    }
                }
                examples.listed_below = length + 1;
            }
            Ok(())
        };
        // The verdict stands whichever limit ends this, and `listed_below` says how far it came.
        _ = budget.attempt(WORK_FOR_EXAMPLES, &mut list);
        examples
    }

    fn are_known_to_differ(&self) -> bool {
        let is_regular = |shape: &Shape| matches!(shape, Shape::Regular | Shape::Table(_));
        let only_one_is_regular = self.shapes.iter().any(is_regular)
            && self.shapes.iter().any(|shape| matches!(shape, Shape::NotRegular));
        let is_about_all_words = self.surplus[1] != Surplus::NotAsked && self.max_length.is_none();
        is_about_all_words && (self.differ || only_one_is_regular)
    }

    fn open_sides(&self) -> Vec<usize> {
        (0..2).filter(|&side| self.surplus[side] == Surplus::Open).collect()
    }

    fn is_over(&self) -> bool {
        self.open_sides().is_empty()
            || self.found.as_ref().is_some_and(|found| found.length <= self.checked as u64)
    }

    fn offer(&mut self, found: Found) {
        if found.is_within(self.max_length)
            && self.found.as_ref().is_none_or(|known| found.length < known.length)
        {
            self.found = Some(found);
        }
    }

    fn offer_word(&mut self, side: usize, word: Vec<usize>) {
        self.offer(Found::of_word(side, word));
    }

    fn take_turns(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        type Turn<'a> = fn(&mut Search<'a>, u64, &Budget) -> Result<(), Exhausted>;
        let turns: [Turn<'a>; _] = [
            Self::compare_shapes,
            Self::decide_exactly,
            Self::list_words,
            Self::try_samples,
            Self::prove,
            Self::prove_by_cut,
            Self::count_blocks,
        ];
        let rules =
            self.operands.iter().filter_map(Operand::automaton).map(|(automaton, _)| automaton.size());
        for allowance in allowances(FIRST_ALLOWANCE + 64 * rules.sum::<usize>() as u64) {
            for turn in turns {
                turn(self, allowance, budget)?;
                if self.is_over() {
                    return Ok(());
                }
            }
            let will_be_decided =
                |&side: &usize| matches!(self.shapes[1 - side], Shape::Regular | Shape::Table(_));
            if self.found.is_some() && allowance >= PATIENCE && !self.open_sides().iter().any(will_be_decided)
            {
                return Ok(());
            }
            tracing::debug!(checked = self.checked, work = budget.spent(), "compared the shorter words");
        }
        unreachable!("there is always a next allowance")
    }

    fn prove_both(&mut self, reasoning: Reasoning) {
        self.open_sides().into_iter().for_each(|side| self.surplus[side] = Surplus::Nothing(reasoning));
    }

    fn compare_shapes(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        let cfgs = self.parsers.each_ref().map(|parser| &parser.cfg);
        if self.may_be_alike
            && self.found.is_none()
            && let Some(are_alike) =
                budget.attempt(allowance.saturating_mul(EXACT_SHARE), || shapes::are_alike(cfgs, budget))?
        {
            self.may_be_alike = false;
            if are_alike {
                self.prove_both(Reasoning::SameShape);
            }
        }
        Ok(())
    }

    fn decide_exactly(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        for side in self.open_sides() {
            let other = 1 - side;
            if !self.is_finite_automaton(other)
                && matches!(self.shapes[other], Shape::Untried | Shape::Regular)
            {
                // While it is not known that the side is regular, finding out gets only the usual share. On a
                // large grammar the answer is mostly no, which is of little help.
                let share = if matches!(self.shapes[other], Shape::Regular) { EXACT_SHARE } else { 1 };
                let learn =
                    || self.operands[other].learn_shape(self.roots[other], &mut self.shapes[other], budget);
                match budget.attempt(allowance.saturating_mul(share), learn) {
                    Err(Exhausted::TooLarge) => self.shapes[other] = Shape::Undecided,
                    learnt => _ = learnt?,
                }
            }
        }
        for side in self.open_sides() {
            budget.attempt(allowance.saturating_mul(EXACT_SHARE), || self.decide_side(side, budget))?;
        }
        Ok(())
    }

    fn is_finite_automaton(&self, side: usize) -> bool {
        self.operands[side].automaton().is_some_and(|(automaton, _)| Subsets::applies(automaton))
    }

    /// Decides whether `side` has a word that the other side lacks. That can only be done if the other side
    /// is known to be regular, and otherwise this does nothing.
    fn decide_side(&mut self, side: usize, budget: &Budget) -> Result<(), Exhausted> {
        let shapes = self.shapes.clone();
        let mut specification: Box<dyn Specification> =
            match (&shapes[1 - side], self.operands[1 - side].automaton()) {
                (Shape::Table(table), _) => Box::new(&**table),
                (_, Some((automaton, acceptance))) if Subsets::applies(automaton) => {
                    self.shapes[1 - side] = Shape::Regular;
                    Box::new(Subsets::new(automaton, acceptance, budget)?)
                }
                _ => return Ok(()),
            };
        let automaton = self.operands[side].automaton();
        let found = match (&shapes[side], automaton) {
            // Two DFAs are compared directly. But an automaton is searched by its runs even if it has a DFA,
            // since for a program the run gives the source lines.
            (Shape::Table(table), None) => {
                first_outside(table, &mut *specification, budget)?.map(|word| Found::of_word(side, word))
            }
            _ => {
                let made;
                let (used, acceptance) = match automaton {
                    Some(own) => own,
                    None => {
                        made = automaton_of(&self.parsers[side].cfg, self.letters.all.len(), budget)?;
                        (&made, Acceptance::EmptyStack)
                    }
                };
                let found = shortest_outside(used, acceptance, &mut *specification, budget)?;
                found.map(|found| Found { side, run: found.run.filter(|_| automaton.is_some()), ..found })
            }
        };
        self.surplus[side] = match &found {
            Some(found) if found.is_within(self.max_length) => Surplus::Offered,
            Some(_) => Surplus::Nothing(Reasoning::ShortWords),
            None => Surplus::Nothing(Reasoning::FiniteAutomaton),
        };
        found.into_iter().for_each(|found| self.offer(found));
        Ok(())
    }

    fn list_words(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        if allowance > LAST_ALLOWANCE_FOR_LENGTHS {
            return Ok(());
        }
        let list = || {
            while !self.is_over() && self.checked <= LONGEST {
                for side in self.open_sides() {
                    if let Some(word) = self.lengths.only_in(side, self.checked, &self.parsers, budget)? {
                        self.offer_word(side, word);
                        return Ok(());
                    }
                }
                self.checked += 1;
                if self.max_length.is_some_and(|most| self.checked > most) {
                    self.prove_both(Reasoning::ShortWords);
                }
            }
            Ok(())
        };
        budget.attempt(allowance, list).map(drop)
    }

    fn try_samples(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        for side in self.open_sides() {
            let end = budget.spent().saturating_add(allowance);
            // A sample that was cut short would never be tried again, so the allowance is only checked
            // between samples. Parsing one sample has its own limit.
            while self.found.is_none() && budget.spent() < end {
                self.try_sample(side, budget)?;
            }
        }
        Ok(())
    }

    fn try_sample(&mut self, side: usize, budget: &Budget) -> Result<(), Exhausted> {
        /// At most this many samples are remembered as tried, which bounds the memory of a long search.
        const MOST_REMEMBERED: usize = 1 << 22;
        let parser = &self.parsers[side];
        let samples = match &mut self.samples[side] {
            Some(samples) => samples,
            none => {
                let [ours, theirs] = [side, 1 - side].map(|side| self.operands[side].provenance());
                let is_new =
                    |variable, body: &_| ours.is_some_and(|ours| ours.is_new(parser, variable, body, theirs));
                none.insert(Samples::new(parser, is_new, budget)?)
            }
        };
        if let Some(word) = samples.next(parser, budget)?
            && (self.sampled.len() >= MOST_REMEMBERED || self.sampled.insert(FxBuildHasher.hash_one(&word)))
            && budget
                .attempt(SAMPLE_WORK, || self.parsers[1 - side].parse(&word, budget))?
                .is_some_and(|parse| !parse.is_accepted)
        {
            self.offer_word(side, word);
        }
        Ok(())
    }

    fn prove(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        if self.found.is_some() {
            return Ok(());
        }
        for side in self.open_sides() {
            let simulate =
                || simulation::is_within(&self.parsers, side, &mut self.lengths, LENGTH_FOR_GUESSES, budget);
            if self.may_simulate[side]
                && self.checked >= LENGTH_FOR_GUESSES
                && let Some(holds) = budget.attempt(allowance.saturating_mul(2), simulate)?
            {
                self.may_simulate[side] = false;
                if holds {
                    self.surplus[side] = Surplus::Nothing(Reasoning::Simulation);
                }
            }
        }
        if self.may_be_deterministic && !self.is_over() {
            budget.attempt(allowance.saturating_mul(2), || self.compare_residuals(budget))?;
        }
        Ok(())
    }

    fn count_blocks(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        for side in self.open_sides() {
            if self.found.is_some() || !self.may_be_bounded[side] {
                continue;
            }
            let cfgs = self.parsers.each_ref().map(|parser| &parser.cfg);
            let count = || bounded::compare(cfgs, side, self.letters.all.len(), budget);
            let Some(counted) = budget.attempt(allowance.saturating_mul(2), count)? else { continue };
            self.may_be_bounded[side] = false;
            match counted {
                Counted::Included => self.surplus[side] = Surplus::Nothing(Reasoning::Counting),
                Counted::Outside(found) => self.offer(found),
                Counted::DoesNotApply => {}
            }
        }
        Ok(())
    }

    fn versions(&self) -> Versions<'_> {
        let rules = [0, 1].map(|side| self.operands[side].named_rules(&self.parsers[side].originals));
        // Once one half of an equality is proved, the other is still easiest to prove as part of the whole.
        let relation =
            if self.surplus[1] == Surplus::NotAsked { Relation::Included } else { Relation::Equal };
        Versions::new(
            self.parsers.each_ref().map(|parser| &parser.cfg),
            rules,
            self.letters.all.len(),
            relation,
        )
    }

    fn prove_by_cut(&mut self, allowance: u64, budget: &Budget) -> Result<(), Exhausted> {
        let listed = self.checked.min(LENGTH_FOR_GUESSES);
        let has_automaton = self.operands.iter().any(|operand| operand.automaton().is_some());
        if self.found.is_some() || has_automaton || self.cut_failed_at == Some(listed) {
            return Ok(());
        }
        let mut versions = self.versions();
        let short_words = |side, rule| self.lengths.fingerprint(side, rule);
        let is_inclusion = self.surplus[1] == Surplus::NotAsked;
        versions.pair_by(|side, rule, name| Some((name, short_words(side, rule).filter(|_| !is_inclusion))));
        // What is left may have been renamed.
        versions.pair_by(|side, rule, _| short_words(side, rule));
        match budget.attempt(allowance.saturating_mul(2), || versions.prove(budget))? {
            Some(true) => self.prove_both(Reasoning::Cut),
            Some(false) => self.cut_failed_at = Some(listed),
            None => {}
        }
        Ok(())
    }

    /// Whether the two rules would differ even if all other rules of the same name agreed. It is `None` if that takes
    /// too long to find out.
    pub fn is_root_cause(&self, budget: &Budget) -> Option<bool> {
        let mut versions = self.versions();
        versions.pair_by(|_, _, name| Some(name));
        budget.attempt(ROOT_CAUSE_WORK, || versions.differ_by_themselves(budget)).ok()?
    }

    fn compare_residuals(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        for side in 0..2 {
            if self.residuals[side].is_none() {
                let letters = self.letters.all.len();
                self.residuals[side] = deterministic::residual_system(
                    &self.operands[side],
                    &self.parsers[side],
                    letters,
                    budget,
                )?;
            }
        }
        if let [Some(left), Some(right)] = &self.residuals {
            match pds_decide::equiv(left, right, budget) {
                Equivalence::Equivalent => self.prove_both(Reasoning::Deterministic),
                Equivalence::Different(_) => self.differ = true,
                Equivalence::Unknown(stopped) => return Err(stopped.exhausted()),
            }
        }
        self.may_be_deterministic = false;
        Ok(())
    }
}
