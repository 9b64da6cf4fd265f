//! `pds regular --all-rules`: a row for each rule, printed as soon as it is known.

use pds::internal::count;
use pds::{LimitReport, Report, Rules};
use serde::Serialize;

use super::form;
use crate::agenda::{self, Pace};
use crate::answer::{Answer, Failure, Form, Status};
use crate::args::Regular;
use crate::outcome::{Outcome, Style};
use crate::{input, interrupt, limits};

/// A table should come quickly, so it gives up on a DFA sooner than `--rule` does.
const MOST_STATES: usize = 250_000;
/// A longer name does not widen its column.
const WIDEST_NAME: usize = 40;

#[derive(Serialize)]
struct RuleField<'a> {
    rule: &'a str,
}

pub fn table(file: &str, rules: Rules, args: &Regular, notes: &mut String) -> Result<Answer, Failure> {
    let common = &args.input.common;
    let mut rules = rules.with_most_states(MOST_STATES);
    let style = Style { form: form(common), nulls: &[] };
    let names: Vec<String> = rules.all().iter().map(|&rule| rules.name(rule).to_owned()).collect();
    let widths = names.iter().map(|name| name.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
    let line = move |name: &str, [verdict, gist]: [&str; 2]| format!("{name:width$}  {verdict:11}  {gist}");
    let mut statuses = agenda::given_before().inspect(|_| notes.clear()).unwrap_or_default();

    let can_read_again =
        args.with.iter().chain([&args.input.file]).all(|path| !input::is_stream(path) && path.is_file());
    let pace = if can_read_again { Pace::InTurn } else { Pace::Once };
    let own_file = file.to_owned();
    agenda::announce(names.len(), statuses.clone(), pace, style, move |index, limit| {
        let rule = &names[index];
        let report = LimitReport::new(Some(own_file.clone()), limit);
        let mut row = Answer::extended(&report, style.form, "", RuleField { rule });
        if style.form == Form::Text {
            row.text = line(rule, ["unknown", report.in_brief()]);
        }
        Outcome { file: None, notes: String::new(), result: Ok(row) }
    });

    for rule in rules.all().to_vec().into_iter().skip(statuses.len()) {
        let budget = limits::budget(common, Some(limits::DEFAULT_TIMEOUT));
        let report = rules.regular(rule, &budget).without_listing();
        let row = match style.form {
            Form::Json => Answer::new(&report, style.form),
            Form::Text => {
                let [verdict, gist] = report.cells();
                let text = line(rules.name(rule), [&verdict, &gist]);
                Answer { status: report.answer().into(), ..Answer::done(text) }
            }
        };
        let printed =
            agenda::print(Outcome { file: None, notes: std::mem::take(notes), result: Ok(row) }, style);
        statuses.push(printed.status);
        if !printed.has_reader || interrupt::is_interrupted() {
            break;
        }
    }
    let cut_short =
        (statuses.len() < rules.all().len() && interrupt::is_interrupted()).then_some(Status::Unknown);
    let status = statuses.iter().copied().chain(cut_short).max().unwrap_or(Status::Yes);
    let text = if style.form == Form::Text { summary(file, &statuses) } else { String::new() };
    Ok(Answer { status, ..Answer::done(text) })
}

fn summary(file: &str, statuses: &[Status]) -> String {
    let kinds = [(Status::Yes, "regular"), (Status::No, "not regular"), (Status::Unknown, "unknown")];
    let shares = kinds.into_iter().filter_map(|(kind, word)| {
        let share = statuses.iter().filter(|&&status| status == kind).count();
        (share > 0).then(|| format!(", {share} {word}"))
    });
    format!("{file}: {}{}", count(statuses.len(), "rule"), shares.collect::<String>())
}
