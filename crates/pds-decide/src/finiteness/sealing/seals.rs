//! Which heads can be sealed.

use std::collections::BTreeSet;

use fixedbitset::FixedBitSet;
use pds_core::{ActionId, Budget, Exhausted, HeadId};
use pds_summaries::internal::{Nesting, Source, TermRules};

#[derive(Default)]
pub(super) struct Seals {
    pub sealed: Vec<HeadId>,
    /// The heads of the growing part.
    pub open: FixedBitSet,
}

/// Starts with all heads of bounded nesting, and unseals those that fail a condition until none does.
pub(super) fn seals(rules: &TermRules<'_>, nesting: &Nesting, budget: &Budget) -> Result<Seals, Exhausted> {
    let mut unsealed = nesting.growing_heads(rules);
    loop {
        let (entered, live) = outer_part(rules, &unsealed, budget)?;
        let (open, sealed): (Vec<HeadId>, Vec<HeadId>) =
            entered.into_iter().partition(|head| unsealed[head.index()]);
        let taken: BTreeSet<_> = open.iter().map(|&head| actions(rules, head)).collect();
        let fails = |&&head: &&HeadId| {
            live.contains_any_in_range(rules.all_exits().slots(head)) || taken.contains(&actions(rules, head))
        };
        let failing: Vec<usize> = sealed.iter().filter(fails).map(|head| head.index()).collect();
        if failing.is_empty() {
            return Ok(Seals { sealed, open: open.into_iter().map(HeadId::index).collect() });
        }
        unsealed.extend(failing);
    }
}

/// Explores the system up to the sealed heads. It gives the heads that are entered on the way, and those of
/// their exits that may expose more than a dead end.
fn outer_part(
    rules: &TermRules<'_>,
    unsealed: &FixedBitSet,
    budget: &Budget,
) -> Result<(BTreeSet<HeadId>, FixedBitSet), Exhausted> {
    let mut entered = BTreeSet::new();
    let mut live = FixedBitSet::with_capacity(rules.all_exits().slot_count());
    let mut pending = vec![(rules.root_program(), 0)];
    while let Some((program, first_slot)) = pending.pop() {
        budget.spend(program.cost())?;
        for (head, arguments) in program.nodes() {
            let mut changed = entered.insert(head);
            for (slot, &argument) in rules.all_exits().slots(head).zip(arguments) {
                let is_live = match program.source(argument) {
                    Source::Dead => false,
                    Source::Input(exit) => live[first_slot + exit],
                    Source::Node(_) => true,
                };
                changed |= is_live && !live.put(slot);
            }
            if changed && unsealed[head.index()] {
                pending.push((rules.program(head), rules.all_exits().slots(head).start));
            }
        }
    }
    Ok((entered, live))
}

fn actions(rules: &TermRules<'_>, head: HeadId) -> BTreeSet<ActionId> {
    rules.moves(head).iter().map(|&(action, _)| action).collect()
}
