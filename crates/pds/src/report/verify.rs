//! Whether a certificate is a proof.

use std::fmt;

use pds_core::Budget;
use pds_verify::{Certificate, Compared, Proved, Rejection, VerifyError};
use serde::{Serialize, Serializer};

use super::layout::paragraph;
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
    is_minimal: Option<bool>,
}

impl VerifyReport {
    pub(crate) fn of_one(
        name: String,
        certificate: &Stored<Certificate>,
        outcome: Result<Proved, VerifyError>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let outcome = outcome.map(|proved| if proved == Proved::Finite { "finite" } else { "infinite" });
        Self::new(name, None, certificate, outcome, budget)
    }

    pub(crate) fn of_pair(
        [left, right]: [String; 2],
        certificate: &Stored<Certificate>,
        outcome: Result<Compared, VerifyError>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let outcome =
            outcome.map(|compared| if compared == Compared::Equivalent { "equivalent" } else { "different" });
        Self::new(left, Some(right), certificate, outcome, budget)
    }

    fn new(
        name: String,
        right: Option<String>,
        certificate: &Stored<Certificate>,
        outcome: Result<&'static str, VerifyError>,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let outcome = match outcome {
            Ok(proves) => Ok(proves),
            Err(VerifyError::Invalid(rejection)) => Err(rejection),
            Err(VerifyError::Exhausted(limit)) => return Err(limit.into()),
            Err(other) => return Err(Error::of_input(certificate.name(), std::io::Error::other(other))),
        };
        let (kind, meaning) = certificate.value().proof().kind_and_meaning();
        // The verdict is settled by now. If a limit is reached in the test of minimality, only that part is left out.
        let is_minimal =
            outcome.is_ok().then(|| pds_verify::is_minimal(certificate.value(), budget).ok()?).flatten();
        let certificate_name = certificate.name().to_owned();
        Ok(Self { name, right, certificate_name, kind, meaning, outcome, is_minimal })
    }

    /// For a valid table, whether no system with fewer states behaves the same. It is `None` for other certificates, and
    /// if a limit was reached before that was known.
    pub fn is_minimal(&self) -> Option<bool> {
        self.is_minimal
    }

    /// The first condition that fails, if the certificate is invalid.
    pub fn rejection(&self) -> Option<&Rejection> {
        self.outcome.as_ref().err()
    }
}

impl Report for VerifyReport {
    fn answer(&self) -> Answer {
        if self.outcome.is_ok() { Answer::Yes } else { Answer::No }
    }
}

impl fmt::Display for VerifyReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, right, certificate_name, kind, meaning, outcome, is_minimal } = self;
        let (name, is) =
            right.as_ref().map_or((name.clone(), "is"), |right| (format!("{name} and {right}"), "are"));
        let (verdict, line) = match outcome {
            Ok(proves) => ("valid", format!("The {kind} proves that {name} {is} {proves}: {meaning}.")),
            Err(rejection) => ("invalid", format!("It proves nothing about {name}, since {rejection}.")),
        };
        let size = is_minimal.map(|is_minimal| match is_minimal {
            true => "That system is minimal: none with fewer states behaves the same.".to_owned(),
            false => "That system is not minimal: one with fewer states behaves the same.".to_owned(),
        });
        out.write_str(&paragraph(format!("{certificate_name}: {verdict}"), [line].into_iter().chain(size)))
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
    Valid {
        kind: &'a str,
        proves: &'a str,
        #[serde(skip_serializing_if = "Option::is_none")]
        minimal: Option<bool>,
    },
    Invalid {
        condition: &'a str,
        place: &'a str,
    },
}

impl Serialize for VerifyReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let outcome = match &self.outcome {
            Ok(proves) => OutcomeFields::Valid { kind: self.kind, proves, minimal: self.is_minimal },
            Err(rejection) => {
                OutcomeFields::Invalid { condition: rejection.condition().name(), place: rejection.place() }
            }
        };
        Fields { file: &self.name, right: self.right.as_deref(), outcome }.serialize(serializer)
    }
}
