//! Which production of a grammar to name for a word that the other side lacks.

use std::hash::BuildHasher;

use pds_core::internal::Source;
use pds_core::{Grammar, RuleId};
use rustc_hash::{FxBuildHasher, FxHashSet};

use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::{Parser, Use};
use crate::regularity::rules::lower::{Lines, Origin, Role};

/// Where the variables of a lowered grammar come from.
#[derive(Clone, Debug)]
pub(super) struct Provenance {
    origins: Vec<Origin>,
    lines: Lines,
    /// For each rule, whether it is defined in the file itself and not taken from elsewhere, and a hash of
    /// its name.
    rules: Vec<(bool, u64)>,
    /// For each variable, a hash of how it is written. That of a rule is the hash of its name.
    spellings: Vec<u64>,
    /// A hash of each production together with the name of its rule. A production of the other side is new if
    /// its hash is not here.
    written: FxHashSet<u64>,
}

impl Provenance {
    pub fn new(grammar: &Grammar, cfg: &Cfg, origins: Vec<Origin>, lines: Lines) -> Self {
        let rules = grammar.definitions().iter();
        let rules: Vec<(bool, u64)> = rules
            .map(|rule| {
                (matches!(rule.source, Source::Line(_)), FxBuildHasher.hash_one(grammar.key(&rule.name)))
            })
            .collect();
        let spellings = origins.iter().map(|origin| rules[origin.owner.index()].1).collect();
        let mut this = Self { origins, lines, rules, spellings, written: FxHashSet::default() };
        // The parts of a variable have lower numbers, so their hashes are ready when they are needed. A loop
        // uses itself, and for that use it still has the hash of its rule's name.
        for variable in 0..this.origins.len() {
            if !matches!(this.origins[variable].role, Role::Rule) {
                let bodies = cfg.productions(variable).iter();
                this.spellings[variable] =
                    bodies.map(|body| this.spelling(0, body)).fold(0, u64::wrapping_add);
            }
        }
        this.written = cfg.bodies().filter_map(|(variable, body)| this.production(variable, body)).collect();
        this
    }

    /// What a variable stands for. The beginnings of words have no origin.
    pub fn origin(&self, variable: usize) -> Option<Origin> {
        self.origins.get(variable).copied()
    }

    /// Whether the file itself defines this rule.
    pub fn is_own(&self, rule: RuleId) -> bool {
        self.rules[rule.index()].0
    }

    /// A hash of the name of this variable, if it is a whole rule.
    pub fn name(&self, variable: usize) -> Option<u64> {
        let origin = self.origins.get(variable).filter(|origin| matches!(origin.role, Role::Rule))?;
        Some(self.rules[origin.owner.index()].1)
    }

    fn spelling(&self, rule: u64, body: &Body) -> u64 {
        let of_symbol = |symbol: &Symbol| match *symbol {
            Symbol::Letter(letter) => letter as u64,
            Symbol::Variable(variable) => self.spellings.get(variable).copied().unwrap_or(0),
        };
        body.iter().fold(rule, |before, symbol| {
            FxBuildHasher.hash_one((before, of_symbol(symbol), 1u8)).rotate_left(29)
        })
    }

    fn production(&self, variable: usize, body: &Body) -> Option<u64> {
        Some(self.spelling(self.rules[self.origins.get(variable)?.owner.index()].1, body))
    }

    /// Whether the rule of the same name in `other` has no production that is written like this one of `parser`.
    pub fn is_new(&self, parser: &Parser, variable: usize, body: &Body, other: Option<&Self>) -> bool {
        let body = body.renamed(|_, used| parser.originals[used]);
        let production = self.production(parser.originals[variable], &body);
        other.zip(production).is_some_and(|(other, production)| !other.written.contains(&production))
    }

    /// Picks the production of a derivation that most likely makes the difference, and gives its rule and
    /// line.
    ///
    /// It prefers one that the other grammar lacks. Next it prefers one that covers the letter at `stuck_at`,
    /// which is the first that the other side cannot read. Among those it takes the innermost.
    pub fn blame(
        &self,
        parser: &Parser,
        uses: &[Use],
        stuck_at: usize,
        other: Option<&Self>,
    ) -> Option<(RuleId, Option<usize>)> {
        let candidates = uses.iter().enumerate().filter_map(|(order, used)| {
            let variable = parser.originals[used.variable];
            let origin = self.origins.get(variable).filter(|origin| self.rules[origin.owner.index()].0)?;
            let line =
                self.lines.get(&(variable, used.body.renamed(|_, part| parser.originals[part]))).copied();
            let is_new = self.is_new(parser, used.variable, &used.body, other);
            let covers = (used.start..used.end.max(used.start + 1)).contains(&stuck_at);
            let rank = (is_new, covers, std::cmp::Reverse(used.end - used.start), order);
            (line.is_some() || matches!(origin.role, Role::Rule)).then_some((rank, origin.owner, line))
        });
        candidates.max_by_key(|&(rank, ..)| rank).map(|(_, rule, line)| (rule, line))
    }
}
