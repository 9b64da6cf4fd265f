//! `pds conforms` and `pds protocol`.

use std::path::Path;

use pds::{Budget, ConformsOptions, Program, Protocol, Report};

use crate::answer::{Answer, Failure, Form};
use crate::args::Conforms;
use crate::compile::{self, Job};
use crate::notes::Notes;
use crate::{input, limits, output};

pub fn run(args: &Conforms, notes: &mut Notes) -> Result<Answer, Failure> {
    input::refuse_stdin_twice(args.files.iter().map(AsRef::as_ref))?;
    let mut inputs = args.files.iter().chain(&args.protocol).chain(&args.project);
    inputs.try_for_each(|input| output::prepare(&[&args.sarif], input))?;
    let mut options = args.entry.iter().fold(ConformsOptions::default(), ConformsOptions::with_entry);
    options = args.except.iter().fold(options, ConformsOptions::without_entry);
    for name in &args.protocol {
        options = options.with_protocol(protocol(name)?);
    }

    let budget = limits::budget(&args.limits);
    let program = program(args, notes, &budget)?;
    let report = program.conforms(&options, &budget)?;
    report.warnings().iter().for_each(|warning| notes.warn(&warning.to_string()));
    // This report has a field `warnings` of its own.
    notes.warnings.clear();
    if let Some(path) = &args.sarif {
        output::write_text(Some(path), &report.to_sarif())?;
        if output::has_written_data() {
            notes.say(&report.clone().with_sources().to_string());
            return Ok(Answer { status: report.answer().into(), ..Answer::done(String::new()) });
        }
    }
    Ok(Answer::new(&if args.json { report } else { report.with_sources() }, Form::of(args.json)))
}

fn program(args: &Conforms, notes: &mut Notes, budget: &Budget) -> Result<Program, Failure> {
    let (options, dropped) = compile::kept_options(&args.compiler_options);
    if !dropped.is_empty() {
        notes.warn(&format!("these options are not passed on to clang: {}", dropped.join(" ")));
    }
    let mut program = Program::default();
    let mut jobs = Vec::new();
    if let Some(project) = &args.project {
        jobs = compile::read_database(project, &args.files)?;
    }
    for path in args.files.iter().filter(|_| args.project.is_none()) {
        match () {
            () if input::is_stream(path) => program.add(input::name(path), input::Stdin, budget)?,
            () if compile::is_source(path) => {
                jobs.push(Job { folder: ".".into(), file: path.clone(), options: Vec::new() })
            }
            () => program.add_file(path, budget)?,
        }
    }
    jobs.iter_mut().for_each(|job| job.options.extend_from_slice(&options));
    if !jobs.is_empty() {
        compile::add_all(&jobs, &mut program, notes, budget)?;
    }
    Ok(program)
}

/// A built-in protocol wins over a file of its name, which can still be given as `./locks`.
fn protocol(name: &Path) -> Result<Protocol, Failure> {
    match name.to_str().and_then(Protocol::built_in) {
        Some(built_in) => Ok(built_in),
        None if name.exists() || name.extension().is_some() => Ok(pds::open_protocol(name)?),
        None => {
            let known = Vec::from_iter(Protocol::built_in_names()).join(", ");
            Err(Failure::new(format!(
                "`{}` is neither a file nor one of the built-in protocols: {known}",
                input::name(name)
            )))
        }
    }
}

pub fn print_protocol(name: &str) -> Answer {
    Answer::done(Protocol::built_in_text(name).unwrap_or_default().trim_end().to_owned())
}
