//! Whether two systems behave alike, and if not, a formula that tells them apart.
//!
//! Four searches take turns. A basis proves equivalence even of infinite systems. Refinement ends if the
//! two differ or either is finite, but must meet every cell. The game can prove or refute without that.
//! The game to a growing depth finds a shallow difference where there are too many cells.

mod basis;
mod equations;
mod evaluate;
pub(crate) mod evidence;
mod formula;
mod join;
mod order;
mod searches;
mod splits;
mod trace;

use pds_core::{Budget, Configuration, System};
use pds_quotient::Stopped;
use pds_summaries::internal::TermRules;
use pds_verify::version2::{self, Evidence};
use pds_verify::{Certificate, Proof};

pub use self::equations::Equations;
pub use self::formula::{Formula, Subformula};
use self::searches::{Depth, Found, Wanted, compare};
use crate::{Options, Side};

/// Whether two systems are weakly bisimilar.
#[derive(Clone, Debug)]
pub enum Equivalence {
    /// They are.
    Equivalent,
    /// They are not.
    Different(Difference),
    /// The budget ran out. They agree for [`Stopped::level`] steps.
    Unknown(Stopped),
}

/// Whether two systems are weakly bisimilar, with what shows it.
#[derive(Clone, Debug)]
pub struct Comparison {
    pub(crate) equivalence: Equivalence,
    pub(crate) basis: Option<Equations>,
    pub(crate) certificate: Option<Certificate>,
    pub(crate) differs_without_formula: bool,
}

impl Comparison {
    /// The answer.
    pub fn equivalence(&self) -> &Equivalence {
        &self.equivalence
    }

    /// Whether the systems are known to differ, although a limit was reached before their formula was built and
    /// checked. [`Self::equivalence`] is then `Unknown`, since a [`Difference`] always has a formula.
    ///
    /// This is never so if a certificate was asked for, because the formula is that certificate.
    pub fn differs_without_formula(&self) -> bool {
        self.differs_without_formula
    }

    /// The result for two systems that were told apart, when a limit was reached before their formula was finished. A caller
    /// who needs a proof is not told the verdict, since the formula would have been that proof.
    pub(crate) fn without_formula(stopped: Stopped, needs_proof: bool) -> Self {
        Self { differs_without_formula: !needs_proof, ..Equivalence::Unknown(stopped).into() }
    }

    /// The pairs that prove the systems equivalent, if they were proved so by a basis.
    pub fn basis(&self) -> Option<&Equations> {
        self.basis.as_ref()
    }

    /// The proof, if one was asked for and the answer is known.
    pub fn certificate(&self) -> Option<&Certificate> {
        self.certificate.as_ref()
    }
}

impl From<Equivalence> for Comparison {
    fn from(equivalence: Equivalence) -> Self {
        Self { equivalence, basis: None, certificate: None, differs_without_formula: false }
    }
}

/// How two systems differ.
#[derive(Clone, Debug)]
pub struct Difference {
    pub(crate) formula: Formula,
    pub(crate) has_least_depth: bool,
    pub(crate) trace: Option<(Side, Vec<String>)>,
}

impl Difference {
    /// Turns a difference of two saturated systems into one of the originals. In a saturated system, the
    /// action `silent` stands for any number of silent steps.
    pub(crate) fn with_silent(mut self, silent: &str) -> Self {
        self.formula.silent = Some(silent.to_owned());
        self.trace.iter_mut().for_each(|(_, actions)| actions.retain(|action| action != silent));
        self
    }

    /// A formula that is true of the left system and false of the right one.
    pub fn formula(&self) -> &Formula {
        &self.formula
    }

    /// Whether no formula of a smaller depth tells them apart. This is known unless the systems have
    /// too many cells to refine, and differ only deep down.
    pub fn has_least_depth(&self) -> bool {
        self.has_least_depth
    }

    /// Actions that one side can read and the other cannot, if a short search found such.
    pub fn trace(&self) -> Option<(Side, &[String])> {
        self.trace.as_ref().map(|(side, actions)| (*side, &actions[..]))
    }
}

/// The paper's EqLev: the greatest k for which two configurations are related by ≈ₖ.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum EqLevel {
    /// They first differ at the next level.
    Finite(usize),
    /// They are weakly bisimilar.
    Omega,
}

/// Compares two systems. Actions are matched by name.
///
/// This ends if they differ or one of them is finite. Two equivalent infinite systems for which
/// no basis is found use up the whole budget, so it should have a limit.
///
/// ```
/// use pds_core::Budget;
/// use pds_decide::{Equivalence, equiv};
///
/// let recursive = "init p A\np A -a-> p A A".parse()?;
/// let finite = "init s Z\ns Z -a-> t Z".parse()?;
/// let Equivalence::Different(how) = equiv(&recursive, &finite, &Budget::default()) else { panic!() };
/// assert_eq!(how.formula().to_mcrl2(80).unwrap(), "<a><a>true");
/// # Ok::<(), pds_core::InputError>(())
/// ```
pub fn equiv(left: &System, right: &System, budget: &Budget) -> Equivalence {
    Options::default().compare(left, right, budget).equivalence
}

impl Options {
    /// As [`equiv`], with the basis, and with a certificate if one is asked for.
    pub fn compare(&self, left: &System, right: &System, budget: &Budget) -> Comparison {
        decide(left, right, self.wants_certificate(), budget)
            .unwrap_or_else(|stopped| Equivalence::Unknown(stopped).into())
    }
}

fn decide(left: &System, right: &System, needs_proof: bool, budget: &Budget) -> Result<Comparison, Stopped> {
    let join::Joined { system, sorted, roots, renamed } = join::join(left, right, budget)?;
    let sorted = TermRules::from_roots(&sorted, roots.clone(), budget)?;
    let mut rules = TermRules::from_roots(&system, roots, budget)?;
    let separates = |formula: &Formula| Ok(formula.holds(left, budget)? && !formula.holds(right, budget)?);
    let found = compare(&rules, Some(&sorted), Wanted::AnyFormula(&separates), needs_proof, budget)?;
    let (equivalence, evidence) = match found {
        Found::BasisWhenSorted(basis) => {
            rules = sorted;
            (Equivalence::Equivalent, Some(basis))
        }
        Found::Equivalent(evidence) => (Equivalence::Equivalent, evidence),
        Found::DifferentWithoutFormula(stopped) => {
            return Ok(Comparison::without_formula(stopped, needs_proof));
        }
        Found::Different(formula, depth) => {
            let trace = trace::find(&rules, &formula, budget);
            let evidence = needs_proof.then(|| evidence::formula(&formula));
            (
                Equivalence::Different(Difference { formula, has_least_depth: depth == Depth::Least, trace }),
                evidence,
            )
        }
    };
    let basis = match &evidence {
        Some(Evidence::Basis(basis)) => Some(Equations::new(&rules, basis, &renamed)),
        _ => None,
    };
    let certificate = evidence.filter(|_| needs_proof).map(|evidence| {
        let proof = version2::Comparison { renamed, heads: evidence::heads(&rules), evidence };
        Certificate::for_pair(left, right, Proof::Comparison(proof.into()))
    });
    Ok(Comparison { equivalence, basis, certificate, differs_without_formula: false })
}

/// The paper's EqLev for two configurations of one system. It ends when [`equiv`] does.
///
/// # Errors
/// If a limit is reached. The error says how far refinement came.
pub fn eq_level(
    system: &System,
    left: &Configuration,
    right: &Configuration,
    budget: &Budget,
) -> Result<EqLevel, Stopped> {
    let rules = TermRules::from_roots(system, vec![left.clone(), right.clone()], budget)?;
    Ok(match compare(&rules, None, Wanted::LeastDepth, false, budget)? {
        Found::Equivalent(_) | Found::BasisWhenSorted(_) => EqLevel::Omega,
        Found::Different(formula, _) => EqLevel::Finite(formula.depth() - 1),
        Found::DifferentWithoutFormula(stopped) => return Err(stopped),
    })
}
