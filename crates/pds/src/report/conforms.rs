//! Whether a program keeps to its protocols, in the manner of a compiler's messages.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt::{self, Write};
use std::path::{Path, PathBuf};

use pds_core::internal::{escape_controls, lines};
use pds_core::{Diagnostic, Exhausted};
use pds_program::internal::{Conformance, Entry, EntryVerdict, Program};
use pds_program::{Finding, PathStep};
use serde::{Serialize, Serializer};

use super::layout::{count, listing, paragraph};
use super::{Answer, LimitReport, Report};

/// The text lists this many names of one kind. JSON has them all.
const MOST_LISTED: usize = 8;
/// A line of the source is cut off after this many characters.
const WIDEST_SOURCE: usize = 72;
/// A larger file is not read for its lines.
const LARGEST_SOURCE: u64 = 64 << 20;

/// Whether a program keeps to its protocols, as `pds conforms` says it.
#[derive(Clone, Debug)]
pub struct ConformsReport {
    name: String,
    files: Vec<String>,
    missing: Vec<String>,
    found: Conformance,
    /// For each source file that a finding names, where it may be.
    candidates: BTreeMap<String, Vec<PathBuf>>,
    /// The lines of those that have been read.
    sources: BTreeMap<String, Vec<String>>,
}

impl ConformsReport {
    pub(crate) fn new(
        name: String,
        files: Vec<String>,
        missing: Vec<String>,
        program: &Program,
        found: Conformance,
    ) -> Self {
        let steps = found.findings.iter().flat_map(Finding::path);
        let sources = BTreeSet::from_iter(steps.filter_map(|step| Some(step.place().location()?.0)));
        let places = |source: &str| {
            let beside = files.first().and_then(|file| Path::new(file).parent());
            let folders = program.folders_of(source).map(Path::new).chain(beside).chain([Path::new("")]);
            folders.map(|folder| folder.join(source)).collect()
        };
        let candidates = sources.into_iter().map(|source| (source.to_owned(), places(source))).collect();
        Self { name, files, missing, found, candidates, sources: BTreeMap::new() }
    }

    /// Reads the source files that the findings name, where they are at hand, so that the text can show their lines.
    #[must_use]
    pub fn with_sources(self) -> Self {
        let read = |path: &PathBuf| {
            path.metadata().ok().filter(|found| found.is_file() && found.len() <= LARGEST_SOURCE)?;
            Some(lines(&String::from_utf8_lossy(&std::fs::read(path).ok()?)).map(str::to_owned).collect())
        };
        let sources = self
            .candidates
            .iter()
            .filter_map(|(name, paths)| Some((name.clone(), paths.iter().find_map(read)?)));
        Self { sources: sources.collect(), ..self }
    }

    /// Each place at which a protocol is broken, in the order of the source.
    pub fn findings(&self) -> &[Finding] {
        &self.found.findings
    }

    /// What the answer takes for granted, the likeliest reason for a wrong one first.
    pub fn assumptions(&self) -> &[String] {
        &self.found.assumes
    }

    /// Likely slips in the question.
    pub fn warnings(&self) -> &[Diagnostic] {
        &self.found.warnings
    }

    /// The findings and their paths, as a log in SARIF 2.1.0. A source file within the current folder is named by its path from
    /// there, which is how a code host finds it.
    pub fn to_sarif(&self) -> String {
        let here = Path::new(".").canonicalize().unwrap_or_default();
        let path_of = |source: Option<&str>| {
            let name = source.or(self.files.first().map(String::as_str)).unwrap_or_default();
            let real =
                self.candidates.get(name).into_iter().flatten().find_map(|path| path.canonicalize().ok());
            let within = real.as_ref().and_then(|path| path.strip_prefix(&here).ok());
            within.map_or_else(|| name.to_owned(), |path| path.display().to_string())
        };
        format!("{:#}\n", super::sarif::log(&self.found.protocols, self.findings(), &self.gaps(), &path_of))
    }

    fn with_verdict(&self, verdict: EntryVerdict) -> impl Iterator<Item = &Entry> {
        self.found.entries.iter().filter(move |entry| entry.verdict == verdict)
    }

    fn verdict(&self) -> &'static str {
        match self.answer() {
            Answer::Yes => "conforms",
            Answer::No => "violates",
            Answer::Unknown => "unknown",
        }
    }

    fn source_of(&self, step: &PathStep) -> Option<String> {
        let (file, line) = step.place().location()?;
        let text = self.sources.get(file)?.get((line as usize).checked_sub(1)?)?.replace('\t', "    ");
        Some(escape_controls(text.trim_end()).into_owned())
    }

    fn write_finding(&self, out: &mut String, finding: &Finding) -> fmt::Result {
        writeln!(out, "error: {}", escape_controls(finding.message()))?;
        match finding.place().location() {
            Some((file, line)) => writeln!(out, "  --> {}:{line}", escape_controls(file))?,
            None => writeln!(out, "  --> {}", finding.place())?,
        }
        // Several branches of one line, as in `a && b`, are shown together. A branch without a line would tell nothing.
        let is_telling =
            |step: &&PathStep| step.place().location().is_some() || !["true", "false"].contains(&step.note());
        let steps = Vec::from_iter(finding.path().iter().filter(is_telling));
        let rows =
            Vec::from_iter(steps.chunk_by(|a, b| a.place() == b.place() && a.place().location().is_some()));
        let texts = Vec::from_iter(rows.iter().map(|row| self.source_of(row[0]).unwrap_or_default()));
        let indentation = |text: &String| {
            Some(text.len() - text.trim_start_matches(' ').len()).filter(|_| !text.is_empty())
        };
        let margin = texts.iter().filter_map(indentation).min().unwrap_or(0);
        let texts = Vec::from_iter(
            texts.iter().map(|text| String::from_iter(text.chars().skip(margin).take(WIDEST_SOURCE))),
        );
        let width = texts
            .iter()
            .map(|text| text.chars().count() + 3 * usize::from(!text.is_empty()))
            .max()
            .unwrap_or(0);
        let own_file = finding.place().location().map(|(file, _)| file);
        let label = |step: &PathStep| match step.place().location() {
            Some((file, line)) if Some(file) == own_file => line.to_string(),
            Some((file, line)) => {
                format!("{}:{line}", escape_controls(file.rsplit('/').next().unwrap_or(file)))
            }
            None => step.place().to_string(),
        };
        let labels = Vec::from_iter(rows.iter().map(|row| label(row[0])));
        let label_width = labels.iter().map(|label| label.chars().count()).max().unwrap_or(0).max(4);
        for ((row, text), label) in rows.iter().zip(texts).zip(labels) {
            let notes = Vec::from_iter(row.iter().map(|step| step.note())).join(", ");
            writeln!(out, "{label:>label_width$} | {text:width$}{}", escape_controls(&notes))?;
        }
        if finding.entries() != [finding.place().function()] {
            writeln!(
                out,
                "{:label_width$} = reached from {}",
                "",
                names(finding.entries().iter().map(String::as_str))
            )?;
        }
        finding.note().into_iter().try_for_each(|note| writeln!(out, "{:label_width$} = {note}", ""))?;
        writeln!(out)
    }

    fn headline(&self) -> String {
        let asked = BTreeSet::from_iter(self.found.entries.iter().map(|entry| &entry.function)).len();
        let findings = match self.findings() {
            [] => format!("No finding in {}", count(asked, "function")),
            all => {
                let functions =
                    BTreeSet::from_iter(all.iter().map(|finding| finding.place().function())).len();
                format!("{} in {}", count(all.len(), "finding"), count(functions, "function"))
            }
        };
        let protocols = if self.found.protocols.len() == 1 { "protocol" } else { "protocols" };
        let named = names(self.found.protocols.iter().map(String::as_str));
        format!("{}: {}. {findings}, by the {protocols} {named}", self.name, self.verdict())
    }

    /// What has not been searched, and why.
    fn gaps(&self) -> Vec<String> {
        let mut remarks = Vec::new();
        if !self.missing.is_empty() {
            remarks.push(format!(
                "This leaves out {}, which did not compile.",
                names(self.missing.iter().map(String::as_str))
            ));
        }
        let mut by_limit: BTreeMap<String, BTreeSet<&str>> = BTreeMap::new();
        for entry in &self.found.entries {
            let reason = entry.limit.map(|limit| match limit {
                Exhausted::Work => {
                    "it needs more than its share of the work, and fewer entries would get more each"
                        .to_owned()
                }
                Exhausted::TooLarge => "too much data would have to be followed".to_owned(),
                other => LimitReport::new(None, other).in_brief().to_owned(),
            });
            reason
                .into_iter()
                .for_each(|reason| _ = by_limit.entry(reason).or_default().insert(&entry.function));
        }
        let unfinished = by_limit.into_iter();
        remarks.extend(unfinished.map(|(reason, all)| {
            format!("The search of {} is unfinished: {reason}.", names(all.into_iter()))
        }));

        remarks
    }

    fn remarks(&self) -> Vec<String> {
        let mut remarks = self.gaps();
        let mut contracts: BTreeMap<(&str, &[String; 2]), Vec<&str>> = BTreeMap::new();
        for (entry, states) in
            self.found.entries.iter().filter_map(|entry| Some((entry, entry.contract.as_ref()?)))
        {
            contracts.entry((&entry.object, states)).or_default().push(&entry.function);
        }
        remarks.extend(contracts.iter().take(MOST_LISTED).map(|((object, [start, end]), functions)| {
            let functions = names(functions.iter().copied());
            format!(
                "Contract of {functions}: `{}` starts {start}, and always ends {end}.",
                escape_controls(object)
            )
        }));
        if let Some(more @ 1..) = contracts.len().checked_sub(MOST_LISTED) {
            remarks.push(format!("There are {more} more contracts, which the JSON lists."));
        }
        if !self.found.followed.is_empty() {
            remarks.push(format!("It followed {}.", names(self.found.followed.iter().map(String::as_str))));
        }
        if self.findings().iter().any(|finding| finding.place().location().is_none()) {
            remarks.push(
                "Compile with `-O0 -g` to see lines, and the names of fields and variables.".to_owned(),
            );
        }
        if self.answer() == Answer::Yes {
            remarks.push("It assumes:".to_owned());
            remarks.extend(self.assumptions().iter().map(|assumption| format!("  {assumption}")));
        }
        remarks
    }
}

fn names<'a>(all: impl ExactSizeIterator<Item = &'a str>) -> String {
    listing(all.map(|name| format!("`{}`", escape_controls(name))), MOST_LISTED)
}

impl Report for ConformsReport {
    fn answer(&self) -> Answer {
        match self.findings() {
            [_, ..] => Answer::No,
            [] if self.missing.is_empty() && self.with_verdict(EntryVerdict::Unknown).next().is_none() => {
                Answer::Yes
            }
            [] => Answer::Unknown,
        }
    }
}

impl fmt::Display for ConformsReport {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut text = String::new();
        self.findings().iter().try_for_each(|finding| self.write_finding(&mut text, finding))?;
        write!(out, "{text}{}", paragraph(self.headline(), self.remarks()))
    }
}

#[derive(Serialize)]
struct Fields<'a> {
    files: &'a [String],
    verdict: &'a str,
    protocols: &'a [String],
    entries: &'a [Entry],
    findings: &'a [Finding],
    assumes: &'a [String],
    followed: &'a [String],
    #[serde(skip_serializing_if = "<[_]>::is_empty")]
    missing: &'a [String],
    #[serde(skip_serializing_if = "Vec::is_empty")]
    warnings: Vec<&'a str>,
}

impl Serialize for ConformsReport {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Conformance { protocols, entries, findings, assumes, followed, warnings } = &self.found;
        let (files, missing, warnings) =
            (&self.files, &self.missing, warnings.iter().map(Diagnostic::message).collect());
        Fields {
            files,
            verdict: self.verdict(),
            protocols,
            entries,
            findings,
            assumes,
            followed,
            missing,
            warnings,
        }
        .serialize(serializer)
    }
}
