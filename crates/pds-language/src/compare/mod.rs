//! Compares two languages, and finds a word that only one of them has.
//!
//! If the right language is regular, inclusion is decided by a product ([`regular`], [`runs`]). In general it is
//! undecidable, so searches for a word ([`lengths`], [`samples`]) take turns with searches for a proof ([`shapes`],
//! [`simulation`], [`deterministic`], [`cut`], [`bounded`]). [`search`] gives out the turns.

mod blame;
mod bounded;
mod cut;
mod deterministic;
mod found;
mod lengths;
mod letters;
mod operand;
#[cfg(test)]
mod plain;
mod regular;
mod runs;
mod samples;
mod search;
mod shapes;
mod simulation;
mod single;
mod word_sets;

use std::num::NonZeroUsize;

use pds_core::{Acceptance, Automaton, Budget, Exhausted, Grammar, RuleId, StateId, SymbolId};
use pds_decide::Side;

use self::found::Found;
use self::letters::CommonLetters;
use self::operand::Operand;
use self::regular::Subsets;
use self::runs::shortest_outside;
use self::search::Search;
pub use self::single::{Listing, Piece, Production, Reading, Single};

/// The work for each rule that the product with a finite specification may take, before the other searches join in.
const PRODUCT_WORK_FOR_A_RULE: u64 = 512;

/// One side of a comparison.
#[derive(Clone, Copy)]
pub enum Input<'a> {
    /// The words that an automaton accepts in this way.
    Automaton(&'a Automaton, Acceptance),
    /// The words of a rule, which is chosen later.
    Grammar {
        /// The rules.
        grammar: &'a Grammar,
        /// How deep self-embedding rules may be nested.
        depth: Option<NonZeroUsize>,
        /// Whether each rule stands for the beginnings of its words.
        as_prefixes: bool,
    },
}

/// What is asked about two languages.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Relation {
    /// They have the same words.
    Equal,
    /// Every word of the left is a word of the right.
    Included,
}

/// How it was shown that a relation holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reasoning {
    /// The larger side is regular, so a product with its DFA decided it.
    FiniteAutomaton,
    /// The two grammars differ only in names and order.
    SameShape,
    /// Each production of one side can be derived by the other.
    Simulation,
    /// Both sides are deterministic, and bisimilar.
    Deterministic,
    /// The rules agree one by one, where the rules that they use are read as letters.
    Cut,
    /// Each word is some copies of a few blocks, and the numbers of copies were compared.
    Counting,
    /// No word up to the greatest length that counts shows a difference. Longer ones may.
    ShortWords,
}

/// The answer to a comparison.
#[derive(Clone, Debug)]
pub enum Outcome {
    /// The relation holds.
    Holds(Reasoning),
    /// It does not.
    Fails(Counterexample),
    /// Neither was shown.
    Unknown {
        /// What ended the search.
        limit: Exhausted,
        /// The relation holds for all words that are shorter than this.
        checked: usize,
    },
}

/// What is known of a word that only one side has. The sides can be proved to differ without finding such a
/// word, and then nothing here is filled in.
#[derive(Clone, Debug, Default)]
pub struct Counterexample {
    /// The side that has the word.
    pub side: Option<Side>,
    /// Its letters, unless it is too long to show.
    pub word: Option<Vec<String>>,
    /// How many letters it has.
    pub length: Option<u64>,
    /// Whether no shorter word shows a difference.
    pub is_shortest: bool,
    /// The rule and the line of the production that most likely makes the difference.
    pub production: Option<(RuleId, Option<usize>)>,
    /// How the side reads the word, if it is an automaton.
    pub run: Option<Run>,
    /// Whether the two rules would differ even if all other rules of the same name agreed, if that was asked.
    pub is_root_cause: Option<bool>,
    /// More words, if they were asked for.
    pub examples: Examples,
}

/// The shortest words that only one side has.
#[derive(Clone, Debug, Default)]
pub struct Examples {
    /// Those of the left, and those of the right.
    pub words: [Vec<Vec<String>>; 2],
    /// A list that has fewer words than were wanted has all that are shorter than this.
    pub listed_below: usize,
}

/// What is asked besides the relation.
#[derive(Clone, Copy, Debug, Default)]
pub struct Wanted {
    /// Longer words do not count.
    pub max_length: Option<usize>,
    /// How many words of each side to list if they differ.
    pub examples: usize,
    /// Whether each difference says if it is a root cause.
    pub root_causes: bool,
}

/// How an automaton reads a word.
#[derive(Clone, Debug, Default)]
pub struct Run {
    /// Where it is just before each letter.
    pub places: Vec<Place>,
    /// Where it accepts.
    pub end: Option<Place>,
    /// The whole stack before the last letter, top first.
    pub last_stack: Vec<SymbolId>,
}

/// A configuration, of whose stack only the top is kept.
#[derive(Clone, Debug)]
pub struct Place {
    /// The control state.
    pub state: StateId,
    /// The first few symbols of the stack, top first.
    pub top: Vec<SymbolId>,
    /// Whether the stack has more.
    pub has_more: bool,
}

/// Two inputs over common letters. What is learnt about one pair of rules serves the next.
#[derive(Clone, Debug)]
pub struct Pair {
    operands: [Operand; 2],
    letters: CommonLetters,
}

impl Pair {
    /// Gives the letters of both sides common numbers.
    pub fn new(inputs: [Input<'_>; 2], budget: &Budget) -> Result<Self, Exhausted> {
        let (letters, [left, right]) = CommonLetters::new(inputs, budget)?;
        let operands = [Operand::new(left, &letters, budget)?, Operand::new(right, &letters, budget)?];
        Ok(Self { operands, letters })
    }

    /// Whether every letter is a character, so that a word is a text.
    pub fn is_text(&self) -> bool {
        self.letters.is_text
    }

    /// Whether both sides have letters, and none is on both.
    pub fn has_no_common_letter(&self) -> bool {
        let [left, right] = self.operands.each_ref().map(|operand| operand.letters(&self.letters));
        !left.is_clear() && !right.is_clear() && left.is_disjoint(&right)
    }

    /// A letter of one side that has several characters, where the other side is a text that has each of them.
    pub fn word_taken_as_letter(&self) -> Option<(Side, &str)> {
        let used = self.operands.each_ref().map(|operand| operand.letters(&self.letters));
        [(Side::Left, 0), (Side::Right, 1)].into_iter().find_map(|(name, side)| {
            let is_theirs = |character| {
                self.letters.of_character(character).is_some_and(|letter| used[1 - side].contains(letter))
            };
            let mut own = used[side].ones().filter_map(|letter| self.letters.name(letter));
            let is_text = used[1 - side].ones().all(|letter| self.letters.name(letter).is_none());
            Some((name, own.find(|word| is_text && word.chars().all(is_theirs))?))
        })
    }

    /// Compares the two sides. A side that is a grammar must be given a rule. This also gives the names of
    /// the undefined rules that were taken as letters.
    pub fn compare(
        &mut self,
        rules: [Option<RuleId>; 2],
        relation: Relation,
        wanted: Wanted,
        budget: &Budget,
    ) -> (Outcome, Vec<String>) {
        let mut search = || {
            let is_plain =
                relation == Relation::Included && wanted.examples == 0 && wanted.max_length.is_none();
            if is_plain && let Some(outcome) = self.by_product_alone(budget)? {
                return Ok((outcome, Vec::new()));
            }
            let mut search =
                Search::new(&mut self.operands, rules, relation, wanted.max_length, &self.letters, budget)?;
            let mut outcome = search.run(budget);
            if let Outcome::Fails(example) = &mut outcome {
                example.is_root_cause = wanted.root_causes.then(|| search.is_root_cause(budget)).flatten();
                example.examples = search.examples(wanted.examples, budget);
            }
            Ok((outcome, search.undefined_rules()))
        };
        search().unwrap_or_else(|limit| (Outcome::Unknown { limit, checked: 0 }, Vec::new()))
    }

    /// Decides a pushdown automaton against a finite specification, which needs no grammar and no parser. It gives `None` if
    /// the question is another one, or if the subsets of the specification turn out to be many.
    fn by_product_alone(&self, budget: &Budget) -> Result<Option<Outcome>, Exhausted> {
        let [Some((left, acceptance)), Some((right, its_acceptance))] =
            self.operands.each_ref().map(Operand::automaton)
        else {
            return Ok(None);
        };
        if Subsets::applies(left) || !Subsets::applies(right) {
            return Ok(None);
        }
        budget.attempt(PRODUCT_WORK_FOR_A_RULE * (left.size() + right.size()) as u64, || {
            let fails = |found: Found| {
                Outcome::Fails(Counterexample { is_shortest: true, ..found.into_example(&self.letters) })
            };
            let found = shortest_outside(
                left,
                acceptance,
                &mut Subsets::new(right, its_acceptance, budget)?,
                budget,
            )?;
            Ok(found.map_or(Outcome::Holds(Reasoning::FiniteAutomaton), fails))
        })
    }
}
