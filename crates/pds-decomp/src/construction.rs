//! A well-formed decomposition for any stack (the lemma `decomp-exists`).
//!
//! Call the number of states in which a stack can be popped silently its *width*. Cut the stack δ
//! into segments δᵢXᵢ, each the shortest that is as narrow as δ. The δᵢ are wider, and are decomposed
//! first. After each segment, note Sᵢ: how the part so far is popped, and `up` of the rest. Where an
//! Sᵢ first repeats, the segments in between are a β. The paper waits for more than C segments, which
//! never come.

use pds_core::{Budget, Exhausted, Fate, StateId, SymbolId};
use pds_summaries::{Pops, Relation, Up};
use rustc_hash::FxHashMap;

use crate::{Decomposer, Decomposition};

impl Decomposer<'_> {
    /// A well-formed decomposition of height at most 2|Q| + 2 and degree at most C, or `None` for the
    /// empty stack. The time is linear in the stack.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn decompose(&self, stack: &[SymbolId], budget: &Budget) -> Result<Option<Decomposition>, Exhausted> {
        self.decompose_with(&mut UpTable::new(&self.up), stack, budget)
    }

    pub(crate) fn decompose_with(
        &self,
        table: &mut UpTable<'_>,
        stack: &[SymbolId],
        budget: &Budget,
    ) -> Result<Option<Decomposition>, Exhausted> {
        if stack.is_empty() {
            return Ok(None);
        }
        let mut frames = vec![self.frame(stack, table, budget)?];
        let mut inner = None;
        while let Some(frame) = frames.last_mut() {
            let rest = &frame.stack[frame.position..];
            let wider = self.scan(rest, Some(frame.width), budget)?.0;
            if wider > 0 && inner.is_none() {
                frames.push(self.frame(&rest[..wider], table, budget)?);
                continue;
            }
            inner = frame.add_segment(inner, wider, self, budget)?;
            if inner.is_some() {
                frames.pop();
            }
        }
        Ok(inner.map(|(decomposition, _)| decomposition))
    }

    fn frame<'s>(
        &self,
        stack: &'s [SymbolId],
        table: &mut UpTable<'_>,
        budget: &Budget,
    ) -> Result<PartlyCut<'s>, Exhausted> {
        let mut ups = vec![0; stack.len() + 1];
        for (position, &symbol) in stack.iter().enumerate().rev() {
            ups[position] = table.push(symbol, ups[position + 1], budget)?;
        }
        let width = self.scan(stack, None, budget)?.1;
        Ok(PartlyCut {
            stack,
            ups,
            width,
            position: 0,
            items: Vec::new(),
            pops: self.empty_pops.clone(),
            seen: FxHashMap::default(),
        })
    }

    /// The length of the longest prefix that is wider than `narrow`, and the last width seen.
    fn scan(
        &self,
        stack: &[SymbolId],
        narrow: Option<usize>,
        budget: &Budget,
    ) -> Result<(usize, usize), Exhausted> {
        let mut states: Vec<StateId> = self.system.automaton().states().collect();
        for (length, &top) in stack.iter().enumerate() {
            budget.spend(1 + 4 * states.len())?;
            states.retain_mut(|state| {
                let Fate::Pops(exit) = self.system.fate(*state, top) else { return false };
                *state = exit;
                true
            });
            states.sort_unstable();
            states.dedup();
            if states.len() <= narrow.unwrap_or(0) {
                return Ok((length, states.len()));
            }
        }
        Ok((stack.len(), states.len()))
    }
}

/// A decomposition, and how its ω-th realization is popped.
type Built = (Decomposition, Pops);

/// A stack that has been cut into segments up to `position`.
struct PartlyCut<'a> {
    stack: &'a [SymbolId],
    /// `up` of each suffix.
    ups: Vec<u32>,
    width: usize,
    position: usize,
    items: Vec<Built>,
    pops: Pops,
    /// Each Sᵢ so far, with the number of items up to there.
    seen: FxHashMap<(Relation, u32), usize>,
}

impl PartlyCut<'_> {
    /// Adds a δᵢ of this length and the Xᵢ after it. Gives the result if the stack is then done.
    fn add_segment(
        &mut self,
        wider: Option<Built>,
        length: usize,
        of: &Decomposer<'_>,
        budget: &Budget,
    ) -> Result<Option<Built>, Exhausted> {
        let last = self
            .stack
            .get(self.position + length)
            .map(|&x| (Decomposition::symbol(x), of.symbol_pops[x.index()].clone()));
        let is_segment = last.is_some();
        self.position += length + usize::from(is_segment);
        for item in wider.into_iter().chain(last) {
            self.pops = self.pops.then(&item.1, budget)?;
            self.items.push(item);
        }
        let key = (self.pops.any().clone(), self.ups[self.position]);
        if let Some(earlier) = self.seen.insert(key, self.items.len()).filter(|_| is_segment) {
            let beta = sequence(self.items.split_off(earlier), of, budget)?;
            let alpha = sequence(std::mem::take(&mut self.items), of, budget)?;
            let gamma = &self.stack[self.position..];
            // By condition 3, whatever falls through the pile pops γ silently.
            let pops = alpha
                .1
                .then(&beta.1.omega(budget)?, budget)?
                .then(&of.silent_pops(gamma, budget)?, budget)?;
            return Ok(Some((Decomposition::triple(alpha.0, beta.0, gamma.to_vec()), pops)));
        }
        (self.position == self.stack.len())
            .then(|| sequence(std::mem::take(&mut self.items), of, budget))
            .transpose()
    }
}

/// A sequence of one is that one.
fn sequence(mut items: Vec<Built>, of: &Decomposer<'_>, budget: &Budget) -> Result<Built, Exhausted> {
    if items.len() == 1 {
        return Ok(items.remove(0));
    }
    let pops = items.iter().try_fold(of.empty_pops.clone(), |above, item| above.then(&item.1, budget))?;
    Ok((Decomposition::sequence(items.into_iter().map(|item| item.0)).expect("a segment has a symbol"), pops))
}

/// The values of `up` that have occurred, with their products. They are few, so a long stack costs
/// one lookup for each symbol. Number 0 is `up(ε)`.
#[derive(Clone, Debug)]
pub(crate) struct UpTable<'a> {
    up: &'a Up<'a>,
    relations: Vec<Relation>,
    numbers: FxHashMap<Relation, u32>,
    products: FxHashMap<(SymbolId, u32), u32>,
}

impl<'a> UpTable<'a> {
    pub fn new(up: &'a Up<'a>) -> Self {
        let numbers = FxHashMap::from_iter([(up.of_empty().clone(), 0)]);
        Self { up, relations: vec![up.of_empty().clone()], numbers, products: FxHashMap::default() }
    }

    pub fn relation(&self, number: u32) -> &Relation {
        &self.relations[number as usize]
    }

    /// From `up(γ)` to `up(Xγ)`.
    pub fn push(&mut self, symbol: SymbolId, below: u32, budget: &Budget) -> Result<u32, Exhausted> {
        budget.spend(2)?;
        if let Some(&known) = self.products.get(&(symbol, below)) {
            return Ok(known);
        }
        let product = self.relation(below).then(self.up.of_symbol(symbol), budget)?;
        let number = *self.numbers.entry(product).or_insert_with_key(|product| {
            self.relations.push(product.clone());
            self.relations.len() as u32 - 1
        });
        self.products.insert((symbol, below), number);
        Ok(number)
    }
}
