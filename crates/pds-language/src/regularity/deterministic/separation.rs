//! Turns a pump of the system of residuals into words.
//!
//! Reading `stem · growthⁿ · turn · loopᵐ` leads to r on n − m copies of β. The pump says that a
//! pile of height h differs from all piles that are high enough. Since the system is deterministic,
//! one word z shows that difference for all of them.

use std::collections::VecDeque;

use pds_core::{ActionId, Budget, Configuration, Exhausted, System};
use pds_decide::{Equivalence, Pump, equiv};
use rustc_hash::FxHashSet;

use crate::{Claim, Witness};

/// The work spent on completing a prefix to a word of the language, which reads better.
const COMPLETION_WORK: u64 = 1 << 20;

pub(super) fn witness(
    system: &System,
    marker: ActionId,
    pump: &Pump,
    budget: &Budget,
) -> Result<Option<Witness>, Exhausted> {
    let is_spelled = pump.loop_length().saturating_add(pump.tail_length())
        == (pump.loop_word().len() + pump.tail_word().len()) as u128;
    let Some(approach) = pump.approach().filter(|_| is_spelled) else { return Ok(None) };
    let beta = pump.pile();
    let low = pump.height();
    // Between two letters a run passes fewer copies than there are states, or falls through all. So
    // words of up to `longest` letters cannot tell a pile of height `high` from a higher one.
    let longest = pump.tail_word().len() + pump.level() + 1;
    let high = low + (longest + 2) * (system.automaton().states().len() + 1);
    budget.reserve((64 * high).saturating_mul(beta.len()))?;
    let pile = |height: usize| Configuration::new(pump.state(), [&beta.repeat(height), pump.base()].concat());
    let Equivalence::Different(difference) =
        equiv(&starting_at(system, pile(low)), &starting_at(system, pile(high)), budget)
    else {
        return Ok(None);
    };
    let Some((_, trace)) = difference.trace().filter(|(_, trace)| trace.len() <= longest) else {
        return Ok(None);
    };
    let trace: Vec<ActionId> = trace.iter().filter_map(|name| system.automaton().action(name)).collect();
    let reader = Reader { system, marker, budget };
    let Some((z, as_prefix)) = reader.clearest(&trace, pile(low), pile(high))? else { return Ok(None) };

    let holds = |height: usize| {
        Ok(reader.read(pile(height), &z)?.is_some_and(|end| as_prefix || reader.accepts(&end)))
    };
    let when_equal = holds(low)?;
    let mut gap = high - low;
    while holds(low + gap - 1)? != when_equal {
        gap -= 1;
    }
    let letters = |word: &[ActionId]| -> Vec<ActionId> {
        word.iter().copied().filter(|&action| action != marker).collect()
    };
    let x = [&approach.stem[..], &approach.growth.repeat(low)].concat();
    let words = [&x[..], &approach.growth, &approach.turn, pump.loop_word(), &z].map(letters);
    Ok(Some(Witness { example: None, words, claim: Claim::Separates { gap, as_prefix, when_equal } }))
}

fn starting_at(system: &System, initial: Configuration) -> System {
    let mut builder = system.automaton().with_same_names();
    system
        .automaton()
        .rules()
        .for_each(|rule| builder.rule((rule.state, rule.top), rule.action, rule.to, rule.push));
    System::new(builder.build(initial)).expect("the rules are those of a system")
}

struct Reader<'a> {
    system: &'a System,
    marker: ActionId,
    budget: &'a Budget,
}

impl Reader<'_> {
    fn successors(&self, from: &Configuration) -> Result<Vec<(ActionId, Configuration)>, Exhausted> {
        let successors = self.system.successors(from);
        self.budget.spend(8 + successors.len() * (8 + from.stack().len() / 8))?;
        Ok(successors)
    }

    fn read(
        &self,
        mut current: Configuration,
        word: &[ActionId],
    ) -> Result<Option<Configuration>, Exhausted> {
        for letter in word {
            let Some((_, next)) = self.successors(&current)?.into_iter().find(|step| step.0 == *letter)
            else {
                return Ok(None);
            };
            current = next;
        }
        Ok(Some(current))
    }

    fn accepts(&self, configuration: &Configuration) -> bool {
        self.system.successors(configuration).iter().any(|step| step.0 == self.marker)
    }

    /// Takes a trace that only one of the two piles can read, and tries to make a word of it that only one
    /// accepts, which is easier to understand. If that fails it gives the trace itself, which only one pile
    /// can go on from. The flag is true in that case.
    fn clearest(
        &self,
        trace: &[ActionId],
        low: Configuration,
        high: Configuration,
    ) -> Result<Option<(Vec<ActionId>, bool)>, Exhausted> {
        let common = &trace[..trace.len() - 1];
        let (Some(low), Some(high)) = (self.read(low, common)?, self.read(high, common)?) else {
            return Ok(None);
        };
        if self.accepts(&low) != self.accepts(&high) {
            return Ok(Some((common.to_vec(), false)));
        }
        // Only a word of the low pile is completed. On the high pile the completion may depend on the height,
        // and the witness must hold for all heights.
        let possible: Vec<ActionId> = self.successors(&high)?.into_iter().map(|step| step.0).collect();
        if let Some((letter, next)) =
            self.successors(&low)?.into_iter().find(|step| !possible.contains(&step.0))
            && let Some(rest) = self.budget.attempt(COMPLETION_WORK, || self.completion(next))?
        {
            return Ok(Some(([common, &[letter], &rest].concat(), false)));
        }
        Ok(Some((trace.to_vec(), true)))
    }

    /// A shortest word that a configuration accepts. Every one that a letter leads to has such a word.
    fn completion(&self, from: Configuration) -> Result<Vec<ActionId>, Exhausted> {
        let mut queue = VecDeque::from([(from, Vec::new())]);
        let mut seen = FxHashSet::default();
        while let Some((configuration, word)) = queue.pop_front() {
            if self.accepts(&configuration) {
                return Ok(word);
            }
            self.budget.spend(word.len())?;
            let new = self.successors(&configuration)?.into_iter().filter(|step| seen.insert(step.1.clone()));
            queue.extend(new.map(|(letter, next)| (next, [&word[..], &[letter]].concat())));
        }
        Err(Exhausted::FailedCheck)
    }
}
