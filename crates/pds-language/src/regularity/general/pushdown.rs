//! From a pushdown automaton to a grammar, with only the triples (state, symbol, state) that occur.

use pds_core::{Acceptance, Automaton, Budget, Exhausted, Rule, StateId, SymbolId};
use rustc_hash::FxHashMap;

use super::cfg::{Body, Cfg, Symbol};

/// The automaton on a floor symbol, with a *drain* state that it may enter wherever it accepts, and
/// that pops everything. A word is accepted if the floor can be popped.
pub(super) struct Pushdown<'a> {
    automaton: &'a Automaton,
    acceptance: Acceptance,
    rules: FxHashMap<(StateId, SymbolId), Vec<Rule<'a>>>,
    stack: Vec<SymbolId>,
    drain: StateId,
    floor: SymbolId,
}

/// A push that has been popped up to `position`, arriving in `state`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Item {
    push: usize,
    position: usize,
    state: StateId,
}

/// The items that stand on a head, and its exits, each with its variable.
#[derive(Default)]
struct Head {
    waiting: Vec<(Item, usize)>,
    exits: Vec<(StateId, usize)>,
}

impl<'a> Pushdown<'a> {
    pub fn new(automaton: &'a Automaton, acceptance: Acceptance) -> Self {
        let mut rules: FxHashMap<_, Vec<_>> = FxHashMap::default();
        automaton.rules().for_each(|rule| rules.entry((rule.state, rule.top)).or_default().push(rule));
        let drain = StateId::new(automaton.states().len());
        let floor = SymbolId::new(automaton.symbols().len());
        Self {
            automaton,
            acceptance,
            rules,
            stack: [automaton.initial().stack(), &[floor]].concat(),
            drain,
            floor,
        }
    }

    /// A trimmed grammar for its language. There is a variable for each item and for each exit of a head, so
    /// that no production has more than two symbols.
    pub fn grammar(&self, budget: &Budget) -> Result<Cfg, Exhausted> {
        let mut builder =
            Builder { productions: vec![Vec::new()], items: FxHashMap::default(), pending: Vec::new() };
        let mut pushes = vec![(None, &self.stack[..])];
        let (mut heads, mut triples) = (FxHashMap::<_, Head>::default(), FxHashMap::default());
        builder.derive(Item { push: 0, position: 0, state: self.automaton.initial().state() }, Body::Empty);
        while let Some((item, variable)) = builder.pending.pop() {
            let (owner, push) = pushes[item.push];
            if let Some(&top) = push.get(item.position) {
                let head = heads.entry((item.state, top)).or_default();
                if head.waiting.is_empty() {
                    for (letter, state, push) in self.moves(item.state, top) {
                        pushes.push((Some((item.state, top)), push));
                        builder.derive(
                            Item { push: pushes.len() - 1, position: 0, state },
                            Body::of(letter.map(Symbol::Letter)),
                        );
                    }
                }
                head.waiting.push((item, variable));
                head.exits.iter().for_each(|&exit| builder.advance((item, variable), exit));
                budget.spend(32 * (1 + head.exits.len()))?;
            } else if let Some(owner) = owner {
                let triple = *triples.entry((owner, item.state)).or_insert(builder.productions.len());
                if triple == builder.productions.len() {
                    builder.productions.push(Vec::new());
                    let head = heads.entry(owner).or_default();
                    head.exits.push((item.state, triple));
                    head.waiting.iter().for_each(|&waiting| builder.advance(waiting, (item.state, triple)));
                    budget.spend(32 * (1 + head.waiting.len()))?;
                }
                builder.productions[triple].push(Body::One([Symbol::Variable(variable)]));
            } else {
                builder.productions[Cfg::START].push(Body::One([Symbol::Variable(variable)]));
            }
        }
        Ok(Cfg::new(builder.productions).solid().reachable())
    }

    fn moves(&self, state: StateId, top: SymbolId) -> Vec<(Option<usize>, StateId, &'a [SymbolId])> {
        let accepts = match self.acceptance {
            Acceptance::EmptyStack => top == self.floor,
            Acceptance::Always => true,
            _ => self.automaton.finals().binary_search(&state).is_ok(),
        };
        let draining = (accepts || state == self.drain).then_some((None, self.drain, &[][..]));
        let rules = self.rules.get(&(state, top)).into_iter().flatten();
        let own = rules.map(|rule| (rule.action.map(|letter| letter.index()), rule.to, rule.push));
        draining.into_iter().chain(own).collect()
    }
}

struct Builder {
    productions: Vec<Vec<Body>>,
    items: FxHashMap<Item, usize>,
    pending: Vec<(Item, usize)>,
}

impl Builder {
    fn derive(&mut self, item: Item, body: Body) {
        let variable = *self.items.entry(item).or_insert_with(|| {
            self.pending.push((item, self.productions.len()));
            self.productions.push(Vec::new());
            self.productions.len() - 1
        });
        self.productions[variable].push(body);
    }

    fn advance(&mut self, (item, before): (Item, usize), (state, triple): (StateId, usize)) {
        self.derive(
            Item { position: item.position + 1, state, ..item },
            Body::Two([Symbol::Variable(before), Symbol::Variable(triple)]),
        );
    }
}
