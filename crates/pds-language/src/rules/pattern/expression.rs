//! Regular expressions that share their parts, and know how large their text would be.

use pds_core::internal::Letters;
use rustc_hash::{FxHashMap, FxHashSet};

use super::spelling;
use crate::elimination::Algebra;

/// The limits of a pattern: its characters, and what Rust's `regex` and PCRE allow in nesting and in counts.
pub(super) const MOST_CHARACTERS: usize = 100_000;
const DEEPEST: usize = 240;
const LARGEST_COUNT: u64 = 65_535;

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
}

#[derive(Clone, Debug)]
pub(super) struct Expressions {
    entries: Vec<Entry>,
    numbers: FxHashMap<Part, Expression>,
}

impl Default for Expressions {
    fn default() -> Self {
        let constants = [Part::Blank, Part::Set(Letters::default()), Part::Blank];
        let entries = constants.map(|part| Entry { part, characters: 0, depth: 0 }).into();
        Self { entries, numbers: FxHashMap::default() }
    }
}

impl Expressions {
    pub fn part(&self, expression: Expression) -> &Part {
        &self.entries[expression.0 as usize].part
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
        self.entries.push(Entry { part, characters, depth });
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
            _ => self.add(Part::Then([first, second])),
        }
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

    fn is_too_large(&self, expression: &Expression) -> bool {
        *expression == Expression::TOO_LARGE
    }
}
