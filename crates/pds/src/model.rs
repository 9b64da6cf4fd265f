//! A file of any format, and the questions that it can be asked.

use std::io::Read;
use std::path::Path;

use pds_core::{Acceptance, Automaton, Budget, Diagnostic, Problem, Remedy, System};
use pds_decide::Options;
use pds_formats::internal::Listed;
use pds_formats::{Behaviour, Document, Format, ReadOptions};
use pds_quotient::Engine;
use pds_quotient::internal::minimize_weakly;
use pds_verify::Certificate;

use crate::{
    Answer, CheckReport, EquivReport, Error, RegularReport, Report, Rules, Stored, VerifyReport,
    WordComparison, WordOptions, WordsReport, files,
};

/// A system, an automaton or a grammar, with the name by which reports call it.
///
/// Most questions consume it, so that a large file is not held twice. Clone it to ask another.
#[derive(Clone, Debug)]
pub struct Model {
    name: String,
    pub(crate) document: Document,
}

impl Model {
    /// A [`System`] or an [`Automaton`] that was parsed or built in code.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// assert_eq!(grows.check(&Budget::default())?.answer(), Answer::Yes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn new(name: impl Into<String>, automaton: impl Into<Automaton>) -> Self {
        Self { name: name.into(), document: automaton.into().into() }
    }

    /// Reads a file. Its format is told by its extension, or else by its content.
    ///
    /// ```
    /// # use pds::*;
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"))?;
    /// let model = Model::open("flush.pds", &Budget::default())?;
    /// assert_eq!(model.name(), "flush.pds");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::read`], or if the file cannot be opened.
    pub fn open(path: impl AsRef<Path>, budget: &Budget) -> Result<Self, Error> {
        Self::open_with(path, &ReadOptions::default(), budget)
    }

    /// Reads a file, with options such as the actions to hide.
    ///
    /// ```
    /// # use pds::*;
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"))?;
    /// let budget = Budget::default();
    /// let only_a = ReadOptions::default().with_visible("a");
    /// let report = Model::open_with("flush.pds", &only_a, &budget)?.check(&budget)?;
    /// assert_eq!(report.quotient().map(Quotient::classes), Some(1));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::open`].
    pub fn open_with(path: impl AsRef<Path>, options: &ReadOptions, budget: &Budget) -> Result<Self, Error> {
        let path = path.as_ref();
        let (file, length) = files::open(path)?;
        Self::read(files::name_of(path), file, &options.clone().for_path(path).with_length(length), budget)
    }

    /// Reads a stream, in any encoding and with any line ends.
    ///
    /// ```
    /// # use pds::*;
    /// let text = "des (0,1,1)\n(0,\"tick\",0)\n";
    /// let clock = Model::read("clock", text.as_bytes(), &ReadOptions::default(), &Budget::default())?;
    /// assert!(clock.warnings().is_empty());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// With the line of each mistake if the input does not follow its format, or if the budget runs out.
    pub fn read(
        name: impl Into<String>,
        input: impl Read,
        options: &ReadOptions,
        budget: &Budget,
    ) -> Result<Self, Error> {
        let name = name.into();
        let document = options.read(input, budget).map_err(|error| Error::of_input(&name, error))?;
        Ok(Self { name, document })
    }

    /// A regular expression. It stands for whole words, and its `\d`, `\w` and `\s` are ASCII.
    ///
    /// ```
    /// # use pds::*;
    /// let budget = Budget::default();
    /// let report = Model::from_regex("(a|b)*a", &budget)?.regular(None, &budget)?;
    /// assert_eq!(report.dfa().map(Dfa::states), Some(2));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// With the place of the mistake, or if it has a back-reference or a recursion.
    pub fn from_regex(pattern: &str, budget: &Budget) -> Result<Self, Error> {
        // The reader drops one line end, which must not be the pattern's own.
        let line = format!("{pattern}\r\n");
        Self::read("the pattern", line.as_bytes(), &ReadOptions::default().with_format(Format::Regex), budget)
    }

    /// What reports call it.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// assert_eq!(grows.name(), "grows");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn name(&self) -> &str {
        &self.name
    }

    /// The name of each action or token, and whether it has been made silent.
    ///
    /// ```
    /// # use pds::*;
    /// let options = ReadOptions::default().with_silent("b");
    /// let model = Model::read("two", &b"init p A\np A -a-> p A\np A -b-> p"[..], &options, &Budget::default())?;
    /// assert_eq!(model.actions(), [("a".to_owned(), false), ("b".to_owned(), true)]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn actions(&self) -> Vec<(String, bool)> {
        self.document.actions()
    }

    /// Likely slips in the file.
    ///
    /// ```
    /// # use pds::*;
    /// let text = "init p A\np A -a-> p";
    /// let options = ReadOptions::default().with_silent("b");
    /// let model = Model::read("typo", text.as_bytes(), &options, &Budget::default())?;
    /// assert_eq!(model.warnings()[0].message(), "no action has the label `b`");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn warnings(&self) -> &[Diagnostic] {
        self.document.warnings()
    }

    /// Settles which actions are silent where the two are compared, so that [`Self::actions`] shows it.
    #[doc(hidden)]
    pub fn hide_alike(&mut self, other: &mut Self) {
        Document::hide_alike([&mut self.document, &mut other.document]);
    }

    /// Likely slips in comparing it with `other`, such as an action there for which this program has no function.
    ///
    /// ```
    /// # use pds::*;
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"))?;
    /// let program = Model::open("programs/walk.ll", &Budget::default())?;
    /// let misspelt = Model::new("misspelt", "init p A\np A -lokc-> p A".parse::<Automaton>()?);
    /// assert_eq!(program.warnings_against(&misspelt)[0].help(), Some("did you mean `lock`?"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn warnings_against(&self, other: &Self) -> Vec<Diagnostic> {
        self.document.warnings_against(&other.document)
    }

    /// All that [`Self::warnings`] and [`Self::warnings_against`] say, where it is compared with `other`. A label that only
    /// one of the two has is no slip then.
    pub fn warnings_beside(&self, other: &Self) -> Vec<Diagnostic> {
        let is_about_both = |warning: &&Diagnostic| match warning.remedy() {
            label @ Some(Remedy::CorrectLabel(_)) => {
                other.warnings().iter().any(|theirs| theirs.remedy() == label)
            }
            _ => true,
        };
        self.warnings().iter().filter(is_about_both).cloned().chain(self.warnings_against(other)).collect()
    }

    /// Its behaviour, for the deciders themselves.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let system = grows.into_system(&Budget::default())?;
    /// assert_eq!(system.successors(system.initial()).len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If a silent step involves a choice, or the budget runs out.
    pub fn into_system(self, budget: &Budget) -> Result<System, Error> {
        self.document.into_system(budget).map_err(|error| Error::of_input(&self.name, error))
    }

    /// Whether [`Self::check`] may go on for ever, so that its budget needs a limit on time or work. That is so for a
    /// pushdown automaton with silent choices.
    ///
    /// ```
    /// # use pds::*;
    /// let choosing = Model::new("choosing", "init p A\np A -a-> p A A\np A -> p".parse::<Automaton>()?);
    /// assert!(choosing.check_may_not_end(&Budget::default()));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn check_may_not_end(&self, budget: &Budget) -> bool {
        self.document.has_stack_and_silent_choices(budget)
    }

    /// Does it behave like a finite system?
    ///
    /// ```
    /// # use pds::*;
    /// let counter = Model::new("counter", "init p A\np A -a-> p A A\np A -b-> p".parse::<Automaton>()?);
    /// let report = counter.check(&Budget::default())?;
    /// let (_, infinite) = report.infinite().expect("b shows the height of the stack");
    /// assert_eq!(infinite.pump().pile().len(), 1);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the file has no behaviour, or the budget runs out before the search.
    pub fn check(self, budget: &Budget) -> Result<CheckReport, Error> {
        self.check_with(&Options::default(), budget)
    }

    /// The same, with a certificate or with the whole quotient.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let options = Options::default().with_certificate().with_quotient(QuotientOptions::default());
    /// let report = grows.check_with(&options, &Budget::default())?;
    /// assert!(report.quotient().is_some() && report.certificate().is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::check`].
    pub fn check_with(self, options: &Options, budget: &Budget) -> Result<CheckReport, Error> {
        let Self { name, mut document } = self;
        let minimising = options.wanted_quotient().unwrap_or_default();
        let label = document.silent_label().to_owned();
        // A file that lists a finite system needs no terms around its states.
        if !options.wants_certificate() && minimising.engine() == Engine::Incremental {
            match document.into_listed() {
                Ok(Listed { lts, choices: None }) => {
                    let quotient = minimising.minimize(&lts, budget);
                    return Ok(CheckReport::of_listed(name, options, lts, quotient));
                }
                Ok(Listed { lts, choices: Some((silent, _)) }) => {
                    let most = minimising.max_classes().unwrap_or(usize::MAX);
                    let quotient = minimize_weakly(&lts, &silent, &label, most, budget);
                    return Ok(CheckReport::of_listed(name, options, lts, quotient).with_silent_choices());
                }
                Err(other) => document = *other,
            }
        }
        let program = document.as_program();
        let report =
            match (Self { name: name.clone(), document }).into_behaviour(budget)?.without_idle_rules() {
                Behaviour::System(system) => {
                    let verdict = options.check(&system, budget);
                    CheckReport::of_system(name, options, *system, verdict)
                }
                Behaviour::Choices(automaton, _) => {
                    let verdict = pds_decide::check_with_choices(&automaton, &label, options, budget)?;
                    CheckReport::of_choices(name, options, verdict).with_silent_choices()
                }
            };
        Ok(report.about(program))
    }

    fn into_behaviour(self, budget: &Budget) -> Result<Behaviour, Error> {
        self.document.into_behaviour(budget).map_err(|error| Error::of_input(&self.name, error))
    }

    /// Does it behave as `right` does? This may never end, so the budget should have a limit.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let loops = Model::new("loops", "init s Z\ns Z -a-> s Z".parse::<Automaton>()?);
    /// let budget = Budget::default().with_work(1 << 24);
    /// assert_eq!(grows.equiv(loops, &budget)?.answer(), Answer::Yes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::check`], for either.
    pub fn equiv(self, right: Self, budget: &Budget) -> Result<EquivReport, Error> {
        self.equiv_with(right, &Options::default(), budget)
    }

    /// The same, with a certificate.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let loops = Model::new("loops", "init s Z\ns Z -a-> s Z".parse::<Automaton>()?);
    /// let report = grows.equiv_with(loops, &Options::default().with_certificate(), &Budget::default())?;
    /// assert!(report.certificate().is_some());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::equiv`].
    pub fn equiv_with(
        mut self,
        mut right: Self,
        options: &Options,
        budget: &Budget,
    ) -> Result<EquivReport, Error> {
        Document::hide_alike([&mut self.document, &mut right.document]);
        let names = [self.name.clone(), right.name.clone()];
        let label = self.document.silent_label().to_owned();
        let programs = [&self, &right].into_iter().filter_map(|side| side.document.as_program()).collect();
        let left = self.into_behaviour(budget)?.without_idle_rules();
        let report = match (left, right.into_behaviour(budget)?.without_idle_rules()) {
            (Behaviour::System(left), Behaviour::System(right)) => {
                EquivReport::new(names, options.compare(&left, &right, budget))
            }
            (left, right) => {
                let automata = [left.automaton(), right.automaton()];
                EquivReport::of_choices(
                    names,
                    pds_decide::compare_with_choices(automata, &label, options, budget),
                )
            }
        };
        Ok(report.about(programs))
    }

    /// Is each of its words a word of `specification`? That is about their languages if both have one, and else about
    /// their traces. [`WordComparison`] has the other choices.
    ///
    /// ```
    /// # use pds::*;
    /// # std::env::set_current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures"))?;
    /// let budget = Budget::default();
    /// let program = Model::open_with("programs/walk.ll", &ReadOptions::default().with_entry("through_a_pointer"), &budget)?;
    /// let locks = "init s Z\ns Z -lock-> t Z\nt Z -unlock-> s Z".parse::<Automaton>()?;
    /// let report = program.refines(Model::new("locks", locks), &budget)?;
    /// assert_eq!(report.word().unwrap(), ["lock", "lock"]);
    /// assert_eq!(report.stack().unwrap()[0].function(), "step");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`WordComparison::new`] and [`WordComparison::refines`].
    pub fn refines(self, specification: Self, budget: &Budget) -> Result<WordsReport, Error> {
        WordComparison::new(self, specification, &WordOptions::default(), budget)?.refines(budget)
    }

    /// How many rules, states and stack symbols its file has. Transitions count as rules, and a grammar has only rules.
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p B A".parse::<Automaton>()?);
    /// assert_eq!(grows.size(), [1, 1, 2]);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn size(&self) -> [usize; 3] {
        self.document.size()
    }

    /// The format that it was read as.
    ///
    /// ```
    /// # use pds::*;
    /// assert_eq!(Model::from_regex("a*", &Budget::default())?.format(), Format::Regex);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn format(&self) -> Format {
        self.document.format()
    }

    /// Whether it has an automaton, which [`Self::check`] and [`Self::equiv`] need. Most grammars have none.
    ///
    /// ```
    /// # use pds::*;
    /// assert!(!Model::from_regex("a*", &Budget::default())?.has_behaviour());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn has_behaviour(&self) -> bool {
        self.document.has_behaviour()
    }

    /// Whether it says which words it accepts, by final states or as a grammar. [`Self::equiv`] ignores that.
    ///
    /// ```
    /// # use pds::*;
    /// assert!(Model::new("one", "init p A\np A -a-> q\naccept q".parse::<Automaton>()?).declares_language());
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    pub fn declares_language(&self) -> bool {
        self.document.declares_language()
    }

    /// Is this certificate a proof about it?
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let budget = Budget::default();
    /// let report = grows.clone().check_with(&Options::default().with_certificate(), &budget)?;
    /// let proof = Stored::new("proof", report.certificate().unwrap().clone());
    /// assert_eq!(grows.verify(&proof, &budget)?.answer(), Answer::Yes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::check`]. A wrong certificate is no error, but a report that says no.
    pub fn verify(self, certificate: &Stored<Certificate>, budget: &Budget) -> Result<VerifyReport, Error> {
        let copy = self.has_older_names().then(|| self.clone());
        let again = copy.map(|model| || model.with_older_names(budget)?.verify_as_read(certificate, budget));
        retry_if_invalid(self.verify_as_read(certificate, budget)?, again)
    }

    /// Whether it is a program in which the release 064da9d gave some call another name.
    fn has_older_names(&self) -> bool {
        self.document.as_program().is_some_and(|map| map.has_older_model())
    }

    /// The program with those names. If there is no such model, it stays as it is.
    fn with_older_names(self, budget: &Budget) -> Result<Self, Error> {
        let older =
            self.document.as_read_before(budget).map_err(|error| Error::of_input(&self.name, error))?;
        Ok(Self { document: older.unwrap_or(self.document), name: self.name })
    }

    fn verify_as_read(
        self,
        certificate: &Stored<Certificate>,
        budget: &Budget,
    ) -> Result<VerifyReport, Error> {
        let name = self.name.clone();
        let outcome = match self.into_behaviour(budget)? {
            Behaviour::System(system) => pds_verify::verify(&system, certificate.value(), budget),
            Behaviour::Choices(automaton, _) => {
                pds_verify::verify_automaton(&automaton, certificate.value(), budget)
            }
        };
        VerifyReport::of_one(name, certificate, outcome, budget)
    }

    /// Is this certificate a proof about it and `right`?
    ///
    /// ```
    /// # use pds::*;
    /// let grows = Model::new("grows", "init p A\np A -a-> p A A".parse::<Automaton>()?);
    /// let loops = Model::new("loops", "init s Z\ns Z -a-> s Z".parse::<Automaton>()?);
    /// let budget = Budget::default();
    /// let report = grows.clone().equiv_with(loops.clone(), &Options::default().with_certificate(), &budget)?;
    /// let proof = Stored::new("proof", report.certificate().unwrap().clone());
    /// assert_eq!(grows.verify_pair(loops, &proof, &budget)?.answer(), Answer::Yes);
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// As [`Self::verify`], for either.
    pub fn verify_pair(
        self,
        right: Self,
        certificate: &Stored<Certificate>,
        budget: &Budget,
    ) -> Result<VerifyReport, Error> {
        let copies =
            (self.has_older_names() || right.has_older_names()).then(|| (self.clone(), right.clone()));
        let again = copies.map(|(left, right)| {
            || {
                left.with_older_names(budget)?.verify_pair_as_read(
                    right.with_older_names(budget)?,
                    certificate,
                    budget,
                )
            }
        });
        retry_if_invalid(self.verify_pair_as_read(right, certificate, budget)?, again)
    }

    fn verify_pair_as_read(
        mut self,
        mut right: Self,
        certificate: &Stored<Certificate>,
        budget: &Budget,
    ) -> Result<VerifyReport, Error> {
        Document::hide_alike([&mut self.document, &mut right.document]);
        let names = [self.name.clone(), right.name.clone()];
        let left = self.into_behaviour(budget)?;
        let right = right.into_behaviour(budget)?;
        VerifyReport::of_pair(
            names,
            certificate,
            pds_verify::verify_automata(left.automaton(), right.automaton(), certificate.value(), budget),
            budget,
        )
    }

    /// Is its language regular? With no `acceptance`, a pushdown automaton accepts by final state if it has
    /// one, and else by empty stack. A grammar is asked about its start rule.
    ///
    /// ```
    /// # use pds::*;
    /// let pops = Model::new("pops", "init p A\np A -a-> p A\np A -b-> p".parse::<Automaton>()?);
    /// let report = pops.regular(Some(Acceptance::EmptyStack), &Budget::default())?;
    /// assert_eq!(report.dfa().and_then(|dfa| dfa.regex(80)).as_deref(), Some("a*b"));
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If it has no language, for lack of final states or of a start rule, or the budget runs out before the
    /// search.
    pub fn regular(&self, acceptance: Option<Acceptance>, budget: &Budget) -> Result<RegularReport, Error> {
        let Some(mut rules) = self.rules().ok().filter(|_| acceptance != Some(Acceptance::Always)) else {
            return RegularReport::of_document(&self.name, &self.document, acceptance, budget);
        };
        let no_start = Diagnostic::new(Problem::Unsupported, "this grammar has no start rule");
        let start = rules.start().ok_or_else(|| {
            Error::of_input(&self.name, no_start.with_help("name a rule").with_remedy(Remedy::ChooseRule))
        })?;
        let report = rules.regular(start, budget);
        // JFLAP's grammars are automata too, and a deterministic one is always decided.
        if report.answer() != Answer::Yes
            && let Ok(acceptor) = self.document.acceptor(acceptance, budget)
            && pds_language::is_deterministic(&acceptor.automaton)
        {
            let decided = RegularReport::of_document(&self.name, &self.document, acceptance, budget);
            if let Some(decided) = decided.ok().filter(|decided| decided.answer() != Answer::Unknown) {
                return Ok(decided.with_rule_of(report));
            }
        }
        Ok(report)
    }

    /// Its rules, to be asked about one by one.
    ///
    /// ```
    /// # use pds::*;
    /// let abnf = ReadOptions::default().with_format(Format::Abnf);
    /// let rules = Model::read("n", "number = 1*DIGIT".as_bytes(), &abnf, &Budget::default())?.rules()?;
    /// assert_eq!(rules.name(rules.all()[0]), "number");
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If it is not a grammar.
    pub fn rules(&self) -> Result<Rules, Error> {
        let error =
            || Diagnostic::new(Problem::Unsupported, "this is not a grammar, and so it has no named rules");
        let grammar = self.document.grammar().ok_or_else(|| Error::of_input(&self.name, error()))?;
        Ok(Rules::new(&self.name, grammar))
    }
}

/// A certificate that does not fit a program may have been made when its calls had other names. `again` checks it with
/// those. If it fails there too, the user gets the first report.
fn retry_if_invalid(
    report: VerifyReport,
    again: Option<impl FnOnce() -> Result<VerifyReport, Error>>,
) -> Result<VerifyReport, Error> {
    use crate::{Answer, Report};
    let older = again.filter(|_| report.answer() == Answer::No).map(|again| again()).transpose()?;
    Ok(older.filter(|older| older.answer() != Answer::No).unwrap_or(report))
}
