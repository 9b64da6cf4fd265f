//! Earley's parser, for any grammar.
//!
//! With `S -> aS | ε`, each letter ends all the calls before it, which would take quadratic time. So a chain of calls
//! that each end their only caller is passed in one step.

use fixedbitset::FixedBitSet;
use pds_core::internal::Rows;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use crate::regularity::general::cfg::{Body, Cfg, Shortest, Symbol};

/// The part of a grammar that one rule uses, with that rule as its start.
pub(crate) struct Parser {
    pub cfg: Cfg,
    /// The number that each variable has in the whole grammar.
    pub originals: Vec<usize>,
    pub shortest: Shortest,
    /// For each variable, the letters with which its words can begin.
    pub first: Vec<FixedBitSet>,
}

/// The call that reads the whole input, and its body.
const OUTERMOST: usize = 0;
const WHOLE: Body = Body::One([Symbol::Variable(Cfg::START)]);

/// A production that was used for the letters from `start` to `end`. Its first symbol ends at `middle`.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub variable: usize,
    pub body: Body,
    pub start: usize,
    pub middle: usize,
    pub end: usize,
}

impl Use {
    /// Each symbol of the body, with the start and the end of the letters that it derives.
    pub fn parts(&self) -> impl DoubleEndedIterator<Item = (Symbol, usize, usize)> {
        let spans = [(self.start, self.middle), (self.middle, self.end)];
        self.body.iter().zip(spans).map(|(&symbol, (start, end))| (symbol, start, end))
    }
}

/// Why a call has ended at some position.
#[derive(Clone, Copy)]
enum Ending {
    /// It has read this body, whose first symbol ended at this position.
    Read(Body, usize),
    /// It is the top of a chain, at whose bottom this call has ended.
    Above(usize),
}

/// A production of a call, of which `done` symbols have been read. The first of those ended at `middle`.
#[derive(Clone, Copy)]
struct Item<'a> {
    call: usize,
    body: &'a Body,
    done: usize,
    middle: usize,
}

impl Item<'_> {
    fn advanced(self, position: usize) -> Self {
        Self { done: self.done + 1, middle: if self.done == 0 { position } else { self.middle }, ..self }
    }
}

/// A variable that is read from some position on.
struct Call<'a> {
    variable: usize,
    start: usize,
    waiting: Vec<Item<'a>>,
    last_end: Option<usize>,
    /// The top of its chain, once that has been looked for.
    top: Option<usize>,
}

impl<'a> Call<'a> {
    fn new(variable: usize, start: usize) -> Self {
        Self { variable, start, waiting: Vec::new(), last_end: None, top: None }
    }

    /// Its caller, if it has only one and that has nothing more to read.
    fn only_caller(&self) -> Option<Item<'a>> {
        let [only] = self.waiting[..] else { return None };
        (only.done + 1 == only.body.len() && only.call != OUTERMOST).then_some(only)
    }
}

/// The outermost call that ends whenever this one does. No more callers may be added to it.
fn top_of_chain(calls: &mut [Call<'_>], mut call: usize) -> usize {
    let mut below = Vec::new();
    while let (None, Some(caller)) = (calls[call].top, calls[call].only_caller()) {
        below.push(call);
        call = caller.call;
    }
    let top = calls[call].top.unwrap_or(call);
    below.into_iter().for_each(|call| calls[call].top = Some(top));
    top
}

pub(crate) struct Parse {
    pub is_accepted: bool,
    /// The length of the longest beginning of the input that can be continued to a word of the language.
    pub fitting: usize,
}

impl Parser {
    pub fn new(whole: &Cfg, root: usize, letters: usize, budget: &Budget) -> Result<Self, Exhausted> {
        let originals = whole.reached(root, |_| true);
        budget.reserve(originals.len() * (128 + letters / 8))?;
        let numbers: FxHashMap<usize, usize> = originals.iter().copied().zip(0..).collect();
        let renamed = |&variable: &usize| {
            whole.productions(variable).iter().map(|body| body.renamed(|_, used| numbers[&used])).collect()
        };
        let cfg = Cfg::new(originals.iter().map(renamed).collect());
        let shortest = cfg.shortest(|_| true, budget)?;
        let mut parser = Self { cfg, originals, shortest, first: Vec::new() };
        parser.first = parser.first_letters(letters, budget)?;
        Ok(parser)
    }

    /// Makes a parser for a grammar that has more productions than this one, but the same words for each
    /// variable.
    pub fn with_same_words(&self, cfg: Cfg) -> Self {
        Self {
            cfg,
            originals: self.originals.clone(),
            shortest: self.shortest.clone(),
            first: self.first.clone(),
        }
    }

    pub fn is_nullable(&self, symbol: Symbol) -> bool {
        symbol.variable().is_some_and(|variable| matches!(self.shortest[variable], Some((0, _))))
    }

    /// The symbols of a body from which its first letter can come.
    pub fn leading<'a>(&self, body: &'a Body) -> &'a [Symbol] {
        &body[..body.iter().position(|&symbol| !self.is_nullable(symbol)).map_or(body.len(), |at| at + 1)]
    }

    fn first_letters(&self, letters: usize, budget: &Budget) -> Result<Vec<FixedBitSet>, Exhausted> {
        let leading = self
            .cfg
            .bodies()
            .flat_map(|(variable, body)| self.leading(body).iter().map(move |&one| (variable, one)));
        let leading =
            Rows::grouped(self.cfg.variables(), leading.map(|(variable, symbol)| (variable, Some(symbol))));
        let components =
            self.cfg.components(|edge| edge.left.is_none_or(|left| self.is_nullable(left)), budget)?;
        let mut first = vec![FixedBitSet::new(); self.cfg.variables()];
        for component in 0..components.count() {
            let mut set = FixedBitSet::with_capacity(letters);
            for &symbol in components.members(component).flat_map(|member| &leading[member]).flatten() {
                budget.spend(1 + letters / 64)?;
                match symbol {
                    Symbol::Letter(letter) => set.insert(letter),
                    Symbol::Variable(variable) => set.union_with(&first[variable]),
                }
            }
            components.members(component).for_each(|member| first[member] = set.clone());
        }
        Ok(first)
    }

    pub fn parse(&self, word: &[usize], budget: &Budget) -> Result<Parse, Exhausted> {
        Ok(self.run(&WHOLE, &as_symbols(word), |_, _| false, |_, _| {}, budget)?.0)
    }

    /// Whether `root` derives `form`, which may have variables of another grammar among its letters. Such a
    /// variable counts as any variable of this grammar for which `stands` says so.
    pub fn derives(
        &self,
        root: usize,
        form: &[Symbol],
        stands: impl Fn(usize, usize) -> bool,
        budget: &Budget,
    ) -> Result<bool, Exhausted> {
        Ok(self.run(&Body::One([Symbol::Variable(root)]), form, stands, |_, _| {}, budget)?.0.is_accepted)
    }

    /// The productions of one derivation, each before those under it. Those under an empty part are left out.
    pub fn derivation(&self, word: &[usize], budget: &Budget) -> Result<Vec<Use>, Exhausted> {
        let mut endings = FxHashMap::default();
        let note = |stretch, ending| _ = endings.insert(stretch, ending);
        let (_, calls) = self.run(&WHOLE, &as_symbols(word), |_, _| false, note, budget)?;
        let mut uses = Vec::new();
        let mut pending = vec![(Cfg::START, 0, word.len())];
        let mut empty_parts = rustc_hash::FxHashSet::default();
        while let Some(stretch @ (variable, start, end)) = pending.pop() {
            budget.spend(8)?;
            match endings.get(&stretch).copied() {
                None => break,
                Some(Ending::Above(mut call)) => {
                    while let Some(caller) = calls[call].only_caller() {
                        call = caller.call;
                        let ending = Ending::Read(*caller.body, caller.advanced(end).middle);
                        endings.insert((calls[call].variable, calls[call].start, end), ending);
                    }
                    pending.push(stretch);
                }
                Some(Ending::Read(body, middle)) => {
                    let used = Use { variable, body, start, middle, end };
                    uses.push(used);
                    for (symbol, start, end) in used.parts() {
                        let is_new = |&variable: &usize| start < end || empty_parts.insert(variable);
                        pending
                            .extend(symbol.variable().filter(is_new).map(|variable| (variable, start, end)));
                    }
                }
            }
        }
        Ok(uses)
    }

    /// Runs the parser, and gives its calls too. `note` hears of the first way in which a variable derives the input
    /// from a start to an end, except in the middle of a chain.
    fn run<'a>(
        &'a self,
        whole: &'a Body,
        input: &[Symbol],
        stands: impl Fn(usize, usize) -> bool,
        mut note: impl FnMut((usize, usize, usize), Ending),
        budget: &Budget,
    ) -> Result<(Parse, Vec<Call<'a>>), Exhausted> {
        budget.spend(input.len() / 4)?;
        let mut calls = vec![Call::new(usize::MAX, 0)];
        let mut calls_here: FxHashMap<usize, usize> = FxHashMap::default();
        let mut pending = vec![Item { call: OUTERMOST, body: whole, done: 0, middle: 0 }];
        let mut later = Vec::new();
        let mut position = 0;
        loop {
            let next = input.get(position).copied();
            // Most productions cannot begin with the next letter, and need not be tried.
            let may_fit = |symbol: Symbol| match (symbol, next) {
                (Symbol::Letter(_), _) => Some(symbol) == next,
                (_, Some(Symbol::Variable(_))) => true,
                (Symbol::Variable(variable), Some(Symbol::Letter(letter)))
                    if self.first[variable][letter] =>
                {
                    true
                }
                _ => self.is_nullable(symbol),
            };
            while let Some(item) = pending.pop() {
                budget.spend(6)?;
                match item.body.get(item.done).copied() {
                    Some(symbol) if !may_fit(symbol) => {}
                    Some(Symbol::Letter(_)) => later.push(item.advanced(position + 1)),
                    Some(Symbol::Variable(variable)) => {
                        if next.and_then(Symbol::variable).is_some_and(|foreign| stands(foreign, variable)) {
                            later.push(item.advanced(position + 1));
                        }
                        let call = *calls_here.entry(variable).or_insert(calls.len());
                        if call == calls.len() {
                            calls.push(Call::new(variable, position));
                            let bodies = self.cfg.productions(variable);
                            budget.spend(12 + bodies.len())?;
                            let fitting =
                                bodies.iter().filter(|body| body.first().is_none_or(|&first| may_fit(first)));
                            pending.extend(fitting.map(|body| Item {
                                call,
                                body,
                                done: 0,
                                middle: position,
                            }));
                        }
                        calls[call].waiting.push(item);
                        if calls[call].last_end == Some(position) {
                            pending.push(item.advanced(position));
                        }
                    }
                    None => {
                        let mut ends = |call: &mut Call<'_>, ending| {
                            let is_new = call.last_end.replace(position) != Some(position);
                            if is_new {
                                note((call.variable, call.start, position), ending);
                            }
                            is_new
                        };
                        if !ends(&mut calls[item.call], Ending::Read(*item.body, item.middle)) {
                            continue;
                        }
                        // A call that began here may still get more callers.
                        let has_read = calls[item.call].start < position;
                        let top = if has_read { top_of_chain(&mut calls, item.call) } else { item.call };
                        if top == item.call || ends(&mut calls[top], Ending::Above(item.call)) {
                            pending
                                .extend(calls[top].waiting.iter().map(|waiting| waiting.advanced(position)));
                        }
                    }
                }
            }
            if later.is_empty() {
                let is_accepted = calls[OUTERMOST].last_end == Some(input.len());
                return Ok((Parse { is_accepted, fitting: position }, calls));
            }
            std::mem::swap(&mut pending, &mut later);
            calls_here.clear();
            position += 1;
        }
    }
}

fn as_symbols(word: &[usize]) -> Vec<Symbol> {
    word.iter().copied().map(Symbol::Letter).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_work_on_a_right_recursion_is_in_proportion_to_the_word() {
        let star = Cfg::new(vec![vec![Body::Empty, Body::Two([Symbol::Letter(0), Symbol::Variable(0)])]]);
        let parser = Parser::new(&star, 0, 1, &Budget::default()).unwrap();
        let [short, long] = [1000, 10_000].map(|length| {
            let budget = Budget::default();
            assert_eq!(parser.derivation(&vec![0; length], &budget).unwrap().len(), length + 1);
            budget.spent()
        });
        assert!(long < 11 * short, "{short} and {long}");
    }
}
