//! Terms with variables over the heads that a certificate lists, and their moves.

use pds_core::{ActionId, Configuration, HeadId};
use rustc_hash::FxHashMap;

use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::Checked;
use crate::version2::Head;

/// The listed heads. They are closed under the moves, and so are their exits.
pub(crate) struct Heads {
    pub listed: Vec<HeadId>,
    pub exits: Exits,
    pub moves: FxHashMap<HeadId, Plan>,
}

impl Heads {
    pub fn new(checker: Checker<'_>, heads: &[Head]) -> Checked<Self> {
        let mut exits = Exits::default();
        let list = |head: &Head| checker.list((&head.state, &head.symbol), head.exits.iter(), &mut exits);
        let listed: Vec<HeadId> = heads.iter().map(list).collect::<Checked<_>>()?;
        let moves = listed.iter().map(|&head| Ok((head, Plan::of_moves(checker, &exits, head)?)));
        Ok(Self { moves: moves.collect::<Checked<_>>()?, listed, exits })
    }
}

/// Equal terms have equal ids.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct TermId(usize);

#[derive(Clone, PartialEq, Eq, Hash)]
pub(crate) enum Term {
    Dead,
    Variable(usize),
    Node(HeadId, Vec<TermId>),
}

pub(crate) struct Terms<'a> {
    pub checker: Checker<'a>,
    pub heads: &'a Heads,
    all: Vec<Term>,
    ids: FxHashMap<Term, TermId>,
}

impl<'a> Terms<'a> {
    pub fn new(checker: Checker<'a>, heads: &'a Heads) -> Self {
        Self { checker, heads, all: Vec::new(), ids: FxHashMap::default() }
    }

    pub fn get(&self, term: TermId) -> &Term {
        &self.all[term.0]
    }

    pub fn intern(&mut self, term: Term) -> Checked<TermId> {
        self.checker.budget.spend(if let Term::Node(_, children) = &term {
            16 + 2 * children.len()
        } else {
            8
        })?;
        Ok(*self.ids.entry(term).or_insert_with_key(|term| {
            self.all.push(term.clone());
            TermId(self.all.len() - 1)
        }))
    }

    pub fn of_configuration(&mut self, whole: &Configuration) -> Checked<TermId> {
        Ok(self.results(&Plan::of_configuration(self.checker, &self.heads.exits, whole)?, &[])?[0])
    }

    /// The moves of a term, each as its action and its target. A variable and the dead end have none.
    pub fn moves(&mut self, term: TermId) -> Checked<Vec<(ActionId, TermId)>> {
        let Term::Node(head, children) = self.get(term).clone() else { return Ok(Vec::new()) };
        let plan = &self.heads.moves[&head];
        Ok(plan.actions.iter().copied().zip(self.results(plan, &children)?).collect())
    }

    fn results(&mut self, plan: &Plan, inputs: &[TermId]) -> Checked<Vec<TermId>> {
        self.checker.budget.spend(plan.cost)?;
        let mut values = [&[self.intern(Term::Dead)?], inputs].concat();
        plan.evaluate(&mut values, |head, children| self.intern(Term::Node(head, children.to_vec())))?;
        Ok(plan.results.iter().map(|&value| values[value]).collect())
    }

    /// Its head, or what else it is.
    pub fn show(&self, term: TermId) -> String {
        match self.get(term) {
            Term::Dead => "the dead end".to_owned(),
            Term::Variable(number) => format!("variable {number}"),
            Term::Node(head, _) => self.checker.show(*head),
        }
    }
}
