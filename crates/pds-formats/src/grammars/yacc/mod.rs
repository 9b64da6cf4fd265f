//! The grammars of yacc and Bison. Their letters are tokens.

mod declarations;
mod lexer;

use pds_core::internal::{Alphabet, Cursor, GrammarBuilder, Mistake, Names, Node, NodeId, Parsed, lines};
use pds_core::{Budget, Diagnostic, Grammar, InputError, Problem, RuleId};
use rustc_hash::FxHashMap;

use self::declarations::Declarations;
use self::lexer::Symbol;
use super::{RuleReader, pay};

pub(crate) fn is_recognised(text: &str) -> bool {
    lines(text).any(|line| line.trim() == "%%")
}

pub(crate) fn read(
    text: &str,
    warnings: &mut Vec<Diagnostic>,
    budget: &Budget,
) -> Result<Grammar, InputError> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        declarations: Declarations::default(),
        builder: GrammarBuilder::new(false),
        productions: Vec::new(),
        tokens: FxHashMap::default(),
        token_names: Names::default(),
    };
    if let Err(mistake) = reader.declarations.read_section(&mut reader.cursor, budget) {
        mistake.limit.map_or(Ok(()), Err)?;
        return Err(mistake.shown_in(text).into());
    }
    reader.read_rules(budget)?;
    let start = reader.start().map_err(|mistake| mistake.shown_in(text))?;
    // Bison refuses a character of several letters, so only grmtools can be meant.
    let is_long = |symbol: &Symbol<'_>| matches!(symbol, Symbol::Character(text) if text.chars().count() > 1);
    reader.declarations.is_grmtools |=
        reader.productions.iter().flat_map(|(_, symbols, _)| symbols).any(is_long);
    for (rule, symbols, line) in std::mem::take(&mut reader.productions) {
        budget.spend(16 * (1 + symbols.len()))?;
        let production = reader.production(symbols);
        reader.builder.note_line(production, line);
        reader.builder.alternatives(rule).push(production);
    }
    warnings.extend(reader.warning_about_quotes());
    if reader.declarations.has_precedence {
        reader.builder.note_precedence();
    }
    Ok(reader.builder.build(Alphabet::Tokens(reader.token_names.iter().map(str::to_owned).collect()), start))
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    declarations: Declarations<'a>,
    builder: GrammarBuilder,
    /// Each with its line. They are kept until it is known which names are rules.
    productions: Vec<(RuleId, Vec<Symbol<'a>>, usize)>,
    tokens: FxHashMap<Symbol<'a>, usize>,
    token_names: Names,
}

impl<'a> RuleReader<'a> for Reader<'a> {
    fn cursor(&mut self) -> &mut Cursor<'a> {
        &mut self.cursor
    }

    /// Bison allows declarations between the rules, each with a `;` after it.
    fn has_more(&mut self) -> Parsed<bool> {
        loop {
            lexer::skip_blanks(&mut self.cursor)?;
            if self.is_at_end() {
                return Ok(false);
            } else if self.cursor.eat(";") || lexer::skip_code(&mut self.cursor)? {
                continue;
            } else if self.cursor.peek() != Some('%') {
                return Ok(true);
            }
            self.declarations.read_one(&mut self.cursor)?;
            while self.skip_decoration()?
                || (!Self::starts_rule(self.cursor) && lexer::symbol(&mut self.cursor)?.is_some())
            {
            }
            self.cursor.expect(";")?;
        }
    }

    fn starts_rule(mut cursor: Cursor<'_>) -> bool {
        cursor.rest().starts_with("%%") || lexer::left_side(&mut cursor).is_ok()
    }

    fn rule(&mut self, budget: &Budget) -> Parsed<()> {
        let line = self.cursor.line();
        let start = self.cursor.at;
        let name = lexer::left_side(&mut self.cursor)?;
        self.declarations.is_grmtools |=
            self.cursor.text[start + name.len()..].trim_start().starts_with("->");
        let rule = self.builder.define(name, line);
        loop {
            lexer::skip_blanks(&mut self.cursor)?;
            let line = self.cursor.line();
            let symbols = self.symbols(budget)?;
            self.productions.push((rule, symbols, line));
            // A `;` ends nothing: another `|` may follow it.
            while self.cursor.eat(";") {
                lexer::skip_blanks(&mut self.cursor)?;
            }
            if !self.cursor.eat("|") {
                return Ok(());
            }
        }
    }
}

impl<'a> Reader<'a> {
    fn is_at_end(&self) -> bool {
        self.cursor.peek().is_none() || self.cursor.rest().starts_with("%%")
    }

    /// Such a declaration ends the rule before it, even with no `;` between them.
    fn is_at_declaration(&self) -> bool {
        const DECLARATIONS: [&str; 16] = [
            "start",
            "token",
            "term",
            "nterm",
            "type",
            "left",
            "right",
            "nonassoc",
            "binary",
            "precedence",
            "destructor",
            "printer",
            "default-prec",
            "no-default-prec",
            "code",
            "union",
        ];
        let mut ahead = self.cursor;
        ahead.eat("%") && lexer::name(&mut ahead).is_some_and(|name| DECLARATIONS.contains(&name))
    }

    /// Skips an action, a type or a label.
    fn skip_decoration(&mut self) -> Parsed<bool> {
        let cursor = &mut self.cursor;
        lexer::skip_blanks(cursor)?;
        Ok(lexer::skip_code(cursor)? || lexer::skip_type(cursor) || lexer::skip_label(cursor)?)
    }

    fn symbols(&mut self, budget: &Budget) -> Parsed<Vec<Symbol<'a>>> {
        let mut symbols = Vec::new();
        loop {
            pay(&self.cursor, self.cursor.at, budget)?;
            // Old files write `={` before an action.
            if self.skip_decoration()? || self.cursor.eat("=") {
                continue;
            } else if self.is_at_end()
                || self.cursor.rest().starts_with(['|', ';'])
                || Self::starts_rule(self.cursor)
                || self.is_at_declaration()
            {
                return Ok(symbols);
            } else if self.cursor.peek() == Some('%') {
                self.skip_directive()?;
            } else {
                let symbol = lexer::symbol(&mut self.cursor)?;
                symbols.push(symbol.ok_or_else(|| self.cursor.expected("a symbol, an action, `|` or `;`"))?);
            }
        }
    }

    /// One that stands in a production.
    fn skip_directive(&mut self) -> Parsed<()> {
        let start = self.cursor.at;
        self.cursor.next();
        let name = if self.cursor.eat("?") { Some("?") } else { lexer::name(&mut self.cursor) };
        let span = start..self.cursor.at;
        lexer::skip_blanks(&mut self.cursor)?;
        match name {
            Some("prec") => {
                self.declarations.has_precedence = true;
                lexer::symbol(&mut self.cursor)?.ok_or_else(|| self.cursor.expected("a token"))?;
            }
            Some("dprec" | "expect" | "expect-rr") => {
                _ = self.cursor.take_while(|digit| digit.is_ascii_hexdigit() || matches!(digit, 'x' | 'X'))
            }
            Some("empty" | "merge" | "?") => {}
            _ => return Err(Mistake::new("this directive cannot stand in a production", span)),
        }
        Ok(())
    }

    fn start(&self) -> Parsed<Option<RuleId>> {
        match &self.declarations.start {
            Some((name, _)) if self.builder.is_defined(name) => Ok(self.builder.find(name)),
            Some((name, span)) => {
                Err(Mistake::new(format!("the start symbol `{name}` has no rule"), span.clone())
                    .of_kind(Problem::Initial))
            }
            None => Ok(self.productions.first().map(|&(rule, ..)| rule)),
        }
    }

    /// One with `error` is for recovery, and derives nothing.
    fn production(&mut self, symbols: Vec<Symbol<'a>>) -> NodeId {
        let symbols: Vec<Symbol<'a>> = symbols.into_iter().map(|symbol| self.without_alias(symbol)).collect();
        let is_error = |symbol: &Symbol<'_>| matches!(*symbol, Symbol::Name(name @ ("error" | "YYerror")) if !self.builder.is_defined(name));
        if !self.declarations.is_grmtools && symbols.iter().any(is_error) {
            return self.builder.add(Node::NOTHING);
        }
        let parts = symbols.into_iter().map(|symbol| self.node(symbol)).collect();
        self.builder.add(Node::Sequence(parts))
    }

    fn without_alias(&self, symbol: Symbol<'a>) -> Symbol<'a> {
        match symbol {
            Symbol::Alias(spelling, _) if !self.declarations.is_grmtools => {
                self.declarations.aliases.get(spelling).cloned().unwrap_or(symbol)
            }
            _ => symbol,
        }
    }

    /// A name that is not declared counts as a token if it is in capitals, and else as an undefined rule.
    fn node(&mut self, symbol: Symbol<'a>) -> NodeId {
        let declared = &self.declarations;
        let is_token = |name: &str| {
            declared.tokens.contains(name)
                || (declared.is_grmtools && declared.quoted_tokens.contains(name))
                || !name.contains(char::is_lowercase)
        };
        let token = match &symbol {
            Symbol::Name(name) if self.builder.is_defined(name) => return self.builder.use_of(name),
            Symbol::Name(name) if declared.nonterminals.contains(name) => {
                return self.builder.add(Node::NOTHING);
            }
            Symbol::Name(name) if !is_token(name) => return self.builder.use_of(name),
            // In grmtools `'A'`, `"A"` and `A` are one token.
            _ if declared.is_grmtools => Symbol::Character(symbol.text().to_owned()),
            _ => symbol.clone(),
        };
        let number = *self.tokens.entry(token).or_insert_with(|| self.token_names.fresh(&spelling(&symbol)));
        self.builder.letter(number as u32)
    }

    /// A file with nothing that only grmtools has is read as Bison's, which matters if it quotes one text in two ways.
    fn warning_about_quotes(&self) -> Option<Diagnostic> {
        let strings = self.tokens.keys().filter(|token| matches!(token, Symbol::Alias(..))).map(Symbol::text);
        let twice =
            strings.filter(|&text| self.tokens.contains_key(&Symbol::Character(text.to_owned()))).min()?;
        let message = format!("`'{twice}'` and `\"{twice}\"` are two tokens, as in Bison");
        Some(
            Diagnostic::new(Problem::Slip, message)
                .with_help("in grmtools they are one; start such a file with `%grmtools{}`"),
        )
    }
}

/// Punctuation needs no quotes to be told from a name.
fn spelling(token: &Symbol<'_>) -> String {
    match token {
        Symbol::Name(name) => (*name).to_owned(),
        Symbol::Character(text) | Symbol::Alias(_, text)
            if !text.is_empty() && text.chars().all(|letter| letter.is_ascii_punctuation()) =>
        {
            text.clone()
        }
        Symbol::Character(text) | Symbol::Alias(_, text) => format!("'{}'", text.escape_debug()),
    }
}
