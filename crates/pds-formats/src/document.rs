//! A file in any format, and what it becomes for each question.

use std::borrow::Cow;
use std::sync::Arc;

use pds_core::internal::nearest;
use pds_core::{
    Acceptance, Automaton, Budget, Diagnostic, Excerpt, Grammar, InputError, Lts, Problem, Remedy, StateId,
    System,
};
use pds_program::internal::SourceMap;

use crate::acceptor::Acceptor;
use crate::automata::aut::FirstLines;
use crate::automata::jflap::Jflap;
use crate::hiding::Hiding;
use crate::meaning::{Language, Meaning};
use crate::{Format, MOST_WARNINGS};

#[derive(Clone, Debug)]
pub(crate) enum Content {
    /// With the text that they were read from.
    Rules(Automaton, Option<String>),
    /// Each call is an action here, also that of a defined function.
    Program(Automaton, Arc<SourceMap>),
    Finite(Lts, FirstLines),
    Jflap(Jflap),
    Grammar(Grammar),
}

impl Content {
    /// The names of its actions, states, symbols and rules.
    pub fn names(&self) -> Vec<Cow<'_, str>> {
        let mut names = self.action_names();
        match self {
            Self::Rules(automaton, _) => {
                names.extend(automaton.states().map(|state| automaton.state_name(state).into()));
                names.extend(automaton.symbols().map(|symbol| automaton.symbol_name(symbol).into()));
            }
            Self::Grammar(grammar) => {
                names.extend(grammar.rules().iter().map(|&rule| grammar.name(rule).into()))
            }
            Self::Program(..) | Self::Finite(..) | Self::Jflap(_) => {}
        }
        names
    }

    fn action_names(&self) -> Vec<Cow<'_, str>> {
        match self {
            Self::Rules(automaton, _) | Self::Program(automaton, _) => {
                automaton.actions().map(|action| automaton.action_name(action).into()).collect()
            }
            Self::Finite(lts, _) => lts.actions().map(|action| lts.action_name(action).into()).collect(),
            Self::Jflap(jflap) => jflap.letters().into_iter().map(Cow::Owned).collect(),
            Self::Grammar(grammar) => {
                grammar.alphabet().names().into_iter().flatten().map(Cow::from).collect()
            }
        }
    }
}

fn sorted_names(names: &[&str], is_chosen: &[bool]) -> Vec<String> {
    let chosen = names.iter().zip(is_chosen).filter(|&(_, &is_chosen)| is_chosen);
    let mut chosen: Vec<String> = chosen.map(|(&name, _)| name.to_owned()).collect();
    chosen.sort_unstable();
    chosen
}

/// A file that has been read.
#[derive(Clone, Debug)]
pub struct Document {
    format: Format,
    meaning: Meaning,
    content: Content,
    warnings: Vec<Diagnostic>,
    /// The names of the actions that are hidden, in order.
    hidden: Vec<String>,
    hiding: Hiding,
    /// The hiding as the user gave it. For a program, `hiding` has its names demangled.
    given_hiding: Hiding,
}

/// What a file does, step by step.
#[derive(Clone, Debug)]
pub enum Behaviour {
    /// No silent step involves a choice.
    System(Box<System>),
    /// Some do, and the diagnostics show where.
    Choices(Box<Automaton>, Vec<Diagnostic>),
}

impl Behaviour {
    /// Its rules.
    pub fn automaton(&self) -> &Automaton {
        match self {
            Self::System(system) => system.automaton(),
            Self::Choices(automaton, _) => automaton,
        }
    }

    /// Drops the silent rules that change nothing, such as `p A -> p A`. If they were the only silent choices, a system is
    /// left.
    #[doc(hidden)]
    #[must_use]
    pub fn without_idle_rules(self) -> Self {
        match self.automaton().without_idle_rules().map(System::unless_choosing) {
            None => self,
            Some(Ok(system)) => Self::System(system.into()),
            Some(Err(refused)) => Self::Choices(refused.0.into(), refused.1.diagnostics().to_vec()),
        }
    }
}

/// What a report needs to know about a program.
#[derive(Clone, Debug)]
pub struct ProgramView {
    map: Arc<SourceMap>,
    /// The assumptions that can matter for this question.
    pub bearing: Vec<String>,
}

impl std::ops::Deref for ProgramView {
    type Target = SourceMap;

    fn deref(&self) -> &SourceMap {
        &self.map
    }
}

/// A file that lists a finite system.
#[doc(hidden)]
pub struct Listed {
    pub lts: Lts,
    /// If it has silent choices: whether each action is silent, and one of the choices.
    pub choices: Option<(Vec<bool>, Diagnostic)>,
}

/// As if it had been read from `.pds` text.
impl From<Automaton> for Document {
    fn from(automaton: Automaton) -> Self {
        Self::new(Format::Pds, Content::Rules(automaton, None), Vec::new(), &Hiding::default())
    }
}

impl Document {
    pub(crate) fn new(
        format: Format,
        content: Content,
        mut warnings: Vec<Diagnostic>,
        hiding: &Hiding,
    ) -> Self {
        let names = content.action_names();
        let names: Vec<&str> = names.iter().map(AsRef::as_ref).collect();
        let given_hiding = hiding.clone();
        let hiding = match &content {
            Content::Program(_, map) => hiding.for_program(map),
            _ => hiding.clone(),
        };
        let hidden = sorted_names(&names, &hiding.apply(&names, &mut warnings));
        Self { format, meaning: Meaning::of(format), content, warnings, hidden, hiding, given_hiding }
    }

    /// The same program as the release 064da9d read it, if that named some call in another way.
    #[doc(hidden)]
    pub fn as_read_before(&self, budget: &Budget) -> Result<Option<Self>, InputError> {
        let Content::Program(_, map) = &self.content else { return Ok(None) };
        let content =
            map.older_model(budget)?.map(|(automaton, map)| Content::Program(automaton, map.into()));
        let older = content.map(|content| Self::new(self.format, content, Vec::new(), &self.given_hiding));
        // If it overlooked a function that is visible now, its answer was about another question.
        let sees_the_same = |older: &Self| {
            let agrees = |name: &Cow<'_, str>| {
                is_among(name, &older.hidden) == is_among(map.demangled(name), &self.hidden)
            };
            older.content.action_names().iter().all(agrees)
        };
        Ok(older.filter(sees_the_same))
    }

    /// Decides anew which actions are silent, for two files that are compared. A `*` in a pattern is then the same
    /// thing on both sides: a letter if either has an action of that name, and otherwise any text.
    ///
    /// A program for which no actions were chosen shows those of the other file.
    #[doc(hidden)]
    pub fn hide_alike([left, right]: [&mut Self; 2]) {
        left.watch_actions_of(right);
        right.watch_actions_of(left);
        let documents = [left, right];
        let names = documents.each_ref().map(|document| document.content.action_names());
        let names = names.each_ref().map(|own| Vec::from_iter(own.iter().map(AsRef::as_ref)));
        let hidden = [0, 1].map(|side| {
            let (is_silent, _) = documents[side].hiding.silent_names(&names[side], &names[1 - side]);
            sorted_names(&names[side], &is_silent)
        });
        documents.into_iter().zip(hidden).for_each(|(document, hidden)| document.hidden = hidden);
    }

    fn watch_actions_of(&mut self, other: &Self) {
        if self.source_map().is_some() && other.source_map().is_none() && self.hiding.is_empty() {
            self.hiding.visible = other.content.action_names().into_iter().map(Cow::into_owned).collect();
        }
    }

    /// Warns of each action of `other` for which this program has no function. A misspelt name would never be called,
    /// and so the program would seem to keep to any rule about it.
    #[doc(hidden)]
    pub fn warnings_against(&self, other: &Self) -> Vec<Diagnostic> {
        let (Content::Program(program, map), None) = (&self.content, other.source_map()) else {
            return Vec::new();
        };
        let is_missing =
            |name: &Cow<'_, str>| program.action(name).is_none() && !is_among(name, &other.hidden);
        let functions = || program.actions().map(|action| program.action_name(action));
        let warning = |name: Cow<'_, str>| {
            let warning = Diagnostic::new(Problem::Slip, format!("the program has no function `{name}`"));
            let meant = nearest(map.demangled(&name), functions());
            meant
                .into_iter()
                .fold(warning, |warning, meant| warning.with_help(format!("did you mean `{meant}`?")))
        };
        other.content.action_names().into_iter().filter(is_missing).take(MOST_WARNINGS).map(warning).collect()
    }

    /// The name of each action, and whether it is silent.
    #[doc(hidden)]
    pub fn actions(&self) -> Vec<(String, bool)> {
        self.content
            .action_names()
            .into_iter()
            .map(|name| (name.to_string(), is_among(&name, &self.hidden)))
            .collect()
    }

    /// Whether it has an automaton, and so can be asked about its behaviour.
    #[doc(hidden)]
    pub fn has_behaviour(&self) -> bool {
        !matches!(self.content, Content::Grammar(_))
    }

    /// Whether the file itself says which words it accepts, by final states or as a grammar.
    #[doc(hidden)]
    pub fn declares_language(&self) -> bool {
        let has_final_states = match &self.content {
            Content::Rules(automaton, _) => !automaton.finals().is_empty(),
            Content::Finite(lts, _) => !lts.finals().is_empty(),
            Content::Program(..) | Content::Jflap(_) | Content::Grammar(_) => false,
        };
        self.meaning.language == Language::Stated || has_final_states
    }

    /// Whether it declares a language, or can be taken to accept by empty stack.
    #[doc(hidden)]
    pub fn may_have_language(&self) -> bool {
        self.declares_language() || self.meaning.language == Language::OrEmptyStack
    }

    /// Whether it has a language where it is compared with `other`. Against a grammar, a `.pds` file without final states
    /// accepts by empty stack, as it does when it is asked whether it is regular.
    #[doc(hidden)]
    pub fn has_language_beside(&self, other: &Self) -> bool {
        if other.has_behaviour() { self.declares_language() } else { self.may_have_language() }
    }

    /// Whether its rules have names that its author knows, if it is a grammar.
    #[doc(hidden)]
    pub fn has_named_rules(&self) -> bool {
        self.has_behaviour() || !self.meaning.is_one_expression
    }

    /// The functions and lines behind the symbols of its automaton, if it is a program.
    fn source_map(&self) -> Option<&Arc<SourceMap>> {
        if let Content::Program(_, map) = &self.content { Some(map) } else { None }
    }

    /// If it is a program: its source map, with those of its assumptions that bear on the actions that are visible now.
    #[doc(hidden)]
    pub fn as_program(&self) -> Option<ProgramView> {
        let Content::Program(automaton, map) = &self.content else { return None };
        let is_visible = |name: &str| match automaton.action(name) {
            Some(_) => !is_among(name, &self.hidden),
            // A function that has been inlined everywhere is no action any more.
            None => self.hiding.visible.iter().any(|wanted| wanted == name),
        };
        Some(ProgramView { bearing: map.assumptions_on(is_visible), map: map.clone() })
    }

    /// What a silent step is called where it has to be written: the first label that was made silent, or `tau`.
    pub fn silent_label(&self) -> &str {
        self.hiding.label()
    }

    /// The format that it was read as.
    pub fn format(&self) -> Format {
        self.format
    }

    /// How many rules, states and stack symbols it has.
    pub fn size(&self) -> [usize; 3] {
        match &self.content {
            Content::Rules(automaton, _) | Content::Program(automaton, _) => {
                [automaton.rules().len(), automaton.states().len(), automaton.symbols().len()]
            }
            Content::Finite(lts, _) => [lts.transition_count(), lts.state_count(), 0],
            Content::Jflap(jflap) => jflap.size(),
            Content::Grammar(grammar) => [grammar.rules().len(), 0, 0],
        }
    }

    /// Likely slips.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// The grammar, if the file holds one. Silent letters are left out of it.
    pub fn grammar(&self) -> Option<Grammar> {
        let mut grammar = match &self.content {
            Content::Grammar(grammar) => grammar.clone(),
            Content::Jflap(jflap) => jflap.grammar.clone()?,
            _ => return None,
        };
        grammar.hide(|name| is_among(name, &self.hidden));
        Some(grammar)
    }

    /// The finite system, if the file holds one with no silent steps.
    pub fn as_lts(&self) -> Option<&Lts> {
        if let Content::Finite(lts, _) = &self.content {
            Some(lts).filter(|_| self.hidden.is_empty())
        } else {
            None
        }
    }

    /// Whether it is a pushdown automaton with silent choices, on which the question of finiteness may never end.
    #[doc(hidden)]
    pub fn has_stack_and_silent_choices(&self, budget: &Budget) -> bool {
        match &self.content {
            Content::Rules(automaton, _) | Content::Program(automaton, _) => {
                automaton.has_silent_choice(|action| is_among(automaton.action_name(action), &self.hidden))
            }
            Content::Jflap(_) => matches!(
                self.clone().into_behaviour(budget).map(Behaviour::without_idle_rules),
                Ok(Behaviour::Choices(..))
            ),
            Content::Finite(..) | Content::Grammar(_) => false,
        }
    }

    /// The finite system, if it has no silent steps or has silent choices. Else the document again.
    #[doc(hidden)]
    pub fn into_listed(self) -> Result<Listed, Box<Self>> {
        let choices = self.listed_choices();
        match self.content {
            Content::Finite(lts, _) if self.hidden.is_empty() || choices.is_some() => {
                Ok(Listed { lts, choices })
            }
            _ => Err(self.into()),
        }
    }

    fn listed_choices(&self) -> Option<(Vec<bool>, Diagnostic)> {
        let Content::Finite(lts, lines) = &self.content else { return None };
        let is_silent: Vec<bool> =
            lts.actions().map(|action| is_among(lts.action_name(action), &self.hidden)).collect();
        let has_choice = |&state: &StateId| {
            let mut steps =
                lts.transitions(state).iter().map(|step| (is_silent[step.action().index()], step.target()));
            steps.clone().find(|step| step.0).is_some_and(|silent| steps.any(|other| other != silent))
        };
        let state = lts.states().take_while(|_| !self.hidden.is_empty()).find(has_choice)?;
        let number = lts.given_number(state);
        let first = lts.transitions(state)[0];
        let text = format!(
            "({number},\"{}\",{})",
            lts.action_name(first.action()),
            lts.given_number(first.target())
        );
        let place = lines
            .iter()
            .find(|line| line.0 as usize == number)
            .map(|line| Excerpt::whole(line.1 as usize, &text, "its first transition"));
        let choice = Diagnostic::new(
            Problem::SilentChoice,
            format!("state {number} has a silent transition and another one"),
        );
        Some((is_silent, place.into_iter().fold(choice, Diagnostic::at)))
    }

    /// Its behaviour. It is an error if a silent step involves a choice.
    ///
    /// # Errors
    /// If a silent step involves a choice, or the budget runs out.
    pub fn into_system(self, budget: &Budget) -> Result<System, InputError> {
        match self.into_behaviour(budget)? {
            Behaviour::System(system) => Ok(*system),
            Behaviour::Choices(_, choices) => Err(InputError::Invalid(choices)),
        }
    }

    /// Its behaviour, with or without silent choices.
    ///
    /// # Errors
    /// If the file has only a language, or the budget runs out.
    pub fn into_behaviour(self, budget: &Budget) -> Result<Behaviour, InputError> {
        let listed = self.listed_choices().map(|(_, choice)| vec![choice]);
        let (automaton, source, known_choices) = match self.content {
            Content::Rules(automaton, source) => (automaton, source, None),
            Content::Program(automaton, _) => (automaton, None, None),
            Content::Finite(lts, _) => {
                budget.reserve(60 * (lts.state_count() + lts.transition_count()))?;
                (lts.to_automaton(&[]), None, listed)
            }
            Content::Grammar(_) => return Err(only_rules()),
            Content::Jflap(jflap) => match jflap.refuse_silent_choice(budget) {
                Err(InputError::Invalid(choices)) => (jflap.behaviour(budget)?, None, Some(choices)),
                other => (other.and_then(|()| jflap.behaviour(budget))?, None, None),
            },
        };
        let (automaton, error) = match System::unless_choosing(hide(automaton, &self.hidden)) {
            Ok(system) if known_choices.is_none() => return Ok(Behaviour::System(system.into())),
            Ok(system) => (system.into(), InputError::Invalid(Vec::new())),
            Err(refused) => *refused,
        };
        let choices = known_choices.unwrap_or_else(|| match source {
            Some(text) => error.with_source(&text).diagnostics().to_vec(),
            // The rules that carry JFLAP's moves or a program's steps have no lines of their own.
            None if !self.meaning.has_rules_on_lines => {
                error.diagnostics().iter().map(|one| Diagnostic::new(one.problem(), one.message())).collect()
            }
            None => error.diagnostics().to_vec(),
        });
        Ok(Behaviour::Choices(automaton.into(), choices))
    }

    /// Its language. With no `wanted` mode, a pushdown automaton accepts by final state if it has
    /// one, and else by empty stack. The words of a program are its traces.
    ///
    /// # Errors
    /// If the format has no final states, and so no language, or the budget runs out.
    pub fn acceptor(&self, wanted: Option<Acceptance>, budget: &Budget) -> Result<Acceptor, InputError> {
        let of_traces = |automaton| Acceptor {
            automaton: hide(automaton, &self.hidden),
            acceptance: Acceptance::Always,
            chosen: Some(Acceptance::Always),
        };
        let wants_traces = wanted == Some(Acceptance::Always);
        match &self.content {
            Content::Rules(automaton, _) if wants_traces => Ok(of_traces(automaton.clone())),
            Content::Finite(lts, _) if wants_traces => Ok(of_traces(lts.to_automaton(&[]))),
            Content::Jflap(jflap) if wants_traces => Ok(of_traces(jflap.behaviour(budget)?)),
            Content::Program(automaton, _) => match wanted {
                None | Some(Acceptance::Always) => Ok(of_traces(automaton.clone())),
                Some(Acceptance::EmptyStack) => Ok(Acceptor {
                    acceptance: Acceptance::EmptyStack,
                    chosen: wanted,
                    ..of_traces(automaton.clone())
                }),
                Some(_) => Err(Diagnostic::new(Problem::Unsupported, "a program has no final states")
                    .with_help("`--accept all` takes all its runs, and `--accept empty` those that end")
                    .with_remedy(Remedy::ChooseAcceptance)
                    .into()),
            },
            _ if self.meaning.language == Language::None => {
                let error = Diagnostic::new(
                    Problem::Unsupported,
                    "an `.aut` file has no final states, and so no language",
                );
                Err(error
                    .with_help("`--accept all` takes its traces, and `pds quotient` minimises its behaviour")
                    .with_remedy(Remedy::ChooseAcceptance)
                    .into())
            }
            Content::Rules(automaton, _) if self.meaning.language == Language::Stated => Ok(Acceptor {
                automaton: hide(automaton.clone(), &self.hidden),
                acceptance: Acceptance::FinalState,
                chosen: Some(Acceptance::FinalState),
            }),
            Content::Rules(automaton, _) => {
                let acceptance = wanted.unwrap_or(automaton.default_acceptance());
                Ok(Acceptor {
                    automaton: hide(automaton.clone(), &self.hidden),
                    acceptance,
                    chosen: Some(acceptance),
                })
            }
            Content::Finite(lts, _) => Ok(Acceptor {
                automaton: hide(lts.to_automaton(&[]), &self.hidden),
                acceptance: Acceptance::FinalState,
                chosen: None,
            }),
            Content::Grammar(_) => Err(only_rules()),
            Content::Jflap(jflap) => {
                let acceptor = jflap.acceptor(wanted, budget)?;
                Ok(Acceptor { automaton: hide(acceptor.automaton, &self.hidden), ..acceptor })
            }
        }
    }
}

fn only_rules() -> InputError {
    let error = Diagnostic::new(Problem::Unsupported, "this file describes a language, but has no automaton");
    error.with_help("`pds regular` asks about that language").with_remedy(Remedy::AskAboutLanguage).into()
}

fn is_among(name: &str, sorted: &[String]) -> bool {
    sorted.binary_search_by(|other| other.as_str().cmp(name)).is_ok()
}

fn hide(automaton: Automaton, hidden: &[String]) -> Automaton {
    if hidden.is_empty() {
        automaton
    } else {
        automaton.hiding(|action| is_among(automaton.action_name(action), hidden))
    }
}
