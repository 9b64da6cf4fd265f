//! Tells the format of a file by its content.

use pds_core::internal::lines;
use pds_core::{Diagnostic, Problem, Remedy};

use crate::Format;
use crate::automata::{ats, moped};
use crate::detect::encoding::wide_encoding;
use crate::grammars::{abnf, embedded, gbnf, typed, yacc};

impl Format {
    /// By the start of a file.
    pub(crate) fn recognise(start: &[u8]) -> Self {
        let text = wide_encoding(start).unwrap_or(encoding_rs::UTF_8).decode(start).0;
        let squeezed: String = text.split_whitespace().collect();
        let first_line = text.trim_start().split(['\n', '\r']).next().unwrap_or("");
        let opens = |prefixes: &[&str]| {
            prefixes.iter().any(|prefix| squeezed.to_ascii_lowercase().starts_with(prefix))
        };
        match () {
            () if opens(&["<?xml", "<!", "<structure"]) => Self::Jflap,
            () if opens(&["{\""]) => Self::Json,
            () if opens(&["(version:"]) => Self::Ron,
            () if opens(&["des("]) && !first_line.contains(['>', '→']) => Self::Aut,
            () => Self::Pds,
        }
    }

    /// For a text that does not read as ours, and whose comments may hide its kind from a look at its start.
    pub(crate) fn recognise_other(text: &str) -> Option<Self> {
        match () {
            () if pds_program::internal::is_recognised(text) => Some(Self::Llvm),
            () if ats::is_recognised(text) => Some(Self::Ats),
            () if moped::is_recognised(text) => Some(Self::Moped),
            () if yacc::is_recognised(text) => Some(Self::Yacc),
            () if abnf::is_recognised(text) => Some(Self::Abnf),
            // Without quotes and classes, GBNF would take each terminal for an undefined rule.
            () if gbnf::is_recognised(text) && (gbnf::has_root(text) || text.contains(['"', '['])) => {
                Some(Self::Gbnf)
            }
            () if typed::is_recognised(text) && !lines(text).any(is_init_line) => Some(Self::Typed),
            () if gbnf::is_recognised(text) => Some(Self::Gbnf),
            () => None,
        }
    }

    /// The formats to try in turn for a text that does not read as this one. The flag is set for one that it looks more like,
    /// so that the mistakes which that reader finds are the ones to report.
    pub(crate) fn alternatives(self, start: &[u8], text: &str) -> Vec<(Self, bool)> {
        let is_ours = || lines(text).any(|line| is_init_line(line) && !line.starts_with(' '));
        let as_typed = |tried: Self| {
            (tried == Self::Gbnf && !gbnf::has_root(text) && typed::is_recognised(text))
                .then_some((Self::Typed, false))
        };
        match self {
            Self::Pds => {
                let other = Self::recognise_other(text);
                let is_document = embedded::is_recognised(text) && !is_ours();
                // A file that starts with a rule is a grammar with a page break in it, and none of its mistakes may be passed over.
                let document = (is_document && other != Some(Self::Abnf)).then_some((Self::Document, true));
                let guess = other.map(|other| (other, !is_document || other == Self::Abnf));
                let is_prose = other.is_none()
                    && !is_document
                    && !is_ours()
                    && lines(text).any(|line| abnf::rule_started_by(line).is_some());
                [guess, other.and_then(as_typed), document, is_prose.then_some((Self::Document, false))]
                    .into_iter()
                    .flatten()
                    .collect()
            }
            // A file in an older format may have any of these extensions.
            Self::Ats | Self::Abnf | Self::Gbnf | Self::Yacc | Self::Llvm => {
                [(Self::recognise(start), false)].into_iter().chain(as_typed(self)).collect()
            }
            Self::Jflap => Vec::from_iter(embedded::is_recognised(text).then_some((Self::Document, true))),
            Self::Aut | Self::Json | Self::Ron | Self::Moped | Self::Regex | Self::Typed | Self::Document => {
                Vec::new()
            }
        }
    }

    /// For a file that its extension has sent to the wrong reader, one message in place of that reader's many.
    pub(crate) fn misnamed(self, start: &[u8]) -> Option<Diagnostic> {
        let text = wide_encoding(start).unwrap_or(encoding_rs::UTF_8).decode(start).0;
        let by_start = Some(Self::recognise(start)).filter(|&format| format != Self::Pds);
        let is_ours = || lines(&text).any(is_init_line).then_some(Self::Pds);
        let other = by_start
            .or_else(is_ours)
            .or_else(|| Self::recognise_other(&text))
            .filter(|&other| other != self)?;
        let message =
            format!("by its extension this file is .{}, but it looks like .{}", self.name(), other.name());
        Some(
            Diagnostic::new(Problem::Syntax, message)
                .with_help(format!("rename it, or give `--from {}`", other.name()))
                .with_remedy(Remedy::ChooseFormat),
        )
    }
}

/// Whether this is the line that every `.pds` text has.
pub(crate) fn is_init_line(line: &str) -> bool {
    let mut words = line.split_whitespace();
    words.next().is_some_and(|word| word.eq_ignore_ascii_case("init"))
        && words.next().is_some_and(|word| !word.starts_with(['=', ':']))
        && !line.contains("->")
}
