//! `pds types`.

use pds_decomp::{Constants, Decomposer};
use serde_json::json;

use super::normalize::Normalised;
use crate::answer::{Answer, Failure, Status};
use crate::args::Types;
use crate::report::{self, table};

pub fn run(args: &Types, notes: &mut String) -> Result<Answer, Failure> {
    let subject = Normalised::read(&args.input, notes)?;
    let constants = Constants::new(&subject.normal, &subject.budget)?;
    let decomposer = Decomposer::new(&subject.normal, &subject.budget)?;
    let mut census = decomposer.census();
    let mut rows = vec![["height", "stacks", "types", "types so far", "bound"].map(str::to_owned).to_vec()];
    let (mut heights, mut stopped) = (Vec::new(), None);
    for _ in 0..args.height {
        let Ok(found) = census.next_height(&subject.budget).inspect_err(|&limit| stopped = Some(limit))
        else {
            break;
        };
        let bound = constants.log_log_types(found.decomposition_height).ceil();
        let counts =
            [found.height, found.stacks, found.types, found.types_so_far].map(|count| count.to_string());
        rows.push(counts.into_iter().chain([format!("2^2^{bound}")]).collect());
        heights.push(json!({"height": found.height, "stacks": found.stacks, "types": found.types, "types_so_far": found.types_so_far, "log2_log2_bound": bound}));
        if census.is_over() {
            break;
        }
    }
    let mut lines = table(&rows);
    lines.extend(stopped.map(|limit| report::limit(limit).to_owned()));
    lines.extend(
        (stopped.is_none() && census.is_over()).then(|| "No higher stack can be reached.".to_owned()),
    );
    let mut answer =
        subject.answer("the reachable stacks and their types", lines, json!({"heights": heights}));
    if let Some(limit) = stopped {
        answer.status = Status::Unknown;
        answer = answer.with(json!({"verdict": "unknown", "reason": report::limit_name(limit)}));
    }
    Ok(answer)
}
