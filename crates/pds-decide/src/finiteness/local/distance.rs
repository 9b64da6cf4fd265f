//! The distance test. Bisimilar configurations need equally many actions to meet a target. So the system is
//! infinite if that distance is finite but has no bound. For example, a counter at n needs n decrements
//! before it can read `zero`.
//!
//! The search starts from a head and one of its exits. It walks down through what can lie under the head, and
//! keeps the set of states in which runs can arrive there. It never steps to where the target can be met.
//! When a node comes again with the same set, the word in between is a pile that hides the target.
//!
//! It then walks on to find a base in which the target can be met. But the states that can pop the whole pile
//! silently must not meet it there, or the distance would be bounded.

use pds_core::internal::{Components, Rows};
use pds_core::{ActionId, Budget, Exhausted, StateId, SymbolId};
use pds_summaries::internal::{Flow, NodeId, Use, Via};
use rustc_hash::{FxHashMap, FxHashSet};

use super::orbits::Orbits;
use super::runs::{Piece, Way, way_to_root};
use super::targets::{self, Descent, Meeting, States};
use super::walk::{Arrival, Spot, Walk};
use super::{Draft, Reason};
use crate::Target;
use crate::tuning::LONGEST_PILE;
use crate::turns::{Turn, in_order_of_promise};

/// The silent choices of a marked system.
pub(super) struct Choices<'a> {
    pub mark: ActionId,
    /// The runs that read nothing else.
    pub quiet: Flow<'a>,
}

/// Tries each target, the rarest first. `flow` must be complete and leave out the `ignored` actions, and
/// `cycles` must be its components.
pub(super) fn search(
    flow: &Flow<'_>,
    cycles: &Components,
    (ignored, choices): (&[ActionId], Option<&Choices<'_>>),
    allowance: u64,
    budget: &Budget,
) -> Result<Turn<Draft>, Exhausted> {
    let mut targets = targets::list(flow, budget)?;
    // With silent choices, a silent step can change the set of possible actions. So only single actions serve
    // as targets then, and the mark is not one.
    targets.retain(|(target, _)| {
        choices.is_none_or(|choices| matches!(target, Target::Action(action) if *action != choices.mark))
    });
    let quiet = choices.map(|choices| &choices.quiet);
    in_order_of_promise(&targets, allowance, budget, |(target, heads), _| {
        let meeting = Meeting::new(flow, target, heads, budget)?;
        let (visits, steps, tried) = Default::default();
        let mut search =
            DistanceSearch { flow, quiet, cycles, meeting, target, ignored, visits, steps, tried, budget };
        Ok(search.run()?.map_or(Turn::Over, Turn::Found))
    })
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Visit {
    /// On the path of the search, at this index.
    OnPath(usize),
    Left,
}

struct PathEntry {
    spot: Spot<States>,
    next_use: usize,
    /// The index of the last frame on the path that was left by a `Via::Top` edge, which is where the stack
    /// last grew.
    last_push: Option<usize>,
}

/// What the search for a base keeps track of.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct UnderPile {
    /// Where the runs from all states on the pile have come to. One of them must meet the target.
    standing: Descent,
    /// Where the runs have come to that can pop the whole pile silently. None of them may meet the target.
    falling: States,
}

struct DistanceSearch<'a> {
    flow: &'a Flow<'a>,
    quiet: Option<&'a Flow<'a>>,
    cycles: &'a Components,
    meeting: Meeting<'a>,
    target: &'a Target,
    ignored: &'a [ActionId],
    visits: FxHashMap<Spot<States>, Visit>,
    steps: Vec<(Spot<States>, Via, Spot<States>)>,
    tried: FxHashSet<Spot<States>>,
    budget: &'a Budget,
}

impl DistanceSearch<'_> {
    fn run(&mut self) -> Result<Option<Draft>, Exhausted> {
        let flow = self.flow;
        for node in flow.nodes().filter(|&node| flow.is_lone_head(node)) {
            self.budget.spend(1 + flow.uses(node).len())?;
            if !flow.uses(node).iter().any(|by| by.via == Via::Top && self.stays_on_cycles(node, *by)) {
                continue;
            }
            for exit in flow.exits(node) {
                let start = Spot { node, kept: self.meeting.sets.intern(vec![exit]) };
                if let Some(draft) = self.search_from(start)? {
                    return Ok(Some(draft));
                }
            }
        }
        self.try_missed_cycles()
    }

    /// A search that goes depth first sees only the cycles that close on its current path. This finds the
    /// others, from the components of all steps that it took.
    fn try_missed_cycles(&mut self) -> Result<Option<Draft>, Exhausted> {
        let mut numbers = FxHashMap::default();
        let mut number = |spot: Spot<States>| {
            let next = numbers.len();
            *numbers.entry(spot).or_insert(next)
        };
        let steps = std::mem::take(&mut self.steps);
        self.budget.spend(16 * steps.len())?;
        let edges: Vec<(usize, usize)> =
            steps.iter().map(|&(from, _, to)| (number(from), number(to))).collect();
        let graph = Rows::grouped(numbers.len(), edges.iter().copied());
        let components = Components::new(graph.len(), |spot| graph[spot].iter().copied(), self.budget)?;
        for ((spot, via, _), (from, to)) in steps.into_iter().zip(edges) {
            if via == Via::Top
                && components.of(from) == components.of(to)
                && let Some(draft) = self.try_pile(spot)?
            {
                return Ok(Some(draft));
            }
        }
        Ok(None)
    }

    fn stays_on_cycles(&self, node: NodeId, by: Use) -> bool {
        self.cycles.of(node.index()) == self.cycles.of(by.user.index())
    }

    /// Gives the states in which runs arrive after popping what the use `by` leaves. It gives `None` if the
    /// use leaves the component, if the target can be met on the way, or if no run gets through.
    fn step(&mut self, from: Spot<States>, by: Use) -> Result<Option<States>, Exhausted> {
        if !self.stays_on_cycles(from.node, by) {
            return Ok(None);
        }
        Ok(match self.meeting.descend(from.kept, self.flow.left_by(by), self.budget)? {
            Descent::LeadsTo(states) if !self.meeting.sets[states].is_empty() => Some(states),
            _ => None,
        })
    }

    /// Searches depth first, since that comes upon a cycle soonest.
    fn search_from(&mut self, start: Spot<States>) -> Result<Option<Draft>, Exhausted> {
        let mut path: Vec<PathEntry> = Vec::new();
        let mut next = Some((start, None));
        loop {
            self.budget.spend(8)?;
            if let Some((spot, last_push)) = next.take() {
                match (self.visits.get(&spot), last_push) {
                    (None, _) => {
                        self.visits.insert(spot, Visit::OnPath(path.len()));
                        path.push(PathEntry { spot, next_use: 0, last_push });
                    }
                    // A cycle makes the stack higher only if one of its edges is `Via::Top`, so no other can give a pile.
                    (Some(&Visit::OnPath(first)), Some(push)) if push >= first => {
                        if let Some(draft) = self.try_pile(path[push].spot)? {
                            return Ok(Some(draft));
                        }
                    }
                    _ => {}
                }
            }
            let index = path.len().saturating_sub(1);
            let Some(frame) = path.last_mut() else { return Ok(None) };
            let Some(&by) = self.flow.uses(frame.spot.node).get(frame.next_use) else {
                self.visits.insert(frame.spot, Visit::Left);
                path.pop();
                continue;
            };
            frame.next_use += 1;
            let last_push = if by.via == Via::Top { Some(index) } else { frame.last_push };
            next = self.step(frame.spot, by)?.map(|kept| (Spot { node: by.user, kept }, last_push));
            self.steps.extend(next.map(|(to, _)| (frame.spot, by.via, to)));
        }
    }

    /// Tries to make a proof from a cycle through `start`. The cycle that was found may be very long, so this
    /// looks for the shortest one.
    fn try_pile(&mut self, start: Spot<States>) -> Result<Option<Draft>, Exhausted> {
        if !self.tried.insert(start) {
            return Ok(None);
        }
        let mut walk = Walk::new(self.flow);
        let budget = self.budget;
        let by_top = |by: Use, _| if by.via == Via::Top { self.step(start, by) } else { Ok(None) };
        walk.spread(Arrival::start(start), by_top, budget)?;
        while let Some(arrival) = walk.next_arrival() {
            if arrival.spot == start {
                let growth = Way::new(self.flow, &walk.uses_to(arrival));
                return match self.try_states(start, &growth)? {
                    None if self.after_silent_pops(start.kept, growth.left.iter().copied())?
                        != self.meeting.sets.intern(Vec::new()) =>
                    {
                        self.try_louder_piles(start)
                    }
                    found => Ok(found),
                };
            }
            walk.spread(arrival, |by, _| self.step(arrival.spot, by), budget)?;
        }
        Ok(None)
    }

    /// This is for when the shortest pile can be popped silently, and so adds nothing to the distance. A
    /// longer pile may still do. So this walk also keeps the states that silent pops lead to, and tries one
    /// pile for each set of them.
    fn try_louder_piles(&mut self, start: Spot<States>) -> Result<Option<Draft>, Exhausted> {
        let mut walk = Walk::new(self.flow);
        let budget = self.budget;
        let mut arrival = Arrival::start(Spot { node: start.node, kept: (start.kept, start.kept) });
        let mut is_first = true;
        loop {
            let spot = Spot { node: arrival.spot.node, kept: arrival.spot.kept.0 };
            let silent = arrival.spot.kept.1;
            if !is_first
                && spot == start
                && let Some(draft) = self.try_states(start, &Way::new(self.flow, &walk.uses_to(arrival)))?
            {
                return Ok(Some(draft));
            }
            let step = |by: Use, _| match self.step(spot, by)?.filter(|_| !is_first || by.via == Via::Top) {
                Some(states) => Ok(Some((states, self.after_silent_pops(silent, self.flow.left_by(by))?))),
                None => Ok(None),
            };
            walk.spread(arrival, step, budget)?;
            let Some(next) = walk.next_arrival() else { return Ok(None) };
            (arrival, is_first) = (next, false);
        }
    }

    fn after_silent_pops(
        &mut self,
        from: States,
        word: impl Iterator<Item = SymbolId>,
    ) -> Result<States, Exhausted> {
        let states = &self.meeting.sets[from];
        let word = Vec::from_iter(word);
        self.budget.spend(8 + states.len() * word.len())?;
        let popped = states.iter().map(|&state| self.flow.system().pop_silently(state, &word));
        let mut after: Vec<StateId> = match self.quiet {
            Some(quiet) => quiet.after(states, &word, self.budget)?,
            None => popped.filter_map(|(exit, rest)| rest.is_empty().then_some(exit)).collect(),
        };
        after.sort_unstable();
        after.dedup();
        Ok(self.meeting.sets.intern(after))
    }

    fn try_states(&mut self, start: Spot<States>, growth: &Way) -> Result<Option<Draft>, Exhausted> {
        let mut orbits = Orbits::new(self.flow, &growth.left);
        let mut tried = FxHashSet::default();
        for state in self.meeting.sets[start.kept].clone() {
            let orbit = orbits.of(&[state], self.budget)?;
            let fits = |&power: &usize| (power * growth.left.len()) as u64 <= LONGEST_PILE;
            let Some(power) = orbit.period.filter(fits).filter(|_| tried.insert(orbit.states.clone())) else {
                continue;
            };
            let falling = orbits
                .of(&orbits.on_silent_cycles(&orbit.states, self.quiet, self.budget)?, self.budget)?
                .states;
            if falling == orbit.states {
                continue;
            }
            let [standing, falling] = [orbit.states, falling].map(|states| self.meeting.sets.intern(states));
            let kept = UnderPile { standing: Descent::LeadsTo(standing), falling };
            if let Some(uses) = self.find_base(Spot { node: start.node, kept })? {
                let (stem, tail) = self.descend_to_target(state, growth, Way::new(self.flow, &uses))?;
                let reason = Reason::Distance { target: self.target.clone(), ignored: self.ignored.to_vec() };
                let growing = self.flow.head(start.node);
                let growth = growth.clone();
                return Ok(Some(Draft { growing, state, stem, growth, power, tail, reason }));
            }
        }
        Ok(None)
    }

    /// Looks for a base, and gives it as the uses that lead from the growing head out to the root.
    fn find_base(&mut self, start: Spot<UnderPile>) -> Result<Option<Vec<Use>>, Exhausted> {
        let flow = self.flow;
        let budget = self.budget;
        let mut walk = Walk::new(flow);
        let mut next = Some(Arrival::start(start));
        while let Some(arrival) = next {
            let UnderPile { standing, falling } = arrival.spot.kept;
            let is_met = standing == Descent::MeetsTarget;
            let can_fall = !self.meeting.sets[falling].is_empty();
            // Under the root lies the empty stack, which is a dead end for every state.
            let is_base_at_root = if self.meeting.is_dead_end { !can_fall } else { is_met };
            if (is_met && !can_fall) || (arrival.spot.node.index() == 0 && is_base_at_root) {
                return Ok(Some(
                    walk.uses_to(arrival).into_iter().chain(way_to_root(flow, arrival.spot.node)).collect(),
                ));
            }
            let step = |by: Use, _| {
                let Descent::LeadsTo(falling) = self.meeting.descend(falling, flow.left_by(by), budget)?
                else {
                    return Ok(None);
                };
                let standing = match standing {
                    Descent::LeadsTo(states) => self.meeting.descend(states, flow.left_by(by), budget)?,
                    met => met,
                };
                let is_lost =
                    matches!(standing, Descent::LeadsTo(states) if self.meeting.sets[states].is_empty());
                Ok((!is_lost).then_some(UnderPile { standing, falling }))
            };
            walk.spread(arrival, step, budget)?;
            next = walk.next_arrival();
        }
        Ok(None)
    }

    /// Puts as many copies of the pile on the base as a run from `state` to the target needs. Gives the
    /// longer stem, and that run.
    fn descend_to_target(
        &self,
        state: StateId,
        growth: &Way,
        mut stem: Way,
    ) -> Result<(Way, Vec<Piece>), Exhausted> {
        loop {
            if let Some(tail) = self.run_to_target(state, &stem.left)? {
                return Ok((stem, tail));
            }
            self.budget.spend(stem.pieces.len() + stem.left.len())?;
            stem.pieces.extend(&growth.pieces);
            stem.left.splice(..0, growth.left.iter().copied());
        }
    }

    fn run_to_target(&self, state: StateId, stack: &[SymbolId]) -> Result<Option<Vec<Piece>>, Exhausted> {
        let mut states = vec![state];
        for position in 0..=stack.len() {
            let top = stack.get(position).copied();
            let is_met = |&&from: &&StateId| {
                top.map_or(self.meeting.is_dead_end, |top| self.meeting.is_met_from(from, top))
            };
            if let Some(&from) = states.iter().find(is_met) {
                let pops = self.flow.way_down(state, &stack[..position], from, self.budget)?;
                let down = pops.expect("the state was reached by popping").into_iter().map(Piece::Pop);
                return Ok(Some(
                    down.chain(top.into_iter().flat_map(|top| self.meeting.run_from(from, top))).collect(),
                ));
            }
            states = self.flow.after(&states, top.as_slice(), self.budget)?;
        }
        Ok(None)
    }
}
