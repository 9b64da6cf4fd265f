//! Making actions silent, and silent rules visible.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::support::names::Names;
use crate::{ActionId, Automaton, Rule, System};

/// Which silent rules get an action, so that no silent choice is left.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Marking {
    /// Those that share their head with another rule.
    Competing,
    All,
}

impl Rule<'_> {
    /// Whether it leads back to the configuration that it is taken in, as `p A -> p A` does.
    fn changes_nothing(&self) -> bool {
        self.to == self.state && self.push == [self.top]
    }
}

impl Automaton {
    /// The same automaton without its silent rules that change nothing, or `None` if it has no such rule. Weak
    /// bisimilarity cannot see those rules, but each would make a silent choice of the other rules of its head.
    #[doc(hidden)]
    pub fn without_idle_rules(&self) -> Option<Self> {
        let is_idle = |rule: Rule<'_>| rule.action.is_none() && rule.changes_nothing();
        self.rules().any(is_idle).then(|| self.with_only(|rule| !is_idle(rule)))
    }

    /// The same automaton, in which the rules with these actions are silent.
    pub fn hiding(&self, is_hidden: impl Fn(ActionId) -> bool) -> Self {
        let mut visible = Names::default();
        let mut keep = |action| ActionId::new(visible.intern(self.action_name(action)));
        let kept: Vec<_> = self.actions().map(|action| (!is_hidden(action)).then(|| keep(action))).collect();
        let hidden = self.with_actions(visible, |rule| rule.action.and_then(|action| kept[action.index()]));
        // Two rules that differed only in their hidden actions are now the same rule.
        if hidden.repeats_a_silent_rule() { hidden.with_only(|_| true) } else { hidden }
    }

    fn repeats_a_silent_rule(&self) -> bool {
        let silent = self.rules().filter(|rule| rule.action.is_none());
        let mut counts = vec![0u8; self.symbols.len()];
        silent.clone().for_each(|rule| counts[rule.top.index()] = counts[rule.top.index()].saturating_add(1));
        let mut seen = FxHashSet::default();
        silent.filter(|rule| counts[rule.top.index()] > 1).any(|rule| !seen.insert(rule))
    }

    /// Whether a silent rule would share its head with another rule, if these actions were silent too. Silent rules that
    /// change nothing do not count.
    #[doc(hidden)]
    pub fn has_silent_choice(&self, is_hidden: impl Fn(ActionId) -> bool) -> bool {
        let is_hidden: Vec<bool> = self.actions().map(is_hidden).collect();
        let is_silent = |rule: &Rule<'_>| rule.action.is_none_or(|action| is_hidden[action.index()]);
        let mut silent_rules = FxHashMap::default();
        for rule in self.rules().filter(|rule| is_silent(rule) && !rule.changes_nothing()) {
            if silent_rules
                .insert((rule.state, rule.top), (rule.to, rule.push))
                .is_some_and(|other| other != (rule.to, rule.push))
            {
                return true;
            }
        }
        self.rules().any(|rule| !is_silent(&rule) && silent_rules.contains_key(&(rule.state, rule.top)))
    }

    /// The system in which some silent rules read `mark`, which should be a new action. Configurations that
    /// are bisimilar there are weakly bisimilar here.
    #[doc(hidden)]
    pub fn marked(&self, marking: Marking, mark: &str) -> (System, ActionId) {
        let mut actions = self.actions.clone();
        let mark = ActionId::new(actions.intern(mark));
        let mut rule_counts = FxHashMap::default();
        self.rules().for_each(|rule| *rule_counts.entry((rule.state, rule.top)).or_insert(0usize) += 1);
        let is_marked = |rule: Rule<'_>| marking == Marking::All || rule_counts[&(rule.state, rule.top)] > 1;
        let marked =
            self.with_actions(actions, |rule| rule.action.or_else(|| is_marked(rule).then_some(mark)));
        (System::new(marked).expect("each silent rule that is left is alone on its head"), mark)
    }

    /// A copy with only the rules that are `kept`, and with each of them once.
    fn with_only(&self, kept: impl Fn(Rule<'_>) -> bool) -> Self {
        let mut builder = self.with_same_names();
        for (index, rule) in self.rules().enumerate().filter(|&(_, rule)| kept(rule)) {
            builder.rule_on_line(rule, self.line(index));
        }
        self.finals().iter().for_each(|&state| builder.accept(state));
        builder.build(self.initial().clone())
    }
}
