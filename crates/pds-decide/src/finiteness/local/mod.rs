//! Local proofs that a system is infinite. They need only exits and a few stacks, and no terms.
//!
//! Both searches find a head `qX` with `init →* qXγ` and `qX →⁺ qXβ`, a state r in which X can be
//! popped, and a loop `rβ →⁺ r`. They differ in why the height of `rβⁿγ` stays visible.

mod action_sets;
mod distance;
mod forced;
mod orbits;
mod runs;
mod tail;
mod targets;
mod walk;

use pds_core::internal::Components;
use pds_core::{ActionId, Automaton, Budget, Exhausted, HeadId, Rule, StateId, SymbolId, System};
use pds_summaries::internal::{Flow, Pop};
use rustc_hash::FxHashSet;

use self::distance::Choices;
pub(crate) use self::runs::{Act, Runs};
use self::runs::{Piece, Way};
use crate::Target;
use crate::turns::{Turn, in_order_of_promise};

#[derive(Clone, Debug)]
pub(crate) enum Reason {
    Forced,
    Distance { target: Target, ignored: Vec<ActionId> },
}

/// A proof whose runs are still to be recovered.
struct Draft {
    growing: HeadId,
    state: StateId,
    stem: Way,
    growth: Way,
    /// The pile β is the word that `growth` leaves, repeated this many times.
    power: usize,
    tail: Vec<Piece>,
    reason: Reason,
}

#[derive(Clone, Debug)]
pub(crate) struct LocalProof {
    pub growing: HeadId,
    pub state: StateId,
    pub pile: Vec<SymbolId>,
    pub base: Vec<SymbolId>,
    pub reason: Reason,
    pub runs: Runs,
    pub stem: Vec<Act>,
    pub growth: Vec<Act>,
    pub turn: Vec<Act>,
    pub loop_run: Vec<Act>,
    pub tail_run: Vec<Act>,
}

impl Draft {
    /// Recovers the runs of the proof. The loop is taken from `for_loop` if that is given, and all other runs
    /// from `flow`.
    fn finish<'a>(
        self,
        flow: &mut Flow<'a>,
        for_loop: Option<&mut Flow<'a>>,
        budget: &Budget,
    ) -> Result<LocalProof, Exhausted> {
        let Self { growing, state, stem, growth, power, tail, reason } = self;
        let mut runs = Runs::default();
        let pile = growth.left.repeat(power);
        let stem_run = runs.recover(flow, &stem.pieces, budget)?;
        budget.reserve(size_of::<Act>() * growth.pieces.len() * power)?;
        let growth = runs.recover(flow, &growth.pieces, budget)?.repeat(power);
        let turn = runs.recover(flow, &[Piece::Pop(Pop { head: growing, exit: state })], budget)?;
        let tail_run = runs.recover(flow, &tail, budget)?;
        let flow = for_loop.unwrap_or(flow);
        let pops =
            flow.way_down(state, &pile, state, budget)?.expect("the power is a multiple of the period");
        let loop_run = runs.recover(flow, &pops.into_iter().map(Piece::Pop).collect::<Vec<_>>(), budget)?;
        let base = stem.left;
        let stem = stem_run;
        Ok(LocalProof { growing, state, pile, base, reason, runs, stem, growth, turn, loop_run, tail_run })
    }
}

/// The flows that the searches share. They grow from turn to turn.
pub(crate) struct Local<'a> {
    flow: Flow<'a>,
    /// The components of `flow` as it is now.
    cycles: Option<Components>,
    /// The flow of the moves that have no rival. The outer option is `None` until it is first needed. The
    /// inner one is `None` if no move has a rival, so that `flow` itself will do.
    forced: Option<Option<Flow<'a>>>,
    choices: Option<Choices<'a>>,
}

impl<'a> Local<'a> {
    pub fn new(system: &'a System) -> Self {
        let mut flow = Flow::new(system);
        flow.add_root(system.initial());
        Self { flow, cycles: None, forced: None, choices: None }
    }

    /// Prepares the searches on a marked system. In their distances, reading `mark` counts as a silent step.
    pub fn with_choices(system: &'a System, mark: ActionId) -> Self {
        let mut quiet = Flow::restricted(system, move |_, action| action == mark);
        quiet.add_all_heads();
        Self { choices: Some(Choices { mark, quiet }), ..Self::new(system) }
    }

    /// Whether some run reads this action. The exits must be complete.
    pub fn can_read(&self, action: ActionId) -> bool {
        let mut heads = self.flow.nodes().map(|node| self.flow.head(node));
        heads.any(|head| self.flow.system().rules_of(head).any(|rule| rule.action == Some(action)))
    }

    /// Goes on with the exits of all that can be reached, and says whether they are complete.
    pub fn find_exits(&mut self, allowance: u64, budget: &Budget) -> Result<bool, Exhausted> {
        self.cycles = None;
        let complete = || {
            self.choices.iter_mut().try_for_each(|choices| choices.quiet.complete(budget))?;
            self.flow.complete(budget)
        };
        Ok(budget.attempt(allowance, complete)?.is_some())
    }

    pub fn complete_flow(&mut self) -> Option<&mut Flow<'a>> {
        self.flow.is_complete().then_some(&mut self.flow)
    }

    pub fn forced_pump(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<LocalProof>, Exhausted> {
        let system = self.flow.system();
        let forced = self.forced.get_or_insert_with(|| forced_flow(system));
        if let Some(forced) = forced {
            budget.attempt(allowance, || forced.complete(budget))?;
        }
        let cycles = cached_cycles(&mut self.cycles, &self.flow, budget)?;
        let loops = forced.as_ref().unwrap_or(&self.flow);
        let may_gain = !(self.flow.is_complete() && loops.is_complete());
        match forced::search(&self.flow, loops, cycles, allowance, budget)? {
            Turn::Found(draft) => draft.finish(&mut self.flow, forced.as_mut(), budget).map(Turn::Found),
            Turn::Over if !may_gain => Ok(Turn::Over),
            _ => Ok(Turn::CutShort),
        }
    }

    pub fn distance(&mut self, allowance: u64, budget: &Budget) -> Result<Turn<LocalProof>, Exhausted> {
        if !self.flow.is_complete() {
            return Ok(Turn::CutShort);
        }
        let cycles = cached_cycles(&mut self.cycles, &self.flow, budget)?;
        let found = distance::search(&self.flow, cycles, (&[], self.choices.as_ref()), allowance, budget)?;
        found.try_map(|draft| draft.finish(&mut self.flow, None, budget))
    }

    /// Runs the distance test with one action left out, for each action in turn.
    ///
    /// That is sound, since bisimilar configurations stay bisimilar when both lose the same action. It helps
    /// with an action such as `abort`, which empties the stack and so brings every target near.
    pub fn distance_without_an_action(
        &self,
        allowance: u64,
        budget: &Budget,
    ) -> Result<Turn<LocalProof>, Exhausted> {
        if !self.flow.is_complete() {
            return Ok(Turn::CutShort);
        }
        let system = self.flow.system();
        budget.spend(2 * system.automaton().size())?;
        let mut actions = actions_that_flush_first(system.automaton());
        actions.retain(|&action| self.choices.as_ref().is_none_or(|choices| choices.mark != action));
        in_order_of_promise(&actions, allowance, budget, |&ignored, share| {
            budget.spend(system.heads().len())?;
            let mut flow = Flow::restricted(system, move |_, action| action != ignored);
            flow.add_root(system.initial());
            flow.complete(budget)?;
            let found = distance::search(
                &flow,
                &cycles(&flow, budget)?,
                (&[ignored], self.choices.as_ref()),
                share / 2,
                budget,
            )?;
            found.try_map(|draft| draft.finish(&mut flow, None, budget))
        })
    }
}

/// Lists all actions, with the likeliest ones to act like `abort` first. These lead to a state that pops many
/// different symbols silently, and stays the same state.
fn actions_that_flush_first(automaton: &Automaton) -> Vec<ActionId> {
    let flushes = |rule: &Rule<'_>| rule.action.is_none() && rule.push.is_empty() && rule.to == rule.state;
    let mut flushed = vec![0usize; automaton.states().len()];
    automaton.rules().filter(flushes).for_each(|rule| flushed[rule.state.index()] += 1);
    let mut counts = vec![0usize; automaton.actions().len()];
    for (action, to) in automaton.rules().filter_map(|rule| Some((rule.action?, rule.to))) {
        counts[action.index()] = counts[action.index()].max(flushed[to.index()]);
    }
    let mut actions: Vec<ActionId> = automaton.actions().collect();
    actions.sort_by_key(|action| std::cmp::Reverse(counts[action.index()]));
    actions
}

fn cycles(flow: &Flow<'_>, budget: &Budget) -> Result<Components, Exhausted> {
    Components::new(flow.nodes().len(), |node| flow.users(node), budget)
}

fn cached_cycles<'c>(
    cache: &'c mut Option<Components>,
    flow: &Flow<'_>,
    budget: &Budget,
) -> Result<&'c Components, Exhausted> {
    Ok(match cache {
        Some(known) => known,
        empty => empty.insert(cycles(flow, budget)?),
    })
}

/// The flow of the moves that have no rival with the same action. It is `None` if that is all moves.
fn forced_flow(system: &System) -> Option<Flow<'_>> {
    let mut rivals = FxHashSet::default();
    let mut actions = Vec::new();
    for head in system.heads().filter(|&head| system.rules_of(head).len() > 1) {
        actions.clear();
        actions.extend(system.rules_of(head).filter_map(|rule| rule.action));
        actions.sort_unstable();
        rivals.extend(actions.windows(2).filter(|pair| pair[0] == pair[1]).map(|pair| (head, pair[0])));
    }
    (!rivals.is_empty()).then(|| {
        let mut flow = Flow::restricted(system, move |head, action| !rivals.contains(&(head, action)));
        flow.add_all_heads();
        flow
    })
}
