//! A sealed proof: the system is finite exactly if the small one is, in which each sealed head only
//! reads the marker of its class.
//!
//! A sealed head exposes only dead ends, so it behaves the same wherever it is entered. By its ranks it
//! has finitely many classes, and the heads of one marker are bisimilar. So a finite small system makes
//! the whole finite. If also no two markers, and no marker and open head, stand for the same behaviour,
//! then configurations that are bisimilar in the whole are so in the small system, and the converse holds.

use std::collections::{BTreeMap, BTreeSet};

use pds_core::{ActionId, Configuration, Fate, HeadId, System};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::checker::Checker;
use crate::comparison::{Compared, check_evidence};
use crate::plan::Plan;
use crate::ranking::{self, Ranks};
use crate::rejection::{Checked, Condition, entry, reject, require};
use crate::terms::Heads;
use crate::version2::{Sealed, Small};
use crate::{Proved, heights, pump, table};

/// The class of each sealed head.
type Classes = BTreeMap<HeadId, usize>;

pub(crate) fn check(checker: Checker<'_>, proof: &Sealed) -> Checked<Proved> {
    let heads = Heads::new(checker, &proof.heads)?;
    let mut classes = Classes::new();
    for (number, class) in proof.classes.iter().enumerate() {
        require(!class.heads.is_empty(), Condition::WellFormedParts, || format!("class {number} is empty"))?;
        for &index in &class.heads {
            let head = *entry(&heads.listed, index, "head")?;
            require(classes.insert(head, number).is_none(), Condition::FreshMarkers, || checker.show(head))?;
        }
    }
    let open = open_heads(checker, &heads, &classes)?;
    check_actions(checker, &heads, &classes, &open)?;
    check_ranks(checker, &heads, &classes, proof)?;

    let small = Checker { system: &small_system(checker, &classes, &open, proof)?, ..checker };
    let proved = match &proof.small {
        Small::Table(proof) => {
            table::check(small, proof, &[small.system.initial().clone()]).map(|()| Proved::Finite)
        }
        Small::Ranking(proof) => ranking::check(small, proof).map(|()| Proved::Finite),
        Small::Heights(proof) => heights::check(small, proof).map(|()| Proved::Finite),
        Small::Pump(proof) => pump::check(small, proof).map(|()| Proved::Infinite),
    }?;
    check_comparisons(checker, &heads, proof, proved)?;
    Ok(proved)
}

/// Finds the *open* heads: the unsealed ones that a run can come to before it enters a sealed one. On the way it
/// confirms that nothing but a dead end ever lies under a sealed head.
fn open_heads(checker: Checker<'_>, heads: &Heads, classes: &Classes) -> Checked<BTreeSet<HeadId>> {
    // For each exit of each open head, whether it may expose more than a dead end. The flags only ever turn on, and a
    // head is looked at again when one does. `None` in `pending` stands for the initial configuration.
    let mut live: FxHashMap<HeadId, Vec<bool>> = FxHashMap::default();
    let initial = Plan::of_configuration(checker, &heads.exits, checker.system.initial())?;
    let mut pending: Vec<Option<HeadId>> = vec![None];
    while let Some(from) = pending.pop() {
        let (plan, inputs) = from.map_or((&initial, &[][..]), |head| (&heads.moves[&head], &live[&head]));
        checker.budget.spend(plan.cost)?;
        plan.evaluate(&mut [&[false], inputs].concat(), |head, children| -> Checked<bool> {
            if classes.contains_key(&head) {
                require(!children.contains(&true), Condition::SealedExits, || checker.show(head))?;
                return Ok(true);
            }
            let known = live.get(&head);
            let was_live = |exit: usize| known.is_some_and(|known| known[exit]);
            let now: Vec<bool> =
                children.iter().enumerate().map(|(exit, &is)| is || was_live(exit)).collect();
            if known != Some(&now) {
                live.insert(head, now);
                pending.push(Some(head));
            }
            Ok(true)
        })?;
    }
    Ok(live.into_keys().collect())
}

fn check_actions(checker: Checker<'_>, heads: &Heads, classes: &Classes, open: &BTreeSet<HeadId>) -> Checked {
    let actions =
        |head: &HeadId| -> BTreeSet<ActionId> { heads.moves[head].actions.iter().copied().collect() };
    let taken: BTreeSet<_> = open.iter().map(actions).collect();
    match classes.keys().find(|head| taken.contains(&actions(head))) {
        Some(&head) => Err(reject(Condition::SealedActions, checker.show(head))),
        None => Ok(()),
    }
}

fn check_ranks(checker: Checker<'_>, heads: &Heads, classes: &Classes, proof: &Sealed) -> Checked {
    let mut ranks = Ranks::default();
    for (index, of_exits) in &proof.ranks {
        let head = *entry(&heads.listed, *index, "head")?;
        let fits = of_exits.len() == heads.exits[&head].len();
        require(fits, Condition::WellFormedParts, || format!("the ranks of {}", checker.show(head)))?;
        ranks.insert(head, of_exits.clone());
    }
    for &head in &heads.listed {
        if ranks.contains_key(&head) {
            ranking::check_moves(checker, head, &heads.moves[&head], &heads.exits, &ranks)?;
        } else if classes.contains_key(&head) {
            return Err(reject(Condition::HeadsClosed, format!("{} has no ranks", checker.show(head))));
        }
    }
    Ok(())
}

fn small_system(
    checker: Checker<'_>,
    classes: &Classes,
    open: &BTreeSet<HeadId>,
    proof: &Sealed,
) -> Checked<System> {
    let system = checker.system;
    let names = checker.system.automaton();
    checker.budget.reserve(100 * names.size())?;
    let mut builder = names.with_same_names();
    require(names.state(&proof.dead_state).is_none(), Condition::FreshMarkers, || proof.dead_state.clone())?;
    let dead = builder.state(&proof.dead_state);
    let mut markers = Vec::new();
    for class in &proof.classes {
        let marker = builder.action(&class.marker);
        let is_new = marker.index() == names.actions().len() + markers.len();
        require(is_new, Condition::FreshMarkers, || class.marker.clone())?;
        markers.push(marker);
    }
    for head in system.heads() {
        let (state, top) = system.head(head);
        if let Some(&class) = classes.get(&head) {
            builder.rule((state, top), Some(markers[class]), dead, &[top]);
        } else if let Fate::Pops(exit) = system.fate(state, top) {
            builder.rule((state, top), None, exit, &[]);
        } else if open.contains(&head) {
            system
                .moves(head)
                .for_each(|step| builder.rule((state, top), Some(step.action), step.to, &step.push));
        }
    }
    Ok(System::new(builder.build(system.initial().clone())).expect("each head is silent or reads"))
}

/// Each head must be compared with the first of its class, and for an infinite verdict each two firsts.
fn check_comparisons(checker: Checker<'_>, heads: &Heads, proof: &Sealed, proved: Proved) -> Checked {
    let alone = |index: usize| -> Checked<Configuration> {
        let (state, top) = checker.system.head(*entry(&heads.listed, index, "head")?);
        Ok(Configuration::new(state, [top]))
    };
    let mut shown: FxHashSet<(usize, usize, bool)> = FxHashSet::default();
    for &(left, right, ref evidence) in &proof.comparisons {
        let compared = check_evidence(checker, heads, &[alone(left)?, alone(right)?], evidence)?;
        shown.insert((left.min(right), left.max(right), compared == Compared::Equivalent));
    }
    let require_shown = |left: usize, right: usize, alike: bool| {
        require(
            shown.contains(&(left.min(right), left.max(right), alike)),
            Condition::ClassesCompared,
            || format!("{} and {}", checker.show(heads.listed[left]), checker.show(heads.listed[right])),
        )
    };
    for (number, class) in proof.classes.iter().enumerate() {
        class.heads[1..].iter().try_for_each(|&head| require_shown(class.heads[0], head, true))?;
        if proved == Proved::Infinite {
            let mut earlier = proof.classes[..number].iter();
            earlier.try_for_each(|other| require_shown(other.heads[0], class.heads[0], false))?;
        }
    }
    Ok(())
}
