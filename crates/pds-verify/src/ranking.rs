//! A ranking proves that terms have a bounded depth, so that there are finitely many.
//!
//! A child keeps or raises its rank when a move carries it to another slot, and raises it when the
//! move buries it inside a new node. So it is buried only finitely often.

use pds_core::HeadId;
use rustc_hash::FxHashMap;

use crate::certificate::Ranking;
use crate::checker::Checker;
use crate::plan::{Exits, Plan};
use crate::rejection::{Checked, Condition, require};

/// The highest rank among the children of the moving head that a value holds.
#[derive(Clone, Copy)]
struct Holds {
    rank: Option<u64>,
    buried: bool,
}

pub(crate) fn check(checker: Checker<'_>, ranking: &Ranking) -> Checked {
    let (mut exits, mut heads) = (Exits::default(), Vec::new());
    let mut ranks: FxHashMap<HeadId, &[(String, u64)]> = FxHashMap::default();
    for listed in &ranking.heads {
        let head = checker.list(
            (&listed.state, &listed.symbol),
            listed.exits.iter().map(|exit| &exit.0),
            &mut exits,
        )?;
        ranks.insert(head, &listed.exits);
        heads.push(head);
    }
    Plan::of_initial(checker, &exits)?;
    for head in heads {
        let own = ranks[&head].iter().map(|exit| Some(exit.1));
        let mut values = [None].into_iter().chain(own).map(|rank| Holds { rank, buried: false }).collect();
        Plan::of_moves(checker, &exits, head)?.evaluate(&mut values, |node, children| -> Checked<Holds> {
            for (child, (exit, rank)) in children.iter().zip(ranks[&node]) {
                let place = || {
                    format!(
                        "from {} to exit {} of {}",
                        checker.show(head),
                        pds_core::quote(exit),
                        checker.show(node)
                    )
                };
                require(child.rank <= Some(*rank), Condition::RankKept, place)?;
                require(child.rank < Some(*rank) || !child.buried, Condition::RankRaised, place)?;
            }
            Ok(Holds { rank: children.iter().filter_map(|child| child.rank).max(), buried: true })
        })?;
    }
    Ok(())
}
