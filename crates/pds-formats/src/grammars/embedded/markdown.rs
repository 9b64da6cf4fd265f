//! The blocks of a Markdown text that are fenced as `abnf`.

use pds_core::internal::lines;
use pds_core::{Diagnostic, Excerpt, Problem};
use pulldown_cmark::{CodeBlockKind, Event, Parser, Tag};

use super::abnf;
use crate::MOST_WARNINGS;

pub(super) fn has_fence(text: &str) -> bool {
    let is_fence = |line: &str| {
        let line = line.trim_start().trim_start_matches(['>', '-', '*', ' ']);
        (line.starts_with("```") || line.starts_with("~~~")) && !line.trim_start_matches('`').contains('`')
    };
    lines(text).any(is_fence)
}

/// Whether the line after a block gives it the type `abnf`, as in kramdown's `{: type="abnf"}`.
fn marks_as_abnf(line: &str) -> bool {
    line.trim_start().starts_with("{:") && line.to_ascii_lowercase().contains("abnf")
}

pub(super) fn grammar_lines(text: &str, warnings: &mut Vec<Diagnostic>) -> Result<Vec<String>, Diagnostic> {
    // With one kind of line end, the parser and our messages count the same lines.
    let all = Vec::from_iter(lines(text));
    let text = all.join("\n");
    let ends = Vec::from_iter(text.match_indices('\n').map(|(at, _)| at));
    let line_of = |at: usize| ends.partition_point(|&end| end < at);
    let about = |problem: Problem, message: &str, line: usize| {
        Diagnostic::new(problem, message).at(Excerpt::whole(line + 1, all[line], ""))
    };

    let mut kept = vec![String::new(); all.len()];
    let mut events = Parser::new(&text).into_offset_iter();
    while let Some((event, span)) = events.next() {
        let Event::Start(Tag::CodeBlock(CodeBlockKind::Fenced(info))) = event else { continue };
        let (first, last) = (line_of(span.start), line_of(span.end - 1));
        let is_abnf = info.get(..4).is_some_and(|kind| kind.eq_ignore_ascii_case("abnf"));
        if !is_abnf && !all.get(last + 1).is_some_and(|line| marks_as_abnf(line)) {
            continue;
        }
        let parts = events
            .by_ref()
            .map_while(|(event, _)| if let Event::Text(part) = event { Some(part) } else { None });
        let content = String::from_iter(parts.map(|part| part.into_string()));
        let block = Vec::from_iter(content.lines());
        if first + block.len() >= last {
            return Err(about(Problem::Syntax, "this fence is never closed; is the file cut off?", first));
        }
        // What stands before the first rule of a block would otherwise go on with the last rule of the block before.
        let start =
            block.iter().position(|line| abnf::rule_started_by(line).is_some()).unwrap_or(block.len());
        let is_code = |line: &&str| !line.trim().is_empty() && !line.trim_start().starts_with(';');
        if let Some(fragment) =
            block[..start].iter().position(is_code).filter(|_| warnings.len() < MOST_WARNINGS)
        {
            warnings.push(about(
                Problem::Slip,
                "this is passed over, since no rule of its block starts before it",
                first + 1 + fragment,
            ));
        }
        for (slot, line) in kept[first + 1..].iter_mut().zip(block).skip(start) {
            line.clone_into(slot);
        }
    }
    Ok(kept)
}
