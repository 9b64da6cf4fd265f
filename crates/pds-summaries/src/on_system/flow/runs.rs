//! Recovers a run for an exit, from the record of where each exit came from.

use std::collections::BTreeMap;

use pds_core::{Budget, Exhausted, Fate, HeadId, StateId, SymbolId};

use super::{Flow, NodeId, Via};
use crate::on_system::stacks::{Rest, StackId};

/// A reading head, and a state in which it can be popped.
#[doc(hidden)]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Pop {
    pub head: HeadId,
    pub exit: StateId,
}

impl Flow<'_> {
    /// Takes apart a run that pops a head. It gives the index of the run's first rule, and the pops that
    /// follow that rule. Those were all found before this one, so explaining them in turn comes to an end.
    pub fn explain(&mut self, pop: Pop) -> (u32, Vec<Pop>) {
        let node = self.node_of(pop.head).expect("only known exits are explained");
        let Via::Rule(index) = self.source(node, pop.exit) else { unreachable!("a lone head takes a rule") };
        let rule = self.system.rules_of(pop.head).nth(index as usize).expect("the rule was taken");
        let mut next = self.words.settle(self.system, rule.to, rule.push, StackId::EMPTY);
        let mut pops = Vec::new();
        while let Rest::Reads(word) = next {
            let node = self.node(word);
            let exit = match self.source(node, pop.exit) {
                Via::After(exit) => exit,
                _ => pop.exit,
            };
            pops.push(Pop { head: word.head, exit });
            next = self.words.settle(self.system, exit, &[], word.below);
        }
        debug_assert_eq!(next, Rest::Emptied(pop.exit));
        (index, pops)
    }

    fn source(&self, node: NodeId, exit: StateId) -> Via {
        let find = |index: Option<u32>| index.map(|index| &self.finds[index as usize]);
        let mut finds = std::iter::successors(find(self.nodes[node.index()].last_find), |f| find(f.earlier));
        finds.find(|found| found.exits.contains(exit)).expect("each exit has its find").via
    }

    /// The pops that take `word` off, from `state` to `end`, if that can be done. Silent ones are left out.
    pub fn way_down(
        &self,
        state: StateId,
        word: &[SymbolId],
        end: StateId,
        budget: &Budget,
    ) -> Result<Option<Vec<Pop>>, Exhausted> {
        // For each position, the states that can stand there, each with one that stood a position earlier.
        let mut layers = vec![BTreeMap::from([(state, state)])];
        for (position, &top) in word.iter().enumerate() {
            let mut next = BTreeMap::new();
            for &from in layers[position].keys() {
                for exit in self.pops(from, top) {
                    budget.spend(4)?;
                    next.entry(exit).or_insert(from);
                }
            }
            layers.push(next);
        }
        if !layers[word.len()].contains_key(&end) {
            return Ok(None);
        }
        let mut pops = Vec::new();
        let mut exit = end;
        for (position, &top) in word.iter().enumerate().rev() {
            let from = layers[position + 1][&exit];
            if let Fate::Reads(head) = self.system.fate(from, top) {
                pops.push(Pop { head, exit });
            }
            exit = from;
        }
        pops.reverse();
        Ok(Some(pops))
    }
}
