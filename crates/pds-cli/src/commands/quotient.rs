//! `pds quotient`.

use serde_json::json;

use super::verdict::Decided;
use crate::answer::{Answer, Failure, Status};
use crate::args::{Engine, Quotient};
use crate::output::{self, Sink};
use crate::report::classes;
use crate::{input, limits};

/// How many classes the table lists.
const ROWS: usize = 1000;

pub fn run(args: &Quotient, notes: &mut String) -> Result<Answer, Failure> {
    let (path, common) = (&args.input.file, &args.input.common);
    let sink = Sink::new(&args.destination, common.json)?;
    output::prepare(&[&args.destination.output, &args.certificate], path)?;
    let engine = if args.engine == Engine::Paper {
        pds_quotient::Engine::Paper
    } else {
        pds_quotient::Engine::Incremental
    };
    let options = args
        .max_classes
        .into_iter()
        .fold(pds_quotient::Options::default().with_engine(engine), pds_quotient::Options::with_max_classes);

    let budget = limits::budget(common, None);
    let decided = Decided::new(
        input::document(path, common, notes, &budget)?,
        path,
        Some(options),
        args.certificate.as_deref(),
        &budget,
    )?;
    let mut answer = decided.answer(&input::name(path), if sink.is_some() { 0 } else { ROWS });
    match (decided.quotient(), &sink) {
        (Some(Ok((quotient, origin))), Some(sink)) => {
            sink.write(quotient.lts(), || origin.picture(quotient))?;
            match sink.path {
                Some(out) => answer.text[0] += &format!(", written to {}", input::name(out)),
                None => answer.text.clear(),
            }
            answer = answer.with(json!({"output": sink.path.map(input::name)}));
        }
        (Some(Ok((quotient, _))), None) if common.json => {
            answer = answer.with_raw("quotient", &classes::json(quotient.lts()))
        }
        (Some(Err(_)), _) => {
            answer.status = Status::Unknown;
            answer.text[0] += ", but the quotient is unknown";
        }
        _ => {}
    }
    Ok(super::beside_data(answer, sink.as_ref(), notes))
}
