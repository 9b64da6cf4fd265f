//! Whether two systems behave alike, and if not, what tells them apart.

use pds_decide::{
    ChoicesComparison, Comparison, Difference, Equations, Equivalence, Formula, Side, Subformula,
};
use pds_formats::internal::ProgramView;
use pds_verify::Certificate;
use serde::{Serialize, Serializer};

use super::advice::{Advice, Voice, Worded};
use super::layout::{count, paragraph};
use super::limits::Reason;
use super::{Answer, Report, program, words};

/// The longest formula that is printed.
const FORMULA_BYTES: usize = 400;

/// Whether two models behave alike, as `pds equiv` says it.
#[derive(Clone, Debug)]
pub struct EquivReport {
    names: [String; 2],
    outcome: ChoicesComparison,
    has_choices: bool,
    programs: Vec<ProgramView>,
}

impl EquivReport {
    pub(crate) fn new(names: [String; 2], comparison: Comparison) -> Self {
        Self {
            names,
            outcome: ChoicesComparison::Compared(comparison.into()),
            has_choices: false,
            programs: Vec::new(),
        }
    }

    pub(crate) fn of_choices(names: [String; 2], outcome: ChoicesComparison) -> Self {
        Self { names, outcome, has_choices: true, programs: Vec::new() }
    }

    pub(crate) fn about(self, programs: Vec<ProgramView>) -> Self {
        Self { programs, ..self }
    }

    /// The result itself. There is none where the two differ only in that one is finite, which silent
    /// choices can bring about.
    pub fn comparison(&self) -> Option<&Comparison> {
        if let ChoicesComparison::Compared(comparison) = &self.outcome { Some(comparison) } else { None }
    }

    /// The proof, if one was asked for and the answer is known.
    pub fn certificate(&self) -> Option<&Certificate> {
        match &self.outcome {
            ChoicesComparison::Compared(comparison) => comparison.certificate(),
            ChoicesComparison::OneIsInfinite(_, certificate) => certificate.as_deref(),
        }
    }

    fn why(&self, comparison: &Comparison, voice: Voice) -> Vec<String> {
        match comparison.equivalence() {
            Equivalence::Equivalent => {
                comparison.basis().map_or(Vec::new(), |basis| why_they_agree(basis, &self.names[1]))
            }
            Equivalence::Different(difference) => how_they_differ(difference, &self.names),
            Equivalence::Unknown(stopped) if comparison.differs_without_formula() => vec![
                "The formula that shows how they differ was not finished.".to_owned(),
                Reason::from(stopped.cause()).sentence(voice),
            ],
            Equivalence::Unknown(stopped) => vec![
                Reason::from(stopped.cause()).sentence(voice),
                format!(
                    "They behave alike for {}. If both are infinite and equivalent, that may never be shown.",
                    count(stopped.level(), "step")
                ),
            ],
        }
    }

    /// The two cells of this report's row, in a table with a row for each file. The first is the verdict. The second is empty,
    /// since only a comparison by words has a word to show there.
    #[doc(hidden)]
    pub fn cells(&self) -> [String; 2] {
        [self.verdict().to_owned(), String::new()]
    }

    fn verdict(&self) -> &'static str {
        match self.answer() {
            Answer::Yes => "equivalent",
            Answer::No => "different",
            Answer::Unknown => "unknown",
        }
    }
}

impl Report for EquivReport {
    fn answer(&self) -> Answer {
        match self.comparison().map(Comparison::equivalence) {
            Some(Equivalence::Equivalent) => Answer::Yes,
            Some(Equivalence::Different(_)) | None => Answer::No,
            Some(Equivalence::Unknown(_))
                if self.comparison().is_some_and(Comparison::differs_without_formula) =>
            {
                Answer::No
            }
            Some(Equivalence::Unknown(_)) => Answer::Unknown,
        }
    }
}

impl Worded for EquivReport {
    fn worded(&self, voice: Voice) -> String {
        let [left, right] = &self.names;
        let lines = match &self.outcome {
            ChoicesComparison::Compared(comparison) => self.why(comparison, voice),
            ChoicesComparison::OneIsInfinite(side, _) => {
                let (infinite, finite) = if *side == Side::Left { (left, right) } else { (right, left) };
                vec![format!("{infinite} is infinite{}, and {finite} is finite.", voice(Advice::CheckAlone))]
            }
        };
        let lines = lines.into_iter().chain(program::caveats(&self.programs));
        paragraph(format!("{left} and {right}: {}", self.verdict()), lines)
    }
}

fn why_they_agree(basis: &Equations, right: &str) -> Vec<String> {
    let Some(pairs) = basis.pairs() else {
        return vec![format!(
            "The proof is a basis of {}, whose moves match up to the basis.",
            count(basis.count(), "pair")
        )];
    };
    if pairs.is_empty() {
        return vec!["They start alike, and have the same rules.".to_owned()];
    }
    let has_variables = pairs.iter().any(|(left, _)| left.contains("$1"));
    let whatever = if has_variables { ", whatever lies below at $1, $2, …" } else { "" };
    let renamed = basis.renamed().iter().map(|(old, new)| format!("{new} is {old}")).collect::<Vec<_>>();
    std::iter::once(format!("In each pair, every move of one side is answered by the other{whatever}:"))
        .chain(pairs.iter().map(|(left, right)| format!("  {left}  ≈  {right}")))
        .chain((!renamed.is_empty()).then(|| format!("Here {} of {right}.", renamed.join(", "))))
        .collect()
}

pub(super) fn formula_text(formula: &Formula) -> String {
    formula.to_mcrl2(FORMULA_BYTES).or_else(|| formula.to_text(FORMULA_BYTES)).unwrap_or_else(|| {
        format!("(too long to print; the JSON gives its {} parts)", formula.subformulas().len())
    })
}

fn how_they_differ(difference: &Difference, [left, right]: &[String; 2]) -> Vec<String> {
    let trace = difference.trace().map(|(side, trace)| {
        let (able, unable) = if side == Side::Left { (left, right) } else { (right, left) };
        format!(
            "{able} can read {}, and {unable} cannot.",
            words::fold(&trace.iter().map(String::as_str).collect::<Vec<_>>())
        )
    });
    let formula = difference.formula();
    let depth = format!(
        "depth {}{}",
        formula.depth(),
        if difference.has_least_depth() { ", the least possible," } else { ", perhaps not the least," }
    );
    let shown = formula_text(formula);
    trace
        .into_iter()
        .chain([format!("This formula of {depth} holds in {left} and not in {right}:"), format!("  {shown}")])
        .collect()
}

#[derive(Serialize)]
struct Fields<'a> {
    left: &'a str,
    right: &'a str,
    verdict: &'static str,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    silent_choices: bool,
    #[serde(skip_serializing_if = "Option::is_none")]
    assumes: Option<Vec<&'a String>>,
    #[serde(flatten)]
    details: Option<Details<'a>>,
}

#[derive(Serialize)]
#[serde(untagged)]
enum Details<'a> {
    Basis {
        pairs: usize,
        basis: Option<&'a [(String, String)]>,
    },
    Different {
        depth: usize,
        least_depth: bool,
        trace: Option<TraceFields<'a>>,
        mcrl2: Option<String>,
        formula: Vec<Option<PartFields<'a>>>,
        #[serde(skip_serializing_if = "Option::is_none")]
        silent_label: Option<&'a str>,
    },
    WithoutFormula {
        formula: (),
        reason: Reason,
    },
    OneIsInfinite {
        infinite: &'static str,
    },
    Unknown {
        reason: Reason,
        level: usize,
    },
}

#[derive(Serialize)]
struct TraceFields<'a> {
    side: &'static str,
    actions: &'a [String],
}

#[derive(Serialize)]
#[serde(tag = "op", rename_all = "lowercase")]
pub enum PartFields<'a> {
    True,
    False,
    And { of: &'a [usize] },
    Or { of: &'a [usize] },
    Diamond { action: &'a str, of: [usize; 1] },
    Box { action: &'a str, of: [usize; 1] },
}

pub(super) fn part_fields(part: &Subformula) -> Option<PartFields<'_>> {
    Some(match part {
        Subformula::True => PartFields::True,
        Subformula::False => PartFields::False,
        Subformula::And(of) => PartFields::And { of },
        Subformula::Or(of) => PartFields::Or { of },
        Subformula::Diamond(action, of) => PartFields::Diamond { action, of: [*of] },
        Subformula::Box(action, of) => PartFields::Box { action, of: [*of] },
        _ => return None,
    })
}

fn side_name(side: Side) -> &'static str {
    if side == Side::Left { "left" } else { "right" }
}

fn details(comparison: &Comparison) -> Option<Details<'_>> {
    Some(match comparison.equivalence() {
        Equivalence::Equivalent => {
            comparison.basis().map(|basis| Details::Basis { pairs: basis.count(), basis: basis.pairs() })?
        }
        Equivalence::Different(difference) => Details::Different {
            depth: difference.formula().depth(),
            least_depth: difference.has_least_depth(),
            trace: difference.trace().map(|(side, actions)| TraceFields { side: side_name(side), actions }),
            mcrl2: difference.formula().to_mcrl2(FORMULA_BYTES),
            formula: difference.formula().subformulas().iter().map(part_fields).collect(),
            silent_label: difference.formula().silent_action(),
        },
        Equivalence::Unknown(stopped) if comparison.differs_without_formula() => {
            Details::WithoutFormula { formula: (), reason: stopped.cause().into() }
        }
        Equivalence::Unknown(stopped) => {
            Details::Unknown { reason: stopped.cause().into(), level: stopped.level() }
        }
    })
}

impl Serialize for EquivReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let details = match &self.outcome {
            ChoicesComparison::Compared(comparison) => details(comparison),
            ChoicesComparison::OneIsInfinite(side, _) => {
                Some(Details::OneIsInfinite { infinite: side_name(*side) })
            }
        };
        let [left, right] = &self.names;
        let assumes = (!self.programs.is_empty())
            .then(|| self.programs.iter().flat_map(|map| map.assumptions()).collect());
        Fields { left, right, verdict: self.verdict(), silent_choices: self.has_choices, assumes, details }
            .serialize(serializer)
    }
}
