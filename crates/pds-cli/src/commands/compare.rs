//! `pds equiv` and `pds refines`.

use std::path::{Path, PathBuf};
use std::rc::Rc;

use pds::internal::{By, Kind, Question, Replies};
use pds::{Budget, Diagnostic, Model, Options, Remedy};

use super::{form, many, rules};
use crate::answer::{Answer, Failure, Form, Status};
use crate::args::{Equiv, EquivBy, Refines, RefinesBy, Sides};
use crate::notes::Notes;
use crate::outcome::{Outcome, Style};
use crate::{agenda, diagnostics, input, limits, output};

/// A longer name does not widen its column.
const WIDEST_NAME: usize = 60;

#[derive(Clone, Copy)]
struct Comparison<'a> {
    sides: &'a Sides,
    kind: Kind,
    by: Option<By>,
    certificate: Option<&'a Path>,
}

pub fn equiv(args: &Equiv) -> Status {
    let by = args.by.map(|by| match by {
        EquivBy::Bisimilarity => By::Behaviour,
        EquivBy::Traces => By::Traces,
        EquivBy::Language => By::Language,
    });
    Comparison { sides: &args.sides, kind: Kind::Same, by, certificate: args.certificate.as_deref() }.run()
}

pub fn refines(args: &Refines) -> Status {
    let by = args.by.map(|by| match by {
        RefinesBy::Traces => By::Traces,
        RefinesBy::Language => By::Language,
    });
    Comparison { sides: &args.sides, kind: Kind::Within, by, certificate: None }.run()
}

impl Comparison<'_> {
    fn lefts(&self) -> &[PathBuf] {
        &self.sides.files[..self.sides.files.len() - usize::from(self.sides.regex.is_none())]
    }

    fn budget(&self) -> Rc<Budget> {
        limits::bounded_budget(&self.sides.common.limits)
    }

    fn run(self) -> Status {
        let style = Style::new(&self.sides.common, &[]);
        if self.lefts().len() <= 1 {
            return agenda::answer_once(None, style, || Outcome::of(None, |notes| self.single(notes)));
        }
        // A limit may come while the right side is read. Then each left side gets its `unknown`.
        let names = Vec::from_iter(self.lefts().iter().map(|path| input::name(path)));
        let given = agenda::given_before().unwrap_or_default();
        agenda::announce(names.len(), given, agenda::Pace::Once, style, move |index, limit| {
            Outcome::unknown(Some(names[index].clone()), limit)
        });
        let mut shared = None;
        let opening = Outcome::of(None, |notes| {
            self.validate()?;
            let budget = self.budget();
            let right = self.right(&budget)?;
            notes.warn_about(right.name(), right.warnings());
            let own = notes.warnings.len();
            let question = self.with_lenders(notes, &budget)?;
            shared = Some((right, question, notes.warnings[own..].to_vec()));
            Ok(Answer::done(String::new()))
        });
        let status = opening.print(Style { has_stats: false, ..style }).status;
        let Some((right, question, of_lenders)) = shared else { return status };
        let widths = self.lefts().iter().map(|path| input::name(path).chars().count());
        let width = widths.filter(|&width| width <= WIDEST_NAME).max().unwrap_or(0);
        let others = Vec::from_iter(self.sides.files[self.lefts().len()..].iter().chain(&self.sides.with));
        many::in_order(self.lefts(), &others, style, |path| {
            Outcome::of(Some(input::name(path)), |notes| {
                let budget = self.budget();
                let left = input::open(path, &self.sides.common, &budget)?;
                notes.warn_about(left.name(), &left.warnings_beside(&right));
                [&left, &right].into_iter().for_each(|model| notes.stats.add_input(model));
                // People have seen the right side's own warnings, above the table.
                let mut of_right = Notes::default();
                of_right.warn_about(right.name(), &right.warnings_beside(&left));
                notes.rendered += &diagnostics::warnings(right.name(), &right.warnings_against(&left));
                notes.warnings.extend(of_right.warnings.into_iter().chain(of_lenders.clone()));
                self.compare([left, right.clone()], &question, Some(width), notes, &budget)
            })
        })
    }

    fn question(&self) -> Question {
        let sides = self.sides;
        Question {
            kind: self.kind,
            by: self.by,
            rule: sides.rule.clone(),
            right_rule: sides.right_rule.clone(),
            all_rules: sides.all_rules,
            depth: sides.depth,
            max_length: sides.max_length,
            examples: sides.examples.map_or(0, Into::into),
            acceptance: sides.accept.map(Into::into),
            options: self
                .certificate
                .map_or_else(Options::default, |_| Options::default().with_certificate()),
            ..Question::default()
        }
    }

    fn validate(&self) -> Result<(), Failure> {
        let sides = self.sides;
        if self.lefts().is_empty() {
            return Err(Failure::new(
                "there is nothing to compare it with; give a second file, or --regex PATTERN",
            ));
        } else if self.lefts().len() > 1 && (sides.all_rules || self.certificate.is_some()) {
            return Err(Failure::new("--all-rules and --certificate are for two files at a time"));
        } else if self.by == Some(By::Behaviour)
            && (self.question().has_word_options() || !sides.with.is_empty())
        {
            return Err(Failure::new(
                "the options about rules, words and acceptance need `--by language` or `--by traces`",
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

    fn with_lenders(&self, notes: &mut Notes, budget: &Budget) -> Result<Question, Failure> {
        let lenders = input::models(&self.sides.with, &self.sides.common, notes, budget)?;
        Ok(Question { lenders, ..self.question() })
    }

    fn single(&self, notes: &mut Notes) -> Result<Answer, Failure> {
        self.validate()?;
        let budget = self.budget();
        let left = input::open(&self.lefts()[0], &self.sides.common, &budget)?;
        let right = self.right(&budget)?;
        input::note_pair([&left, &right], notes);
        let question = self.with_lenders(notes, &budget)?;
        self.compare([left, right], &question, None, notes, &budget)
    }

    /// With the `width` of the first column, the text is one row of a table.
    fn compare(
        &self,
        models: [Model; 2],
        question: &Question,
        width: Option<usize>,
        notes: &mut Notes,
        budget: &Budget,
    ) -> Result<Answer, Failure> {
        let sides = self.sides;
        if self.certificate.is_some() && !question.is_about_behaviour(models.each_ref()) {
            return Err(Failure::new(
                "--certificate is for bisimilarity; a difference in words is shown by the word",
            ));
        }
        let names = models.each_ref().map(|model| model.name().to_owned());
        // A row shows the first warning about its own file.
        let mut first_warning = models[0].warnings_beside(&models[1]).into_iter().next();
        let warn = |warning: Diagnostic| {
            match warning.remedy() {
                Some(Remedy::AskAboutLanguage) => {
                    notes.warn(&format!("{warning}; `--by language` compares those"))
                }
                _ => notes.warn_about(&names[0], std::slice::from_ref(&warning)),
            }
            first_warning.get_or_insert(warning);
        };
        let reply = match question.about_two(models, warn, budget)? {
            Replies::One(reply) => reply,
            Replies::Table(table) if table.names.is_empty() => {
                return Err(Failure::new(
                    "the two grammars have no rule of the same name; --rule and --right-rule pair two",
                ));
            }
            Replies::Table(table) => {
                return Ok(rules::print(
                    *table,
                    &names,
                    sides.files.iter().chain(&sides.with),
                    &sides.common,
                    notes,
                ));
            }
        };
        if let Some(proof) = reply.certificate() {
            output::write_text(self.certificate, proof)?;
        }
        let [verdict, mut gist] = reply.cells();
        if let Some(first) = first_warning {
            gist += &format!(
                "{}warning: {}",
                if gist.is_empty() { "" } else { "; " },
                pds::parts::core::internal::escape_controls(first.message())
            );
        }
        let answer = Answer::new(&reply, form(&sides.common));
        Ok(match width.filter(|_| form(&sides.common) == Form::Text) {
            Some(width) => Answer { text: rules::row(&names[0], width, [verdict, gist]), ..answer },
            None => answer,
        })
    }
}
