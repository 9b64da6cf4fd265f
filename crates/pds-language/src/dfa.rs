//! The minimal DFA, as users get it.

use std::collections::BTreeMap;

use pds_core::internal::Letters;
use pds_core::{ActionId, Automaton, Budget, Exhausted, Lts, LtsBuilder};

use crate::Pattern;
use crate::regularity::general::table::MinimalDfa;

/// A minimal DFA without a rejecting sink. The empty language has one state.
///
/// States are numbered breadth first, taking letters in the order of their names. Letters have the
/// ids that they have in the automaton. For a grammar over characters, a letter is a class such as `[0-9a-f]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    lts: Lts,
    /// The characters of each letter, if they are known.
    characters: Vec<Letters>,
}

impl Dfa {
    /// Reads the DFA off the quotient of a system in which an extra action marks acceptance. That marker is the one action
    /// of `quotient` that `automaton` does not have.
    pub(crate) fn from_marked(quotient: &Lts, automaton: &Automaton) -> Self {
        let mut builder = LtsBuilder::default();
        automaton.actions().for_each(|action| _ = builder.action(automaton.action_name(action)));
        let mut order = vec![quotient.initial()];
        let mut numbers = vec![None; quotient.state_count()];
        numbers[quotient.initial().index()] = Some(0);
        for from in 0.. {
            let Some(&class) = order.get(from as usize) else { break };
            let mut steps = quotient.transitions(class).to_vec();
            steps.retain(|step| step.action().index() < automaton.actions().len());
            if steps.len() < quotient.transitions(class).len() {
                builder.accept(from);
            }
            steps.sort_by_key(|step| automaton.action_name(step.action()));
            for step in steps {
                let to = *numbers[step.target().index()].get_or_insert_with(|| {
                    order.push(step.target());
                    order.len() as u32 - 1
                });
                builder.transition(from, step.action(), to);
            }
        }
        Self { lts: builder.build(0), characters: Vec::new() }
    }

    /// `action_of` gives the index in `names` for a letter of the table. It leaves out those that always step
    /// as another does.
    pub(crate) fn from_table(
        table: &MinimalDfa,
        names: &[impl AsRef<str>],
        action_of: impl Fn(usize) -> Option<usize>,
        budget: &Budget,
    ) -> Result<Self, Exhausted> {
        let mut builder = LtsBuilder::default();
        let actions: Vec<ActionId> = names.iter().map(|name| builder.action(name.as_ref())).collect();
        let mut order = vec![0];
        let mut numbers = vec![None; table.states()];
        numbers[0] = Some(0);
        for from in 0.. {
            let Some(&state) = order.get(from as usize) else { break };
            if table.is_final(state) {
                builder.accept(from);
            }
            let mut steps: Vec<(usize, usize)> =
                table.steps(state).filter_map(|(letter, to)| Some((action_of(letter)?, to))).collect();
            budget.spend(8 * (1 + steps.len()))?;
            steps.sort_by_key(|&(action, _)| names[action].as_ref());
            for (action, target) in steps {
                let to = *numbers[target].get_or_insert_with(|| {
                    order.push(target);
                    order.len() as u32 - 1
                });
                builder.transition(from, actions[action], to);
            }
        }
        Ok(Self { lts: builder.build(0), characters: Vec::new() })
    }

    pub(crate) fn over(self, characters: Vec<Letters>) -> Self {
        Self { characters, ..self }
    }

    /// The letter that stands for a character: its class, or else the letter that has it as its name.
    pub fn letter_of(&self, character: char) -> Option<ActionId> {
        let class = self.characters.iter().position(|set| set.contains(character as u32)).map(ActionId::new);
        class.or_else(|| {
            self.lts.actions().find(|&action| self.lts.action_name(action).chars().eq([character]))
        })
    }

    /// This DFA with a transition for each range of a class, as JFLAP spells them: `[a-z]`. JFLAP has only the
    /// characters up to U+FFFF, and its files hold few of those below U+0020, so ranges are cut to fit. The
    /// flag says whether any was.
    #[doc(hidden)]
    pub fn in_single_ranges(&self) -> (Lts, bool) {
        const WRITABLE: [(char, char); 4] =
            [('\t', '\n'), ('\r', '\r'), (' ', '\u{d7ff}'), ('\u{e000}', '\u{fffd}')];
        let mut builder = LtsBuilder::default();
        let mut is_cut = false;
        let mut pieces = vec![Vec::new(); self.lts.actions().len()];
        for (action, own) in self.lts.actions().zip(&mut pieces) {
            let Some(set) = self.characters.get(action.index()).filter(|set| !set.is_empty()) else {
                own.push(builder.action(self.lts.action_name(action)));
                continue;
            };
            for range in set.ranges() {
                is_cut |= !WRITABLE
                    .iter()
                    .any(|&(low, high)| low as u32 <= *range.start() && *range.end() <= high as u32);
                for (low, high) in WRITABLE {
                    let ends = [*range.start().max(&low.into()), *range.end().min(&high.into())];
                    own.extend(match ends.map(char::from_u32) {
                        [Some(first), Some(last)] if first == last && first != '[' => {
                            Some(builder.action(&first.to_string()))
                        }
                        [Some(first), Some(last)] if first <= last => {
                            Some(builder.action(&format!("[{first}-{last}]")))
                        }
                        _ => None,
                    });
                }
            }
        }
        for state in self.lts.states() {
            for step in self.lts.transitions(state) {
                for &piece in &pieces[step.action().index()] {
                    builder.transition(state.index() as u32, piece, step.target().index() as u32);
                }
            }
        }
        self.lts.finals().iter().for_each(|state| builder.accept(state.index() as u32));
        (builder.build(0), is_cut)
    }

    /// This DFA as a picture shows it: classes of characters that lead from one state to the same other state become one.
    #[doc(hidden)]
    pub fn with_merged_classes(&self) -> Lts {
        let mut builder = LtsBuilder::default();
        for state in self.lts.states() {
            let from = state.index() as u32;
            let mut ranges: BTreeMap<u32, Vec<_>> = BTreeMap::new();
            for step in self.lts.transitions(state) {
                let to = step.target().index() as u32;
                match self.characters.get(step.action().index()).filter(|set| !set.is_empty()) {
                    Some(set) => ranges.entry(to).or_default().extend(set.ranges()),
                    None => {
                        let action = builder.action(self.lts.action_name(step.action()));
                        builder.transition(from, action, to);
                    }
                }
            }
            for (to, ranges) in ranges {
                let action = builder.action(&crate::regularity::rules::label(&ranges.into_iter().collect()));
                builder.transition(from, action, to);
            }
        }
        self.lts.finals().iter().for_each(|state| builder.accept(state.index() as u32));
        builder.build(0)
    }

    /// Whether its letters are classes of characters.
    #[doc(hidden)]
    pub fn is_over_characters(&self) -> bool {
        self.characters.iter().any(|set| !set.is_empty())
    }

    /// How many states it has.
    pub fn states(&self) -> usize {
        self.lts.state_count()
    }

    /// The DFA as a finite system with final states.
    pub fn lts(&self) -> &Lts {
        &self.lts
    }

    /// Whether it accepts a word.
    pub fn accepts(&self, word: &[ActionId]) -> bool {
        let step = |state, &letter| {
            self.lts.transitions(state).iter().find(|step| step.action() == letter).map(|step| step.target())
        };
        word.iter().try_fold(self.lts.initial(), step).is_some_and(|state| self.lts.is_final(state))
    }

    /// A pattern for its words, unless some letter is no character or the pattern would be too large.
    ///
    /// # Errors
    /// If the budget runs out.
    pub fn pattern(&self, budget: &Budget) -> Result<Option<Pattern>, Exhausted> {
        let characters = |action: ActionId| {
            let class = self.characters.get(action.index()).filter(|set| !set.is_empty()).cloned();
            class.unwrap_or_else(|| {
                crate::regularity::rules::alphabet::Letter::Named(self.lts.action_name(action).to_owned())
                    .characters()
            })
        };
        let sets: Vec<Letters> = self.lts.actions().map(characters).collect();
        let mut steps = self.lts.states().flat_map(|state| self.lts.transitions(state));
        if self.states() > crate::regularity::rules::MOST_STATES_FOR_A_PATTERN
            || steps.any(|step| sets[step.action().index()].is_empty())
        {
            return Ok(None);
        }
        Pattern::of_table(&MinimalDfa::of_lts(&self.lts, budget)?, |letter| sets[letter].clone(), budget)
    }

    /// A regular expression of at most `most` characters, if state elimination finds one.
    ///
    /// It uses `|`, `*`, `?`, brackets, `ε` and `∅`. A letter that is not alphanumeric is in quotes,
    /// and if some letter has a longer name, letters stand apart.
    pub fn regex(&self, most: usize) -> Option<String> {
        crate::patterns::regex::of(&self.lts, most)
    }
}
