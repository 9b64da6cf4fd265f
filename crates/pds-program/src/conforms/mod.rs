//! Does a program keep to its protocols?
//!
//! Each entry is asked about each group of objects that it can touch. [`decide`] answers one such question, and [`schedule`]
//! shares the work out among them. This module chooses the questions, and puts their answers together.

mod assumptions;
mod balance;
mod calls;
mod decide;
pub(crate) mod findings;
mod machine;
mod model;
mod question;
mod replay;
mod schedule;
pub(crate) mod with_data;

use std::collections::{BTreeMap, BTreeSet};

use pds_core::internal::{matches_pattern, nearest};
use pds_core::{Budget, Diagnostic, Exhausted, InputError, Problem, Remedy};
use serde::Serialize;

use self::decide::Decided;
use self::findings::Finding;
use self::question::{Question, Subject};
use crate::analysis::Analysis;
use crate::ir::{FunctionId, Program};
use crate::llvm::names::listing;
use crate::protocol::{Protocol, Role};

/// What to ask about a program.
#[derive(Clone, Debug, Default)]
pub struct Asked {
    /// With none, each built-in protocol whose functions the program calls.
    pub protocols: Vec<Protocol>,
    /// Patterns for the functions to ask about. With none, those that can be called from outside.
    pub entries: Vec<String>,
    /// Patterns for the functions to leave out.
    pub exceptions: Vec<String>,
}

/// The answer for one entry and one group of objects.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum EntryVerdict {
    /// No path breaks the protocol.
    Conforms,
    /// It changes the state on purpose, in the same way on every path.
    Contract,
    /// A limit was reached.
    Unknown,
    /// It has a finding.
    Violates,
}

/// One question and its answer.
#[derive(Clone, Debug, Serialize)]
pub struct Entry {
    /// The function in which its runs start.
    pub function: String,
    /// The name of the protocol.
    pub protocol: String,
    /// The name of the group of objects.
    pub object: String,
    /// The answer.
    pub verdict: EntryVerdict,
    /// For a contract, the state in which the object must be at the start, and the one in which it is at the end.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub contract: Option<[String; 2]>,
    /// The limit that ended the search early.
    #[serde(skip)]
    pub limit: Option<Exhausted>,
}

/// The answers to all questions about a program.
#[derive(Clone, Debug, Default)]
pub struct Conformance {
    /// The names of the protocols that were asked about.
    pub protocols: Vec<String>,
    /// Each question with its answer.
    pub entries: Vec<Entry>,
    /// Each place once, in the order of the source.
    pub findings: Vec<Finding>,
    /// What the answers take for granted.
    pub assumes: Vec<String>,
    /// The variables and fields that were followed.
    pub followed: Vec<String>,
    /// Likely slips in the question.
    pub warnings: Vec<Diagnostic>,
}

/// Asks each entry about each protocol.
pub fn conforms(program: &Program, asked: &Asked, budget: &Budget) -> Result<Conformance, InputError> {
    let analysis = Analysis::new(program, budget)?;
    let built_in = Vec::from_iter(
        Protocol::built_in_names().filter(|_| asked.protocols.is_empty()).filter_map(Protocol::built_in),
    );
    let mut subjects = Vec::new();
    for protocol in asked.protocols.iter().chain(&built_in) {
        let subject = Subject::new(&analysis, protocol, budget)?;
        match subject.is_called() {
            true => subjects.push(subject),
            false if built_in.is_empty() => return Err(not_called(program, protocol).into()),
            false => {}
        }
    }
    if subjects.is_empty() {
        let error = Diagnostic::new(
            Problem::Unsupported,
            "this program takes no lock, and opens no file and no descriptor",
        );
        return Err(error
            .with_help("if it does so through functions of its own, name those in a protocol file")
            .into());
    }

    let mut conformance = Conformance::default();
    let mut questions = Vec::new();
    for entry in entries(&analysis, asked, &mut conformance.warnings)? {
        for subject in &subjects {
            questions.extend(
                subject.objects.groups(entry).into_iter().map(|group| Question::new(subject, entry, group)),
            );
        }
    }
    if questions.is_empty() {
        let error = Diagnostic::new(
            Problem::Initial,
            "none of the functions that are asked about reaches a call of the protocol",
        );
        return Err(error.with_remedy(Remedy::ChooseEntry).into());
    }
    let reached = analysis.called_from(questions.iter().map(|question| question.entry));
    let (answers, followed) = schedule::answer_all(&questions, &reached, asked.entries.is_empty(), budget);
    conformance.protocols = subjects.iter().map(|subject| subject.protocol.name().to_owned()).collect();
    conformance.assumes = assumptions::list(&analysis, &questions, reached);
    conformance.followed =
        followed.iter().filter_map(|datum| Some(datum.name(program)?.to_owned())).collect();
    conformance.collect(&questions, answers);
    Ok(conformance)
}

fn not_called(program: &Program, protocol: &Protocol) -> Diagnostic {
    let needed = protocol
        .operations
        .iter()
        .filter(|operation| !protocol.makes_objects() || operation.role == Role::Result);
    let names = Vec::from_iter(needed.map(|operation| operation.function.as_str()));
    let message = format!(
        "the program calls none of the functions of `{}`: {}",
        protocol.name(),
        listing(names.iter().copied())
    );
    let error = Diagnostic::new(Problem::Unsupported, message);
    match nearest(names[0], program.functions.iter().map(|function| function.name.as_str())) {
        Some(name) => error.with_help(format!("the nearest name that it has is `{name}`")),
        None => error,
    }
}

/// The functions in which runs start.
fn entries(
    analysis: &Analysis<'_>,
    asked: &Asked,
    warnings: &mut Vec<Diagnostic>,
) -> Result<Vec<FunctionId>, Diagnostic> {
    let program = analysis.program;
    let defined = program.function_ids().filter(|&id| program.function(id).is_defined());
    let fits = |pattern: &String, id: FunctionId| {
        [&program.function(id).name, &program.function(id).symbol]
            .iter()
            .any(|name| matches_pattern(pattern, name))
    };
    let unknown = |pattern: &String| {
        let names = defined.clone().map(|id| program.function(id).name.as_str());
        let error = Diagnostic::new(Problem::Initial, format!("the program defines no function `{pattern}`"));
        let error = nearest(pattern, names)
            .into_iter()
            .fold(error, |error, name| error.with_help(format!("did you mean `{name}`?")));
        (!defined.clone().any(|id| fits(pattern, id))).then_some(error)
    };
    asked.entries.iter().find_map(unknown).map_or(Ok(()), Err)?;
    warnings.extend(asked.exceptions.iter().filter_map(unknown));

    let has_main = defined.clone().any(|id| program.function(id).name == "main");
    let is_entry = |&id: &FunctionId| match &asked.entries[..] {
        [] if analysis.is_taken[id.0 as usize] => true,
        [] if has_main => program.function(id).name == "main",
        [] => program.function(id).is_exported,
        patterns => patterns.iter().any(|pattern| fits(pattern, id)),
    };
    Ok(defined
        .clone()
        .filter(is_entry)
        .filter(|&id| !asked.exceptions.iter().any(|pattern| fits(pattern, id)))
        .collect())
}

impl Conformance {
    fn collect(&mut self, questions: &[Question<'_>], answers: Vec<Decided>) {
        let sites = BTreeSet::from_iter(
            answers.iter().flat_map(|decided| &decided.found).map(|found| found.violation.site),
        );
        let mut followed = BTreeSet::from_iter(std::mem::take(&mut self.followed));
        let mut findings: BTreeMap<_, Finding> = BTreeMap::new();
        for (question, decided) in questions.iter().zip(answers) {
            let (program, protocol) = (question.program(), question.subject.protocol);
            let function = program.function(question.entry).name.clone();
            // A lock that one function leaves held makes every later call on it wrong. Only the cause is reported.
            for found in decided
                .found
                .iter()
                .filter(|found| found.violation.after.is_none_or(|cause| !sites.contains(&cause)))
            {
                let finding = Finding::new(question, found);
                // Code that was inlined or duplicated has several sites on one line.
                let location = finding.place().location().map(|(file, line)| (file.to_owned(), line));
                let site = location.is_none().then_some(finding.site);
                let known = findings.entry((location, site, finding.message().to_owned())).or_insert(finding);
                if !known.entries.contains(&function) {
                    known.entries.push(function.clone());
                }
            }
            followed.extend(
                decided.followed.data.iter().filter_map(|datum| Some(datum.name(program)?.to_owned())),
            );
            self.entries.push(Entry {
                function,
                protocol: protocol.name().to_owned(),
                object: question.object_name(),
                verdict: match decided {
                    Decided { ref found, .. } if !found.is_empty() => EntryVerdict::Violates,
                    Decided { limit: Some(_), .. } => EntryVerdict::Unknown,
                    Decided { contract: Some(_), .. } => EntryVerdict::Contract,
                    _ => EntryVerdict::Conforms,
                },
                contract: decided
                    .contract
                    .map(|(start, end)| [start, end].map(|state| protocol.state_name(state).to_owned())),
                limit: decided.limit,
            });
        }
        self.findings = findings.into_values().collect();
        self.followed = followed.into_iter().collect();
    }
}
