//! A basis proves that two terms are bisimilar.
//!
//! Suppose that all pairs and all goals lie in ≈ₖ, under every substitution. The moves of a pair lead to
//! goals, so the pairs lie in ≈ₖ₊₁. A goal is reduced only to goals below its heads, and a head reads
//! before it exposes a child. So the goals lie in ≈ₖ₊₁ too, and cycles among them do no harm.

use std::collections::VecDeque;

use pds_core::{ActionId, Configuration, HeadId, quote};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::rejection::{Checked, Condition, entry, reject, require};
use crate::terms::{Term, TermId, Terms};
use crate::version2::{self, Basis};

type Pair = (TermId, TermId);

/// The pair, by its index, and the move that raised a goal. The first goal has none.
type Origin = Option<(usize, ActionId)>;

pub(super) fn check(mut terms: Terms<'_>, roots: &[Configuration; 2], basis: &Basis) -> Checked {
    let listed = read_terms(&mut terms, &basis.terms)?;
    let read = |(left, right)| Ok((*entry(&listed, left, "term")?, *entry(&listed, right, "term")?));
    let pairs: Vec<Pair> =
        basis.pairs.iter().map(|pair| read((pair.left, pair.right))).collect::<Checked<_>>()?;
    let first = (terms.of_configuration(&roots[0])?, terms.of_configuration(&roots[1])?);
    let mut checking = Checking { terms, pairs, by_heads: <_>::default(), goals: [(first, None)].into() };
    for (index, pair) in basis.pairs.iter().enumerate() {
        checking.add_pair(index, &pair.answers.iter().copied().map(read).collect::<Checked<_>>()?)?;
    }
    checking.reduce_goals()
}

fn read_terms(terms: &mut Terms<'_>, listed: &[version2::Term]) -> Checked<Vec<TermId>> {
    let mut ids: Vec<TermId> = Vec::new();
    for (index, term) in listed.iter().enumerate() {
        ids.push(terms.intern(match term {
            version2::Term::Dead => Term::Dead,
            version2::Term::Variable => Term::Variable(index),
            version2::Term::Node(head, children) => {
                let head = *entry(&terms.heads.listed, *head, "head")?;
                let fits = children.len() == terms.heads.exits[&head].len();
                require(fits, Condition::WellFormedParts, || format!("the children of term {index}"))?;
                let children = children.iter().map(|&child| entry(&ids, child, "term").copied());
                Term::Node(head, children.collect::<Checked<_>>()?)
            }
        })?);
    }
    Ok(ids)
}

struct Checking<'a> {
    terms: Terms<'a>,
    pairs: Vec<Pair>,
    /// The first pair with these two heads, in either order.
    by_heads: FxHashMap<(HeadId, HeadId), Pair>,
    goals: VecDeque<(Pair, Origin)>,
}

impl Checking<'_> {
    /// Confirms that each move is answered, and makes goals of where the two lead.
    fn add_pair(&mut self, index: usize, answers: &FxHashSet<Pair>) -> Checked {
        let (left, right) = self.pairs[index];
        let (&Term::Node(f, _), &Term::Node(g, _)) = (self.terms.get(left), self.terms.get(right)) else {
            return Err(reject(Condition::WellFormedParts, format!("a side of pair {index} has no head")));
        };
        self.by_heads.entry((f.min(g), f.max(g))).or_insert((left, right));
        let ours = self.terms.moves(left)?;
        let theirs = self.terms.moves(right)?;
        let mut is_answered = vec![false; ours.len() + theirs.len()];
        for (our_index, &(action, our_target)) in ours.iter().enumerate() {
            self.terms.checker.budget.spend(theirs.len())?;
            for (their_index, &(answer, their_target)) in theirs.iter().enumerate() {
                if answer == action
                    && (our_target == their_target || answers.contains(&(our_target, their_target)))
                {
                    (is_answered[our_index], is_answered[ours.len() + their_index]) = (true, true);
                    self.goals.push_back(((our_target, their_target), Some((index, action))));
                }
            }
        }
        match ours.iter().chain(&theirs).zip(is_answered).find(|(_, is_answered)| !is_answered) {
            Some((&(action, _), _)) => Err(reject(Condition::MoveAnswered, self.show(Some((index, action))))),
            None => Ok(()),
        }
    }

    fn reduce_goals(mut self) -> Checked {
        let unordered = |(left, right): Pair| (left.min(right), left.max(right));
        let mut done: FxHashSet<Pair> = self.pairs.iter().copied().map(unordered).collect();
        while let Some(((left, right), origin)) = self.goals.pop_front() {
            self.terms.checker.budget.spend(8)?;
            if left == right || !done.insert(unordered((left, right))) {
                continue;
            }
            let Some(below) = self.reduce((left, right))? else {
                let left = self.terms.show(left);
                let right = self.terms.show(right);
                return Err(reject(
                    Condition::GoalReduced,
                    format!("{left} and {right}, from {}", self.show(origin)),
                ));
            };
            self.goals.extend(below.into_iter().map(|goal| (goal, origin)));
        }
        Ok(())
    }

    /// Goals below the heads of this one, from which it follows.
    fn reduce(&mut self, (left, right): Pair) -> Checked<Option<Vec<Pair>>> {
        let (Term::Node(f, ours), Term::Node(g, theirs)) = (self.terms.get(left), self.terms.get(right))
        else {
            return Ok(None);
        };
        self.terms.checker.budget.spend(4 * (ours.len() + theirs.len()))?;
        if f == g {
            return Ok(Some(ours.iter().copied().zip(theirs.iter().copied()).collect()));
        }
        let Some(&(first, second)) = self.by_heads.get(&(*f.min(g), *f.max(g))) else { return Ok(None) };
        let is_in_order = matches!(self.terms.get(first), Term::Node(head, _) if head == f);
        let targets = if is_in_order { [&ours[..], theirs] } else { [&theirs[..], ours] }.concat();
        let patterns = [self.children(first), self.children(second)].concat();
        let mut substitution = self.matching(&patterns, &targets)?;
        let goal = |(pattern, target)| Ok((self.substitute(pattern, &mut substitution)?, target));
        patterns.into_iter().zip(targets).map(goal).collect::<Checked<_>>().map(Some)
    }

    /// Gives each variable what stands in its place, where it is first met breadth first. Any
    /// substitution would be sound.
    fn matching(&self, patterns: &[TermId], targets: &[TermId]) -> Checked<FxHashMap<TermId, TermId>> {
        let mut substitution = FxHashMap::default();
        let mut seen = FxHashSet::default();
        let mut queue: VecDeque<Pair> = patterns.iter().copied().zip(targets.iter().copied()).collect();
        while let Some((pattern, target)) = queue.pop_front() {
            self.terms.checker.budget.spend(8)?;
            match (self.terms.get(pattern), self.terms.get(target)) {
                (Term::Variable(_), _) => _ = substitution.entry(pattern).or_insert(target),
                (Term::Node(f, inner), Term::Node(g, below)) if f == g && seen.insert(pattern) => {
                    queue.extend(inner.iter().copied().zip(below.iter().copied()));
                }
                _ => {}
            }
        }
        Ok(substitution)
    }

    /// `images` starts as the substitution, and gains the image of each term that is met.
    fn substitute(&mut self, whole: TermId, images: &mut FxHashMap<TermId, TermId>) -> Checked<TermId> {
        let mut pending = vec![whole];
        while let Some(&term) = pending.last() {
            let height = pending.len();
            if !images.contains_key(&term) {
                pending.extend(self.children(term).iter().filter(|child| !images.contains_key(child)));
                if pending.len() > height {
                    continue;
                }
                let mut image = self.terms.get(term).clone();
                if let Term::Node(_, children) = &mut image {
                    children.iter_mut().for_each(|child| *child = images[child]);
                }
                images.insert(term, self.terms.intern(image)?);
            }
            pending.pop();
        }
        Ok(images[&whole])
    }

    fn children(&self, term: TermId) -> &[TermId] {
        if let Term::Node(_, children) = self.terms.get(term) { children } else { &[] }
    }

    fn show(&self, origin: Origin) -> String {
        let Some((index, action)) = origin else { return "the initial configurations".to_owned() };
        let (left, right) = self.pairs[index];
        let action = quote(self.terms.checker.system.automaton().action_name(action));
        format!(
            "the move {action} of pair {index} ({} and {})",
            self.terms.show(left),
            self.terms.show(right)
        )
    }
}
