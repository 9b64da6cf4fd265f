//! Earley's parser, for any grammar.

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

/// A production that was used for the letters from `start` to `end`.
#[derive(Clone, Copy)]
pub(crate) struct Use {
    pub variable: usize,
    pub body: Body,
    pub start: usize,
    pub end: usize,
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
        self.run(Cfg::START, &as_symbols(word), |_, _| false, |_, _| {}, budget)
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
        Ok(self.run(root, form, stands, |_, _| {}, budget)?.is_accepted)
    }

    /// The productions of one derivation, each before those under it. Those under an empty part are left out.
    pub fn derivation(&self, word: &[usize], budget: &Budget) -> Result<Vec<Use>, Exhausted> {
        let mut found = FxHashMap::default();
        let note =
            |used: Use, middle| _ = found.insert((used.variable, used.start, used.end), (used, middle));
        self.run(Cfg::START, &as_symbols(word), |_, _| false, note, budget)?;
        let mut uses = Vec::new();
        let mut pending = vec![(Cfg::START, 0, word.len())];
        let mut empty_parts = rustc_hash::FxHashSet::default();
        while let Some(&(used, middle)) = pending.pop().and_then(|key| found.get(&key)) {
            budget.spend(8)?;
            uses.push(used);
            for (symbol, (start, end)) in used.body.iter().zip([(used.start, middle), (middle, used.end)]) {
                let is_new = |&variable: &usize| start < end || empty_parts.insert(variable);
                pending.extend(symbol.variable().filter(is_new).map(|variable| (variable, start, end)));
            }
        }
        Ok(uses)
    }

    /// Runs the parser. For each variable and each stretch of the input that it derives, `note` is called
    /// with the first production that is found.
    fn run(
        &self,
        root: usize,
        input: &[Symbol],
        stands: impl Fn(usize, usize) -> bool,
        mut note: impl FnMut(Use, usize),
        budget: &Budget,
    ) -> Result<Parse, Exhausted> {
        const OUTERMOST: usize = 0;
        let whole = Body::One([Symbol::Variable(root)]);
        let mut calls = vec![Call { variable: usize::MAX, start: 0, waiting: Vec::new(), last_end: None }];
        let mut calls_here: FxHashMap<usize, usize> = FxHashMap::default();
        let mut pending = vec![Item { call: OUTERMOST, body: &whole, done: 0, middle: 0 }];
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
                            calls.push(Call {
                                variable,
                                start: position,
                                waiting: Vec::new(),
                                last_end: None,
                            });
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
                        let call = &mut calls[item.call];
                        if call.last_end.replace(position) != Some(position) {
                            let used = Use {
                                variable: call.variable,
                                body: *item.body,
                                start: call.start,
                                end: position,
                            };
                            note(used, item.middle);
                            pending.extend(call.waiting.iter().map(|waiting| waiting.advanced(position)));
                        }
                    }
                }
            }
            if later.is_empty() {
                return Ok(Parse {
                    is_accepted: calls[OUTERMOST].last_end == Some(input.len()),
                    fitting: position,
                });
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
