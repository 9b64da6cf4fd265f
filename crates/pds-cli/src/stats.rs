//! What an answer has cost, for `--stats`.

use std::fmt;

use pds::Model;
use serde::Serialize;

use crate::limits;

#[derive(Clone, Copy, Default, Serialize)]
pub struct Stats {
    /// This and `work` are missing if the work had to be ended from outside.
    seconds: Option<f64>,
    /// The most resident memory that the process has had so far. It is known only on Linux.
    peak_bytes: Option<u64>,
    work: Option<u64>,
    /// These three are sums over the inputs.
    rules: usize,
    states: usize,
    symbols: usize,
}

impl Stats {
    pub fn add_input(&mut self, model: &Model) {
        let [rules, states, symbols] = model.size();
        self.rules += rules;
        self.states += states;
        self.symbols += symbols;
    }

    /// Notes what this thread has used since its budget was made.
    pub fn end_work(&mut self) {
        (self.seconds, self.work) =
            limits::take_used().map(|(time, work)| (time.as_secs_f64(), work)).unzip();
    }

    pub fn with_peak(self) -> Self {
        let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
        let kibibytes =
            status.lines().find_map(|line| line.strip_prefix("VmHWM:")?.split_whitespace().next());
        Self {
            peak_bytes: kibibytes.and_then(|number| number.parse::<u64>().ok()).map(|number| number << 10),
            ..self
        }
    }
}

impl fmt::Display for Stats {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { seconds, peak_bytes, work, rules, states, symbols } = self;
        write!(out, "stats: rules {rules}, states {states}, symbols {symbols}")?;
        work.iter().try_for_each(|work| write!(out, ", work {work}"))?;
        seconds.iter().try_for_each(|seconds| write!(out, ", {seconds:.3} s"))?;
        peak_bytes.iter().try_for_each(|bytes| write!(out, ", {} MiB", bytes >> 20))
    }
}
