//! The proofs that version 3 of the format adds. They are about systems with any silent steps.
//!
//! Like the earlier ones they are the file format, and so they never change. Stacks are written top first.

use serde::{Deserialize, Serialize};

/// A finite system with silent steps, and the class in it of each cell of one system or of two.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeakTable {
    /// The names of the actions.
    pub actions: Vec<String>,
    /// The transitions of each class, as an index into `actions` and a class.
    pub classes: Vec<Vec<(u32, u32)>>,
    /// The classes to which each class has a silent step.
    pub silent: Vec<Vec<u32>>,
    /// The class of each initial configuration.
    pub initial: u32,
    /// The class of the configurations that can never read again, if one can be reached.
    pub dead: Option<u32>,
    /// The rows for each system.
    pub systems: Vec<Vec<WeakRows>>,
}

/// The rows of a [`WeakTable`] for one state and the symbols on top of the stack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct WeakRows {
    /// The state.
    pub state: String,
    /// One symbol, or several that can read nothing before they are popped.
    pub top: Vec<String>,
    /// The states in which these symbols can be popped.
    pub exits: Vec<String>,
    /// The classes that the exits expose, and the class of the whole configuration.
    pub rows: Vec<(Vec<u32>, u32)>,
}

/// A part of a formula about weak steps. Numbers are the indices of earlier parts.
///
/// A weak step with an action may have silent steps before and after it. One with `None` has only silent steps.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum WeakSubformula {
    /// All of these hold.
    All(Vec<usize>),
    /// One of these holds.
    Any(Vec<usize>),
    /// Some such step leads to where the part holds.
    Diamond(Option<String>, usize),
    /// Every such step does.
    Box(Option<String>, usize),
}

/// A pile βⁿ, and a number that equivalent configurations share and that grows with n.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Count {
    /// The state q of the head that repeats.
    pub state: String,
    /// The symbol X of that head.
    pub symbol: String,
    /// The word β with `qX →* qXβ`.
    pub pile: Vec<String>,
    /// The word γ with `init →* qXγ`.
    pub base: Vec<String>,
    /// The state r with `qX →* r`, which stands on the pile.
    pub exit: String,
    /// What is counted from `rβⁿγ`.
    pub measure: Measure,
    /// The formulas that the measure refers to.
    pub formulas: Vec<WeakSubformula>,
}

/// What a [`Count`] counts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Measure {
    /// The fewest actions that a run reads on its way to a goal.
    Fewest {
        /// Where the run must arrive.
        goal: Goal,
        /// The run may not read these actions.
        ignored: Vec<String>,
    },
    /// The most times that a run can read an action.
    Most {
        /// That action.
        counted: String,
        /// Each action of the run needs one of these. With `None`, all runs count.
        permits: Option<Vec<Permit>>,
    },
}

/// Where a run of [`Measure::Fewest`] must arrive.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Goal {
    /// At a step with this action.
    Action(String),
    /// At a configuration where the formula with this index holds.
    Formula(usize),
}

/// Lets a run of [`Measure::Most`] read an action.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Permit {
    /// The action.
    pub action: String,
    /// The index of a formula that must have held at some time since the last action, if there is such a condition.
    pub after: Option<usize>,
}
