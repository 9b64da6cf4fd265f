//! Grammars as text: ABNF, GBNF, yacc, typed grammars and regular expressions.

pub(crate) mod abnf;
pub(crate) mod embedded;
pub(crate) mod gbnf;
pub(crate) mod nest;
pub(crate) mod regex;
pub(crate) mod typed;
pub(crate) mod yacc;

use pds_core::internal::{Cursor, Diagnostics, Mistake, Parsed, is_line_end};
use pds_core::{Budget, Diagnostic, InputError, Problem, Remedy};

/// A reader of a file that is a list of rules.
trait RuleReader<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a>;

    /// Skips spaces and comments, and says whether a rule should follow.
    fn has_more(&mut self) -> Parsed<bool>;

    fn starts_rule(cursor: Cursor<'_>) -> bool;

    fn rule(&mut self, budget: &Budget) -> Parsed<()>;

    /// After a mistake it goes on at the next line that starts a rule.
    fn read_rules(&mut self, budget: &Budget) -> Result<(), InputError> {
        let mut errors = Diagnostics::default();
        let mut is_empty = true;
        while !errors.is_full() {
            let outcome = match self.has_more() {
                Ok(false) => break,
                more => more.and_then(|_| self.rule(budget)),
            };
            is_empty = false;
            let Err(mistake) = outcome else { continue };
            mistake.limit.map_or(Ok(()), Err)?;
            let cursor = self.cursor();
            errors.add(|| mistake.shown_in(cursor.text));
            loop {
                cursor.skip_line();
                cursor.skip_spaces();
                if cursor.peek().is_none() || Self::starts_rule(*cursor) {
                    break;
                }
            }
        }
        if is_empty {
            errors.add(|| Diagnostic::new(Problem::Initial, "the grammar has no rule"));
        }
        errors.into_result()
    }
}

/// Pays for the nodes of one element of a rule, which ends at the cursor.
fn pay(cursor: &Cursor<'_>, start: usize, budget: &Budget) -> Parsed<()> {
    Ok(budget.reserve(128 * (1 + cursor.at - start))?)
}

/// How many spaces stand before the cursor on its line, if nothing else does.
fn indentation(cursor: &Cursor<'_>) -> Option<usize> {
    let before = &cursor.text[..cursor.at];
    let rest = before.trim_end_matches(|letter: char| {
        !is_line_end(letter) && (letter.is_whitespace() || letter == '\u{feff}')
    });
    let width = |letter: char| match letter {
        '\t' => 8,
        '\u{feff}' => 0,
        _ => 1,
    };
    rest.chars().next_back().is_none_or(is_line_end).then(|| before[rest.len()..].chars().map(width).sum())
}

/// Skips spaces, and comments that run from `mark` to the end of the line.
fn skip_comments(cursor: &mut Cursor<'_>, mark: &str) {
    cursor.skip_spaces();
    while cursor.eat(mark) {
        cursor.skip_line();
        cursor.skip_spaces();
    }
}

fn is_in_name(letter: char) -> bool {
    letter.is_ascii_alphanumeric() || letter == '-' || letter == '_'
}

/// A count in decimal digits, if one stands here.
fn count(cursor: &mut Cursor<'_>) -> Parsed<Option<u64>> {
    let start = cursor.at;
    let digits = cursor.take_while(|letter| letter.is_ascii_digit());
    let too_large =
        |_| Mistake::new("a count must be less than 2^64", start..cursor.at).of_kind(Problem::Limit);
    (!digits.is_empty()).then(|| digits.parse().map_err(too_large)).transpose()
}

/// How often something is repeated.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) struct Counts {
    pub least: u64,
    pub most: Option<u64>,
}

impl Counts {
    pub const ANY: Self = Self { least: 0, most: None };
    const ONCE: Self = Self { least: 1, most: Some(1) };
    const OPTIONAL: Self = Self { least: 0, most: Some(1) };

    fn checked(self, span: std::ops::Range<usize>) -> Parsed<Self> {
        match self.most {
            Some(most) if most < self.least => {
                Err(Mistake::new(format!("this asks for at least {} and at most {most}", self.least), span))
            }
            _ => Ok(self),
        }
    }
}

/// The warning that a grammar needs rules from another file.
fn lacking_rules(mistake: Mistake, text: &str) -> Diagnostic {
    let warning = mistake.of_kind(Problem::Slip).shown_in(text);
    warning.with_help("`--with FILE` supplies it").with_remedy(Remedy::SupplyRules)
}
