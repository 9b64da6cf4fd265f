//! The words of one language: whether it has a given word, and its shortest ones.

use pds_core::{ActionId, Budget, Exhausted, RuleId, quote};
use rustc_hash::FxHashMap;

use super::blame::Provenance;
use super::lengths::Lengths;
use super::letters::{self, CommonLetters};
use super::operand::Operand;
use super::regular::{START, Specification};
use super::runs::shortest_outside;
use super::word_sets::LONGEST;
use super::{Input, Run};
use crate::regularity::general::cfg::{Body, Cfg, Symbol};
use crate::regularity::general::parser::{Parser, Use};
use crate::regularity::rules::lower::Role;

/// The work for a derivation or a run. The verdict stands without one.
const WORK_TO_EXPLAIN: u64 = 1 << 26;

/// One automaton, or one rule of a grammar.
pub struct Single {
    operand: Operand,
    letters: CommonLetters,
    parser: Parser,
}

/// What a language says to one word.
#[derive(Clone, Debug)]
pub struct Reading {
    /// The letters into which the text was split.
    pub word: Vec<String>,
    /// Whether the language has the word.
    pub is_accepted: bool,
    /// The length of the longest beginning that some word of the language has too.
    pub fitting: usize,
    /// Whether the letter after that beginning is in no word at all.
    pub is_foreign: bool,
    /// The productions of a leftmost derivation, if the language is a grammar.
    pub derivation: Option<Vec<Production>>,
    /// An accepting run, if it is an automaton.
    pub run: Option<Run>,
}

/// One step of a derivation. Repeats and brackets are written out.
#[derive(Clone, Debug)]
pub struct Production {
    /// The rule that is replaced.
    pub rule: RuleId,
    /// What takes its place.
    pub body: Vec<Piece>,
}

/// A symbol in a step of a derivation.
#[derive(Clone, Copy, Debug)]
pub enum Piece {
    /// The letter at this place of the word.
    Letter(usize),
    /// A rule, which a later step replaces.
    Rule(RuleId),
}

/// The shortest words of a language.
#[derive(Clone, Debug)]
pub struct Listing {
    /// Shorter words come first.
    pub words: Vec<Vec<String>>,
    /// What ended the search, if it found fewer words than were wanted and there may be more.
    pub limit: Option<Exhausted>,
}

impl Single {
    /// A grammar must be given a rule.
    pub fn new(input: Input<'_>, rule: Option<RuleId>, budget: &Budget) -> Result<Self, Exhausted> {
        let (letters, [numbered, _]) = CommonLetters::new([input; 2], budget)?;
        let operand = Operand::new(numbered, &letters, budget)?;
        let parser = operand.parser(operand.root(rule), &letters, budget)?;
        Ok(Self { operand, letters, parser })
    }

    /// Whether every letter is a character, so that a word is a text.
    pub fn is_text(&self) -> bool {
        self.letters.is_text
    }

    /// The names of the undefined rules, each of which is taken as a letter.
    pub fn undefined_rules(&self) -> Vec<String> {
        self.letters.undefined_in(std::slice::from_ref(&self.parser))
    }

    /// Whether the language has the word that `text` spells, and how.
    pub fn read(&self, text: &str, budget: &Budget) -> Result<Reading, Exhausted> {
        let (word, numbers): (Vec<String>, Vec<Option<usize>>) =
            self.split(text, budget)?.into_iter().unzip();
        let used = letters::used(&self.parser.cfg, &self.letters);
        let known: Vec<usize> =
            numbers.iter().map_while(|number| number.filter(|&letter| used[letter])).collect();
        let parse = self.parser.parse(&known, budget)?;
        let mut reading = Reading {
            is_accepted: parse.is_accepted && known.len() == word.len(),
            fitting: parse.fitting,
            is_foreign: parse.fitting == known.len() && known.len() < word.len(),
            word,
            derivation: None,
            run: None,
        };
        if !reading.is_accepted {
            return Ok(reading);
        }
        if let Some(provenance) = self.operand.provenance() {
            let derive = || self.derivation(provenance, &known, budget);
            reading.derivation = budget.attempt(WORK_TO_EXPLAIN, derive).ok().flatten().flatten();
        } else if let Some((automaton, acceptance)) = self.operand.automaton() {
            let find = || shortest_outside(automaton, acceptance, &mut AllBut(&known), budget);
            reading.run =
                budget.attempt(WORK_TO_EXPLAIN, find).ok().flatten().flatten().and_then(|found| found.run);
        }
        Ok(reading)
    }

    /// Splits a text into letters, each with its number if the language knows it. Where letters have longer names, white
    /// space between them is passed over, and the longest name that fits is taken.
    fn split(&self, text: &str, budget: &Budget) -> Result<Vec<(String, Option<usize>)>, Exhausted> {
        let character = |one: char| (one.to_string(), self.letters.of_character(one));
        if text == "ε" && character('ε').1.is_none() {
            return Ok(Vec::new());
        } else if self.is_text() {
            budget.spend(text.len() * self.letters.all.len())?;
            return Ok(text.chars().map(character).collect());
        }
        // A name may be typed as it is, as a report quotes it, or for yacc's `'+'` without its quotes.
        let mut ways_to_type = Vec::new();
        for letter in 0..self.letters.all.len() {
            let name = self.letters.shown(letter);
            let bare = name.strip_prefix('\'').and_then(|rest| rest.strip_suffix('\''));
            let ways = [Some(&*quote(&name)), Some(&name), bare].map(|way| way.map(str::to_owned));
            ways_to_type
                .extend(ways.into_iter().flatten().filter(|way| !way.is_empty()).map(|way| (way, letter)));
        }
        let mut word = Vec::new();
        let mut rest = text.trim_start();
        while !rest.is_empty() {
            budget.spend(ways_to_type.len())?;
            let fitting = ways_to_type.iter().rev().filter(|(way, _)| rest.starts_with(way));
            let typed = match fitting.max_by_key(|(way, _)| way.len()) {
                Some((way, letter)) => {
                    word.push((self.letters.shown(*letter), Some(*letter)));
                    way
                }
                None => {
                    let unknown = rest.split(char::is_whitespace).next().unwrap_or(rest);
                    word.push((unknown.to_owned(), None));
                    unknown
                }
            };
            rest = rest[typed.len()..].trim_start();
        }
        Ok(word)
    }

    /// Puts the parser's productions, which have at most two symbols, together again into those of the file.
    fn derivation(
        &self,
        provenance: &Provenance,
        word: &[usize],
        budget: &Budget,
    ) -> Result<Option<Vec<Production>>, Exhausted> {
        // The parser gives the derivation of the empty word only once for each variable, wherever that stands.
        let key =
            |variable: usize, start: usize, end: usize| (variable, (start < end).then_some((start, end)));
        let uses = self.parser.derivation(word, budget)?;
        let uses: FxHashMap<_, Use> =
            uses.into_iter().map(|used| (key(used.variable, used.start, used.end), used)).collect();
        let origin = |variable: usize| provenance.origin(self.parser.originals[variable]);
        let Some(first) = origin(Cfg::START) else { return Ok(None) };
        let mut productions = Vec::new();
        let mut open_rules = vec![(first.owner, uses[&key(Cfg::START, 0, word.len())])];
        while let Some((rule, whole)) = open_rules.pop() {
            let mut body = Vec::new();
            let mut inner_rules = Vec::new();
            let mut pending = Vec::from_iter(whole.parts().rev());
            while let Some((symbol, start, end)) = pending.pop() {
                budget.spend(32)?;
                let Symbol::Variable(variable) = symbol else {
                    body.push(Piece::Letter(start));
                    continue;
                };
                let used = uses[&key(variable, start, end)];
                match origin(variable)
                    .filter(|origin| matches!(origin.role, Role::Rule) && provenance.is_own(origin.owner))
                {
                    Some(origin) => {
                        body.push(Piece::Rule(origin.owner));
                        inner_rules.push((origin.owner, used));
                    }
                    None => pending.extend(used.parts().rev()),
                }
            }
            productions.push(Production { rule, body });
            open_rules.extend(inner_rules.into_iter().rev());
        }
        Ok(Some(productions))
    }

    /// Its `count` shortest words.
    pub fn shortest(&self, count: usize, budget: &Budget) -> Listing {
        let mut words = Vec::new();
        let mut list = || {
            let parsers = std::slice::from_ref(&self.parser);
            let mut lengths = Lengths::new(parsers, budget)?;
            for length in 0..=longest_word(&self.parser.cfg, budget)? {
                if words.len() == count {
                    break;
                } else if length > LONGEST {
                    return Err(Exhausted::TooLarge);
                }
                words.extend(lengths.spelled_only_in(
                    0,
                    length,
                    count - words.len(),
                    (parsers, &self.letters),
                    budget,
                )?);
            }
            Ok(())
        };
        let limit = list().err();
        Listing { words, limit }
    }
}

/// The length of the longest word, which is the largest number if there is no longest.
fn longest_word(cfg: &Cfg, budget: &Budget) -> Result<usize, Exhausted> {
    let components = cfg.components(|_| true, budget)?;
    if !cfg.with_edge(&components, |edge| edge.sibling().is_some()).is_clear() {
        return Ok(usize::MAX);
    }
    let mut longest = vec![0; components.count()];
    for component in 0..components.count() {
        let of_symbol = |symbol: &Symbol| symbol.variable().map_or(1, |used| longest[components.of(used)]);
        let of_body = |body: &Body| body.iter().map(of_symbol).fold(0, usize::saturating_add);
        let bodies = components.members(component).flat_map(|member| cfg.productions(member));
        longest[component] = bodies.map(of_body).max().unwrap_or(0);
    }
    Ok(longest[components.of(Cfg::START)])
}

/// Has all words but one, so that a run which violates it is a run on that word. Its state counts the letters so far.
struct AllBut<'a>(&'a [usize]);

impl Specification for AllBut<'_> {
    fn after(&mut self, state: u32, letter: ActionId, _: &Budget) -> Result<u32, Exhausted> {
        let is_next = self.0.get((state - START) as usize) == Some(&letter.index());
        Ok(if is_next { state + 1 } else { START + self.0.len() as u32 + 1 })
    }

    fn accepts(&self, state: u32) -> bool {
        state != START + self.0.len() as u32
    }
}
