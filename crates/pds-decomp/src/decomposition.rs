//! Decompositions and their realizations (section 5).

use std::convert::Infallible;

use pds_core::{Budget, Exhausted, OmegaStack, SymbolId};

/// A piece of a [`Decomposition`] written out from left to right.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Part {
    /// A single symbol.
    Symbol(SymbolId),
    /// Begins a sequence.
    OpenSequence,
    /// Ends it.
    CloseSequence,
    /// Begins a pumping triple. Two decompositions follow, α and β.
    OpenTriple,
    /// Ends it, with its stack γ.
    CloseTriple(Vec<SymbolId>),
}

/// A stack cut up for pumping: a symbol, a non-empty sequence of decompositions, or a *pumping
/// triple* ⟨α, β, γ⟩, in which β may be repeated and γ is then out of sight.
///
/// The tree is stored flat, so nothing recurses on its height.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Decomposition(Vec<Part>);

/// A node of the tree, with what [`Decomposition::fold`] has made of its children.
pub(crate) enum Node<'a, T> {
    Symbol(SymbolId),
    Sequence(Vec<T>),
    /// The triples are numbered from 0 in the order in which they begin.
    Triple {
        number: usize,
        alpha: T,
        beta: T,
        gamma: &'a [SymbolId],
    },
}

impl Decomposition {
    /// A single symbol.
    pub fn symbol(symbol: SymbolId) -> Self {
        Self(vec![Part::Symbol(symbol)])
    }

    /// A sequence, top first, unless it is empty.
    pub fn sequence(items: impl IntoIterator<Item = Self>) -> Option<Self> {
        let inner = items.into_iter().flat_map(|item| item.0);
        let parts: Vec<Part> =
            [Part::OpenSequence].into_iter().chain(inner).chain([Part::CloseSequence]).collect();
        (parts.len() > 2).then_some(Self(parts))
    }

    /// The pumping triple ⟨α, β, γ⟩. It need not be well-formed.
    pub fn triple(alpha: Self, beta: Self, gamma: Vec<SymbolId>) -> Self {
        Self(
            [Part::OpenTriple]
                .into_iter()
                .chain(alpha.0)
                .chain(beta.0)
                .chain([Part::CloseTriple(gamma)])
                .collect(),
        )
    }

    /// The tree, written out from left to right.
    pub fn parts(&self) -> &[Part] {
        &self.0
    }

    /// How many nodes the tree has. The symbols of a γ do not count.
    pub fn nodes(&self) -> usize {
        self.0.iter().filter(|part| !matches!(part, Part::CloseSequence | Part::CloseTriple(_))).count()
    }

    /// The length of the longest path from the root to a leaf.
    pub fn height(&self) -> usize {
        self.measure(|_, below| 1 + below)
    }

    /// The most children of a node.
    pub fn degree(&self) -> usize {
        self.measure(Ord::max)
    }

    /// The stack in which each β stands `e` times. For `e` = 1 it is the stack that was decomposed.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn realize(&self, e: usize, budget: &Budget) -> Result<Vec<SymbolId>, Exhausted> {
        self.fold(|node: Node<'_, Vec<SymbolId>>| match node {
            Node::Symbol(symbol) => Ok(vec![symbol]),
            Node::Sequence(items) => {
                budget.reserve(4 * items.iter().map(Vec::len).sum::<usize>()).map(|()| items.concat())
            }
            Node::Triple { alpha, beta, gamma, .. } => {
                let length = beta
                    .len()
                    .checked_mul(e)
                    .filter(|&length| u32::try_from(length).is_ok())
                    .ok_or(Exhausted::Memory)?;
                budget.reserve(8 * length)?;
                Ok([&alpha[..], &beta.repeat(e), gamma].concat())
            }
        })
    }

    /// The generalized stack in which each β is a pile `(β)^ω`.
    pub fn realize_omega(&self) -> OmegaStack {
        let Ok(stack) = self.fold(|node: Node<'_, OmegaStack>| {
            Ok::<_, Infallible>(match node {
                Node::Symbol(symbol) => [symbol][..].into(),
                Node::Sequence(items) => items.iter().fold(OmegaStack::default(), OmegaStack::above),
                Node::Triple { alpha, beta, gamma, .. } => alpha.above(&beta.omega()).above(&gamma.into()),
            })
        });
        stack
    }

    /// `combine` gets a node's number of children and the greatest measure among them.
    fn measure(&self, combine: impl Fn(usize, usize) -> usize) -> usize {
        let Ok(measure) = self.fold(|node: Node<'_, usize>| {
            Ok::<_, Infallible>(match node {
                Node::Symbol(_) => 0,
                Node::Sequence(items) => combine(items.len(), items.into_iter().max().unwrap_or(0)),
                Node::Triple { alpha, beta, .. } => combine(2, alpha.max(beta)),
            })
        });
        measure
    }

    /// Evaluates the tree from the leaves up.
    pub(crate) fn fold<T, E>(&self, mut visit: impl FnMut(Node<'_, T>) -> Result<T, E>) -> Result<T, E> {
        const BALANCED: &str = "the constructors keep the parts balanced";
        let mut values = Vec::new();
        let mut open = Vec::new();
        let mut triples = 0;
        for part in &self.0 {
            let node = match part {
                Part::OpenSequence | Part::OpenTriple => {
                    open.push((values.len(), triples));
                    triples += usize::from(*part == Part::OpenTriple);
                    continue;
                }
                Part::Symbol(symbol) => Node::Symbol(*symbol),
                Part::CloseSequence => Node::Sequence(values.split_off(open.pop().expect(BALANCED).0)),
                Part::CloseTriple(gamma) => {
                    let (beta, alpha) = values.pop().zip(values.pop()).expect(BALANCED);
                    Node::Triple { number: open.pop().expect(BALANCED).1, alpha, beta, gamma }
                }
            };
            values.push(visit(node)?);
        }
        Ok(values.pop().expect(BALANCED))
    }
}
