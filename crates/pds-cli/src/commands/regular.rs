//! `pds regular`.

use pds::internal::{Kind, Question, Replies, Reply};
use pds::{Dfa, Dialect, RegularReport, Report};

use super::{beside_data, form, rules};
use crate::answer::{Answer, Failure, Status};
use crate::args::{self, Regular};
use crate::notes::Notes;
use crate::output::{self, Sink};
use crate::{diagnostics, input, limits};

pub fn run(args: &Regular, notes: &mut Notes) -> Result<Answer, Failure> {
    let path = &args.input.file;
    let common = &args.input.common;
    let sink = Sink::new(&args.destination, form(common))?;
    for read in args.with.iter().chain([path]) {
        output::prepare(&[&args.destination.output, &args.picture], read)?;
    }
    args.picture.as_deref().map_or(Ok(()), output::refuse_other_pictures)?;
    input::refuse_stdin_twice(args.with.iter().chain([path]).map(AsRef::as_ref))?;
    let budget = limits::bounded_budget(&common.limits);
    let model = input::model(path, common, notes, &budget)?;
    let name = model.name().to_owned();
    let question = Question {
        kind: Kind::Regular,
        rule: args.rule.clone(),
        all_rules: args.all_rules,
        depth: args.depth,
        only_pattern: args.pattern.is_some(),
        acceptance: args.accept.map(Into::into),
        lenders: input::models(&args.with, common, notes, &budget)?,
        ..Question::default()
    };
    let report = match question.about_one(model, &budget)? {
        Replies::One(Reply::Regular(report)) => *report,
        Replies::One(_) => unreachable!("the question was whether it is regular"),
        Replies::Table(table) if sink.is_none() && args.pattern.is_none() && args.picture.is_none() => {
            return Ok(rules::print(*table, &[name], args.with.iter().chain([path]), common, notes));
        }
        Replies::Table(_) => {
            return Err(Failure::new(format!("{name} has no start rule; name one with --rule")));
        }
    };
    if let Some(dialect) = args.pattern {
        return Ok(only_pattern(&report, dialect, notes));
    }
    let has_failed = args.picture.as_deref().map_or(Ok(false), |path| draw(&report, path, notes))?;
    let status = if has_failed { Status::Error } else { report.answer().into() };
    let Some(sink) = sink else { return Ok(Answer { status, ..Answer::new(&report, form(common)) }) };
    let mut written = String::new();
    if let Some(dfa) = report.dfa() {
        write(dfa, &sink, notes)?;
        written.extend(sink.name().map(|name| format!("\n  The minimal DFA was written to {name}.")));
    }
    let answer = Answer::extended(&report.without_listing(), form(common), &written, ());
    Ok(beside_data(Answer { status, ..answer }, &sink, notes))
}

/// Draws the DFA, and returns `true` if the picture could not be written. The verdict is still worth printing
/// then, so the error is only added to the notes.
fn draw(report: &RegularReport, path: &std::path::Path, notes: &mut Notes) -> Result<bool, Failure> {
    let Some(dfa) = report.dfa() else {
        notes.warn("there is no picture, since no DFA was built");
        return Ok(false);
    };
    match write(dfa, &Sink::picture(path), notes) {
        Err(Failure::Error { rendered, .. }) => {
            notes.say(&rendered);
            Ok(true)
        }
        other => other.map(|()| false),
    }
}

/// With no pattern, standard output stays empty, and standard error says why.
fn only_pattern(report: &RegularReport, dialect: args::Dialect, notes: &mut Notes) -> Answer {
    let dialect = match dialect {
        args::Dialect::Portable => Dialect::Portable,
        args::Dialect::Javascript => Dialect::JavaScript,
        args::Dialect::Pcre => Dialect::Pcre,
    };
    let status = match (report.pattern(), Status::from(report.answer())) {
        (Some(pattern), _) => {
            report.pattern_warnings(dialect).iter().for_each(|warning| notes.warn(warning));
            return Answer::done(pattern.spelt(dialect).to_owned());
        }
        (None, Status::Yes) => {
            notes.rendered += &diagnostics::error(&format!(
                "the language is regular, but it has no pattern: {}",
                report.why_no_pattern()
            ));
            Status::Unknown
        }
        (None, other) => {
            notes.say(&report.to_string());
            other
        }
    };
    Answer { status, ..Answer::done(String::new()) }
}

fn write(dfa: &Dfa, sink: &Sink<'_>, notes: &mut Notes) -> Result<(), Failure> {
    let in_ranges = sink.is_jflap().then(|| dfa.in_single_ranges());
    if let Some((_, true)) = in_ranges {
        notes.warn("JFLAP's files cannot hold control characters or those past U+FFFD, so they are left out");
    }
    let merged = sink.is_picture().then(|| dfa.with_merged_classes());
    let lts = in_ranges.as_ref().map(|(lts, _)| lts).or(merged.as_ref()).unwrap_or(dfa.lts());
    sink.write(lts, |state| vec![state.index().to_string()])?;
    sink.caveats(lts, dfa.is_over_characters()).iter().for_each(|caveat| notes.warn(caveat));
    Ok(())
}
