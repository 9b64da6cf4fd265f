//! Writes `.pds` text that reads back the same.

use std::borrow::Cow;
use std::fmt;

use super::parser::has_arrow;
use super::tokens::is_space;
use crate::{Automaton, Configuration, Rule};

/// Control characters, and those that reorder a line, could make a name pass for something else.
fn needs_escape(letter: char) -> bool {
    letter.is_control()
        || matches!(letter, '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
}

/// The text with every control character but the tab spelled as an escape.
pub fn escape_controls(text: &str) -> Cow<'_, str> {
    let escaped = |letter: char| needs_escape(letter) && letter != '\t';
    if !text.contains(escaped) {
        return text.into();
    }
    let spell =
        |letter: char| if escaped(letter) { letter.escape_default().to_string() } else { letter.into() };
    text.chars().map(spell).collect::<String>().into()
}

/// A name as `.pds` text spells it: bare if it can be, else in quotes. Safe to show on a terminal.
///
/// ```
/// assert_eq!(pds_core::quote("q0"), "q0");
/// assert_eq!(pds_core::quote("two words\n"), r#""two words\n""#);
/// ```
pub fn quote(name: &str) -> Cow<'_, str> {
    let is_plain = !matches!(name, "" | "ε")
        && !name.contains(|letter| is_space(letter) || letter == '"' || needs_escape(letter))
        && !name.contains("//")
        && !has_arrow(name);
    if is_plain { name.into() } else { in_quotes(name).into() }
}

pub(super) fn in_quotes(name: &str) -> String {
    let escaped = name.replace('\\', "\\\\").replace('"', "\\\"").replace('\t', "\\t");
    format!("\"{}\"", escape_controls(&escaped))
}

/// A rule by its names, which displays as a line of `.pds` text.
#[doc(hidden)]
pub struct RuleText<'a> {
    pub head: (&'a str, &'a str),
    pub action: Option<&'a str>,
    pub to: &'a str,
    pub push: &'a [&'a str],
}

impl fmt::Display for RuleText<'_> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{} {} ", quote(self.head.0), quote(self.head.1))?;
        match self.action {
            None => {}
            Some(name) if name.starts_with(['-', '>']) || name.ends_with('-') => {
                write!(out, "-{}", in_quotes(name))?
            }
            Some(name) => write!(out, "-{}", quote(name))?,
        }
        write!(out, "-> {}", quote(self.to))?;
        self.push.iter().try_for_each(|symbol| write!(out, " {}", quote(symbol)))
    }
}

impl Automaton {
    /// A configuration as text: the state, then the stack.
    pub fn show(&self, configuration: &Configuration) -> String {
        let stack = configuration.stack().iter().map(|&symbol| self.symbol_name(symbol));
        let names = [self.state_name(configuration.state())].into_iter().chain(stack);
        names.map(quote).collect::<Vec<_>>().join(" ")
    }

    /// A rule as a line of `.pds` text.
    pub fn show_rule(&self, rule: Rule<'_>) -> String {
        let push: Vec<&str> = rule.push.iter().map(|&symbol| self.symbol_name(symbol)).collect();
        let head = (self.state_name(rule.state), self.symbol_name(rule.top));
        let action = rule.action.map(|action| self.action_name(action));
        RuleText { head, action, to: self.state_name(rule.to), push: &push }.to_string()
    }
}

impl fmt::Display for Automaton {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(out, "init {}", self.show(self.initial()))?;
        self.rules().try_for_each(|rule| writeln!(out, "{}", self.show_rule(rule)))?;
        if !self.finals().is_empty() {
            let names: Vec<_> = self.finals().iter().map(|&state| quote(self.state_name(state))).collect();
            writeln!(out, "accept {}", names.join(" "))?;
        }
        Ok(())
    }
}
