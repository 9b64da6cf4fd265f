//! Evaluates a formula on one system, by the definition and with nothing from refinement.

use pds_core::{Budget, Exhausted, System};
use pds_summaries::internal::{TermId, TermRules};
use rustc_hash::FxHashMap;

use super::{Formula, Subformula};
use crate::equivalence::game::{CallDepths, OnTerms};

impl Formula {
    /// Whether the formula holds in the initial configuration of a system.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn holds(&self, system: &System, budget: &Budget) -> Result<bool, Exhausted> {
        let rules = TermRules::new(system, budget)?;
        let mut terms = OnTerms::new(&rules, CallDepths::new(&rules));
        let question = (self.subformulas().len() - 1, terms.roots()[0]);
        let mut known: FxHashMap<(usize, TermId), bool> = FxHashMap::default();
        // This stack takes the place of recursion. Each entry asks whether a subformula holds in a term. From
        // its first visit on, it also has the operands that are still to be decided.
        let mut goals = vec![(question, None)];
        while let Some(((index, term), open)) = goals.last_mut() {
            let part = &self.subformulas()[*index];
            let open: &mut Vec<_> = match open {
                Some(open) => open,
                None => open.insert(match part {
                    Subformula::True | Subformula::False => Vec::new(),
                    Subformula::And(all) | Subformula::Or(all) => {
                        all.iter().map(|&operand| (operand, *term)).collect()
                    }
                    // The silent steps of a system change nothing that a formula can see.
                    Subformula::Diamond(name, body) | Subformula::Box(name, body)
                        if self.silent_action() == Some(name) =>
                    {
                        vec![(*body, *term)]
                    }
                    Subformula::Diamond(name, body) | Subformula::Box(name, body) => {
                        let (action, (moves, work)) =
                            (system.automaton().action(name), terms.successors(*term));
                        budget.spend(work)?;
                        moves
                            .into_iter()
                            .filter(|step| Some(step.0) == action)
                            .map(|step| (*body, step.1))
                            .collect()
                    }
                }),
            };
            budget.spend(8)?;
            let needs_all = matches!(part, Subformula::True | Subformula::And(_) | Subformula::Box(..));
            match open.last().map(|&operand| (operand, known.get(&operand))) {
                Some((operand, None)) => goals.push((operand, None)),
                Some((_, Some(&value))) if value == needs_all => _ = open.pop(),
                decisive => {
                    let value = decisive.is_none() == needs_all;
                    known.insert((*index, *term), value);
                    goals.pop();
                }
            }
        }
        Ok(known[&question])
    }
}
