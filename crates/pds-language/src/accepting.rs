//! Where an automaton accepts, and a grammar for the words that lead there.

use pds_core::{Acceptance, Automaton, Budget, Exhausted, StateId};
use pds_quotient::internal::Shrunk;
use pds_summaries::internal::{Graph, Kind, Point, Unfolded};

use crate::regularity::general::cfg::{Body, Cfg, Symbol};

/// Whether the automaton accepts in this state. This is the one place that says what each way of accepting means.
pub(crate) fn accepts(
    automaton: &Automaton,
    acceptance: Acceptance,
    state: StateId,
    is_stack_empty: bool,
) -> bool {
    match acceptance {
        Acceptance::Always => true,
        Acceptance::EmptyStack => is_stack_empty,
        _ => automaton.finals().binary_search(&state).is_ok(),
    }
}

/// The same for a point of the automaton's graph.
pub(crate) fn accepts_at(
    automaton: &Automaton,
    acceptance: Acceptance,
    unfolded: &Unfolded,
    point: Point,
) -> bool {
    // A return has no symbol either, but it has an exit.
    let is_stack_empty = unfolded.symbols(point).next().is_none() && unfolded.graph().exits(point).is_empty();
    accepts(automaton, acceptance, unfolded.state(point), is_stack_empty)
}

/// A trimmed grammar for the language of an automaton, in which each letter has the number of its action.
pub(crate) fn grammar(
    automaton: &Automaton,
    acceptance: Acceptance,
    budget: &Budget,
) -> Result<Cfg, Exhausted> {
    let unfolded = Unfolded::new(&[automaton], budget)?;
    if acceptance == Acceptance::Always {
        // Shrinking keeps the traces, and makes the graph of a program far smaller. It does not keep the states.
        return grammar_of_graph(Shrunk::new(unfolded.graph(), budget)?.graph(), |_| true, budget);
    }
    grammar_of_graph(unfolded.graph(), |point| accepts_at(automaton, acceptance, &unfolded, point), budget)
}

/// Each point has a variable for the words of its runs to an accepting point, and one for those of the runs to each of
/// its exits.
fn grammar_of_graph(
    graph: &Graph,
    is_accepting: impl Fn(Point) -> bool,
    budget: &Budget,
) -> Result<Cfg, Exhausted> {
    let mut firsts = Vec::with_capacity(graph.count());
    let mut variables = Cfg::START + 1;
    for point in graph.points() {
        firsts.push(variables);
        variables += 1 + graph.exits(point).len();
    }
    budget.reserve(64 * variables)?;
    let runs = |point: Point| firsts[point as usize];
    let runs_to =
        |point: Point, exit: u32| runs(point) + 1 + graph.exit_index(point, exit).expect("exits are exact");
    let mut productions = vec![Vec::new(); variables];
    productions[Cfg::START].push(Body::One([Symbol::Variable(runs(graph.roots()[0]))]));
    for point in graph.points() {
        // What the run reads before it comes to each next point.
        let onward: Vec<(Option<Symbol>, Point)> = match graph.kind(point) {
            Kind::Return => {
                productions[runs_to(point, graph.exits(point)[0])].push(Body::Empty);
                Vec::new()
            }
            Kind::Choice => {
                let letter = |action: pds_core::ActionId| Symbol::Letter(action.index());
                graph.edges(point).iter().map(|edge| (edge.action.map(letter), edge.to)).collect()
            }
            Kind::Call => {
                let callee = graph.callee(point);
                productions[runs(point)].push(Body::One([Symbol::Variable(runs(callee))]));
                let passed = |(exit, next)| (Some(Symbol::Variable(runs_to(callee, exit))), next);
                graph.continuations(point).map(passed).collect()
            }
        };
        productions[runs(point)].extend(is_accepting(point).then_some(Body::Empty));
        for (read, next) in onward {
            budget.spend(16 * (1 + graph.exits(next).len()))?;
            let body = |rest: usize| Body::of(read.into_iter().chain([Symbol::Variable(rest)]));
            productions[runs(point)].push(body(runs(next)));
            for &exit in graph.exits(next) {
                productions[runs_to(point, exit)].push(body(runs_to(next, exit)));
            }
        }
    }
    Ok(Cfg::new(productions).productive(budget)?.solid().reachable())
}
