//! Names the characters that pasting from a document leaves in a file, where a reader's own message would puzzle.

use pds_core::internal::lines;
use pds_core::{Diagnostic, Excerpt, InputError, Problem, pasted};

use crate::MOST_WARNINGS;

/// Puts the likely cause in place of each error that has such a character on its line.
pub(crate) fn explain(error: InputError, text: Option<&str>) -> InputError {
    let InputError::Invalid(diagnostics) = error else { return error };
    let explained =
        diagnostics.into_iter().map(|diagnostic| {
            let cause =
                diagnostic.excerpts().first().filter(|_| diagnostic.problem() == Problem::Syntax).and_then(
                    |place| {
                        let line =
                            text.and_then(|text| lines(text).nth(place.line() - 1)).unwrap_or(place.text());
                        let (span, what) = pasted::find(line)?;
                        Some(
                            Diagnostic::new(Problem::Syntax, format!("this line has {what}"))
                                .at(Excerpt::new(place.line(), line, span, "")),
                        )
                    },
                );
            cause
                .map(|cause| cause.with_help(format!("as it stands: {}", diagnostic.message())))
                .unwrap_or(diagnostic)
        });
    InputError::Invalid(explained.collect())
}

/// A warning for each name that holds such a character, at the first place where that name stands.
pub(crate) fn in_names<'a>(names: impl Iterator<Item = &'a str>, text: &str) -> Vec<Diagnostic> {
    let warning = |name: &str| {
        let (span, what) = pasted::find(name)?;
        let warning = Diagnostic::new(Problem::Slip, format!("`{name}` holds {what}"));
        Some(match text.find(name).map(|at| at + span.start).or_else(|| text.find(&name[span.clone()])) {
            Some(at) => warning.at(Excerpt::locate(text, at..at + span.len(), "")),
            None => warning,
        })
    };
    names.filter_map(warning).take(MOST_WARNINGS).collect()
}
