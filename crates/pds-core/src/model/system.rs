//! An automaton whose silent steps are deterministic, indexed by head (the paper's section 2).

use std::borrow::Cow;

use crate::model::settle::{Settled, SilentRuns};
use crate::support::flat::Rows;
use crate::text::diagnostic::Diagnostics;
use crate::{ActionId, Automaton, Configuration, Diagnostic, Excerpt, HeadId, InputError, Problem, Rule};
use crate::{StateId, SymbolId};

/// What becomes of a head once its silent run, if it has one, is over.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fate {
    /// The symbol is popped silently, ending in this state.
    Pops(StateId),
    /// An action comes next, by one of the [`System::moves`] of this head.
    Reads(HeadId),
    /// Nothing is ever read: there is no rule, or the silent run stops or never ends.
    Stuck,
}

/// A silent run followed by one reading rule, as a single step that replaces the top symbol.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Move<'a> {
    /// What it reads.
    pub action: ActionId,
    /// The next state.
    pub to: StateId,
    /// What stands in place of the top symbol afterwards, top first.
    pub push: Cow<'a, [SymbolId]>,
}

/// The rules of an automaton, grouped by head. Heads are ordered by state, then by symbol.
#[derive(Clone, Debug)]
pub(crate) struct Heads {
    tops_of_state: Rows<SymbolId>,
    state_of_head: Vec<StateId>,
    pub(crate) rules: Rows<u32>,
}

impl Heads {
    fn new(automaton: &Automaton) -> Self {
        let mut order: Vec<_> = automaton.rules().zip(0u32..).map(|(r, id)| (r.state, r.top, id)).collect();
        order.sort_unstable();
        let mut tops = Vec::new();
        let mut state_of_head = Vec::new();
        let mut rules = Rows::default();
        for head in order.chunk_by(|a, b| (a.0, a.1) == (b.0, b.1)) {
            state_of_head.push(head[0].0);
            tops.push(head[0].1);
            rules.push(head.iter().map(|rule| rule.2));
        }
        let owners = state_of_head.iter().map(|state| state.index());
        let tops_of_state = Rows::from_sorted(automaton.states().len(), owners, tops);
        Self { tops_of_state, state_of_head, rules }
    }

    #[inline]
    pub(crate) fn find(&self, state: StateId, top: SymbolId) -> Option<HeadId> {
        let offset = self.tops_of_state[state.index()].binary_search(&top).ok()?;
        Some(HeadId::new(self.tops_of_state.range(state.index()).start + offset))
    }
}

/// A pushdown system: an [`Automaton`] in which each silent rule is the only rule of its head.
///
/// ```
/// use pds_core::{Problem, System};
///
/// let error = "init p A\np A -> q\np A -a-> p".parse::<System>().unwrap_err();
/// assert_eq!(error.diagnostics()[0].problem(), Problem::SilentChoice);
/// ```
#[derive(Clone, Debug)]
pub struct System {
    automaton: Automaton,
    heads: Heads,
    silent_runs: SilentRuns,
}

impl System {
    /// Checks the silent rules and settles their runs. The error shows both rules of each conflict.
    ///
    /// # Errors
    /// If a silent rule shares its head with another rule.
    pub fn new(automaton: Automaton) -> Result<Self, InputError> {
        Self::unless_choosing(automaton).map_err(|refused| refused.1)
    }

    /// As [`Self::new`], but gives the automaton back with the error.
    #[doc(hidden)]
    pub fn unless_choosing(automaton: Automaton) -> Result<Self, Box<(Automaton, InputError)>> {
        let heads = Heads::new(&automaton);
        let mut errors = Diagnostics::default();
        for rules in heads.rules.iter().filter(|rules| rules.len() > 1) {
            if let Some(&silent) = rules.iter().find(|&&rule| automaton.rule(rule as usize).action.is_none())
            {
                let other = if rules[0] == silent { rules[1] } else { rules[0] };
                errors.add(|| silent_choice(&automaton, silent as usize, other as usize));
            }
        }
        if let Err(error) = errors.into_result() {
            return Err((automaton, error).into());
        }
        let silent_runs = SilentRuns::settle(&automaton, &heads);
        Ok(Self { automaton, heads, silent_runs })
    }

    /// The rules and the names.
    pub fn automaton(&self) -> &Automaton {
        &self.automaton
    }

    /// The initial configuration.
    pub fn initial(&self) -> &Configuration {
        self.automaton.initial()
    }

    /// Every head that has a rule.
    pub fn heads(&self) -> impl ExactSizeIterator<Item = HeadId> + Clone + use<> {
        (0..self.heads.rules.len()).map(HeadId::new)
    }

    /// The state and the top symbol of a head.
    #[inline]
    pub fn head(&self, head: HeadId) -> (StateId, SymbolId) {
        (self.heads.state_of_head[head.index()], self.heads.tops_of_state.items()[head.index()])
    }

    /// The rules of a head as they were written, silent or not.
    pub fn rules(&self, state: StateId, top: SymbolId) -> impl Iterator<Item = Rule<'_>> {
        let rules = self.heads.find(state, top).map_or(&[][..], |head| &self.heads.rules[head.index()]);
        rules.iter().map(|&rule| self.automaton.rule(rule as usize))
    }

    /// The rules of a head, by its id.
    #[doc(hidden)]
    #[inline]
    pub fn rules_of(&self, head: HeadId) -> impl ExactSizeIterator<Item = Rule<'_>> + Clone {
        self.heads.rules[head.index()].iter().map(|&rule| self.automaton.rule(rule as usize))
    }

    /// The head at which the silent run of this one stops and reads. It is the head itself if that reads.
    #[doc(hidden)]
    #[inline]
    pub fn reader(&self, head: HeadId) -> Option<HeadId> {
        if let Settled::Reads { reader, .. } = self.silent_runs.of(head) { Some(reader) } else { None }
    }

    pub(crate) fn silent_runs(&self) -> &SilentRuns {
        &self.silent_runs
    }

    /// What becomes of a head.
    #[inline]
    pub fn fate(&self, state: StateId, top: SymbolId) -> Fate {
        let Some(head) = self.heads.find(state, top) else { return Fate::Stuck };
        match self.silent_runs.of(head) {
            Settled::Pops(exit) => Fate::Pops(exit),
            Settled::Reads { .. } => Fate::Reads(head),
            Settled::Stuck => Fate::Stuck,
        }
    }

    /// The moves of a head, in the order of its rules. It has some exactly if its fate is to read.
    #[inline]
    pub fn moves(&self, head: HeadId) -> impl ExactSizeIterator<Item = Move<'_>> {
        let count = match self.silent_runs.of(head) {
            Settled::Reads { reader, .. } => self.heads.rules[reader.index()].len(),
            _ => 0,
        };
        (0..count).map(move |index| self.nth_move(head, index))
    }

    /// One of the [`Self::moves`] of a head.
    ///
    /// # Panics
    /// If the head has no such move.
    #[inline]
    pub fn nth_move(&self, head: HeadId, index: usize) -> Move<'_> {
        let Settled::Reads { reader, left } = self.silent_runs.of(head) else {
            panic!("the head has no moves")
        };
        let rule = self.automaton.rule(self.heads.rules[reader.index()][index] as usize);
        let mut push = Cow::Borrowed(rule.push);
        if let Some(left) = left {
            self.silent_runs.append(left, &self.automaton, push.to_mut());
        }
        Move { action: rule.action.expect("a silent run stops at reading rules"), to: rule.to, push }
    }

    /// Pops as much of `stack` as can be popped silently, and gives the state and the rest.
    pub fn pop_silently<'a>(
        &self,
        mut state: StateId,
        mut stack: &'a [SymbolId],
    ) -> (StateId, &'a [SymbolId]) {
        while let Some(Fate::Pops(exit)) = stack.first().map(|&top| self.fate(state, top)) {
            (state, stack) = (exit, &stack[1..]);
        }
        (state, stack)
    }

    /// Where one action leads, with the silent run before it and the silent pops after it.
    pub fn successors(&self, configuration: &Configuration) -> Vec<(ActionId, Configuration)> {
        let (state, stack) = self.pop_silently(configuration.state(), configuration.stack());
        let Some(Fate::Reads(head)) = stack.first().map(|&top| self.fate(state, top)) else {
            return Vec::new();
        };
        let successor = |step: Move<'_>| {
            let pushed = [&step.push, &stack[1..]].concat();
            let (state, rest) = self.pop_silently(step.to, &pushed);
            (step.action, Configuration::new(state, rest))
        };
        self.moves(head).map(successor).collect()
    }
}

impl From<System> for Automaton {
    fn from(system: System) -> Self {
        system.automaton
    }
}

fn silent_choice(automaton: &Automaton, silent: usize, other: usize) -> Diagnostic {
    let excerpt = |rule: usize, note: &str| {
        Excerpt::whole(automaton.line(rule), &automaton.show_rule(automaton.rule(rule)), note)
    };
    let rule = automaton.rule(silent);
    let head = automaton.show(&Configuration::new(rule.state, [rule.top]));
    Diagnostic::new(Problem::SilentChoice, format!("the head `{head}` has a silent rule and another rule"))
        .at(excerpt(silent, "this rule is silent"))
        .at(excerpt(other, "this rule has the same head"))
        .with_help(
            "give the silent rule an action; the paper's method needs it to be the only rule of its head",
        )
}
