//! Two models that are compared by their words.

use std::num::NonZeroUsize;

use pds_core::{Acceptance, Budget, Diagnostic, Grammar, Problem, Remedy, RuleId};
use pds_decide::Side;
use pds_formats::{Acceptor, Document};
use pds_language::internal::{Input, Pair, Relation, Wanted};

use crate::report::Subject;
use crate::{Error, Model, Rules, WordsReport};

/// Which words of a model are compared.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Words {
    /// Those that it accepts or derives.
    Language,
    /// The actions of every run, finished or not. For a grammar these are the beginnings of its words.
    Traces,
}

/// How to compare two models by their words.
#[derive(Clone, Debug, Default)]
pub struct WordOptions {
    words: Option<Words>,
    acceptance: Option<Acceptance>,
    rule: Option<String>,
    right_rule: Option<String>,
    depth: Option<NonZeroUsize>,
    lenders: Vec<Model>,
    wanted: Wanted,
}

impl WordOptions {
    /// The default is the languages if both sides have one, and else the traces.
    #[must_use]
    pub fn with_words(self, words: Words) -> Self {
        Self { words: Some(words), ..self }
    }

    /// How pushdown automata accept. The default is by final state if there is one, and else by empty stack.
    #[must_use]
    pub fn with_acceptance(self, acceptance: Acceptance) -> Self {
        Self { acceptance: Some(acceptance), ..self }
    }

    /// The rule of each side that is a grammar, in place of its start rule.
    #[must_use]
    pub fn with_rule(self, name: impl Into<String>) -> Self {
        Self { rule: Some(name.into()), ..self }
    }

    /// Another rule for the right side.
    #[must_use]
    pub fn with_right_rule(self, name: impl Into<String>) -> Self {
        Self { right_rule: Some(name.into()), ..self }
    }

    /// As [`Rules::with_depth`], for both sides.
    #[must_use]
    pub fn with_depth(self, depth: NonZeroUsize) -> Self {
        Self { depth: Some(depth), ..self }
    }

    /// Counts only the words of at most `length` letters. That gives a quick answer where no proof can be found.
    #[must_use]
    pub fn with_max_length(self, length: usize) -> Self {
        Self { wanted: Wanted { max_length: Some(length), ..self.wanted }, ..self }
    }

    /// Lists up to `count` shortest words that only the left has, and as many that only the right has.
    #[must_use]
    pub fn with_examples(self, count: usize) -> Self {
        Self { wanted: Wanted { examples: count, ..self.wanted }, ..self }
    }

    /// As [`Rules::with_rules_from`], for both sides. May be given several times.
    #[must_use]
    pub fn with_rules_from(mut self, other: Model) -> Self {
        self.lenders.push(other);
        self
    }
}

/// Two models, ready to be asked whether they have the same words.
///
/// ```
/// use pds::{Budget, Format, Model, ReadOptions, WordComparison, WordOptions};
///
/// let budget = Budget::default().with_work(1 << 26);
/// let abnf = ReadOptions::default().with_format(Format::Abnf);
/// let rule = Model::read("rfc", &b"number = 1*DIGIT"[..], &abnf, &budget)?;
/// let pattern = Model::from_regex("[1-9][0-9]*", &budget)?;
///
/// let mut comparison = WordComparison::new(rule, pattern, &WordOptions::default().with_rule("number"), &budget)?;
/// assert_eq!(comparison.equiv(&budget)?.word(), Some(&["0".to_owned()][..]));
/// # Ok::<(), pds::Error>(())
/// ```
#[derive(Clone, Debug)]
pub struct WordComparison {
    pair: Pair,
    words: Words,
    subjects: [Subject; 2],
    grammars: [Option<Rules>; 2],
    rules: [Option<RuleId>; 2],
    wanted: Wanted,
    warnings: Vec<Diagnostic>,
}

/// The words of one model, as the options choose them.
pub(crate) struct Chosen {
    pub subject: Subject,
    pub grammar: Option<Rules>,
    pub rule: Option<RuleId>,
    acceptor: Option<Acceptor>,
    words: Words,
}

impl Chosen {
    pub fn new(
        model: &Model,
        rule: Option<&str>,
        words: Words,
        options: &WordOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let mut grammar = model.rules().ok();
        let has_named_rules = grammar.is_some() && model.document.has_named_rules();
        if has_named_rules {
            grammar = grammar
                .map(|own| options.lenders.iter().try_fold(own, Rules::with_rules_from))
                .transpose()?;
        }
        let named = grammar.as_ref().zip(rule.filter(|_| has_named_rules)).map(|(own, name)| own.find(name));
        let rule = named.transpose()?.or(grammar.as_ref().and_then(Rules::start));
        let wanted = if words == Words::Traces { Some(Acceptance::Always) } else { options.acceptance };
        let acceptor = grammar.is_none().then(|| model.document.acceptor(wanted, budget)).transpose();
        let acceptor = acceptor.map_err(|error| Error::of_input(model.name(), error))?;
        let subject = Subject {
            name: model.name().to_owned(),
            has_named_rules,
            acceptance: acceptor.as_ref().and_then(|acceptor| acceptor.chosen),
            depth: options.depth,
            program: model.document.as_program(),
        };
        Ok(Self { subject, grammar, rule, acceptor, words })
    }

    pub fn input(&self) -> Input<'_> {
        match (&self.grammar, &self.acceptor) {
            (Some(rules), _) => Input::Grammar {
                grammar: rules.grammar(),
                depth: self.subject.depth,
                as_prefixes: self.words == Words::Traces,
            },
            (_, Some(acceptor)) => Input::Automaton(&acceptor.automaton, acceptor.acceptance),
            (None, None) => unreachable!("a model is a grammar or an automaton"),
        }
    }
}

pub(crate) fn no_start_rule(name: &str) -> Error {
    let error = Diagnostic::new(Problem::Unsupported, "this grammar has no start rule");
    Error::of_input(name, error.with_help("name a rule with --rule").with_remedy(Remedy::ChooseRule))
}

pub(crate) fn not_a_grammar(name: &str) -> Error {
    Error::of_input(
        name,
        Diagnostic::new(Problem::Unsupported, "this is not a grammar, and so it has no named rules"),
    )
}

impl WordOptions {
    /// Which words of these two are compared.
    pub(crate) fn words_of(&self, [left, right]: [&Document; 2]) -> Words {
        self.words.unwrap_or(match self.acceptance {
            Some(Acceptance::Always) => Words::Traces,
            Some(_) => Words::Language,
            None if left.has_language_beside(right) && right.has_language_beside(left) => Words::Language,
            None => Words::Traces,
        })
    }
}

/// Warns where the two sides do not seem to mean the same by a letter.
fn warning_on_letters(pair: &Pair, [left, right]: [&str; 2]) -> Option<Diagnostic> {
    let message = match pair.word_taken_as_letter() {
        _ if pair.has_no_common_letter() => format!("it has no letter in common with {right}"),
        Some((Side::Left, word)) => {
            format!("`{word}` is one letter here, but {right} has only single characters")
        }
        Some((Side::Right, word)) => {
            format!("`{word}` is one letter in {right}, but {left} has only single characters")
        }
        None => return None,
    };
    let help = "letters are matched by their text, and a word such as `id` is not the letters `i` and `d`";
    Some(Diagnostic::new(Problem::Slip, message).with_help(help))
}

impl WordComparison {
    /// Letters are matched by their text. A program for which no actions were chosen shows those of the other side.
    ///
    /// # Errors
    /// If a side has no language although one is asked for, has no rule of the given name, or the budget runs out.
    pub fn new(
        mut left: Model,
        mut right: Model,
        options: &WordOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        Document::hide_alike([&mut left.document, &mut right.document]);
        let words = options.words_of([&left.document, &right.document]);
        let right_rule = options.right_rule.as_deref().or(options.rule.as_deref());
        let ours = Chosen::new(&left, options.rule.as_deref(), words, options, budget)?;
        let theirs = Chosen::new(&right, right_rule, words, options, budget)?;
        let is_rule_used =
            theirs.subject.has_named_rules || (options.rule.is_some() && ours.subject.has_named_rules);
        if right_rule.is_some() && !is_rule_used {
            return Err(not_a_grammar(right.name()));
        }
        let pair = Pair::new([ours.input(), theirs.input()], budget)?;
        Ok(Self {
            warnings: Vec::from_iter(warning_on_letters(&pair, [left.name(), right.name()])),
            pair,
            words,
            subjects: [ours.subject, theirs.subject],
            grammars: [ours.grammar, theirs.grammar],
            rules: [ours.rule, theirs.rule],
            wanted: options.wanted,
        })
    }

    /// Likely slips in comparing these two.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.warnings
    }

    /// Do they have the same words? This is undecidable in general, so the budget should have a limit.
    ///
    /// # Errors
    /// If a side is a grammar with no start rule, and no rule was named.
    pub fn equiv(&mut self, budget: &Budget) -> Result<WordsReport, Error> {
        self.compare(Relation::Equal, budget)
    }

    /// Is every word of the left a word of the right? That is decided if the right is finite or regular.
    ///
    /// # Errors
    /// As [`Self::equiv`].
    pub fn refines(&mut self, budget: &Budget) -> Result<WordsReport, Error> {
        self.compare(Relation::Included, budget)
    }

    fn compare(&mut self, relation: Relation, budget: &Budget) -> Result<WordsReport, Error> {
        if let Some(side) = (0..2).find(|&side| self.grammars[side].is_some() && self.rules[side].is_none()) {
            return Err(no_start_rule(&self.subjects[side].name));
        }
        let (outcome, undefined) = self.pair.compare(self.rules, relation, self.wanted, budget);
        let grammars: [Option<(&Grammar, RuleId)>; 2] = [0, 1].map(|side| {
            let grammar = self.grammars[side].as_ref().filter(|_| self.subjects[side].has_named_rules);
            grammar.map(Rules::grammar).zip(self.rules[side])
        });
        let report =
            WordsReport::new(self.subjects.clone(), grammars, relation, self.words, self.wanted, outcome);
        Ok(report.over_letters(self.pair.is_text(), undefined))
    }

    /// For two grammars: the names of the rules that both have, that only the left has, and that only the right has.
    ///
    /// # Errors
    /// If a side is not a grammar.
    pub fn rule_names(&self) -> Result<[Vec<String>; 3], Error> {
        let [left, right] = self.both_grammars()?;
        let names = |own: &Rules, other: &Rules| -> (Vec<String>, Vec<String>) {
            let key = |name: &str| other.grammar().key(name).into_owned();
            let theirs: std::collections::HashSet<String> =
                other.all().iter().map(|&rule| key(other.name(rule))).collect();
            own.all()
                .iter()
                .map(|&rule| own.name(rule).to_owned())
                .partition(|name| theirs.contains(&key(name)))
        };
        let (shared, only_left) = names(left, right);
        Ok([shared, only_left, names(right, left).1])
    }

    /// Makes the next questions about the rule of this name on both sides. What was learnt so far is kept, and
    /// each report says whether its difference is a [root cause](WordsReport::is_root_cause).
    ///
    /// # Errors
    /// If a side has no such rule.
    pub fn select_rule(&mut self, name: &str) -> Result<(), Error> {
        let [left, right] = self.both_grammars()?;
        self.rules = [Some(left.find(name)?), Some(right.find(name)?)];
        self.wanted.root_causes = true;
        Ok(())
    }

    fn both_grammars(&self) -> Result<[&Rules; 2], Error> {
        let [left, right] = [0, 1]
            .map(|side| self.grammars[side].as_ref().ok_or_else(|| not_a_grammar(&self.subjects[side].name)));
        Ok([left?, right?])
    }
}
