//! Whether a system is finite: its classes, or its pump.

use pds_core::{Budget, Exhausted, Lts, StateId, System};
use pds_decide::{ChoicesVerdict, Infinite, Method, Options, Verdict};
use pds_formats::internal::ProgramView;
use pds_formats::{Frame, Picture};
use pds_quotient::{Quotient, Stopped};
use pds_verify::Certificate;
use serde::{Serialize, Serializer};

use super::advice::{Advice, Voice, Worded};
use super::classes::{self, LtsFields, Origin};
use super::layout::paragraph;
use super::limits::{Progress, Reason};
use super::pump::{PumpFields, PumpReport};
use super::{Answer, Report, program, words};

/// How many classes the table lists: where the question was the verdict, and where it was the quotient.
const ROWS_OF_A_VERDICT: usize = 20;
const ROWS_OF_A_QUOTIENT: usize = 1000;

/// Whether a model behaves like a finite system, as `pds check` and `pds quotient` say it.
#[derive(Clone, Debug)]
pub struct CheckReport {
    name: String,
    decided: Decided,
    asks_for_quotient: bool,
    lists_classes: bool,
    has_silent_choices: bool,
    program: Option<ProgramView>,
    /// If it is set, this is shown in place of the quotient's own numbering.
    canonical: Option<Box<Lts>>,
}

#[derive(Clone, Debug)]
enum Decided {
    /// The file lists a finite system, which only had to be minimised.
    Listed(Box<Lts>, Result<Quotient, Stopped>),
    System(Box<System>, Verdict),
    Choices(Box<ChoicesVerdict>),
}

/// What there is to say, however it was found.
enum Finding<'a> {
    Counted(Method, &'a Quotient, Origin<'a>),
    Uncounted(Method, Stopped),
    Infinite(Origin<'a>, &'a Infinite),
    Unknown(Stopped),
}

impl CheckReport {
    pub(crate) fn of_listed(
        name: String,
        options: &Options,
        lts: Lts,
        quotient: Result<Quotient, Stopped>,
    ) -> Self {
        Self::new(name, options, Decided::Listed(lts.into(), quotient))
    }

    pub(crate) fn of_system(name: String, options: &Options, system: System, verdict: Verdict) -> Self {
        Self::new(name, options, Decided::System(system.into(), verdict))
    }

    pub(crate) fn of_choices(name: String, options: &Options, verdict: ChoicesVerdict) -> Self {
        Self::new(name, options, Decided::Choices(verdict.into()))
    }

    pub(crate) fn with_silent_choices(self) -> Self {
        Self { has_silent_choices: true, ..self }
    }

    pub(crate) fn about(self, program: Option<ProgramView>) -> Self {
        Self { program, ..self }
    }

    /// For a program, the ways in which it may do more than its model does, each as a sentence.
    pub fn assumes(&self) -> &[String] {
        self.program.as_ref().map_or(&[], |map| map.assumptions())
    }

    /// For a program that is infinite, the calls of one round of the recursion that makes it so, the outermost first.
    pub fn recursion(&self) -> Option<Vec<Frame>> {
        Some(program::recursion(self.program.as_ref()?, self.infinite_pump()?))
    }

    fn infinite_pump(&self) -> Option<&pds_decide::Pump> {
        if let Finding::Infinite(_, infinite) = self.finding() { Some(infinite.pump()) } else { None }
    }

    fn new(name: String, options: &Options, decided: Decided) -> Self {
        Self {
            name,
            decided,
            asks_for_quotient: options.wanted_quotient().is_some(),
            lists_classes: true,
            has_silent_choices: false,
            program: None,
            canonical: None,
        }
    }

    /// Leaves the classes out of both forms, for a caller that writes them elsewhere.
    #[must_use]
    pub fn without_listing(self) -> Self {
        Self { lists_classes: false, ..self }
    }

    /// Shows the classes in the numbering of [`Quotient::canonical`], and without the names of any configurations.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn with_canonical_listing(self, budget: &Budget) -> Result<Self, Exhausted> {
        let canonical = self.quotient().map(|quotient| quotient.canonical(budget)).transpose()?;
        Ok(Self { canonical: canonical.map(Box::new), ..self })
    }

    /// The quotient as it is shown, and a label for each of its classes in turn.
    fn listing(&self) -> Option<(&Lts, Box<dyn Iterator<Item = String> + '_>)> {
        let Finding::Counted(_, quotient, origin) = self.finding() else { return None };
        Some(match &self.canonical {
            Some(lts) => (lts, Box::new(std::iter::repeat(String::new()))),
            None => (quotient.lts(), origin.labels(quotient, self.program.as_deref())),
        })
    }

    /// The smallest finite system with the same behaviour, if there is one and it was built.
    pub fn quotient(&self) -> Option<&Quotient> {
        if let Finding::Counted(_, quotient, _) = self.finding() { Some(quotient) } else { None }
    }

    /// The proof that it is infinite, with the system whose ids that uses.
    pub fn infinite(&self) -> Option<(&System, &Infinite)> {
        let Finding::Infinite(origin, infinite) = self.finding() else { return None };
        match origin {
            Origin::System(system) => Some((system, infinite)),
            Origin::Choices(found) => Some((found.marked().0, infinite)),
            Origin::Finite(_) => None,
        }
    }

    /// How far the work came, if a limit kept it from the verdict or from the quotient.
    pub fn stopped(&self) -> Option<Stopped> {
        match self.finding() {
            Finding::Uncounted(_, stopped) | Finding::Unknown(stopped) => Some(stopped),
            _ => None,
        }
    }

    /// The proof, if one was asked for and the verdict is known.
    pub fn certificate(&self) -> Option<&Certificate> {
        match &self.decided {
            Decided::System(_, verdict) => verdict.certificate(),
            Decided::Choices(found) => found.verdict().certificate(),
            Decided::Listed(..) => None,
        }
    }

    /// The quotient or the pump, if there is one.
    pub fn picture(&self) -> Option<Picture> {
        match self.finding() {
            Finding::Counted(..) => {
                self.captioned_quotient().map(|(lts, captions)| Picture::of(lts, captions))
            }
            Finding::Infinite(origin, infinite) => Some(PumpReport::new(origin, infinite).picture()),
            Finding::Uncounted(..) | Finding::Unknown(_) => None,
        }
    }

    /// The quotient with the text of its nodes, for a picture that is streamed.
    #[doc(hidden)]
    pub fn captioned_quotient(&self) -> Option<(&Lts, impl FnMut(StateId) -> Vec<String>)> {
        let (lts, mut labels) = self.listing()?;
        let caption = move |class: StateId| match labels.next().filter(|label| !label.is_empty()) {
            Some(label) => vec![format!("{}: {label}", class.index())],
            None => vec![class.index().to_string()],
        };
        Some((lts, caption))
    }

    fn finding(&self) -> Finding<'_> {
        let finite = |method, quotient, origin| match quotient {
            Ok(quotient) => Finding::Counted(method, quotient, origin),
            Err(stopped) => Finding::Uncounted(method, stopped),
        };
        let (origin, verdict) = match &self.decided {
            Decided::Listed(lts, quotient) => {
                return finite(
                    Method::Refinement,
                    quotient.as_ref().map_err(|stopped| *stopped),
                    Origin::Finite(lts),
                );
            }
            Decided::System(system, verdict) => (Origin::System(system), verdict),
            Decided::Choices(found) => (Origin::Choices(found), found.verdict()),
        };
        match verdict {
            Verdict::Finite(found) => finite(found.method(), found.quotient(), origin),
            Verdict::Infinite(infinite) => Finding::Infinite(origin, infinite),
            Verdict::Unknown(stopped) => Finding::Unknown(*stopped),
        }
    }

    /// What the quotient calls a silent step, if it has one.
    fn silent_label(&self) -> Option<&str> {
        let (lts, silent) =
            self.quotient().and_then(|quotient| Some((quotient.lts(), quotient.silent_action()?)))?;
        let mut steps = lts.states().flat_map(|class| lts.transitions(class));
        steps.any(|step| step.action() == silent).then(|| lts.action_name(silent))
    }

    fn note_on_silent_steps(&self) -> Option<String> {
        self.silent_label()
            .filter(|_| self.lists_classes)
            .map(|label| format!("Here {label} is a silent step."))
    }

    fn table(&self, voice: Voice) -> Vec<String> {
        let most = if self.asks_for_quotient { ROWS_OF_A_QUOTIENT } else { ROWS_OF_A_VERDICT };
        let rows =
            |(lts, labels)| classes::rows(lts, labels, most, voice(Advice::WriteClasses), words::short);
        self.listing().filter(|_| self.lists_classes).map(rows).unwrap_or_default()
    }
}

impl Report for CheckReport {
    /// Where the question was the quotient, a finite system whose quotient was not built is unknown.
    fn answer(&self) -> Answer {
        match self.finding() {
            Finding::Infinite(..) => Answer::No,
            Finding::Unknown(_) => Answer::Unknown,
            Finding::Uncounted(..) if self.asks_for_quotient => Answer::Unknown,
            Finding::Counted(..) | Finding::Uncounted(..) => Answer::Yes,
        }
    }
}

impl Worded for CheckReport {
    fn worded(&self, voice: Voice) -> String {
        let (verdict, lines) = match self.finding() {
            Finding::Counted(_, quotient, _) => {
                (format!("finite, {}", classes::size(quotient)), self.table(voice))
            }
            Finding::Uncounted(method, stopped) => {
                let caveat = if self.asks_for_quotient { ", but the quotient is unknown" } else { "" };
                let why_uncounted = match Reason::from(stopped.cause()) {
                    Reason::Work if !self.asks_for_quotient => {
                        format!("Counting its classes would take long{}.", voice(Advice::BuildQuotient))
                    }
                    reason => reason.sentence(voice),
                };
                let certain = Progress::from(stopped).sentence();
                (format!("finite{caveat}"), vec![method.why_finite().to_owned(), why_uncounted, certain])
            }
            Finding::Infinite(origin, infinite) => {
                let pump = PumpReport::new(origin, infinite);
                (
                    "infinite".to_owned(),
                    self.program.as_ref().map_or_else(|| pump.lines(), |map| pump.lines_on_program(map)),
                )
            }
            Finding::Unknown(stopped) => (
                "unknown".to_owned(),
                vec![Reason::from(stopped.cause()).sentence(voice), Progress::from(stopped).sentence()],
            ),
        };
        paragraph(
            format!("{}: {verdict}", self.name),
            lines
                .into_iter()
                .chain(self.note_on_silent_steps())
                .chain(program::caveats(self.program.as_ref())),
        )
    }
}

#[derive(Serialize)]
struct Fields<'a> {
    file: &'a str,
    verdict: &'static str,
    classes: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    method: Option<&'static str>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    silent_choices: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    silent_label: Option<&'a str>,
    #[serde(skip_serializing_if = "Option::is_none")]
    assumes: Option<&'a [String]>,
    #[serde(skip_serializing_if = "Option::is_none")]
    recursion: Option<Vec<Frame>>,
    #[serde(flatten)]
    details: Details<'a>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Counted {
        transitions: usize,
        level: usize,
        #[serde(skip_serializing_if = "Option::is_none")]
        quotient: Option<LtsFields<'a>>,
    },
    Pump {
        pump: Box<PumpFields<'a>>,
    },
    Stopped(Progress),
}

impl Serialize for CheckReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let (verdict, method, details) = match self.finding() {
            Finding::Counted(method, quotient, _) => {
                let shown = self.canonical.as_deref().unwrap_or(quotient.lts());
                let listed = (self.asks_for_quotient && self.lists_classes).then(|| shown.into());
                let transitions = quotient.transitions();
                let level = quotient.level();
                ("finite", Some(method), Details::Counted { transitions, level, quotient: listed })
            }
            Finding::Uncounted(method, stopped) => ("finite", Some(method), Details::Stopped(stopped.into())),
            Finding::Infinite(origin, infinite) => {
                let pump = PumpReport::new(origin, infinite).fields().into();
                ("infinite", Some(infinite.method()), Details::Pump { pump })
            }
            Finding::Unknown(stopped) => ("unknown", None, Details::Stopped(stopped.into())),
        };
        let method = method.map(Method::name);
        let classes = self.quotient().map(Quotient::classes);
        Fields {
            file: &self.name,
            verdict,
            classes,
            method,
            silent_choices: self.has_silent_choices,
            silent_label: self.silent_label(),
            assumes: self.program.as_ref().map(|map| map.assumptions()),
            recursion: self.recursion(),
            details,
        }
        .serialize(serializer)
    }
}
