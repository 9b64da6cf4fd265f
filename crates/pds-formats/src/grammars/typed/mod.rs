//! Grammars as they are typed by hand: `S -> aSb | ε` from a textbook, NLTK's files, and plain BNF.
//!
//! These notations have no standard. So the whole file decides how its right sides are read, the report says which
//! way that was, and a warning points out each place that could well be meant otherwise.

mod lines;

use std::ops::Range;

use pds_core::internal::{Alphabet, Diagnostics, GrammarBuilder, Mistake, Names, Node, NodeId, Parsed};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem};
use rustc_hash::FxHashSet;

use self::lines::{Kind, Layout, PRIMES, Piece, Rule};
use super::Counts;
use super::nest::{Nest, repeat};

/// The ways to write the empty word. The entries after `lambda` are other characters that look like ε or λ, and come from editors of formulas and from other keyboards.
const EMPTY_WORDS: [&str; 18] =
    ["ε", "ϵ", "λ", "Λ", "epsilon", "eps", "lambda", "𝜀", "𝜖", "𝛆", "𝛜", "𝜺", "𝝐", "ɛ", "ԑ", "ℇ", "𝜆", "𝛌"];
/// These are the empty word where they are a whole alternative, whatever their case. Beside other symbols they may be tokens.
const EMPTY_ALONE: [&str; 6] = ["epsilon", "eps", "lambda", r"\epsilon", r"\varepsilon", r"\lambda"];
/// Some people write these for the empty word, and others mean a terminal.
const PERHAPS_EMPTY: [&str; 14] =
    ["e", "$", "^", "_", "~", "empty", "nil", "null", "∈", "∊", "є", "Є", "Ɛ", "€"];
const MOST_LISTED: usize = 16;

pub(crate) fn is_recognised(text: &str) -> bool {
    lines::is_recognised(text)
}

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    let layout = lines::layout(text).map_err(|mistake| mistake.shown_in(text))?;
    if layout.rules.is_empty() {
        return Err(Diagnostic::new(Problem::Initial, "the grammar has no rule").into());
    }
    // At worst each letter of a right side is a symbol of its own, with a node in a sequence and in a choice. Comments cost
    // nothing.
    let letters: usize =
        layout.rules.iter().flat_map(|rule| &rule.right).map(|piece| 1 + piece.text.len()).sum();
    budget.reserve(3 * size_of::<pds_core::internal::Node>() * letters)?;
    let mut reader = Reader::new(text, &layout);
    let mut errors = Diagnostics::default();
    for rule in &layout.rules {
        if let Err(mistake) = reader.rule(rule) {
            errors.add(|| mistake.shown_in(text));
        }
    }
    if let Some(start) = layout.start.as_ref().filter(|start| !reader.builder.is_defined(start.text)) {
        errors.add(|| Mistake::new("this start symbol has no rule", start.span.clone()).shown_in(text));
    }
    errors.into_result()?;
    reader.warn_of_layout(&layout);
    let sentence = reader.sentence(&layout);
    let Reader { mut builder, terminals, .. } = reader;
    warnings.extend(reader.warnings.into_vec());
    builder.note_reading(sentence);
    let start = builder.find(layout.start.as_ref().unwrap_or(&layout.rules[0].left).text);
    let names: Vec<String> = terminals.iter().map(str::to_owned).collect();
    let are_characters = names.iter().all(|name| name.chars().count() == 1);
    Ok(builder.build(if are_characters { Alphabet::Listed(names) } else { Alphabet::Tokens(names) }, start))
}

fn is_in_word(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_' || PRIMES.contains(&letter)
}

/// The lengths that a name at the start of `text` could have. A name is a letter with the digits and primes after
/// it, as in `S'` and `A1`, or a capital with an index, as in `S_a`. Such names are short, so only eight characters are looked at.
fn short_name_lengths(text: &str) -> impl Iterator<Item = usize> {
    let letters = text.char_indices().take(8);
    let is_index = |at: usize, letter: char| {
        text.starts_with(char::is_uppercase) && (letter == '_' || text[..at].ends_with('_'))
    };
    let name = letters.take_while(move |&(at, letter)| {
        at == 0 || letter.is_numeric() || PRIMES.contains(&letter) || is_index(at, letter)
    });
    name.map(|(at, letter)| at + letter.len_utf8())
}

struct Reader<'a> {
    text: &'a str,
    builder: GrammarBuilder,
    terminals: Names,
    /// Whether symbols need no spaces between them, so that `aSb` is three.
    is_tight: bool,
    /// Whether the file quotes its terminals, so that brackets and `*` are operators.
    has_operators: bool,
    has_bars: bool,
    has_angled_names: bool,
    warnings: Diagnostics,
    warned: FxHashSet<String>,
}

impl<'a> Reader<'a> {
    fn new(text: &'a str, layout: &Layout<'a>) -> Self {
        let mut builder = GrammarBuilder::new(false);
        layout.rules.iter().for_each(|rule| _ = builder.define(rule.left.text, rule.left.line));
        let pieces = || layout.rules.iter().flat_map(|rule| &rule.right);
        let is_short = |name: &Piece<'_>| {
            name.kind == Kind::Bare && short_name_lengths(name.text).last() == Some(name.text.len())
        };
        let are_apart = |pair: &[Piece<'_>]| {
            pair.iter().all(|one| one.kind != Kind::Bar) && pair[0].span.end < pair[1].span.start
        };
        let is_spaced = layout.rules.iter().any(|rule| rule.right.windows(2).any(are_apart));
        let words = pieces()
            .filter(|piece| piece.kind == Kind::Bare)
            .flat_map(|piece| piece.text.split(|letter| !is_in_word(letter)));
        let mut words = words.filter(|word| !builder.is_defined(word) && !EMPTY_WORDS.contains(word));
        let holds_nonterminal = |word: &str| {
            word.char_indices().any(|(at, _)| {
                short_name_lengths(&word[at..]).any(|length| builder.is_defined(&word[at..at + length]))
            })
        };
        Self {
            text,
            is_tight: layout.rules.iter().all(|rule| is_short(&rule.left))
                && (!is_spaced || words.any(holds_nonterminal)),
            has_operators: pieces().any(|piece| piece.kind == Kind::Quoted && !piece.text.is_empty()),
            has_bars: pieces().any(|piece| piece.kind == Kind::Bar),
            has_angled_names: layout.rules.iter().any(|rule| rule.left.kind == Kind::Angled),
            builder,
            terminals: Names::default(),
            warnings: Diagnostics::default(),
            warned: FxHashSet::default(),
        }
    }

    /// Each message is given once, at its first place.
    fn warn(&mut self, message: String, span: Range<usize>) {
        if self.warned.insert(message.clone()) {
            self.warnings.add(|| Mistake::new(message, span).of_kind(Problem::Slip).shown_in(self.text));
        }
    }

    fn terminal(&mut self, name: &str) -> NodeId {
        self.builder.letter(self.terminals.intern(name) as u32)
    }

    fn rule(&mut self, rule: &Rule<'a>) -> Parsed<()> {
        let mut nest = Nest::<(usize, &str)>::new();
        for (index, piece) in rule.right.iter().enumerate() {
            if piece.kind != Kind::Bar {
                nest.note_line(piece.line);
            }
            let is_alone = nest.is_alternative_empty()
                && rule.right.get(index + 1).is_none_or(|next| next.kind == Kind::Bar);
            match piece.kind {
                Kind::Bar => nest.end_alternative(&mut self.builder),
                Kind::Quoted if piece.text.is_empty() => {}
                Kind::Quoted => nest.push(self.terminal(piece.text)),
                Kind::Angled
                    if !self.builder.is_defined(piece.text)
                        && (piece.text == "empty" || EMPTY_WORDS.contains(&piece.text)) => {}
                Kind::Angled if !self.is_tight => nest.push(self.builder.use_of(piece.text)),
                Kind::Angled => self.bare(piece.span.clone(), &mut nest)?,
                Kind::Bare
                    if is_alone
                        && !self.builder.is_defined(piece.text)
                        && EMPTY_ALONE.contains(&piece.text.to_lowercase().as_str()) => {}
                Kind::Bare => {
                    if is_alone && PERHAPS_EMPTY.contains(&piece.text) && !self.builder.is_defined(piece.text)
                    {
                        self.warn(
                            format!("`{}` is not read as the empty word; that is written ε", piece.text),
                            piece.span.clone(),
                        );
                    }
                    self.doubt_piece(piece, is_alone);
                    self.bare(piece.span.clone(), &mut nest)?;
                }
            }
        }
        if let Some(&(at, _)) = nest.opening() {
            return Err(Mistake::new(
                "this bracket is never closed; in a file that quotes its terminals it is an operator",
                at..at + 1,
            ));
        }
        let body = nest.close(&mut self.builder);
        self.builder.note_line(body, rule.left.line);
        let own = self.builder.rule(rule.left.text);
        self.builder.alternatives(own).push(body);
        Ok(())
    }

    /// Refuses what stands for many terminals in another notation. Read letter by letter, it would mean something else.
    fn refuse_foreign(&self, text: &str, span: Range<usize>) -> Parsed<()> {
        let is_class = text.as_bytes().windows(5).any(|part| {
            part[0] == b'['
                && part[2] == b'-'
                && part[1].is_ascii_alphanumeric()
                && part[1] < part[3]
                && part[1].is_ascii_lowercase() == part[3].is_ascii_lowercase()
        });
        let message = if text.contains("...") || text.contains('…') || text == ".." {
            "dots do not stand for more alternatives here; write them all out"
        } else if is_class && (!self.is_tight || text.contains(['a', '0'])) {
            "a class such as `[a-z]` is not supported here; write its letters out, or use GBNF"
        } else if self.has_operators
            && (text == "-" || text.starts_with("#x") || text.starts_with("/*") || text.starts_with("[^"))
        {
            "this looks like the W3C's EBNF, which is not supported; put a terminal in quotes, or use GBNF"
        } else {
            return Ok(());
        };
        Err(Mistake::new(message, span).of_kind(Problem::Unsupported))
    }

    fn bare(&mut self, span: Range<usize>, nest: &mut Nest<(usize, &'a str)>) -> Parsed<()> {
        let whole = &self.text[span.clone()];
        let probability = whole
            .strip_prefix('[')
            .and_then(|rest| rest.strip_suffix(']'))
            .filter(|inner| inner.contains('.'));
        if self.has_operators && probability.is_some_and(|number| number.parse::<f64>().is_ok()) {
            return Ok(());
        }
        self.refuse_foreign(whole, span.clone())?;
        let mut at = span.start;
        while at < span.end {
            let symbol = self.next_symbol(&self.text[at..span.end], at == span.start);
            let place = at..at + symbol.len();
            at = place.end;
            if self.builder.is_defined(symbol) {
                nest.push(self.builder.use_of(symbol));
            } else if symbol == "∅" {
                nest.push(self.builder.add(Node::NOTHING));
            } else if !(EMPTY_WORDS.contains(&symbol)
                || (self.has_operators && self.operator(symbol, place.clone(), nest)?))
            {
                self.doubt_terminal(symbol, place);
                nest.push(self.terminal(symbol));
            }
        }
        Ok(())
    }

    fn next_symbol(&self, rest: &'a str, starts_piece: bool) -> &'a str {
        let first = &rest[..rest.ceil_char_boundary(1)];
        if starts_piece && (self.builder.is_defined(rest) || EMPTY_WORDS.contains(&rest)) {
            return rest;
        } else if self.is_tight {
            return short_name_lengths(rest)
                .map(|length| &rest[..length])
                .filter(|name| self.builder.is_defined(name))
                .last()
                .unwrap_or(first);
        }
        let up_to =
            |fits: &dyn Fn(char) -> bool| &rest[..rest.find(|letter| !fits(letter)).unwrap_or(rest.len())];
        let word = up_to(&is_in_word);
        // A name may have dashes, but `a-b` may also be a difference. No name is longer than this.
        const LONGEST_DASHED: usize = 200;
        let window = &rest[..rest.floor_char_boundary(LONGEST_DASHED)];
        let dashed = window.split(|letter| !is_in_word(letter) && letter != '-').next().unwrap_or("");
        let is_sign = |letter: char| !is_in_word(letter) && !"()[]{}".contains(letter);
        match () {
            () if self.builder.is_defined(dashed) => dashed,
            () if !word.is_empty() => word,
            // A sign such as `:=` is one terminal.
            () if starts_piece && !self.has_operators && up_to(&is_sign) == rest => rest,
            () => first,
        }
    }

    /// Applies `symbol` if it is a bracket or another operator of EBNF, and returns whether it is.
    fn operator(
        &mut self,
        symbol: &'a str,
        place: Range<usize>,
        nest: &mut Nest<(usize, &'a str)>,
    ) -> Parsed<bool> {
        let body = match symbol {
            "(" | "[" | "{" => {
                nest.open((place.start, symbol));
                return Ok(true);
            }
            ")" | "]" | "}"
                if nest.opening().is_some_and(|(_, opener)| {
                    ["()", "[]", "{}"].contains(&&*format!("{opener}{symbol}"))
                }) =>
            {
                Some(nest.close(&mut self.builder))
            }
            ")" | "]" | "}" => None,
            "*" | "+" | "?" => nest.pop(),
            _ => return Ok(false),
        };
        let stray = || {
            Mistake::new(
                "in a file that quotes its terminals this is an operator, and here it has nothing to work on",
                place.clone(),
            )
        };
        let body = body.ok_or_else(stray)?;
        if symbol != "?"
            && self.text[..place.start].ends_with(' ')
            && self.text[place.end..].starts_with(' ')
            && "*+".contains(symbol)
        {
            self.warn(
                format!("`{symbol}` repeats what stands before it, since this file quotes its terminals"),
                place,
            );
        }
        let counts = match symbol {
            ")" => Counts::ONCE,
            "]" | "?" => Counts::OPTIONAL,
            "+" => Counts { least: 1, most: None },
            _ => Counts::ANY,
        };
        nest.push(repeat(&mut self.builder, body, counts));
        Ok(true)
    }

    /// Warns of a λ that may be a letter, and of signs that other notations use for their own ends.
    fn doubt_piece(&mut self, piece: &Piece<'a>, is_alone: bool) {
        let text = piece.text;
        let is_beside_empty =
            |sign: char| text.contains(sign) && text.split(sign).any(|part| EMPTY_WORDS.contains(&part));
        let message = if (text.contains('λ') && !(is_alone && text == "λ")) || (text == "lambda" && !is_alone)
        {
            "λ is read as the empty word, although other symbols stand beside it; to mean the letter, put it in quotes"
        } else if is_beside_empty('/') || (text.contains('/') && !self.has_bars) {
            "`/` is read as a terminal; alternatives are parted by `|`"
        } else if is_beside_empty('.') || is_beside_empty(',') {
            "the `.` or `,` beside the empty word is read as a terminal"
        } else if self.has_angled_names && !self.has_operators && text.contains(['{', '[']) {
            "`{` and `[` are read as terminals; they are operators only in a file that quotes its terminals"
        } else {
            return;
        };
        self.warn(message.to_owned(), piece.span.clone());
    }

    /// A name with a capital that stands inside a longer word, as `Start` does in `xStarty`.
    fn name_within<'w>(&self, word: &'w str) -> Option<&'w str> {
        const LONGEST: usize = 40;
        let starts = word
            .char_indices()
            .take(LONGEST)
            .filter(|(_, letter)| letter.is_uppercase())
            .map(|(at, _)| &word[at..]);
        let mut parts = starts.flat_map(|rest| {
            rest.char_indices().take(LONGEST).map(|(at, letter)| &rest[..at + letter.len_utf8()])
        });
        parts.find(|part| self.builder.is_defined(part))
    }

    fn doubt_terminal(&mut self, symbol: &str, place: Range<usize>) {
        let before = &self.text[..place.start];
        let ends_alternative = self.text[place.end..]
            .trim_start_matches(' ')
            .chars()
            .next()
            .is_none_or(|next| "|\n\r;".contains(next));
        let is_postfix = before.ends_with([')', ']', '}'])
            || (ends_alternative
                && before.ends_with(|letter| is_in_word(letter) || letter == '>')
                && !before.ends_with("->"));
        let message = if matches!(symbol, "*" | "+" | "?") && is_postfix {
            format!(
                "`{symbol}` is read as a terminal; it is an operator only in a file that quotes its terminals"
            )
        } else if symbol.starts_with(char::is_uppercase)
            || (self.has_operators && symbol.starts_with(char::is_alphanumeric))
        {
            format!("`{symbol}` has no rule, and is read as a terminal")
        } else if let Some(name) = self.name_within(symbol) {
            format!(
                "`{symbol}` is read as one terminal, although `{name}` has a rule; put spaces between the symbols"
            )
        } else if self.has_operators || (self.is_tight && symbol.starts_with(PRIMES)) {
            format!("`{symbol}` is read as a terminal")
        } else if symbol.chars().count() > 1
            && symbol.chars().all(|letter| self.terminals.find(&letter.to_string()).is_some())
        {
            format!("`{symbol}` is read as one terminal, since this file puts spaces between its symbols")
        } else {
            return;
        };
        self.warn(message, place);
    }

    fn warn_of_layout(&mut self, layout: &Layout<'a>) {
        if !self.has_operators {
            let semicolons: Vec<_> = layout.rules.iter().filter_map(|rule| rule.semicolon.clone()).collect();
            if let Some(first) = semicolons.first().filter(|_| semicolons.len() < layout.rules.len()) {
                self.warn(
                    "this `;` ends the rule; to mean the terminal, write it twice".to_owned(),
                    first.clone(),
                );
            }
            let full_stop = |rule: &Rule<'_>| {
                let last =
                    rule.right.last().filter(|last| last.kind == Kind::Bare && last.text.ends_with('.'))?;
                Some(last.span.end - 1..last.span.end)
            };
            if let Some(last) = layout.rules.last().and_then(full_stop) {
                self.warn("this `.` is read as a terminal, and not as the end of the rule".to_owned(), last);
            }
            if let Some(first) = layout.comments.first() {
                self.warn(
                    "this `#` is read as the start of a comment, and not as a terminal".to_owned(),
                    first.clone(),
                );
            }
        }
        for Rule { left, .. } in layout.rules.iter().filter(|_| self.is_tight).collect::<Vec<_>>() {
            let (letter, ending) = left.text.split_at(left.text.ceil_char_boundary(1));
            if self.builder.is_defined(letter) && self.terminals.find(ending).is_some() {
                self.warn(
                    format!(
                        "`{}` is always read as this nonterminal, and never as `{letter}` and `{ending}`",
                        left.text
                    ),
                    left.span.clone(),
                );
            }
        }
    }

    fn sentence(&self, layout: &Layout<'a>) -> String {
        let shown = self.terminals.iter().take(MOST_LISTED).map(|name| pds_core::quote(name).into_owned());
        let more = (self.terminals.len() > MOST_LISTED).then(|| "…".to_owned());
        let terminals = match shown.chain(more).collect::<Vec<_>>().join(" ") {
            none if none.is_empty() => "no terminal".to_owned(),
            some => format!("the terminals {some}"),
        };
        let operators = if self.has_operators { ", and with brackets, *, + and ? as operators" } else { "" };
        let title = match layout.title_lines[..] {
            [] => String::new(),
            [only] => format!(" Line {only} was passed over as a title."),
            [first, .., last] => format!(" Lines {first} to {last} were passed over as a title."),
        };
        format!("The grammar was read with {terminals}{operators}.{title}")
    }
}
