//! The incremental engine against the paper's, and both against brute force.

use std::collections::BTreeSet;

use pds_core::{Budget, Exhausted, LtsBuilder, NormalForm, System};
use pds_quotient::{Cause, Engine, Options, Quotient, minimize, quotient};
use pds_testkit::{Shape, brute, families, for_seeds};

fn small_quotient(system: &System) -> Option<Quotient> {
    Options::default().with_max_classes(150).quotient(system, &Budget::default().with_work(300_000)).ok()
}

#[test]
fn the_engines_give_the_same_quotient_with_the_same_numbers() {
    let mut finite = 0;
    for shape in Shape::ALL {
        for_seeds(250, |rng| {
            let system = shape.system(rng);
            let Some(fast) = small_quotient(&system) else { return };
            let plain = Options::default().with_engine(Engine::Paper).quotient(&system, &Budget::default());
            assert_eq!(Ok(&fast), plain.as_ref(), "{}", system.automaton());
            finite += usize::from(fast.classes() > 3);
        });
    }
    pds_testkit::assert_covered!(finite > 200, "only {finite} systems were worth comparing");
}

/// The window makes rounds large enough for two threads, and drops the lists of predecessors. The chain
/// beside it outlasts it with small rounds, which build them again.
#[test]
fn the_engines_agree_where_large_rounds_are_followed_by_small_ones() {
    let rules = |text: String| text.split_once('\n').unwrap().1.to_owned();
    for_seeds(3, |rng| {
        let random = std::iter::repeat_with(|| Shape::STANDARD.system(rng))
            .find(|system| small_quotient(system).is_some_and(|found| found.classes() > 8))
            .unwrap();
        let start = random.automaton().to_string().lines().next().unwrap().replace("init", "all Z -random->");
        let text = format!("init all Z\nall Z -window-> p Z\nall Z -chain-> p X4\n{start}\n")
            + &[families::window(13), families::doubling(4), random.automaton().to_string()]
                .map(rules)
                .concat();
        let (system, budget): (System, _) = (text.parse().unwrap(), Budget::default());
        let fast = quotient(&system, &budget).unwrap();
        assert!(fast.classes() > 1 << 13 && fast.level() > 20);
        assert!(Ok(fast) == Options::default().with_engine(Engine::Paper).quotient(&system, &budget));
    });
}

#[test]
fn a_large_finite_system_is_minimised_as_by_the_paper() {
    for_seeds(3, |rng| {
        let (mut builder, states) = (LtsBuilder::default(), 20_000);
        let (a, b) = (builder.action("a"), builder.action("b"));
        // Each state is a copy of one of 2000, but for a few that lack a move.
        let shape: Vec<_> = (0..2000).map(|_| ([a, b][rng.usize(..2)], rng.u32(..2000))).collect();
        for from in 0..states {
            let (action, to) = shape[from as usize % 2000];
            builder.transition(from, a, (from + 1) % states);
            if to != (from + 1) % 2000 && rng.u32(..5000) > 0 {
                builder.transition(from, action, to + 2000 * rng.u32(..10));
            }
        }
        let (lts, budget) = (builder.build(0), Budget::default());
        assert!(
            minimize(&lts, &budget) == Options::default().with_engine(Engine::Paper).minimize(&lts, &budget)
        );
    });
}

#[test]
fn the_engines_agree_on_whether_there_are_at_most_z_classes() {
    for_seeds(400, |rng| {
        let (system, most) = (Shape::TINY.system(rng), rng.usize(..8));
        let ask = |engine| {
            let answer = Options::default()
                .with_engine(engine)
                .with_max_classes(most)
                .quotient(&system, &Budget::default());
            answer.map_err(|stopped| (stopped.cause(), stopped.level(), stopped.classes() > most))
        };
        let (fast, plain) = (ask(Engine::Incremental), ask(Engine::Paper));
        assert!(most == 0 && fast.is_err() && plain.is_err() || fast == plain);
        assert!(
            fast.is_ok_and(|found| found.classes() <= most)
                || matches!(plain, Err((Cause::TooManyClasses, _, true)))
        );
    });
}

#[test]
fn the_quotient_is_the_brute_force_one_where_configurations_are_few() {
    let mut compared = 0;
    for_seeds(1500, |rng| {
        let system = Shape::STANDARD.system(rng);
        let Some(explicit) = brute::explicit(system.automaton(), 40) else { return };
        let found = quotient(&system, &Budget::default()).unwrap();
        assert!(brute::bisimilar(found.lts(), &explicit));
        assert_eq!(found.classes(), brute::classes(&[&explicit])[0].iter().collect::<BTreeSet<_>>().len());
        compared += usize::from(found.classes() > 2);
    });
    pds_testkit::assert_covered!(compared > 50, "only {compared} systems were worth comparing");
}

#[test]
fn each_example_behaves_as_its_class() {
    for_seeds(300, |rng| {
        let system = Shape::STANDARD.system(rng);
        let Some(found) = small_quotient(&system) else { return };
        let finite = found.lts().to_automaton(&[]);
        for (example, class) in found.examples(&system, usize::MAX).zip(found.lts().states()) {
            let state = pds_core::Configuration::new(class, finite.initial().stack());
            assert_eq!(brute::eq_level((system.automaton(), &example), (&finite, &state), 4), 4);
        }
    });
}

#[test]
fn a_finite_system_is_minimised_as_its_pushdown_form_is() {
    for_seeds(500, |rng| {
        let (mut builder, states) = (LtsBuilder::default(), rng.u32(1..40));
        let mut transitions = BTreeSet::new();
        for _ in 0..rng.u32(..3 * states) {
            let (from, action, to) =
                (rng.u32(..states), builder.action(["a", "b"][rng.usize(..2)]), rng.u32(..states));
            if transitions.insert((from, action, to)) {
                builder.transition(from, action, to);
            }
        }
        let lts = builder.build(rng.u32(..states));
        let found = minimize(&lts, &Budget::default()).unwrap();
        assert!(brute::bisimilar(found.lts(), &lts));
        assert_eq!(
            Ok(found),
            Options::default().with_engine(Engine::Paper).minimize(&lts, &Budget::default())
        );
    });
}

#[test]
fn the_normal_form_has_the_same_quotient() {
    for_seeds(600, |rng| {
        let system = Shape::LONG.system(rng);
        let normal = NormalForm::new(&system, &Budget::default()).unwrap();
        assert!(!NormalForm::new(normal.system(), &Budget::default()).unwrap().changed());
        match small_quotient(&system) {
            Some(found) => assert!(brute::bisimilar(
                found.lts(),
                quotient(normal.system(), &Budget::default()).unwrap().lts()
            )),
            None => {
                let (left, right) = (system.automaton(), normal.system().automaton());
                assert_eq!(brute::eq_level((left, left.initial()), (right, right.initial()), 5), 5);
            }
        }
    });
}

#[test]
fn the_families_have_their_known_sizes() {
    for (text, size) in [
        (families::doubling(9), (1024, 1023)),
        (families::window(9), (514, 1537)),
        (families::residues(4), (212, 1051)),
    ] {
        let found = quotient(&text.parse().unwrap(), &Budget::default()).unwrap();
        assert_eq!((found.classes(), found.transitions()), size);
    }
}

#[test]
fn running_out_says_how_far_the_work_came() {
    let stopped = quotient(&families::doubling(60).parse().unwrap(), &Budget::default().with_work(100_000))
        .unwrap_err();
    assert_eq!(stopped.cause(), Cause::Exhausted(Exhausted::Work));
    assert!(stopped.level() > 10);
    assert_eq!(stopped.classes(), stopped.level() + 1);
}
