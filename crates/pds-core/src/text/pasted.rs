//! Characters that word processors and web pages put in place of plain ones, or leave where nobody sees them.

/// What to say about such a character, as in "an en dash (U+2013), not `-`". `None` for every other character.
#[doc(hidden)]
pub fn describe(character: char) -> Option<String> {
    let (what, plain) = match character {
        '“' | '”' | '„' => ("a curly quote", ", not `\"`"),
        '‘' | '’' | '‚' => ("a curly quote", ", not `'`"),
        '–' => ("an en dash", ", not `-`"),
        '—' => ("an em dash", ", not `-`"),
        '‐' | '‑' | '‒' | '−' => ("a typographic dash", ", not `-`"),
        '\u{ad}'
        | '\u{200b}'..='\u{200f}'
        | '\u{202a}'..='\u{202e}'
        | '\u{2060}'..='\u{2069}'
        | '\u{feff}' => ("an invisible character", ""),
        _ => return None,
    };
    Some(format!("{what} (U+{:04X}){plain}", character as u32))
}

/// The first such character of a text: where its bytes lie, and its description.
#[doc(hidden)]
pub fn find(text: &str) -> Option<(std::ops::Range<usize>, String)> {
    if text.is_ascii() {
        return None;
    }
    text.char_indices()
        .find_map(|(at, character)| Some((at..at + character.len_utf8(), describe(character)?)))
}
