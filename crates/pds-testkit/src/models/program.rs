//! Recursive programs whose global bits are the control state.

use std::fmt::Write as _;

use fastrand::Rng;

/// Each procedure may return at once. Or it makes two calls, reads a bit and copies one, in some order.
#[derive(Clone, Copy, Debug)]
pub struct Program {
    /// How many procedures.
    pub procedures: usize,
    /// How many global bits.
    pub bits: usize,
    /// If not, a procedure calls only later ones, and the program is finite.
    pub is_recursive: bool,
    /// Each procedure may unwind to the main loop silently.
    pub can_abort: bool,
    /// Choices are not seen: both branches, and both values that are read, have one action.
    pub hides_choices: bool,
}

#[derive(Clone, Copy)]
enum Statement {
    Branch,
    Call,
    Read,
    Copy,
    Return,
}

impl Program {
    /// A deterministic, recursive one.
    pub fn new(procedures: usize, bits: usize) -> Self {
        Self { procedures, bits, is_recursive: true, can_abort: false, hides_choices: false }
    }

    pub(super) fn random(rng: &mut Rng) -> Self {
        let procedures = rng.usize(1..=12);
        let bits = rng.usize(1..=4);
        Self {
            procedures,
            bits,
            is_recursive: rng.u8(..8) > 0,
            can_abort: rng.bool(),
            hides_choices: rng.bool(),
        }
    }

    /// As `.pds` text.
    pub fn text(&self, rng: &mut Rng) -> String {
        let mut text = String::from("init g0 Main\n");
        (0..1 << self.bits).for_each(|g| _ = writeln!(text, "g{g} Main -start-> g{g} P0_0 Main"));
        for procedure in 0..self.procedures {
            let mut body = [Statement::Call, Statement::Call, Statement::Read, Statement::Copy];
            rng.shuffle(&mut body);
            let statements = [Statement::Branch].into_iter().chain(body).chain([Statement::Return]);
            for (line, statement) in statements.enumerate() {
                self.write_statement(statement, procedure, line, rng, &mut text);
            }
        }
        text + if self.can_abort { "thrown Main -> g0 Main\n" } else { "" }
    }

    fn write_statement(
        &self,
        statement: Statement,
        procedure: usize,
        line: usize,
        rng: &mut Rng,
        text: &mut String,
    ) {
        let bit = 1 << rng.usize(..self.bits);
        let other = 1 << rng.usize(..self.bits);
        let here = format!("P{procedure}_{line}");
        let then = format!("P{procedure}_{}", line + 1);
        let callees = if self.is_recursive { 0 } else { procedure + 1 }..self.procedures;
        let called = match rng.choice(callees) {
            Some(any) => [(procedure + 1) % self.procedures, any].map(|callee| format!("P{callee}_0")),
            None => Default::default(),
        };
        let shown =
            |action: &'static str, hidden: &'static str| if self.hides_choices { hidden } else { action };
        for g in 0..1usize << self.bits {
            let cleared = g & !bit;
            let set = g | bit;
            let is_set = g & bit != 0;
            let rules = match statement {
                Statement::Branch => {
                    let leave = shown(if is_set { "yes" } else { "no" }, "work");
                    let abort = self.can_abort.then(|| "-abort-> thrown".to_owned());
                    [format!("-work-> g{g} {then}"), format!("-{leave}-> g{g}")]
                        .into_iter()
                        .chain(abort)
                        .collect()
                }
                Statement::Call => vec![format!("-> g{g} {} {then}", called[usize::from(is_set)])],
                Statement::Read => vec![
                    format!("-{}-> g{cleared} {then}", shown("in0", "in")),
                    format!("-{}-> g{set} {then}", shown("in1", "in")),
                ],
                Statement::Copy => vec![format!("-> g{} {then}", if g & other != 0 { set } else { cleared })],
                Statement::Return => vec![format!("-> g{g}")],
            };
            rules.iter().for_each(|rule| _ = writeln!(text, "g{g} {here} {rule}"));
        }
        if self.can_abort {
            _ = writeln!(text, "thrown {here} -> thrown");
        }
    }
}
