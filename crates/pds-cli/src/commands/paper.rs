//! `pds normalize`, and the commands that show the paper's constructions on the normal form.

use std::rc::Rc;

use pds::Budget;
use pds::paper::Normalised;

use super::form;
use crate::answer::{Answer, Failure};
use crate::args::{Decompose, Normalize, Single, Summaries, Types};
use crate::notes::Notes;
use crate::{input, limits, output};

fn read(input: &Single, notes: &mut Notes) -> Result<(Normalised, Rc<Budget>), Failure> {
    let budget = limits::budget(&input.common.limits);
    let model = input::model(&input.file, &input.common, notes, &budget)?;
    Ok((Normalised::new(model, &budget)?, budget))
}

pub fn normalize(args: &Normalize, notes: &mut Notes) -> Result<Answer, Failure> {
    output::prepare(&[&args.output], &args.input.file)?;
    let (subject, _) = read(&args.input, notes)?;
    if subject.drops_final_states() {
        notes.warn("the normal form keeps the behaviour, not the language, so it has no final states");
    }
    let path = args.output.as_deref().filter(|path| !input::is_stream(path));
    if path.is_some() {
        output::write_text(path, &subject.text())?;
    }
    Ok(Answer::new(&subject.summary(path.map(input::name).as_deref()), form(&args.input.common)))
}

pub fn summaries(args: &Summaries, notes: &mut Notes) -> Result<Answer, Failure> {
    let ((subject, budget), form) = (read(&args.input, notes)?, form(&args.input.common));
    Ok(match &args.stack {
        Some(stack) => Answer::new(&subject.stack_summaries(stack, &budget)?, form),
        None => Answer::new(&subject.head_summaries(&budget)?, form),
    })
}

pub fn decompose(args: &Decompose, notes: &mut Notes) -> Result<Answer, Failure> {
    let (subject, budget) = read(&args.input, notes)?;
    Ok(Answer::new(&subject.decompose(&args.stack, &budget)?, form(&args.input.common)))
}

pub fn types(args: &Types, notes: &mut Notes) -> Result<Answer, Failure> {
    let (subject, budget) = read(&args.input, notes)?;
    Ok(Answer::new(&subject.types(args.height, &budget)?, form(&args.input.common)))
}

pub fn bounds(args: &Single, notes: &mut Notes) -> Result<Answer, Failure> {
    let (subject, budget) = read(args, notes)?;
    Ok(Answer::new(&subject.bounds(&budget)?, form(&args.common)))
}
