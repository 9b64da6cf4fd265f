//! `pds bounds`.

use pds_decide::Verdict;
use pds_decomp::{Constants, Exponential};
use serde_json::{Value, json};

use super::normalize::Normalised;
use crate::answer::{Answer, Failure};
use crate::args::Single;
use crate::report::{count, table};

/// The work spent on the true class count.
const CHECK_WORK: u64 = 1 << 27;
/// Longer numbers are shown by their logarithms.
const MOST_DIGITS: usize = 24;

pub fn run(args: &Single, notes: &mut String) -> Result<Answer, Failure> {
    let subject = Normalised::read(args, notes)?;
    let constants = Constants::new(&subject.normal, &subject.budget)?;
    let names = subject.normal.system().automaton();
    let single = [
        ("B", &constants.b, "the longest of the shortest runs over one symbol"),
        ("C", &constants.c, "the degree of decompositions"),
        ("D", &constants.d, "the growth that an almost-popping run avoids"),
    ];
    let double = [
        ("T", constants.log_log_t, "the descriptions of classes in the main lemma"),
        ("U", constants.log_log_u, "the growth of Below in the main lemma"),
        ("V", constants.log_log_v, "the classes of one state and one type"),
        ("Z", constants.log_log_z, "the classes, if there are finitely many"),
    ];
    let exact = |constant: &Exponential| constant.exact().map(ToString::to_string);
    let show = |constant: &Exponential| {
        exact(constant)
            .filter(|digits| digits.len() <= MOST_DIGITS)
            .map_or_else(|| format!("≤ 2^{}", constant.log2().ceil()), |digits| format!("= {digits}"))
    };
    let singles = single
        .iter()
        .map(|(name, constant, meaning)| vec![format!("{name} {}", show(constant)), (*meaning).to_owned()]);
    let doubles = double.iter().map(|(name, log_log, meaning)| {
        vec![format!("{name} ≤ 2^2^{}", log_log.ceil()), (*meaning).to_owned()]
    });
    let mut lines = table(&singles.chain(doubles).collect::<Vec<_>>());

    let (verdict, classes) =
        match pds_decide::check(&subject.original, &subject.budget.clone().with_work(CHECK_WORK)) {
            Verdict::Finite(finite) => {
                ("finite", finite.quotient().ok().map(pds_quotient::Quotient::classes))
            }
            Verdict::Infinite(_) => ("infinite", None),
            Verdict::Unknown(_) => ("unknown", None),
        };
    lines.push(match (verdict, classes) {
        (_, Some(classes)) => format!("In truth it has {}.", count(classes, "class")),
        ("infinite", _) => "In truth it is infinite, so it has more than Z classes.".to_owned(),
        _ => "Its true number of classes is not at hand.".to_owned(),
    });
    let singles = single
        .iter()
        .map(|(name, constant, _)| (*name, json!({"exact": exact(constant), "log2": constant.log2()})));
    let doubles = double.iter().map(|(name, log_log, _)| (*name, json!({"log2_log2": log_log.ceil()})));
    let fields = json!({"size": names.size(), "constants": singles.chain(doubles).collect::<Value>(), "verdict": verdict, "classes": classes});
    let headline =
        format!("|Q| = {}, |Γ| = {}, |P| = {}", names.states().len(), names.symbols().len(), names.size());
    Ok(subject.answer(&headline, lines, fields))
}
