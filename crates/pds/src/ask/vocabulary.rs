//! The words of one input: trying a word on it, and listing its shortest ones.

use pds_core::{Acceptance, Budget};
use pds_language::internal::{Input, Single};

use super::Question;
use crate::comparison::{Chosen, no_start_rule, not_a_grammar};
use crate::report::{AcceptsReport, ListingReport, Source};
use crate::{Error, Model, Words};

/// An input that is ready to be asked about words.
pub struct Vocabulary {
    chosen: Chosen,
    single: Single,
    source: Source,
}

impl Question {
    /// Prepares an input for questions about single words. One that has no language is asked about its traces.
    pub fn about_words_of(&self, model: &Model, budget: &Budget) -> Result<Vocabulary, Error> {
        let has_language =
            self.acceptance.map_or(model.document.may_have_language(), |way| way != Acceptance::Always);
        let words = if has_language { Words::Language } else { Words::Traces };
        let chosen = Chosen::new(model, self.rule.as_deref(), words, &self.word_options(), budget)?;
        if self.rule.is_some() && !chosen.subject.has_named_rules {
            return Err(not_a_grammar(model.name()));
        } else if chosen.grammar.is_some() && chosen.rule.is_none() {
            return Err(no_start_rule(model.name()));
        }
        let single = Single::new(chosen.input(), chosen.rule, budget)?;
        let grammar = chosen.grammar.as_ref().filter(|_| chosen.subject.has_named_rules);
        let source = Source {
            file: model.name().to_owned(),
            rule: grammar.zip(chosen.rule).map(|(rules, rule)| rules.name(rule).to_owned()),
            assumes: single.undefined_rules(),
            is_text: single.is_text(),
            has_precedence: grammar.is_some_and(|rules| rules.grammar().has_precedence()),
        };
        Ok(Vocabulary { chosen, single, source })
    }
}

impl Vocabulary {
    /// Does it have the word that this text spells?
    pub fn accepts(&self, text: &str, budget: &Budget) -> Result<AcceptsReport, Error> {
        let reading = self.single.read(text, budget)?;
        let subject = &self.chosen.subject;
        // The rules of a pattern and the states of a program are our own, and would tell the user nothing.
        let report = AcceptsReport::new(self.source.clone(), &reading);
        Ok(match (self.chosen.input(), &reading.derivation, &reading.run) {
            (Input::Grammar { grammar, .. }, Some(steps), _) if subject.has_named_rules => {
                report.with_derivation(grammar, steps)
            }
            (Input::Automaton(automaton, _), _, Some(run)) if subject.program.is_none() => {
                report.with_run(automaton, run)
            }
            _ => report,
        })
    }

    /// Its `count` shortest words.
    pub fn shortest(&self, count: usize, budget: &Budget) -> ListingReport {
        ListingReport::new(self.source.clone(), self.single.shortest(count, budget), count)
    }

    /// What the answers take for granted, as sentences.
    pub fn caveats(&self, voice: crate::internal::Voice) -> impl Iterator<Item = String> {
        self.source.caveats(voice)
    }
}
