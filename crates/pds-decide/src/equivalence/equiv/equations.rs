//! The pairs of a basis, as text in the systems' own names.

use std::collections::BTreeSet;

use pds_core::{HeadId, quote};
use pds_summaries::internal::TermRules;
use pds_verify::version2::{Basis, Term};

/// The pairs are only written out if there are at most this many, and no term has more than `MOST_BYTES`.
const MOST_PAIRS: usize = 12;
const MOST_BYTES: usize = 150;

/// The pairs of a basis. Each says that two configurations behave alike, whatever its variables stand for.
#[derive(Clone, Debug)]
pub struct Equations {
    count: usize,
    spelled: Option<Vec<(String, String)>>,
    renamed: Vec<(String, String)>,
}

impl Equations {
    pub(super) fn new(rules: &TermRules<'_>, basis: &Basis, renamed: &[(String, String)]) -> Self {
        let count = basis.pairs.len();
        let heads = Vec::from_iter(rules.heads());
        let states: BTreeSet<_> = heads.iter().map(|&head| rules.system().head(head).0).collect();
        let mut speller = Speller {
            rules,
            basis,
            heads,
            shows_states: states.len() > 1,
            variables: Vec::new(),
            symbols: BTreeSet::new(),
        };
        let spell = |pair: &pds_verify::version2::Pair| {
            speller.variables.clear();
            Some((speller.spell(pair.left)?, speller.spell(pair.right)?))
        };
        let spelled = if count <= MOST_PAIRS { basis.pairs.iter().map(spell).collect() } else { None };
        let is_shown = |(_, new): &&(String, String)| spelled.is_some() && speller.symbols.contains(&new[..]);
        Self { count, renamed: renamed.iter().filter(is_shown).cloned().collect(), spelled }
    }

    /// How many pairs there are. There are none if the two systems have the same rules.
    pub fn count(&self) -> usize {
        self.count
    }

    /// The pairs, if they are few and short. A head is followed by what its exits expose: `$1` and `$2`
    /// are variables, and `⊥` can do nothing. The state is left out where there is only one.
    pub fn pairs(&self) -> Option<&[(String, String)]> {
        self.spelled.as_deref()
    }

    /// The symbols of the right system that were renamed in the pairs, each with its new name. That happens
    /// where the left system uses the same name for a symbol with other rules.
    pub fn renamed(&self) -> &[(String, String)] {
        &self.renamed
    }
}

enum Piece {
    Text(String),
    Term(usize),
}

struct Speller<'a> {
    rules: &'a TermRules<'a>,
    basis: &'a Basis,
    heads: Vec<HeadId>,
    shows_states: bool,
    /// The variables of the current pair, in the order in which they were met. The first is written `$1`.
    variables: Vec<usize>,
    symbols: BTreeSet<&'a str>,
}

impl Speller<'_> {
    fn spell(&mut self, whole: usize) -> Option<String> {
        let mut text = String::new();
        let mut pending = vec![Piece::Term(whole)];
        while let Some(piece) = pending.pop() {
            match piece {
                Piece::Text(more) => text += &more,
                Piece::Term(term) => pending.extend(self.pieces(term).into_iter().rev()),
            }
            if text.len() > MOST_BYTES {
                return None;
            }
        }
        Some(text)
    }

    fn pieces(&mut self, term: usize) -> Vec<Piece> {
        let (head, children) = match &self.basis.terms[term] {
            Term::Dead => return vec![Piece::Text("⊥".to_owned())],
            Term::Variable => {
                let index =
                    self.variables.iter().position(|&known| known == term).unwrap_or(self.variables.len());
                self.variables.extend((index == self.variables.len()).then_some(term));
                return vec![Piece::Text(format!("${}", index + 1))];
            }
            Term::Node(head, children) => (self.heads[*head], children),
        };
        let (names, (state, top)) = (self.rules.system().automaton(), self.rules.system().head(head));
        self.symbols.insert(names.symbol_name(top));
        let state =
            if self.shows_states { format!("{} ", quote(names.state_name(state))) } else { String::new() };
        let mut pieces = vec![Piece::Text(format!("{state}{}", quote(names.symbol_name(top))))];
        if let (&[only], false) = (&children[..], self.shows_states) {
            pieces.extend([Piece::Text(" ".to_owned()), Piece::Term(only)]);
        } else if !children.is_empty() {
            for (index, (&exit, &child)) in self.rules.exits(head).iter().zip(children).enumerate() {
                let before = if index == 0 { " [" } else { ", " };
                pieces.extend([
                    Piece::Text(format!("{before}{}: ", quote(names.state_name(exit)))),
                    Piece::Term(child),
                ]);
            }
            pieces.push(Piece::Text("]".to_owned()));
        }
        pieces
    }
}
