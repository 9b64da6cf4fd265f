//! Why a language is not regular, in words that can be turned into a proof.

use pds_core::{ActionId, Budget, Exhausted};

use crate::regularity::general::cfg::Cfg;
use crate::regularity::general::parser::Parser;

/// How much work the search for an example may take.
const EXAMPLE_WORK: u64 = 1 << 24;
/// The values of n and m that are tried for it.
const COUNTS: [usize; 12] = [1, 2, 3, 4, 5, 6, 8, 12, 16, 24, 32, 64];

/// Five words x, u, y, v and z, and a claim about the words `x uⁿ y vᵐ z`. u and v are not empty.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Witness {
    pub(crate) words: [Vec<ActionId>; 5],
    pub(crate) claim: Claim,
    /// An n for which the word is in the language, one for which it is not, and their common m.
    pub(crate) example: Option<[usize; 3]>,
}

/// What holds of the words `x uⁿ y vᵐ z`. No regular language allows any of these.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Claim {
    /// The words with n = m differ from all with n ≥ m + `gap`. So the prefixes `x uⁿ y`, for the
    /// multiples n of `gap`, have pairwise different continuations.
    #[non_exhaustive]
    Separates {
        /// From how many extra copies of u on the difference shows.
        gap: usize,
        /// The difference is in being the beginning of a word of the language, not in being one.
        as_prefix: bool,
        /// It is the words with n = m that are in the language, or begin a word of it.
        when_equal: bool,
    },
    /// Among those in the language with n, m ≥ 1, m takes arbitrarily large values, but only
    /// finitely many for each n. A regular language would let v be pumped alone.
    SecondNeedsFirst,
    /// The same with n and m exchanged.
    FirstNeedsSecond,
    /// None with n = m ≥ 1 is in the language. Yet for every p, some with n ≡ m modulo p are, with n and m as
    /// large as one likes. A DFA with period p could not tell those from n = m.
    NeverEqual,
}

impl Witness {
    /// The five words, in the order x, u, y, v, z.
    pub fn words(&self) -> [&[ActionId]; 5] {
        self.words.each_ref().map(Vec::as_slice)
    }

    /// The word `x uⁿ y vᵐ z`.
    pub fn word(&self, n: usize, m: usize) -> Vec<ActionId> {
        let [x, u, y, v, z] = self.words();
        [x, &u.repeat(n), y, &v.repeat(m), z].concat()
    }

    /// Two prefixes, and an ending that completes the first to a word of the language but not the second. Where the claim is
    /// `as_prefix`, it is about beginning a word.
    pub fn example(&self) -> Option<[Vec<ActionId>; 3]> {
        let [member, outsider, m] = match self.claim {
            Claim::Separates { gap, when_equal: true, .. } => [0, gap, 0],
            Claim::Separates { gap, .. } => [gap, 0, 0],
            _ => self.example?,
        };
        let [x, u, y, v, z] = self.words();
        let prefix = |n: usize| [x, &u.repeat(n), y].concat();
        Some([prefix(member), prefix(outsider), [&v.repeat(m), z].concat()])
    }

    /// Finds an example by parsing a few of the words. A limit costs only the example.
    pub(crate) fn with_example(self, cfg: &Cfg, root: usize, letters: usize, budget: &Budget) -> Self {
        let search = || -> Result<_, Exhausted> {
            let parser = Parser::new(cfg, root, letters, budget)?;
            for m in COUNTS {
                // The first n whose word is outside the language, and the first whose word is in it.
                let mut firsts = [None; 2];
                for n in COUNTS {
                    let word: Vec<usize> = self.word(n, m).iter().map(|letter| letter.index()).collect();
                    firsts[usize::from(parser.parse(&word, budget)?.is_accepted)].get_or_insert(n);
                    if let [Some(outsider), Some(member)] = firsts {
                        return Ok(Some([member, outsider, m]));
                    }
                }
            }
            Ok(None)
        };
        Self { example: budget.attempt(EXAMPLE_WORK, search).ok().flatten().flatten(), ..self }
    }

    /// What holds of those words.
    pub fn claim(&self) -> Claim {
        self.claim
    }
}
