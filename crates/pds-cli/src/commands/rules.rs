//! `--all-rules`: a row for each rule, printed as soon as it is known.

use std::path::PathBuf;

use pds::internal::count;
use pds::{Budget, LimitReport, Rules};
use serde::Serialize;

use super::form;
use crate::agenda::{self, Pace};
use crate::answer::{Answer, Failure, Form, Status};
use crate::args::{Common, Regular};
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
    let mut rules = rules.with_most_states(MOST_STATES).for_table(common.json);
    let names: Vec<String> = rules.all().iter().map(|&rule| rules.name(rule).to_owned()).collect();
    let table = Table { file, names: &names, common };
    let statuses = table.print(args.with.iter().chain([&args.input.file]), notes, |index, budget| {
        let report = rules.regular(rules.all()[index], budget).without_listing();
        // A row of text needs none of the long report.
        let answer = match form(common) {
            Form::Json => Answer::new(&report, Form::Json),
            Form::Text => {
                Answer { status: pds::Report::answer(&report).into(), ..Answer::done(String::new()) }
            }
        };
        Ok((answer, report.cells()))
    });
    let text = if common.json { String::new() } else { summary(file, &statuses, ["regular", "not regular"]) };
    Ok(Answer { status: table.status(&statuses), ..Answer::done(text) })
}

pub fn row(name: &str, width: usize, [verdict, gist]: [String; 2]) -> String {
    format!("{name:width$}  {verdict:11}  {gist}").trim_end().to_owned()
}

pub struct Table<'a> {
    pub file: &'a str,
    pub names: &'a [String],
    pub common: &'a Common,
}

impl Table<'_> {
    /// Prints a row for each rule, and gives the status of each. `ask` gives the answer for the rule with this index, and
    /// the cells that take the place of its text.
    pub fn print<'a>(
        &self,
        mut inputs: impl Iterator<Item = &'a PathBuf>,
        notes: &mut String,
        mut ask: impl FnMut(usize, &Budget) -> Result<(Answer, [String; 2]), Failure>,
    ) -> Vec<Status> {
        let style = Style { form: form(self.common), nulls: &[] };
        let widths = self.names.iter().map(|name| name.chars().count());
        let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
        let as_row = move |name: &str, answer: Answer, cells| match style.form {
            Form::Json => answer,
            Form::Text => Answer { text: row(name, width, cells), ..answer },
        };

        let mut statuses = agenda::given_before().inspect(|_| notes.clear()).unwrap_or_default();
        let can_read_again = inputs.all(|path| !input::is_stream(path) && path.is_file());
        let pace = if can_read_again { Pace::InTurn } else { Pace::Once };
        let file = self.file.to_owned();
        let names = self.names.to_vec();
        agenda::announce(names.len(), statuses.clone(), pace, style, move |index, limit| {
            let rule = &names[index];
            let report = LimitReport::new(Some(file.clone()), limit);
            let answer = Answer::extended(&report, style.form, "", RuleField { rule });
            let cells = ["unknown", report.in_brief()].map(str::to_owned);
            Outcome { file: None, notes: String::new(), result: Ok(as_row(rule, answer, cells)) }
        });

        for (index, name) in self.names.iter().enumerate().skip(statuses.len()) {
            let budget = limits::budget(self.common, Some(limits::DEFAULT_TIMEOUT));
            let result = ask(index, &budget).map(|(answer, cells)| as_row(name, answer, cells));
            let printed = agenda::print(Outcome { file: None, notes: std::mem::take(notes), result }, style);
            statuses.push(printed.status);
            if !printed.has_reader || interrupt::is_interrupted() {
                break;
            }
        }
        statuses
    }

    pub fn status(&self, statuses: &[Status]) -> Status {
        let cut_short =
            (statuses.len() < self.names.len() && interrupt::is_interrupted()).then_some(Status::Unknown);
        statuses.iter().copied().chain(cut_short).max().unwrap_or(Status::Yes)
    }
}

/// The two words are those for yes and for no.
pub fn summary(subject: &str, statuses: &[Status], [yes, no]: [&str; 2]) -> String {
    let kinds = [(Status::Yes, yes), (Status::No, no), (Status::Unknown, "unknown")];
    let shares = kinds.into_iter().filter_map(|(kind, word)| {
        let share = statuses.iter().filter(|&&status| status == kind).count();
        (share > 0).then(|| format!(", {share} {word}"))
    });
    format!("{subject}: {}{}", count(statuses.len(), "rule"), shares.collect::<String>())
}
