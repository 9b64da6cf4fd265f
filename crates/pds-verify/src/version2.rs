//! The proofs that version 2 of the format adds. Like those of version 1, they never change.
//!
//! They are described in the manual's page on certificates.

use serde::{Deserialize, Serialize};

use crate::{Proof, Pump, Ranking, Step, Table};

/// A height for each symbol that can be on the stack.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Heights {
    /// Each symbol with its height.
    pub symbols: Vec<(String, u64)>,
}

/// A pile βⁿ whose height stays visible, with every run that is claimed. Stacks are written top first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pile {
    /// The state q of the head that repeats.
    pub state: String,
    /// The symbol X of that head.
    pub symbol: String,
    /// The word β that each round adds to the stack.
    pub pile: Vec<String>,
    /// The word γ under the pile.
    pub base: Vec<String>,
    /// The state r that stands on the pile.
    pub exit: String,
    /// Why the height stays visible.
    pub reason: Reason,
    /// The parts that the five runs use.
    pub parts: Vec<Part>,
    /// `init →* qXγ`.
    pub stem: Vec<Act>,
    /// `qX →* qXβ`.
    pub growth: Vec<Act>,
    /// `qX →* r`.
    pub turn: Vec<Act>,
    /// `rβ →* r`.
    #[serde(rename = "loop")]
    pub loop_run: Vec<Act>,
    /// A run from `rγ`.
    #[serde(rename = "tail")]
    pub tail_run: Vec<Act>,
}

/// A run that pops one head. Later parts and the runs of the proof may use it.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Part {
    /// The state of the head.
    pub state: String,
    /// Its symbol.
    pub symbol: String,
    /// The run that pops it.
    pub run: Vec<Act>,
}

/// A piece of a run. Silent pops happen by themselves.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Act {
    /// The silent run of the head, if it has one, and then a reading rule.
    Move(Step),
    /// The silent rule of the head.
    Silent,
    /// The part with this index.
    Part(usize),
}

/// Why the height of the pile stays visible.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub enum Reason {
    /// The loop can be read in only one way, and no high pile can follow the tail to its ending.
    Forced,
    /// The tail meets the target, and no run does so before it has popped the pile.
    Distance {
        /// What the tail meets.
        target: Target,
        /// The argument is about the system without these actions.
        ignored: Vec<String>,
    },
}

/// Something that one step shows.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Target {
    /// This action is possible.
    Action(String),
    /// Exactly these actions are possible.
    Exactly(Vec<String>),
}

/// A proof about two systems, in the names of their union.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Comparison {
    /// New names for symbols of the right system. A name that both still have must have the same rules.
    pub renamed: Vec<(String, String)>,
    /// The heads that either system can reach.
    pub heads: Vec<Head>,
    /// The proof itself.
    pub evidence: Evidence,
}

/// A reading head that can be reached, with its exits in the order of its children.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Head {
    /// Its state.
    pub state: String,
    /// Its top symbol.
    pub symbol: String,
    /// The states in which it may be popped.
    pub exits: Vec<String>,
}

/// Why two configurations are bisimilar, or are not.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Evidence {
    /// The two are bisimilar, since they reduce to these pairs.
    Basis(Basis),
    /// Both are in its initial class.
    Table(Table),
    /// It holds in the first and not in the second. The last part is the whole.
    Formula(Vec<Subformula>),
    /// A bisimulation.
    Alike(Listing),
    /// Each pair has a move whose answers all lead to earlier pairs.
    Unlike(Listing),
}

/// Pairs of terms whose moves match up to the pairs themselves. Numbers are indices into `terms`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    /// All terms, each after its children.
    pub terms: Vec<Term>,
    /// The pairs.
    pub pairs: Vec<Pair>,
}

/// A configuration as a tree, which may have variables.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Term {
    /// A configuration that can do nothing.
    Dead,
    /// Stands for any configuration. Each entry is another variable.
    Variable,
    /// The index of a head, and earlier terms as its children.
    Node(usize, Vec<usize>),
}

/// Two terms of a [`Basis`] that are claimed to be bisimilar.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pair {
    /// The first term.
    pub left: usize,
    /// The second term.
    pub right: usize,
    /// Where a move and its answer lead, on the left and on the right.
    pub answers: Vec<(usize, usize)>,
}

/// Numbers are the indices of earlier parts.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Subformula {
    /// All of these hold.
    All(Vec<usize>),
    /// One of these holds.
    Any(Vec<usize>),
    /// Some move with this action leads to where the part holds.
    Diamond(String, usize),
    /// Every move with this action does.
    Box(String, usize),
}

/// Pairs of plain configurations. Stack 0 is empty, and stack i + 1 is entry i of `stacks`.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Listing {
    /// The names of the states.
    pub states: Vec<String>,
    /// The names of the symbols.
    pub symbols: Vec<String>,
    /// A symbol on an earlier stack.
    pub stacks: Vec<(u32, u32)>,
    /// A state and a stack, twice.
    pub pairs: Vec<(u32, u32, u32, u32)>,
    /// The index of a pair, and that of an earlier one from which it differs only below that one's floor.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub examples: Vec<(u32, u32)>,
}

/// Finite parts are replaced by markers of their classes, and the small system that is left is decided.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Sealed {
    /// The heads that can be reached.
    pub heads: Vec<Head>,
    /// The ranks of the exits of each head that a sealed one leads to, by its index.
    pub ranks: Vec<(usize, Vec<u64>)>,
    /// The sealed heads, sorted by their behaviour.
    pub classes: Vec<Class>,
    /// A new state, to which each marker leads.
    pub dead_state: String,
    /// Two sealed heads, each on an empty stack, and why they are bisimilar or are not.
    pub comparisons: Vec<(usize, usize, Evidence)>,
    /// The proof about the system with markers.
    pub small: Small,
}

/// Sealed heads that behave alike.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Class {
    /// A new action.
    pub marker: String,
    /// The indices of its heads.
    pub heads: Vec<usize>,
}

/// The proof about the small system.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Small {
    /// It is finite, with these classes.
    Table(Table),
    /// It is finite, since its terms have a bounded depth.
    Ranking(Ranking),
    /// It is finite, since its stack is bounded.
    Heights(Heights),
    /// It is infinite.
    Pump(Pump),
}

/// A proof about a system with silent choices, by one in which some silent rules read a new action.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Marked {
    /// The new action.
    pub mark: String,
    /// The silent rules that read it.
    pub rules: MarkedRules,
    /// The proof about the marked system, or the two.
    pub proof: Proof,
}

/// Which silent rules get the mark.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum MarkedRules {
    /// The silent rules that share their head with another rule.
    Competing,
    /// Every silent rule.
    All,
}

/// Two systems are compared by a proof about each: two tables, or one finite and one infinite verdict.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Both {
    /// The proof about the first system.
    pub left: Marked,
    /// The proof about the second.
    pub right: Marked,
}
