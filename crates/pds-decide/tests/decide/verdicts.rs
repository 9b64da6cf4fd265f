//! Verdicts against the checker, the plain engine, and the meaning of a pump.

use std::collections::BTreeSet;

use pds_core::{ActionId, Budget, Configuration, LtsBuilder, System};
use pds_decide::{Cause, Method, Options, Verdict, check};
use pds_testkit::{Rng, Shape, brute, damage, families, for_seeds};
use pds_verify::{Certificate, Proof, Proved, verify};

fn certified(system: &System, options: Options) -> (Proved, Certificate) {
    let verdict = options.with_certificate().check(system, &Budget::default().with_work(1 << 30));
    let claimed = if matches!(verdict, Verdict::Finite(_)) { Proved::Finite } else { Proved::Infinite };
    (claimed, verdict.certificate().unwrap_or_else(|| panic!("unknown:\n{}", system.automaton())).clone())
}

/// Local proofs come first, and would leave the coloured pumps few cases.
fn any_options(rng: &mut Rng) -> Options {
    if rng.bool() { Options::default() } else { Options::default().without_local_proofs() }
}

#[test]
fn every_verdict_has_a_certificate_that_the_checker_accepts() {
    for shape in Shape::ALL {
        for_seeds(200, |rng| {
            let system = shape.system(rng);
            let (claimed, certificate) = certified(&system, any_options(rng));
            let read: Certificate = certificate.to_string().parse().unwrap();
            assert_eq!((&read, verify(&system, &read, &Budget::default())), (&certificate, Ok(claimed)));
        });
    }
}

#[test]
fn no_system_has_both_a_quotient_and_a_pump() {
    let mut counts = [0, 0];
    for_seeds(600, |rng| {
        let system = Shape::TINY.system(rng);
        let refined =
            pds_quotient::Options::default().with_max_classes(300).quotient(&system, &Budget::default());
        match check(&system, &Budget::default()) {
            Verdict::Finite(finite) => assert_eq!(
                finite.quotient().ok().filter(|found| found.classes() <= 300),
                refined.as_ref().ok()
            ),
            _ => assert_eq!(refined.as_ref().unwrap_err().cause(), Cause::TooManyClasses),
        }
        counts[usize::from(refined.is_ok())] += 1;
    });
    pds_testkit::assert_covered!(counts.iter().all(|&count| count > 50), "{counts:?}");
}

fn after(system: &System, from: &Configuration, word: &[ActionId]) -> BTreeSet<Configuration> {
    word.iter().fold(BTreeSet::from([settled(system, from)]), |reached, &letter| {
        reached
            .iter()
            .flat_map(|at| system.successors(at))
            .filter(|step| step.0 == letter)
            .map(|step| step.1)
            .collect()
    })
}

fn settled(system: &System, configuration: &Configuration) -> Configuration {
    let (state, stack) = system.pop_silently(configuration.state(), configuration.stack());
    Configuration::new(state, stack)
}

#[test]
fn the_words_of_a_pump_lead_where_it_says() {
    let mut pumps = 0;
    for_seeds(600, |rng| {
        let system = Shape::DETERMINISTIC.system(rng);
        let Verdict::Infinite(infinite) = any_options(rng).check(&system, &Budget::default()) else { return };
        let (pump, way) = (infinite.pump(), infinite.pump().approach().unwrap());
        for extra in 0..3 {
            let n = pump.height() + extra;
            let on_pile = Configuration::new(pump.state(), [&pump.pile().repeat(n), pump.base()].concat());
            let up = [&way.stem[..], &way.growth.repeat(n), &way.turn].concat();
            assert!(after(&system, system.initial(), &up).contains(&settled(&system, &on_pile)));
            let down = [&pump.loop_word().repeat(extra), pump.tail_word()].concat();
            assert!(after(&system, &on_pile, &down).contains(&settled(&system, &pump.ending())));
        }
        pumps += 1;
    });
    pds_testkit::assert_covered!(pumps > 50, "{pumps}");
}

/// Drops a rule, or changes one of its names.
fn edited(system: &System, rng: &mut Rng) -> Option<System> {
    let text = system.automaton().to_string();
    let mut lines: Vec<Vec<&str>> = text.lines().map(|line| line.split(' ').collect()).collect();
    let (line, donor) = (rng.usize(..lines.len()), rng.usize(..lines.len()));
    let position = rng.usize(..lines[line].len());
    match lines[donor].get(position).copied().filter(|_| rng.u8(..4) > 0) {
        Some(name) => lines[line][position] = name,
        None => drop(lines.remove(line)),
    }
    lines.iter().map(|line| line.join(" ")).collect::<Vec<_>>().join("\n").parse().ok()
}

/// Changes a digit or a name, or damages the text.
fn forged(certificate: &Certificate, rng: &mut Rng) -> Option<Proof> {
    let mut bytes = certificate.to_string().into_bytes();
    let kinds: [&[u8]; 3] = [b"0123", b"ABZ", b"ab"];
    let kind = kinds[rng.usize(..3)];
    let places: Vec<usize> = (1..bytes.len())
        .filter(|&at| kind.contains(&bytes[at]) && (kind == kinds[0] || bytes[at - 1] == b'"'))
        .collect();
    match rng.choice(places).filter(|_| rng.u8(..5) > 0) {
        Some(at) => bytes[at] = kind[rng.usize(..kind.len())],
        None => bytes = damage(rng, &bytes),
    }
    Some(String::from_utf8(bytes).ok()?.parse::<Certificate>().ok()?.proof().clone())
}

#[test]
fn no_changed_certificate_or_system_gets_a_false_verdict_accepted() {
    let (mut accepted, mut false_claims) = (0, 0);
    for_seeds(1200, |rng| {
        let original = Shape::TINY.system(rng);
        let options = any_options(rng);
        let options = if rng.bool() { options } else { options.with_quotient(Default::default()) };
        let (claimed, certificate) = certified(&original, options);
        for _ in 0..12 {
            let system = edited(&original, rng).filter(|_| rng.u8(..4) > 0).unwrap_or(original.clone());
            let proof =
                forged(&certificate, rng).filter(|_| rng.bool()).unwrap_or(certificate.proof().clone());
            // With the right fingerprint, so that only the real conditions stand in its way.
            let outcome = verify(
                &system,
                &Certificate::new(&system, proof.clone()),
                &Budget::default().with_work(1 << 22),
            );
            let truth = check(&system, &Budget::default());
            false_claims += usize::from(matches!(truth, Verdict::Finite(_)) != (claimed == Proved::Finite));
            let Ok(proved) = outcome else { continue };
            accepted += 1;
            assert_eq!(proved == Proved::Finite, matches!(truth, Verdict::Finite(_)));
            if let (Proof::Table(table), Verdict::Finite(finite)) = (proof, truth) {
                let mut builder = LtsBuilder::default();
                for (from, &(action, to)) in (0..)
                    .zip(&table.classes)
                    .flat_map(|(from, steps)| steps.iter().map(move |step| (from, step)))
                {
                    let action = builder.action(table.actions.get(action as usize).map_or("?", |name| name));
                    builder.transition(from, action, to);
                }
                assert!(brute::bisimilar(&builder.build(table.initial), finite.quotient().unwrap().lts()));
            }
        }
    });
    pds_testkit::assert_covered!(
        accepted > 1000 && false_claims > 200,
        "{accepted} accepted, {false_claims} false claims"
    );
}

#[test]
fn nesting_settles_systems_with_astronomic_quotients() {
    for text in [families::window(100), families::doubling(1000), families::residues(9)] {
        let Verdict::Finite(finite) = check(&text.parse().unwrap(), &Budget::default()) else {
            panic!("it is finite")
        };
        assert_eq!((finite.method(), finite.quotient().is_err()), (Method::Nesting, true));
    }
}

#[test]
fn a_long_stem_is_not_spelled_and_a_long_loop_is_found_at_a_low_level() {
    let halves = |n| families::doubling(n).lines().skip(1).collect::<Vec<_>>().join("\n");
    let stem =
        format!("init p X50 Z\n{}\np Z -go-> c Z\nc Z -a-> c A Z\nc A -a-> c A A\nc A -b-> c", halves(50));
    let long_loop =
        format!("init c Z\n{}\nc Z -up-> c X11 Z\nc X11 -up-> c X11 X11\nc X11 -down-> p X11", halves(11));
    for (text, is_spelled) in
        [(stem, false), (long_loop, true), (families::residues(4) + "p A -dec-> p", true)]
    {
        let system: System = text.parse().unwrap();
        let coloured = Options::default().without_local_proofs();
        let Verdict::Infinite(infinite) = coloured.check(&system, &Budget::default()) else {
            panic!("it is infinite")
        };
        assert_eq!((infinite.pump().approach().is_some(), infinite.pump().level() <= 16), (is_spelled, true));
        assert_eq!(
            verify(&system, &certified(&system, coloured).1, &Budget::default()),
            Ok(Proved::Infinite)
        );
    }
}

#[test]
fn a_small_budget_gives_unknown_or_the_right_verdict() {
    let mut unknown = 0;
    for_seeds(500, |rng| {
        let system = Shape::STANDARD.system(rng);
        match check(&system, &Budget::default().with_work(1 << rng.u32(6..17))) {
            Verdict::Unknown(_) => unknown += 1,
            hurried => assert_eq!(
                std::mem::discriminant(&hurried),
                std::mem::discriminant(&check(&system, &Budget::default()))
            ),
        }
    });
    assert!((50..450).contains(&unknown), "{unknown}");
}

#[test]
fn the_pumps_that_are_hard_to_find_are_found_within_the_work_of_the_soak_run() {
    let folder = concat!(env!("CARGO_MANIFEST_DIR"), "/../../fixtures/search");
    for entry in std::fs::read_dir(folder).unwrap() {
        let path = entry.unwrap().path();
        let system: System = std::fs::read_to_string(&path).unwrap().parse().unwrap();
        let verdict = Options::default()
            .without_local_proofs()
            .check(&system, &Budget::default().with_work(300_000_000));
        assert!(matches!(verdict, Verdict::Infinite(_)), "{}", path.display());
    }
}

#[test]
fn the_papers_engine_gives_the_same_verdicts_with_its_own_tables_and_counts() {
    use pds_quotient::Engine;
    let mut own_counts = 0;
    for_seeds(600, |rng| {
        let (system, budget) = (Shape::STANDARD.system(rng), Budget::default());
        let wanted = pds_quotient::Options::default().with_max_classes(rng.usize(2..30));
        let [fast, paper] = [Engine::Incremental, Engine::Paper].map(|engine| {
            Options::default()
                .with_certificate()
                .with_quotient(wanted.with_engine(engine))
                .check(&system, &budget)
        });
        assert_eq!(std::mem::discriminant(&fast), std::mem::discriminant(&paper));
        assert!(paper.certificate().is_none_or(|proof| pds_verify::verify(&system, proof, &budget).is_ok()));
        let outcome = |verdict: &Verdict| match verdict {
            Verdict::Finite(finite) => Some(finite.quotient().cloned()),
            Verdict::Unknown(stopped) => Some(Err(*stopped)),
            Verdict::Infinite(_) => None,
        };
        if let Some(found) = outcome(&paper) {
            assert_eq!(found, wanted.with_engine(Engine::Paper).quotient(&system, &budget));
        }
        own_counts += usize::from(outcome(&paper) != outcome(&fast));
    });
    pds_testkit::assert_covered!(own_counts > 10, "{own_counts}");
}

#[test]
fn a_count_decides_counters_whose_runs_are_too_long_to_spell() {
    for text in [families::slow_counter(30), families::hidden_bottom(30)] {
        let system: System = text.parse().unwrap();
        let (_, certificate) = certified(&system, Options::default());
        assert!(matches!(certificate.proof(), Proof::Count(_)));
        assert_eq!(verify(&system, &certificate, &Budget::default()), Ok(Proved::Infinite));
    }
}

#[test]
fn a_small_growing_part_below_a_huge_finite_one_is_decided_alone() {
    let system: System = families::then_idle(60).parse().unwrap();
    let (_, certificate) = certified(&system, Options::default());
    assert!(matches!(certificate.proof(), Proof::Endings(_)));
    assert_eq!(verify(&system, &certificate, &Budget::default()), Ok(Proved::Finite));
}
