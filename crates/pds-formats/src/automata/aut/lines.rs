//! The lines of a stream, without holding more of it than one buffer.

use std::io::{ErrorKind, Read};
use std::ops::ControlFlow;

use pds_core::{Budget, Diagnostic, InputError, Problem};

const BUFFER_BYTES: usize = 1 << 18;
const MOST_LINE_BYTES: usize = 1 << 24;

/// Shows `visit` each line, with its number, until it breaks off. Lines end in LF, CRLF or CR.
pub(super) fn for_each_line(
    mut input: impl Read,
    budget: &Budget,
    mut visit: impl FnMut(&[u8], usize) -> ControlFlow<()>,
) -> Result<(), InputError> {
    let mut buffer = vec![0; BUFFER_BYTES];
    let mut kept = 0;
    let mut number = 1;
    let mut after_return = false;
    loop {
        if kept == MOST_LINE_BYTES {
            let message = format!("line {number} is longer than {} MiB", MOST_LINE_BYTES >> 20);
            return Err(Diagnostic::new(Problem::Limit, message).into());
        } else if kept == buffer.len() {
            buffer.resize(2 * kept, 0);
        }
        let filled = match input.read(&mut buffer[kept..]) {
            Ok(0) => break,
            Ok(count) => kept + count,
            Err(error) if error.kind() == ErrorKind::Interrupted => continue,
            Err(error) => return Err(error.into()),
        };
        budget.spend(filled - kept)?;
        let mut start = 0;
        for end in memchr::memchr2_iter(b'\n', b'\r', &buffer[kept..filled]).map(|offset| kept + offset) {
            if !(after_return && end == start && buffer[end] == b'\n') {
                if visit(&buffer[start..end], number).is_break() {
                    return Ok(());
                }
                number += 1;
            }
            (start, after_return) = (end + 1, buffer[end] == b'\r');
        }
        buffer.copy_within(start..filled, 0);
        kept = filled - start;
    }
    _ = visit(&buffer[..kept], number);
    Ok(())
}
