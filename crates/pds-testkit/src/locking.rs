//! Small random programs that take and give back locks, and a plain interpreter that runs them on all inputs.
//!
//! All numbers have three bits, so that sums wrap all the time and every input can be tried. A program is written as the text
//! that an unoptimising compiler would give.

use std::collections::BTreeSet;

use fastrand::Rng;

/// The protocol that the programs should keep to.
pub const PROTOCOL: &str = "object lock\nstart free\nend free\nfree -> held on take(lock)\nheld -> free on give(lock)\n\
    free -> held on try_take(lock) == 0\nfree -> free on try_take(lock) != 0\nheld -> held on try_take(lock) != 0\n";

/// Where each variable is: a parameter, a local, a local whose address is taken, a global, and a field.
const ADDRESSES: [&str; 5] = ["%parameter", "%local", "%shared", "@global", "%field"];
const OPERATORS: [&str; 9] = ["add", "sub", "mul", "and", "or", "xor", "shl", "lshr", "ashr"];
const PREDICATES: [&str; 10] = ["eq", "ne", "slt", "sle", "sgt", "sge", "ult", "ule", "ugt", "uge"];

#[derive(Clone, Debug)]
enum Expression {
    Number(u8),
    Variable(usize),
    Binary(&'static str, Box<Self>, Box<Self>),
    /// A comparison, as a number. With a cast, both sides are first widened in that way.
    Compare(&'static str, Option<&'static str>, Box<Self>, Box<Self>),
    /// Cuts it down to two bits, and widens it again in this way.
    Narrow(&'static str, Box<Self>),
}

#[derive(Clone, Debug)]
enum Statement {
    Assign(usize, Expression),
    /// Assigns through a helper that gets the address.
    AssignByCall(usize, Expression),
    Input(usize),
    Take(usize),
    Give(usize),
    /// Assigns the result of `try_take` on a lock to a variable.
    Try(usize, usize),
    If(Expression, Vec<Self>, Vec<Self>),
    /// Runs any number of times.
    Loop(Vec<Self>),
    Return,
}

/// One function, called `run`.
#[derive(Clone, Debug)]
pub struct LockingProgram(Vec<Statement>);

/// The variables, and whether each of two locks is held.
type State = ([u8; 5], [bool; 2]);

fn expression(rng: &mut Rng, depth: usize) -> Expression {
    let inner = |rng: &mut Rng| Box::new(expression(rng, depth - 1));
    let cast = ["zext", "sext"][rng.usize(..2)];
    match if depth == 0 { rng.u8(..3) } else { rng.u8(..9) } {
        0 => Expression::Number(rng.u8(..8)),
        1 | 2 => Expression::Variable(rng.usize(..ADDRESSES.len())),
        3..=5 => match OPERATORS[rng.usize(..OPERATORS.len())] {
            shift @ ("shl" | "lshr" | "ashr") => {
                Expression::Binary(shift, inner(rng), Expression::Number(rng.u8(..3)).into())
            }
            other if rng.bool() => {
                Expression::Binary(other, inner(rng), Expression::Number(rng.u8(..8)).into())
            }
            other => Expression::Binary(other, inner(rng), inner(rng)),
        },
        6 | 7 => Expression::Compare(
            PREDICATES[rng.usize(..10)],
            rng.bool().then_some(cast),
            inner(rng),
            inner(rng),
        ),
        _ => Expression::Narrow(cast, inner(rng)),
    }
}

/// Mostly it takes and gives back each lock under one condition, which what comes in between may or may not change.
fn statements(rng: &mut Rng, depth: usize, free_locks: usize) -> Vec<Statement> {
    let mut all = Vec::new();
    for _ in 0..rng.usize(1..=2) {
        let (variable, lock) = (rng.usize(..ADDRESSES.len()), free_locks.saturating_sub(1));
        let condition = expression(rng, 2);
        let inner = |rng: &mut Rng, locks: usize| statements(rng, depth - 1, locks);
        let only_if = |condition: &Expression, step| Statement::If(condition.clone(), vec![step], Vec::new());
        match if depth == 0 { rng.u8(..4) } else { rng.u8(..if free_locks > 0 { 14 } else { 7 }) } {
            0 | 1 => all.push(Statement::Assign(variable, expression(rng, 2))),
            2 => all.push(Statement::AssignByCall(2 + variable % 3, expression(rng, 1))),
            3 => all.push(Statement::Input(variable)),
            4 => all.push(Statement::If(condition, inner(rng, free_locks), inner(rng, free_locks))),
            5 => all.push(Statement::Loop(inner(rng, free_locks))),
            6 => all.push(Statement::If(
                condition,
                vec![only_if(&expression(rng, 2), Statement::Return)],
                Vec::new(),
            )),
            7 => {
                all.push(Statement::Try(variable, lock));
                all.extend(inner(rng, lock));
                all.push(Statement::If(
                    Expression::Variable(variable),
                    Vec::new(),
                    vec![Statement::Give(lock)],
                ));
            }
            kind => {
                all.push(only_if(&condition, Statement::Take(lock)));
                all.extend(inner(rng, lock));
                all.push(only_if(
                    &if kind == 8 { expression(rng, 2) } else { condition },
                    Statement::Give(lock),
                ));
            }
        }
    }
    all
}

impl Expression {
    fn value(&self, variables: &[u8; 5]) -> u8 {
        let signed = |value: u8| i32::from((value << 5) as i8 >> 5);
        let result = match self {
            Self::Number(number) => i32::from(*number),
            Self::Variable(index) => i32::from(variables[*index]),
            Self::Narrow("zext", inner) => i32::from(inner.value(variables) & 3),
            Self::Narrow(_, inner) => i32::from((inner.value(variables) << 6) as i8 >> 6),
            Self::Binary(operator, left, right) => {
                let (left, right) = (left.value(variables), right.value(variables));
                let (a, b) = (i32::from(left), i32::from(right));
                let results = [a + b, a - b, a * b, a & b, a | b, a ^ b, a << b, a >> b, signed(left) >> b];
                results[OPERATORS.iter().position(|known| known == operator).unwrap_or(0)]
            }
            Self::Compare(predicate, cast, left, right) => {
                let is_signed = predicate.starts_with('s') && *cast != Some("zext");
                let number = |side: &Self| {
                    if is_signed { signed(side.value(variables)) } else { side.value(variables).into() }
                };
                let (a, b) = (number(left), number(right));
                let holds = [a == b, a != b, a < b, a <= b, a > b, a >= b, a < b, a <= b, a > b, a >= b];
                i32::from(holds[PREDICATES.iter().position(|known| known == predicate).unwrap_or(0)])
            }
        };
        result as u8 & 7
    }
}

/// The states after these statements, or `None` if some run breaks the protocol in them.
fn run(statements: &[Statement], mut states: BTreeSet<State>) -> Option<BTreeSet<State>> {
    let assigned = |(mut variables, locks): State, index: usize, value: u8| {
        variables[index] = value;
        (variables, locks)
    };
    let turned = |(variables, mut locks): State, lock: usize, to: bool| {
        (std::mem::replace(&mut locks[lock], to) != to).then_some((variables, locks))
    };
    for statement in statements {
        let each = states.iter().copied();
        states = match *statement {
            Statement::Assign(index, ref value) | Statement::AssignByCall(index, ref value) => {
                each.map(|state| assigned(state, index, value.value(&state.0))).collect()
            }
            Statement::Input(index) => {
                each.flat_map(|state| (0..8).map(move |value| assigned(state, index, value))).collect()
            }
            Statement::Take(lock) => each.map(|state| turned(state, lock, true)).collect::<Option<_>>()?,
            Statement::Give(lock) => each.map(|state| turned(state, lock, false)).collect::<Option<_>>()?,
            Statement::Try(index, lock) => {
                let fails =
                    each.clone().flat_map(|state| (1..8).map(move |value| assigned(state, index, value)));
                fails.chain(each.filter_map(|state| turned(assigned(state, index, 0), lock, true))).collect()
            }
            Statement::If(ref condition, ref then, ref otherwise) => {
                let (holds, fails) = each.partition(|state| condition.value(&state.0) != 0);
                &run(then, holds)? | &run(otherwise, fails)?
            }
            Statement::Loop(ref body) => {
                let mut new = states.clone();
                while !new.is_empty() {
                    new = &run(body, new)? - &states;
                    states.extend(&new);
                }
                states
            }
            Statement::Return => states.iter().all(|state| state.1 == [false; 2]).then(BTreeSet::new)?,
        };
    }
    Some(states)
}

#[derive(Default)]
struct Writer {
    text: String,
    names: usize,
}

impl Writer {
    fn line(&mut self, line: String) {
        self.text += &(line + "\n");
    }

    fn name(&mut self) -> String {
        self.names += 1;
        format!("n{}", self.names)
    }

    fn value(&mut self, instruction: String) -> String {
        let name = format!("%{}", self.name());
        self.line(format!("{name} = {instruction}"));
        name
    }

    fn expression(&mut self, expression: &Expression) -> String {
        let instruction = match expression {
            Expression::Number(number) => return ((number << 5) as i8 >> 5).to_string(),
            Expression::Variable(index) => format!("load i3, ptr {}", ADDRESSES[*index]),
            Expression::Binary(operator, left, right) => {
                format!("{operator} i3 {}, {}", self.expression(left), self.expression(right))
            }
            Expression::Narrow(cast, inner) => {
                let narrow = format!("trunc i3 {} to i2", self.expression(inner));
                format!("{cast} i2 {} to i3", self.value(narrow))
            }
            Expression::Compare(predicate, cast, left, right) => {
                let [left, right] = [left, right].map(|side| {
                    let own = self.expression(side);
                    cast.map_or(own.clone(), |cast| self.value(format!("{cast} i3 {own} to i32")))
                });
                let width = if cast.is_some() { "i32" } else { "i3" };
                format!("zext i1 {} to i3", self.value(format!("icmp {predicate} {width} {left}, {right}")))
            }
        };
        self.value(instruction)
    }

    fn branch(&mut self, value: String, arms: [&[Statement]; 2], after_first: Option<String>) {
        let [holds, fails, end] = [(); 3].map(|()| self.name());
        let condition = self.value(format!("icmp ne i3 {value}, 0"));
        self.line(format!("br i1 {condition}, label %{holds}, label %{fails}"));
        for (label, arm, next) in
            [(holds, arms[0], after_first.unwrap_or(end.clone())), (fails, arms[1], end.clone())]
        {
            self.line(format!("{label}:"));
            self.statements(arm);
            self.line(format!("br label %{next}"));
        }
        self.line(format!("{end}:"));
    }

    fn statements(&mut self, statements: &[Statement]) {
        let store = |value: String, index: &usize| format!("store i3 {value}, ptr {}", ADDRESSES[*index]);
        for statement in statements {
            let line = match statement {
                Statement::Assign(index, value) => store(self.expression(value), index),
                Statement::AssignByCall(index, value) => {
                    format!("call void @assign(ptr {}, i3 {})", ADDRESSES[*index], self.expression(value))
                }
                Statement::Input(index) => store(self.value("call i3 @input()".to_owned()), index),
                Statement::Take(lock) => format!("call void @take(ptr @lock{lock})"),
                Statement::Give(lock) => format!("call void @give(ptr @lock{lock})"),
                Statement::Try(index, lock) => {
                    store(self.value(format!("call i3 @try_take(ptr @lock{lock})")), index)
                }
                Statement::If(condition, then, otherwise) => {
                    let value = self.expression(condition);
                    self.branch(value, [then, otherwise], None);
                    continue;
                }
                Statement::Loop(body) => {
                    let start = self.name();
                    self.line(format!("br label %{start}\n{start}:"));
                    let again = self.value("call i3 @input()".to_owned());
                    self.branch(again, [body, &[]], Some(start));
                    continue;
                }
                Statement::Return => format!("ret void\n{}:", self.name()),
            };
            self.line(line);
        }
    }
}

impl LockingProgram {
    /// A random program.
    pub fn new(rng: &mut Rng) -> Self {
        let mut all = vec![Statement::Take(0), Statement::Give(0)];
        all.extend([1, 2].map(|local| Statement::Assign(local, Expression::Number(rng.u8(..8)))));
        all.extend(statements(rng, 2, 2));
        Self(all)
    }

    /// Whether some run, on some input, breaks [`PROTOCOL`].
    pub fn violates(&self) -> bool {
        let inputs = (0..512u16)
            .map(|bits| ([bits as u8 & 7, 0, 0, (bits >> 3) as u8 & 7, (bits >> 6) as u8], [false; 2]));
        run(&[&self.0[..], &[Statement::Return]].concat(), inputs.collect()).is_none()
    }

    /// It in LLVM's text.
    pub fn text(&self) -> String {
        let mut writer = Writer::default();
        writer.statements(&self.0);
        format!(
            "; ModuleID = 'locking'\n%struct.box = type {{ i32, i3 }}\n@global = global i3 0\n@lock0 = global i32 0\n@lock1 = global i32 0\n\
             declare void @take(ptr)\ndeclare void @give(ptr)\ndeclare i3 @try_take(ptr)\ndeclare i3 @input()\n\
             define internal void @assign(ptr %to, i3 %value) {{\nstore i3 %value, ptr %to\nret void\n}}\n\
             define void @run(i3 %first, ptr %box) {{\n%parameter = alloca i3\n%local = alloca i3\n%shared = alloca i3\n\
             store i3 %first, ptr %parameter\n%field = getelementptr %struct.box, ptr %box, i32 0, i32 1\n{}ret void\n}}\n",
            writer.text
        )
    }
}
