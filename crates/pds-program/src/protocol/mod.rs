//! Protocols: which calls may be made on an object, in which order.

mod parse;

use std::str::FromStr;

use pds_core::InputError;

/// The name and the text of each protocol that is built in.
const BUILT_IN: [(&str, &str); 3] = [
    ("locks", include_str!("locks.protocol")),
    ("files", include_str!("files.protocol")),
    ("descriptors", include_str!("descriptors.protocol")),
];

/// The index of a state of a protocol.
pub(crate) type State = u16;

/// The states of an object, and the calls that lead from one to another.
///
/// ```
/// use pds_program::Protocol;
///
/// let text = "object lock\nstart free\nend free\nfree -> held on take(lock)\nheld -> free on give(lock)";
/// let protocol = text.parse::<Protocol>()?.named("mine");
/// assert_eq!(protocol.name(), "mine");
/// # Ok::<(), pds_core::InputError>(())
/// ```
#[derive(Clone, Debug)]
pub struct Protocol {
    name: String,
    /// What its lines call the object. Without one, the whole program has one state.
    pub(crate) object: Option<String>,
    pub(crate) states: Vec<String>,
    pub(crate) start: State,
    pub(crate) ends: Vec<State>,
    pub(crate) operations: Vec<Operation>,
}

/// A function that a protocol names, with all its lines.
#[derive(Clone, Debug)]
pub(crate) struct Operation {
    pub function: String,
    pub role: Role,
    pub lines: Vec<Transition>,
}

/// Where a call has its object.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Role {
    Argument(usize),
    /// The call makes the object.
    Result,
    /// The protocol has no object.
    Nowhere,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Transition {
    pub from: State,
    pub to: State,
    /// The results that the call has if it takes this line.
    pub test: Option<Test>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Test {
    Between(i64, i64),
    Not(i64),
}

impl Protocol {
    /// The names of the protocols that are built in.
    pub fn built_in_names() -> impl Iterator<Item = &'static str> {
        BUILT_IN.iter().map(|&(name, _)| name)
    }

    /// The text of a protocol that is built in.
    pub fn built_in_text(name: &str) -> Option<&'static str> {
        BUILT_IN.iter().find(|&&(own, _)| own == name).map(|&(_, text)| text)
    }

    /// A protocol that is built in.
    pub fn built_in(name: &str) -> Option<Self> {
        Some(Self::built_in_text(name)?.parse::<Self>().ok()?.named(name))
    }

    /// The protocol that names no function, and that every program keeps to.
    pub(crate) fn without_calls() -> Self {
        Self {
            name: String::new(),
            object: None,
            states: vec![String::new()],
            start: 0,
            ends: vec![0],
            operations: Vec::new(),
        }
    }

    /// The same protocol, with the name by which reports call it.
    #[must_use]
    pub fn named(self, name: impl Into<String>) -> Self {
        Self { name: name.into(), ..self }
    }

    /// What reports call it.
    pub fn name(&self) -> &str {
        &self.name
    }

    /// Whether its objects are the results of calls, and not places in memory.
    pub(crate) fn makes_objects(&self) -> bool {
        self.operations.iter().any(|operation| operation.role == Role::Result)
    }

    pub(crate) fn state_name(&self, state: State) -> &str {
        &self.states[usize::from(state)]
    }
}

impl FromStr for Protocol {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        parse::parse(text)
    }
}
