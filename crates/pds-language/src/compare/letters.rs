//! One numbering for the letters of both sides. They are matched by their text.
//!
//! If one side has `[a-z]` and the other has the actions `a` and `go`, the letters are `a`, `[b-z]` and `go`.

use fixedbitset::FixedBitSet;
use pds_core::internal::{Alphabet, Letters, Names};
use pds_core::{Budget, Exhausted, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Input;
use crate::regularity::general::cfg::{Cfg, Symbol};
use crate::regularity::general::parser::Parser;
use crate::regularity::rules::alphabet::{Classes, Letter, by_readability, example, sets_of, split};
use crate::regularity::rules::labels::in_witness;

#[derive(Clone, Debug)]
pub(super) struct CommonLetters {
    /// Characters come first, and among them those that read best.
    pub all: Vec<Letter>,
    pub is_text: bool,
}

/// One way to write a letter. Those that read best come first in its order.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Spelling {
    Character(usize, char),
    Name(usize),
}

/// An input, with the numbers of its letters.
pub(super) struct Numbered<'a> {
    pub input: Input<'a>,
    /// The number of the letter of each action, if the input is an automaton.
    pub actions: Vec<usize>,
    /// The numbers of the letters in each set, if the input is a grammar.
    pub classes: Classes<'a>,
}

fn has_tokens(input: Input<'_>) -> bool {
    matches!(input, Input::Grammar { grammar, .. } if matches!(grammar.alphabet(), Alphabet::Tokens(_)))
}

/// Gives the text of each named letter. If the other side has no tokens, yacc's `'a'` loses its quotes, so
/// that it matches the character `a`.
fn texts<'a>(input: Input<'a>, other: Input<'_>) -> Vec<&'a str> {
    let names: Vec<&str> = match input {
        Input::Automaton(automaton, _) => {
            automaton.actions().map(|action| automaton.action_name(action)).collect()
        }
        Input::Grammar { grammar, .. } => {
            grammar.alphabet().names().into_iter().flatten().map(String::as_str).collect()
        }
    };
    if !has_tokens(input) || has_tokens(other) {
        return names;
    }
    let taken: FxHashSet<&str> = names.iter().copied().collect();
    let bare =
        |name: &'a str| name.strip_prefix('\'')?.strip_suffix('\'').filter(|bare| !taken.contains(bare));
    names.into_iter().map(|name| bare(name).unwrap_or(name)).collect()
}

fn as_character(text: &str) -> Option<Letters> {
    let mut characters = text.chars();
    characters.next().filter(|_| characters.next().is_none()).map(|only| Letters::one(only.into()))
}

impl CommonLetters {
    pub fn new<'a>(inputs: [Input<'a>; 2], budget: &Budget) -> Result<(Self, [Numbered<'a>; 2]), Exhausted> {
        let texts = [texts(inputs[0], inputs[1]), texts(inputs[1], inputs[0])];
        let singles: Vec<Letters> = texts.iter().flatten().filter_map(|text| as_character(text)).collect();
        // No text holds a surrogate, so a class of them must not show a difference.
        let surrogates = Letters::from_iter([0xd800..=0xdfff]);
        let mut sets: FxHashSet<&Letters> = singles.iter().chain([&surrogates]).collect();
        for input in inputs {
            if let Input::Grammar { grammar, .. } = input
                && grammar.alphabet().names().is_none()
            {
                sets.extend(sets_of(grammar));
            }
        }
        let (mut all, of_set) = split(&sets, budget)?;
        let characters = all.len();
        let mut words = Names::default();
        let numbers = texts.each_ref().map(|texts| {
            let number = |text: &&str| {
                as_character(text).map_or_else(|| characters + words.intern(text), |set| of_set[&set][0])
            };
            texts.iter().map(number).collect::<Vec<usize>>()
        });
        all.extend(words.iter().map(|word| Letter::Named(word.to_owned())));
        let is_text = all.len() == characters;

        let mut undefined: FxHashMap<String, usize> = FxHashMap::default();
        let numbered = [0, 1].map(|side| {
            let mut classes = Classes::default();
            if let Input::Grammar { grammar, .. } = inputs[side] {
                for set in sets_of(grammar) {
                    classes.of_set.entry(set).or_insert_with(|| match grammar.alphabet().names() {
                        Some(_) => {
                            set.ranges().flatten().map(|letter| numbers[side][letter as usize]).collect()
                        }
                        None => of_set[set]
                            .iter()
                            .copied()
                            .filter(|one| !of_set[&surrogates].contains(one))
                            .collect(),
                    });
                }
                for (index, rule) in
                    grammar.definitions().iter().enumerate().filter(|(_, rule)| rule.body.is_none())
                {
                    let letter =
                        *undefined.entry(grammar.key(&rule.name).into_owned()).or_insert_with(|| {
                            all.push(Letter::Undefined(rule.name.clone()));
                            all.len() - 1
                        });
                    classes.of_undefined.insert(RuleId::new(index), letter);
                }
            }
            Numbered { input: inputs[side], actions: numbers[side].clone(), classes }
        });
        Ok((Self { all, is_text }, numbered))
    }

    /// The names of the undefined rules that these grammars use, in alphabetical order.
    pub fn undefined_in(&self, parsers: &[Parser]) -> Vec<String> {
        let used = parsers.iter().fold(FixedBitSet::new(), |all, parser| &all | &used(&parser.cfg, self));
        let name = |letter: usize| {
            if let Letter::Undefined(name) = &self.all[letter] { Some(name.clone()) } else { None }
        };
        let mut names: Vec<String> = used.ones().filter_map(name).collect();
        names.sort_unstable();
        names
    }

    /// The class that has this character.
    pub fn of_character(&self, character: char) -> Option<usize> {
        self.all
            .iter()
            .position(|letter| matches!(letter, Letter::Characters(set) if set.contains(character.into())))
    }

    /// The name of an action or a token that is not a single character.
    pub fn name(&self, letter: usize) -> Option<&str> {
        if let Letter::Named(name) = &self.all[letter] { Some(name) } else { None }
    }

    /// How a word spells this letter.
    pub fn shown(&self, letter: usize) -> String {
        match &self.all[letter] {
            Letter::Undefined(prose) if prose.starts_with('<') => prose.clone(),
            other => in_witness(other),
        }
    }

    /// The first `count` ways to write a letter. Only a class of characters has more than one.
    pub fn spellings(&self, letter: usize, count: usize) -> Vec<Spelling> {
        let Letter::Characters(set) = &self.all[letter] else { return vec![Spelling::Name(letter)] };
        by_readability(set)
            .take(count)
            .map(|(rank, character)| Spelling::Character(rank, character))
            .collect()
    }

    pub fn text_of(&self, spelling: Spelling) -> String {
        match spelling {
            Spelling::Character(_, character) => character.into(),
            Spelling::Name(letter) => self.shown(letter),
        }
    }

    /// Whether it is a class of which no character is easy to read and to type.
    pub fn is_awkward(&self, letter: usize) -> bool {
        matches!(&self.all[letter], Letter::Characters(set) if !(0x21..0x7f).contains(&example(set).1))
    }
}

pub(super) fn used(cfg: &Cfg, letters: &CommonLetters) -> FixedBitSet {
    let mut used = FixedBitSet::with_capacity(letters.all.len());
    for &symbol in cfg.bodies().flat_map(|(_, body)| body.iter()) {
        if let Symbol::Letter(letter) = symbol {
            used.insert(letter);
        }
    }
    used
}
