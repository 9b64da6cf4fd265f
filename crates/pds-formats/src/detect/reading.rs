//! From bytes to a [`Document`].

use std::io::Read;
use std::path::Path;

use pds_core::{Automaton, Budget, Diagnostic, InputError, Problem};
use pds_program::internal::{SourceMap, Unit, advice_on_source, refuse_bitcode};

use crate::automata::jflap::JflapFile;
use crate::automata::{ats, aut, jflap, moped, stored};
use crate::detect::encoding::{decode, wide_encoding};
use crate::detect::{foreign, pasted};
use crate::document::Content;
use crate::grammars::{abnf, embedded, gbnf, regex, typed, yacc};
use crate::hiding::Hiding;
use crate::{Document, Format};

/// Enough of a file to recognise its format.
const START_BYTES: u64 = 1 << 12;

type ModelWithData =
    fn(&Unit<'_>, Option<&str>, &[String], &Budget) -> Result<(Automaton, SourceMap), InputError>;

/// How to read a file.
#[derive(Clone, Debug, Default)]
pub struct ReadOptions {
    format: Option<Format>,
    by_extension: Option<Format>,
    hiding: Hiding,
    name: Option<String>,
    entry: Option<String>,
    followed: Vec<String>,
    /// It is set with `followed`. A binary that never follows data, such as the web page, then leaves all that code out.
    model_with_data: Option<ModelWithData>,
    /// What to say if a file whose extension is that of a programming language cannot be read.
    advice: Option<Diagnostic>,
    start_symbol: Option<char>,
    length: u64,
}

fn refuse_too_large(format: Format, length: u64) -> Result<(), Diagnostic> {
    if length <= format.size_limit() {
        return Ok(());
    }
    Err(Diagnostic::new(
        Problem::Limit,
        format!("a file of this format may have at most {} MiB", format.size_limit() >> 20),
    ))
}

impl ReadOptions {
    /// Reads this format, and does not recognise it by the content.
    #[must_use]
    pub fn with_format(self, format: Format) -> Self {
        Self { format: Some(format), ..self }
    }

    /// Reads the format that the extension of `path` stands for, if it has one and none has been chosen.
    #[must_use]
    pub fn for_path(self, path: &Path) -> Self {
        let by_extension = || Format::from_extension(path.extension()?.to_str()?);
        let advice = path.extension().and_then(|extension| advice_on_source(extension.to_str()?));
        Self { by_extension: self.by_extension.or_else(by_extension), advice, ..self }
    }

    /// Makes the actions with this label silent. `*` stands for any text, unless some action has exactly this
    /// label. May be given several times.
    #[must_use]
    pub fn with_silent(mut self, label: impl Into<String>) -> Self {
        self.hiding.silent.push(label.into());
        self
    }

    /// Makes all actions silent but those with this label, in which `*` stands for any text. May be given
    /// several times.
    #[must_use]
    pub fn with_visible(mut self, label: impl Into<String>) -> Self {
        self.hiding.visible.push(label.into());
        self
    }

    /// Reads the automaton of this name from an `.ats` file, in place of the first.
    #[must_use]
    pub fn with_name(self, name: impl Into<String>) -> Self {
        Self { name: Some(name.into()), ..self }
    }

    /// Starts a program in this function, in place of `main`. The name may be mangled or not.
    #[must_use]
    pub fn with_entry(self, function: impl Into<String>) -> Self {
        Self { entry: Some(function.into()), ..self }
    }

    /// Makes the model of a program follow this variable, global or field, in whose name `*` stands for any text. May be
    /// given several times.
    #[must_use]
    pub fn with_followed(mut self, name: impl Into<String>) -> Self {
        self.followed.push(name.into());
        self.model_with_data =
            Some(|unit, entry, followed, budget| unit.model_with_data(entry, followed, budget));
        self
    }

    /// Starts the stack of a JFLAP pushdown automaton with this symbol in place of `Z`.
    #[must_use]
    pub fn with_start_symbol(self, symbol: char) -> Self {
        Self { start_symbol: Some(symbol), ..self }
    }

    /// Says how many bytes will come, so that too many are refused before they are read.
    #[doc(hidden)]
    #[must_use]
    pub fn with_length(self, length: u64) -> Self {
        Self { length, ..self }
    }

    /// Reads a file. An `.aut` file is streamed, unless it is in UTF-16.
    ///
    /// # Errors
    /// With the line of each mistake in the input, or if the input fails or the budget runs out.
    pub fn read(&self, mut input: impl Read, budget: &Budget) -> Result<Document, InputError> {
        self.read_any(&mut input, budget)
    }

    /// Not generic, so that it is compiled once, and with this crate's optimisation.
    fn read_any(&self, input: &mut dyn Read, budget: &Budget) -> Result<Document, InputError> {
        let mut bytes = Vec::new();
        input.take(START_BYTES).read_to_end(&mut bytes)?;
        refuse_bitcode(&bytes)?;
        let format = self.format.or(self.by_extension).unwrap_or_else(|| Format::recognise(&bytes));
        let mut warnings = Vec::new();
        if format == Format::Aut && wide_encoding(&bytes).is_none() {
            let content = self.read_aut(&mut bytes.chain(input), &mut warnings, budget);
            let content = content.map_err(|error| self.explain(error, &bytes, None))?;
            return Ok(Document::new(format, content, warnings, &self.hiding));
        }
        loop {
            refuse_too_large(format, self.length.max(bytes.len() as u64))?;
            if input.take(1 << 20).read_to_end(&mut bytes)? == 0 {
                break;
            }
            budget.reserve(1 << 20)?;
        }
        let (text, guessed) = decode(&bytes)?;
        warnings.extend(guessed);
        let (format, content) =
            match (self.parse_as_any(format, &bytes, &text, &mut warnings, budget), &self.advice) {
                (Err(InputError::Invalid(_)), Some(advice)) => return Err(advice.clone().into()),
                (parsed, _) => parsed?,
            };
        // The first two readers have warned already, and nobody pastes the output of a compiler.
        if !matches!(format, Format::Pds | Format::Aut | Format::Llvm) {
            warnings.extend(pasted::in_names(content.names().iter().map(AsRef::as_ref), &text));
        }
        Ok(Document::new(format, content, warnings, &self.hiding))
    }

    /// Reads `format`, or else another that files with its extension may have.
    fn parse_as_any(
        &self,
        format: Format,
        bytes: &[u8],
        text: &str,
        warnings: &mut Vec<Diagnostic>,
        budget: &Budget,
    ) -> Result<(Format, Content), InputError> {
        let start = &bytes[..bytes.len().min(START_BYTES as usize)];
        let error = match self.parse(format, text, warnings, budget) {
            Err(error @ InputError::Invalid(_)) => error,
            other => return Ok((format, other?)),
        };
        if self.format.is_some() {
            return Err(self.explain(error, start, Some(text)));
        }
        let mut error = self.explain(error, start, Some(text));
        let mut is_explained = false;
        for (other, is_likelier) in format.alternatives(start, text) {
            let mut its_warnings = Vec::new();
            let fits = refuse_too_large(other, bytes.len() as u64).map_err(InputError::from);
            match fits.and_then(|()| self.parse(other, text, &mut its_warnings, budget)) {
                Ok(content) => {
                    warnings.append(&mut its_warnings);
                    return Ok((other, content));
                }
                Err(its_error @ InputError::Invalid(_)) if is_likelier && !is_explained => {
                    error = pasted::explain(its_error, Some(text));
                    is_explained = true;
                }
                Err(InputError::Invalid(_)) => {}
                Err(limit) => return Err(limit),
            }
        }
        let is_ours = || embedded::is_recognised(text) || pds_program::internal::is_recognised(text);
        Err(foreign::explain(text).filter(|_| !is_ours()).map_or(error, Into::into))
    }

    /// Looks for a likelier cause than the one that the reader has named.
    fn explain(&self, error: InputError, start: &[u8], text: Option<&str>) -> InputError {
        let is_unexplained = |error: &InputError| {
            error.diagnostics().first().is_some_and(|first| first.problem() != Problem::Unsupported)
        };
        match self
            .by_extension
            .filter(|_| self.format.is_none() && is_unexplained(&error))
            .and_then(|named| named.misnamed(start))
        {
            Some(misnamed) => misnamed.into(),
            None => pasted::explain(error, text),
        }
    }

    fn parse(
        &self,
        format: Format,
        text: &str,
        warnings: &mut Vec<Diagnostic>,
        budget: &Budget,
    ) -> Result<Content, InputError> {
        let rules = |automaton| Content::Rules(automaton, Some(text.to_owned()));
        Ok(match format {
            Format::Aut => self.read_aut(&mut text.as_bytes(), warnings, budget)?,
            Format::Jflap => match jflap::read(text, self.start_symbol, warnings, budget)? {
                JflapFile::Machine(machine) => Content::Jflap(machine),
                JflapFile::Expression(grammar) => Content::Grammar(grammar),
            },
            Format::Json => Content::Finite(stored::read_json(text, budget)?, Vec::new()),
            Format::Ron => Content::Finite(stored::read_ron(text, budget)?, Vec::new()),
            Format::Ats => rules(ats::read(text, self.name.as_deref(), warnings, budget)?),
            Format::Moped => rules(moped::read(text, budget)?),
            Format::Llvm => {
                let (unit, entry) = (Unit::read(text, budget)?, self.entry.as_deref());
                let (automaton, map) = match self.model_with_data {
                    Some(model) => model(&unit, entry, &self.followed, budget)?,
                    None => unit.model(entry, budget)?,
                };
                Content::Program(automaton, map.into())
            }
            Format::Abnf | Format::Gbnf | Format::Regex | Format::Document if !self.hiding.is_empty() => {
                let message = "the letters of this grammar are characters, which cannot be made silent";
                return Err(Diagnostic::new(Problem::Unsupported, message).into());
            }
            Format::Abnf => Content::Grammar(match abnf::read(text, warnings, budget) {
                Err(InputError::Invalid(_)) if embedded::has_pages(text) => {
                    abnf::read(&embedded::without_page_breaks(text), warnings, budget)?
                }
                read => read?,
            }),
            Format::Document => Content::Grammar(embedded::read(text, warnings, budget)?),
            Format::Gbnf => Content::Grammar(gbnf::read(text, warnings, budget)?),
            Format::Regex => Content::Grammar(regex::read(
                text,
                self.by_extension == Some(Format::Regex),
                warnings,
                budget,
            )?),
            Format::Typed => Content::Grammar(typed::read(text, warnings, budget)?),
            Format::Yacc => Content::Grammar(yacc::read(text, warnings, budget)?),
            Format::Pds => {
                let (automaton, slips) = pds_core::parse(text, budget)?;
                warnings.extend(slips);
                rules(automaton)
            }
        })
    }

    fn read_aut(
        &self,
        input: &mut dyn Read,
        warnings: &mut Vec<Diagnostic>,
        budget: &Budget,
    ) -> Result<Content, InputError> {
        let mut lines = Vec::new();
        let lts = aut::read(input, (!self.hiding.is_empty()).then_some(&mut lines), warnings, budget)?;
        Ok(Content::Finite(lts, lines))
    }
}
