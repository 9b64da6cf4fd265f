//! The constants of sections 4 to 7, up to the bound Z on the classes of a finite system.
//!
//! From T on they are doubly exponential, so only logarithms are ever computed. Every operation
//! errs upward. `docs/internals/paper.md` derives T and U from the proof of `main lemma`.

use std::ops::{Add, Mul};

use num_bigint::BigUint;
use pds_core::{Budget, Exhausted, NormalForm};
use pds_summaries::Distances;

/// Numbers of up to this many bits are also given exactly.
const EXACT_BITS: f64 = 256.0;

/// A singly exponential constant.
#[derive(Clone, Debug, PartialEq)]
pub struct Exponential {
    exact: Option<BigUint>,
    log2: f64,
}

impl Exponential {
    fn new(Single(log2): Single, exact: impl FnOnce() -> BigUint) -> Self {
        Self { exact: (log2 <= EXACT_BITS).then(exact), log2 }
    }

    /// Its value, if that has at most 256 bits.
    pub fn exact(&self) -> Option<&BigUint> {
        self.exact.as_ref()
    }

    /// Its binary logarithm.
    pub fn log2(&self) -> f64 {
        self.log2
    }
}

/// The paper's constants for one system in normal form.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Constants {
    /// B: a shortest run from `pα` to `qβ` has at most (|α| + |β|) · B actions.
    pub b: Exponential,
    /// C: the degree of decompositions.
    pub c: Exponential,
    /// D: by how much an almost-popping run may not grow the stack.
    pub d: Exponential,
    /// log₂ log₂ T, where T bounds the descriptions of classes in `main lemma`.
    pub log_log_t: f64,
    /// log₂ log₂ U, where U bounds how Below grows in `main lemma`.
    pub log_log_u: f64,
    /// log₂ log₂ V, where V bounds the classes of one state and one type.
    pub log_log_v: f64,
    /// log₂ log₂ Z, where Z bounds the classes of the system if it is finite.
    pub log_log_z: f64,
    size: Single,
}

impl Constants {
    /// B is computed from the system's shortest runs. The others follow from it and the sizes.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn new(normal: &NormalForm, budget: &Budget) -> Result<Self, Exhausted> {
        let automaton = normal.system().automaton();
        let states = automaton.states().len();
        let symbols = automaton.symbols().len();
        let exact_b = Distances::new(normal.system(), budget)?.constant_b(budget)?;
        let n = Single::of;
        let p = n(automaton.size());
        let q = n(states);
        let gamma = n(symbols);
        let b = Single::above(&exact_b);

        let c_bits = (states as f64).powi(2) * ((symbols as f64).powi(2) + 1.0) + 1.0;
        let c = Single(c_bits) + n(1);
        let lower = c.pow(2 * states + 1);
        let full = c.pow(2 * states + 2);
        let d = (b + n(3)) * b * lower + n(2);
        let d_prime = (b + n(2)) * b * lower + n(1);
        let exact_c = || (BigUint::from(1u8) << c_bits as usize) + 1u8;
        let exact_d = || (&exact_b + 3u8) * &exact_b * exact_c().pow(2 * states as u32 + 1) + 2u8;

        let big = Double::of;
        let popping = big(p).pow(d + n(1));
        let nearby = big(p).pow(n(2) * b * d);
        let exposed = big(p).pow(b * lower + b) + big(q) * big(p).pow(b);
        let t = big(full) * popping + big(q * q) * big(gamma).pow(d_prime + n(1)) * exposed.pow(q);
        // Each case of the proof is linear in K, so it is at most K + 1 times its value at K = 1.
        let one = big(n(1));
        let copies = (big(q) * (one + t) + big(b + n(2))) * big(lower) * popping;
        let last_case = big(q) * (big(d_prime + n(1)) * popping + big(q) * (nearby + copies));
        let u = (one + big(full) * popping) * nearby + one + nearby + last_case;
        let v = (big(n(2)) * (big(q) * u + one).pow(full) + t).pow(n(3) * q * q * full);
        let z = one + big(q) * type_bound(p, c, 2 * states + 2) * v;
        Ok(Self {
            c: Exponential::new(c, exact_c),
            d: Exponential::new(d, exact_d),
            b: Exponential::new(b, || exact_b),
            log_log_t: t.log_log(),
            log_log_u: u.log_log(),
            log_log_v: v.log_log(),
            log_log_z: z.log_log(),
            size: p,
        })
    }

    /// log₂ log₂ of the bound of `num types` on the types of decompositions of at most this height.
    pub fn log_log_types(&self, height: usize) -> f64 {
        type_bound(self.size, Single(self.c.log2), height).log_log()
    }
}

fn type_bound(size: Single, c: Single, height: usize) -> Double {
    Double(size.pow(4) * (c + Single::of(1)).pow(height + 1))
}

/// A number, by its binary logarithm.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Single(f64);

impl Single {
    fn of(number: usize) -> Self {
        Self((number as f64).log2())
    }

    fn above(number: &BigUint) -> Self {
        let dropped = number.bits().saturating_sub(52);
        let leading = (number >> dropped).iter_u64_digits().next().unwrap_or(0) + u64::from(dropped > 0);
        Self((leading as f64).log2() + dropped as f64)
    }

    fn pow(self, exponent: usize) -> Self {
        Self((self.0 * exponent as f64).next_up())
    }
}

impl Add for Single {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let low = self.0.min(other.0);
        let high = self.0.max(other.0);
        Self(if low == f64::NEG_INFINITY {
            high
        } else {
            (high + (1.0 + (low - high).exp2()).log2()).next_up()
        })
    }
}

impl Mul for Single {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}

/// A number of at least 1, by its binary logarithm, which is itself too large for a float.
#[derive(Clone, Copy)]
struct Double(Single);

impl Double {
    fn of(number: Single) -> Self {
        Self(Single(number.0.log2()))
    }

    fn log_log(self) -> f64 {
        let Self(Single(log_log)) = self;
        log_log
    }

    fn pow(self, exponent: Single) -> Self {
        Self(self.0 * exponent)
    }
}

impl Add for Double {
    type Output = Self;

    /// At most twice the larger.
    fn add(self, other: Self) -> Self {
        Self(Single(self.log_log().max(other.log_log())) + Single::of(1))
    }
}

impl Mul for Double {
    type Output = Self;

    #[expect(clippy::suspicious_arithmetic_impl, reason = "logarithms add")]
    fn mul(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }
}
