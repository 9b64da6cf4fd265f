//! Whether two models have the same words, and if not, a word that only one has.

use std::num::NonZeroUsize;

use pds_core::{Acceptance, Grammar, RuleId};
use pds_decide::Side;
use pds_formats::Frame;
use pds_formats::internal::ProgramView;
use pds_language::internal::{Counterexample, Outcome, Place, Reasoning, Relation, Wanted};
use pds_program::internal::SourceMap;
use serde::{Serialize, Serializer};

use super::advice::{Advice, Voice, Worded};
use super::layout::{count, listing};
use super::limits::Reason;
use super::rule::RuleLocation;
use super::{Answer, Report, program, words};
use crate::Words;

/// One side of a comparison.
#[derive(Clone, Debug)]
pub struct Subject {
    pub name: String,
    pub has_named_rules: bool,
    /// Only for a pushdown automaton, which can accept in several ways.
    pub acceptance: Option<Acceptance>,
    pub depth: Option<NonZeroUsize>,
    pub program: Option<ProgramView>,
}

/// Whether two models have the same words, as `pds equiv --by` and `pds refines` say it.
#[derive(Clone, Debug)]
pub struct WordsReport {
    subjects: [Subject; 2],
    rules: [Option<String>; 2],
    relation: Relation,
    words: Words,
    wanted: Wanted,
    outcome: Outcome,
    production: Option<RuleLocation>,
    is_text: bool,
    undefined: Vec<String>,
    has_precedence: bool,
    /// How each typed grammar was read.
    readings: Vec<String>,
}

fn index(side: Side) -> usize {
    usize::from(side == Side::Right)
}

impl WordsReport {
    pub(crate) fn new(
        subjects: [Subject; 2],
        grammars: [Option<(&Grammar, RuleId)>; 2],
        relation: Relation,
        words: Words,
        wanted: Wanted,
        outcome: Outcome,
    ) -> Self {
        let production = match outcome {
            Outcome::Fails(Counterexample { side: Some(side), production: Some((rule, line)), .. }) => {
                grammars[index(side)].map(|(grammar, _)| RuleLocation::of(grammar, rule).on_line(line))
            }
            _ => None,
        };
        let reading =
            |side: usize| Some(format!("{}: {}", subjects[side].name, grammars[side]?.0.reading()?));
        Self {
            readings: (0..2).filter_map(reading).collect(),
            subjects,
            rules: grammars.map(|own| own.map(|(grammar, rule)| grammar.name(rule).to_owned())),
            relation,
            words,
            wanted,
            outcome,
            production,
            is_text: false,
            undefined: Vec::new(),
            has_precedence: grammars.iter().flatten().any(|(grammar, _)| grammar.has_precedence()),
        }
    }

    pub(crate) fn over_letters(self, is_text: bool, undefined: Vec<String>) -> Self {
        Self { is_text, undefined, ..self }
    }

    fn example(&self) -> Option<&Counterexample> {
        if let Outcome::Fails(example) = &self.outcome { Some(example) } else { None }
    }

    /// A word that only one side has, as actions, tokens or single characters, unless it is too long to spell.
    pub fn word(&self) -> Option<&[String]> {
        self.example()?.word.as_deref()
    }

    /// The side that has that word.
    pub fn accepted_by(&self) -> Option<Side> {
        self.example()?.side
    }

    /// Whether it is known that no shorter word shows a difference.
    pub fn is_shortest(&self) -> bool {
        self.example().is_some_and(|example| example.is_shortest)
    }

    /// The shortest words that only this side has, as many as [`WordOptions::with_examples`](crate::WordOptions::with_examples)
    /// asked for, or fewer if no more were found.
    pub fn examples(&self, side: Side) -> &[Vec<String>] {
        let Some(example) = self.example().filter(|_| self.wanted.examples > 0) else { return &[] };
        match &example.examples.words[index(side)][..] {
            // The listing does not reach as far as the search for one word does.
            [] if example.side == Some(side) => example.word.as_slice(),
            listed => listed,
        }
    }

    /// The greatest length of the words that were compared, if the answer says nothing about longer ones.
    fn holds_only_up_to(&self) -> Option<usize> {
        self.wanted.max_length.filter(|_| matches!(self.outcome, Outcome::Holds(Reasoning::ShortWords)))
    }

    /// Whether the two rules would differ even if all other rules of the same name agreed. It is known only after
    /// [`WordComparison::select_rule`](crate::WordComparison::select_rule).
    pub fn is_root_cause(&self) -> Option<bool> {
        self.example()?.is_root_cause
    }

    /// For a word of a program, the place of each of its calls.
    pub fn calls(&self) -> Option<Vec<Frame>> {
        let (map, run) = self.run()?;
        // A call through a pointer is made by a symbol in no function, which lies on the place of the call.
        run.places
            .iter()
            .map(|Place { top, .. }| top.iter().take(2).find_map(|&symbol| map.frame(symbol)))
            .collect()
    }

    /// For a word of a program, the call stack at its last call, the innermost frame first.
    pub fn stack(&self) -> Option<Vec<Frame>> {
        let (map, run) = self.run()?;
        Some(run.last_stack.iter().filter_map(|&symbol| map.frame(symbol)).collect())
    }

    fn run(&self) -> Option<(&SourceMap, &pds_language::internal::Run)> {
        self.subjects[index(self.accepted_by()?)].program.as_deref().zip(self.example()?.run.as_ref())
    }

    /// The undefined rules that were each taken as a letter, and the ways in which a program may do more than its model.
    pub fn assumes(&self) -> Vec<&str> {
        let of_programs = self.programs().flat_map(|program| program.assumptions());
        self.undefined.iter().chain(of_programs).map(String::as_str).collect()
    }

    fn programs(&self) -> impl Iterator<Item = &ProgramView> {
        self.subjects.iter().filter_map(|subject| subject.program.as_ref())
    }

    fn verdict(&self) -> &'static str {
        match (self.answer(), self.relation) {
            (Answer::Yes, Relation::Equal) => "equivalent",
            (Answer::No, Relation::Equal) => "different",
            (Answer::Yes, Relation::Included) => "refines",
            (Answer::No, Relation::Included) => "violates",
            (Answer::Unknown, _) => "unknown",
        }
    }

    /// The verdict and its gist, for a row of a table.
    #[doc(hidden)]
    pub fn cells(&self) -> [String; 2] {
        let gist = match &self.outcome {
            Outcome::Holds(_) => {
                self.holds_only_up_to().map(|length| format!("up to length {length}")).unwrap_or_default()
            }
            Outcome::Fails(example) => match (example.side, &example.word) {
                (Some(side), Some(word)) => {
                    let owner = &self.subjects[index(side)].name;
                    format!("only {owner} has {}", words::to_paste(word, self.is_text))
                }
                _ => "the word is too long to show".to_owned(),
            },
            Outcome::Unknown { limit, checked } => match checked.checked_sub(1) {
                Some(length) => format!("no difference up to length {length}"),
                None => Reason::from(*limit).in_brief().to_owned(),
            },
        };
        let undefined = (!self.undefined.is_empty())
            .then(|| format!("undefined: {}", listing(self.undefined.iter().cloned(), 4)));
        let cause = (self.is_root_cause() == Some(true)).then(|| "root cause".to_owned());
        let parts: Vec<String> =
            cause.into_iter().chain([gist]).chain(undefined).filter(|part| !part.is_empty()).collect();
        [self.verdict().to_owned(), parts.join("; ")]
    }

    fn noun(&self) -> &'static str {
        if self.words == Words::Traces { "trace" } else { "word" }
    }

    fn title(&self, side: usize) -> String {
        let Subject { name, acceptance, depth, program, .. } = &self.subjects[side];
        if let Some(program) = program {
            return format!("{name} (from {})", words::short(program.entry()));
        }
        match (&self.rules[side], depth, acceptance) {
            (Some(rule), Some(depth), _) => format!("{name} (rule {rule}, nested at most {depth} deep)"),
            (Some(rule), ..) => format!("{name} (rule {rule})"),
            (.., Some(Acceptance::EmptyStack)) => format!("{name} (by empty stack)"),
            (.., Some(Acceptance::FinalState)) => format!("{name} (by final state)"),
            _ => name.clone(),
        }
    }

    fn lines(&self, voice: Voice) -> Vec<String> {
        let noun = self.noun();
        let [left, right] = self.subjects.each_ref().map(|subject| &subject.name);
        match &self.outcome {
            Outcome::Holds(reasoning) => {
                let short =
                    self.holds_only_up_to().map(|length| format!(" of up to {}", count(length, "letter")));
                let short = short.unwrap_or_default();
                let statement = match self.relation {
                    Relation::Equal => format!("They have the same {noun}s{short}."),
                    Relation::Included => format!("Every {noun}{short} of {left} is a {noun} of {right}."),
                };
                let whole = (self.wanted.max_length.is_some() && short.is_empty())
                    .then(|| format!("That holds for {noun}s of any length."));
                [statement, explanation(*reasoning).1.to_owned()].into_iter().chain(whole).collect()
            }
            Outcome::Fails(example) => {
                [self.difference(example, voice), self.example_lines(example)].concat()
            }
            Outcome::Unknown { limit, checked } => {
                let agreement = checked.checked_sub(1).map(|length| {
                    format!(
                        "No {noun} of up to {} shows a difference, but no proof was found.",
                        count(length, "letter")
                    )
                });
                [Reason::from(*limit).sentence(voice)].into_iter().chain(agreement).collect()
            }
        }
    }

    fn example_lines(&self, example: &Counterexample) -> Vec<String> {
        let sides =
            if self.relation == Relation::Equal { &[Side::Left, Side::Right][..] } else { &[Side::Left] };
        let mut lines = Vec::new();
        for &side in sides.iter().filter(|_| self.wanted.examples > 0) {
            let (name, listed, noun) = (&self.subjects[index(side)].name, self.examples(side), self.noun());
            let reach = count(example.examples.listed_below.saturating_sub(1), "letter");
            lines.push(match listed.len() {
                0 if example.examples.listed_below == 0 => {
                    format!("The {noun}s of {name} were not listed within the limits.")
                }
                0 => format!("{name} has no {noun} of up to {reach} that the other lacks."),
                found if found < self.wanted.examples => {
                    format!("Only {name} has these, and no other of up to {reach}:")
                }
                _ => format!("Only {name} has these:"),
            });
            lines.extend(listed.iter().map(|word| format!("  {}", words::to_paste(word, self.is_text))));
        }
        lines
    }

    fn difference(&self, example: &Counterexample, voice: Voice) -> Vec<String> {
        let noun = self.noun();
        let Some(side) = example.side.map(index) else {
            return vec![format!(
                "They are proved to differ, but no {noun} that shows it was found within the limits."
            )];
        };
        let [owner, other] = [side, 1 - side].map(|side| &self.subjects[side].name);
        let Some(word) = &example.word else {
            let size = match example.length {
                Some(u64::MAX) => "It has at least 2^64 letters, and is too long to show.".to_owned(),
                Some(length) => format!("It has {length} letters, and is too long to show."),
                None => "It was not found within the limits.".to_owned(),
            };
            return vec![format!("{owner} has a {noun} that {other} lacks. {size}")];
        };
        let quality =
            if example.is_shortest { "no shorter one differs" } else { "there may be a shorter one" };
        let mut lines = vec![format!("{owner} has this {noun}, and {other} does not ({quality}):")];
        match self.calls().zip(self.stack()).filter(|_| !word.is_empty()) {
            Some((calls, stack)) => lines.extend(program::violation_lines(word, &calls, &stack)),
            None => lines.push(format!("  {}", words::to_paste(word, self.is_text))),
        }
        lines.extend(
            self.production
                .iter()
                .map(|place| format!("It goes through a production of {}.", place.in_words())),
        );
        if !self.undefined.is_empty() {
            lines.push("The difference may vanish once the undefined rules are known.".to_owned());
        }
        if self.subjects[side].program.is_some() {
            lines.push(format!("The program's data may rule this path out.{}", voice(Advice::FollowData)));
        }
        lines
    }
}

/// The value of `method` in JSON, and a sentence.
fn explanation(reasoning: Reasoning) -> (&'static str, &'static str) {
    match reasoning {
        Reasoning::FiniteAutomaton => ("automaton", "This was decided with a finite automaton."),
        Reasoning::SameShape => ("shape", "They have the same rules, but for names and order."),
        Reasoning::Simulation => ("induction", "This was proved by induction on the productions."),
        Reasoning::Deterministic => {
            ("deterministic", "Both are deterministic, and were proved to accept alike.")
        }
        Reasoning::Counting => {
            ("counting", "This was proved by counting how often each part of a word is repeated.")
        }
        Reasoning::ShortWords => ("up-to-length", "Longer ones do not count here, and may differ."),
        Reasoning::Cut => {
            ("cut", "This was proved rule by rule, with the rules that both use read as letters.")
        }
    }
}

impl Report for WordsReport {
    fn answer(&self) -> Answer {
        match self.outcome {
            Outcome::Holds(_) => Answer::Yes,
            Outcome::Fails(_) => Answer::No,
            Outcome::Unknown { .. } => Answer::Unknown,
        }
    }
}

impl Worded for WordsReport {
    fn worded(&self, voice: Voice) -> String {
        let joint = if self.relation == Relation::Equal { "and" } else { "against" };
        let reach =
            self.holds_only_up_to().map(|length| format!(" up to length {length}")).unwrap_or_default();
        let headline = format!("{} {joint} {}: {}{reach}", self.title(0), self.title(1), self.verdict());
        let caveats = super::rule::caveats(&self.undefined, self.has_precedence, voice)
            .chain(program::caveats(self.programs()));
        // A word is for pasting, so no line is folded.
        let lines = self.lines(voice).into_iter().chain(caveats).chain(self.readings.clone());
        lines.fold(headline, |text, line| text + "\n  " + &line)
    }
}

#[derive(Serialize)]
struct Fields<'a> {
    left: &'a str,
    right: &'a str,
    verdict: &'static str,
    by: &'static str,
    #[serde(skip_serializing_if = "Option::is_none")]
    rule: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right_rule: Option<&'a str>,
    /// The function in which the left side starts, if that is a program.
    #[serde(skip_serializing_if = "Option::is_none")]
    entry: Option<&'a str>,
    assumes: Vec<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    max_length: Option<usize>,
    word: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    left_words: Option<&'a [Vec<String>]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    right_words: Option<&'a [Vec<String>]>,
    #[serde(flatten)]
    details: Details<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Holds {
        method: &'static str,
    },
    Fails {
        accepted_by: Option<&'static str>,
        length: Option<u64>,
        shortest: bool,
        #[serde(skip_serializing_if = "Option::is_none")]
        root_cause: Option<bool>,
        #[serde(skip_serializing_if = "Option::is_none")]
        production: Option<&'a RuleLocation>,
        #[serde(skip_serializing_if = "Option::is_none")]
        calls: Option<Vec<Frame>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        stack: Option<Vec<Frame>>,
    },
    Unknown {
        reason: Reason,
        agree_up_to: Option<usize>,
    },
}

impl Serialize for WordsReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let details = match &self.outcome {
            Outcome::Holds(reasoning) => Details::Holds { method: explanation(*reasoning).0 },
            Outcome::Fails(example) => Details::Fails {
                accepted_by: example.side.map(|side| ["left", "right"][index(side)]),
                length: example.length,
                shortest: example.is_shortest,
                root_cause: example.is_root_cause,
                production: self.production.as_ref(),
                calls: self.calls(),
                stack: self.stack(),
            },
            Outcome::Unknown { limit, checked } => {
                Details::Unknown { reason: (*limit).into(), agree_up_to: checked.checked_sub(1) }
            }
        };
        let fields = Fields {
            left: &self.subjects[0].name,
            right: &self.subjects[1].name,
            verdict: self.verdict(),
            by: if self.words == Words::Traces { "traces" } else { "language" },
            rule: self.rules[0].as_deref(),
            right_rule: self.rules[1].as_deref(),
            entry: self.subjects[0].program.as_deref().map(SourceMap::entry),
            assumes: self.assumes(),
            max_length: self.wanted.max_length,
            word: self.word(),
            left_words: (self.wanted.examples > 0).then(|| self.examples(Side::Left)),
            right_words: (self.wanted.examples > 0).then(|| self.examples(Side::Right)),
            details,
        };
        fields.serialize(serializer)
    }
}
