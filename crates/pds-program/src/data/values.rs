//! Values, and what is known about them.
//!
//! A value is a number, an address, an unknown, or an operation on values. The same operation on the same values is the same
//! value, so a test that is made twice goes the same way both times.

use super::fact::Fact;
use super::reasons::{Reasons, Why};
use crate::ir::{FunctionId, GlobalId, Operator, Relation, low_bits, truncated};

/// An operation that is nested deeper than this becomes an unknown. That keeps the stores finitely many, and it bounds each
/// recursion over a value.
const DEEPEST_VALUE: u8 = 6;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) enum Value {
    Integer(i64),
    /// The address of a global.
    Global(GlobalId),
    Function(FunctionId),
    /// An entry of [`Values`].
    Node(u32),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Node {
    /// It `was_loaded` if it came from memory, where the same value may later be found again without being recognised.
    Unknown {
        was_loaded: bool,
    },
    /// The address of a local. Once it has escaped, unknown pointers may lead to it.
    Local {
        has_escaped: bool,
    },
    /// The object that a call has made, and whose state is being watched.
    Watched,
    /// The value with only the bits of `keep`, and then with those of `set`.
    Masked {
        value: Value,
        keep: i64,
        set: i64,
    },
    Extended {
        value: Value,
        bits: u8,
    },
    Truncated {
        value: Value,
        bits: u8,
    },
    Binary {
        operator: Operator,
        bits: u8,
        left: Value,
        right: Value,
    },
    Compared {
        relation: Relation,
        left: Value,
        right: Value,
    },
    /// An address `bytes` after `base`, which is no offset itself. `steps` counts how many offsets were added up.
    Offset {
        base: Value,
        bytes: i64,
        steps: u8,
    },
    Element {
        base: Value,
        index: Value,
        size: u32,
    },
}

impl Node {
    /// The same operation on other operands.
    pub fn map(self, mut change: impl FnMut(Value) -> Value) -> Self {
        match self {
            Self::Unknown { .. } | Self::Local { .. } | Self::Watched => self,
            Self::Masked { value, keep, set } => Self::Masked { value: change(value), keep, set },
            Self::Extended { value, bits } => Self::Extended { value: change(value), bits },
            Self::Truncated { value, bits } => Self::Truncated { value: change(value), bits },
            Self::Binary { operator, bits, left, right } => {
                Self::Binary { operator, bits, left: change(left), right: change(right) }
            }
            Self::Compared { relation, left, right } => {
                Self::Compared { relation, left: change(left), right: change(right) }
            }
            Self::Offset { base, bytes, steps } => Self::Offset { base: change(base), bytes, steps },
            Self::Element { base, index, size } => {
                Self::Element { base: change(base), index: change(index), size }
            }
        }
    }

    pub fn operands(self) -> impl Iterator<Item = Value> {
        let (mut found, mut count) = ([None; 2], 0);
        self.map(|value| {
            (found[count], count) = (Some(value), count + 1);
            value
        });
        found.into_iter().flatten()
    }

    /// Whether it is a value of its own, and no operation on others.
    pub fn is_leaf(self) -> bool {
        matches!(self, Self::Unknown { .. } | Self::Local { .. } | Self::Watched)
    }

    fn is_same_as(self, other: Self) -> bool {
        match (self, other) {
            (Self::Compared { relation: Relation::Equal, left, right }, _) => {
                other == self
                    || other == Self::Compared { relation: Relation::Equal, left: right, right: left }
            }
            _ => self == other,
        }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Slot {
    pub node: Node,
    /// What is known beyond that which follows from the operands, and why.
    pub fact: Fact,
    pub why: Why,
    depth: u8,
}

/// The run has come to a contradiction.
pub(crate) struct Impossible;

/// The nodes of one store. Each comes after its operands.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub(crate) struct Values(pub Vec<Slot>);

impl Values {
    pub fn node(&self, value: Value) -> Option<Node> {
        if let Value::Node(index) = value { Some(self.0[index as usize].node) } else { None }
    }

    fn depth(&self, value: Value) -> u8 {
        if let Value::Node(index) = value { self.0[index as usize].depth } else { 0 }
    }

    /// A leaf is always a new value. An operation is looked up first.
    pub fn add(&mut self, node: Node) -> Value {
        let known =
            if node.is_leaf() { None } else { self.0.iter().position(|slot| slot.node.is_same_as(node)) };
        Value::Node(known.unwrap_or_else(|| {
            let depth = node.operands().map(|operand| 1 + self.depth(operand)).max().unwrap_or(0);
            self.0.push(Slot { node, fact: Fact::ANY, why: Why::default(), depth });
            self.0.len() - 1
        }) as u32)
    }

    pub fn unknown(&mut self) -> Value {
        self.add(Node::Unknown { was_loaded: false })
    }

    /// As [`Self::add`], but an operation that is nested too deep gives an unknown, with what is known about its result.
    pub fn operation(&mut self, node: Node, reasons: &mut Reasons) -> Value {
        if node.operands().all(|operand| self.depth(operand) < DEEPEST_VALUE) {
            return self.add(node);
        }
        // A range could grow for ever in a loop, so only the bits are kept.
        let fact =
            self.derived(node).and_then(|fact| Fact::with_bits(fact.zeros, fact.ones)).unwrap_or(Fact::ANY);
        let keeps_bits = !matches!(node, Node::Binary { operator: Operator::Add, .. });
        let why = node.operands().fold(Why::default(), |why, operand| self.why(operand, why, reasons));
        let node = Node::Unknown { was_loaded: false };
        self.0.push(Slot { node, fact: if keeps_bits { fact } else { Fact::ANY }, why, depth: 0 });
        Value::Node(self.0.len() as u32 - 1)
    }

    /// Adds to `why` the reasons for all that is known about a value.
    pub fn why(&self, value: Value, why: Why, reasons: &mut Reasons) -> Why {
        let Value::Node(index) = value else { return why };
        let slot = &self.0[index as usize];
        let own = reasons.both(why, slot.why);
        slot.node.operands().fold(own, |why, operand| self.why(operand, why, reasons))
    }

    /// An address as a base and a number of bytes after it.
    pub fn split(&self, address: Value) -> (Value, i64) {
        if let Some(Node::Offset { base, bytes, .. }) = self.node(address) {
            (base, bytes)
        } else {
            (address, 0)
        }
    }

    /// The global, the local or the unknown in which an address lies.
    pub fn root(&self, mut address: Value) -> Value {
        while let Some(Node::Offset { base, .. } | Node::Element { base, .. }) = self.node(address) {
            address = base;
        }
        address
    }

    pub fn fact(&self, value: Value) -> Fact {
        self.checked_fact(value).unwrap_or(Fact::ANY)
    }

    /// It is `None` if what is known about the value contradicts what has since become known about its operands.
    fn checked_fact(&self, value: Value) -> Option<Fact> {
        match value {
            Value::Integer(number) => Some(Fact::exactly(number)),
            Value::Global(_) | Value::Function(_) => Some(Fact::not(0)),
            Value::Node(index) => {
                let slot = &self.0[index as usize];
                if let Node::Unknown { .. } = slot.node {
                    Some(slot.fact.clone())
                } else {
                    self.derived(slot.node)?.and(&slot.fact)
                }
            }
        }
    }

    /// What follows for the result of an operation from what is known about its operands.
    fn derived(&self, node: Node) -> Option<Fact> {
        match node {
            Node::Unknown { .. } | Node::Watched => Some(Fact::ANY),
            Node::Local { .. } | Node::Offset { .. } => Some(Fact::not(0)),
            Node::Element { base, .. } => {
                Some(if self.fact(base).allows(0) { Fact::ANY } else { Fact::not(0) })
            }
            Node::Masked { value, keep, set } => {
                let fact = self.checked_fact(value)?;
                Fact::with_bits((fact.zeros | !keep) & !set, fact.ones & keep | set)
            }
            Node::Extended { value, bits } => {
                let fact = self.checked_fact(value)?;
                let low = Fact::with_bits(fact.zeros | !low_bits(bits), fact.ones & low_bits(bits))?;
                let unchanged = fact.excluded().filter(|&number| number == truncated(number, bits));
                let excluded =
                    unchanged.chain((!fact.allows(0)).then_some(0)).map(|number| number & low_bits(bits));
                low.and(&if fact.low >= 0 { fact.clone() } else { Fact::none_of(excluded) })
            }
            Node::Truncated { value, bits } => {
                let fact = self.checked_fact(value)?;
                match truncated(fact.low, bits) == fact.low && truncated(fact.high, bits) == fact.high {
                    true => Some(fact),
                    false => Fact::with_bits(truncated(fact.zeros, bits), truncated(fact.ones, bits)),
                }
            }
            Node::Binary { operator, bits, left, right } => super::arithmetic::result(
                operator,
                bits,
                &self.checked_fact(left)?,
                &self.checked_fact(right)?,
            ),
            Node::Compared { relation, left, right } => {
                match self.checked_fact(left)?.decides(relation, &self.checked_fact(right)?) {
                    Some(holds) => Some(Fact::exactly(-i64::from(holds))),
                    None => Fact::between(-1, 0),
                }
            }
        }
    }

    /// Learns that a value fits a fact, and what follows from that for its operands.
    pub fn assume(
        &mut self,
        value: Value,
        fact: &Fact,
        why: Why,
        reasons: &mut Reasons,
    ) -> Result<(), Impossible> {
        let before = self.checked_fact(value).ok_or(Impossible)?;
        let now = before.and(fact).ok_or(Impossible)?;
        let (Value::Node(index), true) = (value, now != before) else { return Ok(()) };
        let why = self.why(value, why, reasons);
        let node = self.0[index as usize].node;
        for (operand, follows) in self.consequences(node, &now).ok_or(Impossible)? {
            self.assume(operand, &follows, why, reasons)?;
        }
        // A fact that the operands imply is not stored, so that two ways to learn it give the same store.
        let implied = self.checked_fact(value).ok_or(Impossible)?;
        if implied.and(fact).ok_or(Impossible)? != implied {
            let slot = &mut self.0[index as usize];
            (slot.fact, slot.why) = (slot.fact.and(fact).ok_or(Impossible)?, why);
        }
        Ok(())
    }

    /// What follows for the operands of an operation if its result fits a fact. It is `None` if no operands would do.
    fn consequences(&self, node: Node, result: &Fact) -> Option<Vec<(Value, Fact)>> {
        let not_zero = || if result.allows(0) { Fact::ANY } else { Fact::not(0) };
        let follows = match node {
            Node::Masked { value, keep, set } => {
                let own = keep & !set;
                let bits = Fact::with_bits(result.zeros & own, result.ones & own)?;
                (value, if set == 0 { bits.and(&not_zero())? } else { bits })
            }
            Node::Extended { value, bits } => {
                let excluded = result.excluded().filter(|&number| number == number & low_bits(bits));
                let fact = Fact::with_bits(truncated(result.zeros, bits), truncated(result.ones, bits))?
                    .and(&Fact::none_of(excluded.map(|number| truncated(number, bits))))?
                    .and(&not_zero())?;
                (value, if result.high <= low_bits(bits) >> 1 { fact.and(result)? } else { fact })
            }
            Node::Truncated { value, bits } => {
                let low = low_bits(bits);
                (value, Fact::with_bits(result.zeros & low, result.ones & low)?.and(&not_zero())?)
            }
            Node::Binary { operator, bits, left, right } => {
                let [ours, theirs] =
                    [(left, right), (right, left)].map(|(own, other)| (own, self.fact(other)));
                let mut found = vec![(left, super::arithmetic::operand(operator, bits, result, &ours.1)?)];
                if matches!(operator, Operator::And | Operator::Or | Operator::Xor | Operator::Add) {
                    found.push((right, super::arithmetic::operand(operator, bits, result, &theirs.1)?));
                }
                return Some(found);
            }
            Node::Compared { relation, left, right } => {
                let holds = result.number()? != 0;
                let (ours, theirs) = (self.fact(left), self.fact(right));
                let is_signed = relation == Relation::Less;
                let differs = |other: &Fact| other.number().map_or(Fact::ANY, Fact::not);
                let facts = match (relation, holds) {
                    (Relation::Equal, true) => [theirs, ours],
                    (Relation::Equal, false) => [differs(&theirs), differs(&ours)],
                    // Bounds from two unknowns could push each other up for ever in a loop.
                    _ if ours.number().is_none() && theirs.number().is_none() => return Some(Vec::new()),
                    (_, true) => {
                        [ours.below(&theirs, false, is_signed)?, theirs.above(&ours, false, is_signed)?]
                    }
                    (_, false) => {
                        [ours.above(&theirs, true, is_signed)?, theirs.below(&ours, true, is_signed)?]
                    }
                };
                return Some([left, right].into_iter().zip(facts).collect());
            }
            _ => return Some(Vec::new()),
        };
        Some(vec![follows])
    }
}
