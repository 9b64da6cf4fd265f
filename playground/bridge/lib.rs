//! Carries a question from the page to the crate `pds`, and its report back. Both travel as JSON, whose shapes
//! `page/protocol.ts` repeats.

mod progress;
mod reading;
mod reply;
mod request;
mod setup;
mod wording;

use std::time::Duration;

use pds::internal::{self as asking, Replies};
use pds::parts::formats::{self, write_aut};
use pds::{Acceptance, Answer, Budget, Dialect, Model, Report};
use wasm_bindgen::prelude::wasm_bindgen;

use self::reply::{Note, Refusal, Reply};
use self::request::{Request, Wanted};
use self::setup::About;

#[wasm_bindgen]
extern "C" {
    /// Gives the page an `About` before the work begins, so that its controls can be used during a long run.
    #[wasm_bindgen(js_name = reportAbout)]
    fn report_about(json: &str);
}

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
    if let Err(refusal) = answer(&request, &mut reply, &budget) {
        reply.refuse(&request, refusal);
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

/// The names of all formats.
#[wasm_bindgen]
pub fn formats() -> Vec<String> {
    pds::Format::ALL.iter().map(|format| format.name().to_owned()).collect()
}

fn answer(request: &Request, reply: &mut Reply, budget: &Budget) -> Result<(), Refusal> {
    let mut about = About::default();
    let prepared = setup::models(request, &mut about, budget)
        .and_then(|models| Ok((setup::question(request, &models, &mut about)?, models)));
    report_about(&serde_json::to_string(&about).unwrap_or_default());
    let (question, models) = prepared?;
    if request.wanted == Wanted::Trial {
        return try_word(&request.word, &question, &models, reply, budget);
    }
    let mut warn = |side, warnings: &[_]| reply.warn(side, warnings, request.question);
    let replies = match <[Model; 2]>::try_from(models) {
        Ok([first, second]) => {
            warn(0, &first.warnings_beside(&second));
            warn(1, &second.warnings_beside(&first));
            question.about_two([first, second], |warning| warn(0, &[warning]), budget)?
        }
        Err(mut only) => {
            warn(0, only[0].warnings());
            question.about_one(only.remove(0), budget)?
        }
    };
    let Replies::One(answered) = replies else {
        return Err(Refusal::Control("This grammar has no rule.".to_owned()));
    };
    show(answered, request.wanted, reply);
    Ok(())
}

/// Where the question is about runs, any run counts. Otherwise the word must be accepted.
fn try_word(
    word: &str,
    asked: &asking::Question,
    models: &[Model],
    reply: &mut Reply,
    budget: &Budget,
) -> Result<(), Refusal> {
    for model in models {
        let is_about_runs = asked.by == Some(asking::By::Traces)
            || (asked.kind != asking::Kind::Regular && !model.declares_language());
        let question = asking::Question {
            rule: asked.rule.clone().filter(|_| asking::Question::named_rules(model).is_some()),
            depth: asked.depth,
            acceptance: is_about_runs.then_some(Acceptance::Always),
            ..Default::default()
        };
        let report = question.about_words_of(model, budget)?.accepts(word, budget)?;
        reply.trials.push((report.answer() == Answer::Yes, report.explanation()));
    }
    Ok(())
}

fn show(answered: asking::Reply, wanted: Wanted, reply: &mut Reply) {
    reply.exported = answered.certificate().map(ToString::to_string);
    match answered {
        asking::Reply::Check(report) if wanted == Wanted::Quotient && report.quotient().is_some() => {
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
