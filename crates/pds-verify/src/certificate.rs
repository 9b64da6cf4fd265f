//! The stored form of a certificate, and the proofs of version 1.
//!
//! The bodies are plain data with public fields. They are the file format, so they never change: a
//! new format gets new types and a new version.

use std::fmt;
use std::str::FromStr;

use pds_core::{Automaton, Diagnostic, Excerpt, InputError, Problem, System};
use serde::{Deserialize, Serialize};

use crate::version2::{Both, Comparison, Heights, Marked, Pile, Sealed};
use crate::version3::{Count, WeakSubformula, WeakTable};
use crate::version4::{Endings, Shortcuts};

/// A proof for one system, or for a pair. `FromStr` and `Display` use RON.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Certificate {
    version: Version,
    system: String,
    proof: Proof,
}

/// The kinds of proof.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[non_exhaustive]
pub enum Proof {
    /// The system is bisimilar to the finite system given.
    Table(Table),
    /// The system is finite, since the part of the stack that runs can see has a bounded depth.
    Ranking(Ranking),
    /// The system is infinite.
    Pump(Pump),
    /// The system is finite, since its stack is bounded.
    Heights(Heights),
    /// The system is infinite, by a forced loop or by the distance to a target.
    Pile(Box<Pile>),
    /// The system is finite, or infinite, as the one is in which markers stand for its finite parts.
    Sealed(Box<Sealed>),
    /// Two systems are equivalent, or different.
    Comparison(Box<Comparison>),
    /// A proof about one system, or two, with silent choices.
    Marked(Box<Marked>),
    /// Two systems with silent choices are equivalent, or different, by a proof about each.
    Both(Box<Both>),
    /// One system with any silent steps, or each of two, is weakly bisimilar to the finite system given.
    WeakTable(Box<WeakTable>),
    /// Two systems with any silent steps differ: the last part holds in the first and not in the second.
    WeakFormula(Vec<WeakSubformula>),
    /// A system with any silent steps is infinite.
    Count(Box<Count>),
    /// The system is finite, since its stack grows only in finite parts that no run comes back from.
    Endings(Box<Endings>),
    /// The system is finite, or infinite, by a sealed proof about a bisimilar one with shorter silent runs.
    Shortcuts(Box<Shortcuts>),
}

impl Proof {
    /// The first version of the format that has it. Writing that one lets older programs check it too.
    fn version(&self) -> Version {
        Version(match self {
            Self::Table(_) | Self::Ranking(_) | Self::Pump(_) => 1,
            Self::Heights(_) | Self::Pile(_) | Self::Sealed(_) | Self::Comparison(_) => 2,
            Self::Marked(marked) => marked.proof.version().0.max(2),
            Self::Both(both) => both.left.proof.version().0.max(both.right.proof.version().0).max(2),
            Self::WeakTable(_) | Self::WeakFormula(_) | Self::Count(_) => 3,
            Self::Endings(_) | Self::Shortcuts(_) => 4,
        })
    }
}

/// A finite system, and the class of every cell that can be reached.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Table {
    /// The names of the actions.
    pub actions: Vec<String>,
    /// The transitions of each class, as (index into `actions`, class).
    pub classes: Vec<Vec<(u32, u32)>>,
    /// The class of the initial configuration.
    pub initial: u32,
    /// The class of the dead end, if it can be reached.
    pub dead: Option<u32>,
    /// The reading heads that can be reached.
    pub heads: Vec<TableHead>,
}

/// The rows of a [`Table`] for one head.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct TableHead {
    /// Its state.
    pub state: String,
    /// Its top symbol.
    pub symbol: String,
    /// The states in which it may be popped.
    pub exits: Vec<String>,
    /// The classes exposed at the exits, and the class of the whole.
    pub rows: Vec<(Vec<u32>, u32)>,
}

/// A rank for each exit of each head, which no move lowers and each deepening raises.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Ranking {
    /// The reading heads that can be reached.
    pub heads: Vec<RankedHead>,
}

/// The ranks of a [`Ranking`] for one head.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct RankedHead {
    /// Its state.
    pub state: String,
    /// Its top symbol.
    pub symbol: String,
    /// The states in which it may be popped, each with its rank.
    pub exits: Vec<(String, u64)>,
}

/// A pile βⁿ whose height stays visible. Stacks are written top first.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Pump {
    /// The state q of the head that repeats.
    pub state: String,
    /// The symbol X of that head.
    pub symbol: String,
    /// The word β₀ with `qX →⁺ qXβ₀`.
    pub pile: Vec<String>,
    /// β is β₀ this many times.
    pub power: u64,
    /// The word γ with `init →* qXγ`.
    pub base: Vec<String>,
    /// A state r in which X and some copies of β₀ can be popped from q.
    pub exit: String,
    /// The k of the classes of ≈ₖ that colour the runs.
    pub level: u64,
    /// A run `rβ →* r`.
    #[serde(rename = "loop")]
    pub loop_run: Vec<Step>,
    /// A run from `rβʰγ`, for the least h at which one more β changes no colour.
    #[serde(rename = "tail")]
    pub tail_run: Vec<Step>,
}

/// A move: the silent run of the head, if it has one, and then a reading rule.
#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// What it reads.
    pub action: String,
    /// The next state.
    pub to: String,
    /// What stands in place of the top symbol afterwards.
    pub push: Vec<String>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(try_from = "u64", into = "u64")]
struct Version(u64);

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(number: u64) -> Result<Self, String> {
        match number {
            1..=4 => Ok(Self(number)),
            _ => Err(format!("unknown version {number}; this program reads versions 1 to 4")),
        }
    }
}

impl From<Version> for u64 {
    fn from(version: Version) -> Self {
        version.0
    }
}

impl Certificate {
    /// Ties a proof to its system. Nothing is checked.
    pub fn new(system: &System, proof: Proof) -> Self {
        Self::for_automata(&[system.automaton()], proof)
    }

    /// Ties a proof to two systems. Nothing is checked.
    pub fn for_pair(left: &System, right: &System, proof: Proof) -> Self {
        Self::for_automata(&[left.automaton(), right.automaton()], proof)
    }

    /// Ties a proof to one automaton or two, which may have silent choices. Nothing is checked.
    pub fn for_automata(automata: &[&Automaton], proof: Proof) -> Self {
        Self { version: proof.version(), system: fingerprints(automata), proof }
    }

    #[doc(hidden)]
    pub fn into_proof(self) -> Proof {
        self.proof
    }

    /// The proof.
    pub fn proof(&self) -> &Proof {
        &self.proof
    }

    pub(crate) fn is_for(&self, automata: &[&Automaton]) -> bool {
        self.system == fingerprints(automata)
    }
}

fn fingerprints(automata: &[&Automaton]) -> String {
    Vec::from_iter(automata.iter().map(|automaton| fingerprint(automaton))).join(" ")
}

/// The sum of the FNV-1a hashes of the initial configuration and the rules, by their names, so the
/// order of the lines does not matter. It catches a mix-up of files; no proof rests on it.
fn fingerprint(automaton: &Automaton) -> String {
    let hash = |names: &[&str], stack: &[pds_core::SymbolId]| {
        let names = names.iter().copied().chain(stack.iter().map(|&symbol| automaton.symbol_name(symbol)));
        let bytes = names.flat_map(|name| name.bytes().chain([0xff]));
        bytes.fold(0xcbf2_9ce4_8422_2325_u64, |hash, byte| {
            (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3)
        })
    };
    let rules = automaton.rules().map(|rule| {
        let (kind, action) =
            rule.action.map_or(("silent", ""), |action| ("reads", automaton.action_name(action)));
        let state = automaton.state_name(rule.state);
        let to = automaton.state_name(rule.to);
        hash(&[kind, state, automaton.symbol_name(rule.top), action, to], rule.push)
    });
    let initial =
        hash(&["init", automaton.state_name(automaton.initial().state())], automaton.initial().stack());
    format!("{:016x}", rules.fold(initial, u64::wrapping_add))
}

impl fmt::Display for Certificate {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let layout = ron::ser::PrettyConfig::new().depth_limit(3).new_line("\n");
        ron::ser::to_writer_pretty(&mut *out, self, layout).map_err(|_| fmt::Error)?;
        writeln!(out)
    }
}

impl FromStr for Certificate {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        ron::from_str(text).map_err(|error| {
            let place = Excerpt::at(text, error.span.end.line, error.span.end.col, "");
            let reason = match error.code {
                // The library's own text advises the programmer to raise its limit, which a user cannot do.
                ron::Error::ExceededRecursionLimit => "too many proofs stand inside each other".to_owned(),
                other => other.to_string(),
            };
            Diagnostic::new(Problem::Syntax, format!("cannot read the certificate: {reason}"))
                .at(place)
                .into()
        })
    }
}
