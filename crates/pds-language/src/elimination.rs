//! The expression for all paths through a graph, by Arden's rule.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{Budget, Exhausted};

/// Builds regular expressions. There is one kind for patterns, and one for the short text in a report.
pub(crate) trait Algebra {
    type Expression: Clone;

    /// With no alternatives, this matches nothing.
    fn choice(&mut self, alternatives: Vec<Self::Expression>) -> Self::Expression;

    fn then(&mut self, first: Self::Expression, second: Self::Expression) -> Self::Expression;

    /// Any number of these alternatives in a row.
    fn star(&mut self, alternatives: Vec<Self::Expression>) -> Self::Expression;

    /// About the length of its text.
    fn size(&self, expression: &Self::Expression) -> usize;

    fn is_too_large(&self, expression: &Self::Expression) -> bool;
}

/// Its inner nodes have any numbers but [`START`] and [`END`].
pub(crate) struct Graph<Expression> {
    /// The alternatives on each edge.
    outgoing: BTreeMap<usize, BTreeMap<usize, Vec<Expression>>>,
    incoming: BTreeMap<usize, BTreeSet<usize>>,
    /// Whether a node is cheap for adding little text, and not for adding few edges.
    pub weighs_text: bool,
}

pub(crate) const START: usize = usize::MAX - 1;
pub(crate) const END: usize = usize::MAX;

impl<Expression: Clone> Graph<Expression> {
    pub fn new() -> Self {
        Self { outgoing: BTreeMap::new(), incoming: BTreeMap::new(), weighs_text: false }
    }

    pub fn add(&mut self, from: usize, to: usize, label: Expression) {
        self.outgoing.entry(from).or_default().entry(to).or_default().push(label);
        self.incoming.entry(to).or_default().insert(from);
    }

    /// How many edges its removal makes, or how much text it adds.
    fn cost(&self, node: usize, expressions: &impl Algebra<Expression = Expression>) -> usize {
        let sources = self.incoming.get(&node).into_iter().flatten().filter(|&&from| from != node);
        let targets = self.outgoing.get(&node).into_iter().flat_map(BTreeMap::keys).filter(|&&to| to != node);
        let ins = self.incoming.get(&node).map_or(0, |all| all.len() - usize::from(all.contains(&node)));
        let outs = self.outgoing.get(&node).map_or(0, |all| all.len() - usize::from(all.contains_key(&node)));
        if !self.weighs_text {
            return ins * outs;
        }
        let text = |from: usize, to: usize| -> usize {
            let labels = self.outgoing.get(&from).and_then(|edges| edges.get(&to)).into_iter().flatten();
            labels.map(|label| 1 + expressions.size(label)).sum()
        };
        let copies = [
            (sources.map(|&from| text(from, node)).sum(), outs),
            (targets.map(|&to| text(node, to)).sum(), ins),
            (text(node, node), ins * outs),
        ];
        copies
            .iter()
            .map(|&(text, copies): &(usize, usize)| text.saturating_mul(copies.saturating_sub(1)))
            .fold(0, usize::saturating_add)
    }

    /// Every node must be on a path from the start to the end. `None` if the expression grows too large.
    pub fn paths(
        mut self,
        expressions: &mut impl Algebra<Expression = Expression>,
        budget: &Budget,
    ) -> Result<Option<Expression>, Exhausted> {
        let inner = self.outgoing.keys().filter(|&&node| node < START);
        let mut queue: BTreeSet<(usize, usize)> =
            inner.map(|&node| (self.cost(node, expressions), node)).collect();
        while let Some((cost, node)) = queue.pop_first() {
            if !self.outgoing.contains_key(&node) || cost != self.cost(node, expressions) {
                continue;
            }
            let Some(neighbours) = self.remove(node, expressions, budget)? else {
                return Ok(None);
            };
            queue.extend(
                neighbours
                    .into_iter()
                    .filter(|&one| one < START)
                    .map(|one| (self.cost(one, expressions), one)),
            );
        }
        let whole = self.outgoing.remove(&START).and_then(|mut edges| edges.remove(&END));
        let whole = expressions.choice(whole.unwrap_or_default());
        Ok((!expressions.is_too_large(&whole)).then_some(whole))
    }

    /// Its neighbours, unless a label grows too large.
    fn remove(
        &mut self,
        node: usize,
        expressions: &mut impl Algebra<Expression = Expression>,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let mut targets = self.outgoing.remove(&node).unwrap_or_default();
        let mut sources = self.incoming.remove(&node).unwrap_or_default();
        sources.remove(&node);
        let repeated = expressions.star(targets.remove(&node).unwrap_or_default());
        let targets: Vec<_> =
            targets.into_iter().map(|(to, labels)| (to, expressions.choice(labels))).collect();
        for (to, _) in &targets {
            self.incoming.entry(*to).or_default().remove(&node);
        }
        for &from in &sources {
            let labels = self.outgoing.entry(from).or_default().remove(&node).unwrap_or_default();
            let first = expressions.choice(labels);
            let first = expressions.then(first, repeated.clone());
            for (to, last) in &targets {
                budget.spend(256)?;
                let label = expressions.then(first.clone(), last.clone());
                if expressions.is_too_large(&label) {
                    return Ok(None);
                }
                self.add(from, *to, label);
            }
        }
        Ok(Some(sources.into_iter().chain(targets.into_iter().map(|(to, _)| to)).collect()))
    }
}
