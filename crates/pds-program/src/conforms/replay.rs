//! Takes a path of the search again, with all data.

use pds_core::{Budget, Exhausted};

use super::calls::Way;
use super::machine::{Machine, Next, Stepped, Violation};
use super::model::call_at;
use super::question::Question;
use crate::data::reasons::Datum;
use crate::data::store::Store;
use crate::ir::{FunctionId, Instruction, Site};
use crate::protocol::{State, Transition};

/// Something on a path that a report may show.
#[derive(Clone, Copy, Debug)]
pub(super) enum Event {
    /// A call of the protocol on the object.
    Operation(FunctionId, Transition),
    Branch(bool),
    /// The case of a `switch`, or `None` for its default.
    Case(Option<i64>),
    Enter(FunctionId),
    Return,
}

pub(super) enum Replayed {
    /// No step contradicts the data, and the path ends in this violation.
    Real(Violation, Vec<(Site, Event)>),
    /// The data rules the path out.
    Refuted {
        /// The data that shows that.
        reasons: Vec<Datum>,
        /// All data that the path has touched.
        touched: Vec<Datum>,
    },
}

struct Replay<'a> {
    machine: Machine<'a>,
    store: Store,
    /// The calls that have not returned yet, each with the caller's store.
    callers: Vec<(Site, FunctionId, Store)>,
    events: Vec<(Site, Event)>,
}

pub(super) fn replay(
    question: &Question<'_>,
    ways: &[usize],
    budget: &Budget,
) -> Result<Replayed, Exhausted> {
    let machine = Machine::with_all_data(question);
    let mut replay =
        Replay { store: machine.first_store(), machine, callers: Vec::new(), events: Vec::new() };
    let mut site = Site { function: question.entry, position: 0 };
    let mut why = None;
    for &way in ways {
        budget.spend(4 * replay.store.size())?;
        match replay.take(site, way) {
            Ok(Ok(next)) => site = next,
            Ok(Err(Some(violation))) => return Ok(Replayed::Real(violation, replay.events)),
            Ok(Err(None)) => break,
            Err(reasons) => {
                why = Some(reasons);
                break;
            }
        }
    }
    // A path that is possible, but ends well, was about other objects than the search took it to be.
    let Machine { reasons, objects_why, .. } = replay.machine;
    Ok(Replayed::Refuted {
        reasons: reasons.list(why.unwrap_or(objects_why)),
        touched: reasons.all().collect(),
    })
}

impl Replay<'_> {
    /// Takes one way, and gives the instruction at which the next one is taken. If the run is over, it gives the violation
    /// that ends it, if any.
    fn take(&mut self, site: Site, way: usize) -> Stepped<Result<Site, Option<Violation>>> {
        let question = self.machine.question;
        self.machine.settle(&mut self.store, site);
        self.note(site, way);
        let next = self.machine.step(&mut self.store, site, way)?;
        let (site, next) = self.machine.run_on(&mut self.store, site, next, |_| {})?;
        Ok(match next {
            Next::At(_) => Ok(site),
            Next::Enter(callee) => {
                self.events.push((site, Event::Enter(callee)));
                self.machine.settle(&mut self.store, site);
                let entered =
                    self.machine.enter(&mut self.store.clone(), site, call_at(question, site), callee);
                self.callers.push((site, callee, std::mem::replace(&mut self.store, entered)));
                Ok(Site { function: callee, position: 0 })
            }
            Next::Return => {
                self.events.push((site, Event::Return));
                let (call, callee, caller) = self.callers.pop().expect("the entry does not return");
                let exit = std::mem::replace(&mut self.store, caller);
                self.machine.come_back(&mut self.store, call, call_at(question, call), callee, &exit);
                Ok(Site { position: call.position + 1, ..call })
            }
            Next::Violation(violation) => Err(Some(violation)),
            Next::Stop => Err(None),
        })
    }

    fn note(&mut self, site: Site, way: usize) {
        let question = self.machine.question;
        let event = match question.program().instruction(site) {
            Instruction::Branch { .. } => Event::Branch(way == 0),
            Instruction::Switch { cases, .. } => Event::Case(cases.get(way).copied()),
            Instruction::Call(call) => match self.machine.call_ways(site, call).nth(way) {
                Some(Way::Line(callee, line)) if let Some(operation) = question.subject.operation(callee) => {
                    Event::Operation(callee, operation.lines[line])
                }
                _ => return,
            },
            _ => return,
        };
        self.events.push((site, event));
    }
}

impl Event {
    /// The state that it brings the object to, if it changes that.
    pub fn new_state(self) -> Option<State> {
        if let Self::Operation(_, Transition { from, to, .. }) = self {
            (from != to).then_some(to)
        } else {
            None
        }
    }
}
