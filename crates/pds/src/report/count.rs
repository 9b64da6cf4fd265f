//! What a pump counts in a system with silent choices, in words and as JSON.

use pds_core::Automaton;
use pds_decide::{Count, Formula, Permit};
use serde::Serialize;

use super::equiv::{PartFields, formula_text, part_fields};
use super::layout::listing;
use super::words::short;

pub const WHY_FINITE_SYSTEMS_CANNOT: &str = "Configurations that behave alike share that number, and a finite system has only finitely many such numbers.";

/// Why a pile on which the most actions grow makes the system infinite.
pub fn most_actions(names: &Automaton, count: &Count) -> Vec<String> {
    let name = |action| short(names.action_name(action));
    let counted = count.counted().map_or(String::new(), name);
    let mut lines = Vec::new();
    match count.permits() {
        None => {}
        Some(permits) if permits.iter().all(|permit| permit.after().is_none()) => {
            let actions = listing(permits.iter().map(|permit| name(permit.action())), 8);
            lines.push(format!("Look only at the runs that read nothing but {actions}."));
        }
        Some(permits) => {
            lines.push("Look only at the runs in which each action is one of these:".to_owned());
            let row = |permit: &Permit| {
                let condition = permit
                    .after()
                    .map(|formula| format!(", after passing a place where {} holds", formula_text(formula)));
                format!("  {}{}", name(permit.action()), condition.unwrap_or_default())
            };
            lines.extend(permits.iter().map(row));
        }
    }
    let run = if count.permits().is_some() { "Such a run" } else { "A run" };
    lines.push(format!(
        "{run} can read {counted} at least n times, but on each pile there is a limit to how often."
    ));
    lines.push(format!(
        "So the most times that {counted} can be read grow with n, and there are infinitely many classes."
    ));
    lines.push(WHY_FINITE_SYSTEMS_CANNOT.to_owned());
    lines
}

#[derive(Serialize)]
#[serde(tag = "measure", rename_all = "lowercase")]
pub enum CountFields<'a> {
    Fewest { goal: Option<Vec<Option<PartFields<'a>>>> },
    Most { counted: &'a str, permits: Option<Vec<PermitFields<'a>>> },
}

#[derive(Serialize)]
pub struct PermitFields<'a> {
    action: &'a str,
    after: Option<Vec<Option<PartFields<'a>>>>,
}

impl<'a> CountFields<'a> {
    pub fn new(names: &'a Automaton, count: &'a Count) -> Self {
        let parts = |formula: &'a Formula| formula.subformulas().iter().map(part_fields).collect();
        let permit = |permit: &'a Permit| PermitFields {
            action: names.action_name(permit.action()),
            after: permit.after().map(parts),
        };
        match count.counted() {
            Some(counted) => Self::Most {
                counted: names.action_name(counted),
                permits: count.permits().map(|permits| permits.iter().map(permit).collect()),
            },
            None => Self::Fewest { goal: count.goal().map(parts) },
        }
    }
}
