//! What a command says beside its answer.

use pds::Diagnostic;

use crate::diagnostics;
use crate::stats::Stats;

/// An answer may rest on a misread file. So each warning goes to standard error for people, and into the JSON for programs.
#[derive(Clone, Default)]
pub struct Notes {
    /// For standard error.
    pub rendered: String,
    /// For the field `warnings`.
    pub warnings: Vec<String>,
    pub stats: Stats,
}

impl Notes {
    /// Adds lines for standard error that are no warning.
    pub fn say(&mut self, text: &str) {
        self.rendered += text.trim_end_matches('\n');
        self.rendered.push('\n');
    }

    pub fn warn(&mut self, warning: &str) {
        self.rendered += &diagnostics::warning(warning);
        self.warnings.push(warning.to_owned());
    }

    /// Adds the warnings about one input, with the lines that they point at.
    pub fn warn_about(&mut self, file: &str, warnings: &[Diagnostic]) {
        self.rendered += &diagnostics::warnings(file, warnings);
        self.warnings.extend(warnings.iter().map(|warning| format!("{file}: {warning}")));
    }

    /// The notes for a later answer that rests on the same inputs. People have seen the warnings by then, but each line of
    /// JSON stands alone.
    pub fn for_next_answer(&self) -> Self {
        Self { rendered: String::new(), warnings: self.warnings.clone(), stats: self.stats }
    }
}
