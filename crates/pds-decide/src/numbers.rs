//! Arithmetic that several searches share.

/// The least common multiple, or `usize::MAX` if it is larger than that.
pub(crate) fn lcm(a: usize, b: usize) -> usize {
    let mut divisor = a;
    let mut rest = b;
    while rest > 0 {
        (divisor, rest) = (rest, divisor % rest);
    }
    (a / divisor).saturating_mul(b)
}
