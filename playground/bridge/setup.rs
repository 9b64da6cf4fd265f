//! Makes the library's question from the state of the page, and says which controls count for it.

use std::collections::{BTreeMap, BTreeSet};
use std::num::NonZeroUsize;

use pds::internal::{self as asking, Kind};
use pds::{Budget, Model, Options, QuotientOptions};
use serde::Serialize;

use crate::reading::{self, Read};
use crate::reply::Refusal;
use crate::request::{By, Question, Request, Wanted};

const DEEPEST_NESTING: usize = 1000;

/// What the page needs to draw its controls. It shows a control exactly if the answer depends on it.
#[derive(Default, Serialize)]
pub struct About {
    /// Each with whether it is silent.
    actions: BTreeMap<String, bool>,
    /// There are none unless the question is about a rule.
    rules: Vec<String>,
    /// The rule that is taken if the user chooses none, where that is not a start rule.
    first_rule: Option<String>,
    functions: BTreeSet<String>,
    /// For each input, its format, and a name under which the command reads it in that format.
    files: Vec<(&'static str, String)>,
    /// The options with which the command reads the same systems.
    options: Vec<String>,
}

/// Reads the inputs, with the actions hidden that the user has chosen.
pub fn models(request: &Request, about: &mut About, budget: &Budget) -> Result<Vec<Model>, Refusal> {
    let inputs = request.used_inputs();
    about.functions.extend(inputs.iter().flat_map(|input| reading::functions(input, budget)));
    let entry = request.entry.as_deref().filter(|_| !about.functions.is_empty());
    about.options.extend(entry.map(|name| format!("--entry={name}")));
    let mut all = Vec::new();
    for (side, input) in inputs.iter().enumerate() {
        let read = reading::read(input, entry, budget).map_err(|error| Refusal::Input(Some(side), error))?;
        about.files.push((read.model.format().name(), reading::file_name(&input.name, read.model.format())));
        all.push(read);
    }
    let by_default = actions(&mut all);
    about.actions = by_default.clone();
    for (name, is_silent) in &mut about.actions {
        *is_silent = match &request.only {
            Some(only) => !only.contains(name),
            None => request.hidden.contains(name) || (*is_silent && !request.shown.contains(name)),
        };
    }
    if about.actions != by_default {
        // Naming what is visible keeps the name of a hidden action off the silent steps.
        let visible =
            Vec::from_iter(about.actions.iter().filter(|(_, is_silent)| !**is_silent).map(|(name, _)| name));
        about.options.extend(visible.iter().map(|name| format!("--visible={name}")));
        about.options.extend(visible.is_empty().then(|| "--silent=**".to_owned()));
        for (read, input) in all.iter_mut().zip(inputs).filter(|(read, _)| !read.model.actions().is_empty()) {
            let own = read.model.actions().into_iter().filter(|(name, _)| !about.actions[name]);
            let own = Vec::from_iter(own.map(|(name, _)| name));
            let options =
                if own.is_empty() { read.options.clone().with_silent("**") } else { read.options.clone() };
            let options = own.into_iter().fold(options, pds::ReadOptions::with_visible);
            read.model = Model::read(&input.name, input.text.as_bytes(), &options, budget)?;
        }
    }
    Ok(all.into_iter().map(|read| read.model).collect())
}

/// Each action of the inputs, with whether it is silent wherever it occurs.
fn actions(all: &mut [Read]) -> BTreeMap<String, bool> {
    if let [left, right] = all {
        left.model.hide_alike(&mut right.model);
    }
    let mut actions = BTreeMap::new();
    for (name, is_silent) in all.iter().flat_map(|read| read.model.actions()) {
        *actions.entry(name).or_insert(true) &= is_silent;
    }
    actions
}

pub fn question(request: &Request, models: &[Model], about: &mut About) -> Result<asking::Question, Refusal> {
    let (kind, by) = match (request.question, request.by) {
        (Question::Finite, _) => (Kind::Finite, None),
        (Question::Regular, _) => (Kind::Regular, None),
        (Question::Same, By::Inclusion) => (Kind::Within, None),
        (Question::Same, By::Auto) => {
            (Kind::Same, models.iter().all(Model::declares_language).then_some(asking::By::Language))
        }
        (Question::Same, By::Behaviour) => (Kind::Same, Some(asking::By::Behaviour)),
        (Question::Same, By::Language) => (Kind::Same, Some(asking::By::Language)),
        (Question::Same, By::Traces) => (Kind::Same, Some(asking::By::Traces)),
    };
    let options = match request.wanted {
        Wanted::Certificate => Options::default().with_certificate(),
        Wanted::Quotient => Options::default().with_quotient(QuotientOptions::default()),
        Wanted::Answer | Wanted::Trial => Options::default(),
    };
    let mut question = asking::Question { kind, by, options, ..Default::default() };
    if kind == Kind::Finite || matches!(models, [left, right] if question.is_about_behaviour([left, right])) {
        return Ok(question);
    }
    let mut seen = BTreeSet::new();
    for rules in models.iter().filter_map(asking::Question::named_rules) {
        let names = Vec::from_iter(rules.all().iter().map(|&rule| rules.name(rule).to_owned()));
        about.first_rule =
            about.first_rule.take().or(names.first().filter(|_| rules.start().is_none()).cloned());
        about.rules.extend(names.into_iter().filter(|name| seen.insert(name.clone())));
    }
    if !about.rules.is_empty() {
        question.rule = request.rule.clone().or(about.first_rule.clone());
        question.depth = depth(request.depth.trim())?;
    }
    Ok(question)
}

fn depth(typed: &str) -> Result<Option<NonZeroUsize>, Refusal> {
    match typed.parse::<NonZeroUsize>() {
        _ if typed.is_empty() => Ok(None),
        Ok(depth) if depth.get() <= DEEPEST_NESTING => Ok(Some(depth)),
        _ => Err(Refusal::Control(format!(
            "“Nest at most” takes a whole number from 1 to {DEEPEST_NESTING}. Leave it empty for no limit."
        ))),
    }
}
