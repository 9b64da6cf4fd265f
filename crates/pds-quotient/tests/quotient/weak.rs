//! The weak quotient against the definition.

use pds_core::{Budget, Lts, LtsBuilder};
use pds_quotient::Quotient;
use pds_quotient::internal::minimize_weakly;
use pds_testkit::{assert_covered, brute, for_seeds, lts_with_tau};

fn weak(lts: &Lts) -> Quotient {
    let silent: Vec<bool> = lts.actions().map(|action| lts.action_name(action) == "tau").collect();
    minimize_weakly(lts, &silent, "tau", usize::MAX, &Budget::default()).unwrap()
}

#[test]
fn the_quotient_is_weakly_bisimilar_and_no_two_of_its_states_are() {
    let mut with_silent_steps = 0;
    for_seeds(1500, |rng| {
        let lts = lts_with_tau(rng, 12);
        let quotient = weak(&lts);
        let related = brute::weak_bisimulation(&lts, quotient.lts(), "tau");
        assert!(
            quotient
                .example_states(&lts)
                .zip(0..)
                .all(|(state, class)| related.contains(&(state.index(), class)))
        );
        assert!(related.contains(&(lts.initial().index(), 0)));
        assert_eq!(brute::weak_bisimulation(quotient.lts(), quotient.lts(), "tau").len(), quotient.classes());
        let mut steps = quotient.lts().states().flat_map(|class| quotient.lts().transitions(class));
        with_silent_steps += usize::from(steps.any(|step| Some(step.action()) == quotient.silent_action()));
    });
    assert_covered!(with_silent_steps > 100, "{with_silent_steps}");
}

#[test]
fn a_long_silent_path_is_never_saturated() {
    let mut builder = LtsBuilder::default();
    let [tau, a] = ["tau", "a"].map(|name| builder.action(name));
    for state in 0..50_000 {
        builder.transition(state, tau, state + 1);
        builder.transition(state + 1, a, 0);
    }
    let budget = Budget::default().with_work(10_000_000);
    assert_eq!(
        minimize_weakly(&builder.build(0), &[true, false], "tau", usize::MAX, &budget).unwrap().classes(),
        1
    );
}
