//! Whether a certificate is a proof.

use std::fmt;

use pds_verify::version2::Evidence;
use pds_verify::{Certificate, Compared, Proof, Proved, Rejection, VerifyError};
use serde::{Serialize, Serializer};

use super::layout::{count, paragraph};
use super::{Answer, Report};
use crate::{Error, Stored};

/// Whether a certificate is valid, as `pds verify` says it.
#[derive(Clone, Debug)]
pub struct VerifyReport {
    name: String,
    /// The second system of a pair.
    right: Option<String>,
    certificate_name: String,
    kind: &'static str,
    /// What the proof shows, if it is valid.
    meaning: String,
    outcome: Result<&'static str, Rejection>,
}

impl VerifyReport {
    pub(crate) fn of_one(
        name: String,
        certificate: &Stored<Certificate>,
        outcome: Result<Proved, VerifyError>,
    ) -> Result<Self, Error> {
        let outcome = outcome.map(|proved| if proved == Proved::Finite { "finite" } else { "infinite" });
        Self::new(name, None, certificate, outcome)
    }

    pub(crate) fn of_pair(
        [left, right]: [String; 2],
        certificate: &Stored<Certificate>,
        outcome: Result<Compared, VerifyError>,
    ) -> Result<Self, Error> {
        let outcome =
            outcome.map(|compared| if compared == Compared::Equivalent { "equivalent" } else { "different" });
        Self::new(left, Some(right), certificate, outcome)
    }

    fn new(
        name: String,
        right: Option<String>,
        certificate: &Stored<Certificate>,
        outcome: Result<&'static str, VerifyError>,
    ) -> Result<Self, Error> {
        let outcome = match outcome {
            Ok(proves) => Ok(proves),
            Err(VerifyError::Invalid(rejection)) => Err(rejection),
            Err(VerifyError::Exhausted(limit)) => return Err(limit.into()),
            Err(other) => return Err(Error::of_input(certificate.name(), std::io::Error::other(other))),
        };
        let (kind, meaning) = kind_and_meaning(certificate.value().proof());
        Ok(Self { name, right, certificate_name: certificate.name().to_owned(), kind, meaning, outcome })
    }

    /// The first condition that fails, if the certificate is invalid.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.outcome.as_ref().err()
    }
}

fn kind_and_meaning(proof: &Proof) -> (&'static str, String) {
    match proof {
        Proof::Marked(marked) if !matches!(marked.proof, Proof::Marked(_)) => {
            let (kind, meaning) = kind_and_meaning(&marked.proof);
            (kind, format!("with its silent choices marked, {meaning}"))
        }
        Proof::Both(_) => ("comparison", "it has a proof about each".to_owned()),
        Proof::Table(table) => {
            ("table", format!("it behaves as a system of {}", count(table.classes.len(), "state")))
        }
        Proof::Ranking(_) => ("ranking", "runs can see only a bounded part of its stack".to_owned()),
        Proof::Heights(_) => ("ranking", "its stack is bounded".to_owned()),
        Proof::Sealed(sealed) => (
            "sealing",
            format!(
                "so is the system with {} in place of its finite parts",
                count(sealed.classes.len(), "marker")
            ),
        ),
        Proof::Comparison(comparison) => match &comparison.evidence {
            Evidence::Basis(basis) if basis.pairs.is_empty() => {
                ("basis", "they have the same rules".to_owned())
            }
            Evidence::Basis(basis) => {
                ("basis", format!("all moves are answered in its {}", count(basis.pairs.len(), "pair")))
            }
            Evidence::Table(table) => {
                ("table", format!("both behave as a system of {}", count(table.classes.len(), "state")))
            }
            Evidence::Formula(_) => ("formula", "it holds in one and not in the other".to_owned()),
            Evidence::Alike(_) | Evidence::Unlike(_) => {
                ("strategy", "it wins the bisimulation game".to_owned())
            }
        },
        Proof::WeakTable(table) => {
            let who = if table.systems.len() == 1 { "it behaves" } else { "both behave" };
            ("table", format!("{who} as a system of {}", count(table.classes.len(), "state")))
        }
        Proof::WeakFormula(_) => ("formula", "it holds in one and not in the other".to_owned()),
        Proof::Count(_) => ("pump", "it has a pile whose height can be counted".to_owned()),
        _ => ("pump", "it has a pile whose height stays visible".to_owned()),
    }
}

impl Report for VerifyReport {
    fn answer(&self) -> Answer {
        if self.outcome.is_ok() { Answer::Yes } else { Answer::No }
    }
}

impl fmt::Display for VerifyReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, right, certificate_name, kind, meaning, outcome } = self;
        let (name, is) =
            right.as_ref().map_or((name.clone(), "is"), |right| (format!("{name} and {right}"), "are"));
        let (verdict, line) = match outcome {
            Ok(proves) => ("valid", format!("The {kind} proves that {name} {is} {proves}: {meaning}.")),
            Err(rejection) => ("invalid", format!("It proves nothing about {name}, since {rejection}.")),
        };
        out.write_str(&paragraph(format!("{certificate_name}: {verdict}"), [line]))
    }
}

#[derive(Serialize)]
struct Fields<'a> {
    file: &'a str,
    #[serde(skip_serializing_if = "Option::is_none")]
    right: Option<&'a str>,
    #[serde(flatten)]
    outcome: OutcomeFields<'a>,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename_all = "lowercase")]
enum OutcomeFields<'a> {
    Valid { kind: &'a str, proves: &'a str },
    Invalid { condition: String, place: &'a str },
}

impl Serialize for VerifyReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let outcome = match &self.outcome {
            Ok(proves) => OutcomeFields::Valid { kind: self.kind, proves },
            Err(rejection) => OutcomeFields::Invalid {
                condition: format!("{:?}", rejection.condition()),
                place: rejection.place(),
            },
        };
        Fields { file: &self.name, right: self.right.as_deref(), outcome }.serialize(serializer)
    }
}
