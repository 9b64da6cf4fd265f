//! Whether an input has a word, and its shortest words.

use std::fmt;

use pds_core::{Automaton, Grammar};
use pds_language::internal::{Listing, Piece, Place, Production, Reading, Run};
use serde::Serialize;

use super::advice::Voice;
use super::layout::count;
use super::limits::Reason;
use super::{Answer, Report, words};

/// A derivation or a run is cut off after this many characters. The JSON has all of it.
const LONGEST_EXPLANATION: usize = 400;

/// The input whose words these are.
#[derive(Clone, Debug, Serialize)]
pub struct Source {
    pub file: String,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub rule: Option<String>,
    pub assumes: Vec<String>,
    #[serde(skip)]
    pub is_text: bool,
    #[serde(skip)]
    pub has_precedence: bool,
}

impl Source {
    pub fn caveats(&self, voice: Voice) -> impl Iterator<Item = String> {
        super::rule::caveats(&self.assumes, self.has_precedence, voice)
    }
}

#[derive(Clone, Debug, Serialize)]
#[serde(untagged)]
enum Symbol {
    Letter(String),
    Rule { rule: String },
}

#[derive(Clone, Debug, Serialize)]
struct Step {
    rule: String,
    body: Vec<Symbol>,
}

#[derive(Clone, Debug, Serialize)]
struct Configuration {
    state: String,
    /// Only its top, if `more` is set. It is empty for an automaton whose stack never changes.
    stack: Vec<String>,
    more: bool,
}

/// Whether an input has one word, as `pds accepts` says it.
#[derive(Clone, Debug, Serialize)]
pub struct AcceptsReport {
    #[serde(flatten)]
    source: Source,
    verdict: &'static str,
    word: Vec<String>,
    /// For a rejected word, how many of its letters begin some word of the input.
    #[serde(skip_serializing_if = "Option::is_none")]
    fits: Option<usize>,
    #[serde(skip)]
    is_foreign: bool,
    #[serde(skip_serializing_if = "Vec::is_empty")]
    derivation: Vec<Step>,
    /// Where the automaton is before each letter, and at the end.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    run: Vec<Configuration>,
}

impl AcceptsReport {
    pub(crate) fn new(source: Source, reading: &Reading) -> Self {
        Self {
            source,
            verdict: if reading.is_accepted { "accepted" } else { "rejected" },
            word: reading.word.clone(),
            fits: (!reading.is_accepted).then_some(reading.fitting),
            is_foreign: reading.is_foreign,
            derivation: Vec::new(),
            run: Vec::new(),
        }
    }

    pub(crate) fn with_derivation(self, grammar: &Grammar, productions: &[Production]) -> Self {
        let symbol = |&piece: &Piece| match piece {
            Piece::Letter(place) => Symbol::Letter(self.word[place].clone()),
            Piece::Rule(rule) => Symbol::Rule { rule: grammar.name(rule).to_owned() },
        };
        let step = |Production { rule, body }: &Production| Step {
            rule: grammar.name(*rule).to_owned(),
            body: body.iter().map(symbol).collect(),
        };
        Self { derivation: productions.iter().map(step).collect(), ..self }
    }

    pub(crate) fn with_run(self, automaton: &Automaton, run: &Run) -> Self {
        let has_stack = automaton.rules().any(|rule| rule.push != [rule.top]);
        let configuration = |place: &Place| Configuration {
            state: automaton.state_name(place.state).to_owned(),
            stack: words::symbols(automaton, &place.top)
                .into_iter()
                .filter(|_| has_stack)
                .map(str::to_owned)
                .collect(),
            more: place.has_more && has_stack,
        };
        Self { run: run.places.iter().chain(&run.end).map(configuration).collect(), ..self }
    }

    /// `S`, `⇒ ( S ) S` and so on, where each step replaces the first rule.
    fn derivation_in_pieces(&self) -> impl Iterator<Item = String> {
        let mut form =
            Vec::from_iter(self.derivation.first().map(|step| Symbol::Rule { rule: step.rule.clone() }));
        let start = self.derivation.first().map(|step| step.rule.clone());
        start.into_iter().chain(self.derivation.iter().map(move |step| {
            let first = form.iter().position(|symbol| matches!(symbol, Symbol::Rule { .. }));
            let first = first.expect("each step has a rule to replace");
            form.splice(first..=first, step.body.iter().cloned());
            let symbols = form.iter().map(|symbol| match symbol {
                Symbol::Letter(letter) => words::short(letter),
                Symbol::Rule { rule } => words::short(rule),
            });
            if form.is_empty() { "⇒ ε".to_owned() } else { format!("⇒ {}", words::join(symbols)) }
        }))
    }

    /// `p Z`, `-a-> p A Z` and so on.
    fn run_in_pieces(&self) -> impl Iterator<Item = String> {
        let arrows = [String::new()]
            .into_iter()
            .chain(self.word.iter().map(|letter| format!("-{}->", words::short(letter))));
        arrows.zip(&self.run).map(|(arrow, Configuration { state, stack, more })| {
            let names = [state].into_iter().chain(stack).map(|name| words::short(name));
            words::join([arrow].into_iter().chain(names).chain(more.then(|| "…".to_owned())))
        })
    }

    /// The derivation or the run of an accepted word, or where a rejected one goes wrong.
    pub fn explanation(&self) -> String {
        let paste = |letters: &[String]| words::to_paste(letters, self.source.is_text);
        let Some(fits) = self.fits else {
            let mut text = String::new();
            for piece in self.derivation_in_pieces().chain(self.run_in_pieces()) {
                if text.len() + piece.len() > LONGEST_EXPLANATION {
                    return words::join([text, "…".to_owned()]);
                }
                text = words::join([text, piece]);
            }
            return text;
        };
        let (beginning, rest) = self.word.split_at(fits);
        match rest.first().map(|next| paste(std::slice::from_ref(next))) {
            None if fits == 0 => String::new(),
            None => "It is only the beginning of a word.".to_owned(),
            Some(next) if self.is_foreign && fits == 0 => format!("No word has the letter {next}."),
            Some(next) if self.is_foreign => {
                format!("It fits up to {}, but no word has the letter {next}.", paste(beginning))
            }
            Some(next) if fits == 0 => format!("No word begins with {next}."),
            Some(next) => format!("It fits up to {}, but {next} cannot come next.", paste(beginning)),
        }
    }
}

impl fmt::Display for AcceptsReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = words::to_paste(&self.word, self.source.is_text);
        out.write_str(format!("{}  {word}  {}", self.verdict, self.explanation()).trim_end())
    }
}

impl Report for AcceptsReport {
    fn answer(&self) -> Answer {
        if self.fits.is_none() { Answer::Yes } else { Answer::No }
    }
}

/// The shortest words of an input, as `pds words` lists them.
#[derive(Clone, Debug, Serialize)]
pub struct ListingReport {
    #[serde(flatten)]
    source: Source,
    verdict: &'static str,
    words: Vec<Vec<String>>,
    /// Whether the input is known to have no other word.
    all: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    reason: Option<Reason>,
}

impl ListingReport {
    pub(crate) fn new(source: Source, Listing { words, limit }: Listing, wanted: usize) -> Self {
        let verdict = if limit.is_some() { "unknown" } else { "listed" };
        Self {
            source,
            verdict,
            all: limit.is_none() && words.len() < wanted,
            words,
            reason: limit.map(Reason::from),
        }
    }

    /// Why the list is shorter than was asked for, if it is.
    pub fn remark(&self, voice: Voice) -> Option<String> {
        match self.reason {
            Some(Reason::TooLarge) => Some("The next words are too long to be listed.".to_owned()),
            Some(reason) => Some(reason.sentence(voice)),
            None if self.all && self.words.is_empty() => Some(format!("{} has no word.", self.source.file)),
            None => self
                .all
                .then(|| format!("{} has only {}.", self.source.file, count(self.words.len(), "word"))),
        }
    }
}

/// One word on each line, as `pds accepts` takes it.
impl fmt::Display for ListingReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let line = |word: &Vec<String>| {
            if word.is_empty() { "ε".to_owned() } else { words::to_paste(word, self.source.is_text) }
        };
        out.write_str(&self.words.iter().map(line).collect::<Vec<_>>().join("\n"))
    }
}

impl Report for ListingReport {
    fn answer(&self) -> Answer {
        if self.reason.is_none() { Answer::Yes } else { Answer::Unknown }
    }
}
