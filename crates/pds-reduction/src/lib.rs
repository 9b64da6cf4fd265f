//! The paper's section 9: from an alternating Turing machine and an input to a pushdown system that
//! is infinite exactly when the machine accepts.
//!
//! ```
//! use pds_reduction::{Machine, Reduction};
//!
//! // A universal state with no move accepts.
//! let machine = Machine::new("p", "_").with_universal("p");
//! let reduction = Reduction::new(&machine, &["a"], 2)?;
//! assert_eq!(reduction.accepts(), Some(true));
//!
//! assert_eq!(reduction.system().automaton().rules().len(), reduction.rules());
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod evaluate;
mod families;
mod gadgets;
mod listing;
mod machine;

use pds_core::{Budget, System, quote};

pub use evaluate::RunError;
pub use families::Family;
pub use machine::{Direction, Machine};

/// Shared with the test kit. Not a public interface: it may change in any release.
#[doc(hidden)]
pub mod internal {
    pub use crate::families::systems as families;
}

use crate::gadgets::Alphabet;
use crate::listing::Listing;

/// The most bits of a cell's number.
pub const MOST_BITS: u32 = 64;
/// The most rules that a reduction may be estimated to have.
pub const MOST_RULES: u64 = 10_000_000;
/// The most bytes in the name of a state or a tape symbol. Each stands in many rules.
pub const MOST_NAME_BYTES: usize = 64;
/// The work spent on running the machine directly.
const EVALUATION_WORK: u64 = 1 << 24;

/// Why there is no reduction.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum ReductionError {
    /// The input has no letter.
    #[error("the input is empty; the construction needs at least one letter")]
    EmptyInput,
    /// The letter at this position, counted from 1, is the blank.
    #[error("letter {0} of the input is the blank")]
    BlankInInput(usize),
    /// The tape must hold the input and two blanks, which takes this many bits.
    #[error("too few bits for the input: the tape must hold it and two blanks, which takes {0} bits")]
    TooFewBits(u32),
    /// There are more than [`MOST_BITS`].
    #[error("too many bits: the limit is {MOST_BITS}")]
    TooManyBits,
    /// There could be this many rules, which is more than [`MOST_RULES`].
    #[error("the system could have {0} rules; the limit is {MOST_RULES}")]
    TooManyRules(u64),
    /// A name has more than [`MOST_NAME_BYTES`].
    #[error("a state or a letter has a name past the limit of {MOST_NAME_BYTES} bytes")]
    NameTooLong,
    /// The machine breaks an assumption of the construction.
    #[error(transparent)]
    Run(#[from] RunError),
}

/// The pushdown system for one machine and one input, as `.pds` text with a comment on each gadget.
#[derive(Clone, Debug)]
pub struct Reduction {
    text: String,
    rules: usize,
    accepts: Option<bool>,
}

impl Reduction {
    /// Builds it for a tape of 2^`bits` cells, in time polynomial in the machine, the input and `bits`.
    ///
    /// # Errors
    /// If the input is empty or has a blank, or it or the system does not fit the limits.
    pub fn new(machine: &Machine, input: &[&str], bits: u32) -> Result<Self, ReductionError> {
        let needed = (input.len() + 2).next_power_of_two().ilog2();
        if input.is_empty() {
            return Err(ReductionError::EmptyInput);
        } else if let Some(position) = input.iter().position(|&letter| letter == machine.blank()) {
            return Err(ReductionError::BlankInInput(position + 1));
        } else if bits < needed {
            return Err(ReductionError::TooFewBits(needed));
        } else if bits > MOST_BITS {
            return Err(ReductionError::TooManyBits);
        }
        let states = machine.states();
        let letters = machine.letters(input);
        let estimate =
            gadgets::most_rules(states.len(), letters.len(), machine.moves().len(), input.len(), bits);
        if states.iter().chain(&letters).any(|name| name.len() > MOST_NAME_BYTES) {
            return Err(ReductionError::NameTooLong);
        } else if estimate > MOST_RULES {
            return Err(ReductionError::TooManyRules(estimate));
        }
        let accepts = machine.accepts(input, bits, &Budget::default().with_work(EVALUATION_WORK))?;

        let mut listing = Listing::default();
        listing.comment(&header(machine, input, bits, accepts));
        gadgets::all(&mut listing, &Alphabet::new(&states, &letters, bits), machine, input);
        Ok(Self { rules: listing.rules(), text: listing.into_text(), accepts })
    }

    /// The system.
    pub fn system(&self) -> System {
        self.text.parse().expect("the gadgets write a system")
    }

    /// The system as text.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// How many rules it has.
    pub fn rules(&self) -> usize {
        self.rules
    }

    /// Whether the machine accepts, where running it directly was cheap. Otherwise nobody has checked
    /// that its head stays on the tape and that no run cycles, which the construction assumes.
    pub fn accepts(&self) -> Option<bool> {
        self.accepts
    }
}

fn header(machine: &Machine, input: &[&str], bits: u32, accepts: Option<bool>) -> String {
    let expected = match accepts {
        Some(true) => "infinite, since the machine accepts",
        Some(false) => "finite, since the machine rejects",
        None => "not known; the machine has too many configurations to run directly",
    };
    let input: Vec<_> = input.iter().map(|letter| quote(letter)).collect();
    format!(
        "The reduction of Göller and Parys (SODA 2023, section 9): infinite exactly when this machine accepts.\n\n\
         {machine}\n\nInput: {}\nTape: 2^{bits} cells\nExpected verdict: {expected}",
        input.join(" ")
    )
}
