//! `pds normalize`, and the normal form that the other commands on the paper start from.

use pds_core::{Budget, Diagnostic, Excerpt, NormalForm, OmegaStack, Problem, System, quote};
use serde_json::{Map, Value, json};

use crate::answer::{Answer, Failure, Status};
use crate::args::{Normalize, Single};
use crate::report::{count, paragraph, words};
use crate::{input, limits, output};

/// How many new symbols a report explains.
const EXPLAINED: usize = 12;

pub fn run(args: &Normalize, notes: &mut String) -> Result<Answer, Failure> {
    output::prepare(&[&args.output], &args.input.file)?;
    let subject = Normalised::read(&args.input, notes)?;
    let automaton = subject.normal.system().automaton();
    let comments = match subject.normal.changed() {
        true => ["The normal form. It has the same quotient as the original.".to_owned()]
            .into_iter()
            .chain(subject.meanings())
            .collect(),
        false => vec!["This system was in normal form already.".to_owned()],
    };
    // The normal form keeps behaviour, but not where final states are met.
    let text =
        comments.iter().map(|line| format!("// {line}\n")).collect::<String>() + &automaton.to_string();
    if subject.normal.changed() && !subject.original.automaton().finals().is_empty() {
        *notes += &crate::diagnostics::message(
            "warning",
            "the normal form keeps the behaviour, not the language, so it has no final states",
        );
    }
    let fields = json!({"rules": automaton.rules().len()});
    let Some(path) = args.output.as_deref().filter(|path| !input::is_stream(path)) else {
        let answer = subject.answer("", Vec::new(), fields).with(json!({"system": text}));
        return Ok(answer.with_text(text.lines().map(str::to_owned).collect()));
    };
    output::write_text(Some(path), &text)?;
    Ok(subject.answer(
        &format!("{}, written to {}", count(automaton.rules().len(), "rule"), input::name(path)),
        Vec::new(),
        fields,
    ))
}

/// A file with its normal form.
pub struct Normalised {
    name: String,
    pub original: System,
    pub normal: NormalForm,
    pub budget: Budget,
}

impl Normalised {
    pub fn read(input: &Single, notes: &mut String) -> Result<Self, Failure> {
        let budget = limits::budget(&input.common, None);
        let original = input::system(&input.file, &input.common, notes, &budget)?;
        Ok(Self {
            name: input::name(&input.file),
            normal: NormalForm::new(&original, &budget)?,
            original,
            budget,
        })
    }

    /// The value of `--stack`, which must not be empty.
    pub fn stack(&self, text: &str) -> Result<OmegaStack, Failure> {
        let stack = OmegaStack::parse(text, self.normal.system().automaton())
            .map_err(|error| Failure::of_input("--stack", error))?;
        if stack.is_empty() {
            Err(stack_error(text, 0..text.len(), "the stack is empty; expected symbols, top first"))
        } else {
            Ok(stack)
        }
    }

    /// Says in both forms whether the system had to be normalised.
    pub fn answer(&self, headline: &str, mut lines: Vec<String>, fields: Value) -> Answer {
        if self.normal.changed() {
            lines.push("This is about the normal form: silent rules only pop, and no rule pushes more than two symbols.".to_owned());
            lines.extend(self.meanings().take(EXPLAINED));
            let more = self.normal.new_symbols().len().saturating_sub(EXPLAINED);
            lines.extend((more > 0).then(|| format!("`pds normalize` explains {more} more new symbols.")));
        }
        let names = self.normal.system().automaton();
        let new: Map<_, _> = self
            .normal
            .new_symbols()
            .map(|(symbol, parts)| {
                (names.symbol_name(symbol).to_owned(), words::symbols(names, parts).into())
            })
            .collect();
        let text = paragraph(format!("{}: {headline}", self.name), lines);
        Answer::new(Status::Yes, text, json!({"normalized": self.normal.changed(), "new_symbols": new}))
            .with(fields)
    }

    fn meanings(&self) -> impl Iterator<Item = String> {
        let names = self.normal.system().automaton();
        self.normal.new_symbols().map(move |(symbol, parts)| {
            format!(
                "{} stands for {}.",
                quote(names.symbol_name(symbol)),
                words::fold(&words::symbols(names, parts))
            )
        })
    }
}

pub fn stack_error(text: &str, span: std::ops::Range<usize>, message: &str) -> Failure {
    Failure::of_input(
        "--stack",
        Diagnostic::new(Problem::Syntax, message).at(Excerpt::locate(text, span, "")).into(),
    )
}
