//! A ranking proves that terms have a bounded depth, so that there are finitely many.
//!
//! Each exit of each head has a rank. A move takes the children of its head and puts them under new heads. A child
//! must never end up at an exit of lower rank than it had. If the move puts it two or more levels down, which
//! *buries* it, the rank must go up. There are finitely many ranks, so a child is buried only finitely often.

use pds_core::HeadId;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::certificate::Ranking;
use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::{Checked, Condition, reject, require};

/// For each head, the rank of each of its exits.
pub(crate) type Ranks = FxHashMap<HeadId, Vec<u64>>;

/// What a term that a move builds contains of the old children: their highest rank, and whether they lie inside it
/// and not at its root.
#[derive(Clone, Copy)]
struct Holds {
    rank: Option<u64>,
    buried: bool,
}

pub(crate) fn check(checker: Checker<'_>, ranking: &Ranking) -> Checked {
    check_up_to(checker, ranking, &FxHashSet::default())
}

/// The moves of the `endings` are not followed.
pub(crate) fn check_up_to(checker: Checker<'_>, ranking: &Ranking, endings: &FxHashSet<HeadId>) -> Checked {
    let mut exits = Exits::default();
    let mut heads = Vec::new();
    let mut ranks = Ranks::default();
    for listed in &ranking.heads {
        let head = checker.list(
            (&listed.state, &listed.symbol),
            listed.exits.iter().map(|exit| &exit.0),
            &mut exits,
        )?;
        ranks.insert(head, listed.exits.iter().map(|exit| exit.1).collect());
        heads.push(head);
    }
    Plan::of_configuration(checker, &exits, checker.system.initial())?;
    heads.into_iter().filter(|head| !endings.contains(head)).try_for_each(|head| {
        check_moves(checker, head, &Plan::of_moves(checker, &exits, head)?, &exits, &ranks)
    })
}

/// `head` must have ranks, and `moves` must be its plan.
pub(crate) fn check_moves(
    checker: Checker<'_>,
    head: HeadId,
    moves: &Plan,
    exits: &Exits,
    ranks: &Ranks,
) -> Checked {
    let own = ranks[&head].iter().copied().map(Some);
    let mut values = [None].into_iter().chain(own).map(|rank| Holds { rank, buried: false }).collect();
    moves.evaluate(&mut values, |node, children| -> Checked<Holds> {
        let node_ranks =
            ranks.get(&node).ok_or_else(|| reject(Condition::HeadsClosed, checker.show(node)))?;
        for ((child, &rank), &exit) in children.iter().zip(node_ranks).zip(&exits[&node]) {
            let place = || {
                format!(
                    "from {} to exit {} of {}",
                    checker.show(head),
                    checker.show_state(exit),
                    checker.show(node)
                )
            };
            require(child.rank <= Some(rank), Condition::RankKept, place)?;
            require(child.rank < Some(rank) || !child.buried, Condition::RankRaised, place)?;
        }
        Ok(Holds { rank: children.iter().filter_map(|child| child.rank).max(), buried: true })
    })
}
