//! The operations of a program, on values and on facts.

use super::fact::Fact;
use super::reasons::Reasons;
use super::values::{Node, Value, Values};
use crate::ir::{Operator, Relation, low_bits, truncated};

/// A sum or a product is a number only up to this size. Otherwise a counter would make a new store for each of its values.
const SMALL_SUM: i64 = 4;
/// A pointer that has been moved more often than this becomes unknown, for the same reason.
const MOST_STEPS: u8 = 5;

/// The result on two numbers. It is `None` for a division, and where LLVM leaves the result undefined.
fn exact(operator: Operator, bits: u8, left: i64, right: i64) -> Option<i64> {
    let distance = u32::try_from(right).ok().filter(|&distance| distance < bits.into());
    let result = match operator {
        Operator::Add => left.wrapping_add(right),
        Operator::Subtract => left.wrapping_sub(right),
        Operator::Multiply => left.wrapping_mul(right),
        Operator::And => left & right,
        Operator::Or => left | right,
        Operator::Xor => left ^ right,
        Operator::ShiftLeft => left << distance?,
        Operator::ShiftRight => ((left & low_bits(bits)) as u64 >> distance?) as i64,
        Operator::ShiftRightSigned => left >> distance?,
        Operator::Divide(_) => return None,
    };
    Some(truncated(result, bits))
}

fn is_arithmetic(operator: Operator) -> bool {
    matches!(operator, Operator::Add | Operator::Subtract | Operator::Multiply | Operator::Divide(_))
}

/// Whether a result is small enough to be kept as a number. Negating one never leads to many others.
fn is_kept(operator: Operator, left: i64, result: i64) -> bool {
    let can_grow = matches!(operator, Operator::Add | Operator::Multiply)
        || (operator == Operator::Subtract && left != 0);
    !can_grow || (-SMALL_SUM..=SMALL_SUM).contains(&result)
}

/// What is known about the result of an operation.
pub(super) fn result(operator: Operator, bits: u8, left: &Fact, right: &Fact) -> Option<Fact> {
    if let Some((left, right)) = left.number().zip(right.number())
        && let Some(result) = exact(operator, bits, left, right)
    {
        // A large result is not forgotten wholly. Its sign is what the usual tests of a counter need.
        return match is_kept(operator, left, result) {
            true => Some(Fact::exactly(result)),
            false if result > 0 => Fact::between(SMALL_SUM + 1, i64::MAX),
            false => Fact::between(i64::MIN, -SMALL_SUM - 1),
        };
    }
    let shifted = |known: i64| exact(operator, bits, known, right.number()?);
    match operator {
        Operator::And => Fact::with_bits(left.zeros | right.zeros, left.ones & right.ones),
        Operator::Or => {
            let is_not_zero = !left.allows(0) || !right.allows(0);
            Fact::with_bits(left.zeros & right.zeros, left.ones | right.ones)?
                .and(&Fact::none_of(is_not_zero.then_some(0)))
        }
        Operator::Xor => Fact::with_bits(
            left.zeros & right.zeros | left.ones & right.ones,
            left.zeros & right.ones | left.ones & right.zeros,
        ),
        Operator::ShiftLeft | Operator::ShiftRight | Operator::ShiftRightSigned => {
            match shifted(truncated(!left.zeros, bits)).zip(shifted(truncated(left.ones, bits))) {
                Some((may_be_one, ones)) => Fact::with_bits(!may_be_one, ones),
                None => Some(Fact::ANY),
            }
        }
        Operator::Add if let Some(added) = right.number() => moved(left, added, bits),
        Operator::Subtract if left.number() == Some(0) && !right.allows(0) => Some(Fact::not(0)),
        _ => Some(Fact::ANY),
    }
}

/// What is known about a sum. Only single numbers near zero carry over, since those are what a counter is compared with.
fn moved(fact: &Fact, added: i64, bits: u8) -> Option<Fact> {
    let sum = |number: i64| truncated(number.wrapping_add(added), bits);
    let near_zero = (-1..=1).map(|number| truncated(number, bits));
    match fact.number() {
        Some(number) if is_kept(Operator::Add, number, sum(number)) => Some(Fact::exactly(sum(number))),
        _ => Some(Fact::none_of(
            near_zero.filter(|&result| !fact.allows(truncated(result.wrapping_sub(added), bits))),
        )),
    }
}

/// What follows for the left operand from the result and from the right one.
pub(super) fn operand(operator: Operator, bits: u8, result: &Fact, other: &Fact) -> Option<Fact> {
    let not_zero = || Fact::none_of((!result.allows(0)).then_some(0));
    let distance = other.number().filter(|distance| (0..i64::from(bits)).contains(distance));
    match (operator, other.number(), distance) {
        (Operator::And, ..) => Fact::with_bits(result.zeros & other.ones, result.ones)?.and(&not_zero()),
        (Operator::Or, ..) => Fact::with_bits(result.zeros, result.ones & other.zeros),
        (Operator::Add, Some(added), _) => moved(result, added.wrapping_neg(), bits),
        (Operator::Xor, Some(number), _) => {
            let (zeros, ones) = (result.zeros, result.ones);
            Fact::with_bits(zeros & !number | ones & number, ones & !number | zeros & number)?
                .and(&Fact::none_of(result.excluded().map(|excluded| excluded ^ number)))
        }
        (Operator::ShiftRight | Operator::ShiftRightSigned, _, Some(distance)) => {
            let back = |known: i64| (known << distance) & low_bits(bits);
            Fact::with_bits(back(result.zeros), back(result.ones))
        }
        _ => Some(Fact::ANY),
    }
}

impl Values {
    pub fn binary(
        &mut self,
        operator: Operator,
        bits: u8,
        left: Value,
        right: Value,
        reasons: &mut Reasons,
    ) -> Value {
        use Value::Integer;
        let (value, keep, set) = match (operator, left, right) {
            (_, Integer(left), Integer(right))
                if let Some(result) =
                    exact(operator, bits, left, right).filter(|&result| is_kept(operator, left, result)) =>
            {
                return Integer(result);
            }
            (Operator::And, value, Integer(mask)) | (Operator::And, Integer(mask), value) => (value, mask, 0),
            (Operator::Or, value, Integer(mask)) | (Operator::Or, Integer(mask), value) => (value, -1, mask),
            (Operator::Xor, _, Integer(-1))
                if let Some(Node::Binary { operator: Operator::Xor, left, right: Integer(-1), .. }) =
                    self.node(left) =>
            {
                return left;
            }
            (Operator::Add, value, Integer(added)) | (Operator::Add, Integer(added), value) => {
                return self.sum(bits, value, added, reasons);
            }
            (Operator::Subtract, value, Integer(taken)) => {
                return self.sum(bits, value, taken.wrapping_neg(), reasons);
            }
            // Arithmetic on arithmetic is seldom tested twice, and in a loop it would make a new store each time round.
            _ if is_arithmetic(operator) && (self.is_arithmetic(left) || self.is_arithmetic(right)) => {
                return self.unknown();
            }
            _ => return self.operation(Node::Binary { operator, bits, left, right }, reasons),
        };
        // A chain of masks is one mask, so flags can be set and cleared any number of times.
        let (value, keep, set) = match self.node(value) {
            Some(Node::Masked { value, keep: kept, set: was_set }) => {
                (value, kept & keep, was_set & keep | set)
            }
            _ => (value, keep, set),
        };
        match keep & !set {
            0 => Integer(set),
            -1 => value,
            keep => self.operation(Node::Masked { value, keep, set }, reasons),
        }
    }

    fn is_arithmetic(&self, value: Value) -> bool {
        matches!(self.node(value), Some(Node::Binary { operator, .. }) if is_arithmetic(operator))
    }

    /// A chain of sums is one sum, so a counter that goes up and down again is the same value as before.
    fn sum(&mut self, bits: u8, value: Value, added: i64, reasons: &mut Reasons) -> Value {
        let (left, added) = match self.node(value) {
            Some(Node::Binary {
                operator: Operator::Add,
                bits: same,
                left,
                right: Value::Integer(before),
            }) if same == bits => match before.wrapping_add(added) {
                total @ -1..=1 => (left, total),
                _ => return self.unknown(),
            },
            _ => (value, truncated(added, bits)),
        };
        match added {
            0 => left,
            _ => self.operation(
                Node::Binary { operator: Operator::Add, bits, left, right: Value::Integer(added) },
                reasons,
            ),
        }
    }

    pub fn extend(&mut self, value: Value, bits: u8, reasons: &mut Reasons) -> Value {
        match value {
            Value::Integer(number) => Value::Integer(number & low_bits(bits)),
            _ if self.is_watched_handle(value, bits) => value,
            _ => self.operation(Node::Extended { value, bits }, reasons),
        }
    }

    pub fn truncate(&mut self, value: Value, bits: u8, reasons: &mut Reasons) -> Value {
        match (value, self.node(value)) {
            (Value::Integer(number), _) => Value::Integer(truncated(number, bits)),
            (_, Some(Node::Extended { value, bits: before })) if before == bits => value,
            _ if self.is_watched_handle(value, bits) => value,
            _ => self.operation(Node::Truncated { value, bits }, reasons),
        }
    }

    /// A descriptor is still the same one when it is cast between `int` and `long`.
    fn is_watched_handle(&self, value: Value, bits: u8) -> bool {
        bits >= 32 && self.node(value) == Some(Node::Watched) && self.fact(value).low >= 0
    }

    pub fn compare(&mut self, relation: Relation, left: Value, right: Value, reasons: &mut Reasons) -> Value {
        let is_own_object = |value: Value| {
            matches!(value, Value::Global(_) | Value::Function(_))
                || matches!(self.node(value), Some(Node::Local { .. }))
        };
        let is_equal = match (self.split(left), self.split(right)) {
            ((Value::Integer(ours), 0), (Value::Integer(theirs), 0)) => {
                let holds = Fact::exactly(ours).decides(relation, &Fact::exactly(theirs));
                return Value::Integer(-i64::from(holds == Some(true)));
            }
            (ours, theirs) if ours == theirs => {
                return Value::Integer(-i64::from(relation == Relation::Equal));
            }
            ((ours, _), (theirs, _)) if ours == theirs => Some(false),
            ((ours, 0), (theirs, 0)) if is_own_object(ours) && is_own_object(theirs) => Some(false),
            _ => None,
        };
        match is_equal.filter(|_| relation == Relation::Equal) {
            Some(is_equal) => Value::Integer(-i64::from(is_equal)),
            None => self.operation(Node::Compared { relation, left, right }, reasons),
        }
    }

    pub fn offset(&mut self, address: Value, added: i64, reasons: &mut Reasons) -> Value {
        let (base, bytes, steps) = match self.node(address) {
            _ if added == 0 => return address,
            Some(Node::Offset { base, bytes, steps }) => (base, bytes.wrapping_add(added), steps + 1),
            _ => (address, added, 1),
        };
        match () {
            () if bytes == 0 => base,
            () if steps > MOST_STEPS => self.anywhere_in(base, reasons),
            () => self.operation(Node::Offset { base, bytes, steps }, reasons),
        }
    }

    pub fn element(&mut self, base: Value, index: Value, size: u32, reasons: &mut Reasons) -> Value {
        match (index, self.node(self.split(base).0)) {
            (Value::Integer(index), _) => self.offset(base, index.wrapping_mul(size.into()), reasons),
            (_, Some(Node::Element { base: outer, .. })) if self.root(outer) != self.split(outer).0 => {
                self.anywhere_in(base, reasons)
            }
            _ => {
                // An index that is nested too deep would make the whole address unknown, and with it the array that it is in.
                let index = if self.is_shallow(index) { index } else { self.unknown() };
                self.operation(Node::Element { base, index, size }, reasons)
            }
        }
    }

    fn is_shallow(&self, value: Value) -> bool {
        let is_simple = |operand: Value| self.node(operand).is_none_or(Node::is_leaf);
        self.node(value).is_none_or(|node| node.operands().all(is_simple))
    }

    /// Some address in the same global, local or unknown as this one.
    fn anywhere_in(&mut self, address: Value, reasons: &mut Reasons) -> Value {
        let node = Node::Element { base: self.root(address), index: self.unknown(), size: 1 };
        self.operation(node, reasons)
    }
}
