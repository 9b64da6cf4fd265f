//! `pds equiv` and `pds refines`.

use std::path::{Path, PathBuf};

use pds::{Budget, Model, Options, WordComparison, WordOptions, Words, WordsReport};

use super::{form, many, rules};
use crate::answer::{Answer, Failure, Form, Status};
use crate::args::{Equiv, EquivBy, Refines, RefinesBy, Sides};
use crate::outcome::{Outcome, Style};
use crate::{agenda, diagnostics, input, limits, output};

/// A longer name does not widen its column.
const WIDEST_NAME: usize = 60;

#[derive(Clone, Copy)]
struct Question<'a> {
    sides: &'a Sides,
    is_inclusion: bool,
    /// With neither this nor `wants_bisimilarity`, the inputs decide.
    words: Option<Words>,
    wants_bisimilarity: bool,
    certificate: Option<&'a Path>,
}

pub fn equiv(args: &Equiv) -> Status {
    let words = args.by.and_then(|by| match by {
        EquivBy::Bisimilarity => None,
        EquivBy::Traces => Some(Words::Traces),
        EquivBy::Language => Some(Words::Language),
    });
    let wants_bisimilarity = args.by == Some(EquivBy::Bisimilarity);
    let certificate = args.certificate.as_deref();
    Question { sides: &args.sides, is_inclusion: false, words, wants_bisimilarity, certificate }.run()
}

pub fn refines(args: &Refines) -> Status {
    let words = args.by.map(|by| match by {
        RefinesBy::Traces => Words::Traces,
        RefinesBy::Language => Words::Language,
    });
    Question { sides: &args.sides, is_inclusion: true, words, wants_bisimilarity: false, certificate: None }
        .run()
}

impl Question<'_> {
    fn lefts(&self) -> &[PathBuf] {
        &self.sides.files[..self.sides.files.len() - usize::from(self.sides.regex.is_none())]
    }

    fn budget(&self) -> Budget {
        limits::budget(&self.sides.common, Some(limits::DEFAULT_TIMEOUT))
    }

    fn run(self) -> Status {
        let style = Style { form: form(&self.sides.common), nulls: &[] };
        if self.lefts().len() <= 1 {
            return agenda::answer_once(None, style, || Outcome::of(None, |notes| self.single(notes)));
        }
        let mut shared = None;
        let opening = Outcome::of(None, |notes| {
            self.validate()?;
            let budget = self.budget();
            let right = self.right(&budget)?;
            *notes += &diagnostics::warnings(right.name(), right.warnings());
            shared = Some((right, self.options(notes, &budget)?));
            Ok(Answer::done(String::new()))
        });
        let status = opening.print(style).status;
        let Some((right, options)) = shared else { return status };
        let widths = self.lefts().iter().map(|path| input::name(path).chars().count());
        let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
        many::in_order(self.lefts(), style, |path| {
            Outcome::of(Some(input::name(path)), |notes| {
                let budget = self.budget();
                let left = input::open(path, &self.sides.common, &budget)?;
                *notes += &input::warnings_in_pair(&left, &right);
                // The right side's own warnings were given once, above. These depend on the left side.
                *notes += &diagnostics::warnings(right.name(), &right.warnings_against(&left));
                self.compare(left, right.clone(), &options, Some(width), notes, &budget)
            })
        })
    }

    fn has_word_options(&self) -> bool {
        let Sides { rule, right_rule, all_rules, with, depth, accept, .. } = self.sides;
        rule.is_some()
            || right_rule.is_some()
            || *all_rules
            || !with.is_empty()
            || depth.is_some()
            || accept.is_some()
    }

    fn validate(&self) -> Result<(), Failure> {
        let sides = self.sides;
        if self.lefts().is_empty() {
            return Err(Failure::new(
                "there is nothing to compare it with; give a second file, or --regex PATTERN",
            ));
        } else if self.lefts().len() > 1 && (sides.all_rules || self.certificate.is_some()) {
            return Err(Failure::new("--all-rules and --certificate are for two files at a time"));
        } else if self.wants_bisimilarity && self.has_word_options() {
            return Err(Failure::new(
                "the options about rules and acceptance need `--by language` or `--by traces`",
            ));
        }
        input::refuse_stdin_twice(sides.files.iter().chain(&sides.with).map(AsRef::as_ref))?;
        let certificate = self.certificate.map(Path::to_owned);
        sides.files.iter().try_for_each(|input| output::prepare(&[&certificate], input))
    }

    fn right(&self, budget: &Budget) -> Result<Model, Failure> {
        match &self.sides.regex {
            Some(pattern) => Ok(Model::from_regex(pattern, budget)?),
            None => input::open(&self.sides.files[self.lefts().len()], &self.sides.common, budget),
        }
    }

    fn options(&self, notes: &mut String, budget: &Budget) -> Result<WordOptions, Failure> {
        let sides = self.sides;
        let mut options = self.words.into_iter().fold(WordOptions::default(), WordOptions::with_words);
        options = sides.accept.into_iter().map(Into::into).fold(options, WordOptions::with_acceptance);
        options = sides.rule.iter().fold(options, WordOptions::with_rule);
        options = sides.right_rule.iter().fold(options, WordOptions::with_right_rule);
        options = sides.depth.into_iter().fold(options, WordOptions::with_depth);
        for path in &sides.with {
            options = options.with_rules_from(input::model(path, &sides.common, notes, budget)?);
        }
        Ok(options)
    }

    fn single(&self, notes: &mut String) -> Result<Answer, Failure> {
        self.validate()?;
        let budget = self.budget();
        let left = input::open(&self.lefts()[0], &self.sides.common, &budget)?;
        let right = self.right(&budget)?;
        *notes += &(input::warnings_in_pair(&left, &right) + &input::warnings_in_pair(&right, &left));
        let options = self.options(notes, &budget)?;
        self.compare(left, right, &options, None, notes, &budget)
    }

    /// With the `width` of the first column, the text is one row of a table.
    fn compare(
        &self,
        left: Model,
        right: Model,
        options: &WordOptions,
        width: Option<usize>,
        notes: &mut String,
        budget: &Budget,
    ) -> Result<Answer, Failure> {
        let form = form(&self.sides.common);
        let names = [left.name().to_owned(), right.name().to_owned()];
        let as_row = |answer: Answer, cells: [String; 2]| match width.filter(|_| form == Form::Text) {
            Some(width) => Answer { text: rules::row(&names[0], width, cells), ..answer },
            None => answer,
        };
        let is_by_words = self.is_inclusion || self.words.is_some() || self.has_word_options();
        if self.wants_bisimilarity || (!is_by_words && left.has_behaviour() && right.has_behaviour()) {
            if let Some(model) = [&left, &right]
                .into_iter()
                .find(|model| model.declares_language() && !self.wants_bisimilarity)
            {
                *notes += &diagnostics::warning(&format!(
                    "this compares behaviour, and ignores which words {} accepts; `--by language` compares those",
                    model.name()
                ));
            }
            let options = if self.certificate.is_some() {
                Options::default().with_certificate()
            } else {
                Options::default()
            };
            let report = left.equiv_with(right, &options, budget)?;
            if let Some(proof) = report.certificate() {
                output::write_text(self.certificate, proof)?;
            }
            return Ok(as_row(Answer::new(&report, form), report.cells()));
        } else if self.certificate.is_some() {
            return Err(Failure::new(
                "--certificate is for bisimilarity; a difference in words is shown by the word",
            ));
        }
        let mut comparison = WordComparison::new(left, right, options, budget)?;
        *notes += &diagnostics::warnings(&names[0], comparison.warnings());
        if self.sides.all_rules {
            return self.all_rules(comparison, &names, notes);
        }
        let report = self.ask(&mut comparison, budget)?;
        Ok(as_row(Answer::new(&report, form), report.cells()))
    }

    fn ask(&self, comparison: &mut WordComparison, budget: &Budget) -> Result<WordsReport, pds::Error> {
        if self.is_inclusion { comparison.refines(budget) } else { comparison.equiv(budget) }
    }

    fn all_rules(
        &self,
        mut comparison: WordComparison,
        files: &[String; 2],
        notes: &mut String,
    ) -> Result<Answer, Failure> {
        let sides = self.sides;
        let form = form(&sides.common);
        let [shared, only_left, only_right] = comparison.rule_names()?;
        if shared.is_empty() {
            return Err(Failure::new(
                "the two grammars have no rule of the same name; --rule and --right-rule pair two",
            ));
        }
        let table = rules::Table { file: &files[0], names: &shared, common: &sides.common };
        let statuses = table.print(sides.files.iter().chain(&sides.with), notes, |index, budget| {
            comparison.select_rule(&shared[index])?;
            let report = self.ask(&mut comparison, budget)?;
            Ok((Answer::new(&report, form), report.cells()))
        });
        let words = if self.is_inclusion { ["refine", "violate"] } else { ["equivalent", "different"] };
        let mut lines = vec![rules::summary(&files.join(" and "), &statuses, words)];
        for (file, own) in files.iter().zip([&only_left, &only_right]).filter(|(_, own)| !own.is_empty()) {
            lines.push(format!("Only in {file}: {}", own.join(", ")));
        }
        let text = match form {
            Form::Text => lines.join("\n"),
            Form::Json => {
                serde_json::json!({"left": files[0], "right": files[1], "only_left": only_left, "only_right": only_right}).to_string()
            }
        };
        Ok(Answer { status: table.status(&statuses), ..Answer::done(text) })
    }
}
