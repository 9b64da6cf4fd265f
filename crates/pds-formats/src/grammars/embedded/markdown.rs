//! The blocks of a Markdown text that are fenced as `abnf`.

use pds_core::internal::lines;

/// The run of backticks or tildes that opens or closes a block, and the text after it.
fn fence(line: &str) -> Option<(&str, &str)> {
    let line = line.trim();
    let mark = line.chars().next().filter(|mark| matches!(mark, '`' | '~'))?;
    let (run, info) = line.split_at(line.len() - line.trim_start_matches(mark).len());
    (run.len() >= 3 && !info.contains('`')).then(|| (run, info.trim_start()))
}

pub(super) fn has_fence(text: &str) -> bool {
    lines(text).any(|line| fence(line).is_some())
}

pub(super) fn grammar_lines(text: &str) -> Vec<String> {
    // The fence of the block that is open, and whether that block is ABNF.
    let mut open: Option<(&str, bool)> = None;
    let keep = |line| {
        match (open, fence(line)) {
            (None, Some((run, info))) => {
                open = Some((run, info.get(..4).is_some_and(|kind| kind.eq_ignore_ascii_case("abnf"))))
            }
            (Some((opener, _)), Some((run, ""))) if run.starts_with(opener) => open = None,
            (Some((_, true)), _) => return line.to_owned(),
            _ => {}
        }
        String::new()
    };
    lines(text).map(keep).collect()
}
