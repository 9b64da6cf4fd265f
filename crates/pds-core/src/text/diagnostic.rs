//! What is wrong with an input, and where. A diagnostic carries the lines that it points at, so it
//! can be shown without the file.

use std::fmt;
use std::ops::Range;

use crate::Exhausted;
use crate::text::escape_controls;

/// How many errors, or warnings, one input reports.
const MOST_DIAGNOSTICS: usize = 20;
/// How much of a long line is kept on each side of the start of the marked place.
const CONTEXT_BYTES: usize = 120;

/// The kind of a [`Diagnostic`].
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Problem {
    /// The text does not follow its format.
    Syntax,
    /// The bytes are not text.
    Encoding,
    /// There is no initial state, or more than one.
    Initial,
    /// A silent rule shares its head with another rule.
    SilentChoice,
    /// The input is well-formed, but of a kind that is not handled.
    Unsupported,
    /// The input is larger than a stated limit.
    Limit,
    /// The input is legal, but may not mean what its author thinks. Only warnings have this kind.
    Slip,
}

/// The setting that would deal with a [`Diagnostic`]. Its help names the flag of the `pds` command. Another front end can
/// name its own control.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Remedy {
    /// Name a rule of the grammar.
    ChooseRule,
    /// Name the function in which the program starts.
    ChooseEntry,
    /// Say how the automaton accepts.
    ChooseAcceptance,
    /// Say which format the file has.
    ChooseFormat,
    /// Name one of the automata in the file.
    ChooseAutomaton,
    /// Start the stack with this symbol.
    ChooseStartSymbol(char),
    /// Give another file, which has the rules that this one lacks.
    SupplyRules,
    /// Ask about the language, and not about the behaviour.
    AskAboutLanguage,
    /// Make the action with this name silent.
    Hide(String),
    /// Correct this label, which was to be silent or visible and fits no action.
    CorrectLabel(String),
}

/// A line of the input, with a marked place.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Excerpt {
    line: usize,
    column: usize,
    text: String,
    span: Range<usize>,
    note: String,
}

impl Excerpt {
    /// Marks the bytes `span` of `text`, which is line number `line`. A long line is cut.
    pub fn new(line: usize, text: &str, span: Range<usize>, note: impl Into<String>) -> Self {
        let start = text.floor_char_boundary(span.start);
        let from = text.floor_char_boundary(start.saturating_sub(CONTEXT_BYTES));
        let to = text.floor_char_boundary(start + CONTEXT_BYTES);
        let end = text.floor_char_boundary(span.end).clamp(start, to);
        let before = if from > 0 { "…" } else { "" }.to_owned() + &escape_controls(&text[from..start]);
        let marked = escape_controls(&text[start..end]);
        let after = escape_controls(&text[end..to]) + if to < text.len() { "…" } else { "" };
        let span = before.len()..before.len() + marked.len();
        let column = text[..start].chars().count() + 1;
        Self { line, column, text: format!("{before}{marked}{after}"), span, note: note.into() }
    }

    /// Marks all of `text`, which is line number `line`.
    pub fn whole(line: usize, text: &str, note: impl Into<String>) -> Self {
        Self::new(line, text, text.len() - text.trim_start().len()..text.trim_end().len(), note)
    }

    /// Marks the bytes `span` of a whole `source`, as far as they lie on one line.
    pub fn locate(source: &str, span: Range<usize>, note: impl Into<String>) -> Self {
        let start = source.floor_char_boundary(span.start);
        let line_start = source[..start].rfind(['\n', '\r']).map_or(0, |end| end + 1);
        let line = lines(&source[..line_start]).count() + 1;
        let text = lines(&source[line_start..]).next().unwrap_or("");
        Self::new(line, text, start - line_start..span.end.saturating_sub(line_start), note)
    }

    /// Marks one character of `source`, by its line and column, both counted from 1.
    pub fn at(source: &str, line: usize, column: usize, note: impl Into<String>) -> Self {
        let text = lines(source).nth(line.saturating_sub(1)).unwrap_or("");
        let mut offsets = text.char_indices().map(|(offset, _)| offset).skip(column.saturating_sub(1));
        let mut next = || offsets.next().unwrap_or(text.len());
        Self::new(line.max(1), text, next()..next(), note)
    }

    /// The line number, from 1.
    pub fn line(&self) -> usize {
        self.line
    }

    /// The number of the first marked character in the input's own line, from 1. [`Self::text`] may be only a part of
    /// that line.
    pub fn column(&self) -> usize {
        self.column
    }

    /// The line, with control characters escaped.
    pub fn text(&self) -> &str {
        &self.text
    }

    /// The marked bytes of [`Self::text`].
    pub fn span(&self) -> Range<usize> {
        self.span.clone()
    }

    /// What to say at the marked place.
    pub fn note(&self) -> &str {
        &self.note
    }
}

/// One error or warning about an input.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Diagnostic {
    problem: Problem,
    message: String,
    excerpts: Vec<Excerpt>,
    help: Option<String>,
    remedy: Option<Box<Remedy>>,
}

impl Diagnostic {
    /// A diagnostic that points nowhere yet.
    pub fn new(problem: Problem, message: impl AsRef<str>) -> Self {
        Self { problem, message: shorten(message.as_ref()), excerpts: Vec::new(), help: None, remedy: None }
    }

    /// Adds a place to show.
    #[must_use]
    pub fn at(mut self, excerpt: Excerpt) -> Self {
        self.excerpts.push(excerpt);
        self
    }

    /// Adds advice on how to mend the input.
    #[must_use]
    pub fn with_help(self, help: impl AsRef<str>) -> Self {
        Self { help: Some(shorten(help.as_ref())), ..self }
    }

    /// Says which setting would deal with it.
    #[must_use]
    pub fn with_remedy(self, remedy: Remedy) -> Self {
        Self { remedy: Some(remedy.into()), ..self }
    }

    /// The setting that would deal with it, if the input itself need not change.
    pub fn remedy(&self) -> Option<&Remedy> {
        self.remedy.as_deref()
    }

    /// Its kind.
    pub fn problem(&self) -> Problem {
        self.problem
    }

    /// What is wrong.
    pub fn message(&self) -> &str {
        &self.message
    }

    /// The places that it points at.
    pub fn excerpts(&self) -> &[Excerpt] {
        &self.excerpts
    }

    /// How to mend the input.
    pub fn help(&self) -> Option<&str> {
        self.help.as_deref()
    }
}

/// Messages quote the input, which may hold anything and be of any length.
fn shorten(message: &str) -> String {
    let kept = &message[..message.floor_char_boundary(600)];
    escape_controls(kept).into_owned() + if kept.len() < message.len() { "…" } else { "" }
}

impl fmt::Display for Diagnostic {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.message)?;
        for excerpt in &self.excerpts {
            write!(out, "\n  line {}: {}", excerpt.line, excerpt.text.trim())?;
        }
        self.help.iter().try_for_each(|help| write!(out, "\n  help: {help}"))
    }
}

/// Why an input could not be read.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum InputError {
    /// It has mistakes: all of them, up to a cap.
    #[error("{}", .0.iter().map(Diagnostic::to_string).collect::<Vec<_>>().join("\n"))]
    Invalid(Vec<Diagnostic>),
    /// The budget ran out while reading.
    #[error(transparent)]
    Exhausted(#[from] Exhausted),
    /// The reader failed.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

impl InputError {
    /// The mistakes, if that is what went wrong.
    pub fn diagnostics(&self) -> &[Diagnostic] {
        match self {
            Self::Invalid(diagnostics) => diagnostics,
            _ => &[],
        }
    }

    /// Shows the lines as they stand in `source`, for an error that was found after parsing it.
    #[must_use]
    pub fn with_source(mut self, source: &str) -> Self {
        if let Self::Invalid(diagnostics) = &mut self {
            for excerpt in diagnostics.iter_mut().flat_map(|diagnostic| &mut diagnostic.excerpts) {
                if let Some(text) = lines(source).nth(excerpt.line.saturating_sub(1)) {
                    *excerpt = Excerpt::whole(excerpt.line, text, excerpt.note.clone());
                }
            }
        }
        self
    }
}

impl From<Diagnostic> for InputError {
    fn from(diagnostic: Diagnostic) -> Self {
        Self::Invalid(vec![diagnostic])
    }
}

/// Collects diagnostics up to the cap.
#[derive(Debug, Default)]
#[doc(hidden)]
pub struct Diagnostics(Vec<Diagnostic>);

impl Diagnostics {
    /// The diagnostic is made only if there is room, since making one may scan the input.
    pub fn add(&mut self, make: impl FnOnce() -> Diagnostic) {
        if self.0.len() < MOST_DIAGNOSTICS {
            self.0.push(make());
        } else if !self.is_full() {
            let message = format!("there are more; only the first {MOST_DIAGNOSTICS} are shown");
            self.0.push(Diagnostic::new(Problem::Limit, message));
        }
    }

    pub fn is_full(&self) -> bool {
        self.0.len() > MOST_DIAGNOSTICS
    }

    pub fn into_vec(self) -> Vec<Diagnostic> {
        self.0
    }

    pub fn into_result(self) -> Result<(), InputError> {
        if self.0.is_empty() { Ok(()) } else { Err(InputError::Invalid(self.0)) }
    }
}

/// The lines of a text whose lines end in LF, CRLF or CR.
pub fn lines(text: &str) -> impl Iterator<Item = &str> {
    let mut rest = text;
    std::iter::from_fn(move || {
        if rest.is_empty() {
            return None;
        }
        let end = rest.bytes().position(|byte| byte == b'\n' || byte == b'\r').unwrap_or(rest.len());
        let (line, after) = rest.split_at(end);
        rest = after.strip_prefix("\r\n").or(after.get(1..)).unwrap_or("");
        Some(line)
    })
}
