//! The `.pds` text that the gadgets write their rules into.

use std::fmt::Write as _;

use pds_core::internal::{RuleText, escape_controls};

/// Two control states, `Name` and `Name'`. A gadget makes them bisimilar exactly when some
/// condition on the stack holds.
#[derive(Clone, Debug)]
pub(crate) struct Pair {
    pub plain: String,
    pub primed: String,
}

impl Pair {
    pub fn new(name: impl Into<String>) -> Self {
        let plain = name.into();
        Self { primed: format!("{plain}'"), plain }
    }
}

#[derive(Default)]
pub(crate) struct Listing {
    text: String,
    rules: usize,
}

impl Listing {
    /// Opens a paragraph.
    pub fn comment(&mut self, text: &str) {
        if !self.text.is_empty() {
            self.text.push('\n');
        }
        for line in text.split('\n') {
            _ = writeln!(self.text, "{}", format!("// {}", escape_controls(line)).trim_end());
        }
    }

    pub fn init(&mut self, state: &str, top: &str) {
        _ = writeln!(self.text, "init {state} {top}");
    }

    pub fn read(&mut self, head: (&str, &str), action: &str, to: &str, push: &[&str]) {
        self.add(RuleText { head, action: Some(action), to, push });
    }

    pub fn silent(&mut self, head: (&str, &str), to: &str, push: &[&str]) {
        self.add(RuleText { head, action: None, to, push });
    }

    /// The same rule for both states of a pair.
    pub fn both_read(&mut self, (from, top): (&Pair, &str), action: &str, to: &Pair, push: &[&str]) {
        self.read((&from.plain, top), action, &to.plain, push);
        self.read((&from.primed, top), action, &to.primed, push);
    }

    fn add(&mut self, rule: RuleText<'_>) {
        _ = writeln!(self.text, "{rule}");
        self.rules += 1;
    }

    pub fn rules(&self) -> usize {
        self.rules
    }

    pub fn into_text(self) -> String {
        self.text
    }
}
