//! Random grammars, and a parser written from the definition.

use std::fmt;

use fastrand::Rng;

/// A part of a right side.
#[derive(Clone, Debug)]
pub enum Part {
    /// One character from the first to the second.
    Range(char, char),
    /// The rule with this number.
    Rule(usize),
    /// One after the other.
    Sequence(Vec<Part>),
    /// Any of them.
    Choice(Vec<Part>),
    /// At least so many copies, and perhaps at most so many.
    Repeat(Box<Part>, usize, Option<usize>),
}

/// Rules called `r0`, `r1` and so on, over a, b and c. `Display` gives GBNF.
#[derive(Clone, Debug)]
pub struct Grammar(pub Vec<Part>);

/// Bit j of entry i is set if the letters from position i up to j are derived.
type Spans = Vec<u128>;

impl Grammar {
    /// As textbooks have them: up to three rules over a and b, with up to three productions of up to four symbols.
    pub fn plain(rng: &mut Rng) -> Self {
        let rules = rng.usize(1..=3);
        let symbol = |rng: &mut Rng| match (rng.usize(..5), rng.char('a'..='b')) {
            (0 | 1, _) => Part::Rule(rng.usize(..rules)),
            (_, letter) => Part::Range(letter, letter),
        };
        let production = |rng: &mut Rng| Part::Sequence((0..rng.usize(..=4)).map(|_| symbol(rng)).collect());
        Self(
            (0..rules)
                .map(|_| Part::Choice((0..rng.usize(2..=3)).map(|_| production(rng)).collect()))
                .collect(),
        )
    }

    /// With ranges, brackets and counts.
    pub fn extended(rng: &mut Rng, rules: usize) -> Self {
        Self((0..rules).map(|_| Part::random(rng, rules, 3)).collect())
    }

    /// The same rules with the same words, as a later version of the file might spell them.
    #[must_use]
    pub fn respelled(&self, rng: &mut Rng) -> Self {
        Self(self.0.iter().map(|body| body.respelled(&self.0, rng)).collect())
    }

    /// For each rule, whether it derives a word of at most 127 letters.
    pub fn derive(&self, word: &str) -> Vec<bool> {
        let word: Vec<char> = word.chars().collect();
        let mut known: Vec<Spans> = vec![vec![0; word.len() + 1]; self.0.len()];
        loop {
            let next: Vec<Spans> = self.0.iter().map(|body| body.spans(&word, &known)).collect();
            if next == known {
                return known.iter().map(|spans| spans[0] >> word.len() == 1).collect();
            }
            known = next;
        }
    }
}

fn joined(first: &Spans, second: &Spans) -> Spans {
    let ends = |middles: u128| {
        (0..second.len()).filter(|at| middles >> at & 1 == 1).fold(0, |all, at| all | second[at])
    };
    first.iter().map(|&middles| ends(middles)).collect()
}

fn united(one: &Spans, other: &Spans) -> Spans {
    one.iter().zip(other).map(|(one, other)| one | other).collect()
}

impl Part {
    fn random(rng: &mut Rng, rules: usize, height: usize) -> Self {
        let several = |rng: &mut Rng, least| {
            (0..rng.usize(least..=3)).map(|_| Self::random(rng, rules, height - 1)).collect()
        };
        match rng.usize(if height == 0 { 0..4 } else { 2..11 }) {
            0..=2 => {
                let first = rng.char('a'..='c');
                Self::Range(first, if rng.bool() { first } else { rng.char(first..='c') })
            }
            3 => Self::Rule(rng.usize(..rules)),
            4..=6 => Self::Sequence(several(rng, 0)),
            7 | 8 => Self::Choice(several(rng, 2)),
            _ => {
                let least = rng.usize(..4).saturating_sub(rng.usize(..2));
                let most = rng.bool().then(|| least + rng.usize(..6));
                Self::Repeat(Self::random(rng, rules, height - 1).into(), least, most)
            }
        }
    }

    fn respelled(&self, rules: &[Self], rng: &mut Rng) -> Self {
        let all = |parts: &[Self], rng: &mut Rng| {
            Vec::from_iter(parts.iter().map(|part| part.respelled(rules, rng)))
        };
        match self {
            &Self::Rule(rule) if rng.usize(..4) == 0 => rules[rule].clone(),
            &Self::Range(first, last) if rng.bool() => {
                Self::Choice((first..=last).map(|one| Self::Range(one, one)).collect())
            }
            Self::Range(..) | Self::Rule(_) => self.clone(),
            Self::Sequence(parts) => Self::Sequence(all(parts, rng)),
            Self::Choice(parts) => Self::Choice(all(parts, rng).into_iter().rev().collect()),
            // The last copy is taken out of the repeat.
            &Self::Repeat(ref body, least, most) if most != Some(0) && rng.bool() => {
                let fewer = Self::Repeat(body.clone(), least.saturating_sub(1), most.map(|most| most - 1));
                let some = Self::Sequence(vec![fewer, body.respelled(rules, rng)]);
                Self::Repeat(some.into(), least.min(1), Some(1))
            }
            Self::Repeat(body, least, most) => Self::Repeat(body.respelled(rules, rng).into(), *least, *most),
        }
    }

    /// The same with every rule replaced.
    #[must_use]
    pub fn with_rule(&self, rule: usize) -> Self {
        let all = |parts: &[Self]| parts.iter().map(|part| part.with_rule(rule)).collect();
        match self {
            Self::Range(..) => self.clone(),
            Self::Rule(_) => Self::Rule(rule),
            Self::Sequence(parts) => Self::Sequence(all(parts)),
            Self::Choice(parts) => Self::Choice(all(parts)),
            Self::Repeat(body, least, most) => Self::Repeat(body.with_rule(rule).into(), *least, *most),
        }
    }

    fn spans(&self, word: &[char], rules: &[Spans]) -> Spans {
        let (nothing, empty): (Spans, Spans) = (0..=word.len()).map(|at| (0, 1 << at)).unzip();
        match self {
            Self::Range(first, last) => {
                let fits = |at: usize| word.get(at).is_some_and(|letter| (first..=last).contains(&letter));
                (0..=word.len()).map(|at| if fits(at) { 2 << at } else { 0 }).collect()
            }
            Self::Rule(rule) => rules[*rule].clone(),
            Self::Sequence(parts) => {
                parts.iter().fold(empty, |all, part| joined(&all, &part.spans(word, rules)))
            }
            Self::Choice(parts) => {
                parts.iter().fold(nothing, |all, part| united(&all, &part.spans(word, rules)))
            }
            Self::Repeat(body, least, most) => {
                let once = body.spans(word, rules);
                let mut copies = empty;
                let mut all = nothing;
                for count in 0..=most.unwrap_or(least + word.len()) {
                    all = if count >= *least { united(&all, &copies) } else { all };
                    copies = joined(&copies, &once);
                }
                all
            }
        }
    }
}

impl fmt::Display for Part {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let all = |parts: &[Self], joint| parts.iter().map(Self::to_string).collect::<Vec<_>>().join(joint);
        match self {
            Self::Range(first, last) if first == last => write!(out, "\"{first}\""),
            Self::Range(first, last) => write!(out, "[{first}-{last}]"),
            Self::Rule(rule) => write!(out, "r{rule}"),
            Self::Sequence(parts) if parts.is_empty() => write!(out, "\"\""),
            Self::Sequence(parts) => write!(out, "({})", all(parts, " ")),
            Self::Choice(parts) => write!(out, "({})", all(parts, " | ")),
            Self::Repeat(body, least, None) => write!(out, "({body}){{{least},}}"),
            Self::Repeat(body, least, Some(most)) => write!(out, "({body}){{{least},{most}}}"),
        }
    }
}

impl fmt::Display for Grammar {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.iter().enumerate().try_for_each(|(rule, body)| writeln!(out, "r{rule} ::= {body}"))
    }
}

/// The productions of a plain grammar, rule by rule.
type Productions = Vec<Vec<Vec<Part>>>;

impl Grammar {
    /// The productions of each rule of a plain grammar.
    pub fn productions(&self) -> Productions {
        let inside = |part: &Part| match part {
            Part::Choice(parts) | Part::Sequence(parts) => parts.clone(),
            _ => panic!("this grammar is not plain"),
        };
        self.0.iter().map(|rule| inside(rule).iter().map(inside).collect()).collect()
    }

    pub(crate) fn of_productions(rules: Productions) -> Self {
        Self(
            rules
                .into_iter()
                .map(|rule| Part::Choice(rule.into_iter().map(Part::Sequence).collect()))
                .collect(),
        )
    }

    /// A plain grammar with the same words, as another student might write it.
    #[must_use]
    pub fn rewritten(&self, rng: &mut Rng) -> Self {
        let mut rules = self.productions();
        for _ in 0..rng.usize(1..=3) {
            let rule = rng.usize(..rules.len());
            let which = rng.usize(..rules[rule].len());
            let body = rules[rule][which].clone();
            let at = rng.usize(..=body.len());
            let unfolded = |inner: &Vec<Part>| [&body[..at], &inner[..], &body[at + 1..]].concat();
            match (rng.usize(..3), body.get(at)) {
                // A rule is replaced by its productions.
                (0, Some(&Part::Rule(used))) => {
                    let cases: Vec<_> = rules[used].iter().map(unfolded).collect();
                    rules[rule].splice(which..=which, cases);
                }
                // A production is added that follows from the others.
                (1, Some(&Part::Rule(used))) => {
                    let case = unfolded(&rules[used][rng.usize(..rules[used].len())]);
                    rules[rule].push(case);
                }
                // All productions that begin like this one share a new rule for their rest.
                _ => {
                    let start = Part::Sequence(body[..at].to_vec()).to_string();
                    let is_alike = |other: &Vec<Part>| {
                        other.get(..at).is_some_and(|own| Part::Sequence(own.to_vec()).to_string() == start)
                    };
                    let (alike, mut others): (Vec<_>, Vec<_>) = rules[rule].drain(..).partition(is_alike);
                    others.push([&body[..at], &[Part::Rule(rules.len())]].concat());
                    rules[rule] = others;
                    rules.push(alike.iter().map(|other| other[at..].to_vec()).collect());
                }
            }
        }
        rules.iter_mut().for_each(|rule| rng.shuffle(rule));
        Self::of_productions(rules)
    }

    /// A plain grammar with one symbol added, dropped or replaced. It may still have the same words.
    #[must_use]
    pub fn changed(&self, rng: &mut Rng) -> Self {
        let mut rules = self.productions();
        let letter = rng.char('a'..='b');
        let symbol =
            if rng.bool() { Part::Rule(rng.usize(..rules.len())) } else { Part::Range(letter, letter) };
        let rule = rng.usize(..rules.len());
        let which = rng.usize(..rules[rule].len());
        let body = &mut rules[rule][which];
        let at = rng.usize(..=body.len());
        let end = body.len().min(at + rng.usize(..=1));
        body.splice(at..end, (at == end || rng.bool()).then_some(symbol));
        Self::of_productions(rules)
    }
}
