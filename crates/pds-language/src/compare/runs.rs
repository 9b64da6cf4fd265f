//! A shortest word of a pushdown automaton that a regular specification lacks.
//!
//! The state of the specification goes into the control state. That takes polynomial time in the automaton, although
//! the word may be exponentially long.

use pds_core::{Acceptance, ActionId, Automaton, Budget, Configuration, Exhausted, SymbolId};
use pds_summaries::internal::{Hop, Point, Product, Runs, Unfolded};

use super::found::{Found, LONGEST_SPELLED};
use super::operand::builder_over;
use super::regular::{START, Specification, Watcher};
use super::{Place, Run};
use crate::accepting::accepts_at;
use crate::regularity::general::cfg::{Cfg, Symbol};

/// The automaton counts as the left side.
pub(super) fn shortest_outside(
    automaton: &Automaton,
    acceptance: Acceptance,
    specification: &mut dyn Specification,
    budget: &Budget,
) -> Result<Option<Found>, Exhausted> {
    let unfolded = Unfolded::new(&[automaton], budget)?;
    let mut watcher = Watcher { specification, stops_when_dead: acceptance == Acceptance::Always, budget };
    let roots = [(unfolded.graph().roots()[0], START)];
    let product = Product::new(unfolded.graph(), &mut watcher, roots.into_iter(), budget)?;
    let is_violation = |pair: Point| {
        let (point, state) = product.parts(pair);
        accepts_at(automaton, acceptance, &unfolded, point) && !specification.accepts(state)
    };
    let graph = product.graph();
    if !graph.points().any(is_violation) {
        return Ok(None);
    }
    let runs = Runs::new(graph, budget)?;
    let (path, end) = runs.path_to(graph.roots()[0], is_violation, budget)?.ok_or(Exhausted::FailedCheck)?;
    let length = runs.length_of(&path);
    let spelled =
        (length <= LONGEST_SPELLED).then(|| spell(&unfolded, &product, &runs, (&path, end), budget));
    let (word, run) = spelled.transpose()?.unzip();
    Ok(Some(Found { side: 0, length, word, run }))
}

/// Follows the path into each call that reads something, and keeps the stack on the way.
fn spell(
    unfolded: &Unfolded,
    product: &Product,
    runs: &Runs<'_>,
    (path, end): (&[Hop], Point),
    budget: &Budget,
) -> Result<(Vec<usize>, Run), Exhausted> {
    let graph = product.graph();
    let original = |point: Point| product.parts(point).0;
    let length = runs.length_of(path);
    let mut word = Vec::new();
    let mut run = Run::default();
    let mut calls: Vec<Point> = Vec::new();
    // `None` marks the end of a call.
    let mut pending: Vec<Option<Hop>> = path.iter().rev().copied().map(Some).collect();
    while let Some(next) = pending.pop() {
        budget.spend(8)?;
        let Some(hop) = next else {
            calls.pop();
            continue;
        };
        if let Some((callee, exit)) = runs.passed_call(hop) {
            if runs.length(callee, exit) > 0 {
                calls.push(original(hop.from));
                pending.push(None);
                pending.extend(runs.path_out(callee, exit).into_iter().rev().map(Some));
            }
        } else if graph.pushes(hop) {
            calls.push(original(hop.from));
        } else if let Some(action) = graph.edge(hop).action {
            word.push(action.index());
            let point = original(hop.from);
            run.places.push(place(unfolded, point, &calls));
            if word.len() as u64 == length {
                run.last_stack =
                    unfolded.symbols(point).chain(unfolded.stack_of(calls.iter().rev().copied())).collect();
            }
        }
    }
    run.end = Some(place(unfolded, original(end), &calls));
    Ok((word, run))
}

fn place(unfolded: &Unfolded, point: Point, calls: &[Point]) -> Place {
    /// Keeping whole stacks would take memory that grows with the square of the word.
    const MOST_SYMBOLS: usize = 8;
    let below = calls.iter().rev().flat_map(|&call| unfolded.symbols(call).skip(1));
    let mut stack = unfolded.symbols(point).chain(below);
    let top = stack.by_ref().take(MOST_SYMBOLS).collect();
    Place { state: unfolded.state(point), top, has_more: stack.next().is_some() }
}

/// An automaton with one state that accepts the words of a grammar by empty stack.
pub(super) fn automaton_of(cfg: &Cfg, letters: usize, budget: &Budget) -> Result<Automaton, Exhausted> {
    budget.reserve(200 * (cfg.variables() + letters))?;
    let mut builder = builder_over(letters);
    let state = builder.state("p");
    (0..cfg.variables() + letters).for_each(|number| _ = builder.symbol(&number.to_string()));
    let id = |symbol: Symbol| match symbol {
        Symbol::Variable(variable) => SymbolId::new(variable),
        Symbol::Letter(letter) => SymbolId::new(cfg.variables() + letter),
    };
    for letter in 0..letters {
        builder.rule((state, id(Symbol::Letter(letter))), Some(ActionId::new(letter)), state, &[]);
    }
    for (variable, body) in cfg.bodies() {
        let push: Vec<SymbolId> = body.iter().copied().map(id).collect();
        builder.rule((state, SymbolId::new(variable)), None, state, &push);
    }
    Ok(builder.build(Configuration::new(state, [SymbolId::new(Cfg::START)])))
}
