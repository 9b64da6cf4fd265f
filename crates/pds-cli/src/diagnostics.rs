//! Errors and warnings, with the lines that they point at.

use std::io::IsTerminal;

use annotate_snippets::{AnnotationKind, Group, Level, Origin, Renderer, Snippet};
use pds_core::Diagnostic;

pub fn wants_colour() -> bool {
    let is_unset = |name: &str| std::env::var_os(name).is_none_or(|value| value.is_empty());
    std::io::stderr().is_terminal()
        && is_unset("NO_COLOR")
        && std::env::var_os("TERM").is_none_or(|term| term != "dumb")
}

fn renderer() -> Renderer {
    if wants_colour() { Renderer::styled() } else { Renderer::plain() }
}

/// A message that points at no line. `kind` is "error" or "warning".
pub fn message(kind: &str, text: &str) -> String {
    let level = if kind == "error" { Level::ERROR } else { Level::WARNING };
    renderer().render(&[Group::with_title(level.primary_title(text))]) + "\n"
}

pub fn render(source: &str, diagnostics: &[Diagnostic], are_warnings: bool) -> String {
    let one = |diagnostic: &Diagnostic| {
        let level = if are_warnings { Level::WARNING } else { Level::ERROR };
        let mut group = Group::with_title(level.primary_title(diagnostic.message()));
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
        renderer().render(&[group.elements(diagnostic.help().map(|help| Level::HELP.message(help)))]) + "\n"
    };
    diagnostics.iter().map(one).collect()
}
