//! Decides systems in which a huge finite part hands over to a small growing one.
//!
//! Take a run of 2⁶⁰ steps that ends in `p Z`, which then pushes and pops for ever without showing it. Refinement would
//! need 2⁶⁰ levels, and the nesting test fails because of `p Z`. But `p Z` is never popped, so it behaves the same on
//! every stack, and can be refined alone. Such a head is an *ending*. If the nesting is bounded on the way to the
//! endings, and each of them is finite, so is the system.

use std::collections::BTreeSet;

use pds_core::{Budget, Configuration, Exhausted, HeadId};
use pds_quotient::internal::Refinement;
use pds_summaries::internal::{Nesting, TermRules};
use pds_verify::version4::Endings;
use pds_verify::{Certificate, Proof};

use crate::evidence::certificates;
use crate::turns::Turn;

/// Gives the proof that the system is finite. The refinement of an infinite ending goes on until the budget runs out.
pub(crate) fn prove_finite(
    rules: &TermRules<'_>,
    nesting: &Nesting,
    budget: &Budget,
) -> Result<Turn<Certificate>, Exhausted> {
    let system = rules.system();
    budget.spend(8 * system.automaton().size())?;
    let is_popped = |head: HeadId| !rules.exits(head).is_empty();
    let before_growth = nesting.heads_before_growth(rules, is_popped);

    let (mut on_the_way, mut endings) = (BTreeSet::new(), BTreeSet::new());
    let mut pending = vec![rules.root_program()];
    while let Some(program) = pending.pop() {
        budget.spend(program.cost())?;
        for (head, _) in program.nodes() {
            match before_growth[head.index()] {
                true if is_popped(head) => return Ok(Turn::Over),
                true => _ = endings.insert(head),
                false => pending.extend(on_the_way.insert(head).then(|| rules.program(head))),
            }
        }
    }
    if on_the_way.is_empty() {
        // The endings are the whole system, which is being refined already.
        return Ok(Turn::Over);
    }

    let mut tables = Vec::new();
    let mut proved = BTreeSet::new();
    for &ending in &endings {
        if proved.contains(&ending) {
            continue;
        }
        let (state, top) = system.head(ending);
        let alone = TermRules::from_roots(system, vec![Configuration::new(state, [top])], budget)?;
        let mut refinement = Refinement::new(&alone);
        while !refinement.round(budget)? {}
        proved.extend(alone.heads());
        tables.push(certificates::table_rows(&alone, |row| refinement.into_table(row)).1);
    }
    let ranking = certificates::ranks(rules, nesting, on_the_way.into_iter().chain(endings));
    Ok(Turn::Found(Certificate::new(system, Proof::Endings(Endings { tables, ranking }.into()))))
}

#[cfg(test)]
mod tests {
    use pds_testkit::{Shape, assert_covered, for_seeds};
    use pds_verify::{Proved, verify};

    use super::*;
    use crate::{Verdict, check};

    #[test]
    fn endings_prove_only_finite_systems_finite_and_their_certificates_are_valid() {
        let mut proved = 0;
        for_seeds(3000, |rng| {
            let system = Shape::ALL[rng.usize(..4)].system(rng);
            let budget = Budget::default();
            let rules = TermRules::new(&system, &budget).unwrap();
            let nesting = Nesting::new(&rules, &budget).unwrap();
            if let Ok(Turn::Found(proof)) =
                prove_finite(&rules, &nesting, &Budget::default().with_work(1 << 17))
            {
                assert_eq!(verify(&system, &proof, &budget), Ok(Proved::Finite));
                assert!(matches!(check(&system, &budget), Verdict::Finite(_)));
                proved += usize::from(!nesting.is_bounded());
            }
        });
        assert_covered!(proved > 20, "{proved}");
    }
}
