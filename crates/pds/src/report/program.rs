//! What a report says about a program, in terms of its functions and lines.

use std::collections::BTreeSet;

use pds_core::{ActionId, Automaton, Configuration};
use pds_decide::Pump;
use pds_formats::Frame;
use pds_formats::internal::ProgramView;
use pds_program::internal::SourceMap;

use super::layout::{listing, table};

const DATA_IS_LEFT_OUT: &str = "Data is left out, so every branch can go either way.";
/// More assumptions are left to `--json`.
const MOST_ASSUMPTIONS: usize = 6;
const MOST_FRAMES_IN_A_LABEL: usize = 3;
const MOST_CALLS: usize = 8;

/// The last lines of every report about programs.
pub fn caveats<'a>(programs: impl IntoIterator<Item = &'a ProgramView>) -> Vec<String> {
    let programs: Vec<&ProgramView> = programs.into_iter().collect();
    let all: usize = programs.iter().map(|program| program.assumptions().len()).sum();
    let shown = Vec::from_iter(programs.iter().flat_map(|program| &program.bearing).take(MOST_ASSUMPTIONS));
    let mut lines = Vec::from_iter(programs.first().map(|program| match program.followed() {
        [] => DATA_IS_LEFT_OUT.to_owned(),
        names => format!(
            "It follows {}. Other data is left out, so a branch on that can go either way.",
            listing(names.iter().map(|name| format!("`{}`", pds_core::internal::escape_controls(name))), 6)
        ),
    }));
    lines.extend((!shown.is_empty()).then(|| "The answer assumes:".to_owned()));
    lines.extend(shown.iter().map(|text| format!("  {}", pds_core::internal::escape_controls(text))));
    if !shown.is_empty() && all > shown.len() {
        lines.push(format!("  … and {} more, which the JSON lists.", all - shown.len()));
    }
    lines
}

/// Such as `walk (walk.c:7) in main (walk.c:36)`.
pub fn label(map: &SourceMap, configuration: &Configuration) -> String {
    let mut frames = configuration.stack().iter().filter_map(|&symbol| map.frame(symbol));
    let mut shown: Vec<String> =
        frames.by_ref().take(MOST_FRAMES_IN_A_LABEL).map(|one| one.to_string()).collect();
    shown.extend(frames.next().map(|_| "…".to_owned()));
    if shown.is_empty() { "the end".to_owned() } else { shown.join(" in ") }
}

/// The calls of one round of the recursion, the outermost first.
pub fn recursion(map: &SourceMap, pump: &Pump) -> Vec<Frame> {
    let mut calls: Vec<Frame> = pump.pile().iter().rev().filter_map(|&symbol| map.frame(symbol)).collect();
    // A pile may go round the same recursion several times.
    let is_period = |length: &usize| calls.chunks(*length).all(|round| round == &calls[..*length]);
    calls.truncate((1..=MOST_CALLS.min(calls.len())).find(is_period).unwrap_or(calls.len()));
    calls
}

/// Names the recursion that a pump repeats, and the calls that show how deep it went.
pub fn pump_lines(map: &SourceMap, names: &Automaton, pump: &Pump) -> Vec<String> {
    let calls = recursion(map, pump);
    let callees = calls.iter().cycle().skip(1);
    let mut lines = vec!["This recursion can go to any depth n:".to_owned()];
    let rows = calls.iter().zip(callees).take(MOST_CALLS);
    lines.extend(
        rows.map(|(call, callee)| format!("  {call} calls {}", super::words::short(callee.function()))),
    );
    lines.extend(
        (calls.len() > MOST_CALLS).then(|| format!("  … and {} more calls", calls.len() - MOST_CALLS)),
    );

    let counted = pump.count().and_then(|count| count.counted());
    let shown: BTreeSet<ActionId> =
        counted.map_or_else(|| pump.loop_word().iter().copied().collect(), |one| [one].into());
    for &action in shown.iter().take(MOST_CALLS) {
        let sites =
            names.rules().filter(|rule| rule.action == Some(action)).filter_map(|rule| map.frame(rule.top));
        let (own, others): (Vec<Frame>, Vec<Frame>) =
            sites.partition(|site| calls.iter().any(|call| call.function() == site.function()));
        let mut sites: Vec<String> =
            if own.is_empty() { others } else { own }.iter().map(Frame::to_string).collect();
        sites.dedup();
        let place = if sites.is_empty() {
            "through a pointer".to_owned()
        } else {
            format!("in {}", listing(sites.into_iter(), 3))
        };
        let name = super::words::short(names.action_name(action));
        lines.push(format!("On the way back, the calls of {name} show that depth. It is called {place}."));
    }
    lines
}

/// The calls of a word with their places, and the stack at the last one.
pub fn violation_lines(word: &[String], calls: &[Frame], stack: &[Frame]) -> Vec<String> {
    const MOST_ROWS: usize = 30;
    let name = |action: &String| pds_core::internal::escape_controls(action).into_owned();
    let skipped = word.len().saturating_sub(MOST_ROWS);
    let rows =
        word.iter().zip(calls).skip(skipped).map(|(action, call)| vec![name(action), format!("in {call}")]);
    let mut lines = Vec::from_iter(
        (skipped > 0).then(|| format!("  … {skipped} calls, which the JSON lists, and then:")),
    );
    lines.extend(table(&rows.collect::<Vec<_>>()).into_iter().map(|row| format!("  {row}")));
    lines.push("The call stack at the last one:".to_owned());
    lines
        .extend(stack.iter().enumerate().take(MOST_ROWS).map(|(depth, frame)| format!("  #{depth} {frame}")));
    lines.extend((stack.len() > MOST_ROWS).then(|| format!("  … and {} more", stack.len() - MOST_ROWS)));
    lines
}
