//! One module for each command.

mod check;
mod compare;
mod conforms;
mod hardness;
mod many;
mod paper;
mod quotient;
mod regular;
mod rules;
mod verify;
mod words;

use clap::CommandFactory;

use crate::answer::{Answer, Failure, Form, Status};
use crate::args::{Arguments, Command, Common, Single};
use crate::notes::Notes;
use crate::outcome::{Outcome, Style};
use crate::{agenda, input, output};

type Task<'a> = &'a dyn Fn(&mut Notes) -> Result<Answer, Failure>;

pub fn run(command: &Command) -> Status {
    let once = |file: Option<String>, style, task: Task<'_>| {
        agenda::answer_once(file.clone(), style, || Outcome::of(file, task))
    };
    let with_nulls = |nulls, input: &Single, task: Task<'_>| {
        once(Some(input::name(&input.file)), Style::new(&input.common, nulls), task)
    };
    let on = |input: &Single, task: Task<'_>| with_nulls(&[], input, task);
    let without_file = |form, task: Task<'_>| once(None, Style { form, nulls: &[], has_stats: false }, task);
    match command {
        Command::Check(args) => check::run(args),
        Command::Quotient(args) => with_nulls(&["classes"], &args.input, &|notes| quotient::run(args, notes)),
        Command::Verify(args) => on(&args.input, &|notes| verify::run(args, notes)),
        Command::Regular(args) => on(&args.input, &|notes| regular::run(args, notes)),
        Command::Accepts(args) => words::accepts(args),
        Command::Words(args) => on(&args.language.input, &|notes| words::list(args, notes)),
        Command::Normalize(args) => on(&args.input, &|notes| paper::normalize(args, notes)),
        Command::Summaries(args) => on(&args.input, &|notes| paper::summaries(args, notes)),
        Command::Decompose(args) => on(&args.input, &|notes| paper::decompose(args, notes)),
        Command::Types(args) => on(&args.input, &|notes| paper::types(args, notes)),
        Command::Bounds(args) => on(args, &|notes| paper::bounds(args, notes)),
        Command::Equiv(args) => compare::equiv(args),
        Command::Refines(args) => compare::refines(args),
        Command::Conforms(args) => {
            let style = Style { form: Form::of(args.json), nulls: &[], has_stats: args.limits.stats };
            once(None, style, &|notes| conforms::run(args, notes))
        }
        Command::Protocol { name } => without_file(Form::Text, &|_| Ok(conforms::print_protocol(name))),
        Command::GenHardness(args) => without_file(Form::of(args.json), &|notes| hardness::run(args, notes)),
        Command::Generate(args) => without_file(Form::Text, &|_| hardness::generate(args)),
        Command::Completions { shell } => without_file(Form::Text, &|_| completions(*shell)),
    }
}

fn form(common: &Common) -> Form {
    Form::of(common.json)
}

fn completions(shell: clap_complete::Shell) -> Result<Answer, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pds", &mut script);
    output::write(None, |out| Ok(out.write_all(&script)?))?;
    Ok(Answer::done(String::new()))
}

/// Where standard output is kept for data in some format, the report goes to standard error.
fn beside_data(mut answer: Answer, sink: &output::Sink<'_>, notes: &mut Notes) -> Answer {
    if sink.path.is_none() {
        notes.say(&std::mem::take(&mut answer.text));
    }
    answer
}
