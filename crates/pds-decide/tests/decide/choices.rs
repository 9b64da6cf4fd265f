//! Silent choices, against the definition and against each other.

use pds_core::{Automaton, Budget};
use pds_decide::{
    ChoicesComparison, Equivalence, Options, Verdict, check_with_choices, compare_with_choices,
};
use pds_testkit::rewrites::Rewrite;
use pds_testkit::{Shape, assert_covered, brute, for_seeds, lts_with_tau};
use pds_verify::{Compared, Proved, verify_automata, verify_automaton};

fn budget() -> Budget {
    Budget::default().with_work(1 << 23)
}

/// Whether it is finite, if that is known. The certificate is checked.
fn is_finite(automaton: &Automaton) -> Option<bool> {
    let decided =
        check_with_choices(automaton, "tau", &Options::default().with_certificate(), &budget()).ok()?;
    let proved = verify_automaton(automaton, decided.verdict().certificate()?, &Budget::default()).unwrap();
    assert_eq!(proved == Proved::Finite, matches!(decided.verdict(), Verdict::Finite(_)));
    Some(proved == Proved::Finite)
}

/// Likewise.
fn are_equivalent(left: &Automaton, right: &Automaton) -> Option<bool> {
    let (claimed, certificate) =
        match compare_with_choices([left, right], "tau", &Options::default().with_certificate(), &budget()) {
            ChoicesComparison::Compared(found) => {
                (matches!(found.equivalence(), Equivalence::Equivalent), found.certificate().cloned())
            }
            ChoicesComparison::OneIsInfinite(_, certificate) => (false, certificate.map(|proof| *proof)),
        };
    let compared = verify_automata(left, right, &certificate?, &Budget::default()).unwrap();
    assert_eq!(compared == Compared::Equivalent, claimed);
    Some(claimed)
}

#[test]
fn no_system_is_called_both_finite_and_infinite() {
    let mut counts = [0, 0];
    for_seeds(600, |rng| {
        let system = Shape { actions: 3..=3, ..Shape::TINY }.system(rng);
        // Hiding keeps bisimilar systems weakly bisimilar, but changes which tests apply.
        let copy = Rewrite::ALL[rng.usize(..Rewrite::ALL.len())].apply(&system, rng);
        let [hidden, copy] = [&system, &copy]
            .map(|system| system.automaton())
            .map(|all| all.hiding(|action| all.action_name(action) == "c"));
        let plain = pds_decide::check(&system, &budget());
        let verdicts =
            [is_finite(&hidden), is_finite(&copy), matches!(plain, Verdict::Finite(_)).then_some(true)];
        assert!(!(verdicts.contains(&Some(true)) && verdicts.contains(&Some(false))));
        assert_ne!(are_equivalent(&hidden, &copy), Some(false));
        verdicts[0].into_iter().for_each(|is_finite| counts[usize::from(is_finite)] += 1);
    });
    assert_covered!(counts[0] > 15 && counts[1] > 200, "{counts:?}");
}

#[test]
fn finite_systems_are_compared_as_the_definition_says() {
    let mut equivalent = 0;
    for_seeds(600, |rng| {
        let [left, right] = [(); 2].map(|()| lts_with_tau(rng, 5));
        let expected = brute::weak_bisimulation(&left, &right, "tau").contains(&(0, 0));
        let [left, right] = [left, right].map(|lts| lts.to_automaton(&["tau".to_owned()]));
        assert_eq!(are_equivalent(&left, &right), Some(expected));
        equivalent += usize::from(expected);
    });
    assert_covered!(equivalent > 50, "{equivalent}");
}

#[test]
fn a_pile_is_counted_whether_or_not_it_can_be_popped_silently() {
    let counter = "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p\np Z -c-> p Z\n";
    let [idling, leaking] =
        ["p A -> p A", "p A -> p"].map(|rule| format!("{counter}{rule}").parse().unwrap());
    assert_eq!((is_finite(&idling), is_finite(&leaking)), (Some(false), Some(false)));
    assert_eq!(are_equivalent(&idling, &"init p Z\np Z -a-> p Z".parse().unwrap()), Some(false));
}

#[test]
fn a_longer_pile_is_tried_where_the_shortest_falls_silently() {
    let text =
        "init p Z\np Z -a-> p A Z\np A -a-> p A A\np A -b-> p A B B\np A -> p\np B -b-> p\np Z -c-> p Z";
    assert_eq!(is_finite(&text.parse().unwrap()), Some(false));
}

#[test]
fn a_silent_cycle_does_not_hide_a_pile() {
    let text = "init q1 A Z\nq1' A -b-> q2 C C\nq2 C -c-> q1 A B\nq2 C -d-> q0 C B\nq0 C -a-> q0 B\nq0 B -> q0\nq0 Z -d-> q0 Z
        q1 A -> q1' A\nq1' A -> q1 A\nq2 C -> q2' C\nq2' C -> q2 C";
    assert_eq!(is_finite(&text.parse().unwrap()), Some(false));
}
