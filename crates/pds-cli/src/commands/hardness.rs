//! `pds gen-hardness`.

use pds_reduction::{Machine, Reduction};
use serde_json::json;

use crate::answer::{Answer, Failure, Status};
use crate::args::GenHardness;
use crate::report::count;
use crate::{diagnostics, input, limits, output};

pub fn run(args: &GenHardness, notes: &mut String) -> Result<Answer, Failure> {
    output::prepare(&[&args.output], &args.machine)?;
    let machine: Machine = input::ron(&args.machine, notes, &limits::interruptible())?;
    let letters: Vec<&str> = args.input.split_whitespace().collect();
    let reduction = Reduction::new(&machine, &letters, args.bits)
        .map_err(|error| Failure::new(format!("{}: {error}", input::name(&args.machine))))?;
    let expected = match reduction.accepts() {
        Some(true) => "; the machine accepts, so it is infinite",
        Some(false) => "; the machine rejects, so it is finite",
        None => {
            let warning = "the machine has too many configurations to run directly; the reduction is right only if its head stays on the tape and no run cycles";
            *notes += &diagnostics::message("warning", warning);
            ""
        }
    };
    let path = args.output.as_deref().filter(|path| !input::is_stream(path));
    output::write_text(path, &reduction.text())?;
    let summary =
        path.map(|path| format!("{}: {}{expected}", input::name(path), count(reduction.rules(), "rule")));
    Ok(Answer::new(Status::Yes, Vec::from_iter(summary), json!({})))
}
