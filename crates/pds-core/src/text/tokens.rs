//! Splits a line of `.pds` text into names and arrows.

use std::borrow::Cow;
use std::ops::Range;

#[derive(Debug)]
pub(super) struct Token<'a> {
    /// The name, or the action of an arrow, which is empty and unquoted for a silent one.
    pub text: Cow<'a, str>,
    pub quoted: bool,
    pub is_arrow: bool,
    pub span: Range<usize>,
}

impl Token<'_> {
    pub fn is_epsilon(&self) -> bool {
        !self.quoted && self.text == "ε"
    }

    pub fn is_keyword(&self, keyword: &str) -> bool {
        !self.quoted && self.text.eq_ignore_ascii_case(keyword)
    }
}

/// A mistake on a line.
pub(super) struct Mistake {
    pub message: String,
    pub span: Range<usize>,
    pub help: Option<&'static str>,
}

impl Mistake {
    pub fn new(message: impl Into<String>, span: Range<usize>) -> Self {
        Self { message: message.into(), span, help: None }
    }

    pub fn help(self, help: &'static str) -> Self {
        Self { help: Some(help), ..self }
    }
}

/// Byte-order marks stay behind where files were joined, and web pages add zero-width spaces.
pub(super) fn is_space(letter: char) -> bool {
    letter.is_whitespace() || matches!(letter, '\u{feff}' | '\u{200b}')
}

pub(super) fn tokenize<'a>(line: &'a str, tokens: &mut Vec<Token<'a>>) -> Result<(), Mistake> {
    tokens.clear();
    let mut at = 0;
    loop {
        at = line.len() - line[at..].trim_start_matches(is_space).len();
        if at == line.len() || line[at..].starts_with("//") {
            return Ok(());
        }
        let token = token(line, at)?;
        at = token.span.end;
        tokens.push(token);
    }
}

fn token(line: &str, start: usize) -> Result<Token<'_>, Mistake> {
    let end = bare_end(line, start);
    let bare = &line[start..end];
    if !line[end..].starts_with('"') {
        if bare.contains(char::is_control) {
            return Err(
                Mistake::new("a name holds a control character", start..end).help("is this a text file?")
            );
        }
        let action = arrow_action(bare);
        let text = action.unwrap_or(bare).into();
        let is_arrow = action.is_some();
        return Ok(Token { text, quoted: false, is_arrow, span: start..end });
    }
    let (text, close) = quoted(line, end)?;
    let end = bare_end(line, close);
    let is_arrow = matches!((bare, &line[close..end]), ("-" | "--", "->" | "-->" | "→" | "-→"));
    if line[end..].starts_with('"') || !(is_arrow || (bare.is_empty() && close == end)) {
        let help = "quote a whole name, as in `\"two words\"`, or a whole action, as in `-\"two words\"->`";
        return Err(Mistake::new("a quote stands in the middle of a name", start..end).help(help));
    }
    Ok(Token { text: text.into(), quoted: true, is_arrow, span: start..end })
}

fn bare_end(line: &str, start: usize) -> usize {
    let ends_here = |&(offset, letter): &(usize, char)| {
        is_space(letter) || letter == '"' || (letter == '/' && line[start + offset..].starts_with("//"))
    };
    line[start..].char_indices().find(ends_here).map_or(line.len(), |(offset, _)| start + offset)
}

/// The action between the ends of an unquoted arrow.
fn arrow_action(word: &str) -> Option<&str> {
    if matches!(word, "->" | "-->" | "→" | "-→") {
        return Some("");
    }
    let between = |left: &str, right: &str| word.strip_prefix(left)?.strip_suffix(right);
    between("--", "-->").or_else(|| between("-", "->")).or_else(|| between("-", "→"))
}

/// Reads the quoted name that opens at `start`, and gives it with the position after its end.
pub(super) fn quoted(line: &str, start: usize) -> Result<(String, usize), Mistake> {
    let mut name = String::new();
    let mut rest = line[start + 1..].chars();
    loop {
        let at = line.len() - rest.as_str().len();
        match rest.next() {
            None => return Err(Mistake::new("this quote is never closed", start..line.len())),
            Some('"') => return Ok((name, at + 1)),
            Some('\\') => name.push(escape(&mut rest).ok_or_else(|| {
                Mistake::new("unknown escape", at..line.len() - rest.as_str().len())
                    .help("the escapes are \\\" \\\\ \\n \\r \\t and \\u{…}")
            })?),
            Some(letter) => name.push(letter),
        }
    }
}

fn escape(rest: &mut std::str::Chars<'_>) -> Option<char> {
    match rest.next()? {
        letter @ ('"' | '\\') => Some(letter),
        'n' => Some('\n'),
        'r' => Some('\r'),
        't' => Some('\t'),
        'u' => {
            let (digits, after) = rest.as_str().strip_prefix('{')?.split_once('}')?;
            *rest = after.chars();
            char::from_u32(u32::from_str_radix(digits, 16).ok()?)
        }
        _ => None,
    }
}
