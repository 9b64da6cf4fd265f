//! Runs a machine directly, through all the configurations that it can reach.

use pds_core::{Budget, quote};
use rustc_hash::FxHashMap;

use crate::machine::{Direction, Machine, Move};

/// How many configurations are shown at each end of a long run.
const SHOWN: usize = 6;

/// A run that the construction assumes not to exist. Each holds its configurations as text.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[non_exhaustive]
pub enum RunError {
    /// The next move after this run takes the head off the tape.
    #[error("the head leaves the tape after this run:\n{}", show(.0))]
    LeavesTape(Vec<String>),
    /// The last configuration of this run stands in it before.
    #[error("this run ends in a cycle:\n{}", show(.0))]
    Cycles(Vec<String>),
}

fn show(run: &[String]) -> String {
    let mut lines: Vec<String> = run.iter().map(|configuration| format!("  {configuration}")).collect();
    if run.len() > 2 * SHOWN + 1 {
        lines.splice(SHOWN..run.len() - SHOWN, [format!("  … {} more …", run.len() - 2 * SHOWN)]);
    }
    lines.join("\n")
}

/// The tape goes up to the head or the last letter that is not blank.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Configuration<'a> {
    state: &'a str,
    head: usize,
    tape: Vec<&'a str>,
}

impl<'a> Configuration<'a> {
    /// `None` if the head leaves a tape whose last cell is `last`.
    fn after(&self, step: &'a Move, blank: &'a str, last: u64) -> Option<Self> {
        let head = match step.head {
            Direction::Left => self.head.checked_sub(1)?,
            Direction::Right => ((self.head as u64) < last).then_some(self.head + 1)?,
        };
        let mut tape = self.tape.clone();
        tape[self.head] = &step.write;
        let written = tape.iter().rposition(|&letter| letter != blank).unwrap_or(0);
        tape.resize(written.max(head) + 1, blank);
        Some(Self { state: &step.to, head, tape })
    }

    fn show(&self) -> String {
        let cell = |(index, letter): (usize, &&str)| match index == self.head {
            true => format!("[{},{}]", quote(self.state), quote(letter)),
            false => quote(letter).into_owned(),
        };
        self.tape.iter().enumerate().map(cell).collect::<Vec<_>>().join(" ")
    }
}

/// A configuration on the current run, its moves that are still to try, and its answer so far.
struct OpenConfiguration<'a> {
    configuration: Configuration<'a>,
    untried: &'a [&'a Move],
    accepts: bool,
}

impl Machine {
    /// Whether it accepts `input` on a tape of 2^`bits` cells, or `None` if the budget runs out. The
    /// input must fit on the tape.
    ///
    /// # Errors
    /// If a run leaves the tape or ends in a cycle, which the reduction does not allow.
    pub fn accepts(&self, input: &[&str], bits: u32, budget: &Budget) -> Result<Option<bool>, RunError> {
        let last = 1u64.checked_shl(bits).map_or(u64::MAX, |cells| cells - 1);
        let mut moves: FxHashMap<(&str, &str), Vec<&Move>> = FxHashMap::default();
        self.moves().iter().for_each(|step| moves.entry((&step.from, &step.read)).or_default().push(step));
        let tape = if input.is_empty() { vec![self.blank()] } else { input.to_vec() };
        let mut entering = Some(Configuration { state: self.start(), head: 0, tape });
        // A configuration has no answer while it is on the run.
        let mut answers: FxHashMap<Configuration<'_>, Option<bool>> = FxHashMap::default();
        let mut run: Vec<OpenConfiguration<'_>> = Vec::new();
        let shown = |run: &[OpenConfiguration<'_>]| -> Vec<String> {
            run.iter().map(|frame| frame.configuration.show()).collect()
        };
        loop {
            if let Some(configuration) = entering.take() {
                let untried = moves
                    .get(&(configuration.state, configuration.tape[configuration.head]))
                    .map_or(&[][..], Vec::as_slice);
                answers.insert(configuration.clone(), None);
                run.push(OpenConfiguration {
                    untried,
                    accepts: self.is_universal(configuration.state),
                    configuration,
                });
            }
            let top = run.len() - 1;
            if budget.spend(16 + 4 * run[top].configuration.tape.len()).is_err() {
                return Ok(None);
            }
            let Some(step) = run[top].untried.first() else {
                let OpenConfiguration { configuration, accepts, .. } = run.swap_remove(top);
                if run.is_empty() {
                    return Ok(Some(accepts));
                }
                answers.insert(configuration, Some(accepts));
                continue;
            };
            let next = run[top]
                .configuration
                .after(step, self.blank(), last)
                .ok_or_else(|| RunError::LeavesTape(shown(&run)))?;
            match answers.get(&next) {
                None => entering = Some(next),
                Some(None) => return Err(RunError::Cycles([shown(&run), vec![next.show()]].concat())),
                Some(&Some(answer)) => {
                    let frame = &mut run[top];
                    frame.untried = &frame.untried[1..];
                    if answer != self.is_universal(frame.configuration.state) {
                        frame.accepts = answer;
                    }
                }
            }
        }
    }
}
