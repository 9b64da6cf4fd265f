//! What an answer holds, in the names and the lines of the source.

use serde::Serialize;

use super::decide::Found;
use super::question::{Mode, Question};
use super::replay::Event;
use crate::Frame;
use crate::analysis::objects::Group;
use crate::ir::{Instruction, Site};

/// A path shows at most this many branches, the last ones.
const MOST_BRANCHES: usize = 12;

/// A place at which a program breaks a protocol, on a path that its data does not rule out.
#[derive(Clone, Debug, Serialize)]
pub struct Finding {
    protocol: String,
    object: String,
    state: String,
    message: String,
    place: Frame,
    path: Vec<PathStep>,
    pub(super) entries: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    note: Option<&'static str>,
    #[serde(skip)]
    pub(super) site: Site,
}

/// One step on the way to a [`Finding`].
#[derive(Clone, Debug, Serialize)]
pub struct PathStep {
    #[serde(flatten)]
    place: Frame,
    note: String,
}

impl PathStep {
    /// Where it happens.
    pub fn place(&self) -> &Frame {
        &self.place
    }

    /// What happens there, such as the way that a branch takes.
    pub fn note(&self) -> &str {
        &self.note
    }
}

impl Question<'_> {
    /// What the source calls the objects of the group.
    pub(super) fn object_name(&self) -> String {
        match (self.group, &self.subject.protocol.object) {
            (Group::At(place) | Group::Behind(place), _) => self.program().places[place.index()].name.clone(),
            (Group::Elsewhere, Some(object)) => object.clone(),
            (Group::Elsewhere, None) => "program".to_owned(),
        }
    }
}

impl Finding {
    pub(super) fn new(question: &Question<'_>, found: &Found) -> Self {
        let (program, protocol) = (question.program(), question.subject.protocol);
        let site = found.violation.site;
        let (object, state) = (question.object_name(), protocol.state_name(found.violation.state));
        let subject =
            if question.group == Group::Elsewhere { format!("the {object}") } else { format!("`{object}`") };
        let function = &program.function(site.function).name;
        let mut note = None;
        let (message, last) = match program.instruction(site) {
            Instruction::Call(call) => {
                let targets = question.subject.analysis.targets(site, call).iter();
                let operation = targets.filter_map(|&callee| question.subject.operation(callee)).next();
                let name = operation.map_or("", |operation| &operation.function);
                let makes_recursive =
                    || program.functions.iter().any(|one| one.name == "pthread_mutexattr_settype");
                if name == "pthread_mutex_lock" && makes_recursive() {
                    note = Some(
                        "The program sets the type of some mutex. If this one is recursive, it may be taken twice.",
                    );
                }
                (
                    format!("`{name}` is called while {subject} is {state}"),
                    format!("not allowed while it is {state}"),
                )
            }
            _ => (
                format!("{subject} is still {state} when `{function}` returns"),
                format!("returns while it is {state}"),
            ),
        };
        let mut path = shown_steps(question, found);
        path.push(PathStep { place: program.frame(site), note: last });
        Self {
            protocol: protocol.name().to_owned(),
            object,
            state: state.to_owned(),
            message,
            place: program.frame(site),
            path,
            entries: vec![program.function(question.entry).name.clone()],
            note,
            site,
        }
    }

    /// The name of the protocol that is broken.
    pub fn protocol(&self) -> &str {
        &self.protocol
    }

    /// The object, such as `table` for a global or `queue.lock` for a field.
    pub fn object(&self) -> &str {
        &self.object
    }

    /// What goes wrong, in one sentence.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The call that is not allowed, or the return that leaves the object unfinished.
    pub fn place(&self) -> &Frame {
        &self.place
    }

    /// The steps that matter, of which the last is at [`Self::place`].
    pub fn path(&self) -> &[PathStep] {
        &self.path
    }

    /// The entries from which it can be reached.
    pub fn entries(&self) -> &[String] {
        &self.entries
    }

    /// A reason why it may be no fault after all.
    pub fn note(&self) -> Option<&str> {
        self.note
    }
}

/// Leaves out the calls in which nothing happens to the object, and all that comes before its last change.
fn shown_steps(question: &Question<'_>, found: &Found) -> Vec<PathStep> {
    let (program, protocol) = (question.program(), question.subject.protocol);
    let mut events = &found.events[..];
    if let Some(blamed) = events.iter().rposition(|&(site, _)| site == found.violation.site)
        && matches!(events[blamed].1, Event::Return)
    {
        events = &events[..blamed];
    }
    let mut kept: Vec<(Site, Event)> = Vec::new();
    let mut open_calls = Vec::new();
    for &(site, event) in events {
        match event {
            Event::Enter(_) => open_calls.push(kept.len()),
            Event::Return => {
                let start = open_calls.pop().unwrap_or(0);
                if kept[start..].iter().all(|(_, inner)| inner.new_state().is_none()) {
                    kept.truncate(start);
                }
                continue;
            }
            _ => {}
        }
        kept.push((site, event));
    }

    let changes = |index: &usize| kept[*index].1.new_state().is_some();
    let mut changes = (0..kept.len()).filter(changes);
    let from = if question.mode == Mode::Made { changes.next() } else { changes.next_back() }.unwrap_or(0);
    let is_branch = |event: &Event| matches!(event, Event::Branch(_) | Event::Case(_));
    let mut surplus =
        kept[from..].iter().filter(|(_, event)| is_branch(event)).count().saturating_sub(MOST_BRANCHES);
    let mut steps = Vec::new();
    for (index, &(site, event)) in kept.iter().enumerate() {
        let name = |callee| &program.function(callee).name;
        let note = match event {
            _ if index < from && !open_calls.contains(&index) => continue,
            _ if is_branch(&event) && surplus > 0 => {
                surplus -= 1;
                continue;
            }
            Event::Operation(callee, line) if line.from == line.to => {
                format!("it stays {} in `{}`", protocol.state_name(line.to), name(callee))
            }
            Event::Operation(_, line) => format!("it is {} from here on", protocol.state_name(line.to)),
            Event::Branch(holds) => holds.to_string(),
            Event::Case(case) => case.map_or("the default case".to_owned(), |case| format!("case {case}")),
            Event::Enter(callee) => format!("calls `{}`", name(callee)),
            Event::Return => continue,
        };
        steps.push(PathStep { place: program.frame(site), note });
    }
    steps
}
