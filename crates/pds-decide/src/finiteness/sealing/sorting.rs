//! Sorts the sealed heads into classes, and decides the small system.

use std::collections::BTreeMap;

use fixedbitset::FixedBitSet;
use pds_core::{ActionId, Budget, Exhausted, Fate, HeadId, StateId, System};
use pds_summaries::internal::{Nesting, TermRules};
use pds_verify::Certificate;
use pds_verify::version2::{self, Class, Evidence, Small};

use super::DecideSmall;
use super::seals::Seals;
use crate::Verdict;
use crate::equivalence::equiv::evidence;
use crate::equivalence::game::{CallDepths, Game, OnStacks, OnTerms, View};
use crate::tuning::sealing::{FORGET_UP_TO, STACK_SHARE, TURN_WORK, TURNS_FOR_A_REPORT};

struct SmallSystem {
    system: System,
    dead: StateId,
    markers: Vec<ActionId>,
}

/// Which game compared two heads.
#[derive(Clone, Copy)]
enum Board {
    Terms,
    Stacks,
}

#[derive(Clone, Copy)]
struct Compared {
    heads: [HeadId; 2],
    are_bisimilar: bool,
    board: Board,
}

pub(super) struct Sorting<'a> {
    rules: &'a TermRules<'a>,
    needs_proof: bool,
    heads: Vec<HeadId>,
    open: FixedBitSet,
    /// The class of each head that has been sorted. `examples` has one head of each class. `ruled_out` counts
    /// the examples that the next head is already known to differ from.
    classes: BTreeMap<HeadId, usize>,
    examples: Vec<HeadId>,
    ruled_out: usize,
    compared: Vec<Compared>,
    on_stacks: Game<OnStacks<'a>>,
    on_terms: Game<OnTerms<'a>>,
}

impl<'a> Sorting<'a> {
    pub fn new(rules: &'a TermRules<'a>, Seals { sealed: heads, open }: Seals, needs_proof: bool) -> Self {
        let heights = CallDepths::new(rules);
        let forget_up_to = if needs_proof { 0 } else { FORGET_UP_TO };
        let on_stacks = Game::forgetful(OnStacks::new(rules.system(), heights.clone()), forget_up_to);
        let on_terms = Game::new(OnTerms::new(rules, heights));
        Self {
            rules,
            needs_proof,
            heads,
            open,
            classes: BTreeMap::new(),
            examples: Vec::new(),
            ruled_out: 0,
            compared: Vec::new(),
            on_stacks,
            on_terms,
        }
    }

    /// Sorts the remaining heads into classes, and then decides the small system. It also gives the proof, if one is needed.
    pub fn decide(
        &mut self,
        nesting: &Nesting,
        decide_small: DecideSmall,
        budget: &Budget,
    ) -> Result<(Verdict, Option<version2::Sealed>), Exhausted> {
        self.finish(budget)?;
        tracing::debug!(heads = self.heads.len(), classes = self.examples.len(), "sealed");
        let small = self.small_system();
        let verdict = decide_small(&small.system, self.needs_proof, budget);
        if let Verdict::Unknown(stopped) = verdict {
            return Err(stopped.exhausted());
        }
        let as_part = |certificate: &Certificate| {
            certificate.proof().clone().into_small().ok_or(Exhausted::FailedCheck)
        };
        let proof = verdict.certificate().map(as_part).transpose()?;
        Ok((verdict, proof.map(|proof| self.proof(&small, proof, nesting, budget)).transpose()?))
    }

    fn finish(&mut self, budget: &Budget) -> Result<(), Exhausted> {
        while let Some(&head) = self.heads.get(self.classes.len()) {
            match self.examples.get(self.ruled_out).copied() {
                Some(example) if !self.bisimilar(head, example, budget)? => {
                    self.ruled_out += 1;
                    continue;
                }
                Some(_) => {}
                None => self.examples.push(head),
            }
            self.classes.insert(head, std::mem::take(&mut self.ruled_out));
        }
        Ok(())
    }

    /// The game on terms is sure to end, and the one on stacks is often much faster. They take turns.
    fn bisimilar(&mut self, left: HeadId, right: HeadId, budget: &Budget) -> Result<bool, Exhausted> {
        let terms = [left, right].map(|head| View::whole(self.on_terms.positions.alone(head)));
        let stacks = [left, right].map(OnStacks::alone);
        let mut turns = 0u64;
        let (are_bisimilar, board) = loop {
            turns += 1;
            if turns.is_multiple_of(TURNS_FOR_A_REPORT) {
                let (sorted, heads, pairs) = (self.classes.len(), self.heads.len(), self.on_stacks.opened());
                tracing::debug!(sorted, heads, pairs, work = budget.spent(), "playing the game");
            }
            if let Some(answer) =
                budget.attempt(TURN_WORK, || self.on_terms.play(terms[0], terms[1], budget))?
            {
                break (answer, Board::Terms);
            }
            if let Some(answer) = budget
                .attempt(TURN_WORK * STACK_SHARE, || self.on_stacks.play(stacks[0], stacks[1], budget))?
            {
                break (answer, Board::Stacks);
            }
        };
        self.compared.push(Compared { heads: [left, right], are_bisimilar, board });
        Ok(are_bisimilar)
    }

    /// Builds the small system. Each sealed head gets a single rule, which reads a fresh action for its class
    /// and leads to a dead end. All heads keep their ids and unsealed ones keep their moves, so a run of the
    /// small system is a run of the original too.
    fn small_system(&self) -> SmallSystem {
        let system = self.rules.system();
        let mut builder = system.automaton().with_same_names();
        let dead = builder.fresh_state("sealed");
        let markers: Vec<_> =
            (0..self.examples.len()).map(|class| builder.fresh_action(&format!("class{class}"))).collect();
        for head in system.heads() {
            let (state, top) = system.head(head);
            match (self.classes.get(&head), system.fate(state, top)) {
                (Some(&class), _) => builder.rule((state, top), Some(markers[class]), dead, &[top]),
                (None, Fate::Pops(exit)) => builder.rule((state, top), None, exit, &[]),
                (None, Fate::Reads(_)) if self.open.contains(head.index()) => {
                    system
                        .moves(head)
                        .for_each(|step| builder.rule((state, top), Some(step.action), step.to, &step.push));
                }
                (None, _) => builder.rule((state, top), None, dead, &[top]),
            }
        }
        let system =
            System::new(builder.build(system.initial().clone())).expect("each head is silent or reads");
        SmallSystem { system, dead, markers }
    }

    fn proof(
        &mut self,
        small: &SmallSystem,
        proof: Small,
        nesting: &Nesting,
        budget: &Budget,
    ) -> Result<version2::Sealed, Exhausted> {
        let rules = self.rules;
        let names = small.system.automaton();
        let numbers = evidence::head_numbers(self.rules);
        let new_class =
            |&marker: &ActionId| Class { marker: names.action_name(marker).to_owned(), heads: Vec::new() };
        let mut classes: Vec<Class> = small.markers.iter().map(new_class).collect();
        self.heads.iter().for_each(|head| classes[self.classes[head]].heads.push(numbers[head]));
        let mut comparisons = Vec::new();
        for compared in self.compared.clone() {
            let is_between_examples =
                compared.heads.iter().all(|head| self.examples[self.classes[head]] == *head);
            if compared.are_bisimilar || (is_between_examples && matches!(proof, Small::Pump(_))) {
                let [left, right] = compared.heads.map(|head| numbers[&head]);
                comparisons.push((left, right, self.evidence(compared, budget)?));
            }
        }
        let growing = nesting.growing_heads(rules);
        let bounded = rules.heads().filter(|head| !growing[head.index()]);
        Ok(version2::Sealed {
            heads: evidence::heads(rules),
            ranks: bounded.map(|head| (numbers[&head], nesting.ranks(rules, head).to_vec())).collect(),
            classes,
            dead_state: names.state_name(small.dead).to_owned(),
            comparisons,
            small: proof,
        })
    }

    fn evidence(
        &mut self,
        Compared { heads, are_bisimilar, board }: Compared,
        budget: &Budget,
    ) -> Result<Evidence, Exhausted> {
        let terms = heads.map(|head| View::whole(self.on_terms.positions.alone(head))).into();
        let stacks = heads.map(OnStacks::alone).into();
        match board {
            Board::Terms if are_bisimilar => {
                evidence::of_win_on_terms(self.rules, &mut self.on_terms, terms, budget)
            }
            Board::Terms => evidence::of_loss_on_terms(self.rules, &mut self.on_terms, terms, budget),
            Board::Stacks => evidence::of_game_on_stacks(
                self.rules.system(),
                &mut self.on_stacks,
                (stacks, are_bisimilar),
                budget,
            ),
        }
    }
}

#[cfg(test)]
mod tests {
    use pds_core::Configuration;
    use pds_quotient::internal::Refinement;
    use pds_testkit::{Shape, for_seeds};

    use super::*;

    #[test]
    fn both_games_agree_with_refinement_even_when_cut_short() {
        let mut answers = [0, 0];
        for_seeds(1500, |rng| {
            let system = Shape::UNARY.system(rng);
            let heads: Vec<_> = system.heads().filter(|&head| system.moves(head).len() > 0).collect();
            let alone = |&head: &HeadId| Configuration::new(system.head(head).0, [system.head(head).1]);
            let unlimited = Budget::default();
            let rules =
                TermRules::from_roots(&system, heads.iter().map(alone).collect(), &unlimited).unwrap();
            let mut refinement = Refinement::new(&rules);
            let budget = Budget::default().with_work(100_000);
            if std::iter::repeat_with(|| refinement.round(&budget)).find(|round| *round != Ok(false))
                != Some(Ok(true))
            {
                return;
            }
            let mut sorting = Sorting::new(&rules, Seals::default(), false);
            for _ in 0..heads.len() {
                let [a, b] = [(); 2].map(|()| rng.usize(..heads.len()));
                let expected =
                    refinement.class(refinement.roots()[a]) == refinement.class(refinement.roots()[b]);
                let [x, y] = [a, b].map(|i| View::whole(sorting.on_terms.positions.alone(heads[i])));
                let [s, t] = [a, b].map(|i| OnStacks::alone(heads[i]));
                let in_slices = |play: &mut dyn FnMut() -> Result<bool, Exhausted>| {
                    (0..50).find_map(|_| unlimited.attempt(100, &mut *play).unwrap())
                };
                let on_terms = in_slices(&mut || sorting.on_terms.play(x, y, &unlimited));
                let on_stacks = in_slices(&mut || sorting.on_stacks.play(s, t, &unlimited));
                for answer in [on_terms, on_stacks].into_iter().flatten() {
                    assert_eq!(answer, expected);
                    answers[usize::from(answer)] += usize::from(a != b);
                }
            }
        });
        pds_testkit::assert_covered!(answers.iter().all(|&count| count > 100), "{answers:?}");
    }
}
