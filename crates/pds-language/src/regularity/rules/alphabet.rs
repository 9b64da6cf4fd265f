//! The letters of a grammar: the classes of characters that it can tell apart, and its undefined rules.

use pds_core::internal::{Letters, Node};
use pds_core::{Budget, Exhausted, Grammar, RuleId};
use rustc_hash::{FxHashMap, FxHashSet};

#[derive(Clone, Debug)]
pub(crate) enum Letter {
    Characters(Letters),
    Named(String),
    /// Stands for whatever the rule of this name derives.
    Undefined(String),
}

impl Letter {
    /// The characters that it stands for. A token has none, unless its name is one character.
    pub fn characters(&self) -> Letters {
        match self {
            Self::Characters(set) => set.clone(),
            Self::Named(name) if name.chars().count() == 1 => {
                name.chars().map(|only| only as u32..=only as u32).collect()
            }
            _ => Letters::default(),
        }
    }
}

/// Where an example of a class is looked for, the most readable first.
const READABLE: [(char, char); 7] =
    [('a', 'z'), ('0', '9'), ('A', 'Z'), ('!', '~'), (' ', ' '), ('¡', '\u{d7ff}'), ('\0', '\u{d7ff}')];

/// Picks the character that stands for a set in a witness, such as `a` for `[0-9a-f]`. The first number is the place of its
/// range in [`READABLE`], so that sorting by the result puts the readable classes first.
pub(crate) fn example(set: &Letters) -> (usize, u32) {
    let within = |&(low, high): &(char, char)| {
        let range = set.ranges().find(|range| *range.end() >= low as u32)?;
        Some((low as u32).max(*range.start())).filter(|&first| first <= high as u32)
    };
    let readable = READABLE.iter().enumerate().find_map(|(rank, range)| Some((rank, within(range)?)));
    readable.unwrap_or_else(|| (READABLE.len(), set.ranges().last().map_or(0, |range| *range.end())))
}

/// All characters of a set, the most readable first, each with the place of its range in [`READABLE`].
pub(crate) fn by_readability(set: &Letters) -> impl Iterator<Item = (usize, char)> {
    let rank_of =
        |character: char| READABLE.iter().position(|&(low, high)| (low..=high).contains(&character));
    let ranges = READABLE.into_iter().chain([('\u{e000}', char::MAX)]).enumerate();
    ranges.flat_map(move |(rank, (low, high))| {
        let codes = set
            .ranges()
            .flat_map(move |range| (low as u32).max(*range.start())..=(high as u32).min(*range.end()));
        let is_first_mention = move |&character: &char| rank_of(character).is_none_or(|first| first == rank);
        codes.filter_map(char::from_u32).filter(is_first_mention).map(move |character| (rank, character))
    })
}

/// The letters of a grammar, and the letters that each of its sets and undefined rules stands for.
#[derive(Default)]
pub(crate) struct Classes<'a> {
    /// The most readable classes come first, because the searches for a witness try the letters in this order.
    pub letters: Vec<Letter>,
    pub of_set: FxHashMap<&'a Letters, Vec<usize>>,
    pub of_undefined: FxHashMap<RuleId, usize>,
}

/// Each set of letters that the grammar mentions, as often as it does.
pub(crate) fn sets_of(grammar: &Grammar) -> impl Iterator<Item = &Letters> {
    grammar.nodes().iter().filter_map(|node| if let Node::Letters(set) = node { Some(set) } else { None })
}

impl<'a> Classes<'a> {
    pub fn new(grammar: &'a Grammar, budget: &Budget) -> Result<Self, Exhausted> {
        let sets: FxHashSet<&Letters> = sets_of(grammar).collect();
        let (letters, of_set) = match grammar.alphabet().names() {
            Some(names) => {
                let numbers = |set: &Letters| set.ranges().flatten().map(|number| number as usize).collect();
                let of_set = sets.iter().map(|&set| (set, numbers(set))).collect();
                (names.iter().cloned().map(Letter::Named).collect(), of_set)
            }
            None => split(&sets, budget)?,
        };
        let mut classes = Self { letters, of_set, of_undefined: FxHashMap::default() };
        for (index, rule) in grammar.definitions().iter().enumerate().filter(|(_, rule)| rule.body.is_none())
        {
            classes.of_undefined.insert(RuleId::new(index), classes.letters.len());
            classes.letters.push(Letter::Undefined(rule.name.clone()));
        }
        Ok(classes)
    }

    pub fn of_set(&self, set: &Letters) -> &[usize] {
        &self.of_set[set]
    }

    pub fn of_undefined(&self, rule: RuleId) -> usize {
        self.of_undefined[&rule]
    }
}

type Split<'a> = (Vec<Letter>, FxHashMap<&'a Letters, Vec<usize>>);

/// Splits the characters into classes. `[a-z]` and `[a-f0-9]` give `[a-f]`, `[g-z]` and `[0-9]`: two characters are in one
/// class if every set has both or neither. The result also says which classes make up each set.
pub(crate) fn split<'a>(sets: &FxHashSet<&'a Letters>, budget: &Budget) -> Result<Split<'a>, Exhausted> {
    let ranges = sets.iter().flat_map(|set| set.ranges());
    let mut cuts: Vec<u32> = ranges.flat_map(|range| [*range.start(), range.end() + 1]).collect();
    cuts.sort_unstable();
    cuts.dedup();
    let place = |cut: u32| cuts.partition_point(|&other| other < cut);
    let pieces_of =
        |set: &'a Letters| set.ranges().flat_map(|range| place(*range.start())..place(range.end() + 1));

    // A piece is the range between two neighbouring cuts. Each set gives fresh colours to its pieces, one for each colour
    // that they had, so pieces end with one colour exactly if they lie in the same sets. Those in no set keep colour 0.
    let mut colours = vec![0; cuts.len()];
    let mut used = 1;
    for &set in sets {
        let mut recoloured = FxHashMap::default();
        for piece in pieces_of(set) {
            budget.spend(8)?;
            let fresh = used + recoloured.len();
            colours[piece] = *recoloured.entry(colours[piece]).or_insert(fresh);
        }
        used += recoloured.len();
    }
    let mut ranges: FxHashMap<usize, Vec<_>> = FxHashMap::default();
    for (piece, &colour) in colours.iter().enumerate().filter(|&(_, &colour)| colour != 0) {
        ranges.entry(colour).or_default().push(cuts[piece]..=cuts[piece + 1] - 1);
    }
    let mut classes: Vec<(usize, Letters)> =
        ranges.into_iter().map(|(colour, ranges)| (colour, ranges.into_iter().collect())).collect();
    classes.sort_by_cached_key(|(_, set)| example(set));
    let numbers: FxHashMap<usize, usize> = classes.iter().map(|class| class.0).zip(0..).collect();

    let mut of_set = FxHashMap::default();
    for &set in sets {
        let mut own: Vec<usize> = pieces_of(set).map(|piece| numbers[&colours[piece]]).collect();
        budget.spend(8 * own.len())?;
        own.sort_unstable();
        own.dedup();
        of_set.insert(set, own);
    }
    Ok((classes.into_iter().map(|(_, set)| Letter::Characters(set)).collect(), of_set))
}
