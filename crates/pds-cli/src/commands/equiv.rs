//! `pds equiv`.

use pds_decide::{Difference, Equivalence, Side, Subformula};
use serde_json::{Value, json};

use crate::answer::{Answer, Failure, Status};
use crate::args::Equiv;
use crate::report::{self, count, paragraph, words};
use crate::{input, limits};

/// The longest formula that is printed.
const FORMULA_BYTES: usize = 400;

pub fn run(args: &Equiv, notes: &mut String) -> Result<Answer, Failure> {
    input::refuse_stdin_twice([&*args.left, &args.right])?;
    let budget = limits::budget(&args.common, Some(limits::DEFAULT_TIMEOUT));
    let left = input::system(&args.left, &args.common, notes, &budget)?;
    let right = input::system(&args.right, &args.common, notes, &budget)?;
    let names = [input::name(&args.left), input::name(&args.right)];
    let answer = |status, verdict: &str, lines: Vec<String>| {
        let text = paragraph(format!("{} and {}: {verdict}", names[0], names[1]), lines);
        Answer::new(status, text, json!({"left": names[0], "right": names[1], "verdict": verdict}))
    };
    Ok(match pds_decide::equiv(&left, &right, &budget) {
        Equivalence::Equivalent => answer(Status::Yes, "equivalent", Vec::new()),
        Equivalence::Different(difference) => {
            answer(Status::No, "different", lines(&difference, &names)).with(fields(&difference))
        }
        Equivalence::Unknown(stopped) => {
            let (mut lines, fields) = report::stopped(stopped);
            lines[1] = format!(
                "They behave alike for {}. If both are infinite and equivalent, that may never be shown.",
                count(stopped.level(), "step")
            );
            answer(Status::Unknown, "unknown", lines)
                .with(json!({"reason": fields["reason"], "level": fields["level"]}))
        }
    })
}

fn lines(difference: &Difference, [left, right]: &[String; 2]) -> Vec<String> {
    let trace = difference.trace().map(|(side, trace)| {
        let (able, unable) = if side == Side::Left { (left, right) } else { (right, left) };
        format!(
            "{able} can read {}, and {unable} cannot.",
            words::fold(&trace.iter().map(String::as_str).collect::<Vec<_>>())
        )
    });
    let formula = difference.formula();
    let depth = format!(
        "depth {}{}",
        formula.depth(),
        if difference.has_least_depth() { ", the least possible," } else { ", perhaps not the least," }
    );
    let shown = formula.to_mcrl2(FORMULA_BYTES).unwrap_or_else(|| {
        format!("(too long to print; --json gives its {} parts)", formula.subformulas().len())
    });
    trace
        .into_iter()
        .chain([format!("This formula of {depth} holds in {left} and not in {right}:"), format!("  {shown}")])
        .collect()
}

fn fields(difference: &Difference) -> Value {
    let part = |part: &Subformula| match part {
        Subformula::True => json!({"op": "true"}),
        Subformula::False => json!({"op": "false"}),
        Subformula::And(of) => json!({"op": "and", "of": of}),
        Subformula::Or(of) => json!({"op": "or", "of": of}),
        Subformula::Diamond(action, of) => json!({"op": "diamond", "action": action, "of": [of]}),
        Subformula::Box(action, of) => json!({"op": "box", "action": action, "of": [of]}),
        _ => Value::Null,
    };
    let formula = difference.formula();
    json!({
        "depth": formula.depth(),
        "least_depth": difference.has_least_depth(),
        "trace": difference.trace().map(|(side, actions)| json!({"side": if side == Side::Left { "left" } else { "right" }, "actions": actions})),
        "mcrl2": formula.to_mcrl2(FORMULA_BYTES),
        "formula": formula.subformulas().iter().map(part).collect::<Vec<_>>(),
    })
}
