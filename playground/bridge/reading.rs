//! Reads the text of an editor, whose name often belongs to an earlier text.

use std::path::Path;

use pds::parts::program::internal::{Unit, is_recognised};
use pds::{Budget, Error, Format, Model, ReadOptions, Remedy};

use crate::request::Input;

/// A text that has been read, and the options that read it again in the same way.
pub struct Read {
    pub model: Model,
    pub options: ReadOptions,
}

/// Whether a text looks like nothing but a regular expression. Nearly any line is a valid one, so a line that may be a
/// half-typed rule does not count.
fn looks_like_pattern(text: &str) -> bool {
    let line = text.trim();
    let after_name =
        line.trim_start_matches(|letter: char| letter.is_alphanumeric() || "_-".contains(letter));
    let is_rule = ["->", "→", "⇒", "::="].iter().any(|arrow| line.contains(arrow))
        || after_name.starts_with([' ', '\t', '=', ':']);
    !line.is_empty()
        && !line.contains('\n')
        && !line.starts_with("des(")
        && (!is_rule || line.starts_with(['^', '/']))
}

fn is_misnamed(error: &Error) -> bool {
    matches!(error, Error::Input { error, .. } if error.diagnostics().iter().any(|one| one.remedy() == Some(&Remedy::ChooseFormat)))
}

pub fn read(input: &Input, entry: Option<&str>, budget: &Budget) -> Result<Read, Error> {
    let attempt = |options: ReadOptions| {
        let options = entry.into_iter().fold(options, ReadOptions::with_entry);
        Ok(Read { model: Model::read(&input.name, input.text.as_bytes(), &options, budget)?, options })
    };
    let named = |name: &str| ReadOptions::default().for_path(Path::new(name));
    match Format::from_name(&input.format) {
        Some(Format::Regex) => return attempt(named("pattern.regex")),
        Some(format) => return attempt(ReadOptions::default().with_format(format)),
        None => {}
    }
    let by_content = || attempt(ReadOptions::default());
    match attempt(named(&input.name)) {
        Ok(read) if read.model.format() == Format::Regex && !looks_like_pattern(&input.text) => {
            by_content().or(Ok(read))
        }
        Err(error @ Error::Input { .. }) => match by_content() {
            Err(_) if looks_like_pattern(&input.text) => attempt(named("pattern.regex")),
            Err(_) if !is_misnamed(&error) && !is_recognised(&input.text) => Err(error),
            other => other,
        },
        other => other,
    }
}

/// The functions of a text that is a program. They are needed also when it cannot be read for lack of a `main`.
pub fn functions(input: &Input, budget: &Budget) -> Vec<String> {
    let unit = is_recognised(&input.text).then(|| Unit::read(&input.text, budget).ok()).flatten();
    unit.map(|unit| unit.entries()).unwrap_or_default()
}

/// A name under which the command reads the text in this format too.
pub fn file_name(name: &str, format: Format) -> String {
    let path = Path::new(name);
    let by_name = path.extension().and_then(|extension| Format::from_extension(extension.to_str()?));
    if by_name == Some(format) {
        return name.to_owned();
    }
    let stem = path.file_stem().and_then(|stem| stem.to_str()).unwrap_or("input");
    format!("{stem}.{}", format.extension().unwrap_or("txt"))
}
