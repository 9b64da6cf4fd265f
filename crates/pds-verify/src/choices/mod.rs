//! Proofs about automata with silent choices, by systems in which those choices read a mark.
//!
//! If two configurations are bisimilar while the marks can be seen, they are still weakly bisimilar once the marks are
//! hidden. So a proof of "finite" or "equivalent" for the marked system holds for the original too. A proof of
//! "infinite" or "different" might rest on the marks alone. It holds only if no run ever reads a mark, or if it is a
//! proof by distance in which marks are not counted.

mod tables;

use pds_core::internal::Marking;
use pds_core::{ActionId, Automaton, Budget, System, quote};

use crate::checker::Checker;
use crate::rejection::{Checked, Condition, reject, require};
use crate::saturation::Saturation;
use crate::version2::{Both, Marked, MarkedRules, Reason, Target};
use crate::{Compared, Proof, Proved, comparison, pile};

pub(crate) fn without_any(automaton: &Automaton) -> Checked<System> {
    System::new(automaton.clone()).map_err(|_| reject(Condition::CarriesOver, "it names no marking".into()))
}

fn marked(automaton: &Automaton, proof: &Marked, budget: &Budget) -> Checked<(System, ActionId)> {
    let is_new = automaton.action(&proof.mark).is_none();
    require(is_new, Condition::CarriesOver, || format!("{} is an action already", quote(&proof.mark)))?;
    budget.reserve(100 * automaton.size())?;
    Ok(automaton
        .marked(if proof.rules == MarkedRules::All { Marking::All } else { Marking::Competing }, &proof.mark))
}

pub(crate) fn check(automaton: &Automaton, proof: &Marked, budget: &Budget) -> Checked<Proved> {
    let (system, mark) = marked(automaton, proof, budget)?;
    let checker = Checker { system: &system, budget };
    if let Proof::Pile(pile) = &proof.proof
        && let Reason::Distance { target: Target::Action(action), ignored } = &pile.reason
        && *action != proof.mark
        && !ignored.contains(&proof.mark)
    {
        return pile::check(checker, pile, Some(mark)).map(|()| Proved::Infinite);
    }
    let proved = crate::check(checker, &proof.proof)?;
    if proved == Proved::Infinite {
        require_unread(checker, mark)?;
    }
    Ok(proved)
}

pub(crate) fn check_pair(
    [left, right]: [&Automaton; 2],
    proof: &Marked,
    budget: &Budget,
) -> Checked<Compared> {
    let Proof::Comparison(inner) = &proof.proof else {
        return Err(reject(Condition::SameSystem, "it is about one system".into()));
    };
    let both = [marked(left, proof, budget)?, marked(right, proof, budget)?];
    let compared = comparison::check(&both[0].0, &both[1].0, inner, budget)?;
    if compared == Compared::Different {
        both.iter().try_for_each(|(system, mark)| require_unread(Checker { system, budget }, *mark))?;
    }
    Ok(compared)
}

pub(crate) fn check_both([left, right]: [&Automaton; 2], proof: &Both, budget: &Budget) -> Checked<Compared> {
    if check(left, &proof.left, budget)? != check(right, &proof.right, budget)? {
        return Ok(Compared::Different);
    }
    match (&proof.left.proof, &proof.right.proof) {
        (Proof::Table(ours), Proof::Table(theirs)) => {
            tables::compare([(ours, &proof.left.mark), (theirs, &proof.right.mark)], budget)
        }
        _ => Err(reject(Condition::CarriesOver, "two equal verdicts need two tables".into())),
    }
}

fn require_unread(checker: Checker<'_>, mark: ActionId) -> Checked {
    let mut saturation = Saturation::new(checker, &|_| true);
    let initial = checker.system.initial();
    saturation.after(&[initial.state()], initial.stack())?;
    saturation.heads_met().try_for_each(|head| {
        let is_unmarked = checker.system.rules_of(head).all(|rule| rule.action != Some(mark));
        require(is_unmarked, Condition::CarriesOver, || format!("{} has a silent choice", checker.show(head)))
    })
}
