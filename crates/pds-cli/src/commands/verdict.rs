//! What `check` and `quotient` share: deciding a file, and putting the verdict into words.

use std::path::Path;

use pds_core::{Budget, Exhausted, System};
use pds_decide::{Method, Verdict};
use pds_formats::Document;
use pds_quotient::{Cause, Engine, Quotient, Stopped};
use serde_json::json;

use crate::answer::{Answer, Failure, Status};
use crate::report::classes::{self, Origin};
use crate::report::pump::PumpReport;
use crate::report::{self, paragraph};
use crate::{input, output};

pub enum Decided {
    /// The file lists a finite system, which only has to be minimised.
    Listed(Document, Result<Quotient, Stopped>),
    System(System, Verdict),
}

impl Decided {
    /// `wanted` is there if the quotient is to be built however large it is.
    pub fn new(
        document: Document,
        path: &Path,
        wanted: Option<pds_quotient::Options>,
        certificate: Option<&Path>,
        budget: &Budget,
    ) -> Result<Self, Failure> {
        let minimising = wanted.unwrap_or_default();
        if let Some(lts) =
            document.as_lts().filter(|_| certificate.is_none() && minimising.engine() == Engine::Incremental)
        {
            let quotient = minimising.minimize(lts, budget);
            return Ok(Self::Listed(document, quotient));
        }
        let system = input::behaviour(document, path, budget)?;
        let options =
            wanted.into_iter().fold(pds_decide::Options::default(), pds_decide::Options::with_quotient);
        let verdict =
            if certificate.is_some() { options.with_certificate() } else { options }.check(&system, budget);
        if let Some(proof) = verdict.certificate() {
            output::write_text(certificate, proof)?;
        }
        Ok(Self::System(system, verdict))
    }

    /// If the system is known to be finite: its quotient, or how far building that came.
    pub fn quotient(&self) -> Option<Result<(&Quotient, Origin<'_>), Stopped>> {
        match self {
            Self::Listed(document, Ok(quotient)) => Some(Ok((quotient, Origin::Finite(document.as_lts()?)))),
            Self::Listed(_, Err(stopped)) => Some(Err(*stopped)),
            Self::System(system, Verdict::Finite(finite)) => {
                Some(finite.quotient().map(|quotient| (quotient, Origin::System(system))))
            }
            Self::System(..) => None,
        }
    }

    /// The table of classes has at most `rows` rows.
    pub fn answer(&self, name: &str, rows: usize) -> Answer {
        let method = match self {
            Self::System(system, Verdict::Infinite(infinite)) => {
                let pump = PumpReport::new(system, infinite);
                let fields = json!({"verdict": "infinite", "classes": null, "method": method_name(infinite.method()), "pump": pump.json()});
                return Answer::new(Status::No, paragraph(format!("{name}: infinite"), pump.lines()), fields);
            }
            Self::System(_, Verdict::Unknown(stopped)) => {
                let answer = Answer::new(
                    Status::Unknown,
                    vec![format!("{name}: unknown")],
                    json!({"verdict": "unknown", "classes": null}),
                );
                return with_progress(answer, *stopped);
            }
            Self::System(_, Verdict::Finite(finite)) => finite.method(),
            Self::Listed(..) => Method::Refinement,
        };
        let answer = |text, classes| {
            Answer::new(
                Status::Yes,
                text,
                json!({"verdict": "finite", "classes": classes, "method": method_name(method)}),
            )
        };
        match self.quotient().expect("the other verdicts have been answered") {
            Ok((quotient, origin)) => {
                let table = (rows > 0)
                    .then(|| classes::rows(quotient.lts(), origin.labels(quotient), rows, "quotient"));
                answer(
                    paragraph(
                        format!("{name}: finite, {}", classes::size(quotient)),
                        table.into_iter().flatten(),
                    ),
                    Some(quotient.classes()),
                )
                .with(json!({"transitions": quotient.transitions(), "level": quotient.level()}))
            }
            Err(stopped) => with_progress(
                answer(paragraph(format!("{name}: finite"), [why_finite(method).to_owned()]), None),
                stopped,
            ),
        }
    }
}

fn with_progress(mut answer: Answer, stopped: Stopped) -> Answer {
    let (mut lines, fields) = report::stopped(stopped);
    if stopped.cause() == Cause::Exhausted(Exhausted::Work) {
        lines[0] = "Counting its classes would take long; `pds quotient` tries.".to_owned();
    }
    answer.text.extend(lines.iter().map(|line| format!("  {line}")));
    answer.lacked_memory = stopped.cause() == Cause::Exhausted(Exhausted::Memory);
    answer.with(fields)
}

fn why_finite(method: Method) -> &'static str {
    match method {
        Method::Nesting => "However high the stack gets, runs can see only a bounded part of it.",
        Method::Sealing => "Its growing part has finitely many classes, and hands over only to finite parts.",
        _ => "It has finitely many configurations, or refinement came to an end.",
    }
}

fn method_name(method: Method) -> String {
    format!("{method:?}").to_lowercase()
}
