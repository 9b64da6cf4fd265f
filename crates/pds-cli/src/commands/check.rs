//! `pds check`.

use std::path::Path;

use pds_decide::Verdict;
use pds_formats::Picture;

use super::many;
use super::verdict::Decided;
use crate::answer::{Answer, Failure, Outcome, Status};
use crate::args::{Check, OutputFormat};
use crate::report::pump::PumpReport;
use crate::{diagnostics, input, limits, output};

/// How many classes the report lists.
const ROWS: usize = 20;

pub fn run(args: &Check) -> Status {
    let print = |outcome: Outcome| outcome.print(args.common.json, &["classes"]);
    if let Err(failure) = validate(args) {
        return print(Outcome::of(None, |_| Err(failure))).0;
    }
    many::in_order(&args.files, |path| Outcome::of(Some(path), |notes| one(path, args, notes)), print)
}

fn validate(args: &Check) -> Result<(), Failure> {
    if args.files.len() > 1 && (args.certificate.is_some() || args.picture.is_some()) {
        return Err(Failure::new("--certificate and --picture are for one file at a time"));
    }
    if args
        .picture
        .as_deref()
        .and_then(output::format_of)
        .is_some_and(|format| !matches!(format, OutputFormat::Svg | OutputFormat::Dot))
    {
        return Err(Failure::new("--picture writes SVG or DOT; `pds quotient -o` writes the other formats"));
    }
    input::refuse_stdin_twice(args.files.iter().map(AsRef::as_ref))?;
    output::prepare(&[&args.certificate, &args.picture], &args.files[0])
}

fn one(path: &Path, args: &Check, notes: &mut String) -> Result<Answer, Failure> {
    let budget = limits::budget(&args.common, None);
    let document = input::document(path, &args.common, notes, &budget)?;
    let decided = Decided::new(document, path, None, args.certificate.as_deref(), &budget)?;
    let mut answer = decided.answer(&input::name(path), ROWS);
    // The verdict stands even where its picture cannot be made.
    match args.picture.as_deref().map_or(Ok(()), |out| draw(&decided, out, notes)) {
        Err(Failure::Error { rendered, .. }) => {
            (answer.status, *notes) = (Status::Error, format!("{notes}{rendered}"))
        }
        other => other?,
    }
    Ok(answer)
}

fn draw(decided: &Decided, path: &Path, notes: &mut String) -> Result<(), Failure> {
    let as_dot = output::format_of(path) == Some(OutputFormat::Dot);
    let write = |picture: Picture, out: &mut dyn std::io::Write| {
        if as_dot { picture.write_dot(out) } else { picture.write_svg(out) }
    };
    match (decided.quotient(), decided) {
        (Some(Ok((quotient, origin))), _) => output::write(Some(path), |out| {
            if !as_dot {
                Picture::check_size(quotient.lts())?;
            }
            write(origin.picture(quotient), out)
        }),
        (Some(Err(_)), _) => Err(Failure::new(
            "there is no picture, since the quotient was not built; try `pds quotient -o OUT.dot`, for Graphviz's DOT",
        )),
        (None, Decided::System(system, Verdict::Infinite(infinite))) => {
            output::write(Some(path), |out| write(PumpReport::new(system, infinite).picture(), out))
        }
        (None, _) => {
            *notes += &diagnostics::message("warning", "there is no picture, since the verdict is unknown");
            Ok(())
        }
    }
}
