//! `pds gen-hardness`.

use pds::internal::count;
use pds::parts::reduction::{Machine, Reduction};

use crate::answer::{Answer, Failure};
use crate::args::GenHardness;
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
    let summary =
        path.map(|path| format!("{}: {}{expected}", input::name(path), count(reduction.rules(), "rule")));
    Ok(Answer::done(summary.unwrap_or_default()))
}
