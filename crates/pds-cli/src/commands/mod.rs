//! One module for each command.

mod bounds;
mod check;
mod decompose;
mod equiv;
mod hardness;
mod many;
mod normalize;
mod quotient;
mod regular;
mod summaries;
mod types;
mod verdict;
mod verify;

use clap::CommandFactory;
use serde_json::json;

use crate::answer::{Answer, Failure, Outcome, Status};
use crate::args::{Arguments, Command, Single};
use crate::output;

pub fn run(command: &Command) -> Status {
    let on = |input: &Single, nulls: &[&str], task: &dyn Fn(&mut String) -> Result<Answer, Failure>| {
        Outcome::of(Some(&input.file), task).print(input.common.json, nulls).0
    };
    match command {
        Command::Check(args) => check::run(args),
        Command::Quotient(args) => on(&args.input, &["classes"], &|notes| quotient::run(args, notes)),
        Command::Verify(args) => on(&args.input, &[], &|notes| verify::run(args, notes)),
        Command::Regular(args) => on(&args.input, &[], &|notes| regular::run(args, notes)),
        Command::Normalize(args) => on(&args.input, &[], &|notes| normalize::run(args, notes)),
        Command::Summaries(args) => on(&args.input, &[], &|notes| summaries::run(args, notes)),
        Command::Decompose(args) => on(&args.input, &[], &|notes| decompose::run(args, notes)),
        Command::Types(args) => on(&args.input, &[], &|notes| types::run(args, notes)),
        Command::Bounds(args) => on(args, &[], &|notes| bounds::run(args, notes)),
        Command::Equiv(args) => {
            Outcome::of(None, |notes| equiv::run(args, notes)).print(args.common.json, &[]).0
        }
        Command::GenHardness(args) => {
            Outcome::of(None, |notes| hardness::run(args, notes)).print(false, &[]).0
        }
        Command::Completions { shell } => Outcome::of(None, |_| completions(*shell)).print(false, &[]).0,
    }
}

fn completions(shell: clap_complete::Shell) -> Result<Answer, Failure> {
    let mut script = Vec::new();
    clap_complete::generate(shell, &mut Arguments::command(), "pds", &mut script);
    output::write(None, |out| Ok(out.write_all(&script)?))?;
    Ok(Answer::new(Status::Yes, Vec::new(), json!({})))
}

/// Where standard output is kept for data in some format, the report goes to standard error.
fn beside_data(mut answer: Answer, sink: Option<&output::Sink<'_>>, notes: &mut String) -> Answer {
    if sink.is_some_and(|sink| sink.path.is_none()) {
        notes.extend(answer.text.drain(..).map(|line| line + "\n"));
    }
    answer
}
