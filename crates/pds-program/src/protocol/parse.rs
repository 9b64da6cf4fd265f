//! Reads the text of a protocol.

use std::ops::Range;

use pds_core::internal::{Cursor, Diagnostics, Mistake, Parsed, is_line_end, nearest};
use pds_core::{Diagnostic, Excerpt, InputError, Problem};

use super::{Operation, Protocol, Role, State, Test, Transition};

/// Contracts are sought among all pairs of states, and no protocol that people write comes near this.
const MOST_STATES: usize = 256;
const EXAMPLE: &str = "a line looks like `free -> held on take(lock) == 0`";

/// A name and where it stands.
type Name<'a> = (&'a str, Range<usize>);

struct WrittenLine<'a> {
    from: Name<'a>,
    to: Name<'a>,
    made: Option<Name<'a>>,
    function: Name<'a>,
    arguments: Vec<Name<'a>>,
    test: Option<Test>,
}

#[derive(Default)]
struct Written<'a> {
    objects: Vec<Name<'a>>,
    starts: Vec<Name<'a>>,
    ends: Vec<Name<'a>>,
    lines: Vec<WrittenLine<'a>>,
}

pub(super) fn parse(text: &str) -> Result<Protocol, InputError> {
    let mut written = Written::default();
    let mut errors = Diagnostics::default();
    let mut cursor = Cursor::new(text);
    loop {
        cursor.skip_spaces();
        if cursor.peek().is_none() {
            break;
        } else if let Err(mistake) = read_line(&mut cursor, &mut written) {
            errors.add(|| mistake.shown_in(text).with_help(EXAMPLE));
        }
        cursor.skip_line();
    }
    errors.into_result()?;
    Ok(written.into_protocol(text)?)
}

/// Skips blanks, and says whether the line goes on after them with more than a comment.
fn goes_on(cursor: &mut Cursor<'_>) -> bool {
    cursor.take_while(|letter| letter.is_whitespace() && !is_line_end(letter));
    cursor.peek().is_some_and(|letter| !is_line_end(letter) && letter != '#')
        && !cursor.rest().starts_with("//")
}

fn eat(cursor: &mut Cursor<'_>, literal: &str) -> bool {
    goes_on(cursor) && cursor.eat(literal)
}

fn expect(cursor: &mut Cursor<'_>, literal: &str) -> Parsed<()> {
    goes_on(cursor);
    cursor.expect(literal)
}

fn name<'a>(cursor: &mut Cursor<'a>, what: &str) -> Parsed<Name<'a>> {
    goes_on(cursor);
    let start = cursor.at;
    let name =
        cursor.take_while(|letter| letter.is_alphanumeric() || matches!(letter, '_' | ':' | '$' | '.' | '~'));
    if name.is_empty() { Err(cursor.expected(what)) } else { Ok((name, start..cursor.at)) }
}

fn read_line<'a>(cursor: &mut Cursor<'a>, written: &mut Written<'a>) -> Parsed<()> {
    if !goes_on(cursor) {
        return Ok(());
    }
    let first = name(cursor, "`object`, `start`, `end` or a state")?;
    if eat(cursor, "->") || eat(cursor, "→") {
        written.lines.push(transition(cursor, first)?);
        return if goes_on(cursor) {
            Err(cursor.expected("the end of the line, or a test such as `== 0`"))
        } else {
            Ok(())
        };
    }
    let list = match first.0 {
        "object" => &mut written.objects,
        "start" => &mut written.starts,
        "end" => &mut written.ends,
        _ => return Err(Mistake::new("expected `object`, `start`, `end`, or a state and `->`", first.1)),
    };
    list.push(name(cursor, "a name")?);
    while eat(cursor, ",") || goes_on(cursor) {
        list.push(name(cursor, "a name")?);
    }
    Ok(())
}

fn transition<'a>(cursor: &mut Cursor<'a>, from: Name<'a>) -> Parsed<WrittenLine<'a>> {
    let to = name(cursor, "the next state")?;
    let (on, span) = name(cursor, "`on`")?;
    if on != "on" {
        return Err(Mistake::new("expected `on`", span));
    }
    let first = name(cursor, "a function")?;
    let (made, function) =
        if eat(cursor, "=") { (Some(first), name(cursor, "a function")?) } else { (None, first) };
    expect(cursor, "(")?;
    let mut arguments = Vec::new();
    while !eat(cursor, ")") {
        if !arguments.is_empty() && !eat(cursor, ",") {
            return Err(cursor.expected("`,` or `)`"));
        }
        arguments.push(name(cursor, "the object, or `_` for another argument")?);
    }
    let Some(sign) = ["==", "!=", "<=", ">=", "<", ">"].into_iter().find(|sign| eat(cursor, sign)) else {
        return Ok(WrittenLine { from, to, made, function, arguments, test: None });
    };
    goes_on(cursor);
    let start = cursor.at;
    let number = match cursor.take_while(|letter| letter.is_alphanumeric() || letter == '-') {
        "NULL" | "null" => Some(0),
        digits => digits.parse::<i32>().ok().map(i64::from),
    };
    let number =
        number.ok_or_else(|| Mistake::new("expected a number, such as 0 or -1", start..cursor.at))?;
    let test = match sign {
        "==" => Test::Between(number, number),
        "!=" => Test::Not(number),
        "<=" => Test::Between(i64::MIN, number),
        ">=" => Test::Between(number, i64::MAX),
        "<" => Test::Between(i64::MIN, number - 1),
        _ => Test::Between(number + 1, i64::MAX),
    };
    Ok(WrittenLine { from, to, made, function, arguments, test: Some(test) })
}

fn error_at(text: &str, (_, span): &Name<'_>, message: String) -> Diagnostic {
    Diagnostic::new(Problem::Syntax, message).at(Excerpt::locate(text, span.clone(), ""))
}

impl Written<'_> {
    fn into_protocol(self, text: &str) -> Result<Protocol, Diagnostic> {
        let missing = |what: &str, example: &str| {
            Diagnostic::new(Problem::Initial, format!("this protocol has no {what}")).with_help(example)
        };
        if let Some(second) = self.objects.get(1).or(self.starts.get(1)) {
            return Err(error_at(text, second, "a protocol has one object and one start".to_owned()));
        } else if self.lines.is_empty() {
            return Err(missing("line that names a function", EXAMPLE));
        } else if self.ends.is_empty() {
            return Err(missing("`end`", "list the states in which a run may end, as in `end free`"));
        }
        let start = self
            .starts
            .first()
            .ok_or_else(|| missing("`start`", "name the first state, as in `start free`"))?;
        let states = self.states(text, start)?;
        let number = |name: &Name<'_>| states.iter().position(|state| *state == name.0).unwrap_or(0) as State;

        let mut operations: Vec<Operation> = Vec::new();
        let mut indices = rustc_hash::FxHashMap::default();
        for line in &self.lines {
            let role = self.role(text, line)?;
            let function = line.function.0;
            let index = *indices.entry(function).or_insert(operations.len());
            if index == operations.len() {
                operations.push(Operation { function: function.to_owned(), role, lines: Vec::new() });
            } else if operations[index].role != role {
                let message = format!("an earlier line has the object of `{function}` in another place");
                return Err(error_at(text, &line.function, message));
            }
            if role == Role::Result && line.from.0 != start.0 {
                return Err(error_at(
                    text,
                    &line.from,
                    format!("a new object comes from the start, which is `{}`", start.0),
                ));
            }
            operations[index].lines.push(Transition {
                from: number(&line.from),
                to: number(&line.to),
                test: line.test,
            });
        }
        Ok(Protocol {
            name: "the protocol".to_owned(),
            object: self.objects.first().map(|object| object.0.to_owned()),
            start: number(start),
            ends: self.ends.iter().map(number).collect(),
            states: states.iter().map(|&state| state.to_owned()).collect(),
            operations,
        })
    }

    /// States need no declaration, so a mistyped one shows only in that nothing leads to it or from it.
    fn states<'n>(&'n self, text: &str, start: &'n Name<'n>) -> Result<Vec<&'n str>, Diagnostic> {
        let entered = || self.lines.iter().map(|line| &line.to).chain([start]);
        let left = || self.lines.iter().map(|line| &line.from).chain(&self.ends);
        let mut states: Vec<&str> = Vec::new();
        for name in [start].into_iter().chain(entered()) {
            if !states.contains(&name.0) {
                states.push(name.0);
            }
            if states.len() > MOST_STATES {
                return Err(error_at(
                    text,
                    name,
                    format!("a protocol may have at most {MOST_STATES} states"),
                ));
            }
        }
        let slip = |name: &Name<'_>, problem: &str| {
            let others = entered().chain(left()).map(|other| other.0).filter(|&other| other != name.0);
            let error = error_at(text, name, format!("{problem} `{}`", name.0));
            nearest(name.0, others)
                .into_iter()
                .fold(error, |error, meant| error.with_help(format!("did you mean `{meant}`?")))
        };
        if let Some(name) = left().find(|name| !states.contains(&name.0)) {
            return Err(slip(name, "no line leads to the state"));
        }
        let is_left = rustc_hash::FxHashSet::from_iter(left().map(|name| name.0));
        match entered().find(|name| !is_left.contains(name.0)) {
            Some(name) => Err(slip(name, "a run can neither end in nor leave the state")),
            None => Ok(states),
        }
    }

    fn role(&self, text: &str, line: &WrittenLine<'_>) -> Result<Role, Diagnostic> {
        let object = self.objects.first().map(|object| object.0);
        let arguments = line.arguments.iter().enumerate().map(|(index, name)| (Role::Argument(index), name));
        let mut named = line
            .made
            .iter()
            .map(|name| (Role::Result, name))
            .chain(arguments)
            .filter(|(_, name)| name.0 != "_");
        if let Some((_, name)) = named.clone().find(|(_, name)| Some(name.0) != object) {
            let help = match object {
                Some(object) => format!("did you mean `{object}`? Write `_` for any other argument"),
                None => format!("declare it with a line `object {}`", name.0),
            };
            return Err(error_at(text, name, format!("`{}` is not the object of this protocol", name.0))
                .with_help(help));
        }
        match (named.next(), named.next(), object) {
            (_, Some((_, again)), _) => {
                Err(error_at(text, again, "the object may stand only once in a line".to_owned()))
            }
            (Some((role, _)), ..) => Ok(role),
            (None, _, None) => Ok(Role::Nowhere),
            (None, _, Some(object)) => {
                Err(error_at(text, &line.function, format!("this line does not say where `{object}` is"))
                    .with_help(format!(
                        "write `{0}({object})`, or `{object} = {0}()` if the call makes it",
                        line.function.0
                    )))
            }
        }
    }
}
