//! What a file says beyond its rules. Nothing above the readers needs to know its format.

use crate::Format;

/// Whether a file says which words its automaton accepts.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Language {
    /// It does, also where it lists no final state.
    Stated,
    /// It does if it lists a final state.
    IfFinalStates,
    /// As before, and without a final state it can still be taken to accept by empty stack.
    OrEmptyStack,
    /// Its format has no way to say so.
    None,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Meaning {
    pub language: Language,
    /// A regular expression is read as a grammar of one rule, but its author never named that rule.
    pub is_one_expression: bool,
    /// Whether each rule of its automaton stands on a line of the file, which an error can show.
    pub has_rules_on_lines: bool,
}

impl Meaning {
    pub fn of(format: Format) -> Self {
        let language = match format {
            Format::Pds | Format::Moped => Language::OrEmptyStack,
            Format::Json | Format::Ron => Language::IfFinalStates,
            Format::Aut | Format::Llvm => Language::None,
            Format::Ats
            | Format::Jflap
            | Format::Abnf
            | Format::Gbnf
            | Format::Yacc
            | Format::Typed
            | Format::Document
            | Format::Regex => Language::Stated,
        };
        Self {
            language,
            is_one_expression: matches!(format, Format::Regex | Format::Jflap),
            has_rules_on_lines: !matches!(format, Format::Jflap | Format::Llvm),
        }
    }
}
