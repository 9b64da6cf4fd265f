//! Types of decompositions, and how many the reachable stacks have (section 5).

use pds_core::{Budget, Exhausted, SymbolId};
use pds_summaries::Relation;
use rustc_hash::FxHashSet;

use crate::construction::UpTable;
use crate::{Decomposer, Decomposition, Part};

/// A decomposition with each γ replaced by all that matters about it: how it is popped silently, and
/// `up(γ)`. Two decompositions of one system have the same type exactly if these values are equal.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Type {
    /// The parts, with every γ empty.
    shape: Vec<Part>,
    gammas: Vec<(Relation, Relation)>,
}

/// The reachable stacks of one height.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct TypeCount {
    /// Their height.
    pub height: usize,
    /// How many there are.
    pub stacks: usize,
    /// How many types their decompositions have.
    pub types: usize,
    /// How many types there are among the stacks of this height and all lower ones.
    pub types_so_far: usize,
    /// The greatest height of a decomposition so far: the ℓ of the bound on types.
    pub decomposition_height: usize,
}

impl<'a> Decomposer<'a> {
    /// The type of a decomposition.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn type_of(&self, decomposition: &Decomposition, budget: &Budget) -> Result<Type, Exhausted> {
        self.type_with(&mut UpTable::new(&self.up), decomposition, budget)
    }

    /// Starts to count the types of the reachable stacks, height by height.
    pub fn census(&'a self) -> Census<'a> {
        Census {
            decomposer: self,
            table: UpTable::new(&self.up),
            suffixes: vec![(Vec::new(), 0)],
            types: FxHashSet::default(),
            height: 0,
            tallest: 0,
        }
    }

    fn type_with(
        &self,
        table: &mut UpTable<'_>,
        decomposition: &Decomposition,
        budget: &Budget,
    ) -> Result<Type, Exhausted> {
        let mut found = Type { shape: Vec::new(), gammas: Vec::new() };
        for part in decomposition.parts() {
            let Part::CloseTriple(gamma) = part else {
                found.shape.push(part.clone());
                continue;
            };
            let up = gamma.iter().rev().try_fold(0, |below, &symbol| table.push(symbol, below, budget))?;
            found.shape.push(Part::CloseTriple(Vec::new()));
            found
                .gammas
                .push((self.silent_pops(gamma, budget)?.silent().clone(), table.relation(up).clone()));
        }
        Ok(found)
    }
}

/// Counts the types of the reachable stacks. Their number can grow exponentially with the height.
#[derive(Clone, Debug)]
pub struct Census<'a> {
    decomposer: &'a Decomposer<'a>,
    table: UpTable<'a>,
    /// The stacks of the last height that can lie under a head, each with its `up`.
    suffixes: Vec<(Vec<SymbolId>, u32)>,
    types: FxHashSet<Type>,
    height: usize,
    tallest: usize,
}

impl Census<'_> {
    /// Whether no higher stack can be reached.
    pub fn is_over(&self) -> bool {
        self.suffixes.is_empty()
    }

    /// The count for the next height, from 1 on. After an error it must not be called again.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn next_height(&mut self, budget: &Budget) -> Result<TypeCount, Exhausted> {
        let decomposer = self.decomposer;
        let up = &self.decomposer.up;
        let automaton = decomposer.system.automaton();
        let initial = decomposer.system.initial();
        let start = up.index(initial.state(), initial.stack()[0]);
        let mut stacks = 0;
        let mut types = FxHashSet::default();
        budget.spend(1)?;
        for (suffix, below) in std::mem::take(&mut self.suffixes) {
            let tops: FxHashSet<SymbolId> =
                self.table.relation(below).image(start).map(|head| up.head(head).1).collect();
            for top in automaton.symbols() {
                budget.spend(16 + suffix.len())?;
                let stack = [&[top], &suffix[..]].concat();
                if tops.contains(&top)
                    && let Some(decomposition) = decomposer.decompose_with(&mut self.table, &stack, budget)?
                {
                    stacks += 1;
                    self.tallest = self.tallest.max(decomposition.height());
                    types.insert(decomposer.type_with(&mut self.table, &decomposition, budget)?);
                }
                let above = self.table.push(top, below, budget)?;
                if self.table.relation(above).image(start).next().is_some() {
                    self.suffixes.push((stack, above));
                }
            }
        }
        let count = types.len();
        self.types.extend(types);
        self.height += 1;
        Ok(TypeCount {
            height: self.height,
            stacks,
            types: count,
            types_so_far: self.types.len(),
            decomposition_height: self.tallest,
        })
    }
}
