//! `pds check`.

use std::path::Path;
use std::rc::Rc;

use pds::parts::quotient::Cause;
use pds::{Budget, CheckReport, Exhausted, Options, Report};

use super::{form, many};
use crate::answer::{Answer, Failure, Status};
use crate::args::{Check, Common, OutputFormat};
use crate::notes::Notes;
use crate::outcome::{Outcome, Style};
use crate::output::Sink;
use crate::{input, limits, output};

pub fn run(args: &Check) -> Status {
    let style = Style::new(&args.common, &["classes"]);
    if let Err(failure) = validate(args) {
        return Outcome::of(None, |_| Err(failure)).print(style).status;
    }
    many::in_order(&args.files, &[], style, |path| {
        Outcome::of(Some(input::name(path)), |notes| one(path, args, notes))
    })
}

fn validate(args: &Check) -> Result<(), Failure> {
    if args.files.len() > 1 && (args.certificate.is_some() || args.picture.is_some()) {
        return Err(Failure::new("--certificate and --picture are for one file at a time"));
    }
    args.picture.as_deref().map_or(Ok(()), output::refuse_other_pictures)?;
    input::refuse_stdin_twice(args.files.iter().map(AsRef::as_ref))?;
    output::prepare(&[&args.certificate, &args.picture], &args.files[0])
}

fn one(path: &Path, args: &Check, notes: &mut Notes) -> Result<Answer, Failure> {
    let (report, _) = decide(path, &args.common, Options::default(), args.certificate.as_deref(), notes)?;
    let mut answer = Answer::new(&report, form(&args.common));
    answer.lacked_memory =
        report.stopped().is_some_and(|stopped| stopped.cause() == Cause::Exhausted(Exhausted::Memory));
    // The verdict stands even where its picture cannot be made.
    match args.picture.as_deref().map_or(Ok(()), |out| draw(&report, out, notes)) {
        Err(Failure::Error { rendered, .. }) => {
            answer.status = Status::Error;
            notes.say(&rendered);
        }
        other => other?,
    }
    Ok(answer)
}

/// Decides a file, and writes the certificate if there is a path for it. It also gives what is left of the budget.
pub fn decide(
    path: &Path,
    common: &Common,
    options: Options,
    certificate: Option<&Path>,
    notes: &mut Notes,
) -> Result<(CheckReport, Rc<Budget>), Failure> {
    let budget = limits::budget(&common.limits);
    let options = if certificate.is_some() { options.with_certificate() } else { options };
    let model = input::model(path, common, notes, &budget)?;
    let needs_timeout = common.limits.timeout.is_none() && model.check_may_not_end(&budget);
    let budget = if needs_timeout { limits::with_default_timeout(budget, &common.limits) } else { budget };
    let report = model.check_with(&options, &budget)?;
    if let Some(proof) = report.certificate() {
        output::write_text(certificate, proof)?;
    }
    Ok((report, budget))
}

fn draw(report: &CheckReport, path: &Path, notes: &mut Notes) -> Result<(), Failure> {
    if report.answer() == pds::Answer::Unknown {
        notes.warn("there is no picture, since the verdict is unknown");
        return Ok(());
    } else if report.stopped().is_some() {
        return Err(Failure::new(
            "there is no picture, since the quotient was not built; try `pds quotient -o OUT.dot`, for Graphviz's DOT",
        ));
    }
    if let Some((lts, captions)) = report.captioned_quotient() {
        return Sink::picture(path).write(lts, captions);
    }
    let pump = report.picture().unwrap_or_default();
    let is_dot = output::format_of(path) == Some(OutputFormat::Dot);
    output::write(Some(path), |out| if is_dot { pump.write_dot(out) } else { pump.write_svg(out) })
}
