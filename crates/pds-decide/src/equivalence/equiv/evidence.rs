//! Writes what a comparison found in the form that `pds-verify` checks.

use pds_core::{Budget, Exhausted, HeadId, StateId, SymbolId, System};
use pds_summaries::internal::{Reading, StackId, Stacks, TermId, TermRules, Terms};
use pds_verify::version2::{self, Basis, Evidence, Head, Listing, Term};
use rustc_hash::FxHashMap;

use super::basis::subterms;
use super::{Formula, Subformula};
use crate::equivalence::game::{Game, Ground, OnStacks, OnTerms, StackPosition, View};
use crate::evidence::certificates::{exit_names, head_names};

/// A pair of a basis, and where each move and its answer lead.
pub(super) struct Answered {
    pub pair: [TermId; 2],
    pub answers: Vec<[TermId; 2]>,
}

pub(crate) fn heads(rules: &TermRules<'_>) -> Vec<Head> {
    let listed = |head: HeadId| {
        let (state, symbol) = head_names(rules.system(), rules.system().head(head));
        Head { state, symbol, exits: exit_names(rules, head).collect() }
    };
    rules.heads().map(listed).collect()
}

/// The index of each head in [`heads`].
pub(crate) fn head_numbers(rules: &TermRules<'_>) -> FxHashMap<HeadId, usize> {
    rules.heads().zip(0..).collect()
}

pub(super) fn basis(
    rules: &TermRules<'_>,
    store: &Terms,
    pairs: &[Answered],
    budget: &Budget,
) -> Result<Basis, Exhausted> {
    let mentioned = pairs.iter().flat_map(|one| one.answers.iter().chain([&one.pair]).flatten().copied());
    let used = subterms(store, mentioned, |_| true, budget)?;
    let heads = head_numbers(rules);
    let number = |term: &TermId| used.partition_point(|other| other < term);
    let terms = used.iter().map(|&term| match heads.get(&store.head(term)) {
        Some(&head) => Term::Node(head, store.children(term).iter().map(number).collect()),
        None if term == TermId::DEAD => Term::Dead,
        None => Term::Variable,
    });
    let pairs = pairs.iter().map(|Answered { pair: [left, right], answers }| version2::Pair {
        left: number(left),
        right: number(right),
        answers: answers.iter().filter(|[s, t]| s != t).map(|[s, t]| (number(s), number(t))).collect(),
    });
    Ok(Basis { terms: terms.collect(), pairs: pairs.collect() })
}

pub(crate) fn formula(formula: &Formula) -> Evidence {
    let part = |part: &Subformula| match part.clone() {
        Subformula::True => version2::Subformula::All(Vec::new()),
        Subformula::False => version2::Subformula::Any(Vec::new()),
        Subformula::And(operands) => version2::Subformula::All(operands),
        Subformula::Or(operands) => version2::Subformula::Any(operands),
        Subformula::Diamond(action, body) => version2::Subformula::Diamond(action, body),
        Subformula::Box(action, body) => version2::Subformula::Box(action, body),
    };
    Evidence::Formula(formula.subformulas().iter().map(part).collect())
}

/// Turns the strategy for a pair that the game has won into a basis without variables.
pub(crate) fn of_win_on_terms(
    rules: &TermRules<'_>,
    game: &mut Game<OnTerms<'_>>,
    pair: (View, View),
    budget: &Budget,
) -> Result<Evidence, Exhausted> {
    let mut pairs = Vec::new();
    let terms = |(left, right): (View, View)| [left.term, right.term];
    game.strategy(pair, budget, |pair, ground| {
        let Ground::Moves(answers) = ground else { unreachable!("terms have no floor") };
        pairs.push(Answered { pair: terms(pair), answers: answers.iter().copied().map(terms).collect() });
    })?;
    basis(rules, game.positions.terms(), &pairs, budget).map(Evidence::Basis)
}

/// Turns the strategy for a pair that the game has lost into a formula.
pub(crate) fn of_loss_on_terms(
    rules: &TermRules<'_>,
    game: &mut Game<OnTerms<'_>>,
    pair: (View, View),
    budget: &Budget,
) -> Result<Evidence, Exhausted> {
    Ok(formula(&Formula::build(game, pair, rules.system().automaton(), budget)?))
}

/// Lists the pairs on which the result for `pair` rests, whether it was won or lost. The game must not have
/// forgotten any of them.
pub(crate) fn of_game_on_stacks(
    system: &System,
    game: &mut Game<OnStacks<'_>>,
    (pair, is_won): ((StackPosition, StackPosition), bool),
    budget: &Budget,
) -> Result<Evidence, Exhausted> {
    let mut pairs = Vec::new();
    let mut numbers = FxHashMap::default();
    let mut examples = Vec::new();
    game.strategy(pair, budget, |pair, ground| {
        if let Ground::Example(example) = ground {
            examples.push((pairs.len() as u32, numbers[&example]));
        }
        numbers.insert(pair, pairs.len() as u32);
        pairs.push(pair);
    })?;
    drop(numbers);
    budget.reserve(64 * pairs.len())?;
    let mut lister = Lister { stacks: game.positions.stacks(), numbers: <_>::default(), listed: Vec::new() };
    let mut place = |position: StackPosition| match position {
        StackPosition::Reads(Reading { head, below }) => {
            let (state, top) = system.head(head);
            (state.index() as u32, lister.on_top(top, below))
        }
        StackPosition::Dead(_) => (0, 0),
    };
    let pairs = pairs.into_iter().map(|(left, right)| {
        let ((p, s), (q, t)) = (place(left), place(right));
        (p, s, q, t)
    });
    let names = system.automaton();
    let pairs = pairs.collect();
    let listing = Listing {
        states: names.states().map(|state: StateId| names.state_name(state).to_owned()).collect(),
        symbols: names.symbols().map(|symbol| names.symbol_name(symbol).to_owned()).collect(),
        stacks: lister.listed,
        pairs,
        examples,
    };
    Ok(if is_won { Evidence::Alike(listing) } else { Evidence::Unlike(listing) })
}

/// Numbers the stacks of a listing, each after the one below it.
struct Lister<'a> {
    stacks: &'a Stacks,
    numbers: FxHashMap<(SymbolId, StackId), u32>,
    listed: Vec<(u32, u32)>,
}

impl Lister<'_> {
    fn on_top(&mut self, top: SymbolId, below: StackId) -> u32 {
        let links = std::iter::successors(Some((top, below)), |&(_, below)| self.stacks.pop(below));
        let mut new = Vec::new();
        let mut number = 0;
        for link in links {
            if let Some(&known) = self.numbers.get(&link) {
                number = known;
                break;
            }
            new.push(link);
        }
        for link in new.into_iter().rev() {
            self.listed.push((link.0.index() as u32, number));
            number = self.listed.len() as u32;
            self.numbers.insert(link, number);
        }
        number
    }
}
