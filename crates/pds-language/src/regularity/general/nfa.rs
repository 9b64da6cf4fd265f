//! NFAs, and the subset construction.

use fixedbitset::FixedBitSet;
use pds_core::internal::{ListTable, Rows};
use pds_core::{ActionId, Budget, Exhausted, StateId, Transition};

use super::table::{FINAL_MARK, MinimalDfa};

/// An NFA may have this many states for each that its DFA may have.
const NFA_ALLOWANCE: usize = 8;

/// What a construction may use. An automaton that grows too large fails with [`Exhausted::TooLarge`].
#[derive(Clone, Copy)]
pub(crate) struct Room<'a> {
    pub budget: &'a Budget,
    pub most_states: usize,
}

pub(crate) struct Nfa<'a> {
    reads: Rows<Transition>,
    silent: Vec<(usize, u32)>,
    room: Room<'a>,
}

impl<'a> Nfa<'a> {
    /// The only final state.
    pub const ACCEPTING: usize = 0;

    pub fn new(room: Room<'a>) -> Self {
        let mut reads = Rows::default();
        reads.push([]);
        Self { reads, silent: Vec::new(), room }
    }

    /// The number that the next state gets.
    pub fn next_state(&self) -> usize {
        self.reads.len()
    }

    /// Adds a state. Its steps are pairs of a letter and a target, and a target may be a state that is added
    /// later.
    pub fn add_state(&mut self, steps: impl IntoIterator<Item = (usize, usize)>) -> Result<usize, Exhausted> {
        let state = self.next_state();
        if state > self.room.most_states.saturating_mul(NFA_ALLOWANCE) || self.reads.is_nearly_full() {
            return Err(Exhausted::TooLarge);
        }
        let step = |(letter, target)| Transition::new(ActionId::new(letter), StateId::new(target));
        self.reads.push(steps.into_iter().map(step));
        self.room.budget.spend(16 + self.reads[state].len())?;
        Ok(state)
    }

    pub fn add_silent(&mut self, from: usize, to: usize) {
        self.silent.push((from, to as u32));
    }

    /// Adds a copy of `table` whose words lead to `target`, and gives the state at which the copy starts.
    pub fn add_table(&mut self, table: &MinimalDfa, target: usize) -> Result<usize, Exhausted> {
        let first = self.next_state();
        for state in 0..table.states() {
            self.add_state(table.steps(state).map(|(letter, to)| (letter, first + to)))?;
            if table.is_final(state) {
                self.add_silent(first + state, target);
            }
        }
        Ok(first)
    }

    /// The states from which some word is accepted.
    fn live(&self) -> Result<FixedBitSet, Exhausted> {
        let states = self.reads.len();
        self.room.budget.reserve(8 * (states + self.reads.items().len() + self.silent.len()))?;
        let reading = (0..states)
            .flat_map(|from| self.reads[from].iter().map(move |step| (step.target().index(), from as u32)));
        let silent = self.silent.iter().map(|&(from, to)| (to as usize, from as u32));
        let sources = Rows::grouped(states, reading.chain(silent));
        let mut live = FixedBitSet::with_capacity(states);
        let mut pending = vec![Self::ACCEPTING as u32];
        live.insert(Self::ACCEPTING);
        while let Some(state) = pending.pop() {
            pending.extend(sources[state as usize].iter().filter(|&&source| !live.put(source as usize)));
        }
        Ok(live)
    }

    /// Numbers the letters. It gives a sorted list that includes every letter which the automaton reads, and for each step
    /// the index of its letter in that list.
    fn numbered_letters(&self) -> (Vec<ActionId>, Vec<usize>) {
        let read = || self.reads.items().iter().map(|step| step.action());
        let alphabet = read().map(|letter| letter.index() + 1).max().unwrap_or(0);
        if alphabet <= self.reads.items().len() {
            return ((0..alphabet).map(ActionId::new).collect(), read().map(ActionId::index).collect());
        }
        // A small automaton may use a few letters of a huge alphabet, and should not pay for the others.
        let mut letters: Vec<ActionId> = read().collect();
        letters.sort_unstable();
        letters.dedup();
        let numbers = read().map(|letter| letters.partition_point(|&other| other < letter)).collect();
        (letters, numbers)
    }

    pub fn into_table(self, start: usize) -> Result<MinimalDfa, Exhausted> {
        let (live, Room { budget, most_states }) = (self.live()?, self.room);
        let silent = Rows::grouped(self.reads.len(), self.silent.iter().copied());
        let (letters, letter_numbers) = self.numbered_letters();
        let mut targets = vec![Vec::<u32>::new(); letters.len()];
        let mut used_letters = Vec::new();
        // Each subset is stored as its *kernel*, which is the states that a letter leads to before any silent step. So silent
        // steps are followed once for each subset, and not for each transition.
        let mut kernels = ListTable::default();
        let mut rows = Rows::default();
        // For each state, the last subset whose closure had it.
        let mut seen_in = vec![usize::MAX; self.reads.len()];
        let mut pending = Vec::new();
        let mut last_kernel = vec![start as u32];
        let mut target = kernels.intern(&last_kernel);
        while rows.len() < kernels.count() {
            let subset = rows.len();
            let mut work = 0;
            pending.extend_from_slice(&kernels[subset as u32]);
            while let Some(state) = pending.pop().map(|state| state as usize) {
                if std::mem::replace(&mut seen_in[state], subset) == subset {
                    continue;
                }
                pending.extend_from_slice(&silent[state]);
                work += 4 + 2 * self.reads[state].len();
                let steps = self.reads[state].iter().zip(&letter_numbers[self.reads.range(state)]);
                for (step, &letter) in steps.filter(|(step, _)| live[step.target().index()]) {
                    let same_letter = &mut targets[letter];
                    used_letters.extend(same_letter.is_empty().then_some(letter));
                    same_letter.push(step.target().index() as u32);
                }
            }
            used_letters.sort_unstable();
            let mark = (seen_in[Self::ACCEPTING] == subset).then_some(FINAL_MARK);
            let steps = used_letters.drain(..).map(|letter| {
                let kernel = &mut targets[letter];
                // Neighbouring letters mostly lead to the same states, and then the sorting and the search can be saved.
                if *kernel != last_kernel {
                    last_kernel.clone_from(kernel);
                    kernel.sort_unstable();
                    kernel.dedup();
                    target = kernels.intern(kernel);
                }
                kernel.clear();
                Transition::new(letters[letter], StateId::new(target as usize))
            });
            rows.push(steps.chain(mark.map(|mark| Transition::new(mark, StateId::new(subset)))));
            budget.spend(work)?;
            if kernels.count() > most_states || kernels.is_nearly_full() || rows.is_nearly_full() {
                return Err(Exhausted::TooLarge);
            }
        }
        MinimalDfa::minimal(rows, budget)
    }
}
