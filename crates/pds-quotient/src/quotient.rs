//! The result, with its classes in an order that depends on neither the engine nor hashing.

use pds_core::internal::Rows;
use pds_core::{
    ActionId, Budget, Configuration, Exhausted, Fate, Lts, StateId, SymbolId, System, Transition,
};

use crate::partition::ClassId;

/// For each class of an engine, its number in the quotient. A class gets one when it is first reached.
pub(crate) struct Numbers(Vec<u32>);

impl Numbers {
    const NOT_YET: u32 = u32::MAX;

    pub fn of(&self, class: ClassId) -> u32 {
        debug_assert_ne!(self.0[class.index()], Self::NOT_YET, "every class can be reached");
        self.0[class.index()]
    }
}

/// How a class was first reached.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct Arrival {
    from_class: u32,
    by_move: u32,
}

/// Configurations, or whatever stands for them, with their final classes.
pub(crate) trait Classified<I> {
    fn class(&self, item: I) -> ClassId;

    /// Appends the moves of an item, in the order of their rules.
    fn successors(&mut self, item: I, out: &mut Vec<(ActionId, I)>);
}

/// The minimal finite system that is weakly bisimilar to a given one.
///
/// Its states are the classes. They are numbered breadth first from the initial one, 0, taking the
/// moves of the first configuration found in each class in the order of their rules. Transitions
/// are sorted by action id and target. Actions keep their ids.
///
/// With silent choices, the classes are in the order of their first states, and actions are to be told by name.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Quotient {
    lts: Lts,
    level: usize,
    /// How each class after the first was reached. It is empty if `merged` is set.
    reached_by: Vec<Arrival>,
    merged: Option<Merged>,
}

/// How a quotient came from a finite system with silent choices.
#[derive(Clone, Debug, PartialEq, Eq)]
struct Merged {
    silent: ActionId,
    /// A state of that system for each class.
    examples: Vec<StateId>,
    /// That system, if it was itself a quotient.
    source: Option<Box<Quotient>>,
    /// A configuration for each class, if it was found by refining a pushdown system directly.
    configurations: Option<SharedStacks>,
}

/// Configurations whose stacks share their lower parts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) struct SharedStacks {
    /// Each link is a symbol and the link under it.
    pub links: Vec<(SymbolId, Option<usize>)>,
    /// Each configuration is a state and its top link.
    pub tops: Vec<(StateId, Option<usize>)>,
}

impl SharedStacks {
    /// Puts symbols, given top first, on a stack.
    pub fn push(&mut self, symbols: &[SymbolId], mut top: Option<usize>) -> Option<usize> {
        for &symbol in symbols.iter().rev() {
            self.links.push((symbol, top));
            top = Some(self.links.len() - 1);
        }
        top
    }

    fn configuration(&self, index: usize, depth: usize) -> Configuration {
        let (state, top) = self.tops[index];
        let stack = std::iter::successors(top, |&link| self.links[link].1).map(|link| self.links[link].0);
        Configuration::new(state, stack.take(depth).collect::<Vec<_>>())
    }
}

impl Quotient {
    /// Builds the quotient from the final classes, numbering them breadth first from `root`. It also gives
    /// the new number of each of the engine's classes.
    pub(crate) fn number<'a, I: Copy>(
        items: &mut impl Classified<I>,
        root: I,
        (level, classes): (usize, usize),
        actions: impl Iterator<Item = &'a str>,
    ) -> (Self, Numbers) {
        let mut numbers = vec![Numbers::NOT_YET; classes];
        numbers[items.class(root).index()] = 0;
        let mut queue = std::collections::VecDeque::from([root]);
        let mut rows = Rows::default();
        let mut row = Vec::new();
        let mut reached_by = Vec::with_capacity(classes);
        let mut moves = Vec::new();
        while let Some(item) = queue.pop_front() {
            items.successors(item, &mut moves);
            for ((action, target), index) in moves.drain(..).zip(0..) {
                let number = &mut numbers[items.class(target).index()];
                if *number == Numbers::NOT_YET {
                    reached_by.push(Arrival { from_class: rows.len() as u32, by_move: index });
                    *number = reached_by.len() as u32;
                    queue.push_back(target);
                }
                row.push(Transition::new(action, StateId::new(*number as usize)));
            }
            row.sort_unstable();
            row.dedup();
            rows.push(row.drain(..));
        }
        (Self { lts: Lts::from_rows(actions, rows), level, reached_by, merged: None }, Numbers(numbers))
    }

    pub(crate) fn of_merged(lts: Lts, level: usize, silent: ActionId, examples: Vec<StateId>) -> Self {
        let merged = Merged { silent, examples, source: None, configurations: None };
        Self { lts, level, reached_by: Vec::new(), merged: Some(merged) }
    }

    pub(crate) fn of_weak_classes(lts: Lts, level: usize, silent: ActionId, examples: SharedStacks) -> Self {
        let merged = Merged { silent, examples: Vec::new(), source: None, configurations: Some(examples) };
        Self { lts, level, reached_by: Vec::new(), merged: Some(merged) }
    }

    /// Records that the states which this quotient merged were the classes of `source`, so that examples can
    /// be taken from there.
    #[doc(hidden)]
    #[must_use]
    pub fn merged_from(self, source: Self) -> Self {
        Self { merged: self.merged.map(|merged| Merged { source: Some(source.into()), ..merged }), ..self }
    }

    /// The action that stands for a silent step, in the quotient of a system with silent choices.
    pub fn silent_action(&self) -> Option<ActionId> {
        self.merged.as_ref().map(|merged| merged.silent)
    }

    /// How many classes there are.
    pub fn classes(&self) -> usize {
        self.lts.state_count()
    }

    /// How many transitions there are.
    pub fn transitions(&self) -> usize {
        self.lts.transition_count()
    }

    /// The least k for which ≈ₖ is weak bisimilarity on the reachable configurations.
    pub fn level(&self) -> usize {
        self.level
    }

    /// The quotient as a finite system.
    pub fn lts(&self) -> &Lts {
        &self.lts
    }

    /// The quotient as a finite system.
    pub fn into_lts(self) -> Lts {
        self.lts
    }

    /// The quotient with its classes and actions numbered by their behaviour and their names alone. Two systems are weakly
    /// bisimilar exactly if these are equal, provided that they have the same label for a silent step.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn canonical(&self, budget: &Budget) -> Result<Lts, Exhausted> {
        crate::canonical::renumbered(&self.lts, budget)
    }

    /// For each class in turn, a configuration of it that a short run reaches, cut off after
    /// `depth` symbols. `system` must be the one that the quotient was made from.
    pub fn examples<'a>(&'a self, system: &'a System, depth: usize) -> impl Iterator<Item = Configuration> {
        let source = self.merged.as_ref().and_then(|merged| merged.source.as_deref()).unwrap_or(self);
        let is_shown = |class: usize| {
            self.merged
                .as_ref()
                .is_none_or(|merged| merged.examples.binary_search(&StateId::new(class)).is_ok())
        };
        let stored = self.stored_examples(depth);
        let replayed = stored.is_none().then(|| source.first_reached(system, depth)).into_iter().flatten();
        let replayed =
            replayed.zip(0..).filter(move |&(_, class)| is_shown(class)).map(|(example, _)| example);
        replayed.chain(stored.into_iter().flatten())
    }

    /// The same as [`Self::examples`], if they were stored and so need no system.
    #[doc(hidden)]
    pub fn stored_examples(&self, depth: usize) -> Option<impl Iterator<Item = Configuration>> {
        let all = self.merged.as_ref()?.configurations.as_ref()?;
        Some((0..all.tops.len()).map(move |class| all.configuration(class, depth)))
    }

    fn first_reached<'a>(&'a self, system: &'a System, depth: usize) -> impl Iterator<Item = Configuration> {
        let mut found = SharedStacks::default();
        (0..self.classes()).map(move |class| {
            let (mut state, push, below) = match class.checked_sub(1).map(|index| self.reached_by[index]) {
                None => (system.initial().state(), system.initial().stack().into(), None),
                Some(Arrival { from_class: from, by_move: index }) => {
                    let (state, top) = found.tops[from as usize];
                    let (symbol, below) = found.links[top.expect("a class with a move has a stack")];
                    let Fate::Reads(head) = system.fate(state, symbol) else {
                        panic!("not this quotient's system")
                    };
                    let step = system.nth_move(head, index as usize);
                    (step.to, step.push, below)
                }
            };
            let mut top = found.push(&push, below);
            while let Some((Fate::Pops(exit), below)) =
                top.map(|link| (system.fate(state, found.links[link].0), found.links[link].1))
            {
                (state, top) = (exit, below);
            }
            found.tops.push((state, top));
            found.configuration(class, depth)
        })
    }

    /// For each class in turn, a state of it. `lts` must be the one that the quotient was made from
    /// by the incremental engine, or have no repeated transition.
    pub fn example_states<'a>(&'a self, lts: &'a Lts) -> impl Iterator<Item = StateId> {
        let mut found = vec![lts.initial()];
        let merged = self.merged.iter().flat_map(|merged| merged.examples.iter().skip(1).copied());
        std::iter::once(lts.initial()).chain(merged).chain(self.reached_by.iter().map(
            move |&Arrival { from_class: from, by_move: index }| {
                let state = lts.transitions(found[from as usize])[index as usize].target();
                found.push(state);
                state
            },
        ))
    }
}
