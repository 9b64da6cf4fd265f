//! Ultimate's automata scripts: the nested word automata and finite automata that they define.

mod rules;

use std::borrow::Cow;

use pds_core::internal::{Cursor, Diagnostics, Mistake, Names, Parsed, is_line_end};
use pds_core::{Automaton, Budget, Diagnostic, InputError, Problem, Remedy, quote};

use rustc_hash::{FxHashMap, FxHashSet};

const SUPPORTED: [&str; 3] = ["NestedWordAutomaton", "FiniteAutomaton", "EpsilonNestedWordAutomaton"];
const UNSUPPORTED: [&str; 5] =
    ["PetriNet", "AlternatingAutomaton", "TreeAutomaton", "CountingAutomaton", "BranchingProcess"];

pub(crate) fn is_recognised(text: &str) -> bool {
    text.contains("initialStates") && SUPPORTED.iter().any(|kind| text.contains(kind))
}

#[derive(Clone, Copy)]
enum Kind {
    Call,
    Internal,
    /// With the state that it pops.
    Return(usize),
}

/// States and letters are indices of names.
#[derive(Clone, Copy)]
struct Transition {
    kind: Kind,
    from: usize,
    letter: Option<usize>,
    to: usize,
    line: usize,
}

#[derive(Default)]
struct Nested {
    states: Names,
    letters: Names,
    initial: Vec<usize>,
    finals: Vec<usize>,
    transitions: Vec<Transition>,
}

/// Reads the automaton called `wanted`, or else the first.
pub(crate) fn read(
    text: &str,
    wanted: Option<&str>,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Automaton, InputError> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        nested: Nested::default(),
        errors: Diagnostics::default(),
        has_states: false,
        alphabets: FxHashMap::default(),
    };
    let shown = |mistake: Mistake| mistake.shown_in(text);
    let mut names = Vec::new();
    let mut chosen = None;
    budget.reserve(4 * text.len())?;
    while let Some((kind, name)) = reader.next_definition().map_err(shown)? {
        if chosen.is_none() && wanted.map_or(SUPPORTED.contains(&kind), |wanted| wanted == name) {
            if !SUPPORTED.contains(&kind) {
                let message = format!("`{name}` is a {kind}, which is not supported");
                return Err(shown(
                    Mistake::new(message, reader.cursor.at - 1..reader.cursor.at)
                        .of_kind(Problem::Unsupported),
                )
                .into());
            } else if let Err(mistake) = reader.fields() {
                reader.errors.add(|| shown(mistake));
                break;
            }
            chosen = Some(name);
        }
        names.push(format!("{name} ({kind})"));
    }
    reader.errors.into_result()?;
    let listed = if names.is_empty() {
        "it defines none".to_owned()
    } else {
        format!("it defines {}", names.join(", "))
    };
    let Some(chosen) = chosen else {
        let message = wanted
            .map_or("the file has no NestedWordAutomaton or FiniteAutomaton".to_owned(), |name| {
                format!("the file has no automaton `{name}`")
            });
        return Err(Diagnostic::new(Problem::Unsupported, message).with_help(listed).into());
    };
    if wanted.is_none() && names.len() > 1 {
        warnings.push(
            Diagnostic::new(Problem::Slip, format!("only `{chosen}` is read; {listed}"))
                .with_help("`--name` chooses another")
                .with_remedy(Remedy::ChooseAutomaton),
        );
    }
    Ok(rules::of(&reader.nested, budget)?)
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    nested: Nested,
    errors: Diagnostics,
    /// Once the states are listed, no others may be used.
    has_states: bool,
    /// The letters of each alphabet that has been listed, by the name of its field.
    alphabets: FxHashMap<&'a str, FxHashSet<Cow<'a, str>>>,
}

fn is_in_name(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

impl<'a> Reader<'a> {
    /// Skips to just behind the next `Kind name = (`.
    fn next_definition(&mut self) -> Parsed<Option<(&'a str, &'a str)>> {
        loop {
            self.cursor.skip_c_comments()?;
            match self.cursor.peek() {
                None => return Ok(None),
                Some('"') => _ = self.name()?,
                Some(letter) if !is_in_name(letter) => _ = self.cursor.next(),
                Some(_) => {
                    let kind = self.cursor.take_while(is_in_name);
                    if SUPPORTED.contains(&kind) || UNSUPPORTED.contains(&kind) {
                        self.cursor.skip_c_comments()?;
                        let name = self.cursor.take_while(is_in_name);
                        if self.eat("=")? && self.eat("(")? {
                            return Ok(Some((kind, name)));
                        }
                    }
                }
            }
        }
    }

    fn eat(&mut self, literal: &str) -> Parsed<bool> {
        self.cursor.skip_c_comments()?;
        Ok(self.cursor.eat(literal))
    }

    fn expect(&mut self, literal: &str) -> Parsed<()> {
        self.cursor.skip_c_comments()?;
        self.cursor.expect(literal)
    }

    fn fields(&mut self) -> Parsed<()> {
        let mut has_initial = false;
        while !self.eat(")")? {
            let start = self.cursor.at;
            let field = self.cursor.take_while(is_in_name);
            if field.is_empty() {
                return Err(self.cursor.expected("a field such as `states`, or `)`"));
            }
            has_initial |= field == "initialStates";
            self.expect("=")?;
            self.expect("{")?;
            if field.to_ascii_lowercase().ends_with("alphabet") {
                self.alphabets.entry(field).or_default();
            }
            while !self.eat("}")? {
                self.entry(field, start)?;
            }
            self.has_states |= field == "states";
            self.eat(",")?;
        }
        let missing =
            Mistake::new("the automaton has no `initialStates`", self.cursor.at - 1..self.cursor.at);
        if has_initial { Ok(()) } else { Err(missing.of_kind(Problem::Initial)) }
    }

    fn entry(&mut self, field: &'a str, start: usize) -> Parsed<()> {
        match field {
            "alphabet" | "callAlphabet" | "internalAlphabet" | "returnAlphabet" => {
                self.name().map(|letter| _ = self.alphabets.entry(field).or_default().insert(letter))
            }
            "states" => self.name().map(|name| _ = self.nested.states.intern(&name)),
            "initialStates" => self.state().map(|state| self.nested.initial.push(state)),
            "finalStates" => self.state().map(|state| self.nested.finals.push(state)),
            "transitions"
            | "callTransitions"
            | "internalTransitions"
            | "returnTransitions"
            | "epsilonTransitions" => self.transition(field),
            _ => {
                Err(Mistake::new(format!("the field `{field}` is not supported"), start..start + field.len())
                    .of_kind(Problem::Unsupported))
            }
        }
    }

    fn transition(&mut self, field: &str) -> Parsed<()> {
        self.expect("(")?;
        let line = self.cursor.line();
        let from = self.state()?;
        let kind = match field {
            "callTransitions" => Kind::Call,
            "returnTransitions" => Kind::Return(self.state()?),
            _ => Kind::Internal,
        };
        let letter = (field != "epsilonTransitions").then(|| self.letter(field)).transpose()?;
        let letter = letter.map(|name| self.nested.letters.intern(&name));
        let to = self.state()?;
        self.nested.transitions.push(Transition { kind, from, letter, to, line });
        self.expect(")")
    }

    /// The letter of a transition in this field, which must be in the alphabet for such transitions.
    fn letter(&mut self, field: &str) -> Parsed<Cow<'a, str>> {
        self.cursor.skip_c_comments()?;
        let start = self.cursor.at;
        let name = self.name()?;
        let alphabet = field.replace("Transitions", "Alphabet").replace("transitions", "alphabet");
        if self.alphabets.get(alphabet.as_str()).is_some_and(|letters| !letters.contains(&name)) {
            let mistake =
                Mistake::new(format!("{} is not in the `{alphabet}`", quote(&name)), start..self.cursor.at);
            self.errors.add(|| mistake.shown_in(self.cursor.text));
        }
        Ok(name)
    }

    fn state(&mut self) -> Parsed<usize> {
        self.cursor.skip_c_comments()?;
        let start = self.cursor.at;
        let name = self.name()?;
        if self.has_states && self.nested.states.find(&name).is_none() {
            let mistake =
                Mistake::new(format!("{} is not among the `states`", quote(&name)), start..self.cursor.at);
            self.errors.add(|| mistake.shown_in(self.cursor.text));
        }
        Ok(self.nested.states.intern(&name))
    }

    fn name(&mut self) -> Parsed<Cow<'a, str>> {
        self.cursor.skip_c_comments()?;
        let start = self.cursor.at;
        if !self.cursor.eat("\"") {
            return match self.cursor.take_while(is_in_name) {
                "" => Err(self.cursor.expected("a name")),
                bare => Ok(bare.into()),
            };
        }
        let is_plain = |letter: char| letter != '"' && letter != '\\' && !is_line_end(letter);
        let mut name = Cow::Borrowed(self.cursor.take_while(is_plain));
        while self.cursor.eat("\\") {
            let escaped = self.cursor.next().unwrap_or('\\');
            name.to_mut().push(
                "btnfr".find(escaped).map_or(escaped, |index| ['\u{8}', '\t', '\n', '\u{c}', '\r'][index]),
            );
            name.to_mut().push_str(self.cursor.take_while(is_plain));
        }
        if self.cursor.eat("\"") {
            Ok(name)
        } else {
            Err(Mistake::new("this quote is never closed", start..start + 1))
        }
    }
}
