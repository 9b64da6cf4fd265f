//! Which test is tried when. What is learnt about one variable is kept for those that use it.

use std::sync::Arc;

use fixedbitset::FixedBitSet;
use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::cfg::Cfg;
use super::linear::Equations;
use super::nfa::Room;
use super::refuter::{Refutation, Refuter};
use super::table::MinimalDfa;
use super::{below, guess};

/// The work for each test of regularity. The tests get the first amount before the thorough search for a
/// witness, and the second after it. On a language that is not regular, all of this work is wasted.
const LITTLE_WORK: u64 = 1 << 21;
const MORE_WORK: u64 = 1 << 26;

/// In a longer chain of rules, only a few get a table of their own.
const LONGEST_CHAIN: usize = 32;

#[derive(Clone, Debug)]
pub(crate) enum Finding {
    Regular,
    NotRegular(Refutation),
    Unknown,
}

#[derive(Clone, Debug)]
pub(crate) struct Solver {
    equations: Equations,
    /// Each of these variables has its minimal DFA built only once. A rule that mentions one gets a copy of that DFA.
    named: FixedBitSet,
    pub most_states: usize,
    /// This is only made once a variable is met that embeds itself.
    refuter: Option<Refuter>,
    findings: FxHashMap<usize, Finding>,
    /// The variables on which the cheap tests have been tried.
    tried: FixedBitSet,
    /// The variables whose table was found by a test of regularity, and not built from their productions.
    tested: FixedBitSet,
    too_large: FixedBitSet,
    /// The variables on which [`Self::small_table`] has given up.
    not_small: FixedBitSet,
}

impl Solver {
    /// Every production must derive a word, and every variable in a body one that is not empty.
    pub fn new(cfg: Cfg, named: impl Iterator<Item = usize>, budget: &Budget) -> Result<Self, Exhausted> {
        let none = FixedBitSet::with_capacity(cfg.variables());
        let mut solver = Self {
            equations: Equations::new(cfg, budget)?,
            named: none.clone(),
            most_states: usize::MAX,
            refuter: None,
            findings: FxHashMap::default(),
            tried: none.clone(),
            tested: none.clone(),
            not_small: none.clone(),
            too_large: none,
        };
        solver.named.extend(named);
        Ok(solver)
    }

    pub fn equations(&self) -> &Equations {
        &self.equations
    }

    /// Its table, if only a test showed it to be regular.
    pub fn tested(&self, variable: usize) -> Option<&MinimalDfa> {
        self.equations.known[variable].as_deref().filter(|_| self.tested[variable])
    }

    pub fn decide(&mut self, root: usize, budget: &Budget) -> Result<Finding, Exhausted> {
        if let Some(finding) = self.findings.get(&root) {
            return Ok(finding.clone());
        }
        let finding = self.search(root, budget)?;
        self.findings.insert(root, finding.clone());
        Ok(finding)
    }

    fn search(&mut self, root: usize, budget: &Budget) -> Result<Finding, Exhausted> {
        if !self.is_open(root) {
            return Ok(Finding::Regular);
        }
        if let Some(refutation) = self.refute_quickly(root, budget)? {
            return Ok(Finding::NotRegular(refutation));
        }
        self.settle_callees(root, budget)?;
        if !self.is_open(root) || self.prove(root, LITTLE_WORK, budget)? {
            return Ok(Finding::Regular);
        }
        let refuter = self.refuter.as_ref().expect("the quick search made it");
        if let Some(refutation) = refuter.thoroughly(&self.equations, root, budget)? {
            return Ok(Finding::NotRegular(refutation));
        }
        Ok(if self.prove(root, MORE_WORK, budget)? { Finding::Regular } else { Finding::Unknown })
    }

    /// The variables without a table that `root` reaches through such variables.
    fn unsolved(&self, root: usize) -> Vec<usize> {
        let is_unsolved = |variable: usize| self.equations.known[variable].is_none();
        let mut reached = self.equations.cfg.reached(root, is_unsolved);
        reached.retain(|&variable| is_unsolved(variable));
        reached
    }

    /// Whether its language depends on a self-embedding that no test has settled.
    fn is_open(&self, root: usize) -> bool {
        let Equations { cfg, recursion, known } = &self.equations;
        let is_unsettled = |variable: usize| known[variable].is_none() && recursion.embeds(variable);
        let reached = cfg.reached(root, |variable| known[variable].is_none() && !is_unsettled(variable));
        reached.into_iter().any(is_unsettled)
    }

    /// Lists the named variables without a table that `root` depends on, where they are used from outside
    /// their own recursion. Each comes after those that it uses.
    fn callees(&self, root: usize) -> Vec<usize> {
        let Equations { cfg, recursion, known } = &self.equations;
        let edges = self.unsolved(root).into_iter().flat_map(|variable| cfg.edges_from(variable));
        let mut callees: Vec<usize> = edges
            .filter(|edge| self.named[edge.to] && known[edge.to].is_none())
            .filter_map(|edge| (!recursion.are_mutual(edge.from, edge.to)).then_some(edge.to))
            .collect();
        callees.sort_unstable_by_key(|&callee| (recursion.components.of(callee), callee));
        callees.dedup();
        callees
    }

    /// The callees that get a table of their own before `root` does, the lowest first.
    ///
    /// A table saves work where it is used twice, and its minimisation keeps the automata above it small. But on a
    /// chain of rules that are each used once, each table would only repeat the one below, which takes quadratic time.
    fn worth_a_table(&self, root: usize) -> Vec<usize> {
        let Equations { cfg, recursion, .. } = &self.equations;
        let mut unsolved = self.unsolved(root);
        unsolved.sort_unstable_by_key(|&variable| recursion.components.of(variable));
        let mut uses: FxHashMap<usize, usize> = FxHashMap::default();
        let mut heights: FxHashMap<usize, usize> = FxHashMap::default();
        for variable in unsolved {
            let mut below = 0;
            for edge in cfg.edges_from(variable) {
                *uses.entry(edge.to).or_default() += 1;
                below = below.max(heights.get(&edge.to).copied().unwrap_or(0));
            }
            heights.insert(variable, below + usize::from(self.named[variable]));
        }
        let mut callees = self.callees(root);
        callees.retain(|callee| {
            uses[callee] > 1 || heights[callee] <= LONGEST_CHAIN || heights[callee].is_power_of_two()
        });
        callees
    }

    fn refute_quickly(&mut self, root: usize, budget: &Budget) -> Result<Option<Refutation>, Exhausted> {
        let refuter = match &mut self.refuter {
            Some(refuter) => refuter,
            none => none.insert(Refuter::new(&self.equations, budget)?),
        };
        refuter.quickly(&self.equations, root, &self.named, budget)
    }

    /// Gives the cheap tests a try on each callee that embeds itself.
    fn settle_callees(&mut self, root: usize, budget: &Budget) -> Result<(), Exhausted> {
        for callee in self.callees(root) {
            if self.equations.recursion.embeds(callee) && !self.tried[callee] {
                if self.refute_quickly(callee, budget)?.is_none() {
                    self.prove(callee, LITTLE_WORK, budget)?;
                }
                self.tried.insert(callee);
            }
        }
        Ok(())
    }

    /// Whether one of the two tests finds its table with this much work.
    fn prove(&mut self, root: usize, work: u64, budget: &Budget) -> Result<bool, Exhausted> {
        // Without their own tables, the callees would be solved anew in every round.
        let mut unsettled = FixedBitSet::with_capacity(self.equations.cfg.variables());
        for callee in self.callees(root) {
            budget.spend(self.equations.cfg.variables() / 64)?;
            match self.is_open(callee) {
                true => unsettled.insert(callee),
                false => _ = budget.attempt(work, || self.solve(callee, usize::MAX, budget))?,
            }
        }
        let equations = &self.equations;
        let room = Room { budget, most_states: usize::MAX };
        let has_catch_all = || match equations.recursion.embeds(root) || unsettled.is_clear() {
            true => Ok(None),
            false => below::test_without(&unsettled, equations, root, room),
        };
        let tests: [&dyn Fn() -> _; 3] =
            [&has_catch_all, &|| below::test(equations, root, room), &|| guess::test(equations, root, room)];
        let found =
            tests.into_iter().find_map(|test| budget.attempt(work, test).map(Option::flatten).transpose());
        let Some(table) = found.transpose()? else { return Ok(false) };
        tracing::debug!(root, states = table.states(), "regular, although it embeds itself");
        self.equations.known[root] = Some(table);
        self.tested.insert(root);
        Ok(true)
    }

    fn solve(
        &mut self,
        root: usize,
        most_states: usize,
        budget: &Budget,
    ) -> Result<Arc<MinimalDfa>, Exhausted> {
        let table = self.equations.solve(root, Room { budget, most_states })?;
        Ok(self.equations.known[root].insert(table).clone())
    }

    /// The minimal DFA of a part of a regular variable, if that takes few states and little work. Giving up here does not
    /// keep [`Self::table`] from trying.
    pub fn small_table(
        &mut self,
        root: usize,
        most_states: usize,
        budget: &Budget,
    ) -> Result<Option<Arc<MinimalDfa>>, Exhausted> {
        if self.equations.known[root].is_none() && !self.not_small[root] && !self.too_large[root] {
            let order: Vec<usize> = self.worth_a_table(root).into_iter().chain([root]).collect();
            if order
                .iter()
                .any(|&variable| self.not_small[variable] && self.equations.known[variable].is_none())
            {
                return Ok(None);
            }
            for variable in order {
                let solve = || self.solve(variable, most_states, budget);
                let solved = match budget.attempt(MORE_WORK / 4, solve) {
                    Err(Exhausted::TooLarge) => None,
                    solved => solved?,
                };
                if solved.is_none() {
                    self.not_small.extend([variable, root]);
                    break;
                }
            }
        }
        Ok(self.equations.known[root].clone())
    }

    /// Builds the minimal DFA of a variable that was found regular. It fails with [`Exhausted::TooLarge`] if
    /// that takes too many states.
    pub fn table(&mut self, root: usize, budget: &Budget) -> Result<Arc<MinimalDfa>, Exhausted> {
        if let Some(table) = &self.equations.known[root] {
            return Ok(table.clone());
        }
        let order: Vec<usize> = self.worth_a_table(root).into_iter().chain([root]).collect();
        if order.iter().any(|&variable| self.too_large[variable]) {
            return Err(Exhausted::TooLarge);
        }
        let mut last = Err(Exhausted::TooLarge);
        for variable in order {
            last = self.solve(variable, self.most_states, budget);
            if let Err(limit) = last {
                self.too_large.set(variable, limit == Exhausted::TooLarge);
                break;
            }
        }
        last
    }
}
