//! Writes `.aut`.

use std::io::Write;

use pds_core::Lts;

use crate::WriteError;

const BUFFER_BYTES: usize = 1 << 16;

/// Writes a finite system as `.aut`. The format has no final states, so each gets a self-loop with
/// the action `accept`, primed as often as it takes to be new.
///
/// # Errors
/// If the writer fails, or the format cannot spell an action.
pub fn write_aut(lts: &Lts, mut out: impl Write) -> Result<(), WriteError> {
    write(lts, &mut out)
}

/// Not generic, so that it is compiled once, and with this crate's optimisation.
fn write(lts: &Lts, out: &mut dyn Write) -> Result<(), WriteError> {
    let names: Vec<&str> = lts.actions().map(|action| lts.action_name(action)).collect();
    if let Some(name) =
        names.iter().find(|name| name.contains(|letter: char| letter.is_control() && letter != '\t'))
    {
        return Err(WriteError::Unspellable((*name).to_owned()));
    }
    let labels: Vec<String> = names.iter().map(|name| format!(",\"{name}\",")).collect();
    let mut accept = String::from("accept");
    while names.contains(&accept.as_str()) {
        accept.push('\'');
    }
    let transitions = lts.transition_count() + lts.finals().len();
    let mut buffer =
        format!("des ({},{transitions},{})\n", lts.initial().index(), lts.state_count()).into_bytes();
    let mut source = itoa::Buffer::new();
    let mut target = itoa::Buffer::new();
    for state in lts.states() {
        let source = source.format(state.index() as u32);
        for step in lts.transitions(state) {
            buffer.push(b'(');
            buffer.extend_from_slice(source.as_bytes());
            buffer.extend_from_slice(labels[step.action().index()].as_bytes());
            buffer.extend_from_slice(target.format(step.target().index() as u32).as_bytes());
            buffer.extend_from_slice(b")\n");
        }
        if lts.is_final(state) {
            writeln!(buffer, "({source},\"{accept}\",{source})")?;
        }
        if buffer.len() >= BUFFER_BYTES {
            out.write_all(&buffer)?;
            buffer.clear();
        }
    }
    Ok(out.write_all(&buffer)?)
}
