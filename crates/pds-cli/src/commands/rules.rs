//! `--all-rules`: a row for each rule, printed as soon as it is known.

use std::path::PathBuf;

use pds::internal::{Reply, RuleTable, count};
use pds::{LimitReport, Report};
use serde::Serialize;

use super::form;
use crate::agenda::{self, Pace};
use crate::answer::{Answer, Failure, Form, Status};
use crate::args::Common;
use crate::limits::interrupt;
use crate::notes::Notes;
use crate::outcome::{Outcome, Style};
use crate::{input, limits};

/// A longer name does not widen its column.
const WIDEST_NAME: usize = 40;

#[derive(Serialize)]
struct RuleField<'a> {
    rule: &'a str,
}

/// Prints a row for each rule of one of the `files` or of two, and gives the summary. `inputs` are all files that were read.
pub fn print<'a>(
    table: RuleTable,
    files: &[String],
    inputs: impl Iterator<Item = &'a PathBuf>,
    common: &Common,
    notes: &mut Notes,
) -> Answer {
    let mut table = table.in_brief(common.json);
    let statuses = print_rows(&mut table, &files[0], inputs, common, notes);
    let is_cut_short = statuses.len() < table.names.len() && interrupt::is_interrupted();
    let status =
        statuses.iter().copied().chain(is_cut_short.then_some(Status::Unknown)).max().unwrap_or(Status::Yes);
    let text = match (form(common), files, &table.unshared) {
        (Form::Json, [left, right], [only_left, only_right]) => {
            serde_json::json!({"left": left, "right": right, "only_left": only_left, "only_right": only_right}).to_string()
        }
        (Form::Json, ..) => String::new(),
        (Form::Text, ..) => {
            let unshared = files.iter().zip(&table.unshared).filter(|(_, own)| !own.is_empty());
            let lines = unshared.map(|(file, own)| format!("\nOnly in {file}: {}", own.join(", ")));
            summary(&files.join(" and "), &statuses, table.verdicts()) + &lines.collect::<String>()
        }
    };
    Answer { status, ..Answer::done(text) }
}

pub fn row(name: &str, width: usize, [verdict, gist]: [String; 2]) -> String {
    format!("{name:width$}  {verdict:11}  {gist}").trim_end().to_owned()
}

fn print_rows<'a>(
    table: &mut RuleTable,
    file: &str,
    mut inputs: impl Iterator<Item = &'a PathBuf>,
    common: &Common,
    notes: &mut Notes,
) -> Vec<Status> {
    let style = Style::new(common, &[]);
    let widths = table.names.iter().map(|name| name.chars().count());
    let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);

    let mut statuses = agenda::given_before().inspect(|_| notes.rendered.clear()).unwrap_or_default();
    let can_read_again = inputs.all(|path| !input::is_pipe(path));
    let pace = if can_read_again { Pace::InTurn } else { Pace::Once };
    let (file, names, warned) = (file.to_owned(), table.names.clone(), notes.for_next_answer());
    agenda::announce(names.len(), statuses.clone(), pace, style, move |index, limit| {
        let rule = &names[index];
        let report = LimitReport::new(Some(file.clone()), limit);
        let mut answer = Answer::extended(&report, style.form, "", RuleField { rule });
        if style.form == Form::Text {
            answer.text = row(rule, width, ["unknown", report.in_brief()].map(str::to_owned));
        }
        Outcome { file: None, notes: warned.clone(), result: Ok(answer) }
    });

    for index in statuses.len()..table.names.len() {
        let budget = limits::bounded_budget(&common.limits);
        let result =
            table.row(index, &budget).map_err(Failure::from).map(|reply| match (style.form, reply) {
                (Form::Json, Reply::Regular(report)) => Answer::new(&report.without_listing(), Form::Json),
                (Form::Json, reply) => Answer::new(&reply, Form::Json),
                (Form::Text, reply) => Answer {
                    status: reply.answer().into(),
                    ..Answer::done(row(&table.names[index], width, reply.cells()))
                },
            });
        let mut notes = std::mem::replace(notes, notes.for_next_answer());
        notes.stats.end_work();
        let printed = agenda::print(Outcome { file: None, notes, result }, style);
        statuses.push(printed.status);
        if !printed.has_reader || interrupt::is_interrupted() {
            break;
        }
    }
    statuses
}

/// The two words are those for yes and for no.
fn summary(subject: &str, statuses: &[Status], [yes, no]: [&str; 2]) -> String {
    let kinds = [(Status::Yes, yes), (Status::No, no), (Status::Unknown, "unknown")];
    let shares = kinds.into_iter().filter_map(|(kind, word)| {
        let share = statuses.iter().filter(|&&status| status == kind).count();
        (share > 0).then(|| format!(", {share} {word}"))
    });
    format!("{subject}: {}{}", count(statuses.len(), "rule"), shares.collect::<String>())
}
