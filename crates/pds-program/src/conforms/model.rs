//! The pushdown system of a question, with the data that is followed so far. Its rules are made on demand.
//!
//! A stack symbol is an instruction with a store, and the exit of a call is the store with which the callee returns. There
//! are finitely many stores, so the tabulation that `refines` uses decides it, and recursion is exact.

use std::collections::BTreeMap;

use indexmap::IndexSet;
use pds_core::{ActionId, Budget, Exhausted};
use pds_summaries::internal::{Explored, Hop, Point, PointSource, Runs, Shape, explore};
use rustc_hash::FxBuildHasher;

use super::machine::{Followed, Machine, Next, Violation};
use super::question::{Mode, Question};
use crate::data::store::Store;
use crate::ir::{FunctionId, Instruction, Site};

/// A path that is longer than this is not replayed.
const LONGEST_PATH: u64 = 200_000;
/// More objects than this are not told apart at once.
const MOST_OBJECTS: usize = 12;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Key {
    At(Site, u32),
    Calling(Site, u32, FunctionId),
    Returning(u32),
    Violating(Violation),
    Stopped,
}

struct Rules<'a> {
    machine: Machine<'a>,
    stores: IndexSet<Store, FxBuildHasher>,
    budget: &'a Budget,
    /// The work of [`PointSource::after`], which cannot fail, and so is paid with the next step.
    unpaid: usize,
}

impl Machine<'_> {
    /// Goes on for as long as there is one way, and that leads forwards. The search and the replay must pause at the same
    /// instructions, for it is there that a path names its ways.
    pub fn run_on(
        &mut self,
        store: &mut Store,
        mut site: Site,
        mut next: Next,
        mut visit: impl FnMut(Site),
    ) -> super::machine::Stepped<(Site, Next)> {
        while let Next::At(position) = next {
            let is_backwards = position <= site.position;
            site.position = position;
            let is_shown = self.question.mode == Mode::EveryCall
                && matches!(self.question.program().instruction(site), Instruction::Call(_));
            if is_backwards || is_shown || self.ways(site) != 1 {
                break;
            }
            visit(site);
            next = self.step(store, site, 0)?;
        }
        Ok((site, next))
    }
}

impl Rules<'_> {
    fn number(&mut self, store: Store) -> u32 {
        self.unpaid += 4 * store.size();
        self.stores.insert_full(store).0 as u32
    }

    fn at(&mut self, mut store: Store, site: Site) -> Key {
        if self.machine.settle(&mut store, site) { Key::At(site, self.number(store)) } else { Key::Stopped }
    }

    fn take(&mut self, mut store: Store, site: Site, way: usize) -> Option<Key> {
        let next = self.machine.step(&mut store, site, way).ok()?;
        let (site, next) = self.machine.run_on(&mut store, site, next, |_| self.unpaid += 4).ok()?;
        Some(match next {
            Next::At(_) => self.at(store, site),
            Next::Enter(callee) if self.machine.settle(&mut store, site) => {
                Key::Calling(site, self.number(store), callee)
            }
            Next::Return => Key::Returning(self.number(store)),
            Next::Violation(violation) => Key::Violating(violation),
            Next::Enter(_) | Next::Stop => return None,
        })
    }
}

pub(super) fn call_at<'a>(question: &Question<'a>, site: Site) -> &'a crate::ir::Call {
    let Instruction::Call(call) = question.program().instruction(site) else {
        unreachable!("only a call enters a function")
    };
    call
}

impl PointSource for Rules<'_> {
    type Key = Key;

    fn shape(&mut self, key: Key, steps: &mut Vec<(Option<ActionId>, Key)>) -> Result<Shape<Key>, Exhausted> {
        self.budget.spend(std::mem::take(&mut self.unpaid))?;
        match key {
            Key::At(_, store) if self.stores[store as usize].objects.len() > MOST_OBJECTS => {
                return Err(Exhausted::TooLarge);
            }
            Key::At(site, store) => {
                for way in 0..self.machine.ways(site) {
                    let next = self.take(self.stores[store as usize].clone(), site, way);
                    steps.extend(next.map(|next| (Some(ActionId::new(way)), next)));
                }
            }
            Key::Calling(site, store, callee) => {
                let call = call_at(self.machine.question, site);
                let entered =
                    self.machine.enter(&mut self.stores[store as usize].clone(), site, call, callee);
                return Ok(Shape::Call(self.at(entered, Site { function: callee, position: 0 })));
            }
            Key::Returning(store) => return Ok(Shape::Return(store)),
            Key::Violating(_) | Key::Stopped => {}
        }
        Ok(Shape::Choice)
    }

    fn after(&mut self, call: Key, exit: u32) -> Key {
        let Key::Calling(site, store, callee) = call else { unreachable!("only a call has exits") };
        let mut store = self.stores[store as usize].clone();
        let call = call_at(self.machine.question, site);
        self.machine.come_back(&mut store, site, call, callee, &self.stores[exit as usize]);
        self.at(store, Site { position: site.position + 1, ..site })
    }
}

/// The part of the model that the entry can reach. The action of each step is the number of its way.
pub(super) fn explored(
    question: &Question<'_>,
    followed: &Followed,
    budget: &Budget,
) -> Result<Explored<Key>, Exhausted> {
    let mut rules = Rules {
        machine: Machine::following(question, followed),
        stores: IndexSet::default(),
        budget,
        unpaid: 0,
    };
    let root = rules.at(rules.machine.first_store(), Site { function: question.entry, position: 0 });
    let explored = explore(&mut rules, [root].into_iter(), budget)?;
    tracing::trace!(
        points = explored.keys.len(),
        stores = rules.stores.len(),
        followed = followed.data.len(),
        "explored a model"
    );
    Ok(explored)
}

/// The violations that the model has, each with the ways of a shortest path to it. Those that are `known` are left out, and at
/// most `most` are given.
pub(super) fn violations(
    question: &Question<'_>,
    followed: &Followed,
    is_known: impl Fn(&Violation) -> bool,
    most: usize,
    budget: &Budget,
) -> Result<Vec<(Violation, Vec<usize>)>, Exhausted> {
    let Explored { graph, keys, .. } = explored(question, followed, budget)?;
    let violating = keys.iter().zip(0..).filter_map(|(key, point): (_, Point)| match key {
        Key::Violating(violation) if !is_known(violation) => Some((point, *violation)),
        _ => None,
    });
    let goals: BTreeMap<Point, Violation> = violating.take(most).collect();
    if goals.is_empty() {
        return Ok(Vec::new());
    }
    let runs = Runs::new(&graph, budget)?;
    let mut found = Vec::new();
    for (goal, violation) in goals {
        let (path, _) =
            runs.path_to(graph.roots()[0], |point| point == goal, budget)?.ok_or(Exhausted::FailedCheck)?;
        let hops = runs.spell(&path, LONGEST_PATH, budget)?.ok_or(Exhausted::TooLarge)?;
        let way = |hop: Hop| graph.edge(hop).action.map(ActionId::index);
        found.push((violation, hops.into_iter().filter_map(way).collect()));
    }
    Ok(found)
}
