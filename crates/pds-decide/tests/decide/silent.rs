//! Refinement and the counts on any silent steps, against the definition and against the other engines.

use pds_core::{Automaton, Budget, Configuration, Lts};
use pds_decide::{
    ChoicesComparison, Equivalence, Options, Side, Verdict, check_with_choices, compare_with_choices,
};
use pds_quotient::Engine;
use pds_testkit::{Shape, assert_covered, brute, for_seeds, with_silent_choices};
use pds_verify::{Compared, Proved, verify_automata, verify_automaton};

fn budget() -> Budget {
    Budget::default().with_work(1 << 22)
}

/// The verdict, after its certificate has been checked.
fn decided(automaton: &Automaton) -> Verdict {
    let found =
        check_with_choices(automaton, "tau", &Options::default().with_certificate(), &budget()).unwrap();
    if let Some(certificate) = found.verdict().certificate() {
        let proved = verify_automaton(automaton, certificate, &Budget::default()).unwrap();
        assert_eq!(proved == Proved::Finite, matches!(found.verdict(), Verdict::Finite(_)));
    }
    found.verdict().clone()
}

fn quotient(verdict: &Verdict) -> Option<&Lts> {
    if let Verdict::Finite(finite) = verdict { Some(finite.quotient().ok()?.lts()) } else { None }
}

/// The result, after its certificate has been checked.
fn compared(left: &Automaton, right: &Automaton) -> Equivalence {
    let options = Options::default().with_certificate();
    let ChoicesComparison::Compared(found) = compare_with_choices([left, right], "tau", &options, &budget())
    else {
        panic!("there is no formula")
    };
    if let Some(certificate) = found.certificate() {
        let proved = verify_automata(left, right, certificate, &Budget::default()).unwrap();
        assert_eq!(proved == Compared::Equivalent, matches!(found.equivalence(), Equivalence::Equivalent));
    }
    found.equivalence().clone()
}

fn can_read(lts: &Lts, word: &[String]) -> bool {
    let mut states = brute::weak_targets(lts, 0, "tau", "tau");
    for action in word {
        states =
            states.into_iter().flat_map(|state| brute::weak_targets(lts, state, action, "tau")).collect();
    }
    !states.is_empty()
}

#[test]
fn with_a_bounded_stack_the_quotient_is_the_one_of_the_definition() {
    let mut large = 0;
    for_seeds(1500, |rng| {
        let automaton = with_silent_choices(rng, true);
        let Some(listed) = brute::explicit_with_tau(&automaton, 24) else { return };
        let verdict = decided(&automaton);
        let found = quotient(&verdict).unwrap();
        assert!(brute::weak_bisimulation(&listed, found, "tau").contains(&(0, 0)));
        assert_eq!(
            brute::weak_bisimulation(found, found, "tau").len(),
            found.state_count(),
            "it is not minimal"
        );
        large += usize::from(found.state_count() > 3);
    });
    assert_covered!(large > 100, "{large}");
}

#[test]
fn each_example_lies_in_its_class() {
    for_seeds(300, |rng| {
        let automaton = with_silent_choices(rng, false);
        let Verdict::Finite(finite) = decided(&automaton) else { return };
        let found = finite.quotient().unwrap();
        for (class, example) in found.stored_examples(usize::MAX).unwrap().enumerate() {
            let from_there = decided(&starting_in(&automaton, example));
            assert!(
                brute::weak_bisimulation(quotient(&from_there).unwrap(), found.lts(), "tau")
                    .contains(&(0, class))
            );
        }
    });
}

fn starting_in(automaton: &Automaton, initial: Configuration) -> Automaton {
    let mut builder = automaton.with_same_names();
    automaton.rules().for_each(|rule| builder.rule((rule.state, rule.top), rule.action, rule.to, rule.push));
    builder.build(initial)
}

#[test]
fn without_silent_choices_it_agrees_with_the_engine_of_the_paper() {
    let mut counts = [0, 0];
    for_seeds(500, |rng| {
        let system = Shape::TINY.system(rng);
        let paper =
            Options::default().with_quotient(pds_quotient::Options::default().with_engine(Engine::Paper));
        match (paper.check(&system, &budget()), decided(system.automaton())) {
            (Verdict::Finite(expected), found) => {
                assert!(brute::bisimilar(expected.quotient().unwrap().lts(), quotient(&found).unwrap()));
                assert_eq!(expected.quotient().unwrap().classes(), quotient(&found).unwrap().state_count());
                counts[0] += 1;
            }
            (Verdict::Infinite(_), found) => {
                assert!(!matches!(found, Verdict::Finite(_)));
                counts[1] += usize::from(matches!(found, Verdict::Infinite(_)));
            }
            (Verdict::Unknown(_), _) => {}
        }
    });
    assert_covered!(counts[0] > 200 && counts[1] > 30, "{counts:?}");
}

#[test]
fn a_system_that_is_finite_with_marks_has_the_quotient_of_that_one() {
    let mut checked = 0;
    for_seeds(600, |rng| {
        let automaton = with_silent_choices(rng, false);
        let (marked, _) = automaton.marked(pds_core::internal::Marking::All, "tau");
        let expected = pds_decide::check(&marked, &budget());
        let Some(expected) = quotient(&expected).filter(|lts| lts.state_count() < 24) else { return };
        assert!(
            brute::weak_bisimulation(expected, quotient(&decided(&automaton)).unwrap(), "tau")
                .contains(&(0, 0))
        );
        checked += 1;
    });
    assert_covered!(checked > 150, "{checked}");
}

#[test]
fn finite_systems_differ_exactly_if_the_definition_says_so_and_each_trace_is_real() {
    let mut counts = [0, 0, 0];
    for_seeds(1500, |rng| {
        let [left, right] = [(); 2].map(|()| with_silent_choices(rng, true));
        let [Some(ours), Some(theirs)] = [&left, &right].map(|side| brute::explicit_with_tau(side, 16))
        else {
            return;
        };
        let found = compared(&left, &right);
        assert_eq!(
            matches!(found, Equivalence::Equivalent),
            brute::weak_bisimulation(&ours, &theirs, "tau").contains(&(0, 0))
        );
        let Equivalence::Different(difference) = found else { return counts[0] += 1 };
        let Some((side, word)) = difference.trace() else { return counts[1] += 1 };
        assert_eq!(
            [can_read(&ours, word), can_read(&theirs, word)],
            [side == Side::Left, side == Side::Right]
        );
        counts[2] += 1;
    });
    assert_covered!(counts[0] > 20 && counts[1] > 3 && counts[2] > 300, "{counts:?}");
}

#[test]
fn a_system_is_like_its_quotient_and_an_infinite_one_is_like_no_finite_one() {
    let mut counts = [0, 0];
    let mut last_finite: Automaton = "init p Z".parse().unwrap();
    for_seeds(500, |rng| {
        let automaton = with_silent_choices(rng, false);
        match decided(&automaton) {
            Verdict::Finite(finite) => {
                last_finite = finite.quotient().unwrap().lts().to_automaton(&["tau".to_owned()]);
                assert!(matches!(compared(&automaton, &last_finite), Equivalence::Equivalent));
            }
            Verdict::Infinite(infinite) => {
                assert!(matches!(compared(&last_finite, &automaton), Equivalence::Different(_)));
                counts
                    [usize::from(infinite.pump().count().is_some_and(|count| count.counted().is_some()))] +=
                    1;
            }
            Verdict::Unknown(_) => {}
        }
    });
    assert_covered!(counts[0] > 30 && counts[1] > 15, "{counts:?}");
}

#[test]
fn a_difference_that_lies_too_deep_for_the_levels_is_found_by_a_stray_class() {
    // Each level doubles the classes of the left side, which has an extra action 200 steps from the start.
    let chain =
        |last: &str| (0..200).map(|i| format!("p S{i} -a-> p S{}\n", i + 1)).collect::<String>() + last;
    let piles = "p S200 -c-> p A S200\np S200 -c-> p B S200\np A -c-> p A A\np A -c-> p B A\np B -c-> p A B\np B -c-> p B B
        p A -x-> p\np B -y-> p\np A -> p A";
    let [left, right]: [Automaton; 2] = [chain(piles), chain("p S200 -c-> p S200")]
        .map(|rules| format!("init p S0\n{rules}").parse().unwrap());
    let options = Options::default().with_certificate();
    let found = compare_with_choices([&right, &left], "tau", &options, &Budget::default().with_work(1 << 26));
    let ChoicesComparison::Compared(found) = found else { panic!("there is no formula") };
    assert!(
        matches!(found.equivalence(), Equivalence::Different(difference) if !difference.has_least_depth())
    );
    assert_eq!(
        verify_automata(&right, &left, found.certificate().unwrap(), &Budget::default()),
        Ok(Compared::Different)
    );
}
