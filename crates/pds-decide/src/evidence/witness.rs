//! A pump as its users see it: stacks, and the words that lead through them.

use pds_core::{ActionId, Budget, Configuration, Exhausted, StateId, SymbolId, System};
use pds_summaries::internal::Step;

use crate::Count;
use crate::finiteness::local::{Act, LocalProof, Reason};

/// A loop or a tail is spelled out up to this many actions.
pub(crate) const MOST_STEPS: u64 = 1 << 24;
/// The way to a pile can be exponentially long. It is spelled out up to this many actions.
pub(crate) const MOST_SPELLED: u64 = 100_000;

/// A proof that a system is infinite: a pile whose height stays visible.
///
/// With r the [`state`](Self::state), β the [`pile`](Self::pile) and γ the [`base`](Self::base),
/// `rβⁿγ` can be reached for every n. From there, for n ≥ h, the [`height`](Self::height), a run
/// reads `loopⁿ⁻ʰ · tail` and arrives at the [`ending`](Self::ending). Under an endless pile of β no
/// run does the like, in the sense of the [`evidence`](Self::evidence).
#[derive(Clone, Debug)]
pub struct Pump {
    pub(crate) growing: (StateId, SymbolId),
    pub(crate) state: StateId,
    pub(crate) pile: Vec<SymbolId>,
    pub(crate) base: Vec<SymbolId>,
    pub(crate) height: usize,
    pub(crate) level: usize,
    pub(crate) loop_word: Word,
    pub(crate) tail_word: Word,
    pub(crate) ending: Configuration,
    pub(crate) evidence: Evidence,
    pub(crate) approach: Option<Approach>,
    pub(crate) grounds: Grounds,
}

/// What a run reads.
#[derive(Clone, Debug)]
pub(crate) struct Word {
    /// The actions, or an empty list if there are too many to spell out.
    actions: Vec<ActionId>,
    length: u128,
}

impl Word {
    pub fn spelled(actions: Vec<ActionId>) -> Self {
        let length = actions.len() as u64;
        Self::of_length(if length <= MOST_STEPS { actions } else { Vec::new() }, length)
    }

    /// `actions` is empty if there are too many to spell.
    pub fn of_length(actions: Vec<ActionId>, length: u64) -> Self {
        Self { actions, length: length.into() }
    }
}

/// What the certificate of a pump is made from.
#[derive(Clone, Debug)]
pub(crate) enum Grounds {
    Coloured(ColouredProof),
    Local(Box<LocalProof>),
    Count(Box<Count>),
}

#[derive(Clone, Debug)]
pub(crate) struct ColouredProof {
    /// The pile β is the word that one growth leaves, repeated this many times.
    pub power: usize,
    pub loop_run: Vec<Step>,
    pub tail_run: Vec<Step>,
}

/// Something that one step shows.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Target {
    /// This action is possible.
    Action(ActionId),
    /// Exactly these actions are possible. With none, it is the dead end.
    Exactly(Vec<ActionId>),
}

/// What the endless pile cannot do, for any number of loops and then the tail.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Evidence {
    /// It cannot read the word at all.
    Word,
    /// It cannot read the word and arrive at a configuration that is like the ending for [`Pump::level`]
    /// steps.
    Ending,
    /// It cannot read the word so that, after every action, it is like the finite pile's run for
    /// [`Pump::level`] steps.
    EveryStep,
    /// It has no finite value of the [`Pump::count`], although each finite pile has one.
    Count,
}

/// How to get to a pile: reading `stem · growthⁿ · turn` can lead to `rβⁿγ`.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Approach {
    /// Leads to where the pile starts to grow.
    pub stem: Vec<ActionId>,
    /// Adds one β.
    pub growth: Vec<ActionId>,
    /// Leads from the growing head to r.
    pub turn: Vec<ActionId>,
}

impl Pump {
    pub(crate) fn from_local(system: &System, proof: LocalProof, budget: &Budget) -> Result<Self, Exhausted> {
        let runs = &proof.runs;
        let word = |run: &[Act]| {
            let actions = runs.spell(system, run, MOST_STEPS, budget)?.unwrap_or_default();
            Ok::<_, Exhausted>(Word { actions, length: runs.length(run) })
        };
        let [stem, growth, turn] = [&proof.stem, &proof.growth, &proof.turn]
            .map(|run| runs.spell(system, run, MOST_SPELLED, budget));
        Ok(Self {
            growing: system.head(proof.growing),
            state: proof.state,
            pile: proof.pile.clone(),
            base: proof.base.clone(),
            height: 0,
            level: 1,
            loop_word: word(&proof.loop_run)?,
            tail_word: word(&proof.tail_run)?,
            ending: runs.end(system, proof.state, &proof.base, &proof.tail_run),
            evidence: Evidence::Ending,
            approach: stem?.zip(growth?).zip(turn?).map(|((stem, growth), turn)| Approach {
                stem,
                growth,
                turn,
            }),
            grounds: Grounds::Local(proof.into()),
        })
    }

    /// Takes the mark of silent choices out of the words that are spelled.
    pub(crate) fn hide(&mut self, mark: ActionId) {
        for word in
            [&mut self.loop_word, &mut self.tail_word].into_iter().filter(|word| !word.actions.is_empty())
        {
            *word = Word::spelled(word.actions.iter().copied().filter(|&action| action != mark).collect());
        }
        for word in self.approach.iter_mut().flat_map(|way| [&mut way.stem, &mut way.growth, &mut way.turn]) {
            word.retain(|&action| action != mark);
        }
    }

    /// The head `qX` under which the pile grows: `init →* qXγ` and `qX →⁺ qXβ`.
    pub fn growing_head(&self) -> (StateId, SymbolId) {
        self.growing
    }

    /// The state r that stands on the pile.
    pub fn state(&self) -> StateId {
        self.state
    }

    /// One copy β of the pile, top first.
    pub fn pile(&self) -> Vec<SymbolId> {
        self.pile.clone()
    }

    /// The stack γ under the pile.
    pub fn base(&self) -> &[SymbolId] {
        &self.base
    }

    /// The height h from which the tail starts.
    pub fn height(&self) -> usize {
        self.height
    }

    /// The k of the ≈ₖ that tells the piles apart.
    pub fn level(&self) -> usize {
        self.level
    }

    /// What a run `rβ →⁺ r` reads. It is empty if it has more than 2²⁴ actions: see [`Self::loop_length`].
    pub fn loop_word(&self) -> &[ActionId] {
        &self.loop_word.actions
    }

    /// What a run from `rβʰγ` to the ending reads. It is empty if it has more than 2²⁴ actions: see
    /// [`Self::tail_length`].
    pub fn tail_word(&self) -> &[ActionId] {
        &self.tail_word.actions
    }

    /// How many actions the loop has, whether or not it is spelled out. A larger number is given as
    /// `u128::MAX`.
    pub fn loop_length(&self) -> u128 {
        self.loop_word.length
    }

    /// How many actions the tail has, whether or not it is spelled out. A larger number is given as
    /// `u128::MAX`.
    pub fn tail_length(&self) -> u128 {
        self.tail_word.length
    }

    /// The target of a proof by distance. The ending meets it, and a run can only get there by popping the
    /// pile, which takes more actions the higher the pile is.
    pub fn target(&self) -> Option<&Target> {
        match &self.grounds {
            Grounds::Count(count) => count.target.as_ref(),
            Grounds::Local(_) | Grounds::Coloured(_) => self.distance().map(|(target, _)| target),
        }
    }

    /// The actions that a proof by distance leaves out, on all configurations alike.
    pub fn ignored_actions(&self) -> &[ActionId] {
        match &self.grounds {
            Grounds::Count(count) => &count.ignored,
            Grounds::Local(_) | Grounds::Coloured(_) => self.distance().map_or(&[], |(_, ignored)| ignored),
        }
    }

    /// The number that grows with the pile, if the proof is by a count. Some proofs by distance have none.
    pub fn count(&self) -> Option<&Count> {
        if let Grounds::Count(count) = &self.grounds { Some(count) } else { None }
    }

    fn distance(&self) -> Option<(&Target, &[ActionId])> {
        let Grounds::Local(proof) = &self.grounds else { return None };
        if let Reason::Distance { target, ignored } = &proof.reason { Some((target, ignored)) } else { None }
    }

    /// Where the tail leads.
    pub fn ending(&self) -> Configuration {
        self.ending.clone()
    }

    /// What the endless pile cannot do.
    pub fn evidence(&self) -> Evidence {
        self.evidence
    }

    /// The words that lead to the piles, unless they are too long to spell.
    pub fn approach(&self) -> Option<&Approach> {
        self.approach.as_ref()
    }
}

pub(crate) fn actions(system: &System, run: &[Step]) -> Vec<ActionId> {
    run.iter().map(|step| system.nth_move(step.head, step.index as usize).action).collect()
}
