//! Moped's pushdown systems, without variables.

use pds_core::internal::{Cursor, Diagnostics, Mistake, Parsed, is_line_end, lines};
use pds_core::{
    Automaton, AutomatonBuilder, Budget, Configuration, Diagnostic, InputError, Problem, StateId, SymbolId,
};

/// Whether some line starts as a rule does, and none as the `init` of our own format.
pub(crate) fn is_recognised(text: &str) -> bool {
    let starts_rule = |line: &str| {
        let head =
            line.split_once("-->").and_then(|(head, _)| head.trim().strip_suffix('>')?.split_once('<'));
        head.is_some_and(|(state, top)| [state, top].iter().all(|name| name.split_whitespace().count() == 1))
    };
    lines(text).any(starts_rule) && !lines(text).any(crate::detect::recognise::is_init_line)
}

pub(crate) fn read(text: &str, budget: &Budget) -> Result<Automaton, InputError> {
    let mut reader = Reader {
        cursor: Cursor::new(text),
        builder: AutomatonBuilder::default(),
        initial: None,
        has_rules: false,
    };
    let mut errors = Diagnostics::default();
    while reader.skip_comments() && !errors.is_full() {
        let start = reader.cursor.at;
        if let Err(mistake) = reader.statement() {
            errors.add(|| mistake.shown_in(text));
            reader.cursor.at = start;
            reader.cursor.skip_line();
        }
        budget.spend(16 + reader.cursor.at - start)?;
    }
    errors.into_result()?;
    let missing = || {
        Diagnostic::new(Problem::Initial, "this Moped file has no initial configuration")
            .with_help("start it with a line such as `(p <main>)`")
    };
    Ok(reader.builder.build(reader.initial.ok_or_else(missing)?))
}

struct Reader<'a> {
    cursor: Cursor<'a>,
    builder: AutomatonBuilder,
    initial: Option<Configuration>,
    has_rules: bool,
}

impl<'a> Reader<'a> {
    /// Says whether anything is left. Inside a statement, `#` is a name.
    fn skip_comments(&mut self) -> bool {
        loop {
            self.cursor.skip_spaces();
            let mut ahead = self.cursor;
            let is_atoms = ahead.eat("ATOMS")
                && ahead.peek().is_none_or(char::is_whitespace)
                && !ahead.rest().trim_start().starts_with('<');
            if !is_atoms && !self.cursor.rest().starts_with(['#', '%']) {
                return self.cursor.peek().is_some();
            }
            self.cursor.skip_line();
        }
    }

    fn statement(&mut self) -> Parsed<()> {
        let start = self.cursor.at;
        let line = self.cursor.line();
        let unsupported = |what: &str, end: usize| {
            Err(Mistake::new(
                format!("Moped's {what} are not supported; expand them into states and symbols"),
                start..end,
            )
            .of_kind(Problem::Unsupported))
        };
        if self.cursor.rest().starts_with(['(', '[']) && (self.initial.is_some() || self.has_rules) {
            return unsupported("guards and weights", start + 1);
        } else if self.cursor.eat("(") {
            let state = self.state()?;
            let stack = if self.next_is('<') { self.stack()? } else { self.symbols() };
            self.cursor.skip_spaces();
            self.initial = Some(Configuration::new(state, stack));
            return self.cursor.expect(")");
        }
        let state = self.state()?;
        if ["global", "local", "define", "bool", "int"].contains(&&self.cursor.text[start..self.cursor.at])
            && !self.next_is('<')
        {
            return unsupported("declarations of variables", self.cursor.at);
        }
        let head_start = self.cursor.at;
        let [top] = self.stack()?[..] else {
            return Err(Mistake::new(
                "expected one symbol on the left of a rule",
                head_start..self.cursor.at,
            ));
        };
        self.cursor.skip_spaces();
        self.cursor.expect("-->")?;
        let to = self.state()?;
        let push = self.stack()?;
        // A label in curly quotes would pass for the start of the next rule.
        let mut ahead = self.cursor;
        ahead.skip_spaces();
        if ahead.rest().starts_with(['“', '”', '„']) {
            return Err(ahead.expected("a label in straight quotes"));
        }
        let label = self.label()?.unwrap_or(["return", "step", "call"][push.len().min(2)]);
        let action = self.builder.action(label);
        self.builder.rule_of_file((state, top), Some(action), (to, &push), line);
        self.has_rules = true;
        Ok(())
    }

    fn next_is(&mut self, letter: char) -> bool {
        self.cursor.skip_spaces();
        self.cursor.peek() == Some(letter)
    }

    fn name(&mut self) -> Option<&'a str> {
        self.cursor.skip_spaces();
        Some(self.cursor.take_while(|letter| !letter.is_whitespace() && !"<>()\"".contains(letter)))
            .filter(|name| !name.is_empty())
    }

    fn state(&mut self) -> Parsed<StateId> {
        let name = self.name().ok_or_else(|| self.cursor.expected("a control state"))?;
        Ok(self.builder.state(name))
    }

    fn symbols(&mut self) -> Vec<SymbolId> {
        std::iter::from_fn(|| self.name().map(|name| self.builder.symbol(name))).collect()
    }

    fn stack(&mut self) -> Parsed<Vec<SymbolId>> {
        self.cursor.skip_spaces();
        self.cursor.expect("<")?;
        let symbols = self.symbols();
        self.cursor.expect(">").map(|()| symbols)
    }

    fn label(&mut self) -> Parsed<Option<&'a str>> {
        if !(self.next_is('"') && self.cursor.eat("\"")) {
            return Ok(None);
        }
        let label = self.cursor.take_while(|letter| letter != '"' && !is_line_end(letter));
        self.cursor.expect("\"").map(|()| Some(label).filter(|label| !label.is_empty()))
    }
}
