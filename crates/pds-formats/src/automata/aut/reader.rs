//! Reads `.aut`. Nothing is allocated on the word of the header.

use std::borrow::Cow;
use std::io::Read;
use std::ops::ControlFlow;

use encoding_rs::WINDOWS_1252;
use pds_core::internal::Diagnostics;
use pds_core::{ActionId, Budget, Diagnostic, Excerpt, InputError, Lts, LtsBuilder, Problem, Remedy};
use rustc_hash::FxHashMap;

use super::lines::for_each_line;
use crate::detect::encoding::guessed_encoding;

/// The most states, and the most transitions.
const MOST: u64 = 1 << 31;

/// States, each with a line on which its transitions start or go on.
pub(crate) type FirstLines = Vec<(u32, u32)>;

pub(crate) fn read(
    input: impl Read,
    mut first_lines: Option<&mut FirstLines>,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Lts, InputError> {
    let mut reader = Reader::default();
    for_each_line(input, budget, |bytes, number| {
        if reader.plain_transition(bytes).is_none()
            && let Err(error) = reader.line(bytes, number)
        {
            reader.errors.add(|| error);
            if reader.header.is_none() || reader.errors.is_full() {
                return ControlFlow::Break(());
            }
        }
        if let Some(lines) = first_lines.as_mut().filter(|_| reader.count > 0)
            && lines.last().is_none_or(|last| last.0 != reader.source)
        {
            lines.push((reader.source, number as u32));
        }
        ControlFlow::Continue(())
    })?;
    reader.finish(warnings)
}

struct Header {
    initial: u32,
    transitions: u64,
    states: u64,
    line: Excerpt,
}

#[derive(Default)]
struct Reader {
    header: Option<Header>,
    builder: LtsBuilder,
    count: u64,
    /// Labels as they stand between the commas.
    spellings: FxHashMap<Box<[u8]>, ActionId>,
    /// The state that the last transition left.
    source: u32,
    errors: Diagnostics,
    warnings: Diagnostics,
    has_guessed_encoding: bool,
}

impl Reader {
    /// The usual line, with no spaces and a label seen before. All others go to [`Self::line`].
    #[inline]
    fn plain_transition(&mut self, bytes: &[u8]) -> Option<()> {
        let inner = bytes.strip_prefix(b"(")?.strip_suffix(b")")?;
        let first = inner.iter().position(|&byte| byte == b',')?;
        let last = inner.iter().rposition(|&byte| byte == b',')?;
        let action = *self.spellings.get(inner.get(first + 1..last)?)?;
        let states = self.header.as_ref()?.states;
        let state = |digits: &[u8]| {
            let digits = Some(digits.trim_ascii_start()).filter(|digits| (1..=10).contains(&digits.len()))?;
            let number = digits
                .iter()
                .try_fold(0, |sum, byte| byte.is_ascii_digit().then(|| 10 * sum + u64::from(byte - b'0')))?;
            (number < states && self.count < MOST).then_some(number as u32)
        };
        self.source = state(&inner[..first])?;
        self.builder.transition(self.source, action, state(&inner[last + 1..])?);
        self.count += 1;
        Some(())
    }

    fn line(&mut self, bytes: &[u8], number: usize) -> Result<(), Diagnostic> {
        let text = std::str::from_utf8(bytes)
            .map_or_else(|_| WINDOWS_1252.decode_without_bom_handling(bytes).0, Cow::Borrowed);
        let line = Line { text: &text, number };
        if matches!(text, Cow::Owned(_)) && !std::mem::replace(&mut self.has_guessed_encoding, true) {
            self.warnings.add(|| guessed_encoding().at(line.at(&text)));
        }
        match (trim(&text), &self.header) {
            ("", _) => Ok(()),
            (content, None) => line.header(content).map(|header| self.header = Some(header)),
            (content, Some(header)) => self.transition(line, content, header.states),
        }
    }

    fn transition(&mut self, line: Line<'_>, content: &str, states: u64) -> Result<(), Diagnostic> {
        self.count += 1;
        let fields = in_brackets(content).and_then(|inner| {
            let (from, rest) = inner.split_once(',')?;
            let (label, to) = rest.rsplit_once(',')?;
            Some((from, label, to))
        });
        let (from, spelling, to) =
            fields.ok_or_else(|| line.error("expected a transition `(from, label, to)`", content))?;
        let from = line.state(from, states)?;
        let to = line.state(to, states)?;
        let label = trim(spelling);
        let name = match label.strip_prefix('"') {
            Some(rest) => {
                rest.strip_suffix('"').ok_or_else(|| line.error("this quote is never closed", label))?
            }
            None if label.is_empty() => return Err(line.error("expected a label", spelling)),
            None => label,
        };
        if self.count > MOST {
            return Err(Diagnostic::new(Problem::Limit, format!("there may be at most {MOST} transitions"))
                .at(line.at(content)));
        }
        let action = self.builder.action(name);
        self.source = from;
        self.builder.transition(from, action, to);
        let is_new = self.spellings.insert(spelling.as_bytes().into(), action).is_none();
        if let Some((span, what)) = pds_core::pasted::find(name).filter(|_| is_new) {
            self.warnings.add(|| {
                Diagnostic::new(Problem::Slip, format!("`{name}` holds {what}")).at(line.at(&name[span]))
            });
        }
        if is_new && matches!(name, "tau" | "i") {
            let note =
                Diagnostic::new(Problem::Slip, format!("`{name}` is read as an ordinary, visible action"))
                    .with_remedy(Remedy::Hide(name.to_owned()));
            self.warnings
                .add(|| note.at(line.at(label)).with_help(format!("`--silent {name}` makes it silent")));
        }
        Ok(())
    }

    fn finish(mut self, warnings: &mut Vec<Diagnostic>) -> Result<Lts, InputError> {
        if let Some(Header { transitions, line, .. }) =
            self.header.as_ref().filter(|_| !self.errors.is_full())
        {
            let message =
                format!("the header promises {transitions} transitions, but the file has {}", self.count);
            if self.count < *transitions {
                self.errors.add(|| {
                    Diagnostic::new(Problem::Syntax, message).at(line.clone()).with_help("is it cut off?")
                });
            } else if self.count > *transitions {
                self.warnings
                    .add(|| Diagnostic::new(Problem::Slip, message + "; all are read").at(line.clone()));
            }
        }
        self.errors.into_result()?;
        let header = self.header.ok_or_else(|| {
            Diagnostic::new(
                Problem::Syntax,
                "the file is empty; expected `des (initial, transitions, states)`",
            )
        })?;
        warnings.extend(self.warnings.into_vec());
        Ok(self.builder.build(header.initial))
    }
}

#[derive(Clone, Copy)]
struct Line<'a> {
    text: &'a str,
    number: usize,
}

impl Line<'_> {
    /// `part` is a slice of the line.
    fn at(self, part: &str) -> Excerpt {
        let start = part.as_ptr().addr() - self.text.as_ptr().addr();
        Excerpt::new(self.number, self.text, start..start + part.len(), "")
    }

    fn error(self, message: impl AsRef<str>, part: &str) -> Diagnostic {
        Diagnostic::new(Problem::Syntax, message).at(self.at(part))
    }

    fn header(self, content: &str) -> Result<Header, Diagnostic> {
        let rest = content.split_at_checked(3).filter(|(keyword, _)| keyword.eq_ignore_ascii_case("des"));
        let fields = rest
            .and_then(|(_, rest)| in_brackets(trim(rest)))
            .map(|inner| inner.splitn(4, ',').collect::<Vec<_>>());
        let Some([initial, transitions, states]) = fields.as_deref() else {
            return Err(self.error("expected the header `des (initial, transitions, states)`", content));
        };
        let transitions = self.count(transitions)?;
        let states = self.count(states)?;
        if transitions.max(states) > MOST {
            let message = format!("there may be at most {MOST} states, and as many transitions");
            return Err(Diagnostic::new(Problem::Limit, message).at(self.at(content)));
        }
        Ok(Header { initial: self.state(initial, states)?, transitions, states, line: self.at(content) })
    }

    fn count(self, field: &str) -> Result<u64, Diagnostic> {
        let field = trim(field);
        if !field.is_empty() && field.bytes().all(|byte| byte.is_ascii_digit()) {
            Ok(field.parse().unwrap_or(u64::MAX))
        } else if field.contains('/') {
            Err(Diagnostic::new(
                Problem::Unsupported,
                "mCRL2's probabilistic form of `.aut` is not supported",
            )
            .at(self.at(field)))
        } else {
            Err(self.error("expected a number", field))
        }
    }

    fn state(self, field: &str, states: u64) -> Result<u32, Diagnostic> {
        match self.count(field)? {
            number if number < states => Ok(number as u32),
            _ => Err(self.error(
                format!("there is no state {}: the header declares {states}, numbered from 0", trim(field)),
                trim(field),
            )),
        }
    }
}

fn trim(text: &str) -> &str {
    text.trim_matches(|letter: char| {
        letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}' | '\u{1a}')
    })
}

fn in_brackets(text: &str) -> Option<&str> {
    text.strip_prefix('(')?.strip_suffix(')')
}
