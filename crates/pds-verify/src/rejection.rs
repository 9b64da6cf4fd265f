//! The conditions that the checker tests, and how it says which one fails.

use std::fmt;

use pds_core::Exhausted;

/// A condition of a valid certificate. `Display` says how it fails.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum Condition {
    /// The fingerprint is that of the system.
    SameSystem,
    /// Each name is one of the system's, and each head reads.
    KnownNames,
    /// No head is listed twice.
    DistinctHeads,
    /// Each head that the initial configuration or a listed head leads to is listed.
    HeadsClosed,
    /// Each state in which a move can pop its head is listed as an exit.
    ExitsClosed,
    /// Each row of a table has one class for each exit, and its class and actions exist.
    WellFormedRows,
    /// The dead end has a class if it is met, and that class has no transitions.
    DeadEnd,
    /// Each cell that the initial configuration or a row leads to has a row.
    RowsClosed,
    /// The moves of each row are exactly the transitions of its class.
    Transitions,
    /// The initial configuration has the class that is claimed.
    InitialClass,
    /// No move lowers a rank.
    RankKept,
    /// Each deepening raises the rank.
    RankRaised,
    /// The pile is not empty.
    PumpSize,
    /// `init →* qXγ`.
    Stem,
    /// `qX →⁺ qXβ₀`.
    Growth,
    /// X and some copies of β₀ can be popped from q in r.
    Exit,
    /// Each state that pops β silently for ever comes to one that pops it back to itself.
    SilentCycles,
    /// Each step of the loop and the tail is a move of the configuration that it is taken in.
    Replay,
    /// The loop pops one β and ends in r.
    LoopEnd,
    /// The endless pile cannot follow any number of loops and then the tail, colours included.
    LimitDiffers,
    /// Each symbol that can be on the stack has a height.
    SymbolsClosed,
    /// No rule lowers a height, and one that puts a symbol on top of another raises it.
    HeightRaised,
    /// Each part of a run pops its head.
    PartEnd,
    /// Each move of the loop is the only one of its head with that action.
    LoopForced,
    /// The loop and the tail read no action that is ignored.
    IgnoredUnused,
    /// The tail ends at the target.
    TargetMet,
    /// No run on the pile meets the target before it has popped the pile.
    TargetBelowPile,
    /// No run that falls through the pile silently meets the target.
    TargetNotFallenTo,
    /// Each number refers to an entry that exists, and to an earlier one of its own list.
    WellFormedParts,
    /// The new names are distinct, and a symbol that both systems have has the same rules in both.
    SharedRules,
    /// Each move of either side of a pair has an answer.
    MoveAnswered,
    /// The two configurations, and all that the answers lead to, reduce to the pairs.
    GoalReduced,
    /// The formula holds on the left and fails on the right.
    FormulaSeparates,
    /// Each pair that is said to differ has a move whose answers all lead to earlier pairs.
    AttackWins,
    /// A pair differs from its example only where the example's proof has not looked.
    ExampleFits,
    /// The markers and their state are new, and no head is in two classes.
    FreshMarkers,
    /// The exits of a sealed head expose only dead ends, wherever it is entered.
    SealedExits,
    /// No unsealed head has the actions of a sealed one.
    SealedActions,
    /// The heads of a class are shown bisimilar, and for an infinite verdict the classes are shown distinct.
    ClassesCompared,
    /// The mark is a new action, and the proof about the marked system is of a kind that carries over.
    CarriesOver,
    /// Each step of a cell is a weak step of its class.
    StepMatched,
    /// Each transition of a class is matched by each of its cells.
    TransitionMatched,
    /// The formulas have the same values on one copy of the pile as on none.
    FormulasStable,
    /// A permitted run pops one copy of the pile, reads the counted action, and ends as it began.
    LoopCounts,
    /// No permitted run can read the counted action any number of times.
    CountBounded,
    /// The silent pops of a sink always come to the end that is claimed, and no run from there sees the stack.
    SinkEnds,
}

impl Condition {
    /// Its name in JSON. This never changes, even if the variant is documented anew.
    pub fn name(self) -> &'static str {
        match self {
            Self::SameSystem => "SameSystem",
            Self::KnownNames => "KnownNames",
            Self::DistinctHeads => "DistinctHeads",
            Self::HeadsClosed => "HeadsClosed",
            Self::ExitsClosed => "ExitsClosed",
            Self::WellFormedRows => "WellFormedRows",
            Self::DeadEnd => "DeadEnd",
            Self::RowsClosed => "RowsClosed",
            Self::Transitions => "Transitions",
            Self::InitialClass => "InitialClass",
            Self::RankKept => "RankKept",
            Self::RankRaised => "RankRaised",
            Self::PumpSize => "PumpSize",
            Self::Stem => "Stem",
            Self::Growth => "Growth",
            Self::Exit => "Exit",
            Self::SilentCycles => "SilentCycles",
            Self::Replay => "Replay",
            Self::LoopEnd => "LoopEnd",
            Self::LimitDiffers => "LimitDiffers",
            Self::SymbolsClosed => "SymbolsClosed",
            Self::HeightRaised => "HeightRaised",
            Self::PartEnd => "PartEnd",
            Self::LoopForced => "LoopForced",
            Self::IgnoredUnused => "IgnoredUnused",
            Self::TargetMet => "TargetMet",
            Self::TargetBelowPile => "TargetBelowPile",
            Self::TargetNotFallenTo => "TargetNotFallenTo",
            Self::WellFormedParts => "WellFormedParts",
            Self::SharedRules => "SharedRules",
            Self::MoveAnswered => "MoveAnswered",
            Self::GoalReduced => "GoalReduced",
            Self::FormulaSeparates => "FormulaSeparates",
            Self::AttackWins => "AttackWins",
            Self::ExampleFits => "ExampleFits",
            Self::FreshMarkers => "FreshMarkers",
            Self::SealedExits => "SealedExits",
            Self::SealedActions => "SealedActions",
            Self::ClassesCompared => "ClassesCompared",
            Self::CarriesOver => "CarriesOver",
            Self::StepMatched => "StepMatched",
            Self::TransitionMatched => "TransitionMatched",
            Self::FormulasStable => "FormulasStable",
            Self::LoopCounts => "LoopCounts",
            Self::CountBounded => "CountBounded",
            Self::SinkEnds => "SinkEnds",
        }
    }
}

impl fmt::Display for Condition {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::SameSystem => "the certificate was made for another system",
            Self::KnownNames => "a name is not the system's",
            Self::DistinctHeads => "a head is listed twice",
            Self::HeadsClosed => "a head that can be reached is not listed",
            Self::ExitsClosed => "an exit is not listed",
            Self::WellFormedRows => "a row or a class is malformed",
            Self::DeadEnd => "the dead end has no class without transitions",
            Self::RowsClosed => "a cell that can be reached has no row",
            Self::Transitions => "the moves of a row are not the transitions of its class",
            Self::InitialClass => "the initial configuration is not in the class claimed",
            Self::RankKept => "a move lowers a rank",
            Self::RankRaised => "a move buries a child without raising its rank",
            Self::PumpSize => "the pump is empty",
            Self::Stem => "the start of the pump cannot be reached",
            Self::Growth => "the head does not repeat on top of the pile",
            Self::Exit => "the exit cannot be reached on the pile",
            Self::SilentCycles => "the power leaves a silent cycle",
            Self::Replay => "a step is not a move of its configuration",
            Self::LoopEnd => "the loop does not pop one copy and return to its state",
            Self::LimitDiffers => "the endless pile can follow the loop and the tail too",
            Self::SymbolsClosed => "a symbol that can be on the stack has no height",
            Self::HeightRaised => "a rule lowers a height, or pushes without raising it",
            Self::PartEnd => "a part does not pop its head",
            Self::LoopForced => "a move has a rival with the same action",
            Self::IgnoredUnused => "an ignored action is read",
            Self::TargetMet => "the tail does not meet the target",
            Self::TargetBelowPile => "the target can be met without popping the pile",
            Self::TargetNotFallenTo => "the target can be met after falling through the pile silently",
            Self::WellFormedParts => "a number refers to nothing, or to a later entry",
            Self::SharedRules => "a symbol is shared, but its rules are not",
            Self::MoveAnswered => "a move has no answer",
            Self::GoalReduced => "two terms do not reduce to the pairs",
            Self::FormulaSeparates => "the formula does not tell the two apart",
            Self::AttackWins => "no move tells a pair apart",
            Self::ExampleFits => "a pair differs from its example where that matters",
            Self::FreshMarkers => "a marker is not new, or a head has two",
            Self::SealedExits => "a sealed head can expose more than a dead end",
            Self::SealedActions => "an unsealed head has the actions of a sealed one",
            Self::ClassesCompared => "a comparison of sealed heads is missing",
            Self::CarriesOver => "the proof does not carry over to silent choices",
            Self::StepMatched => "a step of a configuration is no weak step of its class",
            Self::TransitionMatched => "a configuration cannot follow a transition of its class",
            Self::FormulasStable => "a copy of the pile changes the value of a formula",
            Self::LoopCounts => "no loop pops a copy of the pile and reads the counted action",
            Self::CountBounded => "a run can read the counted action any number of times",
            Self::SinkEnds => "what comes after a sink depends on the stack",
        })
    }
}

/// The first condition that a certificate fails.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{condition}: {place}")]
pub struct Rejection {
    condition: Condition,
    place: String,
}

impl Rejection {
    /// Which condition fails.
    pub fn condition(&self) -> Condition {
        self.condition
    }

    /// Where it fails, in the system's names.
    pub fn place(&self) -> &str {
        &self.place
    }
}

/// Why a certificate was not accepted.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum VerifyError {
    /// It is wrong.
    #[error(transparent)]
    Invalid(Rejection),
    /// The budget ran out before that was known.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
}

pub(crate) type Checked<T = ()> = Result<T, VerifyError>;

pub(crate) fn reject(condition: Condition, place: String) -> VerifyError {
    VerifyError::Invalid(Rejection { condition, place })
}

pub(crate) fn require(holds: bool, condition: Condition, place: impl FnOnce() -> String) -> Checked {
    if holds { Ok(()) } else { Err(reject(condition, place())) }
}

/// The entry of a list that a certificate refers to.
pub(crate) fn entry<'a, T>(list: &'a [T], index: usize, kind: &str) -> Checked<&'a T> {
    list.get(index).ok_or_else(|| reject(Condition::WellFormedParts, format!("{kind} {index}")))
}
