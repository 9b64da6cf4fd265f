//! The checker's test of minimality, against the definition of weak bisimilarity.

use pds_core::{Automaton, Budget, Lts};
use pds_testkit::{assert_covered, brute, for_seeds, lts_with_tau};
use pds_verify::version3::WeakTable;
use pds_verify::{Certificate, Proof, is_minimal};

fn as_table(lts: &Lts, is_silent: &[bool]) -> WeakTable {
    let steps = |silent: bool| {
        lts.states().map(move |state| {
            let own =
                lts.transitions(state).iter().filter(move |step| is_silent[step.action().index()] == silent);
            own.map(|step| (step.action().index() as u32, step.target().index() as u32))
        })
    };
    WeakTable {
        actions: lts.actions().map(|action| lts.action_name(action).to_owned()).collect(),
        classes: steps(false).map(Iterator::collect).collect(),
        silent: steps(true).map(|own| own.map(|(_, to)| to).collect()).collect(),
        initial: lts.initial().index() as u32,
        dead: None,
        systems: Vec::new(),
    }
}

#[test]
fn a_table_is_minimal_exactly_if_all_its_classes_are_reached_and_distinct() {
    let unused: Automaton = "init p A".parse().unwrap();
    let mut answers = [0, 0];
    for_seeds(3000, |rng| {
        let lts = lts_with_tau(rng, 7);
        let hides = rng.bool();
        let is_silent = Vec::from_iter(lts.actions().map(|action| hides && lts.action_name(action) == "tau"));
        let mut reached = vec![lts.initial()];
        for next in 0..lts.state_count() {
            for step in reached.get(next).map_or(&[][..], |&state| lts.transitions(state)) {
                if !reached.contains(&step.target()) {
                    reached.push(step.target());
                }
            }
        }
        let alike = brute::weak_bisimulation(&lts, &lts, if hides { "tau" } else { "none" });
        let expected = reached.len() == lts.state_count() && alike.iter().all(|(left, right)| left == right);

        let certificate =
            Certificate::for_automata(&[&unused], Proof::WeakTable(as_table(&lts, &is_silent).into()));
        assert_eq!(is_minimal(&certificate, &Budget::default()), Ok(Some(expected)));
        answers[usize::from(expected)] +=
            usize::from(reached.len() == lts.state_count() && reached.len() > 2);
    });
    assert_covered!(answers.iter().all(|&count| count > 50), "{answers:?}");
}
