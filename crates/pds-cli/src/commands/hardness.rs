//! `pds gen-hardness` and `pds generate`, which write systems whose answer is known.

use pds::internal::count;
use pds::parts::reduction::{Machine, Reduction};

use crate::answer::{Answer, Failure};
use crate::args::{GenHardness, Generate};
use crate::notes::Notes;
use crate::{input, limits, output};

pub fn run(args: &GenHardness, notes: &mut Notes) -> Result<Answer, Failure> {
    output::prepare(&[&args.output], &args.machine)?;
    let machine = input::stored::<Machine>(&args.machine, notes, &limits::budget(&Default::default()))?;
    let letters: Vec<&str> = args.input.split_whitespace().collect();
    let reduction = Reduction::new(machine.value(), &letters, args.bits)
        .map_err(|error| Failure::new(format!("{}: {error}", input::name(&args.machine))))?;
    let expected = match reduction.accepts() {
        Some(true) => "; the machine accepts, so it is infinite",
        Some(false) => "; the machine rejects, so it is finite",
        None => {
            let warning = "the machine has too many configurations to run directly; the reduction is right only if its head stays on the tape and no run cycles";
            notes.warn(warning);
            ""
        }
    };
    let path = args.output.as_deref().filter(|path| !input::is_stream(path));
    output::write_text(path, &reduction.text())?;
    if args.json
        && let Some(path) = path
    {
        let system = reduction.system();
        let description = serde_json::json!({
            "file": input::name(path),
            "machine": input::name(&args.machine),
            "input": letters,
            "bits": args.bits,
            "rules": reduction.rules(),
            "states": system.automaton().states().len(),
            "symbols": system.automaton().symbols().len(),
            "answer": reduction.accepts().map(|accepts| verdict(!accepts)),
        });
        return Ok(Answer::done(description.to_string()));
    }
    let summary =
        path.map(|path| format!("{}: {}{expected}", input::name(path), count(reduction.rules(), "rule")));
    Ok(Answer::done(summary.unwrap_or_default()))
}

fn verdict(is_finite: bool) -> &'static str {
    if is_finite { "finite" } else { "infinite" }
}

pub fn generate(Generate { family, size, output: path }: &Generate) -> Result<Answer, Failure> {
    output::prepare(&[path], "-".as_ref())?;
    let name = family.name();
    let refusal = || Failure::new(format!("the size of `{name}` must be from 1 to {}", family.largest()));
    let rules = family.text(*size).ok_or_else(refusal)?;
    let answer = verdict(family.is_finite());
    let path = path.as_deref().filter(|path| !input::is_stream(path));
    let header = format!("// {name} with N = {size}, which is {answer}.\n// {}.\n", family.summary());
    output::write_text(path, &format_args!("{header}{rules}"))?;
    let summary =
        |path| format!("{}: {}; it is {answer}", input::name(path), count(rules.lines().count() - 1, "rule"));
    Ok(Answer::done(path.map(summary).unwrap_or_default()))
}
