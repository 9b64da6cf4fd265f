//! What each kind of proof is called, and where it may stand.
//!
//! Other crates cannot match on [`Proof`] without a wildcard. So these matches are here, where a new kind of proof
//! does not compile until it has been added to each.

use crate::Proof;
use crate::version2::{Evidence, Sealed, Small};

fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

impl Proof {
    /// Its `kind` in JSON, which never changes, and the reason in words why it proves what it does.
    #[doc(hidden)]
    pub fn kind_and_meaning(&self) -> (&'static str, String) {
        let (prefix, proof) = match self {
            Self::Marked(marked) => ("with its silent choices marked, ", &marked.proof),
            other => ("", other),
        };
        let as_system = |who: &str, classes: usize| {
            ("table", format!("{who} as a system of {}", count(classes, "state")))
        };
        let by_formula = || ("formula", "it holds in one and not in the other".to_owned());
        let by_markers = |sealed: &Sealed| {
            let markers = count(sealed.classes.len(), "marker");
            ("sealing", format!("so is the system with {markers} in place of its finite parts"))
        };
        let (kind, meaning) = match proof {
            Self::Table(table) => as_system("it behaves", table.classes.len()),
            Self::WeakTable(table) if table.systems.len() == 1 => {
                as_system("it behaves", table.classes.len())
            }
            Self::WeakTable(table) => as_system("both behave", table.classes.len()),
            Self::WeakFormula(_) => by_formula(),
            Self::Ranking(_) => ("ranking", "runs can see only a bounded part of its stack".to_owned()),
            Self::Heights(_) => ("ranking", "its stack is bounded".to_owned()),
            Self::Pump(_) | Self::Pile(_) => ("pump", "it has a pile whose height stays visible".to_owned()),
            Self::Count(_) => ("pump", "it has a pile whose height can be counted".to_owned()),
            Self::Sealed(sealed) => by_markers(sealed),
            Self::Shortcuts(shortcuts) => by_markers(&shortcuts.sealed),
            Self::Endings(_) => {
                ("sealing", "its stack grows only in finite parts that no run comes back from".to_owned())
            }
            // A marked proof inside another is never valid, and so its words are never shown.
            Self::Both(_) | Self::Marked(_) => ("comparison", "it has a proof about each".to_owned()),
            Self::Comparison(comparison) => match &comparison.evidence {
                Evidence::Basis(basis) if basis.pairs.is_empty() => {
                    ("basis", "they have the same rules".to_owned())
                }
                Evidence::Basis(basis) => {
                    ("basis", format!("all moves are answered in its {}", count(basis.pairs.len(), "pair")))
                }
                Evidence::Table(table) => as_system("both behave", table.classes.len()),
                Evidence::Formula(_) => by_formula(),
                Evidence::Alike(_) | Evidence::Unlike(_) => {
                    ("strategy", "it wins the bisimulation game".to_owned())
                }
            },
        };
        (kind, format!("{prefix}{meaning}"))
    }

    /// The same proof as a part of a sealed one, if that can hold it.
    #[doc(hidden)]
    pub fn into_small(self) -> Option<Small> {
        match self {
            Self::Table(table) => Some(Small::Table(table)),
            Self::Ranking(ranking) => Some(Small::Ranking(ranking)),
            Self::Heights(heights) => Some(Small::Heights(heights)),
            Self::Pump(pump) => Some(Small::Pump(pump)),
            Self::Pile(_)
            | Self::Sealed(_)
            | Self::Endings(_)
            | Self::Shortcuts(_)
            | Self::Comparison(_)
            | Self::Marked(_)
            | Self::Both(_)
            | Self::WeakTable(_)
            | Self::WeakFormula(_)
            | Self::Count(_) => None,
        }
    }
}
