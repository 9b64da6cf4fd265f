//! Words and stacks for reading: repeats are folded into powers, and what is still long is cut.

use std::borrow::Cow;

use pds_core::{ActionId, Automaton, Configuration, SymbolId, quote};

/// The most pieces shown of one word.
const MOST_PIECES: usize = 24;
/// No piece is begun after this many characters of one word.
const MOST_CHARACTERS: usize = 72;
/// A longer name loses its middle.
const LONGEST_NAME: usize = 40;
/// The longest block that is looked for as a repeat.
const LONGEST_BLOCK: usize = 8;

pub fn actions<'a>(automaton: &'a Automaton, word: &[ActionId]) -> Vec<&'a str> {
    word.iter().map(|&action| automaton.action_name(action)).collect()
}

pub fn symbols<'a>(automaton: &'a Automaton, stack: &[SymbolId]) -> Vec<&'a str> {
    stack.iter().map(|&symbol| automaton.symbol_name(symbol)).collect()
}

pub fn configuration(automaton: &Automaton, configuration: &Configuration) -> String {
    join([
        short(automaton.state_name(configuration.state())),
        fold(&symbols(automaton, configuration.stack())),
    ])
}

/// Such as `a^3 (b c)^2 d`, or `ε`.
pub fn fold(word: &[&str]) -> String {
    if word.is_empty() { "ε".to_owned() } else { pieces(word) }
}

/// A whole word, as it would be typed. A text that the eye could misread is written as a JSON string.
pub fn to_paste(word: &[String], is_text: bool) -> String {
    let text = word.concat();
    let is_plain = |letter: char| {
        (letter.is_ascii_graphic() || letter.is_alphanumeric() || letter == ' ') && letter != '"'
    };
    if word.is_empty() {
        "the empty word".to_owned()
    } else if !is_text {
        word.iter().map(|letter| quote(letter)).collect::<Vec<_>>().join(" ")
    } else if text.chars().all(is_plain) && text.trim() == text {
        text
    } else {
        let escaped = |letter: char| match letter {
            '"' | '\\' | '\n' | '\r' | '\t' => letter.escape_default().collect(),
            _ if is_plain(letter) => letter.to_string(),
            _ => letter.encode_utf16(&mut [0; 2]).iter().map(|unit| format!("\\u{unit:04x}")).collect(),
        };
        format!("\"{}\" (as a JSON string)", text.chars().map(escaped).collect::<String>())
    }
}

/// `fixed[0] repeated[0]^n fixed[1] …`, where each repeated word has the name of its exponent. Copies
/// beside it go into the exponent, as in `a^(n+2)`.
pub fn with_powers(fixed: &[&[&str]], repeated: &[(&[&str], &str)]) -> String {
    let mut parts = Vec::new();
    let mut before = fixed[0];
    for (&(block, exponent), mut after) in repeated.iter().zip(fixed[1..].iter().copied()) {
        let mut extra = 0;
        while let Some(rest) = before.strip_suffix(block).filter(|_| !block.is_empty()) {
            (before, extra) = (rest, extra + 1);
        }
        while let Some(rest) = after.strip_prefix(block).filter(|_| !block.is_empty()) {
            (after, extra) = (rest, extra + 1);
        }
        let exponent = if extra == 0 { exponent.to_owned() } else { format!("({exponent}+{extra})") };
        parts.extend([pieces(before), power(block, &exponent)]);
        before = after;
    }
    join(parts.into_iter().chain([pieces(before)]))
}

pub fn power(block: &[&str], exponent: &str) -> String {
    match block {
        [] => String::new(),
        [one] => format!("{}^{exponent}", name(one)),
        _ => format!("({})^{exponent}", pieces(block)),
    }
}

pub fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().filter(|part| !part.is_empty()).collect::<Vec<_>>().join(" ")
}

/// A name as `.pds` text spells it, without its middle if it is long.
pub fn short(name: &str) -> String {
    quote(&without_middle(name)).into_owned()
}

fn without_middle(name: &str) -> Cow<'_, str> {
    let mut ends = name.char_indices().map(|(offset, _)| offset);
    match (ends.nth(LONGEST_NAME / 2), ends.nth_back(LONGEST_NAME / 2 - 2), ends.next()) {
        (Some(head), Some(tail), Some(_)) => format!("{}…{}", &name[..head], &name[tail..]).into(),
        _ => name.into(),
    }
}

/// A lone bracket or a caret in a name would pass for part of the notation.
fn name(name: &str) -> String {
    let name = &*without_middle(name);
    let is_confusing =
        name.contains('^') || name.starts_with('(') || name.matches('(').count() != name.matches(')').count();
    match quote(name) {
        bare if is_confusing && bare == name => format!("\"{}\"", name.replace('\\', "\\\\")),
        spelled => spelled.into_owned(),
    }
}

fn pieces(mut word: &[&str]) -> String {
    let mut pieces: Vec<String> = Vec::new();
    let characters = |pieces: &[String]| pieces.iter().map(|piece| piece.chars().count() + 1).sum::<usize>();
    while !word.is_empty() && pieces.len() < MOST_PIECES && characters(&pieces) < MOST_CHARACTERS {
        let copies =
            |length: usize| word.chunks_exact(length).take_while(|&chunk| chunk == &word[..length]).count();
        let repeats =
            (1..=LONGEST_BLOCK).map(|length| (length, copies(length))).filter(|&(_, copies)| copies >= 3);
        let (length, copies) =
            repeats.max_by_key(|&(length, copies)| (length * copies, copies)).unwrap_or((1, 1));
        let block: Vec<String> = word[..length].iter().map(|one| name(one)).collect();
        pieces.push(match (length, copies) {
            (_, 1) => block.concat(),
            (1, _) => format!("{}^{copies}", block[0]),
            _ => format!("({})^{copies}", block.join(" ")),
        });
        word = &word[length * copies..];
    }
    join(pieces.into_iter().chain((!word.is_empty()).then(|| format!("… ({} more)", word.len()))))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn word(text: &str) -> Vec<&str> {
        text.split_whitespace().collect()
    }

    #[test]
    fn repeats_fold_into_powers() {
        assert_eq!(fold(&word("a a b c b c b c d d d d")), "a a (b c)^3 d^4");
        assert_eq!(fold(&word("( ( ( f(x) )")), r#""("^3 f(x) ")""#);
        assert_eq!(fold(&[]), "ε");
    }

    #[test]
    fn long_names_and_words_are_cut() {
        let long = format!("begin{}end", "é".repeat(100));
        assert_eq!(short(&long), format!("begin{}…{}end", "é".repeat(15), "é".repeat(16)));
        assert_eq!(short(&"é".repeat(LONGEST_NAME)), "é".repeat(LONGEST_NAME));
        let names: Vec<String> = (0..1000).map(|number| format!("{long}{number}")).collect();
        assert!(fold(&names.iter().map(String::as_str).collect::<Vec<_>>()).ends_with("end1 … (998 more)"));
    }

    #[test]
    fn copies_beside_a_power_go_into_its_exponent() {
        let x = word("c a a");
        let y = word("a b");
        let z = word("b");
        assert_eq!(with_powers(&[&x, &y, &z], &[(&word("a"), "n"), (&word("b"), "m")]), "c a^(n+3) b^(m+2)");
    }
}
