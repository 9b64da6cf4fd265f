//! Errors and warnings, with the lines that they point at.

use std::io::IsTerminal;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pds::{Diagnostic, Excerpt};

/// More would bury the answer.
const MOST_WARNINGS: usize = 5;

/// Whether standard error understands escape sequences.
pub fn is_capable_terminal() -> bool {
    std::io::stderr().is_terminal() && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn wants_colour() -> bool {
    is_capable_terminal() && std::env::var_os("NO_COLOR").is_none_or(|value| value.is_empty())
}

fn renderer() -> Renderer {
    if wants_colour() { Renderer::styled() } else { Renderer::plain() }
}

pub fn error(text: &str) -> String {
    message(Level::ERROR, text)
}

pub fn warning(text: &str) -> String {
    message(Level::WARNING, text)
}

pub fn errors(source: &str, diagnostics: &[Diagnostic]) -> String {
    render(&Level::ERROR, source, diagnostics)
}

pub fn warnings(source: &str, diagnostics: &[Diagnostic]) -> String {
    let (shown, more) = diagnostics.split_at(diagnostics.len().min(MOST_WARNINGS));
    let rest = if more.is_empty() {
        String::new()
    } else {
        warning(&format!("{source} has more warnings, which are not shown"))
    };
    render(&Level::WARNING, source, shown) + &rest
}

/// A message that points at no line.
fn message(level: Level<'_>, text: &str) -> String {
    renderer().render(&[Group::with_title(level.primary_title(text))]) + "\n"
}

fn render(level: &Level<'_>, source: &str, diagnostics: &[Diagnostic]) -> String {
    let one = |diagnostic: &Diagnostic| {
        let mut group = Group::with_title(level.clone().primary_title(diagnostic.message()));
        if diagnostic.excerpts().is_empty() {
            group = group.element(Origin::path(source));
        }
        for excerpt in diagnostic.excerpts() {
            let mark = AnnotationKind::Primary
                .span(excerpt.span())
                .label(Some(excerpt.note()).filter(|note| !note.is_empty()));
            group = group.element(
                Snippet::source(excerpt.text()).path(source).line_start(excerpt.line()).annotation(mark),
            );
        }
        let group = group.elements(diagnostic.help().map(|help| Level::HELP.message(help)));
        let text = renderer().render(&[group]) + "\n";
        diagnostic.excerpts().iter().fold(text, |text, excerpt| with_true_column(&text, source, excerpt))
    };
    diagnostics.iter().map(one).collect()
}

/// The renderer counts columns in the text of the excerpt, which is only a part of a long line.
fn with_true_column(text: &str, source: &str, excerpt: &Excerpt) -> String {
    let place = |column: usize| format!("{source}:{}:{column}\n", excerpt.line());
    let counted = excerpt.text()[..excerpt.span().start].chars().count() + 1;
    text.replacen(&place(counted), &place(excerpt.column()), 1)
}
