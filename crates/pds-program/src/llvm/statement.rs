//! The tokens of one instruction or definition, and the ways to take them apart.

use pds_core::internal::Parsed;

use super::lexer::{Lexer, Token};

pub(super) type Tokens<'t, 'a> = &'t [Token<'a>];

/// Replaces `tokens` by those of the statement at which the lexer stands. A statement ends with its line, unless a bracket
/// is open or the next line only goes on with it.
pub(super) fn statement<'a>(lexer: &mut Lexer<'a>, tokens: &mut Vec<Token<'a>>) -> Parsed<()> {
    tokens.clear();
    let mut depth = 0usize;
    loop {
        let goes_on = matches!(lexer.token, Token::Word("to" | "unwind" | "cleanup" | "catch" | "filter"));
        match lexer.token {
            Token::End => return Ok(()),
            _ if depth == 0 && lexer.starts_line && !tokens.is_empty() && !goes_on => return Ok(()),
            Token::Close(_) | Token::Label(_) if depth == 0 => return Ok(()),
            Token::Close(_) => depth -= 1,
            Token::Open(_) => depth += 1,
            _ => {}
        }
        tokens.push(lexer.advance()?);
    }
}

/// What follows the first token, or the bracket that it opens.
pub(super) fn after_brackets<'t, 'a>(tokens: Tokens<'t, 'a>) -> Tokens<'t, 'a> {
    let mut depth = 0usize;
    for (index, token) in tokens.iter().enumerate() {
        match token {
            Token::Open(_) => depth += 1,
            Token::Close(_) => depth = depth.saturating_sub(1),
            _ => {}
        }
        if depth == 0 {
            return &tokens[index + 1..];
        }
    }
    &[]
}

/// Each token outside all brackets, and each outermost bracket with all that it holds.
pub(super) fn pieces<'t, 'a>(mut tokens: Tokens<'t, 'a>) -> impl Iterator<Item = Tokens<'t, 'a>> {
    std::iter::from_fn(move || {
        let rest = after_brackets(tokens);
        let piece = &tokens[..tokens.len() - rest.len()];
        tokens = rest;
        (!piece.is_empty()).then_some(piece)
    })
}

/// What stands before the first `separator` outside all brackets, and what stands after it.
pub(super) fn split_at<'t, 'a>(
    tokens: Tokens<'t, 'a>,
    separator: Token<'_>,
) -> (Tokens<'t, 'a>, Tokens<'t, 'a>) {
    let length: usize = pieces(tokens).take_while(|piece| piece[0] != separator).map(<[_]>::len).sum();
    (&tokens[..length], tokens.get(length + 1..).unwrap_or_default())
}

/// The parts between the commas. Alignments and metadata, which come last, are left out.
pub(super) fn parts<'t, 'a>(mut tokens: Tokens<'t, 'a>) -> impl Iterator<Item = Tokens<'t, 'a>> {
    std::iter::from_fn(move || {
        let part;
        (part, tokens) = split_at(tokens, Token::Sign(b','));
        (!matches!(part, [] | [Token::Metadata(_) | Token::Word("align"), ..])).then_some(part)
    })
}

/// What a bracket holds.
pub(super) fn inside<'t, 'a>(bracket: Tokens<'t, 'a>) -> Tokens<'t, 'a> {
    if let [Token::Open(_), held @ .., Token::Close(_)] = bracket { held } else { &[] }
}

/// The labels that a terminator names, in order.
pub(super) fn labels<'t, 'a>(tokens: Tokens<'t, 'a>) -> impl Iterator<Item = &'a str> + use<'t, 'a> {
    tokens.windows(2).filter_map(|pair| {
        if let [Token::Word("label"), Token::Local(name)] = pair { Some(*name) } else { None }
    })
}

/// The number in `!dbg !12`.
pub(super) fn debug_location(tokens: Tokens<'_, '_>) -> Option<u32> {
    let number = |pair: &[Token<'_>]| match pair {
        [Token::Metadata("dbg"), Token::Metadata(number)] => number.parse().ok(),
        _ => None,
    };
    tokens.windows(2).rev().find_map(number)
}
