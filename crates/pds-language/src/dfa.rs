//! The minimal DFA, from a quotient in which accepting classes carry a marker.

use pds_core::{ActionId, Automaton, Lts, LtsBuilder};

/// A minimal DFA without a rejecting sink. The empty language has one state.
///
/// States are numbered breadth first, taking letters in the order of their names. Letters have the
/// ids that they have in the automaton.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dfa {
    lts: Lts,
}

impl Dfa {
    /// Any action of `quotient` that `automaton` does not have is the marker.
    pub(crate) fn from_marked(quotient: &Lts, automaton: &Automaton) -> Self {
        let mut builder = LtsBuilder::default();
        automaton.actions().for_each(|action| _ = builder.action(automaton.action_name(action)));
        let (mut order, mut numbers) = (vec![quotient.initial()], vec![None; quotient.state_count()]);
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
        Self { lts: builder.build(0) }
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

    /// A regular expression of at most `most` characters, if state elimination finds one.
    ///
    /// It uses `|`, `*`, `?`, brackets, `ε` and `∅`. A letter that is not alphanumeric is in quotes,
    /// and if some letter has a longer name, letters stand apart.
    pub fn regex(&self, most: usize) -> Option<String> {
        crate::regex::of(&self.lts, most)
    }
}
