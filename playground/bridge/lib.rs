//! Carries a question from the page to the crate `pds`, and its report back. Both travel as JSON, whose shapes
//! `page/protocol.ts` repeats.

mod progress;
mod reply;
mod request;

use std::time::Duration;

use pds::parts::formats::{self, write_aut};
use pds::{Budget, Dialect, Error, LimitReport, Model, Options, QuotientOptions, WordComparison, Words};
use wasm_bindgen::prelude::wasm_bindgen;

use self::reply::{Note, Reply};
use self::request::{By, Export, Question, Request};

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
    if let Question::Same = request.question {
        let mut second = request.open(1, budget)?;
        first.hide_alike(&mut second);
        reply.describe(0, &first);
        reply.describe(1, &second);
        return compare(first, second, request, reply, budget);
    }
    reply.describe(0, &first);
    match request.question {
        Question::Regular => regular(&first, request, reply, budget),
        _ => check(first, request, reply, budget),
    }
}

fn options(request: &Request) -> Options {
    match request.export {
        Some(Export::Certificate) => Options::default().with_certificate(),
        Some(Export::Quotient) => Options::default().with_quotient(QuotientOptions::default()),
        None => Options::default(),
    }
}

fn check(model: Model, request: &Request, reply: &mut Reply, budget: &Budget) -> Result<(), Error> {
    let mut report = model.check_with(&options(request), budget)?;
    if let Some(quotient) = report.quotient().filter(|_| request.export == Some(Export::Quotient)) {
        let mut text = Vec::new();
        reply.exported =
            write_aut(quotient.lts(), &mut text).ok().and_then(|()| String::from_utf8(text).ok());
        report = report.without_listing();
    } else {
        reply.exported = report.certificate().map(ToString::to_string);
        reply.draw(report.quotient().map(pds::Quotient::lts), || report.picture());
    }
    reply.report(&report);
    Ok(())
}

fn regular(model: &Model, request: &Request, reply: &mut Reply, budget: &Budget) -> Result<(), Error> {
    let report = match model.rules() {
        Ok(rules) if request.rule.is_some() || request.depth.is_some() || rules.start().is_none() => {
            let mut rules = request.depth.into_iter().fold(rules, pds::Rules::with_depth);
            let named = request.rule.as_ref().map(|name| rules.find(name)).transpose()?;
            rules.regular(named.or(rules.start()).unwrap_or(rules.all()[0]), budget)
        }
        _ => model.regular(None, budget)?,
    };
    reply.draw(report.dfa().map(pds::Dfa::lts), || report.picture());
    // The page can show the pattern for PCRE too. The text of the report has all other warnings, but not this one.
    reply.notes.extend(report.size_warning(Dialect::Pcre).map(Note::plain));
    reply.report(&report);
    Ok(())
}

fn compare(
    left: Model,
    right: Model,
    request: &Request,
    reply: &mut Reply,
    budget: &Budget,
) -> Result<(), Error> {
    reply.warn(0, &left.warnings_against(&right));
    reply.warn(1, &right.warnings_against(&left));
    if request.by == By::Behaviour && left.has_behaviour() && right.has_behaviour() {
        if left.declares_language() || right.declares_language() {
            reply.notes.push(Note::plain(
                "Behaviour ignores which words are accepted. Choose “language” to compare those.".to_owned(),
            ));
        }
        let report = left.equiv_with(right, &options(request), budget)?;
        reply.exported = report.certificate().map(ToString::to_string);
        reply.report(&report);
        return Ok(());
    }
    let mut options = request.word_options();
    match request.by {
        By::Language => options = options.with_words(Words::Language),
        By::Traces => options = options.with_words(Words::Traces),
        By::Behaviour | By::Inclusion => {}
    }
    let mut comparison = WordComparison::new(left, right, &options, budget)?;
    reply.warn(0, comparison.warnings());
    reply.report(&if request.by == By::Inclusion {
        comparison.refines(budget)?
    } else {
        comparison.equiv(budget)?
    });
    Ok(())
}
