//! `equiv` and EqLev against the definitions.

use std::collections::BTreeSet;

use pds_core::{Automaton, Budget, Configuration, System};
use pds_decide::{Difference, EqLevel, Equivalence, Formula, Side, Subformula, eq_level, equiv};
use pds_testkit::{Shape, brute, families, for_seeds, stack};

fn holds(formula: &Formula, part: usize, automaton: &Automaton, at: &Configuration) -> bool {
    let after = |name: &str, body: usize| -> Vec<bool> {
        let moves =
            brute::weak_steps(automaton, at).into_iter().filter(|step| automaton.action_name(step.0) == name);
        moves.map(|step| holds(formula, body, automaton, &step.1)).collect()
    };
    match &formula.subformulas()[part] {
        Subformula::And(all) => all.iter().all(|&one| holds(formula, one, automaton, at)),
        Subformula::Or(all) => all.iter().any(|&one| holds(formula, one, automaton, at)),
        Subformula::Diamond(name, body) => after(name, *body).contains(&true),
        Subformula::Box(name, body) => !after(name, *body).contains(&false),
        constant => *constant == Subformula::True,
    }
}

fn can_read(system: &System, trace: &[String]) -> bool {
    let step = |reached: BTreeSet<Configuration>, name: &String| {
        let moves = reached.iter().flat_map(|at| system.successors(at));
        moves.filter(|step| system.automaton().action_name(step.0) == name).map(|step| step.1).collect()
    };
    !trace.iter().fold(BTreeSet::from([system.initial().clone()]), step).is_empty()
}

/// Evaluates the formula, and the trace if there is one, on both sides.
fn confirmed(left: &System, right: &System, answer: Equivalence) -> Difference {
    let Equivalence::Different(difference) = answer else {
        panic!("expected a difference, found {answer:?}")
    };
    let formula = difference.formula();
    for (system, expected) in [(left, true), (right, false)] {
        assert_eq!(formula.holds(system, &Budget::default()), Ok(expected));
        if formula.depth() <= 8 {
            assert_eq!(
                holds(formula, formula.subformulas().len() - 1, system.automaton(), system.initial()),
                expected
            );
        }
        if let Some((side, trace)) = difference.trace() {
            assert_eq!(can_read(system, trace), (side == Side::Left) == expected);
        }
    }
    difference
}

fn difference(left: &str, right: &str) -> Difference {
    let (left, right) = (left.parse().unwrap(), right.parse().unwrap());
    confirmed(&left, &right, equiv(&left, &right, &Budget::default()))
}

#[test]
fn a_system_and_an_edited_copy_differ_at_the_least_depth_or_agree() {
    let (mut deep, mut equivalent) = (0, 0);
    for_seeds(1200, |rng| {
        let left = Shape::TINY.system(rng);
        let text = left.automaton().to_string();
        let dropped = rng.usize(1..=text.lines().count());
        let right: System = text
            .lines()
            .enumerate()
            .filter(|line| line.0 != dropped)
            .map(|line| format!("{}\n", line.1))
            .collect::<String>()
            .parse()
            .unwrap();
        let level =
            brute::eq_level((left.automaton(), left.initial()), (right.automaton(), right.initial()), 6);
        match equiv(&left, &right, &Budget::default().with_work(1 << 20)) {
            answer @ Equivalence::Different(_) => {
                let found = confirmed(&left, &right, answer);
                assert!(!found.has_least_depth() || (found.formula().depth() - 1).min(6) == level);
                deep += usize::from(level > 1 && found.has_least_depth());
            }
            answer => {
                assert_eq!(level, 6);
                equivalent += usize::from(matches!(answer, Equivalence::Equivalent));
            }
        }
    });
    pds_testkit::assert_covered!(
        deep > 50 && equivalent > 50,
        "{deep} deep differences, {equivalent} equivalences"
    );
}

#[test]
fn a_system_is_equivalent_to_its_quotient_and_at_once_to_itself() {
    for_seeds(300, |rng| {
        let system = Shape::STANDARD.system(rng);
        let reordered: System =
            system.automaton().to_string().lines().rev().collect::<Vec<_>>().join("\n").parse().unwrap();
        assert!(matches!(
            equiv(&system, &reordered, &Budget::default().with_work(50_000)),
            Equivalence::Equivalent
        ));
        if let Ok(quotient) = pds_quotient::quotient(&system, &Budget::default().with_work(100_000)) {
            assert!(matches!(
                equiv(&system, &quotient.lts().to_system(), &Budget::default()),
                Equivalence::Equivalent
            ));
        }
    });
}

#[test]
fn eq_level_is_that_of_the_definition() {
    for_seeds(500, |rng| {
        let system = Shape::UNARY.system(rng);
        let [left, right] =
            [(); 2].map(|()| Configuration::new(system.initial().state(), stack(rng, system.automaton(), 2)));
        let expected = brute::eq_level((system.automaton(), &left), (system.automaton(), &right), 6);
        match eq_level(&system, &left, &right, &Budget::default().with_work(1 << 20)) {
            Ok(EqLevel::Finite(level)) => assert_eq!(level.min(6), expected),
            Ok(EqLevel::Omega) => assert_eq!(expected, 6),
            Err(stopped) => assert!(expected >= stopped.level().min(6)),
        }
    });
}

#[test]
fn the_same_traces_leave_only_a_formula() {
    let found = difference(
        "init p Z\np Z -a-> q Z\nq Z -b-> q\nq Z -c-> q",
        "init p Z\np Z -a-> q Z\np Z -a-> r Z\nq Z -b-> q\nr Z -c-> q",
    );
    assert_eq!((found.trace(), found.formula().depth()), (None, 2));
}

#[test]
fn a_difference_may_lie_thousands_of_steps_deep() {
    let found = difference(&families::doubling(11), &families::doubling(12));
    assert_eq!(
        (found.formula().depth(), found.trace().unwrap().1.len(), found.formula().to_mcrl2(400)),
        (4096, 4096, None)
    );
}

#[test]
fn the_games_answer_where_there_are_too_many_cells() {
    let shallow = difference(&families::window(60), &(families::window(60) + "p 1 -extra-> p 1"));
    assert_eq!((shallow.formula().depth(), shallow.has_least_depth()), (2, true));
    assert!(difference(&families::window(60), &families::window(61)).formula().depth() >= 62);
}

#[test]
fn a_formula_is_given_to_mcrl2_only_if_it_means_the_same_there() {
    let formula = |left: &str, right: &str| {
        let [left, right] = [left, right].map(|label| format!("init p Z\np Z -\"{label}\"-> p"));
        difference(&left, &right).formula().clone()
    };
    let pair = |label: &str| formula(label, &format!("{label}|{label}"));
    assert!(
        pair("put(1, d2)")
            .to_mcrl2(80)
            .is_some_and(|text| text.contains("put(1, d2)") && !text.contains('"'))
    );
    assert_eq!(pair("mu").to_mcrl2(80), None);
    assert!(pair("mu").to_text(80).is_some_and(|text| text.contains("\"mu")));
    assert_eq!(formula("a|b", "b|a").to_mcrl2(80), None);
}

#[test]
fn a_difference_that_is_known_is_never_lost_to_a_later_limit() {
    // The game finds a formula early, and the search for a shallower one then outlasts each of these limits.
    let [left, right] = [60, 61].map(|width| families::window(width).parse::<pds_core::System>().unwrap());
    let is_known = |work: u32| {
        matches!(equiv(&left, &right, &Budget::default().with_work(1 << work)), Equivalence::Different(_))
    };
    let known: Vec<bool> = (12..26).map(is_known).collect();
    assert!(known.is_sorted() && known[known.len() - 2], "{known:?}");
}
