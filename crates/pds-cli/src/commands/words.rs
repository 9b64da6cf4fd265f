//! `pds accepts` and `pds words`.

use std::rc::Rc;

use pds::Budget;
use pds::internal::{Question, Vocabulary, with_flags};

use super::form;
use crate::agenda::{self, Pace};
use crate::answer::{Answer, Failure, Status};
use crate::args::{Accepts, Language, Words};
use crate::notes::Notes;
use crate::outcome::{Outcome, Style};
use crate::{input, limits};

fn budget(args: &Language) -> Rc<Budget> {
    limits::bounded_budget(&args.input.common.limits)
}

fn open(args: &Language, notes: &mut Notes, budget: &Budget) -> Result<Vocabulary, Failure> {
    let common = &args.input.common;
    input::refuse_stdin_twice(args.with.iter().chain([&args.input.file]).map(AsRef::as_ref))?;
    let model = input::model(&args.input.file, common, notes, budget)?;
    let question = Question {
        rule: args.rule.clone(),
        acceptance: args.accept.map(Into::into),
        lenders: input::models(&args.with, common, notes, budget)?,
        ..Question::default()
    };
    let vocabulary = question.about_words_of(&model, budget)?;
    vocabulary.caveats(with_flags).for_each(|caveat| notes.warn(&caveat));
    Ok(vocabulary)
}

pub fn list(args: &Words, notes: &mut Notes) -> Result<Answer, Failure> {
    let budget = budget(&args.language);
    let report = open(&args.language, notes, &budget)?.shortest(args.count, &budget);
    report.remark(with_flags).iter().for_each(|remark| notes.say(remark));
    Ok(Answer::new(&report, form(&args.language.input.common)))
}

/// Each word has the whole timeout to itself.
pub fn accepts(args: &Accepts) -> Status {
    let style = Style::new(&args.language.input.common, &[]);
    let file = Some(input::name(&args.language.input.file));
    let name = file.clone();
    agenda::announce(args.words.len(), Vec::new(), Pace::Once, style, move |_, limit| {
        Outcome::unknown(name.clone(), limit)
    });
    let mut vocabulary = None;
    let opening = Outcome::of(file.clone(), |notes| {
        vocabulary = Some(open(&args.language, notes, &budget(&args.language))?);
        Ok(Answer::done(String::new()))
    });
    let warned = opening.notes.for_next_answer();
    let status = opening.print(Style { has_stats: false, ..style }).status;
    let Some(vocabulary) = vocabulary else { return status };
    let outcomes = args.words.iter().map(|word| {
        Outcome::of(file.clone(), |notes| {
            *notes = warned.clone();
            Ok(Answer::new(&vocabulary.accepts(word, &budget(&args.language))?, style.form))
        })
    });
    super::many::print_all(outcomes, style)
}
