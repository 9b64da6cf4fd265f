//! Carries a question from the page to the crate `pds`, and its report back. Both travel as JSON, whose shapes
//! `page/protocol.ts` repeats.

mod progress;
mod reply;
mod request;

use std::time::Duration;

use pds::internal::{self as asking, Replies};
use pds::parts::formats::{self, write_aut};
use pds::{Budget, Dialect, Error, LimitReport};
use wasm_bindgen::prelude::wasm_bindgen;

use self::reply::{Note, Reply};
use self::request::{Export, Question, Request};

/// WebAssembly has 4 GiB at most, and a table that grows needs room for two copies of itself.
const MOST_MEMORY: usize = 1 << 30;

/// Answers a `Request` with a `Reply`.
///
/// # Errors
/// If the text is not a request.
#[wasm_bindgen]
pub fn ask(request: &str) -> Result<String, String> {
    let request: Request = serde_json::from_str(request).map_err(|error| error.to_string())?;
    progress::start();
    let budget =
        Budget::default().with_timeout(Duration::from_secs(request.seconds)).with_memory(MOST_MEMORY);
    let mut reply = Reply::default();
    match answer(&request, &mut reply, &budget) {
        Ok(()) => {}
        Err(Error::Exhausted(limit)) => reply.report(&LimitReport::new(None, limit)),
        Err(error) => reply.error(&request, &error),
    }
    serde_json::to_string(&reply).map_err(|error| error.to_string())
}

/// The text of a dropped file, in whichever encoding it is.
///
/// # Errors
/// If it is no text. For bitcode the message says how to get some.
#[wasm_bindgen]
pub fn decode(bytes: &[u8]) -> Result<String, String> {
    let as_the_command_says = |error: pds::InputError| {
        let said = pds::ReadOptions::default().read(bytes, &Budget::default()).err();
        said.unwrap_or(error).to_string()
    };
    formats::decode(bytes).map(|(text, _)| text.into_owned()).map_err(as_the_command_says)
}

/// The names that `--from` takes.
#[wasm_bindgen]
pub fn formats() -> Vec<String> {
    pds::Format::ALL.iter().map(|format| format.name().to_owned()).collect()
}

fn answer(request: &Request, reply: &mut Reply, budget: &Budget) -> Result<(), Error> {
    let mut first = request.open(0, budget)?;
    let replies = if let Question::Same = request.question {
        let mut second = request.open(1, budget)?;
        first.hide_alike(&mut second);
        for (side, model, other) in [(0, &first, &second), (1, &second, &first)] {
            reply.warn(side, &model.warnings_beside(other));
            reply.describe(model);
        }
        request.asked(reply.has_rules()).about_two(
            [first, second],
            |warning| reply.warn(0, &[warning]),
            budget,
        )?
    } else {
        reply.warn(0, first.warnings());
        reply.describe(&first);
        request.asked(reply.has_rules()).about_one(first, budget)?
    };
    let answered = match replies {
        Replies::One(answered) => answered,
        // The page shows one rule at a time, and has a control for the others.
        Replies::Table(mut table) => table.row(0, budget)?,
    };
    show(answered, request.export, reply);
    Ok(())
}

fn show(answered: asking::Reply, export: Option<Export>, reply: &mut Reply) {
    reply.exported = answered.certificate().map(ToString::to_string);
    match answered {
        asking::Reply::Check(report) if export == Some(Export::Quotient) && report.quotient().is_some() => {
            let mut text = Vec::new();
            let written = report.quotient().and_then(|quotient| write_aut(quotient.lts(), &mut text).ok());
            reply.exported = written.and_then(|()| String::from_utf8(text).ok());
            return reply.report(&report.without_listing());
        }
        asking::Reply::Check(ref report) => {
            reply.draw(report.quotient().map(pds::Quotient::lts), || report.picture());
        }
        asking::Reply::Regular(ref report) => {
            reply.draw(report.dfa().map(pds::Dfa::lts), || report.picture());
            // The page can show the pattern for PCRE too. The text of the report has all other warnings, but not this one.
            reply.notes.extend(report.size_warning(Dialect::Pcre).map(Note::plain));
        }
        asking::Reply::Equiv(_) | asking::Reply::Words(_) => {}
    }
    reply.report(&answered);
}
