//! Finite systems in this project's own formats: JSON and RON, version 1, and `.pds`.

use std::borrow::Cow;
use std::io::{self, Write};

use pds_core::internal::RuleText;
use pds_core::{Budget, Diagnostic, Excerpt, InputError, Lts, LtsBuilder, Problem};
use serde::Deserialize;

use crate::WriteError;

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct Stored<'a> {
    #[serde(rename = "version")]
    _version: Version,
    states: u32,
    initial: u32,
    finals: Vec<u32>,
    #[serde(borrow)]
    transitions: Vec<(u32, Cow<'a, str>, u32)>,
}

#[derive(Deserialize)]
#[serde(try_from = "u64")]
struct Version;

impl TryFrom<u64> for Version {
    type Error = String;

    fn try_from(number: u64) -> Result<Self, String> {
        (number == 1)
            .then_some(Self)
            .ok_or_else(|| format!("unknown version {number} of a finite system; this program reads 1"))
    }
}

pub(crate) fn read_json(text: &str, budget: &Budget) -> Result<Lts, InputError> {
    budget.reserve(6 * text.len())?;
    // serde_json counts only LF as a line end.
    let text = text.replace("\r\n", "\n").replace('\r', "\n");
    build(
        serde_json::from_str(&text)
            .map_err(|error| unreadable(&error, Excerpt::at(&text, error.line(), error.column(), "")))?,
    )
}

pub(crate) fn read_ron(text: &str, budget: &Budget) -> Result<Lts, InputError> {
    budget.reserve(6 * text.len())?;
    let place =
        |error: &ron::error::SpannedError| Excerpt::at(text, error.span.end.line, error.span.end.col, "");
    build(ron::from_str(text).map_err(|error| unreadable(&error.code, place(&error)))?)
}

fn unreadable(error: &dyn std::fmt::Display, place: Excerpt) -> Diagnostic {
    Diagnostic::new(Problem::Syntax, format!("cannot read this as a finite system: {error}")).at(place)
}

fn build(stored: Stored<'_>) -> Result<Lts, InputError> {
    let ends = stored.transitions.iter().flat_map(|&(from, _, to)| [from, to]);
    if let Some(state) = ends
        .chain(stored.finals.iter().copied())
        .chain([stored.initial])
        .find(|&state| state >= stored.states)
    {
        let message =
            format!("there is no state {state}: `states` is {}, and they are numbered from 0", stored.states);
        return Err(Diagnostic::new(Problem::Syntax, message).into());
    }
    let mut builder = LtsBuilder::default();
    for (from, name, to) in &stored.transitions {
        let action = builder.action(name);
        builder.transition(*from, action, *to);
    }
    stored.finals.iter().for_each(|&state| builder.accept(state));
    Ok(builder.build(stored.initial))
}

/// Writes a finite system as JSON, with one transition on each line.
///
/// # Errors
/// If the writer fails.
pub fn write_json(lts: &Lts, out: impl Write) -> Result<(), WriteError> {
    let names = lts.actions().map(|action| serde_json::Value::from(lts.action_name(action)).to_string());
    write_record(lts, &names.collect::<Vec<_>>(), ["{", "}", "[", "]", "\""], out)
}

/// Writes a finite system as RON, with one transition on each line.
///
/// # Errors
/// If the writer fails.
pub fn write_ron(lts: &Lts, out: impl Write) -> Result<(), WriteError> {
    let names = lts.actions().map(|action| ron::to_string(lts.action_name(action)).map_err(io::Error::other));
    write_record(lts, &names.collect::<Result<Vec<_>, _>>()?, ["(", ")", "(", ")", ""], out)
}

/// The two formats differ only in their brackets and in the quotes around keys.
fn write_record(lts: &Lts, names: &[String], marks: [&str; 5], out: impl Write) -> Result<(), WriteError> {
    let [open, close, open_tuple, close_tuple, q] = marks;
    let mut out = io::BufWriter::new(out);
    let finals: Vec<usize> = lts.finals().iter().map(|state| state.index()).collect();
    writeln!(out, "{open}\n  {q}version{q}: 1,\n  {q}states{q}: {},", lts.state_count())?;
    write!(
        out,
        "  {q}initial{q}: {},\n  {q}finals{q}: {finals:?},\n  {q}transitions{q}: [",
        lts.initial().index()
    )?;
    let mut separator = "";
    for (from, step) in
        lts.states().flat_map(|from| lts.transitions(from).iter().map(move |step| (from.index(), step)))
    {
        write!(
            out,
            "{separator}\n    {open_tuple}{from}, {}, {}{close_tuple}",
            names[step.action().index()],
            step.target().index()
        )?;
        separator = ",";
    }
    writeln!(out, "\n  ]\n{close}")?;
    Ok(out.flush()?)
}

/// Writes a finite system as `.pds` text whose stack always holds one `Z`.
///
/// # Errors
/// If the writer fails.
pub fn write_pds(lts: &Lts, out: impl Write) -> Result<(), WriteError> {
    let mut out = io::BufWriter::new(out);
    writeln!(out, "init {} Z", lts.initial().index())?;
    let mut source = itoa::Buffer::new();
    let mut target = itoa::Buffer::new();
    for state in lts.states() {
        let head = (source.format(state.index()), "Z");
        for step in lts.transitions(state) {
            let action = Some(lts.action_name(step.action()));
            let to = target.format(step.target().index());
            writeln!(out, "{}", RuleText { head, action, to, push: &["Z"] })?;
        }
    }
    lts.finals().iter().try_for_each(|state| writeln!(out, "accept {}", state.index()))?;
    Ok(out.flush()?)
}
