//! Whether a language is regular: its DFA, or the words that no DFA can follow.

use std::num::NonZeroUsize;
use std::sync::Arc;

use pds_core::{Acceptance, Budget, Grammar, RuleId};
use pds_formats::internal::ProgramView;
use pds_formats::{Acceptor, Document, Picture};
use pds_language::internal::RuleAnswer;
use pds_language::{Claim, Dfa, Dialect, Pattern, Regularity, Unknown, Witness};
use serde::{Serialize, Serializer};

use super::advice::{Advice, Voice, Worded};
use super::classes::{self, LtsFields};
use super::layout::{count, paragraph};
use super::limits::Reason;
use super::pattern::{self, PatternFields};
use super::rule::{LetterKind, RuleFacts, RuleFields};
use super::witness::{self, Notation, WitnessFields};
use super::{Answer, Report, program, words};
use crate::Error;

/// How many states the table lists, and how long a regular expression may be.
const ROWS: usize = 40;
const REGEX_LETTERS: usize = 100;
/// Over classes of characters the pattern says more than a long table.
const ROWS_OF_CLASSES: usize = 12;

/// Whether a language is regular, as `pds regular` says it.
#[derive(Clone, Debug)]
pub struct RegularReport {
    name: String,
    /// The mode of acceptance, for JSON and in words.
    mode: (&'static str, String),
    regularity: Regularity,
    letter_names: Arc<[String]>,
    rule: Option<RuleFacts>,
    /// If the language is empty, another way to accept under which it is not. That is often what was meant.
    better_acceptance: Option<Acceptance>,
    lists_states: bool,
    /// The pattern of an automaton. The pattern of a grammar's rule is kept in `rule`.
    pattern: Option<Pattern>,
    program: Option<ProgramView>,
}

impl RegularReport {
    pub(crate) fn of_document(
        name: &str,
        document: &Document,
        wanted: Option<Acceptance>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let acceptor = document.acceptor(wanted, budget).map_err(|error| Error::of_input(name, error))?;
        let automaton = &acceptor.automaton;
        let report = Self {
            name: name.to_owned(),
            mode: mode(&acceptor),
            regularity: pds_language::regular(automaton, acceptor.acceptance, budget),
            letter_names: automaton
                .actions()
                .map(|action| automaton.action_name(action).to_owned())
                .collect(),
            rule: None,
            pattern: None,
            program: document.as_program(),
            better_acceptance: None,
            lists_states: true,
        };
        let pattern = report.dfa().and_then(|dfa| dfa.pattern(budget).ok()?);
        let better_acceptance =
            report.is_empty().then(|| other_acceptance(document, &acceptor, budget)).flatten();
        Ok(Self { pattern, better_acceptance, ..report })
    }

    pub(crate) fn of_rule(
        name: &str,
        grammar: &Grammar,
        rule: RuleId,
        depth: Option<NonZeroUsize>,
        answer: RuleAnswer,
    ) -> Self {
        let facts = RuleFacts::new(grammar, rule, depth, &answer);
        Self {
            name: name.to_owned(),
            mode: ("grammar", facts.subject()),
            regularity: answer.regularity,
            letter_names: answer.letter_names,
            rule: Some(facts),
            pattern: None,
            program: None,
            better_acceptance: None,
            lists_states: true,
        }
    }

    /// For a grammar that was decided as an automaton.
    pub(crate) fn with_rule_of(self, other: Self) -> Self {
        Self { mode: other.mode, rule: other.rule, ..self }
    }

    fn is_empty(&self) -> bool {
        self.dfa().is_some_and(|dfa| dfa.lts().finals().is_empty())
    }

    fn emptiness(&self, voice: Voice) -> Option<String> {
        let hint = self.better_acceptance.map(|other| {
            let way = if other == Acceptance::EmptyStack { "empty stack" } else { "final state" };
            format!(", but by {way} it is not{}", voice(Advice::Accept(other)))
        });
        self.is_empty().then(|| format!("The language is empty{}.", hint.unwrap_or_default()))
    }

    /// Leaves the states of the DFA out of both forms, for a caller that writes them elsewhere.
    #[must_use]
    pub fn without_listing(self) -> Self {
        Self { lists_states: false, ..self }
    }

    /// The result itself.
    pub fn regularity(&self) -> &Regularity {
        &self.regularity
    }

    /// The name of a letter of the DFA or of the witness.
    pub fn letter_name(&self, letter: pds_core::ActionId) -> &str {
        &self.letter_names[letter.index()]
    }

    /// The minimal DFA, if there is one and it was built.
    pub fn dfa(&self) -> Option<&Dfa> {
        if let Regularity::Regular(regular) = &self.regularity { regular.dfa().ok() } else { None }
    }

    /// The minimal DFA, with one arrow between any two states.
    pub fn picture(&self) -> Option<Picture> {
        Some(Picture::of(&self.dfa()?.with_merged_classes(), |state| vec![state.index().to_string()]))
    }

    /// For a regular language over characters, unless it uses an undefined rule or the pattern would be too large.
    pub fn pattern(&self) -> Option<&Pattern> {
        self.rule.as_ref().and_then(|rule| rule.pattern.as_ref()).or(self.pattern.as_ref())
    }

    /// What to know before pasting the pattern into this engine, as sentences: that it can be slow, or is too large.
    pub fn pattern_warnings(&self, dialect: Dialect) -> Vec<String> {
        self.pattern().map(|own| pattern::warnings(own, dialect)).unwrap_or_default()
    }

    /// Only the warning that the pattern is too large for this engine, for a caller that shows several dialects at once.
    #[doc(hidden)]
    pub fn size_warning(&self, dialect: Dialect) -> Option<String> {
        pattern::size_warning(self.pattern()?, dialect)
    }

    /// The undefined rules that the answer depends on. Each was taken as one letter of its own. For a program,
    /// these are the ways in which it may do more than its model does.
    pub fn assumes(&self) -> &[String] {
        let of_program = self.program.as_ref().map(|map| map.assumptions());
        self.rule.as_ref().map(|rule| &rule.assumes[..]).or(of_program).unwrap_or_default()
    }

    /// For a rule that is not regular, the name of the rule that nests.
    pub fn nesting_rule(&self) -> Option<&str> {
        Some(&self.rule.as_ref()?.nesting.as_ref()?.rule)
    }

    /// The verdict and its gist, for a table of rules.
    #[doc(hidden)]
    pub fn cells(&self) -> [String; 2] {
        let gist = match &self.regularity {
            Regularity::Regular(regular) => match regular.dfa() {
                Ok(dfa) => count(dfa.states(), "state"),
                Err(limit) => format!("DFA not built: {}", Reason::from(limit).in_brief()),
            },
            Regularity::NotRegular(_) => {
                let nesting = self.rule.as_ref().and_then(|rule| rule.nesting.as_ref());
                nesting.map(|place| format!("{} nests", place.in_words())).unwrap_or_default()
            }
            Regularity::Unknown(why) => reason(*why).in_brief().to_owned(),
        };
        let assumed =
            self.rule.as_ref().and_then(RuleFacts::assumed).map(|names| format!("; undefined: {names}"));
        [self.verdict().replace('-', " "), gist + &assumed.unwrap_or_default()]
    }

    /// For a language that is regular and has none.
    #[doc(hidden)]
    pub fn why_no_pattern(&self) -> String {
        let of_automaton =
            || "its letters are not all single characters, or it would be too large".to_owned();
        self.rule.as_ref().map_or_else(of_automaton, RuleFacts::why_no_pattern)
    }

    fn is_over_classes(&self) -> bool {
        self.rule.as_ref().is_some_and(|rule| rule.letters == LetterKind::Classes)
    }

    fn notation(&self) -> Notation<'_> {
        Notation { names: &self.letter_names, is_text: self.is_over_classes() }
    }

    fn regex(&self, dfa: &Dfa) -> Option<String> {
        if self.is_over_classes() { None } else { dfa.regex(REGEX_LETTERS) }
    }

    fn nesting_line(&self, found: &Witness) -> Option<String> {
        let rule = self.rule.as_ref()?;
        let place = rule.nesting.as_ref()?.in_words();
        let notation = Notation { is_text: rule.letters != LetterKind::Tokens, ..self.notation() };
        let has_example = matches!(found.claim(), Claim::FirstNeedsSecond | Claim::SecondNeedsFirst);
        let example = has_example.then(|| format!(", as in: {}", notation.example(found)));
        Some(format!("The rule {place} nests{}", example.unwrap_or(".".to_owned())))
    }

    fn lines(&self, voice: Voice) -> Vec<String> {
        match &self.regularity {
            Regularity::Regular(regular) => match regular.dfa() {
                Ok(dfa) => {
                    let regex = self.regex(dfa).map(|regex| format!("As a regular expression: {regex}"));
                    let table = self.lists_states.then(|| table(dfa, self.is_over_classes(), voice)).into_iter().flatten();
                    regex.into_iter().chain(self.emptiness(voice)).chain(table).collect()
                }
                Err(limit) => {
                    vec!["Its DFA was not built, and nothing was written.".to_owned(), Reason::from(limit).sentence(voice)]
                }
            },
            Regularity::NotRegular(Some(found)) => {
                let advice = self.is_over_classes().then(|| voice(Advice::LimitDepth).to_owned());
                self.nesting_line(found).into_iter().chain(witness::lines(self.notation(), found)).chain(advice).collect()
            }
            Regularity::NotRegular(None) => {
                vec!["Infinitely many prefixes have different continuations, but the words that show it are too long.".to_owned()]
            }
            Regularity::Unknown(Unknown::Exhausted { limit, states, .. }) => {
                vec![Reason::from(*limit).sentence(voice), format!("A DFA would need at least {}.", count(*states, "state"))]
            }
            Regularity::Unknown(_) => vec![
                "For grammars and for automata that are not deterministic, the question is undecidable.".to_owned(),
                "Here a recursion adds letters on both sides, but no words were found whose counts it ties together.".to_owned(),
            ],
        }
    }

    fn verdict(&self) -> &'static str {
        match self.answer() {
            Answer::Yes => "regular",
            Answer::No => "not-regular",
            Answer::Unknown => "unknown",
        }
    }
}

impl Report for RegularReport {
    fn answer(&self) -> Answer {
        match self.regularity {
            Regularity::Regular(_) => Answer::Yes,
            Regularity::NotRegular(_) => Answer::No,
            Regularity::Unknown(_) => Answer::Unknown,
        }
    }
}

impl Worded for RegularReport {
    fn worded(&self, voice: Voice) -> String {
        let size = self.dfa().map(|dfa| format!(", {}", count(dfa.states(), "state"))).unwrap_or_default();
        let (verdict, (_, mode)) = (self.verdict().replace('-', " "), &self.mode);
        let mut head = format!("{}: {verdict}{size} ({mode})", self.name);
        // A pattern is for pasting, so it is never folded.
        if let Some(line) = self
            .rule
            .as_ref()
            .filter(|_| self.answer() == Answer::Yes)
            .and_then(|rule| rule.pattern_line(voice))
        {
            head += &format!("\n  {line}");
        }
        let caveats = self
            .rule
            .iter()
            .flat_map(|rule| rule.caveats(voice))
            .chain(program::caveats(self.program.as_ref()));
        paragraph(
            head,
            self.pattern_warnings(Dialect::Portable).into_iter().chain(self.lines(voice)).chain(caveats),
        )
    }
}

fn mode(acceptor: &Acceptor) -> (&'static str, String) {
    match acceptor.chosen {
        Some(Acceptance::EmptyStack) => ("empty", "accepting by empty stack".to_owned()),
        Some(Acceptance::Always) => ("all", "the traces of all runs".to_owned()),
        _ => ("final", "accepting by final state".to_owned()),
    }
}

fn reason(why: Unknown) -> Reason {
    if let Unknown::Exhausted { limit, .. } = why { limit.into() } else { Reason::Undecidable }
}

/// The other way in which a pushdown automaton can accept, if it then accepts some word.
fn other_acceptance(document: &Document, acceptor: &Acceptor, budget: &Budget) -> Option<Acceptance> {
    let other = match acceptor.chosen? {
        Acceptance::FinalState => Acceptance::EmptyStack,
        _ => Acceptance::FinalState,
    };
    let acceptor = document.acceptor(Some(other), budget).ok()?;
    (pds_language::is_empty(&acceptor.automaton, acceptor.acceptance, budget) == Ok(false)).then_some(other)
}

fn table(dfa: &Dfa, is_over_classes: bool, voice: Voice) -> Vec<String> {
    let lts = dfa.lts();
    if is_over_classes && dfa.states() > ROWS_OF_CLASSES {
        return Vec::new();
    }
    let role = |state| match (state == lts.initial(), lts.is_final(state)) {
        (true, true) => "start, final",
        (true, false) => "start",
        (false, true) => "final",
        (false, false) => "",
    };
    let spell = if is_over_classes { str::to_owned } else { words::short };
    classes::rows(
        lts,
        lts.states().map(|state| role(state).to_owned()),
        ROWS,
        voice(Advice::WriteStates),
        spell,
    )
}

#[derive(Serialize)]
struct Fields<'a> {
    file: &'a str,
    verdict: &'static str,
    accept: &'static str,
    #[serde(flatten)]
    rule: Option<RuleFields<'a>>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assumes: Option<&'a [String]>,
    #[serde(flatten)]
    pattern: PatternFields<'a>,
    #[serde(flatten)]
    details: Details<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Built {
        states: usize,
        regex: Option<String>,
        #[serde(skip_serializing_if = "Option::is_none")]
        dfa: Option<LtsFields<'a>>,
    },
    NotBuilt {
        states: (),
        reason: Reason,
    },
    NotRegular {
        witness: Option<WitnessFields<'a>>,
    },
    Unknown {
        reason: Reason,
    },
}

impl Serialize for RegularReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let details = match &self.regularity {
            Regularity::Regular(regular) => match regular.dfa() {
                Ok(dfa) => Details::Built {
                    states: dfa.states(),
                    regex: self.regex(dfa),
                    dfa: self.lists_states.then(|| dfa.lts().into()),
                },
                Err(limit) => Details::NotBuilt { states: (), reason: Reason::from(limit) },
            },
            Regularity::NotRegular(found) => Details::NotRegular {
                witness: found.as_ref().map(|found| witness::fields(self.notation(), found)),
            },
            Regularity::Unknown(why) => Details::Unknown { reason: reason(*why) },
        };
        let rule = self.rule.as_ref().map(RuleFacts::fields);
        let assumes = self.program.as_ref().map(|map| map.assumptions());
        Fields {
            file: &self.name,
            verdict: self.verdict(),
            accept: self.mode.0,
            rule,
            assumes,
            pattern: self.pattern().into(),
            details,
        }
        .serialize(serializer)
    }
}
