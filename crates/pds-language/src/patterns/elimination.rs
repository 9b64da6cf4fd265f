//! The expression for all paths through a graph, by Arden's rule.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{Budget, Exhausted};
use rustc_hash::FxHashMap;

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
    /// The elimination gives up once the text of all labels together has grown by more than this many characters.
    ///
    /// Every label ends up in the result. So their sum shows that the result will be too long well before any single label
    /// does. Only growth counts, because labels that are long from the start may still fold: a row of a hundred equal
    /// ones becomes one short repeat.
    pub most_growth: usize,
    texts: Texts,
}

/// The total length of all labels, and of the labels on the edges of each node. The cost of a node is needed again whenever
/// one of its neighbours is removed. It may have thousands of edges, so these sums are kept up to date and not added up
/// each time.
#[derive(Default)]
struct Texts {
    total: usize,
    around: FxHashMap<usize, Around>,
}

#[derive(Clone, Copy, Default)]
struct Around {
    incoming: usize,
    outgoing: usize,
    looping: usize,
}

impl Texts {
    fn add(&mut self, from: usize, to: usize, text: usize) {
        self.change(from, to, |sum| *sum += text);
    }

    fn subtract(&mut self, from: usize, to: usize, text: usize) {
        self.change(from, to, |sum| *sum -= text);
    }

    /// Changes each sum that the edge counts towards.
    fn change(&mut self, from: usize, to: usize, change: impl Fn(&mut usize)) {
        change(&mut self.total);
        if from == to {
            change(&mut self.around.entry(from).or_default().looping);
        } else {
            change(&mut self.around.entry(from).or_default().outgoing);
            change(&mut self.around.entry(to).or_default().incoming);
        }
    }
}

pub(crate) const START: usize = usize::MAX - 1;
pub(crate) const END: usize = usize::MAX;

impl<Expression: Clone> Graph<Expression> {
    pub fn new() -> Self {
        Self {
            outgoing: BTreeMap::new(),
            incoming: BTreeMap::new(),
            weighs_text: false,
            most_growth: usize::MAX,
            texts: Texts::default(),
        }
    }

    pub fn add(&mut self, from: usize, to: usize, label: Expression) {
        self.outgoing.entry(from).or_default().entry(to).or_default().push(label);
        self.incoming.entry(to).or_default().insert(from);
    }

    /// How many edges its removal makes, or how much text it adds.
    fn cost(&self, node: usize) -> usize {
        let ins = self.incoming.get(&node).map_or(0, |all| all.len() - usize::from(all.contains(&node)));
        let outs = self.outgoing.get(&node).map_or(0, |all| all.len() - usize::from(all.contains_key(&node)));
        if !self.weighs_text {
            return ins * outs;
        }
        let text = self.texts.around.get(&node).copied().unwrap_or_default();
        let copies = [(text.incoming, outs), (text.outgoing, ins), (text.looping, ins * outs)];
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
        for (&from, edges) in &self.outgoing {
            for (&to, labels) in edges {
                self.texts.add(from, to, text_of(labels, expressions));
            }
        }
        let most_text = self.texts.total.saturating_add(self.most_growth);
        let inner = self.outgoing.keys().filter(|&&node| node < START);
        let mut queue: BTreeSet<(usize, usize)> = inner.map(|&node| (self.cost(node), node)).collect();
        while let Some((cost, node)) = queue.pop_first() {
            if !self.outgoing.contains_key(&node) || cost != self.cost(node) {
                continue;
            }
            let Some(neighbours) =
                self.remove(node, expressions, budget)?.filter(|_| self.texts.total <= most_text)
            else {
                return Ok(None);
            };
            queue.extend(neighbours.into_iter().filter(|&one| one < START).map(|one| (self.cost(one), one)));
        }
        let whole = self.outgoing.remove(&START).and_then(|mut edges| edges.remove(&END));
        let whole = expressions.choice(whole.unwrap_or_default());
        Ok((!expressions.is_too_large(&whole)).then_some(whole))
    }

    /// Takes a node out, and gives its neighbours. `None` if a label grows too large.
    fn remove(
        &mut self,
        node: usize,
        expressions: &mut impl Algebra<Expression = Expression>,
        budget: &Budget,
    ) -> Result<Option<Vec<usize>>, Exhausted> {
        let mut targets = self.outgoing.remove(&node).unwrap_or_default();
        let mut sources = self.incoming.remove(&node).unwrap_or_default();
        sources.remove(&node);
        for (&to, labels) in &targets {
            self.texts.subtract(node, to, text_of(labels, expressions));
        }
        let repeated = expressions.star(targets.remove(&node).unwrap_or_default());
        let targets: Vec<_> =
            targets.into_iter().map(|(to, labels)| (to, expressions.choice(labels))).collect();
        for (to, _) in &targets {
            self.incoming.entry(*to).or_default().remove(&node);
        }
        for &from in &sources {
            let labels = self.outgoing.entry(from).or_default().remove(&node).unwrap_or_default();
            self.texts.subtract(from, node, text_of(&labels, expressions));
            let first = expressions.choice(labels);
            let first = expressions.then(first, repeated.clone());
            for (to, last) in &targets {
                budget.spend(256)?;
                let label = expressions.then(first.clone(), last.clone());
                if expressions.is_too_large(&label) {
                    return Ok(None);
                }
                self.texts.add(from, *to, text_of(std::slice::from_ref(&label), expressions));
                self.add(from, *to, label);
            }
        }
        Ok(Some(sources.into_iter().chain(targets.into_iter().map(|(to, _)| to)).collect()))
    }
}

/// Each label counts with one more character, for the `|` beside it.
fn text_of<Expression>(labels: &[Expression], expressions: &impl Algebra<Expression = Expression>) -> usize {
    labels.iter().map(|label| 1 + expressions.size(label)).sum()
}
