//! Finds words w₁ … wₖ, the *blocks*, such that a language lies within w₁* … wₖ*.
//!
//! It starts with no block. As long as the language has a word outside, the fewest blocks that cover that word are put
//! in. A new block is a single letter, or a *period*: a word that some recursion of the grammar repeats.

use std::collections::{BTreeSet, VecDeque};

use pds_core::{Acceptance, Budget, Exhausted};
use rustc_hash::FxHashMap;

use super::Word;
use crate::compare::runs::{automaton_of, shortest_outside};
use crate::regularity::general::cfg::{Cfg, Edge, Symbol};
use crate::regularity::general::nfa::{Nfa, Room};
use crate::regularity::general::table::MinimalDfa;

/// A language that needs more blocks is most likely not bounded.
pub(super) const MOST: usize = 24;
const LONGEST_PERIOD: usize = 64;
/// The longest word that one round of a recursion may add.
const LONGEST_ROUND: usize = 4096;

/// Fails with [`Exhausted::TooLarge`] if no blocks are found.
pub(super) fn find(cfg: &Cfg, letters: usize, budget: &Budget) -> Result<Vec<Word>, Exhausted> {
    let periods = periods(cfg, budget)?;
    let automaton = automaton_of(cfg, letters, budget)?;
    let outside = |blocks: &[Word]| {
        shortest_outside(&automaton, Acceptance::EmptyStack, &mut &table(blocks, budget)?, budget)
    };
    let mut blocks = Vec::new();
    while let Some(found) = outside(&blocks)? {
        blocks = covering(&blocks, &periods, &found.word.ok_or(Exhausted::TooLarge)?, budget)?;
        if blocks.len() > MOST {
            return Err(Exhausted::TooLarge);
        }
    }
    // A later block may have made an early one needless, and each block makes counting harder.
    for index in (0..blocks.len()).rev() {
        let others = [&blocks[..index], &blocks[index + 1..]].concat();
        if outside(&others)?.is_none() {
            blocks = others;
        }
    }
    Ok(blocks)
}

/// The DFA of w₁* … wₖ*.
fn table(blocks: &[Word], budget: &Budget) -> Result<MinimalDfa, Exhausted> {
    let mut nfa = Nfa::new(Room { budget, most_states: usize::MAX });
    let mut rest = Nfa::ACCEPTING;
    for block in blocks.iter().rev() {
        let first = nfa.next_state();
        for (offset, &letter) in block.iter().enumerate() {
            nfa.add_state([(letter, first + (offset + 1) % block.len())])?;
        }
        nfa.add_silent(first, rest);
        rest = first;
    }
    nfa.into_table(rest)
}

/// The blocks, with as few new ones among them as it takes to cover `word` too.
fn covering(
    blocks: &[Word],
    periods: &BTreeSet<Word>,
    word: &[usize],
    budget: &Budget,
) -> Result<Vec<Word>, Exhausted> {
    /// A period is cheaper than a letter, since it is likely to be needed anyway.
    const COSTS: [usize; 2] = [2, 3];
    /// The cheapest way on from some place in the word and among the old blocks.
    #[derive(Clone, Copy)]
    struct Step<'a> {
        cost: usize,
        block: &'a [usize],
        next: (usize, usize),
    }
    let end = (word.len(), blocks.len());
    let mut steps: FxHashMap<(usize, usize), Step<'_>> = FxHashMap::default();
    for at in (0..=word.len()).rev() {
        for old in (0..=blocks.len()).rev().filter(|&old| (at, old) != end) {
            let kept = blocks.get(old).map(|block| (0, &block[..], 0, old + 1));
            let periods = periods.iter().map(|period| (COSTS[0], &period[..], 1, old));
            let letter = word.get(at..=at).map(|letter| (COSTS[1], letter, 1, old));
            let mut options = Vec::new();
            for (cost, block, least, next_old) in kept.into_iter().chain(periods).chain(letter) {
                let most = word[at..].chunks_exact(block.len()).take_while(|&copy| copy == block).count();
                budget.spend(4 + 4 * most)?;
                for next in (least..=most).rev().map(|copies| (at + copies * block.len(), next_old)) {
                    options.push(Step {
                        cost: cost + steps.get(&next).map_or(0, |step| step.cost),
                        block,
                        next,
                    });
                }
            }
            steps.extend(options.into_iter().min_by_key(|step| step.cost).map(|best| ((at, old), best)));
        }
    }
    let way = std::iter::successors(steps.get(&(0, 0)), |step| steps.get(&step.next));
    Ok(way.map(|step| step.block.to_vec()).collect())
}

/// What one round of each recursion adds on each side, as a shortest word of which that is a power, in all its
/// rotations. In a bounded language, all rounds of a recursion repeat the same word.
fn periods(cfg: &Cfg, budget: &Budget) -> Result<BTreeSet<Word>, Exhausted> {
    let words = solid_words(cfg, budget)?;
    let components = cfg.components(|_| true, budget)?;
    let is_inside = |edge: &Edge| components.of(edge.from) == components.of(edge.to);
    let mut periods = BTreeSet::new();
    for component in 0..components.count() {
        for is_left in [true, false] {
            let sibling = |edge: &Edge| if is_left { edge.left } else { edge.right };
            let mut edges = components.members(component).flat_map(|member| cfg.edges_from(member));
            let Some(first) = edges.find(|edge| is_inside(edge) && sibling(edge).is_some()) else { continue };
            let mut round = way_round(cfg, first, is_inside, budget)?;
            if !is_left {
                round.reverse();
            }
            let mut added = Word::new();
            for symbol in round.iter().filter_map(sibling) {
                let word = spelled(symbol, &words).filter(|word| added.len() + word.len() <= LONGEST_ROUND);
                added.extend(word.ok_or(Exhausted::TooLarge)?);
            }
            budget.spend(LONGEST_PERIOD * added.len())?;
            let is_root = |root: &&[usize]| added.chunks(root.len()).all(|copy| copy == *root);
            let mut roots = (1..=added.len().min(LONGEST_PERIOD)).map(|length| &added[..length]);
            let root = roots.find(is_root).ok_or(Exhausted::TooLarge)?;
            periods.extend((0..root.len()).map(|start| [&root[start..], &root[..start]].concat()));
        }
    }
    if periods.len() > MOST * LONGEST_PERIOD { Err(Exhausted::TooLarge) } else { Ok(periods) }
}

/// A shortest cycle that begins with the edge `first`.
fn way_round(
    cfg: &Cfg,
    first: Edge,
    is_inside: impl Fn(&Edge) -> bool,
    budget: &Budget,
) -> Result<Vec<Edge>, Exhausted> {
    let mut reached_by = FxHashMap::from_iter([(first.to, first)]);
    let mut queue = VecDeque::from([first.to]);
    while let Some(variable) = queue.pop_front().filter(|_| !reached_by.contains_key(&first.from)) {
        for edge in cfg.edges_from(variable).filter(&is_inside) {
            budget.spend(8)?;
            reached_by.entry(edge.to).or_insert_with(|| {
                queue.push_back(edge.to);
                edge
            });
        }
    }
    let before = |edge: &Edge| (edge.to != first.to).then(|| reached_by[&edge.from]);
    let mut round = Vec::from_iter(std::iter::successors(Some(reached_by[&first.from]), before));
    round.reverse();
    Ok(round)
}

fn spelled(symbol: Symbol, words: &[Option<Word>]) -> Option<Word> {
    match symbol {
        Symbol::Letter(letter) => Some(vec![letter]),
        Symbol::Variable(variable) => words[variable].clone(),
    }
}

/// For each variable a word that is not empty, unless none was found that is short enough.
fn solid_words(cfg: &Cfg, budget: &Budget) -> Result<Vec<Option<Word>>, Exhausted> {
    let shortest = cfg.shortest(|_| true, budget)?;
    let is_nullable =
        |symbol: Symbol| symbol.variable().is_some_and(|used| matches!(shortest[used], Some((0, _))));
    let mut words: Vec<Option<Word>> = vec![None; cfg.variables()];
    let mut has_grown = true;
    while std::mem::take(&mut has_grown) {
        for variable in (0..cfg.variables()).rev() {
            for body in cfg.productions(variable) {
                budget.spend(4)?;
                if words[variable].is_some() {
                    break;
                }
                let part = |&symbol: &Symbol| spelled(symbol, &words).or(is_nullable(symbol).then(Word::new));
                let word = body.iter().map(part).collect::<Option<Vec<Word>>>().unwrap_or_default().concat();
                budget.spend(word.len())?;
                words[variable] = Some(word).filter(|word| (1..=LONGEST_ROUND).contains(&word.len()));
                has_grown |= words[variable].is_some();
            }
        }
    }
    Ok(words)
}
