//! Reads `.pds` text line by line, and goes on after a mistake so as to report them all.

use std::str::FromStr;

use super::slips;
use super::tokens::{Mistake, Token, tokenize};
use crate::text::diagnostic::{Diagnostics, lines};
use crate::{Automaton, AutomatonBuilder, Budget, Configuration, Diagnostic, Excerpt, InputError, Problem};
use crate::{Rule, SymbolId, System};

/// Keeps every count within 32 bits.
const MOST_BYTES: usize = 1 << 30;
const RULE_SHAPE: &str = "a rule is `state top -action-> state pushed…`, with spaces around the arrow";

/// Reads `.pds` text, and gives the automaton with warnings about likely slips.
///
/// ```
/// let (automaton, warnings) = pds_core::parse("init p Z\np Z -tau-> p", &Default::default())?;
/// assert_eq!(automaton.rules().len(), 1);
/// assert!(warnings[0].message().contains("ordinary action"));
/// # Ok::<(), pds_core::InputError>(())
/// ```
///
/// # Errors
/// With the line of each mistake in the text, or if the budget runs out.
pub fn parse(text: &str, budget: &Budget) -> Result<(Automaton, Vec<Diagnostic>), InputError> {
    if text.len() > MOST_BYTES {
        return Err(Diagnostic::new(Problem::Limit, "a `.pds` text may have at most 1 GiB").into());
    }
    let mut parser = Parser::default();
    let mut tokens = Vec::new();
    let mut init_is_broken = false;
    for (line, number) in lines(text).zip(1..) {
        budget.spend(1 + line.len())?;
        let result = tokenize(line, &mut tokens).and_then(|()| parser.line(&tokens, line, number));
        if let Err(Mistake { message, span, help }) = result {
            init_is_broken |= tokens.first().is_some_and(|token| token.is_keyword("init"));
            let error = Diagnostic::new(Problem::Syntax, message).at(Excerpt::new(number, line, span, ""));
            parser.errors.add(|| help.into_iter().fold(error, Diagnostic::with_help));
        }
        if parser.errors.is_full() {
            break;
        }
    }
    if parser.initial.is_none() && !init_is_broken {
        let help = "add a line such as `init p Z`: the initial state, then the stack";
        parser.errors.add(|| Diagnostic::new(Problem::Initial, "there is no `init` line").with_help(help));
    }
    parser.errors.into_result()?;
    let (initial, init_line) = parser.initial.expect("its absence is an error");
    let automaton = parser.builder.build(initial);
    let warnings = slips::find(&automaton, text, init_line);
    Ok((automaton, warnings))
}

#[derive(Default)]
struct Parser {
    builder: AutomatonBuilder,
    initial: Option<(Configuration, Excerpt)>,
    errors: Diagnostics,
}

impl Parser {
    fn line(&mut self, tokens: &[Token<'_>], line: &str, number: usize) -> Result<(), Mistake> {
        let Some((first, rest)) = tokens.split_first() else { return Ok(()) };
        if let Some(arrow) = tokens.iter().position(|token| token.is_arrow) {
            self.rule(&tokens[..arrow], &tokens[arrow], &tokens[arrow + 1..], number)
        } else if let Some(glued) = tokens.iter().find(|token| !token.quoted && has_arrow(&token.text)) {
            Err(Mistake::new("expected an arrow such as `-a->` or `->`", glued.span.clone()).help(RULE_SHAPE))
        } else if first.is_keyword("init") {
            self.init(first, rest, Excerpt::whole(number, line, ""))
        } else if first.is_keyword("accept") {
            rest.iter().try_for_each(|token| {
                let state = self.builder.state(name(token)?);
                self.builder.accept(state);
                Ok(())
            })
        } else {
            let span = first.span.start..tokens[tokens.len() - 1].span.end;
            let help = if first.text.starts_with(['#', '%', ';']) {
                "a comment starts with `//`"
            } else {
                RULE_SHAPE
            };
            Err(Mistake::new("expected a rule with an arrow, `init` or `accept`", span).help(help))
        }
    }

    fn init(&mut self, keyword: &Token<'_>, rest: &[Token<'_>], here: Excerpt) -> Result<(), Mistake> {
        let Some((state, stack)) = rest.split_first() else {
            return Err(Mistake::new("expected a state after `init`", keyword.span.clone()));
        };
        if let Some((_, first)) = &self.initial {
            let message = format!("a second `init` line; the first is line {}", first.line());
            self.errors.add(|| Diagnostic::new(Problem::Initial, message).at(here).at(first.clone()));
        } else {
            let state = self.builder.state(name(state)?);
            self.initial = Some((Configuration::new(state, self.stack(stack)), here));
        }
        Ok(())
    }

    fn rule(
        &mut self,
        head: &[Token<'_>],
        arrow: &Token<'_>,
        body: &[Token<'_>],
        line: usize,
    ) -> Result<(), Mistake> {
        let [state, top] = head else {
            let message =
                format!("expected 2 names before the arrow, a state and a symbol, but found {}", head.len());
            let span = head.first().unwrap_or(arrow).span.start..head.last().unwrap_or(arrow).span.end;
            return Err(Mistake::new(message, span).help(RULE_SHAPE));
        };
        let Some((to, push)) = body.split_first() else {
            return Err(Mistake::new("expected a state after the arrow", arrow.span.clone()).help(RULE_SHAPE));
        };
        if let Some(second) =
            body.iter().find(|token| !token.quoted && has_arrow(&token.text) || token.is_arrow)
        {
            return Err(
                Mistake::new("a second arrow", second.span.clone()).help("write one rule on each line")
            );
        }
        let state = self.builder.state(name(state)?);
        let top = self.builder.symbol(name(top)?);
        let is_silent = arrow.is_epsilon() || (!arrow.quoted && arrow.text.is_empty());
        let action = (!is_silent).then(|| self.builder.action(&arrow.text));
        let to = self.builder.state(name(to)?);
        let push = self.stack(push);
        self.builder.rule_on_line(Rule { state, top, action, to, push: &push }, line);
        Ok(())
    }

    fn stack(&mut self, tokens: &[Token<'_>]) -> Vec<SymbolId> {
        tokens
            .iter()
            .filter(|token| !token.is_epsilon())
            .map(|token| self.builder.symbol(&token.text))
            .collect()
    }
}

pub(super) fn has_arrow(name: &str) -> bool {
    name.contains("->") || name.contains('→')
}

fn name<'a>(token: &'a Token<'_>) -> Result<&'a str, Mistake> {
    if token.is_epsilon() {
        let help = "ε is the empty stack, and a rule always takes one symbol; `\"ε\"` in quotes is a name";
        return Err(Mistake::new("expected a name, found ε", token.span.clone()).help(help));
    }
    Ok(&token.text)
}

impl FromStr for Automaton {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        Ok(parse(text, &Budget::default())?.0)
    }
}

impl FromStr for System {
    type Err = InputError;

    fn from_str(text: &str) -> Result<Self, InputError> {
        Self::new(text.parse()?).map_err(|error| error.with_source(text))
    }
}
