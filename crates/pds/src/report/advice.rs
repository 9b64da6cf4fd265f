//! What a report tells its reader to do next.
//!
//! A report says "The time limit was reached", and only the front end knows how that limit is raised: the command has
//! `--timeout`, and the web page has no such control. So a report asks a [`Voice`] for those words.

use pds_core::Acceptance;

/// A place in a report where the reader can do something.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Advice {
    /// It follows "The time limit was reached".
    RaiseTime,
    /// It follows "The memory limit was reached".
    RaiseMemory,
    /// It follows "Counting its classes would take long".
    BuildQuotient,
    /// It follows "… and 5 more", in a list of classes.
    WriteClasses,
    /// It follows "… and 5 more", in a list of the states of a DFA.
    WriteStates,
    /// It follows "Its pattern has 900 characters".
    ShowPattern,
    /// It follows "by empty stack it is not", or the same about final states.
    Accept(Acceptance),
    /// It follows "This one is infinite".
    CheckAlone,
    /// It is a sentence of its own, after a rule was found to nest.
    LimitDepth,
    /// It is a sentence of its own, after a list of undefined rules.
    SupplyRules,
    /// It is a sentence of its own, after a path through a program.
    FollowData,
}

/// Gives the words for a piece of advice, with the punctuation that joins them to the report. They may be empty.
pub type Voice = fn(Advice) -> &'static str;

/// The words of the `pds` command, which `Display` uses too.
pub fn with_flags(advice: Advice) -> &'static str {
    match advice {
        Advice::RaiseTime => "; --timeout raises it",
        Advice::RaiseMemory => "; --max-memory raises it",
        Advice::BuildQuotient => "; `pds quotient` tries",
        Advice::WriteClasses => "; `pds quotient -o OUT.aut` writes them all",
        Advice::WriteStates => "; `pds regular -o OUT.aut` writes them all",
        Advice::ShowPattern => "; --pattern prints it",
        Advice::Accept(Acceptance::EmptyStack) => ": try `--accept empty`",
        Advice::Accept(_) => ": try `--accept final`",
        Advice::CheckAlone => ", as `pds check` shows",
        Advice::LimitDepth => "--depth N cuts the nesting off.",
        Advice::SupplyRules => " --with FILE supplies them.",
        Advice::FollowData => " `pds conforms` follows the data.",
    }
}

/// A report that can be put into the words of any front end.
pub trait Worded {
    /// The whole text of the report.
    fn worded(&self, voice: Voice) -> String;
}

/// Gives reports their `Display`, in the words of the command.
macro_rules! display_with_flags {
    ($($report:ty),*) => {$(
        impl std::fmt::Display for $report {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                out.write_str(&self.worded(with_flags))
            }
        }
    )*};
}

display_with_flags!(
    crate::CheckReport,
    crate::EquivReport,
    crate::LimitReport,
    crate::RegularReport,
    crate::WordsReport,
    crate::ask::Reply
);
