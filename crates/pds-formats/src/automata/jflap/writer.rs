//! Writes a finite automaton for JFLAP, with positions.

use std::f64::consts::TAU;
use std::io::{self, Write};

use pds_core::Lts;

use crate::WriteError;
use crate::picture::xml_text;

/// Up to this many states stand on a circle, where no arrow passes through a state.
const MOST_ON_A_CIRCLE: usize = 16;
const SPACING: f64 = 130.0;
const MARGIN: f64 = 90.0;

/// Writes a finite system as a JFLAP finite automaton. JFLAP reads a longer action letter by letter.
///
/// # Errors
/// If the writer fails, or the format cannot spell an action.
pub fn write_jff(lts: &Lts, out: impl Write) -> Result<(), WriteError> {
    let names = lts.actions().map(|action| lts.action_name(action));
    let is_illegal = |letter: char| {
        (letter < ' ' && !matches!(letter, '\t' | '\n' | '\r')) || matches!(letter, '\u{fffe}' | '\u{ffff}')
    };
    if let Some(name) = names.clone().find(|name| name.contains(is_illegal)) {
        return Err(WriteError::Unspellable(name.to_owned()));
    }
    let names: Vec<String> = names.map(xml_text).collect();
    let mut out = io::BufWriter::new(out);
    writeln!(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\" standalone=\"no\"?>\n<structure>\n\t<type>fa</type>\n\t<automaton>"
    )?;
    for state in lts.states() {
        let (id, (x, y)) = (state.index(), position(state.index(), lts.state_count()));
        let initial = if state == lts.initial() { "<initial/>" } else { "" };
        let accepting = if lts.is_final(state) { "<final/>" } else { "" };
        writeln!(
            out,
            "\t\t<state id=\"{id}\" name=\"q{id}\"><x>{x:.1}</x><y>{y:.1}</y>{initial}{accepting}</state>"
        )?;
    }
    for state in lts.states() {
        for step in lts.transitions(state) {
            let from = state.index();
            let to = step.target().index();
            let read = &names[step.action().index()];
            writeln!(
                out,
                "\t\t<transition><from>{from}</from><to>{to}</to><read>{read}</read></transition>"
            )?;
        }
    }
    writeln!(out, "\t</automaton>\n</structure>")?;
    Ok(out.flush()?)
}

/// State 0 is on the left. Many states fill a grid whose columns are staggered.
fn position(index: usize, count: usize) -> (f64, f64) {
    if count <= MOST_ON_A_CIRCLE {
        let radius = (SPACING * count as f64 / TAU).max(SPACING * 0.8);
        let (sine, cosine) = (TAU * index as f64 / count as f64).sin_cos();
        return (MARGIN + radius * (1.0 - cosine), MARGIN + radius * (1.0 - sine));
    }
    let row = index / count.isqrt();
    let column = index % count.isqrt();
    (MARGIN + SPACING * column as f64, MARGIN + SPACING * (row as f64 + 0.35 * (column % 2) as f64))
}
