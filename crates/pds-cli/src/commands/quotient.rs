//! `pds quotient`.

use pds::Options;
use pds::parts::quotient;
use serde::Serialize;

use super::{beside_data, check, form};
use crate::answer::{Answer, Failure};
use crate::args::{Engine, Quotient};
use crate::notes::Notes;
use crate::output::{self, Sink};

#[derive(Serialize)]
struct Written {
    output: String,
}

pub fn run(args: &Quotient, notes: &mut Notes) -> Result<Answer, Failure> {
    let path = &args.input.file;
    let common = &args.input.common;
    let sink = Sink::new(&args.destination, form(common))?;
    output::prepare(&[&args.destination.output, &args.certificate], path)?;
    let (report, budget) = check::decide(path, common, options(args), args.certificate.as_deref(), notes)?;
    let report = if args.canonical { report.with_canonical_listing(&budget)? } else { report };
    let Some(sink) = sink else { return Ok(Answer::new(&report, form(common))) };
    let report = report.without_listing();
    let Some((lts, captions)) = report.captioned_quotient() else {
        return Ok(beside_data(Answer::new(&report, form(common)), &sink, notes));
    };
    sink.write(lts, captions)?;
    sink.caveats(lts, false).iter().for_each(|caveat| notes.warn(caveat));
    Ok(match sink.name() {
        Some(output) => {
            let note = format!(", written to {output}");
            let mut answer = Answer::extended(&report, form(common), "", Written { output });
            if !common.json {
                // The report on a program has more lines after its first.
                answer.text.insert_str(answer.text.find('\n').unwrap_or(answer.text.len()), &note);
            }
            answer
        }
        None => Answer::done(String::new()),
    })
}

fn options(args: &Quotient) -> Options {
    let wanted = quotient::Options::default().with_engine(match args.engine {
        Engine::Incremental => quotient::Engine::Incremental,
        Engine::Paper => quotient::Engine::Paper,
    });
    Options::default().with_quotient(args.max_classes.map_or(wanted, |most| wanted.with_max_classes(most)))
}
