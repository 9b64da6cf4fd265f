//! Regular expressions that share their parts, and know how large their text would be.

use pds_core::internal::Letters;
use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling;
use super::ways::MOST_WAYS;
use crate::patterns::elimination::Algebra;

/// The limits of a pattern: its characters, and what Rust's `regex` and PCRE allow in nesting and in counts.
pub(super) const MOST_CHARACTERS: usize = 100_000;
const DEEPEST: usize = 240;
const LARGEST_COUNT: u64 = 65_535;
/// Past these counts a repeat is as good as a loop: `(?:a|aa){1,50}` is as slow as `(?:a|aa)+`.
const MOST_COPIES: u64 = 8;
const MOST_COPIES_OF_A_SET: u64 = 256;
/// The longest block of parts that is looked for as a repeat, and the most copies of it that are counted at once.
const LONGEST_BLOCK: usize = 4;
const MOST_COUNTED: usize = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) struct Expression(u32);

impl Expression {
    pub const EMPTY_WORD: Self = Self(0);
    pub const NOTHING: Self = Self(1);
    /// Past a limit, as is all that contains it.
    pub const TOO_LARGE: Self = Self(2);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Part {
    /// The empty word, or a stand-in for what is too large.
    Blank,
    Set(Letters),
    Then([Expression; 2]),
    Choice(Vec<Expression>),
    Repeat {
        body: Expression,
        least: u64,
        most: Option<u64>,
    },
}

impl Part {
    /// Whether `inner` needs brackets as a part of this.
    pub fn brackets(&self, inner: &Self) -> bool {
        match self {
            Self::Repeat { .. } => !matches!(inner, Self::Set(_)),
            _ => matches!(inner, Self::Choice(_)),
        }
    }

    /// Whether it repeats without bound, or so often that for a backtracking engine the bound is no help.
    pub fn is_loop(&self, expressions: &Expressions) -> bool {
        let &Self::Repeat { body, most, .. } = self else { return false };
        let is_set = matches!(expressions.part(body), Self::Set(_));
        most.is_none_or(|most| most > if is_set { MOST_COPIES_OF_A_SET } else { MOST_COPIES })
    }

    pub fn children(&self) -> &[Expression] {
        match self {
            Self::Blank | Self::Set(_) => &[],
            Self::Then(children) => children,
            Self::Choice(children) => children,
            Self::Repeat { body, .. } => std::slice::from_ref(body),
        }
    }
}

#[derive(Clone, Debug)]
struct Entry {
    part: Part,
    characters: usize,
    depth: usize,
    /// In how many ways an engine can go through it, whatever the word is. With a loop this is the largest number.
    routes: u64,
}

#[derive(Clone, Debug)]
pub(super) struct Expressions {
    entries: Vec<Entry>,
    numbers: FxHashMap<Part, Expression>,
}

impl Default for Expressions {
    fn default() -> Self {
        let constants = [Part::Blank, Part::Set(Letters::default()), Part::Blank];
        let entries = constants.map(|part| Entry { part, characters: 0, depth: 0, routes: 1 }).into();
        Self { entries, numbers: FxHashMap::default() }
    }
}

impl Expressions {
    pub fn part(&self, expression: Expression) -> &Part {
        &self.entries[expression.0 as usize].part
    }

    /// The length of its text, which for what is too large is more than any other.
    pub fn characters(&self, expression: Expression) -> usize {
        if expression == Expression::TOO_LARGE {
            usize::MAX
        } else {
            self.entries[expression.0 as usize].characters
        }
    }

    /// Whether it has so few choices that no word can make an engine slow.
    pub fn has_few_routes(&self, expression: Expression) -> bool {
        self.entries[expression.0 as usize].routes <= MOST_WAYS
    }

    fn routes(&self, part: &Part) -> u64 {
        let of_children = part.children().iter().map(|child| self.entries[child.0 as usize].routes);
        match *part {
            Part::Blank | Part::Set(_) | Part::Then(_) => of_children.fold(1, u64::saturating_mul),
            Part::Choice(_) => of_children.fold(0, u64::saturating_add),
            Part::Repeat { most: None, .. } => u64::MAX,
            Part::Repeat { least, most: Some(most), .. } => {
                of_children.sum::<u64>().saturating_pow(most as u32).saturating_mul(most - least + 1)
            }
        }
    }

    fn add(&mut self, part: Part) -> Expression {
        if part.children().contains(&Expression::TOO_LARGE) {
            return Expression::TOO_LARGE;
        }
        if let Some(&known) = self.numbers.get(&part) {
            return known;
        }
        let mut characters = match &part {
            Part::Set(set) => spelling::set(set, spelling::Dialect::Portable).len(),
            Part::Choice(children) => children.len() - 1,
            &Part::Repeat { least, most, .. } => spelling::counts(least, most).len(),
            Part::Blank | Part::Then(_) => 0,
        };
        let mut depth = 2;
        for child in part.children().iter().map(|child| &self.entries[child.0 as usize]) {
            let brackets = usize::from(part.brackets(&child.part));
            let is_flat = matches!((&part, &child.part), (Part::Then(_), Part::Then(_)));
            characters += child.characters + brackets * "(?:)".len();
            depth = depth.max(child.depth + brackets + usize::from(!is_flat));
        }
        if characters > MOST_CHARACTERS || depth > DEEPEST {
            return Expression::TOO_LARGE;
        }
        let expression = Expression(self.entries.len() as u32);
        self.numbers.insert(part.clone(), expression);
        let routes = self.routes(&part);
        self.entries.push(Entry { part, characters, depth, routes });
        expression
    }

    pub fn set(&mut self, set: Letters) -> Expression {
        if set.is_empty() { Expression::NOTHING } else { self.add(Part::Set(set)) }
    }

    pub fn then(&mut self, first: Expression, second: Expression) -> Expression {
        let is_star_of = |star, body| *self.part(star) == Part::Repeat { body, least: 0, most: None };
        match (first, second) {
            (Expression::NOTHING, _) | (_, Expression::NOTHING) => Expression::NOTHING,
            (Expression::EMPTY_WORD, only) | (only, Expression::EMPTY_WORD) => only,
            _ if is_star_of(second, first) => self.repeat(first, 1, None),
            _ if is_star_of(first, second) => self.repeat(second, 1, None),
            _ => {
                let plain = self.add(Part::Then([first, second]));
                let folded = (1..=LONGEST_BLOCK)
                    .filter_map(|length| self.folded([first, second], length))
                    .collect::<Vec<_>>();
                [plain].into_iter().chain(folded).min_by_key(|&one| self.characters(one)).unwrap_or(plain)
            }
        }
    }

    /// Takes the next part off a sequence that is held as a stack. It gives up on a stack that grows high, since this is
    /// tried at every step of building a pattern.
    fn next_part(&self, rest: &mut Vec<Expression>) -> Option<Expression> {
        loop {
            let next = rest.pop()?;
            match *self.part(next) {
                Part::Then([first, second]) if rest.len() < 2 * MOST_COUNTED => rest.extend([second, first]),
                _ => return Some(next),
            }
        }
    }

    fn strip(&self, rest: &[Expression], block: &[Expression]) -> Option<Vec<Expression>> {
        let mut rest = rest.to_vec();
        block.iter().all(|&part| self.next_part(&mut rest) == Some(part)).then_some(rest)
    }

    fn sequence(&mut self, parts: impl DoubleEndedIterator<Item = Expression>) -> Expression {
        parts
            .rev()
            .reduce(|rest, first| self.add(Part::Then([first, rest])))
            .unwrap_or(Expression::EMPTY_WORD)
    }

    /// The sequence with its first `length` parts and their copies as one repeat, so `ab ab (?:ab)?` is `(?:ab){2,3}`.
    /// Sequences are built from the right, so looking at the front finds every such row.
    fn folded(&mut self, [first, second]: [Expression; 2], length: usize) -> Option<Expression> {
        let mut rest = vec![second, first];
        let block: Vec<Expression> = (0..length).map(|_| self.next_part(&mut rest)).collect::<Option<_>>()?;
        let mut least = 1;
        let mut most = Some(1);
        for _ in 0..MOST_COUNTED {
            let mut after = rest.clone();
            if let Some(after) = self.strip(&rest, &block) {
                (rest, least, most) = (after, least + 1, most.map(|most| most + 1));
            } else if let Some(&Part::Repeat { body, least: more, most: bound }) =
                self.next_part(&mut after).map(|next| self.part(next))
                && self.strip(&[body], &block).is_some_and(|left| left.is_empty())
            {
                (rest, least, most) =
                    (after, least + more, most.zip(bound).map(|(most, bound)| most + bound));
            } else {
                break;
            }
        }
        if most == Some(1) {
            return None;
        }
        let body = self.sequence(block.into_iter());
        rest.push(self.repeat(body, least, most));
        Some(self.sequence(rest.into_iter().rev()))
    }

    /// Single characters become one class, and the empty word a `?`.
    pub fn choice(&mut self, alternatives: &[Expression]) -> Expression {
        let mut ranges = Vec::new();
        let mut others = Vec::new();
        let mut seen = FxHashSet::default();
        for alternative in alternatives.iter().filter(|&&one| one != Expression::EMPTY_WORD) {
            let flat = match self.part(*alternative) {
                Part::Choice(inner) => inner,
                _ => std::slice::from_ref(alternative),
            };
            for &one in flat {
                match self.part(one) {
                    Part::Set(set) => ranges.extend(set.ranges()),
                    _ => others.extend(seen.insert(one).then_some(one)),
                }
            }
        }
        if !ranges.is_empty() {
            others.insert(0, self.set(ranges.into_iter().collect()));
        }
        let solid = match others[..] {
            [] => Expression::NOTHING,
            [only] => only,
            _ => self.add(Part::Choice(others)),
        };
        self.repeat(solid, u64::from(!alternatives.contains(&Expression::EMPTY_WORD)), Some(1))
    }

    /// `most` is not 0.
    pub fn repeat(&mut self, body: Expression, least: u64, most: Option<u64>) -> Expression {
        match (self.part(body), least, most) {
            (_, 0, _) if body == Expression::NOTHING => Expression::EMPTY_WORD,
            _ if matches!(body, Expression::NOTHING | Expression::EMPTY_WORD) => body,
            (_, 1, Some(1)) => body,
            (&Part::Repeat { body, least: inner @ (0 | 1), most: None }, 0 | 1, None | Some(1)) => {
                self.add(Part::Repeat { body, least: least * inner, most: None })
            }
            (&Part::Repeat { body, least: 0 | 1, most: bound }, 0, Some(1)) => {
                self.add(Part::Repeat { body, least: 0, most: bound })
            }
            // `xx?` is shorter than `x{1,2}` and so is not folded, but `x{0,2}` is shorter than `(?:xx?)?`.
            (&Part::Then(parts), 0, Some(1)) => {
                let mut best = self.add(Part::Repeat { body, least, most });
                for length in 1..=LONGEST_BLOCK {
                    if let Some(&Part::Repeat { body, least: 1, most }) =
                        self.folded(parts, length).map(|folded| self.part(folded))
                    {
                        let folded = self.add(Part::Repeat { body, least: 0, most });
                        best = std::cmp::min_by_key(best, folded, |&one| self.characters(one));
                    }
                }
                best
            }
            _ if most.unwrap_or(least) > LARGEST_COUNT => Expression::TOO_LARGE,
            _ => self.add(Part::Repeat { body, least, most }),
        }
    }
}

impl Algebra for Expressions {
    type Expression = Expression;

    fn choice(&mut self, alternatives: Vec<Expression>) -> Expression {
        Self::choice(self, &alternatives)
    }

    fn then(&mut self, first: Expression, second: Expression) -> Expression {
        Self::then(self, first, second)
    }

    fn star(&mut self, alternatives: Vec<Expression>) -> Expression {
        let once = Self::choice(self, &alternatives);
        self.repeat(once, 0, None)
    }

    fn size(&self, expression: &Expression) -> usize {
        self.characters(*expression).min(MOST_CHARACTERS)
    }

    fn is_too_large(&self, expression: &Expression) -> bool {
        *expression == Expression::TOO_LARGE
    }
}
