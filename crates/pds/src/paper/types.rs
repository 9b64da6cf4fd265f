//! The reachable stacks of each height, and their types.

use pds_core::Budget;
use pds_decomp::{Constants, Decomposer};
use serde::Serialize;

use super::normal::{Normalised, PaperReport};
use crate::report::layout::table;
use crate::report::limits::Reason;
use crate::{Answer, Error};

#[derive(Serialize)]
struct Fields {
    heights: Vec<HeightFields>,
    #[serde(flatten)]
    unknown: Option<UnknownFields>,
}

#[derive(Serialize)]
struct HeightFields {
    height: usize,
    stacks: usize,
    types: usize,
    types_so_far: usize,
    log2_log2_bound: f64,
}

#[derive(Serialize)]
#[serde(tag = "verdict", rename = "unknown")]
struct UnknownFields {
    reason: Reason,
}

impl Normalised {
    /// Counts the stacks up to this height. Where the budget ends the count, the answer is unknown.
    ///
    /// # Errors
    /// If the budget runs out before the count begins.
    pub fn types(
        &self,
        height: usize,
        budget: &Budget,
    ) -> Result<PaperReport<impl Serialize + use<>>, Error> {
        let constants = Constants::new(&self.normal, budget)?;
        let decomposer = Decomposer::new(&self.normal, budget)?;
        let mut census = decomposer.census();
        let mut heights = Vec::new();
        let mut stopped = None;
        while heights.len() < height && stopped.is_none() && !census.is_over() {
            match census.next_height(budget) {
                Ok(found) => heights.push(HeightFields {
                    height: found.height,
                    stacks: found.stacks,
                    types: found.types,
                    types_so_far: found.types_so_far,
                    log2_log2_bound: constants.log_log_types(found.decomposition_height).ceil(),
                }),
                Err(limit) => stopped = Some(Reason::from(limit)),
            }
        }
        let mut rows =
            vec![["height", "stacks", "types", "types so far", "bound"].map(str::to_owned).to_vec()];
        rows.extend(heights.iter().map(|row| {
            let counts = [row.height, row.stacks, row.types, row.types_so_far].map(|count| count.to_string());
            counts.into_iter().chain([format!("2^2^{}", row.log2_log2_bound)]).collect()
        }));
        let mut lines = table(&rows);
        match stopped {
            Some(reason) => lines.push(reason.sentence(crate::report::advice::with_flags)),
            None if census.is_over() => lines.push("No higher stack can be reached.".to_owned()),
            None => {}
        }
        let fields = Fields { heights, unknown: stopped.map(|reason| UnknownFields { reason }) };
        let mut report = self.report("the reachable stacks and their types", lines, fields);
        if stopped.is_some() {
            report.answer = Answer::Unknown;
        }
        Ok(report)
    }
}
