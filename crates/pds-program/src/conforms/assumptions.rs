//! What the answers about a program take for granted. Only that is listed which bears on the entries that were asked.

use std::collections::BTreeSet;

use super::question::Question;
use crate::analysis::Analysis;
use crate::ir::{FunctionId, Operand};
use crate::llvm::names::listing;

/// The likeliest reasons for a wrong answer come first.
pub(super) fn list(
    analysis: &Analysis<'_>,
    questions: &[Question<'_>],
    mut reached: BTreeSet<FunctionId>,
) -> Vec<String> {
    let program = analysis.program;
    reached.extend(questions.iter().map(|question| question.entry));
    let name = |id: &FunctionId| program.function(*id).name.as_str();
    let calls = || reached.iter().flat_map(|&function| analysis.calls(function));
    let outside = || reached.iter().filter(|&&id| !program.function(id).is_defined());

    let mut sentences = Vec::new();
    let is_jump = |name: &&str| {
        ["setjmp", "longjmp", "setcontext", "swapcontext", "vfork"].iter().any(|jump| name.contains(jump))
    };
    if let Some(jumps) =
        Some(Vec::from_iter(outside().map(name).filter(is_jump))).filter(|jumps| !jumps.is_empty())
    {
        sentences.push(format!("The jumps of {} are left out.", listing(jumps.into_iter())));
    }
    if outside().map(name).any(|name| name == "__cxa_throw" || name.contains("panic")) {
        sentences.push("An exception or a panic that leaves a function ends the run.".to_owned());
    }
    let is_lost = |(site, call): &(_, &crate::ir::Call)| {
        matches!(call.callee, Operand::Variable(_)) && analysis.targets(*site, call).is_empty()
    };
    if let Some((first, _)) = calls().find(is_lost) {
        let others = match calls().filter(is_lost).count() - 1 {
            0 => String::new(),
            others => format!(", nor {others} more"),
        };
        let place = program.frame(first);
        sentences.push(format!("No function is known to reach a call through a pointer in {place}{others}. Such a call counts as outside code."));
    }
    if questions.iter().any(Question::has_places) {
        sentences.push(
            "Where all objects of one field or array can count as one without a violation, they do."
                .to_owned(),
        );
    }
    if questions.iter().any(|question| question.subject.protocol.makes_objects()) {
        sentences.push(
            "An object that is returned, stored outside a local, or given to outside code whose name says that it closes or frees, need not be closed."
                .to_owned(),
        );
    }
    sentences.push(
        "Outside code makes no call of a protocol, and changes only the cells whose own address it gets."
            .to_owned(),
    );
    sentences.push("Other threads change only what is volatile or atomic, or is read in the condition of a loop that makes a call.".to_owned());
    sentences
}
