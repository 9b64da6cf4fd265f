//! `pds verify`.

use super::form;
use crate::answer::{Answer, Failure};
use crate::args::Verify;
use crate::notes::Notes;
use crate::{input, limits};

pub fn run(args: &Verify, notes: &mut Notes) -> Result<Answer, Failure> {
    let path = &args.input.file;
    let common = &args.input.common;
    input::refuse_stdin_twice([&**path, &args.second].into_iter().chain(args.third.as_deref()))?;
    let budget = limits::budget(&common.limits);
    let report = match &args.third {
        None => input::model(path, common, notes, &budget)?
            .verify(&input::stored(&args.second, notes, &budget)?, &budget)?,
        Some(certificate) => {
            let [left, right] = input::pair([path, &args.second], common, notes, &budget)?;
            left.verify_pair(right, &input::stored(certificate, notes, &budget)?, &budget)?
        }
    };
    Ok(Answer::new(&report, form(common)))
}
