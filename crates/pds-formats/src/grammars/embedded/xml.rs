//! The `sourcecode` and `artwork` elements of xml2rfc whose type starts with `abnf`.
//!
//! Drafts use entities that only outside files define, and an XML parser refuses them without those. So this only scans
//! for the two tags. It fetches nothing, and expands no entity that a document declares.

use pds_core::internal::{Cursor, Mistake, Parsed, is_line_end};
use pds_core::{Diagnostic, Problem};

/// The elements that may stand in a block. Anything else in angle brackets is likely prose whose `<` was not escaped.
const MARKUP: [&str; 7] = ["iref", "xref", "eref", "x:ref", "x:highlight", "x:span", "em"];

pub(super) fn is_recognised(text: &str) -> bool {
    text.trim_start().starts_with('<')
        && (text.contains("<rfc ")
            || text.contains("<rfc>")
            || text.contains("<rfc\n")
            || text.contains("<rfc\r"))
}

pub(super) fn grammar_lines(text: &str, warnings: &mut Vec<Diagnostic>) -> Result<Vec<String>, Diagnostic> {
    let mut scanner = Scanner { cursor: Cursor::new(text), kept: String::new(), outside: None };
    scanner.document().map_err(|mistake| mistake.shown_in(text))?;
    warnings.extend(scanner.outside.map(|mistake| crate::grammars::lacking_rules(mistake, text)));
    Ok(super::owned_lines(&scanner.kept))
}

struct Scanner<'a> {
    cursor: Cursor<'a>,
    kept: String,
    /// The first block whose text is in another file.
    outside: Option<Mistake>,
}

/// The value of an attribute in the text of a tag.
fn attribute<'a>(tag: &'a str, name: &str) -> Option<&'a str> {
    let mut cursor = Cursor::new(tag);
    loop {
        let key = cursor.take_while(|letter| letter != '=').split_whitespace().last()?;
        cursor.next()?;
        cursor.skip_spaces();
        let quote = cursor.next()?;
        let value = cursor.take_while(|letter| letter != quote);
        cursor.next();
        if key == name {
            return Some(value);
        }
    }
}

impl<'a> Scanner<'a> {
    /// Moves past `end`, and gives the text before it.
    fn until(&mut self, end: &str) -> Parsed<&'a str> {
        let at = self.cursor.at;
        let cut_off = || Mistake::new(format!("no `{end}` follows; is the file cut off?"), at..at);
        let (text, _) = self.cursor.rest().split_once(end).ok_or_else(cut_off)?;
        self.cursor.at += text.len() + end.len();
        Ok(text)
    }

    fn blank(&mut self, text: &str) {
        // The space keeps a CR and a later LF from becoming one line end.
        for letter in text.chars() {
            if is_line_end(letter) {
                self.kept.push(letter);
            } else if self.kept.ends_with('\r') {
                self.kept.push(' ');
            }
        }
    }

    fn document(&mut self) -> Parsed<()> {
        loop {
            let skipped = self.cursor.take_while(|letter| letter != '<');
            self.blank(skipped);
            let start = self.cursor.at;
            let end = match () {
                () if self.cursor.eat("<!--") => "-->",
                () if self.cursor.eat("<![CDATA[") => "]]>",
                () if self.cursor.eat("</rfc") => return Ok(()),
                () if self.cursor.peek().is_none() => "</rfc>",
                () => ">",
            };
            let tag = self.until(end)?;
            self.blank(tag);
            let name = tag
                .split_whitespace()
                .next()
                .filter(|name| end == ">" && ["<sourcecode", "<artwork"].contains(name));
            if let Some(name) = name.filter(|_| {
                attribute(tag, "type").is_some_and(|kind| kind.to_ascii_lowercase().starts_with("abnf"))
            }) {
                if attribute(tag, "src").is_some() {
                    self.outside.get_or_insert(Mistake::new(
                        "this names another file, which is not read",
                        start..start + name.len(),
                    ));
                }
                if !tag.ends_with('/') {
                    self.block(&name[1..])?;
                }
            }
        }
    }

    /// Reads up to the end of the element with this name. The tags of other elements in it are passed over.
    fn block(&mut self, name: &str) -> Parsed<()> {
        if !self.kept.rsplit(is_line_end).next().unwrap_or("").trim().is_empty() {
            // Two blocks share a line. The rules of both matter more than the numbers of later lines.
            self.kept.push('\n');
        }
        loop {
            self.kept += self.cursor.take_while(|letter| !matches!(letter, '<' | '&'));
            let start = self.cursor.at;
            if self.cursor.eat("<![CDATA[") {
                let text = self.until("]]>")?;
                self.kept += text;
            } else if self.cursor.eat("<!--") {
                let comment = self.until("-->")?;
                self.blank(comment);
            } else if self.cursor.eat("&") {
                let letter = entity(self.until(";")?);
                let unknown = || {
                    Mistake::new("this entity is not expanded; write its text here", start..self.cursor.at)
                        .of_kind(Problem::Unsupported)
                };
                self.kept.push(letter.ok_or_else(unknown)?);
            } else if self.cursor.rest().strip_prefix("</").is_some_and(|rest| rest.starts_with(name)) {
                return Ok(());
            } else if MARKUP.iter().any(|tag| {
                self.cursor
                    .rest()
                    .trim_start_matches(['<', '/'])
                    .strip_prefix(tag)
                    .is_some_and(|rest| rest.starts_with([' ', '>', '/', '\n', '\r', '\t']))
            }) {
                let tag = self.until(">")?;
                self.blank(tag);
            } else {
                return Err(self.cursor.expected("the end of the block of ABNF"));
            }
        }
    }
}

fn entity(name: &str) -> Option<char> {
    match name {
        "lt" => Some('<'),
        "gt" => Some('>'),
        "amp" => Some('&'),
        "quot" => Some('"'),
        "apos" => Some('\''),
        _ => {
            let number = name.strip_prefix('#')?;
            char::from_u32(
                number
                    .strip_prefix('x')
                    .map_or_else(|| number.parse(), |hex| u32::from_str_radix(hex, 16))
                    .ok()?,
            )
        }
    }
}
